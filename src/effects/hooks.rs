//! Allocators behind hooks: a global or a field that starts as `malloc`, `free` or a thin wrapper of one, or that is null
//! with such a fallback. Outside code may replace it, and is then taken to behave as the default does.
//!
//! Other pointers to functions are left alone, since their targets differ in what they do.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::targets::{Holder, Origins};
use crate::ir::{
    BlockId, Call, Callee, Class, Expression, Function, Instruction, Operand, Program, RecordId, Symbol, SymbolId,
    Type, VariableId,
};
use crate::limits;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Service {
    Allocates,
    Frees,
}

/// A statement of a function: its block, and its index there.
type Position = (SymbolId, usize, usize);

/// Gives each call through a hook its default. `configured` has the names that a user has declared to be allocators:
/// a call through a global or a field of such a name always goes to the model. Returns those that it has met.
pub fn mark(program: &mut Program, configured: &[&str]) -> BTreeSet<String> {
    let origins = Origins::new(program);
    let fallbacks = fallbacks(program, &origins);
    let (defaults, allocators) = defaults(program, &origins, &fallbacks);
    let is_model = |(&id, symbol): (&SymbolId, &Symbol)| {
        (symbol.is_override && symbol.function().is_some() && configured.contains(&symbol.name.as_str()))
            .then(|| (symbol.name.clone(), id))
    };
    let models: BTreeMap<String, SymbolId> = program.symbols.iter().filter_map(is_model).collect();
    let (mut marks, mut met) = (Vec::<(Position, Call)>::new(), BTreeSet::new());
    for (&id, symbol) in program.symbols.iter().filter(|(_, symbol)| !symbol.is_model) {
        let Some(function) = symbol.function() else { continue };
        for ((block, index), call) in calls(function) {
            let Callee::Indirect(Operand::Variable(pointer)) = call.callee else { continue };
            let Some(&holder) = origins.loaded.get(&(id, pointer)) else { continue };
            let direct = |callee| Call { callee: Callee::Direct(callee), ..call.clone() };
            let marked = match name_of(program, holder).and_then(|name| models.get_key_value(name)) {
                Some((name, &model)) => {
                    met.insert(name.clone());
                    direct(model)
                }
                None => {
                    let is_partnered =
                        |_: &&Call| call.target.is_some() || record(holder).is_none_or(|it| allocators.contains(&it));
                    let fallback = || fallbacks.get(&(id, block, index)).map(|it| &it.1).filter(is_partnered).cloned();
                    let Some(default) = defaults.get(&holder).map(|&it| direct(it)).or_else(fallback) else { continue };
                    let others =
                        origins.held.get(&holder).into_iter().flatten().filter(|&&it| Some(it) != default.expected());
                    let others: Vec<Call> = others.map(|&other| direct(other)).collect();
                    Call { targets: [vec![default], others].concat(), ..call.clone() }
                }
            };
            marks.push(((id, block, index), marked));
        }
    }
    for ((id, block, index), call) in marks {
        let function = program.symbols.get_mut(&id).and_then(Symbol::function_mut).expect("the call lies in it");
        function.blocks[block].statements[index].instruction = Instruction::Call(Box::new(call));
    }
    met
}

fn calls(function: &Function) -> impl Iterator<Item = ((usize, usize), &Call)> {
    function.blocks.iter().enumerate().flat_map(|(block, code)| {
        code.statements.iter().enumerate().filter_map(move |(index, statement)| match &statement.instruction {
            Instruction::Call(call) => Some(((block, index), &**call)),
            _ => None,
        })
    })
}

fn name_of(program: &Program, holder: Holder) -> Option<&str> {
    match holder {
        Holder::Global(id) => Some(&program.symbol(id).name),
        Holder::Field(record, offset) => {
            program.records.get(&record)?.fields.iter().find(|field| field.offset == offset).map(|it| it.name.as_str())
        }
        _ => None,
    }
}

