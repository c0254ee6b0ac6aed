//! Room for symbols in any of their forms.

use crate::prelude::*;
use crate::symbol::{Packed, Symbols, SymbolsMut};

pub(super) enum Buffer {
    U8(Vec<u8>),
    U16(Vec<u16>),
    U32(Vec<u32>),
    Bits(Vec<u8>, Packed),
}

impl Buffer {
    /// Zeros, in the narrowest type that holds `max`.
    pub fn new(max: u32, length: usize) -> Self {
        match max {
            ..=0xff => Self::U8(vec![0; length]),
            0x100..=0xffff => Self::U16(vec![0; length]),
            _ => Self::U32(vec![0; length]),
        }
    }

    pub fn copy_of(symbols: Symbols<'_>) -> Self {
        match symbols {
            Symbols::U8(symbols) => Self::U8(symbols.to_vec()),
            Symbols::U16(symbols) => Self::U16(symbols.to_vec()),
            Symbols::U32(symbols) => Self::U32(symbols.to_vec()),
            Symbols::Bits(bytes, packed) => Self::Bits(bytes.to_vec(), packed),
        }
    }

    pub fn view(&self) -> Symbols<'_> {
        match self {
            Self::U8(symbols) => Symbols::U8(symbols),
            Self::U16(symbols) => Symbols::U16(symbols),
            Self::U32(symbols) => Symbols::U32(symbols),
            Self::Bits(bytes, packed) => Symbols::Bits(bytes, *packed),
        }
    }

    pub fn edit(&mut self) -> SymbolsMut<'_> {
        match self {
            Self::U8(symbols) => SymbolsMut::U8(symbols),
            Self::U16(symbols) => SymbolsMut::U16(symbols),
            Self::U32(symbols) => SymbolsMut::U32(symbols),
            Self::Bits(bytes, packed) => SymbolsMut::Bits(bytes, *packed),
        }
    }
}
