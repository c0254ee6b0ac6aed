//! The tests of whole commands. Each runs on ext4, and on models of exFAT, FAT32, SMB and NFS.

/// Makes a test of each of these functions for each file system.
macro_rules! on_each_file_system {
    ($($test:ident,)*) => {
        on_each_file_system!(ext4, EXT4: $($test)*);
        on_each_file_system!(exfat, EXFAT: $($test)*);
        on_each_file_system!(fat32, FAT32: $($test)*);
        on_each_file_system!(smb, SMB: $($test)*);
        on_each_file_system!(nfs, NFS: $($test)*);
    };
    ($module:ident, $habits:ident: $($test:ident)*) => {
        mod $module {
            $(#[test] fn $test() { super::$test(crate::tests::model::$habits) })*
        }
    };
}

mod basics;
mod choices;
mod crashes;
mod disks;
mod failures;
mod forged;
mod histories;
mod model;
mod moves;
mod overlaps;
mod par2;
mod replacing;
mod sets;
mod updates;

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use model::{Call, EXT4, Habits, Step};
use reference::Random;
use rustix::io::Errno;
use tempfile::TempDir;

use crate::fs::is_scratch;
use crate::limits::Limits;
use crate::{Cause, Damage, Error, Options, Redundancy, Report, protect, repair, update, verify};

/// A folder with these files in it, which were last written long ago.
fn home(files: &[(&str, &[u8])]) -> TempDir {
    let home = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = home.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, bytes).unwrap();
        set_time(&path, long_ago());
    }
    home
}

/// A time that every file system has to round, but ext4.
fn long_ago() -> SystemTime {
    UNIX_EPOCH + Duration::new(1_600_000_001, 123_456_789)
}

fn set_time(path: &Path, time: SystemTime) {
    fs::File::open(path).unwrap().set_modified(time).unwrap();
}

/// Changes a byte, and not the time.
fn rot(path: &Path, position: usize) {
    let time = fs::metadata(path).unwrap().modified().unwrap();
    let mut bytes = fs::read(path).unwrap();
    bytes[position] ^= 1;
    fs::write(path, bytes).unwrap();
    set_time(path, time);
}

/// Gives a file other bytes, and a time that is surely later than it had.
fn edit(path: &Path, bytes: &[u8]) {
    let time = fs::metadata(path).unwrap().modified().unwrap();
    fs::write(path, bytes).unwrap();
    set_time(path, time + Duration::from_secs(10));
}

/// Has the system show no sign of what was done to files so far, as it shows none of true rot.
fn hide_traces(tree: &Path) {
    set_time(&tree.with_extension("alternant"), SystemTime::now() + Duration::from_secs(60));
}

/// Options under which `update` treats a few kilobytes as it otherwise treats gigabytes.
fn as_if_large(mut options: Options) -> Options {
    options.limits = Limits { small_sets: 1000, small_recovery: 0, waste_percent: 10_000, least_index: 0 };
    options
}

/// The format version in the first header of a path's recovery file.
fn version(tree: &Path) -> u8 {
    fs::read(tree.with_extension("alternant")).unwrap()[8]
}

fn causes(report: &Report) -> Vec<Cause> {
    report.problems.iter().map(|problem| problem.cause).collect()
}

fn noise(seed: u64, size: usize) -> Vec<u8> {
    Random::new(seed).bytes(size)
}

impl Habits {
    fn at(self, percent: f64) -> Options {
        self.options().redundancy(Redundancy::Percent(percent))
    }

    fn large(self) -> Options {
        as_if_large(self.options())
    }

    /// Verifying promises a repair, the repair succeeds, and afterwards all is intact.
    #[track_caller]
    fn mend(self, path: &Path) -> Report {
        let before = verify(path, &self.options()).unwrap();
        assert!(!before.is_intact() && before.is_recoverable(), "{before:?}");
        let report = repair(path, &self.options()).unwrap();
        assert!(report.is_recoverable() && verify(path, &self.options()).unwrap().is_intact());
        report
    }

    /// Options under which the disk is full at one step that changes something, and a count of such steps.
    /// After a kill, every later step fails too.
    fn failing_at(self, failing: usize, is_kill: bool) -> (Options, Arc<AtomicUsize>) {
        let steps = Arc::new(AtomicUsize::new(0));
        let counter = steps.clone();
        let options = self.intercepting(move |call| {
            if !call.step.changes_something() {
                return Ok(());
            }
            let step = counter.fetch_add(1, Ordering::SeqCst);
            if step == failing || (is_kill && step > failing) { Err(Errno::NOSPC) } else { Ok(()) }
        });
        (options, steps)
    }

    /// Options under which this kind of step fails for files with this name.
    fn denying(self, step: Step, name: &'static str, error: Errno) -> Options {
        self.intercepting(
            move |call| if call.step == step && call.name == name { Err(error) } else { Ok(()) },
        )
    }

    /// Options under which the run stands still at one step, while `other` does its work.
    fn pausing_at(self, pause: usize, other: impl Fn() + Send + Sync + 'static) -> Options {
        let steps = AtomicUsize::new(0);
        self.intercepting(move |_: &Call<'_>| {
            if steps.fetch_add(1, Ordering::SeqCst) == pause {
                std::thread::scope(|scope| scope.spawn(|| in_order(&other)).join().unwrap());
            }
            Ok(())
        })
    }
}

/// Runs on a thread of its own, so that the steps always come in the same order.
fn in_order<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(work)
}

fn listing(folder: &Path) -> Vec<PathBuf> {
    let mut names: Vec<PathBuf> =
        folder.read_dir().unwrap().map(|item| item.unwrap().file_name().into()).collect();
    names.sort();
    names
}

/// All that is beneath a folder, by its path from there, with the bytes of each file.
fn contents(folder: &Path) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
    let mut all = BTreeMap::new();
    for name in listing(folder) {
        let path = folder.join(&name);
        if path.is_dir() {
            all.extend(contents(&path).into_iter().map(|(inner, bytes)| (name.join(inner), bytes)));
        }
        all.insert(name, fs::read(path).ok());
    }
    all
}

fn has_leftovers(folder: &Path) -> bool {
    contents(folder).keys().any(|path| path.iter().any(is_scratch))
}

/// The report that comes with the failure of some files.
#[track_caller]
fn report_within(result: Result<Report, Error>) -> Report {
    match result {
        Err(Error::Io { report: Some(report), .. }) => *report,
        other => panic!("{other:?}"),
    }
}

fn recoverable(report: &Report) -> Vec<bool> {
    report.problems.iter().map(|problem| problem.recoverable).collect()
}
