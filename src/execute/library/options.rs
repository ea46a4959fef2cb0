//! The primitives of `getopt`. They read the lists of options, so that a call forks by the kind of option and not by
//! each one.

use std::collections::BTreeSet;

use super::call::known_text;
use super::call::{Arguments, between};
use crate::biabduction::{Context, Outcome, State};
use crate::limits;
use crate::logic::{Content, Form, Origin, Range, Sign, Storage, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// Whether the letters and the table are known.
    AreKnown,
    /// Any result of a letter or a plain entry that takes this kind of argument, or 0 if there is none.
    Plain,
    /// Any place in the table, counted from 1, or 0 if there is none. Plain entries count only on request.
    Entry,
    /// Whether the array is the program's own `argv`. If so, all but its first string may have changed places.
    Reorder,
}

impl Operation {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "knows_options" => Self::AreKnown,
            "plain_option" => Self::Plain,
            "long_option" => Self::Entry,
            "reorder_arguments" => Self::Reorder,
            _ => return None,
        })
    }

    pub fn arity(self) -> usize {
        match self {
            Self::Reorder => 1,
            Self::AreKnown | Self::Entry => 2,
            Self::Plain => 3,
        }
    }
}

struct Choice {
    result: i128,
    /// 0 for no argument, 1 for one that is required, 2 for an optional one.
    argument: u64,
    /// Whether the result alone tells the program what was chosen.
    is_plain: bool,
}

pub fn run(context: &Context, state: &mut State, operation: Operation, given: &Arguments) -> Outcome<Form> {
    let pointer = |index| given.pointer(index, false);
    match operation {
        Operation::AreKnown => {
            let are_known =
                letters(context, state, pointer(0)).is_some() && table(context, state, pointer(1))?.is_some();
            Ok(Form::of(are_known.into()))
        }
        Operation::Plain => {
            let choices = [letters(context, state, pointer(0)), table(context, state, pointer(1))?];
            let fits = |choice: &Choice| choice.is_plain && Some(choice.argument) == given.values[2].value();
            let results = choices.into_iter().flatten().flatten().filter(fits).map(|choice| choice.result);
            one_of(context, state, &results.collect())
        }
        Operation::Entry => {
            let (entries, takes_all) = (table(context, state, pointer(0))?, given.values[1].value() != Some(0));
            let places = (1..).zip(entries.unwrap_or_default()).filter(|(_, entry)| takes_all || !entry.is_plain);
            one_of(context, state, &places.map(|(place, _)| place).collect())
        }
        Operation::Reorder => Ok(Form::of(reorder(context, state, pointer(0)).into())),
    }
}

fn letters(context: &Context, state: &mut State, pointer: Term) -> Option<Vec<Choice>> {
    // With "W;", the argument of `-W` is a long option.
    let text = known_text(context, state, pointer).filter(|text| !text.contains(&b';'))?;
    let choice = |index: usize| {
        let colons = text[index + 1..].iter().take(2).take_while(|&&next| next == b':').count() as u64;
        match text[index] {
            b':' => None,
            b'+' if index == 0 => None,
            // What is no option is then the argument of option 1.
            b'-' if index == 0 => Some(Choice { result: 1, argument: 1, is_plain: true }),
            letter => Some(Choice { result: letter.cast_signed().into(), argument: colons, is_plain: true }),
        }
    };
    // The sign of a letter past ASCII is that of `char`.
    text.is_ascii().then(|| (0..text.len()).filter_map(choice).collect())
}

/// The entries of an array of `struct option`, each of which has four words: name, argument, flag and value.
fn table(context: &Context, state: &mut State, start: Term) -> Outcome<Option<Vec<Choice>>> {
    let (terms, word) = (context.terms, context.terms.pointer_bytes());
    let mut entries = Vec::new();
    if state.known(context).simplify_term(start).value() == Some(0) {
        return Ok(Some(entries));
    }
    for index in 0..limits::OPTION_TABLE {
        let mut field = |place: i128, bytes: i128| {
            let address = terms.plus(start, Term::of((4 * index + place) * word, start.bits));
            state.load(context, address, bytes).map(|value| state.known(context).simplify_term(value))
        };
        let name = field(0, word)?;
        if name.value() == Some(0) {
            return Ok(Some(entries));
        }
        let (Some(argument), flag, value) = (field(1, 4)?.value(), field(2, word)?, field(3, 4)?) else { break };
        let Some(result) = state.known(context).reading(value, Sign::Signed).value() else { break };
        // Reading a constant would only add it to the state.
        if context.literal_length(name).is_none() {
            state.string_length(context, name, None)?;
        }
        entries.push(Choice { result, argument: argument.min(2), is_plain: flag.value() == Some(0) && result != 0 });
    }
    Ok(None)
}

fn one_of(context: &Context, state: &mut State, values: &BTreeSet<i128>) -> Outcome<Form> {
    let Some((&low, &high)) = values.first().zip(values.last()) else { return Ok(Form::ZERO) };
    let value = between(context, state, Origin::Choice, Form::of(low), Form::of(high))?;
    for (&before, &after) in values.iter().zip(values.iter().skip(1)).filter(|(before, after)| *after - *before > 1) {
        state.add_fact(context, context.terms.within(value, Range::new(before + 1, after - 1)).negated())?;
    }
    Ok(value)
}

fn reorder(context: &Context, state: &mut State, array: Term) -> bool {
    const STRINGS: Content = Content::Unnamed(Origin::Foreign);
    let root = state.root_of(context.terms, array.base);
    let Some(object) = root.and_then(|root| state.heap.object_mut(root)) else { return false };
    let is_end = |content: Content| content.term().is_some_and(|value| value.value() == Some(0));
    let is_as_given = object.cells().filter(|cell| cell.written).map(|cell| is_end(cell.content)).eq([true]);
    if object.storage != Storage::Stack || object.background != STRINGS || !is_as_given {
        return false;
    }
    // The cells stay, to tell that their strings are no longer free to have any length.
    let cells = object.fixed.iter_mut().chain(&mut object.floating);
    cells.filter(|cell| !cell.written && cell.offset != Form::ZERO).for_each(|cell| cell.content = STRINGS);
    true
}
