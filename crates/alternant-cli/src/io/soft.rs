//! Soft input: a value for each bit of the raw format, as hard decisions and their reliabilities.

use alternant::{Code, InputError, Soft};
use anyhow::{Result, bail};

use super::blocks::Blocks;
use super::{Bytes, Input};
use crate::args::SoftFormat;
use crate::tell;

/// The bytes at the start that are looked at to tell what kind of file it is, and the fewest that can tell.
const SAMPLE: usize = 1 << 12;
const LEAST_SAMPLE: usize = 64;
/// The common logarithm of the chance, at most, that another reading decodes by luck.
const LOG10_CHANCE: f64 = -3.0;

/// Signed values, of which the positive are ones.
pub enum Values {
    Bytes(Bytes),
    Floats(Vec<f32>),
}

impl Values {
    /// The bytes hold whole values.
    fn read(mut bytes: Bytes, format: SoftFormat, negate: bool) -> Self {
        if format == SoftFormat::F32 {
            let sign = if negate { -1.0 } else { 1.0 };
            return Self::Floats(
                bytes.as_chunks().0.iter().map(|&four| sign * f32::from_le_bytes(four)).collect(),
            );
        }
        if format == SoftFormat::U8 {
            bytes.iter_mut().for_each(|byte| *byte = byte.wrapping_sub(128));
        }
        if negate {
            bytes.iter_mut().for_each(|byte| *byte = byte.cast_signed().saturating_neg().cast_unsigned());
        }
        Self::Bytes(bytes)
    }

    pub fn soft(&self) -> Soft<'_> {
        match self {
            Self::Bytes(bytes) => Soft::bits::<i8>(bytemuck::cast_slice(bytes)),
            Self::Floats(floats) => Soft::bits(floats),
        }
    }

    pub fn to_floats(&self) -> Vec<f32> {
        match self {
            Self::Bytes(bytes) => bytes.iter().map(|byte| byte.cast_signed().max(-i8::MAX).into()).collect(),
            Self::Floats(floats) => floats.clone(),
        }
    }

    /// The hard decisions, and the positions at which they spell no symbol.
    fn harden(&self, code: &Code) -> Result<(Vec<u8>, Vec<usize>), InputError> {
        let mut stream = Vec::new();
        let erased = match self {
            Self::Bytes(bytes) => code.harden_stream::<i8>(bytemuck::cast_slice(bytes), &mut stream),
            Self::Floats(floats) => code.harden_stream(floats, &mut stream),
        }?;
        Ok((stream, erased))
    }
}

/// Some blocks of soft input.
pub(super) struct Hardened {
    pub stream: Vec<u8>,
    pub erased: Vec<usize>,
    pub values: Values,
}

pub(super) struct SoftBlocks {
    pub blocks: Blocks,
    code: Code,
    format: SoftFormat,
    negate: bool,
    /// What to say on failure, if the input decodes when it is read another way.
    pub hint: Option<String>,
}

impl SoftBlocks {
    pub fn new(input: Input, code: &Code, format: SoftFormat, negate: bool) -> Self {
        let blocks = Blocks::new(input, code.block_bytes().1.saturating_mul(format.bytes_per_byte()));
        Self { blocks, code: code.clone(), format, negate, hint: None }
    }

    /// Up to `most` blocks that have arrived, or nothing at the end. It reuses the memory of `spare`.
    pub fn next(&mut self, most: usize, spare: Option<Values>) -> Result<Option<Hardened>> {
        let start = self.blocks.taken;
        let bytes = self
            .blocks
            .next(most, if let Some(Values::Bytes(bytes)) = spare { bytes } else { Bytes::default() })?;
        if bytes.is_empty() {
            return Ok(None);
        }
        let name = &self.blocks.input.name;
        if start == 0 {
            if let Some(kind) = other_kind(&bytes) {
                bail!("{name} {kind}");
            }
            self.hint = self.other_reading(&bytes);
        }
        let unit = self.format.bytes_per_byte() * self.code.symbol_bits().div_ceil(8);
        if !bytes.len().is_multiple_of(unit) {
            bail!(
                "{name} is cut off: the last word, from byte {start}, has {} bytes, where a whole one has {}, in parts of {unit}",
                bytes.len(),
                self.code.block_bytes().1 * self.format.bytes_per_byte(),
            );
        }
        let values = Values::read(bytes, self.format, self.negate);
        let (stream, erased) = values.harden(&self.code)?;
        if start == 0
            && stream.len() >= LEAST_SAMPLE / 8
            && [0, 0xff].iter().any(|fill| stream.iter().all(|byte| byte == fill))
        {
            tell(format!(
                "warning: at the start of {name}, all values are on one side of zero; is --soft {} right?",
                self.format
            ));
        }
        Ok(Some(Hardened { stream, erased, values }))
    }

