//! What follows the marker, and says how long the frame is.

use super::{Body, Convolution, bits_of};
use crate::link::Inner;
use crate::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Header {
    /// Each size is tried, from the longest, since a word that ends in zeros is a shorter one too.
    None,
    /// A byte with no protection, which counts itself.
    Byte,
    /// GomSpace's extended Golay code, whose last eight bits are the length.
    Golay,
    /// The same, with flags above the length.
    GolayWithFlags,
    /// A tag of this many bits for each size.
    Tag(usize),
    /// The tag is the marker.
    TagIsSync,
}

/// Parity bit i, from the first that is sent, is the sum of the data bits in row i.
const GOLAY_ROWS: [u32; 12] =
    [0x8ed, 0x1db, 0x3b5, 0x769, 0xed1, 0xda3, 0xb47, 0x68f, 0xd1d, 0xa3b, 0x477, 0xffe];
const GOLAY_DATA_BITS: usize = 12;
/// With so many errors, the nearest word may be the wrong one.
const DOUBTFUL_GOLAY_ERRORS: usize = 3;
const CONVOLVED: u32 = 0x100;
const SCRAMBLED: u32 = 0x200;
const HAS_PARITY: u32 = 0x400;
/// The other lengths that are tried for a bare byte, each with one weak bit changed.
const OTHER_LENGTHS: usize = 2;

fn golay(data: u32) -> u32 {
    GOLAY_ROWS.iter().fold(0, |parity, row| parity << 1 | ((data & row).count_ones() % 2)) << GOLAY_DATA_BITS
        | data
}

/// The sum of the magnitudes of the symbols that contradict these bits.
fn cost(symbols: &[f32], bits: u64) -> f32 {
    let pairs = symbols.iter().zip(bits_of(bits, symbols.len()));
    pairs.map(|(&symbol, bit)| if bit { -symbol } else { symbol }.max(0.0)).sum()
}

fn signs(symbols: &[f32]) -> u64 {
    symbols.iter().fold(0, |bits, &symbol| bits << 1 | u64::from(symbol > 0.0))
}

impl Header {
    pub fn bits(self) -> usize {
        match self {
            Self::None | Self::TagIsSync => 0,
            Self::Byte => 8,
            Self::Golay | Self::GolayWithFlags => 2 * GOLAY_DATA_BITS,
            Self::Tag(bits) => bits,
        }
    }

    /// The most bodies that it can give for one marker.
    pub fn most_bodies(self, sizes: usize) -> usize {
        match self {
            Self::None => sizes,
            Self::Byte => 1 + OTHER_LENGTHS,
            _ => 1,
        }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::None => "fixed",
            Self::Byte => "a byte, outside the code",
            Self::Golay => "a Golay word",
            Self::GolayWithFlags => "a Golay word, with flags",
            Self::Tag(_) | Self::TagIsSync => "by a tag",
        }
    }

    /// What a Golay header counts.
    pub fn bytes_on_air(body: &Body) -> usize {
        body.symbols() / 8
    }

    /// Its bits before a body.
    pub fn write(self, link: &Inner, body: &Body) -> impl Iterator<Item = bool> {
        let length = Self::bytes_on_air(body) as u32;
        let flag = |is_set: bool, flag: u32| if is_set { flag } else { 0 };
        let flags = HAS_PARITY
            | flag(body.is_scrambled, SCRAMBLED)
            | flag(body.convolution != Convolution::None, CONVOLVED);
        let value = match self {
            Self::None | Self::TagIsSync => 0,
            Self::Byte => (length + 1).into(),
            Self::Golay => golay(length).into(),
            Self::GolayWithFlags => golay(flags | length).into(),
            Self::Tag(_) => link.words[body.word].tag,
        };
        bits_of(value, self.bits())
    }

    /// The bodies that may follow its symbols, the likeliest first. `marked` is the word whose marker was found.
    pub fn read(self, link: &Inner, symbols: &[f32], marked: usize) -> Vec<Body> {
        let whole = |word: usize| link.framing.body(word, link.words[word].length);
        let mut bodies = match self {
            Self::None => (0..link.words.len()).rev().map(whole).collect(),
            Self::TagIsSync => vec![whole(marked)],
            Self::Tag(_) => {
                let costs = link.words.iter().map(|word| cost(symbols, word.tag)).enumerate();
                costs.min_by(|a, b| a.1.total_cmp(&b.1)).map(|best| whole(best.0)).into_iter().collect()
            }
            Self::Byte => read_byte(link, symbols),
            Self::Golay | Self::GolayWithFlags => self.read_golay(link, symbols).into_iter().collect(),
        };
        bodies.retain(|body: &Body| {
            (link.words[body.word].parity() + 1..=link.words[body.word].length).contains(&body.length)
        });
        bodies
    }

    /// The likeliest of the 4,096 words. Without parity, nothing would tell a frame from noise.
    fn read_golay(self, link: &Inner, symbols: &[f32]) -> Option<Body> {
        const SIXES: usize = 4;
        let tables: [[f32; 64]; SIXES] = core::array::from_fn(|part| {
            core::array::from_fn(|bits| cost(&symbols[6 * part..][..6], bits as u64))
        });
        let rows: [u32; GOLAY_DATA_BITS] = core::array::from_fn(|bit| golay(1 << bit));
        // In Gray's order, each word is the last plus one row.
        let words = (1..1_u32 << GOLAY_DATA_BITS).scan(0, |word, index| {
            *word ^= rows[index.trailing_zeros() as usize];
            Some(*word)
        });
        let cost = |word: u32| {
            (0..SIXES).map(|part| tables[part][(word >> (18 - 6 * part)) as usize % 64]).sum::<f32>()
        };
        let (word, _) = words.map(|word| (word, cost(word))).min_by(|a, b| a.1.total_cmp(&b.1))?;

        let mut body = link.framing.body(0, usize::from(word as u8));
        body.is_length_doubtful =
            (signs(symbols) ^ u64::from(word)).count_ones() as usize >= DOUBTFUL_GOLAY_ERRORS;
        if self == Self::GolayWithFlags {
            body.is_scrambled = word & SCRAMBLED != 0;
            body.convolution = if word & CONVOLVED == 0 { Convolution::None } else { Convolution::FLAGGED };
            if word & CONVOLVED != 0 {
                body.length = (body.length / 2).saturating_sub(1);
            }
        }
        (self == Self::Golay || word & HAS_PARITY != 0).then_some(body)
    }

    /// Whether a bare byte is so weak that it may as well have stood for a word of this length.
    pub fn could_mean(self, symbols: &[f32], length: usize) -> bool {
        self == Self::Byte && length < u8::MAX.into() && cost(symbols, length as u64 + 1) < weak(symbols)
    }
}

/// Half the mean magnitude.
fn weak(symbols: &[f32]) -> f32 {
    symbols.iter().map(|symbol| symbol.abs()).sum::<f32>() / (2 * symbols.len()) as f32
}

fn read_byte(link: &Inner, symbols: &[f32]) -> Vec<Body> {
    let mut doubtful: Vec<usize> =
        (0..symbols.len()).filter(|&bit| symbols[bit].abs() < weak(symbols)).collect();
    doubtful.sort_by(|&a, &b| symbols[a].abs().total_cmp(&symbols[b].abs()));
    let changes = [0].into_iter().chain(doubtful.into_iter().take(OTHER_LENGTHS).map(|bit| 0x80 >> bit));
    let lengths = changes.map(|change| (signs(symbols) ^ change).saturating_sub(1) as usize);
    lengths.map(|length| Body { is_length_doubtful: true, ..link.framing.body(0, length) }).collect()
}
