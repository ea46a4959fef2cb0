//! What `scanf` stores. The conversions succeed up to some count, and those after it store nothing.

use super::dialect::{Dialect, WIDE};
use super::matching::{self, Matched};
use super::parse::{Directive, Format};
use super::slots::Slots;
use crate::biabduction::{Context, Interrupt, Outcome, Purpose, State};
use crate::execute::library::between;
use crate::execute::library::known_text;
use crate::limits;
use crate::logic::{Content, Family, Form, Origin, Range, Sign, Storage, Term};
use crate::path::Path;
use crate::results::{FaultKind, Reason};
use crate::solver::Answer;

#[derive(Clone, Copy)]
pub struct Source {
    /// `None` for a stream.
    pub text: Option<Term>,
    /// The length of the text, or of a word that the stream may deliver.
    pub longest: Form,
    pub count: Form,
    pub is_count_used: bool,
}

fn is_counted(directive: &Directive) -> bool {
    !directive.has(b'*') && directive.conversion != b'n'
}

fn exactly(
    context: &Context,
    state: &mut State,
    format: &Format,
    text: Option<Term>,
    dialect: Dialect,
) -> Option<matching::Run> {
    matching::run(format, &known_text(context, state, text.filter(|_| dialect == Dialect::Standard)?)?)
}

/// The result of the call.
pub fn count(
    context: &Context,
    path: &mut Path,
    format: Option<&Format>,
    text: Option<Term>,
    dialect: Dialect,
) -> Outcome<Form> {
    let state = &mut path.state;
    let counted =
        |directives: &[Directive]| directives.iter().filter(|directive| is_counted(directive)).count() as i128;
    if let Some((format, run)) =
        format.and_then(|format| Some((format, exactly(context, state, format, text, dialect)?)))
    {
        let count = counted(&format.directives[..run.matched.len()]);
        if count > 0 {
            return Ok(Form::of(count));
        }
        // Libraries differ on whether a suppressed conversion keeps the result from being `EOF`.
        let is_plain = !format.directives.is_empty() && run.matched.is_empty();
        let (low, high) = if is_plain { (-i128::from(run.has_ended), -i128::from(run.has_ended)) } else { (-1, 0) };
        return between(context, state, Origin::Abstract, Form::of(low), Form::of(high));
    }
    let most = format.map_or(i32::MAX.into(), |format| counted(&format.directives));
    let origin = if text.is_none() && format.is_some() { Origin::Choice } else { Origin::Abstract };
    let count = between(context, state, origin, Form::of(-i128::from(dialect != Dialect::Kernel)), Form::of(most))?;
    let estimate = context.terms.sole(count.base).filter(|_| origin == Origin::Abstract);
    path.history.estimates.extend(estimate.zip(path.history.reads_unknown));
    Ok(count)
}

/// Without a source, every conversion succeeds.
pub fn store(
    context: &Context,
    path: &mut Path,
    format: &Format,
    arguments: Term,
    source: Option<Source>,
    dialect: Dialect,
) -> Outcome {
    let run = exactly(context, &mut path.state, format, source.and_then(|source| source.text), dialect);
    let successes = match source.filter(|_| run.is_none()) {
        Some(source) => successes(context, &mut path.state, format, source)?,
        None => vec![Answer::Yes; format.directives.len()],
    };
    // A later target may ask for a split, and the earlier ones must then be as they were.
    let (mut state, mut slots) = (path.state.clone(), Slots::new(arguments));
    for (index, directive) in format.directives.iter().enumerate().filter(|(_, directive)| !directive.has(b'*')) {
        // A wide character may become several bytes.
        if dialect == Dialect::Wide && b"cs[".contains(&directive.conversion) && !directive.is_wide() {
            state.concede(Reason::Unsupported("a wide character scanned into bytes".into()));
        }
        let target = slots.pointer(context, &mut state, directive.position)?;
        let target = Target { context, directive, address: target };
        match (&run, successes[index]) {
            (Some(run), _) => run.matched.get(index).map_or(Ok(()), |value| target.put(&mut state, value))?,
            (None, Answer::No) => {}
            (None, success) => target.fill(&mut state, source, success == Answer::Yes)?,
        }
    }
    path.state = state;
    Ok(())
}

/// Whether each directive is reached and succeeds. The path is split where that matters.
fn successes(context: &Context, state: &mut State, format: &Format, source: Source) -> Outcome<Vec<Answer>> {
    let at_least = |count: usize| context.terms.at_most(Form::of(count as i128), source.count);
    let counted: Vec<_> = format.directives.iter().filter(|directive| is_counted(directive)).collect();
    if source.is_count_used || counted.iter().any(|directive| b"s[p".contains(&directive.conversion)) {
        for count in (1..=counted.len())
            .filter(|&count| counted.len() <= limits::SCAN_COUNTS || count == 1 || count == counted.len())
        {
            state.settle(context, at_least(count))?;
        }
    }
    let decide = |count| if count == 0 { Answer::Yes } else { state.known(context).decide(at_least(count)) };
    let (mut before, mut may_stop) = (0, false);
    let success = |directive: &Directive| {
        may_stop |= directive.has(b'*') || directive.before.iter().any(|byte| !byte.is_ascii_whitespace());
        if is_counted(directive) {
            (before, may_stop) = (before + 1, false);
        }
        // `%n` is not counted, so text that fails to match before it does not show in the result.
        match decide(before) {
            Answer::Yes if may_stop && decide(before + 1) != Answer::Yes => Answer::Unknown,
            answer => answer,
        }
    };
    Ok(format.directives.iter().map(success).collect())
}

