//! From finished paths to a tree, in an arena of its own.

use super::export_lists::{Exporter, normal_forms};
use super::idle::idle_values;
use super::shapes::List;
use super::tree::{Coverage, Exit, Fork, Post, Tree};
use crate::biabduction::{Context, Demand, Need, State, UnseenCall};
use crate::logic::{Atom, Base, Content, Fact, Frozen, Object, Rewriter, Storage, Term, Terms, Thing, Traits};
use crate::path::{Ending, Handling, Leaf, Path};
use crate::results::{Doubt, Event};
use crate::solver::{groups, has_model};

/// `None` if the paths speak of lists in a way that callers cannot use.
pub fn export<'l>(
    context: &Context,
    parameters: &[Atom],
    leaves: impl IntoIterator<Item = &'l Leaf>,
    coinciding: &[Path],
    coverage: Coverage,
) -> Option<Tree> {
    let target = Terms::new(context.terms.pointer_bits);
    let mut rewriter = Rewriter::exporting(context.terms, &target);
    let parameters = parameters.iter().filter_map(|&atom| target.sole(rewriter.atom(atom).base)).collect();
    let (mut root, mut layouts) = (Fork::default(), Vec::new());
    let mut unseen = Vec::new();
    for leaf in leaves {
        let has_lists = leaf.path.state.precondition.lists().next().is_some();
        layouts.extend(leaf.path.state.precondition.lists().map(|(region, list)| (region, list.layout())));
        let forms = if has_lists { normal_forms(context, leaf)? } else { Vec::new() };
        for leaf in forms.iter().chain((!has_lists).then_some(leaf)) {
            let (needs, doubted) = needs(context, &mut rewriter, &mut unseen, &leaf.path);
            root.insert(&needs, doubted, exit(context, &mut rewriter, leaf)?);
        }
    }
    for path in coinciding {
        layouts.extend(path.state.precondition.lists().map(|(region, list)| (region, list.layout())));
        root.insert(&needs(context, &mut rewriter, &mut unseen, path).0, None, (Exit::Unfit, Vec::new()));
    }
    layouts.sort_by_key(|entry| entry.0);
    layouts.dedup();
    let exported = |name| {
        let UnseenCall { roots, lent, reach } = context.unseen_call(name);
        let lent = lent.into_iter().map(|(value, kind)| (rewriter.root(value), kind)).collect();
        UnseenCall { roots: roots.into_iter().map(|root| rewriter.root(root)).collect(), lent, reach }
    };
    let unseen: Vec<_> = unseen.into_iter().map(exported).collect();
    let idle = (coverage == Coverage::Joined).then(|| idle_values(&target, &root, &unseen)).flatten();
    Some(Tree { terms: Frozen::of(&target), parameters, root, coverage, layouts, unseen, idle })
}

