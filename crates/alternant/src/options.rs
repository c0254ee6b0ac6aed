//! The choice of algorithm, radius and self-check.

use core::fmt;
use core::str::FromStr;

use crate::BuildError;
use crate::error::quoted;
use crate::prelude::*;

/// A decoding method. Up to the designed radius they all give the same answer on every word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// The fastest that is exact for the code and the radius.
    #[default]
    Auto,
    /// The key equation, by the shortest recurrence of the syndromes.
    BerlekampMassey,
    /// The key equation, by Euclid's algorithm.
    Sugiyama,
    /// Interpolation and Euclid's algorithm on the unerased points.
    Gao,
    /// The same on all points, with the erasure locator as a factor.
    GaoLocator,
    /// Peterson-Gorenstein-Zierler, by one elimination to triangular form.
    Pgz,
    /// Kubitsky's streaming route, which needs the erasures only at the end.
    Lagrange,
    /// Kubitsky's route that re-encodes each check symbol on its own.
    LagrangeParallel,
    /// Kubitsky's route that re-encodes in sequence from recomputed symbols.
    LagrangeA2,
    /// Kubitsky's route that re-encodes in sequence from received symbols.
    LagrangeA3,
    /// Patterson's algorithm, for binary Goppa codes with square-free g.
    Patterson,
    /// A Gröbner basis for each number of errors in turn. It reaches the true minimum distance.
    Groebner,
    /// Guruswami and Sudan's list decoder. It reaches the Johnson radius.
    GuruswamiSudan,
    /// Forney's generalised minimum distance: it erases ever more of the least reliable symbols.
    Gmd,
    /// Trials that each erase some of the least reliable symbols, at random.
    StochasticErasures,
    /// Chase's trials, which each flip some of the least reliable bits, at random.
    Chase,
    /// Ordered statistics: it solves for the least reliable bits, and tries up to four errors among the rest.
    Osd,
}

const NAMES: [(Algorithm, &str); 17] = [
    (Algorithm::Auto, "auto"),
    (Algorithm::BerlekampMassey, "berlekamp-massey"),
    (Algorithm::Sugiyama, "sugiyama"),
    (Algorithm::Gao, "gao"),
    (Algorithm::GaoLocator, "gao-locator"),
    (Algorithm::Pgz, "pgz"),
    (Algorithm::Lagrange, "lagrange"),
    (Algorithm::LagrangeParallel, "lagrange-parallel"),
    (Algorithm::LagrangeA2, "lagrange-a2"),
    (Algorithm::LagrangeA3, "lagrange-a3"),
    (Algorithm::Patterson, "patterson"),
    (Algorithm::Groebner, "groebner"),
    (Algorithm::GuruswamiSudan, "guruswami-sudan"),
    (Algorithm::Gmd, "gmd"),
    (Algorithm::StochasticErasures, "stochastic-erasures"),
    (Algorithm::Chase, "chase"),
    (Algorithm::Osd, "osd"),
];

impl Algorithm {
    /// Every algorithm.
    pub fn all() -> impl Iterator<Item = Self> {
        NAMES.into_iter().map(|entry| entry.0)
    }

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        NAMES[self as usize].1
    }

    /// Whether the method needs reliabilities. Without them, and within the radius, such a method acts as
    /// [`Self::Auto`].
    pub fn is_soft(self) -> bool {
        matches!(self, Self::Gmd | Self::StochasticErasures | Self::Chase | Self::Osd)
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

impl FromStr for Algorithm {
    type Err = BuildError;

    fn from_str(text: &str) -> Result<Self, BuildError> {
        by_name("algorithm", &NAMES, text)
    }
}

fn by_name<T: Copy>(key: &'static str, names: &[(T, &str)], text: &str) -> Result<T, BuildError> {
    let found = names.iter().find(|entry| entry.1.eq_ignore_ascii_case(&text.replace('_', "-")));
    found.map(|entry| entry.0).ok_or_else(|| {
        let names: Vec<&str> = names.iter().map(|entry| entry.1).collect();
        BuildError::at(key, format!("{} is not one of {}", quoted(text), names.join(", ")))
    })
}

/// One of Kubitsky's tests of a word, for [`Code::self_check`](crate::Code::self_check).
///
/// Below, a codeword has r checks and s erasures. No test notices damage that leads to another codeword.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SelfCheck {
    /// The value at a spare node, which is never sent, must come out as 0. It needs s < r.
    ///
    /// It catches any one error. Two or more can cancel.
    SpareNode,
    /// The symbols times the code's multipliers must add up to 0. It needs s = 0.
    ///
    /// It catches what [`Self::SpareNode`] does. For a Lagrange code on the whole field, it is the plain sum.
    Sum,
    /// The check symbols must be those that the others encode to. It needs s < r.
    ///
    /// It catches up to r - s errors.
    Residuals,
}

