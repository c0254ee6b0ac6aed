//! Which node has the name of each entry, by the file system's own rules.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::io;
use std::path::Path;

use crate::error::{Error, Result, failed, unusable};
use crate::fs::{Folder, Kind, Root, Status};
use crate::index::{Entry, enter, path_of};
use crate::listing::{Listing, Node};

/// The paths of the entries that are not there may take this many bytes, and this many more for each entry. A
/// report holds each in full, and a forged catalog can give a path of 500 KiB to an entry of 22 bytes.
const ABSENT_PATH_BYTES: u64 = 256 << 20;
/// The longest path that Linux opens, so that no archive which other programs can read is refused.
const ABSENT_PATH_BYTES_PER_ENTRY: u64 = 4096;

#[derive(Default)]
pub(crate) struct Names {
    /// For each entry, the node that has its name.
    pub nodes: Vec<Option<usize>>,
    /// The entries of which the system would not say.
    pub failures: HashMap<usize, Error>,
}

/// A name as file systems that ignore letter case compare it.
pub(crate) fn folded(name: &OsStr) -> String {
    name.to_string_lossy().to_uppercase()
}

/// The listed nodes, by the ways in which another spelling can lead to them.
struct Spellings {
    by_folded_name: HashMap<(Option<usize>, String), usize>,
    by_identity: HashMap<(Option<usize>, (u64, u64)), usize>,
}

impl Spellings {
    fn of(nodes: &[Node]) -> Self {
        let mut spellings = Self { by_folded_name: HashMap::new(), by_identity: HashMap::new() };
        for (number, node) in nodes.iter().enumerate() {
            spellings.by_folded_name.insert((node.parent, folded(&node.name)), number);
            spellings
                .by_identity
                .extend(node.status.identity.map(|identity| ((node.parent, identity), number)));
        }
        spellings
    }

    fn find(&self, nodes: &[Node], parent: Option<usize>, name: &OsStr, status: &Status) -> Option<usize> {
        let by_name = self.by_folded_name.get(&(parent, folded(name)));
        let by_identity = status.identity.and_then(|identity| self.by_identity.get(&(parent, identity)));
        by_name.into_iter().chain(by_identity).copied().find(|&node| nodes[node].status.is_like(status))
    }
}

/// Counts the bytes in the paths of the entries that are not there.
struct PathRoom {
    /// For each entry, that of its path from the first.
    lengths: Vec<u64>,
    taken: u64,
    most: u64,
}

impl PathRoom {
    fn new(entries: &[Entry]) -> Self {
        let mut lengths = vec![0; entries.len()];
        for (position, entry) in entries.iter().enumerate().skip(1) {
            lengths[position] = lengths[entry.parent] + 1 + entry.name.len() as u64;
        }
        let most = ABSENT_PATH_BYTES + ABSENT_PATH_BYTES_PER_ENTRY * entries.len() as u64;
        Self { lengths, taken: 0, most }
    }

    fn take(&mut self, position: usize, recovery: &Path) -> Result<()> {
        self.taken += self.lengths[position];
        if self.taken <= self.most {
            return Ok(());
        }
        let reason = format!(
            "the paths that it lists and that are not there take more than {} MiB; \
             if a folder was renamed or moved, put it back",
            self.most >> 20
        );
        Err(unusable(recovery, reason))
    }
}

impl Names {
    /// A name that is not listed as it is spelled is put to the system, which may ignore letter case, or
    /// hold a folder that can be entered but not listed. What only that finds is added to the listing.
    /// `recovery` is the file that the entries came from.
    pub fn find(listing: &mut Listing, entries: &[Entry], recovery: &Path) -> Result<Self> {
        let listed = &listing.nodes;
        let by_name: HashMap<(Option<usize>, &OsStr), usize> =
            listed.iter().enumerate().map(|(number, node)| ((node.parent, &*node.name), number)).collect();
        let mut spellings = None;
        let mut unlisted: Vec<Node> = Vec::new();
        let mut names = Self::default();
        names.nodes.push(by_name.get(&(None, &*listing.root.name)).copied());
        let mut asker = Asker { root: &listing.root, entries, last: None };
        let mut room = PathRoom::new(entries);
        for (position, entry) in entries.iter().enumerate().skip(1) {
            let node_at =
                |number: usize| listed.get(number).unwrap_or_else(|| &unlisted[number - listed.len()]);
            let parent = names.nodes[entry.parent].filter(|&node| node_at(node).status.kind == Kind::Folder);
            let exact = parent.and_then(|_| by_name.get(&(parent, &*entry.name)).copied());
            if exact.is_none() {
                room.take(position, recovery)?;
            }
            if exact.is_some() || (parent.is_none() && !names.failures.contains_key(&entry.parent)) {
                names.nodes.push(exact);
                continue;
            }
            let node = match asker.ask(position) {
                Ok(Some(status)) if parent.is_some() => {
                    let spellings = spellings.get_or_insert_with(|| Spellings::of(listed));
                    spellings.find(listed, parent, &entry.name, &status).or_else(|| {
                        unlisted.push(Node { parent, name: entry.name.clone(), status });
                        Some(listed.len() + unlisted.len() - 1)
                    })
                }
                Ok(None) => None,
                other => {
                    let cause = other.err().unwrap_or_else(|| io::Error::other("its folder cannot be read"));
                    let error = failed("read", &path_of(&listing.root.path, entries, position), cause);
                    names.failures.insert(position, error.if_local()?);
                    None
                }
            };
            names.nodes.push(node);
        }
        listing.nodes.extend(unlisted);
        Ok(names)
    }
}

/// Puts the names of entries to the system.
struct Asker<'a> {
    root: &'a Root,
    entries: &'a [Entry],
    /// The folder that was entered last, with its position.
    last: Option<(usize, Folder)>,
}

impl Asker<'_> {
    fn ask(&mut self, position: usize) -> io::Result<Option<Status>> {
        let Entry { parent, name, .. } = &self.entries[position];
        let folder = match self.last.take() {
            Some((last, folder)) if last == *parent => folder,
            _ => enter(&self.root.folder.enter(&self.root.name)?, 0, self.entries, *parent)?,
        };
        let status = folder.status(name);
        self.last = Some((*parent, folder));
        status
    }
}
