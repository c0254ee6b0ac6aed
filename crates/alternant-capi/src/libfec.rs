//! libfec's Reed-Solomon functions, as Debian's `fec.h` declares them. Each pointer must be null or as
//! that header says: a handle from `init`, a whole word or message, or room for `nroots` positions.

#![allow(non_upper_case_globals)]

use std::cell::RefCell;
use std::ffi::c_int;
use std::sync::{LazyLock, Mutex};

use codes::{Code, Decoder, Symbol};

use crate::boundary::{Fallible, guarded, slice, slice_mut};

/// What `init_rs_char` and `init_rs_int` return. As in libfec, threads may share one.
pub struct Codec {
    code: Code,
    decoder: Mutex<Decoder>,
}

fn init(bits: c_int, largest: c_int, [modulus, first, step, roots, pad]: [c_int; 5]) -> Option<Box<Codec>> {
    guarded(None, || {
        let cycle = (1_i64 << bits.clamp(0, 32)) - 1;
        let inside = |value: c_int, range: std::ops::RangeInclusive<i64>| range.contains(&value.into());
        if !(inside(bits, 1..=largest.into())
            && inside(first, 0..=cycle)
            && inside(step, 1..=cycle)
            && inside(pad, 0..=cycle))
        {
            return Err("an argument is out of range".into());
        }
        // libfec takes x as its generator, and does not look at the leading term.
        let length = cycle - i64::from(pad);
        let modulus = i64::from(modulus) | (cycle + 1);
        let generator = cycle.min(2);
        let field = format!("field=2^{bits},modulus={modulus},generator={generator}");
        let code: Code =
            format!("rs:{field},first-root={first},step={step},n={length},parity={roots}").parse()?;
        Ok(Some(Box::new(Codec { decoder: Mutex::new(code.decoder()), code })))
    })
}

/// # Safety
/// `data` is null or has the message, and `parity` is null or has room.
unsafe fn encode<S: Symbol>(code: &Code, pad: c_int, data: *const S, parity: *mut S) -> Fallible<()> {
    let dimension = code.dimension().saturating_sub(usize::try_from(pad)?);
    let length = code.word_length(dimension)?;
    let mut short = [S::default(); 256];
    let mut long = Vec::new();
    let word = short.get_mut(..length).unwrap_or_else(|| {
        long.resize(length, S::default());
        &mut long
    });
    // SAFETY: The caller vouches for the message.
    code.encode(unsafe { slice("data", data.cast(), dimension) }?, word)?;
    // SAFETY: The caller vouches for the room, and the message is no longer borrowed.
    unsafe { slice_mut("parity", parity.cast(), length - dimension) }?.copy_from_slice(&word[dimension..]);
    Ok(())
}

/// # Safety
/// `data` is null or has the word, and `positions` is null or has `count` erasures and room for the answer.
#[inline]
unsafe fn decode<S: Symbol>(
    decoder: &mut Decoder,
    pad: c_int,
    data: *mut S,
    positions: *mut c_int,
    count: c_int,
) -> Fallible<c_int> {
    let length = decoder.code().length().saturating_sub(usize::try_from(pad)?);
    // SAFETY: The caller vouches for both.
    let (word, erased) = unsafe {
        (
            slice_mut::<S>("data", data.cast(), length)?,
            slice::<c_int>("eras_pos", positions.cast(), count.try_into()?)?,
        )
    };
    let erased: Vec<usize> = erased.iter().map(|&position| position as usize).collect();
    let Ok(report) = decoder.decode(word, &erased) else { return Ok(-1) };
    // An erased symbol that was right is neither counted nor listed.
    let mut changed = 0;
    for (&position, &received) in report.positions().iter().zip(report.received()) {
        if word[position].into() != received {
            if !positions.is_null() {
                // SAFETY: There is room for `nroots` positions, and no decoding changes more.
                unsafe { positions.add(changed).write_unaligned(position as c_int) };
            }
            changed += 1;
        }
    }
    Ok(changed as c_int)
}

macro_rules! general {
    ($symbol:ty, $init:ident, $encode:ident, $decode:ident, $free:ident) => {
        #[unsafe(no_mangle)]
        extern "C" fn $init(
            bits: c_int,
            modulus: c_int,
            first: c_int,
            step: c_int,
            roots: c_int,
            pad: c_int,
        ) -> Option<Box<Codec>> {
            init(bits, <$symbol>::BITS.min(30) as c_int, [modulus, first, step, roots, pad])
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $encode(codec: Option<&Codec>, data: *const $symbol, parity: *mut $symbol) {
            // SAFETY: The caller keeps libfec's contract.
            guarded((), || unsafe { encode(&codec.ok_or("rs is null")?.code, 0, data, parity) });
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $decode(
            codec: Option<&Codec>,
            data: *mut $symbol,
            positions: *mut c_int,
            count: c_int,
        ) -> c_int {
            guarded(-1, || {
                let codec = codec.ok_or("rs is null")?;
                match codec.decoder.try_lock() {
                    // SAFETY: The caller keeps libfec's contract.
                    Ok(mut decoder) => unsafe { decode(&mut decoder, 0, data, positions, count) },
                    // SAFETY: The same. Another thread has the scratch, so this call makes its own.
                    Err(_) => unsafe { decode(&mut codec.code.decoder(), 0, data, positions, count) },
                }
            })
        }

        #[unsafe(no_mangle)]
        extern "C" fn $free(codec: Option<Box<Codec>>) {
            drop(codec);
        }
    };
}

general!(u8, init_rs_char, encode_rs_char, decode_rs_char, free_rs_char);
general!(u32, init_rs_int, encode_rs_int, decode_rs_int, free_rs_int);

macro_rules! fixed {
    ($spec:literal, $code:ident, $encode:ident, $decode:ident) => {
        static $code: LazyLock<Result<Code, codes::BuildError>> = LazyLock::new(|| $spec.parse());

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $encode(data: *const u8, parity: *mut u8, pad: c_int) {
            // SAFETY: The caller keeps libfec's contract.
            guarded((), || unsafe { encode($code.as_ref().map_err(Clone::clone)?, pad, data, parity) });
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $decode(data: *mut u8, positions: *mut c_int, count: c_int, pad: c_int) -> c_int {
            thread_local!(static DECODER: RefCell<Option<Decoder>> = const { RefCell::new(None) });
            guarded(-1, || {
                let code = $code.as_ref().map_err(Clone::clone)?;
                DECODER.with_borrow_mut(|decoder| {
                    let decoder = decoder.get_or_insert_with(|| code.decoder());
                    // SAFETY: The caller keeps libfec's contract.
                    unsafe { decode(decoder, pad, data, positions, count) }
                })
            })
        }
    };
}

fixed!("ccsds-conventional", CONVENTIONAL, encode_rs_8, decode_rs_8);
fixed!("ccsds", DUAL, encode_rs_ccsds, decode_rs_ccsds);

/// The table of the linear map that takes bit i to `images[i]`.
const fn table(images: [u8; 8]) -> [u8; 256] {
    let (mut table, mut byte) = ([0; 256], 1_usize);
    while byte < 256 {
        table[byte] = table[byte & (byte - 1)] ^ images[byte.trailing_zeros() as usize];
        byte += 1;
    }
    table
}

#[unsafe(no_mangle)]
static Taltab: [u8; 256] = table([0x7b, 0xaf, 0x99, 0xfa, 0x86, 0xec, 0xef, 0x8d]);
#[unsafe(no_mangle)]
static Tal1tab: [u8; 256] = table([0xcc, 0xac, 0x79, 0xf0, 0xfd, 0x2e, 0x42, 0xc5]);
