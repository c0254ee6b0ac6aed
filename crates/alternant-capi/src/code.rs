//! Codes, and encoding words.

use std::ffi::{CStr, c_char, c_int, c_void};

use codes::Symbol;

use crate::boundary::{Fallible, checked, guarded, slice, slice_mut};
use crate::{ALTERNANT_INVALID, ALTERNANT_OK};

/// A code. It never changes, so threads may share one.
pub struct Code(pub(crate) codes::Code);

/// Builds the code that a spec names, such as "ccsds" or "rs:n=255,k=223". Gives NULL on failure.
///
/// # Safety
/// `spec` is NULL or a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn alternant_code_new(spec: *const c_char) -> Option<Box<Code>> {
    guarded(None, || {
        // SAFETY: The pointer is not null, and the caller vouches for the rest.
        let spec = unsafe { CStr::from_ptr(checked("spec", spec.cast(), 1)?) };
        Ok(Some(Box::new(Code(spec.to_str()?.parse()?))))
    })
}

/// Frees a code. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn alternant_code_free(code: Option<Box<Code>>) {
    drop(code);
}

/// n, the symbols in a whole word; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn alternant_length(code: Option<&Code>) -> usize {
    code.map_or(0, |code| code.0.length())
}

/// k, the symbols in a whole message; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn alternant_dimension(code: Option<&Code>) -> usize {
    code.map_or(0, |code| code.0.dimension())
}

/// d: e errors and s erasures are corrected if 2e + s < d; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn alternant_designed_distance(code: Option<&Code>) -> usize {
    code.map_or(0, |code| code.0.designed_distance())
}

/// The bytes that hold each symbol outside streams: 1 (uint8_t, for bits too), 2 (uint16_t) or 4 (uint32_t); 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn alternant_symbol_size(code: Option<&Code>) -> usize {
    code.map_or(0, |code| code.0.symbol_bits().div_ceil(8))
}

/// Encodes a message into a word that is n - k symbols longer. For rs and bch it may be shorter than k.
///
/// # Safety
/// Each buffer has its length in symbols. They may overlap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn alternant_encode(
    code: Option<&Code>,
    message: *const c_void,
    message_length: usize,
    word: *mut c_void,
    word_length: usize,
) -> c_int {
    guarded(ALTERNANT_INVALID, || {
        let code = &code.ok_or("code is null")?.0;
        code.word_length(message_length)?;
        // SAFETY: The caller vouches for the buffers.
        unsafe { by_symbol_size!(code, convert(code, true, message, message_length, word, word_length)) }
    })
}

/// Reads the message out of a word, without correcting it.
///
/// # Safety
/// Each buffer has its length in symbols. They may overlap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn alternant_message(
    code: Option<&Code>,
    word: *const c_void,
    word_length: usize,
    message: *mut c_void,
    message_length: usize,
) -> c_int {
    guarded(ALTERNANT_INVALID, || {
        let code = &code.ok_or("code is null")?.0;
        code.message_length(word_length)?;
        // SAFETY: The caller vouches for the buffers.
        unsafe { by_symbol_size!(code, convert(code, false, word, word_length, message, message_length)) }
    })
}

/// # Safety
/// Each pointer is null or has its length in symbols.
unsafe fn convert<S: Symbol>(
    code: &codes::Code,
    encode: bool,
    input: *const c_void,
    input_length: usize,
    output: *mut c_void,
    output_length: usize,
) -> Fallible<c_int> {
    let symbols_between = input.addr().abs_diff(output.addr()) / size_of::<S>();
    let earlier_length = if input.addr() < output.addr() { input_length } else { output_length };
    let apart = symbols_between >= earlier_length;
    // SAFETY: The caller vouches for the input. If it overlaps the output, it is copied before that is borrowed.
    let symbols = unsafe { slice::<S>("the input", input, input_length) }
        .map(|symbols| if apart { std::borrow::Cow::Borrowed(symbols) } else { symbols.to_vec().into() })?;
    // SAFETY: The caller vouches for the output, and no borrow of the input covers it.
    let output = unsafe { slice_mut::<S>("the output", output, output_length) }?;
    if encode { code.encode(&symbols, output) } else { code.message(&symbols, output) }?;
    Ok(ALTERNANT_OK)
}
