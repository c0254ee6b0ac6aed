//! What is refused.

use crate::prelude::*;

/// Why a spec, a setting or a message does not suit a link.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct LinkError(pub(crate) String);

impl From<alternant::BuildError> for LinkError {
    fn from(error: alternant::BuildError) -> Self {
        Self(error.to_string())
    }
}

/// Returns an error with this text.
macro_rules! refuse {
    ($($text:tt)*) => {
        return Err($crate::LinkError(alloc::format!($($text)*)))
    };
}

/// A user's text, cut short and with its control characters escaped.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 40;
    let head: String = text.chars().take(SHOWN).collect();
    format!("{head:?}{}", if head.len() < text.len() { "..." } else { "" })
}
