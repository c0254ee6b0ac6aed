//! Interleaved words that are too large for memory, such as a partition under dm-verity.
//!
//! Each codeword is a *column*. A *slab* of neighbouring columns is itself a word, of the same code with a smaller
//! `interleave`. A word is read twice. The first time, threads code its slabs and keep only notes: corrections, or
//! parity. The second time it is written out in order with those. So nothing is changed unless every slab decodes.

mod decode;
mod encode;
mod grid;
mod survey;
#[cfg(all(test, unix))]
mod tests;
mod writer;

use alternant::Code;

use self::grid::Columns;
use crate::args::Format;

/// Only as many threads work as have room in this many bytes, with the most corrections that their slabs can need.
const SLAB_MEMORY: usize = 128 << 20;
/// The bytes that an erasure and its correction take in all lists, the library's too, as measured.
const CORRECTION_MEMORY: usize = 64;

/// Tests make these small.
#[derive(Clone, Copy)]
pub struct Sizes {
    /// Words of up to this many bytes are held in memory, and read only once.
    pub in_memory: usize,
    /// The columns in a slab.
    pub width: usize,
    /// The bytes of notes, and of a word from a pipe, that are kept without a temporary file.
    pub spool: usize,
}

impl Sizes {
    /// A slab has 4 MiB. Its width is whole waves but no power of two, so that its rows do not evict each other
    /// from the cache.
    pub const USUAL: Self = Self { in_memory: 16 << 20, width: (16 << 10) + 64, spool: 32 << 20 };
}

/// A run over the words of a code in slabs.
pub struct Job {
    columns: Columns,
    sizes: Sizes,
    threads: usize,
}

impl Job {
    /// Nothing if the words are small, or cannot be cut into slabs.
    pub fn new(code: &Code, format: Format, threads: usize, sizes: Sizes) -> Option<Self> {
        if format != Format::Raw || code.length() <= sizes.in_memory {
            return None;
        }
        let columns = Columns::of(code, sizes.width)?;
        let slab = sizes.width * (code.length() / code.interleave() + CORRECTION_MEMORY * columns.parity());
        Some(Self { columns, sizes, threads: threads.min(SLAB_MEMORY / slab).max(1) })
    }
}
