//! Guruswami and Sudan's list decoder, with Koetter's interpolation and Roth and Ruckenstein's roots.
//!
//! Let Q(x, y) vanish m times at each of the N unerased points (a_i, v_i / y_i), with a (1, K - 1)-weighted
//! degree below m (N - t). Then y - b(x) divides Q for every codeword y_i b(a_i) within t errors. A
//! subfield code keeps those that lie in its alphabet.

use super::{Search, Size};
use crate::algebra::{Gf, nodes, poly, roots};
use crate::locate::{Problem, Refusal};
use crate::plan::Plan;
use crate::prelude::*;
use crate::trace::{Trace, Value};

const MAX_MULTIPLICITY: usize = 64;

/// The polynomial in x at each power of y.
type Bivariate = Vec<Vec<u32>>;

pub(super) struct GuruswamiSudan {
    checks: usize,
    product_cost: f64,
    /// y_i, for the length of the last word.
    scales: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Parameters {
    multiplicity: usize,
    /// The bounds on Q's weighted degree and on its degree in y.
    degree: usize,
    list: usize,
    constraints: f64,
}

impl GuruswamiSudan {
    pub fn new(plan: &Plan) -> Self {
        Self { checks: plan.checks, product_cost: plan.gf().cost() as f64, scales: Vec::new() }
    }

    /// The least multiplicity that leaves Q more coefficients than constraints.
    fn parameters(&self, size: Size) -> Option<Parameters> {
        let points = size.length - size.erasures;
        let slope = (size.length - self.checks).checked_sub(1)?;
        let agreement = points
            .checked_sub(size.errors)
            .filter(|&agreement| (agreement as u64).pow(2) > points as u64 * slope as u64)?;
        (1..=MAX_MULTIPLICITY).find_map(|multiplicity| {
            let room = multiplicity * agreement;
            let constraints = points as u64 * (multiplicity * (multiplicity + 1) / 2) as u64;
            let mut totals = (0..4096).map_while(|j| room.checked_sub(j * slope)).scan(0, |total, terms| {
                *total += terms as u64;
                Some(*total)
            });
            let list = totals.position(|total| total > constraints)?;
            Some(Parameters { multiplicity, degree: room - 1, list, constraints: constraints as f64 })
        })
    }
}

impl Search for GuruswamiSudan {
    fn cost(&self, size: Size) -> f64 {
        self.parameters(size).map_or(f64::INFINITY, |found| {
            found.constraints * found.constraints * (found.list + 1) as f64 * self.product_cost
        })
    }

