//! `verify` and `repair` of PAR2 sets.
//!
//! A set cuts its files into slices D_i, with an MD5 and a CRC-32 for each, and keeps recovery slices
//! R_e = Σ c_i^e D_i over GF(2^16). par2 takes a slice whose MD5 fails as lost, and so needs a recovery slice for
//! each. But each 16-bit column of the R_e is the syndromes of a Reed-Solomon code, which also finds errors:
//! scattered rot can be mended however many slices it hits.
//!
//! | Stage | Modules |
//! | --- | --- |
//! | read the set | `scan` finds packets, `vote` mends them, `set` and `volumes` say what they mean |
//! | find slices | `occupants` and `survey` in their places, `strangers` and `search` elsewhere |
//! | restore the others | `mend` runs rounds of `erasures`, or of `columns` and `column`, on `syndromes` and `mirror` |
//! | write | `verdict` the report, `restore` and `writing` the files, `rewrite` the volumes |

mod column;
mod columns;
mod content;
mod crc;
mod erasures;
mod field;
mod hashing;
mod mend;
mod mirror;
mod names;
mod occupants;
mod packet;
mod restore;
mod rewrite;
mod run;
mod scan;
mod search;
mod set;
mod sources;
mod strangers;
mod survey;
mod syndromes;
mod verdict;
mod volumes;
mod vote;
mod writing;

use std::path::{Path, PathBuf};

use content::Store;
use mend::Need;
pub(crate) use names::is_volume;
use occupants::Occupant;
use scan::Scan;
use set::Set;
use sources::Sources;
use survey::{State, Survey};
use volumes::Volumes;

use crate::error::{Context, Error, Result, refused};
use crate::fs::{Disk, Kind, Lock, Root};
use crate::patterns::Patterns;
use crate::repair::check_can_be_copied_to;
use crate::{Options, Report};

/// A set whose packets have been found, and whose named volume is locked.
pub(crate) struct Par2<'a> {
    options: &'a Options,
    root: Root,
    sources: Sources,
    scan: Scan,
}

impl<'a> Par2<'a> {
    /// Nothing unless the path ends in `.par2`, has no recovery file of ours, and holds packets.
    pub fn open(path: &Path, lock: Lock, options: &'a Options) -> Result<Option<Self>> {
        if options.recovery.is_some() || !path.file_name().is_some_and(is_volume) {
            return Ok(None);
        }
        let root = Root::open(path, &Disk::new(options))?;
        if root.recovery().exists().unwrap_or(false) {
            return Ok(None);
        }
        match root.folder.status(&root.name).trying("read", &root.path)?.map(|status| status.kind) {
            Some(Kind::Folder) => return Ok(None),
            Some(Kind::Other) => {
                return Err(refused(&root.path, "it is a link or a device; name the set itself"));
            }
            Some(Kind::File) | None => {}
        }
        let file = root.open_locked(lock).trying("read", &root.path)?;
        let status = file.status().trying("read", &root.path)?;
        let mut sources = Sources::new(root.folder.clone(), file);
        sources.add(vec![root.name.clone()], status);

        let mut scan = Scan::default();
        scan.read(&sources, 0, &options.meter("reading", status.size))?;
        if let Some(failure) = sources.failure(0) {
            return Err(failure);
        }
        if scan.leading.is_empty() {
            return Ok(None);
        }
        let mut opened = Self { options, root, sources, scan };
        opened.read_other_volumes()?;
        Ok(Some(opened))
    }

