//! Finding and correcting silent corruption in shards.

use super::buffers::check_buffers;
use super::{Rebuilder, Shards, Wanted};
use crate::prelude::*;
use crate::{DecodeError, Decoder, Outcome};

/// Columns that [`Shards::mend`] checks at a time.
const STRIP: usize = 4096;

impl Shards {
    /// Rebuilds the missing shards and corrects the others, without checksums, and returns those of
    /// the others that were corrupt. At each offset, twice the wrong bytes plus the missing shards must
    /// be at most r. On failure no shard is changed.
    pub fn mend(
        &self,
        shards: &mut [impl AsMut<[u8]>],
        missing: &[usize],
    ) -> Result<Vec<usize>, DecodeError> {
        let mut shards: Vec<&mut [u8]> = shards.iter_mut().map(AsMut::as_mut).collect();
        check_buffers(
            "the set",
            shards.iter().map(|shard| shard.len()),
            self.code.length(),
            shards.first().map_or(0, |shard| shard.len()),
        )?;
        let missing = self.missing(missing)?;
        let mut changed = vec![false; shards.len()];
        for (index, start, bytes) in self.corrections(&shards, &missing)? {
            shards[index][start..][..bytes.len()].copy_from_slice(&bytes);
            changed[index] = true;
        }
        Ok((0..shards.len()).filter(|index| changed[*index] && !missing.contains(index)).collect())
    }

    /// The strips that must change: their shard, their offset and their new bytes.
    ///
    /// Shards that were wrong in one column are likely wrong in the next, so they are predicted like
    /// missing ones, as many as the radius allows. A column in which the other predictions match is then
    /// the codeword within the radius, and only the rest need a decoder.
    fn corrections(
        &self,
        shards: &[&mut [u8]],
        missing: &[usize],
    ) -> Result<Vec<(usize, usize, Vec<u8>)>, DecodeError> {
        let checks = self.code.designed_distance() - 1;
        let mut decoder = self.code.decoder();
        let mut distrusted = missing.to_vec();
        let mut changes = Vec::new();
        let mut predictor = Rebuilder::new(&self.code, &self.maps, &distrusted, Wanted::AllOthers);
        let mut strips = vec![Vec::new(); shards.len()];
        for start in (0..shards[0].len()).step_by(STRIP) {
            let range = start..shards[0].len().min(start + STRIP);
            let known = distrusted.len();
            strips.iter_mut().zip(shards).for_each(|(strip, shard)| shard[range.clone()].clone_into(strip));
            predictor.rebuild(&mut strips)?;
            let mut mismatches = vec![0; range.len()];
            for &index in predictor.targets.iter().filter(|index| !distrusted.contains(index)) {
                for ((any, a), b) in mismatches.iter_mut().zip(&strips[index]).zip(&shards[index][start..]) {
                    *any |= a ^ b;
                }
            }
            let offsets: Vec<usize> = (0..range.len()).filter(|&offset| mismatches[offset] != 0).collect();
            for index in decode_columns(&mut decoder, shards, start, &offsets, missing, &mut strips)? {
                if !distrusted.contains(&index) && 2 * (distrusted.len() + 1) <= checks + missing.len() {
                    distrusted.push(index);
                }
            }
            changes.extend(
                (0..shards.len())
                    .filter(|&i| strips[i] != shards[i][range.clone()])
                    .map(|i| (i, start, strips[i].clone())),
            );
            if distrusted.len() > known {
                predictor = Rebuilder::new(&self.code, &self.maps, &distrusted, Wanted::AllOthers);
            }
        }
        Ok(changes)
    }
}

/// Decodes the columns at these offsets from `start` into `strips`, and lists the shards that were wrong
/// in any, those wrong most often first.
fn decode_columns(
    decoder: &mut Decoder,
    shards: &[&mut [u8]],
    start: usize,
    offsets: &[usize],
    missing: &[usize],
    strips: &mut [Vec<u8>],
) -> Result<Vec<usize>, DecodeError> {
    let count = shards.len();
    let mut words = vec![0; offsets.len() * count];
    for (index, shard) in shards.iter().enumerate() {
        for (word, offset) in words.chunks_exact_mut(count).zip(offsets) {
            word[index] = shard[start + offset];
        }
    }
    let erased = vec![missing; if missing.is_empty() { 0 } else { offsets.len() }];
    let mut outcomes = vec![Outcome::default(); offsets.len()];
    decoder.decode_batch(&mut words, &erased, &mut outcomes)?;
    if !outcomes.iter().all(|outcome| outcome.status().is_success()) {
        return Err(DecodeError::Uncorrectable {});
    }

    let mut errors = vec![0_usize; count];
    for (index, (strip, shard)) in strips.iter_mut().zip(shards).enumerate() {
        for (word, &offset) in words.chunks_exact(count).zip(offsets) {
            strip[offset] = word[index];
            errors[index] += usize::from(word[index] != shard[start + offset]);
        }
    }
    let mut wrong: Vec<usize> = (0..count).filter(|&index| errors[index] > 0).collect();
    wrong.sort_by_key(|&index| core::cmp::Reverse(errors[index]));
    Ok(wrong)
}
