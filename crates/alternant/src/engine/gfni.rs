//! Byte codes with up to 64 checks, decoded in registers.

use alternant_kernels::gfni::{Decoder, GROUP, MAX_CHECKS, Proposal};

use super::{Engine, narrowed};
use crate::decode::{Job, Pattern, Refusal, Solver, Trace};
use crate::plan::Plan;
use crate::prelude::*;
use crate::symbol::Symbols;

pub(super) fn engine(plan: &Plan) -> Option<Engine> {
    let embedding = plan.embedding().filter(|_| plan.checks <= MAX_CHECKS)?;
    let points = narrowed(&plan.points);
    let multipliers = narrowed(&plan.multipliers);
    let decoder =
        Arc::new(Decoder::new(&embedding, &plan.alphabet.byte_maps()[0], &points, &multipliers, plan.checks));
    Some(Box::new(move || {
        Box::new(Registers { decoder: decoder.clone(), proposals: [Proposal::default(); GROUP], current: 0 })
    }))
}

struct Registers {
    decoder: Arc<Decoder>,
    proposals: [Proposal; GROUP],
    /// The proposal that was last handed out.
    current: usize,
}

impl Solver for Registers {
    fn look_ahead(&mut self, plan: &Plan, words: &[u8], length: usize) -> usize {
        self.decoder.propose_group(plan.first(length), words, length, &mut self.proposals)
    }

    fn propose(&mut self, job: &Job<'_>, pattern: &mut Pattern, _: &mut Trace<'_>) -> Result<(), Refusal> {
        if let Some(index) = job.ahead {
            self.current = index;
        } else if let Symbols::U8(word) = job.word {
            self.decoder.propose(job.first, word, job.erased, &mut self.proposals[self.current]);
        } else {
            let word = &mut [0; 256][..job.word.len()];
            job.word.read(0, 1, word);
            self.decoder.propose(job.first, word, job.erased, &mut self.proposals[self.current]);
        }
        pattern.fill(|positions, values| self.decoder.write(&self.proposals[self.current], positions, values))
    }

    fn reproduces(&mut self, job: &Job<'_>, positions: &[usize], values: &[u32]) -> bool {
        self.decoder.reproduces(&self.proposals[self.current], job.first, positions, values)
    }
}
