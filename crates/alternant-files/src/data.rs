//! The protected files as one string of bytes, and their hashes.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;

use rayon::prelude::*;

use crate::fs::{Root, read_at};
use crate::index::Entry;

/// A file's hash is the BLAKE3 of the BLAKE3s of its segments, so that threads can share the work.
pub(crate) const SEGMENT: usize = 1 << 20;

/// From each offset in the string on, how much later in its file the data now lies. It holds to the end of that file.
pub(crate) type Shifts = BTreeMap<u64, i64>;

/// Reads from the string, keeping the last file open.
pub(crate) struct Cursor<'a> {
    root: &'a Root,
    entries: &'a [Entry],
    shifts: &'a Shifts,
    open: Option<(usize, io::Result<File>)>,
}

impl<'a> Cursor<'a> {
    pub fn new(root: &'a Root, entries: &'a [Entry], shifts: &'a Shifts) -> Self {
        Self { root, entries, shifts, open: None }
    }

    /// Reads with zeros for what is not there. Returns the first entry that lacked something.
    pub fn read(&mut self, mut offset: u64, mut bytes: &mut [u8]) -> Option<usize> {
        let mut lacking = None;
        while !bytes.is_empty() {
            let index = self.entries.partition_point(|entry| entry.bytes.end <= offset);
            let Some(entry) = self.entries.get(index) else { break };
            let shift = self.shifts.range(entry.bytes.start..=offset).next_back().map_or(0, |shift| *shift.1);
            let end = self
                .shifts
                .range(offset + 1..)
                .next()
                .map_or(u64::MAX, |shift| *shift.0)
                .min(entry.bytes.end);
            let part;
            (part, bytes) = bytes.split_at_mut((end - offset).min(bytes.len() as u64) as usize);
            if self.open.as_ref().is_none_or(|open| open.0 != index) {
                self.open = Some((index, self.root.read(self.entries, index)));
            }
            match &self.open {
                Some((_, Ok(file))) if read_at(file, (offset - entry.bytes.start) as i64 + shift, part) => {}
                Some((_, Ok(_))) => lacking = lacking.or(Some(index)),
                _ => {
                    part.fill(0);
                    lacking = lacking.or(Some(index));
                }
            }
            offset += part.len() as u64;
        }
        bytes.fill(0);
        lacking
    }
}

/// Has `fill` supply each segment of a file of this size, in parallel, and returns the file's hash.
pub(crate) fn hash_segments<E: Send>(
    size: u64,
    fill: impl Fn(u64, &mut [u8]) -> Result<(), E> + Sync,
) -> Result<[u8; 32], E> {
    let segments = (0..size.div_ceil(SEGMENT as u64) as usize).into_par_iter().with_min_len(4).map_init(
        Vec::new,
        |buffer, segment| {
            let start = segment as u64 * SEGMENT as u64;
            buffer.resize((size - start).min(SEGMENT as u64) as usize, 0);
            fill(start, buffer).map(|()| *blake3::hash(buffer).as_bytes())
        },
    );
    Ok(blake3::hash(segments.collect::<Result<Vec<_>, E>>()?.as_flattened()).into())
}

/// The hash of the first `size` bytes of a file, if all can be read and the meter does not fail.
pub(crate) fn hash_file(
    file: &File,
    size: u64,
    meter: &(impl Fn(usize) -> crate::error::Result<()> + Sync),
) -> Option<[u8; 32]> {
    hash_segments(size, |start, bytes| {
        read_at(file, start as i64, bytes).then(|| meter(bytes.len()).ok()).flatten().ok_or(())
    })
    .ok()
}
