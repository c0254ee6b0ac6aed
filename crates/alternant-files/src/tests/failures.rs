//! Errors of the system, kills, and the runs that follow them.

use super::*;

on_each_file_system! {
    a_failure_or_a_kill_at_any_step_loses_nothing,
    a_second_run_ends_as_an_unbroken_one_would,
    only_not_found_means_missing,
    a_share_that_goes_away_is_no_damage,
    a_bad_sector_is_damage,
    an_unreadable_file_stops_no_other,
    an_unwritable_file_stops_no_other,
    nothing_is_called_lost_while_something_cannot_be_read,
    protect_leaves_out_only_what_cannot_be_read,
    cancelling_at_any_step_is_prompt_and_leaves_nothing_unfinished,
}

/// A protected `tree` of the files `a`, `b` and `c`.
fn three_files(disk: Habits, percent: f64) -> (TempDir, PathBuf) {
    let home = home(&[("tree/a", &noise(1, 9000)), ("tree/b", &noise(2, 9000)), ("tree/c", &noise(3, 9000))]);
    let tree = home.path().join("tree");
    protect(&tree, &disk.at(percent)).unwrap();
    (home, tree)
}

fn a_failure_or_a_kill_at_any_step_loses_nothing(disk: Habits) {
    let good = noise(1, 600);
    let bad = vec![7; 10];
    for is_kill in [false, true] {
        for failing in 0.. {
            let home =
                home(&[("tree/a", &good), ("tree/b", &good), ("tree/c", &good), ("tree/inner/d", &bad)]);
            let tree = home.path().join("tree");
            let read = |name: &str| fs::read(home.path().join(name)).ok();
            protect(&tree, &disk.at(100.0)).unwrap();
            let recovery = read("tree.alternant").unwrap();
            let again = protect(&tree, &disk.failing_at(failing, is_kill).0.force(true));
            assert!(again.is_ok() || read("tree.alternant").as_ref() == Some(&recovery));

            fs::write(tree.join("a"), &bad).unwrap();
            fs::remove_dir_all(tree.join("inner")).unwrap();
            fs::write(home.path().join("tree.alternant"), &recovery[20..]).unwrap();
            let (options, steps) = disk.failing_at(failing, is_kill);
            let error = repair(&tree, &options).err().map(|error| error.to_string());
            assert!(
                error.as_ref().is_none_or(|error| error.contains("tree") && error.contains("No space")),
                "{error:?}"
            );
            let is_kept = read("tree/a.damaged") == Some(bad.clone());
            match read("tree/a") {
                Some(bytes) => assert!(bytes == bad || (bytes == good && is_kept)),
                None => assert!(is_kept && is_kill && !disk.has_hard_links),
            }
            assert!(read("tree/inner/d").is_none_or(|bytes| bytes == bad));
            assert!(is_kill || error.is_none() || !has_leftovers(home.path()), "step {failing}");

            assert!(repair(&tree, &disk.options()).unwrap().is_recoverable());
            assert!(verify(&tree, &disk.options()).unwrap().is_intact());
            if steps.load(Ordering::SeqCst) <= failing {
                assert!(failing > 30 && error.is_none());
                break;
            }
        }
    }
}

