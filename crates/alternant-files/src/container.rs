//! Reading a recovery file, which may be damaged, shifted or cut short.

use std::collections::BTreeMap;
use std::fs::File;

use crate::error::{Context, Error};
use crate::frame::{Frame, HEADER, Header, MAGIC, VERSION, hash_of};
use crate::fs::{Root, open_regular, read_at};
use crate::index::Index;

/// A recovery file whose index has been read.
pub(crate) struct Container {
    file: File,
    frame: Frame,
    /// Where each slab starts, which is before the file does if its head was cut off.
    starts: Vec<i64>,
    /// Whether anything but the parity is damaged.
    pub damaged: bool,
}

type Found = Vec<(i64, Header)>;

/// Every header of the commonest kind. Parity can hold stray copies of another file's.
fn scan(file: &File, size: u64) -> Result<Found, String> {
    const STEP: usize = 1 << 20;
    let (mut buffer, mut kinds, mut later) = (vec![0; STEP + HEADER], BTreeMap::<_, Found>::new(), None);
    for start in (0..size as i64).step_by(STEP) {
        read_at(file, start, &mut buffer);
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
        Some(version) => format!("it has format version {version}, and this program reads version {VERSION}"),
        None => "it is no recovery file, or nothing of it is left".into(),
    })
}

/// All the headers, if each is in its place.
fn undamaged(file: &File, size: u64) -> Option<Found> {
    let header_at = |start: i64| {
        let mut bytes = [0; HEADER];
        read_at(file, start, &mut bytes);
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
    /// Opens the recovery file of a path.
    pub fn beside(root: &Root) -> crate::error::Result<(Self, Index)> {
        let (name, path) = root.recovery();
        let file = open_regular(&root.folder, &name).trying("read", &path)?;
        let size = file.metadata().trying("read", &path)?.len();
        Self::open(file, size).map_err(|reason| Error::Unusable { path, reason })
    }

    /// The error is the reason why the file cannot be used.
    fn open(file: File, size: u64) -> Result<(Self, Index), String> {
        let whole = undamaged(&file, size);
        let damaged = whole.is_none();
        let found = whole.map_or_else(|| scan(&file, size), Ok)?;
        let frame = found[0].1.frame;
        let index_hash = found[0].1.index_hash;
        let spoiled = || "too little of its index is left".to_owned();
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
        let absent: Vec<usize> = (0..frame.slabs)
            .filter(|&slab| !read_at(&file, starts[slab] + HEADER as i64, rows[slab]))
            .collect();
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
        let shards = frame.shards().map_err(|error| error.to_string())?;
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
        let index = Index::parse(frame.geometry, &bytes)?;
        Ok((Self { file, frame, starts, damaged: damaged || !bad.is_empty() }, index))
    }

    /// Reads parity, with zeros for what is not there, and says whether all was.
    pub fn read_parity(&self, offset: u64, bytes: &mut [u8]) -> bool {
        self.frame.pieces(offset, bytes.len()).fold(true, |whole, (slab, place, part)| {
            read_at(&self.file, self.starts[slab] + place as i64, &mut bytes[part]) & whole
        })
    }

    /// Keeps other repairs out until this is dropped. Says false if one is running.
    pub fn lock(&self) -> bool {
        !matches!(self.file.try_lock(), Err(std::fs::TryLockError::WouldBlock))
    }
}
