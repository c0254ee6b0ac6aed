//! The entries in the index of a recovery file, to and from bytes.
//!
//! A valid hash says nothing of intent, so parsing checks every name, count and size.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Component, Path, PathBuf};

use crate::fs::{Folder, Kind, Time, is_scratch};
use crate::listing::Node;

pub(crate) const MAX_ENTRIES: usize = 1 << 21;
pub(crate) const MAX_DEPTH: usize = 500;

/// A file or a folder. The first is the protected path itself, and each other follows its folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    pub parent: usize,
    pub name: OsString,
    pub is_folder: bool,
    pub mode: u16,
    pub modified: Time,
    pub size: u64,
    pub hash: [u8; 32],
}

impl Entry {
    /// The entry for a file or a folder as it is now.
    pub fn of(node: &Node, parent: usize, hash: [u8; 32]) -> Self {
        Self {
            parent,
            name: node.name.clone(),
            is_folder: node.status.kind == Kind::Folder,
            mode: node.status.mode,
            modified: node.status.modified,
            size: node.status.size,
            hash,
        }
    }

    pub fn kind(&self) -> Kind {
        if self.is_folder { Kind::Folder } else { Kind::File }
    }
}

/// An entry's path, given that of the first.
pub(crate) fn path_of(top: &Path, entries: &[Entry], position: usize) -> PathBuf {
    let upwards = std::iter::successors(Some(position), |&position| Some(entries[position].parent));
    let names: Vec<&OsStr> =
        upwards.take_while(|&position| position > 0).map(|position| &*entries[position].name).collect();
    let length = top.as_os_str().len() + names.iter().map(|name| 1 + name.len()).sum::<usize>();
    let mut path = PathBuf::with_capacity(length);
    path.push(top);
    path.extend(names.into_iter().rev());
    path
}

/// The positions of the folders that hold anything.
pub(crate) fn holders(entries: &[Entry]) -> HashSet<usize> {
    entries.iter().skip(1).map(|entry| entry.parent).collect()
}

/// Opens the folder at `position`, given the open `folder` of the entry `top` above it.
pub(crate) fn enter(folder: &Folder, top: usize, entries: &[Entry], position: usize) -> io::Result<Folder> {
    let entry = &entries[position];
    if position == top {
        Ok(folder.clone())
    } else {
        enter(folder, top, entries, entry.parent)?.enter(&entry.name)
    }
}

/// The bytes of an index that are still to be read.
pub(crate) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn take(&mut self, count: usize) -> Result<&'a [u8], &'static str> {
        self.0.split_off(..count).ok_or("its index ends early")
    }

    pub fn number(&mut self, bytes: usize) -> Result<u64, &'static str> {
        Ok(little_endian(self.take(bytes)?))
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], &'static str> {
        self.take(N).map(|bytes| std::array::from_fn(|i| bytes[i]))
    }

    /// Passes over these bytes if they come next, and says whether they did.
    pub fn skip(&mut self, tag: &[u8]) -> bool {
        self.0.strip_prefix(tag).map(|rest| self.0 = rest).is_some()
    }
}

pub(crate) fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// A name that means one new thing inside its folder on this system.
fn safe_name(bytes: &[u8]) -> Option<OsString> {
    #[cfg(unix)]
    let name = <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes);
    #[cfg(not(unix))]
    let name = OsStr::new(std::str::from_utf8(bytes).ok().filter(|name| !name.contains(':'))?);
    let plain = Path::new(name).components().eq([Component::Normal(name)])
        && !bytes.contains(&0)
        && !is_scratch(name);
    (plain && bytes.len() <= 1024).then(|| name.to_owned())
}

pub(crate) fn write_entries(entries: &[Entry], out: &mut Vec<u8>) {
    out.extend((entries.len() as u32).to_le_bytes());
    for entry in entries {
        let name = entry.name.as_encoded_bytes();
        out.push(entry.is_folder.into());
        out.extend((entry.parent as u32).to_le_bytes());
        out.extend((name.len() as u16).to_le_bytes());
        out.extend(name);
        out.extend(entry.mode.to_le_bytes());
        out.extend(entry.modified.seconds.to_le_bytes());
        out.extend(entry.modified.nanoseconds.to_le_bytes());
        if !entry.is_folder {
            out.extend(entry.size.to_le_bytes());
            out.extend(entry.hash);
        }
    }
}

pub(crate) fn parse_entries(reader: &mut Reader<'_>) -> Result<Vec<Entry>, &'static str> {
    let mut entries = Vec::<Entry>::new();
    let mut depths = Vec::new();
    let mut names = HashSet::new();
    let count = reader.number(4)?;
    if !(1..=MAX_ENTRIES as u64).contains(&count) {
        return Err("it lists no files, or too many");
    }
    for position in 0..count as usize {
        let kind = reader.number(1)?;
        let parent = reader.number(4)? as usize;
        let length = reader.number(2)? as usize;
        let name = reader.take(length)?;
        let mode = reader.number(2)? as u16;
        let modified = Time { seconds: reader.number(8)? as i64, nanoseconds: reader.number(4)? as u32 };
        let (size, hash) = if kind == 0 { (reader.number(8)?, reader.array()?) } else { (0, [0; 32]) };
        if kind > 1 || modified.nanoseconds >= 1_000_000_000 || mode > 0o777 {
            return Err("an entry has an unknown kind, time or mode");
        }
        if position > 0
            && !(entries.get(parent).is_some_and(|folder| folder.is_folder)
                && depths[parent] < MAX_DEPTH
                && names.insert((parent, name)))
        {
            return Err("an entry is repeated, too deep, or in no folder");
        }
        depths.push(if position == 0 { 0 } else { depths[parent] + 1 });
        let name = safe_name(name).ok_or("it holds a name that could lead outside the protected folder")?;
        let parent = if position == 0 { 0 } else { parent };
        entries.push(Entry { parent, name, is_folder: kind == 1, mode, modified, size, hash });
    }
    Ok(entries)
}
