//! Finding which files and folders are not as the catalog has them.

use std::collections::HashMap;
use std::io::{self, ErrorKind};
use std::path::PathBuf;

use rayon::prelude::*;

use crate::catalog::Catalog;
use crate::data::{Meter, hash_file};
use crate::error::{Error, Result, failed, refused, unusable};
use crate::fs::{Kind, Time, split_backup};
use crate::index::path_of;
use crate::listing::Listing;
use crate::names::Names;
use crate::patterns::Patterns;
use crate::site::Site;
use crate::{Cause, Damage, Options};

/// An entry that is not as it was.
pub(crate) struct Flaw {
    pub position: usize,
    pub damage: Damage,
    pub cause: Cause,
    pub is_newer: bool,
    /// A file with its hash.
    pub copy: Option<usize>,
}

impl Flaw {
    fn new(position: usize, damage: Damage, is_newer: bool) -> Self {
        Self { position, damage, cause: Cause::of(damage, is_newer, false), is_newer, copy: None }
    }

    /// Whether `repair` is to leave it as it is.
    pub fn is_kept(&self, options: &Options) -> bool {
        options.keep_edits && self.cause.may_be_meant()
    }
}

/// Why some entries cannot be restored in their places.
pub(crate) type Obstacles = HashMap<usize, Error>;

pub(crate) struct Inspection {
    pub site: Site,
    pub catalog: Catalog,
    pub listing: Listing,
    /// For each entry, the node that has its name.
    pub named: Vec<Option<usize>>,
    /// For each node, whether it has the name of an entry, which is intact.
    pub is_intact: Vec<bool>,
    /// In the order of the entries.
    pub flaws: Vec<Flaw>,
    /// What the user has asked about. Without globs that is everything.
    only: Patterns,
    /// For each entry, whether it is asked about, or is a folder on the way to one that is.
    pub is_chosen: Vec<bool>,
    /// Whether only the chosen entries were checked, which is enough if they are all intact.
    pub is_partial: bool,
    /// For each entry, whether it is taken to be intact without being read.
    pub is_trusted: Vec<bool>,
}

impl Inspection {
    /// Reads the files that the options choose, and the others too if it needs to.
    pub fn new(site: Site, catalog: Catalog, options: &Options) -> Result<(Self, Obstacles)> {
        let only = site.choice(&options.only)?;
        let (mut inspection, mut obstacles) = Self::begin(site, catalog, only)?;
        inspection.warn_of_unmatched(&inspection.only);
        inspection.check_all(&mut obstacles, options)?;
        Ok((inspection, obstacles))
    }

    /// Reads only the files that are `doubted`, that have another size or time than their entries, or of which
    /// the system says that something was done to them `since`.
    pub fn at_a_glance(
        site: Site,
        catalog: Catalog,
        since: Time,
        doubted: &Patterns,
        options: &Options,
    ) -> Result<(Self, Obstacles)> {
        let (mut inspection, mut obstacles) = Self::begin(site, catalog, Patterns::default())?;
        inspection.warn_of_unmatched(doubted);
        for (position, entry) in inspection.catalog.entries.iter().enumerate() {
            let Some(node) = inspection.named[position] else { continue };
            let status = inspection.listing.nodes[node].status;
            inspection.is_trusted[position] = status.size == entry.size
                && status.modified.is_about(entry.modified)
                && since.is_surely_after(status.changed)
                && (doubted.is_empty()
                    || !doubted.matches(inspection.site.within(&inspection.path_of(position))));
        }
        inspection.check_all(&mut obstacles, options)?;
        Ok((inspection, obstacles))
    }

    fn begin(site: Site, catalog: Catalog, only: Patterns) -> Result<(Self, Obstacles)> {
        let excludes = Patterns::new(&catalog.settings.excludes)
            .map_err(|reason| unusable(&site.recovery.path, reason))?;
        let mut listing = site.list(&excludes)?;
        let Names { nodes: named, failures } =
            Names::find(&mut listing, &catalog.entries, &site.recovery.path)?;
        // This builds every path, so it comes after their lengths have been checked.
        let is_chosen = choose(&site, &catalog, &only)?;
        if !catalog.entries[0].is_folder {
            listing.add_backups_of_root();
        }
        let inspection = Self {
            is_intact: vec![false; listing.nodes.len()],
            is_trusted: vec![false; named.len()],
            flaws: Vec::new(),
            is_partial: false,
            site,
            catalog,
            listing,
            named,
            only,
            is_chosen,
        };
        Ok((inspection, failures))
    }

