//! What the papers' decoders ask of a field, so that each is written once.
//!
//! [`Gf`] serves every field, and asks at each operation which kind it is. The small fields of
//! [`bytes`](super::bytes) need not ask.

use super::Gf;

/// The operations of a field. Every argument must be an element.
pub(crate) trait Arithmetic {
    fn add(&self, a: u32, b: u32) -> u32;
    fn neg(&self, a: u32) -> u32;
    /// Where one factor serves many products, it is best given first.
    fn mul(&self, a: u32, b: u32) -> u32;
    /// Zero for zero.
    fn inv(&self, a: u32) -> u32;
    /// The element whose p-th power is `a`: in characteristic 2, the square root.
    fn characteristic_root(&self, a: u32) -> u32;
    /// The sum of `count` copies of `a`.
    fn times(&self, count: usize, a: u32) -> u32;

    #[inline]
    fn sub(&self, a: u32, b: u32) -> u32 {
        self.add(a, self.neg(b))
    }

    /// Zero if `b` is zero.
    #[inline]
    fn div(&self, a: u32, b: u32) -> u32 {
        self.mul(self.inv(b), a)
    }

    /// Adds `constant` times `source` to `target`, as far as the shorter goes.
    #[inline]
    fn add_scaled(&self, target: &mut [u32], constant: u32, source: &[u32]) {
        for (target, &source) in target.iter_mut().zip(source) {
            *target = self.add(*target, self.mul(constant, source));
        }
    }

    /// Adds `first`, `first ratio`, `first ratio^2` and so on to `target`.
    #[inline]
    fn add_geometric(&self, target: &mut [u32], first: u32, ratio: u32) {
        let mut term = first;
        for target in target {
            *target = self.add(*target, term);
            term = self.mul(ratio, term);
        }
    }

    #[inline]
    fn scale(&self, values: &mut [u32], constant: u32) {
        values.iter_mut().for_each(|value| *value = self.mul(constant, *value));
    }

    /// Multiplies each value by its own factor.
    #[inline]
    fn scale_each(&self, values: &mut [u32], factors: &[u32]) {
        values.iter_mut().zip(factors).for_each(|(value, &factor)| *value = self.mul(*value, factor));
    }

    #[inline]
    fn dot<'a>(&self, a: &[u32], b: impl IntoIterator<Item = &'a u32>) -> u32 {
        a.iter().zip(b).fold(0, |sum, (&a, &b)| self.add(sum, self.mul(a, b)))
    }

    /// The product of x - root over the roots.
    #[inline]
    fn product_at(&self, x: u32, roots: impl IntoIterator<Item = u32>) -> u32 {
        roots.into_iter().fold(1, |product, root| self.mul(product, self.sub(x, root)))
    }
}

impl Arithmetic for Gf {
    #[inline]
    fn add(&self, a: u32, b: u32) -> u32 {
        Gf::add(self, a, b)
    }

    #[inline]
    fn neg(&self, a: u32) -> u32 {
        Gf::neg(self, a)
    }

    #[inline]
    fn mul(&self, a: u32, b: u32) -> u32 {
        Gf::mul(self, a, b)
    }

    fn characteristic_root(&self, a: u32) -> u32 {
        self.pow(a, self.order / u64::from(self.characteristic))
    }

    #[inline]
    fn times(&self, count: usize, a: u32) -> u32 {
        Gf::mul(self, self.integer(count), a)
    }

    #[inline]
    fn sub(&self, a: u32, b: u32) -> u32 {
        Gf::sub(self, a, b)
    }

    #[inline]
    fn inv(&self, a: u32) -> u32 {
        Gf::inv(self, a)
    }

    #[inline]
    fn add_scaled(&self, target: &mut [u32], constant: u32, source: &[u32]) {
        Gf::add_scaled(self, target, constant, source);
    }

    #[inline]
    fn add_geometric(&self, target: &mut [u32], first: u32, ratio: u32) {
        Gf::add_geometric(self, target, first, ratio);
    }
}
