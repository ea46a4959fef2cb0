//! The join of two states. Their preconditions become one that serves both: shared abduction.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::join::{Attempt, Joiner, Mismatch, Side, ensure};
use super::outside::{add_calls, join_outside};
use super::{Effort, Policy};
use crate::biabduction::{Clobber, Context, Demand, Need, Precondition, Slot, State};
use crate::logic::{Base, Cell, Sign, Storage, Term, Terms, Thing, Traits};

pub enum Joined {
    /// The left state covers the right one as it is.
    Covered,
    Wider(Box<State>),
}

/// States with different signatures never join.
pub fn signature(terms: &Terms, state: &State) -> u64 {
    let mut hasher = FxHasher::default();
    for (slot, value) in &state.stack {
        (slot, terms.traits(value.base).has(Traits::BLOCK)).hash(&mut hasher);
        if let Some(Thing::Object(object)) = state.heap.get(value.base)
            && object.storage == Storage::Stack
        {
            let blocks = object
                .fixed
                .iter()
                .filter(|cell| cell.content.term().is_some_and(|value| terms.traits(value.base).has(Traits::BLOCK)));
            blocks.for_each(|cell| cell.start().hash(&mut hasher));
        }
    }
    // A node that is being worked on is never taken into a segment, so all its pointers tell states apart.
    let is_dead = |base| state.heap.object(base).is_some_and(|object| !object.is_live());
    let is_held = |base| state.stack.iter().any(|entry| entry.1.base == base);
    for (value, node) in state.stack.iter().filter_map(|entry| Some((entry.1, state.heap.object(entry.1.base)?))) {
        let links = || {
            node.fixed
                .iter()
                .filter_map(|cell| Some((cell.start(), cell.content.term()?.base)))
                .filter(|link| terms.traits(link.1).has(Traits::BLOCK))
        };
        if node.storage == Storage::Heap && links().any(|link| is_dead(link.1)) {
            links()
                .for_each(|link| (link.0, is_dead(link.1), link.1 != value.base && is_held(link.1)).hash(&mut hasher));
        }
    }
    state.solved.iter().for_each(|entry| entry.0.hash(&mut hasher));
    hasher.finish()
}

pub fn join(context: &Context, left: &State, right: &State, policy: Policy) -> Option<Joined> {
    Pair::new(context.terms, left, right, policy.effort)?.join(context, policy)
}

/// Two states that have passed a quick look. Most joins that fail, fail there.
pub struct Pair<'s>(&'s State, &'s State);

impl<'s> Pair<'s> {
    pub fn new(terms: &Terms, left: &'s State, right: &'s State, effort: Effort) -> Option<Self> {
        may_join(terms, left, right, effort).then_some(Self(left, right))
    }

    pub fn join(self, context: &Context, policy: Policy) -> Option<Joined> {
        either_way(context, self.0, self.1, policy)
    }
}

fn either_way(context: &Context, left: &State, right: &State, policy: Policy) -> Option<Joined> {
    match attempt(context, left, right, policy) {
        Ok(joined) => Some(joined),
        Err(Mismatch::Different) => None,
        Err(Mismatch::Reversed) => {
            Some(match attempt(context, right, left, Policy { is_hint: false, ..policy }).ok()? {
                Joined::Covered => Joined::Wider(Box::new(right.clone())),
                wider => wider,
            })
        }
    }
}

fn attempt(context: &Context, left: &State, right: &State, policy: Policy) -> Attempt<Joined> {
    let terms = context.terms;
    ensure(left.precondition.lists().all(|(region, own)| right.precondition.list(region).is_none_or(|it| it == own)))?;
    let mut outside = join_outside(terms, &left.outside, &right.outside, policy.effort)?;
    let values = |state: &State| {
        let solved = state.solved.iter().map(|entry| terms.term(entry.1, terms.pointer_bits));
        state.stack.iter().map(|entry| entry.1).chain(solved).collect::<Vec<_>>()
    };
    let pairs: Vec<_> = values(left).into_iter().zip(values(right)).collect();
    let (_, solved) = pairs.split_at(left.stack.len());
    ensure(solved.iter().all(|(own, other)| own == other || !terms.is_rigid(own.base) && !terms.is_rigid(other.base)))?;
    let mut joiner = Joiner::new(context, Side::of_state(left), Side::of_state(right), policy);
    let merged = joiner.run(&pairs)?;
    if policy.is_hint && joiner.numbers.fresh_variables().next().is_none() {
        return attempt(context, left, right, Policy { is_hint: false, ..policy });
    }
    outside.has_lost_pointer |= joiner.has_lost_pointer.get();
    let (stack, solved) = merged.values.split_at(left.stack.len());
    let mut state = State {
        stack: left.stack.iter().zip(stack).map(|(entry, &value)| (entry.0, value)).collect(),
        solved: left
            .solved
            .iter()
            .zip(solved)
            .map(|(entry, &value)| (entry.0, terms.reading(value, Sign::Unsigned)))
            .collect(),
        heap: merged.heap,
        facts: merged.facts,
        precondition: Precondition::default(),
        clock: left.clock.max(right.clock),
        dropped: false,
        replaced: Vec::new(),
        conceded: None,
        given: None,
        outside,
    };
    let is_wider = joiner.changed || state.outside != left.outside;
    let grew = share_preconditions(context, &mut state, [left, right], &joiner.one_sided.optional, policy)?;
    Ok(if is_wider || grew { Joined::Wider(Box::new(state)) } else { Joined::Covered })
}

