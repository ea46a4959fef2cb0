//! The paper's list abstraction α (§6.3): two neighbours with nothing else pointing between them become one segment.

use std::rc::Rc;

use super::ownership::{Occurrences, Owner, Source, describe, link_at};
use super::shapes::add_variant;
use crate::biabduction::{Context, State};
use crate::limits;
use crate::logic::{Atom, Base, Heap, Layout, Link, Object, Origin, Segment, Shape, Storage, Terms, Thing, Variant};

/// What happens to a node that a program variable points at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pinned {
    /// It starts a segment, if it is like the nodes that follow.
    Folds,
    /// It stays as it is. That keeps more, and takes more states.
    Stays,
}

/// `lenient` lets nodes fold that point at different shared blocks.
pub fn fold(context: &Context, state: &mut State, pinned: Pinned, lenient: bool) {
    let terms = context.terms;
    while state.heap.iter().filter(|(_, thing)| sample(terms, thing).is_some()).count() > 1 {
        let (held, names) =
            (state.stack.iter().map(|entry| entry.1.base), state.solved.iter().map(|entry| entry.1.base));
        let occurrences = Occurrences::new(terms, &state.heap, held.clone()).with_names(terms, names.clone());
        let values = held.chain(names);
        let folder = Folder { context, state, occurrences, pinned, lenient };
        // Far from the variables first, so that inner lists fold before the nodes that own them.
        let anchors = state.heap.iter().map(|(root, _)| root).filter(|&root| terms.is_rigid(root));
        let order = state.reach(terms, values.chain(anchors));
        let Some(heap) = order.into_iter().rev().find_map(|root| folder.fold_at(root)) else { return };
        state.heap = heap;
    }
}

/// A node of the thing, if it is or could become part of a list.
fn sample<'a>(terms: &Terms, thing: &'a Thing) -> Option<&'a Object> {
    match thing {
        Thing::Object(object) => Some(&**object).filter(|object| {
            object.is_live() && object.doubt.is_none() && matches!(object.storage, Storage::Heap | Storage::Inner(_))
        }),
        Thing::Segment(segment) => Some(segment.shape.variants[0].node(terms)),
        _ => None,
    }
}

pub fn are_alike(left: &Object, right: &Object) -> bool {
    let constant = |object: &Object| object.size.and_then(crate::logic::Form::value);
    left.storage == right.storage
        && left.escaped == right.escaped
        && left.family == right.family
        && match left.record.zip(right.record) {
            Some((left, right)) => left == right,
            None => constant(left) == constant(right),
        }
}

struct Folder<'a> {
    context: &'a Context<'a>,
    state: &'a State,
    occurrences: Occurrences,
    pinned: Pinned,
    lenient: bool,
}

/// A node or a segment, seen as a segment.
struct Piece {
    segment: Segment,
    /// For a node, what it owns.
    owned: Option<Vec<Base>>,
}