/// `unseen` has the names of the calls of code without a body that the tree has so far.
fn needs(
    context: &Context,
    rewriter: &mut Rewriter,
    unseen: &mut Vec<u32>,
    path: &Path,
) -> (Vec<Need>, Option<(Doubt, usize)>) {
    let terms = context.terms;
    let first_doubt = path.history.reliances.first();
    let (mut needs, mut doubted, mut is_exact) = (Vec::new(), None, true);
    for (position, need) in path.state.precondition.after(0).into_iter().enumerate() {
        if let Some(reliance) = first_doubt.filter(|reliance| reliance.position <= position) {
            doubted.get_or_insert((reliance.doubt, needs.len()));
        }
        let variable = |rewriter: &mut Rewriter, atom| {
            rewriter.target().sole(rewriter.atom(atom).base).expect("a variable stays one")
        };
        let demand = match need.demand {
            // These move to the exit. What follows one that may not hold for a caller shows that caller no fault.
            Demand::Guard(fact) if !terms.is_rigid(fact.base) => {
                is_exact &= !terms.traits(fact.base).has(Traits::ENTRY.or(Traits::ABSTRACT));
                continue;
            }
            Demand::Guard(fact) => Demand::Guard(rewriter.fact(fact)),
            Demand::Assert(fact, kind) => Demand::Assert(rewriter.fact(fact), kind),
            Demand::Cell { at, value } => Demand::Cell { at: at.rewritten(rewriter), value: rewriter.term(value) },
            Demand::Range { at, size, purpose } => {
                Demand::Range { at: at.rewritten(rewriter), size: rewriter.form(size), purpose }
            }
            Demand::Text { at, length } => {
                Demand::Text { at: at.rewritten(rewriter), length: variable(rewriter, length) }
            }
            Demand::Format { format, arguments, is_short } => {
                Demand::Format { format: rewriter.term(format), arguments: rewriter.term(arguments), is_short }
            }
            Demand::Freeable(at, family) => Demand::Freeable(at.rewritten(rewriter), family),
            Demand::Whole { at, size } => Demand::Whole { at: at.rewritten(rewriter), size: rewriter.form(size) },
            Demand::Passed(pointer) => Demand::Passed(rewriter.term(pointer)),
            Demand::UnknownTarget { pointer, is_tested, default } => {
                Demand::UnknownTarget { pointer: rewriter.term(pointer), is_tested, default }
            }
            Demand::Offset(value) => Demand::Offset(rewriter.root(value)),
            Demand::SameBlock(left, right) => Demand::SameBlock(rewriter.root(left), rewriter.root(right)),
            Demand::Inside { from, to } => {
                Demand::Inside { from: from.rewritten(rewriter), to: to.rewritten(rewriter) }
            }
            // The exit has the whole of each list. Here a caller may still learn it before it looks at a node.
            Demand::List { start, region, end, previous, .. } => {
                let (start, end, previous) =
                    (rewriter.term(start), rewriter.term(end), previous.map(|it| rewriter.term(it)));
                Demand::List { start, region, end, previous, last: None }
            }
            Demand::Node(..) => continue,
            Demand::Unseen { call, by, is_unproved } => {
                unseen.extend((!unseen.contains(&call)).then_some(call));
                let call = unseen.iter().position(|&known| known == call).expect("it was added") as u32;
                Demand::Unseen { call, by, is_unproved }
            }
        };
        let exact = matches!(demand, Demand::Guard(_) | Demand::Unseen { .. }) || (need.exact && is_exact);
        needs.push(Need { demand, gate: need.gate.map(|gate| rewriter.term(gate)), exact, trail: need.trail.clone() });
    }
    (needs, doubted)
}

/// The facts about local values that can matter to a caller, who sees `visible` and the entry values.
fn conditions(context: &Context, leaf: &Leaf, visible: &[Atom]) -> Vec<Fact> {
    let terms = context.terms;
    let local = leaf.path.state.facts.iter().filter(|fact| !terms.is_rigid(fact.base));
    let is_seen = |fact: &Fact| {
        terms.traits(fact.base).has(Traits::ENTRY)
            || terms.variables(fact.base).iter().any(|atom| visible.contains(atom))
    };
    groups(terms, local)
        .into_iter()
        .filter(|group| group.iter().any(is_seen) || !has_model(terms, group))
        .flatten()
        .collect()
}

/// What a caller can see of an object.
fn visible_part(object: &Object) -> Option<Object> {
    let mut part = object.clone();
    match object.storage {
        Storage::Heap | Storage::Stack | Storage::Literal | Storage::Argument => return Some(part),
        _ if !object.is_live() => return Some(part),
        Storage::Assumed | Storage::Inner(_) => return None,
        Storage::Entry | Storage::Global(_) => {}
    }
    let is_overwritten = matches!(object.background, Content::Unnamed(crate::logic::Origin::Assumed(_)));
    part.fixed.retain(|cell| cell.written || is_overwritten);
    part.floating.retain(|cell| cell.written);
    (part.cells().next().is_some() || (part.text.is_some() && is_overwritten)).then_some(part)
}

