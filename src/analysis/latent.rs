//! Whether a fault is the function's own, or needs a state that its callers probably never make.
//!
//! `docs/soundness.md` lists the rules under "Latent faults". They choose where a fault is reported, and no proof rests
//! on them.

use serde::{Deserialize, Serialize};

use super::explorer::Explorer;
use super::path::{Failure, Path};
use crate::biabduction::{Context, Demand, Purpose, State, Violation};
use crate::logic::{Atom, Base, Cell, Node, Object, Status, Storage, Term, Terms, Traits};
use crate::results::FaultKind;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Latency {
    /// It is a finding here.
    #[default]
    Manifest,
    /// It is reported at the caller that brings it about.
    Latent,
    /// Only code without a body could bring it about, so only a whole program reports it.
    Unseen,
}

impl Latency {
    pub fn or_if(self, is_latent: bool) -> Self {
        if is_latent { self.max(Self::Latent) } else { self }
    }
}

/// What a path has needed that the function does not ask for itself.
#[derive(Clone, Default)]
pub struct Circumstances {
    /// What the branches that the current call has taken make of a fault in it.
    pub guard: Latency,
    /// The variables that callees have tested and the function has not.
    pub callee_tested: Vec<Atom>,
    /// The pointers that macros and library functions found to be null. They test defensively, so that is no sign
    /// that it can be.
    pub defensive_nulls: Vec<Atom>,
    /// Because of an entry value, it left a loop at once or matched no case of a `switch`.
    pub has_skipped: bool,
    /// It has been round a loop.
    pub has_looped: bool,
    /// It needs a write through a back link to have missed the cell that leads to the node.
    has_missed_write: bool,
    /// What a size of 0 for `realloc`, which others gave, makes of all later faults.
    emptied: Latency,
    /// A dangling pointer that was loaded again.
    reloaded: Option<Term>,
}

impl Circumstances {
    pub fn is_guarded(&self) -> bool {
        self.guard != Latency::Manifest
    }

    /// Of any fault at this point.
    pub fn latency(&self) -> Latency {
        self.guard.max(self.emptied).or_if(self.has_missed_write)
    }

    /// Notes that `realloc` has freed a block, for a size that has these traits and need not be 0.
    pub fn note_empty_reallocation(&mut self, size: Traits) {
        let own = if size.has(Traits::ASSUMED) { Latency::Unseen } else { Latency::Manifest };
        self.emptied = self.emptied.max(own).or_if(size.has(Traits::ENTRY));
    }

    pub fn note_callee_test(&mut self, terms: &Terms, state: &State, tested: Base) {
        let traits = terms.traits(tested);
        // That a freed pointer was not null is no condition worth the name.
        let is_about_freed = state.heap.object(tested).is_some_and(|object| !object.is_live());
        if traits.has(Traits::ENTRY.or(Traits::ASSUMED)) && !is_about_freed {
            self.guard = self.guard.max(if traits.has(Traits::ASSUMED) { Latency::Unseen } else { Latency::Latent });
            for &atom in terms.variables(tested) {
                if !self.callee_tested.contains(&atom) {
                    self.callee_tested.push(atom);
                }
            }
        }
    }

    /// What an earlier callee settled is still a callee's test.
    pub fn note_repeated_test(&mut self, terms: &Terms, tested: Base) {
        self.guard = self.guard.max(self.of_values(terms, terms.variables(tested)));
    }

    fn of_values(&self, terms: &Terms, variables: &[Atom]) -> Latency {
        let latency = |&atom: &Atom| {
            if terms.traits(terms.own(atom)).has(Traits::ASSUMED) { Latency::Unseen } else { Latency::Latent }
        };
        variables.iter().filter(|atom| self.callee_tested.contains(atom)).map(latency).max().unwrap_or_default()
    }

    /// What the function tests itself counts as possible, even if a callee has settled it.
    pub fn note_own_test(&mut self, terms: &Terms, tested: Base) {
        for &(atom, _) in terms.parts(tested) {
            let variables = terms.variables(terms.own(atom));
            match terms.node(atom) {
                Node::Test(fact) => self.note_own_test(terms, fact.base),
                // Comparing some bits with another value says nothing of the bits that a callee tested.
                _ if terms.traits(tested).has(Traits::COMPOUND) && terms.variables(tested) != variables => {}
                _ => self.callee_tested.retain(|atom| !variables.contains(atom)),
            }
        }
    }

    /// Notes a pointer that was loaded. If its node was unlinked before, the list of the precondition is ill-formed: in
    /// a sound one, the write through the node's back link would have changed the cell that was just read.
    pub fn note_load(&mut self, context: &Context, state: &State, loaded: Term) {
        let (terms, heap) = (context.terms, &state.heap);
        let Some(node) = heap.object(loaded.base).filter(|node| node.is_open() && (self.has_looped || !node.is_live()))
        else {
            return;
        };
        if !node.is_live() {
            self.reloaded = Some(loaded);
        }
        let is_link = |base| {
            terms.sole(base).and_then(|atom| context.entry_place(atom)).is_some_and(|place| place.root == loaded.base)
        };
        let is_bypass = |cell: &Cell| cell.written && cell.content.term().is_some_and(|value| is_link(value.base));
        self.has_missed_write |=
            node.is_live() && heap.objects().any(|(root, object)| is_link(root) && object.fixed.iter().any(is_bypass));
    }
}

