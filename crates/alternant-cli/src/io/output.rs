//! Writing files and standard output, without harm to what is read or to what a refused run would have replaced.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use same_file::Handle;

use super::input::named;

const STANDARD: &str = "standard output";

/// Once its reader has gone, as with `| head`, it drops what it is given, so a command still comes to its verdict.
pub struct Output {
    pub name: String,
    writer: Box<dyn Write + Send>,
    /// A regular file that still holds what it did before the run.
    stale: Option<File>,
    is_closed: bool,
}

/// Only a regular file can be harmed by being open twice.
fn regular(handle: io::Result<Handle>) -> Option<Handle> {
    handle.ok().filter(|handle| handle.as_file().metadata().is_ok_and(|metadata| metadata.is_file()))
}

/// The regular file at a path, or behind the standard stream that the path stands for.
fn handle(path: Option<&Path>, standard: fn() -> io::Result<Handle>) -> Option<Handle> {
    match named(path) {
        // To open a named pipe would wait for its other end.
        Some(path) => path.is_file().then(|| Handle::from_path(path).ok())?,
        None => regular(standard()),
    }
}

impl Output {
    fn new(name: String, writer: impl Write + Send + 'static) -> Self {
        Self { name, writer: Box::new(writer), stale: None, is_closed: false }
    }

    pub fn standard() -> Self {
        // A handle of its own skips the line buffer, which would search all data for newlines.
        #[cfg(unix)]
        if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
            return Self::new(STANDARD.into(), File::from(descriptor));
        }
        Self::new(STANDARD.into(), io::stdout())
    }

    /// As [`Self::create_all`], with at most one more output.
    pub fn create(
        first: Option<&Path>,
        second: Option<&Path>,
        inputs: &[Option<&Path>],
    ) -> Result<(Self, Option<Self>)> {
        Self::create_all(first, [second], inputs).map(|(first, [second])| (first, second))
    }

    /// Opens a command's output and perhaps others, or else changes nothing. None of them may be another, or one of
    /// the `inputs`. Of those and the first, `None` is a standard stream. A file keeps its content until the first write.
    pub fn create_all<const N: usize>(
        first: Option<&Path>,
        others: [Option<&Path>; N],
        inputs: &[Option<&Path>],
    ) -> Result<(Self, [Option<Self>; N])> {
        let mut in_use: Vec<Handle> = inputs.iter().filter_map(|&path| handle(path, Handle::stdin)).collect();
        ensure!(
            regular(Handle::stderr()).is_none_or(|own| !in_use.contains(&own)),
            "standard error goes to a file that this command reads; send it elsewhere"
        );
        let mut created = Vec::new();
        let mut standard = None;
        let mut open = |path: Option<&Path>| -> Result<Self> {
            // Several may go to standard output, where they take turns.
            let is_named = named(path).is_some();
            let output =
                Self::open(path, in_use.iter().chain(standard.iter().filter(|_| is_named)), &mut created)?;
            if is_named {
                in_use.extend(handle(path, Handle::stdout));
            } else {
                standard = handle(path, Handle::stdout);
            }
            Ok(output)
        };
        let opened = open(first).and_then(|first| {
            let mut outputs = [const { None }; N];
            for (output, path) in outputs.iter_mut().zip(others).filter(|entry| entry.1.is_some()) {
                *output = Some(open(path)?);
            }
            Ok((first, outputs))
        });
        // The refusal matters more than an empty file that cannot be removed.
        opened.inspect_err(|_| created.iter().for_each(|path| drop(fs::remove_file(path))))
    }

    fn open<'a>(
        path: Option<&Path>,
        mut in_use: impl Iterator<Item = &'a Handle>,
        created: &mut Vec<PathBuf>,
    ) -> Result<Self> {
        let name = named(path).map_or(STANDARD.into(), |path| format!("{path:?}"));
        if handle(path, Handle::stdout).is_some_and(|own| in_use.any(|other| *other == own)) {
            bail!(
                "{name} is already in use by this command, and writing it would destroy it; choose another file"
            );
        }
        let Some(path) = named(path) else { return Ok(Self::standard()) };
        let is_new = path.symlink_metadata().is_err_and(|error| error.kind() == ErrorKind::NotFound);
        let failure = || format!("cannot write {name}");
        let file =
            File::options().write(true).create(true).truncate(false).open(path).with_context(failure)?;
        if is_new {
            created.push(path.into());
        }
        let has_content = file.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0);
        let stale = has_content.then(|| file.try_clone()).transpose().with_context(failure)?;
        Ok(Self { stale, ..Self::new(name, file) })
    }

    pub fn is_standard(&self) -> bool {
        self.name == STANDARD
    }

    /// Whether its reader has gone.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// The first call empties the file, even if it has no bytes to write.
    pub fn write(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        match self.try_write(bytes.as_ref()) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {
                self.is_closed = true;
                Ok(())
            }
            result => result.with_context(|| format!("cannot write {}", self.name)),
        }
    }

    fn try_write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.is_closed {
            return Ok(());
        }
        if let Some(file) = self.stale.take() {
            file.set_len(0)?;
        }
        self.writer.write_all(bytes)?;
        self.writer.flush()
    }

    pub fn line(&mut self, text: impl std::fmt::Display) -> Result<()> {
        self.write(format!("{text}\n"))
    }
}
