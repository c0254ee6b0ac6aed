//! The forms in which callers hold words. Public generics turn a slice into one of these enums at
//! once, so that users' crates instantiate no decoder.

use crate::InputError;

/// An integer type that holds symbols: `u8`, `u16` or `u32`.
pub trait Symbol: Copy + Default + Into<u32> + Sealed + 'static {}

pub trait Sealed: Sized {
    fn wrap(symbols: &[Self]) -> Symbols<'_>;
    fn wrap_mut(symbols: &mut [Self]) -> SymbolsMut<'_>;
    fn unwrap(symbols: Symbols<'_>) -> Option<&[Self]>;
    fn narrow(value: u32) -> Self;
}

macro_rules! symbol {
    ($($type:ty => $variant:ident),*) => {$(
        impl Symbol for $type {}

        impl Sealed for $type {
            #[inline]
            fn wrap(symbols: &[Self]) -> Symbols<'_> {
                Symbols::$variant(symbols)
            }

            #[inline]
            fn wrap_mut(symbols: &mut [Self]) -> SymbolsMut<'_> {
                SymbolsMut::$variant(symbols)
            }

            #[inline]
            fn unwrap(symbols: Symbols<'_>) -> Option<&[Self]> {
                if let Symbols::$variant(slice) = symbols { Some(slice) } else { None }
            }

            #[inline]
            fn narrow(value: u32) -> Self {
                value as Self
            }
        }
    )*};
}

symbol!(u8 => U8, u16 => U16, u32 => U32);

/// How many bits a packed buffer holds, and in which order.
#[derive(Clone, Copy, Debug)]
pub struct Packed {
    pub(crate) length: u32,
    pub(crate) lsb_first: bool,
}

impl Packed {
    #[inline]
    pub(crate) fn shift(self, index: usize) -> usize {
        if self.lsb_first { index % 8 } else { 7 - index % 8 }
    }

    #[inline]
    fn part(self, start: usize, length: usize) -> Self {
        assert!(start.is_multiple_of(8));
        Self { length: length as u32, ..self }
    }

    /// Unpacks as many whole bytes as `out` takes, and counts their bits.
    #[inline]
    fn unpack<S: Symbol>(self, bytes: &[u8], out: &mut [S]) -> usize {
        // The product holds a copy of the byte every nine bits, which brings each bit to the top of a byte.
        const COPIES: u64 = 0x8040_2010_0804_0201;
        const LOWEST_BITS: u64 = 0x0101_0101_0101_0101;
        let octets = out.as_chunks_mut::<8>().0;
        for (octet, &byte) in octets.iter_mut().zip(bytes) {
            let spread = u64::from(byte).wrapping_mul(COPIES) >> 7 & LOWEST_BITS;
            let bits = if self.lsb_first { spread.to_be_bytes() } else { spread.to_le_bytes() };
            *octet = bits.map(|bit| S::narrow(bit.into()));
        }
        8 * octets.len().min(bytes.len())
    }
}

