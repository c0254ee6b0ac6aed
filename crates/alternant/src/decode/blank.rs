//! Telling erased flash, which is all ones but for a few flips, from written flash.

use super::gate::Accepted;
use super::{Refusal, Trace, Value};
use crate::symbol::Symbols;

/// Whether the first bytes of a packed word already have more zeros than `limit`, as written flash nearly always does.
#[inline]
pub(super) fn starts_with_zeros(word: Symbols<'_>, limit: usize) -> bool {
    let Symbols::Bits(bytes, _) = word else { return false };
    let head = bytes[..word.len() / 8].as_chunks::<8>().0.iter().take(2 + limit / 16);
    head.map(|&eight| u64::from_ne_bytes(eight).count_zeros() as usize).sum::<usize>() > limit
}

/// The positions of a binary word that do not hold a one.
pub(super) fn zeros(word: Symbols<'_>) -> impl Iterator<Item = usize> {
    let has_zero = move |byte: &usize| !matches!(word, Symbols::Bits(bytes, _) if bytes[*byte] == 0xff);
    let bits = (0..word.len().div_ceil(8))
        .filter(has_zero)
        .flat_map(move |byte| 8 * byte..word.len().min(8 * byte + 8));
    bits.filter(move |&position| word.get(position) != 1)
}

/// Whether a flash step is erased: within t flips of all ones, and no nearer to a codeword.
#[inline]
pub(super) fn is_blank(
    flips: Option<usize>,
    verdict: &Result<Accepted<'_>, Refusal>,
    trace: &mut Trace<'_>,
) -> bool {
    let Some(flips) = flips.filter(|&flips| !verdict.as_ref().is_ok_and(|accepted| accepted.errors < flips))
    else {
        return false;
    };
    trace.step(
        "erased",
        "The step is erased flash: all ones, but for a few flips",
        &[("flips", Value::Count(flips))],
    );
    true
}
