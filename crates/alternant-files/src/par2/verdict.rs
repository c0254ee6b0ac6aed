//! The report on a survey.

use std::collections::HashMap;
use std::path::PathBuf;

use super::occupants::Occupant;
use super::run::Run;
use super::set::Member;
use super::survey::{Standing, Survey};
use crate::verdict::Verdict;
use crate::{Cause, Cover, Damage, Problem, Report};

impl Survey<'_> {
    /// The members that the user asked about, each file once.
    pub fn chosen(&self) -> impl Iterator<Item = usize> {
        (0..self.set.members.len())
            .filter(|&member| self.is_chosen[member] && !self.set.members[member].is_repeat)
    }

    /// Those that are not intact, in the order of their names, which is that of the report's problems.
    pub fn flawed(&self) -> Vec<usize> {
        let mut flawed: Vec<usize> =
            self.chosen().filter(|&member| self.occupants[member].damage.is_some()).collect();
        flawed.sort_by_key(|&member| &self.set.members[member].parts);
        flawed
    }

    pub fn path(&self, member: usize) -> PathBuf {
        self.sources.path_of(&self.set.members[member].parts)
    }

    /// Whether what has a member's name was modified after the set.
    pub fn is_newer(&self, member: usize) -> bool {
        let set_time = self.sources.list[0].status.modified;
        self.occupants[member].status.is_some_and(|status| status.modified.is_surely_after(set_time))
    }

    /// What only stands in the way in place does not hinder a copy.
    pub fn verdict(&mut self, is_for_copy: bool) -> Verdict {
        let is_unreadable = |&member: &usize| self.occupants[member].damage == Some(Damage::Unreadable);
        let hides_data = |member: &usize| is_unreadable(member) && self.set.members[*member].length > 0;
        let doubt = (0..self.set.members.len()).find(hides_data);
        let owners: HashMap<usize, usize> = self
            .occupants
            .iter()
            .enumerate()
            .filter_map(|(member, occupant)| Some((occupant.source?, member)))
            .collect();
        let mut problems = Vec::new();
        let mut failure = None;
        let mut is_in_doubt = false;
        for member in self.flawed() {
            let path = self.path(member);
            // A copy under the name of an intact member is no sign of a rename.
            let is_new_name = |source: &usize| {
                owners
                    .get(source)
                    .is_none_or(|&owner| owner != member && self.occupants[owner].damage.is_some())
            };
            let found = self.whole_copy(member).filter(is_new_name).map(|source| self.sources.path(source));
            let damage = self.occupants[member].damage.expect("the member is flawed");
            let newer = self.is_newer(member);
            let cause = Cause::of(damage, newer, found.is_some());
            let kept = self.options.keep_edits && cause.may_be_meant();
            let is_restorable = !kept && self.is_restorable(member);
            let obstacle = self.occupants[member]
                .obstacle
                .as_ref()
                .filter(|_| !(kept || (is_for_copy && is_restorable)));
            let error = match (obstacle, doubt) {
                (Some(obstacle), _) => Some(obstacle.to_string()),
                (None, Some(unreadable)) if !is_restorable && !kept => {
                    is_in_doubt = true;
                    Some(format!("cannot restore {path:?} while {:?} cannot be read", self.path(unreadable)))
                }
                _ => None,
            };
            if obstacle.is_some() && failure.is_none() {
                failure = self.occupants[member].obstacle.take();
            }
            problems.push(Problem {
                path,
                damage,
                recoverable: is_restorable && error.is_none(),
                newer,
                cause,
                found,
                backup: None,
                error,
                kept,
            });
        }
        let unreadable = doubt.filter(|_| is_in_doubt);
        let failure = failure.or_else(|| self.occupants[unreadable?].obstacle.take());
        Verdict { report: self.report(problems), failure }
    }

    /// The source that is a member's bytes and no more.
    fn whole_copy(&self, member: usize) -> Option<usize> {
        let member = &self.set.members[member];
        let source = self.states.get(member.slices.clone())?.first()?.content.place?.source;
        let is_there = |slice: usize| {
            let state = &self.states[slice];
            let place = state.content.place.filter(|_| state.standing == Standing::Found);
            place.is_some_and(|place| place.source == source && place.offset == self.set.slices[slice].start)
        };
        (self.sources.size(source) == member.length && member.slices.clone().all(is_there)).then_some(source)
    }

    fn report(&self, problems: Vec<Problem>) -> Report {
        let partial = Report {
            files: self.chosen().count(),
            problems,
            unprotected: 0,
            recovery_damaged: !self.volumes.damaged.is_empty(),
            blocks: 0,
            damaged_blocks: 0,
            margin: 0.0,
            warnings: self.sources.folder.disk.warnings(),
            added: Vec::new(),
            sets: Vec::new(),
            list: Vec::new(),
            par2: true,
        };
        // A file that was not checked may have used up all the recovery slices.
        if !self.occupants.iter().all(Occupant::is_known) {
            return partial;
        }
        let is_damaged = |slice: &usize| self.states[*slice].standing != Standing::Found;
        let damaged = self.set.coded().filter(is_damaged).count();
        let sound = self.volumes.sound();
        // Only a run of exponents is certain to solve any slices.
        let spare = self.spare_slices(Run::longest(&sound).rows.len(), damaged);

        let mut lengths: Vec<u64> =
            self.set.slices[self.set.coded()].iter().map(|slice| slice.length).collect();
        lengths.sort_unstable();
        let bytes: u64 = lengths.iter().sum();
        // A burst may hit the shortest slices, and straddle one more.
        let margin_bytes =
            if spare >= lengths.len() { bytes } else { lengths[..spare.saturating_sub(1)].iter().sum() };
        let margin = if bytes == 0 { 1.0 } else { margin_bytes as f64 / bytes as f64 };
        let with_bytes = self.set.members.iter().filter(|member| !member.is_repeat && member.length > 0);
        let files = with_bytes.clone().filter(|member| self.is_coded(member)).count();
        let has_parity_for_all = files == with_bytes.count();
        Report {
            blocks: (lengths.len() + self.volumes.recovery.len()) as u64,
            damaged_blocks: (damaged + self.volumes.recovery.len() - sound.len()) as u64,
            margin: if has_parity_for_all { margin } else { 0.0 },
            sets: vec![crate::Set { files, bytes, margin, margin_bytes }],
            list: if self.options.list { self.covers(spare) } else { Vec::new() },
            ..partial
        }
    }

    fn is_coded(&self, member: &Member) -> bool {
        !member.slices.is_empty() && self.set.coded().contains(&member.slices.start)
    }

    /// How many more slices of the files are certain to be restored by a run of this many recovery slices.
    fn spare_slices(&self, run: usize, damaged: usize) -> usize {
        let coded = self.set.members.iter().filter(|member| self.is_coded(member));
        // Without checksums the damaged slices must be found too, which takes two recovery slices for each.
        let lacks_checksums = coded.clone().any(|member| !member.has_checksums && member.slices.len() > 1);
        let solvable = if lacks_checksums { run / 2 } else { run };
        // Damage to a file that is listed again spoils a slice of each listing.
        let listings = 1 + coded.filter(|member| member.is_repeat).count();
        solvable.saturating_sub(damaged) / listings
    }

    /// How well each file is protected, if this many more slices can be solved for.
    fn covers(&self, spare: usize) -> Vec<Cover> {
        let cover = |number: usize| {
            let member = &self.set.members[number];
            let is_coded = self.is_coded(member);
            let margin_bytes = match is_coded {
                false => 0,
                true if spare >= member.slices.len() => member.length,
                true => spare.saturating_sub(1) as u64 * self.set.slice_size,
            };
            Cover { path: self.path(number), bytes: member.length, set: is_coded.then_some(0), margin_bytes }
        };
        let mut covers: Vec<Cover> = self.chosen().map(cover).collect();
        covers.sort_by(|a, b| a.path.cmp(&b.path));
        covers
    }
}
