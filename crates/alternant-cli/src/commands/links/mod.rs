//! The commands for radio links.

mod advice;
mod identify;
mod receive;
mod timeline;
mod transmit;

pub use identify::identify;
pub use receive::receive;
pub use transmit::transmit;
