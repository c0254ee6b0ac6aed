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

use alternant::{Code, Tally};
use anyhow::Result;

use crate::args::{Reading, Writing};
use crate::io::text::Syntax;
use crate::io::{Batch, Content, Input, Output, Piece, Source, pump};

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
    /// Runs a copy of `worker` on each thread.
    fn pump<W>(&self, reading: &Reading, source: Source, worker: W) -> Result<Tally>
    where
        W: FnMut(Piece, &mut Batch) -> Result<()> + Clone + Send + 'static,
    {
        let out = Output::create(self.out.as_deref(), &reading.in_use())?;
        pump(source, out, None, vec![worker; self.threads.count()])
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
