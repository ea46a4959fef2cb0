//! What `printf` reads, and how much it writes.

use super::dialect::{Dialect, WIDE};
use super::kernel;
use super::parse::{Amount, Directive, Format};
use super::slots::Slots;
use crate::biabduction::{Context, Location, Outcome, State, Violation};
use crate::execute::library::between;
use crate::execute::library::text::count_elements;
use crate::logic::{Content, Form, Origin, Range, Sign, Term, Text};
use crate::results::{Access, FaultKind, Reason};

/// The most bytes that a wide character becomes.
const LONGEST_CHARACTER: i128 = 6;

pub struct Output {
    pub length: Form,
    /// Whether a `%c` may have put a 0 in it.
    may_hold_zero: bool,
    /// The strings that were read, with their sizes.
    sources: Vec<(Location, Form)>,
}

struct Printer<'a> {
    context: &'a Context<'a>,
    slots: Slots,
    dialect: Dialect,
    output: Output,
}

impl Output {
    pub fn unknown(length: Form) -> Self {
        Self { length, may_hold_zero: true, sources: Vec::new() }
    }

    /// A buffer must have its stated size however short the output is, as `_FORTIFY_SOURCE` demands.
    pub fn write(&self, context: &Context, state: &mut State, to: Term, size: Option<Form>) -> Outcome {
        let target = state.access(context, to, size.unwrap_or(self.length.plus(1)), Access::Write)?;
        for &(source, read) in self.sources.iter().filter(|source| source.0.root == target.root) {
            self.require_apart(context, state, source, read, target, size)?;
        }
        let mut kept = self.length;
        if let Some(size) = size {
            // No fork on which is less: the length is often an estimate, and a path that tests one shows no fault.
            let (known, room) = (state.known(context), size.plus(-1));
            if known.at_most(room, self.length) {
                kept = room;
            } else if !known.at_most(self.length, room) {
                let least = known.range(room).low.min(known.range(self.length).low).max(0);
                kept = between(context, state, Origin::Abstract, Form::of(least), room)?;
                state.add_fact(context, context.terms.at_most(kept, self.length))?;
            }
            state.fill(context, to, size, Content::ABSTRACT)?;
        }
        state.write_string(context, to, kept)?;
        if self.may_hold_zero {
            let text = &mut state.object_mut(target.root).text;
            *text = text.map(|text| Text { start: text.end, ..text });
        }
        Ok(())
    }

    fn require_apart(
        &self,
        context: &Context,
        state: &mut State,
        source: Location,
        read: Form,
        target: Location,
        size: Option<Form>,
    ) -> Outcome {
        let (terms, distance) = (context.terms, context.terms.subtract(source.offset, target.offset));
        let fact = match size {
            Some(size) if state.known(context).at_most(size, distance) => return Ok(()),
            _ if state.settle(context, terms.at_most(Form::ZERO, distance))? => {
                terms.at_most(self.length.plus(1), distance)
            }
            _ => terms.at_most(terms.add(distance, read), Form::ZERO),
        };
        state.require(context, fact, || Violation::new(FaultKind::OverlappingCopy, Access::Write, Some(target.root)))
    }
}

/// Meets the demands of each directive. `is_stored` says that the output goes to a buffer.
pub fn follow(
    context: &Context,
    state: &mut State,
    format: &Format,
    arguments: Term,
    dialect: Dialect,
    is_stored: bool,
) -> Outcome<Output> {
    let output = Output { length: Form::ZERO, may_hold_zero: false, sources: Vec::new() };
    let mut printer = Printer { context, slots: Slots::new(arguments), dialect, output };
    for directive in &format.directives {
        // The conversion can fail, and then leaves the buffer in no known state.
        if is_stored && directive.changes_encoding(dialect) {
            state.concede(Reason::Unsupported("a wide character printed to a buffer".into()));
        }
        printer.output.length = printer.output.length.plus(directive.before.len() as i128);
        let length = printer.padded(state, directive)?;
        printer.output.length = context.terms.add(printer.output.length, length);
    }
    printer.output.length = printer.output.length.plus(format.after.len() as i128);
    Ok(printer.output)
}

