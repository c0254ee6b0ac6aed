//! The flags of the commands for radio links.

use std::fmt;
use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::{Text, effort};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum SymbolFormat {
    /// Signed bytes, positive for 1
    S8,
    /// Unsigned bytes around 128
    U8,
    /// Little-endian floats
    F32,
    /// A byte of 0 or 1 for each symbol
    Bits,
    /// Eight symbols in a byte, from the most significant bit
    Packed,
}

impl fmt::Display for SymbolFormat {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum FrameFormat {
    /// A frame on each line, in hexadecimal
    Hex,
    /// The frames' bytes, end to end
    Raw,
    /// A KISS data frame for each
    Kiss,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    /// A message on each line, in hexadecimal
    Hex,
    /// Bytes, which are cut into the link's longest messages
    Raw,
}

#[derive(Args)]
pub struct Receive {
    /// A link, perhaps with keys; see `alternant codes`
    pub link: String,
    /// The symbols to read [default: standard input]
    pub input: Option<PathBuf>,
    /// The file to write [default: standard output]
    #[arg(short = 'o', value_name = "OUT")]
    pub out: Option<PathBuf>,
    /// How symbols are written
    #[arg(long, value_enum, value_name = "TYPE", default_value = "s8")]
    pub soft: SymbolFormat,
    /// How frames are written
    #[arg(long, value_enum, default_value = "hex")]
    pub format: FrameFormat,
    /// Write a line of JSON about each frame to this file
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// How hard to search for a frame that the block code fails, from 0 for not at all to 3 [default: 2]
    #[arg(long, value_name = "E", value_parser = effort())]
    pub effort: Option<u8>,
    /// The most that the chance may be for a stretch of noise to give an inferred frame [default: 1e-9]
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    pub risk: Option<f64>,
    /// Draw the frames and their corrections over the pass to this file
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// The channel symbols in a second, so that the plot shows seconds
    #[arg(long, value_name = "RATE", requires = "plot", value_parser = clap::value_parser!(u32).range(1..))]
    pub baud: Option<u32>,
}

#[derive(Args)]
pub struct Transmit {
    /// A link, perhaps with keys; see `alternant codes`
    pub link: String,
    /// The messages to read [default: standard input]
    pub input: Option<PathBuf>,
    /// The file to write [default: standard output]
    #[arg(short = 'o', value_name = "OUT")]
    pub out: Option<PathBuf>,
    /// How symbols are written
    #[arg(long, value_enum, value_name = "TYPE", default_value = "s8")]
    pub soft: SymbolFormat,
    /// How messages are written
    #[arg(long, value_enum, default_value = "hex")]
    pub format: MessageFormat,
    #[command(flatten)]
    pub text: Text,
    /// Add Gaussian noise at this Eb/N0 in dB, for each bit of the link's longest message
    #[arg(long, value_name = "DB", allow_hyphen_values = true)]
    pub ebn0: Option<f64>,
    /// Chooses the noise
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
}