impl Folder<'_> {
    fn fold_at(&self, first: Base) -> Option<Heap> {
        let (terms, heap) = (self.context.terms, &self.state.heap);
        let thing = heap.get(first)?;
        let own = sample(terms, thing)?;
        let continues = |root: Base| {
            root != first
                && heap.get(root).and_then(|next| sample(terms, next)).is_some_and(|next| are_alike(own, next))
        };
        if let Thing::Segment(segment) = thing {
            let fits =
                i128::from(segment.next.constant) == segment.layout.forward.target && continues(segment.next.base);
            return fits.then(|| self.merge(first, segment.next.base, segment.layout))?;
        }
        own.fixed.iter().find_map(|cell| {
            let value = cell.content.term().filter(|value| continues(value.base))?;
            let forward = Link { offset: cell.start(), target: value.constant.into() };
            let layout = match heap.get(value.base)? {
                Thing::Segment(next) => Some(next.layout).filter(|layout| layout.forward == forward)?,
                next => {
                    let mut cells = next.object()?.fixed.iter().filter(|cell| cell.start() != forward.offset);
                    let back = cells.find_map(|cell| {
                        let value = cell.content.term().filter(|value| value.base == first)?;
                        Some(Link { offset: cell.start(), target: value.constant.into() })
                    });
                    // A doubly linked list is folded along its first link only, so that it has one description.
                    let is_inner = matches!(own.storage, Storage::Inner(_));
                    Some(Layout { forward, back })
                        .filter(|_| is_inner || back.is_none_or(|back| back.offset > forward.offset))?
                }
            };
            if let Storage::Inner(region) = own.storage {
                self.state.precondition.list(region).filter(|list| list.link == forward.offset)?;
            }
            self.merge(first, value.base, layout)
        })
    }

    fn piece(&self, root: Base, layout: Layout) -> Option<Piece> {
        let (terms, state) = (self.context.terms, self.state);
        let node = match state.heap.get(root)? {
            Thing::Segment(segment) => {
                return (segment.layout == layout).then(|| Piece { segment: Segment::clone(segment), owned: None });
            }
            thing => thing.object()?,
        };
        let next = link_at(terms, node, layout.forward.offset)?;
        let previous = layout.back.map(|back| link_at(terms, node, back.offset).ok_or(())).transpose().ok()?;
        let is_rigid = |atom| terms.is_rigid(terms.own(atom));
        let Owner { variant, owned } =
            describe(terms, (&state.heap, &state.facts), &self.occurrences, (root, layout), &is_rigid)?;
        let shape = Rc::new(Shape { variants: vec![variant] });
        Some(Piece {
            segment: Segment { layout, last: root, next, previous, minimum_length: 1, shape },
            owned: Some(owned),
        })
    }

    fn merge(&self, first: Base, second: Base, layout: Layout) -> Option<Heap> {
        let (terms, heap) = (self.context.terms, &self.state.heap);
        let is_held = |root| self.occurrences.of_root(terms, root).any(|source| source == Source::Stack);
        let is_pinned = heap.object(first).is_some() && is_held(first);
        if is_held(second) || (is_pinned && self.pinned == Pinned::Stays) {
            return None;
        }
        let (front, rear) = (self.piece(first, layout)?, self.piece(second, layout)?);
        let back_link = layout.back.map(|back| terms.pointer(front.segment.last).plus(back.target));
        if rear.segment.previous != back_link || !self.is_sealed((first, &front), (second, &rear)) {
            return None;
        }
        let shared = |piece: &Piece| shared_blocks(terms, &piece.segment.shape);
        let (front_shared, rear_shared) = (shared(&front), shared(&rear));
        let agree = |own: &Shared, other: &Shared| {
            own.direct.iter().all(|atom| other.all.contains(atom))
                && (self.lenient || own.plain.iter().all(|atom| other.all.contains(atom)))
        };
        if !agree(&front_shared, &rear_shared) || !agree(&rear_shared, &front_shared) {
            return None;
        }
        // The longer piece has the more general shape, and keeps it.
        let (mut shape, added) = match rear.owned.is_some() && !is_pinned {
            true => (Shape::clone(&front.segment.shape), &rear.segment.shape),
            false => (Shape::clone(&rear.segment.shape), &front.segment.shape),
        };
        let known = shape.variants.len();
        for variant in &added.variants {
            add_variant(self.context, &self.state.facts, &mut shape, variant)?;
        }
        if is_pinned && shape.variants.len() > known {
            return None;
        }
        let mut heap = heap.clone();
        let gone = front.owned.iter().chain(&rear.owned).flatten().chain([&front.segment.last, &second]);
        gone.for_each(|&root| drop(heap.remove(root)));
        let minimum_length = (front.segment.minimum_length + rear.segment.minimum_length).min(limits::LONGEST_MINIMUM);
        let segment =
            Segment { previous: front.segment.previous, minimum_length, shape: Rc::new(shape), ..rear.segment };
        heap.insert_segment(first, segment);
        Some(heap)
    }

    /// Whether the nodes that would lose their names are referred to by the two links between the pieces only.
    fn is_sealed(&self, (first, front): (Base, &Piece), (second, rear): (Base, &Piece)) -> bool {
        let (terms, heap, layout) = (self.context.terms, &self.state.heap, front.segment.layout);
        let forward = Source::Cell(front.segment.last, layout.forward.offset);
        let back = layout.back.map(|back| Source::Cell(second, back.offset));
        let front_is_sealed = front.owned.is_some()
            || (!terms.is_rigid(front.segment.last)
                && self.occurrences.of_root(terms, front.segment.last).all(|source| Some(source) == back));
        let mut others = self.occurrences.of_root(terms, second).filter(|&source| source != forward);
        let Some(owned) = &rear.owned else {
            return front_is_sealed && !terms.is_rigid(second) && others.next().is_none();
        };
        // The second node becomes the last, which keeps its name. That is for the end of a list, not its middle.
        let successor = rear.segment.next.base;
        let own = heap.get(first).and_then(|thing| sample(terms, thing));
        let is_tail = successor == first
            || !heap
                .get(successor)
                .and_then(|next| sample(terms, next))
                .zip(own)
                .is_some_and(|(next, own)| are_alike(next, own));
        front_is_sealed
            && others.all(|source| match source.holder() {
                Some(holder) if holder == second || owned.contains(&holder) => true,
                Some(holder) if holder == first => {
                    layout.back.is_some_and(|back| source == Source::Cell(first, back.offset))
                }
                Some(holder) => {
                    !front.owned.iter().flatten().any(|&root| root == holder) && (is_tail || holder == successor)
                }
                None => source == Source::Name && is_tail,
            })
    }
}

/// The blocks outside a shape that its nodes point at.
struct Shared {
    /// From the nodes themselves.
    direct: Vec<Atom>,
    /// Also from objects that they own.
    plain: Vec<Atom>,
    /// Also from lists that they own.
    all: Vec<Atom>,
}

fn shared_blocks(terms: &Terms, shape: &Shape) -> Shared {
    let mut shared = Shared { direct: Vec::new(), plain: Vec::new(), all: Vec::new() };
    let is_block = |variant: &Variant, atom: &Atom| {
        terms.is_pointer(*atom)
            && matches!(terms.origin(*atom), Some(Origin::Block | Origin::Inner(_)))
            && !variant.bound.contains(atom)
    };
    for variant in &shape.variants {
        variant.for_each_free(terms, &mut |atom| shared.all.push(atom));
        for (root, object) in variant.heap.objects() {
            let list = if root == terms.own(variant.root) { &mut shared.direct } else { &mut shared.plain };
            list.extend(
                object.values().flat_map(|value| terms.variables(value.base)).filter(|atom| is_block(variant, atom)),
            );
        }
    }
    shared
}
