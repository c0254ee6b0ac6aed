//! The search for a marker among the signs of symbols.

use alloc::vec;

use crate::Backend;

/// Signs of up to 64 symbols, with the last as bit 0 and a one for a positive symbol.
#[derive(Clone, Copy, Debug)]
pub struct Pattern {
    /// Those that should be positive.
    pub bits: u64,
    /// Those that count.
    pub mask: u64,
    /// How many may be wrong.
    pub errors: u32,
}

impl Pattern {
    /// Whether these signs fit it, or fit its complement.
    #[inline(always)]
    pub fn fits(self, signs: u64) -> bool {
        let wrong = ((signs ^ self.bits) & self.mask).count_ones();
        wrong.min(self.mask.count_ones() - wrong) <= self.errors
    }
}

/// The first index i at which some pattern fits the 64 symbols at i, i + `stride`, and so on.
pub fn find_pattern(backend: Backend, symbols: &[f32], stride: usize, patterns: &[Pattern]) -> Option<usize> {
    let span = (u64::BITS as usize - 1) * stride;
    let (before, symbols) = symbols.split_at_checked(span)?;
    let shifted = |signs: u64, symbol: f32| signs << 1 | u64::from(symbol > 0.0);
    // Only with the backend's instructions does one of them count bits.
    dispatch!(backend, |_simd| {
        if stride == 1 {
            let mut signs = before.iter().copied().fold(0, shifted);
            for (index, &symbol) in symbols.iter().enumerate() {
                signs = shifted(signs, symbol);
                if any_fits(patterns, signs) {
                    return Some(index);
                }
            }
            return None;
        }
        let mut registers = vec![0; stride];
        for row in before.chunks_exact(stride) {
            registers.iter_mut().zip(row).for_each(|(signs, &symbol)| *signs = shifted(*signs, symbol));
        }
        for (start, row) in (0..).step_by(stride).zip(symbols.chunks(stride)) {
            for (index, (signs, &symbol)) in registers.iter_mut().zip(row).enumerate() {
                *signs = shifted(*signs, symbol);
                if any_fits(patterns, *signs) {
                    return Some(start + index);
                }
            }
        }
        None
    })
}

#[inline(always)]
fn any_fits(patterns: &[Pattern], signs: u64) -> bool {
    let mut any = false;
    for pattern in patterns {
        any |= pattern.fits(signs);
    }
    any
}
