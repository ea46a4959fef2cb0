//! Groups paths into contracts. A precondition selects some paths by its guards, and must serve them all: those that
//! differ only in what no caller controls share it.

use rustc_hash::FxHashSet;

use crate::biabduction::{Context, Demand, Location, Need, Part};
use crate::limits;
use crate::logic::{Fact, Facts, Form, Range};
use crate::path::{Ending, Leaf, Stop};
use crate::solver::{Answer, Effort, Knowledge, assume};

#[derive(Clone)]
pub struct Case<'l> {
    pub leaves: Vec<&'l Leaf>,
    /// Guards that keep other paths out, each with the needs that come before it on that path.
    pub exclusions: Vec<(Fact, Vec<&'l Need>)>,
    pub facts: Facts,
}

impl Case<'_> {
    /// Whether it has postconditions only.
    pub fn is_checked(&self) -> bool {
        self.leaves.iter().all(|leaf| leaf.is_finished())
    }
}

/// Whether it stands for any number of iterations of some loop.
fn is_general(leaf: &Leaf) -> bool {
    !leaf.path.history.ancestors.is_empty()
}

struct Conditions<'l> {
    leaf: &'l Leaf,
    needs: Vec<&'l Need>,
    /// With the index of each among the needs.
    guards: Vec<(Fact, usize)>,
    /// What its demands say about entry values.
    demanded: Vec<(Fact, usize)>,
}

fn conditions<'l>(context: &Context, leaf: &'l Leaf) -> Conditions<'l> {
    let (terms, needs) = (context.terms, leaf.path.state.precondition.after(0));
    let (mut guards, mut demanded) = (Vec::new(), Vec::new());
    for (index, need) in needs.iter().enumerate().filter(|(_, need)| need.gate.is_none()) {
        match need.demand {
            Demand::Guard(fact) if terms.is_rigid(fact.base) => guards.push((fact, index)),
            Demand::Assert(fact, _) => demanded.push((fact, index)),
            Demand::Cell { at, .. }
            | Demand::Text { at, .. }
            | Demand::Range { at, size: Form { constant: 1.., .. }, .. } => {
                let is_valid = terms.within(at.root.into(), Range::at_least(1));
                demanded.extend(
                    (terms.sole(at.root).is_some() && demanded.iter().all(|known: &(Fact, usize)| known.0 != is_valid))
                        .then_some((is_valid, index)),
                );
            }
            _ => {}
        }
    }
    Conditions { leaf, needs, guards, demanded }
}

pub struct Grouping<'l> {
    pub cases: Vec<Case<'l>>,
    /// A path for which no precondition was found that serves the other paths of its callers too.
    pub unserved: Option<&'l Leaf>,
}

/// Why a path has no case.
enum Lack {
    /// No caller takes it, or none whose cells are apart.
    Callers,
    /// Its demands contradict its guards, or those of a path that no guard tells from it.
    Precondition,
}

/// One case for each path that no earlier case includes.
pub fn group<'l>(context: &Context, leaves: &'l [Leaf]) -> Grouping<'l> {
    let mut paths: Vec<Conditions> =
        leaves.iter().filter(|leaf| !leaf.path.history.is_unproved).map(|leaf| conditions(context, leaf)).collect();
    // The most general path out of a loop comes first, or a special one would narrow its case.
    paths.sort_by_key(|path| {
        let never_ends = matches!(path.leaf.ending, Ending::Stops(Stop::Loops | Stop::Contradicts));
        (!path.leaf.is_finished(), never_ends, if is_general(path.leaf) { path.guards.len() } else { usize::MAX })
    });
    let is_covered =
        |cases: &[Case], own: &Leaf| cases.iter().flat_map(|case| &case.leaves).any(|&leaf| std::ptr::eq(leaf, own));
    let (mut cases, mut unserved) = (Vec::new(), Vec::new());
    for seed in paths.iter().filter(|path| !path.leaf.is_contradicted()) {
        if cases.len() < limits::CONTRACTS && !is_covered(&cases, seed.leaf) {
            match grow(context, seed, &paths, Sharing::Wide).or_else(|_| grow(context, seed, &paths, Sharing::Narrow)) {
                Ok(case) => cases.push(case),
                Err(Lack::Precondition) if seed.leaf.is_finished() => unserved.push(seed.leaf),
                Err(_) => {}
            }
        }
    }
    let unserved = unserved.into_iter().find(|leaf| !is_covered(&cases, leaf));
    Grouping { cases, unserved }
}

