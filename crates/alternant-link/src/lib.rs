//! From a demodulator's symbols to corrected frames.
//!
//! A [`Link`] is named by a spec, as a code is. Its [`Receiver`] takes soft symbols in pieces of any size, finds
//! the markers and the polarity, and undoes the line code, the convolutional code and the scrambler. A [`Frame`]
//! is a message of the block code, and has passed the acceptance check of the crate `alternant`.
//!
//! ```
//! use alternant_link::Link;
//!
//! let link: Link = "ccsds-tm:size=6,convolutional=ccsds".parse()?;
//! let mut transmitter = link.transmitter();
//! let mut bits = transmitter.send(b"planet")?;
//! bits.extend(transmitter.finish());
//!
//! // A demodulator has locked on upside down, and lost every ninth symbol.
//! let mut symbols: Vec<i8> = bits.iter().map(|&bit| if bit { -40 } else { 40 }).collect();
//! symbols.iter_mut().step_by(9).for_each(|symbol| *symbol = 0);
//! let mut receiver = link.receiver();
//! let mut frames = receiver.push(&symbols);
//! frames.extend(receiver.finish());
//! assert_eq!((&frames[0].message[..], frames[0].inverted), (&b"planet"[..], true));
//! # Ok::<(), alternant_link::LinkError>(())
//! ```
//!
//! Without the default feature `std` the crate needs only `alloc`.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[macro_use]
mod error;
mod framings;
mod identify;
mod keys;
mod link;
mod receive;
#[cfg(feature = "sim")]
pub mod sim;
mod stages;
mod transmit;
mod viterbi;

pub use error::LinkError;
pub use framings::links;
pub use identify::{Identification, identify};
pub use link::Link;
pub use receive::{Frame, Receiver, Summary};
pub use transmit::Transmitter;
pub use viterbi::Viterbi;

mod prelude {
    pub use alloc::string::{String, ToString};
    pub use alloc::sync::Arc;
    pub use alloc::vec::Vec;
    pub use alloc::{format, vec};
}
