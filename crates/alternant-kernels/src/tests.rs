//! Each kernel against bit-by-bit arithmetic, on every backend, at lengths around the vector widths.

use alloc::vec;
use alloc::vec::Vec;
use core::iter::successors;

use crate::*;

const LENGTHS: [usize; 14] = [1, 2, 15, 16, 17, 31, 32, 33, 63, 64, 65, 129, 256, 300];

pub(crate) fn mul(modulus: u32, a: u32, b: u32) -> u32 {
    let bits = modulus.ilog2();
    (0..bits).rev().fold(0, |sum, bit| (sum << 1) ^ ((sum >> (bits - 1)) * modulus) ^ ((b >> bit & 1) * a))
}

fn fields<E: Element>(modulus: u32) -> impl Iterator<Item = VectorField<E>> {
    Backend::every().map(move |backend| {
        VectorField::new(backend, modulus, successors(Some(1), |&x| Some(mul(modulus, x, 2))))
    })
}

pub(crate) fn noise<E: Element>(seed: usize, bits: u32, count: usize) -> Vec<E> {
    let states =
        successors(Some(seed as u64), |x| Some(x.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1)));
    states.skip(2).take(count).map(|state| E::truncate((state >> (64 - bits)) as u32)).collect()
}

fn value(modulus: u32, polynomial: impl Iterator<Item = u32>, x: u32) -> u32 {
    polynomial.fold(0, |sum, coefficient| mul(modulus, sum, x) ^ coefficient)
}

fn check_products<E: Element>(modulus: u32) {
    let bits = modulus.ilog2();
    for (field, length) in fields::<E>(modulus).flat_map(|field| {
        let field = alloc::rc::Rc::new(field);
        LENGTHS.map(|length| (field.clone(), length))
    }) {
        let rows: Vec<Vec<E>> = (0..5).map(|row| noise(row, bits, length)).collect();
        let factors: Vec<E> = noise(length, bits, 5);
        let column =
            |i: usize| (0..5).fold(0, |sum, j| sum ^ mul(modulus, rows[j][i].into(), factors[j].into()));
        let expected: Vec<E> = (0..length).map(|i| E::truncate(column(i))).collect();

        let mut sum = vec![E::default(); length.next_multiple_of(64)];
        rows.iter().zip(&factors).for_each(|(row, &factor)| field.add_scaled(&mut sum, factor, row));
        assert_eq!(sum[..length], expected, "{:?}", field.backend);

        let mut zeros = Vec::new();
        field.zeros(&sum, |index| zeros.push(index));
        assert_eq!(zeros, (0..sum.len()).filter(|&i| sum[i] == E::default()).collect::<Vec<_>>());

        let matrix = Matrix::new(&field, 5, length, |index, row| row.copy_from_slice(&rows[index]));
        matrix.add_rows(&field, &[1, 4], &mut sum);
        assert!((0..length).all(|i| sum[i] == rows[1][i] ^ rows[4][i]));
        matrix.combine(&field, factors.iter().copied().enumerate(), &mut sum);
        assert_eq!(sum[..length], expected, "{:?}", field.backend);
        matrix.multiply(&field, 0, &factors, &mut sum);
        assert_eq!(sum[..length], expected);
    }
}

#[test]
fn sums_of_scaled_rows_match() {
    [0xb, 0x43, 0x11d].into_iter().for_each(check_products::<u8>);
    [0x11d, 0x409, 0x201b, 0x1002d].into_iter().for_each(check_products::<u16>);
}

fn check_key_equation<E: Element>(modulus: u32) {
    for field in fields::<E>(modulus) {
        for (checks, erased) in [(2, 0), (31, 5), (32, 0), (32, 32), (64, 1), (65, 33), (130, 0)] {
            let points: Vec<E> =
                (0..erased + (checks - erased) / 2).map(|i| E::truncate(i as u32)).rev().collect();
            let mut terms: Vec<u32> = (1..=points.len() as u32).collect();
            let mut syndromes = Vec::new();
            for _ in 0..checks {
                syndromes.push(E::truncate(terms.iter().fold(0, |sum, term| sum ^ term)));
                terms.iter_mut().zip(&points).for_each(|(term, &a)| *term = mul(modulus, *term, a.into()));
            }
            let mut solver = KeyEquation::new(checks, Shortcuts::default());
            let (locator, _) = solver.solve(&field, &syndromes, &points[..erased]).unwrap();
            assert_eq!(locator.len(), points.len() + 1);
            assert!(points.iter().all(|&a| value(modulus, locator.iter().map(|&c| c.into()), a.into()) == 0));
        }
    }
}

