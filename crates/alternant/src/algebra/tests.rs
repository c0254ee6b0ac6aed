//! The quick ways against the plain ones.

use alternant_kernels::{Backend, VectorField};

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

fn compare_arithmetic(field: &Gf, quick: &impl Arithmetic) {
    let elements: Vec<u32> = (0..field.order as u32).collect();
    for &a in &elements {
        assert_eq!([quick.neg(a), quick.inv(a)], [field.neg(a), field.inv(a)]);
        assert_eq!(field.pow(quick.characteristic_root(a), field.characteristic.into()), a);
        for &b in &elements {
            assert_eq!([quick.add(a, b), quick.sub(a, b)], [field.add(a, b), field.sub(a, b)]);
            assert_eq!([quick.mul(a, b), quick.div(a, b)], [field.mul(a, b), field.div(a, b)]);
            assert_eq!(quick.times(b as usize, a), field.mul(field.integer(b as usize), a));
        }
        let source = &elements[a as usize..];
        let mut sums = [elements.clone(), elements.clone()];
        quick.add_scaled(&mut sums[0], a, source);
        field.add_scaled(&mut sums[1], a, source);
        assert_eq!(sums[0], sums[1]);
    }
}

#[test]
fn the_fields_in_bytes_agree_with_the_plain_ones_on_every_pair() {
    for order in [3, 9, 27, 243, 251] {
        let field = Gf::new(order, None, None).unwrap();
        compare_arithmetic(&field, &bytes::OddBytes::new(&field));
    }
    for (order, backend) in
        [2, 32, 256].into_iter().flat_map(|order| Backend::every().map(move |backend| (order, backend)))
    {
        let field = Gf::new(order, None, None).unwrap();
        let vectors = VectorField::new(backend, field.modulus.max(3) as u32, field.powers(field.primitive));
        compare_arithmetic(&field, &bytes::BinaryBytes::new(&field, Arc::new(vectors)));
    }
}

#[test]
fn a_fourier_transform_gives_the_values_and_the_power_sums() {
    let mut random = reference::Random::new(0);
    for (order, cycle, count) in [(257, 256, 256), (256, 255, 255), (729, 728, 500), (65_537, 128, 100)] {
        let field = Gf::new(order, None, None).unwrap();
        let beta = field.pow(field.primitive, (order - 1) / cycle);
        let points: Vec<u32> = field.powers(beta).take(count).map(|power| field.mul(power, 5)).collect();
        let fourier = fourier::Fourier::new(&field, &points, count).unwrap();
        let terms = random.symbols(order, count - 3);
        let mut quick = vec![0; count];
        let mut plain = vec![0; count];

        fourier.power_sums(&field, 3, terms.iter().copied(), &mut quick, &mut fourier.scratch());
        terms
            .iter()
            .zip(&points[3..])
            .for_each(|(&term, &point)| field.add_geometric(&mut plain, term, point));
        assert_eq!(quick, plain);

        fourier.evaluate(&field, &terms, &mut quick, &mut fourier.scratch());
        assert!(quick.into_iter().eq(points.iter().map(|&point| poly::evaluate(&field, &terms, point))));
    }
}
