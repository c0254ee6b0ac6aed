//! Data that is no longer under its name.

use super::*;

on_each_file_system! {
    blocks_are_found_wherever_they_lie,
    an_unrelated_file_of_the_same_size_spoils_nothing,
    files_that_share_most_bytes_do_not_hide_each_others_blocks,
    a_file_is_restored_from_its_twin,
    verify_foretells_the_repair_of_a_lost_files_neighbour,
    long_names_that_start_alike_cost_no_more_than_others,
}

const SIZE: usize = 2_000_000;

fn blocks_are_found_wherever_they_lie(disk: Habits) {
    let a = noise(1, SIZE);
    let b = noise(2, SIZE);
    let flipped = |bytes: &[u8], step: usize| {
        let mut bytes = bytes.to_vec();
        bytes.iter_mut().skip(777).step_by(step).for_each(|byte| *byte ^= 1);
        bytes
    };
    let beside_b = |files: Vec<(String, Vec<u8>)>| [vec![("b".into(), b.clone())], files].concat();
    let parts = |size: usize, name: fn(usize) -> usize| {
        beside_b(
            a.chunks(size).enumerate().map(|(i, part)| (format!("x{:04}", name(i)), part.to_vec())).collect(),
        )
    };
    let cases = [
        ("renamed, with a wrong byte", beside_b(vec![("c".into(), flipped(&a, SIZE))])),
        ("renamed, and wrong in every block", beside_b(vec![("c".into(), flipped(&a, 1000))])),
        ("renamed, behind a header", beside_b(vec![("c".into(), [b"header", &a[..]].concat())])),
        ("swapped", vec![("a".into(), b.clone()), ("b".into(), a.clone())]),
        ("swapped and wrong", vec![("a".into(), flipped(&b, SIZE)), ("b".into(), flipped(&a, SIZE))]),
        ("joined", vec![("c".into(), [&b[..], &a[..]].concat())]),
        ("appended to the other", vec![("b".into(), [&b[..], &a[..]].concat())]),
        ("cut in two", beside_b(vec![("a".into(), a[..999_999].into()), ("0".into(), a[999_999..].into())])),
        ("cut into parts smaller than a block", parts(1500, |i| i)),
        ("cut into parts that are out of order", parts(7001, |i| i * 37 % 1000)),
    ];
    let home = home(&[("tree/a", &a), ("tree/b", &b)]);
    let tree = home.path().join("tree");
    protect(&tree, &disk.options()).unwrap();
    for (case, files) in cases {
        println!("{case}");
        fs::remove_dir_all(&tree).and_then(|()| fs::create_dir(&tree)).unwrap();
        files.iter().for_each(|(name, bytes)| fs::write(tree.join(name), bytes).unwrap());
        disk.mend(&tree);
        assert!(fs::read(tree.join("a")).unwrap() == a && fs::read(tree.join("b")).unwrap() == b);
    }
}

fn an_unrelated_file_of_the_same_size_spoils_nothing(disk: Habits) {
    let home = home(&[("tree/large", &noise(1, SIZE)), ("tree/small", &noise(2, SIZE / 14))]);
    let tree = home.path().join("tree");
    protect(&tree, &disk.options()).unwrap();
    fs::remove_file(tree.join("small")).unwrap();
    fs::write(tree.join("other"), [&noise(2, SIZE / 14)[..5000], &noise(3, SIZE / 14 - 5000)].concat())
        .unwrap();
    let mut large = noise(1, SIZE);
    Random::new(4).positions(SIZE, 1000).into_iter().for_each(|position| large[position] ^= 1);
    fs::write(tree.join("large"), large).unwrap();
    disk.mend(&tree);
}

fn files_that_share_most_bytes_do_not_hide_each_others_blocks(disk: Habits) {
    let shared = noise(1, 90_001);
    for names in [["a", "b"], ["c", "d"]] {
        let home = home(&[("tree/a", &shared[..80_001]), ("tree/b", &shared)]);
        let tree = home.path().join("tree");
        protect(&tree, &disk.options()).unwrap();
        for (old, new) in ["a", "b"].into_iter().zip(names) {
            let bytes = fs::read(tree.join(old)).unwrap();
            fs::remove_file(tree.join(old)).unwrap();
            fs::write(tree.join(new), [b"header", &bytes[..]].concat()).unwrap();
        }
        disk.mend(&tree);
    }
}

fn a_file_is_restored_from_its_twin(disk: Habits) {
    let home = home(&[("tree/a", &noise(1, 50_001)), ("tree/b", &noise(1, 50_001))]);
    let tree = home.path().join("tree");
    protect(&tree, &disk.options()).unwrap();
    fs::remove_file(tree.join("a")).unwrap();
    assert_eq!(disk.mend(&tree).problems[0].found, None);
}

fn verify_foretells_the_repair_of_a_lost_files_neighbour(disk: Habits) {
    let small = noise(2, 3000);
    let mut rotten_at_the_edge = small.clone();
    rotten_at_the_edge[0] ^= 1;
    let cases = [
        ([&small[..], b"more"].concat(), true),
        ([b"more", &small[..]].concat(), true),
        (rotten_at_the_edge, false),
    ];
    for (now, is_recoverable) in cases {
        let home = home(&[("tree/large", &noise(1, 300_100)), ("tree/small", &small)]);
        let tree = home.path().join("tree");
        protect(&tree, &disk.options()).unwrap();
        fs::remove_file(tree.join("large")).unwrap();
        fs::write(tree.join("small"), now).unwrap();
        assert_eq!(recoverable(&verify(&tree, &disk.options()).unwrap()), [false, is_recoverable]);
        assert_eq!(recoverable(&repair(&tree, &disk.options()).unwrap()), [false, is_recoverable]);
        assert_eq!(fs::read(tree.join("small")).unwrap() == small, is_recoverable);
    }
}

fn long_names_that_start_alike_cost_no_more_than_others(disk: Habits) {
    let steps_with = |start: &str| {
        let names: Vec<String> = (0..60).map(|number| format!("tree/{start}{number:03}")).collect();
        let home =
            home(&names.iter().map(|name| (&**name, &name.as_bytes()[name.len() - 3..])).collect::<Vec<_>>());
        let tree = home.path().join("tree");
        protect(&tree, &disk.at(100.0)).unwrap();
        names.iter().for_each(|name| fs::write(home.path().join(name), "").unwrap());
        let steps = Arc::new(AtomicUsize::new(0));
        let counter = steps.clone();
        let options = disk.intercepting(move |call| {
            counter.fetch_add(usize::from(call.step == Step::Status), Ordering::SeqCst);
            Ok(())
        });
        assert!(repair(&tree, &options).unwrap().is_recoverable());
        assert_eq!(verify(&tree, &options).unwrap().unprotected, 0);
        assert_eq!(protect(&tree, &options.force(true)).unwrap().files, names.len());
        steps.load(Ordering::SeqCst)
    };
    let short = steps_with("x");
    assert_eq!([steps_with(&"x".repeat(250)), steps_with(&"𝄞".repeat(62))], [short; 2]);
}