fn may_join(terms: &Terms, left: &State, right: &State, effort: Effort) -> bool {
    let is_callers = |state: &State, value: Term| {
        terms.is_rigid(value.base)
            && terms.sole(value.base).is_some_and(|atom| terms.is_pointer(atom))
            && state.facts.recorded(terms, value.base).high != 0
    };
    // Only the last effort forgets which of the caller's pointers a variable holds.
    let forgets = effort == Effort::Pointers;
    let differ = |own: Term, other: Term| {
        own.base != other.base
            && [own, other].iter().all(|value| terms.parts(value.base).len() <= 1)
            && (is_callers(left, own) || is_callers(right, other))
    };
    let pairs_up = |(&(slot, own), &(other_slot, other)): (&(Slot, Term), &(Slot, Term))| {
        slot == other_slot && (forgets || !differ(own, other)) && may_pair(terms, (left, own), (right, other))
    };
    let agree = |(own, other): (Option<Clobber>, Option<Clobber>)| {
        own.map(|by| by.is_sure) == other.map(|by| by.is_sure) || own.is_some_and(|by| !by.is_sure)
    };
    left.stack.len() == right.stack.len()
        && left.solved.iter().map(|entry| entry.0).eq(right.solved.iter().map(|entry| entry.0))
        && (effort >= Effort::Layout || left.outside.globals.into_iter().zip(right.outside.globals).all(agree))
        && left.stack.iter().zip(&right.stack).all(pairs_up)
}

/// Compares what two variables point at.
fn may_pair(terms: &Terms, (left, own): (&State, Term), (right, other): (&State, Term)) -> bool {
    let Some((own, other)) = left.heap.object(own.base).zip(right.heap.object(other.base)) else { return true };
    let is_block = |value: Term| terms.traits(value.base).has(Traits::BLOCK);
    let agrees = |cell: &Cell| {
        let pair = cell.content.term().zip(other.value_at(cell.start()));
        pair.is_none_or(|(own, other)| {
            is_block(own) == is_block(other) || terms.sole(own.base).or(terms.sole(other.base)).is_none()
        })
    };
    own.is_live() == other.is_live() && own.fixed.iter().all(agrees)
}

/// Gives the joined state the demands of both sides, and the guards that hold of both.
/// Returns whether that differs from the left side's.
fn share_preconditions(
    context: &Context,
    state: &mut State,
    sides: [&State; 2],
    optional: &[Base],
    policy: Policy,
) -> Attempt<bool> {
    let terms = context.terms;
    let shared = sides[0].precondition.shared(&sides[1].precondition);
    let suffixes = sides.map(|side| side.precondition.after(shared.len()));
    let (mut needs, mut grew): (Vec<Need>, bool) = (Vec::new(), false);
    for (index, suffix) in suffixes.iter().enumerate().take(if policy.is_hint { 1 } else { 2 }) {
        let (other, is_left) = (&suffixes[1 - index], index == 0);
        // Values that exist only if a pointer is not null, and that pointer. That holds from where the side tested it.
        let gates = optional.iter().filter(|&&root| sides[index].heap.contains(root)).map(|&root| (root, root));
        let (mut gated, mut untested): (Vec<(Base, Base)>, Vec<_>) =
            gates.partition(|gate| shared.excludes_null(gate.0));
        for &need in suffix.iter().filter(|need| !matches!(need.demand, Demand::Unseen { .. })) {
            if let Demand::Guard(fact) = need.demand {
                gated.extend(untested.extract_if(.., |gate| need.excludes_null(gate.0)));
                if is_left && terms.is_rigid(fact.base) {
                    let is_common = other.iter().any(|theirs| theirs.demand == need.demand);
                    let holds = is_common || sides[1].known(context).holds(fact);
                    needs.extend(holds.then(|| need.clone()));
                    grew |= !holds;
                }
                continue;
            }
            let mut need = need.clone();
            if !other.iter().any(|theirs| theirs.covers(&need)) {
                ensure(!matches!(need.demand, Demand::Assert(..)) || policy.effort >= Effort::Layout)?;
                let mentions = |value: Base| {
                    // The cell that holds the pointer is needed to tell whether it is null.
                    let is_source = matches!(need.demand, Demand::Cell { value: own, .. } if own.base == value);
                    !is_source
                        && need
                            .demand
                            .bases()
                            .any(|base| terms.variables(value).iter().all(|atom| terms.variables(base).contains(atom)))
                };
                let is_free = matches!(need.demand, Demand::Freeable(at, _) if at.offset.value() == Some(0) && optional.contains(&at.root));
                if let Some(&(_, gate)) = gated.iter().find(|entry| mentions(entry.0)).filter(|_| !is_free) {
                    grew |= is_left && need.gate.is_none();
                    need.gate.get_or_insert(terms.pointer(gate));
                    if let Demand::Cell { value, .. } = need.demand {
                        gated.push((value.base, gate));
                    }
                }
                need.exact = false;
            }
            if !needs.iter().any(|known| known.covers(&need))
                && (is_left || !shared.latest_first().any(|known| known.covers(&need)))
            {
                grew |= !is_left;
                needs.push(need);
            }
        }
    }
    // Bounds that grew out of both sides' guards still select the case.
    let hulls = state.facts.iter().filter(|fact| {
        fact.inside && terms.is_rigid(fact.base) && sides[0].facts.recorded(terms, fact.base) != fact.range
    });
    // Those of a pointer only say where addresses lie.
    let is_number = |fact: &crate::logic::Fact| terms.sole(fact.base).is_none_or(|atom| !terms.is_pointer(atom));
    needs.extend(hulls.filter(is_number).map(Need::guard));
    state.precondition = shared;
    needs.into_iter().for_each(|need| state.precondition.push(need));
    Ok(add_calls(&mut state.precondition, &suffixes[0], &suffixes[usize::from(!policy.is_hint)]) || grew)
}
