//! A callee's lists in its caller's state: finds them, and keeps one application's cases in step with their names.

use super::mapping::Mapping;
use crate::biabduction::{Chain, Context, Ends, Footprint, Interrupt, Refusal, State};
use crate::contract::shapes::List;
use crate::limits;
use crate::logic::{Base, Rewriter, Term, Thing};
use crate::results::Misfit;

pub type Fit<T> = Result<T, Refusal>;

/// One way in which a postcondition may take effect.
#[derive(Clone)]
pub struct Case<'a> {
    pub state: State,
    /// From the callee's names to the caller's.
    pub names: Rewriter<'a>,
    /// What the nodes that were put into the state own. It is dropped if the callee has let go of it.
    pub owned: Vec<Base>,
    /// The ends of the pieces that were taken out, and whether each has surely been freed.
    pub taken: Vec<(Base, bool)>,
}

impl<'a> Case<'a> {
    pub fn new(state: State, names: Rewriter<'a>) -> Self {
        Self { state, names, owned: Vec::new(), taken: Vec::new() }
    }

    /// The same with a state that has come from this one.
    fn with(&self, context: &Context, state: State) -> Self {
        let mut case = Self { state, names: self.names.clone(), owned: self.owned.clone(), taken: self.taken.clone() };
        case.follow(context, self.state.replaced.len());
        case
    }

    fn follow(&mut self, context: &Context, replaced: usize) {
        if self.state.replaced.len() > replaced {
            let mut since = self.state.since(context.terms, replaced);
            self.names.follow(&mut since);
            self.owned.iter_mut().for_each(|root| *root = since.root(*root));
        }
    }

    /// Runs an operation on each case that it asks for. `values` come to it in the names of that case.
    pub fn each<T, const N: usize>(
        self,
        context: &Context,
        steps: &mut u64,
        values: [Term; N],
        operation: &dyn Fn(&mut Self, [Term; N]) -> Fit<T>,
    ) -> Fit<Vec<(Self, T)>> {
        let replaced = self.state.replaced.len();
        let cases = self.state.clone().each_case(context, steps, &mut |state| {
            let values = values.map(|value| state.since(context.terms, replaced).term(value));
            let mut case = self.with(context, std::mem::take(state));
            let (before, result) = (case.state.replaced.len(), operation(&mut case, values));
            case.follow(context, before);
            *state = std::mem::take(&mut case.state);
            result.map(|result| (case, result))
        })?;
        Ok(cases.into_iter().map(|(state, (case, result))| (Self { state, ..case }, result)).collect())
    }

    pub fn ends(&mut self, list: &List) -> Ends {
        let layout = list.nodes.region.list.expect("the region is a list").layout();
        let previous = list.previous.map(|link| self.names.term(link));
        Ends { start: self.names.term(list.start), end: self.names.term(list.end), previous, layout }
    }

    /// The list as nodes and segments, with no unexplored part.
    pub fn explored(self, context: &Context, steps: &mut u64, ends: Ends) -> Fit<Vec<(Self, Chain)>> {
        let (replaced, mut found) = (self.state.replaced.len(), Vec::new());
        let mut pending = vec![self];
        while let Some(case) = pending.pop() {
            let links = [ends.start, ends.end, ends.previous.unwrap_or(ends.end)];
            let links = links.map(|link| case.state.since(context.terms, replaced).term(link));
            let entail = |case: &mut Self, [start, end, previous]: [Term; 3]| {
                case.state.entail(context, Ends { start, end, previous: ends.previous.and(Some(previous)), ..ends })
            };
            for (case, chain) in case.each(context, steps, links, &entail)? {
                let is_rest = |root| matches!(case.state.heap.get(root), Some(Thing::Unexplored { .. }));
                let Some(rest) = chain.pieces.iter().find(|piece| is_rest(piece.root)) else {
                    found.push((case, chain));
                    continue;
                };
                for state in case.state.explore(context, rest.root) {
                    pending.extend(feasible(state)?.map(|state| case.with(context, state)));
                }
            }
        }
        Ok(found)
    }
}

pub fn feasible<T>(outcome: Result<T, Interrupt>) -> Fit<Option<T>> {
    match outcome {
        Err(Interrupt::Infeasible) => Ok(None),
        outcome => Ok(Some(outcome?)),
    }
}

/// Puts each case through a step that may split it.
pub fn through<'a>(cases: Vec<Case<'a>>, mut step: impl FnMut(Case<'a>) -> Fit<Vec<Case<'a>>>) -> Fit<Vec<Case<'a>>> {
    let mut next = Vec::new();
    for case in cases {
        next.extend(step(case)?);
        if next.len() > limits::LIST_CASES {
            return Err(Misfit::Size.into());
        }
    }
    Ok(next)
}

/// The cases in which the state has the lists, each with what they take up of it.
pub fn find<'a>(
    context: &Context,
    lists: &[List],
    case: Case<'a>,
    mapping: &Mapping,
    steps: &mut u64,
) -> Fit<Vec<(Case<'a>, Footprint)>> {
    let provide = |case: &mut Case, []: [Term; 0]| {
        let (mut footprint, mut steps) = (Footprint::default(), 0);
        for list in lists {
            let ends = case.ends(list);
            let chain = case.state.entail(context, ends)?;
            // The back link of a ring's head is part of the list. Any other name for the last node is only a name.
            if let Some((last, _)) = list.last.filter(|last| case.names.is_bound(last.0.base)) {
                let last = case.names.term(last);
                case.state.require_same(context, chain.last, Some(last))?;
            }
            case.state.provide(context, &chain, &list.nodes, &mut footprint, &mut steps)?;
        }
        for visit in &footprint.visits {
            let is_reached = |symbol| {
                context.globals.block(symbol).is_some_and(|block| !block.is_constant && block.exposure <= mapping.reach)
            };
            if mapping.overwritten.contains(&visit.root) || context.symbol_at(visit.root).is_some_and(is_reached) {
                return Err(Misfit::Reach.into());
            }
            let mut uses = mapping.footprint.iter().filter(|used| used.at.root == visit.root);
            if uses.any(|used| used.changes || visit.changes || visit.is_node) {
                return Err(Misfit::Overlap.into());
            }
        }
        Ok((footprint, steps))
    };
    let found = case.each(context, steps, [], &provide)?;
    *steps += found.iter().map(|(_, (_, steps))| steps).sum::<u64>();
    Ok(found.into_iter().map(|(case, (footprint, _))| (case, footprint)).collect())
}
