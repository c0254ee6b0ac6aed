//! Random histories of mishaps and commands, with kills, full disks and overlaps.
//!
//! The *means* at any moment are the contents that are on the disk, or that some recovery file there gives
//! back. Mishaps may take means away. A command never may, and if the present recovery file stops giving a
//! content back, the old one is kept and the user is told, unless the command broke off before it could speak.

use std::collections::BTreeSet;

use super::*;
use crate::Protection;

on_each_file_system! {
    no_history_of_commands_loses_the_means_to_restore_a_file,
}

const SEEDS: u64 = 25;
const ROUNDS: usize = 12;

type Contents = BTreeSet<Vec<u8>>;

fn files_in(folder: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let finished = contents(folder).into_iter().filter(|(path, _)| !path.iter().any(is_scratch));
    finished.filter_map(|(path, bytes)| Some((folder.join(path), bytes?))).collect()
}

/// What a recovery file gives back, by a repair into a copy.
fn restored_by(recovery: &Path, tree: &Path) -> Contents {
    let present = tree.with_extension("alternant");
    let aside = tempfile::tempdir().unwrap();
    let bytes = fs::read(recovery).unwrap();
    fs::rename(&present, aside.path().join("present")).unwrap();
    fs::write(&present, bytes).unwrap();
    let copy = aside.path().join("copy");
    let result = repair(tree, &EXT4.options().output(&copy));
    assert!(matches!(result, Ok(_) | Err(Error::Unusable { .. })), "{result:?}");
    fs::rename(aside.path().join("present"), &present).unwrap();
    if copy.exists() { files_in(&copy).into_iter().map(|file| file.1).collect() } else { Contents::new() }
}

struct Means {
    /// What the present recovery file gives back.
    protected: Contents,
    all: Contents,
}

impl Means {
    fn of(tree: &Path) -> Self {
        let home = tree.parent().unwrap();
        let protected = restored_by(&tree.with_extension("alternant"), tree);
        let mut all = protected.clone();
        all.extend(files_in(tree).into_iter().map(|file| file.1));
        for name in listing(home).iter().filter(|name| name.to_string_lossy().contains(".alternant.old")) {
            all.extend(restored_by(&home.join(name), tree));
        }
        Self { protected, all }
    }
}

/// A file that has grown still holds what it held.
fn covers(after: &Contents, before: &Contents) -> bool {
    before.iter().all(|old| old.is_empty() || after.iter().any(|new| new.starts_with(old)))
}

fn mishap(random: &mut Random, tree: &Path) {
    let files = files_in(tree);
    let size = random.between(1, 4000);
    let fresh = random.bytes(size);
    let free_name = tree.join(format!("new{}", random.between(0, 1 << 30)));
    if files.is_empty() {
        return fs::write(free_name, fresh).unwrap();
    }
    let (path, bytes) = &files[random.between(0, files.len() - 1)];
    let (other, other_bytes) = &files[random.between(0, files.len() - 1)];
    let cut = random.between(0, bytes.len());
    let done = match random.between(0, 12) {
        0 | 1 if cut < bytes.len() => return rot(path, cut),
        2 => fs::write(path, fresh),
        3 => fs::write(path, [&bytes[..cut], b"an edit", &bytes[cut..]].concat()),
        4 => fs::write(path, [&bytes[..], &fresh[..]].concat()),
        5 => fs::write(path, &bytes[..cut]),
        6 => fs::remove_file(path),
        7 => fs::rename(path, free_name),
        8 if path.parent() != Some(tree) => fs::rename(path.parent().unwrap(), free_name),
        9 => fs::write(path, other_bytes).and_then(|()| fs::write(other, bytes)),
        10 => fs::write(free_name, &bytes[cut..]).and_then(|()| fs::write(path, &bytes[..cut])),
        11 => {
            let recovery = tree.with_extension("alternant");
            return rot(&recovery, random.between(0, fs::metadata(&recovery).unwrap().len() as usize - 1));
        }
        _ => fs::write(free_name, fresh),
    };
    done.unwrap();
}

#[derive(Clone, Copy, Debug)]
enum Command {
    Protect,
    Verify,
    Repair,
}

/// What the user heard from the commands of one round.
#[derive(Default)]
struct Heard {
    protections: Vec<Protection>,
    has_protect_failed: bool,
}

impl Command {
    fn pick(random: &mut Random) -> Self {
        [Self::Protect, Self::Protect, Self::Verify, Self::Repair, Self::Repair][random.between(0, 4)]
    }

    fn run(self, tree: &Path, options: Options, heard: &Mutex<Heard>) {
        match self {
            Self::Verify => drop(verify(tree, &options)),
            Self::Repair => drop(repair(tree, &options)),
            Self::Protect => match protect(tree, &options.force(true)) {
                Ok(done) => heard.lock().unwrap().protections.push(done),
                Err(error) => heard.lock().unwrap().has_protect_failed |= matches!(error, Error::Io { .. }),
            },
        }
    }
}

/// Runs a command, in peace or not.
fn round(disk: Habits, random: &mut Random, tree: &Path) -> Heard {
    let heard = Arc::new(Mutex::new(Heard::default()));
    let command = Command::pick(random);
    let options = match random.between(0, 3) {
        0 => disk.options(),
        1 => disk.failing_at(random.between(0, 50), random.between(0, 3) > 0).0,
        2 => {
            let other = Command::pick(random);
            let failing = random.between(0, 100);
            let tree = tree.to_owned();
            let heard = heard.clone();
            disk.pausing_at(random.between(0, 150), move || {
                other.run(&tree, disk.failing_at(failing, true).0, &heard)
            })
        }
        _ => {
            let foretold = verify(tree, &disk.options()).unwrap();
            assert_eq!(recoverable(&foretold), recoverable(&repair(tree, &disk.options()).unwrap()));
            assert!(!foretold.is_recoverable() || verify(tree, &disk.options()).unwrap().is_intact());
            return Heard::default();
        }
    };
    command.run(tree, options, &heard);
    std::mem::take(&mut heard.lock().unwrap())
}

fn no_history_of_commands_loses_the_means_to_restore_a_file(disk: Habits) {
    let mut kept = 0;
    for seed in 0..SEEDS {
        let mut random = Random::new(seed);
        let files = ["tree/a", "tree/b", "tree/inner/c", "tree/inner/d", "tree/other/e"].map(|name| {
            let size = random.between(0, 5000);
            (name, random.bytes(size))
        });
        let home = home(&files.each_ref().map(|(name, bytes)| (*name, &bytes[..])));
        let tree = home.path().join("tree");
        protect(&tree, &disk.at([10.0, 30.0, 100.0][seed as usize % 3])).unwrap();
        for number in 0..ROUNDS {
            for _ in 0..random.between(0, 2) {
                mishap(&mut random, &tree);
            }
            let before = Means::of(&tree);
            let heard = in_order(|| round(disk, &mut random, &tree));
            let after = Means::of(&tree);
            assert!(covers(&after.all, &before.all), "seed {seed}, round {number}: something is lost");
            if !covers(&after.protected, &before.protected) {
                let has_told = |done: &Protection| !done.dropped.is_empty() && done.backup.is_some();
                let is_told = heard.protections.iter().any(has_told);
                assert!(is_told || heard.has_protect_failed, "seed {seed}, round {number}: nothing was said");
                kept += 1;
            }
        }
    }
    assert!(kept > SEEDS / 2, "only {kept} histories came to drop something");
}
