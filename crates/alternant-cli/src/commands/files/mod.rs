//! `alternant protect`, `verify` and `repair`.

mod report;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use alternant_files::{Cause, Error, Options, Problem, Protection, Report, Warning};
use anyhow::{Result, anyhow};
use indicatif::HumanBytes;
use serde_json::{Value, json};

use self::report::{is_silent, show};
use super::counted;
use crate::args::{Protect, Protected, Repair, Verify};
use crate::io::Output;
use crate::progress::Progress;
use crate::{Exit, tell};

const MOVED: &str = "if the data was renamed or moved, do the same to its recovery file";

/// How many of the files that lose their protection are named. JSON has them all.
const NAMED: usize = 20;

/// The progress bar lasts as long as these options.
pub(super) fn options(arguments: &Protected) -> Result<Options> {
    arguments.threads.install()?;
    let options = arguments.recovery.iter().fold(Options::new(), Options::recovery);
    if arguments.quiet {
        return Ok(options);
    }
    let bar = Progress::bytes(true);
    Ok(options.progress(move |progress| bar.show(progress.stage, progress.done, Some(progress.total))))
}

/// Adds the way out, in the command's terms.
pub(super) fn with_advice(error: Error) -> anyhow::Error {
    match &error {
        Error::Exists { .. } => anyhow!("{error} (--force)"),
        Error::Io { action: "read", path, cause, .. }
            if cause.kind() == ErrorKind::NotFound
                && path.extension().is_some_and(|end| end == "alternant") =>
        {
            let advice = format!("run `alternant protect` first, name it with --recovery, or {MOVED}");
            match par2_set_at(&path.with_extension("")) {
                Some(set) => anyhow!(
                    "{error}; to use the PAR2 set, give {set:?} to `verify` or `repair`. Otherwise {advice}"
                ),
                None => anyhow!("{error}; {advice}"),
            }
        }
        Error::Io { action: "write", path, cause, .. }
            if matches!(cause.kind(), ErrorKind::ReadOnlyFilesystem | ErrorKind::PermissionDenied)
                && path.extension().is_some_and(|end| end == "alternant") =>
        {
            anyhow!("{error}; --recovery names another place for the recovery file")
        }
        _ => error.into(),
    }
}

/// The PAR2 set that is named after `data`, or lies in that folder. Its index has the shortest name.
fn par2_set_at(data: &Path) -> Option<PathBuf> {
    let inside = data.read_dir().into_iter().flatten().flatten().map(|item| item.path());
    inside
        .chain([data.with_added_extension("par2")])
        .filter(|path| path.extension().is_some_and(|end| end == "par2") && path.is_file())
        .min_by_key(|path| (path.as_os_str().len(), path.clone()))
}

pub(super) fn texts(paths: &[PathBuf]) -> Value {
    paths.iter().map(|path| path.to_string_lossy()).collect()
}

pub(super) fn tell_left_out(skipped: &[PathBuf], warnings: &[Warning]) {
    for path in skipped {
        tell(format_args!("left out {path:?}: it is not a regular file or a folder"));
    }
    for warning in warnings {
        tell(format_args!("warning: {warning}"));
    }
}

pub(super) fn tell_backup(backup: Option<&Path>) {
    if let Some(backup) = backup {
        tell(format_args!(
            "the earlier recovery file is kept as {backup:?}; to repair with it, name it with --recovery"
        ));
    }
}

pub fn protect(arguments: &Protect) -> Result<Exit> {
    let options = arguments.redundancy.into_iter().fold(options(&arguments.protected)?, Options::redundancy);
    let options = arguments.exclude.iter().fold(options, Options::exclude).force(arguments.force);
    let result = alternant_files::protect(&arguments.protected.path, &options);
    // The progress bar goes with them.
    drop(options);
    if let Err(Error::Io { protection: Some(done), .. }) = &result {
        show_protection(done, arguments.protected.json, false)?;
    }
    let done = result.map_err(with_advice)?;
    show_protection(&done, arguments.protected.json, arguments.protected.quiet && done.backup.is_none())?;
    Ok(Exit::Well)
}

fn show_protection(done: &Protection, as_json: bool, is_silent: bool) -> Result<()> {
    if as_json {
        Output::standard().line(json!({
            "recovery": done.recovery.to_string_lossy(),
            "recovery_bytes": done.recovery_bytes,
            "files": done.files,
            "bytes": done.bytes,
            "skipped": texts(&done.skipped),
            "suspect": texts(&done.suspect),
            "dropped": texts(&done.dropped),
            "backup": done.backup.as_deref().map(Path::to_string_lossy),
            "warnings": Value::from_iter(done.warnings.iter().map(ToString::to_string)),
            "exclude": done.exclude,
        }))?;
    }
    if is_silent {
        return Ok(());
    }
    tell_left_out(&done.skipped, &done.warnings);
    for path in &done.suspect {
        tell(format_args!("warning: {path:?} has changed, but not its size or time, so this may be damage"));
    }
    for path in done.dropped.iter().take(NAMED) {
        tell(format_args!("warning: the new recovery file cannot restore {path:?} as it was"));
    }
    if done.dropped.len() > NAMED {
        tell(format_args!("warning: nor {} more", done.dropped.len() - NAMED));
    }
    tell_backup(done.backup.as_deref());
    tell(format_args!(
        "{}, {}, protected by {:?}, {}",
        counted(done.files as u64, "file"),
        HumanBytes(done.bytes),
        done.recovery,
        HumanBytes(done.recovery_bytes)
    ));
    Ok(())
}

