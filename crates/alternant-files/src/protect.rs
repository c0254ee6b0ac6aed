//! Making a recovery file.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::container::Container;
use crate::data::hash_file;
use crate::encode::{CHANGED, write};
use crate::error::{Context, Error, Result, refused};
use crate::fs::{self, Root};
use crate::geometry::Geometry;
use crate::index::Index;
use crate::listing::Listing;
use crate::{Options, Redundancy};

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
    /// Files whose bytes differ from what the replaced recovery file says, though their size and time
    /// do not. That is how rot looks.
    pub suspect: Vec<PathBuf>,
    /// Where the replaced recovery file was kept, which it is if any file is suspect.
    pub backup: Option<PathBuf>,
}

/// Writes `PATH.alternant` for a file or a folder, which it does not change. It follows no links.
pub fn protect(path: impl AsRef<Path>, options: &Options) -> Result<Protection> {
    let root = Root::open(path.as_ref(), &options.hook)?;
    let (name, recovery) = root.recovery();
    if !options.force && root.folder.symlink_metadata(&name).is_ok() {
        return Err(Error::Exists { path: recovery });
    }
    let mut listing = Listing::of(&root)?;
    let entries = &listing.entries;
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
        let file = root.read(entries, index).trying("read", &root.path_of(entries, index))?;
        let hash = hash_file(&file, entries[index].size(), &meter);
        options.check_cancelled()?;
        hash.ok_or_else(|| refused(&root.path_of(entries, index), CHANGED))
    };
    let hashes: Vec<_> = (0..entries.len())
        .into_par_iter()
        .map(|index| if entries[index].is_folder { Ok([0; 32]) } else { hash(index) })
        .collect::<Result<_>>()?;
    listing.entries.iter_mut().zip(hashes).for_each(|(entry, hash)| entry.hash = hash);
    let (suspect, mut backup) = (suspects(&root, &listing), None);

    let Listing { entries, skipped, .. } = listing;
    let files = entries.iter().filter(|entry| !entry.is_folder).count();
    let mut index = Index { geometry, entries, checksums: vec![0; geometry.blocks()] };
    let recovery_bytes = write(&root, &mut index, options, |index, _| {
        let unchanged = |&position: &usize| {
            let entry = &index.entries[position];
            entry.is_folder
                || root
                    .metadata(&index.entries, position)
                    .is_ok_and(|now| (now.len(), fs::modified(&now)) == (entry.size(), entry.modified))
        };
        if let Some(position) = (0..index.entries.len()).find(|position| !unchanged(position)) {
            return Err(refused(&root.path_of(&index.entries, position), CHANGED));
        }
        if !suspect.is_empty() {
            let kept = root.keep(&root.folder, &name, "old", |_| false).trying("keep", &recovery)?;
            backup = Some(recovery.with_file_name(kept));
        }
        Ok(())
    })?;
    Ok(Protection { recovery, recovery_bytes, files, bytes, skipped, suspect, backup })
}

/// The files that have changed since the present recovery file, if there is a usable one, with no sign of an edit.
fn suspects(root: &Root, listing: &Listing) -> Vec<PathBuf> {
    let Ok((_, earlier)) = Container::beside(root) else { return Vec::new() };
    let pairs = listing.entries.iter().zip(listing.counterparts(&earlier.entries));
    let rotten = pairs.enumerate().filter(|(_, (now, counterpart))| {
        counterpart.map(|position| &earlier.entries[position]).is_some_and(|before| {
            (now.size(), now.modified) == (before.size(), before.modified) && now.hash != before.hash
        })
    });
    rotten.map(|(position, _)| root.path_of(&listing.entries, position)).collect()
}
