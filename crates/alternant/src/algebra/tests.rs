//! The closed forms against trying every element.

use super::*;
use crate::prelude::*;

#[test]
fn the_closed_forms_find_the_roots_of_every_polynomial_up_to_degree_four() {
    for order in [4_u32, 8, 16] {
        let field = Gf::new(order.into(), None, None).unwrap();
        let solver = quartic::Solver::new(&field);
        for degree in 1..=quartic::MAX_DEGREE as u32 {
            for number in 0..order.pow(degree) {
                let lower: Vec<u32> = (0..degree).map(|digit| number / order.pow(digit) % order).collect();
                let polynomial: Vec<u32> = lower.iter().rev().copied().chain([1]).collect();
                let roots: Vec<u32> =
                    (0..order).filter(|&x| poly::evaluate(&field, &polynomial, x) == 0).collect();
                let mut found = Vec::new();
                solver.for_each_root(&field, &lower, |root| found.push(root));
                found.sort_unstable();
                assert!(found.is_sorted_by(|a, b| a < b) && found.iter().all(|root| roots.contains(root)));
                assert!(found == roots || !poly::is_square_free(&field, &polynomial), "{polynomial:?}");
            }
        }
    }
}
