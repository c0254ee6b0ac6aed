//! libfec's Reed-Solomon functions, as Debian's `fec.h` declares them. Each pointer must be null or as
//! that header says: a handle from `init`, a whole word or message, or room for `nroots` positions.
//!
//! Each decoder has a twin that numbers positions as Phil Karn's original does. `alternant-karn.pc` turns a
//! program's calls into calls of the twins.

mod codec;
mod parameters;
mod tables;
mod viterbi;
mod words;

use std::ffi::c_int;
use std::sync::Arc;

use codec::Codec;
use parameters::{Basis, Parameters};
use words::Numbering;

use crate::boundary::{Fallible, guarded};

/// What `init_rs_char` and `init_rs_int` return. As in libfec, threads may share one.
pub struct Handle {
    codec: Arc<Codec>,
    /// The symbols in a word, which may be fewer than the codec has room for.
    length: usize,
    pad: usize,
}

impl Handle {
    fn new(parameters: Parameters) -> Fallible<Self> {
        Ok(Self { codec: Codec::serving(parameters)?, length: parameters.length, pad: parameters.pad() })
    }
}

macro_rules! general {
    ($symbol:ty, $init:ident, $free:ident, $encode:ident, $($decode:ident: $numbering:expr),*) => {
        #[unsafe(no_mangle)]
        extern "C" fn $init(
            bits: c_int,
            modulus: c_int,
            first: c_int,
            step: c_int,
            roots: c_int,
            pad: c_int,
        ) -> Option<Box<Handle>> {
            guarded(None, || {
                let parameters = Parameters::new(<$symbol>::BITS, bits, modulus, first, step, roots, pad)?;
                Ok(Some(Box::new(Handle::new(parameters)?)))
            })
        }

        #[unsafe(no_mangle)]
        extern "C" fn $free(handle: Option<Box<Handle>>) {
            drop(handle);
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $encode(handle: Option<&Handle>, data: *const $symbol, parity: *mut $symbol) {
            guarded((), || {
                let handle = handle.ok_or("rs is null")?;
                // SAFETY: The caller keeps libfec's contract.
                unsafe { words::encode(handle.codec.code()?, handle.length, data, parity) }
            });
        }

        $(#[unsafe(no_mangle)]
        unsafe extern "C" fn $decode(
            handle: Option<&Handle>,
            data: *mut $symbol,
            positions: *mut c_int,
            count: c_int,
        ) -> c_int {
            guarded(words::FAILED, || {
                let &Handle { ref codec, length, pad } = handle.ok_or("rs is null")?;
                // SAFETY: The caller keeps libfec's contract.
                unsafe { words::decode(codec, $numbering, pad, length, data, positions, count) }
            })
        })*
    };
}

general!(u8, init_rs_char, free_rs_char, encode_rs_char,
    decode_rs_char: Numbering::Debian, alternant_karn_decode_rs_char: Numbering::Karn);
general!(u32, init_rs_int, free_rs_int, encode_rs_int,
    decode_rs_int: Numbering::Debian, alternant_karn_decode_rs_int: Numbering::Karn);

macro_rules! fixed {
    ($codec:ident, $encode:ident, $($decode:ident: $numbering:expr),*) => {
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $encode(data: *const u8, parity: *mut u8, pad: c_int) {
            guarded((), || {
                let length = parameters::CCSDS_LENGTH.saturating_sub(pad.try_into()?);
                // SAFETY: The caller keeps libfec's contract.
                unsafe { words::encode($codec.code()?, length, data, parity) }
            });
        }

        $(#[unsafe(no_mangle)]
        unsafe extern "C" fn $decode(data: *mut u8, positions: *mut c_int, count: c_int, pad: c_int) -> c_int {
            guarded(words::FAILED, || {
                let pad = pad.try_into()?;
                let length = parameters::CCSDS_LENGTH.saturating_sub(pad);
                // SAFETY: The caller keeps libfec's contract.
                unsafe { words::decode(&$codec, $numbering, pad, length, data, positions, count) }
            })
        })*
    };
}

// Statics are never dropped, so these serve in `atexit` handlers and in the destructors of threads too.
static CONVENTIONAL: Codec = Codec::new(Parameters::ccsds(Basis::Polynomial));
static DUAL: Codec = Codec::new(Parameters::ccsds(Basis::Dual));

fixed!(CONVENTIONAL, encode_rs_8, decode_rs_8: Numbering::Debian, alternant_karn_decode_rs_8: Numbering::Karn);
fixed!(DUAL, encode_rs_ccsds,
    decode_rs_ccsds: Numbering::Debian, alternant_karn_decode_rs_ccsds: Numbering::Karn);
