//! The commands and their flags.

mod flash;
mod links;

use std::fmt;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use alternant::sim::Channel;
use alternant::{Algorithm, Code, Options};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum};
pub use flash::{BadBlocks, Chip, PageRange, ReportBy};
pub use links::{FrameFormat, MessageFormat, Receive, SymbolFormat, Transmit};

/// Algebraic error correction: a word becomes a codeword, within the radius or with a bound on the risk, or is left as it was
#[derive(Parser)]
#[command(
    name = "alternant",
    version,
    after_help = "\
CODE is a preset (ccsds), a preset or family with keys (rs:n=255,k=223), or a .toml file; see `alternant codes`.
LINK is a radio framing (usp), perhaps with keys (ccsds-tm:interleave=5).
Exit status: 0 all is well or was corrected, 1 some data is beyond correction, 2 an error, 3 `repair` is needed.

Example:
  echo planet | alternant encode dvb | alternant corrupt dvb --errors 8 | alternant decode dvb"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Add parity to data
    #[command(after_help = "Example:\n  echo 706c616e6574 | alternant encode rs:parity=4 --format hex")]
    Encode(Encode),
    /// Correct words, and write their messages
    #[command(
        after_help = "Example:\n  echo '70 ?? 61 6e 00 74 ba 95 1d 30' | alternant decode rs:parity=4 --format hex"
    )]
    Decode(Decode),
    /// Put random errors into each word
    #[command(
        after_help = "Example:\n  echo 706c616e6574ba951d30 | alternant corrupt rs:parity=4 --format hex --errors 2"
    )]
    Corrupt(Corrupt),
    /// Show each step of decoding
    #[command(
        after_help = "Example:\n  echo 1 2 0 4 5 6 0 | alternant explain lagrange:field=7,n=7,k=3 --format symbols --algorithm pgz"
    )]
    Explain(Explain),
    /// Test words by one of Kubitsky's self-checks, and correct nothing
    #[command(
        after_help = "Example:\n  echo '1 2 * 4 5 6 0' | alternant self-check lagrange:field=7,n=7,k=3 --format symbols --check spare-node"
    )]
    SelfCheck(SelfCheck),
    /// Find and correct the frames in a demodulator's symbols
    #[command(after_help = "Exit status: 0 if there was a frame, 1 if there was none, 2 after an error.

Example:
  seq 999 | alternant transmit usp --format raw --ebn0 3 | alternant receive usp --plot pass.svg")]
    Receive(Receive),
    /// Turn messages into the channel symbols of a radio link, perhaps with noise
    #[command(
        after_help = "Example:\n  echo 706c616e6574 | alternant transmit ax100-golay --ebn0 6 -o pass.s8"
    )]
    Transmit(Transmit),
    /// Describe a code or a link
    #[command(after_help = "Example:\n  alternant info bch:n=23,t=2,field=2^11 --distance")]
    Info(Info),
    /// List the families, presets and links
    #[command(after_help = "Example:\n  alternant codes")]
    Codes,
    /// Measure word error rates on a channel
    #[command(
        after_help = "Example:\n  alternant simulate dvb ccsds --channel symbol --rates 0.03,0.04,0.05 --plot rates.svg"
    )]
    Simulate(Simulate),
    /// Find the Reed-Solomon or BCH code of captured words, a flash dump's layout, or a capture's link
    #[command(after_help = "Example:\n  seq 2000 | alternant encode ccsds | alternant identify")]
    Identify(Identify),
    /// Write PATH.alternant, from which a file or a folder can be repaired
    #[command(after_help = "Example:\n  alternant protect photos --redundancy 20%")]
    Protect(Protect),
    /// Check a file or a folder against PATH.alternant, and change nothing
    #[command(after_help = "Example:\n  alternant verify photos")]
    Verify(Protected),
    /// Restore a file or a folder, and keep what is replaced as NAME.damaged
    #[command(after_help = "Example:\n  alternant repair photos --output mended")]
    Repair(Repair),
    /// Write a completion script for a shell
    #[command(after_help = "Example:\n  alternant completions bash > alternant.bash")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Write the man page
    #[command(after_help = "Example:\n  alternant man > alternant.1")]
    Man,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// Bytes: one, two or four a symbol, or packed bits
    Raw,
    /// A word on each line, in hexadecimal
    Hex,
    /// A word on each line, as numbers
    Symbols,
    /// A word on each line, as 0 and 1
    Bits,
}

impl Format {
    pub fn check(self, code: &Code) -> anyhow::Result<()> {
        let symbols = code.alphabet_size();
        anyhow::ensure!(
            self != Self::Bits || symbols == 2,
            "--format bits is for binary codes, and this one has {symbols} symbols; use symbols or hex"
        );
        Ok(())
    }
}

