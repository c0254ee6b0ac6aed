//! Words in and out: files, formats, and the pump that keeps all cores busy between them.

mod erasures;
mod input;
mod lines;
mod output;
mod piece;
mod pump;
mod source;
pub mod text;

pub use erasures::Erasures;
pub use input::Input;
pub use lines::Lines;
pub use output::Output;
pub use piece::{Data, Piece};
pub use pump::{Batch, Totals, pump};
pub use source::{Content, Source};
