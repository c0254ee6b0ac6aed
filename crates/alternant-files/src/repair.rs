//! `repair`: mending the blocks, restoring the files, and then the recovery file.

use std::path::Path;

use crate::catalog::Catalog;
use crate::error::{Context, Error, Result, refused};
use crate::fs::{Draft, FAT32_LIMIT, Lock, Root};
use crate::index::path_of;
use crate::inspection::Inspection;
use crate::par2::Par2;
use crate::prognosis::Prognosis;
use crate::renewal::renew;
use crate::restore::Restorer;
use crate::site::Site;
use crate::spool::Spool;
use crate::store::Store;
use crate::verdict::Verdict;
use crate::{Options, Problem, Report};

/// Restores every file that can be, and then mends the recovery file if all could. `path` may name the
/// data, the recovery file or a volume of a PAR2 set. Files that are past saving, and files that are not
/// protected, are left alone.
///
/// If some files cannot be read or written, it restores the others, and fails with an [`Error::Io`] that
/// holds the report.
pub fn repair(path: impl AsRef<Path>, options: &Options) -> Result<Report> {
    let lock = if options.output.is_some() { Lock::Shared } else { Lock::Exclusive };
    if let Some(set) = Par2::open(path.as_ref(), lock, options)? {
        return set.repair();
    }
    let site = Site::find(path.as_ref(), options)?;
    let (store, catalog) = Store::at(&site, lock)?;
    let copy = options.output.as_deref().map(|path| Root::open(path, &site.root.folder.disk)).transpose()?;
    let target = copy.as_ref().unwrap_or(&site.root);
    let mut spool = Spool::new(target);
    target.folder.sweep_drafts_of(&target.name);
    if let Some(copy) = &copy {
        check_output(copy, &catalog, options)?;
    }

    let (inspection, obstacles) = Inspection::new(site, catalog, options)?;
    let site = &inspection.site;
    if copy.is_none() {
        inspection.listing.sweep();
        site.recovery.folder.sweep_drafts_of(&site.recovery.name);
        if options.recovery.is_some() && !inspection.flaws.is_empty() {
            spool = spool_inside(&site.root).unwrap_or(spool);
        }
    }
    let prognosis = Prognosis::new(&inspection, &store, Some(&spool), options)?;
    let mut verdict = prognosis.verdict(&store, obstacles, copy.is_some(), options);
    if !prognosis.is_gone {
        restore_all(&prognosis, copy.as_ref(), &spool, &mut verdict, options)?;
    }
    drop(spool);
    let is_part_damaged: Vec<bool> = prognosis.health.iter().map(|health| health.is_part_damaged).collect();
    drop(prognosis);
    if copy.is_none() && verdict.report.recovery_damaged && verdict.report.is_recoverable() {
        verdict.failure = renew(&inspection, store, &is_part_damaged, options).err();
    }
    verdict.report.warnings = site.disk().warnings();
    verdict.conclude()
}

/// A spool in the protected folder, if that can be written to. Whoever keeps the recovery file elsewhere may have
/// no room beside the folder, as with the root of a mount.
fn spool_inside(root: &Root) -> Option<Spool> {
    let folder = root.folder.enter(&root.name).ok()?;
    let inside = Root { folder, name: "spool".into(), path: root.path.join("spool") };
    Draft::new(&inside.folder, &inside.name).ok()?;
    Some(Spool::new(&inside))
}

/// Refuses a copy that is to keep edits, or whose place is taken.
pub(crate) fn check_can_be_copied_to(copy: &Root, options: &Options) -> Result<()> {
    if options.keep_edits {
        return Err(refused(
            &copy.path,
            "a copy holds the files as they were protected, and cannot keep edits",
        ));
    }
    if copy.exists()? {
        return Err(refused(&copy.path, "the output exists; give a new path"));
    }
    Ok(())
}

