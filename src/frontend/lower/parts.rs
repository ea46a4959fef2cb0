//! Takes an initializer apart into the values that it gives to parts of the object (C17 §6.7.9).
//!
//! libclang shows a list as it is written, so designators, omitted braces and overriding are worked out here.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::frontend::syntax::{Designator, Kind, Tree};
use crate::frontend::types::{Length, Shape, Type, Types};

/// A scalar, a string for an array, or an aggregate that is given as a whole.
#[derive(Clone, Copy)]
pub struct Part<'u> {
    pub slot: Slot<'u>,
    pub value: Tree<'u>,
}

#[derive(Clone, Copy)]
pub struct Slot<'u> {
    pub ty: Type<'u>,
    pub bit_offset: u64,
    /// Of a bit-field.
    pub width: Option<u32>,
}

/// An aggregate that is being filled, and which of its members or elements is next.
#[derive(Clone, Copy)]
struct Level<'u> {
    slot: Slot<'u>,
    index: u64,
}

struct Splitter<'a, 'u> {
    types: &'a Types<'u>,
    /// By offset, and then by the order in which they were given.
    parts: BTreeMap<(u64, usize), Part<'u>>,
    given: usize,
    /// The member that each union holds.
    members: FxHashMap<(u64, Type<'u>), u64>,
}

/// Sorted by offset. A part that lies inside an earlier one overrides it there. The error is what was not understood.
pub fn split<'u>(types: &Types<'u>, ty: Type<'u>, initializer: Tree<'u>) -> Result<Vec<Part<'u>>, Tree<'u>> {
    let mut splitter = Splitter { types, parts: BTreeMap::new(), given: 0, members: FxHashMap::default() };
    splitter.give(Slot { ty, bit_offset: 0, width: None }, initializer)?;
    Ok(splitter.parts.into_values().collect())
}

pub fn without_braces(mut value: Tree<'_>) -> Tree<'_> {
    while let (Kind::List, [first, ..], true) = (value.kind, value.children, value.ty.is_void()) {
        value = first;
    }
    value
}

impl Slot<'_> {
    /// In bits. A flexible array has no end.
    fn end(self) -> u64 {
        let length = self.width.map(u64::from).or(self.ty.size.map(|size| size.saturating_mul(8)));
        length.map_or(u64::MAX, |length| self.bit_offset.saturating_add(length))
    }

    /// Whether `value` initializes all of it, rather than its first member.
    fn takes(self, value: Tree<'_>) -> bool {
        match (self.ty.shape, value.kind) {
            (_, Kind::List) if value.ty.is_void() => true,
            (Shape::Array(element, _), Kind::String) => element.is_exact() && element.pointee().is_none(),
            (Shape::Array(..), _) => value.ty.is_array() && matches!(value.kind, Kind::Literal),
            (Shape::Struct | Shape::Union, _) => value.ty.original == self.ty.original,
            (Shape::Packed(..), _) => value.ty.is_aggregate() || self.ty.is_complex(),
            _ => true,
        }
    }
}