/// What a case does with a path that some of its callers take.
#[derive(Clone, Copy, PartialEq)]
enum Sharing {
    /// It is narrowed to those callers, if the path ends as its first does.
    Wide,
    /// It is narrowed to the other callers.
    Narrow,
}

/// The facts together with the path's guards, if it can be taken under them.
fn admitting(context: &Context, facts: &Facts, path: &Conditions) -> Option<Facts> {
    let known = Knowledge { terms: context.terms, facts };
    if path.guards.iter().any(|guard| known.decide(guard.0) == Answer::No) {
        return None;
    }
    let mut facts = facts.clone();
    path.guards.iter().all(|guard| assume(context.terms, &mut facts, guard.0)).then_some(facts)
}

/// The case with the path kept out by negating its guard at `index`. What comes before that guard is taken over, since
/// the guard may speak of cells that exist only then.
fn excluding<'l>(
    context: &Context,
    case: &Case<'l>,
    path: &Conditions<'l>,
    (guard, index): (Fact, usize),
) -> Option<Case<'l>> {
    let mut case = case.clone();
    let before = path.guards.iter().chain(&path.demanded).filter(|fact| fact.1 < index).map(|fact| fact.0);
    before.chain([guard.negated()]).all(|fact| assume(context.terms, &mut case.facts, fact)).then_some(())?;
    case.exclusions.push((guard.negated(), path.needs[..index].to_vec()));
    Some(case)
}

fn open_guards(context: &Context, case: &Case, path: &Conditions) -> Vec<(Fact, usize)> {
    let known = Knowledge { terms: context.terms, facts: &case.facts };
    path.guards.iter().copied().filter(|guard| known.decide(guard.0) == Answer::Unknown).collect()
}

/// Narrows the case until none of the paths can be taken.
fn keep_out<'l>(context: &Context, case: Case<'l>, paths: &[Conditions<'l>], choices: &mut u32) -> Option<Case<'l>> {
    let Some(index) = paths.iter().position(|path| admitting(context, &case.facts, path).is_some()) else {
        return Some(case);
    };
    open_guards(context, &case, &paths[index]).into_iter().find_map(|guard| {
        *choices = choices.checked_sub(1)?;
        keep_out(context, excluding(context, &case, &paths[index], guard)?, &paths[index + 1..], choices)
    })
}

fn grow<'l>(
    context: &Context,
    seed: &Conditions<'l>,
    paths: &[Conditions<'l>],
    sharing: Sharing,
) -> Result<Case<'l>, Lack> {
    let terms = context.terms;
    let facts = admitting(context, &Facts::default(), seed).ok_or(Lack::Callers)?;
    let mut case = Case { leaves: vec![seed.leaf], exclusions: Vec::new(), facts };
    let serve = |case: &mut Case, path: &Conditions| {
        path.demanded
            .iter()
            .all(|&(fact, _)| assume(terms, &mut case.facts, fact))
            .then_some(())
            .ok_or(Lack::Precondition)
    };
    serve(&mut case, seed)?;
    if sharing == Sharing::Narrow && !agrees(context, &mut case.clone()) {
        // The path has given two names to the same bytes, and has tested them in ways that no bytes pass.
        return Err(Lack::Callers);
    }
    if seed.leaf.is_finished() {
        let unfinished = &paths[paths.partition_point(|path| path.leaf.is_finished())..];
        case = keep_out(context, case.clone(), unfinished, &mut { limits::GUARD_CHOICES }).unwrap_or(case);
    }
    for path in paths.iter().filter(|path| !std::ptr::eq(*path, seed)) {
        let Some(facts) = admitting(context, &case.facts, path) else { continue };
        let is_unlike =
            sharing == Sharing::Narrow || path.leaf.is_finished() != seed.leaf.is_finished() || is_general(seed.leaf);
        let guards = if is_unlike { open_guards(context, &case, path) } else { Vec::new() };
        match guards.into_iter().find_map(|guard| excluding(context, &case, path, guard)) {
            Some(narrower) => case = narrower,
            None => {
                case.facts = facts;
                serve(&mut case, path)?;
                case.leaves.push(path.leaf);
            }
        }
    }
    if !is_separated(context, &case) {
        return Err(Lack::Callers);
    }
    if agrees(context, &mut case) { Ok(case) } else { Err(Lack::Precondition) }
}

