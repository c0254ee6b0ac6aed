//! An input that can be read in any order: a file, or what is kept of a pipe.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::sync::Arc;

use anyhow::{Context, Result};

use super::Input;

const PART: usize = 1 << 16;
/// Of a pipe, the most bytes that are read, and of those the most that are not erased or zeroed.
const MAX_READ: usize = 1 << 31;
const MAX_KEPT: usize = 1 << 24;

enum Store {
    File(Arc<File>),
    /// Each part is its bytes, or just one if they are all the same.
    Parts(Vec<Vec<u8>>),
}

pub struct Stretch {
    name: String,
    store: Store,
    pub length: u64,
    /// Whether a pipe may have had more.
    pub is_partial: bool,
}

impl Stretch {
    pub fn new(mut input: Input) -> Result<Self> {
        let name = input.name.clone();
        if let Some((file, length)) = input.seekable() {
            return Ok(Self { name, store: Store::File(file), length, is_partial: false });
        }
        let mut parts = Vec::new();
        let mut length = 0;
        let mut kept = 0;
        while length == parts.len() * PART && length < MAX_READ && kept < MAX_KEPT {
            let part = input.head(PART as u64)?;
            length += part.len();
            let is_constant =
                part.len() == PART && matches!(part[0], 0 | 0xff) && part[1..] == part[..PART - 1];
            kept += if is_constant { 0 } else { PART };
            parts.push(if is_constant { vec![part[0]] } else { part });
        }
        Ok(Self {
            name,
            is_partial: length == parts.len() * PART,
            store: Store::Parts(parts),
            length: length as u64,
        })
    }

    /// The bytes lie within its length.
    pub fn read(&self, mut offset: u64, mut out: &mut [u8]) -> Result<()> {
        match &self.store {
            Store::File(file) => {
                let read = (&**file).seek(SeekFrom::Start(offset)).and_then(|_| (&**file).read_exact(out));
                read.with_context(|| format!("cannot read {} at byte {offset}", self.name))
            }
            Store::Parts(parts) => {
                while !out.is_empty() {
                    let start = offset as usize % PART;
                    let own = out.split_off_mut(..out.len().min(PART - start)).unwrap_or_default();
                    match &parts[offset as usize / PART][..] {
                        &[byte] => own.fill(byte),
                        part => own.copy_from_slice(&part[start..][..own.len()]),
                    }
                    offset += own.len() as u64;
                }
                Ok(())
            }
        }
    }
}
