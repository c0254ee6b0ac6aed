//! What the caller learns about a word.

use core::f64::consts::LN_10;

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
    /// It was made a codeword that lies past the radius, from reliabilities, other reads or its neighbours.
    /// [`Report::log10_risk`] bounds the chance that noise would have done as well.
    Inferred,
}

impl Status {
    /// The name in reports: `clean`, `corrected`, `erased`, `failed`, `undecided` or `inferred`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Clean => "clean",
            Self::Corrected => "corrected",
            Self::Erased => "erased",
            Self::Failed => "failed",
            Self::Undecided => "undecided",
            Self::Inferred => "inferred",
        }
    }

    /// Whether the word can now be used.
    pub fn is_success(self) -> bool {
        matches!(self, Self::Clean | Self::Corrected | Self::Erased | Self::Inferred)
    }
}

/// A chance, as hundredths of its common logarithm.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Risk(i16);

impl Risk {
    /// Less than any risk that a word has.
    pub const NONE: Self = Self(i16::MIN);
    const STEPS: f64 = 100.0;

    /// The next one up from this natural logarithm.
    pub fn at_least(log: f64) -> Self {
        Self((libm::ceil(Self::STEPS * log / LN_10) as i16).max(i16::MIN + 1))
    }

    /// The next one down, but for the rounding that a power of ten has suffered on the way.
    pub fn at_most(log: f64) -> Self {
        Self(libm::floor(Self::STEPS * log / LN_10 + 1e-9) as i16)
    }

    pub fn log10(self) -> Option<f64> {
        (self != Self::NONE).then(|| f64::from(self.0) / Self::STEPS)
    }
}

impl Default for Risk {
    fn default() -> Self {
        Self::NONE
    }
}

/// What decoding did to a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Report<'a> {
    status: Status,
    risk: Risk,
    positions: &'a [usize],
    received: &'a [u32],
}

impl<'a> Report<'a> {
    #[inline]
    pub(crate) fn new(positions: &'a [usize], received: &'a [u32]) -> Self {
        Self {
            status: if positions.is_empty() { Status::Clean } else { Status::Corrected },
            risk: Risk::NONE,
            positions,
            received,
        }
    }

    pub(crate) fn with_status(self, status: Status) -> Self {
        Self { status, ..self }
    }

    pub(crate) fn with_risk(self, risk: Risk) -> Self {
        Self { risk, ..self }
    }

    /// How the word fared.
    pub fn status(&self) -> Status {
        self.status
    }

    /// For [`Status::Inferred`], the common logarithm of a bound on the chance that noise comes as near to a codeword.
    /// In an interleaved word, it is that of the least certain codeword.
    ///
    /// It is not the chance that this word is wrong, and it does not cover input with a structure of its own, such
    /// as constant data or a slipped frame of a cyclic code.
    pub fn log10_risk(&self) -> Option<f64> {
        self.risk.log10()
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
    pub(crate) risk: Risk,
    corrected: u32,
}

impl Outcome {
    pub(crate) const FAILED: Self = Self { status: Status::Failed, risk: Risk::NONE, corrected: 0 };

    /// For a word that is a codeword after this many symbols were changed or filled in.
    #[inline]
    pub(crate) fn success(corrected: u32) -> Self {
        let status = if corrected == 0 { Status::Clean } else { Status::Corrected };
        Self { status, risk: Risk::NONE, corrected }
    }

    /// How the word fared.
    pub fn status(&self) -> Status {
        self.status
    }

    /// How many symbols were changed or filled in.
    pub fn corrected(&self) -> usize {
        self.corrected as usize
    }

    /// As [`Report::log10_risk`].
    pub fn log10_risk(&self) -> Option<f64> {
        self.risk.log10()
    }
}

impl From<Report<'_>> for Outcome {
    #[inline]
    fn from(report: Report<'_>) -> Self {
        Self { status: report.status, risk: report.risk, corrected: report.positions.len() as u32 }
    }
}
