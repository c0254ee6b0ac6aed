//! Making a recovery file.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rayon::prelude::*;

use crate::data::{Hash, hash_file};
use crate::earlier::Earlier;
use crate::encode::{CHANGED, Encoder};
use crate::error::{Error, Result, failed, refused};
use crate::fs::{Disk, Kind, Root, Time};
use crate::geometry::Geometry;
use crate::index::{Entry, Index, path_of};
use crate::layout::Layout;
use crate::listing::Listing;
use crate::redundancy::USUAL_PERCENT;
use crate::{Options, Redundancy, Warning};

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
    /// What the replaced recovery file protected and the new one does not, by its path then: what was
    /// deleted, and files that have changed other than by growing at the end.
    pub dropped: Vec<PathBuf>,
    /// Where the replaced recovery file was kept, which it is if anything is dropped or it could not be read.
    pub backup: Option<PathBuf>,
    /// Whatever else was left out, and what else the user should know.
    pub warnings: Vec<Warning>,
}

/// Writes `PATH.alternant` for a file or a folder, which it does not change. It follows no links.
///
/// If some files of a folder cannot be read, it protects the others, and fails with an [`Error::Io`] that
/// holds the [`Protection`].
pub fn protect(path: impl AsRef<Path>, options: &Options) -> Result<Protection> {
    let start = Time::from(SystemTime::now());
    let disk = Disk::new(options);
    let root = Root::open(path.as_ref(), &disk)?;
    let recovery = root.recovery();
    let mut earlier = match recovery.exists()? {
        true if options.force => Some(Earlier::open(&root)?),
        true => return Err(Error::Exists { path: recovery.path }),
        false => None,
    };
    let mut listing = list(&root)?;
    let mut left_out = HashSet::new();
    if let Some(earlier) = &mut earlier {
        earlier.find_names(&mut listing)?;
        left_out = earlier.backups(&listing);
    }
    for node in (0..listing.nodes.len()).filter(|node| left_out.contains(node)) {
        disk.warn(&listing.path(node), "left out, since it is the backup of a repair".into());
    }
    let inherited = earlier.as_ref().and_then(|earlier| earlier.index.as_ref()).map(Index::share);
    let percent = inherited.map_or(USUAL_PERCENT.into(), |share| 100.0 * share);
    let redundancy = options.redundancy.unwrap_or(Redundancy::Percent(percent));

    let mut plan = Plan::new(&listing, &left_out, redundancy)?;
    let mut encoder = Encoder::new(&root, &plan.index)?;
    let mut failures = std::mem::take(&mut listing.failures);
    let unreadable = plan.hash_files(&listing, options)?;
    if !unreadable.is_empty() {
        for (node, error) in unreadable {
            if node == 0 {
                return Err(error);
            }
            left_out.insert(node);
            failures.push(error);
        }
        drop(encoder);
        plan = Plan::new(&listing, &left_out, redundancy)?.with_hashes_of(&plan);
        encoder = Encoder::new(&root, &plan.index)?;
    }
    for failure in &failures {
        disk.warn(&root.path, format!("not all of it is protected: {failure}"));
    }
    let layout = Layout::new(plan.nodes.iter().copied().map(Some).collect());
    plan.index.checksums = encoder.write_parity(&listing, &plan.index, &layout, options)?;

    let mut done = plan.summary(&listing, encoder.file_bytes());
    if let Some(earlier) = &earlier {
        let changes = earlier.changes(&listing, &plan.index.entries, &plan.nodes)?;
        done.suspect = changes.suspect.iter().map(|&position| listing.path(plan.nodes[position])).collect();
        done.dropped = changes
            .dropped
            .iter()
            .map(|&position| path_of(&root.path, earlier.entries(), position))
            .collect();
    }
    plan.check_is_steady(&listing, start)?;
    encoder.write_index(&plan.index)?;
    if let Some(earlier) =
        earlier.as_ref().filter(|earlier| earlier.index.is_none() || !done.dropped.is_empty())
    {
        done.backup = Some(earlier.keep()?);
    }
    encoder.publish(earlier.and_then(|earlier| earlier.file))?;
    done.warnings = disk.warnings();

    let Some(mut error) = failures.into_iter().next() else { return Ok(done) };
    if let Error::Io { protection, .. } = &mut error {
        *protection = Some(Box::new(done));
    }
    Err(error)
}

/// A listing of something that can be protected, at least in part.
fn list(root: &Root) -> Result<Listing> {
    let mut listing = Listing::of(root)?;
    let is_fatal = |failure: &Error| !matches!(failure, Error::Io { path, .. } if *path != root.path);
    if let Some(fatal) = listing.failures.iter().position(is_fatal) {
        return Err(listing.failures.swap_remove(fatal));
    }
    match listing.nodes.first() {
        Some(top) if top.is_data() => Ok(listing),
        Some(_) => Err(refused(
            &root.path,
            "it is a link, a device or an unfinished file of ours; name a file or a folder",
        )),
        None => {
            // The system's own error carries the number that callers look for.
            let cause = root.folder.enter(&root.name).err().unwrap_or_else(|| io::ErrorKind::NotFound.into());
            Err(failed("read", &root.path, cause))
        }
    }
}

