//! Decoding words.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr;

use codes::{DecodeError, Options, Soft, Symbol};

use crate::boundary::{Fallible, guarded, slice, slice_mut};
use crate::code::Code;
use crate::{
    ALTERNANT_INFERRED, ALTERNANT_INVALID, ALTERNANT_OK, ALTERNANT_UNCORRECTABLE, ALTERNANT_UNDECIDED,
};

/// A decoder and its scratch. Use one for each thread. It may outlive its code.
pub struct Decoder {
    pub(crate) decoder: codes::Decoder,
    pub(crate) positions: Vec<usize>,
    pub(crate) log10_risk: Option<f64>,
}

impl Decoder {
    /// # Safety
    /// `algorithm` is null or a C string.
    pub(crate) unsafe fn new(
        code: Option<&Code>,
        algorithm: *const c_char,
        options: Options,
    ) -> Fallible<Box<Self>> {
        // SAFETY: The pointer is not null, and the caller vouches for the rest.
        let name = (!algorithm.is_null()).then(|| unsafe { CStr::from_ptr(algorithm) });
        let options = options.algorithm(name.unwrap_or(c"auto").to_str()?.parse()?);
        let decoder = code.ok_or("code is null")?.0.decoder_with(&options)?;
        Ok(Box::new(Self { decoder, positions: Vec::new(), log10_risk: None }))
    }

    /// Forgets the last decoding, and gives a copy of the erasures, since they may be its positions.
    ///
    /// # Safety
    /// `erasures` is null or has `count` positions.
    pub(crate) unsafe fn begin(&mut self, erasures: *const usize, count: usize) -> Fallible<Vec<usize>> {
        // SAFETY: The caller vouches for the erasures.
        let erased = unsafe { slice::<usize>("erasures", erasures.cast(), count) }?.to_vec();
        self.positions.clear();
        self.log10_risk = None;
        Ok(erased)
    }

    /// Corrects a word, notes what changed, and gives the status.
    pub(crate) fn decode<S: Symbol>(
        &mut self,
        word: &mut [S],
        erased: &[usize],
        soft: Option<&Soft<'_>>,
    ) -> Fallible<c_int> {
        let result = match soft {
            Some(soft) => self.decoder.decode_soft(word, erased, soft),
            None => self.decoder.decode(word, erased),
        };
        match result {
            Ok(report) => {
                self.positions.extend_from_slice(report.positions());
                self.log10_risk = report.log10_risk();
                Ok(if self.log10_risk.is_some() { ALTERNANT_INFERRED } else { ALTERNANT_OK })
            }
            Err(DecodeError::Input(error)) => Err(error.into()),
            Err(DecodeError::BudgetSpent { .. }) => Ok(ALTERNANT_UNDECIDED),
            Err(_) => Ok(ALTERNANT_UNCORRECTABLE),
        }
    }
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
    let options = usize::try_from(max_errors).into_iter().fold(Options::new(), Options::max_errors);
    // SAFETY: The caller vouches for the name.
    guarded(None, || unsafe { Decoder::new(code, algorithm, options) }.map(Some))
}

/// Frees a decoder. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn alternant_decoder_free(decoder: Option<Box<Decoder>>) {
    drop(decoder);
}

/// Corrects a word in place. Unless the result is ALTERNANT_OK or ALTERNANT_INFERRED, the word is unchanged.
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
        own.decode(unsafe { slice_mut::<S>("word", word, length) }?, erased, None)
    }
    guarded(ALTERNANT_INVALID, || {
        let own = decoder.ok_or("decoder is null")?;
        // SAFETY: The caller vouches for the erasures.
        let erased = unsafe { own.begin(erasures, erasure_count) }?;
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
