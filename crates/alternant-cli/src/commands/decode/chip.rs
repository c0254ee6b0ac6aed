//! `decode` for the raw pages of a flash chip.

use std::io::Write;
use std::sync::{Arc, Mutex, PoisonError};

use alternant::{Block, BlockStatus, ChipMap, Decoder, Page, Tally, WordReport};
use anyhow::{Result, bail};

use super::correct::report;
use super::flash::FlashSample;
use crate::args::{self, BadBlocks, Output, ReportBy};
use crate::commands::counted;
use crate::io::{Batch, Data, Piece};

/// The blocks that the summary names, for each status that is worth it.
const NAMED: usize = 8;

/// What the threads share.
pub struct Chip {
    pub page: Page,
    pub pages_in_block: usize,
    bad_blocks: BadBlocks,
    output: Output,
    /// Nothing without a report.
    report_by: Option<ReportBy>,
    map: Mutex<ChipMap>,
    sample: Arc<FlashSample>,
}

impl Chip {
    pub fn new(page: Page, arguments: &args::Decode, sample: Arc<FlashSample>) -> Self {
        let flags = &arguments.chip;
        Self {
            page,
            pages_in_block: flags.block.map_or(page.usual_block, Into::into),
            bad_blocks: flags.bad_blocks.unwrap_or_default(),
            output: arguments.output,
            report_by: arguments.report.as_ref().map(|_| flags.report_by.unwrap_or_default()),
            map: Mutex::default(),
            sample,
        }
    }

    /// Whether a piece must hold whole blocks.
    pub fn needs_blocks(&self) -> bool {
        self.bad_blocks != BadBlocks::Keep || self.report_by == Some(ReportBy::Block)
    }

    pub fn map(&self) -> ChipMap {
        self.map.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn work(&self, decoder: &mut Decoder, piece: &mut Piece, batch: &mut Batch) -> Result<()> {
        let Page { raw, steps, .. } = self.page;
        let first = piece.word / steps as u64;
        let origin = piece.origin();
        let Piece { data: Data::Bytes(bytes), beside, erased, .. } = piece else { return Ok(()) };
        if bytes.len() < raw {
            bail!(
                "{origin} ends inside page {first}, with {} of its {raw} bytes; the pages before it were written",
                bytes.len()
            );
        }
        let mut index = piece.word;
        let mut each = |word: WordReport<'_>| {
            let offset = piece.offset + word.offset as u64;
            report(&mut batch.report, index, offset, word.status, word.log10_risk(), word.positions);
            index += 1;
        };
        let each: Option<&mut dyn FnMut(WordReport<'_>)> =
            if self.report_by == Some(ReportBy::Word) { Some(&mut each) } else { None };
        decoder.seek_page(first);
        let blocks =
            decoder.decode_blocks(bytes, self.pages_in_block, erased, beside.for_stream().as_ref(), each)?;
        let mut map = self.map.lock().unwrap_or_else(PoisonError::into_inner);
        blocks.iter().for_each(|block| map.add(block));
        drop(map);

        let code = decoder.code();
        batch.is_in_place =
            matches!(self.output, Output::Codeword | Output::Page) && self.bad_blocks != BadBlocks::Skip;
        for block in &blocks {
            self.report(block, &mut batch.report)?;
            let pages = &mut bytes[(block.first_page - first) as usize * raw..][..block.pages.len() * raw];
            match (block.status, self.bad_blocks) {
                (BlockStatus::Bad, BadBlocks::Skip) => continue,
                (BlockStatus::Bad, BadBlocks::Erase) => pages.fill(0xff),
                _ => batch.tally += block.tally(),
            }
            if block.status == BlockStatus::Lost {
                self.sample.offer(code, pages, block.tally().failed);
            }
            match self.output {
                _ if batch.is_in_place => {}
                Output::Message => code.at_page(block.first_page).message_stream(pages, &mut batch.out)?,
                Output::User => code.at_page(block.first_page).message_with_user(pages, &mut batch.out)?,
                Output::Codeword | Output::Page => batch.out.extend_from_slice(pages),
            }
        }
        Ok(())
    }

    fn report(&self, block: &Block, out: &mut Vec<u8>) -> Result<()> {
        let number = block.number;
        match self.report_by {
            Some(ReportBy::Page) => {
                for (page, tally) in (block.first_page..).zip(&block.pages) {
                    writeln!(
                        out,
                        r#"{{"page": {page}, "block": {number}, "status": "{}", {}}}"#,
                        status(tally),
                        counts(tally)
                    )?;
                }
            }
            Some(ReportBy::Block) => {
                let pages = (block.first_page..).zip(&block.pages);
                let lost: Vec<u64> =
                    pages.filter(|entry| status(entry.1) == "failed").map(|entry| entry.0).collect();
                let name = block.status.name();
                writeln!(
                    out,
                    r#"{{"block": {number}, "status": "{name}", {}, "failed_pages": {lost:?}}}"#,
                    counts(&block.tally())
                )?;
            }
            Some(ReportBy::Word) | None => {}
        }
        Ok(())
    }
}

/// That of a page's worst step.
fn status(tally: &Tally) -> &'static str {
    match tally {
        _ if tally.failed + tally.undecided > 0 => "failed",
        Tally { inferred: 1.., .. } => "inferred",
        Tally { corrected: 1.., .. } => "corrected",
        Tally { clean: 1.., .. } => "clean",
        _ => "erased",
    }
}

fn counts(tally: &Tally) -> String {
    format!(
        r#""bits": {}, "worst": {}, "failed": {}"#,
        tally.symbols,
        tally.worst,
        tally.failed + tally.undecided
    )
}

pub fn summary(map: &ChipMap) -> String {
    let describe = |status: BlockStatus| {
        let count = map.blocks(status).count();
        let named: Vec<String> = map.blocks(status).take(NAMED).map(|number| number.to_string()).collect();
        let list = format!(" ({}{})", named.join(", "), if count > NAMED { ", ..." } else { "" });
        (count > 0).then(|| {
            format!("{count} {}{}", status.name(), if status >= BlockStatus::Worn { &list } else { "" })
        })
    };
    let all = BlockStatus::all().map(|status| map.blocks(status).count() as u64).sum();
    format!(
        "{}: {}",
        counted(all, "block"),
        BlockStatus::all().filter_map(describe).collect::<Vec<_>>().join(", ")
    )
}
