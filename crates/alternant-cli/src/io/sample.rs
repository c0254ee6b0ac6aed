//! The first words of a text, when their code is unknown.

use anyhow::Result;

use super::text::{Rows, Shape, Syntax};
use super::{Input, Lines};
use crate::args::{Format, Text};

const MAX_LINE: usize = 1 << 21;

pub struct Sample {
    /// Those with erasures are left out.
    pub words: Vec<Vec<u32>>,
    pub malformed: u64,
    /// What to say if no code is found.
    pub hint: Option<String>,
    is_one_stream: bool,
}

impl Sample {
    /// Stops once it has read this many bytes, or has this many symbols.
    pub fn read(input: Input, format: Format, flags: Text, most: u64) -> Result<Self> {
        let lines = Lines::new(input, MAX_LINE)?;
        let mut rows = Rows::new(
            lines,
            Syntax::of_any_code(format),
            Shape::of_any_code(most as usize),
            flags.skip_fields,
        );
        let mut kept = Vec::new();
        let mut malformed = 0;
        let mut symbols = 0;
        while let Some(row) = rows.next(true)? {
            match row {
                Ok(row) => {
                    symbols += row.len() as u64;
                    kept.extend(row.marks.is_empty().then_some(row));
                }
                Err(fault) => {
                    rows.skip_or_refuse(&fault, flags.keep_going)?;
                    malformed += 1;
                }
            }
            if rows.lines.taken.max(symbols) >= most {
                break;
            }
        }
        rows.tell_warnings();
        // Symbols of 9 to 12 bits are written with four digits, of which the first is 0.
        let is_wide = format == Format::Hex
            && kept.iter().all(|row| row.is_paired && row.symbols.iter().step_by(2).all(|&high| high < 0x10));
        let is_one_stream = matches!(&kept[..], [row] if row.is_joined);
        let widen = |bytes: Vec<u32>| bytes.as_chunks().0.iter().map(|[high, low]| high << 8 | low).collect();
        let words = kept.into_iter().map(|row| if is_wide { widen(row.symbols) } else { row.symbols });
        Ok(Self { words: words.collect(), malformed, hint: rows.doubts.hint(), is_one_stream })
    }

    /// The bytes of the text if it is one dump or array, which may hold many words.
    pub fn stream(&self) -> Option<Vec<u8>> {
        let symbols = self.words.first().filter(|_| self.is_one_stream)?;
        symbols.iter().map(|&symbol| u8::try_from(symbol).ok()).collect()
    }
}
