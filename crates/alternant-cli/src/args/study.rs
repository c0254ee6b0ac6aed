//! The flags of `explain`, `info`, `simulate` and `identify`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use alternant::sim::Channel;
use clap::{Args, ValueEnum};

use super::{Decoding, Format, Method, Reading, SymbolFormat, Text, Threads, count, effort};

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
