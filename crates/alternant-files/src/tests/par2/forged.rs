//! Sets whose packets are sound, and lie. The command's tests bound the memory that they take.

use std::os::unix::fs::symlink;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use reference::par2::packet;

use super::*;

/// Repairs a set in the folder `inside`, and checks that nothing beside that folder has changed.
fn repair_inside(prepare: impl FnOnce(&Path)) -> (TempDir, Result<Report, Error>) {
    let home = home(&[("outside/secret", b"secret"), ("inside/data", &noise(1, 3000))]);
    let inside = home.path().join("inside");
    prepare(&inside);
    let beside = || {
        let mut all = contents(home.path());
        all.retain(|path, _| !path.starts_with("inside"));
        all
    };
    let before = beside();
    let result = repair(inside.join("set.par2"), &Options::new());
    assert!(beside() == before && !has_leftovers(home.path()));
    (home, result)
}

/// Why the set of `data` cannot be used after this change.
#[track_caller]
fn refusal(forge: impl FnOnce(&mut Set, &Path)) -> String {
    let (_, result) = repair_inside(|inside| {
        let mut set = Set::new(1000, &[("data", &noise(1, 3000))]);
        forge(&mut set, inside);
        set.write(inside, 0..3);
    });
    match result {
        Err(Error::Unusable { reason, .. }) => reason,
        other => panic!("{other:?}"),
    }
}

#[test]
fn names_that_lead_outside_are_refused() {
    let long = "a/".repeat(3000);
    for (name, fault) in [
        ("../outside/secret", "leads out"),
        ("in/../../outside/new", "leads out"),
        ("..\\outside\\secret", "leads out"),
        ("..", "leads out"),
        ("C:\\secret", "is absolute"),
        ("\\\\server\\secret", "is absolute"),
        ("./.", "is empty"),
        ("a\0b", "can be given"),
        (".alternant-tmp-0", "can be given"),
        (&long, "is longer"),
    ] {
        let reason = refusal(|set, _| set.files[0].name = name.into());
        assert!(reason.contains(fault), "{name:?}: {reason}");
    }
    let absolute = |set: &mut Set, inside: &Path| {
        set.files[0].name = inside.with_file_name("outside/secret").into_os_string().into_encoded_bytes();
    };
    assert!(refusal(absolute).contains("is absolute"));
}

#[test]
fn forged_sizes_and_counts_are_refused_with_their_numbers() {
    for size in [0, 1001, 1 << 32, u64::MAX - 3] {
        assert!(refusal(|set, _| set.slice_size = size).contains(&format!("slices have {size} bytes")));
    }
    assert!(refusal(|set, _| set.recoverable = u32::MAX).contains("counts 4294967295 files, but lists 1"));
    assert!(refusal(|set, _| set.files[0].length = u64::MAX).contains("which no file has"));
    let tiny_slices = |set: &mut Set, _: &Path| {
        set.slice_size = 4;
        set.files[0].length = 8 << 30;
    };
    assert!(refusal(tiny_slices).contains("2147483648 slices of 4 bytes"));
    let one_name = |set: &mut Set, _: &Path| {
        set.files.push(set.files[0].clone());
        set.files[1].length = 1;
    };
    assert!(refusal(one_name).contains("two files the name \"data\""));
}

#[test]
fn nothing_is_read_or_written_through_a_link() {
    let (home, result) = repair_inside(|inside| {
        let files: [(&str, &[u8]); 3] =
            [("file", b"planet"), ("folder/secret", b"moon"), ("copy", b"secret")];
        Set::new(1000, &files).write(inside, 0..3);
        symlink("../outside/secret", inside.join("file")).unwrap();
        symlink("../outside/secret", inside.join("set.link.par2")).unwrap();
        symlink("../outside", inside.join("folder")).unwrap();
    });
    let Err(Error::Io { report: Some(report), .. }) = result else { panic!("{result:?}") };
    assert_eq!(causes(&report), [Cause::Missing; 3]);
    assert!(report.problems[2].error.as_ref().unwrap().contains("links are not followed"));
    assert!(report.warnings[0].message.contains("it is a link"));
    let file = home.path().join("inside/file");
    assert!(!file.is_symlink() && fs::read(file).unwrap() == b"planet");
}

#[test]
fn a_file_whose_md5_disagrees_with_its_slices_is_not_written() {
    let (home, result) = repair_inside(|inside| {
        let set = Set::new(1000, &[("data", &noise(2, 3000))]);
        let mut packets = [set.index_packets(), set.recovery_packets(0..3)].concat();
        let mut description = packets[1][64..].to_vec();
        description[16] ^= 1;
        packets[1] = packet(set.id(), b"FileDesc", &description);
        fs::write(inside.join("set.par2"), packets.concat()).unwrap();
    });
    assert!(result.unwrap_err().to_string().contains("its MD5 disagrees"));
    assert_eq!(listing(&home.path().join("inside")), ["data", "set.par2"].map(PathBuf::from));
    assert_eq!(fs::read(home.path().join("inside/data")).unwrap(), noise(1, 3000));
}

#[test]
fn a_sound_packet_with_a_wrong_recovery_slice_restores_nothing_wrongly() {
    let data = noise(1, 9000);
    let archive = Archive::without_set(&[("data", &data)]);
    let set = Set::new(1000, &[("data", &data)]);
    let wrong = packet(set.id(), b"RecvSlic", &[&[0; 4][..], &noise(2, 1000)].concat());
    fs::write(archive.set(), [set.index_packets().concat(), wrong].concat()).unwrap();
    archive.spoil("data", |bytes| bytes[8000..].fill(0));
    let before = contents(archive.folder());
    assert!(!archive.repair().is_recoverable() && contents(archive.folder()) == before);
}

#[test]
fn a_forged_length_hides_no_later_packet() {
    let archive = Archive::small();
    for (name, length) in archive.volumes().iter().zip([0, 63, u64::MAX, 1 << 40]) {
        archive.spoil(name, |bytes| bytes[8..16].copy_from_slice(&u64::to_le_bytes(length)));
    }
    archive.remove("in/deep/small");
    archive.remove("tiny");
    archive.assert_restored();
}

#[test]
fn a_forged_slice_size_has_no_padding_hashed() {
    const SIZE: u64 = 1 << 26;
    let archive = Archive::without_set(&[("stranger", b"moon")]);
    let mut set = Set::new(4, &[("data", b"fullmoon")]);
    set.slice_size = SIZE;
    set.files[0].length = SIZE + 4;
    let mut padded = vec![0; SIZE as usize];
    padded[..4].copy_from_slice(b"moon");
    let mut packets = set.index_packets();
    // The last slice gets the CRC that the stranger has.
    let mut checksums = packets[2][64..].to_vec();
    checksums[52..].copy_from_slice(&crc32fast::hash(&padded).to_le_bytes());
    packets[2] = packet(set.id(), b"IFSC\0\0\0\0", &checksums);
    fs::write(archive.set(), packets.concat()).unwrap();

    let steps = Arc::new(AtomicUsize::new(0));
    let counter = steps.clone();
    let options = Options::new().progress(move |progress| {
        counter.fetch_add(usize::from(progress.stage == "searching"), Ordering::Relaxed);
    });
    assert!(!verify(archive.set(), &options).unwrap().is_recoverable());
    // Hashing reports each 256 KiB.
    assert!(steps.load(Ordering::Relaxed) < 10);
}
