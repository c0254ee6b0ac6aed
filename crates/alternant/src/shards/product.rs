//! The quickest of three ways to compute a [`Formula`]. They all write the same bytes.

use alternant_kernels::{Fold, FoldShape, Mixer};

use super::cosets::Cosets;
use super::folding::fold;
use super::formula::Formula;
use crate::prelude::*;

/// Up to this many targets, no way makes fewer products than the direct one.
const FEW_TARGETS: usize = 4;

pub(super) enum Product {
    /// A product for each source and target.
    Direct(Mixer),
    ByCosets(Cosets),
    Folded(Box<Fold>),
}

impl Product {
    pub fn new(formula: &Formula<'_>) -> Self {
        let Formula { plan, sources, targets, .. } = formula;
        if targets.len() <= FEW_TARGETS {
            return Self::direct(formula);
        }
        let direct = sources.len() * targets.len();
        // The stages also go through memory, so they must save half the products.
        let by_cosets = Some(Cosets::cost(formula)).filter(|cost| 2 * cost <= direct);
        let shape = FoldShape::new(sources, targets);
        if shape.cost(plan.backend) < by_cosets.unwrap_or(direct) {
            Self::Folded(Box::new(fold(formula, shape)))
        } else if by_cosets.is_some() {
            Self::ByCosets(Cosets::new(formula))
        } else {
            Self::direct(formula)
        }
    }

    fn direct(formula: &Formula<'_>) -> Self {
        let Formula { sources, targets, .. } = formula;
        let scales = formula.scales();
        let entry =
            |target: usize, source: usize| formula.coefficient(&scales, targets[target], sources[source]);
        Self::Direct(formula.mixer(targets.len(), sources.len(), entry))
    }

    /// Overwrites the targets. All buffers have one length.
    pub fn run(&self, sources: &[&[u8]], targets: &mut [&mut [u8]]) {
        match self {
            Self::Direct(mixer) => mixer.run(sources, targets),
            Self::ByCosets(cosets) => cosets.run(sources, targets),
            Self::Folded(fold) => fold.run(sources, targets),
        }
    }
}
