//! Markdown tables, printed a row at a time, and the cells that go in them.

use std::fmt::Display;

/// Prints the head of a table.
pub fn head(columns: &[&str]) {
    row(columns);
    row(columns.iter().map(|_| "---"));
}

/// Prints one row.
pub fn row(cells: impl IntoIterator<Item = impl Display>) {
    println!("|{}", cells.into_iter().map(|cell| format!(" {cell} |")).collect::<String>());
}

/// A duration in seconds, written with a fitting unit.
pub fn time(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
    let (size, unit) = units.into_iter().find(|&(size, _)| seconds >= size).unwrap_or((1e-9, "ns"));
    format!("{} {unit}", figure(seconds / size))
}

/// A throughput in GB/s.
pub fn rate(bytes: usize, seconds: f64) -> String {
    format!("{} GB/s", figure(bytes as f64 / seconds / 1e9))
}

/// How many times faster we are, given both durations.
pub fn ratio(ours: f64, peer: f64) -> String {
    format!("{}×", figure(peer / ours))
}

/// Like [`ratio`], followed by the target, and by a plain word if it was missed.
pub fn against(ours: f64, peer: f64, target: f64) -> String {
    let verdict = if peer / ours >= target { "" } else { ", missed" };
    format!("{} (target {target}{verdict})", ratio(ours, peer))
}

/// About three significant digits.
fn figure(value: f64) -> String {
    let decimals = usize::from(value < 100.0) + usize::from(value < 10.0);
    format!("{value:.decimals$}")
}
