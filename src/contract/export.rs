//! From finished paths to a tree, in an arena of its own.

use super::tree::{Coverage, Exit, Fork, Post, Tree};
use crate::biabduction::{Context, Demand, Need, Outside};
use crate::logic::{Atom, Base, Content, Fact, Frozen, Object, Rewriter, Storage, Terms, Traits};
use crate::path::{Ending, Leaf, Path};
use crate::results::Doubt;
use crate::solver::{groups, has_model};

pub fn export<'l>(
    context: &Context,
    parameters: &[Atom],
    leaves: impl IntoIterator<Item = &'l Leaf>,
    coinciding: &[Path],
    coverage: Coverage,
) -> Tree {
    let target = Terms::new(context.terms.pointer_bits);
    let mut rewriter = Rewriter::exporting(context.terms, &target);
    let parameters = parameters.iter().filter_map(|&atom| target.sole(rewriter.atom(atom).base)).collect();
    let mut root = Fork::default();
    for leaf in leaves {
        let (needs, doubted) = needs(context, &mut rewriter, &leaf.path);
        let exit = exit(context, &mut rewriter, leaf);
        root.insert(&needs, doubted, exit);
    }
    coinciding.iter().for_each(|path| root.insert(&needs(context, &mut rewriter, path).0, None, Exit::Unfit));
    Tree { terms: Frozen::of(&target), parameters, root, coverage }
}

fn needs(context: &Context, rewriter: &mut Rewriter, path: &Path) -> (Vec<Need>, Option<(Doubt, usize)>) {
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
            Demand::UnknownTarget(pointer) => Demand::UnknownTarget(rewriter.term(pointer)),
            Demand::Offset(value) => Demand::Offset(rewriter.root(value)),
            Demand::SameBlock(left, right) => Demand::SameBlock(rewriter.root(left), rewriter.root(right)),
            Demand::Inside { from, to } => {
                Demand::Inside { from: from.rewritten(rewriter), to: to.rewritten(rewriter) }
            }
            Demand::List { .. } | Demand::Node(..) => unreachable!("contracts with lists are not applied"),
        };
        let exact = matches!(demand, Demand::Guard(_)) || (need.exact && is_exact);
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

fn exit(context: &Context, rewriter: &mut Rewriter, leaf: &Leaf) -> Exit {
    let (terms, state, history) = (context.terms, &leaf.path.state, &leaf.path.history);
    let result = match &leaf.ending {
        Ending::Returns(result) => *result,
        Ending::Stops(stop) => return Exit::Stops(*stop, history.leaks.clone()),
        Ending::GivenUp(given_up) => return Exit::GivenUp(given_up.clone()),
        Ending::Fails(failure) => {
            let conditions = conditions(context, leaf, &[]).into_iter().map(|fact| rewriter.fact(fact)).collect();
            return Exit::Fails {
                conditions,
                failure: failure.clone(),
                is_speculative: history.is_speculative || history.is_estimated,
            };
        }
    };
    let anchors = state.heap.iter().map(|(root, _)| root).filter(|&root| terms.is_rigid(root));
    let mut roots = state.reach(terms, anchors.chain(result.map(|result| result.base)));
    roots.sort_unstable();
    let objects: Vec<(Base, Object)> =
        roots.into_iter().filter_map(|root| Some((root, visible_part(state.heap.object(root)?)?))).collect();
    let mut visible: Vec<Atom> = result.map(|result| terms.variables(result.base).to_vec()).unwrap_or_default();
    objects.iter().for_each(|(_, object)| object.for_each_base(&mut |base| visible.extend(terms.variables(base))));
    let clobbered = state.outside.clobbered.iter().filter(|entry| terms.is_rigid(entry.0));
    Exit::Returns(Box::new(Post {
        conditions: conditions(context, leaf, &visible).into_iter().map(|fact| rewriter.fact(fact)).collect(),
        result: result.map(|result| rewriter.term(result)),
        objects: objects.iter().map(|(root, object)| (rewriter.root(*root), object.rewritten(rewriter))).collect(),
        outside: Outside {
            clobbered: clobbered.map(|&(root, origin)| (rewriter.root(root), origin)).collect(),
            kept: state.outside.kept.iter().map(|&root| rewriter.root(root)).collect(),
            lent: state
                .outside
                .lent
                .iter()
                .map(|&(value, kind, origin)| (rewriter.root(value), kind, origin))
                .collect(),
            missed: state
                .outside
                .missed
                .iter()
                .filter(|entry| state.outside.clobberer(entry.0).is_some())
                .map(|&(root, has_new_links)| (rewriter.root(root), has_new_links))
                .collect(),
            ..state.outside
        },
        doubts: history.doubts(),
        leaks: history.leaks.clone(),
        is_speculative: history.is_speculative,
        is_estimated: history.is_estimated,
        is_unproved: history.is_unproved,
        may_abort: history.may_abort,
    }))
}
