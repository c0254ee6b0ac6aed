//! `update`: taking changes into a recovery file, and refusing those that may be damage.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use crate::amendment::Amendment;
use crate::error::{Context, Error, Result, refused};
use crate::fs::{Access, File, Lock, Time};
use crate::index;
use crate::inspection::{Inspection, Obstacles};
use crate::par2::is_volume;
use crate::parts::Care;
use crate::patterns::Patterns;
use crate::revision::Revision;
use crate::site::Site;
use crate::store::Store;
use crate::{Cause, Options, Warning};

/// What [`update`] did, or would have done.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use = "the update may have been refused"]
pub struct Update {
    /// The recovery file.
    pub recovery: PathBuf,
    /// Its size.
    pub recovery_bytes: u64,
    /// Whether it was written, or would be but for [`Options::dry_run`].
    pub changed: bool,
    /// The files protected.
    pub files: usize,
    /// Their size.
    pub bytes: u64,
    /// The parity that had to be computed.
    pub parity_bytes: u64,
    /// New files.
    pub added: Vec<PathBuf>,
    /// The old and the new path of each file that has moved.
    pub moved: Vec<(PathBuf, PathBuf)>,
    /// Files that differ, and were modified after they were protected.
    pub edited: Vec<PathBuf>,
    /// Files that differ with no sign of an edit, and that [`Options::accept`] names.
    pub accepted: Vec<PathBuf>,
    /// What is gone, and is given up for [`Options::drop_missing`] or [`Options::accept`].
    pub dropped: Vec<PathBuf>,
    /// What else is gone. If there is any, the update is refused.
    pub missing: Vec<PathBuf>,
    /// The other files that were seen to differ with no sign of an edit. If there are any, the update is refused.
    pub rotten: Vec<PathBuf>,
    /// Links, devices and other things that are neither files nor folders, and are not protected.
    pub skipped: Vec<PathBuf>,
    /// Where the earlier recovery file was kept, which it is if anything is accepted or dropped, or if its latest
    /// updates could not be read.
    pub backup: Option<PathBuf>,
    /// Whatever else was left out, and what else the user should know.
    pub warnings: Vec<Warning>,
}

impl Update {
    /// Whether nothing was changed, because files are missing or rotten.
    pub fn is_refused(&self) -> bool {
        !self.missing.is_empty() || !self.rotten.is_empty()
    }
}

/// Takes added, moved and edited files into a recovery file. `path` may name the data or the recovery file.
///
/// It reads only the files that show a sign of a change, and those that get new parity with them, so it is no
/// check for rot. If it sees that a file is gone, or differs with no sign of an edit, it changes nothing, and
/// the result [is refused](Update::is_refused).
///
/// If some files cannot be read, it takes in the others, and fails with an [`Error::Io`] that holds the [`Update`].
///
/// ```
/// use alternant_files::{Options, protect, update};
///
/// let home = tempfile::tempdir()?;
/// let notes = home.path().join("notes");
/// std::fs::create_dir(&notes)?;
/// protect(&notes, &Options::new())?;
///
/// std::fs::write(notes.join("first"), "planet")?;
/// assert_eq!(update(&notes, &Options::new())?.added, [notes.join("first")]);
///
/// std::fs::remove_file(notes.join("first"))?;
/// assert!(update(&notes, &Options::new())?.is_refused());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn update(path: impl AsRef<Path>, options: &Options) -> Result<Update> {
    let start = Time::from(SystemTime::now());
    let site = Site::find(path.as_ref(), options)?;
    if options.recovery.is_none() && is_volume(&site.root.name) && !site.recovery.exists()? {
        return Err(refused(&site.root.path, "a PAR2 set takes in no changes; protect its folder instead"));
    }
    let accept = site.choice(&options.accept)?;
    let (file, is_writable) = open(&site, options)?;
    let recovery = file.status().trying("read", &file.path)?;
    let (store, mut catalog) = Store::open(Arc::new(file), Care::Ends)?;
    store.warn(site.disk());
    let has_new_globs = catalog.settings.add_excludes(&options.exclude);
    if has_new_globs {
        site.excludes(&catalog.settings.excludes)?;
    }
    let (mut inspection, obstacles) =
        Inspection::at_a_glance(site, catalog, recovery.modified, &accept, options)?;

    let mut done = sort_flaws(&inspection, &accept, options)?;
    done.recovery_bytes = store.size;
    if done.is_refused() {
        done.added = inspection.added();
        return conclude(done, &inspection, Vec::new());
    }
    let mut failures = take_failures(&mut inspection, obstacles)?;
    let mut revision = Revision::new(&inspection, options)?;
    failures.append(&mut revision.failures);
    done.added = std::mem::take(&mut revision.added);
    if !revision.differs_from(&inspection.catalog.entries) && !has_new_globs && !store.damaged {
        if is_writable && failures.is_empty() && inspection.has_hashed_a_file() {
            // Those files need not be read again. If the time cannot be set, they only will be.
            let _ = store.file.set_time(start);
        }
        return conclude(done, &inspection, failures);
    }

    // Nobody can tell what an update that can no longer be read took in, and the disk may yet give it back.
    let keeps_earlier = !done.dropped.is_empty() || !done.accepted.is_empty() || store.is_set_back;
    let may_append = (is_writable || options.dry_run) && !keeps_earlier;
    let amendment = Amendment::plan(&inspection, &revision, store, may_append, options)?;
    done.rotten = amendment.find_rot(options)?;
    if done.is_refused() {
        return conclude(done, &inspection, Vec::new());
    }
    done.changed = true;
    done.files = revision.entries.iter().filter(|entry| !entry.is_folder).count();
    done.bytes = revision.entries.iter().map(|entry| entry.size).sum();
    done.parity_bytes = amendment.parity_bytes;
    done.recovery_bytes = amendment.recovery_bytes();
    if !options.dry_run {
        done.backup = amendment.carry_out(start, keeps_earlier, options)?;
    }
    conclude(done, &inspection, failures)
}

