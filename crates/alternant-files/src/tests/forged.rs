//! Recovery files whose hashes hold, and that lie.

use std::os::unix::fs::FileExt;

use super::*;
use crate::frame::{Frame, Stamp};
use crate::fs::Lock;
use crate::index::Entry;
use crate::site::Site;
use crate::store::Store;

/// An empty `tree`, whose recovery file lists folders with the longest names: `depth` that are each in the last,
/// and `width` more in the deepest.
fn with_nested_folders(depth: usize, width: usize) -> (TempDir, PathBuf) {
    let home = home(&[]);
    let tree = home.path().join("tree");
    fs::create_dir(&tree).unwrap();
    let recovery = protect(&tree, &Options::new()).unwrap().recovery;
    let (_, mut catalog) = Store::at(&Site::open(&tree, &Options::new()).unwrap(), Lock::Shared).unwrap();
    for number in 0..depth + width {
        let name = format!("{number:01024}").into();
        catalog.entries.push(Entry { parent: number.min(depth), name, ..catalog.entries[0].clone() });
    }
    let geometry = catalog.sets[0].geometry;
    let index = catalog.first_version_index(&vec![0; geometry.blocks()]);
    let frame = Frame::new(geometry, index.len()).unwrap();
    let file = fs::File::create(recovery).unwrap();
    let stamp = Stamp { version: 1, part: 0, latest: 0 };
    frame.write_index(index, stamp, |offset, bytes| file.write_all_at(bytes, offset)).unwrap();
    (home, tree)
}

#[test]
fn a_small_catalog_cannot_fill_the_memory_with_paths() {
    let (_home, tree) = with_nested_folders(400, 600);
    let options = Options::new();
    for error in [verify(&tree, &options).err(), repair(&tree, &options).err(), update(&tree, &options).err()]
    {
        assert!(
            matches!(error, Some(Error::Unusable { reason, .. }) if reason.contains("more than 259 MiB"))
        );
    }
    let done = protect(&tree, &options.force(true)).unwrap();
    assert!(done.backup.is_some() && done.warnings[0].message.contains("was not compared"));

    let (_home, tree) = with_nested_folders(3, 5000);
    assert_eq!(report_within(verify(&tree, &Options::new())).problems.len(), 5003);
}
