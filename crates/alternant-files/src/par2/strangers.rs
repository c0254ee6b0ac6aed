//! Where to look for bad slices, and where to suppose them if they are nowhere whole.
//!
//! A *stranger* is a file in or beneath the set's folder that the set does not name. Searching is slow beside
//! decoding, so the likely places come first, and the others only if decoding has left something lost.

use std::collections::{HashMap, HashSet, VecDeque};

use super::content::{Content, Place};
use super::hashing;
use super::set::{Checksum, HEAD};
use super::sources::Parts;
use super::survey::{Standing, Survey};
use crate::error::{Context, Result};
use crate::fs::{Kind, is_scratch, split_backup};

/// The most names that are looked at beneath the set's folder, the nearest first, and how deep.
const MOST_NAMES: usize = 100_000;
const DEEPEST: usize = 16;
/// The strangers that are searched may be this many times the size of the set, and this many bytes more.
const SEARCHED_SETS: u64 = 2;
const SEARCHED_BYTES: u64 = 1 << 30;

/// The strangers, and which sources have been searched.
#[derive(Default)]
pub struct Places {
    strangers: Option<Vec<usize>>,
    searched: HashSet<usize>,
}

impl Survey<'_> {
    /// Looks in damaged files whose size has changed, and if a file is gone, in strangers of its size.
    pub fn search_likely_places(&mut self, places: &mut Places) -> Result<()> {
        let is_gone = |member: usize| self.occupants[member].source.is_none() && !self.is_restorable(member);
        // The search must know of a stranger that is the only source as long as a slice.
        if (0..self.occupants.len()).any(is_gone) || !self.may_have_whole_slices() {
            self.list_strangers(places)?;
        }
        self.match_by_heads(places)?;
        let mut likely = self.damaged_files(|size, length| size != length);
        let sizes: HashSet<u64> = self.lacking().map(|member| self.set.members[member].length).collect();
        likely.extend(self.affordable(places, |size| sizes.contains(&size)));
        self.search_anew(places, likely)
    }

    /// Looks in all other damaged files and strangers.
    pub fn search_other_places(&mut self, places: &mut Places) -> Result<()> {
        self.list_strangers(places)?;
        self.match_by_heads(places)?;
        self.search_anew(places, self.damaged_files(|_, _| true))?;
        self.search_anew(places, self.affordable(places, |_| true))?;
        let passed =
            places.strangers.iter().flatten().filter(|source| !places.searched.contains(source)).count();
        if passed > 0 && !self.is_done() {
            let message = format!(
                "{passed} other files near it were too much to search; \
                 if one holds lost data, put it in a folder with only the set"
            );
            self.sources.folder.disk.warn(&self.sources.path(0), message);
        }
        Ok(())
    }

    fn search_anew(&mut self, places: &mut Places, mut sources: Vec<usize>) -> Result<()> {
        sources.retain(|&source| places.searched.insert(source));
        self.search(&sources)?;
        self.share_equal_slices();
        self.guess_places(places);
        Ok(())
    }

    /// The members that have bad slices.
    fn lacking(&self) -> impl Iterator<Item = usize> {
        (0..self.set.members.len()).filter(|&member| !self.is_restorable(member))
    }

    /// The sources of damaged members, for which `is_wanted(size, length that it should have)`.
    fn damaged_files(&self, is_wanted: impl Fn(u64, u64) -> bool) -> Vec<usize> {
        let damaged = self.occupants.iter().zip(&self.set.members).filter(|pair| pair.0.damage.is_some());
        let sources = damaged.filter_map(|(occupant, member)| Some((occupant.source?, member.length)));
        sources
            .filter(|&(source, length)| is_wanted(self.sources.size(source), length))
            .map(|pair| pair.0)
            .collect()
    }

    /// As many strangers of a wanted size as may be searched. Those named like a lacking member come first,
    /// as `NAME.1` and `NAME.damaged` are, and then the small.
    fn affordable(&self, places: &Places, is_wanted: impl Fn(u64) -> bool) -> Vec<usize> {
        let stem = |parts: &Parts| {
            parts.last().and_then(|name| std::path::Path::new(name).file_prefix()).map(ToOwned::to_owned)
        };
        let stems: HashSet<_> = self.lacking().map(|member| stem(&self.set.members[member].parts)).collect();
        let mut strangers: Vec<usize> = places.strangers.iter().flatten().copied().collect();
        strangers.retain(|&source| is_wanted(self.sources.size(source)));
        strangers.sort_by_cached_key(|&source| {
            (!stems.contains(&stem(&self.sources.list[source].parts)), self.sources.size(source))
        });
        let set_bytes = self.set.members.iter().map(|member| member.length).fold(0, u64::saturating_add);
        let mut allowance = set_bytes.saturating_mul(SEARCHED_SETS).saturating_add(SEARCHED_BYTES);
        strangers.retain(|&source| {
            allowance.checked_sub(self.sources.size(source)).map(|left| allowance = left).is_some()
        });
        strangers
    }

    fn list_strangers(&mut self, places: &mut Places) -> Result<()> {
        if places.strangers.is_some() {
            return Ok(());
        }
        let strangers = places.strangers.insert(Vec::new());
        let mut folders: VecDeque<Parts> = VecDeque::from([Parts::new()]);
        let mut names_left = MOST_NAMES;
        while let Some(parts) = folders.pop_front().filter(|_| names_left > 0) {
            // What cannot be read is passed over: the set says nothing of it.
            let listed = self.sources.enter(&parts).and_then(|folder| Ok((folder.names()?, folder)));
            let Some((names, folder)) = unless_local(listed.trying("read", &self.sources.path_of(&parts)))?
            else {
                continue;
            };
            for name in names.into_iter().filter(|name| !is_scratch(name)).take(names_left) {
                names_left -= 1;
                let status = unless_local(folder.status(&name).trying("read", &folder.path))?.flatten();
                let path = [&parts[..], &[name]].concat();
                match status {
                    Some(status) if status.kind == Kind::Folder && path.len() < DEEPEST => {
                        folders.push_back(path)
                    }
                    Some(status)
                        if status.kind == Kind::File && status.size > 0 && !self.sources.has(&path) =>
                    {
                        strangers.push(self.sources.add(path, status));
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// Finds renamed and swapped files by their sizes and the MD5s of their first 16 KiB.
    fn match_by_heads(&mut self, places: &Places) -> Result<()> {
        let mut by_head: HashMap<Checksum, Vec<usize>> = HashMap::new();
        for number in self.lacking() {
            let member = &self.set.members[number];
            by_head
                .entry(Checksum { digest: member.head_digest, length: member.length })
                .or_default()
                .push(number);
        }
        let sizes: HashSet<u64> = by_head.keys().map(|head| head.length).collect();
        let mut candidates = self.damaged_files(|_, _| true);
        candidates.extend(places.strangers.iter().flatten());
        candidates.retain(|&source| sizes.contains(&self.sources.size(source)));
        let lengths: Vec<u64> =
            candidates.iter().map(|&source| self.sources.size(source).min(HEAD)).collect();
        let digests =
            hashing::digests(self.backend, &self.sources, &lengths, &|reader, index, offset, bytes| {
                reader.read(candidates[index], offset, bytes)
            })?;

        // Each source is tried for one member. Where many start alike, the search sorts them out.
        let mut homes = Vec::new();
        for (source, digest) in candidates.into_iter().zip(digests) {
            if let Some(members) = by_head.get_mut(&Checksum { digest, length: self.sources.size(source) })
                && !members.iter().any(|&member| self.occupants[member].source == Some(source))
            {
                members.rotate_left(1);
                homes.push((members[0], source));
            }
        }
        self.check_files(&homes)
    }

    /// Gives each bad slice the place that follows from the nearest slice of its file that was found.
    fn guess_places(&mut self, places: &Places) {
        let common = self.set.common_checksums();
        let mut spare = self.spare_strangers(places);
        for member in self.lacking().collect::<Vec<usize>>() {
            let slices = self.set.members[member].slices.clone();
            // A slice with equals may have been found where one of those belongs.
            let is_telling = |&slice: &usize| {
                self.states[slice].standing == Standing::Found
                    && self.set.slices[slice].checksum.is_some_and(|checksum| !common.contains(&checksum))
            };
            let found = slices.clone().filter(is_telling);
            let mut anchors: Vec<(usize, Place)> =
                found.filter_map(|slice| Some((slice, self.states[slice].content.place?))).collect();
            // Without a sign to the contrary, a file starts at the start of the file that has most of it.
            let home = commonest_source(&anchors)
                .or(self.occupants[member].source)
                .or_else(|| self.stand_in(member, &mut spare));
            if let Some(source) = home
                && anchors
                    .first()
                    .is_none_or(|&(slice, place)| slice > slices.start && place.source == source)
            {
                anchors.insert(0, (slices.start, Place { source, offset: 0 }));
            }
            for slice in slices.filter(|&slice| self.is_bad(slice)).collect::<Vec<usize>>() {
                self.states[slice].content =
                    Content { place: self.place_beside(slice, &anchors), ..Content::default() };
            }
        }
    }

    /// The place of a slice by the anchor before it or the one after: one that has all its bytes, and the nearer.
    fn place_beside(&self, slice: usize, anchors: &[(usize, Place)]) -> Option<Place> {
        let after = anchors.partition_point(|&(anchor, _)| anchor <= slice);
        let places = anchors[after.saturating_sub(1)..anchors.len().min(after + 1)].iter().filter_map(
            |&(anchor, place)| {
                let offset = (place.offset + self.set.slices[slice].start)
                    .checked_sub(self.set.slices[anchor].start)?;
                let place = Place { offset, ..place };
                Some((std::cmp::Reverse(self.present(slice, Some(place))), anchor.abs_diff(slice), place))
            },
        );
        places.min_by_key(|&(present, distance, _)| (present, distance)).map(|(.., place)| place)
    }

    /// The strangers in which nothing was found, by their sizes.
    fn spare_strangers(&self, places: &Places) -> HashMap<u64, Vec<usize>> {
        let found = self.states.iter().filter(|state| state.standing == Standing::Found);
        let used: HashSet<usize> = found.filter_map(|state| Some(state.content.place?.source)).collect();
        let mut spare: HashMap<u64, Vec<usize>> = HashMap::new();
        for &source in places.strangers.iter().flatten().filter(|source| !used.contains(source)) {
            spare.entry(self.sources.size(source)).or_default().push(source);
        }
        spare
    }

    /// For a file that is gone, and of which rot has left no slice whole: its backup, or the one stranger of its size.
    fn stand_in(&self, member: usize, spare: &mut HashMap<u64, Vec<usize>>) -> Option<usize> {
        let member = &self.set.members[member];
        let alike = spare.get_mut(&member.length)?;
        let is_backup = |&source: &usize| {
            let name = self.sources.list[source].parts.last().and_then(|name| split_backup(name));
            name.map(|(stem, _)| stem) == member.parts.last().map(|name| &**name)
        };
        let index = alike.iter().rposition(is_backup).or((alike.len() == 1).then_some(0))?;
        Some(alike.remove(index))
    }
}

fn commonest_source(anchors: &[(usize, Place)]) -> Option<usize> {
    let mut sources: Vec<usize> = anchors.iter().map(|(_, place)| place.source).collect();
    sources.sort_unstable();
    sources.chunk_by(usize::eq).max_by_key(|equal| equal.len()).map(|equal| equal[0])
}

/// Nothing for one file's trouble.
fn unless_local<T>(result: Result<T>) -> Result<Option<T>> {
    result.map(Some).or_else(|error| error.if_local().map(|_| None))
}
