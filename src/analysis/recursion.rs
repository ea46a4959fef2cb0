//! Recursion in a proof. The part of the heap that a call can reach is abstracted as at a loop head, and a table from
//! such entry states to exit states is iterated until nothing changes. The last iteration is the check.

use super::calls::{self, Invocation, Returned};
use super::explorer::Explorer;
use super::frame::Frame;
use super::loop_shape::TYPE_LIMITS;
use super::path::{Ending, Leaf, Path, Stop};
use crate::abstraction::{Effort, Joined, Policy, fold, join, tidy};
use crate::biabduction::{Context, Demand, Interrupt, Outcome, Slot, State};
use crate::ir::SymbolId;
use crate::logic::{Base, Rewriter, Storage, Term, Thing};
use crate::results::{GivenUp, Reason};

/// The most pointers into the reachable part that the callers may hold. Each stays named while the callee runs.
const CUTPOINTS: usize = 6;
/// The most entry states, exit states of one entry, and iterations.
const LIMIT: usize = 24;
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
    pub was_used: bool,
}

impl Table {
    pub fn is_solving(&self, callee: SymbolId) -> bool {
        self.rows.iter().any(|row| row.callee == callee)
    }
}

const RESULT: Slot = Slot(CUTPOINTS as u32);
const POLICY: Policy = Policy { effort: Effort::Numbers, widening: Some(&TYPE_LIMITS), is_hint: false };

fn frame<'a>(explorer: &Explorer<'a>, callee: SymbolId) -> std::rc::Rc<Frame<'a>> {
    Frame::outermost(callee, explorer.environment.code(callee).expect("the callee has a body"), RESULT.0 + 1, DEPTH)
}

fn abstracted(explorer: &Explorer, state: &mut State) {
    tidy(explorer.context, state);
    fold(explorer.context, state, explorer.settings.pinned, false);
    tidy(explorer.context, state);
    state.precondition = Default::default();
}

pub fn call<'a>(explorer: &mut Explorer<'a>, invocation: Invocation<'_, 'a>, mut path: Path) -> Returned {
    explorer.recursion.was_used = true;
    let arguments = invocation.arguments(explorer.context, &path);
    let holder = invocation.site.frame.spare_slot().0 + 1;
    arguments.iter().zip(holder..).for_each(|(&value, slot)| path.state.set(explorer.context.terms, Slot(slot), value));
    calls::release_arguments(explorer, invocation.site, &mut path);
    path.state.stack.retain(|entry| entry.0.0 < holder);
    let is_outermost = explorer.recursion.rows.is_empty();
    let solved = split(explorer, invocation.callee, &arguments, &mut path.state).and_then(|(entry, cutpoints)| {
        let row = find(explorer, invocation.callee, entry)?;
        (!is_outermost || solve(explorer, &path)).then_some((row, cutpoints))
    });
    let resumed = solved.and_then(|(row, cutpoints)| {
        let exits = explorer.recursion.rows[row].exits.iter();
        let resumed = exits.map(|exit| resume(explorer.context, &path, &cutpoints, exit));
        // An exit whose facts contradict the caller's is for other entry states.
        resumed.filter(|outcome| !matches!(outcome, Err(Interrupt::Infeasible))).collect::<Outcome<Returned>>().ok()
    });
    invocation.site.frame.point_at(explorer.context, invocation.site.statement.site);
    match &resumed {
        None => _ = explorer.give_up_here(&mut path, Reason::Recursion),
        Some(returned) if returned.is_empty() && is_outermost => {
            explorer.end(path.endless(), Ending::Stops(Stop::Loops))
        }
        Some(_) => {}
    }
    let returned = resumed.unwrap_or_default();
    if is_outermost {
        explorer.recursion.rows.clear();
    }
    returned
}

/// Takes what the callee can reach out of the caller's state. Returns it with the roots that the caller still refers to.
fn split(explorer: &Explorer, callee: SymbolId, arguments: &[Term], caller: &mut State) -> Option<(State, Vec<Base>)> {
    let (context, terms) = (explorer.context, explorer.context.terms);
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
    let frame = frame(explorer, callee);
    if cutpoints.len() > CUTPOINTS || reached.iter().any(is_own_stack) || frame.function.variadic.is_some() {
        return None;
    }
    let mut entry =
        Path { state: Box::new(State { stack: Vec::new(), solved: Vec::new(), ..caller.clone() }), ..Path::default() };
    entry.state.heap.retain(|root, _| reached.contains(&root));
    caller.heap.retain(|root, _| !reached.contains(&root));
    cutpoints.iter().zip(0..).for_each(|(&root, slot)| entry.state.set(terms, Slot(slot), terms.pointer(root)));
    calls::bind_parameters(context, &frame, arguments, &mut entry).ok()?;
    abstracted(explorer, &mut entry.state);
    Some((*entry.state, cutpoints))
}

