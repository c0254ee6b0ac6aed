//! Files that the recovery file does not list: made since `protect`, or protected ones under a new name.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;

use rayon::prelude::*;

use crate::data::hash_file;
use crate::fs::{BACKUP_SUFFIX, Root};
use crate::index::Entry;
use crate::listing::Listing;

pub(crate) struct Strangers {
    /// For each damaged entry that has a whole copy, the names that lead down to it.
    pub copies: HashMap<usize, Vec<OsString>>,
    /// How many other files there are, apart from the backups of repairs.
    pub unprotected: usize,
}

/// Looks for copies of the `damaged` entries, by size and then by hash.
pub(crate) fn find(root: &Root, entries: &[Entry], damaged: impl Iterator<Item = usize>) -> Strangers {
    let listing = Listing::readable(root);
    let present = &listing.entries;
    let counterparts = listing.counterparts(entries);
    let is_stranger =
        |&position: &usize| position > 0 && !present[position].is_folder && counterparts[position].is_none();
    let strangers: Vec<usize> = (0..present.len()).filter(is_stranger).collect();

    let wanted: Vec<usize> = damaged.filter(|&position| entries[position].size() > 0).collect();
    let sizes: HashSet<u64> = wanted.iter().map(|&position| entries[position].size()).collect();
    let hashed = |&position: &usize| {
        let size = Some(present[position].size()).filter(|size| sizes.contains(size))?;
        Some(((size, hash_file(&root.read(present, position).ok()?, size, &|_| Ok(()))?), position))
    };
    let by_content: HashMap<(u64, [u8; 32]), usize> = strangers.par_iter().filter_map(hashed).collect();
    let copy_of = |position: usize| {
        Some((position, *by_content.get(&(entries[position].size(), entries[position].hash))?))
    };
    let copies: Vec<(usize, usize)> = wanted.into_iter().filter_map(copy_of).collect();

    let used: HashSet<usize> = copies.iter().map(|pair| pair.1).collect();
    let unprotected =
        strangers.iter().filter(|position| !used.contains(position) && !is_backup(&present[**position]));
    Strangers {
        unprotected: unprotected.count(),
        copies: copies.into_iter().map(|(position, copy)| (position, names_down_to(present, copy))).collect(),
    }
}

fn is_backup(entry: &Entry) -> bool {
    let name = entry.name.to_string_lossy();
    name.rsplit('.').find(|part| part.parse::<u64>().is_err()) == Some(BACKUP_SUFFIX) && name != BACKUP_SUFFIX
}

fn names_down_to(entries: &[Entry], position: usize) -> Vec<OsString> {
    let upwards = std::iter::successors(Some(position), |&position| Some(entries[position].parent));
    let mut names: Vec<OsString> =
        upwards.take_while(|&position| position > 0).map(|position| entries[position].name.clone()).collect();
    names.reverse();
    names
}
