//! Raw input in whole blocks, read straight into the memory in which they are worked on.

use std::io::{Seek, SeekFrom};
use std::ops::{Deref, DerefMut};

use anyhow::{Context, Result};

use super::stored::Store;
use super::{Input, Spool, Stored};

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
    /// The start of the next block.
    pending: Vec<u8>,
}

impl Blocks {
    pub fn new(input: Input, block: usize) -> Self {
        Self { input, taken: 0, block, pending: Vec::new() }
    }

    /// Up to `most` blocks that have arrived, waiting only until there is one. The input's last may be short.
    pub fn next(&mut self, most: usize, spare: Bytes) -> Result<Bytes> {
        let wanted = most.saturating_mul(self.block);
        let mut bytes = if spare.room.is_empty() { Bytes::with_room(wanted.min(FIRST_ROOM)) } else { spare };
        let mut filled = self.pending.len();
        bytes.grow(filled);
        bytes.room()[..filled].copy_from_slice(&self.pending);
        while filled < self.block {
            if filled == bytes.room().len() {
                bytes.grow(wanted.min(filled.saturating_mul(2)));
            }
            match self.input.read(&mut bytes.room()[filled..])? {
                0 => break,
                count => filled += count,
            }
        }
        let length = if filled < self.block { filled } else { filled - filled % self.block };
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
