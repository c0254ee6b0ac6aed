//! All that touches the file system.
//!
//! Every name opens beneath a handle to its folder, and no link is followed. Each step that changes
//! something asks the hook first, which is how tests make it fail.

mod draft;
mod system;

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cap_fs_ext::DirExt;
use cap_std::fs::{Dir, Metadata};
pub(crate) use draft::Draft;
pub(crate) use system::{mode, modified, open_regular, read_at};
use system::{set_mode, time};

use crate::error::{Context, Result, refused};
use crate::index::Entry;

/// Unfinished files have names that start with this.
pub(crate) const SCRATCH_PREFIX: &str = ".alternant-tmp-";

/// What `repair` adds to the name of a file that it replaces.
pub(crate) const BACKUP_SUFFIX: &str = "damaged";

#[derive(Clone, Default)]
pub(crate) struct Hook(pub Option<Arc<dyn Fn() -> io::Result<()> + Send + Sync>>);

impl Hook {
    fn step<T>(&self, work: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
        self.0.as_ref().map_or(Ok(()), |hook| hook()).and_then(|()| work())
    }
}

/// A protected path, or the place of a copy: a name in an open folder.
pub(crate) struct Root {
    pub folder: Dir,
    pub name: OsString,
    pub path: PathBuf,
    pub hook: Hook,
    /// For entries whose content is read from another file: the names that lead down to that one.
    pub copies: HashMap<usize, Vec<OsString>>,
}

impl Root {
    pub fn open(path: &Path, hook: &Hook) -> Result<Self> {
        let path: PathBuf = if path.file_name().is_some() {
            path.components().collect()
        } else {
            path.canonicalize().trying("open", path)?
        };
        let (Some(parent), Some(name)) = (path.parent(), path.file_name()) else {
            return Err(refused(&path, "there is no place beside it for a recovery file"));
        };
        let parent = if parent.as_os_str().is_empty() { Path::new(".") } else { parent };
        let folder = Dir::open_ambient_dir(parent, cap_std::ambient_authority()).trying("open", parent)?;
        Ok(Self { folder, name: name.into(), path, hook: hook.clone(), copies: HashMap::new() })
    }

    /// The recovery file's name and path.
    pub fn recovery(&self) -> (OsString, PathBuf) {
        let name = [&self.name, OsStr::new(".alternant")].join(OsStr::new(""));
        (name.clone(), self.path.with_file_name(name))
    }

    pub fn path_of(&self, entries: &[Entry], index: usize) -> PathBuf {
        if index == 0 {
            self.path.clone()
        } else {
            self.path_of(entries, entries[index].parent).join(&entries[index].name)
        }
    }

    /// The folder that holds an entry, and the entry's name in it.
    pub fn find<'a>(&'a self, entries: &'a [Entry], index: usize) -> io::Result<(Dir, &'a OsStr)> {
        if index == 0 {
            return Ok((self.folder.try_clone()?, &self.name));
        }
        let (above, name) = self.find(entries, entries[index].parent)?;
        Ok((above.open_dir_nofollow(name)?, &entries[index].name))
    }

    pub fn metadata(&self, entries: &[Entry], index: usize) -> io::Result<Metadata> {
        self.find(entries, index).and_then(|(folder, name)| folder.symlink_metadata(name))
    }

    pub fn read(&self, entries: &[Entry], index: usize) -> io::Result<File> {
        let Some((name, folders)) = self.copies.get(&index).and_then(|names| names.split_last()) else {
            return self.find(entries, index).and_then(|(folder, name)| open_regular(&folder, name));
        };
        let top = self.folder.open_dir_nofollow(&self.name)?;
        open_regular(&folders.iter().try_fold(top, |above, name| above.open_dir_nofollow(name))?, name)
    }

    /// Gives whatever has this name a second one, `NAME.SUFFIX` or the next that is free and not `taken`.
    /// A regular file keeps its first name too, so that there is never a moment without it.
    pub fn keep(
        &self,
        folder: &Dir,
        name: &OsStr,
        suffix: &str,
        taken: impl Fn(&OsStr) -> bool,
    ) -> io::Result<OsString> {
        // The suffix must fit in the 255 bytes that most systems allow.
        let stem = if name.len() > 230 {
            name.to_string_lossy().chars().take(50).collect::<String>().into()
        } else {
            name.to_owned()
        };
        let numbered = |number: u64| {
            [
                stem.clone(),
                if number == 1 { format!(".{suffix}").into() } else { format!(".{suffix}.{number}").into() },
            ]
            .join(OsStr::new(""))
        };
        let backup = (1..)
            .map(numbered)
            .find(|backup| !taken(backup) && folder.symlink_metadata(backup).is_err())
            .unwrap_or_default();
        // Without hard links, as on FAT, it is moved.
        let regular = folder.symlink_metadata(name)?.is_file();
        self.hook.step(|| {
            if regular && folder.hard_link(name, folder, &backup).is_ok() {
                Ok(())
            } else {
                folder.rename(name, folder, &backup)
            }
        })?;
        Ok(backup)
    }

    pub fn make_folder(&self, folder: &Dir, name: &OsStr) -> io::Result<()> {
        self.hook.step(|| folder.create_dir(name)).and_then(|()| self.sync(folder))
    }

    /// Sets a folder's recorded permissions and time.
    pub fn finish_folder(&self, folder: &Dir, name: &OsStr, entry: &Entry) -> io::Result<()> {
        if cfg!(unix) {
            let file = folder.open_dir_nofollow(name)?.open(".")?.into_std();
            self.hook.step(|| {
                file.set_modified(time(entry.modified)).and_then(|()| set_mode(&file, entry.mode))
            })?;
        }
        Ok(())
    }

    /// Makes a folder's names durable, where the system can.
    pub fn sync(&self, folder: &Dir) -> io::Result<()> {
        let unsupported = |error: &io::Error| {
            cfg!(windows) || matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput)
        };
        self.hook
            .step(|| folder.open(".")?.sync_all())
            .or_else(|error| if unsupported(&error) { Ok(()) } else { Err(error) })
    }
}
