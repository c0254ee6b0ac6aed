//! Decoding words.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr;

use codes::{DecodeError, Options, Symbol};

use crate::boundary::{Fallible, guarded, slice, slice_mut};
use crate::code::Code;
use crate::{ALTERNANT_INVALID, ALTERNANT_OK, ALTERNANT_UNCORRECTABLE, ALTERNANT_UNDECIDED};

/// A decoder and its scratch. Use one for each thread. It may outlive its code.
pub struct Decoder {
    pub(crate) decoder: codes::Decoder,
    pub(crate) positions: Vec<usize>,
}

/// Makes a decoder. A NULL `algorithm` is "auto", and a negative `max_errors` the designed radius. Gives NULL on failure.
///
/// # Safety
/// `algorithm` is NULL or a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn alternant_decoder_new(
    code: Option<&Code>,
    algorithm: *const c_char,
    max_errors: c_int,
) -> Option<Box<Decoder>> {
    guarded(None, || {
        // SAFETY: The pointer is not null, and the caller vouches for the rest.
        let name = (!algorithm.is_null()).then(|| unsafe { CStr::from_ptr(algorithm) });
        let name = name.unwrap_or(c"auto").to_str()?;
        let options = usize::try_from(max_errors)
            .into_iter()
            .fold(Options::new().algorithm(name.parse()?), Options::max_errors);
        Ok(Some(Box::new(Decoder {
            decoder: code.ok_or("code is null")?.0.decoder_with(&options)?,
            positions: Vec::new(),
        })))
    })
}

/// Frees a decoder. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn alternant_decoder_free(decoder: Option<Box<Decoder>>) {
    drop(decoder);
}

/// Corrects a word in place. Unless the result is ALTERNANT_OK, the word is unchanged.
///
/// # Safety
/// `word` has `length` symbols, and `erasures` has `erasure_count` positions outside it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn alternant_decode(
    decoder: Option<&mut Decoder>,
    word: *mut c_void,
    length: usize,
    erasures: *const usize,
    erasure_count: usize,
) -> c_int {
    /// # Safety
    /// `word` is null or has `length` symbols.
    unsafe fn decode<S: Symbol>(
        own: &mut Decoder,
        word: *mut c_void,
        length: usize,
        erased: &[usize],
    ) -> Fallible<c_int> {
        own.decoder.code().message_length(length)?;
        // SAFETY: The caller vouches for the word.
        match own.decoder.decode(unsafe { slice_mut::<S>("word", word, length) }?, erased) {
            Ok(report) => own.positions.extend_from_slice(report.positions()),
            Err(DecodeError::Input(error)) => return Err(error.into()),
            Err(DecodeError::BudgetSpent { .. }) => return Ok(ALTERNANT_UNDECIDED),
            Err(_) => return Ok(ALTERNANT_UNCORRECTABLE),
        }
        Ok(ALTERNANT_OK)
    }
    guarded(ALTERNANT_INVALID, || {
        let own = decoder.ok_or("decoder is null")?;
        // SAFETY: The caller vouches for the erasures. They are copied, since they may be the last positions.
        let erased = unsafe { slice::<usize>("erasures", erasures.cast(), erasure_count) }?.to_vec();
        own.positions.clear();
        // SAFETY: The caller vouches for the word.
        unsafe { by_symbol_size!(own.decoder.code(), decode(own, word, length, &erased)) }
    })
}

/// The positions that the last decoding changed or filled in, ascending, and in `count` how many. They last until the next.
#[unsafe(no_mangle)]
pub extern "C" fn alternant_positions(decoder: Option<&Decoder>, count: Option<&mut usize>) -> *const usize {
    count.into_iter().for_each(|count| *count = decoder.map_or(0, |decoder| decoder.positions.len()));
    decoder.map_or(ptr::null(), |decoder| decoder.positions.as_ptr())
}
