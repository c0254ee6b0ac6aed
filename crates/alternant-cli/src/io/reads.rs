//! Other reads of the input, taken in step with it.

use anyhow::{Result, bail};

use super::{Data, Piece, Source};

#[derive(Default)]
pub(super) struct Reads(pub Vec<Source>);

impl Reads {
    /// What each has in the place of a piece. A read whose line is malformed is left out.
    pub fn beside(&mut self, piece: &Piece) -> Result<Vec<Data>> {
        let mut reads = Vec::new();
        for source in &mut self.0 {
            let name = source.name().clone();
            let Some(mut other) = source.next_like(piece)? else {
                bail!("{name} is shorter than {}; reads must be equally long", piece.name);
            };
            // A mark in another read says nothing against this one.
            match (&mut other.data, &piece.data) {
                (Data::Malformed(_), _) | (_, Data::Malformed(_)) => continue,
                (Data::Bytes(theirs), Data::Bytes(ours)) if theirs.len() == ours.len() => {
                    other.blank.iter().for_each(|&index| theirs[index] = ours[index]);
                }
                (Data::Symbols(theirs), Data::Symbols(ours)) if theirs.len() == ours.len() => {
                    other.blank.iter().for_each(|&index| theirs[index] = ours[index]);
                }
                _ => bail!(
                    "reads must be equally long, and {} is not as long as {} is",
                    other.origin(),
                    piece.origin()
                ),
            }
            reads.push(other.data);
        }
        Ok(reads)
    }

    /// Refuses a read that goes on after the input `name` has ended.
    pub fn check_end(&mut self, name: &str) -> Result<()> {
        for source in &mut self.0 {
            if source.next(&mut Vec::new())? {
                bail!("{} is longer than {name}; reads must be equally long", source.name());
            }
        }
        Ok(())
    }
}
