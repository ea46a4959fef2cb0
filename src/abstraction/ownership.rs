//! Who refers to what, and from that, what a node owns.

use crate::biabduction::replace_fixed;
use crate::logic::{
    Atom, Base, Cell, Content, Facts, Form, Heap, Layout, Object, Origin, Rewriter, Storage, Term, Terms, Thing,
    Variable, Variant,
};

/// Where a variable occurs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    /// In a program variable.
    Stack,
    /// In what an entry value turned out to be.
    Name,
    /// In the cell of an object at this offset. A segment's links count as the cells of its ends.
    Cell(Base, i128),
    /// Anywhere else in the thing.
    Within(Base),
}

impl Source {
    pub fn holder(self) -> Option<Base> {
        match self {
            Self::Stack | Self::Name => None,
            Self::Cell(root, _) | Self::Within(root) => Some(root),
        }
    }
}

pub struct Occurrences(Vec<(Atom, Source)>);

impl Occurrences {
    pub fn new(terms: &Terms, heap: &Heap, values: impl Iterator<Item = Base>) -> Self {
        let mut found = Vec::new();
        let mut note = |base, source| found.extend(terms.variables(base).iter().map(|&atom| (atom, source)));
        values.for_each(|base| note(base, Source::Stack));
        for (root, thing) in heap.iter() {
            match thing {
                Thing::Object(object) => {
                    for cell in &object.fixed {
                        cell.content
                            .term()
                            .into_iter()
                            .for_each(|value| note(value.base, Source::Cell(root, cell.start())));
                    }
                    if !object.floating.is_empty()
                        || object.text.is_some()
                        || object.size.is_some_and(|size| size.value().is_none())
                    {
                        let rest = Object { fixed: Vec::new(), ..Object::clone(object) };
                        rest.for_each_base(&mut |base| note(base, Source::Within(root)));
                    }
                }
                Thing::Segment(segment) => {
                    note(segment.next.base, Source::Cell(segment.last, segment.layout.forward.offset));
                    if let Some((previous, back)) = segment.previous.zip(segment.layout.back) {
                        note(previous.base, Source::Cell(root, back.offset));
                    }
                    segment.shape.for_each_free(terms, &mut |atom| note(terms.own(atom), Source::Within(root)));
                }
                Thing::Last(_) | Thing::Astray => {}
                Thing::Unexplored { .. } => thing.for_each_base(terms, &mut |base| note(base, Source::Within(root))),
            }
        }
        found.sort_unstable();
        Self(found)
    }

    pub fn with_names(mut self, terms: &Terms, names: impl Iterator<Item = Base>) -> Self {
        self.0.extend(names.flat_map(|base| terms.variables(base)).map(|&atom| (atom, Source::Name)));
        self.0.sort_unstable();
        self
    }

    pub fn of(&self, atom: Atom) -> impl Iterator<Item = Source> {
        self.0[self.0.partition_point(|entry| entry.0 < atom)..]
            .iter()
            .take_while(move |entry| entry.0 == atom)
            .map(|entry| entry.1)
    }

    pub fn of_root(&self, terms: &Terms, root: Base) -> impl Iterator<Item = Source> {
        terms.variables(root).iter().flat_map(|&atom| self.of(atom))
    }
}

/// The value of a link, which may come from a zeroed background.
pub fn link_at(terms: &Terms, node: &Object, offset: i128) -> Option<Term> {
    let (end, null) = (offset + terms.pointer_bytes(), Term::of(0, terms.pointer_bits));
    match node.fixed[node.overlapping(offset, end)] {
        _ if node.doubt.is_some() => None,
        [] => (node.background == Content::zero() && node.floating.is_empty()).then_some(null),
        [cell] if cell.start() <= offset && end <= cell.end() => match cell.content {
            Content::Value(value) => Some(value).filter(|value| value.bits == terms.pointer_bits),
            content => (content == Content::zero()).then_some(null),
        },
        _ => None,
    }
}

