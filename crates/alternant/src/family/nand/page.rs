//! The keys that place a `nand` code's words in a page.

use super::word::{self, Piece};
use super::{Ecc, MAX_STEP, hamming};
use crate::BuildError;
use crate::keys::Keys;
use crate::keys::value::{self, List};
use crate::prelude::*;
use crate::wire::{BitOrder, Content, PageMap, Scrambler, Span};

pub(super) const SHORTHAND_KEYS: &[&str] = &["ecc-offset", "ecc-stride"];
pub(super) const KEYS: &[&str] = &["page", "spare", "steps", "word", "swap", "scramble"];
pub(crate) const MAX_PAGE: usize = 1 << 20;
const MAX_STEPS: usize = 4096;
const MAX_SEEDS: usize = 1024;

/// The page as `word` has it. This needs no field, and so is quick.
pub(crate) fn read_word(keys: &mut Keys, ecc: Ecc, order: BitOrder) -> Result<PageMap, BuildError> {
    if let Some(key) = ["size"].iter().chain(SHORTHAND_KEYS).find(|key| keys.has(key)) {
        refuse!(key, "it is shorthand for `word`; give one or the other");
    }
    let page = keys.required("page", keys.count("page", 1, MAX_PAGE)?)?;
    let spare = keys.required("spare", keys.count("spare", 1, MAX_PAGE)?)?;
    let steps = keys.required("steps", keys.count("steps", 1, MAX_STEPS)?)?;
    let pieces = keys.required("word", keys.read("word", Piece::parse_list)?)?;
    let written: Vec<String> = pieces.iter().map(|piece| format!("{piece}")).collect();
    keys.note("page", page);
    keys.note("spare", spare);
    keys.note("steps", steps);
    keys.note("word", format_args!("[{}]", written.join(",")));
    map(keys, [page, spare, steps], &pieces, ecc, order)
}

/// Steps of `size` bytes of data with `parity` bits each in the spare area. Without `page`, a page is one step.
pub(crate) fn read_shorthand(
    keys: &mut Keys,
    [size, parity]: [usize; 2],
    ecc: Ecc,
    order: BitOrder,
) -> Result<PageMap, BuildError> {
    let room = parity.div_ceil(8);
    let has_page = ["page", "spare"].iter().chain(SHORTHAND_KEYS).any(|key| keys.has(key));
    let page = keys.required("page", keys.count("page", size, MAX_PAGE)?.or((!has_page).then_some(size)))?;
    let spare = keys.required("spare", keys.count("spare", 1, MAX_PAGE)?.or((!has_page).then_some(room)))?;
    if !page.is_multiple_of(size) {
        refuse!("page", "{page} bytes are not a whole number of steps of {size}");
    }
    let steps = page / size;
    if keys.count("steps", 1, MAX_PAGE)?.is_some_and(|given| given != steps) {
        refuse!("steps", "the page has {steps} of this size; for another layout, give `word`");
    }
    let stride = keys.count("ecc-stride", room, MAX_PAGE)?.unwrap_or(room);
    let needed = (steps - 1).saturating_mul(stride).saturating_add(room);
    if needed > spare {
        refuse!("spare", "{steps} steps with {room} ECC bytes each need {needed} spare bytes, not {spare}");
    }
    let offset = keys.count("ecc-offset", 0, spare - needed)?.unwrap_or(spare - needed);
    for (key, value) in [("page", page), ("spare", spare), ("ecc-offset", offset), ("ecc-stride", stride)] {
        keys.note(key, value);
    }
    let piece = |content, length, start, stride| Piece {
        steps: None,
        is_reversed: false,
        content,
        length,
        start,
        stride,
    };
    let pieces = [
        piece(Content::Data, 8 * size, 0, 8 * size),
        piece(Content::Parity, parity, 8 * (page + offset), 8 * stride),
    ];
    Ok(PageMap { fills_parity: true, ..map(keys, [page, spare, steps], &pieces, ecc, order)? })
}

