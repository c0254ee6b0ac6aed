//! Between strings of bytes, one for each lane, and rows.

use bytemuck::{cast_slice, cast_slice_mut};

use super::MAX_LANES;
use crate::Backend;
use crate::simd::{PIECE, Simd};

/// Puts byte j of string l in lane l of row `order[j]`, for `count` strings that start `stride` apart.
/// The other lanes of those rows get values of no meaning.
pub fn gather(backend: Backend, strings: &[u8], stride: usize, count: usize, order: &[u16], rows: &mut [u8]) {
    dispatch!(backend, |simd| gather_on(simd, strings, stride, count, order, rows));
}

/// Adds lane l of row `order[j]` to byte j of string l, for each lane that has its bit in `lanes`.
pub fn add_scattered(
    backend: Backend,
    strings: &mut [u8],
    stride: usize,
    lanes: u64,
    order: &[u16],
    rows: &[u8],
) {
    dispatch!(backend, |simd| add_scattered_on(simd, strings, stride, lanes, order, rows));
}

/// Where each tile of 16 bytes starts. The last one overlaps the one before it.
#[inline(always)]
fn tiles(length: usize) -> impl Iterator<Item = usize> {
    (0..length.div_ceil(PIECE)).map(move |tile| (PIECE * tile).min(length.saturating_sub(PIECE)))
}

#[inline(always)]
fn gather_on<S: Simd>(simd: S, strings: &[u8], stride: usize, count: usize, order: &[u16], rows: &mut [u8]) {
    assert!((1..=S::LANES).contains(&count));
    let last = stride.checked_mul(count - 1).expect("the strings are in memory");
    if strings[last..].len() < order.len().max(PIECE) {
        for lane in 0..count {
            for (&row, &byte) in order.iter().zip(&strings[lane * stride..][..order.len()]) {
                rows[usize::from(row) * S::LANES + lane] = byte;
            }
        }
        return;
    }
    let rows: &mut [S::Vector] = cast_slice_mut(rows);
    let starts: [usize; MAX_LANES] = core::array::from_fn(|lane| lane.min(count - 1) * stride);
    for offset in tiles(order.len()) {
        let strings = strings[offset..].as_ptr();
        let mut tile = [simd.splat(0); PIECE];
        for (index, vector) in tile.iter_mut().enumerate() {
            *vector = simd.join(
                #[inline(always)]
                // SAFETY: No start is past `last`, and a whole tile lies within the bytes from there on.
                |piece| unsafe { &*strings.add(starts[PIECE * piece + index]).cast() },
            );
        }
        let tile = transposed(simd, tile);
        match order[offset..].first_chunk::<PIECE>() {
            Some(order) => (0..PIECE).for_each(|i| rows[usize::from(order[i])] = tile[i]),
            None => order.iter().zip(tile).for_each(|(&row, vector)| rows[usize::from(row)] = vector),
        }
    }
}

#[inline(always)]
fn add_scattered_on<S: Simd>(
    simd: S,
    strings: &mut [u8],
    stride: usize,
    lanes: u64,
    order: &[u16],
    rows: &[u8],
) {
    let Some(last_lane) = lanes.checked_ilog2().map(|lane| lane as usize) else { return };
    assert!(last_lane < S::LANES);
    let last = stride.checked_mul(last_lane).expect("the strings are in memory");
    let chosen = |lane: usize| lanes >> lane & 1 == 1;
    if strings[last..].len() < order.len().max(PIECE) {
        for lane in (0..=last_lane).filter(|&lane| chosen(lane)) {
            for (&row, byte) in order.iter().zip(&mut strings[lane * stride..][..order.len()]) {
                *byte ^= rows[usize::from(row) * S::LANES + lane];
            }
        }
        return;
    }
    let rows: &[S::Vector] = cast_slice(rows);
    // The other lanes add zeros, so every lane takes the same steps.
    let mask =
        simd.load(&core::array::from_fn::<u8, MAX_LANES, _>(|lane| if chosen(lane) { 0xff } else { 0 }));
    let starts: [usize; MAX_LANES] = core::array::from_fn(|lane| lane.min(last_lane) * stride);
    for (index, offset) in tiles(order.len()).enumerate() {
        let mut tile = [simd.splat(0); PIECE];
        match order[PIECE * index..].first_chunk::<PIECE>() {
            Some(order) => sixteen_times!(|i| tile[i] = simd.and(mask, rows[usize::from(order[i])])),
            None => sixteen_times!(|i| if (PIECE * index..order.len()).contains(&(offset + i)) {
                tile[i] = simd.and(mask, rows[usize::from(order[offset + i])]);
            }),
        }
        let tile = transposed(simd, tile);
        let strings = strings[offset..].as_mut_ptr();
        sixteen_times!(|i| for piece in 0..S::LANES / PIECE {
            // SAFETY: No start is past `last`, and a whole tile lies within the bytes from there on.
            let target = unsafe { &mut *strings.add(starts[PIECE * piece + i]).cast::<[u8; PIECE]>() };
            simd.xor_piece(tile[i], piece, target);
        });
    }
}

/// Transposes the square of 16 bytes by 16 in each piece. Zipping the two halves of a square rotates
/// the bits of each byte's place by one, and four such turns exchange its row and its column.
#[inline(always)]
pub(super) fn transposed<S: Simd>(simd: S, tile: [S::Vector; PIECE]) -> [S::Vector; PIECE] {
    zipped(simd, zipped(simd, zipped(simd, zipped(simd, tile))))
}

#[inline(always)]
fn zipped<S: Simd>(simd: S, tile: [S::Vector; PIECE]) -> [S::Vector; PIECE] {
    let mut zipped = tile;
    sixteen_times!(|i| if i < PIECE / 2 {
        [zipped[2 * i % PIECE], zipped[(2 * i + 1) % PIECE]] =
            simd.zip([tile[i], tile[(PIECE / 2 + i) % PIECE]]);
    });
    zipped
}