fn without_links(terms: &Terms, node: &Object, layout: Layout) -> Object {
    let mut rest = node.clone();
    for link in layout.back.iter().chain([&layout.forward]) {
        replace_fixed(terms, &mut rest, Cell::holding(Form::of(link.offset), Term::of(0, terms.pointer_bits), true));
        rest.fixed.retain(|cell| cell.start() != link.offset);
    }
    rest
}

/// A node by itself, and the roots of what only it leads to.
pub struct Owner {
    pub variant: Variant,
    pub owned: Vec<Base>,
}

/// Describes the node at `root` with new names. `is_shared` tells which variables are the same for all nodes.
pub fn describe(
    terms: &Terms,
    (heap, facts): (&Heap, &Facts),
    occurrences: &Occurrences,
    (root, layout): (Base, Layout),
    is_shared: &dyn Fn(Atom) -> bool,
) -> Option<Owner> {
    let node = without_links(terms, heap.object(root)?, layout);
    let is_link = |offset| offset == layout.forward.offset || layout.back.is_some_and(|back| back.offset == offset);
    let is_inside = |source: Source, owned: &[Base]| match source {
        Source::Cell(holder, offset) if holder == root => !is_link(offset),
        source => source.holder().is_some_and(|holder| holder == root || owned.contains(&holder)),
    };
    let mut owned = Vec::new();
    let add = |base, owned: &mut Vec<Base>| {
        for &atom in terms.variables(base) {
            let target = terms.own(atom);
            let can_be_owned = |thing: &Thing| thing.object().is_none_or(|object| object.storage != Storage::Stack);
            if target != root
                && !is_shared(atom)
                && heap.get(target).is_some_and(can_be_owned)
                && !owned.contains(&target)
            {
                owned.push(target);
            }
        }
    };
    node.values().for_each(|value| add(value.base, &mut owned));
    let mut next = 0;
    while let Some(thing) = owned.get(next).and_then(|&target| heap.get(target)) {
        thing.for_each_reference(terms, &mut |base| add(base, &mut owned));
        next += 1;
    }
    let other_end = |target| match heap.get(target) {
        Some(Thing::Segment(segment)) => segment.last,
        Some(Thing::Last(first)) => *first,
        _ => target,
    };
    while let Some(index) = owned.iter().position(|&target| {
        !owned.contains(&other_end(target))
            || occurrences.of_root(terms, target).any(|source| !is_inside(source, &owned))
    }) {
        owned.remove(index);
    }

    let mut local = Heap::default();
    owned.iter().for_each(|&target| local.insert(target, heap.get(target).expect("it was found there").clone()));
    let (old_root, storage) = (terms.sole(root)?, node.storage);
    local.insert_object(root, node);
    let mut bound: Vec<Atom> = owned.iter().filter_map(|&target| terms.sole(target)).collect();
    for (_, thing) in local.iter() {
        thing.for_each_base(terms, &mut |base| {
            for &atom in terms.variables(base) {
                let is_free = atom == old_root || is_shared(atom) || heap.contains(terms.own(atom));
                if !is_free && !bound.contains(&atom) && occurrences.of(atom).all(|source| is_inside(source, &owned)) {
                    bound.push(atom);
                }
            }
        });
    }
    let mut rewriter = Rewriter::within(terms);
    let new_root = match storage {
        Storage::Inner(region) => {
            terms.variable(Variable { origin: Origin::Inner(region), range: terms.intrinsic(old_root), alignment: 0 })
        }
        _ => terms.twin(old_root),
    };
    terms.mark_pointer(new_root);
    rewriter.bind(old_root, terms.own(new_root).into());
    let is_own = |fact: &crate::logic::Fact| terms.variables(fact.base).iter().all(|atom| bound.contains(atom));
    let variant = Variant { root: old_root, heap: local, facts: facts.iter().filter(is_own).collect(), bound };
    let mut variant = variant.refreshed(terms, &mut rewriter);
    variant.bound.push(new_root);
    Some(Owner { variant, owned })
}
