//! Finding which files and blocks are damaged.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::container::Container;
use crate::data::{Cursor, SEGMENT, Shifts, hash_file};
use crate::error::{Context, Error, Result};
use crate::fs::{self, Root};
use crate::geometry::checksum;
use crate::index::Index;
use crate::{Damage, Options, Problem, Report, locate, strangers};

/// Checks a file or a folder against its recovery file, and writes nothing. `path` may name either of the two.
pub fn verify(path: impl AsRef<Path>, options: &Options) -> Result<Report> {
    let survey = Survey::new(path.as_ref(), options)?;
    Ok(survey.report(&survey.recover(options, None)?))
}

pub(crate) struct Survey {
    pub root: Root,
    pub container: Container,
    pub index: Index,
    /// Each entry that is not as it was, and whether it is newer.
    pub damaged: Vec<(usize, Damage, bool)>,
    pub shifts: Shifts,
    /// For each block, whether it fails its checksum.
    pub bad: Vec<bool>,
    unprotected: usize,
}

impl Survey {
    pub fn new(path: &Path, options: &Options) -> Result<Self> {
        let mut root = Root::open(path, &options.hook)?;
        if path.extension().is_some_and(|extension| extension == "alternant")
            && root.folder.symlink_metadata(root.recovery().0).is_err()
        {
            root = Root::open(&path.with_extension(""), &options.hook)?;
        }
        let (container, index) = Container::beside(&root)?;
        let mut survey = Self {
            bad: vec![false; index.geometry.blocks()],
            root,
            container,
            index,
            damaged: Vec::new(),
            shifts: Shifts::new(),
            unprotected: 0,
        };
        survey.check_files(options)?;
        let strangers = strangers::find(
            &survey.root,
            &survey.index.entries,
            survey.damaged.iter().map(|damaged| damaged.0),
        );
        (survey.root.copies, survey.unprotected) = (strangers.copies, strangers.unprotected);
        survey.check_blocks(options);
        options.check_cancelled()?;

        if survey.is_foreign() {
            let name = &survey.index.entries[0].name;
            let reason = format!(
                "it was made for {name:?}, and this data is mostly different; if it is that data, give both that name again"
            );
            return Err(Error::Unusable { path: survey.root.recovery().1, reason });
        }
        Ok(survey)
    }

    /// Whether the recovery file was made for another name, and most blocks of what is here differ.
    /// Unrelated files can share a few, such as blank ones.
    fn is_foreign(&self) -> bool {
        let used = &self.bad[self.index.geometry.touching(0..self.index.size())];
        self.index.entries[0].name != self.root.name
            && self.damaged.first().is_some_and(|first| first.1 != Damage::Missing || first.0 > 0)
            && 2 * used.iter().filter(|&&bad| bad).count() >= used.len()
    }

