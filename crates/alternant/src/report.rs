//! What the caller learns about a word.

use crate::DecodeError;
use crate::locate::Refusal;

/// How a word fared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// It was a codeword, and had no erasures.
    #[default]
    Clean,
    /// It was made a codeword.
    Corrected,
    /// For `nand` only: it was erased flash with at most t bits flipped, and is all ones again.
    Erased,
    /// It is beyond correction, and unchanged.
    Failed,
    /// The work budget ran out, and it is unchanged.
    Undecided,
}

impl Status {
    /// The name in reports: `clean`, `corrected`, `erased`, `failed` or `undecided`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Clean => "clean",
            Self::Corrected => "corrected",
            Self::Erased => "erased",
            Self::Failed => "failed",
            Self::Undecided => "undecided",
        }
    }

    /// Whether the word can now be used.
    pub fn is_success(self) -> bool {
        matches!(self, Self::Clean | Self::Corrected | Self::Erased)
    }
}

/// What decoding did to a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Report<'a> {
    status: Status,
    positions: &'a [usize],
    received: &'a [u32],
}

impl<'a> Report<'a> {
    #[inline]
    pub(crate) fn new(positions: &'a [usize], received: &'a [u32]) -> Self {
        Self {
            status: if positions.is_empty() { Status::Clean } else { Status::Corrected },
            positions,
            received,
        }
    }

    pub(crate) fn with_status(self, status: Status) -> Self {
        Self { status, ..self }
    }

    /// How the word fared.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The positions that were changed or filled in, ascending.
    pub fn positions(&self) -> &'a [usize] {
        self.positions
    }

    /// What stood at each of those positions before.
    pub fn received(&self) -> &'a [u32] {
        self.received
    }
}

impl From<Refusal> for Report<'_> {
    fn from(refusal: Refusal) -> Self {
        Self::new(&[], &[]).with_status(if refusal == Refusal::BudgetSpent {
            Status::Undecided
        } else {
            Status::Failed
        })
    }
}

impl From<Refusal> for DecodeError {
    fn from(refusal: Refusal) -> Self {
        if refusal == Refusal::BudgetSpent { Self::BudgetSpent {} } else { Self::Uncorrectable {} }
    }
}

/// A [`Report`] in brief, for one word of a batch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Outcome {
    status: Status,
    corrected: u32,
}

impl Outcome {
    pub(crate) const FAILED: Self = Self { status: Status::Failed, corrected: 0 };

    /// For a word that is a codeword after this many symbols were changed or filled in.
    #[inline]
    pub(crate) fn success(corrected: u32) -> Self {
        Self { status: if corrected == 0 { Status::Clean } else { Status::Corrected }, corrected }
    }

    /// How the word fared.
    pub fn status(&self) -> Status {
        self.status
    }

    /// How many symbols were changed or filled in.
    pub fn corrected(&self) -> usize {
        self.corrected as usize
    }
}

impl From<Report<'_>> for Outcome {
    #[inline]
    fn from(report: Report<'_>) -> Self {
        Self { status: report.status, corrected: report.positions.len() as u32 }
    }
}
