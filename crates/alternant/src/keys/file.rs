//! Files that a spec names.

use std::fs::File;
use std::io::Read;

use crate::prelude::*;

/// The bytes of a file that has at most `limit`.
pub(crate) fn bytes(path: &str, limit: usize) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes)) {
        Err(error) => Err(format!("cannot read {path:?}: {error}")),
        Ok(length) if length > limit => Err(format!("{path:?} is larger than the limit of {limit} bytes")),
        Ok(_) => Ok(bytes),
    }
}
