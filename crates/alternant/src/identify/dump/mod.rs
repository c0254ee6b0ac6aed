//! Finding the page size and the layouts of a whole flash dump.
//!
//! `sample` takes written stretches from all over it. For each likely geometry, `controllers` tries the presets on a few
//! pages, and if none fits any, `free` searches without them. A spec is named only once `fit` has decoded with it.

mod controllers;
mod fit;
mod free;
mod sample;

use core::ops::Range;

use controllers::Screen;
use fit::Fit;
use sample::{Geometry, LINED_UP, Page, Sample, line_up};

use super::{Identification, IdentifyError};
use crate::prelude::*;

/// The pages that the presets are tried on at a time, and the most layouts that are sought.
const PROBES: usize = 10;
const MAX_LAYOUTS: usize = 8;
/// The geometries that the free search tries.
const FREE_GEOMETRIES: usize = 2;

/// One layout of a flash dump, and where it is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Region {
    /// The code of these pages. The words that it counts are the steps of the pages that were sampled.
    pub identification: Identification,
    /// The pages from its first written one to the next region. The first region starts at 0, and the last ends the dump.
    pub pages: Range<u64>,
}

/// A raw flash dump whose layout is to be found. It need not be in memory.
///
/// ```
/// use alternant::{Code, Dump};
///
/// let code: Code = "nand-brcm:page=2048,spare=64,t=4".parse()?;
/// let mut bytes = vec![0xff; 100 * 2112];
/// code.encode_stream(&include_bytes!("mod.rs")[..2 * 2048], &mut bytes)?;
/// assert_eq!(Dump::new(&bytes).identify()?[0].identification.code, code);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Dump<'a> {
    length: u64,
    read: Reader<'a>,
    geometry: Option<Geometry>,
    /// It is taken when first needed.
    sample: Option<Sample>,
    /// Whether the presets have been tried in vain.
    lacks_controller: bool,
}

/// For a geometry. It is good if the dump is whole pages, or if they line up though it was cut off.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Evidence {
    Good,
    Little,
}

type Reader<'a> = Box<dyn FnMut(u64, &mut [u8]) + 'a>;

