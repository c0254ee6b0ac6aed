//! Hard decisions: from a signed value for each bit, to symbols.

use alternant_kernels::soft::pack_signs;

use super::Code;
use super::framing::{Framing, Scratch};
use crate::error::check_length;
use crate::prelude::*;
use crate::soft::Values;
use crate::symbol::SymbolsMut;
use crate::{InputError, SoftValue, Symbol};

impl Code {
    /// How many soft values a symbol takes in [`Soft::bits`](crate::Soft::bits): the bits of the largest
    /// symbol.
    pub fn soft_bits(&self) -> usize {
        self.plan().alphabet.bits()
    }

    /// Makes hard decisions: fills `symbols` from [`Self::soft_bits`] values for each, the most significant
    /// bit first. A positive value is a one.
    ///
    /// Unless the alphabet's size is a power of two, the bits may spell no symbol. Such positions become 0, and are
    /// returned, to be passed as erasures.
    pub fn harden<V: SoftValue, S: Symbol>(
        &self,
        values: &[V],
        symbols: &mut [S],
    ) -> Result<Vec<usize>, InputError> {
        let bits = self.soft_bits();
        let wanted = symbols.len().saturating_mul(bits);
        check_length("the list of bit reliabilities", "values", values.len(), wanted, wanted)?;
        let values = V::wrap(values);
        let mut symbols = S::wrap_mut(symbols);
        symbols.view().check_type(self.plan().alphabet.max)?;
        if let (SymbolsMut::U8(bytes), 8) = (&mut symbols, bits) {
            self.pack(values, bytes);
        } else {
            for index in 0..symbols.len() {
                let bits = (index * bits..).take(bits).map(|bit| u32::from(values.is_positive(bit)));
                symbols.set(index, bits.fold(0, |symbol, bit| symbol << 1 | bit));
            }
        }
        Ok(self.erase_strangers(&mut symbols))
    }

    /// As [`Self::harden`] for a stream, with a value for each bit of each byte. It appends the bytes to `stream`,
    /// and counts the erasures from the first of them. Bits that no symbol uses are ignored.
    pub fn harden_stream<V: SoftValue>(
        &self,
        values: &[V],
        stream: &mut Vec<u8>,
    ) -> Result<Vec<usize>, InputError> {
        let framing = Framing::new(self);
        let unit = self.symbol_bits().max(8);
        if !values.len().is_multiple_of(unit) {
            let what = if unit == 8 { "the last byte" } else { "the last symbol" };
            check_length(what, "soft values", values.len() % unit, unit, unit)?;
        }
        let start = stream.len();
        stream.resize(start + values.len() / 8, 0);
        let bytes = &mut stream[start..];
        self.pack(V::wrap(values), bytes);
        if self.symbol_bits() == 1 {
            return Ok(Vec::new());
        }
        Ok(framing.edit(bytes, 0, &mut Scratch::default(), |symbols| self.erase_strangers(symbols)))
    }

    fn pack(&self, values: Values<'_>, bytes: &mut [u8]) {
        match values {
            Values::I8(values) => pack_signs(self.plan().backend, values, bytes),
            Values::F32(values) => {
                for (byte, values) in bytes.iter_mut().zip(values.as_chunks::<8>().0) {
                    *byte = values.iter().fold(0, |byte, &value| byte << 1 | u8::from(value > 0.0));
                }
            }
        }
    }

    /// Drops the bits that no symbol uses. Where that leaves no symbol, it writes 0 and lists the position.
    fn erase_strangers(&self, symbols: &mut SymbolsMut<'_>) -> Vec<usize> {
        let max = self.plan().alphabet.max;
        let mut erased = Vec::new();
        if symbols.view().within(max) {
            return erased;
        }
        let used = u32::MAX >> max.leading_zeros();
        for index in 0..symbols.len() {
            let symbol = symbols.view().get(index) & used;
            erased.extend((symbol > max).then_some(index));
            symbols.set(index, if symbol > max { 0 } else { symbol });
        }
        erased
    }
}
