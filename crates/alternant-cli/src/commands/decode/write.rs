//! Writing words or their messages.

use alternant::{Code, InputError};

use crate::args::{self, Format};
use crate::io::text::Syntax;
use crate::io::{Data, Piece};

fn message_of(code: &Code, word: &Data) -> Result<Data, InputError> {
    match word {
        Data::Bytes(bytes) => {
            let mut message = Vec::new();
            code.message_stream(bytes, &mut message).map(|()| Data::Bytes(message.into()))
        }
        Data::Symbols(word) => {
            let mut message = vec![0; code.message_length(word.len())?];
            code.message(word, &mut message).map(|()| Data::Symbols(message))
        }
        Data::Malformed(reason) => Ok(Data::Malformed(reason.clone())),
    }
}

/// Appends a piece that has been corrected, or if not `success`, has been left as it was.
pub fn write(
    code: &Code,
    syntax: &Syntax,
    output: args::Output,
    piece: &mut Piece,
    success: bool,
    out: &mut Vec<u8>,
) -> Result<(), InputError> {
    let blank = if success { &[][..] } else { &piece.blank };
    match (&mut piece.data, output) {
        (word, args::Output::Codeword | args::Output::Page) => word.write(syntax, blank, out),
        (Data::Bytes(bytes), _) if syntax.format == Format::Raw => {
            if code.message_stream(bytes, out).is_err() {
                // An erased place in a failed word may hold a value that is no symbol.
                let q = code.alphabet_size();
                code.edit_stream(bytes, &piece.erased, &mut |word, _| {
                    word.iter_mut().filter(|symbol| u64::from(**symbol) >= q).for_each(|symbol| *symbol = 0)
                })?;
                code.message_stream(bytes, out)?;
            }
        }
        (word, _) if blank.is_empty() => message_of(code, word)?.write(syntax, &[], out),
        (word, _) => {
            // What changes with the blanks' values is unknown in the message too.
            let message = message_of(code, word)?;
            for &index in blank {
                match word {
                    Data::Bytes(bytes) => bytes[index] = 0xff,
                    Data::Symbols(symbols) => symbols[index] = 1,
                    Data::Malformed(_) => {}
                }
            }
            let unknown: Vec<usize> = match (&message, &message_of(code, word)?) {
                (Data::Bytes(a), Data::Bytes(b)) => (0..a.len()).filter(|&i| a[i] != b[i]).collect(),
                (Data::Symbols(a), Data::Symbols(b)) => (0..a.len()).filter(|&i| a[i] != b[i]).collect(),
                _ => Vec::new(),
            };
            message.write(syntax, &unknown, out);
        }
    }
    Ok(())
}

/// Appends a piece of bytes as text: a line for each word, or where hex holds packed bits, for each block.
pub fn write_lines(
    code: &Code,
    syntax: &Syntax,
    output: args::Output,
    piece: &mut Piece,
    out: &mut Vec<u8>,
) -> Result<(), InputError> {
    let Data::Bytes(bytes) = &mut piece.data else { return Ok(()) };
    let mut words = Vec::new();
    if syntax.format == Format::Hex && code.symbol_bits() == 1 {
        words.extend(bytes.chunks(code.block_bytes().1).map(|block| Data::Bytes(block.to_vec().into())));
    } else {
        code.edit_stream(bytes, &[], &mut |word, _| words.push(Data::Symbols(word.to_vec())))?;
    }
    for word in words {
        match output {
            args::Output::Codeword | args::Output::Page => word.write(syntax, &[], out),
            _ => message_of(code, &word)?.write(syntax, &[], out),
        }
    }
    Ok(())
}
