//! Additive scramblers, which start again with each frame.

use crate::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scrambler {
    None,
    /// With a period of 255 bits.
    Ccsds,
    /// With a period of 131,071 bits.
    CcsdsLong,
    Rs41,
}

/// It repeats from the start of the sync word.
const RS41: [u128; 4] = [
    0x9683_3e51_b149_0898_3205_590e_f944_c626,
    0x2160_c2ea_795d_6da1_5469_470c_dce8_5cf1,
    0xf776_827f_0799_a22c_937c_3063_f510_2e61,
    0xd0bc_b4b6_06aa_f423_786e_3bae_bf7b_4cc1,
];
const RS41_SYNC_BYTES: usize = 8;

impl Scrambler {
    pub const NAMES: [(&str, Self); 3] =
        [("ccsds", Self::Ccsds), ("ccsds-long", Self::CcsdsLong), ("none", Self::None)];

    /// What it adds to the first bytes of a word.
    pub fn bytes(self, count: usize) -> Vec<u8> {
        match self {
            Self::None => vec![0; count],
            Self::Ccsds => sequence(0xff, &[1, 3, 5, 8], count),
            Self::CcsdsLong => sequence(0b0_0011_1000_1110_0011, &[3, 17], count),
            Self::Rs41 => RS41
                .iter()
                .flat_map(|part| part.to_be_bytes())
                .cycle()
                .skip(RS41_SYNC_BYTES)
                .take(count)
                .collect(),
        }
    }
}

/// s_n is the sum of s_(n - d) over the `delays`, which ascend. `first` has as many bits as the longest.
fn sequence(first: u64, delays: &[usize], count: usize) -> Vec<u8> {
    let mut bits: Vec<bool> = super::bits_of(first, delays[delays.len() - 1]).collect();
    for index in bits.len()..8 * count {
        bits.push(delays.iter().fold(false, |sum, delay| sum ^ bits[index - delay]));
    }
    bits.chunks_exact(8)
        .take(count)
        .map(|bits| bits.iter().fold(0, |byte, &bit| byte << 1 | u8::from(bit)))
        .collect()
}
