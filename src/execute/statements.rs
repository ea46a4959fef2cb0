//! The contracts of the basic statements ("Low-Level Bi-Abduction", §6.2), as steps of a path.

use super::frame::Frame;
use super::invocation::Site;
use super::library::text;
use super::machine::Machine;
use crate::biabduction::{Context, Outcome, Purpose, State, Violation};
use crate::effects::Reach;
use crate::ir::{Conversion, Expression, Instruction, Operand, VariableId};
use crate::limits;
use crate::logic::{Content, Form, Origin, Sign, Storage, Term};
use crate::path::{Path, unseen};
use crate::results::{Access, Assumption, Event, FaultKind};
use crate::solver::Answer;

pub fn execute<'a>(machine: &mut Machine<'a>, site: Site<'_, 'a>, mut path: Path, next: &mut Vec<Path>) {
    let (context, frame, terms) = (machine.context, site.frame, machine.context.terms);
    let value = |path: &Path, operand| frame.value(context, &path.state, operand);
    let length = |path: &Path, operand| path.state.known(context).reading(value(path, operand), Sign::Unsigned);
    let is_wide = |operand| frame.size(terms, operand) > 8;
    let strict = machine.environment.options.strict_pointers;
    let mut define = |machine: &mut Machine<'a>, path, target, operation: &dyn Fn(&mut Path) -> Outcome<Term>| {
        for (mut path, result) in machine.splitter.attempt(path, &operation) {
            let result = result.unwrap_or_else(|| terms.fresh(Origin::Abstract, frame.bits(target)));
            frame.assign(terms, &mut path.state, target, result);
            next.push(path);
        }
    };
    let (operation, lost): (&dyn Fn(&mut Path) -> Outcome, _) = match site.statement.instruction {
        Instruction::Assign { target, value: ref expression } => {
            let is_wide = expression.operands().chain([Operand::Variable(target)]).any(is_wide);
            if let Expression::Compare(_, left, right) = *expression
                && frame.depth == 0
                && !frame.function.sites[site.statement.site.0 as usize].is_macro
            {
                let difference = terms.subtract(value(&path, left).form(), value(&path, right).form());
                path.history.circumstances.note_own_test(terms, difference.base);
                path.history.renew_reliances(terms, difference.base);
            }
            return define(machine, path, target, &|path| match is_wide {
                true => Ok(not_kept(context, frame, &mut path.state, expression, target)),
                false => evaluate(context, frame, &mut path.state, expression, target, strict),
            });
        }
        Instruction::Load { target, address } => {
            return define(machine, path, target, &|path| {
                let (address, bytes) = (value(path, address), frame.size(terms, Operand::Variable(target)).into());
                if bytes > 8 {
                    return load_wide(context, &mut path.state, address, bytes);
                }
                let loaded = path.state.load(context, address, bytes)?;
                path.history.circumstances.note_load(context, &path.state, loaded);
                text::note_byte(context, path, address, loaded);
                Ok(loaded)
            });
        }
        Instruction::Reserve { target, size, alignment } => {
            return define(machine, path, target, &|path| {
                reserve(context, frame, length(path, size), alignment.into(), &mut path.state)
            });
        }
        Instruction::Release { address } => {
            let root = path.state.get(frame.slot(address)).map(|address| address.base);
            root.into_iter().for_each(|root| path.state.end_life(context, root, Event::ScopeEnded));
            path.state.unset(terms, frame.slot(address));
            return next.push(path);
        }
        Instruction::Forget { variable } => {
            path.state.unset(terms, frame.slot(variable));
            return next.push(path);
        }
        Instruction::Call(_) => unreachable!("the walk makes calls"),
        Instruction::Assembly(ref assembly) => {
            let assumption = Assumption::Assembly(context.place());
            machine.assumptions.insert(assumption);
            let operation = |path: &mut Path| {
                let inputs: Vec<_> =
                    assembly.inputs.iter().map(|input| (value(path, input.value), input.kind)).collect();
                unseen::hand_over(context, path, &inputs, Origin::Assumed(assumption), Reach::Arguments);
                Ok(())
            };
            for (mut path, ()) in machine.splitter.perform(path, &operation) {
                for &output in &assembly.outputs {
                    frame.assign(
                        terms,
                        &mut path.state,
                        output,
                        terms.fresh(Origin::Assumed(assumption), frame.bits(output)),
                    );
                }
                next.push(path);
            }
            return;
        }
        Instruction::Store { address, value: stored } if is_wide(stored) => {
            let size = Form::of(frame.size(terms, stored).into());
            (&move |path| path.state.fill(context, value(path, address), size, Content::ABSTRACT), None)
        }
        Instruction::Store { address, value: stored } => {
            (&move |path| path.state.store(context, value(path, address), value(path, stored)), Some(stored))
        }
        Instruction::Copy { to, from, size } => (
            &move |path| path.state.copy(context, value(path, to), value(path, from), length(path, size), true),
            Some(from),
        ),
        Instruction::Fill { to, byte, size } => (
            &move |path| {
                path.state.fill(context, value(path, to), length(path, size), Content::Fill(value(path, byte)))
            },
            None,
        ),
    };
    for (mut path, done) in machine.splitter.attempt(path, &operation) {
        if done.is_none() {
            let lost = lost.map(|operand| value(&path, operand).base);
            path.state.escape(terms, lost);
        }
        next.push(path);
    }
}

