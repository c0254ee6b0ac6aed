//! The first reading of a word, a slab at a time, and what is kept of it for the second.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

use anyhow::{Context, Result, anyhow};

use super::Job;
use super::grid::Grid;
use crate::io::{Spool, Stored};
use crate::progress::Progress;

/// A word or a message on its way through both readings.
pub struct Block {
    pub stored: Stored,
    pub grid: Grid,
    /// The rows of the grid that the input holds.
    pub rows: usize,
}

/// What a worker has to say about each strip of a slab.
#[derive(Default)]
pub struct Notes {
    pub bytes: Vec<u8>,
    ends: Vec<u32>,
}

impl Notes {
    /// Ends the note on one row's strip, and starts that on the next.
    pub fn end_row(&mut self) {
        self.ends.push(self.bytes.len() as u32);
    }
}

/// Takes a slab's index and its bytes, and makes a note for each row. False if the word is lost.
pub type SlabWorker<'a> = Box<dyn FnMut(usize, &mut [u8], &mut Notes) -> Result<bool> + 'a>;

/// What is kept of a slab.
struct Record {
    /// The CRC of each strip as it was read.
    sums: Vec<u32>,
    /// Where its notes start in the spool, and from there, where each ends.
    start: u64,
    ends: Vec<u32>,
}

pub struct Survey {
    records: Vec<Record>,
    notes: Spool,
}

/// What the threads of a survey share.
struct Shared<'a> {
    block: &'a Block,
    progress: &'a Progress,
    next_slab: AtomicUsize,
    is_stopped: AtomicBool,
    records: Vec<OnceLock<Record>>,
    notes: Mutex<Spool>,
}

impl Survey {
    /// Gives each slab to a worker. Nothing if one of them finds the word lost.
    pub fn take<'a>(
        job: &Job,
        block: &Block,
        progress: &Progress,
        new_worker: &(dyn Fn() -> SlabWorker<'a> + Sync),
    ) -> Result<Option<Self>> {
        let shared = Shared {
            block,
            progress,
            next_slab: AtomicUsize::new(0),
            is_stopped: AtomicBool::new(false),
            records: (0..block.grid.slabs()).map(|_| OnceLock::new()).collect(),
            notes: Mutex::new(Spool::new(job.sizes.spool)),
        };
        let work = || {
            let result = shared.work(new_worker());
            // The others finish the slabs that they have.
            shared.is_stopped.store(true, Relaxed);
            result
        };
        std::thread::scope(|scope| {
            let threads: Vec<_> =
                (0..job.threads).map(|_| std::thread::Builder::new().spawn_scoped(scope, work)).collect();
            threads.into_iter().try_for_each(|thread| {
                thread.context("cannot start a thread")?.join().map_err(|_| anyhow!("an internal fault"))?
            })
        })?;
        let notes = shared.notes.into_inner().unwrap_or_else(PoisonError::into_inner);
        let records: Option<Vec<Record>> = shared.records.into_iter().map(OnceLock::into_inner).collect();
        Ok(records.map(|records| Self { records, notes }))
    }

    /// Reads a strip again. The notes hold only for what was read before, and a failing disk may give other bytes.
    pub fn reread(&self, block: &Block, row: usize, slab: usize, strip: &mut [u8]) -> Result<()> {
        let place = block.grid.strip(row, slab).start;
        block.stored.read(place, strip)?;
        if crc32fast::hash(strip) != self.records[slab].sums[row] {
            return Err(block.stored.changed(place));
        }
        Ok(())
    }

    /// The bytes of all notes.
    pub fn noted(&self) -> u64 {
        self.notes.length()
    }

    /// Replaces `note` with that on a strip.
    pub fn note(&self, row: usize, slab: usize, note: &mut Vec<u8>) -> Result<()> {
        let Record { start, ends, .. } = &self.records[slab];
        let skipped = ends[..row].last().copied().unwrap_or(0);
        note.resize((ends[row] - skipped) as usize, 0);
        self.notes.read(start + u64::from(skipped), note).context("cannot read a temporary file")
    }
}

impl Shared<'_> {
    /// Returns when no slab is left, or the word is lost.
    fn work(&self, mut worker: SlabWorker<'_>) -> Result<()> {
        let mut bytes = Vec::new();
        let mut notes = Notes::default();
        while !self.is_stopped.load(Relaxed) {
            let slab = self.next_slab.fetch_add(1, Relaxed);
            let Some(record) = self.records.get(slab) else { break };
            let sums = self.read(slab, &mut bytes)?;
            notes.bytes.clear();
            if !worker(slab, &mut bytes, &mut notes)? {
                break;
            }
            let mut spool = self.notes.lock().unwrap_or_else(PoisonError::into_inner);
            record.get_or_init(|| Record {
                sums,
                start: spool.length(),
                ends: std::mem::take(&mut notes.ends),
            });
            spool.push(&notes.bytes);

            let length = self.block.stored.length as u64;
            self.progress.show("reading", length * slab as u64 / self.records.len() as u64, Some(length));
        }
        Ok(())
    }

    /// Replaces `bytes` with a slab's, and gives the CRC of each strip.
    fn read(&self, slab: usize, bytes: &mut Vec<u8>) -> Result<Vec<u32>> {
        let Block { stored, grid, rows } = self.block;
        let strips = (0..*rows).map(|row| grid.strip(row, slab));
        bytes.resize(strips.clone().map(|strip| strip.len()).sum(), 0);
        let mut sums = Vec::with_capacity(*rows);
        let mut filled = 0;
        for strip in strips {
            let part = &mut bytes[filled..][..strip.len()];
            stored.read(strip.start, part)?;
            sums.push(crc32fast::hash(part));
            filled += strip.len();
        }
        Ok(sums)
    }
}
