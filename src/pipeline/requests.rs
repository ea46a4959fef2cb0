//! The headers that a text asks for, in any branch of its conditions. Errs on the side of too many.

use std::borrow::Cow;
use std::path::PathBuf;

/// What makes the meaning of a text depend on the clock, or on files that Clang does not list as read.
const UNTRACKED_WORDS: [&str; 4] = ["__DATE__", "__TIME__", "__TIMESTAMP__", "__has_embed"];

#[derive(Debug, Default, PartialEq)]
pub struct Requests {
    pub names: Vec<PathBuf>,
    /// A macro gives the name of a header that is then read.
    pub has_computed: bool,
    /// No fingerprint can stand for what the text depends on.
    pub is_untracked: bool,
}

impl Requests {
    pub fn of(text: &str) -> Self {
        let text = spliced(text);
        let find = |word: &'static str| memchr::memmem::find_iter(text.as_bytes(), word);
        let is_untracked = UNTRACKED_WORDS.into_iter().any(|word| find(word).next().is_some());
        let mut requests = Self { is_untracked, ..Self::default() };
        for word in ["include", "import", "embed"] {
            for position in find(word) {
                let (before, after) = (&text[..position], text[position + word.len()..].trim_start_matches("_next"));
                if after.starts_with(|next: char| next.is_alphanumeric() || next == '_') {
                    continue;
                }
                if let Some(before) = before.strip_suffix("__has_") {
                    requests.read_test(before, without_blanks(after));
                } else if ["#", "%:", "??=", "*/"].iter().any(|mark| before.trim_end_matches(is_blank).ends_with(mark))
                {
                    requests.is_untracked |= word == "embed";
                    requests.has_computed |= !requests.read_name(without_blanks(after));
                }
            }
        }
        requests
    }

    /// Given the text before and after `__has_include`.
    fn read_test(&mut self, before: &str, after: &str) {
        let line = before.rsplit(['\n', '\r']).next().unwrap_or_default();
        let previous = line.trim_end_matches(|it| is_blank(it) || it == '(');
        // Portable code asks whether the operator exists, and defines a stand-in.
        if ["defined", "define", "def"].iter().any(|word| previous.ends_with(word)) {
            return;
        }
        let operand = after.strip_prefix('(').map(without_blanks);
        let is_named = operand.is_none_or(|operand| self.read_name(operand));
        // A macro takes the question to files that look in other folders.
        let is_in_macro = line.split(|it: char| !it.is_alphanumeric()).any(|word| word == "define");
        self.is_untracked |= !is_named || is_in_macro;
    }

    /// Whether the text starts with one.
    fn read_name(&mut self, text: &str) -> bool {
        let closer = if text.starts_with('<') { '>' } else { '"' };
        let name = text.strip_prefix(['<', '"']).and_then(|rest| rest.split([closer, '\n']).next());
        self.names.extend(name.map(PathBuf::from));
        name.is_some()
    }
}

fn is_blank(character: char) -> bool {
    matches!(character, ' ' | '\t' | '\x0b' | '\x0c')
}

/// From the first character that is neither blank nor in a comment.
fn without_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(is_blank);
        match text.strip_prefix("/*").and_then(|comment| comment.split_once("*/")) {
            Some((_, rest)) => text = rest,
            None => return text,
        }
    }
}

/// With continued lines joined.
fn spliced(text: &str) -> Cow<'_, str> {
    let (mut joined, mut copied) = (String::new(), 0);
    for backslash in memchr::memchr_iter(b'\\', text.as_bytes()) {
        let rest = text[backslash + 1..].trim_start_matches(is_blank);
        if let Some(next_line) = rest.strip_prefix("\r\n").or(rest.strip_prefix(['\n', '\r'])) {
            joined.push_str(&text[copied..backslash]);
            copied = text.len() - next_line.len();
        }
    }
    if copied == 0 { text.into() } else { (joined + &text[copied..]).into() }
}

#[cfg(test)]
mod tests {
    use super::Requests;

    #[test]
    fn every_way_to_ask_for_a_header_is_seen() {
        let text = "#include <a.h>\n#  include_next \"b/c.h\"\n#if defined(__has_include) && __has_include (<d.h>)\n\
                    /* they include this */\n%:inc\\\nlude /**/ <e.h>\n# /**/ import \"f>.h\"\n\
                    #ifndef __has_include\n#define __has_include(name) 0\n#endif /* __has_include */";
        let names = ["a.h", "b/c.h", "d.h", "e.h", "f>.h"].map(Into::into).into();
        assert_eq!(Requests::of(text), Requests { names, ..Requests::default() });
        assert!(Requests::of("#include NAME\n").has_computed);
    }

    #[test]
    fn what_no_name_accounts_for_is_untracked() {
        for text in ["#if __has_include(NAME)", "#define HAS __has_include\n", "# embed \"a\"", "char c = *__TIME__;"] {
            assert!(Requests::of(text).is_untracked, "{text}");
        }
    }
}
