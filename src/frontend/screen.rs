//! Refuses, before Clang sees them, the files that it would take long over for nothing.

use std::path::Path;

use super::syntax::NESTING_LIMIT;
use super::{ParseError, tokens};

/// How much of a file is searched for a zero byte.
const SAMPLE_SIZE: usize = 4096;

pub fn check(file: &Path, text: &[u8]) -> Result<(), ParseError> {
    if text[..text.len().min(SAMPLE_SIZE)].contains(&0) {
        return Err(ParseError::Binary);
    }
    match overlong_else_chain(text) {
        Some(offset) => {
            let line = text[..offset].split(|&byte| byte == b'\n').count();
            Err(ParseError::TooDeep { place: format!("{}:{line}", file.display()) })
        }
        None => Ok(()),
    }
}

/// Where a chain of `else if` passes the limit. Clang's time for one grows with the square of its length.
fn overlong_else_chain(text: &[u8]) -> Option<usize> {
    // Counting is much quicker than reading tokens, and settles it for any real file.
    text.windows(4).filter(|&word| word == b"else").nth(NESTING_LIMIT as usize)?;
    // The length of the latest chain in each open block.
    let mut lengths = vec![0];
    let mut previous: &[u8] = b"";
    for range in tokens::ranges(text, 0) {
        let token = &text[range.clone()];
        match token {
            b"{" => lengths.push(0),
            b"}" if lengths.len() > 1 => _ = lengths.pop(),
            b"if" if previous == b"else" => *lengths.last_mut()? += 1,
            b"if" => *lengths.last_mut()? = 0,
            _ => {}
        }
        if *lengths.last()? > NESTING_LIMIT {
            return Some(range.start);
        }
        previous = token;
    }
    None
}
