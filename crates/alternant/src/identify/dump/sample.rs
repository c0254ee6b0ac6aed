//! Written stretches from all over a dump, and the pages in them under each geometry.

use crate::family::nand::page::MAX_PAGE;
use crate::prelude::*;

/// The bytes of a stretch, which hold several of the largest pages.
const STRETCH: usize = 1 << 17;
/// The equal parts of a dump that each give one. The first of them is cut again and again, since boot areas are small.
const PARTS: u64 = 32;
/// The most pages that are taken from one stretch.
const PAGES_OF_STRETCH: usize = 12;
/// Bytes are looked at in pieces of this size to tell whether they were written.
const PIECE: usize = 512;
/// The sizes of page, commonest first, each with its usual spare areas.
const USUAL: [(usize, &[usize]); 5] = [
    (2048, &[64, 128, 112]),
    (4096, &[224, 128, 256, 218, 232]),
    (512, &[16]),
    (8192, &[448, 640, 744, 436, 512, 1024]),
    (16384, &[1280, 1664, 1216, 2208]),
];
/// The pages that it takes to see whether they line up.
pub(super) const LINED_UP: usize = 4;
/// Of the geometries that divide a dump, the most that are tried.
const MAX_DIVIDING: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Geometry {
    pub page: usize,
    pub spare: usize,
}

impl Geometry {
    pub const COMMONEST: Self = Self { page: 2048, spare: 64 };

    pub fn raw(self) -> usize {
        self.page + self.spare
    }

    pub fn is_possible(self) -> bool {
        [self.page, self.spare].iter().all(|size| (1..=MAX_PAGE).contains(size))
    }

    /// Those that divide a dump of this length, the usual ones first. Then the other usual ones, in case it was cut off.
    pub fn likely(length: u64) -> Vec<Self> {
        let usual =
            || USUAL.iter().flat_map(|&(page, spares)| spares.iter().map(move |&spare| Self { page, spare }));
        let any = USUAL
            .iter()
            .flat_map(|&(page, _)| (page / 64..=page / 6).step_by(2).map(move |spare| Self { page, spare }));
        let divides = |geometry: &Self| length.is_multiple_of(geometry.raw() as u64);
        let rare = any.filter(|geometry| !usual().any(|other| other == *geometry));
        let dividing = usual().chain(rare).filter(divides).take(MAX_DIVIDING);
        dividing.chain(usual().filter(|geometry| !divides(geometry))).collect()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Page<'a> {
    pub number: u64,
    pub bytes: &'a [u8],
}

impl Page<'_> {
    pub fn is_written(&self) -> bool {
        self.bytes.chunks(PIECE).any(is_written)
    }
}

/// Whether three in four of the pages have ones at a raw byte.
pub(super) fn has_ones(pages: &[Page<'_>], byte: usize) -> bool {
    pages.iter().filter(|page| page.bytes[byte] != u8::MAX).nth(pages.len() / 4).is_none()
}

/// Whether the pages share such a byte, as markers and unused bytes do if the size of a page is right.
pub(super) fn line_up(pages: &[Page<'_>]) -> bool {
    pages.len() >= LINED_UP && (0..pages[0].bytes.len()).any(|byte| has_ones(pages, byte))
}

/// Whether bytes are neither erased nor zeroed, but for some flips.
fn is_written(piece: &[u8]) -> bool {
    let others = |fill: u8| piece.iter().map(|&byte| u16::from(byte != fill)).sum::<u16>();
    32 * usize::from(others(u8::MAX)) > piece.len() && 32 * usize::from(others(0)) > piece.len()
}

/// Stretches with their offsets, ascending.
pub(super) struct Sample(Vec<(u64, Vec<u8>)>);

impl Sample {
    pub fn take(length: u64, read: &mut dyn FnMut(u64, &mut [u8])) -> Self {
        /// A stretch starts this far before the first written byte, so that it has the start of that page.
        const LEAD: u64 = 20_000;
        let part = length.div_ceil(PARTS).max(STRETCH as u64);
        let early =
            core::iter::successors(Some(STRETCH as u64), |end| Some(2 * end)).take_while(|&end| end < part);
        let mut stretches = Vec::new();
        let mut buffer = vec![0; STRETCH];
        let mut offset = 0;
        for end in early.chain((1..=PARTS).map(|index| index * part)).map(|end| end.min(length)) {
            while offset < end {
                let bytes = &mut buffer[..(end - offset).min(STRETCH as u64) as usize];
                read(offset, bytes);
                if let Some(piece) = bytes.chunks(PIECE).position(is_written) {
                    let start = (offset + (piece * PIECE) as u64).saturating_sub(LEAD);
                    let mut stretch = vec![0; (length - start).min(STRETCH as u64 + LEAD) as usize];
                    read(start, &mut stretch);
                    stretches.push((start, stretch));
                    offset = end;
                } else {
                    offset += bytes.len() as u64;
                }
            }
        }
        Self(stretches)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Written pages, ascending: the first of each stretch, and others from all over it.
    pub fn pages(&self, geometry: Geometry) -> Vec<Page<'_>> {
        let raw = geometry.raw() as u64;
        let mut pages: Vec<Page<'_>> = Vec::new();
        for (start, stretch) in &self.0 {
            let first = start.div_ceil(raw).max(pages.last().map_or(0, |last| last.number + 1));
            let whole = stretch
                .get((first * raw - start) as usize..)
                .unwrap_or_default()
                .chunks_exact(geometry.raw());
            let written: Vec<Page<'_>> = (first..)
                .zip(whole)
                .map(|(number, bytes)| Page { number, bytes })
                .filter(Page::is_written)
                .collect();
            let wanted = PAGES_OF_STRETCH * (PARTS as usize / self.0.len()).clamp(1, 4);
            pages.extend(written.iter().step_by(written.len().div_ceil(wanted).max(1)));
        }
        pages
    }
}
