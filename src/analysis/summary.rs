//! What callers get of a function: its paths as a tree of guards and demands, with an outcome at each leaf.

use serde::{Deserialize, Serialize};

use super::path::{Ending, Failure, Leaf, Path, Stop};
use crate::biabduction::{Context, Demand, Need, Outside};
use crate::ir::{SiteId, SymbolId};
use crate::logic::{Atom, Base, Content, Fact, Frozen, Object, Rewriter, Storage, Term, Terms, Traits};
use crate::results::{Doubt, Fault, FunctionResult, GivenUp, Place, Reason, Status};
use crate::solver::{groups, has_model};

#[derive(Debug, Serialize, Deserialize)]
pub struct Summary {
    pub result: FunctionResult,
    pub findings: Vec<Fault>,
    /// Every path is finished. At the start of a program none meets a fault, and elsewhere a caller can avoid those that do.
    pub is_safe: bool,
    /// Exact paths.
    pub witnesses: Tree,
    /// Whether the witnesses are all the paths.
    pub is_exact: bool,
    /// Whether, besides, nothing in them was forgotten or given up, so that running the function in place adds nothing.
    pub is_sharp: bool,
    /// Otherwise, joined paths that cover every run. `None` if they speak of lists.
    pub cover: Option<Tree>,

    /// Whether the search was cut in a loop.
    pub has_loop: bool,
    /// The steps that running the function in place is likely to take.
    pub cost: u64,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Tree {
    pub terms: Frozen,
    pub parameters: Vec<Atom>,
    pub root: Fork,
}

/// The ways on from a point that some paths share.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Fork {
    /// Met in this order.
    pub needs: Vec<Need>,
    /// What all paths from here rest on already.
    pub doubt: Option<Doubt>,
    pub exits: Vec<Exit>,
    pub branches: Vec<Fork>,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Exit {
    Returns(Box<Post>),
    Stops(Stop, Vec<Failure>),
    Fails {
        conditions: Vec<Fact>,
        failure: Failure,
        is_speculative: bool,
    },
    GivenUp(GivenUp),
    /// Cells coincide that the other paths hold apart.
    Unfit,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Post {
    /// On values that no caller controls.
    pub conditions: Vec<Fact>,
    pub result: Option<Term>,
    /// New blocks, and what changed of the caller's.
    pub objects: Vec<(Base, Object)>,
    pub outside: Outside,
    pub doubts: Vec<Doubt>,
    pub leaks: Vec<Failure>,
    pub is_speculative: bool,
    pub is_estimated: bool,
    pub is_unproved: bool,
}

impl Summary {
    /// The summary of a function about which nothing is known.
    pub fn given_up(id: SymbolId, reason: Reason) -> Self {
        let given_up = GivenUp { place: Place { function: id, site: SiteId(0) }, reason };
        let mut witnesses = Tree::default();
        witnesses.root.exits.push(Exit::GivenUp(given_up.clone()));
        let result = FunctionResult {
            status: Status::None,
            given_up: Some(given_up),
            checked: 0,
            contracts: Vec::new(),
            assumptions: Vec::new(),
            callbacks: Vec::new(),
        };
        Self {
            result,
            findings: Vec::new(),
            is_safe: false,
            witnesses,
            is_exact: true,
            is_sharp: false,
            cover: None,

            has_loop: false,
            cost: u64::MAX,
        }
    }
}

impl Tree {
    pub fn new<'l>(
        context: &Context,
        parameters: &[Atom],
        leaves: impl IntoIterator<Item = &'l Leaf>,
        coinciding: &[Path],
    ) -> Self {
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
        Self { terms: Frozen::of(&target), parameters, root }
    }

    pub fn is_sharp(&self) -> bool {
        !self.terms.origins().any(|origin| origin == crate::logic::Origin::Abstract) && self.root.is_sharp()
    }
}

impl Fork {
    fn is_sharp(&self) -> bool {
        let is_blurred = |object: &Object| {
            object.is_live()
                && (object.background == Content::ABSTRACT
                    || object.cells().any(|cell| cell.content == Content::ABSTRACT))
        };
        let is_sharp = |exit: &Exit| match exit {
            Exit::Returns(post) => !post.is_speculative && !post.objects.iter().any(|(_, object)| is_blurred(object)),
            Exit::GivenUp(_) => false,
            _ => true,
        };
        self.exits.iter().all(is_sharp) && self.branches.iter().all(Self::is_sharp)
    }

    /// `doubted` is a doubt, and how many of the needs come before it.
    fn insert(&mut self, needs: &[Need], doubted: Option<(Doubt, usize)>, exit: Exit) {
        let Some(first) = needs.first() else { return self.exits.push(exit) };
        let is_same =
            |own: &Need, other: &Need| own.demand == other.demand && own.gate == other.gate && own.exact == other.exact;
        let doubt = doubted.filter(|doubted| doubted.1 == 0).map(|doubted| doubted.0);
        let index = self.branches.iter().position(|branch| is_same(&branch.needs[0], first)).unwrap_or_else(|| {
            let length =
                doubted.map(|doubted| doubted.1).filter(|&before| before > 0).unwrap_or(needs.len()).min(needs.len());
            self.branches.push(Self { needs: needs[..length].to_vec(), doubt, ..Self::default() });
            self.branches.len() - 1
        });
        let branch = &mut self.branches[index];
        let common = branch.needs.iter().zip(needs).take_while(|(own, other)| is_same(own, other)).count();
        if common < branch.needs.len() {
            let (needs, exits, branches) = (
                branch.needs.split_off(common),
                std::mem::take(&mut branch.exits),
                std::mem::take(&mut branch.branches),
            );
            branch.branches.push(Self { needs, doubt: branch.doubt, exits, branches });
        }
        branch.doubt = branch.doubt.and(doubt);
        branch.insert(&needs[common..], doubted.map(|(doubt, before)| (doubt, before.saturating_sub(common))), exit);
    }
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
            Demand::List { .. } => unreachable!("contracts with lists are not applied"),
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
    }))
}
