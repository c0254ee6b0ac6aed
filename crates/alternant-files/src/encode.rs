//! Computing the parity and writing the recovery file, for `protect` and for `repair`.

use std::sync::atomic::{AtomicU64, Ordering};

use alternant::Shards;
use rayon::prelude::*;

use crate::Options;
use crate::data::{Cursor, Shifts};
use crate::error::{Context, Result, refused};
use crate::frame::Frame;
use crate::fs::{Draft, Root};
use crate::geometry::{Band, checksum};
use crate::index::Index;

pub(crate) const CHANGED: &str = "it changed or could not be read while it was being protected";

/// Computes the parity and the checksums, and if `approve` agrees, given the earlier checksums, puts the
/// recovery file in place in one step. Returns its size.
pub(crate) fn write(
    root: &Root,
    index: &mut Index,
    options: &Options,
    approve: impl FnOnce(&Index, &[u64]) -> Result<()>,
) -> Result<u64> {
    let geometry = index.geometry;
    let (name, path) = root.recovery();
    let shifts = Shifts::new();
    let frame = Frame::new(index)
        .ok_or_else(|| refused(&root.path, "its names and checksums would take more than 256 MiB"))?;
    let shards = Shards::new(geometry.data_rows, geometry.parity_rows)
        .map_err(|error| refused(&root.path, error.to_string()))?;
    let draft = Draft::new(&root.hook, &root.folder, &name).trying("write", &path)?;
    let meter = options.meter("encoding", geometry.bytes(geometry.data_blocks()));
    let checksums: Vec<AtomicU64> = (0..geometry.blocks()).map(|_| AtomicU64::new(0)).collect();
    let scratch = || (Band::default(), Cursor::new(root, &index.entries, &shifts));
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
                cursor
                    .read(geometry.bytes(first_block(row)), bytes)
                    .map_or(Ok(()), |entry| Err(refused(&root.path_of(&index.entries, entry), CHANGED)))?;
                note(row, bytes);
            }
            shards.encode(data, parity).expect("the rows have one length");
            for (row, bytes) in parity.iter().enumerate() {
                note(geometry.data_rows + row, bytes);
                frame
                    .write_parity(geometry.bytes(first_block(row)), bytes, |offset, bytes| {
                        draft.write_at(offset, bytes)
                    })
                    .trying("write", &path)?;
            }
            meter(data.len() * data[0].len())
        },
    )?;
    let earlier =
        std::mem::replace(&mut index.checksums, checksums.into_iter().map(AtomicU64::into_inner).collect());
    approve(index, &earlier)?;
    drop(earlier);
    // Parity reveals data, so the recovery file is no more readable than any file that it protects.
    let mode = index.entries.iter().fold(0o644, |mode, entry| mode & (entry.mode | 0o600));
    let finished = frame
        .write_index(index, |offset, bytes| draft.write_at(offset, bytes))
        .and_then(|()| draft.finish(mode, None));
    finished
        .and_then(|()| draft.publish(&name))
        .and_then(|()| root.sync(&root.folder))
        .trying("write", &path)?;
    Ok(frame.file_bytes())
}
