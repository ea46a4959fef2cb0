//! `printf` for integers, characters and strings.

use super::memory::Memory;
use super::{Halt, Value};
use crate::ir::Conversion;

pub fn format(memory: &Memory, mut format: &[u8], arguments: &[Value]) -> Result<Vec<u8>, Halt> {
    let mut arguments = arguments.iter().copied();
    let mut next = || arguments.next().ok_or_else(|| Halt::Unsupported("printf with too few arguments".to_owned()));
    let mut output = Vec::new();
    loop {
        output.extend(take(&mut format, |byte| byte != b'%'));
        if format.split_off_first().is_none() {
            return Ok(output);
        }
        let flags = take(&mut format, |byte| b"-+0 #".contains(&byte));
        let width = number(&mut format, &mut next)?;
        let has_precision = !take(&mut format, |byte| byte == b'.').is_empty();
        let precision = if has_precision { Some(number(&mut format, &mut next)?) } else { None };
        let length = take(&mut format, |byte| b"hljzt".contains(&byte));
        let (prefix, body) = match format.split_off_first().copied() {
            Some(b'%') => ("", vec![b'%']),
            Some(b'c') => ("", vec![next()?.bits as u8]),
            Some(b's') => ("", memory.string(next()?, precision.map_or(u64::MAX, |limit| limit as u64))?),
            Some(conversion @ (b'd' | b'i' | b'u' | b'o' | b'x' | b'X' | b'p')) => {
                let value = match length {
                    b"hh" => next()?.convert(Conversion::Unsigned, 1),
                    b"h" => next()?.convert(Conversion::Unsigned, 2),
                    _ => next()?,
                };
                let (prefix, digits) = integer(value, conversion, flags);
                let pads_with_zeros = flags.contains(&b'0') && !flags.contains(&b'-');
                let least = precision.unwrap_or(if pads_with_zeros { width.saturating_sub(prefix.len()) } else { 0 });
                (prefix, format!("{digits:0>least$}").into_bytes())
            }
            _ => return Err(Halt::Unsupported("this conversion of printf".to_owned())),
        };
        let padding = vec![b' '; width.saturating_sub(prefix.len() + body.len())];
        let mut parts = [&padding, prefix.as_bytes(), &body];
        parts.rotate_left(flags.contains(&b'-').into());
        output.extend(parts.concat());
    }
}

fn take<'a>(text: &mut &'a [u8], belongs: impl Fn(u8) -> bool) -> &'a [u8] {
    let taken;
    (taken, *text) = text.split_at(text.iter().take_while(|&&byte| belongs(byte)).count());
    taken
}

/// A width or a precision.
fn number(format: &mut &[u8], next: &mut impl FnMut() -> Result<Value, Halt>) -> Result<usize, Halt> {
    match take(format, |byte| byte.is_ascii_digit() || byte == b'*') {
        b"*" => usize::try_from(next()?.signed()).map_err(|_| Halt::Unsupported("a negative width".to_owned())),
        digits => Ok(digits.iter().fold(0, |number, digit| number * 10 + usize::from(digit - b'0'))),
    }
}

/// The sign or the mark of the base, and the digits.
fn integer(value: Value, conversion: u8, flags: &[u8]) -> (&'static str, String) {
    let marked = |mark| if flags.contains(&b'#') && value.bits != 0 { mark } else { "" };
    match conversion {
        b'u' => ("", value.bits.to_string()),
        b'o' => (marked("0"), format!("{:o}", value.bits)),
        b'x' => (marked("0x"), format!("{:x}", value.bits)),
        b'X' => (marked("0X"), format!("{:X}", value.bits)),
        b'p' => ("0x", format!("{:x}", value.bits)),
        _ if value.signed() < 0 => ("-", value.signed().unsigned_abs().to_string()),
        _ if flags.contains(&b'+') => ("+", value.bits.to_string()),
        _ if flags.contains(&b' ') => (" ", value.bits.to_string()),
        _ => ("", value.bits.to_string()),
    }
}
