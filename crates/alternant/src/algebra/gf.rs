//! Arithmetic in GF(p^m), on integers whose base-p digits are polynomial-basis coefficients.
//!
//! Up to 2^16 elements, products go through logarithms, and sums in an extension of odd
//! characteristic through Zech logarithms. Larger fields compute directly. Every argument must be an
//! element; the public `Field` checks that.

use super::Arithmetic;
use super::integers::prime_factors;
use crate::prelude::*;

/// The largest order that gets tables.
const TABLES: u64 = 1 << 16;
/// 3^20 is the last power of an odd prime below 2^32.
const DIGITS: usize = 20;

#[derive(Clone, Debug)]
pub(crate) struct Gf {
    pub characteristic: u32,
    pub degree: u32,
    pub order: u64,
    /// Monic, as an integer; x for a prime field.
    pub modulus: u64,
    /// The element written `a`.
    pub generator: u32,
    /// The base of the tables: `generator`, if that is primitive.
    pub primitive: u32,
    /// The logarithm of zero points into the zeros at the end of `exp`.
    log: Vec<u32>,
    exp: Vec<u16>,
    /// log(1 + primitive^i), twice over, and then zeros for a sum with zero.
    zech: Vec<u32>,
}

impl Gf {
    /// Polynomials modulo `modulus`, which need not be irreducible yet, without tables.
    pub fn ring(characteristic: u32, degree: u32, modulus: u64) -> Self {
        let order = u64::from(characteristic).pow(degree);
        let (log, exp, zech) = Default::default();
        Self { characteristic, degree, order, modulus, generator: 1, primitive: 1, log, exp, zech }
    }

    pub fn with_tables(mut self) -> Self {
        if self.order > TABLES {
            return self;
        }
        let cycle = self.order as usize - 1;
        let mut log = vec![2 * cycle as u32; cycle + 1];
        let mut exp = vec![0; 4 * cycle + 1];
        for (exponent, power) in self.powers(self.primitive).take(cycle).enumerate() {
            log[power as usize] = exponent as u32;
            (exp[exponent], exp[exponent + cycle]) = (power as u16, power as u16);
        }
        if self.characteristic > 2 && self.degree > 1 {
            let mut zech: Vec<u32> =
                exp[..2 * cycle].iter().map(|&power| log[self.add(power.into(), 1) as usize]).collect();
            zech.resize(3 * cycle + 1, 0);
            self.zech = zech;
        }
        Self { log, exp, ..self }
    }

    #[inline]
    pub fn is_binary(&self) -> bool {
        self.characteristic == 2
    }

    #[inline]
    pub fn has_tables(&self) -> bool {
        !self.log.is_empty()
    }

    /// The logarithm to the base `primitive`, where there are tables.
    pub fn log(&self, a: u32) -> Option<u32> {
        self.log.get(a as usize).copied().filter(|_| a != 0)
    }

    /// The logarithm to the base `generator`, where that is the base of the tables.
    pub fn generator_log(&self, a: u32) -> Option<u32> {
        self.log(a).filter(|_| self.generator == self.primitive)
    }

    #[inline]
    pub fn add(&self, a: u32, b: u32) -> u32 {
        if self.is_binary() { a ^ b } else { self.add_odd(a, b) }
    }

    fn add_odd(&self, a: u32, b: u32) -> u32 {
        let p = self.characteristic;
        if self.degree == 1 {
            if a >= p - b { a - (p - b) } else { a + b }
        } else if a == 0 || b == 0 {
            a | b
        } else if self.zech.is_empty() {
            let a = self.digits(a);
            let b = self.digits(b);
            self.join(&core::array::from_fn::<_, DIGITS, _>(|i| a[i] + b[i]))
        } else {
            self.add_power(a, self.log[b as usize] as usize)
        }
    }

    /// a + primitive^`exponent`, for an exponent below the group's order, by Zech's logarithms.
    #[inline]
    fn add_power(&self, a: u32, exponent: usize) -> u32 {
        let cycle = self.log.len() - 1;
        let step = self.zech[self.log[a as usize] as usize + cycle - exponent];
        self.exp[exponent + step as usize].into()
    }

