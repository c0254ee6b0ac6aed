//! Deciding which files can be restored. `verify` and `repair` both ask here, so the one foretells the other.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::data::{Cursor, Hash, SEGMENT, join_hashes};
use crate::error::{Result, refused};
use crate::recover::Sink;
use crate::survey::{Flaw, Survey};
use crate::{Damage, Options};

/// The most bytes of mended blocks that a trial holds in memory.
const TRIAL_BYTES: usize = 32 << 20;

/// Fills in a part of a block, given its number and the offset in it, if that block was mended.
pub(crate) type Patch<'a> = &'a (dyn Fn(usize, usize, &mut [u8]) -> Result<()> + Sync);

/// What the lost blocks alone say about a file.
#[derive(PartialEq, Eq)]
enum Outlook {
    Safe,
    /// Only blocks at its ends are lost, which may be the fault of its neighbours.
    Doubtful,
    Hopeless,
}

impl Survey {
    /// Mends the bad blocks for `sink`, if there is one, and says of each flaw whether its entry can be had back.
    pub fn assess(&mut self, options: &Options, sink: Option<Sink<'_>>) -> Result<Vec<bool>> {
        let mut restorable = self.judge(options, sink)?;
        if restorable.contains(&false) {
            let careful = (self.layout.clone(), self.bad.clone());
            self.guess_boldly()?;
            if self.layout != careful.0 {
                self.recheck(options)?;
                let bold = self.judge(options, sink)?;
                let count = |marks: &[bool]| marks.iter().filter(|&&mark| mark).count();
                if count(&bold) > count(&restorable) {
                    restorable = bold;
                } else {
                    (self.layout, self.bad) = careful;
                }
            }
        }
        if restorable.contains(&false) {
            self.check_is_steady()?;
        }
        if self.is_gone(&restorable) {
            restorable.fill(false);
        }
        Ok(restorable)
    }

    fn judge(&self, options: &Options, sink: Option<Sink<'_>>) -> Result<Vec<bool>> {
        let lost = self.recover(options, sink)?;
        let outlooks: Vec<Outlook> = self.flaws.iter().map(|flaw| self.outlook(flaw, &lost)).collect();
        let doubtful = self.flaws.iter().zip(&outlooks).filter(|pair| *pair.1 == Outlook::Doubtful);
        let proven = self.prove(&doubtful.map(|pair| pair.0.position).collect::<Vec<_>>(), &lost, options)?;
        let is_restorable =
            |(flaw, outlook): (&Flaw, Outlook)| outlook == Outlook::Safe || proven.contains(&flaw.position);
        Ok(self.flaws.iter().zip(outlooks).map(is_restorable).collect())
    }

    fn outlook(&self, flaw: &Flaw, lost: &[usize]) -> Outlook {
        let blocks = self.index.geometry.touching(self.index.entries[flaw.position].bytes.clone());
        let any_lost = |blocks: Range<usize>| {
            lost.get(lost.partition_point(|&block| block < blocks.start))
                .is_some_and(|block| blocks.contains(block))
        };
        if flaw.has_copy || !any_lost(blocks.clone()) {
            Outlook::Safe
        } else if any_lost(blocks.start + 1..blocks.end - 1) {
            Outlook::Hopeless
        } else {
            Outlook::Doubtful
        }
    }