/// The row that covers an entry state, after adding or widening one.
fn find(explorer: &mut Explorer, callee: SymbolId, entry: State) -> Option<usize> {
    let table = &mut explorer.recursion;
    for (index, row) in table.rows.iter_mut().enumerate().filter(|(_, row)| row.callee == callee) {
        match join(explorer.context, &row.entry, &entry, POLICY) {
            Some(Joined::Covered) => return Some(index),
            Some(Joined::Wider(state)) => {
                (row.entry, table.changed) = (*state, true);
                row.entry.precondition = Default::default();
                return Some(index);
            }
            None => {}
        }
    }
    table.changed = true;
    table.rows.push(Row { callee, entry, exits: Vec::new() });
    (table.rows.len() <= LIMIT).then(|| table.rows.len() - 1)
}

fn solve(explorer: &mut Explorer, caller: &Path) -> bool {
    for _ in 0..LIMIT {
        explorer.recursion.changed = false;
        let (mut row, mut others) = (0, Vec::new());
        while row < explorer.recursion.rows.len() {
            for leaf in run(explorer, row) {
                // The table has no place for what a callee would learn of the caller's memory.
                let learns =
                    leaf.path.state.precondition.latest_first().any(|need| !matches!(need.demand, Demand::Guard(_)));
                match leaf.ending {
                    Ending::GivenUp(_) => return false,
                    _ if learns => return false,
                    Ending::Returns(result) if !add_exit(explorer, row, leaf.path.clone(), result) => return false,
                    Ending::Returns(_) => {}
                    Ending::Stops(_) | Ending::Fails(_) => others.push(leaf),
                }
            }
            row += 1;
        }
        if !explorer.recursion.changed {
            for leaf in others {
                let mut path = caller.clone();
                path.history.absorb(&leaf.path.history);
                explorer.end(path, leaf.ending);
            }
            return true;
        }
    }
    false
}

fn run(explorer: &mut Explorer, row: usize) -> Vec<Leaf> {
    let settings = super::explorer::Settings { steps: explorer.steps_left(), ..explorer.settings };
    let mut inner = Explorer::new(explorer.context, explorer.environment, settings);
    let (callee, state) = (explorer.recursion.rows[row].callee, explorer.recursion.rows[row].entry.clone());
    inner.recursion = std::mem::take(&mut explorer.recursion);
    inner.harvest.confirmed.clone_from(&explorer.harvest.confirmed);
    calls::start(&mut inner, &frame(explorer, callee), Path { state: Box::new(state), ..Path::default() });
    inner.run();
    explorer.recursion = inner.recursion;
    explorer.harvest.steps += inner.harvest.steps;
    explorer.harvest.suspected.extend(inner.harvest.suspected);
    explorer.harvest.assumptions.extend(inner.harvest.assumptions);
    // The table has no place for a case in which cells coincide.
    let unfit = Ending::GivenUp(GivenUp { place: explorer.context.place(), reason: Reason::Recursion });
    let coinciding = inner.harvest.coinciding.into_iter().map(|path| Leaf { path, ending: unfit.clone() });
    inner.harvest.leaves.into_iter().chain(coinciding).collect()
}

fn add_exit(explorer: &mut Explorer, row: usize, mut path: Path, result: Option<Term>) -> bool {
    result.into_iter().for_each(|result| path.state.set(explorer.context.terms, RESULT, result));
    abstracted(explorer, &mut path.state);
    let table = &mut explorer.recursion;
    for known in &mut table.rows[row].exits {
        let Some(joined) = join(explorer.context, &known.state, &path.state, POLICY) else { continue };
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
    path.state.outside = exit.state.outside.clone();
    path.state.dropped = true;
    exit.history.leaks.iter().for_each(|leak| path.history.add_leak(leak));
    Ok((path, exit.state.get(RESULT).map(|result| renaming.term(result))))
}
