//! Bytes of any length, in the command's raw format.

use std::ffi::c_int;

use codes::WordReport;

use crate::boundary::{guarded, slice, slice_mut};
use crate::code::Code;
use crate::decoder::Decoder;
use crate::{
    ALTERNANT_INFERRED, ALTERNANT_INVALID, ALTERNANT_OK, ALTERNANT_UNCORRECTABLE, ALTERNANT_UNDECIDED,
};

/// # Safety
/// `input` has `size` bytes, and `output` is null or has `*room` bytes.
unsafe fn convert_stream(
    code: Option<&Code>,
    encode: bool,
    input: *const u8,
    size: usize,
    output: *mut u8,
    room: Option<&mut usize>,
) -> c_int {
    guarded(ALTERNANT_INVALID, || {
        let code = &code.ok_or("code is null")?.0;
        let room = room.ok_or("the output's size is null")?;
        let mut result = Vec::new();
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
    unsafe { convert_stream(code, true, data, data_size, stream, stream_size) }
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
    unsafe { convert_stream(code, false, stream, stream_size, data, data_size) }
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
        let own = decoder.ok_or("decoder is null")?;
        // SAFETY: The caller vouches for the erasures.
        let erased = unsafe { own.begin(erasures, erasure_count) }?;
        // SAFETY: The caller vouches for the stream.
        let stream = unsafe { slice_mut("stream", stream.cast(), size) }?;
        let Decoder { decoder, positions, log10_risk } = own;
        let mut note = |word: WordReport<'_>| {
            positions.extend(word.positions.iter().map(|position| word.offset + position));
            *log10_risk = log10_risk.iter().copied().chain(word.log10_risk()).reduce(f64::max);
        };
        let tally = decoder.decode_stream(stream, &erased, Some(&mut note))?;
        // The ECC of a flash page's step lies after the data of the next.
        positions.sort_unstable();
        Ok(if tally.failed > 0 {
            ALTERNANT_UNCORRECTABLE
        } else if tally.undecided > 0 {
            ALTERNANT_UNDECIDED
        } else if tally.inferred > 0 {
            ALTERNANT_INFERRED
        } else {
            ALTERNANT_OK
        })
    })
}
