//! From text to a family and its keys: a preset, a family with keys, or a code file.

pub(crate) mod controllers;
#[cfg(feature = "std")]
mod file;
mod presets;

pub use presets::{Preset, presets};

use crate::error::quoted;
use crate::family::{Family, families};
use crate::keys::Keys;
use crate::prelude::*;
use crate::{BuildError, limits};

pub(crate) fn parse(text: &str) -> Result<(&'static Family, Keys), BuildError> {
    if text.len() > limits::TEXT {
        return Err(BuildError::new(format!("a spec can have at most {} bytes", limits::TEXT)));
    }
    let text = text.trim();
    let (name, keys) = text.split_once(':').unwrap_or((text, ""));
    let name = name.trim().to_ascii_lowercase();
    #[cfg(feature = "std")]
    if text.to_ascii_lowercase().ends_with(".toml") && !(family(&name).is_some() && keys.contains('=')) {
        return file::read(text);
    }
    resolve(Keys::parse(&name, keys)?)
}

fn family(name: &str) -> Option<&'static Family> {
    families().iter().find(|family| family.name == name)
}

/// Finds the family that owns the keys, filling them in from a preset if they name one.
fn resolve(mut keys: Keys) -> Result<(&'static Family, Keys), BuildError> {
    let name = match presets().iter().find(|preset| preset.name() == keys.owner) {
        Some(preset) => preset.expand(&mut keys)?,
        None => &keys.owner,
    };
    let Some(family) = family(name) else {
        let families: Vec<&str> = families().iter().map(|family| family.name).collect();
        let presets: Vec<&str> = presets().iter().map(Preset::name).collect();
        return Err(BuildError::new(format!(
            "{} is no family, preset or .toml file; the families are {}, and the presets are {}",
            quoted(name),
            families.join(", "),
            presets.join(", ")
        )));
    };
    keys.allow(family.keys)?;
    Ok((family, keys))
}