struct Target<'a> {
    context: &'a Context<'a>,
    directive: &'a Directive<'a>,
    address: Term,
}

impl Target<'_> {
    fn size(&self) -> i128 {
        let (directive, word) = (self.directive, self.context.terms.pointer_bytes());
        match directive.conversion {
            b'p' => word,
            _ if directive.is_float() && directive.is_longest => 2 * word,
            _ if directive.is_float() => directive.size.map_or(4, |_| 8),
            _ => directive.size.unwrap_or(4),
        }
    }

    fn store(&self, state: &mut State, value: Form) -> Outcome {
        state.store(self.context, self.address, self.context.terms.term(value, self.size() as u8 * 8))
    }

    /// Where characters go: with `%m`, to a new block.
    fn buffer(&self, state: &mut State, size: Form) -> Outcome<Term> {
        if !self.directive.allocates {
            return Ok(self.address);
        }
        let block = state.allocate(self.context, Storage::Heap, size, 16, Content::ABSTRACT)?;
        state.object_mut(block.base).family = Family::MALLOC;
        state.store(self.context, self.address, block).map(|()| block)
    }

    fn put(&self, state: &mut State, value: &Matched) -> Outcome {
        let text = match value {
            Matched::Number(number) => return self.store(state, Form::of(*number)),
            Matched::Text(text) => text.iter().chain((self.directive.conversion != b'c').then_some(&0)),
        };
        let size = Form::of(text.clone().count() as i128);
        let buffer = self.buffer(state, size)?;
        state.inspect(self.context, buffer, size, Purpose::Write)?;
        (0..)
            .zip(text)
            .try_for_each(|(index, &byte)| state.store(self.context, buffer.plus(index), Term::of(byte.into(), 8)))
    }

    /// Stores what unknown input may give. If that is not sure to happen, the old value may still be there.
    fn fill(&self, state: &mut State, source: Option<Source>, is_sure: bool) -> Outcome {
        let (context, directive) = (self.context, self.directive);
        let text = source.filter(|source| source.text.is_some());
        // A stream can deliver every value, the old one included, unless the count says that it delivered none.
        let is_free = text.is_none() && (is_sure || source.is_some_and(|source| !source.is_count_used));
        let origin = if is_free { Origin::Choice } else { Origin::Abstract };
        let width = directive.given_width().filter(|&width| width > 0);
        match directive.conversion {
            _ if directive.allocates && !is_sure => Err(Interrupt::GiveUp(Reason::PathLimit)),
            b's' | b'[' => self.word(state, source, width, is_sure),
            b'c' => {
                let size = Form::of(width.unwrap_or(1) * if directive.is_wide() { WIDE } else { 1 });
                let buffer = self.buffer(state, size)?;
                state.fill(context, buffer, size, Content::Unnamed(origin))
            }
            b'n' => {
                let mut least = Some(0);
                if !is_sure {
                    let old = state.load(context, self.address, self.size())?;
                    let old = state.known(context).reading(old, Sign::Signed).value();
                    least = old.filter(|&old| old <= 0);
                }
                let Some(least) = least else {
                    return state.fill(context, self.address, Form::of(self.size()), Content::ABSTRACT);
                };
                let most = text.map_or(Form::of(i32::MAX.into()), |text| text.longest);
                let position = between(context, state, Origin::Abstract, Form::of(least), most)?;
                self.store(state, position)
            }
            b'd' if is_sure && width.is_some_and(|width| width < 10) => {
                let power = 10_i128.pow(width.unwrap_or(1) as u32 - 1);
                let range = Range::new(1 - power, 10 * power - 1);
                let value = between(context, state, origin, Form::of(range.low), Form::of(range.high))?;
                self.store(state, value)
            }
            _ => {
                let content = Content::Unnamed(if width.is_some() { Origin::Abstract } else { origin });
                state.fill(context, self.address, Form::of(self.size()), content)
            }
        }
    }

    fn word(&self, state: &mut State, source: Option<Source>, width: Option<i128>, is_sure: bool) -> Outcome {
        let (context, terms, directive) = (self.context, self.context.terms, self.directive);
        let unit = if directive.is_wide() { WIDE } else { 1 };
        let size = |length: Form| terms.combine(Form::ZERO, unit, length.plus(1));
        let text = source.filter(|source| source.text.is_some()).map(|source| source.longest);
        let width =
            width.map(Form::of).filter(|&width| text.is_none_or(|text| !state.known(context).at_most(text, width)));
        let longest = width.or(source.map(|source| source.longest));
        let longest = longest.ok_or(Interrupt::GiveUp(Reason::PossibleFault(FaultKind::OutOfBounds)))?;
        // Unknown text need not have a word as long as itself, so only a width or a stream is sure to need the room.
        if !directive.allocates && (width.is_some() || text.is_none()) {
            state.inspect(context, self.address, size(longest), Purpose::Write)?;
        }
        // A stream may deliver a 0, and end the string early.
        let least = Form::of(text.is_some().into());
        if state.known(context).at_most(longest.plus(1), least) {
            return Err(Interrupt::Infeasible);
        }
        let length = between(context, state, Origin::Abstract, least, longest)?;
        let buffer = self.buffer(state, size(length))?;
        if text.is_none() && !directive.allocates {
            state.fill(context, buffer, size(longest), Content::ABSTRACT)?;
        }
        if is_sure && unit == 1 {
            return state.write_string(context, buffer, length);
        }
        state.fill(context, buffer, size(length), Content::ABSTRACT)?;
        let last = terms.term(terms.combine(buffer.form(), unit, length), buffer.bits);
        if is_sure { state.fill(context, last, Form::of(unit), Content::zero()) } else { Ok(()) }
    }
}
