//! `sscanf` on text that is known.

use super::parse::{Directive, Format};

pub enum Matched {
    Number(i128),
    Text(Vec<u8>),
}

pub struct Run {
    /// For each directive up to the first that fails.
    pub matched: Vec<Matched>,
    /// Whether that one failed because the text had ended.
    pub has_ended: bool,
}

fn is_space(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || *byte == 0x0b
}

fn skip_space(rest: &mut &[u8]) {
    *rest = &rest[rest.iter().take_while(|byte| is_space(byte)).count()..];
}

/// `None` if it needs a conversion that is not computed here.
pub fn run(format: &Format, text: &[u8]) -> Option<Run> {
    let (mut rest, mut matched) = (text, Vec::new());
    'directives: for directive in &format.directives {
        for byte in &directive.before {
            if is_space(byte) || *byte == b'%' {
                skip_space(&mut rest);
            }
            match rest.strip_prefix(&[*byte]) {
                _ if is_space(byte) => {}
                Some(after) => rest = after,
                None => break 'directives,
            }
        }
        if directive.conversion == b'n' {
            matched.push(Matched::Number((text.len() - rest.len()) as i128));
            continue;
        }
        if !b"c[".contains(&directive.conversion) {
            skip_space(&mut rest);
        }
        let width = directive.given_width().filter(|&width| width > 0);
        let width = width.map_or(if directive.conversion == b'c' { 1 } else { usize::MAX }, |width| width as usize);
        let (length, value) = convert(directive, &rest[..width.min(rest.len())])?;
        if length == 0 {
            break;
        }
        rest = &rest[length..];
        matched.push(value);
    }
    Some(Run { has_ended: rest.is_empty() && matched.len() < format.directives.len(), matched })
}

/// How many bytes of the field the directive takes, and what it makes of them.
fn convert(directive: &Directive, field: &[u8]) -> Option<(usize, Matched)> {
    let span = |is_wanted: &dyn Fn(&u8) -> bool| {
        let text: Vec<u8> = field.iter().copied().take_while(is_wanted).collect();
        (!directive.is_wide()).then_some((text.len(), Matched::Text(text)))
    };
    match directive.conversion {
        b'c' => span(&|_| true),
        b's' => span(&|byte| !is_space(byte)),
        b'[' => span(&|byte| is_in_set(directive.suffix, *byte)),
        b'd' | b'u' => {
            let sign = usize::from(matches!(field.first(), Some(b'+' | b'-')));
            match field[sign..].iter().take_while(|byte| byte.is_ascii_digit()).count() {
                0 => Some((0, Matched::Number(0))),
                // Longer numbers may overflow.
                digits @ ..=9 => {
                    Some((sign + digits, Matched::Number(str::from_utf8(&field[..sign + digits]).ok()?.parse().ok()?)))
                }
                _ => None,
            }
        }
        _ => None,
    }
}

fn is_in_set(set: &[u8], byte: u8) -> bool {
    let (mut rest, is_negated) = set.strip_prefix(b"^").map_or((set, false), |rest| (rest, true));
    let mut holds = false;
    while let [first, after @ ..] = rest {
        holds |= byte == *first;
        rest = match after {
            [b'-', last, ..] if first <= last => {
                holds |= (*first..=*last).contains(&byte);
                &after[1..]
            }
            _ => after,
        };
    }
    holds != is_negated
}
