//! Blocks that the heap alone does not show to be mishandled: the caller's own, and those that code without a body has
//! seen. Each is judged by what the function does with it on its other exits.

use std::collections::BTreeMap;

use super::blame::{Blame, Grounds};
use super::faults::{Faults, describe};
use super::{grounds, handles};
use crate::biabduction::{Context, Demand, Purpose, Slot};
use crate::execute::Walk;
use crate::logic::{Base, Object, Origin, Range, Status, Storage, Term};
use crate::path::{Handle, Loan, Path, Reliance, leaks};
use crate::results::{Access, Assumption, Doubt, Event, Fault, FaultKind, Place, Step};

/// A block or a handle that code without a body has seen, on one path.
struct Showing {
    made: Place,
    /// The calls that may have kept it.
    passed: Vec<Place>,
    /// What the path has found their results to be.
    answers: Vec<(Range, bool)>,
}

impl Showing {
    fn new(path: &Path, made: Place, passed: Vec<Place>, keepers: &[Assumption]) -> Self {
        let is_relevant = |reliance: &&Reliance| keepers.iter().any(|&keeper| Doubt::Assumed(keeper) == reliance.doubt);
        let facts = path.history.reliances.iter().filter(is_relevant).filter_map(|reliance| reliance.fact);
        Self { made, passed, answers: facts.map(|fact| (fact.range, fact.inside)).collect() }
    }

    /// Whether freeing it here shows that nobody has kept it there. In `if (add(p) < 0) free(p);` the answer says who
    /// owns it, but a call that fails takes over nothing that it leaves alone when it succeeds.
    fn speaks_for(&self, lost: &Self) -> bool {
        let is_failure =
            |&(range, inside): &(Range, bool)| if inside { range.high < 0 } else { range == Range::at_least(0) };
        self.made == lost.made
            && lost.passed.iter().all(|call| self.passed.contains(call))
            && (self.answers.iter().all(|answer| lost.answers.contains(answer))
                || lost.answers.last().is_some_and(is_failure))
    }
}

#[derive(Default)]
pub struct Custody {
    /// By the pointer and the place of its `free`: the exits that leave it in its cell, and one that replaces it.
    dangling: BTreeMap<(Base, Place), Vec<(Fault, Path)>>,
    replacing: BTreeMap<(Base, Place), Place>,
    lost: Vec<(Showing, Fault, Grounds, Path)>,
    /// Each with where it is released, if only the name of that function says so.
    freed: Vec<(Showing, Option<Place>)>,
}

impl Custody {
    /// Looks at a path that returns from the analyzed function.
    pub fn note(&mut self, walk: &mut Walk, faults: &mut Faults, result: Option<Term>, path: &Path) {
        if !path.history.is_speculative {
            self.note_dangling(walk.context, path);
            self.note_published(walk, path);
            self.note_loans(walk, faults, result, path);
            self.note_handles(walk, result, path);
            judge_reallocations(walk, faults, result, path);
        }
    }

    pub fn conclude(self, walk: &mut Walk, faults: &mut Faults) {
        for (key, exits) in self.dangling {
            let Some(&other) = self.replacing.get(&key) else { continue };
            exits.into_iter().any(|(fault, mut path)| {
                let grounds = Grounds { contradiction: Some(other), ..grounds::of_path(&path) };
                faults.confirm(walk, &mut path, fault, grounds).is_some()
            });
        }
        for (lost, fault, grounds, mut path) in self.lost {
            if let Some((_, released)) = self.freed.iter().find(|freed| freed.0.speaks_for(&lost)) {
                faults.confirm(walk, &mut path, fault, Grounds { contradiction: *released, ..grounds });
            }
        }
    }

    fn note_handles(&mut self, walk: &Walk, result: Option<Term>, path: &Path) {
        let (context, mut own) = (walk.context, path.history.handles.clone());
        result.into_iter().for_each(|result| handles::keep(walk, &mut own, result));
        for Handle { atom, made, passed, released } in own {
            let (calls, keepers): (Vec<_>, Vec<_>) = passed.into_iter().unzip();
            let showing = Showing::new(path, made, calls, &keepers);
            let range = path.state.known(context).atom_range(atom);
            // Linux's error pointers lie at the top, and a pointer that equals another may be someone else's.
            let is_object = range.high > 0
                && range.low <= context.terms.addresses().high
                && path.state.solved.iter().all(|it| it.0 != atom);
            if released.is_some() {
                self.freed.push((showing, released));
            } else if is_object && !path.has_matched(context.terms, atom) {
                let mut fault =
                    describe(path, FaultKind::MemoryLeak, None, context.trail(Event::Lost).steps().collect());
                fault.trace.insert(0, Step { place: made, event: Event::Allocated });
                self.lost.push((showing, fault, grounds::of_path(path), path.clone()));
            }
        }
    }

