//! What the formats of `printf` and `scanf` demand of their arguments.

use super::path::Path;
use super::primitives::between;
use super::unknown::{self, Reach};
use crate::biabduction::{Context, Demand, Interrupt, Outcome, State, Violation};
use crate::logic::{Content, Form, Origin, Sign, Term};
use crate::results::{Access, Assumption, FaultKind, Reason};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Print,
    Scan,
}

/// Each variadic argument has a slot of this size.
const SLOT: i128 = 8;
/// Code that adds to the `int` that `vsnprintf` returns is wrong near `INT_MAX`, so its callers must stay below this.
pub const SHORT_OUTPUT: i128 = 1 << 30;

#[derive(Clone, Copy, PartialEq)]
enum Amount {
    Absent,
    Given(i128),
    /// `*`
    Starred,
}

struct Directive {
    width: Amount,
    precision: Amount,
    /// The size of the integer that the length modifier names, if there is one.
    size: Option<i128>,
    /// The most bytes that a sign or a prefix adds.
    decoration: i128,
    /// `m`: `scanf` allocates.
    allocates: bool,
    conversion: u8,
}

/// The bytes of a string, if all are known.
pub fn known_text(context: &Context, state: &mut State, pointer: Term) -> Option<Vec<u8>> {
    let start = state.reach_live(context, pointer, Access::Read).ok()?;
    let bytes = (0..).map(|index| state.known_byte(context, start.plus(index))?.value().map(|byte| byte as u8));
    bytes.take_while(|&byte| byte != Some(0)).collect()
}

fn amount(rest: &mut &[u8]) -> Amount {
    if let Some(after) = rest.strip_prefix(b"*") {
        *rest = after;
        return Amount::Starred;
    }
    let (digits, after) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
    *rest = after;
    let value =
        digits.iter().fold(0, |value: i128, digit| (value * 10 + i128::from(digit - b'0')).min(i32::MAX.into()));
    if digits.is_empty() { Amount::Absent } else { Amount::Given(value) }
}

/// The directives, and the number of plain bytes. `None` for a format with numbered arguments or an unknown conversion.
fn parse(mut rest: &[u8], direction: Direction, word: i128) -> Option<(Vec<Directive>, i128)> {
    let (mut directives, mut plain) = (Vec::new(), 0);
    while let Some(byte) = rest.split_off_first() {
        if *byte != b'%' || rest.strip_prefix(b"%").map(|after| rest = after).is_some() {
            plain += 1;
            continue;
        }
        let flags = rest.split_off(..rest.iter().take_while(|flag| b"-+ #0'".contains(flag)).count())?;
        let width = amount(&mut rest);
        let precision = match rest.strip_prefix(b".").map(|after| rest = after) {
            Some(()) => Some(amount(&mut rest)).filter(|&given| given != Amount::Absent).unwrap_or(Amount::Given(0)),
            None if direction == Direction::Scan => amount(&mut rest),
            None => Amount::Absent,
        };
        let allocates = direction == Direction::Scan && rest.strip_prefix(b"m").map(|after| rest = after).is_some();
        let (modifier, after) = rest.split_at(rest.iter().take_while(|modifier| b"hlLqjzt".contains(modifier)).count());
        let size = match modifier {
            b"" => None,
            b"hh" => Some(1),
            b"h" => Some(2),
            b"l" | b"z" | b"t" => Some(word),
            _ => Some(8),
        };
        rest = after;
        let conversion = *rest.split_off_first().filter(|conversion| b"diouxXcspneEfFgGaAm[".contains(conversion))?;
        if conversion == b'[' {
            let first = 1 + usize::from(rest.first() == Some(&b'^'));
            rest = &rest[first + rest.get(first..)?.iter().position(|&byte| byte == b']')? + 1..];
        }
        if modifier == b"L" || (size.is_some() && b"cs[".contains(&conversion)) {
            return None;
        }
        let decoration = if flags.contains(&b'\'') {
            20
        } else if flags.iter().any(|flag| b"+ #".contains(flag)) || conversion == b'p' {
            4
        } else {
            0
        };
        directives.push(Directive { width, precision, size, decoration, allocates, conversion });
    }
    Some((directives, plain))
}

