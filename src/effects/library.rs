//! The effects of functions without a body: the primitives, and code that is not seen.

use super::exposure::Reach;
use super::summary::{Depth, Effects, Root, Zone, add_zone};
use crate::ir::{Argument, ArgumentKind, Symbol, SymbolId};

fn parameter(index: usize, depth: Depth) -> Zone {
    Zone { root: Root::Parameter(index as u32), depth }
}

pub fn of_declared(callee: &Symbol, arguments: &[Argument], errno: Option<SymbolId>) -> Effects {
    let mut effects = primitive(callee).unwrap_or_else(|| unseen(Some(callee), arguments));
    effects.may_stop |= callee.attributes.no_return && !callee.name.starts_with("__assert");
    effects.frees.extend(callee.attributes.releases.iter().map(|&index| parameter(index as usize, Depth::Own)));
    // An allocation that fails sets it.
    if let Some(errno) = errno.filter(|_| effects.results.new && effects.results.null) {
        effects.add_write(Zone { root: Root::Global(errno), depth: Depth::Own }, None);
    }
    effects
}

/// `callee` is `None` for a call through a pointer, and for assembly.
pub fn unseen(callee: Option<&Symbol>, arguments: &[Argument]) -> Effects {
    let mut effects = Effects::default();
    effects.results.other = true;
    if callee.is_some_and(|callee| callee.attributes.writes_nothing) {
        return effects;
    }
    let is_library = callee.is_some_and(|callee| callee.attributes.is_c_library);
    effects.unseen = Some(if is_library { Reach::Library } else { Reach::ExposedGlobals });
    for (index, argument) in arguments.iter().enumerate() {
        hand_over(&mut effects, index, argument.kind != ArgumentKind::PointerToConstant);
    }
    effects
}

fn hand_over(effects: &mut Effects, index: usize, is_writable: bool) {
    add_zone(&mut effects.keeps, parameter(index, Depth::Own));
    effects.add_write(parameter(index, Depth::Beyond), None);
    if is_writable {
        effects.add_write(parameter(index, Depth::Own), None);
    }
}

fn primitive(symbol: &Symbol) -> Option<Effects> {
    let (mut effects, first) = (Effects::default(), parameter(0, Depth::Own));
    let name = symbol.name.strip_prefix("__besom_").unwrap_or(&symbol.name);
    let is_ours = name != symbol.name;
    match name {
        _ if symbol.is_namesake => return None,
        "malloc" | "calloc" => (effects.results.new, effects.results.null) = (true, true),
        "allocate" | "allocate_surely" if is_ours => {
            (effects.results.new, effects.results.null) = (true, name == "allocate")
        }
        "realloc" | "reallocate" if is_ours == (name == "reallocate") => {
            (effects.results.new, effects.results.null) = (true, true);
            effects.frees.insert(first);
            effects.keeps.insert(parameter(0, Depth::Beyond));
        }
        "free" => _ = effects.frees.insert(first),
        "memcpy" | "memmove" | "memset" => {
            effects.add_write(first, None);
            effects.keeps.extend((name != "memset").then_some(parameter(1, Depth::Beyond)));
            effects.results.zones.insert((first, Some(0)));
        }
        "exit" | "_exit" | "_Exit" | "quick_exit" | "abort" | "__VERIFIER_assume" => effects.may_stop = true,
        "strlen" | "rand" | "__assert_fail" | "__assert_func" | "__assert_rtn" | "__assert" => {}
        _ if name.starts_with("__VERIFIER_nondet_") => {}
        _ if !is_ours => return None,
        "release" | "unmap" => _ = effects.frees.insert(first),
        "write" | "forget" | "deliver" | "deliver_string" | "write_string" | "fill_wide" | "shuffle"
        | "reorder_arguments" => _ = effects.add_write(first, None),
        "print" => _ = effects.add_write(parameter(3, Depth::Own), None),
        "scan" | "scan_some" => _ = effects.add_write(parameter(1, Depth::Beyond), None),
        "keep" | "borrow" => _ = effects.keeps.insert(first),
        "clobber" | "call_at_exit" | "call_any_time" => hand_over(&mut effects, 0, true),
        "unsupported" => effects.may_stop = true,
        _ => effects.results.other = true,
    }
    Some(effects)
}
