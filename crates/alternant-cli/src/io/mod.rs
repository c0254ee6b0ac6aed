//! Words in and out: files, formats, and the pump that keeps all cores busy between them.

mod erasures;
mod files;
mod lines;
mod piece;
mod pump;
mod source;
pub mod text;

pub use erasures::Erasures;
pub use files::{Input, Output};
pub use lines::Lines;
pub use piece::{Data, Piece};
pub use pump::{Batch, pump};
pub use source::{Content, Source};