pub fn of_violation(explorer: &mut Explorer, path: &Path, violation: &Violation) -> Latency {
    let (context, terms, circumstances) = (explorer.context, explorer.context.terms, &path.history.circumstances);
    let culprits = terms.variables(violation.culprit);
    let object = violation.root.and_then(|root| path.state.heap.object(root));
    // A test such as `container_of(p) == NULL` leaves room for a pointer that is small and not null.
    let is_small = |&atom: &Atom| terms.is_pointer(atom) && path.state.known(context).atom_range(atom).low > 0;
    let is_defensive = |tested: &Atom| culprits.is_empty() || culprits.contains(tested);
    let is_latent = match violation.kind {
        FaultKind::NullDereference => {
            culprits.iter().any(is_small) || circumstances.defensive_nulls.iter().any(is_defensive)
        }
        FaultKind::UninitializedPointer => !circumstances.defensive_nulls.is_empty(),
        FaultKind::AssertionFailure => is_contract(explorer, path, violation.culprit),
        _ => false,
    };
    let own = match object.map_or(Status::Live, |object| object.status) {
        Status::Live => circumstances.of_values(terms, culprits),
        Status::Dead => Latency::Manifest,
        Status::LatentlyDead => Latency::Latent,
    };
    match own.max(circumstances.latency()).or_if(is_latent) {
        Latency::Manifest => Latency::Manifest.or_if(missed_a_write(explorer, path, violation)),
        latency => latency,
    }
}

/// Of a callee's failure that the path has reached.
pub fn of_inherited(explorer: &Explorer, path: &Path, failure: &Failure) -> Latency {
    let (circumstances, is_closed) = (&path.history.circumstances, explorer.environment.is_closed);
    match failure.latency {
        Latency::Manifest => Latency::Manifest,
        Latency::Unseen if !is_closed => Latency::Unseen,
        _ => circumstances.latency().or_if(match failure.fault.kind {
            FaultKind::NullDereference | FaultKind::UninitializedPointer => !circumstances.defensive_nulls.is_empty(),
            FaultKind::AssertionFailure => !is_closed || is_contract(explorer, path, Base::EMPTY),
            _ => false,
        }),
    }
}

/// Whether a bad value needs two conditions on the caller's data to meet, or a loop or a `switch` over it to do
/// nothing. Programs keep invariants that rule out most such cases.
pub fn needs_unlikely_entry(explorer: &Explorer, path: &Path, violation: &Violation) -> bool {
    let (terms, culprit) = (explorer.context.terms, violation.culprit);
    let outside = Traits::ENTRY.or(Traits::ASSUMED);
    let is_about_value = match violation.kind {
        FaultKind::NullDereference => {
            terms.intrinsic_range(culprit.into()).single().is_some() || terms.traits(culprit).has(outside)
        }
        FaultKind::UninitializedPointer => true,
        FaultKind::OutOfBounds => {
            terms.traits(culprit).has(outside)
                || (culprit == Base::EMPTY && !path.history.circumstances.callee_tested.is_empty())
        }
        _ => false,
    };
    let guards = path.state.precondition.after(0).into_iter().filter_map(|need| match need.demand {
        Demand::Guard(fact) if terms.traits(fact.base).has(Traits::ENTRY) => Some(terms.variables(fact.base)),
        _ => None,
    });
    let is_before = |tested: &&[Atom]| {
        !path.history.circumstances.has_looped
            && terms.traits(culprit).has(Traits::ENTRY)
            && !tested.iter().any(|atom| terms.variables(culprit).contains(atom))
    };
    is_about_value && (path.history.circumstances.has_skipped || guards.skip_while(is_before).count() > 1)
}

/// An assertion that fails only for some callers, or some answers of the world outside, states what they must not do.
/// Only a whole program has to live with every answer.
fn is_contract(explorer: &Explorer, path: &Path, culprit: Base) -> bool {
    let conditional = if explorer.environment.is_closed { Traits::ASSUMED } else { Traits::ENTRY.or(Traits::LOCAL) };
    let is_conditional = |base| explorer.context.terms.traits(base).has(conditional);
    let mut needs = path.state.precondition.latest_first();
    is_conditional(culprit)
        || path.state.facts.iter().any(|fact| is_conditional(fact.base) && !explorer.context.terms.is_rigid(fact.base))
        || needs.any(|need| matches!(need.demand, Demand::Guard(fact) if is_conditional(fact.base)))
}

/// Whether the dangling pointer was loaded again from a cell that a write through one of the freed object's own links
/// would have updated, had the two coincided. In a well-formed list they do.
fn missed_a_write(explorer: &mut Explorer, path: &Path, violation: &Violation) -> bool {
    let (context, terms, state) = (explorer.context, explorer.context.terms, &path.state);
    let reloaded = path.history.circumstances.reloaded.filter(|pointer| Some(pointer.base) == violation.root);
    if reloaded.is_some_and(|pointer| terms.traits(pointer.base).has(Traits::ASSUMED)) {
        let holds_link = |object: &Object| {
            object.fixed.iter().any(|cell| cell.written && cell.size.constant == terms.pointer_bytes())
        };
        return state.heap.objects().any(|(_, object)| object.storage == Storage::Assumed && holds_link(object));
    }
    let Some(holder) = reloaded.and_then(|pointer| context.entry_place(terms.sole(pointer.base)?)) else {
        return false;
    };
    let is_link = |&link: &Atom| context.entry_place(link).is_some_and(|place| Some(place.root) == violation.root);
    let writes = state.precondition.after(0).into_iter().filter_map(|need| match need.demand {
        Demand::Range { at, size, purpose: Purpose::Write } if size.value() == Some(terms.pointer_bytes()) => {
            terms.sole(at.root).filter(is_link).zip(at.offset.value())
        }
        _ => None,
    });
    let mut found = false;
    for (link, offset) in writes {
        explorer.propose_alias(link, holder.address(terms).plus(-offset).form());
        found = true;
    }
    found
}
