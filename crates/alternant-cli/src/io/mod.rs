//! Words in and out: files, formats, and the pump that keeps all cores busy between them.

mod blocks;
mod erasures;
mod input;
mod lines;
mod output;
mod piece;
mod pump;
mod reads;
mod sample;
mod sink;
mod soft;
mod source;
mod spool;
mod stored;
mod stretch;
pub mod symbols;
pub mod text;

pub use blocks::Bytes;
pub use erasures::Erasures;
pub use input::Input;
pub use lines::Lines;
pub use output::Output;
pub use piece::{Beside, Cell, Data, Piece, by_length};
pub use pump::{Batch, Worker, Workers, pump};
pub use sample::Sample;
pub use sink::{Sink, Totals};
pub use source::{Content, Source};
pub use spool::Spool;
pub use stored::Stored;
pub use stretch::Stretch;