fn a_second_run_ends_as_an_unbroken_one_would(disk: Habits) {
    #[derive(Clone, Copy, Debug, PartialEq)]
    enum Job {
        Repair,
        Copy,
        SingleFile,
        Protect,
    }
    let prepare = |job: Job| {
        let home =
            home(&[("tree/a", &noise(1, 2000)), ("tree/b", &noise(2, 2000)), ("tree/own/deep/c", b"secret")]);
        let tree = home.path().join("tree");
        for (folder, mode) in [("own/deep", 0o750), ("own", 0o700), ("", 0o755)] {
            fs::set_permissions(tree.join(folder), fs::Permissions::from_mode(mode)).unwrap();
            set_time(&tree.join(folder), long_ago());
        }
        let path = if job == Job::SingleFile { tree.join("a") } else { tree.clone() };
        protect(&path, &disk.at(30.0)).unwrap();
        // Each block is touched, so that none can be found by its checksum.
        (0..2000).step_by(250).for_each(|position| rot(&tree.join("a"), position));
        if job != Job::SingleFile {
            fs::remove_dir_all(tree.join("own")).unwrap();
            set_time(&tree, long_ago());
        }
        (home, path)
    };
    let run = |job: Job, path: &Path, options: Options| match job {
        Job::Protect => protect(path, &options.force(true)).map(drop),
        Job::Copy => repair(path, &options.output(path.with_file_name("copy"))).map(drop),
        _ => repair(path, &options).map(|report| assert!(report.is_recoverable())),
    };
    let state = |home: &Path| {
        let attributes = |path: &PathBuf| {
            let metadata = fs::metadata(home.join(path)).unwrap();
            let has_own_time = disk.sets_times && path.iter().any(|name| name == "own");
            (metadata.permissions(), has_own_time.then(|| metadata.modified().unwrap()))
        };
        let all = contents(home);
        (all.keys().map(attributes).collect::<Vec<_>>(), all)
    };
    for job in [Job::Repair, Job::Copy, Job::SingleFile, Job::Protect] {
        let (unbroken, path) = prepare(job);
        let (options, steps) = disk.failing_at(usize::MAX, false);
        run(job, &path, options).unwrap();
        if job == Job::Repair && disk.sets_modes {
            assert_eq!(fs::metadata(path.join("own")).unwrap().permissions().mode() & 0o777, 0o700);
        }
        for failing in 0..steps.load(Ordering::SeqCst) {
            for is_kill in [false, true] {
                let (broken, path) = prepare(job);
                let _ = run(job, &path, disk.failing_at(failing, is_kill).0);
                let is_copied = path.with_file_name("copy").exists();
                assert_eq!(run(job, &path, disk.options()).is_err(), is_copied, "{job:?} at step {failing}");
                let names = contents(broken.path()).into_keys();
                assert!(
                    state(broken.path()) == state(unbroken.path()),
                    "{job:?} at step {failing}: {names:?}"
                );
            }
        }
    }
}

fn only_not_found_means_missing(disk: Habits) {
    let (home, tree) = three_files(disk, 100.0);
    fs::write(tree.join("b"), "an edit").unwrap();
    let before = contents(home.path());
    for error in [Errno::IO, Errno::ACCESS, Errno::NOMEM, Errno::OVERFLOW] {
        for step in [Step::Status, Step::Open] {
            let report = report_within(repair(&tree, &disk.denying(step, "b", error)));
            assert!(report.problems.iter().map(|problem| problem.damage).eq([Damage::Unreadable]));
        }
        for step in [Step::Status, Step::Enter] {
            assert!(repair(&tree, &disk.denying(step, "tree", error)).is_err());
        }
        assert!(contents(home.path()) == before);
    }
    let copy = home.path().join("copy");
    assert!(repair(&tree, &disk.denying(Step::Open, "b", Errno::IO).output(&copy)).unwrap().is_recoverable());
    assert!(fs::read(copy.join("b")).unwrap() == noise(2, 9000));
}

fn a_share_that_goes_away_is_no_damage(disk: Habits) {
    let (_home, tree) = three_files(disk, 10.0);
    rot(&tree.join("b"), 0);
    for error in [Errno::STALE, Errno::HOSTDOWN, Errno::NOTCONN, Errno::TIMEDOUT, Errno::IO] {
        for last_good in 0.. {
            let steps = AtomicUsize::new(0);
            let options = disk.intercepting(move |_| {
                if steps.fetch_add(1, Ordering::SeqCst) < last_good { Ok(()) } else { Err(error) }
            });
            match verify(&tree, &options) {
                Ok(report) => {
                    assert!(recoverable(&report) == [true] && !report.recovery_damaged && last_good > 20);
                    break;
                }
                Err(Error::Io { report, .. }) => {
                    let problems = report.map(|report| report.problems).unwrap_or_default();
                    assert!(problems.iter().all(|problem| problem.recoverable || problem.error.is_some()));
                }
                Err(error) => panic!("{error}"),
            }
        }
    }
}

fn a_bad_sector_is_damage(disk: Habits) {
    for error in [Errno::IO, Errno::BADMSG] {
        let (_home, tree) = three_files(disk, 30.0);
        let options = disk.intercepting(move |call| {
            if call.step == Step::Read && call.name == "b" && call.offset < 4096 {
                Err(error)
            } else {
                Ok(())
            }
        });
        let report = repair(&tree, &options).unwrap();
        assert!(recoverable(&report) == [true] && report.problems[0].damage == Damage::Changed);
        assert!(fs::read(tree.join("b")).unwrap() == noise(2, 9000));
    }
}

