//! Frames: into a callee that runs in place, and back out of it.

use std::rc::Rc;

use super::frame::{Caller, Frame};
use super::invocation::{Invocation, Site};
use super::machine::Machine;
use super::statements::reserve;
use crate::biabduction::{Context, Outcome};
use crate::effects::{Depth, Root, Zone};
use crate::ir::{Argument, ArgumentKind, Function, Operand, Variable};
use crate::logic::{Base, Content, Form, Object, Origin, Status, Storage, Term, Traits};
use crate::path::{Path, leaks};
use crate::results::Event;

pub fn deliver(
    context: &Context,
    frame: &Frame,
    target: Option<crate::ir::VariableId>,
    result: Option<Term>,
    path: &mut Path,
) {
    let terms = context.terms;
    let record = context.cursor.borrow().record;
    if let Some((result, (record, _))) = result.zip(record)
        && result.constant == 0
        && path
            .state
            .heap
            .object(result.base)
            .is_some_and(|object| object.storage == Storage::Heap && object.record.is_none())
    {
        let object = path.state.object_mut(result.base);
        (object.record, object.named_at) = (Some(record), Some(context.place()));
    }
    let circumstances = &mut path.history.circumstances;
    circumstances.has_failed_call |= circumstances.is_failing && result.is_some_and(|it| it.value().is_some());
    if frame.depth == 0 && target.is_some() && result == Some(Term::of(0, terms.pointer_bits)) {
        path.history.record_null(path.state.tick(), context.trail(Event::GaveNull));
    }
    match (target, result) {
        (Some(target), _) => {
            let value = result.unwrap_or_else(|| terms.fresh(Origin::Abstract, frame.bits(target)));
            frame.assign(terms, &mut path.state, target, value);
            path.state.dropped |= value.bits != frame.bits(target);
        }
        (None, Some(result)) => path.state.let_go(terms, result),
        (None, None) => {}
    }
}

/// The callee's frame, and the paths at its start. They come back through `come_back`.
pub fn enter<'a>(machine: &mut Machine<'a>, invocation: Invocation<'_, 'a>, path: Path) -> (Rc<Frame<'a>>, Vec<Path>) {
    let (context, site, callee) = (machine.context, invocation.site, invocation.callee);
    let code = machine.environment.code(callee).expect("the callee has a body");
    let caller = Caller {
        frame: site.frame.clone(),
        block: site.block,
        point: site.point,
        target: invocation.call.target,
        site: site.statement.site,
        private: Rc::default(),
    };
    let is_model = machine.environment.entry(callee).symbol.is_model;
    let private = if is_model { Rc::default() } else { private_blocks(machine, invocation, &path) };
    let frame = Frame::called(Caller { private, ..caller }, callee, code, is_model);
    site.frame.point_at(context, site.statement.site);
    let operation = |path: &mut Path| bind_parameters(context, &frame, &invocation.arguments(context, path), path);
    let mut paths = Vec::new();
    for (mut path, ()) in machine.splitter.perform(path, &operation) {
        if let Some(block) = frame.function.variadic.and_then(|variadic| path.state.get(frame.slot(variadic))) {
            lay_out(invocation, block, &mut path);
        }
        if !site.frame.is_model() {
            let pointer =
                |(argument, value): (&Argument, Term)| (argument.kind != ArgumentKind::Scalar).then_some(value.base);
            let given =
                || invocation.call.arguments.iter().zip(invocation.arguments(context, &path)).map(pointer).collect();
            path.state.given = is_model.then(given);
        }
        release_arguments(context, site, &mut path, |variable| variable.name.is_none());
        path.history.reads_unknown.take_if(|_| !site.frame.is_model());
        paths.push(path);
    }
    (frame, paths)
}

fn private_blocks(machine: &Machine, invocation: Invocation, path: &Path) -> Rc<[Base]> {
    let (context, terms, heap) = (machine.context, machine.context.terms, &path.state.heap);
    let (effects, arguments) = (machine.environment.effects(invocation.callee), invocation.arguments(context, path));
    let taken: Vec<Zone> = effects
        .freed()
        .chain(effects.keeps.iter().copied())
        .chain(effects.results.zones.iter().map(|it| it.0))
        .collect();
    let is_fixed = machine.environment.code(invocation.callee).is_some_and(|code| code.0.variadic.is_none());
    let given = (0..).zip(arguments).flat_map(|(index, argument)| {
        let is_taken = taken.contains(&Zone { root: Root::Parameter(index), depth: Depth::Own });
        match heap.object(argument.base).filter(|_| is_fixed && !is_taken) {
            Some(block) => block.values().map(|value| value.base).filter(|&base| base != argument.base).collect(),
            None => vec![argument.base],
        }
    });
    let seen =
        path.state.reach(terms, given.chain(heap.iter().map(|(root, _)| root).filter(|&root| terms.is_rigid(root))));
    heap.objects().filter(|(root, object)| object.can_leak() && !seen.contains(root)).map(|(root, _)| root).collect()
}

