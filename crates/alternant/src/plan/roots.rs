//! The tables for finding a polynomial's roots among the points, in a binary field.

use alternant_kernels::{Element, Matrix, Sieve, VectorField};

use super::Plan;
use super::tables::Unit;
use crate::algebra::quartic;
use crate::prelude::*;

/// The length past which closed forms for three or four roots are quicker than trying each point.
const LONG: usize = 512;
/// The order up to which a table of positions is worth having for a short code.
const SMALL_FIELD: u64 = 4096;

/// The sieve's tables grow with the field, so it is built only if one element in this many is a point.
const SPARSEST: usize = 16;

pub(crate) struct RootTables<E: Element> {
    /// Row j holds the j-th power of each point.
    pub powers: Matrix<E>,
    /// For a long code, if it is quicker. It sifts the points themselves if they have a common ratio,
    /// and else the powers of the primitive element.
    pub sieve: Option<Sieve>,
    pub sifts_points: bool,
    pub solver: quartic::Solver,
    /// The highest degree that is left to the solver.
    pub solved: usize,
    /// If any is, the position of each element that is a point.
    pub positions: Vec<Option<u16>>,
}

impl<E: Unit> RootTables<E> {
    pub(super) fn new(plan: &Plan, field: &VectorField<E>) -> Self {
        let powers = Matrix::new(field, plan.checks + 1, plan.length(), |exponent, row| {
            for (entry, &point) in row.iter_mut().zip(&plan.points) {
                *entry = if exponent == 0 { E::from(1) } else { field.mul(*entry, E::truncate(point)) }
            }
        });
        let ratio = common_ratio(plan);
        let sieve = sieve(plan, ratio);
        let solved = match plan.length() {
            LONG.. => quartic::MAX_DEGREE,
            _ if sieve.is_some() || plan.gf().order <= SMALL_FIELD => 2,
            _ => 0,
        };
        let mut positions = Vec::new();
        if solved > 0 {
            positions.resize(plan.gf().order as usize, None);
            for (position, &point) in plan.points.iter().enumerate() {
                positions[point as usize] = Some(position as u16);
            }
        }
        Self {
            powers,
            sieve,
            sifts_points: ratio.is_some(),
            solver: quartic::Solver::new(plan.gf()),
            solved,
            positions,
        }
    }

    /// That of an element, if it is a point.
    #[inline]
    pub fn position(&self, element: u32) -> Option<usize> {
        self.positions[element as usize].map(usize::from)
    }
}

/// The ratio of each point to the one before it, if that is always the same.
fn common_ratio(plan: &Plan) -> Option<u32> {
    let field = plan.gf();
    let &[first, second] = plan.points.first_chunk().filter(|points| !points.contains(&0))?;
    let ratio = field.div(second, first);
    plan.points.windows(2).all(|pair| field.mul(pair[0], ratio) == pair[1]).then_some(ratio)
}

fn sieve(plan: &Plan, ratio: Option<u32>) -> Option<Sieve> {
    let order = plan.gf().order as usize;
    let field = (257..=SPARSEST * plan.length()).contains(&order).then(|| plan.vectors::<u16>())?;
    let (first, ratio, count) = match ratio {
        Some(ratio) => (plan.points[0], ratio, plan.length()),
        None => (1, plan.gf().primitive, order - 1),
    };
    let build = || Sieve::new(&field, plan.checks / 2, first as u16, ratio as u16, count);
    Sieve::pays(&field, count, plan.length()).then(build)?
}