    /// Hashes these entries as `repair` would write them, and returns those whose hashes agree.
    fn prove(&self, positions: &[usize], lost: &[usize], options: &Options) -> Result<HashSet<usize>> {
        let geometry = self.index.geometry;
        let entries = &self.index.entries;
        let segments_of = |&position: &usize| {
            let bytes = entries[position].bytes.clone();
            bytes.clone().step_by(SEGMENT).map(move |start| start..bytes.end.min(start + SEGMENT as u64))
        };
        let mut hashes = Vec::new();
        let mut batch = Vec::new();
        let mut mendable = HashSet::new();
        for segment in positions.iter().flat_map(segments_of) {
            let blocks = geometry.touching(segment.clone());
            mendable.extend(blocks.filter(|block| self.bad[*block] && lost.binary_search(block).is_err()));
            batch.push(segment);
            if mendable.len() * geometry.block >= TRIAL_BYTES {
                hashes.extend(self.hash_mended(&batch, &mendable, options)?);
                batch.clear();
                mendable.clear();
            }
        }
        hashes.extend(self.hash_mended(&batch, &mendable, options)?);

        let mut rest = &hashes[..];
        let mut proven = HashSet::new();
        for &position in positions {
            let own;
            (own, rest) = rest.split_at(segments_of(&position).count());
            if join_hashes(own) == entries[position].hash {
                proven.insert(position);
            }
        }
        Ok(proven)
    }

    /// The hashes of these segments of the data, once these blocks are mended.
    fn hash_mended(
        &self,
        segments: &[Range<u64>],
        blocks: &HashSet<usize>,
        options: &Options,
    ) -> Result<Vec<Hash>> {
        let mended = Mutex::new(HashMap::new());
        if !blocks.is_empty() {
            let stripes = self.index.geometry.stripes;
            let mut chosen = vec![false; stripes];
            blocks.iter().for_each(|block| chosen[block % stripes] = true);
            let keep = |number: usize, block: &[u8]| {
                if blocks.contains(&number) {
                    mended.lock().unwrap_or_else(PoisonError::into_inner).insert(number, block.to_vec());
                }
                Ok(())
            };
            self.recover_stripes(options, &chosen, Some(&keep))?;
        }
        let mended = mended.into_inner().unwrap_or_else(PoisonError::into_inner);
        let patch = |number: usize, offset: usize, bytes: &mut [u8]| {
            if let Some(block) = mended.get(&number) {
                bytes.copy_from_slice(&block[offset..][..bytes.len()]);
            }
            Ok(())
        };
        let hashes = segments.par_iter().map_init(
            || (Vec::new(), self.cursor()),
            |(buffer, cursor), segment| {
                buffer.resize((segment.end - segment.start) as usize, 0);
                self.read_mended(cursor, segment.start, buffer, &patch)?;
                Ok(blake3::hash(buffer).into())
            },
        );
        hashes.collect()
    }

    /// Reads the data with its mended blocks in place.
    pub fn read_mended(
        &self,
        cursor: &mut Cursor<'_>,
        offset: u64,
        bytes: &mut [u8],
        patch: Patch<'_>,
    ) -> Result<()> {
        let geometry = self.index.geometry;
        let end = offset + bytes.len() as u64;
        cursor.read(offset, bytes)?;
        for number in geometry.touching(offset..end).filter(|&number| self.bad[number]) {
            let part = geometry.bytes(number).max(offset)..geometry.bytes(number + 1).min(end);
            let within = (part.start - geometry.bytes(number)) as usize;
            patch(number, within, &mut bytes[(part.start - offset) as usize..(part.end - offset) as usize])?;
        }
        Ok(())
    }

    /// Nothing is called lost if a damaged file was written to meanwhile, as by a run that no lock kept out.
    fn check_is_steady(&self) -> Result<()> {
        for flaw in self.flaws.iter().filter(|flaw| flaw.damage == Damage::Changed) {
            if let Some(node) = self.named[flaw.position]
                && !self.listing.is_unchanged(node)?
            {
                return Err(refused(
                    &self.listing.path(node),
                    "it changed while it was being checked; try again",
                ));
            }
        }
        Ok(())
    }

    /// Whether the protected path is missing and none of its data can be had back. It has most likely
    /// been moved, and empty folders in its place would help nobody.
    pub fn is_gone(&self, restorable: &[bool]) -> bool {
        let has_data = |flaw: &Flaw| self.index.entries[flaw.position].size() > 0;
        self.named[0].is_none()
            && self.index.size() > 0
            && !self.flaws.iter().zip(restorable).any(|(flaw, &restorable)| restorable && has_data(flaw))
    }
}
