//! All that touches the file system.
//!
//! Every name opens beneath a handle to its folder, and no link is followed. Each step that changes
//! something asks the hook first, which is how tests make it fail.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use cap_fs_ext::{DirExt, FollowSymlinks, OpenOptionsFollowExt, OpenOptionsSyncExt};
use cap_std::fs::{Dir, Metadata, OpenOptions};

use crate::error::{Context, Result, refused};
use crate::index::Entry;

/// Unfinished files have names that start with this.
pub(crate) const SCRATCH_PREFIX: &str = ".alternant-tmp-";
const SECTOR: usize = 4096;
/// After each run of this many bytes, the system is asked to start writing, and to drop from its cache
/// what it has written. The disk then works alongside, and the data still to be read is not pushed out.
const WRITE_BEHIND: u64 = 1 << 24;

#[derive(Clone, Default)]
pub(crate) struct Hook(pub Option<Arc<dyn Fn() -> io::Result<()> + Send + Sync>>);

impl Hook {
    fn step<T>(&self, work: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
        self.0.as_ref().map_or(Ok(()), |hook| hook()).and_then(|()| work())
    }
}

fn read_some(file: &File, offset: u64, bytes: &mut [u8]) -> io::Result<usize> {
    #[cfg(unix)]
    return std::os::unix::fs::FileExt::read_at(file, bytes, offset);
    #[cfg(windows)]
    return std::os::windows::fs::FileExt::seek_read(file, bytes, offset);
}

fn write_some(file: &File, offset: u64, bytes: &[u8]) -> io::Result<usize> {
    #[cfg(unix)]
    return std::os::unix::fs::FileExt::write_at(file, bytes, offset);
    #[cfg(windows)]
    return std::os::windows::fs::FileExt::seek_write(file, bytes, offset);
}

/// Reads with zeros for whatever lies outside the file or in a bad sector, and says whether nothing did.
pub(crate) fn read_at(file: &File, offset: i64, bytes: &mut [u8]) -> bool {
    let mut done = bytes.len().min(offset.min(0).unsigned_abs() as usize);
    let mut whole = done == 0;
    bytes[..done].fill(0);
    while done < bytes.len() {
        let position = (offset + done as i64) as u64;
        let skipped = match read_some(file, position, &mut bytes[done..]) {
            Ok(0) => bytes.len() - done,
            Ok(count) => {
                done += count;
                continue;
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(_) => (SECTOR - position as usize % SECTOR).min(bytes.len() - done),
        };
        bytes[done..done + skipped].fill(0);
        (done, whole) = (done + skipped, false);
    }
    whole
}

pub(crate) fn modified(metadata: &Metadata) -> (i64, u32) {
    match metadata.modified().map(|time| time.into_std().duration_since(UNIX_EPOCH)) {
        Ok(Ok(after)) => (after.as_secs() as i64, after.subsec_nanos()),
        Ok(Err(before)) => (-(before.duration().as_secs() as i64), 0),
        Err(_) => (0, 0),
    }
}

pub(crate) fn mode(metadata: &Metadata) -> u16 {
    #[cfg(unix)]
    return cap_std::fs::MetadataExt::mode(metadata) as u16 & 0o777;
    #[cfg(not(unix))]
    return if metadata.permissions().readonly() { 0o555 } else { 0o755 };
}

fn set_mode(file: &File, mode: u16) -> io::Result<()> {
    #[cfg(unix)]
    let permissions = std::os::unix::fs::PermissionsExt::from_mode(mode.into());
    #[cfg(not(unix))]
    let permissions = file
        .metadata()
        .map(|metadata| metadata.permissions())
        .map(|mut permissions| (permissions.set_readonly(mode & 0o200 == 0), permissions).1)?;
    // Some file systems, such as FAT, keep no permissions.
    file.set_permissions(permissions).or_else(|error| {
        if matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::PermissionDenied) {
            Ok(())
        } else {
            Err(error)
        }
    })
}

fn time((seconds, nanoseconds): (i64, u32)) -> SystemTime {
    let whole = Duration::from_secs(seconds.unsigned_abs());
    let time = if seconds < 0 { UNIX_EPOCH.checked_sub(whole) } else { UNIX_EPOCH.checked_add(whole) };
    time.and_then(|time| time.checked_add(Duration::from_nanos(nanoseconds.into()))).unwrap_or(UNIX_EPOCH)
}

