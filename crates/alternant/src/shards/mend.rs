//! Finding and correcting silent corruption in shards.

use alternant_kernels::Aligned;

use super::buffers::check_buffers;
use super::{Rebuilder, Shards, Wanted};
use crate::prelude::*;
use crate::{DecodeError, Decoder, Outcome};

/// Columns that [`Shards::mend`] checks at a time.
const STRIP: usize = 4096;
const CACHE_LINE: usize = 64;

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
        let length = shards[0].len();
        let mut decoder = None;
        let mut distrusted = missing.to_vec();
        let mut changes = Vec::new();
        let mut predictor = self.predictor(&distrusted);
        // The odd line keeps the predictions from competing for cache sets.
        let stride = STRIP.min(length).next_multiple_of(CACHE_LINE) + CACHE_LINE;
        let mut predictions = Aligned::new(checks * stride);
        for start in (0..length).step_by(STRIP) {
            let width = STRIP.min(length - start);
            let received: Vec<&[u8]> = shards.iter().map(|shard| &shard[start..][..width]).collect();
            let sources: Vec<&[u8]> = predictor.sources.iter().map(|&index| received[index]).collect();
            let mut predicted: Vec<&mut [u8]> =
                predictions.chunks_exact_mut(stride).map(|row| &mut row[..width]).collect();
            predictor.product.run(&sources, &mut predicted);

            // The strips that may differ from what was received.
            let mut strips: Vec<Option<Vec<u8>>> = vec![None; shards.len()];
            let mut mismatches = vec![0; width];
            for (&index, predicted) in predictor.targets.iter().zip(predicted) {
                if *predicted == *received[index] {
                    continue;
                }
                strips[index] = Some(predicted.to_vec());
                if !distrusted.contains(&index) {
                    for ((any, a), b) in mismatches.iter_mut().zip(&*predicted).zip(received[index]) {
                        *any |= a ^ b;
                    }
                }
            }
            let known = distrusted.len();
            if mismatches.iter().fold(0, |any, mismatch| any | mismatch) != 0 {
                let offsets: Vec<usize> = (0..width).filter(|&offset| mismatches[offset] != 0).collect();
                let decoder = decoder.get_or_insert_with(|| self.code.decoder());
                for index in decode_columns(decoder, &received, &offsets, missing, &mut strips)? {
                    if !distrusted.contains(&index) && 2 * (distrusted.len() + 1) <= checks + missing.len() {
                        distrusted.push(index);
                    }
                }
            }
            for (index, strip) in strips.into_iter().enumerate() {
                changes.extend(
                    strip.filter(|strip| strip != received[index]).map(|strip| (index, start, strip)),
                );
            }
            if distrusted.len() > known && start + width < length {
                predictor = self.predictor(&distrusted);
            }
        }
        Ok(changes)
    }

    /// Computes all other shards from the first k that are not distrusted.
    fn predictor(&self, distrusted: &[usize]) -> Arc<Rebuilder> {
        if distrusted.iter().all(|&index| index >= self.code.dimension()) {
            return self.encoder.clone();
        }
        Arc::new(Rebuilder::new(&self.code, &self.maps, distrusted, Wanted::AllOthers))
    }
}

/// Decodes the columns at these offsets into `strips`, and lists the shards that were wrong
/// in any, those wrong most often first.
fn decode_columns(
    decoder: &mut Decoder,
    shards: &[&[u8]],
    offsets: &[usize],
    missing: &[usize],
    strips: &mut [Option<Vec<u8>>],
) -> Result<Vec<usize>, DecodeError> {
    let count = shards.len();
    let mut words = vec![0; offsets.len() * count];
    for (index, shard) in shards.iter().enumerate() {
        for (word, offset) in words.chunks_exact_mut(count).zip(offsets) {
            word[index] = shard[*offset];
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
        let decoded = offsets.iter().zip(words.chunks_exact(count).map(|word| word[index]));
        errors[index] = decoded.clone().filter(|&(&offset, byte)| byte != shard[offset]).count();
        if errors[index] > 0 || strip.is_some() {
            let strip = strip.get_or_insert_with(|| shard.to_vec());
            decoded.for_each(|(&offset, byte)| strip[offset] = byte);
        }
    }
    let mut wrong: Vec<usize> = (0..count).filter(|&index| errors[index] > 0).collect();
    wrong.sort_by_key(|&index| core::cmp::Reverse(errors[index]));
    Ok(wrong)
}