/// Returns the length of the output, or `None` if the format is not understood and the arguments are taken on trust.
pub fn check(
    context: &Context,
    path: &mut Path,
    direction: Direction,
    format: Term,
    arguments: Term,
    trust: Assumption,
) -> Outcome<Option<Form>> {
    let length = follow(context, &mut path.state, direction, format, arguments)?;
    if length.is_none() {
        let values: Vec<Term> =
            path.state.heap.object(arguments.base).map(|block| block.values().collect()).unwrap_or_default();
        values.iter().chain([&arguments]).try_for_each(|&value| path.state.pass(context, value))?;
        if direction == Direction::Scan {
            unknown::overwrite(context, path, vec![arguments.base], Origin::Assumed(trust), Reach::Arguments);
        }
    }
    Ok(length)
}

/// Demands that the output has at most `SHORT_OUTPUT` bytes. False if neither this function nor a caller can tell.
pub fn require_short(context: &Context, state: &mut State, format: Term, arguments: Term) -> Outcome<bool> {
    let Some(length) = follow(context, state, Direction::Print, format, arguments)? else {
        return Ok(leave_to_caller(context, state, format, arguments));
    };
    let is_short = context.terms.at_most(length, Form::of(SHORT_OUTPUT));
    state.require(context, is_short, || Violation::new(FaultKind::OutOfBounds, Access::Write, None)).map(|()| true)
}

/// The same for a format that is not understood here. Returns whether the caller provides both.
pub fn leave_to_caller(context: &Context, state: &mut State, format: Term, arguments: Term) -> bool {
    let (terms, demand) = (context.terms, Demand::ShortOutput { format, arguments });
    let is_callers = terms.is_rigid(format.base) && terms.is_rigid(arguments.base);
    if is_callers && !state.has_learned(demand) {
        state.learn(context, demand, Access::Write, false);
    }
    is_callers
}

/// Meets the demands of each directive. `None` if the format or the arguments are not at hand.
fn follow(
    context: &Context,
    state: &mut State,
    direction: Direction,
    format: Term,
    arguments: Term,
) -> Outcome<Option<Form>> {
    let terms = context.terms;
    state.string_length(context, format, None)?;
    let is_at_hand = state.heap.object(arguments.base).is_some_and(|block| !block.is_open());
    let text = known_text(context, state, format).filter(|_| is_at_hand);
    let Some((directives, plain)) = text.and_then(|text| parse(&text, direction, terms.pointer_bytes())) else {
        return Ok(None);
    };
    let mut slot = 0;
    let mut next = |state: &mut State, bytes| {
        slot += SLOT;
        state.load(context, arguments.plus(slot - SLOT), bytes)
    };
    let mut length = Form::of(plain);
    for directive in &directives {
        match direction {
            Direction::Print => length = terms.add(length, print(context, state, directive, &mut next)?),
            Direction::Scan => scan(context, state, directive, &mut next)?,
        }
    }
    Ok(Some(length))
}

type Next<'a> = &'a mut dyn FnMut(&mut State, i128) -> Outcome<Term>;

