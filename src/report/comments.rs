//! Tells the comments on a line of C from its code.

#[derive(Debug, Default, PartialEq, Eq)]
pub struct SplitLine<'a> {
    pub code: String,
    /// Without their delimiters.
    pub comments: Vec<&'a str>,
}

/// The line is taken to start outside a comment.
pub fn split_comments(line: &str) -> SplitLine<'_> {
    let mut split = SplitLine::default();
    let mut rest = line;
    while let Some(first) = rest.chars().next() {
        if let Some(comment) = rest.strip_prefix("//") {
            split.comments.push(comment);
            break;
        } else if let Some(opened) = rest.strip_prefix("/*") {
            let (comment, after) = opened.split_once("*/").unwrap_or((opened, ""));
            split.comments.push(comment);
            rest = after;
        } else {
            let length = if matches!(first, '"' | '\'') { literal_length(rest, first) } else { first.len_utf8() };
            split.code.push_str(&rest[..length]);
            rest = &rest[length..];
        }
    }
    split
}

/// Of the literal that `text` starts with; 1 if the quote is never closed.
fn literal_length(text: &str, quote: char) -> usize {
    let mut characters = text.char_indices().skip(1);
    while let Some((offset, character)) = characters.next() {
        if character == quote {
            return offset + 1;
        } else if character == '\\' {
            characters.next();
        }
    }
    1
}

#[cfg(test)]
mod tests {
    use super::split_comments;

    #[test]
    fn literals_hold_no_comments() {
        let split = split_comments(r#"puts("\" // no"); /* one */ c = '"'; // two /* still */"#);
        assert_eq!(split.code, r#"puts("\" // no");  c = '"'; "#);
        assert_eq!(split.comments, [" one ", " two /* still */"]);
    }
}