pub fn reserve(context: &Context, frame: &Frame, size: Form, alignment: u64, state: &mut State) -> Outcome<Term> {
    if size.value().is_none_or(|size| size > context.terms.largest_size()) {
        let fits = context.terms.at_most(size, Form::of(context.terms.largest_size()));
        state.require(context, fits, || Violation::new(FaultKind::OutOfBounds, Access::Allocate, None))?;
    }
    let unwritten = Content::Unnamed(Origin::Unwritten(Some(context.place())));
    let address = state.allocate(context, Storage::Stack, size, alignment, unwritten)?;
    state.object_mut(address.base).frame = frame.depth;
    Ok(address)
}

fn load_wide(context: &Context, state: &mut State, address: Term, bytes: i128) -> Outcome<Term> {
    if let Some(at) = state.inspect(context, address, Form::of(bytes), Purpose::Copy)? {
        state.lose_track_within(context, at, Form::of(bytes));
    }
    Ok(context.terms.fresh(Origin::Abstract, 64))
}

fn not_kept(context: &Context, frame: &Frame, state: &mut State, expression: &Expression, target: VariableId) -> Term {
    let terms = context.terms;
    let operands: Vec<Term> = expression.operands().map(|operand| frame.value(context, state, operand)).collect();
    state.lose_track(terms, operands);
    let result = terms.fresh(Origin::Abstract, frame.bits(target));
    if matches!(expression, Expression::Compare(..)) { terms.mask(result, 1) } else { result }
}

fn evaluate(
    context: &Context,
    frame: &Frame,
    state: &mut State,
    expression: &Expression,
    target: VariableId,
    strict: bool,
) -> Outcome<Term> {
    let (terms, bits, known) = (context.terms, frame.bits(target), state.known(context));
    let value = |operand| frame.value(context, state, operand);
    let result = match *expression {
        Expression::Use(operand) => return Ok(value(operand)),
        Expression::Opaque => return Ok(terms.fresh(Origin::Abstract, bits)),
        Expression::Uninitialized => return Ok(terms.fresh(Origin::Unwritten(Some(context.place())), bits)),
        Expression::Unary(operator, operand) => terms.unary(operator, value(operand)),
        Expression::Binary(operator, left, right) => known.binary(operator, value(left), value(right)),
        Expression::Convert(conversion, operand) => match value(operand) {
            source if source.bits >= bits => terms.term(source.form(), bits),
            source => {
                let sign = if conversion == Conversion::Signed { Sign::Signed } else { Sign::Unsigned };
                terms.term(known.reading(source, sign), bits)
            }
        },
        Expression::Compare(comparison, left, right) => {
            let fact = known.compare(comparison, value(left), value(right));
            if fact.equation().is_none() {
                state.keep_blocks_apart(context, fact.base)?;
            }
            match state.decide(context, fact)? {
                Answer::Unknown => terms.term(terms.test(fact), bits),
                answer => Term::of((answer == Answer::Yes).into(), bits),
            }
        }
        Expression::PointerAdd(base, offset) => {
            let (base, sum) = (value(base), terms.plus(value(base), value(offset)));
            if strict && base != sum {
                state.stay_inside(context, base, sum)?;
            }
            return Ok(sum);
        }
        Expression::PointerDifference(left, right) => return difference(context, state, value(left), value(right)),
    };
    if terms.weight(result.base) <= limits::HEAVIEST_TERM {
        return Ok(result);
    }
    if terms.traits(result.base).has(crate::logic::Traits::BLOCK) {
        state.lose_track(terms, [result]);
    }
    Ok(terms.fresh(Origin::Abstract, bits))
}

/// `ptrsub`: both pointers belong to one block.
fn difference(context: &Context, state: &mut State, left: Term, right: Term) -> Outcome<Term> {
    let (left_root, right_root) = (state.root_of(context.terms, left.base), state.root_of(context.terms, right.base));
    if let Some((left, right)) = left_root.zip(right_root).filter(|(left, right)| left != right) {
        state.require_same_block(context, left, right)?;
    }
    Ok(context.terms.minus(left, right))
}
