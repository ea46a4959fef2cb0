//! Recursion in a proof. The part of the heap that a call can reach is abstracted as at a loop head, and a table from
//! such entry states to exit states is iterated until nothing changes. The last iteration is the check.

use super::merging;
use super::prover::Prover;
use crate::abstraction::{Effort, Joined, Policy, fold, join, tidy};
use crate::biabduction::{Context, Demand, Interrupt, Need, Outcome, Slot, State};
use crate::execute::{Frame, Invocation, TYPE_LIMITS, Walk, bind_parameters};
use crate::ir::SymbolId;
use crate::limits::{CUTPOINTS, RECURSION_ROWS as LIMIT};
use crate::logic::{Base, Rewriter, Storage, Term, Thing};
use crate::path::{Ending, Leaf, Path, Returned, Stop};
use crate::results::{Obstacle, Reason};

/// The depth of a callee's frame, which tells its stack blocks from those of the frames that started the recursion.
const DEPTH: u32 = 100;

struct Row {
    callee: SymbolId,
    /// Its first slots hold the cutpoints.
    entry: State,
    /// The slot after the cutpoints holds the result.
    exits: Vec<Path>,
}

#[derive(Default)]
pub struct Table {
    rows: Vec<Row>,
    changed: bool,
    /// What the calls have learned of the lists of the precondition.
    learned: Vec<Need>,
}

impl Table {
    fn learn(&mut self, state: &State) {
        for need in state.precondition.after(0).into_iter().filter(|need| is_lasting(need)) {
            let mut need = need.clone();
            if let Demand::Unseen { by, .. } = &mut need.demand {
                by.is_sure = false;
            }
            if self.learned.iter().all(|known| known.demand != need.demand) {
                self.learned.push(need);
            }
        }
    }

    pub fn is_solving(&self, callee: SymbolId) -> bool {
        self.rows.iter().any(|row| row.callee == callee)
    }
}

const RESULT: Slot = Slot(CUTPOINTS as u32);
const POLICY: Policy =
    Policy { effort: Effort::Numbers, widening: Some(&TYPE_LIMITS), widens_entry: false, is_hint: false };

fn frame<'a>(walk: &Walk<'a>, callee: SymbolId) -> std::rc::Rc<Frame<'a>> {
    Frame::outermost(callee, walk.environment.code(callee).expect("the callee has a body"), RESULT.0 + 1, DEPTH)
}

fn abstracted(prover: &Prover, walk: &Walk, state: &mut State) {
    tidy(walk.context, state);
    fold(walk.context, state, prover.settings.pinned, false);
    tidy(walk.context, state);
    keep_regions(state);
}

/// The table has no place for guards and cells. What holds of a whole region holds at any depth.
fn is_lasting(need: &Need) -> bool {
    matches!(need.demand, Demand::Node(..) | Demand::Unseen { .. })
}

fn keep_regions(state: &mut State) {
    let old = std::mem::take(&mut state.precondition);
    let parts = old.after(0).into_iter().filter(|need| is_lasting(need));
    parts.for_each(|need| state.precondition.push(need.clone()));
}

pub fn call<'a>(prover: &mut Prover, walk: &mut Walk<'a>, invocation: Invocation<'_, 'a>, mut path: Path) -> Returned {
    let arguments = invocation.arguments(walk.context, &path);
    merging::hand_arguments(walk.context, invocation, &mut path);
    let is_outermost = prover.recursion.rows.is_empty();
    let solved = split(prover, walk, invocation.callee, &arguments, &mut path.state).and_then(|(entry, cutpoints)| {
        let row = find(prover, walk, invocation.callee, entry)?;
        (!is_outermost || solve(prover, walk, &path)).then_some((row, cutpoints))
    });
    for need in prover.recursion.learned.iter().filter(|_| is_outermost) {
        if !path.state.has_learned(need.demand) || matches!(need.demand, Demand::Unseen { .. }) {
            path.state.precondition.push(need.clone());
        }
    }
    let resumed = solved.and_then(|(row, cutpoints)| {
        let exits = prover.recursion.rows[row].exits.iter();
        let resumed = exits.map(|exit| resume(walk.context, &path, &cutpoints, exit));
        // An exit whose facts contradict the caller's is for other entry states.
        resumed.filter(|outcome| !matches!(outcome, Err(Interrupt::Infeasible))).collect::<Outcome<Returned>>().ok()
    });
    invocation.site.frame.point_at(walk.context, invocation.site.statement.site);
    match &resumed {
        None => walk.give_up(&mut path, Reason::Recursion),
        Some(returned) if returned.is_empty() && is_outermost => walk.end(path.endless(), Ending::Stops(Stop::Loops)),
        Some(_) => {}
    }
    let returned = resumed.unwrap_or_default();
    if is_outermost {
        prover.recursion = Table::default();
    }
    returned
}

