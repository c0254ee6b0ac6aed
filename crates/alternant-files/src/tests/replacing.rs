//! Replacing a recovery file.

use super::*;

on_each_file_system! {
    the_means_to_restore_a_file_are_never_dropped_in_silence,
    nothing_is_kept_if_files_were_only_added_moved_or_appended_to,
    a_recovery_file_that_cannot_be_used_is_kept,
    the_redundancy_is_remembered,
    the_backups_of_repairs_are_not_taken_in,
}

const PHOTO: &str = "inner/photo";

fn album(disk: Habits) -> (TempDir, PathBuf) {
    let home =
        home(&[("tree/inner/photo", &noise(1, 9000)), ("tree/inner/empty", b""), ("tree/log", b"line")]);
    let tree = home.path().join("tree");
    fs::create_dir(tree.join("inner/hollow")).unwrap();
    protect(&tree, &disk.at(150.0)).unwrap();
    (home, tree)
}

fn the_means_to_restore_a_file_are_never_dropped_in_silence(disk: Habits) {
    struct Case {
        mishap: fn(&Path),
        dropped: &'static [&'static str],
        suspect: Option<&'static str>,
    }
    let case = |mishap, dropped, suspect| Case { mishap, dropped, suspect };
    let all = &["inner/empty", "inner/hollow", PHOTO, "log"][..];
    let cases = [
        case(|tree| fs::remove_dir_all(tree).and_then(|()| fs::create_dir(tree)).unwrap(), all, None),
        case(|tree| fs::remove_file(tree.join(PHOTO)).unwrap(), &[PHOTO], None),
        case(|tree| fs::remove_dir(tree.join("inner/hollow")).unwrap(), &["inner/hollow"], None),
        case(|tree| fs::write(tree.join(PHOTO), "").unwrap(), &[PHOTO], None),
        case(|tree| fs::write(tree.join(PHOTO), noise(2, 20_000)).unwrap(), &[PHOTO], None),
        case(|tree| fs::rename(tree.join("log"), tree.join(PHOTO)).unwrap(), &[PHOTO], None),
        case(|tree| rot(&tree.join(PHOTO), 5), &[PHOTO], Some(PHOTO)),
        case(
            |tree| {
                rot(&tree.join(PHOTO), 5);
                fs::rename(tree.join("inner"), tree.join("moved")).unwrap();
            },
            &[PHOTO],
            Some("moved/photo"),
        ),
        case(
            |tree| {
                rot(&tree.join(PHOTO), 5);
                set_time(&tree.join(PHOTO), SystemTime::now());
            },
            &[PHOTO],
            None,
        ),
    ];
    for case in cases {
        let (_home, tree) = album(disk);
        let before = contents(&tree);
        (case.mishap)(&tree);
        let done = protect(&tree, &disk.options().force(true)).unwrap();
        assert_eq!(done.dropped, case.dropped.iter().map(|name| tree.join(name)).collect::<Vec<_>>());
        assert_eq!(done.suspect, Vec::from_iter(case.suspect.map(|name| tree.join(name))));
        assert_eq!(protect(&tree, &disk.options().force(true)).unwrap().backup, None);
        fs::rename(done.backup.unwrap(), done.recovery).unwrap();
        disk.mend(&tree);
        let after = contents(&tree);
        assert!(before.iter().all(|(path, bytes)| after.get(path) == Some(bytes)));
    }
}

fn nothing_is_kept_if_files_were_only_added_moved_or_appended_to(disk: Habits) {
    let (_home, tree) = album(disk);
    fs::rename(tree.join("inner"), tree.join("moved")).unwrap();
    fs::write(tree.join("log"), "line, and another").unwrap();
    fs::write(tree.join("new"), "new").unwrap();
    let done = protect(&tree, &disk.options().force(true)).unwrap();
    assert!(done.dropped.is_empty() && done.suspect.is_empty() && done.backup.is_none());
}

fn a_recovery_file_that_cannot_be_used_is_kept(disk: Habits) {
    let (home, tree) = album(disk);
    for (text, backup) in [("of a later format", "tree.alternant.old"), ("another", "tree.alternant.old.2")] {
        fs::write(home.path().join("tree.alternant"), text).unwrap();
        let done = protect(&tree, &disk.options().force(true)).unwrap();
        assert_eq!(done.backup, Some(home.path().join(backup)));
        assert_eq!(fs::read_to_string(home.path().join(backup)).unwrap(), text);
    }
}

fn the_redundancy_is_remembered(disk: Habits) {
    let data = noise(1, 300_000);
    for percent in [1.0, 2.5, 10.0, 30.0, 33.0, 250.0] {
        for first_size in [0, 600, 70_000, data.len()] {
            let home = home(&[("grow", &data[..first_size]), ("anew", &data)]);
            let path = home.path().join("grow");
            protect(&path, &disk.at(percent)).unwrap();
            fs::write(&path, &data).unwrap();
            protect(&path, &disk.options().force(true)).unwrap();
            protect(home.path().join("anew"), &disk.at(percent)).unwrap();
            let blocks = |name: &str| verify(home.path().join(name), &disk.options()).unwrap().blocks;
            assert_eq!(blocks("grow"), blocks("anew"), "{percent}% of {first_size}");
        }
    }
}

fn the_backups_of_repairs_are_not_taken_in(disk: Habits) {
    let (_home, tree) = album(disk);
    for position in 0..2 {
        rot(&tree.join(PHOTO), position);
        disk.mend(&tree);
    }
    fs::write(tree.join("car.damaged"), "a file of the user's").unwrap();
    let done = protect(&tree, &disk.options().force(true)).unwrap();
    let left_out = done.warnings.iter().filter(|warning| warning.message.contains("backup")).count();
    assert_eq!((done.files, left_out), (4, 2));
    fs::remove_file(tree.join("inner/photo.damaged")).unwrap();
    assert!(verify(&tree, &disk.options()).unwrap().is_intact());
}
