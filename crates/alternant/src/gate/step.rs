//! From the verdict on a gathered word to that on its step of a flash page.
//!
//! A codeword that has been accepted must also be one that the page can hold: with its padding untouched, and with no
//! symbol too large for its bits. Where the gathered word is not the raw bits, erased flash is sought among those.

use crate::Status;
use crate::prelude::*;
use crate::wire::PageMap;

/// A step that has been through the decoder.
pub(crate) struct Decoded<'a> {
    pub step: usize,
    /// Its gathered word as it was received and as it is now, unless each of the places is a bit that was flipped.
    pub words: Option<[&'a [u8]; 2]>,
    pub status: Status,
    /// The places that were changed or filled in.
    pub places: &'a [usize],
    /// Its raw bits that are erased, ascending.
    pub erased: &'a [usize],
}

/// Corrects a step in its page, lists the raw bits that were changed or filled in, and gives its status.
/// A step is erased flash if twice its zeros and its erasures are at most `blank_weight`, and no codeword is nearer.
pub(crate) fn commit(
    map: &PageMap,
    decoded: &Decoded<'_>,
    blank_weight: Option<usize>,
    raw: &mut [u8],
    bits: &mut Vec<usize>,
) -> Status {
    let Decoded { step, erased, mut status, .. } = *decoded;
    let is_known = |bit: &usize| erased.binary_search(bit).is_err();
    bits.clear();
    if !find_flips(map, decoded, bits) {
        status = Status::Failed;
        bits.clear();
    }

    let allowed = blank_weight.and_then(|weight| weight.checked_sub(erased.len())).map(|weight| weight / 2);
    if let Some(allowed) = allowed.filter(|allowed| map.has_few_zeros(raw, step, allowed + erased.len())) {
        let zeros: Vec<usize> = map.zeros(raw, step).collect();
        let flips = zeros.iter().copied().filter(is_known).count();
        let errors = status.is_success().then(|| bits.iter().copied().filter(is_known).count());
        let is_same = bits.len() == zeros.len() && zeros.iter().all(|zero| bits.contains(zero));
        // As in `blank`, all ones wins a tie unless erasures hide what could tell.
        if errors == Some(flips) && !erased.is_empty() && !is_same {
            status = Status::Failed;
            bits.clear();
        } else if flips <= allowed && errors.is_none_or(|errors| flips <= errors) {
            status = Status::Erased;
            *bits = zeros;
        }
    }

    bits.iter().for_each(|&bit| map.order.flip(raw, bit));
    if status.is_success() {
        bits.extend(erased);
    }
    if !bits.is_sorted_by(|a, b| a < b) {
        bits.sort_unstable();
        bits.dedup();
    }
    status
}

/// Lists the raw bits that change, and says whether they are all that does.
fn find_flips(map: &PageMap, decoded: &Decoded<'_>, flips: &mut Vec<usize>) -> bool {
    decoded.places.iter().all(|&place| {
        let difference =
            decoded.words.map_or(1, |[before, after]| map.symbol(before, place) ^ map.symbol(after, place));
        let bits = map.raw_bits(decoded.step, place);
        let fits = difference >> bits.len() == 0;
        for (power, bit) in bits.enumerate() {
            if difference >> power & 1 == 1 {
                flips.push(bit);
            }
        }
        fits
    })
}
