//! The row of column names above a table.

use super::hint::is_base64;
use super::scan::before_comment;
use super::{is_decimal, is_hex};

/// Names that a column of symbols would not have.
const LABELS: [&str; 12] =
    ["id", "idx", "index", "row", "line", "no", "seq", "count", "offset", "time", "timestamp", "unnamed"];
const DELIMITERS: [char; 4] = [',', ';', '|', '\t'];

fn cells(line: &str) -> Vec<&str> {
    let line = before_comment(line).trim_end();
    let cells: Vec<&str> = if line.contains(DELIMITERS) {
        line.split(DELIMITERS).collect()
    } else {
        line.split_whitespace().collect()
    };
    cells.into_iter().map(|cell| cell.trim().trim_matches('"')).collect()
}

/// Whether a cell is words, and not symbols, even ones with a stray letter.
fn is_name(cell: &str) -> bool {
    /// A longer run is a name only if few of its letters are hexadecimal digits.
    const SHORT: usize = 8;
    let is_data = |word: &str| {
        let digits = word.bytes().filter(u8::is_ascii_hexdigit).count();
        (word.len() > SHORT && 4 * digits > 3 * word.len()) || is_base64(word)
    };
    let words: Vec<&str> = cell.split_whitespace().collect();
    let numbers = words.iter().filter(|word| is_hex(word)).count();
    cell.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && !cell.starts_with("a^")
        && !cell.contains(['\\', '[', '{'])
        && !words.iter().any(|word| is_data(word))
        && 2 * numbers <= words.len()
}

/// Whether a line that is no word is a title or a row of names.
pub fn is_header(line: &str) -> bool {
    let mut cells = cells(line);
    cells.retain(|cell| !cell.is_empty());
    let names = cells.iter().filter(|cell| is_name(cell)).count();
    let is_plain = |cell: &&str| is_name(cell) || (cell.len() <= 4 && is_hex(cell));
    let counts = |cells: &[&str]| cells.len() > 1 && is_counting(cells);
    let are_letters = cells.iter().all(|cell| cell.len() == 1 && !is_decimal(cell));
    names > 0
        && cells.iter().all(is_plain)
        && (2 * names >= cells.len() || are_letters || counts(&cells[1..]))
}

fn is_counting(cells: &[&str]) -> bool {
    cells.iter().enumerate().all(|(index, cell)| is_decimal(cell) && cell.parse() == Ok(index))
}

/// Whether the line is like `0,1,2,3` or `b0,b1,b2,b3`, which may be symbols too. Single spaces make no table.
pub fn numbers_columns(line: &str) -> bool {
    const FEWEST: usize = 4;
    let cells = cells(line);
    let Some(stem) = cells.first().and_then(|cell| cell.strip_suffix('0')) else { return false };
    let numbers: Option<Vec<&str>> = cells.iter().map(|cell| cell.strip_prefix(stem)).collect();
    (line.contains(DELIMITERS) || line.contains("  "))
        && stem.bytes().all(|byte| byte.is_ascii_alphabetic())
        && numbers.is_some_and(|numbers| numbers.len() >= FEWEST && is_counting(&numbers))
}

/// Whether the line names every column but the first, as pandas and R do when the first is their index.
pub fn has_index_column(line: &str) -> bool {
    if !line.trim_start_matches('"').starts_with(DELIMITERS) {
        return false;
    }
    match &cells(line)[..] {
        ["", names @ ..] if !names.is_empty() => is_counting(names) || names.iter().all(|name| is_name(name)),
        _ => false,
    }
}

/// Whether a header's first column is named as a label, or unlike the numbered columns after it.
pub fn names_a_label(line: &str) -> bool {
    let stem = |cell: &&str| cell.trim_end_matches(|c: char| !c.is_alphabetic()).to_lowercase();
    match &cells(line).iter().map(stem).collect::<Vec<_>>()[..] {
        [first, _, ..] if LABELS.contains(&first.as_str()) => true,
        [first, second, third, ..] => first != second && second == third,
        _ => false,
    }
}
