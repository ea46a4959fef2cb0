//! Blocks that the heap alone does not show to be mishandled: the caller's own, and those that code without a body has
//! seen. Each is judged by what the function does with it on its other exits.

use std::collections::BTreeMap;

use super::faults::{Faults, describe};
use crate::biabduction::{Context, Demand, Purpose, Slot};
use crate::execute::Walk;
use crate::logic::{Base, Object, Range, Status, Storage, Term};
use crate::path::{Latency, Loan, Path, leaks};
use crate::results::{Access, Doubt, Event, Fault, FaultKind, Place, Step};

/// What a path has found the results of some code without a body to be.
type Answers = Vec<(Range, bool)>;

#[derive(Default)]
pub struct Custody {
    /// By the pointer and the place of its `free`: the exits that leave it in its cell, and one that replaces it.
    dangling: BTreeMap<(Base, Place), Vec<(Fault, Path)>>,
    replacing: BTreeMap<(Base, Place), Place>,
    /// By the place of their allocation: the lent blocks that are lost, and the answers under which one is freed.
    lost: Vec<(Place, Answers, Fault, Latency, Path)>,
    freed: Vec<(Place, Answers)>,
}

impl Custody {
    /// Looks at a path that returns from the analyzed function.
    pub fn note(&mut self, walk: &mut Walk, faults: &mut Faults, result: Option<Term>, path: &Path) {
        if !path.history.is_speculative {
            self.note_dangling(walk.context, path);
            self.note_loans(walk, faults, result, path);
            judge_reallocations(walk, faults, result, path);
        }
    }

    pub fn conclude(self, walk: &mut Walk, faults: &mut Faults) {
        for (key, exits) in self.dangling {
            let Some(&other) = self.replacing.get(&key) else { continue };
            exits.into_iter().any(|(mut fault, mut path)| {
                fault.doubts.push(Doubt::Contradicts(other));
                faults.confirm(walk, &mut path, fault, Latency::Manifest).is_some()
            });
        }
        for (born, answers, fault, latency, mut path) in self.lost {
            // In `if (add(p) < 0) free(p);` the answer says who owns it.
            if self.freed.iter().any(|freed| freed.0 == born && freed.1.iter().all(|it| answers.contains(it))) {
                faults.confirm(walk, &mut path, fault, latency);
            }
        }
    }

    fn note_dangling(&mut self, context: &Context, path: &Path) {
        let (terms, state) = (context.terms, &path.state);
        let is_freed = |object: &Object| object.storage == Storage::Entry && object.status == Status::Dead;
        for (root, object) in state.heap.objects().filter(|(_, object)| is_freed(object)) {
            let Some((cell, died)) = terms.sole(root).and_then(|it| context.entry_place(it)).zip(object.died.as_ref())
            else {
                continue;
            };
            let holder = state.heap.object(cell.root).filter(|holder| holder.is_live()).zip(cell.offset.value());
            let Some(own) = holder.and_then(|(holder, offset)| holder.fixed.iter().find(|it| it.start() == offset))
            else {
                continue;
            };
            let key = (root, died.1.first().place);
            if own.content.term() != Some(terms.pointer(root)) {
                if let Some(write) = last_write(path, root, context).filter(|_| own.written) {
                    self.replacing.entry(key).or_insert(write);
                }
            } else if let Some(read) = own_read(path, root)
                && !is_node(path, root)
                && path.history.circumstances.latency() == Latency::Manifest
                && state.known(context).range(root.into()).high > 0
            {
                let exit =
                    Step { place: context.place(), event: Event::Faulted { access: Access::Return, argument: None } };
                let mut fault = describe(path, FaultKind::DanglingPointer, Some(object), vec![exit]);
                fault.trace.insert(0, Step { place: read, event: Event::Declared });
                self.dangling.entry(key).or_default().push((fault, path.clone()));
            }
        }
    }

