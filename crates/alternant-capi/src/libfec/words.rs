//! One word, in libfec's buffers.

use std::ffi::c_int;

use codes::{Code, Symbol};

use super::codec::Codec;
use crate::boundary::{Fallible, slice, slice_mut};

/// What a decoder returns when it has changed nothing, and the word is no codeword.
pub const FAILED: c_int = -1;
/// The longest word that is encoded on the stack.
const SHORT: usize = 256;

/// How a decoder takes and returns positions.
#[derive(Clone, Copy)]
pub enum Numbering {
    /// They are indices of the array. An erased symbol that was right is not returned.
    Debian,
    /// They count the padding too. Every erasure is returned, unless the word was a codeword.
    Karn,
}

/// # Safety
/// `data` is null or has the message of a word of `length`, and `parity` is null or has room.
#[inline]
pub unsafe fn encode<S: Symbol>(code: &Code, length: usize, data: *const S, parity: *mut S) -> Fallible<()> {
    let dimension = code.message_length(length)?;
    let mut short = [S::default(); SHORT];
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
/// `data` is null or has `length` symbols, and `positions` is null or has `count` erasures and room for
/// as many positions as the code has roots.
#[inline]
pub unsafe fn decode<S: Symbol>(
    codec: &Codec,
    numbering: Numbering,
    pad: usize,
    length: usize,
    data: *mut S,
    positions: *mut c_int,
    count: c_int,
) -> Fallible<c_int> {
    let first = match numbering {
        Numbering::Debian => 0,
        Numbering::Karn => pad,
    };
    // SAFETY: The caller vouches for the word.
    let word = unsafe { slice_mut::<S>("data", data.cast(), length) }?;
    // SAFETY: The caller vouches for the erasures, which are copied before any position is written.
    let given = unsafe { slice::<c_int>("eras_pos", positions.cast(), count.try_into()?) }?;
    // A position before the first wraps to one past the end, which the decoder refuses.
    let erased: Vec<usize> = given.iter().map(|&position| (position as usize).wrapping_sub(first)).collect();

    codec.with_decoder(|decoder| {
        let Ok(report) = decoder.decode(word, &erased) else { return FAILED };
        let errata = || report.positions().iter().copied().zip(report.received());
        let has_changed = |(position, &received): (usize, &u32)| word[position].into() != received;
        let lists_all = matches!(numbering, Numbering::Karn) && errata().any(has_changed);
        let mut listed = 0;
        for (position, _) in errata().filter(|&erratum| lists_all || has_changed(erratum)) {
            if !positions.is_null() {
                // SAFETY: There is room for a position for each root, and no decoding has more errata.
                unsafe { positions.add(listed).write_unaligned((first + position) as c_int) };
            }
            listed += 1;
        }
        listed as c_int
    })
}
