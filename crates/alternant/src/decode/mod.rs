//! The drivers: from the caller's words, through a locator and the gate, and back.
//!
//! `decoder` takes the arguments. A word alone then goes down the `corridor`, and a `batch` goes in waves:
//! in a `wide` field, for its first stages. With `soft` input, or for `joint` decoding, a word that fails there
//! goes on to the `inferrer` and its `searcher`.

mod attempts;
mod batch;
mod buffer;
mod corridor;
mod decoder;
mod erased_rows;
mod erasures;
mod from_syndromes;
mod gathered;
mod inferrer;
mod joint;
mod lister;
mod pages;
mod receiver;
mod searcher;
mod self_check;
mod soft;
mod stream;
mod tally;
mod wide;

pub use decoder::Decoder;
pub use from_syndromes::SyndromeDecoder;
pub use lister::Lister;
pub use receiver::Receiver;
pub use stream::WordReport;
pub use tally::Tally;

use crate::{BuildError, Code, Options};

impl Code {
    /// The fastest decoder up to the designed radius.
    pub fn decoder(&self) -> Decoder {
        self.decoder_with(&Options::new()).expect("auto serves every code")
    }

    /// For the C library, where a program may make a code for each word. It is no part of the public interface.
    #[doc(hidden)]
    pub fn decoder_of_single_words(&self) -> Decoder {
        Decoder::build(self, &Options::new(), false).expect("the default options serve every code")
    }

    /// A decoder with a chosen algorithm or radius. Fails if that does not serve this code.
    pub fn decoder_with(&self, options: &Options) -> Result<Decoder, BuildError> {
        Decoder::new(self, options)
    }

    /// A decoder that lists every codeword within the radius.
    pub fn lister(&self, options: &Options) -> Result<Lister, BuildError> {
        Lister::new(self, options)
    }

    /// A decoder that takes symbols as they arrive.
    pub fn receiver(&self) -> Receiver {
        Receiver::new(self)
    }
}
