//! Initializers of objects on the stack.

use rustc_hash::FxHashMap;

use super::builder;
use super::parts::{self, Part};
use super::place::{self, Place};
use super::site::Role;
use super::{Lowering, constant, expression};
use crate::frontend::syntax::{Kind, Node, Tree};
use crate::ir::{Instruction, Operand};

/// An initializer with more parts than this, all constant, is copied from a global.
const MOST_STORES: usize = 16;

pub fn initialize<'u>(cx: &mut Lowering<'u>, place: Place<'u>, value: Tree<'u>) {
    if !cx.code.is_live() {
        return;
    }
    if !place.ty.is_array() && !matches!(value.kind, Kind::List) {
        cx.code.origins.note_assignment(place.node, value);
        return expression::compute_into(cx, place, value);
    }
    let parts = match parts::split(&cx.context.types, place.ty, value) {
        Ok(parts) => parts,
        Err(node) => {
            cx.code.refuse(node, "this form of initializer");
            return;
        }
    };
    if place.ty.is_scalar() && parts.is_empty() {
        place::write(cx, place, builder::constant(0, builder::size(place.ty)));
        return;
    }
    if parts.len() > MOST_STORES
        && let Some(original) = constant::template(cx, value, place.ty, &parts)
    {
        return place::copy(cx, place, Operand::Address(original), value);
    }
    if !covers(place, &parts) {
        let (size, to) = (place::size_of(cx, place.node, place.ty), place::address(cx, place));
        let site = cx.code.site(place.node, Role::Access);
        cx.code.emit(Instruction::Fill { to, byte: builder::constant(0, 1), size }, site);
    }
    // The value for a range is computed once.
    let mut computed = FxHashMap::<*const Node<'u>, Operand>::default();
    for Part { slot, value } in parts {
        let part = Place { location: place.location.part(slot.bit_offset, slot.width), ty: slot.ty, ..place };
        if slot.ty.is_array() {
            copy_string(cx, part, value);
        } else if slot.ty.is_aggregate() {
            match computed.get(&std::ptr::from_ref(value)) {
                Some(&first) => place::copy(cx, part, first, value),
                None => {
                    expression::compute_into(cx, part, value);
                    computed.insert(value, place::address(cx, part));
                }
            }
        } else {
            let scalar = *computed.entry(value).or_insert_with(|| expression::value_as(cx, value, slot.ty));
            place::write(cx, part, scalar);
        }
    }
}

/// Whether the parts surely write every byte.
fn covers(place: Place<'_>, parts: &[Part<'_>]) -> bool {
    let end = parts.iter().try_fold(0, |end, Part { slot, .. }| {
        let is_whole = slot.width.is_none() && !slot.ty.is_array() && slot.bit_offset == 8 * end;
        slot.ty.size.filter(|_| is_whole).map(|size| end + size)
    });
    end.is_some() && end == place.ty.size
}

fn copy_string<'u>(cx: &mut Lowering<'u>, array: Place<'u>, string: Tree<'u>) {
    let Kind::String = string.kind else {
        cx.code.refuse(string, "this initializer for an array");
        return;
    };
    let bytes = constant::string_bytes(string, array.ty);
    // The array has been filled with zeros.
    if bytes.iter().any(|&byte| byte != 0) {
        let (to, from) = (place::address(cx, array), Operand::Address(constant::string(cx, string)));
        let site = cx.code.site(array.node, Role::Access);
        cx.code.emit(Instruction::Copy { to, from, size: cx.code.word(bytes.len() as u64) }, site);
    }
}