fn record(holder: Holder) -> Option<RecordId> {
    if let Holder::Field(record, _) = holder { Some(record) } else { None }
}

/// The calls through a pointer that is tested first, and that have a fallback.
fn fallbacks(program: &Program, origins: &Origins) -> BTreeMap<Position, (Holder, Call)> {
    let mut found = BTreeMap::new();
    for (&id, function) in program.symbols.iter().filter_map(|(id, symbol)| Some((id, symbol.function()?))) {
        for ((block, index), call) in calls(function) {
            if let Callee::Indirect(Operand::Variable(pointer)) = call.callee
                && let Some(&holder) = origins.loaded.get(&(id, pointer))
                && let Some(fallback) = fallback(program, function, block, call)
                && is_tested(function, |own| origins.loaded.get(&(id, own)) == Some(&holder))
            {
                found.insert((id, block, index), (holder, fallback));
            }
        }
    }
    found
}

/// With the records that have a hook that allocates.
fn defaults(
    program: &Program,
    origins: &Origins,
    fallbacks: &BTreeMap<Position, (Holder, Call)>,
) -> (FxHashMap<Holder, SymbolId>, BTreeSet<RecordId>) {
    let serving = |wanted| {
        let is_wanted = move |&(_, target): &(Holder, SymbolId)| service(program, target, 0) == Some(wanted);
        let mut found: Vec<_> = origins.stored.iter().copied().filter(is_wanted).collect();
        // A table of functions may have an allocator among them. A test's replacement that only fails is no such sign.
        let is_other = |it: &(Holder, SymbolId)| {
            !is_wanted(it) && program.symbol(it.1).function().is_none_or(|own| calls(own).next().is_some())
        };
        found.retain(|own| {
            let all = origins.stored.iter().filter(|it| it.0 == own.0);
            2 * all.clone().filter(|it| is_other(it)).count() <= all.count()
        });
        found.into_iter()
    };
    // One that is only ever passed in is a default if the program knows no other.
    let sole =
        origins.held.iter().filter(|it| it.1.len() == 1).filter_map(|(&holder, own)| Some((holder, *own.first()?)));
    let passed = sole.filter(|it| service(program, it.1, 0) == Some(Service::Allocates));
    let allocating: Vec<_> = serving(Service::Allocates).chain(passed).collect();
    let fallen = fallbacks.values().filter(|it| it.1.target.is_some()).map(|it| it.0);
    let allocators: BTreeSet<_> = allocating.iter().map(|it| it.0).chain(fallen).filter_map(record).collect();
    // A field that frees and has no partner is some object's destructor.
    let freeing = serving(Service::Frees).filter(|it| record(it.0).is_none_or(|own| allocators.contains(&own)));
    let measuring = origins.stored.iter().copied().filter(|&(holder, target)| {
        record(holder).is_some_and(|own| allocators.contains(&own)) && is_measure(program.symbol(target))
    });
    let mut defaults = FxHashMap::default();
    allocating.iter().copied().chain(freeing).chain(measuring).for_each(|it| _ = defaults.entry(it.0).or_insert(it.1));
    (defaults, allocators)
}

/// Whether it could be the part of an allocator that gives a block's size, or rounds one.
fn is_measure(symbol: &Symbol) -> bool {
    symbol.function().is_some_and(|function| {
        matches!(function.result_type, Type::Integer { .. })
            && function.parameters.len() == 1
            && function.blocks.len() <= limits::WRAPPER_BLOCKS
            && calls(function).next().is_none()
            && function.blocks.iter().any(|block| !block.statements.is_empty())
    })
}

