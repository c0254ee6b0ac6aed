//! The constants with which the additive FFT computes a [`Formula`].
//!
//! With the weights w_i, the sum of c_i w_i p(i) over the sources and the unknowns is zero for each p that has no
//! more terms than there are unknowns. The kernel folds the x_i w_i into values u_t on its home coset, which give
//! the same sums. Let Λ vanish on the unknowns, and take p = Λ / (x + j). Then
//!
//! y_j w_j Λ'(j) = the sum of u_t p(t),
//!
//! where p(j) = Λ'(j) and p is zero at the other unknowns. So the more of those are at home, the less is left to do.
//!
//! If p has one term more than a coset has points, the fold serves for p + W, where W is monic and vanishes at
//! home. The sum of x_i W(i) is then added, and W is constant on each coset.

use alternant_kernels::{ByteMap, Fold, FoldMaps, FoldShape};

use super::MAX_SHARDS;
use super::formula::Formula;
use crate::algebra::{Gf, nodes};
use crate::prelude::*;

pub(super) fn fold(formula: &Formula<'_>, shape: FoldShape) -> Fold {
    let field = formula.field();
    let roots: Vec<u32> = shape.unknowns().iter().map(|&point| point as u32).collect();
    let points: Vec<u32> = formula.targets.iter().chain(shape.spare()).map(|&point| point as u32).collect();
    let mut locator = [0; MAX_SHARDS];
    for (&point, value) in points.iter().zip(nodes::products(field, &roots, &points)) {
        locator[point as usize] = value;
    }
    let weights = if shape.is_weighted() { formula.weights() } else { vec![1; MAX_SHARDS] };
    let constants = Constants { formula, home: shape.home(), weights, locator, subspaces: subspaces(field) };
    Fold::new(formula.plan.backend, shape, &constants)
}

struct Constants<'a> {
    formula: &'a Formula<'a>,
    home: core::ops::Range<usize>,
    weights: Vec<u32>,
    /// Λ' at each target, and Λ at each spare point.
    locator: [u32; MAX_SHARDS],
    subspaces: [ByteMap; 8],
}

/// For each l, the polynomial W_l that vanishes on the points below 2^l and is 1 at 2^l. It is linear over GF(2).
fn subspaces(field: &Gf) -> [ByteMap; 8] {
    let mut images: [u32; 8] = core::array::from_fn(|bit| 1 << bit);
    core::array::from_fn(|level| {
        let scaled = images.map(|image| field.div(image, images[level]));
        // The next one is a multiple of W (W + 1).
        images = scaled.map(|image| field.mul(image, image ^ 1));
        ByteMap::new(scaled.map(|image| image as u8))
    })
}

impl FoldMaps for Constants<'_> {
    fn twiddle(&self, level: u32, point: usize) -> ByteMap {
        self.formula.maps[usize::from(self.subspaces[level as usize].image(point as u8))]
    }

    fn weight(&self, source: usize) -> ByteMap {
        self.formula.maps[self.weights[source] as usize]
    }

    fn share(&self, target: usize, point: usize) -> ByteMap {
        let field = self.formula.field();
        let distance = if point == target { 1 } else { (point ^ target) as u32 };
        let scale = field.mul(self.weights[target], self.locator[target]);
        self.formula.maps[field.div(self.locator[point], field.mul(scale, distance)) as usize]
    }

    fn total_weight(&self, start: usize) -> ByteMap {
        let home = self.home.clone().map(|point| point as u32);
        self.formula.maps[self.formula.field().product_at(start as u32, home) as usize]
    }

    fn total_share(&self, target: usize) -> ByteMap {
        let field = self.formula.field();
        self.formula.maps[field.inv(field.mul(self.weights[target], self.locator[target])) as usize]
    }
}
