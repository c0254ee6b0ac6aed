//! Hard decisions from signed bytes.

use bytemuck::cast_slice;

use crate::Backend;
use crate::simd::{PIECE, Simd};

/// Reverses each eight lanes, since a mask has the first lane in its lowest bit.
const REVERSED: [u8; PIECE] = [7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8];
const SIGN: u8 = 0x80;

/// Packs a one for each positive value, eight to a byte, with the first in the most significant place.
pub fn pack_signs(backend: Backend, values: &[i8], bytes: &mut [u8]) {
    assert!(values.len() == 8 * bytes.len());
    dispatch!(backend, |simd| pack_on(simd, values, bytes));
}

#[inline(always)]
fn pack_on<S: Simd>(simd: S, values: &[i8], bytes: &mut [u8]) {
    let whole = values.len() - values.len() % S::LANES;
    let (vectors, rest) = values.split_at(whole);
    let (masks, rest_bytes) = bytes.split_at_mut(whole / 8);
    for (vector, mask) in vectors.chunks_exact(S::LANES).zip(masks.chunks_exact_mut(S::LANES / 8)) {
        let vector = simd.look_up(simd.load(cast_slice(vector)), simd.table(&REVERSED));
        // A value is positive if neither it nor the one below it has a sign.
        let signs = simd.and(simd.or(vector, simd.sub(vector, simd.splat(1))), simd.splat(SIGN));
        mask.copy_from_slice(&simd.zero_lanes(signs).to_le_bytes()[..S::LANES / 8]);
    }
    for (eight, byte) in rest.chunks_exact(8).zip(rest_bytes) {
        *byte = eight.iter().fold(0, |byte, &value| byte << 1 | u8::from(value > 0));
    }
}
