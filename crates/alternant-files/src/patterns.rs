//! The globs with which users choose files.
//!
//! A glob without a `/` is for names at any depth, and one with a `/` for paths from the protected folder.
//! What matches a folder matches all that is in it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobSet};

use crate::fs::Root;

/// The most globs in one list, and the most bytes in one glob.
const MAX_GLOBS: usize = 4096;
const MAX_GLOB_BYTES: usize = 1024;
/// The most bytes in all the globs of a list that have wildcards. Each costs the matcher time and memory.
const MAX_WILD_BYTES: usize = 1 << 14;

#[derive(Default)]
pub(crate) struct Patterns {
    globs: GlobSet,
    /// Each glob as a plain path too, so that a name with brackets can be given as it is.
    plain: Vec<PathBuf>,
    /// Each glob as the user gave it.
    given: Vec<String>,
}

impl Patterns {
    /// The error says which glob is wrong, and how.
    pub fn new(texts: &[String]) -> Result<Self, String> {
        let wild = texts.iter().filter(|text| text.contains(['*', '?', '[', '{']));
        if texts.len() > MAX_GLOBS
            || texts.iter().any(|text| text.len() > MAX_GLOB_BYTES)
            || wild.map(String::len).sum::<usize>() > MAX_WILD_BYTES
        {
            return Err(format!(
                "there can be at most {MAX_GLOBS} globs of {MAX_GLOB_BYTES} bytes each, \
                 and {MAX_WILD_BYTES} bytes in those with wildcards"
            ));
        }
        let mut globs = GlobSet::builder();
        let mut plain = Vec::new();
        for text in texts.iter().filter(|text| !text.is_empty()) {
            let trimmed = text.trim_end_matches('/');
            let path = trimmed.trim_start_matches("./").trim_start_matches('/');
            let anchored = if trimmed.contains('/') { path.to_owned() } else { format!("**/{path}") };
            let glob = GlobBuilder::new(&anchored).literal_separator(true).build();
            globs.add(glob.map_err(|error| format!("{text:?} is no glob: {}", error.kind()))?);
            plain.push(path.into());
        }
        let globs = globs.build().map_err(|_| "the globs are too intricate".to_owned())?;
        let given = texts.iter().filter(|text| !text.is_empty()).cloned().collect();
        Ok(Self { globs, plain, given })
    }

    /// For globs that name files which a report has shown, and so may start with the protected path `top`.
    pub fn beneath(top: &Path, texts: &[String]) -> Result<Self, String> {
        let within = |text: &String| Some(format!("/{}", Path::new(text).strip_prefix(top).ok()?.to_str()?));
        let texts: Vec<String> = texts.iter().filter(|text| !text.is_empty()).cloned().collect();
        let mut globs = texts.clone();
        let mut given = texts.clone();
        for text in texts {
            if let Some(shortened) = within(&text) {
                globs.push(if shortened == "/" { "*".into() } else { shortened });
                given.push(text);
            }
        }
        Ok(Self { given, ..Self::new(&globs)? })
    }

    pub fn is_empty(&self) -> bool {
        self.plain.is_empty()
    }

    /// Whether a path from the protected folder matches, or a folder on the way to it does.
    pub fn matches(&self, path: &Path) -> bool {
        let is_match =
            |path: &Path| self.globs.is_match(path) || self.plain.iter().any(|plain| plain == path);
        !self.is_empty() && path.ancestors().filter(|path| !path.as_os_str().is_empty()).any(is_match)
    }

    /// Warns, of the protected path `top`, of each glob that matches none of these paths from it.
    pub fn warn_of_unmatched(&self, paths: impl Iterator<Item = PathBuf>, top: &Root) {
        let mut unmatched: BTreeSet<&String> = self.given.iter().collect();
        for path in paths {
            if unmatched.is_empty() {
                break;
            }
            for path in path.ancestors().filter(|path| !path.as_os_str().is_empty()) {
                let as_plain = (0..self.plain.len()).filter(|&number| self.plain[number] == path);
                for number in self.globs.matches(path).into_iter().chain(as_plain) {
                    unmatched.remove(&self.given[number]);
                }
            }
        }
        for glob in unmatched {
            top.folder.disk.warn(&top.path, format!("nothing that is protected matches {glob:?}"));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slash_ties_a_glob_to_the_protected_folder() {
        let cases = [
            ("*.tmp", "a/b/c.tmp", true),
            ("cache", "a/cache/c", true),
            ("cache/", "a/cache/c", true),
            ("/cache", "a/cache/c", false),
            ("./cache", "cache/c", true),
            ("a/*.tmp", "a/b/c.tmp", false),
            ("a/**/*.tmp", "a/b/c.tmp", true),
            ("a/scan [1].png", "a/scan [1].png", true),
            ("top/a/b", "a/b", true),
            ("top", "a/b", true),
            ("", "a", false),
        ];
        for (glob, path, expected) in cases {
            let patterns = Patterns::beneath(Path::new("top"), &[glob.into()]).unwrap();
            assert_eq!(patterns.matches(Path::new(path)), expected, "{glob} on {path}");
        }
    }

    #[test]
    fn a_bad_glob_is_named() {
        assert!(Patterns::new(&["a[".into()]).err().unwrap().contains("\"a[\""));
        assert!(Patterns::new(&[format!("{}a{}", "{a,".repeat(255), "}".repeat(255))]).is_err());
    }
}