/// Takes what the callee can reach out of the caller's state. Returns it with the roots that the caller still refers to.
fn split(
    prover: &Prover,
    walk: &Walk,
    callee: SymbolId,
    arguments: &[Term],
    caller: &mut State,
) -> Option<(State, Vec<Base>)> {
    let (context, terms) = (walk.context, walk.context.terms);
    let is_global = |root| caller.heap.object(root).is_some_and(|object| matches!(object.storage, Storage::Global(_)));
    let globals = caller.heap.iter().map(|(root, _)| root).filter(|&root| is_global(root));
    let reached = caller.reach(terms, arguments.iter().map(|argument| argument.base).chain(globals));
    let mut held = Vec::new();
    caller.stack.iter().for_each(|entry| held.extend(terms.variables(entry.1.base)));
    for (_, thing) in caller.heap.iter().filter(|(root, _)| !reached.contains(root)) {
        thing.for_each_base(terms, &mut |base| held.extend(terms.variables(base)));
    }
    let is_held = |&root: &Base| {
        caller.heap.contains(root) && !is_global(root) && terms.variables(root).iter().any(|atom| held.contains(atom))
    };
    let cutpoints: Vec<Base> = reached.iter().copied().filter(is_held).collect();
    let is_own_stack = |&root: &Base| {
        caller.heap.object(root).is_some_and(|object| object.storage == Storage::Stack && object.frame >= DEPTH)
    };
    let frame = frame(walk, callee);
    if cutpoints.len() > CUTPOINTS || reached.iter().any(is_own_stack) || frame.function.variadic.is_some() {
        return None;
    }
    let mut entry =
        Path { state: Box::new(State { stack: Vec::new(), solved: Vec::new(), ..caller.clone() }), ..Path::default() };
    entry.state.heap.retain(|root, _| reached.contains(&root));
    caller.heap.retain(|root, _| !reached.contains(&root));
    // The caller's own calls of code without a body are not the callee's.
    let parts = caller.precondition.after(0).into_iter().filter(|need| matches!(need.demand, Demand::Node(..)));
    entry.state.precondition = Default::default();
    parts.for_each(|need| entry.state.precondition.push(need.clone()));
    cutpoints.iter().zip(0..).for_each(|(&root, slot)| entry.state.set(terms, Slot(slot), terms.pointer(root)));
    bind_parameters(context, &frame, arguments, &mut entry).ok()?;
    abstracted(prover, walk, &mut entry.state);
    Some((*entry.state, cutpoints))
}

/// The row that covers an entry state, after adding or widening one.
fn find(prover: &mut Prover, walk: &mut Walk, callee: SymbolId, entry: State) -> Option<usize> {
    let table = &mut prover.recursion;
    for (index, row) in table.rows.iter_mut().enumerate().filter(|(_, row)| row.callee == callee) {
        match join(walk.context, &row.entry, &entry, POLICY) {
            Some(Joined::Covered) => return Some(index),
            Some(Joined::Wider(state)) => {
                (row.entry, table.changed) = (*state, true);
                keep_regions(&mut row.entry);
                return Some(index);
            }
            None => {}
        }
    }
    table.changed = true;
    table.rows.push(Row { callee, entry, exits: Vec::new() });
    (table.rows.len() <= LIMIT).then(|| table.rows.len() - 1)
}

fn solve(prover: &mut Prover, walk: &mut Walk, caller: &Path) -> bool {
    for _ in 0..LIMIT {
        prover.recursion.changed = false;
        let (mut row, mut others) = (0, Vec::new());
        while row < prover.recursion.rows.len() {
            for leaf in run(prover, walk, row) {
                // The table has no place for what a callee would learn of the caller's memory.
                let learns = leaf
                    .path
                    .state
                    .precondition
                    .latest_first()
                    .any(|need| !is_lasting(need) && !matches!(need.demand, Demand::Guard(_)));
                prover.recursion.learn(&leaf.path.state);
                match leaf.ending {
                    Ending::GivenUp(_) => return false,
                    _ if learns => return false,
                    Ending::Returns(result) if !add_exit(prover, walk, row, leaf.path.clone(), result) => return false,
                    Ending::Returns(_) => {}
                    Ending::Stops(_) | Ending::Fails(_) => others.push(leaf),
                }
            }
            row += 1;
        }
        if !prover.recursion.changed {
            for leaf in others {
                let mut path = caller.clone();
                prover.recursion.learned.iter().for_each(|need| path.state.precondition.push(need.clone()));
                path.history.absorb(&leaf.path.history);
                walk.end(path, leaf.ending);
            }
            return true;
        }
    }
    false
}

