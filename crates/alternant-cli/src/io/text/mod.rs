//! Text as people have it, as rows of symbols: each a word or a message.
//!
//! What cannot be data, such as a time stamp or the offsets of a dump, is passed over. What is far more likely a
//! label than data is refused, with the flag that settles it. What reads both ways stays data, and `doubts` speaks up.

mod doubts;
mod dump;
mod header;
mod hint;
mod joiner;
mod label;
mod literal;
mod row;
mod rows;
mod scan;
mod shape;
mod syntax;

pub use doubts::Edges;
pub use hint::hint;
pub use row::{Malformed, Row};
pub use rows::Rows;
pub use scan::tokens;
pub use shape::Shape;
pub use syntax::Syntax;

/// Why a line is no word, and at which of its bytes.
struct Fault {
    byte: usize,
    reason: String,
}

impl Fault {
    fn new(byte: usize, reason: impl Into<String>) -> Self {
        Self { byte, reason: reason.into() }
    }
}

/// The column of a line's byte, counted in characters from 1.
pub fn column(line: &str, byte: usize) -> usize {
    line[..byte].chars().count() + 1
}

/// Where a part of `line` starts in it.
fn offset_in(line: &str, part: &str) -> usize {
    part.as_ptr().addr() - line.as_ptr().addr()
}

fn is_decimal(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_hex(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// A user's text, made short and safe to print.
pub fn quoted(text: &str) -> String {
    format!("{:?}", text.chars().take(40).collect::<String>())
}
