//! The syntax of the formats of `printf` and `scanf`.

use super::dialect::{Dialect, Direction};

#[derive(Clone, Copy, PartialEq)]
pub enum Amount {
    Absent,
    Given(i128),
    /// `*`, with the number of its argument if it has one.
    Starred(Option<usize>),
}

pub struct Directive<'a> {
    /// The plain text since the previous directive.
    pub before: Vec<u8>,
    /// The index of the argument, in `%2$s`.
    pub position: Option<usize>,
    pub flags: &'a [u8],
    pub width: Amount,
    pub precision: Amount,
    /// The size of the integer that the length modifier names, if there is one.
    pub size: Option<i128>,
    /// `L` or `ll`, which make a float a `long double`.
    pub is_longest: bool,
    /// `m`: `scanf` allocates.
    pub allocates: bool,
    pub conversion: u8,
    /// What stands in the brackets of `%[`, or after the kernel's `%p`.
    pub suffix: &'a [u8],
}

pub struct Format<'a> {
    pub directives: Vec<Directive<'a>>,
    /// The plain text after the last of them.
    pub after: Vec<u8>,
}

impl Directive<'_> {
    pub fn is_float(&self) -> bool {
        b"eEfFgGaA".contains(&self.conversion)
    }

    /// Whether a character or a string is one of `wchar_t`.
    pub fn is_wide(&self) -> bool {
        self.size.is_some_and(|size| size > 2)
    }

    /// Whether it converts between wide and multibyte characters, which can fail.
    pub fn changes_encoding(&self, dialect: Dialect) -> bool {
        b"cs".contains(&self.conversion) && self.is_wide() != (dialect == Dialect::Wide)
    }

    pub fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    pub fn given_width(&self) -> Option<i128> {
        if let Amount::Given(width) = self.width { Some(width) } else { None }
    }
}

fn take<'a>(rest: &mut &'a [u8], is_wanted: impl Fn(&u8) -> bool) -> &'a [u8] {
    let (taken, after) = rest.split_at(rest.iter().take_while(|byte| is_wanted(byte)).count());
    *rest = after;
    taken
}

fn skip(rest: &mut &[u8], byte: u8) -> bool {
    rest.strip_prefix(&[byte]).map(|after| *rest = after).is_some()
}

fn number(rest: &mut &[u8]) -> Option<i128> {
    let digits = take(rest, u8::is_ascii_digit).iter().map(|digit| i128::from(digit - b'0'));
    digits.reduce(|value, digit| (value * 10 + digit).min(i32::MAX.into()))
}

fn position(rest: &mut &[u8]) -> Option<usize> {
    let mut after = *rest;
    let index = (number(&mut after)? as usize).checked_sub(1).filter(|_| skip(&mut after, b'$'))?;
    *rest = after;
    Some(index)
}

fn amount(rest: &mut &[u8]) -> Amount {
    if skip(rest, b'*') { Amount::Starred(position(rest)) } else { number(rest).map_or(Amount::Absent, Amount::Given) }
}

/// `None` for a format that the library does not define. `word` is the size of a pointer.
pub fn parse(mut rest: &[u8], direction: Direction, dialect: Dialect, word: i128) -> Option<Format<'_>> {
    let (mut directives, mut before) = (Vec::new(), Vec::new());
    while let Some(&byte) = rest.split_off_first() {
        if byte != b'%' || skip(&mut rest, b'%') {
            before.push(byte);
            continue;
        }
        let position = position(&mut rest);
        let (flags, conversions): (&[u8], &[u8]) = match direction {
            Direction::Print => (b"-+ #0'I", b"diouxXbBcCsSpneEfFgGaAm"),
            Direction::Scan => (b"*'I", b"diouxXbcCsSpneEfFgGaA["),
        };
        let flags = take(&mut rest, |flag| flags.contains(flag));
        let width = amount(&mut rest);
        let precision = match direction == Direction::Print && skip(&mut rest, b'.') {
            true => Some(amount(&mut rest)).filter(|&given| given != Amount::Absent).unwrap_or(Amount::Given(0)),
            false => Amount::Absent,
        };
        let allocates = direction == Direction::Scan && skip(&mut rest, b'm');
        let modifier = take(&mut rest, |modifier| b"hlLqjzZt".contains(modifier));
        let conversion = *rest.split_off_first().filter(|conversion| conversions.contains(conversion))?;
        let size = match modifier {
            b"" => b"CS".contains(&conversion).then_some(word),
            b"hh" => Some(1),
            b"h" => Some(2),
            b"l" | b"z" | b"Z" | b"t" => Some(word),
            b"ll" | b"L" | b"q" | b"j" => Some(8),
            _ => return None,
        };
        let suffix = match conversion {
            b'[' => {
                let first = 1 + usize::from(rest.first() == Some(&b'^'));
                let set = rest.split_off(..first + rest.get(first..)?.iter().position(|&byte| byte == b']')?)?;
                skip(&mut rest, b']');
                set
            }
            b'p' if dialect == Dialect::Kernel && direction == Direction::Print => {
                take(&mut rest, u8::is_ascii_alphanumeric)
            }
            _ => &[],
        };
        directives.push(Directive {
            before: std::mem::take(&mut before),
            position,
            flags,
            width,
            precision,
            size,
            is_longest: matches!(modifier, b"ll" | b"L" | b"q"),
            allocates,
            conversion: if b"CS".contains(&conversion) { conversion.to_ascii_lowercase() } else { conversion },
            suffix,
        });
    }
    Some(Format { directives, after: before })
}