// A tag of one byte would stall each copy that soon follows.
#[derive(Clone, Copy, Debug)]
#[repr(usize)]
pub enum Symbols<'a> {
    U8(&'a [u8]),
    U16(&'a [u16]),
    U32(&'a [u32]),
    Bits(&'a [u8], Packed),
}

#[derive(Debug)]
#[repr(usize)]
pub enum SymbolsMut<'a> {
    U8(&'a mut [u8]),
    U16(&'a mut [u16]),
    U32(&'a mut [u32]),
    Bits(&'a mut [u8], Packed),
}

/// Runs one expression for whichever slice `$form` holds, and another for packed bits.
macro_rules! by_form {
    ($enum:ident, $form:expr, |$slice:ident| $body:expr, |$bytes:pat_param, $packed:pat_param| $bits:expr) => {
        match $form {
            $enum::U8($slice) => $body,
            $enum::U16($slice) => $body,
            $enum::U32($slice) => $body,
            $enum::Bits($bytes, $packed) => $bits,
        }
    };
}

#[inline]
pub(crate) fn widen(symbol: impl Into<u32>) -> u32 {
    symbol.into()
}

impl<'a> Symbols<'a> {
    #[inline]
    pub(crate) fn len(self) -> usize {
        by_form!(Self, self, |slice| slice.len(), |_, packed| packed.length as usize)
    }

    #[inline]
    pub(crate) fn get(self, index: usize) -> u32 {
        by_form!(Self, self, |slice| widen(slice[index]), |bytes, packed| u32::from(
            bytes[index / 8] >> packed.shift(index) & 1
        ))
    }

    /// Fills `out` with the symbols at `start`, `start + step` and so on.
    #[inline]
    pub(crate) fn read<S: Symbol>(self, start: usize, step: usize, out: &mut [S]) {
        by_form!(
            Self,
            self,
            |slice| match step {
                1 => slice[start.min(slice.len())..]
                    .iter()
                    .zip(out)
                    .for_each(|(&from, to)| *to = S::narrow(widen(from))),
                _ => {
                    // Whole strides need no check of bounds. The last may be cut short.
                    let Some((last, others)) = out.split_last_mut() else { return };
                    *last = S::narrow(widen(slice[start + others.len() * step]));
                    let strides = slice[start..].chunks_exact(step);
                    others.iter_mut().zip(strides).for_each(|(to, from)| *to = S::narrow(widen(from[0])));
                }
            },
            |bytes, packed| {
                let unpacked = match (start % 8, step) {
                    (0, 1) => packed.unpack(&bytes[start / 8..], out),
                    _ => 0,
                };
                for (i, to) in out.iter_mut().enumerate().skip(unpacked) {
                    *to = S::narrow(self.get(start + i * step));
                }
            }
        );
    }

    /// The symbols as a slice of one type: in place if they are that already, and else in `scratch`.
    #[inline]
    pub(crate) fn in_form<S: Symbol>(self, scratch: &'a mut [S]) -> &'a [S] {
        S::unwrap(self).unwrap_or_else(|| {
            let scratch = &mut scratch[..self.len()];
            self.read(0, 1, scratch);
            scratch
        })
    }

    /// Some symbols that follow each other. Packed bits can be cut only between bytes.
    #[inline]
    pub(crate) fn part(self, start: usize, length: usize) -> Symbols<'a> {
        by_form!(Self, self, |slice| Sealed::wrap(&slice[start..start + length]), |bytes, packed| {
            Self::Bits(&bytes[start / 8..(start + length).div_ceil(8)], packed.part(start, length))
        })
    }

    /// The largest value that the form can hold.
    #[inline]
    fn capacity(self) -> u32 {
        match self {
            Self::U8(_) => 0xff,
            Self::U16(_) => 0xffff,
            Self::U32(_) => u32::MAX,
            Self::Bits(..) => 1,
        }
    }

    /// The bytes in each of its integers.
    pub(crate) fn bytes_each(self) -> usize {
        self.capacity().count_ones() as usize / 8
    }

    /// Checks that the form can hold the symbols up to `max`.
    #[inline]
    pub(crate) fn check_type(self, max: u32) -> Result<(), InputError> {
        if self.capacity() < max {
            Err(InputError::SymbolType { bits: self.capacity().count_ones(), max })
        } else {
            Ok(())
        }
    }

    /// Whether the form can hold nothing above `max`.
    #[inline]
    pub(crate) fn within_type(self, max: u32) -> bool {
        self.capacity() <= max
    }

    /// Whether every value is at most `max`.
    #[inline]
    pub(crate) fn within(self, max: u32) -> bool {
        self.within_type(max) || self.largest_is_within(max)
    }

    #[inline]
    fn largest_is_within(self, max: u32) -> bool {
        // A bitwise sum vectorises on every target, and is exact when `max` is all ones.
        by_form!(
            Self,
            self,
            |slice| widen(slice.iter().fold(0, |all, &symbol| all | symbol)) <= max
                || slice.iter().fold(true, |all, &symbol| all & (widen(symbol) <= max)),
            |_, _| true
        )
    }

    /// Checks that every value is at most `max`, except where `ignored` says.
    #[inline]
    pub(crate) fn check_values(self, max: u32, ignored: impl Fn(usize) -> bool) -> Result<(), InputError> {
        if self.within(max) {
            return Ok(());
        }
        match (0..self.len()).find(|&index| self.get(index) > max && !ignored(index)) {
            Some(position) => Err(InputError::Symbol { position, value: self.get(position), max }),
            None => Ok(()),
        }
    }
}

impl SymbolsMut<'_> {
    #[inline]
    pub(crate) fn view(&self) -> Symbols<'_> {
        by_form!(Self, self, |slice| Sealed::wrap(slice), |bytes, packed| Symbols::Bits(bytes, *packed))
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.view().len()
    }

    #[inline]
    pub(crate) fn set(&mut self, index: usize, value: u32) {
        by_form!(Self, self, |slice| slice[index] = Sealed::narrow(value), |bytes, packed| {
            let shift = packed.shift(index);
            bytes[index / 8] = bytes[index / 8] & !(1 << shift) | (value as u8 & 1) << shift;
        });
    }

    /// Copies `source` to `start`, `start + step` and so on.
    #[inline]
    pub(crate) fn write<S: Symbol>(&mut self, start: usize, step: usize, source: &[S]) {
        by_form!(
            Self,
            self,
            |slice| match (step, slice.get_mut(start..)) {
                (1, Some(slice)) =>
                    slice.iter_mut().zip(source).for_each(|(to, &from)| *to = Sealed::narrow(from.into())),
                _ => source
                    .iter()
                    .enumerate()
                    .for_each(|(i, &from)| slice[start + i * step] = Sealed::narrow(from.into())),
            },
            |_, _| source.iter().enumerate().for_each(|(i, &from)| self.set(start + i * step, from.into()))
        );
    }

    /// As [`Symbols::part`].
    #[inline]
    pub(crate) fn part(&mut self, start: usize, length: usize) -> SymbolsMut<'_> {
        by_form!(Self, self, |slice| Sealed::wrap_mut(&mut slice[start..start + length]), |bytes, packed| {
            SymbolsMut::Bits(&mut bytes[start / 8..(start + length).div_ceil(8)], packed.part(start, length))
        })
    }

    /// Copies `count` symbols of `source`, from `from` on, to `to` and on.
    #[inline]
    pub(crate) fn copy(&mut self, to: usize, source: Symbols<'_>, from: usize, count: usize) {
        let into = to..to + count;
        let out_of = from..from + count;
        match (self, source) {
            (Self::U8(target), Symbols::U8(source)) => target[into].copy_from_slice(&source[out_of]),
            (Self::U16(target), Symbols::U16(source)) => target[into].copy_from_slice(&source[out_of]),
            (Self::U32(target), Symbols::U32(source)) => target[into].copy_from_slice(&source[out_of]),
            (Self::Bits(target, _), Symbols::Bits(source, _)) if (to | from | count).is_multiple_of(8) => {
                target[to / 8..into.end / 8].copy_from_slice(&source[from / 8..out_of.end / 8]);
            }
            (target, source) => into.zip(out_of).for_each(|(to, from)| target.set(to, source.get(from))),
        }
    }
}
