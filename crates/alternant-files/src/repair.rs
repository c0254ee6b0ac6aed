//! Restoring files without ever destroying what is there.
//!
//! Mended blocks go to a spool file. Each damaged file is then written afresh beside the old one,
//! checked against its hash and made durable; the old one gets a second name, and the new one takes its place.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use crate::data::{Cursor, hash_segments};
use crate::error::{Context, Result, refused};
use crate::fs::{BACKUP_SUFFIX, Draft, Root, read_at};
use crate::survey::Survey;
use crate::{Options, Report, encode};

/// Restores every file that can be, and then mends the recovery file if all could. `path` may name the
/// data or the recovery file. Files that are past saving, and files made since `protect`, are left alone.
pub fn repair(path: impl AsRef<Path>, options: &Options) -> Result<Report> {
    let mut survey = Survey::new(path.as_ref(), options)?;
    if !survey.container.lock() {
        return Err(refused(&survey.root.path, "another repair of it is running"));
    }
    let copy = options.output.as_deref().map(|path| Root::open(path, &options.hook)).transpose()?;
    if let Some(copy) = copy.as_ref().filter(|copy| copy.folder.symlink_metadata(&copy.name).is_ok()) {
        return Err(refused(&copy.path, "the output exists; give a new path"));
    }
    let report = match &copy {
        None if survey.damaged.is_empty() => survey.report(&[]),
        _ => restore(&survey, copy.as_ref(), options)?,
    };
    if copy.is_none() && report.recovery_damaged && report.is_recoverable() {
        let same = |index: &crate::index::Index, earlier: &[u64]| {
            if index.checksums == earlier {
                Ok(())
            } else {
                Err(refused(&survey.root.path, "it changed during the repair"))
            }
        };
        survey.root.copies.clear();
        encode::write(&survey.root, &mut survey.index, options, same)?;
    }
    Ok(report)
}

fn restore(survey: &Survey, copy: Option<&Root>, options: &Options) -> Result<Report> {
    let target = copy.unwrap_or(&survey.root);
    let entries = &survey.index.entries;
    let geometry = survey.index.geometry;
    let spool =
        Draft::new(&target.hook, &target.folder, &[&target.name, OsStr::new("/spool")].join(OsStr::new("")))
            .and_then(|spool| spool.unlink().map(|()| spool))
            .trying("write beside", &target.path)?;
    let lost = survey.recover(
        options,
        Some(&|number, block| {
            spool.write_cached(geometry.bytes(number), block).trying("write beside", &target.path)
        }),
    )?;
    let mut report = survey.report(&lost);
    if survey.is_gone(&lost) {
        return Ok(report);
    }

    let problem_of =
        |position: usize| survey.damaged.binary_search_by_key(&position, |damaged| damaged.0).ok();
    let chosen: Vec<usize> =
        (0..entries.len()).filter(|&position| copy.is_some() || problem_of(position).is_some()).collect();
    let meter = options.meter("writing", chosen.iter().map(|&position| entries[position].size()).sum());
    let names = entries.iter().skip(1).map(|entry| (entry.parent, entry.name.as_os_str())).collect();
    let writer = Writer { survey, target, spool: &spool.file, lost: &lost, names };
    for &position in &chosen {
        let problem = problem_of(position).map(|index| &mut report.problems[index]);
        // Only the blocks at a file's ends can be lost through another file's fault.
        let blocks = geometry.touching(entries[position].bytes.clone());
        let hopeless = lost
            .get(lost.partition_point(|&block| block <= blocks.start))
            .is_some_and(|block| block + 1 < blocks.end);
        let placed = if hopeless {
            None
        } else {
            let placed = writer.place(position, &meter);
            options.check_cancelled()?;
            placed.trying("write", &target.path_of(entries, position))?
        };
        match problem {
            Some(problem) => (problem.recoverable, problem.backup) = (placed.is_some(), placed.flatten()),
            None if placed.is_none() => {
                return Err(refused(&survey.root.path_of(entries, position), "it changed during the repair"));
            }
            None => {}
        }
    }
    // Last and innermost first, since writing in a folder changes its time and its permissions may forbid that.
    for &position in chosen.iter().rev().filter(|&&position| entries[position].is_folder) {
        let finished = target
            .find(entries, position)
            .and_then(|(folder, name)| target.finish_folder(&folder, name, &entries[position]));
        finished.trying("write", &target.path_of(entries, position))?;
    }
    Ok(report)
}

struct Writer<'a> {
    survey: &'a Survey,
    target: &'a Root,
    spool: &'a File,
    lost: &'a [usize],
    /// The protected names, by folder, which a backup must not take.
    names: HashSet<(usize, &'a OsStr)>,
}

