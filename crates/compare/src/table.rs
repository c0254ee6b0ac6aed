//! Markdown tables, and the cells that go in them. Rows are printed as they come, and kept for the page.

use std::fmt::Display;
use std::sync::Mutex;

static TABLES: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// Starts a table.
pub fn head(columns: &[&str]) {
    println!();
    TABLES.lock().unwrap().push(String::new());
    row(columns);
    row(columns.iter().map(|_| "---"));
}

/// Adds a row to it.
pub fn row(cells: impl IntoIterator<Item = impl Display>) {
    let line = format!("|{}\n", cells.into_iter().map(|cell| format!(" {cell} |")).collect::<String>());
    print!("{line}");
    TABLES.lock().unwrap().last_mut().expect("a table has been started").push_str(&line);
}

/// The tables since the last call.
pub fn take() -> Vec<String> {
    std::mem::take(&mut TABLES.lock().unwrap())
}

/// A duration in seconds, written with a fitting unit.
pub fn time(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
    // What rounds to 1000 of one unit is 1.00 of the next.
    let (size, unit) = units.into_iter().find(|&(size, _)| seconds >= 0.9995 * size).unwrap_or((1e-9, "ns"));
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

/// Our duration, and how many times faster that is than the peer's.
pub fn beside(ours: f64, peer: f64) -> String {
    format!("{}, {}", time(ours), ratio(ours, peer))
}

/// About three significant digits.
fn figure(value: f64) -> String {
    let decimals = usize::from(value < 100.0) + usize::from(value < 10.0);
    format!("{value:.decimals$}")
}
