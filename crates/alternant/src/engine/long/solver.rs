//! Decoding long codes: by the key equation, or by Gao's method on the whole field.

use alternant_kernels::{Aligned, KeyEquation};

use super::arena::{Arena, Poly};
use super::{Ring, ring};
use crate::decode::{Job, Pattern, Refusal, Solver, Trace};
use crate::engine::{Engine, elements, narrowed};
use crate::plan::Plan;
use crate::prelude::*;

/// The checks from which the half-GCD is quicker than Berlekamp-Massey on vectors.
const HALF_GCD_FROM: usize = 7000;

fn factory(plan: &Plan, gao: bool) -> Engine {
    let ring = ring(plan);
    let checks = plan.checks;
    let multipliers = Arc::new(narrowed(&plan.multipliers));
    Box::new(move || {
        Box::new(Long {
            ring: ring.clone(),
            multipliers: multipliers.clone(),
            gao,
            arena: Arena::new(16 * ring.order + 48 * checks),
            key_equation: (checks < HALF_GCD_FROM && !gao).then(|| KeyEquation::new(checks)),
            word: Aligned::new(ring.order),
            weighted: Aligned::new(ring.order),
            syndromes: vec![0; checks],
            erased: Vec::with_capacity(checks),
        })
    })
}

pub(in crate::engine) fn engine(plan: &Plan) -> Engine {
    factory(plan, false)
}

/// Gao's decoder, if the code is long enough for transforms to beat the plain one.
pub(crate) fn gao(plan: &Plan) -> Option<Box<dyn Solver>> {
    let (order, length) = (plan.gf().order, plan.length() as u64);
    (plan.has_kernels() && order >= 1024 && length * length > 8 * order).then(|| factory(plan, true)())
}

struct Long {
    ring: Arc<Ring>,
    multipliers: Arc<Vec<u16>>,
    gao: bool,
    arena: Arena,
    key_equation: Option<KeyEquation<u16>>,
    word: Aligned<u16>,
    /// Each symbol times its multiplier.
    weighted: Aligned<u16>,
    syndromes: Vec<u16>,
    erased: Vec<u16>,
}

impl Long {
    /// Λ and Ω, as in the vector engine.
    fn solve_key_equation(&mut self) -> Result<[Poly; 2], Refusal> {
        let ring = &*self.ring;
        let arena = &mut self.arena;
        let r = self.syndromes.len();
        let s = self.erased.len();
        let [sigma, omega] = if let Some(key_equation) = &mut self.key_equation {
            let (sigma, omega) =
                key_equation.solve(&ring.field, &self.syndromes, &self.erased).ok_or(Refusal::TOO_MANY)?;
            [arena.copy_in(sigma), arena.copy_in(omega)]
        } else {
            let nu = arena.with_roots(ring, &self.erased);
            let syndromes = arena.copy_in(&self.syndromes);
            let power = arena.zeros(r + 1);
            arena.get_mut(nu).reverse();
            arena.get_mut(power)[r] = 1;
            let modified = arena.mul(ring, syndromes, nu).below(r);
            let [omega, errors] =
                arena.partial_euclid(ring, power, arena.trimmed(modified), (r + s).div_ceil(2));
            if arena.get(errors)[0] == 0 {
                return Err(Refusal::TOO_MANY);
            }
            [arena.mul(ring, errors, nu), omega]
        };
        let degree = (sigma.len - 1).max(omega.len);
        Ok([arena.reversed(sigma, degree + 1), arena.reversed(omega, degree)])
    }

    fn by_key_equation(&mut self, job: &Job<'_>, pattern: &mut Pattern) -> Result<(), Refusal> {
        let [locator, evaluator] = self.solve_key_equation()?;
        let ring = &*self.ring;
        let arena = &mut self.arena;
        let degree = locator.len - 1;
        pattern.fill(|positions, values| {
            let at_points = arena.values(ring, locator, ring.order);
            let mut count = 0;
            ring.field.zeros(arena.get(at_points), |slot| {
                let position =
                    ring.positions[slot].and_then(|position| usize::from(position).checked_sub(job.first));
                if let Some(position) = position.filter(|&position| position < job.word.len()) {
                    positions[count] = position;
                    count += 1;
                }
            });
            if count != degree {
                return None;
            }
            positions[..degree].sort_unstable();
            let slope = arena.padded(locator.from(1), degree);
            arena.get_mut(slope).iter_mut().skip(1).step_by(2).for_each(|term| *term = 0);
            let [above, below] = [evaluator, slope].map(|poly| arena.values(ring, poly, ring.order));
            for (value, position) in
                values.iter_mut().zip(positions[..degree].iter().map(|position| job.first + position))
            {
                let slot = usize::from(ring.slots[position]);
                let below = ring.field.mul(arena.get(below)[slot], self.multipliers[position]);
                *value = ring.field.div(arena.get(above)[slot], below).into();
            }
            Some(degree)
        })
    }