/// Shows the report, which there also is if only some files failed. `mendable` is the status of damage that is not lost.
fn shown(result: Result<Report, Error>, arguments: &Protected, mendable: &str) -> Result<Report> {
    if let Err(Error::Io { report: Some(report), .. }) = &result {
        show(report, "failed", arguments, mendable)?;
    }
    let report = result.map_err(with_advice)?;
    let status = match report.is_recoverable() {
        _ if report.is_intact() => "intact",
        true => mendable,
        false => "lost",
    };
    show(&report, status, arguments, mendable)?;
    Ok(report)
}

pub fn verify(arguments: &Verify) -> Result<Exit> {
    let protected = &arguments.protected;
    let result = alternant_files::verify(
        &protected.path,
        &arguments.only.iter().fold(options(protected)?, Options::only).list(arguments.list),
    );
    let report = shown(result, protected, "repairable")?;
    if !is_silent(&report, protected) {
        tell(summary(&report, protected));
        if report.unprotected > 0 {
            // While anything is damaged, those files may be all that is left of it.
            let advice =
                if report.problems.is_empty() { "; `alternant update` takes in new files" } else { "" };
            tell(format_args!("{} not protected{advice}", counted(report.unprotected as u64, "later file")));
        }
    }
    Ok(match report.is_recoverable() {
        _ if report.is_intact() => Exit::Well,
        true => Exit::Repairable,
        false => Exit::Lost,
    })
}

/// The last words of `verify`.
fn summary(report: &Report, arguments: &Protected) -> String {
    let is_meant = |problem: &Problem| matches!(problem.cause, Cause::Edited | Cause::Moved);
    let damaged = format!("{} of {} blocks are damaged", report.damaged_blocks, report.blocks);
    let margin = margin(report);
    if report.is_intact() {
        return format!("{} intact{margin}", counted(report.files as u64, "file"));
    }
    if report.problems.is_empty() {
        return format!(
            "the data is intact, but the recovery file is damaged{margin}. Run `alternant repair`"
        );
    }
    let can_be_updated = !report.par2 && report.problems.iter().all(is_meant);
    match (can_be_updated, report.is_recoverable()) {
        (true, true) => {
            format!(
                "{damaged}{margin}. `alternant update` takes in these changes, and `alternant repair` undoes them"
            )
        }
        (true, false) => {
            format!("{damaged}; not all of these changes can be undone. `alternant update` takes them in")
        }
        (false, true) if report.problems.iter().any(is_meant) => {
            format!(
                "{damaged}{margin}. Run `alternant repair`, with --keep-edits if the edits and moves were meant"
            )
        }
        (false, true) => format!("{damaged}{margin}. Run `alternant repair`"),
        (false, false) => format!("{damaged}; {}", losses(report, arguments)),
    }
}

/// What else could be lost, as a clause. There is none if the parity was not read.
fn margin(report: &Report) -> String {
    let more = if report.is_intact() { "" } else { " more" };
    match report.sets.len() {
        _ if report.blocks == 0 => String::new(),
        0 | 1 => format!("; a burst of {:.1}%{more} could be repaired", 100.0 * report.margin),
        count => {
            let least = report.sets.iter().map(|set| set.margin).fold(1.0, f64::min);
            format!("; in each of {count} sets, a burst of {:.1}%{more} could be repaired", 100.0 * least)
        }
    }
}

pub fn repair(arguments: &Repair) -> Result<Exit> {
    let protected = &arguments.protected;
    let options = arguments.output.iter().fold(options(protected)?, Options::output);
    let options = arguments.only.iter().fold(options, Options::only).keep_edits(arguments.keep_edits);
    let result = alternant_files::repair(&protected.path, &options);
    drop(options);
    let report = shown(result, protected, "repaired")?;
    if is_silent(&report, protected) {
        return Ok(Exit::Well);
    }
    let restored =
        format!("{} restored", report.problems.iter().filter(|problem| problem.recoverable).count());
    // If files were left as they are, a warning says whether the recovery file had to be too.
    let has_left_files = !arguments.only.is_empty() || report.problems.iter().any(|problem| problem.kept);
    tell(match (&arguments.output, report.is_recoverable()) {
        (_, false) => format!("{restored}; {}", losses(&report, protected)),
        (Some(copy), _) => format!("{restored} in the copy {copy:?}"),
        _ if report.is_intact() => "nothing needed repair".into(),
        _ if report.recovery_damaged && !has_left_files => {
            format!("{restored}; the recovery file was mended")
        }
        _ => restored,
    });
    Ok(if report.is_recoverable() { Exit::Well } else { Exit::Lost })
}

/// Where the data was looked for, if the path is that of the recovery file.
fn data_beside(arguments: &Protected) -> Option<PathBuf> {
    let Protected { path, recovery, .. } = arguments;
    let is_recovery = recovery.is_none()
        && path.extension().is_some_and(|end| end == "alternant")
        && !path.with_added_extension("alternant").exists();
    is_recovery.then(|| path.with_extension(""))
}

fn losses(report: &Report, arguments: &Protected) -> String {
    let path = &arguments.path;
    let lost = report.problems.iter().filter(|problem| !problem.recoverable && !problem.kept).count();
    if let Some(data) = data_beside(arguments).filter(|data| !data.exists()) {
        format!("there is no {data:?}. If the data is elsewhere, give its path, and --recovery {path:?}")
    } else if path.exists() {
        format!("{} past saving", counted(lost as u64, "file"))
    } else {
        format!("{path:?} is gone, and cannot be rebuilt whole; {MOVED}")
    }
}