#[derive(Args)]
pub struct Reading {
    /// A preset, a family with keys, or a .toml file
    pub code: String,
    /// The file to read [default: standard input]
    pub input: Option<PathBuf>,
    /// How words are written
    #[arg(long, value_enum, default_value = "raw")]
    pub format: Format,
    #[command(flatten)]
    pub text: Text,
}

#[derive(Args, Clone, Copy, Default)]
pub struct Text {
    /// On each line, the first N fields are a label; 0 says that none is
    #[arg(long, value_name = "N")]
    pub skip_fields: Option<usize>,
    /// Report a line that is no word as malformed, skip it, and end with status 1
    #[arg(long)]
    pub keep_going: bool,
}

impl Text {
    pub fn check(&self, format: Format) -> anyhow::Result<()> {
        anyhow::ensure!(
            format != Format::Raw || (self.skip_fields.is_none() && !self.keep_going),
            "--skip-fields and --keep-going are for lines of text; give --format hex, symbols or bits"
        );
        Ok(())
    }
}

#[derive(Args)]
pub struct Writing {
    /// The file to write [default: standard output]
    #[arg(short = 'o', value_name = "OUT")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub threads: Threads,
}

#[derive(Args)]
pub struct Threads {
    /// Threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Threads {
    pub fn count(&self) -> usize {
        self.threads
            .map_or_else(|| std::thread::available_parallelism().map_or(1, NonZeroUsize::get), usize::from)
    }

    /// Sets the threads that the libraries use.
    pub fn install(&self) -> anyhow::Result<()> {
        Ok(rayon::ThreadPoolBuilder::new().num_threads(self.count()).build_global()?)
    }
}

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
    /// How hard to search: 0 is hard decoding, 1 costs little more, 3 may take 10 ms a word [default: 2]
    #[arg(long, value_name = "E", requires = "evidence", value_parser = effort())]
    effort: Option<u8>,
}

impl Softness {
    pub fn is_on(&self) -> bool {
        self.soft.is_some() || !self.with.is_empty()
    }
}

