//! From the regions and segments of a finished path to the lists of a contract.

use super::shapes::{Held, Kind, List, Run, Scope};
use crate::abstraction::{Occurrences, describe, tidy};
use crate::biabduction::{Context, Demand, End, Field, Interrupt, Nodes, Region, Slot, Source, State};
use crate::logic::{Atom, Base, Heap, Origin, RegionId, Rewriter, Storage, Term, Terms, Thing, Variant};
use crate::path::{Ending, Leaf};

type Cases = Vec<Result<State, Interrupt>>;

/// A list of the precondition, in the names of the analysis.
pub struct Opened {
    start: Term,
    end: Term,
    previous: Option<Term>,
    last: Option<Term>,
    nodes: Nodes,
}

/// `None` if a nested list ends in a value that only this analysis can name.
pub fn opened(context: &Context, state: &State) -> Option<Vec<Opened>> {
    let lists = state.precondition.after(0).into_iter().filter_map(|need| match need.demand {
        Demand::List { start, region, end, previous, last } => {
            Some(nodes(context, state, region, true).map(|nodes| Opened { start, end, previous, last, nodes }))
        }
        _ => None,
    });
    lists.collect()
}

fn nodes(context: &Context, state: &State, id: RegionId, is_outermost: bool) -> Option<Nodes> {
    let (mut region, word) = (Region::of(id, state.precondition.latest_first()), context.terms.pointer_bytes());
    match region.list.as_mut().map(|list| &mut list.end) {
        Some(end) if is_outermost => *end = End::Holder(0),
        Some(End::Value(end)) if end.value().is_none() => return None,
        _ => {}
    }
    let meets_link = |(&(offset, size), field): (&(i128, i128), &Field)| {
        let mut links = region.list.into_iter().flat_map(|list| list.layout().links());
        field.is_written && links.any(|link| offset < link.offset + word && link.offset < offset + size)
    };
    let is_relinked = region.fields.iter().any(meets_link);
    let words = region.fields.keys().filter(|&&(offset, size)| size == word && !region.is_link(offset));
    let behind = words.map(|&(offset, size)| {
        Some((offset, nodes(context, state, context.region(Source::Field { holder: id, offset, size }), false)?))
    });
    Some(Nodes { id, behind: behind.collect::<Option<_>>()?, is_relinked, region })
}

/// The same leaf in the form that callers expect: what was lost is noted, a rearranged list has no unexplored part,
/// and its first and last node are one only where that shows. `None` if that cannot be done.
pub fn normal_forms(context: &Context, leaf: &Leaf) -> Option<Vec<Leaf>> {
    const RESULT: Slot = Slot(0);
    let (terms, mut state) = (context.terms, State::clone(&leaf.path.state));
    let lists = opened(context, &state)?;
    match leaf.ending {
        _ if lists.is_empty() => return Some(vec![leaf.clone()]),
        Ending::Returns(result) => result.into_iter().for_each(|result| state.set(terms, RESULT, result)),
        // A name for the last node does not keep it from leaking.
        _ => state.solved.clear(),
    }
    tidy(context, &mut state);
    let mut states = vec![state];
    let mut split = |cases: &dyn Fn(&State) -> Option<Cases>| {
        let mut pending = std::mem::take(&mut states);
        while let Some(state) = pending.pop() {
            match cases(&state) {
                Some(cases) => {
                    let feasible = cases.into_iter().filter(|case| !matches!(case, Err(Interrupt::Infeasible)));
                    pending.extend(feasible.collect::<Result<Vec<_>, _>>().ok()?);
                }
                None => states.push(state),
            }
        }
        Some(())
    };
    for list in lists.iter().filter(|list| leaf.returns() && list.nodes.is_rearranged()) {
        split(&|state| {
            let is_rest = |thing: &Thing| matches!(thing, Thing::Unexplored { region, .. } if *region == list.nodes.id);
            state.heap.iter().find(|(_, thing)| is_rest(thing)).map(|(root, _)| state.explore(context, root))
        })?;
        split(&|state| {
            let names = [Some(list.start), list.last].map(|name| name.map(|name| state.as_solved(terms, name).base));
            let is_unsure = |&(root, thing): &(Base, &Thing)| {
                matches!(thing, Thing::Segment(segment) if segment.minimum_length == 1
                    && (names.contains(&Some(root)) || names.contains(&Some(segment.last))))
            };
            state.heap.iter().find(is_unsure).map(|(root, _)| state.by_length(context, root))
        })?;
    }
    let finished = |state: State| {
        let ending = if leaf.returns() { Ending::Returns(state.get(RESULT)) } else { leaf.ending.clone() };
        Leaf { path: crate::path::Path { state: Box::new(state), history: leaf.path.history.clone() }, ending }
    };
    Some(states.into_iter().rev().map(finished).collect())
}

pub struct Exporter<'e, 'r> {
    pub context: &'e Context<'e>,
    pub rewriter: &'e mut Rewriter<'r>,
}

