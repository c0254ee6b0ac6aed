//! A block of the input that is too large for memory, and can be read in any order.

use std::fs::File;
use std::io::ErrorKind;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};

use super::spool::{Spool, read_at};

pub struct Stored {
    pub(super) name: String,
    pub(super) store: Store,
    /// Where it starts in the input, and its bytes.
    pub offset: u64,
    pub length: usize,
}

pub(super) enum Store {
    /// The whole input.
    File(Arc<File>),
    /// A copy of this block, from an input that can be read only once.
    Spool(Spool),
}

impl Stored {
    /// Fills the buffer from a place in the block.
    pub fn read(&self, place: usize, buffer: &mut [u8]) -> Result<()> {
        match &self.store {
            Store::File(file) => match read_at(file, self.offset + place as u64, buffer) {
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => Err(self.changed(place)),
                result => result.with_context(|| format!("cannot read {}", self.name)),
            },
            Store::Spool(spool) => spool
                .read(place as u64, buffer)
                .with_context(|| format!("cannot read the temporary copy of {}", self.name)),
        }
    }

    /// The error for bytes from `place` on that are not what they were.
    pub fn changed(&self, place: usize) -> anyhow::Error {
        let byte = self.offset + place as u64;
        anyhow!("{} changed while it was read, at or after byte {byte}; work on a copy", self.name)
    }
}
