//! Objects of libraries that have no model. One that the function gets from such code, and gives to a function with a name
//! like `free` on some exits, is taken to need that on the others.

use crate::execute::{Site, Walk};
use crate::ir::{ArgumentKind, Callee, Instruction};
use crate::logic::Term;
use crate::path::{Handle, Path};
use crate::results::Assumption;

const RELEASING: [&str; 7] = ["close", "delete", "destroy", "dispose", "free", "release", "unref"];

/// `BIO_free_all` and `xmlFreeDoc` both do.
fn releases(name: &str) -> bool {
    let mut words = String::new();
    for (previous, character) in std::iter::once('_').chain(name.chars()).zip(name.chars()) {
        words.extend((previous.is_lowercase() && character.is_uppercase()).then_some('_'));
        words.push(character.to_ascii_lowercase());
    }
    words.split('_').any(|word| RELEASING.contains(&word))
}

/// Stops following the handles that are part of the value.
pub fn keep(walk: &Walk, handles: &mut Vec<Handle>, value: Term) {
    handles.retain(|handle| !walk.context.terms.variables(value.base).contains(&handle.atom));
}

/// Notes what a statement of the analyzed function is about to do.
pub fn note(walk: &Walk, site: Site, path: &mut Path) {
    let (context, handles) = (walk.context, &mut path.history.handles);
    let value = |operand| site.frame.value(context, &path.state, operand);
    let call = match &site.statement.instruction {
        _ if handles.is_empty() => return,
        &Instruction::Store { value: stored, .. } => return keep(walk, handles, value(stored)),
        Instruction::Assembly(assembly) => {
            return assembly.inputs.iter().for_each(|it| keep(walk, handles, value(it.value)));
        }
        Instruction::Call(call) => call,
        _ => return,
    };
    let callee = if let Callee::Direct(id) = call.callee { Some((id, walk.environment.entry(id))) } else { None };
    let unseen = callee.filter(|(_, entry)| entry.primitive.is_none() && entry.symbol.function().is_none());
    let pointers = call.arguments.iter().filter(|argument| argument.kind != ArgumentKind::Scalar).count();
    for given in call.arguments.iter().map(|argument| value(argument.value)) {
        let own = handles.iter_mut().find(|handle| given == context.terms.atom_term(handle.atom, given.bits));
        match own.zip(unseen) {
            Some((handle, (_, entry))) if pointers == 1 && releases(&entry.symbol.name) => {
                handle.released = Some(context.place())
            }
            Some((handle, (id, _))) => handle.passed.push((context.place(), Assumption::Function(id))),
            None => keep(walk, handles, given),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::releases;

    #[test]
    fn only_whole_words_count() {
        assert!(["BIO_free_all", "xmlFreeDoc", "cJSON_Delete", "sqlite3_close"].into_iter().all(releases));
        assert!(!["freeze_queue", "is_closed", "FT_Freetype"].into_iter().any(releases));
    }
}
