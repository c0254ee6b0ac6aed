//! Arithmetic in any field, and plain algebra over it, on slices and on vectors that the caller owns.

mod arithmetic;
mod bit_map;
pub(crate) mod build;
pub(crate) mod bytes;
pub(crate) mod echelon;
pub(crate) mod fourier;
mod gf;
pub(crate) mod integers;
pub(crate) mod nodes;
pub(crate) mod poly;
pub(crate) mod quartic;
pub(crate) mod roots;
pub(crate) mod subsets;

pub(crate) use arithmetic::Arithmetic;
pub(crate) use bit_map::BitMap;
pub(crate) use gf::Gf;

/// Visits the index of each value that `holds`, ascending. Where few do, it is quicker than a branch on each.
#[inline]
pub(crate) fn for_each_where<T: Copy>(values: &[T], holds: impl Fn(T) -> bool, mut visit: impl FnMut(usize)) {
    const GROUP: usize = 32;
    for (start, group) in (0..).step_by(GROUP).zip(values.chunks(GROUP)) {
        let mut flags = [0_u8; GROUP];
        flags.iter_mut().zip(group).for_each(|(flag, &value)| *flag = holds(value).into());
        // The product gathers the lowest bits of eight bytes in its top byte.
        let gather =
            |flags: &[u8; 8]| (u64::from_le_bytes(*flags).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u32;
        let mut found = flags.as_chunks().0.iter().rev().fold(0, |found, flags| found << 8 | gather(flags));
        while found != 0 {
            visit(start + found.trailing_zeros() as usize);
            found &= found - 1;
        }
    }
}

#[cfg(test)]
mod tests;
