//! Runs on one path at the same time.

use super::model::{Locks, NFS};
use super::*;

on_each_file_system! {
    overlapping_protects_leave_a_whole_recovery_file,
    no_run_during_a_repair_sees_a_loss,
    a_repair_cannot_pull_the_data_from_under_a_verify,
    runs_that_only_read_can_overlap,
}

#[test]
fn runs_that_no_lock_keeps_apart_do_no_harm() {
    for locks in [Locks::Refused, Locks::Unseen] {
        let disk = Habits { locks, ..NFS };
        overlapping_protects_leave_a_whole_recovery_file(disk);
        no_run_during_a_repair_sees_a_loss(disk);
        a_repair_cannot_pull_the_data_from_under_a_verify(disk);
    }
}

#[test]
fn a_file_system_without_locks_gets_a_warning() {
    let (_home, path) = shifted(EXT4);
    let report = verify(&path, &Habits { locks: Locks::Refused, ..NFS }.options()).unwrap();
    assert!(report.warnings[0].message.contains("lock"));
}

/// Has `trial` run with each pause in turn, for as long as it raises the flag to say that the pause came.
fn at_each_step(trial: impl Fn(usize, Arc<AtomicBool>) + Sync) {
    let has_paused = |&pause: &usize| {
        let flag = Arc::new(AtomicBool::new(false));
        in_order(|| trial(pause, flag.clone()));
        flag.load(Ordering::SeqCst)
    };
    assert!((0..).take_while(has_paused).count() > 20);
}

/// A protected file from whose start a byte is gone.
fn shifted(disk: Habits) -> (TempDir, PathBuf) {
    let home = home(&[("data", &noise(1, 3000))]);
    let path = home.path().join("data");
    protect(&path, &disk.options()).unwrap();
    fs::write(&path, &noise(1, 3000)[1..]).unwrap();
    (home, path)
}

#[track_caller]
fn assert_no_loss(result: Result<Report, Error>) {
    match result {
        Ok(report) => assert!(report.is_recoverable(), "{report:?}"),
        Err(error) => assert!(matches!(error, Error::Refused { .. } | Error::Io { .. }), "{error}"),
    }
}

fn overlapping_protects_leave_a_whole_recovery_file(disk: Habits) {
    for (is_first, is_other_killed) in [(false, false), (false, true), (true, false), (true, true)] {
        at_each_step(|pause, flag| {
            let home = home(&[("data", &noise(1, 600))]);
            let path = home.path().join("data");
            if !is_first {
                protect(&path, &disk.options()).unwrap();
            }
            let other_path = path.clone();
            let options = disk.pausing_at(pause, move || {
                flag.store(true, Ordering::SeqCst);
                let failing = if is_other_killed { 5 } else { usize::MAX };
                let _ = protect(&other_path, &disk.failing_at(failing, true).0.force(true));
            });
            let result = protect(&path, &options.redundancy(Redundancy::Percent(100.0)).force(true));
            if result.is_ok() || !is_first || home.path().join("data.alternant").exists() {
                let report = verify(&path, &disk.options());
                let is_whole = report.as_ref().is_ok_and(Report::is_intact);
                assert!(is_whole, "step {pause}: {result:?}, {report:?}");
            }
        });
    }
}

fn no_run_during_a_repair_sees_a_loss(disk: Habits) {
    at_each_step(|pause, flag| {
        let (_home, path) = shifted(disk);
        let other_path = path.clone();
        let options = disk.pausing_at(pause, move || {
            flag.store(true, Ordering::SeqCst);
            assert_no_loss(verify(&other_path, &disk.options()));
            assert_no_loss(repair(&other_path, &disk.options()));
        });
        assert_no_loss(repair(&path, &options));
        assert!(fs::read(&path).unwrap() == noise(1, 3000));
    });
}

fn a_repair_cannot_pull_the_data_from_under_a_verify(disk: Habits) {
    at_each_step(|pause, flag| {
        let (_home, path) = shifted(disk);
        let other_path = path.clone();
        let options = disk.pausing_at(pause, move || {
            flag.store(true, Ordering::SeqCst);
            assert_no_loss(repair(&other_path, &disk.options()));
        });
        assert_no_loss(verify(&path, &options));
    });
}

fn runs_that_only_read_can_overlap(disk: Habits) {
    let (home, path) = shifted(disk);
    let refusal = Arc::new(Mutex::new(None));
    let options = disk.options().progress({
        let path = path.clone();
        let refusal = refusal.clone();
        move |_| {
            assert!(verify(&path, &disk.options()).unwrap().is_recoverable());
            let error = protect(&path, &disk.options().force(true)).unwrap_err();
            *refusal.lock().unwrap() = Some(error.to_string());
        }
    });
    assert!(repair(&path, &options.output(home.path().join("copy"))).unwrap().is_recoverable());
    assert!(refusal.lock().unwrap().as_ref().unwrap().contains("is running"));
}
