//! C text as tokens, for the few things that libclang shows only when it prints them.

use std::ops::Range;

/// Words, numbers, quoted literals, comments and single punctuation marks.
pub fn split(text: &str) -> Vec<&str> {
    ranges(text.as_bytes(), 0).map(|range| &text[range]).collect()
}

/// Where each token from `start` on lies.
pub fn ranges(bytes: &[u8], mut start: usize) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        start += bytes.get(start..)?.iter().position(|byte| !byte.is_ascii_whitespace())?;
        let range = start..token_end(bytes, start);
        start = range.end;
        Some(range)
    })
}

pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}

fn token_end(bytes: &[u8], start: usize) -> usize {
    let first = bytes[start];
    let mut end = start + 1;
    if is_word_byte(first) {
        end += bytes[end..].iter().take_while(|&&byte| is_word_byte(byte)).count();
    } else if first == b'"' || first == b'\'' {
        while end < bytes.len() && bytes[end] != first && bytes[end] != b'\n' {
            end += if bytes[end] == b'\\' { 2 } else { 1 };
        }
        end += 1;
    } else if let [b'/', kind @ (b'*' | b'/'), rest @ ..] = &bytes[start..] {
        let closer: &[u8] = if *kind == b'*' { b"*/" } else { b"\n" };
        end += 1 + rest.windows(closer.len()).position(|it| it == closer).unwrap_or(rest.len()) + closer.len();
    }
    end.min(bytes.len())
}

/// What stands between the bracket that `tokens` starts with and its partner.
pub fn enclosed<'a, 't>(tokens: &'a [&'t str]) -> &'a [&'t str] {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate() {
        depth += nesting(token);
        if depth <= 0 {
            return &tokens[index.min(1)..index];
        }
    }
    &[]
}

/// Splits at each `separator` that is outside all brackets.
pub fn separate<'a, 't>(tokens: &'a [&'t str], separator: &str) -> Vec<&'a [&'t str]> {
    let mut depth = 0;
    let is_boundary = |token: &&str| {
        depth += nesting(token);
        depth == 0 && *token == separator
    };
    tokens.split(is_boundary).collect()
}

fn nesting(token: &str) -> i32 {
    match token {
        "(" | "[" | "{" => 1,
        ")" | "]" | "}" => -1,
        _ => 0,
    }
}

/// The code units of a string literal as Clang prints it, without the terminator.
pub fn decode_string(literal: &str, unit_size: u64) -> Vec<u32> {
    let body = literal.find('"').and_then(|quote| literal.get(quote + 1..literal.len() - 1)).unwrap_or_default();
    let mut bytes = body.bytes().peekable();
    let mut units = Vec::new();
    while let Some(byte) = bytes.next() {
        let escape = match byte {
            // Clang ends a hexadecimal escape by starting a new literal.
            b'"' => continue,
            b'\\' => bytes.next_if(|byte| !byte.is_ascii_digit()),
            _ => {
                units.push(byte.into());
                continue;
            }
        };
        let mut number = |radix: u32, most_digits: usize| {
            let digits = std::iter::from_fn(|| bytes.next_if(|&byte| char::from(byte).is_digit(radix)));
            let digits = digits.take(most_digits).filter_map(|byte| char::from(byte).to_digit(radix));
            digits.fold(0, |value, digit| value * radix + digit)
        };
        let unit = match escape {
            None => number(8, 3),
            Some(b'x' | b'U') => number(16, 8),
            Some(b'u') => number(16, 4),
            Some(letter) => b"abtnvfr".iter().position(|&it| it == letter).map_or(letter.into(), |it| it as u32 + 7),
        };
        match char::from_u32(unit) {
            Some(character) if unit_size == 2 => {
                units.extend(character.encode_utf16(&mut [0; 2]).iter().map(|&half| u32::from(half)));
            }
            _ => units.push(unit),
        }
    }
    units
}
