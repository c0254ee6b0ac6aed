//! Finding whole copies of the flawed files, and telling moves and edits from loss and rot.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;

use crate::data::{Hash, hash_file};
use crate::error::Result;
use crate::fs::{Kind, split_backup};
use crate::index;
use crate::inspection::Inspection;
use crate::pairing::pair;
use crate::{Cause, Damage};

impl Inspection {
    /// The files and folders that are not intact ones in their places.
    fn loose_nodes(&self) -> impl Iterator<Item = usize> {
        let nodes = &self.listing.nodes;
        (0..nodes.len()).filter(|&node| nodes[node].is_data() && !self.is_intact[node])
    }

    /// The *strangers*, which are the files that the catalog does not list, other than whole copies of flawed ones.
    pub fn strangers(&self) -> Vec<usize> {
        let copies = self.flaws.iter().filter_map(|flaw| flaw.copy);
        let known: HashSet<usize> = self.named.iter().flatten().copied().chain(copies).collect();
        let is_stranger =
            |node: &usize| self.listing.nodes[*node].status.kind == Kind::File && !known.contains(node);
        self.loose_nodes().filter(is_stranger).collect()
    }

    pub fn find_causes(&mut self) -> Result<()> {
        if self.flaws.is_empty() {
            return Ok(());
        }
        let hashes = self.hash_likely_copies()?;
        self.note_copies(&hashes);
        self.note_moves(&hashes);
        self.note_overwritten();
        self.note_moved_folders();
        self.doubt_edits();
        Ok(())
    }

    /// The hashes of the loose files that have the size of a flawed entry other than their own.
    fn hash_likely_copies(&self) -> Result<HashMap<usize, Hash>> {
        let entries = &self.catalog.entries;
        // For each size that is wanted, the file that is known not to be a copy of any entry with that size.
        let mut sizes: HashMap<u64, Option<usize>> = HashMap::new();
        for flaw in self.flaws.iter().filter(|flaw| entries[flaw.position].size > 0) {
            let size = entries[flaw.position].size;
            sizes.entry(size).and_modify(|own| *own = None).or_insert(self.changed_file(flaw.position));
        }
        let may_be_copy =
            |&node: &usize| sizes.get(&self.size_of(node)).is_some_and(|&own| own != Some(node));
        let candidates: Vec<usize> = self.loose_nodes().filter(may_be_copy).collect();
        let hashed = |&node: &usize| match hash_file(&self.listing, node, self.size_of(node), &|_| Ok(())) {
            Ok(hash) => hash.map(|hash| Ok((node, hash))),
            Err(error) => error.if_local().err().map(Err),
        };
        candidates.par_iter().filter_map(hashed).collect()
    }

    /// A loose file that has an entry's hash serves for it, or else an intact twin.
    fn note_copies(&mut self, hashes: &HashMap<usize, Hash>) {
        let entries = &self.catalog.entries;
        let twins = (0..entries.len())
            .filter_map(|position| Some((entries[position].hash, self.whole_file(position)?)));
        let loose = self.loose_nodes().filter_map(|node| Some((*hashes.get(&node)?, node)));
        let copies: HashMap<Hash, usize> = twins.chain(loose).collect();
        for flaw in self.flaws.iter_mut().filter(|flaw| entries[flaw.position].size > 0) {
            flaw.copy = copies.get(&entries[flaw.position].hash).copied();
        }
    }

    fn note_moves(&mut self, hashes: &HashMap<usize, Hash>) {
        let entries = &self.catalog.entries;
        let nodes = &self.listing.nodes;
        let holders = index::holders(entries);
        let readable = self.flaws.iter().filter(|flaw| flaw.damage != Damage::Unreadable);
        let displaced: Vec<usize> =
            readable.map(|flaw| flaw.position).filter(|position| !holders.contains(position)).collect();
        let unreadable = self.flaws.iter().filter(|flaw| flaw.damage == Damage::Unreadable);
        let unreadable: HashSet<usize> = unreadable.filter_map(|flaw| self.named[flaw.position]).collect();
        let is_free = |node: &usize| split_backup(&nodes[*node].name).is_none() && !unreadable.contains(node);
        let free: Vec<usize> = self.loose_nodes().filter(is_free).collect();
        let pairs = pair(entries, &displaced, nodes, &free, hashes);
        let taken: HashSet<usize> = pairs.values().copied().collect();
        for flaw in &mut self.flaws {
            let Some(&node) = pairs.get(&flaw.position) else { continue };
            let entry = &entries[flaw.position];
            // A file that is still in its place, and has changed, may only have been copied before that.
            let has_left =
                self.named[flaw.position].filter(|_| flaw.damage == Damage::Changed).is_none_or(|own| {
                    let has_time = |node: usize| nodes[node].status.modified.is_about(entry.modified);
                    taken.contains(&own) || (has_time(node) && !has_time(own))
                });
            if has_left {
                flaw.cause = Cause::Moved;
                flaw.copy = (!entry.is_folder).then_some(node);
            }
        }
    }

    /// A file is missing if another has moved to its name, whatever that one's time.
    fn note_overwritten(&mut self) {
        let moved = self.flaws.iter().filter(|flaw| flaw.cause == Cause::Moved);
        let taken: HashSet<usize> = moved.filter_map(|flaw| flaw.copy).collect();
        for flaw in self.flaws.iter_mut().filter(|flaw| matches!(flaw.cause, Cause::Edited | Cause::Rotten)) {
            if self.named[flaw.position].is_some_and(|node| taken.contains(&node)) {
                flaw.cause = Cause::Missing;
            }
        }
    }

    /// A folder that is gone has moved if all that it held has.
    fn note_moved_folders(&mut self) {
        let mut has_all_moved: HashMap<usize, bool> = HashMap::new();
        for flaw in self.flaws.iter_mut().rev() {
            if flaw.cause == Cause::Missing && has_all_moved.get(&flaw.position) == Some(&true) {
                flaw.cause = Cause::Moved;
            }
            let parent = self.catalog.entries[flaw.position].parent;
            *has_all_moved.entry(parent).or_insert(true) &= flaw.cause == Cause::Moved;
        }
    }

    /// A later time is no sign of an edit in a file that was emptied, as a crash or a full disk leaves it. Nor is it
    /// in one that has not grown, if most intact files have a later time too, as in a copy that was made without times.
    fn doubt_edits(&mut self) {
        let entries = &self.catalog.entries;
        let status_of = |position: usize| self.named[position].map(|node| self.listing.nodes[node].status);
        let is_intact_file =
            |&position: &usize| !entries[position].is_folder && self.flaw_of(position).is_none();
        let is_touched = |&position: &usize| {
            status_of(position)
                .is_some_and(|status| status.modified.is_surely_after(entries[position].modified))
        };
        let intact = (0..entries.len()).filter(is_intact_file);
        let are_times_reset = 2 * intact.clone().filter(is_touched).count() > intact.count();
        for flaw in self.flaws.iter_mut().filter(|flaw| flaw.cause == Cause::Edited) {
            let Some(status) = status_of(flaw.position) else { continue };
            let has_grown = status.size > entries[flaw.position].size;
            if status.size == 0 || (are_times_reset && !has_grown) {
                flaw.cause = Cause::Rotten;
            }
        }
    }
}