    fn warn_of_unmatched(&self, globs: &Patterns) {
        let entries = &self.catalog.entries;
        // A protected folder is not matched by its own name.
        let positions = usize::from(entries[0].is_folder)..entries.len();
        let paths = positions.map(|position| self.site.within(&self.path_of(position)).to_owned());
        globs.warn_of_unmatched(paths, &self.site.root);
    }

    fn check_all(&mut self, obstacles: &mut Obstacles, options: &Options) -> Result<()> {
        self.check_files(true, obstacles, options)?;
        if self.is_chosen.contains(&false) {
            // Whether a file can be restored, and how well one is protected, depends on the others.
            self.is_partial = self.flaws.is_empty() && !options.list;
            if !self.is_partial {
                self.check_files(false, obstacles, options)?;
            }
        }
        self.note_intact();
        self.note_shared_names(obstacles);
        self.find_causes()
    }

    pub fn chosen_flaws(&self) -> impl Iterator<Item = &Flaw> {
        self.flaws.iter().filter(|flaw| self.is_chosen[flaw.position])
    }

    /// The positions of the files that are asked about.
    pub fn chosen_files(&self) -> impl Iterator<Item = usize> {
        let entries = &self.catalog.entries;
        (0..entries.len()).filter(|&position| self.is_chosen[position] && !entries[position].is_folder)
    }

    /// The strangers that are asked about, other than the backups of repairs.
    pub fn added(&self) -> Vec<PathBuf> {
        let is_added = |&number: &usize| {
            let node = &self.listing.nodes[number];
            node.parent.is_some() && split_backup(&node.name).is_none()
        };
        let paths = self.strangers().into_iter().filter(is_added).map(|node| self.listing.path(node));
        paths.filter(|path| self.only.is_empty() || self.only.matches(self.site.within(path))).collect()
    }

    pub fn has_hashed_a_file(&self) -> bool {
        self.chosen_files().any(|position| !self.is_trusted[position])
    }

    pub fn is_unreadable(&self, position: usize) -> bool {
        self.flaw_of(position).is_some_and(|flaw| flaw.damage == Damage::Unreadable)
    }

    /// For data that is mostly different: fails if the recovery file was made for another name.
    pub fn check_name(&self) -> Result<()> {
        let name = &self.catalog.entries[0].name;
        if *name == self.site.name() {
            return Ok(());
        }
        let reason = format!(
            "it was made for {name:?}, and this data is mostly different; if it is that data, give both that name again"
        );
        Err(unusable(&self.site.recovery.path, reason))
    }

    pub fn path_of(&self, position: usize) -> PathBuf {
        path_of(&self.listing.root.path, &self.catalog.entries, position)
    }

    pub fn flaw_of(&self, position: usize) -> Option<&Flaw> {
        Some(&self.flaws[self.flaws.binary_search_by_key(&position, |flaw| flaw.position).ok()?])
    }

    /// A file that has the bytes of an entry: itself if it is intact, or else a copy.
    pub fn whole_file(&self, position: usize) -> Option<usize> {
        self.flaw_of(position).map_or(self.named[position], |flaw| flaw.copy)
    }

    /// The file under an entry's name, if its bytes differ.
    pub fn changed_file(&self, position: usize) -> Option<usize> {
        self.flaw_of(position).filter(|flaw| flaw.damage == Damage::Changed).and(self.named[position])
    }

    pub fn size_of(&self, node: usize) -> u64 {
        self.listing.nodes[node].status.size
    }

