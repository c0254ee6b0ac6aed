//! A whole flash chip: its blocks, their bad-block markers, and a picture of how they fared.

use core::fmt::Write;

use crate::error::check_length;
use crate::prelude::*;
use crate::wire::Content;
use crate::{Decoder, InputError, Soft, Tally, WordReport};

/// The first pages of a block, in any of which a maker may mark it.
const MARKED_PAGES: u64 = 2;
/// A marker has at least this many zeros, since one may be a flip.
const MARKER_ZEROS: u32 = 2;
/// A block is worn when one step needs this much of the radius.
const WORN_PERCENT: u64 = 75;

/// How the pages of one erase block fared.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// The block's number in the chip, from 0.
    pub number: u64,
    /// The number in the chip of the block's first page that was decoded. A dump may start or end inside a
    /// block.
    pub first_page: u64,
    /// How the steps of each page fared, from `first_page` on.
    pub pages: Vec<Tally>,
    /// The state of the block as a whole.
    pub status: BlockStatus,
}

/// The state of an erase block. They are ordered from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum BlockStatus {
    /// No step has been written.
    Erased,
    /// No step needed a correction.
    Clean,
    /// Some step needed a correction.
    Corrected,
    /// Some step needed three quarters of what the code can correct, or more.
    Worn,
    /// The block's first or second page has a bad-block marker.
    Bad,
    /// A step failed, in a block that has no such marker.
    Lost,
}

/// Each status's name, and its colour. These are Okabe and Ito's, which stay apart for colour-blind readers.
const STATUSES: [(&str, &str); 6] = [
    ("erased", "#e4e4e4"),
    ("clean", "#009e73"),
    ("corrected", "#56b4e9"),
    ("worn", "#f0c000"),
    ("bad", "#000000"),
    ("lost", "#d55e00"),
];

impl BlockStatus {
    /// Every status, from the best.
    pub fn all() -> impl Iterator<Item = Self> {
        [Self::Erased, Self::Clean, Self::Corrected, Self::Worn, Self::Bad, Self::Lost].into_iter()
    }

    /// The name in reports: `erased`, `clean`, `corrected`, `worn`, `bad` or `lost`.
    pub fn name(self) -> &'static str {
        STATUSES[self as usize].0
    }
}

impl Block {
    /// The sum of the tallies of the block's pages.
    pub fn tally(&self) -> Tally {
        let mut total = Tally::default();
        self.pages.iter().for_each(|&page| total += page);
        total
    }

    /// Gives a block that has no marker its status.
    fn judge(&mut self, radius: usize) {
        let tally = self.tally();
        self.status = match tally {
            _ if self.status == BlockStatus::Bad => BlockStatus::Bad,
            _ if tally.failed + tally.undecided > 0 => BlockStatus::Lost,
            _ if tally.worst > 0 && 100 * tally.worst >= WORN_PERCENT * radius as u64 => BlockStatus::Worn,
            _ if tally.erased == tally.words => BlockStatus::Erased,
            _ if tally.symbols > 0 => BlockStatus::Corrected,
            _ => BlockStatus::Clean,
        };
    }
}

impl Decoder {
    /// Corrects the raw pages of a flash dump in place, and says how each erase block of `pages_in_block`
    /// pages fared.
    ///
    /// The other arguments are those of [`Self::decode_stream`], or with `soft` those of
    /// [`Self::decode_soft_stream`]. The code must have [pages](crate::Code::page). If the dump does not
    /// start at the chip's first page, call [`Self::seek_page`] first.
    ///
    /// ```
    /// use alternant::{BlockStatus, Code};
    ///
    /// let code: Code = "nand-gpmi:page=2048,spare=64".parse()?;
    /// let mut dump = Vec::new();
    /// code.encode_stream(&[7; 2 * 2048], &mut dump)?;
    /// dump.resize(4 * 2112, 0xff);
    /// dump[99] ^= 0x3f;
    /// let blocks = code.decoder().decode_blocks(&mut dump, 2, &[], None, None)?;
    /// assert_eq!([blocks[0].status, blocks[1].status], [BlockStatus::Worn, BlockStatus::Erased]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn decode_blocks(
        &mut self,
        dump: &mut [u8],
        pages_in_block: usize,
        erased: &[usize],
        soft: Option<&Soft<'_>>,
        mut report: Option<&mut dyn FnMut(WordReport<'_>)>,
    ) -> Result<Vec<Block>, InputError> {
        let code = self.code().clone();
        check_length("a block", "pages", pages_in_block, 1, usize::MAX)?;
        let Some(map) = &code.design().page else {
            return Err(InputError::NoPages {});
        };
        let mut tallies = vec![Tally::default(); dump.len() / map.raw_bytes()];
        let mut words = 0;
        let mut count = |word: WordReport<'_>| {
            tallies[words / map.steps.len()].count(word.status, word.positions.len());
            words += 1;
            report.iter_mut().for_each(|report| report(word));
        };
        match soft {
            Some(soft) => self.decode_soft_stream(dump, erased, soft, Some(&mut count)),
            None => self.decode_stream(dump, erased, Some(&mut count)),
        }?;

