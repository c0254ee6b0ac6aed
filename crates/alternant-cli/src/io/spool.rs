//! Bytes that are put aside, to be read again in any order.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

/// It keeps few bytes in memory, and many in a temporary file. What that file cannot take stays in memory too.
pub struct Spool {
    /// The bytes that memory holds before they are moved to the file, or nothing once the file has refused some.
    room: Option<usize>,
    file: Option<File>,
    /// The first bytes are this many of the file, and the rest are `recent`.
    filed: u64,
    recent: Vec<u8>,
}

impl Spool {
    pub fn new(room: usize) -> Self {
        Self { room: Some(room), file: None, filed: 0, recent: Vec::new() }
    }

    pub fn length(&self) -> u64 {
        self.filed + self.recent.len() as u64
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.recent.extend_from_slice(bytes);
        if self.room.is_some_and(|room| self.recent.len() > room) && self.move_to_file().is_err() {
            self.room = None;
        }
    }

    fn move_to_file(&mut self) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            None => self.file.insert(tempfile::tempfile()?),
        };
        file.seek(SeekFrom::Start(self.filed))?;
        file.write_all(&self.recent)?;
        self.filed = self.length();
        self.recent.clear();
        Ok(())
    }

    /// The bytes must have been pushed.
    pub fn read(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let filed = self.filed.saturating_sub(offset).min(buffer.len() as u64);
        let (early, late) = buffer.split_at_mut(filed as usize);
        let skipped = offset.saturating_sub(self.filed) as usize;
        late.copy_from_slice(&self.recent[skipped..][..late.len()]);
        self.file.as_ref().map_or(Ok(()), |file| read_at(file, offset, early))
    }
}

/// Fills the buffer from a place in a file, while other threads do the same. It may move the file's cursor.
#[cfg(unix)]
pub(super) fn read_at(file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, buffer, offset)
}

#[cfg(not(unix))]
pub(super) fn read_at(mut file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
    static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = TURN.lock();
    file.seek(SeekFrom::Start(offset))?;
    io::Read::read_exact(&mut file, buffer)
}
