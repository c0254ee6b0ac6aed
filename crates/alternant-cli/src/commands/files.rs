//! `alternant protect`, `verify` and `repair`.

use alternant_files::{Damage, Error, Options, Problem, Report};
use anyhow::{Result, anyhow};
use indicatif::HumanBytes;
use serde_json::json;

use super::counted;
use crate::args::{Protect, Protected, Repair};
use crate::io::Output;
use crate::progress::Progress;
use crate::{Exit, tell};

/// The progress bar lasts as long as these options.
fn options(arguments: &Protected) -> Result<Options> {
    arguments.threads.install()?;
    let bar = Progress::bytes(true);
    Ok(Options::new().progress(move |progress| bar.show(progress.stage, progress.done, Some(progress.total))))
}

pub fn protect(arguments: &Protect) -> Result<Exit> {
    let result = alternant_files::protect(
        &arguments.protected.path,
        &options(&arguments.protected)?.redundancy(arguments.redundancy).force(arguments.force),
    );
    let done = result.map_err(|error| {
        if matches!(error, Error::Exists { .. }) { anyhow!("{error} (--force)") } else { error.into() }
    })?;
    for path in &done.skipped {
        tell(format_args!("left out {path:?}: it is not a regular file or a folder"));
    }
    if arguments.protected.json {
        let recovery = done.recovery.to_string_lossy();
        let skipped = done.skipped.iter().map(|path| path.to_string_lossy()).collect::<Vec<_>>();
        Output::standard().line(json!({"recovery": recovery, "recovery_bytes": done.recovery_bytes, "files": done.files, "bytes": done.bytes, "skipped": skipped}))?;
    }
    tell(format_args!(
        "{}, {}, protected by {:?}, {}",
        counted(done.files as u64, "file"),
        HumanBytes(done.bytes),
        done.recovery,
        HumanBytes(done.recovery_bytes)
    ));
    Ok(Exit::Well)
}

pub fn verify(arguments: &Protected) -> Result<Exit> {
    let report = alternant_files::verify(&arguments.path, &options(arguments)?)?;
    show(&report, arguments.json, "repairable")?;
    let damaged = format!("{} of {} blocks are damaged", report.damaged_blocks, report.blocks);
    let margin = format!("a burst of {:.1}% more could be repaired", 100.0 * report.margin);
    let (summary, exit) = match (report.is_intact(), report.problems.is_empty(), report.is_recoverable()) {
        (true, ..) => (
            format!("{} intact; {}", counted(report.files as u64, "file"), margin.replace(" more", "")),
            Exit::Well,
        ),
        (_, true, _) => (
            format!("the data is intact, but the recovery file is damaged; {margin}. Run `alternant repair`"),
            Exit::Repairable,
        ),
        (_, _, true) => (format!("{damaged}; {margin}. Run `alternant repair`"), Exit::Repairable),
        _ => (format!("{damaged}; {}", losses(&report)), Exit::Lost),
    };
    tell(summary);
    Ok(exit)
}

pub fn repair(arguments: &Repair) -> Result<Exit> {
    let report = alternant_files::repair(
        &arguments.protected.path,
        &arguments.output.iter().fold(options(&arguments.protected)?, Options::output),
    )?;
    show(&report, arguments.protected.json, "repaired")?;
    let restored =
        format!("{} restored", report.problems.iter().filter(|problem| problem.recoverable).count());
    tell(match (&arguments.output, report.is_recoverable()) {
        (_, false) => format!("{restored}; {}", losses(&report)),
        (Some(copy), _) => format!("{restored} in the copy {copy:?}"),
        _ if report.is_intact() => "nothing needed repair".into(),
        _ => restored + if report.recovery_damaged { "; the recovery file was mended" } else { "" },
    });
    Ok(if report.is_recoverable() { Exit::Well } else { Exit::Lost })
}

fn losses(report: &Report) -> String {
    format!(
        "{} past saving",
        counted(report.problems.iter().filter(|problem| !problem.recoverable).count() as u64, "file")
    )
}

/// Writes the problems. `mendable` is the status of damage that is not lost.
fn show(report: &Report, as_json: bool, mendable: &str) -> Result<()> {
    let mut out = Output::standard();
    let status = |recoverable: bool| if recoverable { mendable } else { "lost" };
    for problem in report.problems.iter().filter(|problem| problem.newer && problem.damage == Damage::Changed)
    {
        tell(format_args!(
            "warning: {:?} is newer than its recovery file, so this may be an edit and not damage",
            problem.path
        ));
    }
    if !as_json {
        let line = |problem: &Problem| {
            let backup = problem
                .backup
                .as_ref()
                .map(|backup| format!(", the old one kept as {backup:?}"))
                .unwrap_or_default();
            format!(
                "{:?}: {}, {}{backup}\n",
                problem.path,
                problem.damage.name(),
                status(problem.recoverable)
            )
        };
        return out.write(report.problems.iter().map(line).collect::<String>());
    }
    let problems = report.problems.iter().map(|problem| {
let path = problem.path.to_string_lossy();
let backup = problem.backup.as_ref().map(|backup| backup.to_string_lossy());
        json!({"path": path, "damage": problem.damage.name(), "status": status(problem.recoverable), "newer": problem.newer, "backup": backup})
    });
    out.line(json!({
        "status": if report.is_intact() { "intact" } else { status(report.is_recoverable()) }, "files": report.files,
        "problems": problems.collect::<Vec<_>>(), "recovery_damaged": report.recovery_damaged,
        "blocks": report.blocks, "damaged_blocks": report.damaged_blocks, "margin": report.margin,
    }))
}
