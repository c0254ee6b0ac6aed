//! Writing a word from its strips.

use anyhow::Result;

use crate::io::Sink;

/// The bytes to write at once: enough to hide the system calls, and few enough to stay in cache.
pub const CHUNK: usize = 1 << 18;

pub struct Writer<'a> {
    sink: &'a mut Sink,
    /// Its first `filled` bytes wait to be written.
    room: Vec<u8>,
    filled: usize,
    written: u64,
    total: u64,
}

impl<'a> Writer<'a> {
    /// For this many bytes in all.
    pub fn new(sink: &'a mut Sink, total: usize) -> Self {
        Self { sink, room: Vec::new(), filled: 0, written: 0, total: total as u64 }
    }

    /// Writes `length` bytes, which `fill` provides. It is not asked once the output's reader has gone.
    pub fn put(&mut self, length: usize, fill: impl FnOnce(&mut [u8]) -> Result<()>) -> Result<()> {
        if self.sink.out.is_closed() {
            return Ok(());
        }
        let end = self.filled + length;
        self.room.resize(self.room.len().max(end), 0);
        fill(&mut self.room[self.filled..end])?;
        self.filled = end;
        if end >= CHUNK { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<()> {
        self.sink.out.write(&self.room[..self.filled])?;
        self.written += std::mem::take(&mut self.filled) as u64;
        self.sink.progress.show("writing", self.written, Some(self.total));
        Ok(())
    }
}
