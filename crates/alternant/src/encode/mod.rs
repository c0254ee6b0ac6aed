//! Encoders: maps between a message and one codeword, perhaps shortened, before any layout.

pub(crate) mod echelon;
mod evaluation;
pub(crate) mod lagrange;
mod product;
mod systematic;

pub(crate) use evaluation::Evaluation;
pub(crate) use product::Product;
pub(crate) use systematic::Systematic;

use crate::plan::Plan;
use crate::symbol::{Symbols, SymbolsMut};

/// The lengths and the symbols have been checked.
pub(crate) trait Encoder: Send + Sync {
    fn encode(&self, plan: &Plan, message: Symbols<'_>, word: &mut SymbolsMut<'_>);

    /// The inverse of `encode` on codewords.
    fn message(&self, plan: &Plan, word: Symbols<'_>, message: &mut SymbolsMut<'_>);

    /// Where the message stands in a codeword, ascending, if it stands there unchanged.
    fn message_positions(&self) -> Option<&[usize]> {
        None
    }
}
