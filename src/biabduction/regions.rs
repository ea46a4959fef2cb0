//! What a precondition says of all the objects of a region at once: what each must provide, and what becomes of it.
//!
//! The objects of a region are alike, so whatever a path learns of one of them it learns of all.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Context, Demand, Need, Precondition, Purpose, State};
use crate::logic::{
    Atom, Base, Cell, Content, Family, Link, Object, Origin, RegionId, Storage, Term, Terms, Thing, Traits,
};
use crate::results::{Access, Place};

/// The value of the last link of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum End {
    Value(Term),
    /// This far from the root of the object that holds the first link.
    Holder(i128),
}

/// How the nodes of a list in the caller's memory are linked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ListGuess {
    /// The offset of the forward link from where links point.
    pub link: i128,
    pub end: End,
    pub back: Option<Link>,
    /// Whether the first back link leads to the cell that holds the first forward link, rather than being null.
    pub is_anchored: bool,
}

/// One statement about each object of a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Part {
    /// The objects are the nodes of lists.
    List(ListGuess),
    /// The pointer to it is not null.
    Present,
    Field {
        offset: i128,
        size: i128,
        is_written: bool,
    },
    /// A string starts at this offset.
    Text(i128),
    /// Its block starts at this offset, and this family can release it.
    Freeable(i128, Family),
    /// It does not dangle.
    Passed,
    /// It may be freed when only these of its words are known to own nothing.
    Freed(Words),
    /// The field at this offset may be overwritten while it still owns something.
    Replaced(i128),
    /// It may become unreachable while it lives.
    Lost,
    /// It may be used in a way that the other parts do not tell: called, copied, or given to code without a body.
    Handed,
}

/// A set of the words around an object's root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Words(u64);

impl Words {
    fn bit(terms: &Terms, offset: i128) -> u64 {
        let (word, index) = (terms.pointer_bytes(), offset / terms.pointer_bytes() + 32);
        if offset % word == 0 && (0..64).contains(&index) { 1 << index } else { 0 }
    }

    pub fn contains(self, terms: &Terms, offset: i128) -> bool {
        self.0 & Self::bit(terms, offset) != 0
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Field {
    pub is_written: bool,
    pub is_replaced: bool,
    pub accessed_at: Option<Place>,
}

/// All the parts of one region.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Region {
    pub list: Option<ListGuess>,
    pub is_present: bool,
    /// By offset and size.
    pub fields: BTreeMap<(i128, i128), Field>,
    pub text_at: Option<i128>,
    pub freeable: Vec<(i128, Family)>,
    pub is_passed: bool,
    /// If it may be freed, the words that own nothing by then.
    pub released: Option<Words>,
    pub is_lost: bool,
    pub is_handed: bool,
}

impl Region {
    pub fn of<'n>(region: RegionId, needs: impl IntoIterator<Item = &'n Need>) -> Self {
        let (mut own, mut replaced) = (Self::default(), Vec::new());
        for need in needs {
            match need.demand {
                Demand::Node(other, part) if other == region => match part {
                    Part::List(list) => own.list = Some(list),
                    Part::Present => own.is_present = true,
                    Part::Field { offset, size, is_written } => {
                        let field = own.fields.entry((offset, size)).or_default();
                        field.is_written |= is_written;
                        field.accessed_at = field.accessed_at.or(need.trail.as_ref().map(|trail| trail.last().place));
                    }
                    Part::Text(offset) => own.text_at = Some(own.text_at.unwrap_or(offset).min(offset)),
                    Part::Freeable(offset, family) if own.freeable.contains(&(offset, family)) => {}
                    Part::Freeable(offset, family) => own.freeable.push((offset, family)),
                    Part::Passed => own.is_passed = true,
                    Part::Freed(words) => own.released = Some(Words(own.released.unwrap_or(words).0 & words.0)),
                    Part::Replaced(offset) => replaced.push(offset),
                    Part::Lost => own.is_lost = true,
                    Part::Handed => own.is_handed = true,
                },
                _ => {}
            }
        }
        own.fields.iter_mut().for_each(|(key, field)| field.is_replaced = replaced.contains(&key.0));
        own
    }

