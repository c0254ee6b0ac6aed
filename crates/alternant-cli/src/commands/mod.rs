//! One file for each command.

pub mod corrupt;
pub mod decode;
pub mod encode;
pub mod explain;
pub mod files;
pub mod identify;
pub mod info;
pub mod manual;
mod notation;
mod plot;
pub mod simulate;

use std::path::Path;

use alternant::Code;
use anyhow::Result;

use crate::args::{Reading, Writing};
use crate::io::text::Syntax;
use crate::io::{Content, Input, Output, Source};

impl Reading {
    fn open(&self, code: &Code, content: Content) -> Result<(Source, Syntax)> {
        Ok((
            Source::new(Input::open(self.input.as_deref())?, code, self.format, content)?,
            Syntax::new(code, self.format),
        ))
    }

    /// The files that an output must not replace.
    fn in_use(&self) -> [Option<&Path>; 2] {
        [self.input.as_deref(), Some(Path::new(&self.code))]
    }
}

impl Writing {
    fn create(&self, reading: &Reading) -> Result<Output> {
        Output::create(self.out.as_deref(), &reading.in_use())
    }
}

/// "1 word", "2 words".
fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// What the code's symbols are called.
fn unit(code: &Code) -> &'static str {
    if code.alphabet_size() == 2 { "bit" } else { "symbol" }
}
