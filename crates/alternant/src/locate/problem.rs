//! What a decoder in plain arithmetic is given, and the steps that several of them share.
//!
//! With z_i = h_i (v_i - c_i), the syndromes are S_j = sum of z_i a_i^j. Γ and Λ are the monic
//! polynomials whose roots are the points of the erasures and of the errors; ν and σ are their reverses.

use crate::algebra::Gf;
use crate::plan::Plan;
use crate::prelude::*;
use crate::symbol::Symbols;
use crate::syndromes::{ExtraBit, Received};
use crate::trace::{Trace, Value};

/// One codeword, as field elements with zeros at the erasures; or only its syndromes, as it was received.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub plan: &'a Plan,
    pub field: &'a Gf,
    pub points: &'a [u32],
    pub multipliers: &'a [u32],
    pub word: &'a [u32],
    pub erased: &'a [usize],
    pub syndromes: &'a [u32],
    pub extra_bit: Option<ExtraBit<'a>>,
    /// The most errors that the gate will accept.
    pub max_errors: usize,
}

/// Room for a problem.
pub(crate) struct ProblemScratch {
    word: Vec<u32>,
    syndromes: Vec<u32>,
}

impl ProblemScratch {
    pub fn new(plan: &Plan) -> Self {
        Self { word: Vec::with_capacity(plan.length()), syndromes: vec![0; plan.checks] }
    }

    /// Takes what stands at the erasures out of the word and its syndromes.
    pub fn pose<'a>(
        &'a mut self,
        received: &Received<'a>,
        syndromes: Symbols<'_>,
        max_errors: usize,
    ) -> Problem<'a> {
        let Received { plan, symbols, first, erased, extra_bit, .. } = *received;
        self.word.resize(symbols.len(), 0);
        symbols.read(0, 1, &mut self.word);
        if !plan.alphabet.is_plain() {
            self.word.iter_mut().for_each(|symbol| *symbol = plan.alphabet.element(*symbol));
        }
        syndromes.read(0, 1, &mut self.syndromes);
        for &position in erased {
            let value = core::mem::take(&mut self.word[position]);
            plan.add_column(&mut self.syndromes, first + position, plan.gf().neg(value));
        }
        let removed = erased.iter().map(|&position| (position, symbols.get(position)));
        let extra_bit = extra_bit.map(|bit| bit.after(removed));
        Problem { word: &self.word, extra_bit, ..Problem::new(received, &self.syndromes, max_errors) }
    }

    /// For a decoder that reads only the syndromes. What stands at the erasures stays in them, since to
    /// such a decoder it is just a part of the differences there.
    #[inline]
    pub fn pose_syndromes<'a>(
        &'a mut self,
        received: &Received<'a>,
        syndromes: Symbols<'_>,
        max_errors: usize,
    ) -> Problem<'a> {
        syndromes.read(0, 1, &mut self.syndromes);
        Problem::new(received, &self.syndromes, max_errors)
    }
}

impl<'a> Problem<'a> {
    /// Without the word.
    #[inline]
    fn new(received: &Received<'a>, syndromes: &'a [u32], max_errors: usize) -> Self {
        let Received { plan, symbols, erased, extra_bit, .. } = *received;
        let (points, multipliers) = plan.window(symbols.len());
        let field = plan.gf();
        Self { plan, field, points, multipliers, word: &[], erased, syndromes, extra_bit, max_errors }
    }

    pub fn unerased(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.points.len()).filter(|position| self.erased.binary_search(position).is_err())
    }

    /// The errors that these differences amount to, the extra bit among them.
    pub fn weight(&self, differences: &[u32]) -> usize {
        let changed = differences.iter().filter(|&&value| value != 0).count();
        let filled = self.erased.iter().filter(|&&position| differences[position] != 0).count();
        let extra_bit = self.extra_bit.map(|bit| bit.after(differences.iter().copied().enumerate()));
        changed - filled + usize::from(extra_bit.is_some_and(ExtraBit::is_wrong))
    }

    pub fn erased_points(&self) -> impl Iterator<Item = u32> {
        self.erased.iter().map(|&position| self.points[position])
    }

    pub fn show_syndromes(&self, trace: &mut Trace<'_>) {
        trace.step(
            "syndromes",
            "Syndromes S_j = sum of v_i h_i a_i^j, with erased symbols as 0",
            &[("syndromes", Value::Elements(self.syndromes))],
        );
    }

    /// Tells the differences v - c, which come by position.
    pub fn show_errors(&self, errors: &[u32], trace: &mut Trace<'_>) {
        let positions: Vec<usize> = self.unerased().filter(|&position| errors[position] != 0).collect();
        let values: Vec<u32> = positions.iter().map(|&position| errors[position]).collect();
        let filled: Vec<u32> = self.erased.iter().map(|&position| self.field.neg(errors[position])).collect();
        let mut found = vec![
            ("error_positions", Value::Positions(&positions)),
            ("error_values", Value::Elements(&values)),
        ];
        if !filled.is_empty() {
            found.push(("erased_symbols", Value::Elements(&filled)));
        }
        trace.step("errors", "The errors, as received minus sent", &found);
    }
}