    /// It fails if the file cannot be read.
    fn check_file(&self, position: usize, meter: Meter<'_>) -> Result<Option<Flaw>> {
        let entry = &self.catalog.entries[position];
        let Some(node) = self.named[position] else {
            return Ok(Some(Flaw::new(position, Damage::Missing, false)));
        };
        let status = self.listing.nodes[node].status;
        if status.kind != entry.kind() {
            return Ok(Some(Flaw::new(position, Damage::Replaced, false)));
        }
        if status.kind == Kind::Folder || self.is_trusted[position] {
            return Ok(None);
        }
        let hash = if status.size == entry.size {
            hash_file(&self.listing, node, entry.size, meter)?
        } else {
            self.listing.open(node).map(|_| None)?
        };
        let is_newer = status.modified.is_surely_after(entry.modified);
        Ok((hash != Some(entry.hash)).then(|| Flaw::new(position, Damage::Changed, is_newer)))
    }

    /// Checks the entries that are `chosen`, or those that are not.
    fn check_files(&mut self, chosen: bool, obstacles: &mut Obstacles, options: &Options) -> Result<()> {
        let entries = &self.catalog.entries;
        let positions: Vec<usize> =
            (0..entries.len()).filter(|&position| self.is_chosen[position] == chosen).collect();
        let read = positions.iter().filter(|&&position| !self.is_trusted[position]);
        let meter = options.meter("hashing", read.map(|&position| entries[position].size).sum());
        let check = |&position: &usize| {
            let unreadable = Flaw::new(position, Damage::Unreadable, false);
            if obstacles.contains_key(&position) {
                return Some(Ok((unreadable, None)));
            }
            Some(match self.check_file(position, &meter).transpose()? {
                Ok(flaw) => Ok((flaw, None)),
                Err(error) => error.if_local().map(|error| (unreadable, Some(error))),
            })
        };
        for (flaw, error) in positions.par_iter().filter_map(check).collect::<Result<Vec<_>>>()? {
            obstacles.extend(error.map(|error| (flaw.position, error)));
            self.flaws.push(flaw);
        }
        self.flaws.sort_unstable_by_key(|flaw| flaw.position);
        Ok(())
    }

    fn note_intact(&mut self) {
        for position in 0..self.named.len() {
            if let (Some(node), None) = (self.named[position], self.flaw_of(position)) {
                self.is_intact[node] = true;
            }
        }
    }

    /// Where letter case is ignored, two entries can have one name. To restore one would be to replace the other.
    fn note_shared_names(&mut self, obstacles: &mut Obstacles) {
        let mut is_taken = self.is_intact.clone();
        for number in 0..self.flaws.len() {
            let Flaw { position, damage, .. } = self.flaws[number];
            let Some(node) = self.named[position].filter(|_| damage != Damage::Unreadable) else { continue };
            if std::mem::replace(&mut is_taken[node], true) {
                obstacles.insert(position, failed("restore", &self.path_of(position), name_is_taken()));
                self.flaws[number] = Flaw::new(position, Damage::Missing, false);
            }
        }
    }

    /// Nothing is called lost if a damaged file was written to meanwhile, as by a run that no lock kept out.
    pub fn check_is_steady(&self) -> Result<()> {
        for node in self.flaws.iter().filter_map(|flaw| self.changed_file(flaw.position)) {
            if !self.listing.is_unchanged(node)? {
                return Err(refused(
                    &self.listing.path(node),
                    "it changed while it was being checked; try again",
                ));
            }
        }
        Ok(())
    }
}

/// Marks the entries that match, and the folders on the way to them.
fn choose(site: &Site, catalog: &Catalog, only: &Patterns) -> Result<Vec<bool>> {
    let entries = &catalog.entries;
    let mut is_chosen = vec![only.is_empty(); entries.len()];
    if only.is_empty() {
        return Ok(is_chosen);
    }
    for position in (0..entries.len()).rev() {
        let may_match = position > 0 || !entries[0].is_folder;
        if is_chosen[position]
            || (may_match && only.matches(site.within(&path_of(&site.root.path, entries, position))))
        {
            is_chosen[position] = true;
            is_chosen[entries[position].parent] = true;
        }
    }
    if is_chosen[0] {
        Ok(is_chosen)
    } else {
        Err(refused(&site.root.path, "nothing that is protected matches the globs"))
    }
}

pub(crate) fn name_is_taken() -> io::Error {
    let message =
        "another file has its name, as happens where letter case is ignored; repair to another disk";
    io::Error::new(ErrorKind::AlreadyExists, message)
}