    /// Names the flags under which the first blocks decode, if they do not as they are.
    fn other_reading(&self, bytes: &[u8]) -> Option<String> {
        let mut decoder = self.code.decoder();
        let mut decodes = |format: SoftFormat, negate: bool| {
            let block = self.code.block_bytes().1 * format.bytes_per_byte();
            let length = (bytes.len() / block).min(1 + SAMPLE * 8 / block) * block;
            let (mut stream, erased) =
                Values::read(bytes[..length].to_vec().into(), format, negate).harden(&self.code).ok()?;
            let is_constant = stream.iter().all(|byte| Some(byte) == stream.first());
            let tally = decoder.decode_stream(&mut stream, &erased, None).ok().filter(|_| !is_constant)?;
            let chance = (tally.clean + tally.corrected) as f64
                * self.code.log10_noise_acceptance(tally.worst as usize);
            (2 * tally.failed < tally.words && chance < LOG10_CHANCE).then_some(())
        };
        if decodes(self.format, self.negate).is_some() {
            return None;
        }
        let formats = [self.format, SoftFormat::S8, SoftFormat::U8, SoftFormat::F32];
        let mut readings = formats.into_iter().flat_map(|format| [(format, false), (format, true)]);
        let (format, negate) = readings.find(|&(format, negate)| decodes(format, negate).is_some())?;
        Some(format!(
            "hint: the first words do decode with --soft {format}{}",
            if negate { " --negate" } else { "" }
        ))
    }
}

/// What the file is, if that is plainly not soft values. Most of these would decode, as a constant word.
fn other_kind(bytes: &[u8]) -> Option<&'static str> {
    let head = &bytes[..bytes.len().min(SAMPLE)];
    let is_hard = head.len() >= LEAST_SAMPLE
        && head.contains(&0)
        && head.contains(&1)
        && head.iter().all(|&byte| byte <= 1);
    let hard = "has only the bytes 0 and 1, which are hard decisions; soft values are negative for a 0, and positive for a 1";
    match Foreign::of(bytes) {
        Some(Foreign::NumPy) => Some(Foreign::NUMPY),
        Some(Foreign::Wav) => {
            Some("is a WAV file; --soft reads the bare values that a demodulator gives, one for each bit")
        }
        Some(Foreign::Text) => {
            Some("is text; --soft reads binary values, and without it --format reads hard decisions as text")
        }
        None => is_hard.then_some(hard),
    }
}

/// Files that people take for bare values.
pub(super) enum Foreign {
    NumPy,
    Wav,
    Text,
}

impl Foreign {
    pub const NUMPY: &str = "is a NumPy file, with a header; write the bare values with `array.tofile`";

    pub fn of(bytes: &[u8]) -> Option<Self> {
        let head = &bytes[..bytes.len().min(SAMPLE)];
        let is_text = || {
            let separators = head.iter().filter(|byte| b"\n, \t".contains(byte)).count();
            let is_plain = head.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
            is_plain
                && head.iter().any(u8::is_ascii_digit)
                && (head.contains(&b'\n') || 30 * separators > head.len())
        };
        if head.starts_with(b"\x93NUMPY") {
            Some(Self::NumPy)
        } else if (head.starts_with(b"RIFF") || head.starts_with(b"RF64")) && head.get(8..12) == Some(b"WAVE")
        {
            Some(Self::Wav)
        } else {
            is_text().then_some(Self::Text)
        }
    }
}
