//! Counts over many words.

use crate::Status;

/// How the words of a stream fared. Tallies add up with `+=`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// All words.
    pub words: u64,
    /// Those with [`Status::Clean`].
    pub clean: u64,
    /// Those with [`Status::Corrected`].
    pub corrected: u64,
    /// Those with [`Status::Erased`].
    pub erased: u64,
    /// Those with [`Status::Failed`].
    pub failed: u64,
    /// Those with [`Status::Undecided`].
    pub undecided: u64,
    /// Those with [`Status::Inferred`].
    pub inferred: u64,
    /// The symbols changed or filled in.
    pub symbols: u64,
    /// The most of those in one word.
    pub worst: u64,
}

impl Tally {
    /// Counts one more word, in which this many symbols were changed or filled in.
    #[inline]
    pub fn count(&mut self, status: Status, symbols: usize) {
        *match status {
            Status::Clean => &mut self.clean,
            Status::Corrected => &mut self.corrected,
            Status::Erased => &mut self.erased,
            Status::Failed => &mut self.failed,
            Status::Undecided => &mut self.undecided,
            Status::Inferred => &mut self.inferred,
        } += 1;
        self.words += 1;
        self.symbols += symbols as u64;
        self.worst = self.worst.max(symbols as u64);
    }
}

impl core::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.words += other.words;
        self.clean += other.clean;
        self.corrected += other.corrected;
        self.erased += other.erased;
        self.failed += other.failed;
        self.undecided += other.undecided;
        self.inferred += other.inferred;
        self.symbols += other.symbols;
        self.worst = self.worst.max(other.worst);
    }
}
