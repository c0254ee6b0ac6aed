//! The errors of a byte code with up to 64 checks, found in registers.

use alternant_kernels::gfni::MAX_CHECKS;

use super::{Locator, Pattern, Refusal};
use crate::plan::tables::Registers;
use crate::prelude::*;
use crate::symbol::Symbols;
use crate::syndromes::Received;
use crate::trace::Trace;

pub(super) struct InRegisters {
    tables: Arc<Registers>,
    syndromes: [u8; MAX_CHECKS],
}

impl InRegisters {
    pub fn new(tables: Arc<Registers>) -> Self {
        Self { tables, syndromes: [0; MAX_CHECKS] }
    }
}

impl Locator for InRegisters {
    fn locate(
        &mut self,
        received: &Received<'_>,
        syndromes: Symbols<'_>,
        pattern: &mut Pattern,
        _: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let window = received.first..received.first + received.symbols.len();
        let syndromes = syndromes.in_form(&mut self.syndromes);
        pattern.fill(|positions, values| {
            self.tables.locator.locate(window, syndromes, received.erased, positions, values)
        })
    }
}