/// Paths name the caller's memory each in their own way. Returns whether some memory fits all the names.
fn agrees(context: &Context, case: &mut Case) -> bool {
    let terms = context.terms;
    let needs: Vec<&Need> = case.leaves.iter().flat_map(|leaf| leaf.path.state.precondition.latest_first()).collect();
    // A region has one way of being linked, and its blocks start at one place.
    let parts: Vec<_> = needs.iter().copied().filter(|need| matches!(need.demand, Demand::Node(..))).collect();
    let conflict = |own: &Need, other: &Need| match (own.demand, other.demand) {
        (Demand::Node(own, _), Demand::Node(other, _)) if own != other => false,
        (Demand::Node(_, Part::List(own)), Demand::Node(_, Part::List(other))) => own != other,
        (Demand::Node(_, Part::Freeable(start, own)), Demand::Node(_, Part::Freeable(other_start, other))) => {
            start != other_start || !own.meets(other)
        }
        _ => false,
    };
    let is_single = |need: &&&Need| matches!(need.demand, Demand::Node(_, Part::List(_) | Part::Freeable(..)));
    let singles: Vec<_> = parts.iter().filter(is_single).collect();
    if singles.iter().any(|own| singles.iter().any(|other| conflict(own, other))) {
        return false;
    }
    let mut places: Vec<(Location, Demand)> = Vec::new();
    let mut seen = FxHashSet::default();
    for demand in needs.iter().filter(|need| need.gate.is_none()).map(|need| need.demand) {
        if let Demand::Cell { at, .. } | Demand::Text { at, .. } | Demand::Freeable(at, _) = demand
            && seen.insert(demand)
        {
            places
                .push((Location { offset: Knowledge { terms, facts: &case.facts }.simplify(at.offset), ..at }, demand));
        }
    }
    places.sort_by_key(|(at, demand)| (at.root, !matches!(demand, Demand::Freeable(..)), at.offset));
    places.iter().zip(places.iter().skip(1)).filter(|(first, second)| first.0.root == second.0.root).all(
        |(first, second)| {
            let known = Knowledge { terms, facts: &case.facts };
            let fact = match (first.1, second.1) {
                (Demand::Freeable(_, own), Demand::Freeable(_, other)) if !own.meets(other) => return false,
                (Demand::Freeable(..), Demand::Freeable(..)) => terms.same(first.0.offset, second.0.offset),
                _ if first.0 != second.0 => return true,
                (Demand::Cell { value: own, .. }, Demand::Cell { value: other, .. }) => {
                    let [own, other] =
                        [own, other].map(|value| terms.substring(value, 0, own.bytes().min(other.bytes())));
                    known.equal(own, other)
                }
                (Demand::Cell { value, .. }, Demand::Text { length, .. })
                | (Demand::Text { length, .. }, Demand::Cell { value, .. }) => {
                    match known.decide(terms.same(terms.own(length).into(), Form::ZERO)) {
                        Answer::Unknown => return true,
                        is_empty => known.is_zero(terms.substring(value, 0, 1)).if_true(is_empty == Answer::Yes),
                    }
                }
                _ => return true,
            };
            assume(terms, &mut case.facts, fact)
                && context.solver.satisfiable(Knowledge { terms, facts: &case.facts }, Effort::Fast) != Answer::No
        },
    )
}

/// An alias on one path must not make cells coincide that another path holds apart.
fn is_separated(context: &Context, case: &Case) -> bool {
    let terms = context.terms;
    let solved = || case.leaves.iter().flat_map(|leaf| &leaf.path.state.solved);
    let holds_apart = |leaf: &&Leaf| {
        solved().any(|&(atom, value)| {
            let state = &leaf.path.state;
            state.heap.contains(terms.own(atom))
                && state.heap.contains(value.base)
                && !state.precondition.names_last(terms, atom)
        })
    };
    !case.leaves.iter().any(holds_apart)
}