fn effort() -> impl TypedValueParser<Value = u8> {
    clap::value_parser!(u8).range(0..=3)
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

/// A whole number, perhaps in scientific notation.
fn count(text: &str) -> Result<u64, String> {
    let scientific = || {
        text.parse::<f64>()
            .ok()
            .filter(|value| (0.0..1e19).contains(value) && value.fract() == 0.0)
            .map(|value| value as u64)
    };
    text.parse().ok().or_else(scientific).ok_or_else(|| "expected a whole number, such as 1000 or 1e9".into())
}

#[derive(Args)]
pub struct Encode {
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub writing: Writing,
    /// For flash, each page's data is followed by its user bytes, as `decode --output user` writes them
    #[arg(long)]
    pub user: bool,
    /// For flash, leave a page erased if it is all ones, as file systems expect
    #[arg(long)]
    pub keep_erased: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Output {
    /// Its message; for flash, each page's data
    Message,
    /// All of it
    Codeword,
    /// For flash, the corrected raw page
    Page,
    /// For flash, each page's data and then its user bytes, as YAFFS and JFFS2 want them
    User,
}

#[derive(Args)]
pub struct Decode {
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub writing: Writing,
    /// What to write for each word
    #[arg(long, value_enum, default_value = "message")]
    pub output: Output,
    #[command(flatten)]
    pub decoding: Decoding,
    /// Write every codeword within --max-errors, as a line of JSON for each word
    #[arg(long, conflicts_with_all = ["report", "soft", "with", "joint"])]
    pub list: bool,
    /// Write a line of JSON about each word to this file
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    #[command(flatten)]
    pub chip: Chip,
}

#[derive(Args)]
pub struct Corrupt {
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub writing: Writing,
    /// The symbols to change in each word
    #[arg(long, value_name = "E")]
    pub errors: usize,
    /// Chooses the random numbers
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Notation {
    Powers,
    Integers,
}

#[derive(Args)]
pub struct Showing {
    /// How to show field elements [default: powers of a, but integers in a prime field]
    #[arg(long, value_enum)]
    pub notation: Option<Notation>,
    /// Write JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Explain {
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub decoding: Decoding,
    #[command(flatten)]
    pub showing: Showing,
}

#[derive(Args)]
pub struct SelfCheck {
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub writing: Writing,
    /// Symbol offsets into the input that are unknown, as 3,7,10-20, or @FILE for a file of them
    #[arg(long, value_name = "LIST|@FILE", allow_hyphen_values = true)]
    pub erasures: Option<String>,
    /// The test: spare-node and sum are sure to catch only one error
    #[arg(long, value_name = "NAME", default_value = "residuals", ignore_case = true,
          value_parser = PossibleValuesParser::new(alternant::SelfCheck::all().map(alternant::SelfCheck::name))
              .try_map(|name| name.parse::<alternant::SelfCheck>()))]
    pub check: alternant::SelfCheck,
}

#[derive(Args)]
pub struct Info {
    /// A preset, a family with keys, a .toml file, or a link
    pub code: String,
    /// Find the true minimum distance, and a lightest codeword
    #[arg(long)]
    pub distance: bool,
    /// Operations allowed for --distance, such as 1e11 [default: 4e9]
    #[arg(long, value_name = "N", value_parser = count, requires = "distance")]
    pub budget: Option<u64>,
    /// Show the generator and parity-check matrices
    #[arg(long)]
    pub matrices: bool,
    /// Show the field's table of powers
    #[arg(long)]
    pub field_table: bool,
    #[command(flatten)]
    pub showing: Showing,
}

#[derive(Args)]
pub struct Simulate {
    /// Presets, families with keys, .toml files, or links
    #[arg(required = true, value_name = "CODE")]
    pub codes: Vec<String>,
    /// symbol, bit, erasure, burst (Gilbert-Elliott) or awgn (BPSK)
    #[arg(long, value_name = "C")]
    pub channel: Channel,
    /// The chances of damage to try; for awgn, Eb/N0 in dB
    #[arg(long, value_name = "R,R,...", required = true, value_delimiter = ',', allow_hyphen_values = true)]
    pub rates: Vec<f64>,
    /// Words for each code and rate [default: 100000, or fewer once 1000 are lost]
    #[arg(long, value_name = "N", value_parser = count)]
    pub words: Option<u64>,
    /// Stop a rate early once this many words are lost
    #[arg(long, value_name = "N", value_parser = count)]
    pub enough: Option<u64>,
    /// Chooses the random numbers
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
    /// The mean symbols in a burst
    #[arg(long, value_name = "L", default_value_t = 8.0)]
    pub burst_length: f64,
    #[command(flatten)]
    pub method: Method,
    /// The most errors to correct; several values give a curve each [default: the designed radius]
    #[arg(long, value_name = "T,T,...", value_delimiter = ',')]
    pub max_errors: Vec<usize>,
    /// Give the decoder soft decisions, on awgn
    #[arg(long)]
    pub soft: bool,
    /// How hard to search, from 0 for hard decoding to 3; several values give a curve each [default: 2]
    #[arg(long, value_name = "E,E,...", value_delimiter = ',', requires = "soft", value_parser = effort())]
    pub effort: Vec<u8>,
    /// Draw the curves to this file
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// Write a line of JSON for each code and rate
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub threads: Threads,
}

#[derive(Args)]
pub struct Identify {
    /// The file to read [default: standard input]
    pub input: Option<PathBuf>,
    /// How words are written
    #[arg(long, value_enum, default_value = "raw")]
    pub format: Format,
    #[command(flatten)]
    pub text: Text,
    /// The bytes in a word of raw input [default: searched]
    #[arg(long, value_name = "BYTES")]
    pub length: Option<NonZeroUsize>,
    /// For a flash dump, the data bytes in a page, if you know them
    #[arg(long, value_name = "BYTES", requires = "spare", conflicts_with = "length")]
    pub page: Option<NonZeroUsize>,
    /// The spare bytes after each page's data
    #[arg(long, value_name = "BYTES", requires = "page")]
    pub spare: Option<NonZeroUsize>,
    /// The input is a demodulator's symbols, and their link is searched
    #[arg(long, value_enum, value_name = "TYPE",
          conflicts_with_all = ["format", "skip_fields", "keep_going", "length", "page", "spare"])]
    pub soft: Option<SymbolFormat>,
    /// Write JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Protected {
    /// A file or a folder
    pub path: PathBuf,
    /// Write JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub threads: Threads,
}

#[derive(Args)]
pub struct Protect {
    #[command(flatten)]
    pub protected: Protected,
    /// How much parity to keep: from 1% to 1000%, or a size such as 500MiB. --force keeps the earlier share [default: 10%]
    #[arg(long)]
    pub redundancy: Option<alternant_files::Redundancy>,
    /// Replace PATH.alternant if it exists. It is kept as PATH.alternant.old if it alone can restore something
    #[arg(long)]
    pub force: bool,
}

#[derive(Args)]
pub struct Repair {
    #[command(flatten)]
    pub protected: Protected,
    /// Write a whole mended copy at this new path, and change nothing else
    #[arg(long, short, value_name = "PATH")]
    pub output: Option<PathBuf>,
}