const CHECK_NAMES: [(SelfCheck, &str); 3] =
    [(SelfCheck::SpareNode, "spare-node"), (SelfCheck::Sum, "sum"), (SelfCheck::Residuals, "residuals")];

impl SelfCheck {
    /// Every self-check.
    pub fn all() -> impl Iterator<Item = Self> {
        CHECK_NAMES.into_iter().map(|entry| entry.0)
    }

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        CHECK_NAMES[self as usize].1
    }
}

impl fmt::Display for SelfCheck {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

impl FromStr for SelfCheck {
    type Err = BuildError;

    fn from_str(text: &str) -> Result<Self, BuildError> {
        by_name("check", &CHECK_NAMES, text)
    }
}

/// How to decode.
///
/// ```
/// use alternant::{Code, Options};
///
/// // The Golay code corrects three errors, though it is designed for two.
/// let golay: Code = "bch:n=23,t=2,field=2^11".parse()?;
/// let mut decoder = golay.decoder_with(&Options::new().max_errors(3))?;
/// let mut word = [0_u8; 23];
/// word[4..7].fill(1);
/// assert_eq!(decoder.decode(&mut word, &[])?.positions(), [4, 5, 6]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub(crate) algorithm: Algorithm,
    pub(crate) max_errors: Option<usize>,
    pub(crate) budget: Option<u64>,
    effort: Option<u8>,
    /// The bits of a float, which can be compared.
    risk: Option<u64>,
    pub(crate) joint: bool,
}

const MAX_EFFORT: u8 = 3;

impl Options {
    /// The [effort](Self::effort) unless another is set.
    pub const DEFAULT_EFFORT: u8 = 2;

    /// [`Algorithm::Auto`] up to the designed radius.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the method.
    #[must_use]
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// The most errors to correct in each codeword, erasures not counted.
    ///
    /// Below the designed radius this trades correction for detection. Above it, the answer is the
    /// nearest codeword if that lies within this many errors and no other is as near.
    #[must_use]
    pub fn max_errors(self, errors: usize) -> Self {
        Self { max_errors: Some(errors), ..self }
    }

    /// Roughly how many field operations a word may take past the designed radius.
    #[must_use]
    pub fn budget(self, operations: u64) -> Self {
        Self { budget: Some(operations), ..self }
    }

    /// How hard to search, with reliabilities or other reads. 0 is hard decoding, 1 costs little more, 2 is
    /// the default, and 3 is the most and the slowest.
    #[must_use]
    pub fn effort(self, effort: u8) -> Self {
        Self { effort: Some(effort), ..self }
    }

    /// Bounds the chance that noise passes as a codeword past the radius, with [`Status::Inferred`](crate::Status).
    ///
    /// The default is 10^-9, or the chance that noise passes within the radius if that is larger.
    #[must_use]
    pub fn risk(self, chance: f64) -> Self {
        Self { risk: Some(chance.to_bits()), ..self }
    }

    /// Lets the codewords of an interleaved word share their error positions, if they fail alone.
    ///
    /// I codewords with r checks then nearly always correct up to I r / (I + 1) positions, as a burst leaves them.
    #[must_use]
    pub fn joint(self, joint: bool) -> Self {
        Self { joint, ..self }
    }

    pub(crate) fn chosen_effort(&self) -> usize {
        self.effort.unwrap_or(Self::DEFAULT_EFFORT).into()
    }

    pub(crate) fn chosen_risk(&self) -> Option<f64> {
        self.risk.map(f64::from_bits)
    }

    /// Refuses values that suit no code, and gives the options for decoding within the radius.
    pub(crate) fn for_hard_decoding(&self) -> Result<Self, BuildError> {
        if let Some(effort) = self.effort.filter(|&effort| effort > MAX_EFFORT) {
            refuse!("effort", "{effort} is not from 0 to {MAX_EFFORT}");
        }
        if let Some(risk) = self.chosen_risk().filter(|risk| !(0.0..=1.0).contains(risk)) {
            refuse!("risk", "{risk} is not a chance from 0 to 1, such as 1e-9");
        }
        Ok(self.clone().algorithm(if self.algorithm.is_soft() { Algorithm::Auto } else { self.algorithm }))
    }
}