/// The same, and a place whose disk cannot hold the largest file.
fn check_output(copy: &Root, catalog: &Catalog, options: &Options) -> Result<()> {
    check_can_be_copied_to(copy, options)?;
    // A large file that is not asked for must not stand in the way. One that is fails when its turn comes.
    let large = catalog.entries.iter().position(|entry| entry.size >= FAT32_LIMIT);
    let Some(large) = large.filter(|_| options.only.is_empty()) else { return Ok(()) };
    let trial = Draft::new(&copy.folder, &copy.name).and_then(|draft| draft.reserve(FAT32_LIMIT));
    trial.trying("write", &path_of(&copy.path, &catalog.entries, large))
}

/// The problems of a report, by the positions of their entries.
struct Problems<'a> {
    inspection: &'a Inspection,
    positions: Vec<usize>,
    problems: &'a mut [Problem],
}

impl Problems<'_> {
    fn of(&mut self, position: usize) -> Option<&mut Problem> {
        Some(&mut self.problems[self.positions.binary_search(&position).ok()?])
    }

    fn note_failure(&mut self, position: usize, reason: &str) {
        match self.of(position) {
            Some(problem) => {
                problem.recoverable = false;
                problem.error = Some(reason.into());
            }
            None => {
                let message = format!("it is intact, but not in the copy: {reason}");
                self.inspection.site.disk().warn(&self.inspection.path_of(position), message);
            }
        }
    }
}

/// Restores what the verdict calls recoverable, and for a copy all that is intact too, and notes what came of it.
fn restore_all(
    prognosis: &Prognosis<'_>,
    copy: Option<&Root>,
    spool: &Spool,
    verdict: &mut Verdict,
    options: &Options,
) -> Result<()> {
    let inspection = prognosis.inspection;
    let entries = &inspection.catalog.entries;
    let positions = inspection.chosen_flaws().map(|flaw| flaw.position).collect();
    let mut problems = Problems { inspection, positions, problems: &mut verdict.report.problems };
    // For each entry that is to be written, the outermost such entry that holds it, or else itself.
    let mut tops: Vec<Option<usize>> = Vec::with_capacity(entries.len());
    for (position, entry) in entries.iter().enumerate() {
        let above = if position == 0 { None } else { tops[entry.parent] };
        let is_copied = copy.is_some() && inspection.is_chosen[position];
        let is_written = problems.of(position).map_or(is_copied, |problem| problem.recoverable);
        let has_place = position == 0 || above.is_some() || inspection.flaw_of(entry.parent).is_none();
        if is_written && !has_place {
            let reason = format!("cannot restore {:?} without its folder", inspection.path_of(position));
            problems.note_failure(position, &reason);
        }
        tops.push((is_written && has_place).then(|| above.unwrap_or(position)));
    }
    let mut written: Vec<usize> = (0..entries.len()).filter(|&position| tops[position].is_some()).collect();
    written.sort_by_key(|&position| tops[position]);

    let meter = options.meter("writing", written.iter().map(|&position| entries[position].size).sum());
    let restorer = Restorer::new(prognosis, copy, spool, &meter);
    for group in written.chunk_by(|&a, &b| tops[a] == tops[b]) {
        let failures: Vec<(&[usize], Error)> = match restorer.restore(group[0], &group[1..]) {
            Ok(restored) => {
                if let Some(problem) = problems.of(group[0]) {
                    problem.backup = restored.backup;
                }
                let alone = |position: usize| &group[group.partition_point(|&other| other < position)..][..1];
                restored.left_out.into_iter().map(|(position, error)| (alone(position), error)).collect()
            }
            Err(error) if copy.is_some() => return Err(error),
            Err(error) => vec![(group, error.if_local()?)],
        };
        for (positions, error) in failures {
            let reason = error.to_string();
            positions.iter().for_each(|&position| problems.note_failure(position, &reason));
            verdict.failure.get_or_insert(error);
        }
    }
    Ok(())
}
