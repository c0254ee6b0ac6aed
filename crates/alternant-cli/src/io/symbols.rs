//! Channel symbols in files and pipes. In memory they are floats, positive for a one.

use anyhow::{Result, bail};

use super::Input;
use super::soft::Foreign;
use crate::args::SymbolFormat;
use crate::tell;

/// The bytes that are asked for at once.
const READ: usize = 1 << 16;
/// The bytes that are waited for, to tell what kind of file it is. No frame is shorter.
const HEAD: u64 = 32;
/// What a symbol of magnitude 1 is as a byte.
const LEVEL: f32 = 32.0;
const MIDDLE: u8 = 128;

impl SymbolFormat {
    /// The bytes that hold whole symbols.
    fn unit(self) -> usize {
        if self == Self::F32 { size_of::<f32>() } else { 1 }
    }

    /// Appends the symbols in these bytes.
    pub fn parse(self, bytes: &[u8], symbols: &mut Vec<f32>) {
        let signed = |is_one: bool| if is_one { 1.0 } else { -1.0 };
        match self {
            Self::S8 => symbols.extend(bytes.iter().map(|byte| f32::from(byte.cast_signed()))),
            Self::U8 => symbols.extend(bytes.iter().map(|byte| f32::from((byte ^ MIDDLE).cast_signed()))),
            Self::F32 => symbols.extend(bytes.as_chunks().0.iter().map(|&four| f32::from_le_bytes(four))),
            Self::Bits => symbols.extend(bytes.iter().map(|byte| signed(byte & 1 == 1))),
            Self::Packed => {
                let bits = |byte: &u8| core::array::from_fn::<_, 8, _>(|bit| signed(byte << bit & 0x80 != 0));
                symbols.extend(bytes.iter().flat_map(bits));
            }
        }
    }

    /// The bytes of symbols whose magnitude is about 1. A last packed byte is filled with zeros.
    pub fn write(self, symbols: &[f32]) -> Vec<u8> {
        let level = |symbol: &f32| ((LEVEL * symbol).round() as i8).max(-i8::MAX).cast_unsigned();
        let bit = |symbol: &f32| u8::from(*symbol > 0.0);
        let packed = |eight: &[f32]| {
            eight.iter().zip((0..8).rev()).map(|(symbol, shift)| bit(symbol) << shift).sum::<u8>()
        };
        match self {
            Self::S8 => symbols.iter().map(level).collect(),
            Self::U8 => symbols.iter().map(|symbol| level(symbol) ^ MIDDLE).collect(),
            Self::F32 => symbols.iter().flat_map(|symbol| symbol.to_le_bytes()).collect(),
            Self::Bits => symbols.iter().map(bit).collect(),
            Self::Packed => symbols.chunks(8).map(packed).collect(),
        }
    }
}

/// Reads symbols as they arrive.
pub struct SymbolReader {
    pub input: Input,
    format: SymbolFormat,
    /// Those that have arrived and are not yet given out.
    bytes: Vec<u8>,
    /// The bytes given out so far, and the first of them.
    pub taken: u64,
    pub sample: Vec<u8>,
}

impl SymbolReader {
    /// How many bytes the sample has at most.
    const SAMPLE: usize = 1 << 20;

    pub fn new(mut input: Input, format: SymbolFormat) -> Result<Self> {
        let bytes = input.head(HEAD)?;
        Ok(Self { input, format, bytes, taken: 0, sample: Vec::new() })
    }

    /// Appends the next symbols, and says whether there were any. It waits only if none has arrived.
    pub fn read(&mut self, symbols: &mut Vec<f32>) -> Result<bool> {
        let unit = self.format.unit();
        loop {
            let held = self.bytes.len();
            self.bytes.resize(held + READ, 0);
            let count = self.input.read(&mut self.bytes[held..])?;
            self.bytes.truncate(held + count);
            if count == 0 || self.bytes.len() >= unit {
                break;
            }
        }
        self.check()?;
        let whole = self.bytes.len() / unit * unit;
        if whole == 0 && !self.bytes.is_empty() {
            tell(format_args!("warning: {} ends inside a symbol, at byte {}", self.input.name, self.taken));
            self.bytes.clear();
        }
        self.format.parse(&self.bytes[..whole], symbols);
        self.sample.extend_from_slice(&self.bytes[..whole.min(Self::SAMPLE - self.sample.len())]);
        self.bytes.drain(..whole);
        self.taken += whole as u64;
        Ok(whole > 0)
    }

    fn check(&self) -> Result<()> {
        let name = &self.input.name;
        match (self.taken == 0).then(|| Foreign::of(&self.bytes)).flatten() {
            Some(Foreign::NumPy) => bail!("{name} {}", Foreign::NUMPY),
            Some(Foreign::Wav) => bail!(
                "{name} is a WAV file, and not symbols. Demodulate it first, as with GNU Radio or SatDump, and save one value for each symbol"
            ),
            Some(Foreign::Text) => bail!(
                "{name} is text, and symbols are binary. For lines of 0 and 1, `tr -dc 01 | tr 01 '\\0\\1'` gives --soft bits"
            ),
            None => {}
        }
        // GNU Radio's correlators set the second bit as a flag.
        let is_other = |&byte: &u8| byte > 3;
        if self.format == SymbolFormat::Bits
            && let Some(index) = self.bytes.iter().position(is_other)
        {
            let place = self.taken + index as u64;
            bail!("{name}, byte {place}: {} is not 0 or 1; try --soft s8, u8 or packed", self.bytes[index]);
        }
        Ok(())
    }
}
