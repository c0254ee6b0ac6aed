//! The C interface: opaque handles, status codes and the caller's buffers. No panic leaves a function.

/// cbindgen:ignore
mod libfec;

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

use codes::{DecodeError, Options, Symbol};

/// Success.
pub const ALTERNANT_OK: c_int = 0;
/// Some data is beyond correction, and was left as it was.
pub const ALTERNANT_UNCORRECTABLE: c_int = 1;
/// A bad argument; alternant_error says which. Nothing was changed.
pub const ALTERNANT_INVALID: c_int = 2;
/// The work budget ran out before a word was decided.
pub const ALTERNANT_UNDECIDED: c_int = 3;

/// A code. It never changes, so threads may share one.
pub struct Code(codes::Code);

/// A decoder and its scratch. Use one for each thread. It may outlive its code.
pub struct Decoder {
    decoder: codes::Decoder,
    positions: Vec<usize>,
}

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

thread_local!(static ERROR: RefCell<CString> = RefCell::default());

/// Runs `work`, or notes why it failed and gives `failure`.
fn guarded<T>(failure: T, work: impl FnOnce() -> Fallible<T>) -> T {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err("an internal fault".into())).unwrap_or_else(
        |error| {
            let _ = ERROR.try_with(|text| text.replace(CString::new(error.to_string()).unwrap_or_default()));
            failure
        },
    )
}

/// Checks what can be checked of a buffer, and gives a pointer that is valid for an empty one.
fn checked<T>(name: &str, pointer: *const c_void, length: usize) -> Fallible<*mut T> {
    match pointer.cast::<T>() {
        _ if length == 0 => Ok(ptr::dangling_mut()),
        pointer if pointer.is_null() || !pointer.is_aligned() => {
            Err(format!("{name} is null or misaligned").into())
        }
        _ if length > isize::MAX as usize / size_of::<T>() => {
            Err(format!("the length of {name} is absurd").into())
        }
        pointer => Ok(pointer.cast_mut()),
    }
}

/// # Safety
/// `pointer` is null, or points to `length` items that nothing changes meanwhile.
unsafe fn slice<'a, T>(name: &str, pointer: *const c_void, length: usize) -> Fallible<&'a [T]> {
    // SAFETY: The pointer is aligned and not null, and the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts(checked(name, pointer, length)?, length) })
}

/// # Safety
/// `pointer` is null, or points to `length` items that nothing else uses meanwhile.
unsafe fn slice_mut<'a, T>(name: &str, pointer: *mut c_void, length: usize) -> Fallible<&'a mut [T]> {
    // SAFETY: The pointer is aligned and not null, and the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts_mut(checked(name, pointer, length)?, length) })
}

/// Calls a generic function with the integer type of the code's symbols.
macro_rules! by_symbol_size {
    ($code:expr, $function:ident($($argument:expr),*)) => {
        match $code.symbol_bits() {
            ..=8 => $function::<u8>($($argument),*),
            16 => $function::<u16>($($argument),*),
            _ => $function::<u32>($($argument),*),
        }
    };
}

/// Why this thread's last call gave NULL or ALTERNANT_INVALID. The text lasts until its next such call.
#[unsafe(no_mangle)]
pub extern "C" fn alternant_error() -> *const c_char {
    ERROR.try_with(|text| text.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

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
        unsafe { by_symbol_size!(code, convert(code, true, (message, message_length), (word, word_length))) }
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
        unsafe { by_symbol_size!(code, convert(code, false, (word, word_length), (message, message_length))) }
    })
}

