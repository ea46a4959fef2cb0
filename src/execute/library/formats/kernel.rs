//! Linux's formats, in which letters after `%p` say what to print of the thing that is pointed at.

use crate::biabduction::{Context, Outcome, Purpose, State};
use crate::logic::{Form, Range, Term};
use crate::results::Reason;

/// The longest of the words that are printed for a bad pointer.
pub const PLACEHOLDER: i128 = 8;
const PAGE: i128 = 4096;

/// Whether the pointer is null or an error number, which the kernel does not follow.
pub fn is_spared(context: &Context, state: &State, pointer: Term) -> bool {
    let value = state.known(context).simplify_term(pointer).value().map(i128::from);
    value.is_some_and(|value| value < PAGE || value > (1 << pointer.bits) - PAGE)
}

/// A caller may pass such a pointer, so what is demanded of one is more than the kernel needs.
pub fn tentatively<T>(context: &Context, demand: impl FnOnce() -> T) -> T {
    let before = std::mem::replace(&mut context.cursor.borrow_mut().is_tentative, true);
    let result = demand();
    context.cursor.borrow_mut().is_tentative = before;
    result
}

/// Demands what the extension reads, and returns the lengths of its output.
pub fn pointer(
    context: &Context,
    state: &mut State,
    extension: &[u8],
    pointer: Term,
    width: Option<Form>,
) -> Outcome<Range> {
    let (word, any) = (context.terms.pointer_bytes(), i128::from(i32::MAX));
    let fixed = |size, longest| (Form::of(size), longest);
    let (size, longest) = match extension {
        [b'M' | b'm', ..] => fixed(6, 17),
        [b'I' | b'i', b'4', ..] => fixed(4, 15),
        [b'I' | b'i', b'6', ..] => fixed(16, 45),
        [b'I' | b'i', b'S', ..] => fixed(8, 80),
        [b'U', ..] => fixed(16, 36),
        [b'N', b'F', ..] => fixed(8, 18),
        [b'4', b'c', b'c', ..] => fixed(4, 32),
        [b'a', ..] => fixed(word, 18),
        [b'G', b'g', ..] => fixed(4, any),
        [b'G', ..] => fixed(word, any),
        [b'R' | b'r', ..] => fixed(4 * word, 128),
        [b't', b'T', ..] => fixed(8, 64),
        [b't', b'R', ..] => fixed(24, 96),
        [b'h', ..] => match width.map_or(Some(1), Form::value) {
            Some(count) => fixed(count.abs().min(64), 192),
            None => (width.unwrap_or(Form::ZERO), 192),
        },
        [b'E', ..] => (width.unwrap_or(Form::of(1)), any),
        [b'b', ..] => match width.map_or(Some(0), Form::value) {
            Some(bits) => fixed((bits.abs() + 8 * word - 1) / (8 * word) * word, any),
            None => return unsupported(state, any),
        },
        [b'V', ..] => return unsupported(state, any),
        // The kernel's own records, whose layouts depend on its configuration.
        [b'd' | b'D' | b'g' | b'C' | b'O' | b'f' | b'A', ..] => fixed(1, any),
        [b'S' | b's' | b'B', ..] => fixed(0, 1024),
        [b'e', ..] => fixed(0, 32),
        _ => fixed(0, 18),
    };
    if !is_spared(context, state, pointer) {
        tentatively(context, || state.inspect(context, pointer, size, Purpose::Read))?;
    }
    Ok(Range::new(0, longest))
}

fn unsupported(state: &mut State, longest: i128) -> Outcome<Range> {
    state.concede(Reason::Unsupported("this extension of `%p`".into()));
    Ok(Range::new(0, longest))
}
