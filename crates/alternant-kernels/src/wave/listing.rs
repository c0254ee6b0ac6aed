//! From rows of differences to a list of positions for each lane.

use alloc::boxed::Box;
use alloc::vec;
use core::array;

use bytemuck::{cast_slice, cast_slice_mut};

use super::transpose::transposed;
use super::{MAX_LANES, MAX_LENGTH};
use crate::Backend;
use crate::simd::{PIECE, Simd};

/// A set of positions: bit p % 64 of entry p / 64 says whether p is in it.
pub type Positions = [u64; MAX_LENGTH / 64];

/// Room for a list, and for what is written past its end.
pub(super) const LIST: usize = MAX_LENGTH + 64;

/// Lists a set in ascending order, and counts it. It is quickest with up to `usual` members.
#[inline(always)]
pub(super) fn list(set: &Positions, usual: usize, positions: &mut [u8; LIST]) -> usize {
    match usual {
        ..=2 => list_by::<2>(set, positions),
        3..=8 => list_by::<4>(set, positions),
        9..=18 => list_by::<8>(set, positions),
        _ => list_by::<12>(set, positions),
    }
}

/// Writes `N` entries at a time whether or not there are so many, since a branch on each is a guess.
#[inline(always)]
fn list_by<const N: usize>(set: &Positions, positions: &mut [u8; LIST]) -> usize {
    let mut count = 0;
    for (index, mut bits) in set.iter().copied().enumerate() {
        let mut next = count;
        count += bits.count_ones() as usize;
        loop {
            for position in &mut positions[next % MAX_LENGTH..][..N] {
                *position = (64 * index as u32 + bits.trailing_zeros()) as u8;
                bits &= bits.wrapping_sub(1);
            }
            next += N;
            if bits == 0 {
                break;
            }
        }
    }
    count
}

/// For each lane, the positions that differ or are erased.
pub struct Listing {
    backend: Backend,
    lanes: Box<[Lane]>,
}

#[derive(Clone)]
struct Lane {
    count: usize,
    errors: usize,
    positions: [u8; LIST],
}

impl Listing {
    /// Room for one wave.
    pub fn new(backend: Backend) -> Self {
        let lane = Lane { count: 0, errors: 0, positions: [0; LIST] };
        Self { backend, lanes: vec![lane; backend.lanes()].into() }
    }

    /// Reads rows of differences, a multiple of 8 of them, and returns the lanes in which all are at most
    /// `max`, a power of two less one. `erased` is empty, or has the erasures of each lane.
    pub fn read(&mut self, differences: &[u8], max: u8, erased: &[Positions]) -> u64 {
        dispatch!(self.backend, |simd| self.read_on(simd, cast_slice(differences), max, erased))
    }

    /// A lane's positions, ascending, and how many of them are not erased.
    #[inline]
    pub fn lane(&self, lane: usize) -> (&[u8], usize) {
        let lane = &self.lanes[lane];
        (&lane.positions[..lane.count], lane.errors)
    }

    #[inline(always)]
    fn read_on<S: Simd>(&mut self, simd: S, differences: &[S::Vector], max: u8, erased: &[Positions]) -> u64 {
        let (octets, rest) = differences.as_chunks::<8>();
        assert!(rest.is_empty() && differences.len() <= MAX_LENGTH);
        // Eight rows become one, with a bit for each.
        let mut flags = [[simd.splat(0); PIECE]; MAX_LENGTH / 8 / PIECE];
        let mut any = simd.splat(0);
        for (flags, octet) in flags.as_flattened_mut().iter_mut().zip(octets) {
            for &row in octet.iter().rev() {
                *flags = simd.add(simd.add(*flags, *flags), simd.min(row, simd.splat(1)));
                any = simd.or(any, row);
            }
        }
        let mut sets: [Positions; MAX_LANES] = [Positions::default(); MAX_LANES];
        let halves = cast_slice_mut::<_, [[u8; PIECE]; 2]>(&mut sets);
        for (half, tile) in flags.into_iter().enumerate() {
            for (index, vector) in transposed(simd, tile).iter().enumerate() {
                for (piece, bytes) in bytemuck::bytes_of(vector).as_chunks().0.iter().enumerate() {
                    halves[PIECE * piece + index][half] = *bytes;
                }
            }
        }

        let mut most = 0;
        for (index, (lane, set)) in self.lanes.iter_mut().zip(&mut sets).enumerate() {
            let erased = erased.get(index).copied().unwrap_or_default();
            let wrong: Positions = array::from_fn(|i| u64::from_le(set[i]) & !erased[i]);
            *set = array::from_fn(|i| wrong[i] | erased[i]);
            lane.errors = size(&wrong);
            most = most.max(size(set));
        }
        for (lane, set) in self.lanes.iter_mut().zip(&sets) {
            lane.count = list(set, most, &mut lane.positions);
        }
        simd.zero_lanes(simd.and(any, simd.splat(!max)))
    }
}

#[inline(always)]
fn size(set: &Positions) -> usize {
    (set[0].count_ones() + set[1].count_ones() + set[2].count_ones() + set[3].count_ones()) as usize
}
