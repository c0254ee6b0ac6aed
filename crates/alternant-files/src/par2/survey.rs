//! What is known of each slice, and the MD5s by which it comes to be known.

use std::collections::HashMap;

use alternant_kernels::Backend;

use super::content::{Content, Place, Store};
use super::hashing;
use super::occupants::Occupant;
use super::set::{Member, Set};
use super::sources::{Reader, Sources};
use super::volumes::Volumes;
use super::writing::Writing;
use crate::Options;
use crate::data::Meter;
use crate::error::Result;

/// How a slice came to be known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Standing {
    /// It is not. Its content is a guess, or nothing.
    #[default]
    Bad,
    /// It lies whole in some file.
    Found,
    /// Decoding has restored it.
    Mended,
    /// There are enough sound recovery slices for it, and `verify` needs to know no more.
    Solvable,
}

#[derive(Clone, Default)]
pub struct State {
    pub standing: Standing,
    pub content: Content,
}

pub struct Survey<'a> {
    pub options: &'a Options,
    pub backend: Backend,
    pub set: Set,
    pub volumes: Volumes,
    pub sources: Sources,
    pub store: Store,
    /// For each member: what has its name, and whether the user asked about it.
    pub occupants: Vec<Occupant>,
    pub is_chosen: Vec<bool>,
    /// For each slice.
    pub states: Vec<State>,
    /// The file whose start has been written already.
    pub ahead: Option<Writing>,
}