impl Printer<'_> {
    fn estimate(&self, state: &mut State, range: Range) -> Outcome<Form> {
        between(self.context, state, Origin::Abstract, Form::of(range.low), Form::of(range.high))
    }

    fn resolve(&mut self, state: &mut State, amount: Amount) -> Outcome<Option<Form>> {
        Ok(match amount {
            Amount::Absent => None,
            Amount::Given(value) => Some(Form::of(value)),
            Amount::Starred(position) => {
                let value = self.slots.integer(self.context, state, position, 4)?;
                Some(state.known(self.context).reading(value, Sign::Signed))
            }
        })
    }

    fn padded(&mut self, state: &mut State, directive: &Directive) -> Outcome<Form> {
        let (width, precision) = (self.resolve(state, directive.width)?, self.resolve(state, directive.precision)?);
        let natural = self.natural(state, directive, width, precision)?;
        let (known, Some(width)) = (state.known(self.context), width) else { return Ok(natural) };
        // A negative width only changes the side that is padded.
        let (widths, lengths) = (known.range(width), known.range(natural));
        let widths = Range::new(widths.low.max(-widths.high).max(0), widths.high.max(-widths.low));
        if widths.high <= lengths.low {
            return Ok(natural);
        }
        if known.at_most(natural, width) {
            return Ok(width);
        }
        let length = self.estimate(state, Range::new(widths.low.max(lengths.low), widths.high.max(lengths.high)))?;
        state.add_fact(self.context, self.context.terms.at_most(length, natural.plus(widths.high)))?;
        Ok(length)
    }

    fn natural(
        &mut self,
        state: &mut State,
        directive: &Directive,
        width: Option<Form>,
        precision: Option<Form>,
    ) -> Outcome<Form> {
        let (context, terms, position) = (self.context, self.context.terms, directive.position);
        let digits = precision.map(|precision| state.known(context).range(precision));
        let range = match directive.conversion {
            b's' => return self.string(state, directive, precision),
            b'n' => {
                let target = self.slots.pointer(context, state, position)?;
                let size = directive.size.unwrap_or(4);
                state.store(context, target, terms.term(self.output.length, size as u8 * 8))?;
                Range::point(0)
            }
            b'm' => Range::new(0, 128),
            b'c' => {
                let byte = terms.substring(self.slots.integer(context, state, position, 4)?, 0, 1);
                self.output.may_hold_zero |= !state.known(context).holds(state.known(context).is_zero(byte).negated());
                Range::new(1, if directive.changes_encoding(self.dialect) { LONGEST_CHARACTER } else { 1 })
            }
            b'p' => {
                let pointer = self.slots.pointer(context, state, position)?;
                match self.dialect {
                    Dialect::Kernel => kernel::pointer(context, state, directive.suffix, pointer, width)?,
                    _ => Range::new(1, 3 + digits.map_or(0, |digits| digits.high).max(2 * terms.pointer_bytes())),
                }
            }
            _ if directive.is_float() => {
                self.slots.float(context, state, position, directive.is_longest)?;
                Range::new(1, float_length(directive, digits))
            }
            conversion => {
                let size = directive.size.unwrap_or(4);
                let value = terms.substring(self.slots.integer(context, state, position, size.max(4))?, 0, size);
                let sign = if b"di".contains(&conversion) { Sign::Signed } else { Sign::Unsigned };
                let known = state.known(context);
                integer_length(directive, known.range(known.reading(value, sign)), digits)
            }
        };
        self.estimate(state, range)
    }

    fn string(&mut self, state: &mut State, directive: &Directive, precision: Option<Form>) -> Outcome<Form> {
        let (context, terms) = (self.context, self.context.terms);
        let (text, mut limit) = (self.slots.pointer(context, state, directive.position)?, precision);
        if let Some(precision) = precision {
            limit = state.settle(context, terms.at_most(Form::ZERO, precision))?.then_some(precision);
        }
        if self.dialect == Dialect::Kernel && kernel::is_spared(context, state, text) {
            return self.estimate(state, Range::new(0, kernel::PLACEHOLDER));
        }
        if directive.is_wide() {
            let count = count_elements(context, state, text, WIDE, limit)?;
            if let Some(count) = count.filter(|_| self.dialect == Dialect::Wide) {
                return Ok(count);
            }
            let most = count.map_or(i32::MAX.into(), |count| state.known(context).range(count).high);
            return self.estimate(state, Range::new(0, most * LONGEST_CHARACTER));
        }
        let length = match self.dialect {
            Dialect::Kernel => kernel::tentatively(context, || state.string_length(context, text, limit))?,
            _ => state.string_length(context, text, limit)?,
        };
        if self.dialect == Dialect::Wide {
            return between(context, state, Origin::Abstract, Form::ZERO, length);
        }
        let read = if Some(length) == limit { length } else { length.plus(1) };
        let source = state.locate(context, text, Access::Read).ok().filter(|_| read != Form::ZERO);
        self.output.sources.extend(source.map(|source| (source, read)));
        Ok(length)
    }
}

/// The lengths of the numbers in `values`, with a precision in `digits`. A negative precision counts as none.
fn integer_length(directive: &Directive, values: Range, digits: Option<Range>) -> Range {
    let radix = match directive.conversion {
        b'b' | b'B' => 2,
        b'o' => 8,
        b'x' | b'X' => 16,
        _ => 10,
    };
    let has_sign = b"di".contains(&directive.conversion) && (directive.has(b'+') || directive.has(b' '));
    let length = |value: i128, precision: i128| {
        let own = value.unsigned_abs().checked_ilog(radix).map_or(0, |log| i128::from(log) + 1);
        let (prefix, least) = match radix {
            8 if directive.has(b'#') => (0, own + 1),
            2 | 16 if directive.has(b'#') && value != 0 => (2, own),
            _ => (0, own),
        };
        prefix + least.max(precision) + i128::from(value < 0 || has_sign)
    };
    let digits = digits.map_or(Range::point(1), |digits| match digits {
        Range { high: ..0, .. } => Range::point(1),
        Range { low: ..0, high } => Range::new(0, high.max(1)),
        _ => digits,
    });
    let longest = length(values.low, digits.high).max(length(values.high, digits.high));
    // A locale's separators and digits take several bytes each.
    let factor = if directive.has(b'\'') || directive.has(b'I') { 4 } else { 1 };
    Range::new(length(0.clamp(values.low, values.high), digits.low), longest * factor)
}

fn float_length(directive: &Directive, digits: Option<Range>) -> i128 {
    let digits = digits.map_or(6, |digits| if digits.low < 0 { digits.high.max(6) } else { digits.high });
    let longest = match directive.conversion.to_ascii_lowercase() {
        b'f' if directive.is_longest => digits + 4935,
        b'f' => digits + 311,
        b'a' => digits.max(28) + 12,
        _ => digits + 9,
    };
    longest * if directive.has(b'\'') || directive.has(b'I') { 4 } else { 1 }
}
