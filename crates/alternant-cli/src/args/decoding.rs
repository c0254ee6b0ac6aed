//! The flags that say how to decode.

use std::fmt;
use std::path::PathBuf;

use alternant::{Algorithm, Options};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args, ValueEnum};

use super::{count, effort};

#[derive(Args)]
pub struct Method {
    /// How to decode
    #[arg(long, value_name = "A", default_value = "auto", ignore_case = true,
          value_parser = PossibleValuesParser::new(Algorithm::all().map(Algorithm::name)).try_map(|name| name.parse::<Algorithm>()))]
    pub algorithm: Algorithm,
    /// Field operations allowed for each word past the designed radius, such as 1e10 [default: 1e9]
    #[arg(long, value_name = "N", value_parser = count)]
    budget: Option<u64>,
    /// Let the codewords of an interleaved word share their error positions, as they do after a burst
    #[arg(long)]
    pub joint: bool,
    /// The most that the chance may be for noise to pass as a word past the radius [default: 1e-9, or that within it]
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    pub risk: Option<f64>,
}

impl Method {
    /// Whether it asks for nothing but a risk.
    pub fn is_automatic(&self) -> bool {
        self.algorithm == Algorithm::Auto && self.budget.is_none() && !self.joint
    }

    pub fn options(&self, max_errors: Option<usize>) -> Options {
        let options = self.budget.into_iter().fold(Options::new().algorithm(self.algorithm), Options::budget);
        let options = self.risk.into_iter().fold(options.joint(self.joint), Options::risk);
        max_errors.into_iter().fold(options, Options::max_errors)
    }

    /// Refuses flags that would have no effect, unless the decoder has soft input. `sources` names the flags for that.
    pub fn check(&self, is_soft: bool, sources: &str) -> anyhow::Result<()> {
        let algorithm = self.algorithm;
        anyhow::ensure!(is_soft || !algorithm.is_soft(), "--algorithm {algorithm} needs {sources}");
        anyhow::ensure!(is_soft || self.joint || self.risk.is_none(), "--risk needs --joint, or {sources}");
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum SoftFormat {
    /// Signed bytes
    S8,
    /// Unsigned bytes around 128
    U8,
    /// Little-endian floats
    F32,
}

impl SoftFormat {
    /// The bytes of values for each byte of hard decisions.
    pub fn bytes_per_byte(self) -> usize {
        8 * if self == Self::F32 { size_of::<f32>() } else { 1 }
    }
}

impl fmt::Display for SoftFormat {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

/// What is known beside the symbols.
#[derive(Args)]
#[command(group = ArgGroup::new("evidence").args(["soft", "with"]))]
pub struct Softness {
    /// The input has a value for each bit of the raw format, positive for 1; --format is then for the output
    #[arg(long, value_enum, value_name = "TYPE", conflicts_with_all = ["skip_fields", "keep_going"])]
    pub soft: Option<SoftFormat>,
    /// A positive value means 0, as in log-likelihood ratios
    #[arg(long, requires = "soft")]
    pub negate: bool,
    /// Another read of the same data; where reads differ, the symbol is doubtful
    #[arg(long, value_name = "OTHER")]
    pub with: Vec<PathBuf>,
    /// How hard to search: 0 is hard decoding, 1 costs little more, 3 is the most [default: 2]
    #[arg(long, value_name = "E", requires = "evidence", value_parser = effort())]
    effort: Option<u8>,
}

impl Softness {
    pub fn is_on(&self) -> bool {
        self.soft.is_some() || !self.with.is_empty()
    }
}

#[derive(Args)]
pub struct Decoding {
    /// Symbol offsets into the input that are unknown, as 3,7,10-20, or @FILE for a file of them
    #[arg(long, value_name = "LIST|@FILE", allow_hyphen_values = true)]
    pub erasures: Option<String>,
    #[command(flatten)]
    pub method: Method,
    /// The most errors to correct in a codeword [default: the designed radius]
    #[arg(long, value_name = "T")]
    pub max_errors: Option<usize>,
    #[command(flatten)]
    pub softness: Softness,
}

impl Decoding {
    pub fn options(&self) -> anyhow::Result<Options> {
        self.method.check(self.softness.is_on(), "--soft or --with")?;
        Ok(self.softness.effort.into_iter().fold(self.method.options(self.max_errors), Options::effort))
    }

    /// Whether a word may be found past the radius, with a risk.
    pub fn infers(&self) -> bool {
        self.softness.is_on() || self.method.joint
    }
}
