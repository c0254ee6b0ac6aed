//! Models of file systems, laid over the real one.
//!
//! The habits of FAT32 and exFAT are those of their formats. The locks of SMB and NFS follow flock(2), and
//! SMB's refusal to replace an open file follows MS-FSCC, FileRenameInformation. Where servers and drivers
//! differ, the model takes the harsher side.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, RawFd};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use cap_std::fs::Dir;
use rustix::io::Errno;

use crate::Options;
use crate::fs::{Access, Kind, Lock, Native, Status, System, Time};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Locks {
    Advisory,
    /// An exclusive lock also keeps others from reading.
    Mandatory,
    /// An exclusive lock needs a file that is open for writing.
    ForWriters,
    Refused,
    /// They are granted, and no other machine sees them.
    Unseen,
}

#[derive(Clone, Copy)]
pub struct Habits {
    /// Times are rounded down to this many nanoseconds.
    pub time_step: u64,
    pub sets_times: bool,
    pub sets_modes: bool,
    pub syncs_folders: bool,
    pub has_hard_links: bool,
    pub has_sparse_files: bool,
    /// Letter case is ignored, and control characters and `"*:<>?\|` are refused.
    pub has_windows_names: bool,
    pub largest_file: u64,
    pub locks: Locks,
    pub replaces_open_files: bool,
    /// Whether a write to a full disk seems to succeed, and only the sync fails.
    pub fails_late: bool,
    /// The bytes that one run can write.
    pub room: u64,
}

pub const EXT4: Habits = Habits {
    time_step: 1,
    sets_times: true,
    sets_modes: true,
    syncs_folders: true,
    has_hard_links: true,
    has_sparse_files: true,
    has_windows_names: false,
    largest_file: 1 << 44,
    locks: Locks::Advisory,
    replaces_open_files: true,
    fails_late: false,
    room: u64::MAX,
};

pub const EXFAT: Habits = Habits {
    time_step: 10_000_000,
    sets_modes: false,
    has_hard_links: false,
    has_sparse_files: false,
    has_windows_names: true,
    ..EXT4
};

pub const FAT32: Habits = Habits { time_step: 2_000_000_000, largest_file: u32::MAX as u64, ..EXFAT };

pub const SMB: Habits = Habits {
    time_step: 100,
    sets_times: false,
    syncs_folders: false,
    locks: Locks::Mandatory,
    replaces_open_files: false,
    ..EXFAT
};

pub const NFS: Habits =
    Habits { has_sparse_files: false, locks: Locks::ForWriters, fails_late: true, ..EXT4 };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Status,
    List,
    Enter,
    Open,
    Read,
    /// Asking whether the disk is still there.
    Reach,
    Create,
    Write,
    SetAttribute,
    Sync,
    Rename,
    Link,
    Remove,
}

impl Step {
    pub fn changes_something(self) -> bool {
        !matches!(self, Self::Status | Self::List | Self::Enter | Self::Open | Self::Read | Self::Reach)
    }
}

/// A step that is about to be taken.
pub struct Call<'a> {
    pub step: Step,
    /// The name of the file, or the one that it is to get.
    pub name: &'a OsStr,
    /// Where a read starts.
    pub offset: u64,
}

