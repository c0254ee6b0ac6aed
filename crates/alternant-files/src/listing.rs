//! What is beneath a path now, each folder before its contents and those in the order of their names.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::io;
use std::path::PathBuf;
use std::sync::{PoisonError, RwLock};

use crate::error::{Context, Error, Result, failed, refused};
use crate::fs::{Access, DAMAGED, File, Folder, Kind, Root, Status, backup_name, is_scratch};
use crate::index::{MAX_DEPTH, MAX_ENTRIES};

/// A file, a folder or something else that is there.
pub(crate) struct Node {
    /// Nothing for the root, and for what lies beside it.
    pub parent: Option<usize>,
    pub name: OsString,
    pub status: Status,
}

impl Node {
    /// Whether it is a file or a folder, and not an unfinished one of ours.
    pub fn is_data(&self) -> bool {
        self.status.kind != Kind::Other && !is_scratch(&self.name)
    }
}

pub(crate) struct Listing {
    pub root: Root,
    /// The first is the root, if that exists.
    pub nodes: Vec<Node>,
    /// Why some things are not among the nodes.
    pub failures: Vec<Error>,
    data_count: usize,
    /// The nodes that this run has put aside, with their new names.
    renamed: RwLock<HashMap<usize, OsString>>,
}

impl Listing {
    /// It fails only if the root or its whole disk cannot be read.
    pub fn of(root: &Root) -> Result<Self> {
        let mut listing = Self {
            root: root.clone(),
            nodes: Vec::new(),
            failures: Vec::new(),
            data_count: 0,
            renamed: RwLock::default(),
        };
        if let Some(status) = root.folder.status(&root.name).trying("read", &root.path)? {
            let added = listing.add(&root.folder, Node { parent: None, name: root.name.clone(), status }, 0);
            listing.note(added)?;
        }
        Ok(listing)
    }

    fn note(&mut self, result: Result<()>) -> Result<()> {
        match result {
            Err(error) if error.is_local() || matches!(error, Error::Refused { .. }) => {
                self.failures.push(error)
            }
            other => other?,
        }
        Ok(())
    }

    fn add(&mut self, folder: &Folder, node: Node, depth: usize) -> Result<()> {
        if node.is_data() && (self.data_count == MAX_ENTRIES || depth > MAX_DEPTH) {
            let reason = format!("there can be at most {MAX_ENTRIES} files and folders, {MAX_DEPTH} deep");
            return Err(refused(&folder.path.join(&node.name), reason));
        }
        self.data_count += usize::from(node.is_data());
        let inner = (node.is_data() && node.status.kind == Kind::Folder)
            .then(|| folder.enter(&node.name).trying("read", &folder.path.join(&node.name)));
        let parent = Some(self.nodes.len());
        self.nodes.push(node);
        let Some(inner) = inner.transpose()? else { return Ok(()) };
        for name in inner.names().trying("read", &inner.path)? {
            let added = match inner.status(&name) {
                Ok(Some(status)) => self.add(&inner, Node { parent, name, status }, depth + 1),
                Ok(None) => Ok(()),
                Err(error) => Err(failed("read", &inner.path.join(name), error)),
            };
            self.note(added)?;
        }
        Ok(())
    }

    /// Adds the backups that repairs of a single file have left beside it.
    pub fn add_backups_of_root(&mut self) {
        for number in 1.. {
            let name = backup_name(&self.root.name, DAMAGED, number);
            let Ok(Some(status)) = self.root.folder.status(&name) else { break };
            self.nodes.push(Node { parent: None, name, status });
        }
    }

    pub fn path(&self, node: usize) -> PathBuf {
        let Node { parent, name, .. } = &self.nodes[node];
        parent.map_or_else(|| self.root.path.with_file_name(name), |parent| self.path(parent).join(name))
    }

    fn present_name(&self, node: usize) -> OsString {
        let renamed = self.renamed.read().unwrap_or_else(PoisonError::into_inner);
        renamed.get(&node).unwrap_or(&self.nodes[node].name).clone()
    }

    /// Notes a node's new name in its folder, so that it can still be read.
    pub fn note_renamed(&self, node: usize, name: &OsStr) {
        self.renamed.write().unwrap_or_else(PoisonError::into_inner).insert(node, name.into());
    }

    /// Opens a node that is a folder, or else the folder that holds the root.
    pub fn folder(&self, node: Option<usize>) -> io::Result<Folder> {
        match node {
            Some(node) => self.folder(self.nodes[node].parent)?.enter(&self.present_name(node)),
            None => Ok(self.root.folder.clone()),
        }
    }

    pub fn open(&self, node: usize) -> Result<File> {
        self.folder(self.nodes[node].parent)
            .and_then(|folder| folder.open_regular(&self.present_name(node), Access::Read))
            .map_err(|error| failed("read", &self.path(node), error))
    }

    /// Whether a node's size and time are still as listed.
    pub fn is_unchanged(&self, node: usize) -> Result<bool> {
        let Node { parent, name, status } = &self.nodes[node];
        let now = self.folder(*parent).and_then(|folder| folder.status(name));
        let now = now.map_err(|error| failed("read", &self.path(node), error))?;
        Ok(now.is_some_and(|now| now.is_like(status)))
    }

    /// Removes what killed runs have left in the tree.
    pub fn sweep(&self) {
        for node in self.nodes.iter().filter(|node| node.status.kind == Kind::File && is_scratch(&node.name))
        {
            if let Ok(folder) = self.folder(node.parent) {
                folder.sweep(&node.name);
            }
        }
    }
}
