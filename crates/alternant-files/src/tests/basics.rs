//! Protecting, damaging and repairing.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;

use reference::damage::{DAMAGE, burst};

use super::*;

on_each_file_system! {
    ten_percent_survives_every_listed_damage_but_not_thirty,
    bursts_past_the_error_radius_become_erasures_among_scattered_errors,
    many_small_files_are_packed_and_come_back,
    empty_files_and_folders_are_not_skipped,
    no_link_is_followed,
    recovery_data_decays_too,
    a_few_shared_blocks_do_not_make_a_recovery_file_ours,
    a_spoiled_recovery_file_never_changes_good_data,
    repair_keeps_names_modes_and_times_and_leaves_later_files_alone,
    files_that_can_be_saved_are_and_the_lost_are_named,
    renamed_files_are_found_and_later_ones_are_counted,
    cancelled_work_leaves_everything_as_it_was,
    redundancy_is_a_share_or_a_size,
    format_version_1_still_restores_a_folder,
}

fn ten_percent_survives_every_listed_damage_but_not_thirty(disk: Habits) {
    let mut random = Random::new(1);
    let original = Random::new(0).bytes(64 << 20);
    let home = home(&[("data", &original)]);
    let path = home.path().join("data");
    let done = protect(&path, &disk.options()).unwrap();
    let recovery = fs::read(&done.recovery).unwrap();
    assert!(recovery.len() as u64 == done.recovery_bytes && recovery.len() <= original.len() * 11 / 100);
    assert!((0.10..0.11).contains(&verify(&path, &disk.options()).unwrap().margin));
    for (name, spoil) in DAMAGE {
        println!("{name}");
        let (mut data, mut spoiled) = (original.clone(), recovery.clone());
        spoil(&mut random, &mut data, &mut spoiled);
        fs::write(&path, &data).and_then(|()| fs::write(&done.recovery, spoiled)).unwrap();
        let backup = disk.mend(&path).problems[0].backup.clone().unwrap();
        assert!(fs::read(&path).unwrap() == original);
        assert!(fs::read(&backup).unwrap() == data);
        assert!(fs::read(&done.recovery).unwrap() == recovery);
        fs::remove_file(backup).unwrap();
    }
    let mut data = original;
    burst(&mut random, &mut data, 30);
    fs::write(&path, &data).unwrap();
    assert!(!verify(&path, &disk.options()).unwrap().is_recoverable());
    assert!(!repair(&path, &disk.options()).unwrap().is_recoverable());
    assert!(fs::read(&path).unwrap() == data);
    assert!(listing(home.path()) == ["data", "data.alternant"].map(PathBuf::from));
}

fn bursts_past_the_error_radius_become_erasures_among_scattered_errors(disk: Habits) {
    let mut random = Random::new(2);
    let original = Random::new(0).bytes(16 << 20);
    let home = home(&[("data", &original)]);
    let (path, mut data) = (home.path().join("data"), original);
    protect(&path, &disk.options()).unwrap();
    burst(&mut random, &mut data, 6);
    random.positions(data.len(), 3000).into_iter().for_each(|position| data[position] ^= 1);
    fs::write(&path, data).unwrap();
    disk.mend(&path);
}

fn many_small_files_are_packed_and_come_back(disk: Habits) {
    let (home, mut random, mut bytes) = (home(&[]), Random::new(3), 0);
    let tree = home.path().join("tree");
    let name = |index: usize| format!("{:02}/photo-{index:05}.jpg", index / 100);
    for index in 0..10_000 {
        let size = random.between(0, 2000) * usize::from(index % 10 > 0);
        fs::create_dir_all(tree.join(name(index)).parent().unwrap())
            .and_then(|()| fs::write(tree.join(name(index)), random.bytes(size)))
            .unwrap();
        bytes += size as u64;
    }
    let done = protect(&tree, &disk.options()).unwrap();
    assert!((done.files, done.bytes) == (10_000, bytes) && done.recovery_bytes < bytes / 10 + 200 * 10_000);
    (0..10_000).step_by(97).for_each(|index| fs::remove_file(tree.join(name(index))).unwrap());
    fs::remove_dir_all(tree.join("42")).unwrap();
    assert!(disk.mend(&tree).problems.len() > 200);
}