    #[inline]
    pub fn neg(&self, a: u32) -> u32 {
        match self.characteristic {
            2 => a,
            p if self.degree == 1 && a != 0 => p - a,
            p => self.mul(a, p - 1),
        }
    }

    #[inline]
    pub fn sub(&self, a: u32, b: u32) -> u32 {
        if self.is_binary() { a ^ b } else { self.add_odd(a, self.neg(b)) }
    }

    #[inline]
    pub fn mul(&self, a: u32, b: u32) -> u32 {
        if self.has_tables() {
            self.exp[(self.log[a as usize] + self.log[b as usize]) as usize].into()
        } else {
            self.mul_directly(a, b)
        }
    }

    fn mul_directly(&self, a: u32, b: u32) -> u32 {
        let p = u64::from(self.characteristic);
        let m = self.degree as usize;
        if m == 1 {
            return (u64::from(a) * u64::from(b) % p) as u32;
        }
        if p == 2 {
            let step = |sum: u64, bit: u32| {
                (sum << 1) ^ ((sum >> (m - 1)) * self.modulus) ^ u64::from((b >> bit & 1) * a)
            };
            return (0..32 - b.leading_zeros()).rev().fold(0, step) as u32;
        }
        let a = self.digits(a);
        let b = self.digits(b);
        let lower = self.digits((self.modulus - self.order) as u32);
        let mut product = [0; 2 * DIGITS];
        for i in (0..m).filter(|&i| b[i] != 0) {
            product[i..i + m].iter_mut().zip(a).for_each(|(sum, digit)| *sum += b[i] * digit);
        }
        for top in (m..2 * m - 1).rev() {
            let factor = p - product[top] % p;
            product[top - m..top].iter_mut().zip(lower).for_each(|(sum, digit)| *sum += factor * digit);
        }
        self.join(&product)
    }

    fn digits(&self, mut a: u32) -> [u64; DIGITS] {
        let mut digits = [0; DIGITS];
        for digit in &mut digits[..self.degree as usize] {
            *digit = (a % self.characteristic).into();
            a /= self.characteristic;
        }
        digits
    }

    fn join(&self, digits: &[u64]) -> u32 {
        let p = u64::from(self.characteristic);
        digits[..self.degree as usize].iter().rev().fold(0, |sum, digit| sum * p + digit % p) as u32
    }

    /// The inverse; zero for zero.
    #[inline]
    pub fn inv(&self, a: u32) -> u32 {
        match a {
            0 => 0,
            _ if self.has_tables() => self.exp[self.log.len() - 1 - self.log[a as usize] as usize].into(),
            _ => self.pow(a, self.order - 2),
        }
    }

    #[inline]
    pub fn div(&self, a: u32, b: u32) -> u32 {
        self.mul(a, self.inv(b))
    }

    /// a / b², with no lookup that waits on more than one other. Zero if `b` is zero.
    #[inline(always)]
    pub fn div_by_square(&self, a: u32, b: u32) -> u32 {
        let (Some(above), Some(below)) = (self.log(a), self.log(b)) else {
            return self.div(a, self.mul(b, b));
        };
        let cycle = self.order as u32 - 1;
        let twice = (2 * below).min((2 * below).wrapping_sub(cycle));
        self.exp[(above + cycle - twice) as usize].into()
    }