fn map(
    keys: &mut Keys,
    [page, spare, steps]: [usize; 3],
    pieces: &[Piece],
    ecc: Ecc,
    order: BitOrder,
) -> Result<PageMap, BuildError> {
    let widths = if ecc == Ecc::Rs { [8, 10] } else { [1, 1] };
    let mut steps =
        word::spans(pieces, steps, page + spare, widths).map_err(|reason| BuildError::at("word", reason))?;
    let symbols = |spans: &[Span], content: Content| -> usize {
        spans.iter().filter(|span| span.content == content).map(|span| span.count).sum()
    };
    let message = |spans: &[Span]| symbols(spans, Content::Data) + symbols(spans, Content::User);
    let parity = symbols(&steps[0], Content::Parity);
    if let Some(step) = steps.iter().position(|spans| symbols(spans, Content::Parity) != parity) {
        let bits = widths[1] * symbols(&steps[step], Content::Parity);
        refuse!("word", "step {step} has {bits} bits of parity, and step 0 has {}", widths[1] * parity);
    }
    let data: usize = steps.iter().map(|spans| widths[0] * symbols(spans, Content::Data)).sum();
    if data == 0 || !data.is_multiple_of(8) {
        refuse!("word", "the pieces of kind d have {data} bits in all, and must have whole bytes");
    }
    let longest = steps.iter().map(|spans| message(spans)).max().unwrap_or(0);
    if longest * widths[0] > 8 * MAX_STEP {
        refuse!("word", "a step can cover at most {MAX_STEP} bytes");
    }
    let is_whole = |spans: &Vec<Span>| {
        message(spans) == longest && hamming::SIZES.iter().any(|size| 8 * size == longest)
    };
    if let Some(step) = steps.iter().position(|spans| ecc == Ecc::Hamming && !is_whole(spans)) {
        refuse!(
            "word",
            "step {step} covers {} bits, and for ecc=hamming all must cover 256 bytes or all 512",
            message(&steps[step])
        );
    }

    let dimension = longest.next_multiple_of(8 / widths[0]);
    for spans in &mut steps {
        let padding = dimension - message(spans);
        spans.iter_mut().for_each(|span| span.place += padding);
    }
    let is_wide = ecc == Ecc::Rs;
    let mut map = PageMap {
        page,
        spare,
        steps,
        order,
        is_wide,
        dimension,
        parity,
        padding: 0,
        fills_parity: false,
        swap: None,
        scrambler: None,
    };
    map.swap = read_swap(keys, &map)?;
    map.scrambler = read_scrambler(keys, &map)?;
    Ok(map)
}

/// A number or a list of them, each up to `most`. `none` is an empty list, which overrides a preset's.
fn numbers(keys: &Keys, key: &'static str, most: u64) -> Result<Vec<u32>, BuildError> {
    let number = |text: &str| match value::number(text)? {
        number if number <= most => Ok(number as u32),
        number => Err(format!("{number} is too large; the most is {most}")),
    };
    let list = keys.read(key, |text| match text.trim() {
        text if text.eq_ignore_ascii_case("none") => Ok(Vec::new()),
        text if text.starts_with('[') => value::list(text, number),
        text => Ok(vec![number(text)?]),
    })?;
    Ok(list.unwrap_or_default())
}

fn read_swap(keys: &mut Keys, map: &PageMap) -> Result<Option<[usize; 2]>, BuildError> {
    let bytes = numbers(keys, "swap", map.raw_bytes() as u64 - 1)?;
    let pair = match bytes[..] {
        [] => return Ok(None),
        [first, second] if first != second => [first as usize, second as usize],
        _ => refuse!("swap", "it takes two different bytes of the raw page, such as [0,2048]"),
    };
    let parity = || map.steps.iter().flatten().filter(|span| span.content == Content::Parity).map(Span::bits);
    if let Some(byte) =
        pair.into_iter().find(|byte| parity().any(|bits| bits.start < 8 * byte + 8 && 8 * byte < bits.end))
    {
        refuse!("swap", "byte {byte} holds parity");
    }
    keys.note("swap", List(&bytes));
    Ok(Some(pair))
}

fn read_scrambler(keys: &mut Keys, map: &PageMap) -> Result<Option<Scrambler>, BuildError> {
    let seeds = numbers(keys, "scramble", Scrambler::MAX_SEED)?;
    if seeds.is_empty() {
        return Ok(None);
    }
    if seeds.len() > MAX_SEEDS {
        refuse!("scramble", "there can be at most {MAX_SEEDS} seeds");
    }
    let is_bytes = |span: &Span| (span.start | span.count).is_multiple_of(8) && !span.is_reversed;
    if map.is_wide || map.order == BitOrder::LowNibble || !map.steps.iter().flatten().all(is_bytes) {
        refuse!(
            "scramble",
            "it needs a binary code, bit-order=msb or lsb, and pieces of whole bytes that are not reversed"
        );
    }
    keys.note("scramble", List(&seeds));
    Ok(Some(Scrambler::new(&seeds, map.word_bytes())))
}
