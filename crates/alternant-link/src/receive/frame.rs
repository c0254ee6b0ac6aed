//! What a receiver gives.

use alternant::Status;

use crate::prelude::*;

/// A frame that has been received.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// The block code's message.
    pub message: Vec<u8>,
    /// Where its marker starts, in channel symbols.
    pub offset: u64,
    /// [`Status::Clean`] or [`Status::Corrected`] if the block code decoded it within its radius, after hard
    /// decisions or Viterbi's algorithm. Else [`Status::Inferred`].
    pub status: Status,
    /// Whether the symbols were upside down. Under `line=nrz-m` or `nrz-i`, that cannot be seen and does not matter.
    pub inverted: bool,
    /// The bytes that differ from those first decisions, parity included.
    pub corrected: usize,
    /// For an inferred frame, the common logarithm of a bound on the chance that noise would have given one as good,
    /// at any place and with any length and trial since the frame before it.
    pub log10_risk: Option<f64>,
}

/// Counts over a pass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The channel symbols.
    pub symbols: u64,
    /// All frames.
    pub frames: u64,
    /// Those with [`Status::Clean`].
    pub clean: u64,
    /// Those with [`Status::Corrected`].
    pub corrected: u64,
    /// Those with [`Status::Inferred`].
    pub inferred: u64,
    /// Those that were upside down.
    pub inverted: u64,
    /// The bytes that were corrected.
    pub bytes: u64,
    /// The most of those in one frame.
    pub worst: u64,
    /// Where frames follow each other without gaps: the places between two frames that would have held one more.
    pub missed: u64,
}

impl Summary {
    pub(super) fn count(&mut self, frame: &Frame) {
        *match frame.status {
            Status::Clean => &mut self.clean,
            Status::Inferred => &mut self.inferred,
            _ => &mut self.corrected,
        } += 1;
        self.frames += 1;
        self.inverted += u64::from(frame.inverted);
        self.bytes += frame.corrected as u64;
        self.worst = self.worst.max(frame.corrected as u64);
    }
}