fn service(program: &Program, id: SymbolId, depth: u32) -> Option<Service> {
    let symbol = program.symbol(id);
    match symbol.name.as_str() {
        _ if symbol.is_namesake => return None,
        "malloc" | "calloc" | "realloc" | "strdup" | "strndup" => return Some(Service::Allocates),
        "__besom_allocate" | "__besom_allocate_surely" | "__besom_reallocate" => return Some(Service::Allocates),
        "free" | "__besom_release" => return Some(Service::Frees),
        _ => {}
    }
    let is_thin = |function: &&Function| symbol.is_model || function.blocks.len() <= limits::WRAPPER_BLOCKS;
    let function = symbol.function().filter(is_thin).filter(|_| depth < limits::WRAPPER_DEPTH)?;
    let serving = |wanted| {
        calls(function).map(|call| call.1).filter(move |call| {
            matches!(call.callee, Callee::Direct(callee) if service(program, callee, depth + 1) == Some(wanted))
        })
    };
    let is_raw = |declared: &Type| matches!(declared, Type::Pointer(to) if **to == Type::Other);
    let is_copy = |call: &Call| call.expected().is_some_and(|callee| program.symbol(callee).name.ends_with("dup"));
    let statements = function.blocks.iter().flat_map(|block| &block.statements);
    // It may write a header.
    let is_plain =
        symbol.is_model || statements.filter(|it| matches!(it.instruction, Instruction::Store { .. })).count() <= 2;
    // A constructor knows its size.
    let is_sized = |call: &Call| call.arguments.iter().any(|argument| matches!(argument.value, Operand::Variable(_)));
    let takes_block = function.parameters.iter().any(|own| is_raw(&function.variables[own.0 as usize].declared));
    let gives_nothing = symbol.prototype.as_ref().is_some_and(|prototype| prototype.result == Class::Void);
    let gives_block =
        |call: &Call| is_sized(call) && (is_raw(&function.result_type) || (is_copy(call) && !gives_nothing));
    if is_plain && !function.parameters.is_empty() && serving(Service::Allocates).any(gives_block) {
        Some(Service::Allocates)
    } else {
        (gives_nothing && takes_block && serving(Service::Frees).count() == 1).then_some(Service::Frees)
    }
}

/// The call of an allocator that a small function makes in place of `call`, with some of the same arguments.
fn fallback(program: &Program, function: &Function, block: usize, call: &Call) -> Option<Call> {
    if function.blocks.len() > limits::WRAPPER_BLOCKS {
        return None;
    }
    let stands_in = |&((other, _), own): &((usize, usize), &Call)| {
        let is_given = |value| call.arguments.iter().any(|argument| argument.value == value);
        let Callee::Direct(callee) = own.callee else { return false };
        let is_bodiless = program.symbol(callee).function().is_none() || program.symbol(callee).is_model;
        let wanted = if call.target.is_some() { Service::Allocates } else { Service::Frees };
        is_bodiless
            && service(program, callee, 0) == Some(wanted)
            && own.arguments.iter().all(|argument| is_given(argument.value))
            && !leads_to(function, block, other)
            && !leads_to(function, other, block)
    };
    calls(function).find(stands_in).map(|(_, own)| Call { target: call.target, ..own.clone() })
}

fn leads_to(function: &Function, from: usize, to: usize) -> bool {
    let (mut pending, mut seen) = (vec![BlockId(from as u32)], BTreeSet::from([BlockId(from as u32)]));
    while let Some(block) = pending.pop() {
        let next = function.blocks[block.0 as usize].terminator.successors();
        pending.extend(next.into_iter().filter(|&next| seen.insert(next)));
    }
    seen.contains(&BlockId(to as u32))
}

fn is_tested(function: &Function, is_hook: impl Fn(VariableId) -> bool) -> bool {
    let is_hook = |operand| matches!(operand, Operand::Variable(variable) if is_hook(variable));
    function.blocks.iter().any(|block| {
        block.terminator.operand().is_some_and(&is_hook)
            || block.statements.iter().any(|statement| match statement.instruction {
                Instruction::Assign { value: Expression::Compare(_, left, right), .. } => {
                    is_hook(left) || is_hook(right)
                }
                _ => false,
            })
    })
}
