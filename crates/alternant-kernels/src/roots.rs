//! A short polynomial's roots in a large field, with few products.
//!
//! Squaring is linear over GF(2), so as a function of the bits of x, the power x^j has a degree of
//! only the number of ones in j. A polynomial of degree 30 is therefore a sum of monomials in at
//! most four bits each. Their coefficients are a small matrix product, and the Möbius transform,
//! which only adds, turns them into the value at every element.

use alloc::vec;
use alloc::vec::Vec;

use bytemuck::cast_slice_mut;

use crate::blocks::Element;
use crate::simd::Simd;
use crate::{Aligned, Matrix, VectorField};

/// Monomials in up to this many bits are too few to be worth keeping apart.
const FEW_BITS: u32 = 2;
/// The most products that building the tables may take.
const MAX_WORK: usize = 1 << 22;

/// The tables for polynomials up to some degree.
pub struct RootFinder<E> {
    degree: usize,
    levels: Vec<Level<E>>,
    /// The least degree at which this is quicker than trying each point.
    pays_from: usize,
}

/// The monomials in one number of bits, and the powers of x that have any of them.
struct Level<E> {
    monomials: Vec<u16>,
    powers: Vec<usize>,
    matrix: Matrix<E>,
}

/// Working space for one thread.
pub struct RootScratch<E> {
    coefficients: Aligned<E>,
    values: Aligned<E>,
}

/// For each level, its monomials as sets of bits, and its powers of x.
fn levels(bits: u32, degree: usize) -> impl Iterator<Item = (Vec<u16>, Vec<usize>)> {
    (FEW_BITS..=(degree + 1).ilog2().max(FEW_BITS)).map(move |most| {
        let least = if most == FEW_BITS { 0 } else { most };
        let monomials =
            (0..=u16::MAX >> (16 - bits)).filter(|set| (least..=most).contains(&set.count_ones()));
        (monomials.collect(), (0..=degree).filter(|power| power.count_ones() >= least).collect())
    })
}

impl<E: Element> RootFinder<E> {
    /// Tables up to `degree`, unless trying each of `points` elements is quicker at every degree.
    pub fn new(field: &VectorField<E>, degree: usize, points: usize) -> Option<Self> {
        let order = 1_usize << field.bits;
        if order < 512 || order.saturating_mul(degree) > MAX_WORK {
            return None;
        }
        let layout: Vec<_> = levels(field.bits, degree).collect();
        // In products. The transform takes about as long on every backend, and a product does not.
        let weight = (field.speedup() / 4).max(1);
        let cost = |degree: usize| {
            let level = |(monomials, powers): &(Vec<u16>, Vec<usize>)| match powers
                .partition_point(|&power| power <= degree)
            {
                0 => 0,
                rows => monomials.len() * (rows + 4 * weight),
            };
            weight * order + layout.iter().map(level).sum::<usize>()
        };
        let pays_from =
            (1..=degree).rev().take_while(|&degree| cost(degree) < points * (degree + 1)).last()?;
        let entries = expansions(field, degree, &layout);
        let levels = layout.into_iter().zip(entries).map(|((monomials, powers), entries)| {
            let width = monomials.len();
            let fill = |row: usize, out: &mut [E]| out.copy_from_slice(&entries[row * width..][..width]);
            Level { matrix: Matrix::new(field, powers.len(), width, fill), monomials, powers }
        });
        Some(Self { degree, levels: levels.collect(), pays_from })
    }

    /// Whether it has the tables for this degree, and is the quicker way.
    pub fn serves(&self, degree: usize) -> bool {
        (self.pays_from..=self.degree).contains(&degree)
    }

    /// Room for one search at a time.
    pub fn scratch(&self, field: &VectorField<E>) -> RootScratch<E> {
        let widest = self.levels.iter().map(|level| level.monomials.len()).max().unwrap_or(0);
        RootScratch {
            coefficients: Aligned::new(widest.next_multiple_of(64)),
            values: Aligned::new(1 << field.bits),
        }
    }