impl<'u> Splitter<'_, 'u> {
    /// Gives `value` to the whole of `slot`.
    fn give(&mut self, slot: Slot<'u>, value: Tree<'u>) -> Result<(), Tree<'u>> {
        self.clear(slot);
        let has_parts = slot.ty.is_array() || slot.ty.is_aggregate();
        match (value.kind, value.children) {
            (Kind::Literal, &[list]) if has_parts => self.give(slot, list),
            (Kind::List, []) => Ok(()),
            (Kind::List, &[first, ..]) if value.ty.is_void() && !has_parts => self.give(slot, first),
            (Kind::List, &[only])
                if !slot.ty.is_record() && !matches!(only.kind, Kind::List) && has_parts && slot.takes(only) =>
            {
                self.give(slot, only)
            }
            (Kind::List, items) if has_parts => self.fill(slot, items),
            _ => {
                self.given += 1;
                self.parts.insert((slot.bit_offset, self.given), Part { slot, value });
                Ok(())
            }
        }
    }

    /// Takes back what was given to anything inside `slot`.
    fn clear(&mut self, slot: Slot<'u>) {
        if self.parts.last_key_value().is_some_and(|(&(last, _), _)| last >= slot.bit_offset) {
            let starting = self.parts.range((slot.bit_offset, 0)..(slot.end(), 0));
            let inside: Vec<_> = starting.filter(|(_, it)| it.slot.end() <= slot.end()).map(|(&key, _)| key).collect();
            for key in inside {
                self.parts.remove(&key);
            }
        }
    }

    fn fill(&mut self, slot: Slot<'u>, items: &[Tree<'u>]) -> Result<(), Tree<'u>> {
        let mut levels = vec![Level { slot, index: 0 }];
        for &item in items {
            // How far before the last one each element of a designated range lies, in bits.
            let mut copies = vec![0];
            let value = match (item.kind, item.children) {
                (Kind::Unsupported(_), _) if item.ty.is_void() => return Err(item),
                (Kind::Designated(designators), &[value]) => {
                    levels.truncate(1);
                    self.designate(&mut levels, designators, &mut copies).ok_or(item)?;
                    value
                }
                _ => item,
            };
            // Excess initializers are ignored.
            let Some(target) = self.next_slot(&mut levels, value) else { continue };
            for distance in copies {
                self.give(Slot { bit_offset: target.bit_offset - distance, ..target }, value)?;
            }
            advance(&mut levels);
        }
        Ok(())
    }

    fn designate(&mut self, levels: &mut Vec<Level<'u>>, path: &[Designator<'u>], copies: &mut Vec<u64>) -> Option<()> {
        for (position, &designator) in path.iter().enumerate() {
            if position > 0 {
                let slot = self.enter(*levels.last()?)?;
                levels.push(Level { slot, index: 0 });
            }
            let level = levels.last_mut()?;
            level.index = match designator {
                Designator::Field(field) => {
                    self.types.fields(level.slot.ty).iter().position(|it| it.declaration == Some(field))? as u64
                }
                Designator::Elements { first, last } => {
                    let stride = 8 * level.slot.ty.element()?.size?;
                    let distances = (0..=last.checked_sub(first)?).rev().map(|steps| steps * stride);
                    *copies = copies.iter().flat_map(|outer| distances.clone().map(move |it| outer + it)).collect();
                    last
                }
            };
        }
        Some(())
    }

    /// Leaves the aggregates that are full, and enters those whose braces are omitted.
    fn next_slot(&mut self, levels: &mut Vec<Level<'u>>, value: Tree<'u>) -> Option<Slot<'u>> {
        loop {
            match self.enter(*levels.last()?) {
                Some(slot) if slot.takes(value) => return Some(slot),
                Some(slot) => levels.push(Level { slot, index: 0 }),
                None if levels.len() == 1 => return None,
                None => {
                    levels.pop();
                    advance(levels);
                }
            }
        }
    }

    /// The member or element that is next, if there is one. A union forgets any other that it held.
    fn enter(&mut self, Level { slot, index }: Level<'u>) -> Option<Slot<'u>> {
        let (ty, offset, width) = match slot.ty.shape {
            Shape::Array(_, Length::Fixed(length)) | Shape::Packed(_, length) if index >= length => return None,
            Shape::Array(element, _) | Shape::Packed(element, _) => (element, 8 * index * element.size?, None),
            _ => {
                let field = self.types.fields(slot.ty).get(usize::try_from(index).ok()?)?;
                (field.ty, field.bit_offset, field.width)
            }
        };
        if slot.ty.shape == Shape::Union
            && self.members.insert((slot.bit_offset, slot.ty), index).is_some_and(|held| held != index)
        {
            self.clear(slot);
        }
        Some(Slot { ty, bit_offset: slot.bit_offset + offset, width })
    }
}

fn advance(levels: &mut [Level<'_>]) {
    if let Some(level) = levels.last_mut() {
        level.index = if level.slot.ty.shape == Shape::Union { u64::MAX } else { level.index + 1 };
    }
}