fn empty_files_and_folders_are_not_skipped(disk: Habits) {
    let home = home(&[("tree/big", &[5; 100_000]), ("tree/empty", b""), ("none", b""), ("one", b"1")]);
    let tree = home.path().join("tree");
    fs::create_dir(tree.join("hollow")).unwrap();
    for name in ["tree", "none", "one"] {
        protect(home.path().join(name), &disk.options()).unwrap();
        assert!(verify(home.path().join(name), &disk.options()).unwrap().is_intact());
    }
    fs::remove_file(tree.join("empty")).and_then(|()| fs::remove_dir(tree.join("hollow"))).unwrap();
    assert!(disk.mend(&tree).problems.iter().map(|problem| problem.damage).eq([Damage::Missing; 2]));
    for (spoiled, root, original) in [("tree/empty", "tree", ""), ("none", "none", ""), ("one", "one", "1")] {
        fs::write(home.path().join(spoiled), "x").unwrap();
        disk.mend(&home.path().join(root));
        assert_eq!(fs::read(home.path().join(spoiled)).unwrap(), original.as_bytes());
    }
}

fn no_link_is_followed(disk: Habits) {
    let home =
        home(&[("tree/file", b"file"), ("tree/inner/note.txt", b"inner"), ("other/note.txt", b"note")]);
    let tree = home.path().join("tree");
    let other = home.path().join("other");
    symlink(other.join("note.txt"), tree.join("link")).unwrap();
    assert_eq!(protect(&tree, &disk.options()).unwrap().skipped, [tree.join("link")]);
    assert!(protect(tree.join("link"), &disk.options()).is_err());
    fs::write(other.join("note.txt"), "edited").unwrap();
    assert!(repair(&tree, &disk.options()).unwrap().is_intact());

    fs::remove_file(tree.join("file"))
        .and_then(|()| symlink(other.join("note.txt"), tree.join("file")))
        .unwrap();
    fs::remove_dir_all(tree.join("inner")).and_then(|()| symlink(&other, tree.join("inner"))).unwrap();
    symlink(other.join("dangling"), tree.join("file.damaged")).unwrap();
    assert_eq!(disk.mend(&tree).problems[0].backup, Some(tree.join("file.damaged.2")));
    assert!(fs::read(other.join("note.txt")).unwrap() == b"edited" && listing(&other).len() == 1);
}

fn recovery_data_decays_too(disk: Habits) {
    let mut data = Random::new(4).bytes(1 << 20);
    let home = home(&[("data", &data), ("other", &Random::new(5).bytes(5000))]);
    let path = home.path().join("data");
    let done = protect(&path, &disk.at(20.0)).unwrap();
    assert!(matches!(protect(&path, &disk.at(20.0)), Err(Error::Exists { .. })));
    let recovery = fs::read(&done.recovery).unwrap();
    fs::write(&done.recovery, [&[0; 512], &recovery[512..]].concat()).unwrap();
    let report = verify(&done.recovery, &disk.options()).unwrap();
    assert!(report.problems.is_empty() && report.recovery_damaged);
    data[777] ^= 1;
    fs::write(&path, &data).unwrap();
    disk.mend(&path);
    assert!(fs::read(&done.recovery).unwrap() == recovery);

    let good = fs::read(&path).unwrap();
    let foreign = fs::read(protect(home.path().join("other"), &disk.at(300.0)).unwrap().recovery).unwrap();
    for spoiled in [&recovery[..recovery.len() / 10], b"", &Random::new(6).bytes(9999), &foreign] {
        fs::write(&done.recovery, spoiled).unwrap();
        assert!(matches!(repair(&path, &disk.options()), Err(Error::Unusable { .. })));
        assert!(fs::read(&path).unwrap() == good);
    }
}

fn a_few_shared_blocks_do_not_make_a_recovery_file_ours(disk: Habits) {
    let [ours, theirs] = [1, 2].map(|seed| [vec![0; 4096], Random::new(seed).bytes(9000)].concat());
    let home = home(&[("ours", &ours), ("theirs", &theirs), ("renamed", &theirs[1..])]);
    let recovery = protect(home.path().join("theirs"), &disk.at(300.0)).unwrap().recovery;
    for name in ["ours.alternant", "renamed.alternant"] {
        fs::copy(&recovery, home.path().join(name)).unwrap();
    }
    assert!(matches!(repair(home.path().join("ours"), &disk.options()), Err(Error::Unusable { .. })));
    assert!(fs::read(home.path().join("ours")).unwrap() == ours);
    disk.mend(&home.path().join("renamed"));
}

