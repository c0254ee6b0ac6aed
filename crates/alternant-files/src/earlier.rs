//! The recovery file that `protect` replaces: what only it can restore, and keeping it for that.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use crate::container::Container;
use crate::data::{Hash, SEGMENT, hash_file};
use crate::error::{Context, Error, Result};
use crate::fs::{Access, Draft, File, Kind, Lock, OLD, Root, Status, backup_name, backup_stem, split_backup};
use crate::index::{Entry, Index};
use crate::listing::Listing;
use crate::names::Names;

pub(crate) struct Earlier {
    recovery: Root,
    /// Open and locked, unless it cannot be read.
    pub file: Option<Arc<File>>,
    /// Nothing if it is of no use to this program, which does not make it worthless.
    pub index: Option<Index>,
    /// For each of its entries, the node that has that name now.
    named: Vec<Option<usize>>,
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
        match entry.size() {
            _ if entry.is_folder => Self::Folder(&entry.name),
            0 => Self::EmptyFile(&entry.name),
            _ => Self::Bytes(entry.hash),
        }
    }
}

impl Earlier {
    /// Opens the recovery file of a path, which has one.
    pub fn open(root: &Root) -> Result<Self> {
        let recovery = root.recovery();
        let mut file = None;
        let opened = recovery.open_locked(Lock::Exclusive).trying("read", &recovery.path);
        let index = match opened.and_then(|opened| Container::open(file.insert(Arc::new(opened)).clone())) {
            Ok((_, index)) => Some(index),
            Err(error) if error.is_local() || matches!(error, Error::Unusable { .. }) => {
                root.folder
                    .disk
                    .warn(&root.path, format!("its earlier recovery file was not compared: {error}"));
                None
            }
            Err(error) => return Err(error),
        };
        Ok(Self { recovery, file, index, named: Vec::new() })
    }

    pub fn entries(&self) -> &[Entry] {
        self.index.as_ref().map_or(&[], |index| &index.entries)
    }

    /// Looks up its names in the listing, which gains no nodes by it.
    pub fn find_names(&mut self, listing: &mut Listing) -> Result<()> {
        let Some(index) = &self.index else { return Ok(()) };
        let listed = listing.nodes.len();
        let names = Names::find(listing, &index.entries)?;
        listing.nodes.truncate(listed);
        self.named = names.nodes.into_iter().map(|node| node.filter(|&node| node < listed)).collect();
        Ok(())
    }

    /// The nodes that are named as backups of what it protects, and that it does not protect themselves.
    pub fn backups(&self, listing: &Listing) -> HashSet<usize> {
        let protected: HashSet<usize> = self.named.iter().flatten().copied().collect();
        let backups = listing.nodes.iter().enumerate().filter(|(number, _)| !protected.contains(number));
        let backups: Vec<_> =
            backups.filter_map(|(number, node)| Some((number, split_backup(&node.name)?.0))).collect();
        if backups.is_empty() {
            return HashSet::new();
        }
        // Any folder will do, since the one that holds them may have been renamed.
        let stems: HashSet<OsString> =
            self.entries().iter().skip(1).map(|entry| backup_stem(&entry.name)).collect();
        backups
            .into_iter()
            .filter(|backup| backup.0 > 0 && stems.contains(backup.1))
            .map(|backup| backup.0)
            .collect()
    }

    /// Compares it with the new `entries`, which are these `nodes` of the listing.
    ///
    /// Sizes and times cannot tell an edit from damage, so only content counts: a file is dropped unless it is
    /// still there, has moved, or has only grown at its end.
    pub fn changes(&self, listing: &Listing, entries: &[Entry], nodes: &[usize]) -> Result<Changes> {
        let earlier = self.entries();
        let successor = |position: usize| nodes.binary_search(&self.named[position]?).ok();
        let holders: HashSet<usize> = earlier.iter().skip(1).map(|entry| entry.parent).collect();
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
            let has_only_grown = match successor(position).filter(|&now| entries[now].size() > before.size())
            {
                Some(now) => hash_file(listing, nodes[now], before.size(), &|_| Ok(()))? == Some(before.hash),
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
            .map(|(position, before)| (name(position, before), before.size(), before.modified))
            .collect();
        for (now, entry) in new_entries().filter(|(_, entry)| entry.size() > 0) {
            let (first, last) = entry.modified.surroundings();
            let mut near =
                looks.range((name(now, entry), entry.size(), first)..=(name(now, entry), entry.size(), last));
            if near.any(|look| look.2.is_about(entry.modified)) {
                changes.suspect.push(now);
            }
        }
        Ok(changes)
    }

    /// Gives it a second name that will last, and returns that path.
    pub fn keep(&self) -> Result<PathBuf> {
        let kept = self.make_backup().and_then(|name| self.recovery.folder.sync().map(|()| name));
        Ok(self.recovery.path.with_file_name(kept.trying("keep", &self.recovery.path)?))
    }

    fn make_backup(&self) -> io::Result<OsString> {
        let Root { folder, name, .. } = &self.recovery;
        let status = folder.status(name)?.ok_or(io::ErrorKind::NotFound)?;
        let backup = folder.choose_backup(name, &status, OLD, |_| false)?;
        let Some(file) = &self.file else { return folder.rename(name, &backup.name).map(|()| backup.name) };
        if folder.link_backup(name, &backup)? {
            return Ok(backup.name);
        }
        // To move it would leave a moment, and after a crash longer, in which the data has no recovery file.
        let made = (1..).map(|number| backup_name(name, OLD, number)).take_while(|name| *name != backup.name);
        if let Some(latest) = made.last().filter(|latest| self.is_copied_to(file, &status, latest)) {
            return Ok(latest);
        }
        let mut draft = Draft::new(folder, &backup.name)?;
        for_each_segment(file, status.size, |start, bytes| draft.write_at(start, bytes))?;
        draft.finish(status.mode, Some(status.modified))?;
        draft.publish(&backup.name).map(|()| backup.name)
    }

    /// Whether an interrupted run has made this copy already.
    fn is_copied_to(&self, file: &File, status: &Status, name: &OsStr) -> bool {
        let Ok(copy) = self.recovery.folder.open_regular(name, Access::Read) else { return false };
        let mut copied = Vec::new();
        let compare = |start: u64, bytes: &[u8]| {
            copied.resize(bytes.len(), 0);
            let is_same = copy.read_at(start as i64, &mut copied)? && copied == bytes;
            if is_same { Ok(()) } else { Err(io::ErrorKind::InvalidData.into()) }
        };
        copy.status().is_ok_and(|copy| copy.kind == Kind::File && copy.size == status.size)
            && for_each_segment(file, status.size, compare).is_ok()
    }
}

fn for_each_segment(
    file: &File,
    size: u64,
    mut take: impl FnMut(u64, &[u8]) -> io::Result<()>,
) -> io::Result<()> {
    let mut buffer = vec![0; SEGMENT];
    (0..size).step_by(SEGMENT).try_for_each(|start| {
        let bytes = &mut buffer[..(size - start).min(SEGMENT as u64) as usize];
        file.read_at(start as i64, bytes)?;
        take(start, bytes)
    })
}
