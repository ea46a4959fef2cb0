//! Round 1 (§6.3): from the cells that a few exact iterations demanded, guess the lists and strings of the precondition.
//!
//! Nothing rests on a guess being right. Round 2 starts from it, and either finishes every path or gives up.

use std::collections::BTreeSet;

use crate::biabduction::{Context, Demand, End, Hypothesis, ListGuess, Purpose, Source};
use crate::execute::Harvest;
use crate::logic::{Atom, Base, Link, Origin, RegionId, Term};
use crate::path::Leaf;

/// What the paths of a search did with entry values.
struct Evidence<'a> {
    context: &'a Context<'a>,
    /// Pointers, and what each was compared with.
    tests: BTreeSet<(Atom, Term)>,
    /// A pointer that was read: its holder, the offset there, and itself.
    links: BTreeSet<(Atom, i128, Atom)>,
    /// The roots and offsets that were written.
    writes: BTreeSet<(Atom, i128)>,
    /// A root, a field of it, and another whose entry value was put there.
    copies: BTreeSet<(Atom, i128, i128)>,
}

impl<'a> Evidence<'a> {
    fn new(context: &'a Context<'a>, leaves: &[Leaf]) -> Self {
        let (terms, mut tests, mut links, mut writes) =
            (context.terms, BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
        for need in leaves.iter().flat_map(|leaf| leaf.path.state.precondition.latest_first()) {
            match need.demand {
                Demand::Guard(fact) if terms.is_rigid(fact.base) => {
                    let Some(zero) = fact.equation().map(|zero| terms.term(zero, terms.pointer_bits)) else { continue };
                    for &(atom, sign) in
                        terms.parts(zero.base).iter().filter(|part| part.1.abs() == 1 && terms.is_pointer(part.0))
                    {
                        tests.insert((
                            atom,
                            terms.term(terms.combine(terms.own(atom).into(), -sign, zero.form()), zero.bits),
                        ));
                    }
                }
                Demand::Range { at, purpose: Purpose::Write, .. } => {
                    writes.extend(terms.sole(at.root).zip(at.offset.value()))
                }
                Demand::Cell { at, value } if value.bits == terms.pointer_bits => {
                    let link = terms.sole(at.root).zip(at.offset.value()).zip(terms.sole(value.base));
                    links.extend(link.map(|((holder, offset), value)| (holder, offset, value)));
                }
                _ => {}
            }
        }
        let mut copies = BTreeSet::new();
        for (root, object) in leaves.iter().flat_map(|leaf| leaf.path.state.heap.objects()) {
            for cell in object.fixed.iter().filter(|cell| cell.written) {
                let from = cell.content.term().and_then(|value| context.entry_place(terms.sole(value.base)?));
                let from = from.filter(|from| from.root == root).and_then(|from| from.offset.value());
                copies.extend(terms.sole(root).zip(from).map(|(root, from)| (root, cell.start(), from)));
            }
        }
        Self { context, tests, links, writes, copies }
    }

    fn children(&self, holder: Atom) -> impl Iterator<Item = (i128, Atom)> {
        self.links.iter().filter(move |link| link.0 == holder).map(|link| (link.1, link.2))
    }

    /// The offset of a link along which the code goes from `node` to further nodes, comparing each with `end`.
    fn chain(&self, node: Atom, end: Term) -> Option<i128> {
        let goes_on =
            |&(_, next): &(i128, Atom)| self.tests.contains(&(next, end)) && self.children(next).next().is_some();
        self.children(node).find(goes_on).map(|child| child.0)
    }

    /// The forward and back link of `node`, if the code relinks it: it writes through the back link, and writes the
    /// back link of the node or of its successor. `chain` is the forward link, if that is known.
    fn unlinking(&self, node: Atom, chain: Option<i128>) -> Option<(i128, Link, Atom)> {
        let mut pairs = self.children(node).flat_map(|next| self.children(node).map(move |previous| (next, previous)));
        pairs.find_map(|((forward, next), (back, previous))| {
            let is_plausible = forward != back
                && chain.is_none_or(|link| link == forward)
                && (self.writes.contains(&(next, back)) || chain.is_some() && self.writes.contains(&(node, back)));
            let into =
                [forward, 0].into_iter().find(|&offset| is_plausible && self.writes.contains(&(previous, offset)))?;
            Some((forward, Link { offset: back, target: forward - into }, previous))
        })
    }

    /// The back link of a ring whose nodes swap their links, or whose head leads back to a node that gets a successor.
    fn back_of_ring(&self, node: Atom, link: i128, end: Term) -> Option<Link> {
        let (terms, holder) = (self.context.terms, self.context.entry_place(node)?);
        let head = terms.sole(holder.root).filter(|_| holder.address(terms) == end.plus(link))?;
        let swapped =
            self.copies.iter().find(|copy| (copy.0, copy.1) == (node, link) && copy.2 != link).map(|copy| copy.2);
        let is_last = |&(offset, last): &(i128, Atom)| {
            last != node && self.writes.contains(&(last, link)) && self.writes.contains(&(head, offset))
        };
        let appended = || self.children(head).find(is_last).map(|(offset, _)| offset - i128::from(end.constant));
        swapped.or_else(appended).map(|offset| Link { offset, target: 0 })
    }

    /// The region of an entry value that lies in a list, or behind a node of one.
    fn region(&self, guessed: &Hypothesis, atom: Atom) -> Option<RegionId> {
        let (context, terms) = (self.context, self.context.terms);
        if let Some(entry) = guessed.lists.iter().find(|entry| context.source(entry.0) == Source::Start(atom)) {
            return Some(entry.0);
        }
        let place = context.entry_place(atom)?;
        let (holder, offset) = (self.region(guessed, terms.sole(place.root)?)?, place.offset.value()?);
        let is_link = guessed.list(holder).is_some_and(|list| list.link == offset);
        Some(if is_link {
            holder
        } else {
            context.region(Source::Field { holder, offset, size: terms.pointer_bytes() })
        })
    }
}

pub fn hypothesis(context: &Context, search: &Harvest) -> Hypothesis {
    let wants_lists = search.is_cut_in_loop || !search.aliases.is_empty();
    let strings = if search.is_cut_in_loop { strings(context, &search.leaves) } else { Vec::new() };
    Hypothesis { strings, ..if wants_lists { lists(context, &search.leaves) } else { Hypothesis::default() } }
}

pub fn lists(context: &Context, leaves: &[Leaf]) -> Hypothesis {
    let (terms, evidence, mut guessed) = (context.terms, Evidence::new(context, leaves), Hypothesis::default());
    // Older values come first, so a list is guessed from its start, and before the lists inside it.
    for &(node, end) in &evidence.tests {
        let is_older = terms
            .variables(end.base)
            .iter()
            .all(|&atom| atom < node || matches!(terms.origin(atom), Some(Origin::Parameter(_) | Origin::Symbol(_))));
        let chain = evidence.chain(node, end);
        let unlinking = evidence.unlinking(node, chain);
        let Some(link) = chain.or(unlinking.map(|found| found.0)).filter(|_| is_older) else { continue };
        // The end of a ring is compared with its own successor, which makes it look like a node.
        let is_head = terms.sole(end.base).is_some_and(|other| evidence.links.contains(&(node, link, other)));
        let holder = context.entry_place(node).map(|place| place.root);
        if is_head || (chain.is_none() && holder.is_none()) {
            continue;
        }

        let null = Term::of(0, terms.pointer_bits);
        let is_anchored = unlinking.is_some_and(|found| !evidence.tests.contains(&(found.2, null)));
        let mut guess = ListGuess { link, end: End::Value(end), back: unlinking.map(|found| found.1), is_anchored };
        if let Some(back) = evidence.back_of_ring(node, link, end).filter(|_| guess.back.is_none()) {
            (guess.back, guess.is_anchored) = (Some(back), true);
        }
        match evidence.region(&guessed, node) {
            None => guessed.lists.push((context.region(Source::Start(node)), guess)),
            Some(region) if guessed.list(region).is_none() => {
                if Some(end.base) == holder {
                    guess.end = End::Holder(end.constant.into());
                } else if terms.variables(end.base).iter().any(|&atom| evidence.region(&guessed, atom).is_some()) {
                    continue;
                }
                guessed.lists.push((region, guess));
            }
            Some(_) => {}
        }
    }
    guessed
}

/// The roots whose first bytes a path tested one after the other, with no other test in between.
fn strings(context: &Context, leaves: &[Leaf]) -> Vec<Base> {
    const BYTES: i128 = 3;
    let (terms, mut roots) = (context.terms, Vec::new());
    for leaf in leaves {
        let (mut run, mut last_read): (Option<(Base, i128, i128)>, _) = (None, None);
        for need in leaf.path.state.precondition.after(0) {
            if let Demand::Cell { at, value } = need.demand {
                last_read = (value.bits == 8).then_some(at);
            }
            let Demand::Guard(fact) = need.demand else { continue };
            let is_byte = |atom: &&Atom| terms.intrinsic(**atom).high == 255;
            let byte = terms.variables(fact.base).iter().find(is_byte).and_then(|&atom| context.entry_place(atom));
            // A table lookup, as in `isspace`, hides which byte is tested.
            let byte = byte.or(last_read.filter(|_| !terms.is_rigid(fact.base)));
            run = match (byte.and_then(|at| Some((at.root, at.offset.value()?))), run) {
                (Some((root, offset)), Some((own, first, _))) if root == own => Some((root, first, offset)),
                (Some((root, offset)), None) => Some((root, offset, offset)),
                (Some(_), other) => other,
                (None, _) => None,
            };
            roots.extend(
                run.filter(|&(root, first, last)| first <= 1 && last - first + 1 >= BYTES && !roots.contains(&root))
                    .map(|run| run.0),
            );
        }
    }
    roots
}
