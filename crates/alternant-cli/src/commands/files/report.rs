//! The report of `verify` and `repair`, in lines or as JSON.

use std::path::Path;

use alternant_files::{Cause, Cover, Damage, Problem, Report, Set};
use anyhow::Result;
use indicatif::HumanBytes;
use serde_json::{Value, json};

use super::{tell_left_out, texts};
use crate::args::Protected;
use crate::io::Output;

pub fn is_silent(report: &Report, arguments: &Protected) -> bool {
    arguments.quiet && report.is_intact()
}

/// Writes the problems, the added files and the list. `overall` is the status of the whole run.
pub fn show(report: &Report, overall: &str, arguments: &Protected, mendable: &str) -> Result<()> {
    let mut out = Output::standard();
    let is_silent = is_silent(report, arguments);
    if !is_silent {
        tell_left_out(&[], &report.warnings);
    }
    if arguments.json {
        return out.line(report_json(report, overall, mendable));
    }
    let mut lines: Vec<String> =
        report.problems.iter().map(|problem| problem_line(problem, mendable)).collect();
    if !is_silent {
        lines.extend(report.added.iter().map(|path| format!("{path:?}: added\n")));
    }
    lines.extend(report.list.iter().map(cover_line));
    out.write(lines.concat())
}

fn status<'a>(problem: &Problem, mendable: &'a str) -> &'a str {
    match problem.error {
        Some(_) => "failed",
        None if problem.kept => "kept",
        None if problem.recoverable => mendable,
        None => "lost",
    }
}

fn problem_line(problem: &Problem, mendable: &str) -> String {
    let mut line = format!("{:?}: {}", problem.path, problem.cause.name());
    match &problem.found {
        Some(found) if problem.cause == Cause::Moved => line += &format!(" to {found:?}"),
        Some(found) => line += &format!(", found as {found:?}"),
        None => {}
    }
    if problem.cause == Cause::Missing && problem.damage != Damage::Missing {
        line += ", and something else has its name";
    }
    line += &format!(", {}", status(problem, mendable));
    if let Some(backup) = &problem.backup {
        line += &format!(", the old one kept as {backup:?}");
    }
    if let Some(error) = &problem.error {
        line += &format!(": {error}");
    }
    line + "\n"
}

fn cover_line(cover: &Cover) -> String {
    let margin = match cover.margin_bytes {
        bytes if bytes == cover.bytes => "can be lost whole".into(),
        0 => "no further damage is certain to be repaired".into(),
        bytes => format!("can lose a burst of {}", HumanBytes(bytes)),
    };
    format!("{:?}: {}, {margin}\n", cover.path, HumanBytes(cover.bytes))
}

fn report_json(report: &Report, overall: &str, mendable: &str) -> Value {
    let problem_json = |problem: &Problem| {
        json!({
            "path": problem.path.to_string_lossy(),
            "damage": problem.damage.name(),
            "cause": problem.cause.name(),
            "status": status(problem, mendable),
            "newer": problem.newer,
            "found": problem.found.as_deref().map(Path::to_string_lossy),
            "backup": problem.backup.as_deref().map(Path::to_string_lossy),
            "error": problem.error,
        })
    };
    let set_json = |set: &Set| json!({"files": set.files, "bytes": set.bytes, "margin": set.margin, "margin_bytes": set.margin_bytes});
    let cover_json = |cover: &Cover| {
        json!({
            "path": cover.path.to_string_lossy(),
            "bytes": cover.bytes,
            "set": cover.set,
            "margin_bytes": cover.margin_bytes,
        })
    };
    json!({
        "status": overall,
        "files": report.files,
        "problems": Value::from_iter(report.problems.iter().map(problem_json)),
        "unprotected": report.unprotected,
        "added": texts(&report.added),
        "recovery_damaged": report.recovery_damaged,
        "blocks": report.blocks,
        "damaged_blocks": report.damaged_blocks,
        "margin": report.margin,
        "sets": Value::from_iter(report.sets.iter().map(set_json)),
        "list": Value::from_iter(report.list.iter().map(cover_json)),
        "warnings": Value::from_iter(report.warnings.iter().map(ToString::to_string)),
        "par2": report.par2,
    })
}