    fn check_files(&mut self, options: &Options) -> Result<()> {
        let root = &self.root;
        let entries = &self.index.entries;
        let meter = options.meter("hashing", self.index.size());
        let check = |position: usize| {
            let entry = &entries[position];
            let path = || root.path_of(entries, position);
            let metadata = match root.metadata(entries, position) {
                Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                    return Err(error).trying("read", &path());
                }
                Err(_) => return Ok(Some((position, Damage::Missing, false))),
                Ok(metadata) => metadata,
            };
            if (metadata.is_dir(), metadata.is_file()) != (entry.is_folder, !entry.is_folder) {
                return Ok(Some((position, Damage::Replaced, false)));
            }
            let intact = entry.is_folder
                || (metadata.len() == entry.size()
                    && hash_file(
                        &root.read(entries, position).trying("read", &path())?,
                        entry.size(),
                        &meter,
                    ) == Some(entry.hash));
            options.check_cancelled()?;
            Ok((!intact).then(|| (position, Damage::Changed, fs::modified(&metadata) > entry.modified)))
        };
        self.damaged = (0..entries.len())
            .into_par_iter()
            .filter_map(|position| check(position).transpose())
            .collect::<Result<_>>()?;
        Ok(())
    }

    pub fn read_blocks(&self, cursor: &mut Cursor<'_>, first: usize, bytes: &mut [u8]) -> bool {
        let geometry = self.index.geometry;
        match first.checked_sub(geometry.data_blocks()) {
            Some(parity) => self.container.read_parity(geometry.bytes(parity), bytes),
            None => cursor.read(geometry.bytes(first), bytes).is_none(),
        }
    }

    /// Clears the mark of each bad block that turns out to have its checksum.
    fn recheck(&mut self, options: &Options) {
        let geometry = self.index.geometry;
        let mut bad = std::mem::take(&mut self.bad);
        let step = SEGMENT / geometry.block;
        let meter = options.meter("checking", geometry.bytes(bad.iter().filter(|&&bad| bad).count()));
        let (data, parity) = bad.split_at_mut(geometry.data_blocks());
        for (start, marks) in [(0, data), (geometry.data_blocks(), parity)] {
            let scratch = || (Vec::new(), Cursor::new(&self.root, &self.index.entries, &self.shifts));
            marks.par_chunks_mut(step).enumerate().with_min_len(4).for_each_init(
                scratch,
                |(buffer, cursor), (chunk, marks)| {
                    let mut number = start + chunk * step;
                    for run in marks.chunk_by_mut(|a, b| a == b) {
                        if run[0] && options.check_cancelled().is_ok() {
                            buffer.resize(run.len() * geometry.block, 0);
                            self.read_blocks(cursor, number, buffer);
                            for ((bad, block), &sum) in run
                                .iter_mut()
                                .zip(buffer.chunks(geometry.block))
                                .zip(&self.index.checksums[number..])
                            {
                                *bad = checksum(block) != sum;
                            }
                            let _ = meter(buffer.len());
                        }
                        number += run.len();
                    }
                },
            );
        }
        self.bad = bad;
    }

    fn check_blocks(&mut self, options: &Options) {
        let geometry = self.index.geometry;
        for damaged in &self.damaged {
            self.bad[geometry.touching(self.index.entries[damaged.0].bytes.clone())].fill(true);
        }
        self.bad[geometry.data_blocks()..].fill(true);
        self.recheck(options);
        let changed =
            self.damaged.par_iter().filter(|damaged| damaged.1 == Damage::Changed).map(|damaged| damaged.0);
        let search = |position: usize| {
            let entry = &self.index.entries[position];
            let file = self.root.read(&self.index.entries, position).ok()?;
            Some(
                locate::search(&self.index, entry, &file, &self.bad)
                    .into_iter()
                    .filter(|shift| shift.0 < entry.bytes.end)
                    .collect::<Vec<_>>(),
            )
        };
        self.shifts = changed.filter_map(search).flatten().collect();
        if !self.shifts.is_empty() {
            // A shift also moves the piece of a block at the end of its file.
            for &offset in self.shifts.keys() {
                let end = self.index.entries
                    [self.index.entries.partition_point(|entry| entry.bytes.end <= offset)]
                .bytes
                .end;
                self.bad[geometry.touching(end - 1..end)].fill(true);
            }
            self.recheck(options);
        }
    }

    pub fn bad_rows(&self, stripe: usize) -> impl Iterator<Item = usize> {
        (0..self.index.geometry.rows())
            .filter(move |row| self.bad[row * self.index.geometry.stripes + stripe])
    }

    /// Whether an entry has no block that stays lost, or a copy that makes up for them.
    fn survives(&self, position: usize, lost: &[usize]) -> bool {
        let blocks = self.index.geometry.touching(self.index.entries[position].bytes.clone());
        let first_lost = lost.get(lost.partition_point(|&block| block < blocks.start));
        self.root.copies.contains_key(&position) || first_lost.is_none_or(|block| !blocks.contains(block))
    }

    /// Whether the protected path is missing and none of its data can be had back. It has most likely
    /// been moved, and empty folders in its place would help nobody.
    pub fn is_gone(&self, lost: &[usize]) -> bool {
        let mut with_data =
            (0..self.index.entries.len()).filter(|&position| self.index.entries[position].size() > 0);
        matches!(self.damaged.first(), Some((0, Damage::Missing, _)))
            && !lost.is_empty()
            && !with_data.any(|position| self.survives(position, lost))
    }

    /// The problems come in the order of `damaged`.
    pub fn report(&self, lost: &[usize]) -> Report {
        let (geometry, entries) = (self.index.geometry, &self.index.entries);
        let gone = self.is_gone(lost);
        let problem = |&(position, damage, newer): &(usize, Damage, bool)| Problem {
            path: self.root.path_of(entries, position),
            damage,
            recoverable: !gone && self.survives(position, lost),
            newer,
            found: self
                .root
                .copies
                .get(&position)
                .map(|names| self.root.path.join(PathBuf::from_iter(names))),
            backup: None,
        };
        let worst = (0..geometry.stripes).map(|stripe| self.bad_rows(stripe).count()).max().unwrap_or(0);
        // A burst of this many whole rows, less the block that it may straddle, costs no stripe more than it can spare.
        let spare_blocks = (geometry.parity_rows.saturating_sub(worst) * geometry.stripes).saturating_sub(1);
        Report {
            files: entries.iter().filter(|entry| !entry.is_folder).count(),
            problems: self.damaged.iter().map(problem).collect(),
            unprotected: self.unprotected,
            recovery_damaged: self.container.damaged || self.bad[geometry.data_blocks()..].contains(&true),
            blocks: geometry.blocks() as u64,
            damaged_blocks: self.bad.iter().filter(|&&bad| bad).count() as u64,
            margin: (geometry.bytes(spare_blocks) as f64 / self.index.size().max(1) as f64).min(1.0),
        }
    }
}