        // Where the marker's byte holds data, only a page that is no good can be marked. Zeros are a codeword.
        let is_free = map.swap.is_some_and(|pair| pair.contains(&map.marker()))
            || map.content_at(map.marker()).is_none_or(|content| content == Content::User);
        let is_marked = |raw: &[u8], tally: &Tally| match raw[map.marker()] {
            marker if is_free => marker.count_zeros() >= MARKER_ZEROS,
            marker => marker == 0 && (tally.failed > 0 || raw.iter().all(|&byte| byte == 0)),
        };
        let mut blocks: Vec<Block> = Vec::new();
        for ((raw, tally), page) in dump.chunks_exact(map.raw_bytes()).zip(tallies).zip(code.first_page()..) {
            let number = page / pages_in_block as u64;
            if blocks.last().is_none_or(|block| block.number != number) {
                blocks.push(Block {
                    number,
                    first_page: page,
                    pages: Vec::new(),
                    status: BlockStatus::Erased,
                });
            }
            let block = blocks.last_mut().expect("one has just been added");
            if page % (pages_in_block as u64) < MARKED_PAGES && is_marked(raw, &tally) {
                block.status = BlockStatus::Bad;
            }
            block.pages.push(tally);
        }
        blocks.iter_mut().for_each(|block| block.judge(self.max_errors()));
        Ok(blocks)
    }
}

/// Collects the statuses of a chip's blocks, and draws them. It takes a byte for each block.
#[derive(Clone, Debug, Default)]
pub struct ChipMap {
    first: u64,
    statuses: Vec<Option<BlockStatus>>,
}

/// The picture's cells in a row and its most rows, and the pixels of a cell and of the margins.
const COLUMNS: usize = 64;
const ROWS: usize = 64;
const CELL: usize = 11;
const LEFT: usize = 64;
const TOP: usize = 60;

impl ChipMap {
    /// An empty map.
    pub fn new() -> Self {
        Self::default()
    }

    /// Notes a block from [`Decoder::decode_blocks`]. Blocks may come in any order. One that comes in parts
    /// is bad if any part is, and otherwise has the status of its worst part.
    pub fn add(&mut self, block: &Block) {
        if self.statuses.is_empty() || block.number < self.first {
            let earlier = if self.statuses.is_empty() { 0 } else { (self.first - block.number) as usize };
            self.statuses.splice(..0, vec![None; earlier]);
            self.first = block.number;
        }
        let index = (block.number - self.first) as usize;
        self.statuses.resize(self.statuses.len().max(index + 1), None);
        let statuses = [self.statuses[index], Some(block.status)];
        self.statuses[index] = if statuses.contains(&Some(BlockStatus::Bad)) {
            Some(BlockStatus::Bad)
        } else {
            statuses[0].max(statuses[1])
        };
    }

    /// The numbers of the blocks with this status, ascending.
    pub fn blocks(&self, status: BlockStatus) -> impl Iterator<Item = u64> {
        (self.first..).zip(&self.statuses).filter(move |entry| *entry.1 == Some(status)).map(|entry| entry.0)
    }

    /// The picture, as SVG. Past 4,096 blocks, a cell shows the worst of several.
    pub fn svg(&self) -> String {
        let mut svg = String::new();
        self.draw(&mut svg).expect("a string takes any text");
        svg
    }

    fn draw(&self, svg: &mut String) -> core::fmt::Result {
        let merged = self.statuses.len().div_ceil(COLUMNS * ROWS).next_power_of_two();
        let rows = self.statuses.len().div_ceil(merged * COLUMNS);
        let width = LEFT + COLUMNS * CELL + 16;
        let height = TOP + rows * CELL + 16;
        write!(svg, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" "#)?;
        writeln!(
            svg,
            r#"font-family="sans-serif" font-size="13"><rect width="100%" height="100%" fill="white"/>"#
        )?;
        let each = if merged > 1 { format!("; a cell shows the worst of {merged}") } else { String::new() };
        writeln!(
            svg,
            r#"<text x="{LEFT}" y="20">{} blocks{each}</text>"#,
            self.statuses.iter().flatten().count()
        )?;
        for (index, (name, colour)) in STATUSES.into_iter().enumerate() {
            let count = self.statuses.iter().flatten().filter(|&&status| status as usize == index).count();
            let left = LEFT + index * COLUMNS * CELL / STATUSES.len();
            write!(svg, r#"<rect x="{left}" y="33" width="10" height="10" fill="{colour}"/>"#)?;
            writeln!(svg, r#"<text x="{}" y="43">{count} {name}</text>"#, left + 14)?;
        }
        for row in (0..rows).step_by(4) {
            let number = self.first + (row * COLUMNS * merged) as u64;
            writeln!(
                svg,
                r#"<text x="{}" y="{}" text-anchor="end">{number}</text>"#,
                LEFT - 6,
                TOP + row * CELL + 10
            )?;
        }
        for (cell, statuses) in self.statuses.chunks(merged).enumerate() {
            let Some(&Some(status)) = statuses.iter().max() else { continue };
            let (name, colour) = STATUSES[status as usize];
            let left = LEFT + cell % COLUMNS * CELL;
            let top = TOP + cell / COLUMNS * CELL;
            write!(svg, r#"<rect x="{left}" y="{top}" width="10" height="10" fill="{colour}">"#)?;
            writeln!(svg, "<title>{}: {name}</title></rect>", self.first + (cell * merged) as u64)?;
        }
        writeln!(svg, "</svg>")
    }
}
