//! Mending more corrupt shards than the radius allows, since the same shards are wrong at many offsets.
//!
//! A piece of each shard, one after the other, is a word of interleaved codewords, which the joint decoder takes.

use core::ops::Range;

use super::Shards;
use crate::prelude::*;
use crate::{DecodeError, Decoder, Options};

/// The offsets that share their corrupt shards: a disk's sector.
const PIECE: usize = 512;
/// A piece that fails is tried again as the halves of two others, and the three tries share the risk.
const TRIES: f64 = 3.0;
const RISK: f64 = 1e-9;

/// What [`Shards::mend_jointly`] did.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mended {
    /// The shards that were corrupt, apart from the missing ones, ascending.
    pub corrupt: Vec<usize>,
    /// `None` if every offset lay within the radius. Otherwise the offsets were mended 512 at a time, and this
    /// is the common logarithm of the [risk](crate::Report::log10_risk) of the least certain such group.
    pub log10_risk: Option<f64>,
}

impl Shards {
    /// Like [`Self::mend`], but it mends up to r - 1 missing and corrupt shards in all, for r shards of
    /// parity.
    ///
    /// Where `mend` fails, it assumes that the same shards are wrong at neighbouring offsets. Noise then
    /// passes with a chance of at most 10^-9.
    ///
    /// Shards that are wrong in the same way, such as by the same flipped bits, tell no more than one offset does.
    ///
    /// ```
    /// let shards = alternant::Shards::new(10, 4)?;
    /// let mut buffers = vec![vec![0_u8; 1000]; 14];
    /// for (index, shard) in [(2, 3), (5, 7), (11, 13)] {
    ///     buffers[index] = (0..1000_u32).map(|offset| (offset * offset / shard) as u8).collect();
    /// }
    /// assert!(shards.mend(&mut buffers, &[]).is_err());
    /// assert_eq!(shards.mend_jointly(&mut buffers, &[])?.corrupt, [2, 5, 11]);
    /// assert_eq!(buffers, vec![vec![0; 1000]; 14]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn mend_jointly(
        &self,
        shards: &mut [impl AsMut<[u8]>],
        missing: &[usize],
    ) -> Result<Mended, DecodeError> {
        match self.mend(shards, missing) {
            Err(DecodeError::Uncorrectable {}) => {}
            result => return result.map(|corrupt| Mended { corrupt, log10_risk: None }),
        }
        let mut shards: Vec<&mut [u8]> = shards.iter_mut().map(AsMut::as_mut).collect();
        let missing = self.missing(missing)?;
        let options = Options::new().joint(true).risk(RISK / TRIES);
        let mut mender = Mender {
            decoder: self.code.bare(PIECE).decoder_with(&options).expect("the word is interleaved"),
            erased: missing.iter().flat_map(|index| index * PIECE..(index + 1) * PIECE).collect(),
            changes: Vec::new(),
            log10_risk: None,
        };
        let length = shards[0].len();
        for start in (0..length).step_by(PIECE) {
            let end = length.min(start + PIECE);
            if mender.mend(&shards, start, start..end).is_err() {
                // Damage that starts or ends in a piece may have too few offsets there.
                let middle = end.min(start + PIECE / 2);
                mender.mend(&shards, start.saturating_sub(PIECE / 2), start..middle)?;
                mender.mend(&shards, middle, middle..end)?;
            }
        }

        let mut is_corrupt = vec![false; shards.len()];
        for (index, start, bytes) in mender.changes {
            shards[index][start..][..bytes.len()].copy_from_slice(&bytes);
            is_corrupt[index] = !missing.contains(&index);
        }
        let corrupt = (0..shards.len()).filter(|&index| is_corrupt[index]).collect();
        Ok(Mended { corrupt, log10_risk: mender.log10_risk.map(|risk| risk + libm::log10(TRIES)) })
    }
}

struct Mender {
    decoder: Decoder,
    erased: Vec<usize>,
    /// A shard, an offset, and the new bytes there.
    changes: Vec<(usize, usize, Vec<u8>)>,
    log10_risk: Option<f64>,
}

impl Mender {
    /// Decodes the piece from `start`, and keeps the changes at the `wanted` offsets. Past the shards' end are zeros.
    fn mend(&mut self, shards: &[&mut [u8]], start: usize, wanted: Range<usize>) -> Result<(), DecodeError> {
        let mut word = vec![0; shards.len() * PIECE];
        for (piece, shard) in word.chunks_exact_mut(PIECE).zip(shards) {
            piece.iter_mut().zip(&shard[start..]).for_each(|(to, &from)| *to = from);
        }
        if let Some(risk) = self.decoder.decode(&mut word, &self.erased)?.log10_risk() {
            self.log10_risk = Some(self.log10_risk.map_or(risk, |worst| worst.max(risk)));
        }
        for (index, piece) in word.chunks_exact(PIECE).enumerate() {
            let bytes = &piece[wanted.start - start..wanted.end - start];
            if *bytes != shards[index][wanted.clone()] {
                self.changes.push((index, wanted.start, bytes.to_vec()));
            }
        }
        Ok(())
    }
}
