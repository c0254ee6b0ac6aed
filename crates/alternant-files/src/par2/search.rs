//! Finding slices at any offset of any file.
//!
//! A window of one slice rolls along the bytes that no known slice accounts for, with zeros past the file's end.
//! Where its CRC is that of a bad slice, the MD5 decides. The slices that follow that one are then tried in turn,
//! many at once, which is several times as fast as rolling.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use alternant_kernels::md5::STREAMS;
use rayon::prelude::*;

use super::content::Content;
use super::crc::{self, Roller};
use super::hashing;
use super::sources::Reader;
use super::survey::{Standing, State, Survey};
use crate::data::Meter;
use crate::error::Result;

/// The least offsets that one thread takes, in bytes and in slices.
const STRETCH: u64 = 4 << 20;
const STRETCH_SLICES: u64 = 32;
const CHUNK: u64 = 1 << 16;
/// The bits of a remainder that index the filter. With 32,768 slices, one window in 32 passes it.
const FILTER_BITS: u32 = 20;
/// A stretch is given up after this many times the false alarms that chance explains, and this many more.
/// Each costs an MD5, and forged CRCs could raise one at every byte.
const FALSE_ALARMS: u64 = 8;

/// The bad slices, by the remainders of their CRCs.
struct Wanted {
    filter: Vec<u64>,
    slices: HashMap<u32, Vec<usize>>,
    roller: Roller,
}

impl Wanted {
    fn new(survey: &Survey<'_>) -> Self {
        let size = survey.set.slice_size;
        let constant = crc::convert(0, size);
        let mut filter = vec![0; (1 << FILTER_BITS) / 64];
        let mut slices: HashMap<u32, Vec<usize>> = HashMap::new();
        let mut checksums = HashSet::new();
        // The MD5 of a file's last slice takes in zeros up to the slice size, which a forged set can make seconds
        // of work for each match. That is of no use while the slices before it cannot be had.
        let may_have_whole_slices = survey.may_have_whole_slices();
        for (number, slice) in survey.set.slices.iter().enumerate() {
            let is_of_use = may_have_whole_slices || survey.set.members[slice.member].slices.len() == 1;
            // Of equal slices, one is enough.
            if let Some(crc) = slice.crc
                && is_of_use
                && survey.is_bad(number)
                && checksums.insert((slice.checksum, slice.length))
            {
                let (word, bit) = filter_place(crc ^ constant);
                filter[word] |= bit;
                slices.entry(crc ^ constant).or_default().push(number);
            }
        }
        Self { filter, slices, roller: Roller::new(size) }
    }

    #[inline]
    fn may_have(&self, remainder: u32) -> bool {
        let (word, bit) = filter_place(remainder);
        self.filter[word] & bit != 0
    }
}

#[inline]
fn filter_place(remainder: u32) -> (usize, u64) {
    let index = remainder >> (32 - FILTER_BITS);
    (index as usize / 64, 1 << (index % 64))
}

impl Survey<'_> {
    /// Looks for the bad slices in these sources.
    pub fn search(&mut self, sources: &[usize]) -> Result<()> {
        let wanted = Wanted::new(self);
        if wanted.slices.is_empty() {
            return Ok(());
        }
        let stretches = self.unexplained(sources);
        let meter =
            self.options.meter("searching", stretches.iter().map(|(_, bytes)| bytes.end - bytes.start).sum());
        let finds = stretches.into_par_iter().map(|(source, offsets)| {
            let expected = ((offsets.end - offsets.start) * wanted.slices.len() as u64) >> 32;
            let mut search = Search {
                survey: self,
                wanted: &wanted,
                meter: &meter,
                reader: self.sources.reader(),
                source,
                end: offsets.end,
                alarms_left: FALSE_ALARMS * (expected + 1),
                found: HashMap::new(),
            };
            search.run(offsets.start)?;
            Ok(search.found)
        });
        for (slice, content) in finds.collect::<Result<Vec<_>>>()?.into_iter().flatten() {
            if self.is_bad(slice) {
                self.states[slice] = State { standing: Standing::Found, content };
            }
        }
        Ok(())
    }

    /// Whether any source is as long as a slice, as a volume with a recovery slice is.
    pub fn may_have_whole_slices(&self) -> bool {
        (0..self.sources.list.len()).any(|source| self.sources.size(source) >= self.set.slice_size)
    }

    /// The offsets in these sources that lie in no known slice, in stretches.
    fn unexplained(&self, sources: &[usize]) -> Vec<(usize, Range<u64>)> {
        let mut explained: HashMap<usize, Vec<Range<u64>>> = HashMap::new();
        for (state, slice) in self.states.iter().zip(&self.set.slices) {
            if let Some(place) = state.content.place.filter(|_| state.standing == Standing::Found) {
                explained.entry(place.source).or_default().push(place.offset..place.offset + slice.length);
            }
        }
        let stretch = STRETCH.max(STRETCH_SLICES * self.set.slice_size);
        let mut stretches = Vec::new();
        for &source in sources.iter().filter(|&&source| self.sources.list[source].is_readable()) {
            let size = self.sources.size(source);
            let mut known = explained.remove(&source).unwrap_or_default();
            known.push(size..size);
            known.sort_by_key(|bytes| bytes.start);
            let mut start = 0;
            for bytes in known {
                while start < bytes.start {
                    stretches.push((source, start..bytes.start.min(start + stretch)));
                    start = bytes.start.min(start + stretch);
                }
                start = start.max(bytes.end);
            }
        }
        stretches
    }
}