    fn read_other_volumes(&mut self) -> Result<()> {
        let Root { folder, name: named, path } = &self.root;
        let named_status = self.sources.list[0].status;
        for name in folder.names().trying("read the folder of", path)? {
            if names::may_belong_with(named, &name)
                && let Some(status) = folder.status(&name).trying("read", &folder.path.join(&name))?
            {
                // Where letter case is ignored, the named volume may be listed in another spelling.
                let is_named = name.eq_ignore_ascii_case(named) && status == named_status;
                match status.kind {
                    Kind::File if !is_named => drop(self.sources.add(vec![name], status)),
                    Kind::Other => folder
                        .disk
                        .warn(&folder.path.join(name), "it is a link or a device, and is left out".into()),
                    _ => {}
                }
            }
        }
        let others = 1..self.sources.list.len();
        let meter =
            self.options.meter("reading", others.clone().map(|volume| self.sources.size(volume)).sum());
        others.into_iter().try_for_each(|volume| self.scan.read(&self.sources, volume, &meter))
    }

    /// What the packets say, with nothing checked yet, and the packets that hold no recovery slice.
    fn into_survey(self, store: Store) -> Result<(Survey<'a>, Vec<packet::Packet>)> {
        let Self { options, root, sources, mut scan } = self;
        let backend = field::backend().map_err(|error| refused(&root.path, error.to_string()))?;
        let only = Patterns::beneath(&root.folder.path, &options.only)
            .map_err(|reason| refused(&root.path, reason))?;
        let doubtful = vote::mend_packets(&mut scan, &sources)?;
        let set = Set::new(&scan, &doubtful).map_err(|reason| unusable(&root.path, reason))?;
        let volumes = Volumes::new(&scan, &set, &sources, backend, options)?;
        if set.undescribed > 0 {
            let message = format!(
                "{} files without parity are not checked: their descriptions are lost",
                set.undescribed
            );
            root.folder.disk.warn(&root.path, message);
        }
        let is_chosen =
            |member: &set::Member| only.is_empty() || only.matches(&PathBuf::from_iter(&member.parts));
        let is_chosen: Vec<bool> = set.members.iter().map(is_chosen).collect();
        if !only.is_empty() && !is_chosen.contains(&true) {
            return Err(refused(&root.path, "no file of the set matches what was asked for"));
        }
        only.warn_of_unmatched(set.members.iter().map(|member| PathBuf::from_iter(&member.parts)), &root);
        let occupants = set.members.iter().map(|_| Occupant::default()).collect();
        let states = vec![State::default(); set.slices.len()];
        Ok((
            Survey {
                options,
                backend,
                set,
                volumes,
                sources,
                store,
                occupants,
                is_chosen,
                states,
                ahead: None,
            },
            scan.sound,
        ))
    }

    /// Writes nothing beside the set. Differences that outgrow memory go to the system's folder for scratch files.
    pub fn verify(self) -> Result<Report> {
        let store = Store::in_system_folder(self.root.folder.disk.clone());
        let (mut survey, _) = self.into_survey(store)?;
        survey.assess(Need::Verdict)?;
        survey.verdict(false).conclude()
    }

    pub fn repair(self) -> Result<Report> {
        let disk = self.root.folder.disk.clone();
        let copy = self.options.output.as_deref().map(|path| Root::open(path, &disk)).transpose()?;
        if let Some(copy) = &copy {
            check_can_be_copied_to(copy, self.options)?;
            copy.folder.sweep_drafts_of(&copy.name);
        }
        let store = Store::beside(copy.as_ref().unwrap_or(&self.root));
        let (mut survey, packets) = self.into_survey(store)?;
        survey.assess(if copy.is_some() { Need::Bytes } else { Need::BytesInPlace })?;
        let mut verdict = survey.verdict(copy.is_some());
        match &copy {
            Some(copy) => survey.restore_to_copy(copy, &mut verdict)?,
            None => survey.restore_in_place(&mut verdict)?,
        }
        if copy.is_none() && verdict.report.recovery_damaged && verdict.report.is_recoverable() {
            verdict.failure = survey.rewrite_volumes(packets).err();
        }
        verdict.report.warnings = disk.warnings();
        verdict.conclude()
    }
}

fn unusable(path: &Path, reason: String) -> Error {
    Error::Unusable { path: path.into(), reason }
}
