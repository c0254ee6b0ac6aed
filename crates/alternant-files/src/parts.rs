//! Finding the parts of a recovery file, which may be damaged, shifted or cut short, by their headers.

use std::collections::BTreeMap;

use crate::error::{Context, Result, unusable};
use crate::frame::{Frame, HEADER, Header, IndexHash, MAGIC, MAX_PARTS, MAX_SLABS, NEWEST_VERSION};
use crate::fs::File;
use crate::par2::is_volume;

/// Parity can hold stray copies of another file's headers. This many kinds of them are told apart.
const STRAY_KINDS: usize = 1024;

/// One header that is whole.
#[derive(Clone, Copy)]
pub(crate) struct Sighting {
    pub start: i64,
    pub slab: u16,
    pub row_crc: u32,
}

/// The headers of one part.
pub(crate) struct Part {
    pub number: usize,
    pub frame: Frame,
    pub index_hash: IndexHash,
    /// In the order of the file. There is at least one.
    pub sightings: Vec<Sighting>,
    /// The highest of their versions.
    pub version: u16,
    /// The last part that any of them knows to have been finished.
    pub latest: usize,
}

/// How many headers are read of a file that seems whole.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Care {
    /// All of the first and the last part, and one of each other. That is enough to append.
    Ends,
    All,
}

impl Part {
    fn of(header: &Header) -> Self {
        let Header { stamp, frame, index_hash, .. } = *header;
        Self { number: stamp.part, frame, index_hash, sightings: Vec::new(), version: 0, latest: 0 }
    }

    fn note(&mut self, start: i64, header: &Header) {
        if self.sightings.len() < MAX_SLABS {
            self.sightings.push(Sighting { start, slab: header.slab as u16, row_crc: header.row_crc });
            self.version = self.version.max(header.stamp.version);
            self.latest = self.latest.max(header.stamp.latest);
        }
    }

    /// Whether it has all its headers, each in its place if the part starts here.
    pub fn is_whole_at(&self, start: u64) -> bool {
        let is_in_place = |(slab, seen): (usize, &Sighting)| {
            usize::from(seen.slab) == slab && seen.start as u64 == start + self.frame.slab_start(slab)
        };
        self.sightings.len() == self.frame.slabs && self.sightings.iter().enumerate().all(is_in_place)
    }

    /// Reads its other headers, given the first. Nothing unless each is in its place.
    fn complete(&mut self, file: &File) -> Option<()> {
        for slab in self.sightings.len()..self.frame.slabs {
            let start = self.sightings[0].start as u64 + self.frame.slab_start(slab);
            let header = header_at(file, start)?;
            let is_ours = header.stamp.part == self.number && header.frame == self.frame;
            (is_ours && header.index_hash == self.index_hash && header.slab == slab).then_some(())?;
            self.note(start as i64, &header);
        }
        Some(())
    }

    fn first_seen(&self) -> i64 {
        self.sightings[0].start
    }

    fn last_seen(&self) -> i64 {
        self.sightings[self.sightings.len() - 1].start
    }
}

fn header_at(file: &File, start: u64) -> Option<Header> {
    let mut bytes = [0; HEADER];
    // An error here comes again in the scan, which reports it.
    file.read_at(start as i64, &mut bytes).ok()?;
    Header::parse(&bytes).ok()
}

/// The parts, if they fill the file end to end and no header that is read is amiss.
pub(crate) fn walk(file: &File, size: u64, care: Care) -> Option<Vec<Part>> {
    let mut parts: Vec<Part> = Vec::new();
    let mut start = 0;
    while start < size {
        let header =
            header_at(file, start).filter(|header| header.slab == 0 && header.stamp.part == parts.len())?;
        let mut part = Part::of(&header);
        part.note(start as i64, &header);
        start += header.frame.file_bytes();
        if care == Care::All || parts.is_empty() || start >= size {
            part.complete(file)?;
        }
        parts.push(part);
    }
    (start == size && !parts.is_empty()).then_some(parts)
}

/// The parts of which any header is left, by their numbers. There is at least one.
pub(crate) fn scan(file: &File, size: u64) -> Result<Vec<Part>> {
    const STEP: usize = 1 << 20;
    let mut buffer = vec![0; STEP + HEADER];
    let mut kinds = BTreeMap::new();
    let mut later_version = None;
    for start in (0..size as i64).step_by(STEP) {
        file.read_at(start, &mut buffer).trying("read", &file.path)?;
        for offset in memchr::memmem::find_iter(&buffer, MAGIC).filter(|&offset| offset < STEP) {
            match Header::parse(&buffer[offset..]) {
                Ok(header) if kinds.len() < MAX_PARTS + STRAY_KINDS => {
                    let kind = kinds.entry((header.stamp.part, header.frame, header.index_hash));
                    kind.or_insert_with(|| Part::of(&header)).note(start + offset as i64, &header);
                }
                Ok(_) => {}
                Err(version) => later_version = later_version.or(version),
            }
        }
    }
    if kinds.is_empty() {
        let reason = match later_version {
            Some(version) => {
                format!("it has format version {version}, and this program reads up to {NEWEST_VERSION}")
            }
            None if file.path.file_name().is_some_and(is_volume) => {
                "a PAR2 set is not named as the recovery file; \
                 put it beside its files, and give it as the only path to `verify` or `repair`"
                    .into()
            }
            None => "it is no recovery file, or nothing of it is left".into(),
        };
        return Err(unusable(&file.path, reason));
    }
    Ok(without_strays(kinds.into_values().collect()))
}

/// Headers that lie between those of another kind are in that one's parity. Of the other kinds with one
/// number, the commonest is the part.
fn without_strays(mut kinds: Vec<Part>) -> Vec<Part> {
    kinds.sort_by_key(Part::first_seen);
    let mut parts: Vec<Part> = Vec::new();
    for kind in kinds {
        let is_within = |outer: &Part| {
            let is_commoner = kind.number == outer.number && kind.sightings.len() > outer.sightings.len();
            kind.last_seen() < outer.last_seen() && !is_commoner
        };
        if !parts.last().is_some_and(is_within) {
            parts.push(kind);
        }
    }
    parts.sort_by_key(|part| (part.number, std::cmp::Reverse(part.sightings.len())));
    parts.dedup_by_key(|part| part.number);
    parts
}
