//! New files, which take their name only once they are whole.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::sync::atomic::{AtomicU64, Ordering};

use cap_std::fs::{Dir, OpenOptions};

use super::system::{set_mode, time, write_some};
use super::{Hook, SCRATCH_PREFIX};

/// After each run of this many bytes, the system is asked to start writing, and to drop from its cache
/// what it has written. The disk then works alongside, and the data still to be read is not pushed out.
const WRITE_BEHIND: u64 = 1 << 24;

/// A file being written. Unless it is published, it disappears.
pub(crate) struct Draft<'a> {
    pub file: File,
    folder: &'a Dir,
    scratch: String,
    hook: &'a Hook,
    written: AtomicU64,
}

impl<'a> Draft<'a> {
    /// Starts a file that will get this name. Its own name follows from that, so the next run clears
    /// away what a killed one left.
    pub fn new(hook: &'a Hook, folder: &'a Dir, name: &OsStr) -> io::Result<Self> {
        let scratch = format!("{SCRATCH_PREFIX}{:08x}", crc32fast::hash(name.as_encoded_bytes()));
        hook.step(|| folder.remove_file(&scratch))
            .or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })?;
        let mut options = OpenOptions::new();
        #[cfg(unix)]
        cap_std::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let file = hook
            .step(|| folder.open_with(&scratch, options.read(true).write(true).create_new(true)))?
            .into_std();
        Ok(Self { file, folder, scratch, hook, written: AtomicU64::new(0) })
    }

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

    /// Takes its name away, so that not even a kill can leave it behind.
    pub fn unlink(&self) -> io::Result<()> {
        self.hook.step(|| self.folder.remove_file(&self.scratch))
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
