//! Decoding by matrix products, for any points and multipliers and on every backend.
//!
//! With a locator σ of length L, the errors and erasures are at the roots of Λ(x) = x^L σ(1/x), the
//! point 0 included. Their values are Ω(a) / (h Λ'(a)), where Ω(x) = x^(L-1) ω(1/x).

use alternant_kernels::{Aligned, Divisor, KeyEquation, Matrix, RootFinder, RootScratch, VectorField};

use super::{Engine, Unit, elements, narrowed};
use crate::decode::{Job, Pattern, Refusal, Solver, Trace};
use crate::plan::Plan;
use crate::prelude::*;
use crate::symbol::{Packed, Symbols};

struct Tables<E: Unit> {
    field: Arc<VectorField<E>>,
    /// Each position's syndromes, for a symbol of value 1.
    columns: Matrix<E>,
    /// Row j holds the j-th power of each point.
    powers: Matrix<E>,
    /// The generator of a binary cyclic code, and its degree.
    divisor: Option<(Arc<Divisor>, usize)>,
    /// For a long code, a search over the whole field, and the position of each element that is a point.
    finder: Option<RootFinder<E>>,
    positions: Vec<Option<u16>>,
}

pub(super) fn engine<E: Unit>(plan: &Plan) -> Engine {
    let field = plan.vectors::<E>();
    let length = plan.length();
    let checks = plan.checks;
    let points: Vec<E> = narrowed(&plan.points);
    let columns = Matrix::new(&field, length, checks, |i, row| {
        let terms = core::iter::successors(Some(E::truncate(plan.multipliers[i])), |&term| {
            Some(field.mul(term, points[i]))
        });
        row.iter_mut().zip(terms).for_each(|(entry, term)| *entry = term);
    });
    let powers = Matrix::new(&field, checks + 1, length, |j, row| {
        for (entry, &point) in row.iter_mut().zip(&points) {
            *entry = if j == 0 { E::from(1) } else { field.mul(*entry, point) }
        }
    });
    let divisor = plan.divisor().zip(plan.cyclic.as_ref().map(|cyclic| cyclic.generator.len() - 1));
    let finder = RootFinder::new(&field, checks / 2, length);
    let mut positions = Vec::new();
    if finder.is_some() {
        positions.resize(plan.gf().order as usize, None);
        for (position, &point) in plan.points.iter().enumerate() {
            positions[point as usize] = Some(position as u16);
        }
    }
    let tables = Arc::new(Tables { field, columns, powers, divisor, finder, positions });
    Box::new(move || {
        let line = |length: usize| Aligned::new(length.next_multiple_of(64));
        Box::new(Vectors {
            tables: tables.clone(),
            key_equation: KeyEquation::new(checks),
            syndromes: line(checks),
            check: line(checks),
            points: Vec::with_capacity(checks),
            values: [line(length), line(length)],
            scratch: tables.finder.as_ref().map(|finder| finder.scratch(&tables.field)),
            ones: vec![0; length + 64],
        })
    })
}

struct Vectors<E: Unit> {
    tables: Arc<Tables<E>>,
    key_equation: KeyEquation<E>,
    syndromes: Aligned<E>,
    check: Aligned<E>,
    /// The points of the erasures, and later of all the roots.
    points: Vec<E>,
    /// Two polynomials' values at every point.
    values: [Aligned<E>; 2],
    scratch: Option<RootScratch<E>>,
    /// The positions of a binary word's ones.
    ones: Vec<u32>,
}

/// Lists the ones among packed bits, counting from `first`, and returns how many there are.
fn list_ones(bytes: &[u8], packed: Packed, first: usize, ones: &mut [u32]) -> usize {
    let (mut count, length) = (0, packed.length as usize);
    for (index, part) in bytes[..length.div_ceil(8)].chunks(8).enumerate() {
        let eight =
            part.try_into().unwrap_or_else(|_| core::array::from_fn(|i| part.get(i).copied().unwrap_or(0)));
        let mut bits = if packed.lsb_first {
            u64::from_le_bytes(eight)
        } else {
            u64::from_be_bytes(eight).reverse_bits()
        };
        bits &= u64::MAX >> (64 * (index + 1)).saturating_sub(length);
        let found = bits.count_ones() as usize;
        for slot in &mut ones[count..count + found] {
            *slot = (first + 64 * index) as u32 + bits.trailing_zeros();
            bits &= bits - 1;
        }
        count += found;
    }
    count
}

impl<E: Unit> Tables<E> {
    /// Writes the word's positions whose points are roots of Λ, ascending, and counts them. No
    /// polynomial has more roots than its degree.
    #[inline]
    fn find_roots(
        &self,
        job: &Job<'_>,
        sigma: &[E],
        (values, scratch): (&mut [E], &mut Option<RootScratch<E>>),
        roots: &mut [usize],
    ) -> usize {
        let (field, mut count) = (&*self.field, 0);
        let mut found = |position: usize| {
            if (job.first..job.first + job.word.len()).contains(&position) {
                roots[count] = position - job.first;
                count += 1;
            }
        };
        let mut found_element =
            |element: usize| self.positions[element].into_iter().for_each(|position| found(position.into()));
        match (&self.finder, scratch, sigma) {
            (Some(_), _, &[high, low]) => found_element(field.div(low, high).into() as usize),
            (Some(finder), Some(scratch), _) if finder.serves(sigma.len() - 1) => {
                field.zeros(finder.values(field, sigma, scratch), found_element);
                roots[..count].sort_unstable();
            }
            _ => {
                self.powers.combine(field, sigma.iter().rev().copied().enumerate(), values);
                field.zeros(values, found);
            }
        }
        count
    }
}

