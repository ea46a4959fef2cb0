//! What the formats of `printf`, `scanf` and `strftime` demand and give.

mod dialect;
mod kernel;
mod matching;
mod parse;
mod print;
mod scan;
mod slots;
mod time;

use self::dialect::{Dialect, Direction, WIDE};
use self::parse::{Directive, Format, parse};
use self::print::Output;
use self::scan::Source;
use super::call::{Call, between, known_characters, known_text};
use super::text::count_elements;
use crate::biabduction::{Context, Demand, Interrupt, Outcome, SHORT_OUTPUT, State, Violation};
use crate::effects::Reach;
use crate::logic::{Content, Form, Origin, Sign, Storage, Term};
use crate::path::{Path, unseen};
use crate::results::{Access, Assumption, FaultKind, Reason};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// The format and its arguments; optionally a dialect, a buffer and its size.
    Print,
    /// The format and its arguments; optionally a dialect, the text, the longest word and the count.
    Scan,
    /// The format, a dialect and the text.
    ScanCount,
    /// The format and a dialect.
    Hazards,
    TimeLength,
}

impl Operation {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "__besom_format" | "__besom_print" => Self::Print,
            "__besom_scan" | "__besom_scan_some" => Self::Scan,
            "__besom_scan_count" => Self::ScanCount,
            "__besom_hazards" => Self::Hazards,
            "__besom_time_length" => Self::TimeLength,
            _ => return None,
        })
    }

    pub fn arity(self) -> usize {
        if self == Self::ScanCount { 3 } else { 2 }
    }
}

pub fn run(context: &Context, path: &mut Path, operation: Operation, call: &Call) -> Outcome<Form> {
    let (given, state) = (&call.given, &mut path.state);
    let format = given.pointer(0, false);
    match operation {
        Operation::Print => {
            let buffer = given.values.get(4).map(|_| (given.pointer(3, false), given.limit(state, 4)));
            let buffer = match buffer {
                Some((_, Some(size))) if state.settle(context, context.terms.at_most(size, Form::ZERO))? => None,
                buffer => buffer,
            };
            let output = output(context, path, call, given.values.len() > 3)?;
            if let Some((to, size)) = buffer {
                output.write(context, &mut path.state, to, size)?;
            }
            Ok(output.length)
        }
        Operation::Scan => {
            let dialect = Dialect::of(given.values.get(2));
            let source = given.values.get(5).map(|&count| Source {
                text: Some(given.values[3]).filter(|text| text.value() != Some(0)),
                longest: given.size(state, 4),
                count: state.known(context).reading(count, Sign::Signed),
                is_count_used: call.is_result_used,
            });
            match understood(context, path, call, dialect)? {
                Some(text) => {
                    let format = parsed(context, &text, Direction::Scan, dialect)?;
                    scan::store(context, path, &format, given.values[1], source, dialect)?
                }
                None => {
                    let origin = Origin::Assumed(Assumption::Function(call.model));
                    unseen::overwrite(context, path, vec![given.values[1].base], origin, Reach::Arguments);
                }
            }
            Ok(Form::ZERO)
        }
        Operation::ScanCount => {
            let dialect = Dialect::of(given.values.get(1));
            let text = format_text(context, state, format, dialect)?;
            let format = text.as_ref().and_then(|text| parsed(context, text, Direction::Scan, dialect).ok());
            let input = Some(given.values[2]).filter(|input| input.value() != Some(0));
            scan::count(context, path, format.as_ref(), input, dialect)
        }
        Operation::Hazards => {
            let dialect = Dialect::of(given.values.get(1));
            let text = format_text(context, state, format, dialect)?;
            let format = text.as_ref().and_then(|text| parsed(context, text, Direction::Print, dialect).ok());
            let has =
                |test: &dyn Fn(&Directive) -> bool| format.as_ref().is_none_or(|it| it.directives.iter().any(test));
            let prints_zero = has(&|directive| directive.conversion == b'c');
            let may_fail = has(&|directive| directive.changes_encoding(dialect));
            Ok(Form::of(i128::from(prints_zero) | i128::from(may_fail) << 1))
        }
        Operation::TimeLength => time::longest(context, state, format, given.pointer(1, false)).map(Form::of),
    }
}

fn output(context: &Context, path: &mut Path, call: &Call, is_stored: bool) -> Outcome<Output> {
    let (format, arguments, dialect) =
        (call.given.values[0], call.given.values[1], Dialect::of(call.given.values.get(2)));
    if let Some(text) = understood(context, path, call, dialect)? {
        let parsed = parsed(context, &text, Direction::Print, dialect)?;
        return print::follow(context, &mut path.state, &parsed, arguments, dialect, is_stored);
    }
    let state = &mut path.state;
    let is_short = call.has_target && call.is_result_used;
    let is_left = dialect == Dialect::Standard && leave_to_caller(context, state, format, arguments, is_short);
    let longest = if is_left && is_short { SHORT_OUTPUT } else { i32::MAX.into() };
    Ok(Output::unknown(between(context, state, Origin::Abstract, Form::ZERO, Form::of(longest))?))
}