/// Drops those of the chosen variables that the caller does not read after the call.
pub fn release_arguments(context: &Context, site: Site, path: &mut Path, is_chosen: fn(&Variable) -> bool) {
    for &variable in site.frame.plan.dying(site.block, site.point.statement as usize) {
        let index = variable.0 as usize;
        if !site.frame.plan.reserved.contains(index) && is_chosen(&site.frame.function.variables[index]) {
            leaks::unset_unless_last(context.terms, &mut path.state, site.frame.slot(variable));
        }
    }
}

/// Puts variadic arguments into a stack block, each in a slot of 8 bytes.
pub fn pack(context: &Context, frame: &Frame, arguments: &[Term], path: &mut Path) -> Outcome<Term> {
    let block = reserve(context, frame, Form::of(arguments.len() as i128 * 8), 8, &mut path.state)?;
    path.state.object_mut(block.base).background = Content::PACKED;
    for (index, &value) in arguments.iter().enumerate() {
        path.state.store(context, block.plus(index as i128 * 8), value)?;
    }
    Ok(block)
}

/// Gives two slots to each packed argument that is wider than a term. Those and the floats are left without a value,
/// which is how a format knows them.
pub fn lay_out(invocation: Invocation, block: Term, path: &mut Path) {
    let Some(packed) = path.state.heap.object_mut(block.base) else { return };
    let (arguments, mut offset) = (&invocation.call.arguments, 0);
    let extra = &arguments[arguments.len() - packed.fixed.len()..];
    for (cell, argument) in packed.fixed.iter_mut().zip(extra) {
        let size = match argument.value {
            Operand::Variable(id) => invocation.site.frame.function.variables[id.0 as usize].size.into(),
            Operand::Constant { size, .. } => size.into(),
            Operand::Address(_) => cell.size.constant,
        };
        cell.offset = Form::of(offset);
        if argument.is_float || size > 8 {
            (cell.size, cell.content) = (Form::of(size), Content::ABSTRACT);
        }
        offset += (size + 7) / 8 * 8;
    }
    packed.size = Some(Form::of(offset));
}

pub fn bind_parameters(context: &Context, frame: &Frame, arguments: &[Term], path: &mut Path) -> Outcome {
    let (terms, function): (_, &Function) = (context.terms, frame.function);
    if let Some(variadic) = function.variadic {
        let extra = arguments.get(function.parameters.len()..).unwrap_or_default();
        let block = pack(context, frame, extra, path)?;
        frame.assign(terms, &mut path.state, variadic, block);
    }
    for (index, &parameter) in function.parameters.iter().enumerate() {
        let missing = || terms.fresh(Origin::Abstract, frame.bits(parameter));
        frame.assign(terms, &mut path.state, parameter, arguments.get(index).copied().unwrap_or_else(missing));
    }
    Ok(())
}

pub fn come_back(context: &Context, frame: &Frame, caller: &Caller, mut result: Option<Term>, path: &mut Path) {
    let terms = context.terms;
    if path.history.circumstances.is_guarded() && !path.history.circumstances.is_failing && !frame.is_model() {
        // What the callee did may depend on its own tests of entry values.
        let call = caller.frame.place(caller.site);
        let died_here =
            |object: &Object| object.died.as_ref().is_some_and(|died| died.1.steps().any(|step| step.place == call));
        let is_held = |root: Base| {
            let holds =
                |object: &Object| object.values().any(|value| terms.variables(value.base) == terms.variables(root));
            path.state.heap.objects().any(|(holder, object)| holder != root && holds(object))
        };
        let is_exposed = |root| !caller.private.contains(&root) && !is_held(root);
        let affected: Vec<_> = path
            .state
            .heap
            .objects()
            .filter(|&(root, object)| (object.can_leak() && is_exposed(root)) || died_here(object))
            .map(|(root, _)| root)
            .collect();
        for root in affected {
            let object = path.state.object_mut(root);
            if object.is_live() { object.latent_leak = true } else { object.status = Status::LatentlyDead }
        }
        result = result.map(|result| path.latent_result(context, result));
    }
    path.state.given.take_if(|_| !caller.frame.is_model());
    caller.frame.point_at(context, caller.site);
    deliver(context, &caller.frame, caller.target, result, path);
    path.state.dropped |= result.is_some_and(|result| terms.traits(result.base).has(Traits::BLOCK));
}