#[test]
fn the_locator_vanishes_at_the_errors_and_erasures() {
    check_key_equation::<u8>(0x11d);
    check_key_equation::<u16>(0x1053);
}

#[test]
fn polynomials_are_evaluated_at_any_number_of_points() {
    for modulus in [0x211_u32, 0x409, 0x1002d] {
        let polynomials: [Vec<u16>; 3] = [1, 2, 3].map(|seed| noise(seed, modulus.ilog2(), 13));
        let terms = (0..13).map(|index| polynomials.each_ref().map(|polynomial| polynomial[index]));
        for field in fields::<u16>(modulus) {
            for count in [1, 2, 3, 8, 9, 16, 17, 40] {
                let mut points: Vec<u16> = noise(count, modulus.ilog2(), count);
                points[count / 2] = 0;
                let mut values = vec![[0; 3]; count];
                field.evaluate(terms.clone(), &points, &mut values);
                for (&point, &found) in points.iter().zip(&values) {
                    let at_point =
                        |terms: &Vec<u16>| value(modulus, terms.iter().map(|&c| c.into()), point.into());
                    let expected = polynomials.each_ref().map(at_point);
                    assert_eq!(found.map(u32::from), expected, "{modulus:#x} {count} {:?}", field.backend);
                }
            }
        }
    }
}

#[test]
fn products_are_added_element_by_element() {
    for modulus in [0x409_u32, 0x1002d] {
        for field in fields::<u16>(modulus) {
            for length in [0, 32, 96, 128, 160, 480] {
                let [mut sums, a, b] = [1, 2, 3].map(|seed| noise::<u16>(seed, modulus.ilog2(), length));
                let sum = |i: usize| sums[i] ^ mul(modulus, a[i].into(), b[i].into()) as u16;
                let expected: Vec<u16> = (0..length).map(sum).collect();
                field.add_products(&mut sums, &a, &b);
                assert_eq!(sums, expected, "{modulus:#x} {length} {:?}", field.backend);
            }
        }
    }
}

#[test]
fn the_transform_evaluates_and_interpolates() {
    for modulus in [0x409_u32, 0x1053, 0x1002d] {
        let size = 1 << modulus.ilog2();
        for field in fields::<u16>(modulus) {
            let transform = Transform::new(&field);
            let points = transform.points();
            for count in [33, size] {
                let polynomial: Vec<u16> = noise(count, modulus.ilog2(), count);
                let (mut values, mut back) = (vec![0; size], vec![0; size]);
                transform.evaluate(&field, &polynomial, &mut values, &mut back);
                for i in (0..size).step_by(size / 8 + 3) {
                    let expected =
                        value(modulus, polynomial.iter().rev().map(|&c| c.into()), points[i].into());
                    assert_eq!(u32::from(values[i]), expected, "{modulus:#x} {:?}", field.backend);
                }
                let mut top = vec![0; size];
                transform.interpolate(&field, &mut values.clone(), &mut top, 64);
                transform.interpolate(&field, &mut values, &mut back, size);
                assert_eq!(top[size - 64..], back[size - 64..]);
                assert!(back[..count] == polynomial && back[count..].iter().all(|&c| c == 0));
            }
        }
    }
}

