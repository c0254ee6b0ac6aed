//! Finding which files and blocks are damaged.

use std::collections::HashMap;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use crate::container::Container;
use crate::data::{Cursor, Meter, SEGMENT, hash_file};
use crate::error::{Context, Error, Result, failed};
use crate::fs::{Disk, Kind, Lock, Root};
use crate::geometry::checksum;
use crate::index::{Index, path_of};
use crate::layout::Layout;
use crate::listing::Listing;
use crate::names::Names;
use crate::{Damage, Options};

/// A protected path with its recovery file, which is locked and whose index has been read.
pub(crate) struct Guarded {
    pub root: Root,
    pub container: Container,
    pub index: Index,
}

impl Guarded {
    /// `path` may name the data or the recovery file.
    pub fn open(path: &Path, lock: Lock, options: &Options) -> Result<Self> {
        let disk = Disk::new(options);
        let mut root = Root::open(path, &disk)?;
        let has_own_recovery = || match root.recovery().exists() {
            Err(Error::Io { cause, .. }) if cause.kind() == ErrorKind::InvalidFilename => Ok(false),
            other => other,
        };
        if path.extension().is_some_and(|extension| extension == "alternant") && !has_own_recovery()? {
            root = Root::open(&path.with_extension(""), &disk)?;
        }
        let recovery = root.recovery();
        let file = recovery.open_locked(lock).trying("read", &recovery.path)?;
        let (container, index) = Container::open(Arc::new(file))?;
        Ok(Self { root, container, index })
    }
}

/// An entry that is not as it was.
pub(crate) struct Flaw {
    pub position: usize,
    pub damage: Damage,
    pub is_newer: bool,
    /// Whether the layout's home for it is a file with its hash.
    pub has_copy: bool,
    /// Why it cannot be restored in its place.
    pub obstacle: Option<Error>,
}

impl Flaw {
    fn new(position: usize, damage: Damage) -> Self {
        Self { position, damage, is_newer: false, has_copy: false, obstacle: None }
    }

    fn unreadable(position: usize, error: Error) -> Self {
        Self { obstacle: Some(error), ..Self::new(position, Damage::Unreadable) }
    }
}

pub(crate) struct Survey {
    pub container: Container,
    pub index: Index,
    pub listing: Listing,
    /// For each entry, the node that has its name.
    pub named: Vec<Option<usize>>,
    /// For each node, whether it has the name of an entry, which is intact.
    pub is_intact: Vec<bool>,
    /// In the order of the entries.
    pub flaws: Vec<Flaw>,
    pub layout: Layout,
    /// For each block, whether it fails its checksum.
    pub bad: Vec<bool>,
}

impl Survey {
    pub fn new(guarded: Guarded, options: &Options) -> Result<Self> {
        let Guarded { root, container, index } = guarded;
        let mut listing = Listing::of(&root)?;
        let Names { nodes: named, failures } = Names::find(&mut listing, &index.entries)?;
        if !index.entries[0].is_folder {
            listing.add_backups_of_root();
        }
        let mut survey = Self {
            bad: vec![false; index.geometry.blocks()],
            is_intact: vec![false; listing.nodes.len()],
            flaws: Vec::new(),
            layout: Layout::default(),
            container,
            index,
            listing,
            named,
        };
        survey.check_files(failures, options)?;
        survey.find_copies()?;
        survey.check_blocks(options)?;
        survey.find_moved_blocks(options)?;

        if survey.is_foreign() {
            let name = &survey.index.entries[0].name;
            let reason = format!(
                "it was made for {name:?}, and this data is mostly different; if it is that data, give both that name again"
            );
            return Err(Error::Unusable { path: root.recovery().path, reason });
        }
        Ok(survey)
    }

    pub fn path_of(&self, position: usize) -> PathBuf {
        path_of(&self.listing.root.path, &self.index.entries, position)
    }

    /// The number among the flaws of an entry's, if it has one.
    pub fn flaw_of(&self, position: usize) -> Option<usize> {
        self.flaws.binary_search_by_key(&position, |flaw| flaw.position).ok()
    }

    /// Whether the recovery file was made for another name, and most blocks of what is here differ.
    /// Unrelated files can share a few, such as blank ones.
    fn is_foreign(&self) -> bool {
        let used = &self.bad[self.index.geometry.touching(0..self.index.size())];
        let is_seen_to_differ = |flaw: &Flaw| {
            flaw.damage != Damage::Unreadable && (flaw.damage != Damage::Missing || flaw.position > 0)
        };
        self.index.entries[0].name != self.listing.root.name
            && self.flaws.first().is_some_and(is_seen_to_differ)
            && 2 * used.iter().filter(|&&bad| bad).count() >= used.len()
    }