/// # Safety
/// Each pointer is null or has its length in symbols.
unsafe fn convert<S: Symbol>(
    code: &codes::Code,
    encode: bool,
    input: (*const c_void, usize),
    output: (*mut c_void, usize),
) -> Fallible<c_int> {
    let apart = input.0.addr().abs_diff(output.0.addr()) / size_of::<S>()
        >= if input.0 < output.0 { input.1 } else { output.1 };
    // SAFETY: The caller vouches for the input. If it overlaps the output, it is copied before that is borrowed.
    let symbols = unsafe { slice::<S>("the input", input.0, input.1) }
        .map(|symbols| if apart { std::borrow::Cow::Borrowed(symbols) } else { symbols.to_vec().into() })?;
    // SAFETY: The caller vouches for the output, and no borrow of the input covers it.
    let output = unsafe { slice_mut::<S>("the output", output.0, output.1) }?;
    if encode { code.encode(&symbols, output) } else { code.message(&symbols, output) }?;
    Ok(ALTERNANT_OK)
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

/// # Safety
/// `input` has `size` bytes, and `output` is null or has `*room` bytes.
unsafe fn convert_stream(
    code: Option<&Code>,
    encode: bool,
    (input, size): (*const u8, usize),
    output: *mut u8,
    room: Option<&mut usize>,
) -> c_int {
    guarded(ALTERNANT_INVALID, || {
        let (code, room, mut result) =
            (&code.ok_or("code is null")?.0, room.ok_or("the output's size is null")?, Vec::new());
        // SAFETY: The caller vouches for the input.
        let input = unsafe { slice("the input", input.cast(), size) }?;
        if encode {
            code.encode_stream(input, &mut result)
        } else {
            code.message_stream(input, &mut result)
        }?;
        let given = std::mem::replace(room, result.len());
        if given < result.len() {
            return Err(format!("the output has room for {given} bytes, but needs {}", result.len()).into());
        }
        // SAFETY: The caller vouches for the output, and the input is no longer borrowed.
        unsafe { slice_mut("the output", output.cast(), result.len()) }?.copy_from_slice(&result);
        Ok(ALTERNANT_OK)
    })
}

/// Encodes bytes of any length in the command's raw format, in which binary codes pack their bits.
/// `*stream_size` gives the room, and gets the size, also when the room is too small.
///
/// # Safety
/// Each buffer has its size in bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn alternant_encode_stream(
    code: Option<&Code>,
    data: *const u8,
    data_size: usize,
    stream: *mut u8,
    stream_size: Option<&mut usize>,
) -> c_int {
    // SAFETY: The caller vouches for the buffers.
    unsafe { convert_stream(code, true, (data, data_size), stream, stream_size) }
}

/// Reads the data out of a stream, without correcting it. `*data_size` is as in alternant_encode_stream.
///
/// # Safety
/// Each buffer has its size in bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn alternant_message_stream(
    code: Option<&Code>,
    stream: *const u8,
    stream_size: usize,
    data: *mut u8,
    data_size: Option<&mut usize>,
) -> c_int {
    // SAFETY: The caller vouches for the buffers.
    unsafe { convert_stream(code, false, (stream, stream_size), data, data_size) }
}

/// Corrects each word of a stream in place, and leaves those that fail. Positions count symbols through the stream.
///
/// # Safety
/// `stream` has `size` bytes, and `erasures` has `erasure_count` positions outside it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn alternant_decode_stream(
    decoder: Option<&mut Decoder>,
    stream: *mut u8,
    size: usize,
    erasures: *const usize,
    erasure_count: usize,
) -> c_int {
    guarded(ALTERNANT_INVALID, || {
        let Decoder { decoder, positions } = decoder.ok_or("decoder is null")?;
        // SAFETY: The caller vouches for both. The erasures are copied, since they may be the last positions.
        let (erased, stream) = unsafe {
            (
                slice::<usize>("erasures", erasures.cast(), erasure_count)?.to_vec(),
                slice_mut("stream", stream.cast(), size)?,
            )
        };
        positions.clear();
        let tally = decoder.decode_stream(
            stream,
            &erased,
            Some(&mut |word| positions.extend(word.positions.iter().map(|position| word.offset + position))),
        )?;
        Ok(if tally.failed > 0 {
            ALTERNANT_UNCORRECTABLE
        } else if tally.undecided > 0 {
            ALTERNANT_UNDECIDED
        } else {
            ALTERNANT_OK
        })
    })
}