    pub fn is_link(&self, offset: i128) -> bool {
        self.list.is_some_and(|list| list.link == offset || list.back.is_some_and(|back| back.offset == offset))
    }
}

impl Precondition {
    pub fn list(&self, region: RegionId) -> Option<ListGuess> {
        self.lists().find(|entry| entry.0 == region).map(|entry| entry.1)
    }

    /// Whether the entry value is the name of the last node of a list.
    pub fn names_last(&self, terms: &Terms, atom: Atom) -> bool {
        let names =
            |need: &Need| matches!(need.demand, Demand::List { last: Some(last), .. } if last.base == terms.own(atom));
        self.latest_first().any(names)
    }

    pub fn lists(&self) -> impl Iterator<Item = (RegionId, ListGuess)> {
        self.latest_first().filter_map(|need| match need.demand {
            Demand::Node(region, Part::List(list)) => Some((region, list)),
            _ => None,
        })
    }
}

impl State {
    /// Learns something of each object of the region.
    pub fn learn_of(&mut self, context: &Context, region: RegionId, part: Part) {
        if !self.has_learned(Demand::Node(region, part)) {
            self.learn(context, Demand::Node(region, part), Access::Read, false);
        }
    }

    /// The region that the root lies in.
    pub fn region_of(&self, terms: &Terms, root: Base) -> Option<RegionId> {
        let storage = match self.heap.get(root) {
            Some(Thing::Object(object)) => object.storage,
            Some(Thing::Segment(segment)) => segment.shape.variants[0].node(terms).storage,
            Some(&Thing::Last(first)) => return self.region_of(terms, first),
            Some(&Thing::Unexplored { region, .. }) => return Some(region),
            Some(Thing::Astray) | None => match terms.origin(terms.sole(root)?)? {
                Origin::Inner(region) => return Some(region),
                _ => return None,
            },
        };
        if let Storage::Inner(region) = storage { Some(region) } else { None }
    }

    pub(super) fn demand_field(
        &mut self,
        context: &Context,
        (root, region): (Base, RegionId),
        offset: i128,
        size: i128,
        purpose: Purpose,
    ) {
        let (object, word) = (self.object(root), context.terms.pointer_bytes());
        let is_harmless = match &object.fixed[object.overlapping(offset, offset + size)] {
            [cell] => (cell.start(), size) == (offset, word) && self.owns_nothing(context, root, cell),
            _ => false,
        };
        self.learn_of(context, region, Part::Field { offset, size, is_written: purpose == Purpose::Write });
        match purpose {
            Purpose::Write if size >= word && !is_harmless => self.learn_of(context, region, Part::Replaced(offset)),
            Purpose::Copy if size >= word => self.learn_of(context, region, Part::Handed),
            _ => {}
        }
    }

    /// Whether what the caller had in the cell is gone or accounted for.
    fn owns_nothing(&self, context: &Context, root: Base, cell: &Cell) -> bool {
        let (terms, known) = (context.terms, self.known(context));
        let Content::Value(value) = cell.content else { return false };
        value.bits == terms.pointer_bits
            && !terms.traits(value.base).has(Traits::ABSTRACT)
            && (cell.written
                || value.base == root
                || known.holds(known.is_zero(value))
                || self.heap.object(value.base).is_some_and(|object| !object.is_live()))
    }

    /// Notes that the object is about to be freed, if it is a region's.
    pub(super) fn note_freed(&mut self, context: &Context, root: Base) {
        let Some(object @ &Object { storage: Storage::Inner(region), .. }) = self.heap.object(root) else { return };
        let empty = object.fixed.iter().filter(|cell| self.owns_nothing(context, root, cell));
        let words = empty.fold(0, |words, cell| words | Words::bit(context.terms, cell.start()));
        self.learn_of(context, region, Part::Freed(Words(words)));
    }
}
