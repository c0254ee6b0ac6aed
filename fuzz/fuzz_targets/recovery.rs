//! No recovery file makes `repair` panic, write outside its tree, or lose what was there.
//!
//! Hashes would stop nearly all random input, so it also serves as changes to a real file's index and
//! geometry, which are then wrapped in valid headers.

#![no_main]

use std::fs;

use alternant_files::{Options, repair};

const GOLDEN: &[u8] = include_bytes!("../../crates/alternant-files/tests/golden/v1.alternant");

fn rewrapped(changes: &[u8]) -> Vec<u8> {
    let slabs = usize::from(GOLDEN[12]);
    let length = usize::from(u16::from_le_bytes([GOLDEN[30], GOLDEN[31]]));
    let slab_bytes = GOLDEN.len() / slabs;
    let row = length.div_ceil(slabs / 2);
    let mut file = GOLDEN.to_vec();
    let mut index: Vec<u8> =
        GOLDEN.chunks(slab_bytes).flat_map(|slab| slab[64..64 + row].to_vec()).take(length).collect();
    let mut geometry = GOLDEN[12..36].to_vec();
    for &[place, kind, value] in changes.as_chunks().0 {
        *if kind < 16 {
            &mut geometry[usize::from(place) % 24]
        } else {
            &mut index[(usize::from(place) + 256 * usize::from(kind % 2)) % length]
        } = value;
    }
    let hash = blake3::hash(&index);
    index.resize(slabs * row, 0);
    for (slab, row) in file.chunks_mut(slab_bytes).zip(index.chunks(row)) {
        let header =
            [&slab[..12], &geometry, &hash.as_bytes()[..20], &crc32fast::hash(row).to_le_bytes()].concat();
        slab[..64 + row.len()]
            .copy_from_slice(&[&header[..], &crc32fast::hash(&header).to_le_bytes(), row].concat());
    }
    file
}

libfuzzer_sys::fuzz_target!(|input: (bool, &[u8])| {
    let home = tempfile::tempdir().unwrap();
    let notes = home.path().join("notes");
    fs::create_dir(&notes).and_then(|()| fs::write(notes.join("planet.txt"), "planet\n")).unwrap();
    fs::write(
        home.path().join("notes.alternant"),
        if input.0 { rewrapped(input.1) } else { input.1.to_vec() },
    )
    .unwrap();
    let _ = repair(&notes, &Options::new());
    let places = [
        "notes/planet.txt",
        "notes/planet.txt.damaged",
        "notes/planet.txt.damaged.2",
        "notes.damaged/planet.txt",
    ];
    assert!(
        places.iter().any(|place| fs::read(home.path().join(place)).is_ok_and(|bytes| bytes == b"planet\n"))
    );
    assert!(
        home.path().read_dir().unwrap().all(|item| item
            .unwrap()
            .file_name()
            .to_string_lossy()
            .starts_with("notes"))
    );
});
