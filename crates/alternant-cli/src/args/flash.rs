//! The flags for a whole flash chip.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ValueEnum};

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum BadBlocks {
    /// Treat them as any other
    #[default]
    Keep,
    /// Leave them out
    Skip,
    /// Write them as erased
    Erase,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum ReportBy {
    #[default]
    Word,
    Page,
    Block,
}

/// The first page, and the last unless that is the dump's.
#[derive(Clone, Copy, Default)]
pub struct PageRange {
    pub first: u64,
    pub last: Option<u64>,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Flash chips")]
pub struct Chip {
    /// Only these pages, counted from 0: A-B with both ends, A- or A
    #[arg(long, value_name = "A-B", value_parser = page_range)]
    pub pages: Option<PageRange>,
    /// The pages in an erase block [default: 64, or 32 if a page has 512 bytes]
    #[arg(long, value_name = "PAGES", value_parser = block_pages)]
    pub block: Option<NonZeroUsize>,
    /// What to do with blocks that have a bad-block marker [default: keep]
    #[arg(long, value_enum, value_name = "HOW")]
    pub bad_blocks: Option<BadBlocks>,
    /// What each line of the report is about [default: word]
    #[arg(long, value_enum, value_name = "UNIT", requires = "report")]
    pub report_by: Option<ReportBy>,
    /// Draw the chip, with its erased, worn, bad and lost blocks, to this file
    #[arg(long, value_name = "FILE.svg")]
    pub map: Option<PathBuf>,
}

impl Chip {
    pub fn has_flags(&self) -> bool {
        self.pages.is_some()
            || self.block.is_some()
            || self.bad_blocks.is_some()
            || self.report_by.is_some()
            || self.map.is_some()
    }
}

fn block_pages(text: &str) -> Result<NonZeroUsize, String> {
    const MOST: usize = 4096;
    text.parse()
        .ok()
        .filter(|pages: &NonZeroUsize| pages.get() <= MOST)
        .ok_or(format!("expected a number from 1 to {MOST}"))
}

fn page_range(text: &str) -> Result<PageRange, String> {
    const MOST: u64 = 1 << 36;
    let number = |text: &str| {
        let text = text.trim();
        let number =
            text.strip_prefix("0x").map_or_else(|| text.parse(), |digits| u64::from_str_radix(digits, 16));
        number.ok().filter(|&number| number <= MOST).ok_or("expected pages such as 64-127, 64- or 64")
    };
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let range =
        PageRange { first: number(first)?, last: (!last.is_empty()).then(|| number(last)).transpose()? };
    if range.last.is_some_and(|last| last < range.first) {
        Err("the range runs backwards".into())
    } else {
        Ok(range)
    }
}
