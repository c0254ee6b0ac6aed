//! The roots of a locator among a word's points, in a binary field: in closed form, by the sieve, or by
//! its value at every point.

use core::ops::Range;

use alternant_kernels::{Aligned, SieveScratch, VectorField};

use crate::algebra::{Gf, quartic};
use crate::plan::Plan;
use crate::plan::roots::RootTables;
use crate::plan::tables::{Unit, line};
use crate::prelude::*;
use crate::syndromes::Received;

/// The points after which it pays to divide out the roots so far, and sift on at a lower degree.
const STRETCH: usize = 6144;

pub(super) struct RootFinder<E: Unit> {
    field: Arc<VectorField<E>>,
    tables: Arc<RootTables<E>>,
    sifter: Option<Sifter>,
    values: Aligned<E>,
}

struct Sifter {
    field: Arc<VectorField<u16>>,
    scratch: SieveScratch,
    /// What is left of the locator.
    rest: Vec<u16>,
}

/// The positions found so far, counted from the start of the word.
struct Found<'a> {
    window: Range<usize>,
    positions: &'a mut [usize],
    count: usize,
}

impl Found<'_> {
    /// Takes a position of the unshortened code, if the word has it.
    #[inline(always)]
    fn push(&mut self, position: Option<usize>) {
        if let Some(position) = position.filter(|position| self.window.contains(position)) {
            self.positions[self.count] = position - self.window.start;
            self.count += 1;
        }
    }
}

impl<E: Unit> RootFinder<E> {
    pub fn new(plan: &Plan) -> Self {
        let tables = plan.root_tables::<E>();
        let sifter = tables.sieve.as_ref().map(|sieve| Sifter {
            field: plan.vectors(),
            scratch: sieve.scratch(plan.gf().order as usize),
            rest: Vec::with_capacity(sieve.degree() + 1),
        });
        Self { field: plan.vectors(), tables, sifter, values: line(plan.length()) }
    }

    /// Writes the word's positions whose points are roots, ascending, and counts them. The coefficients come
    /// from the highest down, which is 1. No polynomial has more roots than its degree.
    #[inline]
    pub fn find(&mut self, received: &Received<'_>, locator: &[E], positions: &mut [usize]) -> usize {
        let Self { field, tables, sifter, values } = self;
        let window = received.first..received.first + received.symbols.len();
        let mut found = Found { window, positions, count: 0 };
        let degree = locator.len() - 1;
        let is_sifted = tables.sieve.as_ref().is_some_and(|sieve| degree <= sieve.degree());
        if degree <= tables.solved {
            solve(received.plan.gf(), tables, locator, &mut found);
        } else if let Some(sifter) = sifter.as_mut().filter(|_| is_sifted) {
            sifter.rest.clear();
            sifter.rest.extend(locator.iter().map(|&term| term.into() as u16));
            match tables.sifts_points {
                true => sifter.sift_points(received.plan, tables, &mut found),
                false => sifter.sift_field(tables, &mut found),
            }
        } else {
            tables.powers.combine(field, locator.iter().rev().copied().enumerate(), values);
            field.zeros(values, |position| found.push(Some(position)));
        }
        found.count
    }
}

#[inline]
fn solve<E: Unit, T: Unit>(field: &Gf, tables: &RootTables<E>, locator: &[T], found: &mut Found<'_>) {
    let lower: [u32; quartic::MAX_DEGREE] =
        core::array::from_fn(|i| locator.get(i + 1).map_or(0, |&term| term.into()));
    let first = found.count;
    tables.solver.for_each_root(field, &lower[..locator.len() - 1], |root| found.push(tables.position(root)));
    // So few are sorted quickest with no branch on their order.
    let positions = &mut found.positions[first..found.count];
    for end in 1..positions.len() {
        for i in (0..end).rev() {
            let [a, b] = [positions[i], positions[i + 1]];
            [positions[i], positions[i + 1]] = [a.min(b), a.max(b)];
        }
    }
}

impl Sifter {
    fn sift_points<E: Unit>(&mut self, plan: &Plan, tables: &RootTables<E>, found: &mut Found<'_>) {
        let Self { field, scratch, rest } = self;
        let Some(sieve) = &tables.sieve else { return };
        let window = found.window.clone();
        let size = window.len().div_ceil((window.len() / STRETCH).max(1));
        for start in window.clone().step_by(size) {
            if rest.len() - 1 <= tables.solved {
                return solve(plan.gf(), tables, rest, found);
            }
            let end = window.end.min(start + size);
            let first = found.count;
            for index in
                first..first + sieve.sift(field, rest, start..end, scratch, &mut found.positions[first..])
            {
                let position = found.positions[index];
                if end < window.end {
                    field.divide_by_root(rest, plan.points[position] as u16);
                    rest.pop();
                }
                found.push(Some(position));
            }
        }
    }

    fn sift_field<E: Unit>(&mut self, tables: &RootTables<E>, found: &mut Found<'_>) {
        let Self { field, scratch, rest } = self;
        let Some(sieve) = &tables.sieve else { return };
        for index in 0..sieve.sift(field, rest, 0..tables.positions.len() - 1, scratch, found.positions) {
            found.push(tables.position(field.power(found.positions[index]).into()));
        }
        found.push(tables.position(0).filter(|_| rest.last() == Some(&0)));
        found.positions[..found.count].sort_unstable();
    }
}
