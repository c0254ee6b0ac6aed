//! Finding the code of a flash dump, and where the spare area holds it.
//!
//! ECC bytes differ from page to page, and unused spare bytes do not. Each likely place for the first
//! step's ECC is tried as the end of a word, and the other steps then show how far apart the places are.

use alloc::collections::BTreeSet;
use core::ops::Range;

use super::evidence::{self, Form};
use super::spectrum::Spectra;
use super::{Identification, IdentifyError, MANY, SAMPLE, candidates, distinct};
use crate::Code;
use crate::prelude::*;

/// The first bytes of a page, by which it is told from the others and from erased flash.
const HEAD: usize = 256;
/// The most bytes from one step's parity to the next that are tried.
const WIDEST_STRIDE: usize = 1024;
/// The data bytes in a step, commonest first.
const STEP_SIZES: [usize; 5] = [512, 1024, 2048, 256, 4096];
/// The pages on which a place is first tried.
const FEW: usize = 12;
/// The most places that are tried.
const MAX_PLACES: usize = 2000;

/// Finds the `nand` code of a flash dump whose pages have `page` bytes of data and then `spare` more.
///
/// The ECC must lie in the spare area and cover only the data, in steps of 256 to 4,096 bytes. The result
/// counts the pages' first steps as its words. For the layouts of controllers, or pages of an unknown size,
/// use [`Dump`](crate::Dump).
pub fn identify_pages(dump: &[u8], page: usize, spare: usize) -> Result<Identification, IdentifyError> {
    let pages = written(dump, page, spare);
    if pages.len() < MANY {
        return Err(IdentifyError::TooFew { distinct: pages.len() });
    }
    let mut spectra = Spectra::default();
    for (size, ecc) in places(&pages, page, spare).take(MAX_PLACES) {
        let first_step = |bytes: &&[u8]| {
            bytes[..size].iter().chain(&bytes[page..][ecc.clone()]).map(|&byte| byte.into()).collect()
        };
        let few = distinct(pages.iter().map(first_step), FEW);
        for spec in candidates::bch(&few, Form::Packed, size + ecc.len(), &mut spectra, false) {
            let step = spec.starts_with(&format!("nand:size={size},")).then(|| {
                evidence::weigh(spec, Form::Packed, &distinct(pages.iter().map(first_step), 10 * SAMPLE))
            });
            let whole = step
                .flatten()
                .filter(Identification::is_convincing)
                .and_then(|step| with_layout(step, &pages, page, &ecc));
            if let Some(found) = whole {
                return Ok(found);
            }
        }
    }
    Err(IdentifyError::NoCode {})
}

/// The first pages that begin differently, and not as erased flash does.
fn written(dump: &[u8], page: usize, spare: usize) -> Vec<&[u8]> {
    let mut seen = BTreeSet::new();
    let pages = dump.chunks_exact(page.saturating_add(spare).max(1)).filter(|bytes| {
        let head = &bytes[..page.min(HEAD)];
        8 * head.iter().filter(|&&byte| byte != 0xff).count() > head.len() && seen.insert(head)
    });
    pages.take(10 * SAMPLE).collect()
}

/// The runs of spare bytes in which no value has three quarters of the pages.
fn varying(pages: &[&[u8]], page: usize, spare: usize) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for offset in 0..spare {
        let mut counts = [0; 256];
        pages.iter().for_each(|bytes| counts[usize::from(bytes[page + offset])] += 1);
        match runs.last_mut() {
            _ if counts.iter().any(|&count| 4 * count > 3 * pages.len()) => {}
            Some(run) if run.end == offset => run.end += 1,
            _ => runs.push(offset..offset + 1),
        }
    }
    runs
}

/// Sizes of step, each with a place for the first step's ECC, likeliest first.
fn places(pages: &[&[u8]], page: usize, spare: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
    let mut places = Vec::new();
    for run in varying(pages, page, spare).into_iter().filter(|run| run.len() > 1).take(4) {
        for size in STEP_SIZES.into_iter().filter(|size| page.is_multiple_of(*size)) {
            let steps = page / size;
            let m = size.ilog2() as usize + 4;
            for length in (2..=128).map(|t| (m * t).div_ceil(8)).filter(|length| steps * length <= spare) {
                // The run holds the ECC of one step or of all, or one share of it does. Other data may come first or last.
                let extents = [(run.len(), length), (run.len(), steps * length), (run.len() / steps, length)];
                for (extent, used) in extents {
                    let Some(other) = extent.checked_sub(used) else { continue };
                    places.extend(
                        [0, other]
                            .map(|skipped| (other, size, run.start + skipped..run.start + skipped + length)),
                    );
                }
            }
        }
    }
    places.sort_by_key(|place| place.0);
    let mut seen = BTreeSet::new();
    places
        .into_iter()
        .map(|place| (place.1, place.2))
        .filter(move |(size, ecc)| seen.insert((*size, ecc.start, ecc.end)))
}

/// Adds the page keys with the stride under which most steps decode, if three in four do.
fn with_layout(
    step: Identification,
    pages: &[&[u8]],
    page: usize,
    ecc: &Range<usize>,
) -> Option<Identification> {
    let size = step.code.block_bytes().0;
    let spare = pages[0].len() - page;
    let steps = page / size;
    let mut decoder = step.code.decoder();
    let pages = &pages[..pages.len().min(FEW)];
    let mut decodes = |bytes: &[u8], index: usize, stride: usize| {
        let mut word =
            [&bytes[index * size..][..size], &bytes[page + index * stride..][ecc.clone()]].concat();
        decoder.decode_stream(&mut word, &[], None).is_ok_and(|tally| tally.failed == 0)
    };
    let widest = (spare - ecc.end).checked_div(steps - 1).unwrap_or(ecc.len());
    let fitting = |stride: usize| {
        let later = pages.iter().flat_map(|bytes| (1..steps).map(move |index| (bytes, index)));
        (later.filter(|&(bytes, index)| decodes(bytes, index, stride)).count(), stride)
    };
    let (count, stride) =
        (ecc.len()..=widest.min(WIDEST_STRIDE)).rev().map(fitting).max_by_key(|&(count, _)| count)?;
    let apart = if stride > ecc.len() { format!(",ecc-stride={stride}") } else { String::new() };
    let name = format!("{},page={page},spare={spare},ecc-offset={}{apart}", step.name, ecc.start);
    let code: Code = name.parse().ok()?;
    (4 * count >= 3 * pages.len() * (steps - 1)).then_some(Identification { name, code, ..step })
}
