//! What a finding on a path would have to say.

use std::rc::Rc;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::circumstances::{Circumstances, Latency};
use super::descriptors::Descriptors;
use super::estimates::Estimates;
use super::loans::{Handle, Loan};
use crate::biabduction::Violation;
use crate::ir::SymbolId;
use crate::limits;
use crate::logic::{Atom, Base, Fact, Object, Term, Terms, Text, Trail};
use crate::results::{Doubt, Fault, FaultKind, Place};

/// A fault that a path ends in or carries.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Failure {
    pub fault: Arc<Fault>,
    pub latency: Latency,
}

/// Something that went wrong, with the way there. Whether it is a fault, and whose, is for the pass to say.
#[derive(Clone)]
pub enum Symptom {
    Violation(Box<Violation>, Trail),
    Leak(Box<Object>, Trail),
    /// The result points into a block that ends with the call.
    ReturnedLocal(Box<Object>, Trail),
    EmptyAllocation(Trail),
    /// A callee ends in this.
    Failed(Failure, Trail),
    /// A callee went on after this.
    Carried(Failure, Trail),
}

impl Symptom {
    /// That of the fault that it would be.
    pub fn identity(&self) -> (FaultKind, Place) {
        let (kind, trail) = match self {
            Self::Violation(violation, trail) => (violation.kind, trail),
            Self::Leak(block, trail) => (FaultKind::MemoryLeak, block.born.as_ref().map_or(trail, |born| &born.1)),
            Self::ReturnedLocal(_, trail) => (FaultKind::UseAfterScope, trail),
            Self::EmptyAllocation(trail) => (FaultKind::ZeroSizeAllocation, trail),
            Self::Failed(failure, _) | Self::Carried(failure, _) => return failure.fault.identity(),
        };
        (kind, trail.last().place)
    }
}

/// A copy of a string from outside the function. Its bytes have no names, so only this tells it from one that was forgotten.
#[derive(Clone, Copy)]
pub struct Copied {
    pub root: Base,
    pub text: Text,
    pub source: Base,
}

struct Event {
    clock: u32,
    trail: Trail,
    earlier: Option<Rc<Event>>,
    count: usize,
}

/// Something that the path rests on.
#[derive(Clone, Copy, PartialEq)]
pub struct Reliance {
    pub doubt: Doubt,
    /// The length of the precondition when it arose.
    pub position: usize,
    /// The condition that was taken, if it was a branch.
    pub fact: Option<Fact>,
    /// The path's clock at the end of the last statement that it bore on.
    pub until: u32,
}

#[derive(Clone, Default)]
pub struct History {
    events: Option<Rc<Event>>,
    /// Its latest failed allocations and null results, each with its clock.
    pub nulls: Vec<(u32, Trail)>,
    pub reliances: Vec<Reliance>,
    /// It took a branch on a value that was not kept, so it may be infeasible. It still counts for proofs.
    pub is_speculative: bool,
    /// It went on after being given up. It can show faults, and proves nothing.
    pub is_unproved: bool,
    /// What code without a body may have overwritten: the new value, and the old one.
    pub overwritten: Vec<(Atom, Term)>,
    pub estimates: Estimates,
    /// Whether it tested one. A caller that knows the data cannot count on the path.
    pub is_estimated: bool,
    /// The root of such data, if the model that is running has read some.
    pub reads_unknown: Option<Base>,
    pub copies: Vec<Copied>,
    /// The names that it has looked up in the environment.
    pub looked_up: Vec<Term>,
    pub circumstances: Circumstances,
    pub descriptors: Descriptors,
    pub loans: Vec<Loan>,
    pub handles: Vec<Handle>,
    pub leaks: Vec<Failure>,
    /// What has gone wrong in the current statement without ending the path. Its owner takes these.
    pub symptoms: Vec<Symptom>,
    /// The same for the functions that it has handed to code without a body.
    pub handed: Vec<SymbolId>,
    /// An assertion that it took to hold.
    pub may_abort: Option<Place>,
    /// For each loop, the stored state that the path came from.
    pub ancestors: SmallVec<[(u32, u32); 2]>,
}

impl History {
    pub fn record(&mut self, clock: u32, trail: Trail) {
        let count = self.events.as_ref().map_or(0, |event| event.count) + 1;
        self.events = Some(Rc::new(Event { clock, trail, earlier: self.events.take(), count }));
        if count > 2 * limits::EVENTS {
            let latest: Vec<_> =
                self.events().take(limits::EVENTS).map(|(clock, trail)| (clock, trail.clone())).collect();
            self.events = None;
            latest.into_iter().rev().for_each(|(clock, trail)| self.record(clock, trail));
        }
    }

    pub fn record_null(&mut self, clock: u32, trail: Trail) {
        let is_alike = |known: &(u32, Trail)| known.1.last().event == trail.last().event;
        if self.nulls.iter().filter(|known| is_alike(known)).count() == limits::TRACED_NULLS {
            self.nulls.remove(self.nulls.iter().position(is_alike).expect("there are several"));
        }
        self.nulls.push((clock, trail));
    }

    /// Branches, latest first.
    pub fn events(&self) -> impl Iterator<Item = (u32, &Trail)> {
        std::iter::successors(self.events.as_deref(), |event| event.earlier.as_deref())
            .map(|event| (event.clock, &event.trail))
    }

    pub fn doubts(&self) -> Vec<Doubt> {
        self.doubts_since(0)
    }

    /// Without the answers of unseen code that have not mattered since then.
    pub fn doubts_since(&self, clock: u32) -> Vec<Doubt> {
        let matters = |it: &&Reliance| it.until >= clock || !matches!(it.doubt, Doubt::Assumed(_));
        let mut doubts: Vec<Doubt> = self.reliances.iter().filter(matters).map(|reliance| reliance.doubt).collect();
        doubts.sort_unstable();
        doubts.dedup();
        doubts
    }

    /// Before each statement of the analyzed function.
    pub fn close_reliances(&mut self, clock: u32) {
        self.reliances.iter_mut().for_each(|reliance| reliance.until = reliance.until.min(clock));
    }

    /// A value that is tested again brings back what the path has taken it to be.
    pub fn renew_reliances(&mut self, terms: &Terms, tested: Base) {
        let is_tested = |fact: Fact| terms.variables(fact.base).iter().any(|it| terms.variables(tested).contains(it));
        self.reliances.iter_mut().filter(|it| it.fact.is_some_and(is_tested)).for_each(|it| it.until = u32::MAX);
    }

    pub fn add_leak(&mut self, leak: &Failure) {
        if self.leaks.len() < limits::CARRIED_LEAKS
            && !self.leaks.iter().any(|known| known.fault.identity() == leak.fault.identity())
        {
            self.leaks.push(leak.clone());
        }
    }

    /// Makes this the history of a state that also stands for `other`.
    pub fn absorb(&mut self, other: &Self) {
        other.leaks.iter().for_each(|leak| self.add_leak(leak));
        self.may_abort = self.may_abort.or(other.may_abort);
        self.ancestors.retain(|ancestor| other.ancestors.contains(ancestor));
    }
}
