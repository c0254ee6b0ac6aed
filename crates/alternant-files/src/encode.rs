//! Computing the parity and writing the recovery file, for `protect` and for `repair`.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use alternant::Shards;
use rayon::prelude::*;

use crate::Options;
use crate::data::Cursor;
use crate::error::{Context, Result, refused};
use crate::frame::Frame;
use crate::fs::{Draft, File, Root, Stop};
use crate::geometry::{Band, checksum};
use crate::index::{Index, path_of};
use crate::layout::Layout;
use crate::listing::Listing;

pub(crate) const CHANGED: &str = "it changed or could not be read while it was being protected";

/// A recovery file being written.
pub(crate) struct Encoder {
    recovery: Root,
    draft: Draft,
    frame: Frame,
}

impl Encoder {
    /// It fails at once if the disk cannot hold a file of the size that this index calls for.
    pub fn new(root: &Root, index: &Index) -> Result<Self> {
        let recovery = root.recovery();
        let frame = Frame::new(index)
            .ok_or_else(|| refused(&root.path, "its names and checksums would take more than 256 MiB"))?;
        let draft = Draft::new(&recovery.folder, &recovery.name).trying("write", &recovery.path)?;
        draft.reserve(frame.file_bytes()).trying("write", &recovery.path)?;
        Ok(Self { recovery, draft, frame })
    }

    pub fn file_bytes(&self) -> u64 {
        self.frame.file_bytes()
    }

    /// Writes the parity, and returns the checksums of all blocks.
    pub fn write_parity(
        &self,
        listing: &Listing,
        index: &Index,
        layout: &Layout,
        options: &Options,
    ) -> Result<Vec<u64>> {
        let Self { recovery: Root { path, .. }, draft, frame } = self;
        let geometry = index.geometry;
        let shards = Shards::new(geometry.data_rows, geometry.parity_rows)
            .map_err(|error| refused(path, error.to_string()))?;
        let meter = options.meter("encoding", geometry.bytes(geometry.data_blocks()));
        let checksums: Vec<AtomicU64> = (0..geometry.blocks()).map(|_| AtomicU64::new(0)).collect();
        let scratch = || (Band::default(), Cursor::new(listing, &index.entries, layout));
        geometry.bands().into_par_iter().with_min_len(8).try_for_each_init(
            scratch,
            |(band, cursor), stripes| {
                let mut rows = band.rows(geometry.rows(), stripes.len() * geometry.block);
                let first_block = |row: usize| row * geometry.stripes + stripes.start;
                let note = |row: usize, bytes: &[u8]| {
                    bytes
                        .chunks(geometry.block)
                        .zip(&checksums[first_block(row)..])
                        .for_each(|(block, slot)| slot.store(checksum(block), Ordering::Relaxed))
                };
                let (data, parity) = rows.split_at_mut(geometry.data_rows);
                for (row, bytes) in data.iter_mut().enumerate() {
                    if let Some(position) = cursor.read(geometry.bytes(first_block(row)), bytes)? {
                        return Err(refused(&path_of(&listing.root.path, &index.entries, position), CHANGED));
                    }
                    note(row, bytes);
                }
                shards.encode(data, parity).expect("the rows have one length");
                for (row, bytes) in parity.iter().enumerate() {
                    note(geometry.data_rows + row, bytes);
                    frame
                        .write_parity(geometry.bytes(first_block(row)), bytes, |offset, bytes| {
                            draft.write_at(offset, bytes)
                        })
                        .trying("write", path)?;
                }
                meter(data.len() * data[0].len())
            },
        )?;
        Ok(checksums.into_iter().map(AtomicU64::into_inner).collect())
    }

    /// Writes the rest, and makes it durable.
    pub fn write_index(&self, index: &Index) -> Result<()> {
        // Parity reveals data, so the recovery file is no more readable than any file that it protects.
        let mode = index.entries.iter().fold(0o644, |mode, entry| mode & (entry.mode | 0o600));
        let written = self.frame.write_index(index, |offset, bytes| self.draft.write_at(offset, bytes));
        written.and_then(|()| self.draft.finish(mode, None)).trying("write", &self.recovery.path)
    }

    /// Puts it in place in one step. It replaces nothing but `earlier`, the recovery file that this run has read.
    pub fn publish(mut self, earlier: Option<Arc<File>>) -> Result<()> {
        let Root { folder, name, path } = &self.recovery;
        let is_as_expected = match &earlier {
            Some(file) => folder.holds(name, file),
            None => folder.status(name).map(|status| status.is_none()),
        };
        if !is_as_expected.trying("write", path)? {
            return Err(Stop::Busy.into()).trying("write", path);
        }
        let mut published = self.draft.publish(name);
        // SMB replaces no file that is open. Elsewhere it stays open, for its lock.
        if published.is_err() && earlier.is_some() {
            drop(earlier);
            published = self.draft.publish(name);
        }
        published.and_then(|()| folder.sync()).trying("write", path)
    }
}
