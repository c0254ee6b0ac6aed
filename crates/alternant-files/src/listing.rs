//! The files and folders beneath a path, in the order in which their bytes are joined.

use crate::error::{Context, Result, refused};
use crate::fs::{self, Root, SCRATCH_PREFIX};
use crate::index::{Entry, MAX_DEPTH, MAX_ENTRIES};
use cap_fs_ext::DirExt;
use cap_std::fs::Dir;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub(crate) struct Listing {
    pub entries: Vec<Entry>,
    pub skipped: Vec<PathBuf>,
}

impl Listing {
    pub fn of(root: &Root) -> Result<Self> {
        let mut listing = Self::default();
        listing.add(&root.folder, root.name.clone(), &root.path, 0, 0).map(|()| listing)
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
            names
                .into_iter()
                .try_for_each(|name| self.add(&inner, name.clone(), &path.join(name), position, depth + 1))?;
        }
        Ok(())
    }
}
