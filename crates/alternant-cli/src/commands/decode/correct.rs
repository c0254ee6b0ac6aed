//! One thread's part of `decode`: correcting pieces, and saying how each word fared.

use std::io::Write;
use std::sync::Arc;

use alternant::{Decoder, InputError, Outcome, Status, WordReport};
use anyhow::Result;

use super::flash::FlashSample;
use super::write::{write, write_lines};
use crate::args::{Format, Output};
use crate::commands::{fits_bytes, risk_field};
use crate::io::text::Syntax;
use crate::io::{Batch, Beside, Cell, Data, Piece, by_length};

pub struct Corrector {
    pub decoder: Decoder,
    pub syntax: Syntax,
    pub output: Output,
    pub is_reporting: bool,
    pub sample: Arc<FlashSample>,
}

/// How a line of symbols fared.
#[derive(Clone, Default)]
struct Verdict {
    outcome: Outcome,
    /// The positions that were changed, erasures aside, if anything will ask for them.
    changed: Vec<usize>,
}

/// Appends the line about a word, which has this index and offset in the input.
pub fn report(
    out: &mut Vec<u8>,
    index: u64,
    offset: u64,
    status: Status,
    risk: Option<f64>,
    positions: &[usize],
) {
    let status = status.name();
    let risk = risk_field(risk);
    writeln!(
        out,
        r#"{{"word": {index}, "offset": {offset}, "status": "{status}", "positions": {positions:?}{risk}}}"#
    )
    .expect("a vector takes any bytes");
}

impl Corrector {
    pub fn work(&mut self, pieces: &mut [Piece], batch: &mut Batch) -> Result<()> {
        let verdicts = if fits_bytes(self.decoder.code()) {
            self.correct_lines::<u8>(pieces)
        } else {
            self.correct_lines::<u32>(pieces)
        }?;
        for (piece, verdict) in pieces.iter_mut().zip(verdicts) {
            self.finish(piece, verdict, batch).map_err(|error| piece.blame(error))?;
        }
        Ok(())
    }

    /// Corrects the pieces that hold symbols. Those of one length are decoded together.
    fn correct_lines<C: Cell>(&mut self, pieces: &mut [Piece]) -> Result<Vec<Verdict>, InputError> {
        let mut verdicts = vec![Verdict::default(); pieces.len()];
        for group in by_length(pieces) {
            let mut words = C::gather(pieces, &group);
            let mut erased: Vec<&[usize]> = group.iter().map(|&index| &pieces[index].erased[..]).collect();
            if erased.iter().all(|positions| positions.is_empty()) {
                erased.clear();
            }
            let mut outcomes = vec![Outcome::default(); group.len()];
            if matches!(pieces[group[0]].beside, Beside::Nothing) {
                self.decoder.decode_batch(&mut words, &erased, &mut outcomes)?;
            }
            let length = words.len() / group.len();
            for ((&index, word), outcome) in
                group.iter().zip(words.chunks_mut(length)).zip(outcomes.chunks_mut(1))
            {
                if let Some(soft) = pieces[index].beside.for_word() {
                    self.decoder.decode_soft_batch(word, &[&pieces[index].erased], &soft, outcome)?;
                }
            }
            for ((&index, word), outcome) in group.iter().zip(words.chunks(length)).zip(outcomes) {
                verdicts[index].outcome = outcome;
                let Piece { data: Data::Symbols(symbols), erased, edges, .. } = &mut pieces[index] else {
                    continue;
                };
                if outcome.corrected() == 0 {
                    continue;
                }
                if self.is_reporting || edges.may_doubt(word) {
                    let is_changed =
                        |&at: &usize| symbols[at] != word[at].into() && erased.binary_search(&at).is_err();
                    verdicts[index].changed = (0..word.len()).filter(is_changed).collect();
                }
                symbols.iter_mut().zip(word).for_each(|(symbol, &cell)| *symbol = cell.into());
            }
        }
        Ok(verdicts)
    }

    /// Counts, reports and writes a piece. Bytes are corrected on the way.
    fn finish(&mut self, piece: &mut Piece, verdict: Verdict, batch: &mut Batch) -> Result<(), InputError> {
        let Verdict { outcome, mut changed } = verdict;
        let (success, doubt) = match &piece.data {
            Data::Symbols(word) => {
                let success = outcome.status().is_success();
                let doubt = piece.edges.doubt(word, &changed);
                batch.tally.count(outcome.status(), outcome.corrected());
                if self.is_reporting {
                    changed.extend(piece.erased.iter().filter(|_| success));
                    changed.sort_unstable();
                    let risk = outcome.log10_risk();
                    report(&mut batch.report, piece.word, piece.offset, outcome.status(), risk, &changed);
                }
                (success, doubt)
            }
            Data::Bytes(_) => self.correct_bytes(piece, batch)?,
            Data::Malformed(_) => {
                if let Some(fields) = piece.malformed_fields().filter(|_| self.is_reporting) {
                    let Piece { word, offset, .. } = piece;
                    writeln!(
                        batch.report,
                        r#"{{"word": {word}, "offset": {offset}, {fields}, "positions": []}}"#
                    )
                    .expect("a vector takes any bytes");
                }
                return Ok(());
            }
        };
        if let Some(doubt) = doubt.filter(|_| success && batch.warning.is_none()) {
            batch.warning = piece.warning(doubt);
        }
        batch.is_in_place = self.syntax.format == Format::Raw && self.output == Output::Codeword;
        if batch.is_in_place {
            return Ok(());
        }
        if matches!(piece.beside, Beside::Values(_)) && self.syntax.format != Format::Raw {
            return write_lines(self.decoder.code(), &self.syntax, self.output, piece, &mut batch.out);
        }
        write(self.decoder.code(), &self.syntax, self.output, piece, success, &mut batch.out)
    }

    /// Says whether every word succeeded, and what doubt there is about the fields of a line.
    fn correct_bytes(
        &mut self,
        piece: &mut Piece,
        batch: &mut Batch,
    ) -> Result<(bool, Option<&'static str>), InputError> {
        let Piece { data: Data::Bytes(bytes), beside, erased, edges, .. } = piece else {
            return Ok((true, None));
        };
        self.decoder.seek_page(piece.word / self.decoder.code().page().map_or(1, |page| page.steps as u64));
        let received = if edges.are_none() { Vec::new() } else { bytes.to_vec() };
        let mut index = piece.word;
        let mut each = |word: WordReport<'_>| {
            let offset = piece.offset + word.offset as u64;
            report(&mut batch.report, index, offset, word.status, word.log10_risk(), word.positions);
            index += 1;
        };
        let each: Option<&mut dyn FnMut(WordReport<'_>)> =
            if self.is_reporting { Some(&mut each) } else { None };
        let tally = match beside.for_stream() {
            Some(soft) => self.decoder.decode_soft_stream(bytes, erased, &soft, each),
            None => self.decoder.decode_stream(bytes, erased, each),
        }?;
        batch.tally += tally;
        if tally.failed > 0 {
            self.sample.offer(self.decoder.code(), bytes, tally.failed);
        }
        let is_changed = |&at: &usize| received[at] != bytes[at] && piece.blank.binary_search(&at).is_err();
        let changed: Vec<usize> = if edges.may_doubt(bytes) {
            (0..received.len()).filter(is_changed).collect()
        } else {
            Vec::new()
        };
        Ok((tally.failed + tally.undecided == 0, edges.doubt(bytes, &changed)))
    }
}
