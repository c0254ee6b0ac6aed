//! What is known beside each word of a piece, for `explain`, which takes words one by one as symbols.

use alternant::{Code, InputError, Soft};

use crate::io::{Beside, Data, Piece};

pub enum Evidence {
    Bits(Vec<f32>),
    Reads(Vec<Vec<u32>>),
}

impl Evidence {
    pub fn soft(&self) -> Soft<'_> {
        match self {
            Self::Bits(values) => Soft::bits(values),
            Self::Reads(reads) => Soft::reads(&reads.iter().map(Vec::as_slice).collect::<Vec<_>>()),
        }
    }
}

/// An entry for each word, or none at all if nothing is known.
pub fn by_word(code: &Code, piece: &Piece) -> Result<Vec<Evidence>, InputError> {
    match &piece.beside {
        Beside::Nothing => Ok(Vec::new()),
        Beside::Values(values) => {
            Ok(values_by_word(code, &values.to_floats())?.into_iter().map(Evidence::Bits).collect())
        }
        Beside::Reads(reads) => {
            let reads = reads.iter().map(|read| words(code, read)).collect::<Result<Vec<_>, _>>()?;
            let of_word =
                |index: usize| Evidence::Reads(reads.iter().map(|words| words[index].clone()).collect());
            Ok((0..reads.first().map_or(0, Vec::len)).map(of_word).collect())
        }
    }
}

fn words(code: &Code, data: &Data) -> Result<Vec<Vec<u32>>, InputError> {
    let mut words = Vec::new();
    match data {
        Data::Bytes(bytes) => {
            code.edit_stream(&mut bytes.to_vec(), &[], &mut |word, _| words.push(word.to_vec()))?
        }
        Data::Symbols(word) => words.push(word.clone()),
        Data::Malformed(_) => {}
    }
    Ok(words)
}

/// Puts the values for the bits of a stream in the order of each word's symbols and their bits.
fn values_by_word(code: &Code, values: &[f32]) -> Result<Vec<Vec<f32>>, InputError> {
    let width = code.symbol_bits();
    if width > 1 {
        // The bytes of a symbol are little-endian, and each starts with its most significant bit.
        let of_symbol =
            |values: &[f32]| (0..code.soft_bits()).rev().map(|bit| values[bit ^ 7]).collect::<Vec<_>>();
        let of_word = |values: &[f32]| values.chunks_exact(width).flat_map(of_symbol).collect();
        return Ok(values.chunks(8 * code.block_bytes().1).map(of_word).collect());
    }
    // The code knows where each packed bit goes. So each of the 32 bits of the values goes through it as a stream.
    let mut patterns: Vec<Vec<u32>> = Vec::new();
    for plane in 0..u32::BITS {
        let pack = |eight: &[f32]| {
            eight.iter().fold(0, |byte, value| byte << 1 | (value.to_bits() >> plane & 1) as u8)
        };
        let stream: Vec<u8> = values.chunks_exact(8).map(pack).collect();
        let words = words(code, &Data::Bytes(stream.into()))?;
        patterns.resize(words.len(), Vec::new());
        for (patterns, word) in patterns.iter_mut().zip(words) {
            patterns.resize(word.len(), 0);
            patterns.iter_mut().zip(word).for_each(|(pattern, bit)| *pattern |= bit << plane);
        }
    }
    Ok(patterns.into_iter().map(|word| word.into_iter().map(f32::from_bits).collect()).collect())
}
