//! The key `word`: pieces of the form `[STEPS:][~]KIND LENGTH@START[+STRIDE]`, and the spans that they make.

use core::fmt;
use core::ops::RangeInclusive;

use crate::error::quoted;
use crate::keys::value;
use crate::prelude::*;
use crate::wire::{Content, Span};

const MAX_PIECES: usize = 256;
/// More than any page has bits.
const MAX_BITS: u64 = 1 << 25;
const KINDS: [(char, Content); 3] = [('d', Content::Data), ('u', Content::User), ('e', Content::Parity)];

/// Its numbers count bits.
#[derive(Clone)]
pub(super) struct Piece {
    /// Nothing for all.
    pub steps: Option<RangeInclusive<usize>>,
    pub is_reversed: bool,
    pub content: Content,
    pub length: usize,
    pub start: usize,
    pub stride: usize,
}

/// Bytes, or bits if a `b` follows.
fn bits(text: &str) -> Result<usize, String> {
    let text = text.trim();
    let in_bits = text.strip_suffix('b').filter(|digits| !digits.starts_with("0x"));
    match value::number(in_bits.unwrap_or(text))?.saturating_mul(if in_bits.is_some() { 1 } else { 8 }) {
        bits @ ..=MAX_BITS => Ok(bits as usize),
        _ => Err(format!("{} is larger than any page", quoted(text))),
    }
}

fn step_range(text: &str) -> Result<RangeInclusive<usize>, String> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let [first, last] = [value::number(first)?, value::number(last)?].map(|step| step.min(MAX_BITS) as usize);
    if first <= last { Ok(first..=last) } else { Err("its steps run backwards".into()) }
}

impl Piece {
    pub fn parse_list(text: &str) -> Result<Vec<Self>, String> {
        let Some(inner) = text.trim().strip_prefix('[').and_then(|text| text.strip_suffix(']')) else {
            return Err(format!("{} is not a list such as [d512@0,e13@2050+14]", quoted(text)));
        };
        let parts = inner.split(',').map(str::trim).filter(|part| !part.is_empty());
        if parts.clone().count() > MAX_PIECES {
            return Err(format!("there can be at most {MAX_PIECES} pieces"));
        }
        let parse = |part: &str| {
            Self::parse(&part.to_ascii_lowercase()).map_err(|reason| format!("in {}, {reason}", quoted(part)))
        };
        parts.map(parse).collect()
    }

    fn parse(text: &str) -> Result<Self, String> {
        let (steps, rest) =
            text.split_once(':').map_or((None, text), |(steps, rest)| (Some(steps), rest.trim()));
        let unreversed = rest.strip_prefix('~').map(str::trim);
        let rest = unreversed.unwrap_or(rest);
        let kind =
            KINDS.into_iter().find_map(|(letter, content)| Some((content, rest.strip_prefix(letter)?)));
        let (content, rest) = kind.ok_or("the kind must be d for data, u for user bytes or e for parity")?;
        let (length, rest) = rest.split_once('@').ok_or("the length must be followed by @ and the start")?;
        let (start, stride) = rest.split_once('+').unwrap_or((rest, length));
        let piece = Self {
            steps: steps.map(step_range).transpose()?,
            is_reversed: unreversed.is_some(),
            content,
            length: bits(length)?,
            start: bits(start)?,
            stride: bits(stride)?,
        };
        if piece.length == 0 { Err("the length is 0".into()) } else { Ok(piece) }
    }

    /// Its first bit in a step, if it is part of that.
    fn start_in(&self, step: usize) -> Option<usize> {
        let first =
            self.steps.as_ref().map_or(Some(0), |steps| steps.contains(&step).then_some(*steps.start()))?;
        Some(self.start.saturating_add(self.stride.saturating_mul(step - first)))
    }
}

struct Amount(usize);

impl fmt::Display for Amount {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_multiple_of(8) { write!(out, "{}", self.0 / 8) } else { write!(out, "{}b", self.0) }
    }
}

impl fmt::Display for Piece {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.steps {
            Some(steps) if steps.start() == steps.end() => write!(out, "{}:", steps.start())?,
            Some(steps) => write!(out, "{}-{}:", steps.start(), steps.end())?,
            None => {}
        }
        let letter = KINDS.iter().find(|kind| kind.1 == self.content).map_or('?', |kind| kind.0);
        let turn = if self.is_reversed { "~" } else { "" };
        write!(out, "{turn}{letter}{}@{}", Amount(self.length), Amount(self.start))?;
        if self.stride == self.length { Ok(()) } else { write!(out, "+{}", Amount(self.stride)) }
    }
}

/// A raw bit, for a message.
fn named(bit: usize) -> String {
    if bit.is_multiple_of(8) {
        format!("byte {}", bit / 8)
    } else {
        format!("bit {} of byte {}", bit % 8, bit / 8)
    }
}

/// Each step's spans, with places from 0, in a page of `raw_bytes`. `widths` are the bits in a symbol of the message,
/// and of the parity.
pub(super) fn spans(
    pieces: &[Piece],
    steps: usize,
    raw_bytes: usize,
    widths: [usize; 2],
) -> Result<Vec<Vec<Span>>, String> {
    if let Some(piece) =
        pieces.iter().find(|piece| piece.steps.as_ref().is_some_and(|own| *own.end() >= steps))
    {
        return Err(format!("{piece} names a step past the last, which is {}", steps - 1));
    }
    let mut all = Vec::with_capacity(steps);
    let mut taken = Vec::new();
    for step in 0..steps {
        let mut spans: Vec<Span> = Vec::new();
        for (piece, start) in pieces.iter().filter_map(|piece| Some((piece, piece.start_in(step)?))) {
            let Piece { content, is_reversed, length, .. } = *piece;
            let width = widths[usize::from(content == Content::Parity)];
            if start.saturating_add(length) > 8 * raw_bytes {
                let start = named(start);
                return Err(format!(
                    "in step {step}, {piece} starts at {start} and passes the end of the page, which has {raw_bytes} bytes"
                ));
            }
            if !length.is_multiple_of(width) {
                return Err(format!("{piece} is not a whole number of symbols of {width} bits"));
            }
            if content != Content::Parity && spans.last().is_some_and(|last| last.content == Content::Parity)
            {
                return Err(format!("in step {step}, {piece} comes after parity, which must end the word"));
            }
            let place = spans.last().map_or(0, |last| last.place + last.count);
            spans.push(Span { content, start, place, count: length / width, width, is_reversed });
            taken.push((start, step, piece));
        }
        if spans.first().is_none_or(|first| first.content == Content::Parity) {
            return Err(format!("step {step} has no piece of kind d or u"));
        }
        all.push(spans);
    }
    taken.sort_unstable_by_key(|entry| (entry.0, entry.1));
    match taken.windows(2).find(|pair| pair[0].0 + pair[0].2.length > pair[1].0) {
        Some(&[(_, step, piece), (start, other_step, other)]) => Err(format!(
            "{piece} in step {step} and {other} in step {other_step} overlap at {}",
            named(start)
        )),
        _ => Ok(all),
    }
}