    /// On the whole field the node polynomial is x^Q - x, and the polynomial through a codeword's
    /// weighted symbols has degree below Q - r. The erasure locator multiplies the values.
    fn by_gao(&mut self, job: &Job<'_>, pattern: &mut Pattern) -> Result<(), Refusal> {
        let ring = &*self.ring;
        let arena = &mut self.arena;
        let order = self.ring.order;
        let weighted = &self.weighted[..job.word.len()];
        let dimension = order - job.plan.checks;
        let gamma = arena.with_roots(ring, &self.erased);
        let at_points = arena.values(ring, gamma, order);
        let slots = &ring.slots[job.first..];
        for ((product, &value), &slot) in self.word.iter_mut().zip(weighted).zip(slots) {
            *product = ring.field.mul(value, arena.get(at_points)[usize::from(slot)]);
        }
        let interpolant =
            arena.through(ring, order, (job.first..).zip(self.word[..weighted.len()].iter().copied()));
        let nodes = arena.zeros(order + 1);
        (arena.get_mut(nodes)[1], arena.get_mut(nodes)[order]) = (1, 1);
        let [remainder, cofactor] = arena.partial_euclid(
            ring,
            nodes,
            arena.trimmed(interpolant),
            (order + dimension + job.erased.len()).div_ceil(2),
        );
        let divisor = arena.mul(ring, cofactor, gamma);
        let [quotient, rest] = arena.div_rem(ring, remainder, divisor);
        if rest.len > 0 || quotient.len > dimension {
            return Err(Refusal::TOO_MANY);
        }
        let codeword = arena.values(ring, quotient, order);
        let differences = weighted.iter().zip(slots).zip(&self.multipliers[job.first..]);
        pattern.push_dense(
            job.erased,
            differences.map(|((&value, &slot), &h)| {
                ring.field.div(value ^ arena.get(codeword)[usize::from(slot)], h).into()
            }),
        )
    }
}

impl Solver for Long {
    fn propose(&mut self, job: &Job<'_>, pattern: &mut Pattern, _: &mut Trace<'_>) -> Result<(), Refusal> {
        let (ring, length) = (&*self.ring, job.word.len());
        let word = elements(job.plan, job.word, length, &mut self.word);
        let multipliers = &self.multipliers[job.first..][..length];
        let weighted = &mut self.weighted[..length];
        let whole = length - length % 32;
        weighted.fill(0);
        ring.field.add_products(&mut weighted[..whole], &word[..whole], &multipliers[..whole]);
        (whole..length).for_each(|i| weighted[i] = ring.field.mul(word[i], multipliers[i]));
        self.arena.top = 0;
        let through =
            self.arena.through(ring, self.syndromes.len(), (job.first..).zip(weighted.iter().copied()));
        for (syndrome, &sum) in self.syndromes.iter_mut().zip(self.arena.get(through).iter().rev()) {
            *syndrome = sum;
        }
        self.arena.top = 0;
        if self.syndromes.iter().all(|&syndrome| syndrome == 0) {
            return job.erased.iter().try_for_each(|&position| pattern.push(position, 0));
        }
        self.erased.clear();
        self.erased.extend(job.erased.iter().map(|&position| job.plan.points[job.first + position] as u16));
        if self.gao { self.by_gao(job, pattern) } else { self.by_key_equation(job, pattern) }
    }

    fn reproduces(&mut self, job: &Job<'_>, positions: &[usize], values: &[u32]) -> bool {
        if positions.is_empty() {
            return self.syndromes.iter().all(|&syndrome| syndrome == 0);
        }
        let terms = positions.iter().map(|position| job.first + position).zip(values);
        self.arena.top = 0;
        let through = self.arena.through(
            &self.ring,
            self.syndromes.len(),
            terms.map(|(i, &value)| (i, self.ring.field.mul(value as u16, self.multipliers[i]))),
        );
        self.syndromes.iter().zip(self.arena.get(through).iter().rev()).all(|(a, b)| a == b)
    }
}
