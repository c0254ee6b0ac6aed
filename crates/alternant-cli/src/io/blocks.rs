//! Raw input in whole blocks, read straight into the memory in which they are worked on.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::{Deref, DerefMut};

use anyhow::{Context, Result, ensure};

use super::stored::Store;
use super::{Input, Spool, Stored};
use crate::args::PageRange;

/// The room that a buffer starts with. It grows only as far as the input fills it, since a block may have gigabytes.
const FIRST_ROOM: usize = 1 << 18;
/// A buffer starts on a cache line. A large allocation starts 16 bytes past one, where reading on Zen 3 made a clean
/// stream take a fifth longer.
const ALIGNMENT: usize = 64;

/// Bytes in a buffer, which can be filled again without being cleared.
#[derive(Default)]
pub struct Bytes {
    room: Vec<u8>,
    start: usize,
    length: usize,
}

impl Bytes {
    fn with_room(size: usize) -> Self {
        let mut room = vec![0; ALIGNMENT + size];
        let start = room.as_ptr().addr().wrapping_neg() % ALIGNMENT;
        room.truncate(start + size);
        Self { room, start, length: 0 }
    }

    fn room(&mut self) -> &mut [u8] {
        &mut self.room[self.start..]
    }

    fn grow(&mut self, size: usize) {
        self.room.resize(self.room.len().max(self.start + size), 0);
    }
}

impl From<Vec<u8>> for Bytes {
    fn from(room: Vec<u8>) -> Self {
        Self { start: 0, length: room.len(), room }
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.room[self.start..][..self.length]
    }
}

impl DerefMut for Bytes {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.room[self.start..][..self.length]
    }
}

pub(super) struct Blocks {
    pub input: Input,
    /// The bytes passed on so far.
    pub taken: u64,
    block: usize,
    /// Pieces end at multiples of this many blocks from the start of the input, unless that ends first.
    group: usize,
    /// The start of the next block.
    pending: Vec<u8>,
}

impl Blocks {
    pub fn new(input: Input, block: usize) -> Self {
        Self { input, taken: 0, block, group: 1, pending: Vec::new() }
    }

    /// Keeps to some of a flash chip's pages, which are its blocks, and passes them on in whole groups.
    pub fn select(&mut self, pages: PageRange, group: usize) -> Result<()> {
        let name = self.input.name.clone();
        let bytes = |pages: u64| pages.saturating_mul(self.block as u64);
        let start = bytes(pages.first);
        let skipped = match (start > 0).then(|| self.input.seekable()).flatten() {
            Some((mut file, size)) => file.seek(SeekFrom::Start(start.min(size))),
            None => io::copy(&mut self.input.reader.by_ref().take(start), &mut io::sink()),
        };
        self.taken = skipped.with_context(|| format!("cannot read {name}"))?;
        if start > 0 {
            let first = self.input.head(1)?;
            ensure!(!first.is_empty(), "--pages: {name} has only {} pages", self.taken / self.block as u64);
            self.input.wrap(|rest| Box::new(io::Cursor::new(first).chain(rest)));
        }
        if let Some(end) = pages.last.map(|last| bytes(last + 1)) {
            self.input.wrap(|rest| Box::new(rest.take(end - start)));
            self.input.size = self.input.size.map(|size| size.min(end));
        }
        self.group = group;
        Ok(())
    }

    /// Up to `most` blocks that have arrived, waiting only until there is one. The input's last may be short.
    pub fn next(&mut self, most: usize, spare: Bytes) -> Result<Bytes> {
        let unit = self.block * self.group;
        let least = unit - (self.taken % unit as u64) as usize;
        let wanted = most.div_ceil(self.group).saturating_mul(unit);
        let mut bytes = if spare.room.is_empty() { Bytes::with_room(wanted.min(FIRST_ROOM)) } else { spare };
        let mut filled = self.pending.len();
        bytes.grow(filled);
        bytes.room()[..filled].copy_from_slice(&self.pending);
        while filled < least {
            if filled == bytes.room().len() {
                bytes.grow(wanted.min(filled.saturating_mul(2)));
            }
            match self.input.read(&mut bytes.room()[filled..])? {
                0 => break,
                count => filled += count,
            }
        }
        let length = match filled {
            _ if filled >= least => filled - (filled - least) % unit,
            _ if filled >= self.block => filled - filled % self.block,
            _ => filled,
        };
        self.pending.clear();
        self.pending.extend_from_slice(&bytes.room()[length..filled]);
        self.taken += length as u64;
        Ok(Bytes { length, ..bytes })
    }

    /// The next `length` bytes, waiting for them. At the end of the input they are fewer.
    pub fn exactly(&mut self, length: usize) -> Result<Bytes> {
        let bytes = self.input.head(length as u64)?;
        self.taken += bytes.len() as u64;
        Ok(bytes.into())
    }

    /// The next block, outside memory but for `room` bytes. It comes before any call of `next`, and leaves to that
    /// a last block of fewer than `least` bytes.
    pub fn next_stored(&mut self, least: usize, room: usize) -> Result<Option<Stored>> {
        let name = self.input.name.clone();
        let (store, length) = if let Some((mut file, size)) = self.input.seekable() {
            let length = size.saturating_sub(self.taken).min(self.block as u64) as usize;
            if length < least {
                file.seek(SeekFrom::Start(self.taken)).with_context(|| format!("cannot read {name}"))?;
                return Ok(None);
            }
            (Store::File(file), length)
        } else {
            let spool = self.spool_block(room)?;
            let length = spool.length() as usize;
            if length < least {
                self.pending.resize(length, 0);
                spool.read(0, &mut self.pending).context("cannot read a temporary file")?;
                return Ok(None);
            }
            (Store::Spool(spool), length)
        };
        let offset = self.taken;
        self.taken += length as u64;
        Ok(Some(Stored { name, store, offset, length }))
    }

    fn spool_block(&mut self, room: usize) -> Result<Spool> {
        let mut spool = Spool::new(room);
        let mut buffer = vec![0; FIRST_ROOM];
        let mut left = self.block;
        while left > 0 {
            let count = self.input.read(&mut buffer[..left.min(FIRST_ROOM)])?;
            if count == 0 {
                break;
            }
            spool.push(&buffer[..count]);
            left -= count;
        }
        Ok(spool)
    }
}
