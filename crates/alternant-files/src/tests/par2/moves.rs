//! Slices that are whole, but elsewhere. The sets have too few recovery slices to do without them.

use super::*;

#[test]
fn a_renamed_file_is_found_and_copied_back() {
    let archive = Archive::small();
    archive.rename("large", "in/a8f3");
    let report = archive.assert_restored();
    assert_eq!(causes(&report), [Cause::Moved]);
    assert_eq!(report.problems[0].found, Some(archive.path("in/a8f3")));
    assert!(archive.path("in/a8f3").exists());
}

#[test]
fn swapped_files_are_swapped_back() {
    let archive = Archive::small();
    archive.rename("large", "spare");
    archive.rename("in/deep/small", "large");
    archive.rename("spare", "in/deep/small");
    archive.assert_restored();
}

#[test]
fn slices_are_found_after_inserted_and_deleted_bytes() {
    let archive = Archive::small();
    archive.spoil("large", |bytes| {
        bytes.insert(10, 7);
        bytes.drain(5500..5600);
    });
    assert_eq!(archive.assert_restored().damaged_blocks, 2);
}

#[test]
fn files_that_were_cut_up_and_joined_are_put_together() {
    let archive = Archive::small();
    let large = &archive.files[0].1;
    let small = &archive.files[1].1;
    fs::write(archive.path("first"), &large[..4321]).unwrap();
    fs::write(archive.path("second"), [&large[4321..], small].concat()).unwrap();
    archive.remove("large");
    archive.remove("in/deep/small");
    assert_eq!(archive.assert_restored().damaged_blocks, 1);
}

#[test]
fn rotten_slices_are_placed_by_their_shifted_neighbours() {
    let archive = Archive::new(1000, 0..6, &[("data", &noise(1, 100_000))]);
    archive.spoil("data", |bytes| {
        scatter(&mut Random::new(2), bytes, 40);
        bytes.drain(30_500..30_537);
    });
    assert!(archive.assert_restored().damaged_blocks > 20);
}

#[test]
fn a_renamed_file_with_rot_in_every_slice_is_restored() {
    let archive = Archive::small();
    archive.spoil("large", |bytes| (0..11).for_each(|slice| bytes[1010 * slice] ^= 1));
    archive.rename("large", "other");
    archive.assert_restored();
}

#[test]
fn equal_slices_and_equal_files_stand_in_for_each_other() {
    let data = [noise(1, 5500), vec![0; 9000]].concat();
    let archive = Archive::new(1000, 0..0, &[("one", &data), ("two", &data), ("zeros", &[0; 7000])]);
    archive.remove("two");
    archive.remove("zeros");
    archive.assert_restored();
}

#[test]
fn a_last_slice_is_found_though_only_a_stranger_is_as_long_as_a_slice() {
    let data = noise(1, 5500);
    let archive = Archive::new(5000, 0..0, &[("data", &data)]);
    fs::write(archive.path("head"), &data[..5000]).unwrap();
    archive.spoil("data", |bytes| drop(bytes.drain(..5000)));
    archive.assert_restored();
}
