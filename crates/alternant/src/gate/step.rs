//! From the verdict on a gathered word to that on its step of a flash page.
//!
//! A codeword that has been accepted must also be one that the page can hold: with its padding untouched, and with no
//! symbol too large for its bits. Where the gathered word is not the raw bits, erased flash is sought among those.

use super::{Blank, BlankRadius};
use crate::Status;
use crate::locate::Refusal;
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
/// With a `blank_radius`, erased flash is one more answer that the step may have.
pub(crate) fn commit(
    map: &PageMap,
    decoded: &Decoded<'_>,
    blank_radius: Option<BlankRadius>,
    raw: &mut [u8],
    bits: &mut Vec<usize>,
) -> Status {
    let mut status = decoded.status;
    bits.clear();
    if !find_flips(map, decoded, bits) {
        status = Status::Failed;
        bits.clear();
    }

    if let Some(radius) = blank_radius {
        let corrections = status.is_success().then_some(&bits[..]);
        match is_blank(map, decoded, raw, corrections, radius) {
            Ok(false) => {}
            Ok(true) => {
                status = Status::Erased;
                bits.clear();
                bits.extend(map.zeros(raw, decoded.step));
            }
            Err(_) => {
                status = Status::Failed;
                bits.clear();
            }
        }
    }

    bits.iter().for_each(|&bit| map.order.flip(raw, bit));
    if status.is_success() {
        bits.extend(decoded.erased);
    }
    if !bits.is_sorted_by(|a, b| a < b) {
        bits.sort_unstable();
        bits.dedup();
    }
    status
}

/// Whether all ones is the answer among the raw bits. `corrections` are those that make the codeword, if there is one.
#[inline]
fn is_blank(
    map: &PageMap,
    decoded: &Decoded<'_>,
    raw: &[u8],
    corrections: Option<&[usize]>,
    radius: BlankRadius,
) -> Result<bool, Refusal> {
    let Decoded { step, erased, .. } = *decoded;
    let Some(allowed) = radius.flips(erased.len()) else { return Ok(false) };
    if !map.has_few_zeros(raw, step, allowed + erased.len()) {
        return Ok(false);
    }
    let zeros = || map.zeros(raw, step);
    let Some(blank) = Blank::with_zeros(zeros(), erased, allowed) else { return Ok(false) };
    let Some(corrections) = corrections else { return Ok(true) };

    let errors = corrections.iter().filter(|bit| erased.binary_search(bit).is_err()).count();
    let is_all_ones =
        || zeros().count() == corrections.len() && zeros().all(|bit| corrections.contains(&bit));
    blank.beats(errors, is_all_ones)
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
