//! A call by the callee's contracts.

use super::calls;
use super::invocation::Invocation;
use super::library::formats;
use super::machine::Machine;
use crate::contract::{self, Applied, Tree, Unfit, Wanted};
use crate::effects::{Depth, Root, Zone};
use crate::logic::{Base, Object, Origin, Term};
use crate::path::Path;
use crate::results::{Event, Misfit};

/// What the callee's contracts make of the path. Nothing comes of it until it is accepted.
pub fn try_contracts<'a>(
    machine: &mut Machine<'a>,
    invocation: Invocation<'_, 'a>,
    tree: &Tree,
    mut path: Path,
    (width, wanted): (usize, Wanted),
    prepare: &dyn Fn(&mut Path),
) -> Result<Applied, Unfit> {
    let (context, frame) = (machine.context, invocation.site.frame);
    let mut arguments = invocation.arguments(context, &path);
    let own = frame.function.variadic.filter(|_| frame.depth == 0).map(|_| frame.function.parameters.len() as u32);
    let is_variadic = |base: &Base| {
        own.is_some() && context.terms.sole(*base).and_then(|it| context.terms.origin(it)) == own.map(Origin::Parameter)
    };
    let held = || path.state.heap.objects().flat_map(|(_, object)| object.values()).map(|value| value.base);
    let (variadic, mut packed) = (own.and_then(|_| held().find(is_variadic)), None);
    if machine.environment.code(invocation.callee).is_some_and(|code| code.0.variadic.is_some()) {
        let fixed = tree.parameters.len().checked_sub(1).filter(|&fixed| fixed <= arguments.len());
        let extra = arguments.split_off(fixed.ok_or(Misfit::Arguments)?);
        let block = calls::pack(context, frame, &extra, &mut path).map_err(|_| Misfit::Arguments)?;
        calls::lay_out(invocation, block, &mut path);
        arguments.push(*packed.insert(block));
    }
    prepare(&mut path);
    let call = contract::Call {
        callee: invocation.callee,
        arguments: &arguments,
        variadic,
        tester: frame.tester(),
        width,
        wanted,
        fits_format: formats::require_fit,
    };
    let (mut applied, steps) = contract::apply(context, tree, &call, path);
    machine.splitter.steps += steps;
    frame.point_at(context, invocation.site.statement.site);
    for (path, _) in applied.iter_mut().flat_map(|applied| &mut applied.returned) {
        packed.into_iter().for_each(|block| path.state.end_life(context, block.base, Event::ScopeEnded));
        if invocation.call.target.is_none()
            && path.history.circumstances.is_guarded()
            && !path.history.circumstances.is_failing
        {
            excuse_refused(machine, invocation, &arguments, path);
        }
    }
    applied
}

/// A caller that ignores the answer expects the callee to take its block. If not, that rests on the callee's tests.
fn excuse_refused(machine: &Machine, invocation: Invocation, arguments: &[Term], path: &mut Path) {
    for (index, argument) in (0..).zip(arguments) {
        let zone = Zone { root: Root::Parameter(index), depth: Depth::Own };
        let holds =
            |(root, other): (Base, &Object)| root != argument.base && other.values().any(|it| it.base == argument.base);
        if path.state.heap.object(argument.base).is_some_and(Object::can_leak)
            && !path.state.heap.objects().any(holds)
            && machine.environment.effects(invocation.callee).keeps.contains(&zone)
        {
            path.state.object_mut(argument.base).latent_leak = true;
        }
    }
}
