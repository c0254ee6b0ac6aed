//! What a decoder tries within the radius, and what stands in for that when its steps are to be told.

use crate::Algorithm;
use crate::gate::Attempt;
use crate::locate;
use crate::plan::Plan;
use crate::prelude::*;
use crate::trace::Trace;

pub(super) struct Attempts {
    pub all: Vec<Attempt>,
    algorithm: Algorithm,
    /// The plain twin of a locator that does not tell its steps.
    teller: Option<Attempt>,
}

impl Attempts {
    pub fn new(all: Vec<Attempt>, algorithm: Algorithm) -> Self {
        Self { all, algorithm, teller: None }
    }

    /// All of them, or for a trace that is on, the last in a form that tells its steps.
    pub fn for_trace(&mut self, plan: &Plan, trace: &Trace<'_>) -> &mut [Attempt] {
        if !trace.is_on() {
            return &mut self.all;
        }
        let last = self.all.last_mut().expect("there is an attempt");
        if !last.locator.traces() && self.teller.is_none() {
            let plain = locate::plain(plan, self.algorithm).ok();
            self.teller = plain.map(|locator| Attempt { locator, bound: last.bound });
        }
        core::slice::from_mut(self.teller.as_mut().unwrap_or(last))
    }
}