    /// The value at every element, of the polynomial with these coefficients from the highest down.
    pub fn values<'a>(
        &self,
        field: &VectorField<E>,
        polynomial: &[E],
        scratch: &'a mut RootScratch<E>,
    ) -> &'a [E] {
        let degree = polynomial.len() - 1;
        assert!(degree <= self.degree);
        let coefficients = &mut scratch.coefficients[..];
        let values = &mut scratch.values[..];
        values.fill(E::default());
        for Level { monomials, powers, matrix } in
            self.levels.iter().take_while(|level| level.powers[0] <= degree)
        {
            let powers = &powers[..powers.partition_point(|&power| power <= degree)];
            matrix.combine(
                field,
                powers.iter().map(|&power| polynomial[degree - power]).enumerate(),
                coefficients,
            );
            for (&monomial, &coefficient) in monomials.iter().zip(&*coefficients) {
                values[usize::from(monomial)] = coefficient;
            }
        }
        dispatch!(field.backend, |simd| moebius(simd, values, (degree + 1).ilog2()));
        values
    }
}

/// For each level, the rows of its matrix end to end. The transform is its own inverse.
fn expansions<E: Element>(
    field: &VectorField<E>,
    degree: usize,
    layout: &[(Vec<u16>, Vec<usize>)],
) -> Vec<Vec<E>> {
    let mut entries = vec![Vec::new(); layout.len()];
    let mut powers = vec![E::from(1); 1 << field.bits];
    let mut expansion = Aligned::new(powers.len());
    for power in 0..=degree {
        expansion.copy_from_slice(&powers);
        dispatch!(field.backend, |simd| moebius(simd, &mut expansion, field.bits));
        for ((monomials, _), entries) in
            layout.iter().zip(&mut entries).filter(|level| level.0.1.contains(&power))
        {
            entries.extend(monomials.iter().map(|&monomial| expansion[usize::from(monomial)]));
        }
        for (x, value) in (0..).zip(&mut powers) {
            *value = field.mul(*value, E::truncate(x));
        }
    }
    entries
}

/// Adds to each value those whose indices have a subset of its index's bits. The values start as
/// zero wherever the index has more than `most` ones.
#[inline(always)]
fn moebius<S: Simd, E: Element>(simd: S, values: &mut [E], most: u32) {
    let lines = cast_slice_mut::<E, u64>(values).as_chunks_mut::<8>().0;
    let mut index = 0_usize;
    while let Some(line) = lines.get_mut(index) {
        *line = within_line::<E>(*line);
        // Adding the lowest one skips every index that has too many.
        index += if index.count_ones() < most { 1 } else { index.max(1) & index.max(1).wrapping_neg() };
    }
    let lines = cast_slice_mut::<E, u8>(values).as_chunks_mut::<64>().0;
    let mut stride = 1;
    while stride < lines.len() {
        stride *= match lines.len() / stride {
            2 => across_lines::<S, 2>(simd, lines, stride),
            4 | 16 => across_lines::<S, 4>(simd, lines, stride),
            _ => across_lines::<S, 8>(simd, lines, stride),
        };
    }
}

#[inline(always)]
fn within_line<E: Element>(mut line: [u64; 8]) -> [u64; 8] {
    for word in &mut line {
        let mut bits = u64::from_le(*word);
        if size_of::<E>() == 1 {
            bits ^= bits << 8 & 0xff00_ff00_ff00_ff00;
        }
        bits ^= bits << 16 & 0xffff_0000_ffff_0000;
        *word = (bits ^ bits << 32).to_le();
    }
    for bit in [1, 2, 4] {
        let before = line;
        for (index, word) in line.iter_mut().enumerate() {
            *word ^= if index & bit == 0 { 0 } else { before[index ^ bit] };
        }
    }
    line
}

/// Transforms each `N` lines that lie `stride` apart, in registers, and returns `N`.
#[inline(always)]
fn across_lines<S: Simd, const N: usize>(simd: S, lines: &mut [[u8; 64]], stride: usize) -> usize {
    for mut block in lines.chunks_exact_mut(N * stride) {
        let mut rows: [&mut [[u8; 64]]; N] = core::array::from_fn(|_| Default::default());
        for row in &mut rows {
            (*row, block) = block.split_at_mut(stride);
        }
        #[expect(clippy::needless_range_loop, reason = "it is the index within each row")]
        for line in 0..stride {
            for part in 0..64 / S::LANES {
                let mut vectors = [simd.splat(0); N];
                for index in 0..N {
                    vectors[index] = simd.load(&rows[index][line][part * S::LANES..]);
                }
                for bit in [1, 2, 4] {
                    for index in 0..N {
                        if index & bit != 0 {
                            vectors[index] = simd.xor(vectors[index], vectors[index ^ bit]);
                        }
                    }
                }
                for index in 1..N {
                    simd.store(vectors[index], &mut rows[index][line][part * S::LANES..]);
                }
            }
        }
    }
    N
}
