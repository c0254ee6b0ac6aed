//! Byte streams, handed to the library a piece of whole blocks at a time.
//!
//! The library counts the places in its errors from the start of what it was given. So when a piece is
//! refused, the whole stream is offered, and its refusal is the one that the user sees.

use alternant::{Code, Decoder, InputError, Soft, Tally, WordReport};
use pyo3::prelude::*;

use crate::calls::Watch;
use crate::soft::Beside;
use crate::{invalid, reserved};

/// Appends what it makes of some bytes.
pub type Conversion = fn(&Code, &[u8], &mut Vec<u8>) -> Result<(), InputError>;

/// Converts `input` in pieces of `piece` blocks, each of `block_bytes`, to at most `room` bytes.
pub fn convert(
    code: &Code,
    conversion: Conversion,
    input: &[u8],
    piece: usize,
    block_bytes: usize,
    room: usize,
    watch: &mut Watch,
) -> PyResult<Vec<u8>> {
    let mut output = reserved(room)?;
    for (index, bytes) in input.chunks(piece * block_bytes).enumerate() {
        if index > 0 {
            watch.check()?;
        }
        conversion(&code.at_page((index * piece) as u64), bytes, &mut output)
            .map_err(|error| invalid(conversion(code, input, &mut Vec::new()).err().unwrap_or(error)))?;
    }
    Ok(output)
}

/// A stream after decoding, in which a word that failed is as it was received.
pub struct Decoded {
    pub data: Vec<u8>,
    pub stream: Vec<u8>,
}

/// Decodes `piece` blocks at a time, and tells `each` a word's offset in the whole stream, and its report.
pub fn decode(
    decoder: &mut Decoder,
    received: &[u8],
    beside: Option<&Beside>,
    mut erased: Vec<usize>,
    piece: usize,
    watch: &mut Watch,
    mut each: impl FnMut(usize, WordReport<'_>),
) -> PyResult<Decoded> {
    let piece_bytes = piece * decoder.code().block_bytes().1;
    let piece_symbols = 8 * piece_bytes / decoder.code().symbol_bits();
    let mut data = reserved(received.len())?;
    let mut stream = reserved(received.len())?;
    let mut own = Vec::new();
    erased.sort_unstable();
    let mut ahead = &erased[..];
    for index in 0..received.len().div_ceil(piece_bytes).max(1) {
        if index > 0 {
            watch.check()?;
        }
        let start = index * piece_bytes;
        let end = received.len().min(start + piece_bytes);
        let first = index * piece_symbols;
        // The last piece takes the erasures past the end too, and so refuses them.
        let here =
            ahead.partition_point(|&position| end == received.len() || position < first + piece_symbols);
        own.clear();
        own.extend(ahead[..here].iter().map(|position| position - first));
        ahead = &ahead[here..];

        decoder.seek_page((index * piece) as u64);
        stream.extend_from_slice(&received[start..end]);
        let mut tell = |word: WordReport<'_>| each(first + word.offset, word);
        let soft = beside.map(|beside| beside.part(start..end, decoder.code().symbol_bits()));
        let result = decode_piece(decoder, &mut stream[start..], &own, soft, &mut tell)
            .and_then(|_| append_messages(decoder.code(), &stream[start..], &own, &mut data));
        if let Err(error) = result {
            let whole = decode_piece(
                decoder,
                &mut received.to_vec(),
                &erased,
                beside.map(Beside::whole),
                &mut |_| (),
            );
            return Err(invalid(whole.err().unwrap_or(error)));
        }
    }
    Ok(Decoded { data, stream })
}

fn decode_piece(
    decoder: &mut Decoder,
    stream: &mut [u8],
    erased: &[usize],
    soft: Option<Soft<'_>>,
    tell: &mut dyn FnMut(WordReport<'_>),
) -> Result<Tally, InputError> {
    match soft {
        Some(soft) => decoder.decode_soft_stream(stream, erased, &soft, Some(tell)),
        None => decoder.decode_stream(stream, erased, Some(tell)),
    }
}

/// An erased place in a failed word may hold a value that is no symbol, which then counts as 0.
fn append_messages(
    code: &Code,
    stream: &[u8],
    erased: &[usize],
    data: &mut Vec<u8>,
) -> Result<(), InputError> {
    code.message_stream(stream, data).or_else(|_| {
        let mut blanked = stream.to_vec();
        code.edit_stream(&mut blanked, erased, &mut |word, erased| {
            for &position in erased {
                if u64::from(word[position]) >= code.alphabet_size() {
                    word[position] = 0;
                }
            }
        })?;
        code.message_stream(&blanked, data)
    })
}