impl<E: Unit> Vectors<E> {
    fn find_syndromes(&mut self, job: &Job<'_>) {
        let Tables { field, columns, divisor, .. } = &*self.tables;
        let length = job.word.len();
        let count = match (job.word, divisor) {
            // A word has the syndromes of its remainder, which is short.
            (Symbols::Bits(bytes, _), Some((divisor, degree))) if (length - degree).is_multiple_of(8) => {
                let (message, parity) = bytes.split_at((length - degree) / 8);
                let remainder = &mut [0; Divisor::MAX_DEGREE / 8][..degree.div_ceil(8)];
                divisor.divide(message, remainder);
                if remainder[..] == parity[..remainder.len()] {
                    return self.syndromes.fill(E::default());
                }
                remainder.iter_mut().zip(parity).for_each(|(byte, received)| *byte ^= received);
                list_ones(remainder, job.plan.packed(*degree), job.plan.length() - degree, &mut self.ones)
            }
            (Symbols::Bits(bytes, packed), _) => list_ones(bytes, packed, job.first, &mut self.ones),
            (word, _) => {
                let word = elements(job.plan, word, length, &mut self.values[0]);
                if !job.plan.is_binary() {
                    return columns.multiply(field, job.first, word, &mut self.syndromes);
                }
                (job.first as u32..).zip(word).fold(0, |count, (position, &bit)| {
                    self.ones[count] = position;
                    count + bit.into() as usize
                })
            }
        };
        columns.add_rows(field, &self.ones[..count], &mut self.syndromes);
    }
}

impl<E: Unit> Solver for Vectors<E> {
    fn propose(&mut self, job: &Job<'_>, pattern: &mut Pattern, _: &mut Trace<'_>) -> Result<(), Refusal> {
        self.find_syndromes(job);
        let (Tables { field, powers, .. }, plan) = (&*self.tables, job.plan);
        let syndromes = &self.syndromes[..plan.checks];
        if syndromes.iter().fold(0, |all, &syndrome| all | syndrome.into()) == 0 {
            return job.erased.iter().try_for_each(|&position| pattern.push(position, 0));
        }
        self.points.clear();
        self.points.extend(job.erased.iter().map(|&position| E::truncate(plan.points[job.first + position])));
        let (sigma, omega) =
            self.key_equation.solve(field, syndromes, &self.points).ok_or(Refusal::TOO_MANY)?;
        let degree = omega.len();
        let points = &mut self.points;
        let [above, below] = &mut self.values;
        pattern.fill(|positions, values| {
            if degree == job.erased.len() {
                positions[..degree].copy_from_slice(job.erased);
            } else if self.tables.find_roots(job, sigma, (above, &mut self.scratch), positions) != degree {
                return None;
            }
            if plan.is_binary() && job.erased.is_empty() {
                values[..degree].fill(1);
                return Some(degree);
            }
            // Few roots among many points are quicker one at a time, but less so once the tables outgrow the cache.
            let everywhere =
                field.speedup() * degree * (1 + usize::from(plan.gf().degree > 12)) >= plan.length();
            let positions = &positions[..degree];
            let slope = sigma[..degree].iter().rev().copied().enumerate().step_by(2);
            if everywhere {
                powers.combine(field, omega.iter().rev().copied().enumerate(), above);
                powers.combine(field, slope, below);
            } else {
                points.clear();
                points
                    .extend(positions.iter().map(|position| E::truncate(plan.points[job.first + position])));
                field.evaluate(omega.iter().copied(), points, above);
                points.iter_mut().for_each(|point| *point = field.mul(*point, *point));
                field.evaluate(slope.rev().map(|term| term.1), points, below);
            }
            for (index, (value, position)) in values.iter_mut().zip(positions).enumerate() {
                let place = if everywhere { job.first + position } else { index };
                let below = field.mul(below[place], E::truncate(plan.multipliers[job.first + position]));
                *value = field.div(above[place], below).into();
            }
            Some(degree)
        })
    }

    fn copy_syndromes(&self, syndromes: &mut [u32]) -> bool {
        syndromes.iter_mut().zip(&*self.syndromes).for_each(|(copy, &syndrome)| *copy = syndrome.into());
        true
    }

    fn reproduces(&mut self, job: &Job<'_>, positions: &[usize], values: &[u32]) -> bool {
        let terms =
            positions.iter().zip(values).map(|(position, &value)| (job.first + position, E::truncate(value)));
        self.tables.columns.combine(&self.tables.field, terms, &mut self.check);
        self.check[..job.plan.checks] == self.syndromes[..job.plan.checks]
    }
}