    fn search(
        &mut self,
        problem: &Problem<'_>,
        found: &mut dyn FnMut(&[u32]),
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let Problem { plan, field, points, word, .. } = *problem;
        let size = Size { length: word.len(), erasures: problem.erased.len(), errors: problem.max_errors };
        let parameters = self.parameters(size).ok_or(Refusal::BudgetSpent)?;
        let dimension = word.len() - self.checks;
        if self.scales.len() != word.len() {
            self.scales = nodes::products(field, points, points)
                .into_iter()
                .zip(problem.multipliers)
                .map(|(product, &h)| field.inv(field.mul(product, h)))
                .collect();
        }
        let q = interpolate(
            field,
            problem.unerased().map(|i| (points[i], field.div(word[i], self.scales[i]))),
            dimension - 1,
            parameters,
        );
        let values = [
            ("radius", size.errors),
            ("multiplicity", parameters.multiplicity),
            ("weighted_degree", parameters.degree),
            ("list_size", parameters.list),
        ];
        trace.step(
            "interpolation",
            "Q(x, y) through the points (a_i, v_i / y_i)",
            &values.map(|(name, count)| (name, Value::Count(count))),
        );
        for (power, coefficient) in q.iter().enumerate() {
            trace.step(
                "coefficient",
                "Its coefficient at a power of y",
                &[("power", Value::Count(power)), ("polynomial", Value::Polynomial(coefficient))],
            );
        }
        for mut b in y_roots(field, q, dimension) {
            poly::trim(&mut b);
            let differences: Vec<u32> = (0..word.len())
                .map(|i| field.sub(word[i], field.mul(self.scales[i], poly::evaluate(field, &b, points[i]))))
                .collect();
            trace.step(
                "candidate",
                "A root y = b(x)",
                &[
                    ("information_polynomial", Value::Polynomial(&b)),
                    ("distance", Value::Count(problem.weight(&differences))),
                ],
            );
            if differences.iter().all(|&difference| plan.alphabet.symbol(difference) <= plan.alphabet.max) {
                found(&differences);
            }
        }
        Ok(())
    }
}

/// Makes the first `count` coefficients those of the polynomial at x + `shift`.
fn taylor(field: &Gf, coefficients: &mut [u32], shift: u32, count: usize) {
    for done in 0..count.min(coefficients.len()) {
        let mut carried = 0;
        for coefficient in coefficients[done..].iter_mut().rev() {
            carried = field.add(*coefficient, field.mul(shift, carried));
            *coefficient = carried;
        }
    }
}

/// The Hasse derivatives at the point (x, y): entry m b + a is the coefficient of x^a y^b after moving there.
fn derivatives(field: &Gf, q: &Bivariate, x: u32, y: u32, m: usize) -> Vec<u32> {
    let mut shifted = q.clone();
    shifted.iter_mut().for_each(|row| taylor(field, row, x, m));
    let mut table = vec![0; m * m];
    for a in 0..m {
        let mut column: Vec<u32> = shifted.iter().map(|row| row.get(a).copied().unwrap_or(0)).collect();
        taylor(field, &mut column, y, m - a);
        column.into_iter().take(m - a).enumerate().for_each(|(b, value)| table[m * b + a] = value);
    }
    table
}

/// Koetter's algorithm: for each leading power of y, the least polynomial that meets the constraints so far.
fn interpolate(
    field: &Gf,
    points: impl Iterator<Item = (u32, u32)>,
    slope: usize,
    parameters: Parameters,
) -> Bivariate {
    let Parameters { multiplicity: m, degree, list, .. } = parameters;
    let monomial = |j: usize| (0..=list).map(|power| vec![1; usize::from(power == j)]).collect();
    // Each with its weighted degree and its derivatives at the current point.
    let mut basis: Vec<(usize, Bivariate, Vec<u32>)> =
        (0..=list).map(|j| (j * slope, monomial(j), Vec::new())).collect();
    for (x, y) in points {
        basis.iter_mut().for_each(|(_, q, table)| *table = derivatives(field, q, x, y, m));
        for index in (0..m).flat_map(|b| m * b..m * b + m - b) {
            let Some(least) =
                (0..basis.len()).filter(|&j| basis[j].2[index] != 0).min_by_key(|&j| basis[j].0)
            else {
                continue;
            };
            let (weight, mut q, mut table) = basis.remove(least);
            for (_, other, other_table) in &mut basis {
                let factor = field.neg(field.div(other_table[index], table[index]));
                for (target, source) in other.iter_mut().zip(&q) {
                    poly::add_shifted(field, target, factor, 0, source);
                }
                field.add_scaled(other_table, factor, &table);
            }
            // One that passes the degree bound can never be part of the answer.
            if weight < degree {
                for row in q.iter_mut().filter(|row| !row.is_empty()) {
                    poly::add_root(field, row, x);
                }
                for row in table.chunks_exact_mut(m) {
                    row.rotate_right(1);
                    row[0] = 0;
                }
                basis.insert(least, (weight + 1, q, table));
            }
        }
    }
    basis.into_iter().min_by_key(|entry| entry.0).expect("Q has more coefficients than constraints").1
}

/// Every b of `length` coefficients with Q(x, b(x)) = 0, a coefficient at a time, and perhaps some others.
fn y_roots(field: &Gf, q: Bivariate, length: usize) -> Vec<Vec<u32>> {
    let mut open = vec![(q, Vec::new())];
    let mut complete = Vec::new();
    while let Some((mut q, prefix)) = open.pop() {
        if prefix.len() == length {
            complete.push(prefix);
            continue;
        }
        let common = q
            .iter()
            .filter_map(|row| row.iter().position(|&coefficient| coefficient != 0))
            .min()
            .unwrap_or(0);
        q.iter_mut().for_each(|row| drop(row.drain(..common.min(row.len()))));
        let mut at_zero: Vec<u32> = q.iter().map(|row| row.first().copied().unwrap_or(0)).collect();
        poly::trim(&mut at_zero);
        for root in roots::roots(field, &at_zero) {
            // Substitute x y + root for y.
            let mut next = q.clone();
            for done in 0..next.len() {
                for j in (done + 1..next.len()).rev() {
                    let (low, high) = next.split_at_mut(j);
                    poly::add_shifted(field, &mut low[j - 1], root, 0, &high[0]);
                }
            }
            for (j, row) in next.iter_mut().enumerate().filter(|row| !row.1.is_empty()) {
                drop(row.splice(..0, vec![0; j]));
            }
            open.push((next, [&prefix[..], &[root]].concat()));
        }
    }
    complete
}