fn a_spoiled_recovery_file_never_changes_good_data(disk: Habits) {
    let (data, mut random) = (Random::new(7).bytes(3000), Random::new(8));
    let home = home(&[("data", &data)]);
    let done = protect(home.path().join("data"), &disk.at(100.0)).unwrap();
    let recovery = fs::read(&done.recovery).unwrap();
    for round in 0..300 {
        let mut spoiled = recovery.clone();
        burst(&mut random, &mut spoiled, round / 3);
        spoiled.rotate_left(random.between(0, 100) * (round % 2));
        fs::write(&done.recovery, spoiled).unwrap();
        assert!(
            repair(&done.recovery, &disk.options()).map_or(round > 60, |report| report.problems.is_empty())
        );
        assert!(fs::read(home.path().join("data")).unwrap() == data);
    }
}

fn repair_keeps_names_modes_and_times_and_leaves_later_files_alone(disk: Habits) {
    let home = home(&[("tree/a", &[1; 5000]), ("tree/a.damaged", b"protected too")]);
    let tree = home.path().join("tree");
    let start: &[u8] = if disk.has_windows_names { b"~ & %1 " } else { b"\xff\n\x1b[2J " };
    let odd = tree.join(OsStr::from_bytes(&[start, &[b'x'; 245]].concat()));
    fs::write(&odd, "odd")
        .and_then(|()| fs::set_permissions(&odd, fs::Permissions::from_mode(0o440)))
        .unwrap();
    let before = fs::metadata(&odd).unwrap();
    let done = protect(&tree, &disk.at(150.0)).unwrap();
    assert_eq!(
        fs::metadata(done.recovery).unwrap().permissions().mode() & 0o777,
        if disk.sets_modes { 0o640 } else { 0o600 }
    );
    fs::remove_dir_all(&tree).and_then(|()| fs::create_dir(&tree)).unwrap();
    for (path, text) in &[(&odd, "edit"), (&tree.join("a"), "edit"), (&tree.join("later"), "new")] {
        fs::write(path, text).unwrap();
    }
    fs::File::open(tree.join("a"))
        .unwrap()
        .set_modified(before.modified().unwrap() + std::time::Duration::from_secs(9))
        .unwrap();

    let copy = home.path().join("copy");
    assert!(repair(&tree, &disk.options().output(&copy)).unwrap().is_recoverable());
    assert!(repair(&tree, &disk.options().output(&copy)).is_err());
    assert!(fs::read(copy.join("a")).unwrap() == [1; 5000]);
    assert!(fs::read(tree.join("a")).unwrap() == b"edit");
    assert!(listing(&copy).len() == 3);

    let report = disk.mend(&tree);
    assert!(report.problems[0].newer && report.problems[0].backup == Some(tree.join("a.damaged.2")));
    let after = fs::metadata(&odd).unwrap();
    assert_eq!(after.permissions() == before.permissions(), disk.sets_modes);
    assert!(!disk.sets_times || after.modified().unwrap() == disk.rounded(before.modified().unwrap()));
    assert!(tree.join("later").exists());
}

fn files_that_can_be_saved_are_and_the_lost_are_named(disk: Habits) {
    let big = Random::new(9).bytes(1 << 20);
    let home = home(&[("tree/big", &big), ("tree/empty", b""), ("tree/small", &big[..2000])]);
    let tree = home.path().join("tree");
    protect(&tree, &disk.options()).unwrap();
    ["big", "empty"].iter().for_each(|name| fs::remove_file(tree.join(name)).unwrap());
    fs::write(tree.join("small"), &big[..2001]).unwrap();
    let report = repair(&tree, &disk.options()).unwrap();
    assert!(report.problems.iter().map(|problem| problem.recoverable).eq([false, true, true]));
    assert!(fs::read(tree.join("small")).unwrap() == big[..2000]);
    assert!(tree.join("empty").exists());
    assert!(!tree.join("big").exists());
}

