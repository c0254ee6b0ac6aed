//! Decoding. A word is checked in `decoder`, split into codewords in `pipeline`, handed to a
//! [`Solver`] from `classic`, `beyond` or the `engine` module, and judged in `gate`.

mod beyond;
mod blank;
mod classic;
mod decoder;
mod erasures;
mod gate;
mod lister;
mod method;
mod options;
mod pipeline;
mod plain;
mod receiver;
mod report;
mod solver;
mod stream;
mod tally;
mod trace;

pub use decoder::Decoder;
pub(crate) use erasures::check_erasures;
pub use lister::Lister;
use method::{Method, Problem};
pub use options::{Algorithm, Options};
pub use receiver::Receiver;
pub use report::{Outcome, Report, Status};
pub(crate) use solver::{Job, Pattern, Radius, Refusal, Solver};
pub use stream::WordReport;
pub use tally::Tally;
pub(crate) use trace::Trace;
pub use trace::{Step, Value};
