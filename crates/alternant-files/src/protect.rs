//! Making a recovery file.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use alternant::Shards;
use cap_fs_ext::DirExt;
use cap_std::fs::Dir;
use rayon::prelude::*;

use crate::container::Frame;
use crate::data::{Cursor, Shifts, hash_file};
use crate::error::{Context, Error, Result, refused};
use crate::fs::{self, Root, SCRATCH_PREFIX};
use crate::geometry::{Band, Geometry, checksum};
use crate::index::{Entry, Index, MAX_DEPTH, MAX_ENTRIES};
use crate::{Options, Redundancy};

const CHANGED: &str = "it changed or could not be read while it was being protected";

/// What [`protect`] did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Protection {
    /// The recovery file.
    pub recovery: PathBuf,
    /// Its size.
    pub recovery_bytes: u64,
    /// The files protected.
    pub files: usize,
    /// Their size.
    pub bytes: u64,
    /// Links, devices and other things that are neither files nor folders, and are not protected.
    pub skipped: Vec<PathBuf>,
}

/// Writes `PATH.alternant` for a file or a folder, which it does not change. It follows no links.
pub fn protect(path: impl AsRef<Path>, options: &Options) -> Result<Protection> {
    let root = Root::open(path.as_ref(), &options.hook)?;
    let (name, recovery) = root.recovery();
    if !options.force && root.folder.symlink_metadata(name).is_ok() {
        return Err(Error::Exists { path: recovery });
    }
    let mut listing = Listing::default();
    listing.add(&root.folder, root.name.clone(), &root.path, 0, 0)?;
    let Listing { mut entries, skipped } = listing;
    let Some(bytes) = entries.last().map(|entry| entry.bytes.end) else {
        return Err(refused(
            &root.path,
            "it is a link, a device or an unfinished file of ours; name a file or a folder",
        ));
    };
    let ratio = match options.redundancy.unwrap_or(Redundancy::Percent(10.0)) {
        Redundancy::Percent(percent) => percent / 100.0,
        Redundancy::Bytes(size) => (size as f64 / bytes.max(1) as f64).min(10.0),
    };
    if !(0.01..=10.0).contains(&ratio) {
        return Err(refused(
            &root.path,
            format!(
                "the redundancy would be {:.2}% of its {bytes} bytes, and must be from 1% to 1000%",
                100.0 * ratio
            ),
        ));
    }
    let geometry = Geometry::choose(bytes, ratio)
        .ok_or_else(|| refused(&root.path, "data and parity together can be at most 4 TiB"))?;

    let meter = options.meter("hashing", bytes);
    let hash = |index: usize| -> Result<[u8; 32]> {
        let file = root.read(&entries, index).trying("read", &root.path_of(&entries, index))?;
        hash_file(&file, entries[index].size(), &meter)
            .ok_or_else(|| refused(&root.path_of(&entries, index), CHANGED))
    };
    let hashes: Vec<_> = (0..entries.len())
        .into_par_iter()
        .map(|index| if entries[index].is_folder { Ok([0; 32]) } else { hash(index) })
        .collect::<Result<_>>()?;
    entries.iter_mut().zip(hashes).for_each(|(entry, hash)| entry.hash = hash);

    let (files, mut index) = (
        entries.iter().filter(|entry| !entry.is_folder).count(),
        Index { geometry, entries, checksums: vec![0; geometry.blocks()] },
    );
    let recovery_bytes = write(&root, &mut index, options, |index, _| {
        let unchanged = |&position: &usize| {
            let entry = &index.entries[position];
            entry.is_folder
                || root
                    .metadata(&index.entries, position)
                    .is_ok_and(|now| (now.len(), fs::modified(&now)) == (entry.size(), entry.modified))
        };
        (0..index.entries.len())
            .find(|position| !unchanged(position))
            .map_or(Ok(()), |position| Err(refused(&root.path_of(&index.entries, position), CHANGED)))
    })?;
    Ok(Protection { recovery, recovery_bytes, files, bytes, skipped })
}

#[derive(Default)]
struct Listing {
    entries: Vec<Entry>,
    skipped: Vec<PathBuf>,
}

impl Listing {
    fn add(&mut self, folder: &Dir, name: OsString, path: &Path, parent: usize, depth: usize) -> Result<()> {
        let metadata = folder.symlink_metadata(&name).trying("read", path)?;
        if !(metadata.is_file() || metadata.is_dir())
            || name.as_encoded_bytes().starts_with(SCRATCH_PREFIX.as_bytes())
        {
            self.skipped.push(path.into());
            return Ok(());
        }
        if self.entries.len() == MAX_ENTRIES || depth > MAX_DEPTH {
            return Err(refused(
                path,
                format!("there can be at most {MAX_ENTRIES} files and folders, {MAX_DEPTH} deep"),
            ));
        }
        let (start, position, is_folder) =
            (self.entries.last().map_or(0, |entry| entry.bytes.end), self.entries.len(), metadata.is_dir());
        let bytes = start..start.saturating_add(if is_folder { 0 } else { metadata.len() });
        self.entries.push(Entry {
            parent,
            name: name.clone(),
            is_folder,
            mode: fs::mode(&metadata),
            modified: fs::modified(&metadata),
            bytes,
            hash: [0; 32],
        });
        if is_folder {
            let inner = folder.open_dir_nofollow(name).trying("read", path)?;
            let mut names: Vec<OsString> = inner
                .entries()
                .and_then(|items| items.map(|item| Ok(item?.file_name())).collect())
                .trying("read", path)?;
            names.sort();
            names
                .into_iter()
                .try_for_each(|name| self.add(&inner, name.clone(), &path.join(name), position, depth + 1))?;
        }
        Ok(())
    }
}

/// Computes the parity and the checksums, and if `approve` agrees, given the earlier checksums, puts the
/// recovery file in place in one step. Returns its size.
pub(crate) fn write(
    root: &Root,
    index: &mut Index,
    options: &Options,
    approve: impl FnOnce(&Index, &[u64]) -> Result<()>,
) -> Result<u64> {
    let (geometry, (name, path), shifts) = (index.geometry, root.recovery(), Shifts::new());
    let frame = Frame::new(index)
        .ok_or_else(|| refused(&root.path, "its names and checksums would take more than 256 MiB"))?;
    let shards = Shards::new(geometry.data_rows, geometry.parity_rows)
        .map_err(|error| refused(&root.path, error.to_string()))?;
    let (draft, meter) = (
        root.draft(&root.folder, &name).trying("write", &path)?,
        options.meter("encoding", geometry.bytes(geometry.data_blocks())),
    );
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
            meter(data.len() * data[0].len());
            Ok(())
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
