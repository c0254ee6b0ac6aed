//! Looking for protected data that is not where it was: in changed files, and in *strangers*, which are the
//! files that the recovery file does not list.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::ops::Range;

use rayon::prelude::*;

use crate::data::{Hash, hash_file};
use crate::error::Result;
use crate::fs::{Kind, backup_stem, split_backup};
use crate::layout::{Evidence, Piece};
use crate::locate::{Haystack, search};
use crate::survey::{Flaw, Survey};
use crate::{Damage, Options};

/// Where files share bytes, the blocks of one hide those of another from a search, so it is repeated, this often at most.
const WIDE_SEARCHES: usize = 8;

impl Survey {
    pub fn strangers(&self) -> Vec<usize> {
        let mut is_named = vec![false; self.listing.nodes.len()];
        self.named.iter().flatten().for_each(|&node| is_named[node] = true);
        self.loose_files().filter(|&node| !is_named[node]).collect()
    }

    /// The files that are not intact ones in their places.
    fn loose_files(&self) -> impl Iterator<Item = usize> {
        let is_loose = |&number: &usize| {
            let node = &self.listing.nodes[number];
            node.is_data() && node.status.kind == Kind::File && !self.is_intact[number]
        };
        (0..self.listing.nodes.len()).filter(is_loose)
    }

    fn size_of(&self, node: usize) -> u64 {
        self.listing.nodes[node].status.size
    }

    /// Looks for whole copies of the damaged files, by size and then by hash.
    pub fn find_copies(&mut self) -> Result<()> {
        let entries = &self.index.entries;
        // For each size that is wanted, the file that is known not to be a copy of any entry with that size.
        let mut sizes: HashMap<u64, Option<usize>> = HashMap::new();
        for flaw in self.flaws.iter().filter(|flaw| entries[flaw.position].size() > 0) {
            let size = entries[flaw.position].size();
            sizes.entry(size).and_modify(|own| *own = None).or_insert(self.layout.homes[flaw.position]);
        }
        if sizes.is_empty() {
            return Ok(());
        }
        let may_be_copy =
            |&node: &usize| sizes.get(&self.size_of(node)).is_some_and(|&own| own != Some(node));
        let candidates: Vec<usize> = self.loose_files().filter(may_be_copy).collect();
        let hashed = |&node: &usize| match hash_file(&self.listing, node, self.size_of(node), &|_| Ok(())) {
            Ok(hash) => hash.map(|hash| Ok((hash, node))),
            Err(error) => error.if_local().err().map(Err),
        };
        let mut copies: HashMap<Hash, usize> =
            candidates.par_iter().filter_map(hashed).collect::<Result<_>>()?;
        for (entry, node) in entries.iter().zip(&self.layout.homes) {
            if let Some(twin) = node.filter(|&node| self.is_intact[node] && sizes.contains_key(&entry.size()))
            {
                copies.entry(entry.hash).or_insert(twin);
            }
        }
        for flaw in self.flaws.iter_mut().filter(|flaw| entries[flaw.position].size() > 0) {
            if let Some(&copy) = copies.get(&entries[flaw.position].hash) {
                self.layout.homes[flaw.position] = Some(copy);
                flaw.has_copy = true;
            }
        }
        Ok(())
    }

