//! The files and folders beneath a path, in the order in which their bytes are joined.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use cap_fs_ext::DirExt;
use cap_std::fs::Dir;

use crate::error::{Context, Result, refused};
use crate::fs::{self, Root, SCRATCH_PREFIX};
use crate::index::{Entry, MAX_DEPTH, MAX_ENTRIES};

#[derive(Default)]
pub(crate) struct Listing {
    pub entries: Vec<Entry>,
    pub skipped: Vec<PathBuf>,
    /// Whether what cannot be read is passed over.
    lenient: bool,
}

impl Listing {
    pub fn of(root: &Root) -> Result<Self> {
        let mut listing = Self::default();
        listing.add(&root.folder, root.name.clone(), &root.path, 0, 0).map(|()| listing)
    }

    /// As much as can be read.
    pub fn readable(root: &Root) -> Self {
        let mut listing = Self { lenient: true, ..Self::default() };
        let _ = listing.add(&root.folder, root.name.clone(), &root.path, 0, 0);
        listing
    }

    /// For each entry, the one with its path among `others`, if there is one.
    pub fn counterparts(&self, others: &[Entry]) -> Vec<Option<usize>> {
        let by_name: HashMap<(usize, &OsStr), usize> = others
            .iter()
            .enumerate()
            .skip(1)
            .map(|(position, entry)| ((entry.parent, &*entry.name), position))
            .collect();
        let mut found: Vec<Option<usize>> = Vec::with_capacity(self.entries.len());
        for entry in &self.entries {
            found.push(match found.get(entry.parent) {
                None => Some(0),
                Some(folder) => folder.and_then(|folder| by_name.get(&(folder, &*entry.name)).copied()),
            });
        }
        found
    }

    fn add(&mut self, folder: &Dir, name: OsString, path: &Path, parent: usize, depth: usize) -> Result<()> {
        let metadata = folder.symlink_metadata(&name).trying("read", path)?;
        if !(metadata.is_file() || metadata.is_dir())
            || name.as_encoded_bytes().starts_with(SCRATCH_PREFIX.as_bytes())
        {
            self.skipped.push(path.into());
            return Ok(());
        }
        if self.entries.len() == MAX_ENTRIES || depth > MAX_DEPTH {
            return Err(refused(
                path,
                format!("there can be at most {MAX_ENTRIES} files and folders, {MAX_DEPTH} deep"),
            ));
        }
        let start = self.entries.last().map_or(0, |entry| entry.bytes.end);
        let position = self.entries.len();
        let is_folder = metadata.is_dir();
        let bytes = start..start.saturating_add(if is_folder { 0 } else { metadata.len() });
        self.entries.push(Entry {
            parent,
            name: name.clone(),
            is_folder,
            mode: fs::mode(&metadata),
            modified: fs::modified(&metadata),
            bytes,
            hash: [0; 32],
        });
        if is_folder {
            let inner = folder.open_dir_nofollow(name).trying("read", path)?;
            let mut names: Vec<OsString> = inner
                .entries()
                .and_then(|items| items.map(|item| Ok(item?.file_name())).collect())
                .trying("read", path)?;
            names.sort();
            for name in names {
                let added = self.add(&inner, name.clone(), &path.join(name), position, depth + 1);
                if !self.lenient {
                    added?;
                }
            }
        }
        Ok(())
    }
}