/// A protected path, or the place of a copy: a name in an open folder.
pub(crate) struct Root {
    pub folder: Dir,
    pub name: OsString,
    pub path: PathBuf,
    pub hook: Hook,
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
        Ok(Self { folder, name: name.into(), path, hook: hook.clone() })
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
        self.find(entries, index).and_then(|(folder, name)| open_regular(&folder, name))
    }

    /// Starts a file that will get this name. Its own name follows from that, so the next run clears
    /// away what a killed one left.
    pub fn draft<'a>(&'a self, folder: &'a Dir, name: &OsStr) -> io::Result<Draft<'a>> {
        let scratch = format!("{SCRATCH_PREFIX}{:08x}", crc32fast::hash(name.as_encoded_bytes()));
        self.hook
            .step(|| folder.remove_file(&scratch))
            .or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })?;
        let mut options = OpenOptions::new();
        #[cfg(unix)]
        cap_std::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let file = self
            .hook
            .step(|| folder.open_with(&scratch, options.read(true).write(true).create_new(true)))?
            .into_std();
        Ok(Draft { file, folder, scratch, hook: &self.hook, written: AtomicU64::new(0) })
    }

    /// Gives whatever has this name a second one, `NAME.damaged` or the next that is free and not `taken`.
    /// A regular file keeps its first name too, so that there is never a moment without it.
    pub fn keep(&self, folder: &Dir, name: &OsStr, taken: impl Fn(&OsStr) -> bool) -> io::Result<OsString> {
        // The suffix must fit in the 255 bytes that most systems allow.
        let stem = if name.len() > 230 {
            name.to_string_lossy().chars().take(50).collect::<String>().into()
        } else {
            name.to_owned()
        };
        let numbered = |number: u64| {
            [stem.clone(), if number == 1 { ".damaged".into() } else { format!(".damaged.{number}").into() }]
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

/// Opens for reading without following a link or waiting on a pipe.
pub(crate) fn open_regular(folder: &Dir, name: &OsStr) -> io::Result<File> {
    let file = folder
        .open_with(name, OpenOptions::new().read(true).follow(FollowSymlinks::No).nonblock(true))?
        .into_std();
    if file.metadata()?.is_file() { Ok(file) } else { Err(io::Error::other("it is not a regular file")) }
}

/// A file being written. Unless it is published, it disappears.
pub(crate) struct Draft<'a> {
    pub file: File,
    folder: &'a Dir,
    scratch: String,
    hook: &'a Hook,
    written: AtomicU64,
}

impl Draft<'_> {
    /// Writes bytes that will not be read again soon.
    pub fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let length = bytes.len() as u64;
        if self.written.fetch_add(length, Ordering::Relaxed) % WRITE_BEHIND + length >= WRITE_BEHIND {
            // It is only advice, so a refusal does no harm.
            #[cfg(target_os = "linux")]
            let _ = rustix::fs::fadvise(&self.file, 0, None, rustix::fs::Advice::DontNeed);
        }
        self.write_cached(offset, bytes)
    }

    pub fn write_cached(&self, mut offset: u64, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            match self.hook.step(|| write_some(&self.file, offset, bytes)) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(count) => (offset, bytes) = (offset + count as u64, &bytes[count..]),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Sets the permissions and perhaps the time, and makes the content durable.
    pub fn finish(&self, mode: u16, modified: Option<(i64, u32)>) -> io::Result<()> {
        self.hook.step(|| {
            modified
                .map_or(Ok(()), |modified| self.file.set_modified(time(modified)))
                .and_then(|()| set_mode(&self.file, mode))
        })?;
        self.hook.step(|| self.file.sync_all())
    }

    /// Gives it its name in one step, replacing what had that name.
    pub fn publish(self, name: &OsStr) -> io::Result<()> {
        self.hook.step(|| self.folder.rename(&self.scratch, self.folder, name))
    }
}

impl Drop for Draft<'_> {
    fn drop(&mut self) {
        // Once published there is nothing to remove, and after a failure there is an error to report already.
        let _ = self.hook.step(|| self.folder.remove_file(&self.scratch));
    }
}