    /// Searches each changed file for its own bad blocks. Then, while parity may not be enough, it searches the
    /// changed files and the strangers for all of them.
    pub fn find_moved_blocks(&mut self, options: &Options) -> Result<()> {
        let geometry = self.index.geometry;
        let mut own_searches = Vec::new();
        let mut everywhere = Haystack::default();
        for flaw in self.flaws.iter().filter(|flaw| flaw.damage == Damage::Changed) {
            if self.flaws.len() > 1 {
                self.add_unclaimed(&mut everywhere, flaw);
            }
            let bytes = &self.index.entries[flaw.position].bytes;
            let inside = bytes.start.div_ceil(geometry.block as u64) as usize
                ..(bytes.end / geometry.block as u64) as usize;
            let mut haystack = Haystack::default();
            self.add_unclaimed(&mut haystack, flaw);
            own_searches.push((inside, haystack));
        }
        self.search(&own_searches, options)?;

        let is_in_doubt = |survey: &Self| (0..geometry.stripes).any(|stripe| survey.is_in_doubt(stripe));
        if is_in_doubt(self) {
            for node in self.readable(self.unused_strangers())? {
                everywhere.add(node, 0..self.size_of(node));
            }
            let wide_search = [(0..geometry.data_blocks(), everywhere)];
            for _ in 0..WIDE_SEARCHES {
                if !(self.search(&wide_search, options)? && is_in_doubt(self)) {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Adds the parts of a changed file that are not its own good blocks.
    fn add_unclaimed(&self, haystack: &mut Haystack, flaw: &Flaw) {
        let Some(node) = self.named[flaw.position] else { return };
        let size = self.size_of(node);
        if flaw.has_copy {
            return haystack.add(node, 0..size);
        }
        let geometry = self.index.geometry;
        let bytes = &self.index.entries[flaw.position].bytes;
        let bad = geometry.runs(&self.bad, true, bytes.clone());
        let tail = Some(bytes.end - bytes.start..size).filter(|tail| !tail.is_empty());
        // A moved block can reach into a good one where the data repeats.
        let margin = geometry.block as u64;
        for run in bad.map(|run| run.start - bytes.start..run.end - bytes.start).chain(tail) {
            haystack.add(node, run.start.saturating_sub(margin)..size.min(run.end + margin));
        }
    }

    /// The strangers that are not whole copies of damaged files.
    pub fn unused_strangers(&self) -> Vec<usize> {
        let used: HashSet<usize> =
            self.flaws.iter().filter_map(|flaw| self.layout.homes[flaw.position]).collect();
        self.strangers().into_iter().filter(|node| !used.contains(node)).collect()
    }

    /// Those of these files that can be opened. There is a warning for each place that cannot be searched.
    fn readable(&self, nodes: Vec<usize>) -> Result<Vec<usize>> {
        let mut readable = Vec::new();
        let mut failures = Vec::new();
        for node in nodes {
            match self.listing.open(node) {
                Ok(_) => readable.push(node),
                Err(error) => failures.push(error.if_local()?),
            }
        }
        let root = &self.listing.root;
        for failure in self.listing.failures.iter().chain(&failures) {
            root.folder.disk.warn(&root.path, format!("not all of it was searched for lost data: {failure}"));
        }
        Ok(readable)
    }

    /// Looks in each haystack for the bad blocks in its range, and says whether it found any. The ranges ascend.
    fn search(&mut self, searches: &[(Range<usize>, Haystack)], options: &Options) -> Result<bool> {
        let meter = options.meter("searching", searches.iter().map(|(_, haystack)| haystack.size).sum());
        let found = searches.par_iter().map(|(among, haystack)| {
            search(&self.listing, &self.index, &self.bad, among.clone(), haystack, &meter)
        });
        let found = found.collect::<Result<Vec<_>>>()?.concat();
        if !found.is_empty() {
            self.revise_layout(&found, None);
            self.recheck(options)?;
        }
        Ok(!found.is_empty())
    }

    /// With `guesses` of a home for some entries, it is bold.
    fn revise_layout(&mut self, found: &[Piece], guesses: Option<&HashMap<usize, usize>>) {
        for position in self.flaws.iter().filter(|flaw| !flaw.has_copy).map(|flaw| flaw.position) {
            let guess = guesses.and_then(|guesses| guesses.get(&position).copied());
            let evidence = Evidence {
                listing: &self.listing,
                geometry: self.index.geometry,
                bad: &self.bad,
                found,
                home: guess.or(self.layout.homes[position]),
                is_bold: guesses.is_some(),
            };
            self.layout.revise(position, &self.index.entries[position], &evidence);
        }
    }

    /// Revises the layout on weak evidence, for data that was moved and is damaged in most of its blocks too.
    pub fn guess_boldly(&mut self) -> Result<()> {
        let guesses = self.guess_homes()?;
        self.revise_layout(&[], Some(&guesses));
        Ok(())
    }

    /// For each file that is gone, a stranger that may be it: its latest backup, or else one of its size, with its
    /// name or its time if there is a choice. Each stranger serves once.
    fn guess_homes(&self) -> Result<HashMap<usize, usize>> {
        #[derive(PartialEq, Eq, Hash)]
        enum Clue<'a> {
            Backup(Option<usize>, &'a OsStr),
            Name(u64, &'a OsStr),
            Time(u64, i64),
            Size(u64),
        }
        let nodes = &self.listing.nodes;
        let mut strangers = self.unused_strangers();
        // The last is taken first.
        strangers.reverse();
        strangers.sort_by_key(|&node| split_backup(&nodes[node].name).map(|(_, number)| number));
        let mut by_clue: HashMap<Clue<'_>, Vec<usize>> = HashMap::new();
        for number in strangers {
            let node = &nodes[number];
            let size = node.status.size;
            let backup = split_backup(&node.name).map(|(stem, _)| Clue::Backup(node.parent, stem));
            let clues = [
                Clue::Name(size, &node.name),
                Clue::Time(size, node.status.modified.seconds),
                Clue::Size(size),
            ];
            for clue in backup.into_iter().chain(clues) {
                by_clue.entry(clue).or_default().push(number);
            }
        }

        let entries = &self.index.entries;
        let is_gone =
            |&position: &usize| entries[position].size() > 0 && self.layout.homes[position].is_none();
        let name_of =
            |position: usize| if position == 0 { &self.listing.root.name } else { &entries[position].name };
        let gone = self.flaws.iter().map(|flaw| flaw.position).filter(is_gone);
        let gone: Vec<_> = gone.map(|position| (position, backup_stem(name_of(position)))).collect();
        let mut clues = Vec::new();
        for (position, stem) in &gone {
            let entry = &entries[*position];
            let parent = if *position == 0 { None } else { self.named[entry.parent] };
            let ranked = [
                Clue::Backup(parent, stem),
                Clue::Name(entry.size(), &entry.name),
                Clue::Time(entry.size(), entry.modified.seconds),
                Clue::Size(entry.size()),
            ];
            clues.extend(ranked.into_iter().enumerate().map(|(rank, clue)| (rank, *position, clue)));
        }
        clues.sort_by_key(|&(rank, ..)| rank);

        let mut guesses = HashMap::new();
        let mut tried = HashSet::new();
        for (_, position, clue) in clues {
            let Some(candidates) = by_clue.get_mut(&clue) else { continue };
            while !guesses.contains_key(&position)
                && let Some(node) = candidates.pop()
            {
                if tried.insert(node) {
                    match self.listing.open(node) {
                        Ok(_) => drop(guesses.insert(position, node)),
                        Err(error) => drop(error.if_local()?),
                    }
                }
            }
        }
        Ok(guesses)
    }
}
