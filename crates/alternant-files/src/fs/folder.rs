//! An open folder.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cap_std::fs::Dir;

use super::{Access, Disk, File, Kind, Status, Time};

#[derive(Clone)]
pub(crate) struct Folder {
    pub(super) dir: Arc<Dir>,
    pub disk: Arc<Disk>,
    /// For messages.
    pub path: PathBuf,
}

impl Folder {
    /// Opens a path that the user gave, which may lead through links. The empty one is the working folder.
    pub fn at(path: &Path, disk: &Arc<Disk>) -> io::Result<Self> {
        let place = if path.as_os_str().is_empty() { Path::new(".") } else { path };
        let dir = Dir::open_ambient_dir(place, cap_std::ambient_authority())?;
        Ok(Self { dir: Arc::new(dir), disk: disk.clone(), path: path.into() })
    }

    /// Nothing if the name is not found. No other error means that.
    pub fn status(&self, name: &OsStr) -> io::Result<Option<Status>> {
        self.disk.unless_cancelled()?;
        self.status_regardless(name)
    }

    /// The same, even if the work is cancelled.
    pub(super) fn status_regardless(&self, name: &OsStr) -> io::Result<Option<Status>> {
        match self.disk.system.status(&self.dir, name) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            other => other.map(Some),
        }
    }

    pub fn names(&self) -> io::Result<Vec<OsString>> {
        let mut names = self.disk.system.names(&self.dir)?;
        names.sort();
        Ok(names)
    }

    pub fn enter(&self, name: &OsStr) -> io::Result<Self> {
        let dir = self.disk.system.enter(&self.dir, name)?;
        Ok(Self { dir: Arc::new(dir), disk: self.disk.clone(), path: self.path.join(name) })
    }

    pub(super) fn open(&self, name: &OsStr, access: Access) -> io::Result<File> {
        let file = self.disk.system.open(&self.dir, name, access)?;
        Ok(File { file, disk: self.disk.clone(), is_locked: false, path: self.path.join(name) })
    }

    pub fn open_regular(&self, name: &OsStr, access: Access) -> io::Result<File> {
        let file = self.open(name, access)?;
        match file.status()?.kind {
            Kind::File => Ok(file),
            _ => Err(io::Error::other("it is not a regular file")),
        }
    }

    /// Whether an open file still has this name.
    pub fn holds(&self, name: &OsStr, file: &File) -> io::Result<bool> {
        let Some(named) = self.status_regardless(name)? else { return Ok(false) };
        Ok(named.identity == file.status()?.identity)
    }

    pub fn make_folder(&self, name: &OsStr) -> io::Result<()> {
        self.disk.system.make_folder(&self.dir, name)
    }

    /// Replaces what has the new name.
    pub fn rename(&self, from: &OsStr, to: &OsStr) -> io::Result<()> {
        self.disk.system.rename(&self.dir, from, to)
    }

    pub(super) fn remove(&self, name: &OsStr, kind: Kind) -> io::Result<()> {
        self.disk.system.remove(&self.dir, name, kind)
    }

    /// The folder as a file, on the systems that allow it.
    fn as_file(&self) -> io::Result<Option<File>> {
        if !cfg!(unix) {
            return Ok(None);
        }
        let mut file = self.open(OsStr::new("."), Access::Read)?;
        file.path.clone_from(&self.path);
        Ok(Some(file))
    }

    /// Sets its permissions and perhaps its time, as far as the file system allows.
    pub fn set_attributes(&self, mode: u16, modified: Option<Time>) -> io::Result<()> {
        self.as_file()?.map_or(Ok(()), |file| file.set_attributes(mode, modified))
    }

    /// Makes its names durable, as far as the file system allows.
    pub fn sync(&self) -> io::Result<()> {
        let synced =
            self.as_file().and_then(|file| file.map_or(Ok(()), |file| self.disk.system.sync(&file.file)));
        let path = if self.path.as_os_str().is_empty() { Path::new(".") } else { &self.path };
        self.disk.tolerate(path, "sync folders", synced)
    }
}