fn renamed_files_are_found_and_later_ones_are_counted(disk: Habits) {
    let [first, second] = [1, 2].map(|seed| Random::new(seed).bytes(300_001));
    let home = home(&[("tree/old/first", &first), ("tree/old/second", &second), ("tree/third", &first[..9])]);
    let tree = home.path().join("tree");
    protect(&tree, &disk.options()).unwrap();
    fs::rename(tree.join("old"), tree.join("new")).unwrap();
    fs::write(tree.join("later"), vec![0; first.len()]).unwrap();
    fs::write(tree.join("third"), "edit").unwrap();
    let report = disk.mend(&tree);
    let found: Vec<_> = report.problems.iter().map(|problem| problem.found.clone()).collect();
    assert_eq!(found, [None, Some(tree.join("new/first")), Some(tree.join("new/second")), None]);
    assert_eq!(report.unprotected, 1);
    assert!(fs::read(tree.join("old/second")).unwrap() == second);
    assert_eq!(verify(&tree, &disk.options()).unwrap().unprotected, 3, "the backup is not counted");

    fs::rename(&tree, home.path().join("elsewhere")).unwrap();
    assert!(repair(&tree, &disk.options()).unwrap().problems.iter().all(|problem| !problem.recoverable));
    assert!(!tree.exists());
}

fn cancelled_work_leaves_everything_as_it_was(disk: Habits) {
    let cancelling_in = |stage: &'static str| {
        let flag = Arc::new(AtomicBool::new(false));
        disk.options().cancel_flag(flag.clone()).progress(move |progress| {
            flag.fetch_or(progress.stage == stage, Ordering::Relaxed);
        })
    };
    let mut data = Random::new(1).bytes(100_000);
    let home = home(&[("data", &data)]);
    let path = home.path().join("data");
    for stage in ["hashing", "encoding"] {
        assert!(matches!(protect(&path, &cancelling_in(stage)), Err(Error::Cancelled)), "{stage}");
        assert_eq!(listing(home.path()), [Path::new("data")]);
    }
    protect(&path, &disk.options()).unwrap();
    data[5] ^= 1;
    fs::write(&path, &data).unwrap();
    assert!(matches!(verify(&path, &cancelling_in("hashing")), Err(Error::Cancelled)));
    for stage in ["hashing", "checking", "decoding", "writing"] {
        assert!(matches!(repair(&path, &cancelling_in(stage)), Err(Error::Cancelled)), "{stage}");
        assert_eq!(listing(home.path()), ["data", "data.alternant"].map(PathBuf::from));
        assert!(fs::read(&path).unwrap() == data);
    }
}

fn redundancy_is_a_share_or_a_size(disk: Habits) {
    assert_eq!(
        ["2.5%", "3k", "2 MB", "1GiB"].map(|text| text.parse::<Redundancy>().unwrap()),
        [
            Redundancy::Percent(2.5),
            Redundancy::Bytes(3072),
            Redundancy::Bytes(2_000_000),
            Redundancy::Bytes(1 << 30)
        ]
    );
    assert!(["10", "0%", "1001%", "%", "-5%", "3q"].iter().all(|text| text.parse::<Redundancy>().is_err()));
    let home = home(&[("data", &Random::new(1).bytes(8 << 20))]);
    for (redundancy, share) in [
        (Redundancy::Percent(1.0), 0.01),
        (Redundancy::Bytes(4 << 20), 0.5),
        (Redundancy::Percent(250.0), 2.5),
    ] {
        let done =
            protect(home.path().join("data"), &disk.options().redundancy(redundancy).force(true)).unwrap();
        assert!(
            (share..share * 1.03 + 0.012).contains(&(done.recovery_bytes as f64 / done.bytes as f64)),
            "{done:?}"
        );
    }
}

fn format_version_1_still_restores_a_folder(disk: Habits) {
    let golden = include_bytes!("../../tests/golden/v1.alternant");
    let home = home(&[("notes.alternant", golden)]);
    let notes = home.path().join("notes");
    disk.mend(&notes);
    assert_eq!(
        fs::read_to_string(notes.join("inner/numbers.txt")).unwrap(),
        (1..=300).map(|number| format!("{number}\n")).collect::<String>()
    );
    assert_eq!(fs::read(notes.join("planet.txt")).unwrap(), b"planet\n");
    let again = fs::read(protect(&notes, &disk.at(120.0).force(true)).unwrap().recovery).unwrap();
    let keeps_attributes = disk.sets_modes && disk.sets_times;
    assert!(again.len() == golden.len() && (again == golden || !keeps_attributes));
}
