//! Opening files and the standard streams, with errors that name them.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};
use same_file::Handle;

pub struct Input {
    pub name: String,
    pub reader: Box<dyn Read + Send>,
    /// Known for a regular file.
    pub size: Option<u64>,
}

fn named(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| path.as_os_str() != "-")
}

impl Input {
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let Some(path) = named(path) else {
            return Ok(Self { name: "standard input".into(), reader: Box::new(io::stdin()), size: None });
        };
        let file = File::open(path).with_context(|| format!("cannot read {path:?}"))?;
        let size = file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
        Ok(Self { name: format!("{path:?}"), reader: Box::new(file), size })
    }

    /// Reads what has arrived, waiting only if nothing has. Zero means the end.
    pub fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        loop {
            match self.reader.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result.with_context(|| format!("cannot read {}", self.name)),
            }
        }
    }

    /// The first bytes, up to `limit`.
    pub fn head(&mut self, limit: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.reader
            .by_ref()
            .take(limit)
            .read_to_end(&mut bytes)
            .with_context(|| format!("cannot read {}", self.name))?;
        Ok(bytes)
    }
}

pub struct Output {
    name: String,
    writer: Box<dyn Write + Send>,
}

impl Output {
    pub fn standard() -> Self {
        // A handle of its own skips the line buffer, which would search all data for newlines.
        #[cfg(unix)]
        if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
            return Self { name: "standard output".into(), writer: Box::new(File::from(descriptor)) };
        }
        Self { name: "standard output".into(), writer: Box::new(io::stdout()) }
    }

    /// Refuses to overwrite any of the files in use, of which `None` is standard input.
    pub fn create(path: Option<&Path>, in_use: &[Option<&Path>]) -> Result<Self> {
        let Some(path) = named(path) else { return Ok(Self::standard()) };
        let handle = |path: Option<&Path>| {
            named(path).map_or_else(
                || Handle::stdin().ok(),
                |path| path.is_file().then(|| Handle::from_path(path).ok())?,
            )
        };
        if handle(Some(path))
            .is_some_and(|own| in_use.iter().any(|&other| handle(other).as_ref() == Some(&own)))
        {
            bail!(
                "{path:?} is already in use by this command, and writing it would destroy it; choose another name"
            );
        }
        Ok(Self {
            name: format!("{path:?}"),
            writer: Box::new(File::create(path).with_context(|| format!("cannot write {path:?}"))?),
        })
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.writer
            .write_all(bytes.as_ref())
            .and_then(|()| self.writer.flush())
            .with_context(|| format!("cannot write {}", self.name))
    }

    pub fn line(&mut self, text: impl std::fmt::Display) -> Result<()> {
        self.write(format!("{text}\n"))
    }
}
