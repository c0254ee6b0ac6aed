//! `alternant encode`.

use alternant::{Code, InputError, Page};
use anyhow::{Result, ensure};

use super::{counted, fits_bytes};
use crate::Exit;
use crate::args::{Encode, Format};
use crate::io::text::Syntax;
use crate::io::{Batch, Cell, Content, Data, Piece, Totals, by_length};
use crate::slabs::{Job, Sizes};

pub fn run(arguments: &Encode) -> Result<Exit> {
    let totals = encode(arguments, Sizes::USUAL)?;
    totals.tell(format_args!("{} encoded{}", counted(totals.tally.words, "block"), totals.malformed_note()));
    Ok(totals.exit())
}

pub fn encode(arguments: &Encode, sizes: Sizes) -> Result<Totals> {
    let &Encode { ref reading, ref writing, user, keep_erased } = arguments;
    let code = reading.code()?;
    let page = code.page();
    ensure!(
        !(user || keep_erased) || (page.is_some() && reading.format == Format::Raw),
        "--user and --keep-erased are for raw flash images, and need a code with the keys page and spare"
    );
    let content =
        page.filter(|_| user).map_or(Content::Messages, |page| Content::WithUser(page.data + page.user));
    let (mut source, syntax) = reading.open(&code, content)?;
    let mut sink = writing.sink(reading, &source)?;
    if let Some(job) = Job::new(&code, reading.format, writing.threads.count(), sizes) {
        job.encode(&mut source, &mut sink)?;
    }
    let encode_lines = if fits_bytes(&code) { encode_lines::<u8> } else { encode_lines::<u32> };
    let worker = move |pieces: &mut [Piece], batch: &mut Batch| {
        encode_lines(&code, pieces)?;
        pieces.iter().try_for_each(|piece| {
            let code = code.at_page(piece.word / page.map_or(1, |page| page.steps as u64));
            let written = match (&piece.data, page) {
                (Data::Bytes(bytes), Some(page)) if syntax.format == Format::Raw => {
                    write_pages(&code, page, [user, keep_erased], bytes, batch)
                }
                _ => write(&code, &syntax, &piece.data, batch),
            };
            written.map_err(|error| piece.blame(error))
        })
    };
    writing.pump(source, sink, worker)
}

/// Replaces each message of symbols with its word. Those of one length are encoded together.
fn encode_lines<C: Cell>(code: &Code, pieces: &mut [Piece]) -> Result<(), InputError> {
    for group in by_length(pieces) {
        let messages = C::gather(pieces, &group);
        let length = code.word_length(messages.len() / group.len())?;
        let mut words = vec![C::default(); group.len() * length];
        code.encode_batch(&messages, &mut words, group.len())?;
        for (&index, word) in group.iter().zip(words.chunks(length)) {
            pieces[index].data = Data::Symbols(word.iter().map(|&symbol| symbol.into()).collect());
        }
    }
    Ok(())
}

fn write_pages(
    code: &Code,
    page: Page,
    [user, keep_erased]: [bool; 2],
    bytes: &[u8],
    batch: &mut Batch,
) -> Result<(), InputError> {
    let start = batch.out.len();
    if user {
        code.encode_with_user(bytes, &mut batch.out)
    } else {
        code.encode_stream(bytes, &mut batch.out)
    }?;
    let contents = bytes.chunks(page.data + if user { page.user } else { 0 });
    for (content, raw) in contents.zip(batch.out[start..].chunks_mut(page.raw)) {
        batch.tally.words += 1;
        if keep_erased && content.iter().all(|&byte| byte == 0xff) {
            raw.fill(0xff);
        }
    }
    Ok(())
}

/// Bytes are encoded on the way.
fn write(code: &Code, syntax: &Syntax, data: &Data, batch: &mut Batch) -> Result<(), InputError> {
    match data {
        Data::Bytes(bytes) if syntax.format == Format::Raw => {
            batch.tally.words += bytes.len().div_ceil(code.block_bytes().0) as u64;
            return code.encode_stream(bytes, &mut batch.out);
        }
        Data::Bytes(bytes) => {
            let mut word = Vec::new();
            code.encode_stream(bytes, &mut word)?;
            syntax.write(&word, &[], &mut batch.out);
        }
        Data::Symbols(word) => syntax.write(word, &[], &mut batch.out),
        Data::Malformed(_) => return Ok(()),
    }
    batch.tally.words += 1;
    Ok(())
}