#[test]
fn remainders_match_long_division() {
    for (degree, length) in [(1, 3), (52, 512), (64, 64), (65, 63), (104, 1), (560, 1100), (192, 0)] {
        let terms: Vec<bool> = noise::<u8>(degree, 1, degree).into_iter().map(|bit| bit == 1).collect();
        let message: Vec<u8> = noise(length, 8, length);
        let mut register = vec![false; degree];
        for bit in message.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1)) {
            let feedback = register.remove(0) ^ bit;
            register.push(false);
            register.iter_mut().zip(&terms).for_each(|(cell, &term)| *cell ^= feedback & term);
        }
        let mut expected = vec![0_u8; degree.div_ceil(8)];
        register.iter().enumerate().for_each(|(i, &bit)| expected[i / 8] |= u8::from(bit) << (7 - i % 8));
        for (backend, reversed) in Backend::every().flat_map(|backend| [(backend, false), (backend, true)]) {
            let order = |bytes: &[u8]| -> Vec<u8> {
                bytes.iter().map(|&b| if reversed { b.reverse_bits() } else { b }).collect()
            };
            let mut remainder = vec![0xaa; expected.len()];
            Divisor::new(backend, &terms, 1100, reversed).divide(&order(&message), &mut remainder);
            assert_eq!(remainder, order(&expected), "{degree} {backend:?}");
        }
    }
}

#[test]
fn mixing_matches_byte_by_byte() {
    let map =
        |target: usize, source: usize| ByteMap::new(noise(31 * target + source, 8, 8).try_into().unwrap());
    for (targets, sources, length) in
        [(1, 1, 1), (4, 10, 127), (7, 9, 700), (15, 17, 129), (3, 40, 4200), (0, 2, 5)]
    {
        let data: Vec<Vec<u8>> = (0..sources).map(|source| noise(source, 8, length)).collect();
        let mut expected = vec![vec![0; length]; targets];
        for (target, sums) in expected.iter_mut().enumerate() {
            for (source, bytes) in data.iter().enumerate() {
                let map = map(target, source);
                sums.iter_mut().zip(bytes).for_each(|(sum, &byte)| *sum ^= map.image(byte));
            }
        }
        for backend in Backend::every() {
            let mixer = Mixer::new(backend, targets, sources, map);
            let inputs: Vec<&[u8]> = data.iter().map(Vec::as_slice).collect();
            let mut sums = vec![vec![7; length]; targets];
            mixer.run(&inputs, &mut sums.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
            assert_eq!(sums, expected, "{backend:?}");
        }
    }
}

#[test]
fn the_sieve_finds_exactly_the_roots_in_its_window() {
    // The ratios x³ and x⁴⁵ are not primitive in these fields, and give many short cycles.
    let cases =
        [(0x211_u32, 1, 511), (0x409, 3, 341), (0x1053, 45, 91), (0x201b, 1, 4200), (0x1002d, 1, 3000)];
    for (modulus, exponent, count) in cases {
        let ratio = (0..exponent).fold(1, |power, _| mul(modulus, power, 2));
        let points: Vec<u32> = successors(Some(77), |&x| Some(mul(modulus, x, ratio))).take(count).collect();
        for field in fields::<u16>(modulus) {
            // The first sifts by every trace, and the second asks the survivors.
            let sieves = [33, 32].map(|most| Sieve::new(&field, most, 77, ratio as u16, count).unwrap());
            let degrees = [33, 32, 31, 16, 8, 7, 5, 2, 1];
            let pairs = sieves.iter().flat_map(|sieve| degrees.map(|degree| (sieve, degree)));
            for (sieve, degree) in pairs.filter(|&(sieve, degree)| degree <= sieve.degree()) {
                let mut scratch = sieve.scratch(count);
                let mut polynomial = vec![9];
                for index in noise::<u16>(degree, 16, degree) {
                    let root = points[usize::from(index) % count];
                    polynomial.push(0);
                    for i in (1..polynomial.len()).rev() {
                        polynomial[i] ^= mul(modulus, polynomial[i - 1], root);
                    }
                }
                let window = if degree % 2 == 0 { 0..count } else { degree..count - degree };
                let is_root = |&index: &usize| value(modulus, polynomial.iter().copied(), points[index]) == 0;
                let expected: Vec<usize> = window.clone().filter(is_root).collect();
                let terms: Vec<u16> = polynomial.iter().map(|&term| term as u16).collect();
                let mut roots = vec![0; degree];
                let found = sieve.sift(&field, &terms, window, &mut scratch, &mut roots);
                assert_eq!(roots[..found], expected, "{modulus:#x} {:?} {degree}", field.backend);
            }
        }
    }
}
