//! Waves over fields of 512 to 65,536 elements. A row is two vectors: the low bytes, and the high ones.
//!
//! Codewords come and go as strings of little-endian elements, end to end, and are transposed here.

mod checker;
mod key_equations;

use alloc::vec::Vec;

use bytemuck::{cast_slice, cast_slice_mut};
pub use checker::{Checker, CheckerScratch};
pub use key_equations::KeyEquations;

use super::{Strings, add_scattered, gather};
use crate::simd::{Simd, Vectors};
use crate::{Aligned, Backend};

type Row<S> = [<S as Vectors>::Vector; 2];

#[inline(always)]
fn add<S: Simd>(simd: S, a: Row<S>, b: Row<S>) -> Row<S> {
    [simd.xor(a[0], b[0]), simd.xor(a[1], b[1])]
}

/// Some rows, and the way between them and strings of as many elements.
struct Rows {
    backend: Backend,
    bytes: Aligned<u8>,
    /// Byte j of a string goes to vector j.
    order: Vec<u16>,
}

impl Rows {
    fn new(backend: Backend, count: usize) -> Self {
        let vectors = u16::try_from(2 * count).expect("the rows are few");
        Self { backend, bytes: Aligned::new(2 * count * backend.lanes()), order: (0..vectors).collect() }
    }

    #[inline(always)]
    fn on<S: Simd>(&mut self) -> &mut [Row<S>] {
        cast_slice_mut(&mut self.bytes)
    }

    /// Puts each of `count` strings in a lane. The other lanes repeat the last, or stay as they were.
    fn read(&mut self, strings: &[u16], count: usize) {
        let strings = Strings { bytes: cast_slice(strings), stride: self.order.len(), count };
        gather(self.backend, strings, &[], &self.order, &mut self.bytes);
    }

    /// Writes the first `count` lanes to strings.
    fn write(&self, strings: &mut [u16], count: usize) {
        let stride = self.order.len();
        let bytes = cast_slice_mut(strings);
        bytes[..count * stride].fill(0);
        add_scattered(self.backend, bytes, stride, u64::MAX >> (64 - count), &self.order, &self.bytes);
    }
}