fn run(prover: &mut Prover, walk: &mut Walk, row: usize) -> Vec<Leaf> {
    let mut inner = Walk::new(walk.context, walk.environment, walk.steps_left());
    let (callee, state) = (prover.recursion.rows[row].callee, prover.recursion.rows[row].entry.clone());
    inner.start(&frame(walk, callee), Path { state: Box::new(state), ..Path::default() });
    let harvest = prover.nested(|prover| prover.run(inner));
    walk.spend(harvest.steps);
    walk.machine.assumptions.extend(harvest.assumptions);
    walk.harvest.callbacks.extend(harvest.callbacks);
    walk.harvest.may_abort = walk.harvest.may_abort.or(harvest.may_abort);
    walk.harvest.calls += harvest.calls;
    // The table has no place for a case in which cells coincide.
    let unfit = Ending::GivenUp(Obstacle { place: walk.context.place(), reason: Reason::Recursion });
    let coinciding = harvest.coinciding.into_iter().map(|path| Leaf { path, ending: unfit.clone() });
    harvest.leaves.into_iter().chain(coinciding).collect()
}

fn add_exit(prover: &mut Prover, walk: &mut Walk, row: usize, mut path: Path, result: Option<Term>) -> bool {
    result.into_iter().for_each(|result| path.state.set(walk.context.terms, RESULT, result));
    abstracted(prover, walk, &mut path.state);
    prover.recursion.learn(&path.state);
    let table = &mut prover.recursion;
    for known in &mut table.rows[row].exits {
        let Some(joined) = join(walk.context, &known.state, &path.state, POLICY) else { continue };
        let leaks = known.history.leaks.len();
        known.history.absorb(&path.history);
        table.changed |= known.history.leaks.len() > leaks;
        if let Joined::Wider(state) = joined {
            (known.state, table.changed) = (state, true);
        }
        return true;
    }
    table.changed = true;
    table.rows[row].exits.push(path);
    table.rows[row].exits.len() <= LIMIT
}

/// The caller's frame, together with an exit state under new names.
fn resume(context: &Context, caller: &Path, cutpoints: &[Base], exit: &Path) -> Outcome<(Path, Option<Term>)> {
    let (terms, mut path) = (context.terms, caller.clone());
    let mut renaming = Rewriter::within(terms);
    let mut rename = |base| {
        for &atom in terms.variables(base) {
            if !terms.is_rigid(terms.own(atom)) && renaming.binding(atom).is_none() {
                renaming.bind(atom, terms.own(terms.twin(atom)).into());
            }
        }
    };
    exit.state.stack.iter().for_each(|entry| rename(entry.1.base));
    exit.state.facts.iter().for_each(|fact| rename(fact.base));
    for (root, thing) in exit.state.heap.iter() {
        rename(root);
        thing.for_each_base(terms, &mut rename);
    }
    for (root, thing) in exit.state.heap.rewritten(terms, &mut renaming).iter() {
        path.state.heap.insert(root, Thing::clone(thing));
    }
    exit.state.facts.iter().try_for_each(|fact| path.state.add_fact(context, renaming.fact(fact)))?;
    for (&root, slot) in cutpoints.iter().zip(0..) {
        let now = renaming.term(exit.state.get(Slot(slot)).ok_or(Interrupt::GiveUp(Reason::Recursion))?);
        if now != terms.pointer(root) {
            path.state.substitute(context, terms.variables(root)[0], now)?;
        }
    }
    for need in exit.state.precondition.after(0).into_iter().filter(|need| is_lasting(need)) {
        if !path.state.has_learned(need.demand) || matches!(need.demand, Demand::Unseen { .. }) {
            path.state.precondition.push(need.clone());
        }
    }
    path.state.outside = exit.state.outside.clone();
    path.history.may_abort = path.history.may_abort.or(exit.history.may_abort);
    path.state.dropped = true;
    exit.history.leaks.iter().for_each(|leak| path.history.add_leak(leak));
    Ok((path, exit.state.get(RESULT).map(|result| renaming.term(result))))
}