type Interceptor = Box<dyn Fn(&Call<'_>) -> Result<(), Errno> + Send + Sync>;

impl Habits {
    pub fn options(self) -> Options {
        self.intercepting(|_| Ok(()))
    }

    /// Options under which each step asks this function first.
    pub fn intercepting(
        self,
        ask: impl Fn(&Call<'_>) -> Result<(), Errno> + Send + Sync + 'static,
    ) -> Options {
        let mut options = Options::new();
        options.system = Some(Arc::new(Model { habits: self, ask: Box::new(ask), used: AtomicU64::new(0) }));
        options
    }

    pub fn rounded(self, time: SystemTime) -> SystemTime {
        let nanoseconds = time.duration_since(UNIX_EPOCH).unwrap().as_nanos() as u64;
        UNIX_EPOCH + Duration::from_nanos(nanoseconds - nanoseconds % self.time_step)
    }
}

#[derive(Clone)]
struct Opened {
    name: OsString,
    identity: Option<(u64, u64)>,
    is_writable: bool,
    is_exclusive: bool,
    /// Whether it holds writes that a power cut would lose.
    is_dirty: bool,
    has_lost_a_write: bool,
}

/// The files that are open in any run.
static OPEN: Mutex<BTreeMap<RawFd, Opened>> = Mutex::new(BTreeMap::new());

fn opened<T>(file: &File, look: impl FnOnce(&mut Opened) -> T) -> T {
    look(OPEN.lock().unwrap().get_mut(&file.as_raw_fd()).unwrap())
}

fn is_open(identity: Option<(u64, u64)>, such_that: impl Fn(RawFd, &Opened) -> bool) -> bool {
    OPEN.lock().unwrap().iter().any(|(&number, open)| open.identity == identity && such_that(number, open))
}

fn refuse_unless(condition: bool, error: Errno) -> io::Result<()> {
    if condition { Ok(()) } else { Err(error.into()) }
}

struct Model {
    habits: Habits,
    ask: Interceptor,
    used: AtomicU64,
}

impl Model {
    /// Asks about a step, and returns the name as it is spelled on the disk.
    fn step(&self, step: Step, folder: &Dir, name: &OsStr) -> io::Result<OsString> {
        (self.ask)(&Call { step, name, offset: 0 })?;
        if self.habits.has_windows_names && step.changes_something() {
            let is_allowed = |byte: &u8| *byte >= b' ' && !br#""*:<>?\|"#.contains(byte);
            refuse_unless(name.as_encoded_bytes().iter().all(is_allowed), Errno::INVAL)?;
        }
        self.spelled(folder, name)
    }

    fn spelled(&self, folder: &Dir, name: &OsStr) -> io::Result<OsString> {
        if !self.habits.has_windows_names || folder.symlink_metadata(name).is_ok() {
            return Ok(name.into());
        }
        let lower = |name: &OsStr| name.to_string_lossy().to_lowercase();
        Ok(Native.names(folder)?.into_iter().find(|other| lower(other) == lower(name)).unwrap_or(name.into()))
    }

    fn step_in(&self, step: Step, file: &File, offset: u64) -> io::Result<()> {
        let name = opened(file, |open| open.name.clone());
        Ok((self.ask)(&Call { step, name: &name, offset })?)
    }

    fn seen(&self, mut status: Status) -> Status {
        status.modified = self.habits.rounded(status.modified.into()).into();
        status.mode = if self.habits.sets_modes { status.mode } else { 0o755 };
        status
    }

    /// Takes the room for a file to reach this size by a write of this length. False if the write is to be lost.
    fn allocate(&self, file: &File, size: u64, length: u64) -> io::Result<bool> {
        refuse_unless(size <= self.habits.largest_file, Errno::FBIG)?;
        let growth = size.saturating_sub(file.metadata()?.len());
        let needed = if self.habits.has_sparse_files { length } else { growth };
        let fits = self.used.fetch_add(needed, Ordering::SeqCst) + needed <= self.habits.room;
        refuse_unless(fits || self.habits.fails_late, Errno::NOSPC)?;
        opened(file, |open| {
            open.is_dirty = true;
            open.has_lost_a_write |= !fits;
        });
        Ok(fits)
    }
}

impl System for Model {
    fn status(&self, folder: &Dir, name: &OsStr) -> io::Result<Status> {
        Ok(self.seen(Native.status(folder, &self.step(Step::Status, folder, name)?)?))
    }

    fn names(&self, folder: &Dir) -> io::Result<Vec<OsString>> {
        self.step(Step::List, folder, OsStr::new("."))?;
        Native.names(folder)
    }

    fn enter(&self, folder: &Dir, name: &OsStr) -> io::Result<Dir> {
        Native.enter(folder, &self.step(Step::Enter, folder, name)?)
    }

    fn open(&self, folder: &Dir, name: &OsStr, access: Access) -> io::Result<File> {
        let name =
            self.step(if access == Access::Create { Step::Create } else { Step::Open }, folder, name)?;
        let file = Native.open(folder, &name, access)?;
        let open = Opened {
            name,
            identity: Native.status_of(&file)?.identity,
            is_writable: access != Access::Read,
            is_exclusive: false,
            is_dirty: false,
            has_lost_a_write: false,
        };
        OPEN.lock().unwrap().insert(file.as_raw_fd(), open);
        Ok(file)
    }

    fn make_folder(&self, folder: &Dir, name: &OsStr) -> io::Result<()> {
        Native.make_folder(folder, &self.step(Step::Create, folder, name)?)
    }

    fn rename(&self, folder: &Dir, from: &OsStr, to: &OsStr) -> io::Result<()> {
        let to = self.step(Step::Rename, folder, to)?;
        let from = self.spelled(folder, from)?;
        let identity = Native.status(folder, &from)?.identity;
        assert!(!is_open(identity, |_, open| open.is_dirty), "{to:?} got its name before it was durable");
        if let (Ok(target), false) = (Native.status(folder, &to), self.habits.replaces_open_files) {
            refuse_unless(!is_open(target.identity, |_, _| true), Errno::ACCESS)?;
        }
        Native.rename(folder, &from, &to)
    }

    fn link(&self, folder: &Dir, from: &OsStr, to: &OsStr) -> io::Result<()> {
        refuse_unless(self.habits.has_hard_links, Errno::PERM)?;
        Native.link(folder, from, &self.step(Step::Link, folder, to)?)
    }

    fn remove(&self, folder: &Dir, name: &OsStr, kind: Kind) -> io::Result<()> {
        Native.remove(folder, &self.step(Step::Remove, folder, name)?, kind)
    }

    fn status_of(&self, file: &File) -> io::Result<Status> {
        Ok(self.seen(Native.status_of(file)?))
    }

    fn read(&self, file: &File, offset: u64, bytes: &mut [u8]) -> io::Result<usize> {
        self.step_in(Step::Read, file, offset)?;
        if self.habits.locks == Locks::Mandatory {
            let identity = opened(file, |open| open.identity);
            let is_locked = is_open(identity, |number, open| open.is_exclusive && number != file.as_raw_fd());
            refuse_unless(!is_locked, Errno::ACCESS)?;
        }
        Native.read(file, offset, bytes)
    }

    fn write(&self, file: &File, offset: u64, bytes: &[u8]) -> io::Result<usize> {
        self.step_in(Step::Write, file, offset)?;
        let length = bytes.len() as u64;
        if self.allocate(file, offset + length, length)? {
            Native.write(file, offset, bytes)
        } else {
            Ok(bytes.len())
        }
    }

    fn resize(&self, file: &File, size: u64) -> io::Result<()> {
        self.step_in(Step::Write, file, 0)?;
        self.allocate(file, size, 0)?;
        Native.resize(file, size)
    }

    fn set_time(&self, file: &File, time: Time) -> io::Result<()> {
        self.step_in(Step::SetAttribute, file, 0)?;
        refuse_unless(self.habits.sets_times, Errno::PERM)?;
        Native.set_time(file, self.habits.rounded(time.into()).into())
    }

    fn set_mode(&self, file: &File, mode: u16) -> io::Result<()> {
        self.step_in(Step::SetAttribute, file, 0)?;
        refuse_unless(self.habits.sets_modes, Errno::PERM)?;
        Native.set_mode(file, mode)
    }

    fn sync(&self, file: &File) -> io::Result<()> {
        self.step_in(Step::Sync, file, 0)?;
        refuse_unless(self.habits.syncs_folders || !file.metadata()?.is_dir(), Errno::INVAL)?;
        refuse_unless(!opened(file, |open| open.has_lost_a_write), Errno::NOSPC)?;
        opened(file, |open| open.is_dirty = false);
        Ok(())
    }

    fn lock(&self, file: &File, lock: Lock) -> io::Result<bool> {
        match self.habits.locks {
            Locks::Refused => return Err(Errno::NOLCK.into()),
            Locks::Unseen => return Ok(true),
            Locks::ForWriters if lock == Lock::Exclusive => {
                refuse_unless(opened(file, |open| open.is_writable), Errno::BADF)?;
            }
            _ => {}
        }
        let is_granted = Native.lock(file, lock)?;
        opened(file, |open| open.is_exclusive = is_granted && lock == Lock::Exclusive);
        Ok(is_granted)
    }

    fn release(&self, file: &File, is_locked: bool) {
        OPEN.lock().unwrap().remove(&file.as_raw_fd());
        Native.release(file, is_locked);
    }

    fn is_reachable(&self, file: &File) -> bool {
        self.step_in(Step::Reach, file, 0).is_ok() && Native.is_reachable(file)
    }
}
