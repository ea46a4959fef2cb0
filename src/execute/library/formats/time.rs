//! How long the output of `strftime` can be, in the "C" locale.

use crate::biabduction::{Context, Outcome, State};
use crate::execute::library::known_text;
use crate::logic::{Range, Sign, Term};

const UNKNOWN: i128 = i32::MAX as i128;

/// `date` points at a `struct tm`, whose first fields are `int`s.
pub fn longest(context: &Context, state: &mut State, format: Term, date: Term) -> Outcome<i128> {
    state.string_length(context, format, None)?;
    let Some(text) = known_text(context, state, format) else { return Ok(UNKNOWN) };
    let mut fields = [Range::ALL; 8];
    for (index, field) in (0..).zip(&mut fields) {
        let value = state.load(context, date.plus(4 * index), 4)?;
        *field = state.known(context).range(state.known(context).reading(value, Sign::Signed));
    }
    Ok(length(&text, &fields).unwrap_or(UNKNOWN))
}

fn length(mut rest: &[u8], fields: &[Range; 8]) -> Option<i128> {
    let [second, minute, hour, day, month, year, weekday, day_of_year] = *fields;
    let digits = |values: Range, least: usize| {
        values.low.to_string().len().max(values.high.to_string().len()).max(least) as i128
    };
    let mut total = 0;
    while let Some(&byte) = rest.split_off_first() {
        if byte != b'%' {
            total += 1;
            continue;
        }
        // These flags only change or drop the padding. A width is not followed.
        rest = &rest[rest.iter().take_while(|flag| b"_-0^#EO".contains(flag)).count()..];
        total += match rest.split_off_first()? {
            b'%' | b'n' | b't' => 1,
            b'p' | b'P' => 2,
            b'a' | b'b' | b'h' => 3,
            b'z' => 5,
            b'A' | b'B' => 9,
            b's' => 20,
            b'S' => digits(second, 2),
            b'M' => digits(minute, 2),
            b'H' | b'k' | b'I' | b'l' => digits(hour, 2),
            b'd' | b'e' => digits(day, 2),
            b'm' => digits(month.shifted(1), 2),
            b'y' | b'g' => 2,
            b'Y' | b'C' => digits(year.shifted(1900), 4),
            b'G' => digits(year.plus(Range::new(1899, 1901)), 4),
            b'u' | b'w' => digits(weekday, 1) + i128::from(weekday.low < 0),
            b'j' => digits(day_of_year.shifted(1), 3),
            b'U' | b'V' | b'W' if day_of_year.within(Range::new(0, 365)) && weekday.within(Range::new(0, 6)) => 2,
            b'R' => length(b"%H:%M", fields)?,
            b'T' | b'X' => length(b"%H:%M:%S", fields)?,
            b'r' => length(b"%I:%M:%S %p", fields)?,
            b'D' | b'x' => length(b"%m/%d/%y", fields)?,
            b'F' => length(b"%Y-%m-%d", fields)?,
            b'c' => length(b"%a %b %e %T %Y", fields)?,
            _ => return None,
        };
    }
    Some(total)
}
