//! The one record of what a later fault would depend on. `search/grounds.rs` reads it, and no proof rests on it.

use serde::{Deserialize, Serialize};

use crate::biabduction::{Context, State};
use crate::ir::BlockId;
use crate::logic::{Atom, Base, Cell, Form, Node, Term, Terms, Traits};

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

/// A test of the analyzed function's, of a pointer that may be null.
#[derive(Clone, Copy)]
pub struct NullTest {
    pub pointer: Base,
    pub block: BlockId,
    /// Where it goes if the pointer is not null.
    pub otherwise: BlockId,
    /// The path has since called a function that is not meant to come back.
    pub is_handled: bool,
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
    /// The entry values whose cases only a library function or an access has told apart.
    pub told_apart: Vec<Atom>,
    /// The objects of the caller's that callees have picked by new tests, and returned.
    pub looked_up: Vec<Base>,
    pub null_tests: Vec<NullTest>,
    /// An entry value has kept it in a loop.
    pub has_chosen_round: bool,
    /// An entry value has made it leave one.
    pub has_chosen_exit: bool,
    /// All that is left of `main` is the end of its scopes.
    pub is_ending: bool,
    /// Because of an entry value, it left a loop at once or matched no case of a `switch`.
    pub has_skipped: bool,
    /// It has been round a loop.
    pub has_looped: bool,
    /// Its clock when it last went round a loop of the analyzed function.
    pub round_start: u32,
    /// It needs a write through a back link to have missed the cell that leads to the node.
    has_missed_write: bool,
    /// What a size of 0 for `realloc`, which others gave, makes of all later faults.
    emptied: Latency,
    /// A dangling pointer that was loaded again.
    pub reloaded: Option<Term>,
    /// An allocation has failed in the current call.
    pub is_failing: bool,
    /// A callee has given null or an error number because of that.
    pub has_failed_call: bool,
    /// The length of the precondition when it last called anything but the library.
    pub needs_at_call: usize,
    /// The same at its latest jumps, the oldest first.
    pub needs_at_jumps: [usize; 4],
    /// The size of the latest allocation that has failed, unless that was a constant.
    pub failed_size: Option<Form>,
    /// It has closed standard input, output or error.
    pub has_closed_standard: bool,
    /// The freed blocks that are arguments of the current call.
    pub dangling_arguments: Vec<Base>,
}

impl Circumstances {
    /// After each statement of the analyzed function.
    pub fn end_call(&mut self) {
        (self.guard, self.is_failing) = (Latency::Manifest, false);
        self.dangling_arguments.clear();
    }

    pub fn is_guarded(&self) -> bool {
        self.guard != Latency::Manifest
    }

    /// Who has to break an invariant for the path to come this far.
    pub fn lasting(&self) -> Latency {
        self.emptied.or_if(self.has_missed_write)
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

    pub fn note_case(&mut self, terms: &Terms, tested: Base) {
        for &atom in terms.variables(tested) {
            if terms.traits(terms.own(atom)).has(Traits::ENTRY) && !self.told_apart.contains(&atom) {
                self.told_apart.push(atom);
            }
        }
    }

    /// What an earlier callee settled is still a callee's test.
    pub fn note_repeated_test(&mut self, terms: &Terms, tested: Base) {
        self.guard = self.guard.max(self.of_values(terms, terms.variables(tested)));
    }

    pub fn of_values(&self, terms: &Terms, variables: &[Atom]) -> Latency {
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
                _ => [&mut self.callee_tested, &mut self.told_apart]
                    .into_iter()
                    .for_each(|list| list.retain(|atom| !variables.contains(atom))),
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