/// What is to be protected, and how.
struct Plan {
    /// Its hashes and checksums are filled in later.
    index: Index,
    /// The node of each entry, ascending.
    nodes: Vec<usize>,
}

impl Plan {
    fn new(listing: &Listing, left_out: &HashSet<usize>, redundancy: Redundancy) -> Result<Self> {
        let mut entries: Vec<Entry> = Vec::new();
        let mut nodes = Vec::new();
        let mut size = 0_u64;
        for (number, node) in listing.nodes.iter().enumerate() {
            let parent = node.parent.map_or(Ok(0), |parent| nodes.binary_search(&parent));
            let (Ok(parent), true) = (parent, node.is_data() && !left_out.contains(&number)) else {
                continue;
            };
            let bytes = size..size.saturating_add(node.status.size);
            size = bytes.end;
            nodes.push(number);
            entries.push(Entry {
                parent,
                name: node.name.clone(),
                is_folder: node.status.kind == Kind::Folder,
                mode: node.status.mode,
                modified: node.status.modified,
                bytes,
                hash: Hash::default(),
            });
        }

        let path = &listing.root.path;
        let share = match redundancy {
            Redundancy::Percent(percent) => percent / 100.0,
            Redundancy::Bytes(bytes) => (bytes as f64 / size.max(1) as f64).min(10.0),
        };
        if !(0.01..=10.0).contains(&share) {
            let percent = 100.0 * share;
            let reason = format!(
                "the redundancy would be {percent:.2}% of its {size} bytes, and must be from 1% to 1000%"
            );
            return Err(refused(path, reason));
        }
        let geometry = Geometry::choose(size, share)
            .ok_or_else(|| refused(path, "data and parity together can be at most 4 TiB"))?;
        let mut index =
            Index { geometry, entries, checksums: vec![0; geometry.blocks()], additions: Vec::new() };
        index.state_share(share);
        Ok(Self { index, nodes })
    }

    /// The entries that are files, with their nodes.
    fn files(&self) -> impl ParallelIterator<Item = (&Entry, usize)> {
        self.index.entries.par_iter().zip(self.nodes.par_iter().copied()).filter(|file| !file.0.is_folder)
    }

    /// Fills in the hashes, and returns the nodes that cannot be read, with the reasons.
    fn hash_files(&mut self, listing: &Listing, options: &Options) -> Result<Vec<(usize, Error)>> {
        let meter = options.meter("hashing", self.index.size());
        let hash = |node: usize, size: u64| match hash_file(listing, node, size, &meter)? {
            Some(hash) => Ok(hash),
            None if listing.is_unchanged(node)? => {
                Err(failed("read", &listing.path(node), io::Error::other("it has bad sectors")))
            }
            None => Err(refused(&listing.path(node), CHANGED)),
        };
        let files = self.index.entries.par_iter_mut().zip(&self.nodes).filter(|file| !file.0.is_folder);
        let failures = files.filter_map(|(entry, &node)| {
            let error = hash(node, entry.size()).map(|hash| entry.hash = hash).err()?;
            Some(error.if_local().map(|error| (node, error)))
        });
        failures.collect()
    }

    /// Takes the hashes from a plan that has all of its files, and more.
    fn with_hashes_of(mut self, wider: &Self) -> Self {
        for (entry, node) in self.index.entries.iter_mut().zip(&self.nodes) {
            entry.hash = wider.index.entries[wider.nodes.partition_point(|other| other < node)].hash;
        }
        self
    }

    /// Fails if a file has changed since `start`, for then its hash and its parity may disagree.
    fn check_is_steady(&self, listing: &Listing, start: Time) -> Result<()> {
        self.files().try_for_each(|(entry, node)| {
            let is_steady = listing.is_unchanged(node)?
                && (!entry.modified.may_hide_a_write_since(start)
                    || hash_file(listing, node, entry.size(), &|_| Ok(()))? == Some(entry.hash));
            if is_steady { Ok(()) } else { Err(refused(&listing.path(node), CHANGED)) }
        })
    }

    fn summary(&self, listing: &Listing, recovery_bytes: u64) -> Protection {
        let skipped = (0..listing.nodes.len()).filter(|&node| !listing.nodes[node].is_data());
        Protection {
            recovery: listing.root.recovery().path,
            recovery_bytes,
            files: self.files().count(),
            bytes: self.index.size(),
            skipped: skipped.map(|node| listing.path(node)).collect(),
            suspect: Vec::new(),
            dropped: Vec::new(),
            backup: None,
            warnings: Vec::new(),
        }
    }
}