impl Exporter<'_, '_> {
    /// `kept` loses the lists whose links stay, with all that their nodes own. Also returns what those nodes share.
    pub fn lists(&mut self, state: &State, result: Option<Term>, kept: &mut Heap) -> Option<(Vec<List>, Vec<Base>)> {
        let (terms, mut shared) = (self.context.terms, Vec::new());
        let held = result.iter().map(|result| result.base).chain(state.solved.iter().map(|entry| entry.1.base));
        let occurrences = Occurrences::new(terms, &state.heap, held);
        let mut lists = Vec::new();
        for Opened { start, end, previous, last, nodes } in opened(self.context, state)? {
            let (mut variants, mut named, mut may_stay) = (Vec::new(), Vec::new(), false);
            let own = state.heap.iter().filter(|&(root, _)| state.region_of(terms, root) == Some(nodes.id));
            for (root, thing) in own.filter(|_| !nodes.is_rearranged()) {
                match thing {
                    Thing::Object(object) => {
                        let (place, is_rigid) =
                            ((root, nodes.region.list?.layout()), |atom| terms.is_rigid(terms.own(atom)));
                        variants.push(
                            describe(terms, (&state.heap, &state.facts), &occurrences, place, &is_rigid)?.variant,
                        );
                        named.push((self.rewriter.root(root), object.rewritten(self.rewriter)));
                    }
                    Thing::Segment(segment) => variants.extend(segment.shape.variants.iter().cloned()),
                    Thing::Unexplored { .. } => may_stay = true,
                    Thing::Last(_) | Thing::Astray => {}
                }
            }
            if !nodes.is_rearranged() {
                kept.retain(|root, _| state.region_of(terms, root).is_none_or(|region| nodes.find(region).is_none()));
            }
            variants.retain(|_| !nodes.is_read_only());
            variants.iter().for_each(|variant| variant.for_each_free(terms, &mut |atom| shared.push(terms.own(atom))));
            let last = last.map(|last| (self.rewriter.term(last), self.rewriter.term(state.as_solved(terms, last))));
            let [start, end] = [start, end].map(|term| self.rewriter.term(term));
            let (previous, kinds) = (previous.map(|link| self.rewriter.term(link)), self.kinds(&variants));
            let rests = state.heap.iter().filter(|(_, thing)| matches!(thing, Thing::Unexplored { .. }));
            let unexplored = rests.filter_map(|(root, _)| terms.sole(root)).map(|atom| self.variable(atom)).collect();
            lists.push(List { start, end, previous, last, nodes, kinds, may_stay, named, unexplored });
        }
        Some((lists, shared))
    }

    fn variable(&mut self, atom: Atom) -> Atom {
        let image = self.rewriter.atom(atom).base;
        self.rewriter.target().sole(image).expect("a variable stays one")
    }

    fn kinds(&mut self, variants: &[Variant]) -> Vec<Kind> {
        let terms = self.context.terms;
        let kind = |variant: &Variant| {
            let mut free = Vec::new();
            variant.for_each_free(terms, &mut |atom| free.push(atom));
            Kind {
                root: self.rewriter.root(terms.own(variant.root)),
                scope: self.scope(variant.heap.iter(), &[]),
                bound: variant.bound.iter().map(|&atom| self.variable(atom)).collect(),
                free: free.into_iter().map(|atom| self.variable(atom)).collect(),
                facts: variant.facts.iter().map(|&fact| self.rewriter.fact(fact)).collect(),
            }
        };
        variants.iter().map(kind).collect()
    }

    /// `values` are those that the postcondition has besides the things.
    pub fn scope<'h>(&mut self, things: impl Iterator<Item = (Base, &'h Thing)>, values: &[Base]) -> Scope {
        let (terms, mut scope, mut put) = (self.context.terms, Scope::default(), values.to_vec());
        for (root, thing) in things {
            let held = match thing {
                Thing::Object(object) => {
                    let is_own = !matches!(object.storage, Storage::Inner(_));
                    let cells = object.cells().filter(|cell| cell.written || is_own);
                    put.extend(cells.filter_map(|cell| Some(cell.content.term()?.base)));
                    Held::Object(object.rewritten(self.rewriter))
                }
                Thing::Segment(segment) => {
                    put.extend(segment.previous.iter().chain([&segment.next]).map(|link| link.base));
                    segment.shape.for_each_free(terms, &mut |atom| put.push(terms.own(atom)));
                    Held::Segment(Run {
                        layout: segment.layout,
                        last: self.rewriter.root(segment.last),
                        next: self.rewriter.term(segment.next),
                        previous: segment.previous.map(|link| self.rewriter.term(link)),
                        minimum_length: segment.minimum_length,
                        kinds: self.kinds(&segment.shape.variants),
                    })
                }
                &Thing::Unexplored { region, .. } => Held::Unexplored(region),
                Thing::Last(_) | Thing::Astray => continue,
            };
            scope.things.push((self.rewriter.root(root), held));
        }
        for (atom, region) in words_of_regions(terms, &put) {
            scope.moved.push((self.variable(atom), region));
        }
        scope
    }
}

fn words_of_regions(terms: &Terms, values: &[Base]) -> Vec<(Atom, RegionId)> {
    let atoms = values.iter().flat_map(|&base| terms.variables(base)).filter(|&&atom| terms.is_wide(atom));
    let region =
        |&atom: &Atom| if let Origin::Inner(region) = terms.origin(atom)? { Some((atom, region)) } else { None };
    let mut words: Vec<_> = atoms.filter_map(region).collect();
    words.sort_unstable();
    words.dedup();
    words
}