impl Survey<'_> {
    /// Takes the bad slices of each member from a source, as far as they lie there at their own offsets.
    pub fn check_files(&mut self, homes: &[(usize, usize)]) -> Result<()> {
        let mut proposals = Vec::new();
        for &(member, source) in homes {
            let slices = self.set.members[member].slices.clone().filter(|&slice| self.is_bad(slice));
            let placed = slices.map(|slice| (slice, Content::at(source, self.set.slices[slice].start)));
            proposals.extend(placed.filter(|(slice, content)| self.is_present(*slice, content)));
        }
        self.accept(proposals, Standing::Found).map(drop)
    }

    pub fn is_bad(&self, slice: usize) -> bool {
        self.states[slice].standing == Standing::Bad
    }

    pub fn is_restorable(&self, member: usize) -> bool {
        !self.set.members[member].slices.clone().any(|slice| self.is_bad(slice))
    }

    /// Whether all that the user asked about can be restored.
    pub fn is_done(&self) -> bool {
        (0..self.set.members.len()).all(|member| !self.is_chosen[member] || self.is_restorable(member))
    }

    /// How many of a slice's bytes its place has.
    pub fn present(&self, slice: usize, place: Option<Place>) -> u64 {
        let Some(Place { source, offset }) = place else { return 0 };
        let readable = if self.sources.list[source].is_readable() { self.sources.size(source) } else { 0 };
        readable.saturating_sub(offset).min(self.set.slices[slice].length)
    }

    pub fn is_present(&self, slice: usize, content: &Content) -> bool {
        self.present(slice, content.place) == self.set.slices[slice].length
    }

    /// Reads a slice as if it had this content, with zeros past its end.
    pub fn read(
        &self,
        reader: &mut Reader<'_>,
        slice: usize,
        content: &Content,
        offset: u64,
        bytes: &mut [u8],
    ) -> Result<()> {
        let own = self.set.slices[slice].length.saturating_sub(offset).min(bytes.len() as u64);
        let (inside, padding) = bytes.split_at_mut(own as usize);
        padding.fill(0);
        content.read(reader, &self.store, offset, inside)
    }

    /// Reads from a member, whose slices have these contents.
    pub fn read_member<'c>(
        &self,
        reader: &mut Reader<'_>,
        member: usize,
        content_of: &dyn Fn(usize) -> &'c Content,
        mut offset: u64,
        mut bytes: &mut [u8],
    ) -> Result<()> {
        let first = self.set.members[member].slices.start;
        while !bytes.is_empty() {
            let slice = first + (offset / self.set.slices[first].length) as usize;
            let within = offset - self.set.slices[slice].start;
            let count = (self.set.slices[slice].length - within).min(bytes.len() as u64);
            let (part, rest) = bytes.split_at_mut(count as usize);
            content_of(slice).read(reader, &self.store, within, part)?;
            offset += count;
            bytes = rest;
        }
        Ok(())
    }

    /// Whether each of these contents has the MD5 of its slice.
    pub fn are_right(&self, proposals: &[(usize, Content)], meter: Meter<'_>) -> Result<Vec<bool>> {
        let checksums = proposals.iter().map(|(slice, _)| self.set.slices[*slice].checksum);
        let lengths: Vec<u64> =
            checksums.clone().map(|known| known.map_or(0, |known| known.length)).collect();
        let digests =
            hashing::digests(self.backend, &self.sources, &lengths, &|reader, index, offset, bytes| {
                let (slice, content) = &proposals[index];
                self.read(reader, *slice, content, offset, bytes)?;
                meter(bytes.len())
            })?;
        Ok(checksums
            .zip(digests)
            .map(|(known, digest)| known.is_some_and(|known| known.digest == digest))
            .collect())
    }

    /// Makes final each proposal that an MD5 confirms, and returns the others.
    pub fn accept(
        &mut self,
        proposals: Vec<(usize, Content)>,
        standing: Standing,
    ) -> Result<Vec<(usize, Content)>> {
        let bytes = proposals.iter().map(|(slice, _)| self.set.slices[*slice].length);
        let meter = self.options.meter("hashing", bytes.fold(0, u64::saturating_add));
        let are_right = self.are_right(&proposals, &meter)?;
        let mut rest = Vec::new();
        for ((slice, content), is_right) in proposals.into_iter().zip(are_right) {
            match is_right {
                true if self.is_bad(slice) => self.states[slice] = State { standing, content },
                true => {}
                false => rest.push((slice, content)),
            }
        }
        self.accept_by_file(&rest, standing)?;
        rest.retain(|(slice, _)| self.is_bad(*slice));
        Ok(rest)
    }

    /// Where the checksums of a member's slices are lost or doubtful, the MD5 of the whole file decides.
    fn accept_by_file(&mut self, proposals: &[(usize, Content)], standing: Standing) -> Result<()> {
        let proposed: HashMap<usize, &Content> =
            proposals.iter().map(|(slice, content)| (*slice, content)).collect();
        let is_candidate = |&member: &usize| {
            let Member { has_checksums, slices, .. } = &self.set.members[member];
            let is_covered = slices.clone().all(|slice| !self.is_bad(slice) || proposed.contains_key(&slice));
            !has_checksums && slices.len() > 1 && is_covered && !self.is_restorable(member)
        };
        let members: Vec<usize> = (0..self.set.members.len()).filter(is_candidate).collect();
        let lengths: Vec<u64> = members.iter().map(|&member| self.set.members[member].length).collect();
        let content_of =
            |slice: usize| if self.is_bad(slice) { proposed[&slice] } else { &self.states[slice].content };
        let meter = self.options.meter("hashing", lengths.iter().sum());
        let digests =
            hashing::digests(self.backend, &self.sources, &lengths, &|reader, index, offset, bytes| {
                self.read_member(reader, members[index], &content_of, offset, bytes)?;
                meter(bytes.len())
            })?;
        for (member, digest) in members.into_iter().zip(digests) {
            for slice in self.set.members[member].slices.clone() {
                if digest == self.set.members[member].digest && self.is_bad(slice) {
                    self.states[slice] = State { standing, content: proposed[&slice].clone() };
                }
            }
        }
        Ok(())
    }

    /// Gives each bad slice the content of a known one with the same MD5.
    pub fn share_equal_slices(&mut self) {
        let slices = &self.set.slices;
        let is_known =
            |&slice: &usize| matches!(self.states[slice].standing, Standing::Found | Standing::Mended);
        let mut known: Vec<usize> = (0..slices.len()).filter(is_known).collect();
        // The longest is kept. A shorter one's zeros of padding are not in its file.
        known.sort_by_key(|&slice| slices[slice].length);
        let twins: HashMap<_, usize> =
            known.into_iter().filter_map(|slice| Some((slices[slice].checksum?, slice))).collect();
        for (number, slice) in slices.iter().enumerate() {
            if let Some(&twin) = slice.checksum.and_then(|checksum| twins.get(&checksum))
                && self.is_bad(number)
                && slice.length <= slices[twin].length
            {
                self.states[number] = self.states[twin].clone();
            }
        }
    }
}