fn print(context: &Context, state: &mut State, directive: &Directive, next: Next) -> Outcome<Form> {
    let terms = context.terms;
    let mut resolve = |state: &mut State, amount| -> Outcome<Option<Form>> {
        Ok(match amount {
            Amount::Absent => None,
            Amount::Given(value) => Some(Form::of(value)),
            Amount::Starred => next(state, 4).map(|value| Some(state.known(context).reading(value, Sign::Signed)))?,
        })
    };
    let (width, precision) = (resolve(state, directive.width)?, resolve(state, directive.precision)?);
    let estimate =
        |state: &mut State, low, high| between(context, state, Origin::Abstract, Form::of(low), Form::of(high));
    let digits = precision.map_or(Some(0), Form::value).unwrap_or(i32::MAX.into());
    let natural = match directive.conversion {
        b's' => {
            let (text, mut limit) = (next(state, terms.pointer_bytes())?, precision);
            if let Some(precision) = precision {
                limit = state.settle(context, terms.at_most(Form::ZERO, precision))?.then_some(precision);
            }
            state.string_length(context, text, limit)?
        }
        b'n' => {
            let target = next(state, terms.pointer_bytes())?;
            state.fill(context, target, Form::of(directive.size.unwrap_or(4)), Content::ABSTRACT)?;
            Form::ZERO
        }
        b'm' => estimate(state, 1, 128)?,
        b'c' => next(state, 1).map(|_| Form::of(1))?,
        b'd' | b'i' | b'u' | b'o' | b'x' | b'X' | b'p' => {
            let bytes =
                if directive.conversion == b'p' { terms.pointer_bytes() } else { directive.size.unwrap_or(4).max(4) };
            let sign = if b"di".contains(&directive.conversion) { Sign::Signed } else { Sign::Unsigned };
            let value = next(state, bytes)?;
            let range = state.known(context).range(state.known(context).reading(value, sign));
            let radix = [(b'o', 8), (b'x', 16), (b'X', 16), (b'p', 16)]
                .into_iter()
                .find(|entry| entry.0 == directive.conversion)
                .map_or(10, |entry| entry.1);
            let count = |value: i128| {
                i128::from(value.unsigned_abs().checked_ilog(radix).unwrap_or(0)) + 1 + i128::from(value < 0)
            };
            let longest = count(range.low).max(count(range.high)).max(digits + 1) + directive.decoration;
            let is_exact = range.single().is_some() && precision.is_none() && directive.decoration == 0;
            estimate(state, if is_exact { longest } else { precision.map_or(1, |_| 0) }, longest)?
        }
        conversion => {
            next(state, 1)?;
            estimate(state, 1, digits.max(6) + if b"fF".contains(&conversion) { 312 } else { 24 })?
        }
    };
    let (known, Some(width)) = (state.known(context), width) else { return Ok(natural) };
    // A negative width only changes the side that is padded.
    let width = width.value().map_or(width, |width| Form::of(width.abs()));
    match width.value() {
        Some(_) if known.at_most(width, natural) => Ok(natural),
        Some(_) if known.at_most(natural, width) => Ok(width),
        Some(width) => estimate(state, width, state.known(context).range(natural).high),
        None => between(context, state, Origin::Abstract, natural, natural.plus(i32::MAX.into())),
    }
}

fn scan(context: &Context, state: &mut State, directive: &Directive, next: Next) -> Outcome {
    let terms = context.terms;
    if directive.width == Amount::Starred {
        return Ok(());
    }
    let target = next(state, terms.pointer_bytes())?;
    let width = if let Amount::Given(width) = directive.width { Some(width) } else { None };
    let size = match directive.conversion {
        _ if directive.allocates => {
            return Err(Interrupt::GiveUp(Reason::Unsupported("`%m` in a scanf format".into())));
        }
        b's' | b'[' => {
            let width = width.ok_or(Interrupt::GiveUp(Reason::PossibleFault(FaultKind::OutOfBounds)))?;
            state.inspect(context, target, Form::of(width + 1), crate::biabduction::Purpose::Write)?;
            let length = between(context, state, Origin::Abstract, Form::ZERO, Form::of(width))?;
            return state.write_string(context, target, length);
        }
        b'c' => width.unwrap_or(1),
        b'p' => terms.pointer_bytes(),
        b'e' | b'E' | b'f' | b'F' | b'g' | b'G' | b'a' | b'A' => directive.size.map_or(4, |_| 8),
        _ => directive.size.unwrap_or(4),
    };
    state.fill(context, target, Form::of(size), Content::Unnamed(Origin::Choice))
}