/// Opens and locks the recovery file, and says whether it can be written to. If not, it can still be replaced.
fn open(site: &Site, options: &Options) -> Result<(File, bool)> {
    let recovery = &site.recovery;
    if options.dry_run {
        return Ok((recovery.open_locked(Lock::Shared).trying("read", &recovery.path)?, false));
    }
    let opened = match recovery.open_locked_for(Access::Update, Lock::Exclusive) {
        Ok(file) => (file, true),
        Err(_) => (recovery.open_locked(Lock::Exclusive).trying("read", &recovery.path)?, false),
    };
    recovery.folder.sweep_drafts_of(&recovery.name);
    Ok(opened)
}

/// The result as far as the flaws tell it. It fails if the recovery file seems to be that of other data.
fn sort_flaws(inspection: &Inspection, accept: &Patterns, options: &Options) -> Result<Update> {
    let Inspection { site, catalog, listing, .. } = inspection;
    let mut done = Update {
        recovery: site.recovery.path.clone(),
        files: catalog.file_count(),
        bytes: catalog.size(),
        skipped: listing.skipped(),
        recovery_bytes: 0,
        changed: false,
        parity_bytes: 0,
        added: Vec::new(),
        moved: Vec::new(),
        edited: Vec::new(),
        accepted: Vec::new(),
        dropped: Vec::new(),
        missing: Vec::new(),
        rotten: Vec::new(),
        warnings: Vec::new(),
        backup: None,
    };
    // A folder with contents counts through them.
    let holders = index::holders(&catalog.entries);
    let mut different_bytes = 0;
    for flaw in inspection.flaws.iter().filter(|flaw| !holders.contains(&flaw.position)) {
        let path = inspection.path_of(flaw.position);
        let is_accepted = accept.matches(site.within(&path));
        let list = match flaw.cause {
            Cause::Unreadable => continue,
            Cause::Moved => {
                done.moved.extend(flaw.copy.map(|node| (path, listing.path(node))));
                continue;
            }
            Cause::Edited => &mut done.edited,
            Cause::Rotten if is_accepted => &mut done.accepted,
            Cause::Rotten => &mut done.rotten,
            Cause::Missing if is_accepted || options.drop_missing => &mut done.dropped,
            Cause::Missing => &mut done.missing,
        };
        list.push(path);
        different_bytes += catalog.entries[flaw.position].size;
    }
    if different_bytes > 0 && 2 * different_bytes >= catalog.size() {
        inspection.check_name()?;
    }
    Ok(done)
}

/// Why some files cannot be read. It fails if the others cannot be taken in without giving those up.
fn take_failures(inspection: &mut Inspection, mut obstacles: Obstacles) -> Result<Vec<Error>> {
    inspection.site.check_can_be_protected(&mut inspection.listing)?;
    let mut failures = std::mem::take(&mut inspection.listing.failures);
    for flaw in inspection.flaws.iter().filter(|flaw| flaw.cause == Cause::Unreadable) {
        match obstacles.remove(&flaw.position) {
            Some(error) if inspection.named[flaw.position].is_none() => return Err(error),
            error => failures.extend(error),
        }
    }
    Ok(failures)
}

fn conclude(mut done: Update, inspection: &Inspection, failures: Vec<Error>) -> Result<Update> {
    let site = &inspection.site;
    for failure in &failures {
        site.disk().warn(&site.root.path, format!("not all of it was taken in: {failure}"));
    }
    done.warnings = site.disk().warnings();
    let Some(mut error) = failures.into_iter().next() else { return Ok(done) };
    if let Error::Io { update, .. } = &mut error {
        *update = Some(Box::new(done));
    }
    Err(error)
}