    /// With 0^0 = 1.
    pub fn pow(&self, a: u32, exponent: u64) -> u32 {
        if let Some(log) = self.log(a) {
            let cycle = self.order - 1;
            return self.exp[(u64::from(log) * (exponent % cycle) % cycle) as usize].into();
        }
        (0..64 - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, a) } else { square }
        })
    }

    /// 1, a, a^2 and so on, without end.
    pub fn powers(&self, a: u32) -> impl Iterator<Item = u32> + '_ {
        core::iter::successors(Some(1), move |&power| Some(self.mul(power, a)))
    }

    /// The integer `n` as an element.
    pub fn integer(&self, n: usize) -> u32 {
        (n as u64 % u64::from(self.characteristic)) as u32
    }

    /// The least positive power of a nonzero element that is 1.
    pub fn order_of(&self, a: u32) -> u64 {
        prime_factors(self.order - 1).into_iter().fold(self.order - 1, |mut order, prime| {
            while order % prime == 0 && self.pow(a, order / prime) == 1 {
                order /= prime;
            }
            order
        })
    }

    /// Adds `constant` times `source` to `target`, as far as the shorter goes.
    pub fn add_scaled(&self, target: &mut [u32], constant: u32, source: &[u32]) {
        let pairs = target.iter_mut().zip(source);
        match constant {
            0 => {}
            1 if self.is_binary() => pairs.for_each(|(target, source)| *target ^= source),
            _ if self.is_binary() && self.has_tables() => {
                let exp = &self.exp[self.log[constant as usize] as usize..];
                for (target, &source) in pairs {
                    *target ^= u32::from(exp[self.log[source as usize] as usize]);
                }
            }
            _ if self.degree == 1 && self.has_tables() => {
                let exp = &self.exp[self.log[constant as usize] as usize..];
                let p = self.characteristic;
                for (target, &source) in pairs {
                    let sum = *target + u32::from(exp[self.log[source as usize] as usize]);
                    *target = sum.min(sum.wrapping_sub(p));
                }
            }
            _ => pairs.for_each(|(target, &source)| *target = self.add(*target, self.mul(constant, source))),
        }
    }

    pub fn scale(&self, values: &mut [u32], constant: u32) {
        Arithmetic::scale(self, values, constant);
    }

    /// Adds `constant` times each term's element to `target`, at that term's index.
    pub fn add_scattered(&self, target: &mut [u32], constant: u32, terms: &[(u32, u32)]) {
        if let Some(log) = self.log(constant).filter(|_| self.is_binary()) {
            let exp = &self.exp[log as usize..];
            for &(index, element) in terms {
                target[index as usize] ^= u32::from(exp[self.log[element as usize] as usize]);
            }
            return;
        }
        for &(index, element) in terms {
            target[index as usize] = self.add(target[index as usize], self.mul(constant, element));
        }
    }

    /// Adds `first`, `first ratio`, `first ratio^2` and so on to `target`.
    #[inline]
    pub fn add_geometric(&self, target: &mut [u32], mut first: u32, ratio: u32) {
        if first == 0 {
            return;
        }
        if let (Some(mut log), Some(step)) = (self.log(first), self.log(ratio)) {
            let cycle = self.order as u32 - 1;
            let mut next_log = || {
                let later = log + step;
                core::mem::replace(&mut log, later.min(later.wrapping_sub(cycle))) as usize
            };
            if self.is_binary() {
                return target.iter_mut().for_each(|target| *target ^= u32::from(self.exp[next_log()]));
            }
            if !self.zech.is_empty() {
                return target.iter_mut().for_each(|target| *target = self.add_power(*target, next_log()));
            }
        }
        for target in target {
            *target = self.add(*target, first);
            first = self.mul(first, ratio);
        }
    }

    pub fn dot<'a>(&self, a: &[u32], b: impl IntoIterator<Item = &'a u32>) -> u32 {
        Arithmetic::dot(self, a, b)
    }

    /// The product of x - root over the roots.
    pub fn product_at(&self, x: u32, roots: impl IntoIterator<Item = u32>) -> u32 {
        Arithmetic::product_at(self, x, roots)
    }

    /// Roughly how many table products one product here costs.
    pub fn cost(&self) -> u64 {
        match self.degree {
            _ if self.has_tables() && self.is_binary() => 1,
            _ if self.has_tables() => 4,
            1 => 6,
            m if self.is_binary() => 2 * u64::from(m),
            m => 50 * u64::from(m),
        }
    }
}