    fn check_file(&self, position: usize, meter: Meter<'_>) -> Result<Option<Flaw>> {
        let entry = &self.index.entries[position];
        let Some(node) = self.named[position] else { return Ok(Some(Flaw::new(position, Damage::Missing))) };
        let status = self.listing.nodes[node].status;
        if status.kind != if entry.is_folder { Kind::Folder } else { Kind::File } {
            return Ok(Some(Flaw::new(position, Damage::Replaced)));
        }
        if entry.is_folder {
            return Ok(None);
        }
        let hash = if status.size == entry.size() {
            hash_file(&self.listing, node, entry.size(), meter)
        } else {
            self.listing.open(node).map(|_| None)
        };
        Ok(match hash {
            Ok(hash) if hash == Some(entry.hash) => None,
            Ok(_) => {
                let is_newer = status.modified.is_surely_after(entry.modified);
                Some(Flaw { is_newer, ..Flaw::new(position, Damage::Changed) })
            }
            Err(error) => Some(Flaw::unreadable(position, error.if_local()?)),
        })
    }

    fn check_files(&mut self, failures: HashMap<usize, Error>, options: &Options) -> Result<()> {
        let meter = options.meter("hashing", self.index.size());
        let flaws = (0..self.index.entries.len())
            .into_par_iter()
            .filter(|position| !failures.contains_key(position))
            .filter_map(|position| self.check_file(position, &meter).transpose());
        self.flaws = flaws.collect::<Result<_>>()?;
        self.flaws.extend(failures.into_iter().map(|(position, error)| Flaw::unreadable(position, error)));
        self.flaws.sort_unstable_by_key(|flaw| flaw.position);

        let mut homes = self.named.clone();
        for flaw in &self.flaws {
            homes[flaw.position] = None;
        }
        for &node in homes.iter().flatten() {
            self.is_intact[node] = true;
        }
        self.note_shared_names();
        for flaw in self.flaws.iter().filter(|flaw| flaw.damage == Damage::Changed) {
            homes[flaw.position] = self.named[flaw.position];
        }
        self.layout = Layout::new(homes);
        Ok(())
    }

    /// Where letter case is ignored, two entries can have one name. To restore one would be to replace the other.
    fn note_shared_names(&mut self) {
        let mut is_taken = self.is_intact.clone();
        for number in 0..self.flaws.len() {
            let Flaw { position, damage, .. } = self.flaws[number];
            let Some(node) = self.named[position].filter(|_| damage != Damage::Unreadable) else { continue };
            if std::mem::replace(&mut is_taken[node], true) {
                let obstacle = failed("restore", &self.path_of(position), name_is_taken());
                self.flaws[number] =
                    Flaw { obstacle: Some(obstacle), ..Flaw::new(position, Damage::Missing) };
            }
        }
    }

    pub fn cursor(&self) -> Cursor<'_> {
        Cursor::new(&self.listing, &self.index.entries, &self.layout)
    }

    /// Reads with zeros for what is not there, and says whether all was.
    pub fn read_blocks(&self, cursor: &mut Cursor<'_>, first: usize, bytes: &mut [u8]) -> Result<bool> {
        let geometry = self.index.geometry;
        match first.checked_sub(geometry.data_blocks()) {
            Some(parity) => self.container.read_parity(geometry.bytes(parity), bytes),
            None => Ok(cursor.read(geometry.bytes(first), bytes)?.is_none()),
        }
    }

    fn check_blocks(&mut self, options: &Options) -> Result<()> {
        let geometry = self.index.geometry;
        for flaw in self.flaws.iter().filter(|flaw| !flaw.has_copy) {
            self.bad[geometry.touching(self.index.entries[flaw.position].bytes.clone())].fill(true);
        }
        self.bad[geometry.data_blocks()..].fill(true);
        self.recheck(options)
    }

    /// Clears the mark of each bad block that turns out to have its checksum.
    pub fn recheck(&mut self, options: &Options) -> Result<()> {
        let geometry = self.index.geometry;
        let mut bad = std::mem::take(&mut self.bad);
        let step = SEGMENT / geometry.block;
        let meter = options.meter("checking", geometry.bytes(bad.iter().filter(|&&bad| bad).count()));
        let (data, parity) = bad.split_at_mut(geometry.data_blocks());
        for (start, marks) in [(0, data), (geometry.data_blocks(), parity)] {
            marks.par_chunks_mut(step).enumerate().with_min_len(4).try_for_each_init(
                || (Vec::new(), self.cursor()),
                |(buffer, cursor), (chunk, marks)| -> Result<()> {
                    let mut number = start + chunk * step;
                    for run in marks.chunk_by_mut(|a, b| a == b) {
                        if run[0] {
                            buffer.resize(run.len() * geometry.block, 0);
                            self.read_blocks(cursor, number, buffer)?;
                            let blocks = buffer.chunks(geometry.block).zip(&self.index.checksums[number..]);
                            for (bad, (block, &sum)) in run.iter_mut().zip(blocks) {
                                *bad = checksum(block) != sum;
                            }
                            meter(buffer.len())?;
                        }
                        number += run.len();
                    }
                    Ok(())
                },
            )?;
        }
        self.bad = bad;
        Ok(())
    }

    pub fn bad_rows(&self, stripe: usize) -> impl Iterator<Item = usize> {
        (0..self.index.geometry.rows())
            .filter(move |row| self.bad[row * self.index.geometry.stripes + stripe])
    }
}

pub(crate) fn name_is_taken() -> io::Error {
    let message =
        "another file has its name, as happens where letter case is ignored; repair to another disk";
    io::Error::new(ErrorKind::AlreadyExists, message)
}
