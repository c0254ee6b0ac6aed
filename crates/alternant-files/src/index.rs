//! The index of a recovery file: its entries and block checksums, to and from bytes.
//!
//! A valid hash says nothing of intent, so parsing checks every name, count and size.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::io;
use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use crate::fs::{Folder, Time, is_scratch};
use crate::geometry::Geometry;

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
    /// Its place among the bytes of all files.
    pub bytes: Range<u64>,
    pub hash: [u8; 32],
}

impl Entry {
    pub fn size(&self) -> u64 {
        self.bytes.end - self.bytes.start
    }
}

/// An entry's path, given that of the first.
pub(crate) fn path_of(top: &Path, entries: &[Entry], position: usize) -> PathBuf {
    let entry = &entries[position];
    if position == 0 { top.into() } else { path_of(top, entries, entry.parent).join(&entry.name) }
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

pub(crate) struct Index {
    pub geometry: Geometry,
    pub entries: Vec<Entry>,
    pub checksums: Vec<u64>,
    /// The bytes after the checksums, which are for optional additions.
    pub additions: Vec<u8>,
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8], &'static str> {
        self.0.split_off(..count).ok_or("its index ends early")
    }

    fn number(&mut self, bytes: usize) -> Result<u64, &'static str> {
        Ok(little_endian(self.take(bytes)?))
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

impl Index {
    pub fn size(&self) -> u64 {
        self.entries.last().map_or(0, |entry| entry.bytes.end)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = (self.entries.len() as u32).to_le_bytes().to_vec();
        for entry in &self.entries {
            let name = entry.name.as_encoded_bytes();
            out.push(entry.is_folder.into());
            out.extend(
                (entry.parent as u32)
                    .to_le_bytes()
                    .into_iter()
                    .chain((name.len() as u16).to_le_bytes())
                    .chain(name.iter().copied()),
            );
            out.extend(
                entry
                    .mode
                    .to_le_bytes()
                    .into_iter()
                    .chain(entry.modified.seconds.to_le_bytes())
                    .chain(entry.modified.nanoseconds.to_le_bytes()),
            );
            if !entry.is_folder {
                out.extend(entry.size().to_le_bytes().into_iter().chain(entry.hash));
            }
        }
        out.extend(self.checksums.iter().flat_map(|checksum| checksum.to_le_bytes()));
        out.extend(&self.additions);
        out
    }

    pub fn parse(geometry: Geometry, bytes: &[u8]) -> Result<Self, &'static str> {
        let mut reader = Reader(bytes);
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
            let (size, hash) = if kind == 0 {
                (reader.number(8)?, reader.take(32)?.try_into().unwrap_or_default())
            } else {
                (0, [0; 32])
            };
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
            let start = entries.last().map_or(0, |entry| entry.bytes.end);
            let end = start
                .checked_add(size)
                .filter(|&end| end <= geometry.bytes(geometry.data_blocks()))
                .ok_or("its files are larger than its blocks")?;
            depths.push(if position == 0 { 0 } else { depths[parent] + 1 });
            let name =
                safe_name(name).ok_or("it holds a name that could lead outside the protected folder")?;
            entries.push(Entry {
                parent,
                name,
                is_folder: kind == 1,
                mode,
                modified,
                bytes: start..end,
                hash,
            });
        }
        let checksums = reader.take(8 * geometry.blocks())?.chunks_exact(8).map(little_endian).collect();
        Ok(Self { geometry, entries, checksums, additions: reader.0.into() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GEOMETRY: Geometry = Geometry { data_rows: 1, parity_rows: 2, block: 256, stripes: 1 };

    fn parsed(children: &[(usize, &str, u64)]) -> Result<usize, &'static str> {
        let entry = |&(parent, name, size): &(usize, &str, u64)| Entry {
            parent,
            name: name.into(),
            is_folder: name == "top",
            mode: 0,
            modified: Time::default(),
            bytes: 0..size,
            hash: [0; 32],
        };
        let index = Index {
            geometry: GEOMETRY,
            entries: [(0, "top", 0)].iter().chain(children).map(entry).collect(),
            checksums: vec![0; 3],
            additions: Vec::new(),
        };
        Index::parse(GEOMETRY, &index.to_bytes()).map(|index| index.entries.len())
    }

    #[test]
    fn names_and_sizes_are_not_trusted() {
        assert_eq!(parsed(&[(0, "a", 200), (0, "b\n", 56)]), Ok(3));
        for name in ["", ".", "..", "/etc", "a/b", "a/", "a/.", "a\0", ".alternant-tmp-"] {
            assert!(parsed(&[(0, name, 0)]).is_err(), "{name:?}");
        }
        for second in [(0, "a", 0), (1, "b", 0), (2, "b", 0), (0, "b", 57), (0, "b", u64::MAX)] {
            assert!(parsed(&[(0, "a", 200), second]).is_err(), "{second:?}");
        }
    }
}