impl<'a> Dump<'a> {
    /// A dump that is in memory.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self::read_by(bytes.len() as u64, |offset, out| {
            out.copy_from_slice(&bytes[offset as usize..][..out.len()])
        })
    }

    /// A dump of `length` bytes that is read in pieces, as from a file.
    ///
    /// `read(offset, buffer)` must fill the buffer with the bytes from that offset, and with `0xff` where it
    /// cannot read them.
    pub fn read_by(length: u64, read: impl FnMut(u64, &mut [u8]) + 'a) -> Self {
        Self { length, read: Box::new(read), geometry: None, sample: None, lacks_controller: false }
    }

    /// Says how many bytes of data a page has, and how many spare bytes. Otherwise those are searched.
    #[must_use]
    pub fn page(self, page: usize, spare: usize) -> Self {
        Self { geometry: Some(Geometry { page, spare }), lacks_controller: false, ..self }
    }

    /// Finds the dump's layouts, in the order of their pages.
    ///
    /// It tries the controllers' presets, and if none fits, searches for one BCH layout.
    pub fn identify(&mut self) -> Result<Vec<Region>, IdentifyError> {
        let by_controller =
            if self.lacks_controller { Err(IdentifyError::NoCode {}) } else { self.identify_controller() };
        by_controller.or_else(|_| self.by_controller(Evidence::Little)).or_else(|_| {
            let geometries = self.geometries();
            let sample = self.sample();
            let found =
                free::likeliest(sample, &geometries).into_iter().take(FREE_GEOMETRIES).find_map(|geometry| {
                    let pages = sample.pages(geometry);
                    let fit = fit::best(free::specs(&pages, geometry), &pages)?;
                    Some((geometry, vec![fit]))
                });
            self.regions(found)
        })
    }

    /// Like [`Self::identify`], but it tries only the presets, and only at the sizes of page that the dump
    /// has good evidence for.
    ///
    /// This is a quick first test of input that may be no flash dump, since it does not mistake a stream of
    /// bare words for pages.
    pub fn identify_controller(&mut self) -> Result<Vec<Region>, IdentifyError> {
        let regions = self.by_controller(Evidence::Good);
        self.lacks_controller = regions.is_err();
        regions
    }

    /// Tries the presets at the geometries for which there is this much evidence.
    fn by_controller(&mut self, wanted: Evidence) -> Result<Vec<Region>, IdentifyError> {
        let geometries = self.geometries();
        let is_given = self.geometry.is_some();
        let length = self.length;
        let sample = self.sample();
        let mut screen = Screen::default();
        let mut found: Vec<(Geometry, Vec<Fit>)> = Vec::new();
        for geometry in geometries {
            let pages = sample.pages(geometry);
            let is_whole = is_given || length.is_multiple_of(geometry.raw() as u64);
            let evidence = match is_whole || (found.is_empty() && line_up(&pages)) {
                true => Evidence::Good,
                false if pages.len() < LINED_UP || geometry == Geometry::COMMONEST => Evidence::Little,
                false => continue,
            };
            if evidence != wanted {
                continue;
            }
            let fits = by_presets(&pages, geometry, &mut screen);
            let is_settled = fits.iter().any(|fit| fit.has_marker && 2 * fit.explained.len() > pages.len());
            found.extend((!fits.is_empty()).then_some((geometry, fits)));
            if is_settled {
                break;
            }
        }
        // Inline steps fit pages of several sizes. The marker tells them apart, and else the commonest size is taken.
        let rank = |(geometry, fits): &(Geometry, Vec<Fit>)| {
            let bytes = fits.iter().map(|fit| fit.explained.len() * geometry.raw()).sum::<usize>();
            (bytes, fits.iter().any(|fit| fit.has_marker))
        };
        let most = found.iter().map(|entry| rank(entry).0).max().unwrap_or(0);
        found.retain(|entry| 3 * rank(entry).0 >= 2 * most);
        let index = found.iter().position(|entry| rank(entry).1).unwrap_or(0);
        let is_doubtful = found.len() > 1 && !rank(&found[index]).1;
        let mut best = (!found.is_empty()).then(|| found.swap_remove(index));
        if let Some((_, fits)) = best.as_mut().filter(|_| is_doubtful) {
            let note = "pages of another size have the same steps and give the same data; the chip's data sheet tells";
            fits[0].identification.notes.push(note.into());
        }
        self.regions(best)
    }

    fn sample(&mut self) -> &Sample {
        self.sample.get_or_insert_with(|| Sample::take(self.length, &mut self.read))
    }

    fn geometries(&self) -> Vec<Geometry> {
        self.geometry.map_or_else(
            || Geometry::likely(self.length),
            |given| Vec::from_iter(given.is_possible().then_some(given)),
        )
    }

    fn regions(&mut self, found: Option<(Geometry, Vec<Fit>)>) -> Result<Vec<Region>, IdentifyError> {
        let Some((geometry, mut fits)) = found else {
            let tried = self.geometries().iter().map(|geometry| [geometry.page, geometry.spare]).collect();
            return Err(if self.sample().is_empty() {
                IdentifyError::Blank {}
            } else {
                IdentifyError::NoLayout { tried }
            });
        };
        let mut owners: Vec<(u64, usize)> = fits
            .iter()
            .enumerate()
            .flat_map(|(index, fit)| fit.explained.iter().map(move |&page| (page, index)))
            .collect();
        owners.sort_unstable();
        owners.dedup_by_key(|owner| owner.0);
        let end = self.length / geometry.raw() as u64;
        let mut regions =
            vec![Region { identification: fits[owners[0].1].identification.clone(), pages: 0..end }];
        for pair in owners.windows(2).filter(|pair| pair[0].1 != pair[1].1) {
            let start = self.boundary(geometry, &mut fits, [pair[0], pair[1]]);
            regions.last_mut().expect("there is a first").pages.end = start;
            regions
                .push(Region { identification: fits[pair[1].1].identification.clone(), pages: start..end });
        }
        Ok(regions)
    }

    /// The first page of the later of two layouts, by bisection between a page of each.
    fn boundary(&mut self, geometry: Geometry, fits: &mut [Fit], [earlier, later]: [(u64, usize); 2]) -> u64 {
        /// The pages that are looked at for one that is of either layout.
        const PATIENCE: usize = 1 << 14;
        let mut open = earlier.0 + 1..later.0;
        let mut first = later.0;
        let mut bytes = vec![0; geometry.raw()];
        while !open.is_empty() {
            let middle = open.start.midpoint(open.end);
            let telling = (middle..open.end).take(PATIENCE).find_map(|number| {
                (self.read)(number * geometry.raw() as u64, &mut bytes);
                let page = Page { number, bytes: &bytes };
                let owner = [earlier.1, later.1]
                    .into_iter()
                    .find(|&index| page.is_written() && fits[index].explains(page))?;
                Some((number, owner))
            });
            match telling {
                Some((number, owner)) if owner == earlier.1 => open.start = number + 1,
                _ => {
                    first = telling.map_or(first, |found| found.0);
                    open.end = middle;
                }
            }
        }
        first
    }
}

/// The presets that explain some of these pages, each on those that the earlier ones have left.
fn by_presets(pages: &[Page<'_>], geometry: Geometry, screen: &mut Screen) -> Vec<Fit> {
    let mut fits: Vec<Fit> = Vec::new();
    let mut open = pages.to_vec();
    let candidates = if open.is_empty() { Vec::new() } else { controllers::candidates(geometry) };
    while fits.len() < MAX_LAYOUTS && !open.is_empty() {
        // A boot area is small, and comes first.
        let spread = open
            .iter()
            .step_by(open.len().div_ceil(PROBES - 1))
            .chain(open.get(1).filter(|_| open.len() >= PROBES));
        let probes: Vec<Page<'_>> = spread.copied().collect();
        let passing =
            candidates.iter().filter(|candidate| probes.iter().any(|&page| screen.passes(candidate, page)));
        let Some(fit) = fit::best(passing.map(|candidate| candidate.spec.clone()).collect(), &open) else {
            break;
        };
        open.retain(|page| fit.explained.binary_search(&page.number).is_err());
        fits.push(fit);
    }
    fits
}
