//! The roots of a polynomial of degree up to four in a binary field, without a search.
//!
//! Squaring is linear over GF(2), so x⁴ + p x² + q x = u is a linear system in the bits of x, and each
//! such polynomial comes down to that (Berlekamp, Rumsey and Solomon, "On the solution of algebraic
//! equations over finite fields").

use super::{BitMap, Gf};

pub(crate) const MAX_DEGREE: usize = 4;
/// The most bits in an element. A row of the system holds an image above the element that gives it.
const BITS: usize = 16;

/// The closed forms in one field.
pub(crate) struct Solver {
    /// From c to a y with y² + y = c. If there is none, bits above those of an element are set.
    quadratic: BitMap,
}

impl Solver {
    pub fn new(field: &Gf) -> Self {
        let solution = |constant: u64| eliminate(field, [0, 1, 1], constant as u32).0.into();
        Self { quadratic: BitMap::of(field.degree as usize, solution) }
    }

    /// Visits each root once, if they are all distinct. With repeated roots it may leave some out.
    /// The coefficients are those of a monic polynomial below its highest, from the next one down.
    #[inline]
    pub fn for_each_root(&self, field: &Gf, lower: &[u32], mut visit: impl FnMut(u32)) {
        let mul = |a, b| field.mul(a, b);
        match *lower {
            [a] => visit(a),
            // With x = a y.
            [a, b] if a != 0 => {
                let y = self.quadratic.image(field.div_by_square(b, a).into()) as u32;
                if y >> BITS == 0 {
                    let x = mul(a, y);
                    visit(x);
                    visit(x ^ a);
                }
            }
            // Times x + a, which brings in one root more.
            [a, b, c] => solve(field, [1, mul(a, a) ^ b, mul(a, b) ^ c], mul(a, c), |x| {
                if x != a || mul(a, b) == c {
                    visit(x);
                }
            }),
            [0, b, c, d] => solve(field, [1, b, c], d, visit),
            // With x = e + 1/z and a e² = c, the term in z³ goes.
            [a, b, c, d] => {
                let e = field.pow(field.div(c, a), field.order / 2);
                let at_e = [a, b, c, d].into_iter().fold(1, |sum, term| mul(sum, e) ^ term);
                if at_e != 0 {
                    solve(field, [at_e, mul(a, e) ^ b, a], 1, |z| visit(e ^ field.inv(z)));
                }
            }
            _ => {}
        }
    }
}

/// Visits each x with p₄ x⁴ + p₂ x² + p₁ x = `constant`.
#[inline]
fn solve(field: &Gf, terms: [u32; 3], constant: u32, mut visit: impl FnMut(u32)) {
    let (solution, [first, second]) = eliminate(field, terms, constant);
    let free = usize::from(first != 0) + usize::from(second != 0);
    if solution >> BITS == 0 {
        [0, first, second, first ^ second][..1 << free].iter().for_each(|offset| visit(solution ^ offset));
    }
}

/// One such x, below what it leaves of the constant; and a basis of those for the constant 0, filled with zeros.
fn eliminate(field: &Gf, [p4, p2, p1]: [u32; 3], constant: u32) -> (u32, [u32; 2]) {
    let bits = field.degree as usize;
    let mut rows = [0; BITS];
    for (bit, row) in rows[..bits].iter_mut().enumerate() {
        let x = 1 << bit;
        let square = field.mul(x, x);
        *row = (field.mul(field.mul(p4, square) ^ p2, square) ^ field.mul(p1, x)) << BITS | x;
    }

    // Each row in turn clears the lowest bit of its image from the others. One with no image solves for zero.
    let mut solution = constant << BITS;
    let mut kernel = [0; 2];
    let mut free = 0;
    for index in 0..bits {
        let pivot = rows[index];
        let image = pivot >> BITS << BITS;
        let bit = image & image.wrapping_neg();
        let cleared = |row: u32| if row & bit == 0 { row } else { row ^ pivot };
        rows = rows.map(cleared);
        solution = cleared(solution);
        if image == 0 {
            kernel[free] = pivot;
            free += 1;
        }
    }
    (solution, kernel)
}