/// The text of the call's format. `None` if others provide it or its arguments, which are then taken on trust.
fn understood(context: &Context, path: &mut Path, call: &Call, dialect: Dialect) -> Outcome<Option<Vec<u8>>> {
    let (state, format, arguments) = (&mut path.state, call.given.pointer(0, false), call.given.values[1]);
    let text = at_hand(context, state, format, arguments, dialect)?;
    if text.is_none() {
        let values: Vec<Term> =
            state.heap.object(arguments.base).map(|block| block.values().collect()).unwrap_or_default();
        values.iter().chain([&arguments]).try_for_each(|&value| state.pass(context, value))?;
        call.is_trusted.set(true);
    }
    Ok(text)
}

fn at_hand(
    context: &Context,
    state: &mut State,
    format: Term,
    arguments: Term,
    dialect: Dialect,
) -> Outcome<Option<Vec<u8>>> {
    let text = format_text(context, state, format, dialect)?;
    // A `va_list` that was used up, or never started, has no valid cursor.
    if text.as_ref().is_none_or(|text| text.contains(&b'%'))
        && let Err(fault @ Interrupt::Fault(_)) = state.locate(context, arguments, Access::Read)
    {
        return Err(fault);
    }
    if text.is_none() && !is_provided(context, state, format)? {
        state.concede(Reason::Unsupported("a format that is made at run time".into()));
    }
    let has_arguments = state.heap.object(arguments.base).is_some_and(|block| !block.is_open());
    Ok(text.filter(|text| has_arguments || !text.contains(&b'%')))
}

/// Whether a format comes from a caller or from code without a body, who answer for it. Input does not.
fn is_provided(context: &Context, state: &State, format: Term) -> Outcome<bool> {
    let at = state.locate(context, format, Access::Read)?;
    let object = state.object(at.root);
    let is_others = matches!(object.background, Content::Entry | Content::Unnamed(Origin::Assumed(_)));
    Ok(object.storage == Storage::Literal || (is_others && !state.may_have_overwritten_text(context, at)))
}

fn parsed<'a>(context: &Context, text: &'a [u8], direction: Direction, dialect: Dialect) -> Outcome<Format<'a>> {
    let format = parse(text, direction, dialect, context.terms.pointer_bytes());
    format.ok_or_else(|| Interrupt::GiveUp(Reason::Unsupported("a conversion of this format".into())))
}

/// Demands the format, and gives its characters if all are known.
fn format_text(context: &Context, state: &mut State, format: Term, dialect: Dialect) -> Outcome<Option<Vec<u8>>> {
    if dialect == Dialect::Wide {
        count_elements(context, state, format, WIDE, None)?;
        return Ok(known_characters(context, state, format, WIDE));
    }
    state.string_length(context, format, None)?;
    Ok(known_text(context, state, format))
}

/// Meets a callee's demand that the arguments fit the format, and perhaps that the output has at most `SHORT_OUTPUT`
/// bytes. False if the callee must run in place.
pub fn require_fit(
    context: &Context,
    state: &mut State,
    format: Term,
    arguments: Term,
    is_short: bool,
) -> Outcome<bool> {
    let Some(text) = at_hand(context, state, format, arguments, Dialect::Standard)? else {
        // The callee's assumptions already say that the format is trusted.
        return Ok(leave_to_caller(context, state, format, arguments, is_short) || !is_short);
    };
    let format = parsed(context, &text, Direction::Print, Dialect::Standard)?;
    if format
        .directives
        .iter()
        .any(|directive| directive.conversion == b'n' || (is_short && directive.changes_encoding(Dialect::Standard)))
    {
        return Ok(false);
    }
    let length = print::follow(context, state, &format, arguments, Dialect::Standard, false)?.length;
    if is_short {
        let fact = context.terms.at_most(length, Form::of(SHORT_OUTPUT));
        state.require(context, fact, || Violation::new(FaultKind::OutOfBounds, Access::Write, None))?;
    }
    Ok(true)
}

/// The same for a format that is not understood here. Returns whether the caller provides both.
fn leave_to_caller(context: &Context, state: &mut State, format: Term, arguments: Term, is_short: bool) -> bool {
    let (terms, demand) = (context.terms, Demand::Format { format, arguments, is_short });
    let is_callers = terms.is_rigid(format.base) && terms.is_rigid(arguments.base);
    if is_callers && !state.has_learned(demand) {
        state.learn(context, demand, Access::Read, false);
    }
    is_callers
}