impl Writer<'_> {
    /// Puts an entry in place, and gives the backup of what was there. Nothing if its hash does not agree.
    fn place(
        &self,
        position: usize,
        meter: &(impl Fn(usize) -> Result<()> + Sync),
    ) -> io::Result<Option<Option<PathBuf>>> {
        let (target, entries) = (self.target, &self.survey.index.entries);
        let entry = &entries[position];
        let (folder, name) = target.find(entries, position)?;
        let keep = || {
            let taken = |backup: &OsStr| position > 0 && self.names.contains(&(entry.parent, backup));
            let backup = folder
                .symlink_metadata(name)
                .is_ok()
                .then(|| target.keep(&folder, name, BACKUP_SUFFIX, taken))
                .transpose()?;
            io::Result::Ok(backup.map(|backup| target.path_of(entries, position).with_file_name(backup)))
        };
        if entry.is_folder {
            let backup = keep()?;
            return target.make_folder(&folder, name).map(|()| Some(backup));
        }
        let draft = Draft::new(&target.hook, &folder, name)?;
        let hash = hash_segments(entry.size(), |start, bytes| {
            self.read(entry.bytes.start + start, bytes);
            meter(bytes.len()).map_err(io::Error::other)?;
            draft.write_at(start, bytes)
        })?;
        if hash != entry.hash {
            return Ok(None);
        }
        draft.finish(entry.mode, Some(entry.modified))?;
        let backup = keep()?;
        draft.publish(name).and_then(|()| target.sync(&folder)).map(|()| Some(backup))
    }

    /// Reads the data with its mended blocks in place.
    fn read(&self, offset: u64, bytes: &mut [u8]) {
        let survey = self.survey;
        let geometry = self.survey.index.geometry;
        let end = offset + bytes.len() as u64;
        Cursor::new(&survey.root, &survey.index.entries, &survey.shifts).read(offset, bytes);
        for number in geometry
            .touching(offset..end)
            .filter(|number| survey.bad[*number] && self.lost.binary_search(number).is_err())
        {
            let part = geometry.bytes(number).max(offset)..geometry.bytes(number + 1).min(end);
            read_at(
                self.spool,
                part.start as i64,
                &mut bytes[(part.start - offset) as usize..(part.end - offset) as usize],
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;
    use crate::fs::{Hook, SCRATCH_PREFIX};
    use crate::{Redundancy, protect, verify};

    /// Options under which step `failing` finds the disk full. After a kill, every later step fails too.
    fn failing_at(failing: usize, kill: bool) -> (Options, Arc<AtomicUsize>) {
        let steps = Arc::new(AtomicUsize::new(0));
        let counter = steps.clone();
        let mut options = Options::new().redundancy(Redundancy::Percent(100.0)).force(true);
        let hook = move || match counter.fetch_add(1, Ordering::SeqCst) {
            step if step == failing || (kill && step > failing) => Err(io::ErrorKind::StorageFull.into()),
            _ => Ok(()),
        };
        options.hook = Hook(Some(Arc::new(hook)));
        (options, steps)
    }

    #[test]
    fn a_failure_or_a_kill_at_any_step_loses_nothing() {
        let (good, bad) = (reference::Random::new(1).bytes(600), vec![7; 10]);
        for kill in [false, true] {
            for failing in 0.. {
                let home = tempfile::tempdir().unwrap();
                let tree = home.path().join("tree");
                let read = |name: &str| std::fs::read(home.path().join(name)).ok();
                std::fs::create_dir_all(tree.join("inner")).unwrap();
                for name in &["a", "b", "c", "inner/d"] {
                    std::fs::write(tree.join(name), if *name == "inner/d" { &bad } else { &good }).unwrap();
                }
                protect(&tree, &failing_at(usize::MAX, false).0).unwrap();
                let recovery = read("tree.alternant").unwrap();
                assert!(
                    protect(&tree, &failing_at(failing, kill).0).is_ok()
                        || read("tree.alternant").as_ref() == Some(&recovery)
                );

                std::fs::write(tree.join("a"), &bad).unwrap();
                std::fs::remove_dir_all(tree.join("inner")).unwrap();
                std::fs::write(home.path().join("tree.alternant"), &recovery[20..]).unwrap();
                let (options, steps) = failing_at(failing, kill);
                let error = repair(&tree, &options).err().map(|error| error.to_string());
                assert!(
                    error
                        .as_ref()
                        .is_none_or(|error| error.contains("tree") && error.contains("no storage space")),
                    "{error:?}"
                );
                assert!(
                    read("tree/a") == Some(bad.clone())
                        || (read("tree/a") == Some(good.clone())
                            && read("tree/a.damaged") == Some(bad.clone()))
                );
                assert!(read("tree/inner/d").is_none_or(|bytes| bytes == bad));
                let names = [home.path(), &tree]
                    .into_iter()
                    .flat_map(|folder| folder.read_dir().unwrap())
                    .map(|item| item.unwrap().file_name());
                assert!(
                    kill || error.is_none()
                        || names.into_iter().all(|name| !name.to_string_lossy().starts_with(SCRATCH_PREFIX))
                );

                assert!(repair(&tree, &Options::new()).unwrap().is_recoverable());
                assert!(verify(&tree, &Options::new()).unwrap().is_intact());
                if steps.load(Ordering::SeqCst) <= failing {
                    assert!(failing > 30 && error.is_none());
                    break;
                }
            }
        }
    }
}