fn exit(context: &Context, rewriter: &mut Rewriter, leaf: &Leaf) -> Option<(Exit, Vec<List>)> {
    let (state, history) = (&leaf.path.state, &leaf.path.history);
    let (mut heap, result) =
        (state.heap.clone(), if let Ending::Returns(result) = leaf.ending { result } else { None });
    let (lists, shared) = Exporter { context, rewriter }.lists(state, result, &mut heap)?;
    let exit = match &leaf.ending {
        Ending::Returns(_) => post(context, rewriter, leaf, result, State { heap, ..State::default() }, shared),
        Ending::Stops(stop) => Exit::Stops(*stop, history.leaks.clone()),
        Ending::GivenUp(obstacle) => Exit::GivenUp(obstacle.clone()),
        Ending::Fails(failure) => Exit::Fails {
            conditions: conditions(context, leaf, &[]).into_iter().map(|fact| rewriter.fact(fact)).collect(),
            failure: failure.clone(),
            is_speculative: history.is_speculative || history.is_estimated,
        },
    };
    Some((exit, lists))
}

/// `rest` is the leaf's heap without the lists whose links stay, and `shared` what their nodes point at.
fn post(
    context: &Context,
    rewriter: &mut Rewriter,
    leaf: &Leaf,
    result: Option<Term>,
    rest: State,
    shared: Vec<Base>,
) -> Exit {
    let (terms, state, history) = (context.terms, &leaf.path.state, &leaf.path.history);
    let solved = state.solved.iter().filter(|entry| !terms.is_rigid(entry.1.base));
    let anchors = rest.heap.iter().map(|(root, _)| root).filter(|&root| terms.is_rigid(root));
    let held = result.iter().map(|result| result.base).chain(solved.clone().map(|entry| entry.1.base));
    let mut roots = rest.reach(terms, anchors.chain(held).chain(shared));
    roots.sort_unstable();
    let things = roots.into_iter().filter_map(|root| Some((root, rest.heap.get(root)?)));
    let is_plain = |thing: &Thing| thing.object().is_some_and(|object| !matches!(object.storage, Storage::Inner(_)));
    let (plain, shapes): (Vec<_>, Vec<_>) = things.partition(|(_, thing)| is_plain(thing));
    let objects: Vec<(Base, Object)> =
        plain.into_iter().filter_map(|(root, thing)| Some((root, visible_part(thing.object()?)?))).collect();
    let mut values: Vec<Base> = result.iter().map(|result| result.base).collect();
    objects.iter().for_each(|(_, object)| object.for_each_base(&mut |base| values.push(base)));
    let mut visible = values.clone();
    shapes.iter().for_each(|(_, thing)| thing.for_each_base(terms, &mut |base| visible.push(base)));
    let visible: Vec<Atom> = visible.into_iter().flat_map(|base| terms.variables(base)).copied().collect();
    let shapes = Exporter { context, rewriter }.scope(shapes.into_iter(), &values);
    Exit::Returns(Box::new(Post {
        conditions: conditions(context, leaf, &visible).into_iter().map(|fact| rewriter.fact(fact)).collect(),
        result: result.map(|result| rewriter.term(result)),
        objects: objects.iter().map(|(root, object)| (rewriter.root(*root), object.rewritten(rewriter))).collect(),
        shapes,
        kept: state.outside.kept.iter().map(|&root| rewriter.root(root)).collect(),
        has_lost_pointer: state.outside.has_lost_pointer,
        doubts: history.doubts(),
        failures: history
            .nulls
            .iter()
            .map(|it| it.1.clone())
            .filter(|it| it.last().event == Event::AllocationFailed)
            .collect(),
        leaks: history.leaks.clone(),
        descriptors: descriptors(context, rewriter, &leaf.path, &visible),
        is_speculative: history.is_speculative,
        is_estimated: history.is_estimated,
        is_unproved: history.is_unproved,
        may_abort: history.may_abort,
    }))
}

/// What the path has done with the descriptors that a caller can see.
fn descriptors(context: &Context, rewriter: &mut Rewriter, path: &Path, visible: &[Atom]) -> Vec<(Term, Handling)> {
    let terms = context.terms;
    let is_seen = |entry: &&(Atom, Handling)| terms.is_rigid(terms.own(entry.0)) || visible.contains(&entry.0);
    let exported = |(atom, handling): &(Atom, Handling)| {
        let handling = match handling {
            Handling::Passed => path.history.is_unproved.then_some(Handling::Kept)?,
            other => other.clone(),
        };
        Some((rewriter.term(terms.atom_term(*atom, 32)), handling))
    };
    path.history.descriptors.0.iter().filter(is_seen).filter_map(exported).collect()
}
