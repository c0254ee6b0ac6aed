//! The recovery file that `protect` replaces: what only it can restore.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::sync::Arc;

use crate::catalog::Catalog;
use crate::data::{Hash, hash_file};
use crate::error::{Context, Error, Result};
use crate::fs::{File, Lock, backup_stem, split_backup};
use crate::index::{self, Entry};
use crate::listing::Listing;
use crate::names::Names;
use crate::parts::Care;
use crate::site::Site;
use crate::store::Store;

pub(crate) struct Earlier {
    /// Open and locked, unless it cannot be read.
    pub file: Option<Arc<File>>,
    /// Nothing if it is of no use to this program, which does not make it worthless.
    pub catalog: Option<Catalog>,
    /// For each of its entries, the node that has that name now.
    pub named: Vec<Option<usize>>,
}

/// How the data differs from an earlier recovery file.
#[derive(Default)]
pub(crate) struct Changes {
    /// The earlier entries that the new ones cannot stand in for.
    pub dropped: Vec<usize>,
    /// The new entries that have the name, the size and the time of a dropped one.
    pub suspect: Vec<usize>,
}

/// What makes two entries the same thing under different paths.
#[derive(PartialEq, Eq, Hash)]
enum Content<'a> {
    Bytes(Hash),
    EmptyFile(&'a OsStr),
    Folder(&'a OsStr),
}

impl<'a> Content<'a> {
    fn of(entry: &'a Entry) -> Self {
        match entry.size {
            _ if entry.is_folder => Self::Folder(&entry.name),
            0 => Self::EmptyFile(&entry.name),
            _ => Self::Bytes(entry.hash),
        }
    }
}

impl Earlier {
    /// Opens the recovery file of a path, which has one.
    pub fn open(site: &Site) -> Result<Self> {
        let recovery = &site.recovery;
        let mut file = None;
        let opened = recovery.open_locked(Lock::Exclusive).trying("read", &recovery.path);
        let catalog =
            match opened.and_then(|opened| Store::open(file.insert(Arc::new(opened)).clone(), Care::Ends)) {
                Ok((_, catalog)) => Some(catalog),
                Err(error) if error.is_local() || matches!(error, Error::Unusable { .. }) => {
                    warn_of_no_comparison(site, &error);
                    None
                }
                Err(error) => return Err(error),
            };
        Ok(Self { file, catalog, named: Vec::new() })
    }

    pub fn entries(&self) -> &[Entry] {
        self.catalog.as_ref().map_or(&[], |catalog| &catalog.entries)
    }

    /// Looks up its names in the listing, which gains no nodes by it.
    pub fn find_names(&mut self, site: &Site, listing: &mut Listing) -> Result<()> {
        let Some(catalog) = &self.catalog else { return Ok(()) };
        let listed = listing.nodes.len();
        let names = match Names::find(listing, &catalog.entries, &site.recovery.path) {
            Err(error @ Error::Unusable { .. }) => {
                warn_of_no_comparison(site, &error);
                self.catalog = None;
                return Ok(());
            }
            names => names?,
        };
        listing.nodes.truncate(listed);
        self.named = names.nodes.into_iter().map(|node| node.filter(|&node| node < listed)).collect();
        Ok(())
    }

    /// Compares it with the new `entries`, which are these `nodes` of the listing.
    ///
    /// Sizes and times cannot tell an edit from damage, so only content counts: a file is dropped unless it is
    /// still there, has moved, or has only grown at its end.
    pub fn changes(&self, listing: &Listing, entries: &[Entry], nodes: &[usize]) -> Result<Changes> {
        let earlier = self.entries();
        let successor = |position: usize| nodes.binary_search(&self.named[position]?).ok();
        let holders = index::holders(earlier);
        let mut is_new = vec![true; entries.len()];
        let mut displaced = Vec::new();
        for (position, before) in earlier.iter().enumerate() {
            let is_same =
                |&now: &usize| entries[now].is_folder == before.is_folder && entries[now].hash == before.hash;
            match successor(position).filter(is_same) {
                Some(now) => is_new[now] = false,
                // A folder with contents counts through them.
                None if holders.contains(&position) => {}
                None => displaced.push(position),
            }
        }

        let new_entries = || entries.iter().enumerate().filter(|(now, _)| is_new[*now]);
        let mut unclaimed: HashMap<Content<'_>, usize> = HashMap::new();
        for (_, entry) in new_entries() {
            *unclaimed.entry(Content::of(entry)).or_default() += 1;
        }
        let mut changes = Changes::default();
        for position in displaced {
            let before = &earlier[position];
            if let Some(count @ 1..) = unclaimed.get_mut(&Content::of(before)) {
                *count -= 1;
                continue;
            }
            let has_only_grown = match successor(position).filter(|&now| entries[now].size > before.size) {
                Some(now) => hash_file(listing, nodes[now], before.size, &|_| Ok(()))? == Some(before.hash),
                None => false,
            };
            if !has_only_grown {
                changes.dropped.push(position);
            }
        }

        // The name of the first entry is not part of the data.
        let name =
            |position: usize, entry: &Entry| if position == 0 { OsString::new() } else { entry.name.clone() };
        let looks: BTreeSet<_> = (changes.dropped.iter().map(|&position| (position, &earlier[position])))
            .map(|(position, before)| (name(position, before), before.size, before.modified))
            .collect();
        for (now, entry) in new_entries().filter(|(_, entry)| entry.size > 0) {
            let (first, last) = entry.modified.surroundings();
            let mut near =
                looks.range((name(now, entry), entry.size, first)..=(name(now, entry), entry.size, last));
            if near.any(|look| look.2.is_about(entry.modified)) {
                changes.suspect.push(now);
            }
        }
        Ok(changes)
    }
}

fn warn_of_no_comparison(site: &Site, error: &Error) {
    site.disk().warn(&site.root.path, format!("its earlier recovery file was not compared: {error}"));
}

/// The nodes that are named as backups of these entries, and are not `protected` themselves. Each gets a warning.
pub(crate) fn leave_out_backups(
    listing: &Listing,
    entries: &[Entry],
    protected: &HashSet<usize>,
) -> HashSet<usize> {
    // Any folder will do, since the one that holds them may have been renamed.
    let stems: HashSet<OsString> = entries.iter().skip(1).map(|entry| backup_stem(&entry.name)).collect();
    let mut backups = HashSet::new();
    for (number, node) in listing.nodes.iter().enumerate().skip(1) {
        if !protected.contains(&number)
            && split_backup(&node.name).is_some_and(|(stem, _)| stems.contains(stem))
        {
            let message = "left out, since it is the backup of a repair";
            listing.root.folder.disk.warn(&listing.path(number), message.into());
            backups.insert(number);
        }
    }
    backups
}