/// The search of one stretch.
struct Search<'a> {
    survey: &'a Survey<'a>,
    wanted: &'a Wanted,
    meter: Meter<'a>,
    reader: Reader<'a>,
    source: usize,
    /// No window starts here or later.
    end: u64,
    alarms_left: u64,
    found: HashMap<usize, Content>,
}

impl Search<'_> {
    fn run(&mut self, mut offset: u64) -> Result<()> {
        while offset < self.end && self.alarms_left > 0 {
            offset = self.roll_from(offset)?;
        }
        Ok(())
    }

    /// Rolls until it has found slices, and returns the offset after them.
    fn roll_from(&mut self, first: u64) -> Result<u64> {
        let size = self.survey.set.slice_size;
        let own = size.min(self.survey.sources.size(self.source) - first);
        let crc = hashing::crc32(own, |offset, bytes| self.reader.read(self.source, first + offset, bytes))?;
        let mut remainder = crc::padded(crc::convert(crc, own), size - own);

        let mut leaving = Vec::new();
        let mut entering = Vec::new();
        for start in (first..self.end).step_by(CHUNK as usize) {
            let count = CHUNK.min(self.end - start) as usize;
            leaving.resize(count, 0);
            entering.resize(count, 0);
            self.reader.read(self.source, start, &mut leaving)?;
            self.reader.read(self.source, start + size, &mut entering)?;
            for (offset, (&leaving, &entering)) in (start..).zip(leaving.iter().zip(&entering)) {
                if self.wanted.may_have(remainder)
                    && let Some(after) = self.try_window(remainder, offset)?
                {
                    return Ok(after);
                }
                remainder = self.wanted.roller.roll(remainder, leaving, entering);
            }
            (self.meter)(count)?;
        }
        Ok(self.end)
    }

    /// Tries the slices that have this remainder, and says where to go on if not at the next byte.
    #[cold]
    fn try_window(&mut self, remainder: u32, offset: u64) -> Result<Option<u64>> {
        let mut after = None;
        for &slice in self.wanted.slices.get(&remainder).into_iter().flatten() {
            if self.found.contains_key(&slice) {
                continue;
            }
            if self.take(slice..slice + 1, offset)? == 1 {
                after = after.max(Some(self.follow(slice, offset)?));
            } else if self.alarms_left <= 1 {
                self.alarms_left = 0;
                return Ok(Some(self.end));
            } else {
                self.alarms_left -= 1;
            }
        }
        Ok(after)
    }

    /// Takes the slices that follow one that is at this offset, and returns the offset after the last.
    fn follow(&mut self, mut slice: usize, mut offset: u64) -> Result<u64> {
        let set = &self.survey.set;
        let member = &set.members[set.slices[slice].member];
        loop {
            offset += set.slices[slice].length;
            // A short last slice can be found only here, so it is tried even past the end of the stretch.
            let in_stretch = self.end.saturating_sub(offset).div_ceil(set.slice_size) as usize;
            let count = if slice + 2 == member.slices.end { 1 } else { in_stretch.min(STREAMS) };
            let taken = self.take(slice + 1..member.slices.end.min(slice + 1 + count), offset)?;
            if taken == 0 {
                return Ok(offset);
            }
            slice += taken;
            offset += (taken as u64 - 1) * set.slice_size;
        }
    }

    /// Notes which of these slices lie end to end from this offset, and counts those before the first that does not.
    fn take(&mut self, slices: Range<usize>, offset: u64) -> Result<usize> {
        let offsets = (0..).map(|index| offset + index * self.survey.set.slice_size);
        let placed = slices.zip(offsets).map(|(slice, offset)| (slice, Content::at(self.source, offset)));
        let proposals: Vec<(usize, Content)> =
            placed.take_while(|(slice, content)| self.survey.is_present(*slice, content)).collect();
        let are_right = self.survey.are_right(&proposals, self.meter)?;
        self.found.extend(proposals.into_iter().zip(&are_right).filter(|pair| *pair.1).map(|pair| pair.0));
        Ok(are_right.iter().take_while(|&&is_right| is_right).count())
    }
}
