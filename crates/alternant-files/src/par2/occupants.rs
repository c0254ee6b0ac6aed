//! The first look at a set's files: what has the name of each, and whether it is intact.

use std::collections::HashMap;
use std::io;

use super::set::Member;
use super::sources::Sources;
use super::survey::{Standing, Survey};
use crate::Damage;
use crate::error::{Error, Result, failed};
use crate::fs::{Kind, Status};
use crate::inspection::name_is_taken;
use crate::names::folded;

/// What has a member's name.
#[derive(Default)]
pub struct Occupant {
    pub status: Option<Status>,
    /// If it is a regular file.
    pub source: Option<usize>,
    /// Nothing if it is intact.
    pub damage: Option<Damage>,
    /// Why it cannot be restored in its place.
    pub obstacle: Option<Error>,
}

impl Occupant {
    /// Whether it has been looked for.
    pub fn is_known(&self) -> bool {
        self.status.is_some() || self.damage.is_some()
    }
}

impl Survey<'_> {
    /// Looks at those of these members that are not yet known, and checks each of their slices in its own place.
    pub fn check_in_place(&mut self, members: &[usize]) -> Result<()> {
        let members: Vec<usize> =
            members.iter().copied().filter(|&member| !self.occupants[member].is_known()).collect();
        for &member in &members {
            self.occupants[member] = look_up(&mut self.sources, &self.set.members[member])?;
        }
        let homes: Vec<(usize, usize)> =
            members.iter().filter_map(|&member| Some((member, self.occupants[member].source?))).collect();
        self.check_files(&homes)?;
        for (member, source) in homes {
            let Member { slices, length, .. } = &self.set.members[member];
            let is_whole = self.states[slices.clone()].iter().all(|state| state.standing == Standing::Found);
            let is_intact = is_whole && self.sources.size(source) == *length;
            let occupant = &mut self.occupants[member];
            if let Some(failure) = self.sources.failure(source) {
                occupant.damage = Some(Damage::Unreadable);
                occupant.obstacle = Some(failure);
            } else if !is_intact || self.sources.list[source].has_bad_sector() {
                occupant.damage = Some(Damage::Changed);
            }
        }
        self.note_shared_names();
        Ok(())
    }

    /// Where letter case is ignored, two members can have one file, and restoring one would spoil the other.
    fn note_shared_names(&mut self) {
        let mut owners = HashMap::new();
        let mut order: Vec<usize> = (0..self.occupants.len()).collect();
        order.sort_by_key(|&member| self.occupants[member].damage.is_some());
        for member in order.into_iter().filter(|&member| !self.set.members[member].is_repeat) {
            let parts = &self.set.members[member].parts;
            let occupant = &mut self.occupants[member];
            let Some(status) = occupant.status else { continue };
            let spelling: Vec<String> = parts.iter().map(|part| folded(part)).collect();
            if owners.insert((spelling, status.identity), member).is_some() && occupant.damage.is_some() {
                occupant.obstacle = Some(failed("write", &self.sources.path_of(parts), name_is_taken()));
            }
        }
    }
}

/// Finds what has a member's name, through no link.
fn look_up(sources: &mut Sources, member: &Member) -> Result<Occupant> {
    let path = sources.path_of(&member.parts);
    let flawed = |damage, obstacle| Occupant { damage: Some(damage), obstacle, ..Occupant::default() };
    let in_the_way = |message: String| Some(failed("write", &path, io::Error::other(message)));
    let mut folder = sources.folder.clone();
    for (depth, name) in member.parts.iter().enumerate() {
        let is_last = depth + 1 == member.parts.len();
        let trouble = match folder.status(name) {
            Ok(None) => break,
            Ok(Some(status)) if is_last => {
                let occupant = match status.kind {
                    Kind::File => Occupant {
                        source: Some(sources.add(member.parts.clone(), status)),
                        ..Occupant::default()
                    },
                    Kind::Folder => flawed(Damage::Replaced, in_the_way("a folder has its name".into())),
                    Kind::Other => flawed(Damage::Replaced, None),
                };
                return Ok(Occupant { status: Some(status), ..occupant });
            }
            Ok(Some(status)) if status.kind != Kind::Folder => {
                let message =
                    format!("{:?} is not a folder, and links are not followed", folder.path.join(name));
                return Ok(flawed(Damage::Missing, in_the_way(message)));
            }
            Ok(Some(_)) => folder.enter(name).map(|inner| folder = inner).err(),
            Err(cause) => Some(cause),
        };
        if let Some(cause) = trouble {
            return Ok(flawed(Damage::Unreadable, Some(failed("read", &path, cause).if_local()?)));
        }
    }
    Ok(flawed(Damage::Missing, None))
}