    /// Looks for a new block that the function has stored in the caller's record, and frees under a local name.
    fn note_published(&mut self, walk: &Walk, path: &Path) {
        let (context, heap) = (walk.context, &path.state.heap);
        let records = heap.objects().filter(|(root, object)| {
            object.storage == Storage::Entry
                && object.is_live()
                && context
                    .terms
                    .sole(*root)
                    .is_some_and(|atom| matches!(context.terms.origin(atom), Some(Origin::Parameter(_))))
        });
        for (root, cell) in records.flat_map(|(root, record)| record.fixed.iter().map(move |cell| (root, cell))) {
            let block =
                cell.content.term().and_then(|it| heap.object(it.base)).filter(|it| it.storage == Storage::Heap);
            let Some((block, born)) = block.and_then(|block| Some((block, block.born.as_ref()?))) else { continue };
            let key = (root, born.1.first().place);
            let Some(freed) = block.died.as_ref().map(|died| died.1.first().place) else {
                self.replacing.entry(key).or_insert(context.place());
                continue;
            };
            let site = |at: Place| walk.environment.code(at.function).map(|code| &code.0.sites[at.site.0 as usize]);
            let local =
                site(key.1).and_then(|made| made.object.as_ref()).filter(|name| !name.contains(['-', '*', '.', '[']));
            if block.status == Status::Dead
                && local.is_some()
                && local == site(freed).and_then(|it| it.pointers.first())
            {
                let fault = left_dangling(context, path, block);
                self.dangling.entry(key).or_default().push((fault, path.clone()));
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
                && !matches!(grounds::of_path(path).blame(), Blame::Latent(..))
                && state.known(context).range(root.into()).high > 0
            {
                let mut fault = left_dangling(context, path, object);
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
            let (calls, keepers): (Vec<_>, Vec<_>) =
                loans(root).filter(may_keep).map(|loan| (loan.at, loan.to)).unzip();
            let showing = Showing::new(path, born, calls, &keepers);
            if !object.is_live() {
                self.freed.push((showing, None));
            } else if lost.contains(&root) {
                let fault =
                    describe(path, FaultKind::MemoryLeak, Some(object), context.trail(Event::Lost).steps().collect());
                let mut grounds = grounds::of_block(walk, path, object, walk.context.place());
                grounds.doubts.extend(loans(root).map(|loan| Doubt::NotKept(loan.to)));
                match loans(root).find(may_keep) {
                    Some(_) => self.lost.push((showing, fault, grounds, path.clone())),
                    None => _ = faults.confirm(walk, &mut path.clone(), fault, grounds),
                }
            }
        }
    }
}

/// The exit at the cursor leaves a pointer to the freed block in the caller's record.
fn left_dangling(context: &Context, path: &Path, block: &Object) -> Fault {
    let exit = Step { place: context.place(), event: Event::Faulted { access: Access::Return, argument: None } };
    describe(path, FaultKind::DanglingPointer, Some(block), vec![exit])
}

/// Where the function itself reads the entry value.
fn own_read(path: &Path, value: Base) -> Option<Place> {
    let is_read = |demand| matches!(demand, Demand::Cell { value: own, .. } if own.base == value);
    path.state.precondition.latest_first().find(|need| is_read(need.demand))?.trail.as_ref()?.own_place()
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
    path.state.precondition.latest_first().find(|need| is_write(need.demand))?.trail.as_ref()?.own_place()
}

/// A block of the caller's that the function gives to `realloc` belongs to the cell that held it. It is the only kind
/// that must be freeable and yet stays alive.
fn judge_reallocations(walk: &mut Walk, faults: &mut Faults, result: Option<Term>, path: &Path) {
    let (context, terms, state) = (walk.context, walk.context.terms, &path.state);
    if !path.has_failed() {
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
            faults.confirm(walk, &mut path.clone(), fault, grounds::of_path(path));
        }
    }
}