    fn note_loans(&mut self, walk: &mut Walk, faults: &mut Faults, result: Option<Term>, path: &Path) {
        let (context, history) = (walk.context, &path.history);
        let loans = |root: Base| history.loans.iter().filter(move |loan| loan.root == root);
        let is_lent = |&(root, object): &(Base, &Object)| object.is_lent && loans(root).next().is_some();
        let lent: Vec<_> = path.state.heap.objects().filter(is_lent).collect();
        if lent.is_empty() {
            return;
        }
        let mut returned = path.state.clone();
        lent.iter().for_each(|&(root, _)| returned.object_mut(root).escaped = false);
        returned.stack.extend(result.map(|result| (Slot(u32::MAX), result)));
        let lost = leaks::lost(context.terms, &returned);
        for (root, object) in lent {
            let Some(born) = object.born.as_ref().map(|born| born.1.first().place) else { continue };
            let may_keep = |loan: &&Loan| !loan.is_constant;
            let is_relevant = |doubt| loans(root).filter(may_keep).any(|loan| Doubt::Assumed(loan.to) == doubt);
            let answers = history.reliances.iter().filter(|reliance| is_relevant(reliance.doubt));
            let answers: Answers = answers.filter_map(|it| it.fact).map(|fact| (fact.range, fact.inside)).collect();
            if !object.is_live() {
                self.freed.push((born, answers));
            } else if lost.contains(&root) {
                let mut fault =
                    describe(path, FaultKind::MemoryLeak, Some(object), context.trail(Event::Lost).steps().collect());
                fault.doubts.extend(loans(root).map(|loan| Doubt::NotKept(loan.to)));
                fault.doubts.sort_unstable();
                fault.doubts.dedup();
                let latency = history.circumstances.latency().or_if(object.latent_leak);
                match loans(root).find(may_keep) {
                    Some(_) => self.lost.push((born, answers, fault, latency, path.clone())),
                    None => _ = faults.confirm(walk, &mut path.clone(), fault, latency),
                }
            }
        }
    }
}

/// Where the function itself reads the entry value.
fn own_read(path: &Path, value: Base) -> Option<Place> {
    let is_read = |demand| matches!(demand, Demand::Cell { value: own, .. } if own.base == value);
    let trail = path.state.precondition.latest_first().find(|need| is_read(need.demand))?.trail.as_ref()?;
    (trail.steps().count() == 1).then(|| trail.first().place)
}

/// Whether the function itself follows links of the block. Which cell leads to a node is a list's invariant.
fn is_node(path: &Path, root: Base) -> bool {
    path.state.precondition.latest_first().any(|need| match need.demand {
        Demand::Cell { at, value } if at.root == root => {
            own_read(path, value.base).is_some() && path.state.heap.object(value.base).is_some_and(Object::is_live)
        }
        _ => false,
    })
}

/// Where the function itself overwrites the cell that held the entry value.
fn last_write(path: &Path, value: Base, context: &Context) -> Option<Place> {
    let cell = context.entry_place(context.terms.sole(value)?)?;
    let is_write = |demand| matches!(demand, Demand::Range { at, purpose: Purpose::Write, .. } if at == cell);
    let trail = path.state.precondition.latest_first().find(|need| is_write(need.demand))?.trail.as_ref()?;
    (trail.steps().count() == 1).then(|| trail.first().place)
}

/// A block of the caller's that the function gives to `realloc` belongs to the cell that held it. It is the only kind
/// that must be freeable and yet stays alive.
fn judge_reallocations(walk: &mut Walk, faults: &mut Faults, result: Option<Term>, path: &Path) {
    let (context, terms, state) = (walk.context, walk.context.terms, &path.state);
    if !super::has_failed(path) {
        return;
    }
    for need in state.precondition.latest_first() {
        let Demand::Freeable(at, _) = need.demand else { continue };
        let cell = terms.sole(at.root).and_then(|atom| context.entry_place(atom));
        let is_null = |value: Term| state.known(context).range(value.form()) == Range::point(0);
        let now = cell.and_then(|cell| state.heap.object(cell.root)?.value_at(cell.offset.value()?));
        let mut values = result.into_iter().chain(state.heap.objects().flat_map(|(_, object)| object.values()));
        if now.is_some_and(is_null)
            && state.heap.object(at.root).is_some_and(Object::is_live)
            && !state.outside.kept.contains(&at.root)
            && !values.any(|value| value.base == at.root)
            && let Some(place) = last_write(path, at.root, context)
        {
            let fault = describe(path, FaultKind::MemoryLeak, None, vec![Step { place, event: Event::Lost }]);
            faults.confirm(walk, &mut path.clone(), fault, path.history.circumstances.latency());
        }
    }
}
