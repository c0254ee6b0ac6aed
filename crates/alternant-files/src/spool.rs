//! Mended blocks on their way to their files. They are stored end to end, since not every disk has sparse files.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::sync::{PoisonError, RwLock};

use crate::error::{Context, Result};
use crate::fs::{Draft, Root};

pub(crate) struct Spool {
    /// The spool's files lie beside it.
    target: Root,
    contents: RwLock<Contents>,
}

#[derive(Default)]
struct Contents {
    /// Each file, and the offset in the spool at which it starts. One is enough unless it grows too large for the disk.
    parts: Vec<(u64, Draft)>,
    size: u64,
    /// The offset of each block, by its number.
    offsets: HashMap<usize, u64>,
}

/// No file has such a name, so its draft is no other's.
fn part_name(target: &Root, number: usize) -> OsString {
    let mut name = target.name.clone();
    name.push(format!("/spool/{number}"));
    name
}

impl Spool {
    /// Also removes the spool of a killed run.
    pub fn new(target: &Root) -> Self {
        let mut number = 0;
        while target.folder.sweep_drafts_of(&part_name(target, number)) {
            number += 1;
        }
        Self { target: target.clone(), contents: RwLock::default() }
    }

    pub fn store(&self, number: usize, block: &[u8]) -> Result<()> {
        let mut contents = self.contents.write().unwrap_or_else(PoisonError::into_inner);
        if !contents.offsets.contains_key(&number) {
            self.append(&mut contents, block).trying("write beside", &self.target.path)?;
            let offset = contents.size;
            contents.offsets.insert(number, offset);
            contents.size += block.len() as u64;
        }
        Ok(())
    }

    fn append(&self, contents: &mut Contents, block: &[u8]) -> io::Result<()> {
        if let Some((start, part)) = contents.parts.last() {
            match part.file.write_at(contents.size - start, block) {
                Err(error) if error.kind() == ErrorKind::FileTooLarge => {}
                other => return other,
            }
        }
        let part = Draft::new(&self.target.folder, &part_name(&self.target, contents.parts.len()))?;
        part.file.write_at(0, block)?;
        contents.parts.push((contents.size, part));
        Ok(())
    }

    /// Fills in a part of a block, if it is here.
    pub fn patch(&self, number: usize, within: usize, bytes: &mut [u8]) -> Result<()> {
        let contents = self.contents.read().unwrap_or_else(PoisonError::into_inner);
        let Some(&offset) = contents.offsets.get(&number) else { return Ok(()) };
        let (start, part) = &contents.parts[contents.parts.partition_point(|part| part.0 <= offset) - 1];
        let read = part.file.read_at((offset - start) as i64 + within as i64, bytes);
        read.map(drop).trying("read back beside", &self.target.path)
    }
}

impl Drop for Contents {
    fn drop(&mut self) {
        // The last goes first, since the next run looks for them from the first on.
        while self.parts.pop().is_some() {}
    }
}
