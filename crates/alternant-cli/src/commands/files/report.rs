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
    let is_silent = is_silent(report, arguments);
    if !is_silent {
        tell_left_out(&[], &report.warnings);
    }
    if arguments.json {
        return show_json(report, overall, mendable);
    }
    let mut out = Batches::new();
    for problem in &report.problems {
        out.push(&problem_line(problem, mendable))?;
    }
    for path in report.added.iter().filter(|_| !is_silent) {
        out.push(&format!("{path:?}: added\n"))?;
    }
    for cover in &report.list {
        out.push(&cover_line(cover))?;
    }
    out.finish()
}

/// Standard output, a batch at a time. The whole text for millions of files would take gigabytes.
struct Batches {
    out: Output,
    batch: String,
}

impl Batches {
    /// What a pipe holds.
    const BYTES: usize = 1 << 16;

    fn new() -> Self {
        Self { out: Output::standard(), batch: String::new() }
    }

    fn push(&mut self, text: &str) -> Result<()> {
        self.batch += text;
        if self.batch.len() >= Self::BYTES {
            self.out.write(std::mem::take(&mut self.batch))?;
        }
        Ok(())
    }

    fn push_array(&mut self, items: impl Iterator<Item = Value>) -> Result<()> {
        self.push("[")?;
        for (number, item) in items.enumerate() {
            self.push(if number == 0 { "" } else { "," })?;
            self.push(&item.to_string())?;
        }
        self.push("]")
    }

    fn finish(mut self) -> Result<()> {
        self.out.write(self.batch)
    }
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

fn show_json(report: &Report, overall: &str, mendable: &str) -> Result<()> {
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
    // The two long arrays only have their places here.
    let fields = json!({
        "status": overall,
        "files": report.files,
        "problems": [],
        "unprotected": report.unprotected,
        "added": texts(&report.added),
        "recovery_damaged": report.recovery_damaged,
        "blocks": report.blocks,
        "damaged_blocks": report.damaged_blocks,
        "margin": report.margin,
        "sets": Value::from_iter(report.sets.iter().map(set_json)),
        "list": [],
        "warnings": Value::from_iter(report.warnings.iter().map(ToString::to_string)),
        "par2": report.par2,
    });
    let mut out = Batches::new();
    for (number, (key, value)) in fields.as_object().into_iter().flatten().enumerate() {
        out.push(if number == 0 { "{" } else { "," })?;
        out.push(&format!("\"{key}\":"))?;
        match key.as_str() {
            "problems" => out.push_array(report.problems.iter().map(problem_json))?,
            "list" => out.push_array(report.list.iter().map(cover_json))?,
            _ => out.push(&value.to_string())?,
        }
    }
    out.push("}\n")?;
    out.finish()
}
