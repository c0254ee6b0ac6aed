//! Reading a recovery file, which may be damaged, shifted or cut short.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::error::{Context, Error, Result};
use crate::frame::{Frame, HEADER, Header, MAGIC, VERSION, hash_of};
use crate::fs::File;
use crate::index::Index;

/// A recovery file whose index has been read.
pub(crate) struct Container {
    pub file: Arc<File>,
    frame: Frame,
    /// Where each slab starts, which is before the file does if its head was cut off.
    starts: Vec<i64>,
    /// Whether anything but the parity is damaged.
    pub damaged: bool,
}

type Found = Vec<(i64, Header)>;

fn read(file: &File, offset: i64, bytes: &mut [u8]) -> Result<bool> {
    file.read_at(offset, bytes).trying("read", &file.path)
}

fn unusable(file: &File, reason: impl Into<String>) -> Error {
    Error::Unusable { path: file.path.clone(), reason: reason.into() }
}

/// Every header of the commonest kind. Parity can hold stray copies of another file's.
fn scan(file: &File, size: u64) -> Result<Found> {
    const STEP: usize = 1 << 20;
    let (mut buffer, mut kinds, mut later) = (vec![0; STEP + HEADER], BTreeMap::<_, Found>::new(), None);
    for start in (0..size as i64).step_by(STEP) {
        read(file, start, &mut buffer)?;
        for offset in memchr::memmem::find_iter(&buffer, MAGIC).filter(|&offset| offset < STEP) {
            match Header::parse(&buffer[offset..]) {
                Ok(header) if kinds.len() < 1024 => {
                    let found = kinds.entry((header.frame, header.index_hash)).or_default();
                    found.extend((found.len() < 256).then_some((start + offset as i64, header)));
                }
                Ok(_) => {}
                Err(version) => later = later.or(version),
            }
        }
    }
    kinds.into_values().max_by_key(Vec::len).ok_or_else(|| match later {
        Some(version) => unusable(
            file,
            format!("it has format version {version}, and this program reads version {VERSION}"),
        ),
        None => unusable(file, "it is no recovery file, or nothing of it is left"),
    })
}

/// All the headers, if each is in its place.
fn undamaged(file: &File, size: u64) -> Option<Found> {
    let header_at = |start: i64| {
        let mut bytes = [0; HEADER];
        // An error here comes again in the scan, which reports it.
        file.read_at(start, &mut bytes).ok()?;
        Some((start, Header::parse(&bytes).ok()?))
    };
    let first = header_at(0).filter(|first| first.1.frame.file_bytes() == size)?.1;
    let fits = |slab: usize, header: &Header| {
        (header.frame, header.index_hash, header.slab) == (first.frame, first.index_hash, slab)
    };
    (0..first.frame.slabs)
        .map(|slab| {
            header_at(slab as i64 * first.frame.slab_bytes() as i64).filter(|found| fits(slab, &found.1))
        })
        .collect()
}

impl Container {
    pub fn open(file: Arc<File>) -> Result<(Self, Index)> {
        let size = file.status().trying("read", &file.path)?.size;
        let whole = undamaged(&file, size);
        let damaged = whole.is_none();
        let found = whole.map_or_else(|| scan(&file, size), Ok)?;
        let frame = found[0].1.frame;
        let index_hash = found[0].1.index_hash;
        let spoiled = || unusable(&file, "too little of its index is left");
        if frame.index_bytes as u64 > size {
            return Err(spoiled());
        }
        // A slab without its header is taken to have moved with the nearest one that has it.
        let nearest = |slab: usize| {
            found.iter().min_by_key(|(_, header)| header.slab.abs_diff(slab)).unwrap_or(&found[0])
        };
        let starts: Vec<i64> = (0..frame.slabs)
            .map(|slab| {
                nearest(slab).0 + (slab as i64 - nearest(slab).1.slab as i64) * frame.slab_bytes() as i64
            })
            .collect();

        let mut bytes = vec![0; frame.slabs * frame.row_bytes()];
        let mut rows: Vec<&mut [u8]> = bytes.chunks_mut(frame.row_bytes()).collect();
        let mut absent = Vec::new();
        for (slab, row) in rows.iter_mut().enumerate() {
            if !read(&file, starts[slab] + HEADER as i64, row)? {
                absent.push(slab);
            }
        }
        let bad: Vec<usize> = (0..frame.slabs)
            .filter(|&slab| {
                nearest(slab).1.slab != slab || nearest(slab).1.row_crc != crc32fast::hash(rows[slab])
            })
            .collect();
        let headless: Vec<usize> = bad
            .iter()
            .copied()
            .filter(|&slab| nearest(slab).1.slab != slab || absent.contains(&slab))
            .collect();
        let shards = frame.shards().map_err(|error| unusable(&file, error.to_string()))?;
        if !bad.is_empty()
            && shards.rebuild(&mut rows, &bad).is_err()
            && shards.mend(&mut rows, &headless).is_err()
        {
            shards.mend(&mut rows, &absent).map_err(|_| spoiled())?;
        }
        bytes.truncate(frame.index_bytes);
        if hash_of(&bytes) != index_hash {
            return Err(spoiled());
        }
        let index = Index::parse(frame.geometry, &bytes).map_err(|reason| unusable(&file, reason))?;
        Ok((Self { file, frame, starts, damaged: damaged || !bad.is_empty() }, index))
    }

    /// Reads parity, with zeros for what is not there, and says whether all was.
    pub fn read_parity(&self, offset: u64, bytes: &mut [u8]) -> Result<bool> {
        self.frame.pieces(offset, bytes.len()).try_fold(true, |whole, (slab, place, part)| {
            Ok(read(&self.file, self.starts[slab] + place as i64, &mut bytes[part])? && whole)
        })
    }
}
