//! Reading, writing, permissions and times, alike on every system.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use cap_fs_ext::{FollowSymlinks, OpenOptionsFollowExt, OpenOptionsSyncExt};
use cap_std::fs::{Dir, Metadata, OpenOptions};

const SECTOR: usize = 4096;

fn read_some(file: &File, offset: u64, bytes: &mut [u8]) -> io::Result<usize> {
    #[cfg(unix)]
    return std::os::unix::fs::FileExt::read_at(file, bytes, offset);
    #[cfg(windows)]
    return std::os::windows::fs::FileExt::seek_read(file, bytes, offset);
}

pub(super) fn write_some(file: &File, offset: u64, bytes: &[u8]) -> io::Result<usize> {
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

pub(super) fn set_mode(file: &File, mode: u16) -> io::Result<()> {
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

pub(super) fn time((seconds, nanoseconds): (i64, u32)) -> SystemTime {
    let whole = Duration::from_secs(seconds.unsigned_abs());
    let time = if seconds < 0 { UNIX_EPOCH.checked_sub(whole) } else { UNIX_EPOCH.checked_add(whole) };
    time.and_then(|time| time.checked_add(Duration::from_nanos(nanoseconds.into()))).unwrap_or(UNIX_EPOCH)
}

/// Opens for reading without following a link or waiting on a pipe.
pub(crate) fn open_regular(folder: &Dir, name: &OsStr) -> io::Result<File> {
    let file = folder
        .open_with(name, OpenOptions::new().read(true).follow(FollowSymlinks::No).nonblock(true))?
        .into_std();
    if file.metadata()?.is_file() { Ok(file) } else { Err(io::Error::other("it is not a regular file")) }
}
