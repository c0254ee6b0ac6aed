//! The errors of long codes, through transforms: by the key equation, or by Gao's method on the whole field.

use alternant_kernels::{Backend, KeyEquation};

use super::{Locator, Pattern, Refusal};
use crate::plan::Plan;
use crate::plan::long::{Arena, LEAST_ORDER, Poly, Ring, Weights, ring};
use crate::prelude::*;
use crate::symbol::Symbols;
use crate::syndromes::Received;
use crate::trace::Trace;

/// The checks from which the half-GCD is quicker than Berlekamp-Massey on vectors.
const HALF_GCD_FROM: usize = 7000;

/// Enough for the deepest stack of polynomials, so that decoding does not allocate.
fn arena(plan: &Plan) -> Arena {
    Arena::new(16 * plan.gf().order as usize + 48 * plan.checks)
}

fn list_erased_points(received: &Received<'_>, points: &mut Vec<u16>) {
    points.clear();
    points.extend(
        received.erased.iter().map(|&position| received.plan.points[received.first + position] as u16),
    );
}

pub(super) struct ByKeyEquation {
    ring: Arc<Ring>,
    arena: Arena,
    key_equation: Option<KeyEquation<u16>>,
    syndromes: Vec<u16>,
    erased: Vec<u16>,
}

impl ByKeyEquation {
    pub fn new(plan: &Plan) -> Self {
        Self {
            ring: ring(plan),
            arena: arena(plan),
            key_equation: (plan.checks < HALF_GCD_FROM)
                .then(|| KeyEquation::new(plan.checks, Default::default())),
            syndromes: vec![0; plan.checks],
            erased: Vec::with_capacity(plan.checks),
        }
    }

    /// Λ(x) = x^L σ(1/x) and Ω(x) = x^(L-1) ω(1/x).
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
}

impl Locator for ByKeyEquation {
    fn locate(
        &mut self,
        received: &Received<'_>,
        syndromes: Symbols<'_>,
        pattern: &mut Pattern,
        _: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        self.arena.top = 0;
        syndromes.read(0, 1, &mut self.syndromes);
        list_erased_points(received, &mut self.erased);
        let [locator, evaluator] = self.solve_key_equation()?;
        let ring = &*self.ring;
        let arena = &mut self.arena;
        let degree = locator.len - 1;
        pattern.fill(|positions, values| {
            let at_points = arena.values(ring, locator, ring.order);
            let mut count = 0;
            ring.field.zeros(arena.get(at_points), |slot| {
                let position = ring.positions[slot]
                    .and_then(|position| usize::from(position).checked_sub(received.first));
                if let Some(position) = position.filter(|&position| position < received.symbols.len()) {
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
                values.iter_mut().zip(positions[..degree].iter().map(|position| received.first + position))
            {
                let slot = usize::from(ring.slots[position]);
                let below = ring.field.mul(arena.get(below)[slot], ring.multipliers[position]);
                *value = ring.field.div(arena.get(above)[slot], below).into();
            }
            Some(degree)
        })
    }
}

/// On the whole field the node polynomial is x^Q - x, and the polynomial through a codeword's
/// weights has degree below Q - r. The erasure locator multiplies the values.
pub(super) struct ByGao {
    ring: Arc<Ring>,
    arena: Arena,
    weights: Weights,
    products: Vec<u16>,
    erased: Vec<u16>,
}

impl ByGao {
    /// Whether the code is long enough for transforms to beat the matrices, or without vectors the plain form.
    pub fn serves(plan: &Plan) -> bool {
        let order = plan.gf().order;
        if plan.backend != Backend::PORTABLE {
            return plan.prefers_transform(plan.length(), plan.length());
        }
        plan.has_kernels() && order >= LEAST_ORDER && (plan.length() as u64).pow(2) > 8 * order
    }

    pub fn new(plan: &Plan) -> Self {
        Self {
            ring: ring(plan),
            arena: arena(plan),
            weights: Weights::new(plan),
            products: vec![0; plan.length()],
            erased: Vec::with_capacity(plan.checks),
        }
    }
}

impl Locator for ByGao {
    fn locate(
        &mut self,
        received: &Received<'_>,
        _: Symbols<'_>,
        pattern: &mut Pattern,
        _: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let ring = &*self.ring;
        let arena = &mut self.arena;
        let order = ring.order;
        let dimension = order - received.plan.checks;
        let weighted = self.weights.of(received.plan, ring, received.symbols);
        arena.top = 0;
        list_erased_points(received, &mut self.erased);
        let gamma = arena.with_roots(ring, &self.erased);
        let at_points = arena.values(ring, gamma, order);
        let slots = &ring.slots[received.first..];
        for ((product, &value), &slot) in self.products.iter_mut().zip(weighted).zip(slots) {
            *product = ring.field.mul(value, arena.get(at_points)[usize::from(slot)]);
        }
        let interpolant = arena.through(
            ring,
            order,
            (received.first..).zip(self.products[..weighted.len()].iter().copied()),
        );
        let nodes = arena.zeros(order + 1);
        (arena.get_mut(nodes)[1], arena.get_mut(nodes)[order]) = (1, 1);
        let [remainder, cofactor] = arena.partial_euclid(
            ring,
            nodes,
            arena.trimmed(interpolant),
            (order + dimension + received.erased.len()).div_ceil(2),
        );
        let divisor = arena.mul(ring, cofactor, gamma);
        let [quotient, rest] = arena.div_rem(ring, remainder, divisor);
        if rest.len > 0 || quotient.len > dimension {
            return Err(Refusal::TOO_MANY);
        }
        let codeword = arena.values(ring, quotient, order);
        let differences = weighted.iter().zip(slots).zip(&ring.multipliers[received.first..]);
        pattern.push_dense(
            received.erased,
            differences.map(|((&value, &slot), &h)| {
                ring.field.div(value ^ arena.get(codeword)[usize::from(slot)], h).into()
            }),
        )
    }
}
