//! Making a recovery file.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rayon::prelude::*;

use crate::catalog::{Catalog, members_of};
use crate::data::{Hash, check_is_steady, hash_whole_files};
use crate::earlier::{Earlier, leave_out_backups};
use crate::error::{Error, Result, refused};
use crate::fs::Time;
use crate::index::{Entry, path_of};
use crate::keeping::keep;
use crate::listing::Listing;
use crate::redundancy::USUAL_PERCENT;
use crate::replacement::Replacement;
use crate::set::SetRecord;
use crate::settings::Settings;
use crate::site::Site;
use crate::writer::{Source, Writer};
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
    /// The globs for what is left out, now and in later runs.
    pub exclude: Vec<String>,
}

/// Writes `PATH.alternant` for a file or a folder, which it does not change. It follows no links.
///
/// If some files of a folder cannot be read, it protects the others, and fails with an [`Error::Io`] that
/// holds the [`Protection`].
pub fn protect(path: impl AsRef<Path>, options: &Options) -> Result<Protection> {
    let start = Time::from(SystemTime::now());
    let site = Site::open(path.as_ref(), options)?;
    let mut earlier = match site.recovery.exists()? {
        true if options.force => Some(Earlier::open(&site)?),
        true => return Err(Error::Exists { path: site.recovery.path }),
        false => None,
    };
    let inherited =
        earlier.as_ref().and_then(|earlier| earlier.catalog.as_ref()).map(|catalog| &catalog.settings);
    let percent = inherited.map_or(USUAL_PERCENT.into(), |settings| 100.0 * settings.share);
    let redundancy = options.redundancy.unwrap_or(Redundancy::Percent(percent));
    let mut excludes = match inherited {
        Some(settings) if options.exclude.is_empty() => settings.excludes.clone(),
        _ => options.exclude.clone(),
    };
    excludes.retain(|glob| !glob.is_empty());

    let mut listing = site.list(&site.excludes(&excludes)?)?;
    site.check_can_be_protected(&mut listing)?;
    let mut left_out = HashSet::new();
    if let Some(earlier) = &mut earlier {
        earlier.find_names(&site, &mut listing)?;
        let protected = earlier.named.iter().flatten().copied().collect();
        left_out = leave_out_backups(&listing, earlier.entries(), &protected);
    }
    let mut failures = std::mem::take(&mut listing.failures);
    let request = Request { site: &site, listing: &listing, redundancy, excludes, options };
    let mut plan = request.plan(&left_out)?;
    let files: Vec<usize> = plan.files().map(|file| file.1).collect();
    let (hashes, unreadable) = hash_whole_files(&listing, &files, options)?;
    if !unreadable.is_empty() {
        for (node, error) in unreadable {
            if node == 0 {
                return Err(error);
            }
            left_out.insert(node);
            failures.push(error);
        }
        drop(plan);
        plan = request.plan(&left_out)?;
    }
    for failure in &failures {
        site.disk().warn(&site.root.path, format!("not all of it is protected: {failure}"));
    }
    plan.encode(&listing, &hashes, options)?;

    let mut done = plan.summary(&site, &listing);
    if let Some(earlier) = &earlier {
        let changes = earlier.changes(&listing, &plan.catalog().entries, &plan.nodes)?;
        done.suspect = changes.suspect.iter().map(|&position| listing.path(plan.nodes[position])).collect();
        let path_then = |&position: &usize| path_of(&site.root.path, earlier.entries(), position);
        done.dropped = changes.dropped.iter().map(path_then).collect();
    }
    plan.files().try_for_each(|(entry, node)| check_is_steady(&listing, node, entry.hash, start))?;
    plan.replacement.finish(None, options)?;
    if let Some(earlier) =
        earlier.as_ref().filter(|earlier| earlier.catalog.is_none() || !done.dropped.is_empty())
    {
        done.backup = Some(keep(&site.recovery, earlier.file.as_deref())?);
    }
    plan.replacement.publish(earlier.and_then(|earlier| earlier.file))?;
    done.warnings = site.disk().warnings();

    let Some(mut error) = failures.into_iter().next() else { return Ok(done) };
    if let Error::Io { protection, .. } = &mut error {
        *protection = Some(Box::new(done));
    }
    Err(error)
}

/// What the user wants protected, and how.
struct Request<'a> {
    site: &'a Site,
    listing: &'a Listing,
    redundancy: Redundancy,
    excludes: Vec<String>,
    options: &'a Options,
}

/// A recovery file that has been begun.
struct Plan {
    /// Its hashes and checksums are filled in later.
    replacement: Replacement,
    /// The node of each entry, ascending.
    nodes: Vec<usize>,
}

impl Request<'_> {
    fn plan(&self, left_out: &HashSet<usize>) -> Result<Plan> {
        let data = self.listing.data_without(left_out);
        let entry =
            |&(node, parent): &(usize, usize)| Entry::of(&self.listing.nodes[node], parent, Hash::default());
        let mut entries: Vec<Entry> = data.iter().map(entry).collect();
        entries[0].name = self.site.name();
        let members = members_of(&entries, 0..entries.len());
        let size = members.last().map_or(0, |member| member.bytes.end);

        let path = &self.site.root.path;
        let share = match self.redundancy {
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
        let sets = vec![SetRecord::new(members, share, path)?];
        let catalog =
            Catalog { entries, sets, settings: Settings { share, excludes: self.excludes.clone() } };
        let writer = Writer::whole(catalog, &[Source::Fresh], path, self.options)?;
        let replacement = Replacement::new(&self.site.recovery, writer)?;
        Ok(Plan { replacement, nodes: data.into_iter().map(|item| item.0).collect() })
    }
}

impl Plan {
    fn catalog(&self) -> &Catalog {
        &self.replacement.writer.catalog
    }

    /// The entries that are files, with their nodes.
    fn files(&self) -> impl ParallelIterator<Item = (&Entry, usize)> {
        self.catalog().entries.par_iter().zip(self.nodes.par_iter().copied()).filter(|file| !file.0.is_folder)
    }

    /// Fills in the hashes, which are by node, and writes the parity.
    fn encode(&mut self, listing: &Listing, hashes: &HashMap<usize, Hash>, options: &Options) -> Result<()> {
        for (entry, node) in self.replacement.writer.catalog.entries.iter_mut().zip(&self.nodes) {
            entry.hash = hashes.get(node).copied().unwrap_or_default();
        }
        let nodes: Vec<Option<usize>> = self.nodes.iter().copied().map(Some).collect();
        self.replacement.encode(listing, &nodes, options)
    }

    fn summary(&self, site: &Site, listing: &Listing) -> Protection {
        Protection {
            recovery: site.recovery.path.clone(),
            recovery_bytes: self.replacement.writer.end,
            files: self.catalog().file_count(),
            bytes: self.catalog().size(),
            skipped: listing.skipped(),
            suspect: Vec::new(),
            dropped: Vec::new(),
            backup: None,
            warnings: Vec::new(),
            exclude: self.catalog().settings.excludes.clone(),
        }
    }
}