fn an_unreadable_file_stops_no_other(disk: Habits) {
    let (_home, tree) = three_files(disk, 50.0);
    rot(&tree.join("c"), 5000);
    let options = disk.denying(Step::Open, "a", Errno::ACCESS);
    assert_eq!(recoverable(&report_within(verify(&tree, &options))), [false, true]);
    assert_eq!(recoverable(&report_within(repair(&tree, &options))), [false, true]);
    assert!(verify(&tree, &disk.options()).unwrap().is_intact());
    assert!(verify(&tree, &disk.denying(Step::List, ".", Errno::ACCESS)).unwrap().is_intact());
}

fn an_unwritable_file_stops_no_other(disk: Habits) {
    let (_home, tree) = three_files(disk, 50.0);
    fs::remove_file(tree.join("a")).unwrap();
    rot(&tree.join("c"), 5000);
    let report = report_within(repair(&tree, &disk.denying(Step::Rename, "a", Errno::ACCESS)));
    assert_eq!(recoverable(&report), [false, true]);
    assert!(report.problems[0].error.as_ref().unwrap().contains("Permission denied"));
    assert_eq!(listing(&tree), ["b", "c", "c.damaged"].map(PathBuf::from));
    assert_eq!(disk.mend(&tree).problems.len(), 1);
}

fn nothing_is_called_lost_while_something_cannot_be_read(disk: Habits) {
    let (_home, tree) = three_files(disk, 10.0);
    rot(&tree.join("c"), 5000);
    let report = report_within(verify(&tree, &disk.denying(Step::Open, "a", Errno::ACCESS)));
    assert!(report.problems[1].error.as_ref().unwrap().contains("cannot be read"));
    disk.mend(&tree);
}

fn protect_leaves_out_only_what_cannot_be_read(disk: Habits) {
    for (step, error) in [(Step::Status, Errno::IO), (Step::Open, Errno::ACCESS), (Step::Read, Errno::IO)] {
        let (_home, tree) = three_files(disk, 10.0);
        let result = protect(&tree, &disk.denying(step, "a", error).force(true));
        let Err(Error::Io { protection: Some(done), path, .. }) = result else { panic!("{result:?}") };
        assert!(done.files == 2 && done.dropped == [path] && done.backup.is_some());
        let report = verify(&tree, &disk.options()).unwrap();
        assert!(report.is_intact() && report.unprotected == 1);
    }
}

fn cancelling_at_any_step_is_prompt_and_leaves_nothing_unfinished(disk: Habits) {
    for cancelling in 0.. {
        let home = home(&[("tree/a", &noise(1, 900)), ("tree/inner/b", &noise(2, 900))]);
        let tree = home.path().join("tree");
        protect(&tree, &disk.options()).unwrap();
        fs::rename(tree.join("inner"), tree.join("moved")).unwrap();
        rot(&tree.join("a"), 0);
        let flag = Arc::new(AtomicBool::new(false));
        let raised = flag.clone();
        let steps = AtomicUsize::new(0);
        let options = disk.intercepting(move |call| {
            assert!(!raised.load(Ordering::SeqCst) || !matches!(call.step, Step::Read | Step::Write));
            raised.fetch_or(steps.fetch_add(1, Ordering::SeqCst) == cancelling, Ordering::SeqCst);
            Ok(())
        });
        let result = in_order(|| repair(&tree, &options.cancel_flag(flag.clone())));
        assert!(matches!(result, Ok(_) | Err(Error::Cancelled)), "{result:?}");
        assert!(!has_leftovers(home.path()) && tree.join("a").exists());
        if !flag.load(Ordering::SeqCst) {
            break;
        }
    }
}

#[test]
fn splitting_hard_links_gets_a_warning() {
    let (home, tree) = three_files(EXT4, 10.0);
    fs::hard_link(tree.join("b"), home.path().join("snapshot")).unwrap();
    rot(&tree.join("a"), 0);
    rot(&tree.join("b"), 0);
    let warnings = EXT4.mend(&tree).warnings;
    assert!(
        warnings.len() == 1
            && warnings[0].path == tree.join("b")
            && warnings[0].message.contains("hard links")
    );
}
