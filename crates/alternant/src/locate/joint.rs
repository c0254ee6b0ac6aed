//! The error positions that several codewords share, after Schmidt, Sidorenko and Bossert, "Collaborative decoding
//! of interleaved Reed-Solomon codes and concatenated code designs".
//!
//! Each codeword's syndromes, less its erasures, follow the recurrence whose roots are the points of the errors.
//! I sequences of length r fix a recurrence of length up to I r / (I + 1).

use core::ops::Range;

use crate::algebra::Gf;
use crate::plan::Plan;
use crate::prelude::*;
use crate::symbol::Symbols;
use crate::syndromes::Received;

/// The syndromes of each codeword, and what Berlekamp-Massey keeps for it.
#[derive(Default)]
pub(crate) struct Sequences(Vec<Sequence>);

struct Sequence {
    terms: Vec<u32>,
    /// The recurrence before it last grew on account of this sequence, and the step at which it did.
    saved: Vec<u32>,
    saved_length: usize,
    saved_discrepancy: u32,
    saved_step: usize,
}

impl Sequences {
    /// Adds a codeword, without its erasures and the `known` positions of the unshortened code.
    pub fn add(&mut self, received: &Received<'_>, syndromes: Symbols<'_>, known: &[usize]) {
        let Received { plan, first, erased, .. } = *received;
        let field = plan.gf();
        let mut terms = vec![0; plan.checks];
        syndromes.read(0, 1, &mut terms);
        let own = erased.iter().map(|position| first + position).filter(|position| !known.contains(position));
        // S_(j+1) - a S_j has no part from the point a.
        for point in own.chain(known.iter().copied()).map(|position| plan.points[position]) {
            for index in 1..terms.len() {
                terms[index - 1] = field.sub(terms[index], field.mul(point, terms[index - 1]));
            }
            terms.pop();
        }
        self.0.push(Sequence {
            terms,
            saved: Vec::new(),
            saved_length: 0,
            saved_discrepancy: 1,
            saved_step: 0,
        });
    }

    /// The positions within `window` whose points are the roots of the shortest recurrence, if it has all its roots there.
    pub fn locate(mut self, plan: &Plan, window: Range<usize>) -> Option<Vec<usize>> {
        let field = plan.gf();
        let recurrence = self.shortest_recurrence(field);
        let value_at = |point| recurrence.iter().fold(0, |sum, &term| field.add(field.mul(sum, point), term));
        let roots: Vec<usize> = window.filter(|&position| value_at(plan.points[position]) == 0).collect();
        (roots.len() + 1 == recurrence.len()).then_some(roots)
    }

    /// The fewest σ_0 = 1, σ_1 ... σ_L with Σ σ_j S_(i-j) = 0 in every sequence. The sequences end at the same step.
    fn shortest_recurrence(&mut self, field: &Gf) -> Vec<u32> {
        let steps = self.0.iter().map(|sequence| sequence.terms.len()).max().unwrap_or(0);
        self.0.iter_mut().for_each(|sequence| sequence.saved_step = steps - sequence.terms.len());
        let mut recurrence = vec![1];
        for step in 1..=steps {
            for sequence in &mut self.0 {
                let length = recurrence.len() - 1;
                let seen = &sequence.terms[..sequence.terms.len().saturating_sub(steps - step)];
                if seen.len() <= length {
                    continue;
                }
                let products = recurrence.iter().zip(seen.iter().rev()).map(|(&a, &b)| field.mul(a, b));
                let discrepancy = products.fold(0, |sum, product| field.add(sum, product));
                if discrepancy == 0 {
                    continue;
                }
                // σ -= (d / d') x^shift σ'
                let shift = step - sequence.saved_step;
                let factor = field.div(discrepancy, sequence.saved_discrepancy);
                let before = (shift + sequence.saved_length > length).then(|| recurrence.clone());
                recurrence.resize(length.max(shift + sequence.saved_length) + 1, 0);
                for (term, &saved) in recurrence[shift..].iter_mut().zip(&sequence.saved) {
                    *term = field.sub(*term, field.mul(factor, saved));
                }
                if let Some(before) = before {
                    sequence.saved = before;
                    sequence.saved_length = length;
                    sequence.saved_discrepancy = discrepancy;
                    sequence.saved_step = step;
                }
            }
        }
        recurrence
    }
}
