//! Decoding past the radius: from soft values, from several reads, and jointly.

use std::ffi::{c_char, c_int, c_void};

use codes::{Options, Soft, SoftValue, Symbol};

use crate::ALTERNANT_INVALID;
use crate::boundary::{Fallible, guarded, slice, slice_mut};
use crate::code::Code;
use crate::decoder::Decoder;

/// For alternant_decode_soft: an int8_t for each bit, from the most significant of each symbol. Positive is a one.
pub const ALTERNANT_BITS_S8: c_int = 0;
/// The same with a float for each bit.
pub const ALTERNANT_BITS_F32: c_int = 1;
/// For alternant_decode_soft: an int8_t for each symbol, whose magnitude says how sure it is.
pub const ALTERNANT_SYMBOLS_S8: c_int = 2;
/// The same with a float for each symbol.
pub const ALTERNANT_SYMBOLS_F32: c_int = 3;

/// Makes a decoder with a choice of how to go past the radius. Gives NULL on failure.
///
/// A NULL `algorithm` is "auto". `effort` runs from 0 to 3, and `risk` bounds the chance that noise passes; if
/// negative, each has its default. Unless `joint` is 0, interleaved codewords may share their error positions.
///
/// # Safety
/// `algorithm` is NULL or a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn alternant_soft_decoder_new(
    code: Option<&Code>,
    algorithm: *const c_char,
    effort: c_int,
    risk: f64,
    joint: c_int,
) -> Option<Box<Decoder>> {
    let mut options = Options::new().joint(joint != 0);
    if effort >= 0 {
        options = options.effort(u8::try_from(effort).unwrap_or(u8::MAX));
    }
    if risk >= 0.0 || risk.is_nan() {
        options = options.risk(risk);
    }
    // SAFETY: The caller vouches for the name.
    guarded(None, || unsafe { Decoder::new(code, algorithm, options) }.map(Some))
}

/// How many values a symbol takes with ALTERNANT_BITS_S8 and ALTERNANT_BITS_F32; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn alternant_soft_bits(code: Option<&Code>) -> usize {
    code.map_or(0, |code| code.0.soft_bits())
}

/// Corrects a word by soft `values`, whose `kind` is an ALTERNANT_BITS_ or ALTERNANT_SYMBOLS_ constant.
/// Past the radius, the result is ALTERNANT_INFERRED.
///
/// With values for bits, the word is first filled with their hard decisions, and a failure leaves those. With
/// values for symbols, the word is given, and a failure leaves it unchanged.
///
/// # Safety
/// `word` has `length` symbols. `values` has the values of as many, and `erasures` has `erasure_count` positions,
/// both outside it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn alternant_decode_soft(
    decoder: Option<&mut Decoder>,
    word: *mut c_void,
    length: usize,
    values: *const c_void,
    kind: c_int,
    erasures: *const usize,
    erasure_count: usize,
) -> c_int {
    /// # Safety
    /// `word` is null or has `length` symbols, and `values` is null or has their values.
    unsafe fn decode<S: Symbol>(
        own: &mut Decoder,
        word: *mut c_void,
        length: usize,
        values: *const c_void,
        kind: c_int,
        erased: Vec<usize>,
    ) -> Fallible<c_int> {
        own.decoder.code().message_length(length)?;
        let bits = length * own.decoder.code().soft_bits();
        // SAFETY: The caller vouches for the word, and for as many values as their kind says.
        unsafe {
            let word = slice_mut::<S>("word", word, length)?;
            match kind {
                ALTERNANT_BITS_S8 => by_bits(own, word, slice::<i8>("values", values, bits)?, erased),
                ALTERNANT_BITS_F32 => by_bits(own, word, slice::<f32>("values", values, bits)?, erased),
                ALTERNANT_SYMBOLS_S8 => {
                    own.decode(word, &erased, Some(&Soft::symbols(slice::<i8>("values", values, length)?)))
                }
                ALTERNANT_SYMBOLS_F32 => {
                    own.decode(word, &erased, Some(&Soft::symbols(slice::<f32>("values", values, length)?)))
                }
                _ => Err(format!("{kind} is no kind of soft values").into()),
            }
        }
    }
    guarded(ALTERNANT_INVALID, || {
        let own = decoder.ok_or("decoder is null")?;
        // SAFETY: The caller vouches for the erasures.
        let erased = unsafe { own.begin(erasures, erasure_count) }?;
        // SAFETY: The caller vouches for the word and the values.
        unsafe { by_symbol_size!(own.decoder.code(), decode(own, word, length, values, kind, erased)) }
    })
}

fn by_bits<S: Symbol, V: SoftValue>(
    own: &mut Decoder,
    word: &mut [S],
    values: &[V],
    mut erased: Vec<usize>,
) -> Fallible<c_int> {
    // A bad argument must leave the word as it was.
    let mut hard = vec![S::default(); word.len()];
    erased.extend(own.decoder.code().harden(values, &mut hard)?);
    let status = own.decode(&mut hard, &erased, Some(&Soft::bits(values)))?;
    word.copy_from_slice(&hard);
    Ok(status)
}

/// Corrects a word in place, with `count` other reads of it that lie end to end. Past the radius, the result is
/// ALTERNANT_INFERRED.
///
/// # Safety
/// `word` has `length` symbols. `others` has `count` times as many, and `erasures` has `erasure_count` positions,
/// both outside it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn alternant_decode_reads(
    decoder: Option<&mut Decoder>,
    word: *mut c_void,
    length: usize,
    others: *const c_void,
    count: usize,
    erasures: *const usize,
    erasure_count: usize,
) -> c_int {
    /// # Safety
    /// `word` is null or has `length` symbols, and `others` is null or has `count` times as many.
    unsafe fn decode<S: Symbol>(
        own: &mut Decoder,
        word: *mut c_void,
        length: usize,
        others: *const c_void,
        count: usize,
        erased: &[usize],
    ) -> Fallible<c_int> {
        own.decoder.code().message_length(length)?;
        // SAFETY: The caller vouches for the word.
        let word = unsafe { slice_mut::<S>("word", word, length) }?;
        // SAFETY: The caller vouches for the other reads, which lie outside it.
        let others = unsafe { slice::<S>("others", others, length.saturating_mul(count)) }?;
        own.decode(word, erased, Some(&Soft::reads(&others.chunks(length).collect::<Vec<_>>())))
    }
    guarded(ALTERNANT_INVALID, || {
        let own = decoder.ok_or("decoder is null")?;
        // SAFETY: The caller vouches for the erasures.
        let erased = unsafe { own.begin(erasures, erasure_count) }?;
        // SAFETY: The caller vouches for the word and the other reads.
        unsafe { by_symbol_size!(own.decoder.code(), decode(own, word, length, others, count, &erased)) }
    })
}

/// The common logarithm of the risk of the last decoding, or of the riskiest word in a stream. NaN if it inferred none.
#[unsafe(no_mangle)]
pub extern "C" fn alternant_log10_risk(decoder: Option<&Decoder>) -> f64 {
    decoder.and_then(|decoder| decoder.log10_risk).unwrap_or(f64::NAN)
}
