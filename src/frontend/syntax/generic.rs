//! Finds the association that `_Generic` selects. libclang shows neither the choice nor the types to choose from.

use super::Tree;
use super::reader::Reader;
use crate::frontend::clang::{self, Cursor, CursorKind, TypeKind};
use crate::frontend::tokens;

pub fn read<'u>(reader: &mut Reader<'u>, cursor: Cursor<'u>, children: &[Cursor<'u>]) -> Tree<'u> {
    let position = reader.seen.selections;
    reader.seen.selections += 1;
    let trees = reader.read_all(children);
    let (controlling, results) = (trees[0], &trees[1..]);
    // The selection has exactly the type of what it selects.
    let mut candidates: Vec<usize> = (0..results.len()).filter(|&it| children[it + 1].ty() == cursor.ty()).collect();
    if candidates.len() > 1 {
        let types = reader.printed().selections.get(position).filter(|types| types.len() == results.len());
        if let Some(types) = types {
            let verdict = |index: usize| match types[index] {
                ["default"] => None,
                name => names(reader, name, controlling.ty.original?, Qualifiers::default()),
            };
            match candidates.iter().find(|&&index| verdict(index) == Some(true)) {
                Some(&selected) => candidates = vec![selected],
                None => candidates.retain(|&index| verdict(index).is_none()),
            }
        }
    }
    match candidates[..] {
        [selected] => results[selected],
        _ => reader.unsupported(cursor, "a `_Generic` whose choice could not be worked out"),
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Qualifiers {
    is_const: bool,
    is_volatile: bool,
}

impl Qualifiers {
    fn of(ty: clang::Type<'_>) -> Self {
        Self { is_const: ty.is_const(), is_volatile: ty.is_volatile() }
    }

    fn add(&mut self, word: &str) -> bool {
        self.is_const |= word == "const";
        self.is_volatile |= word == "volatile";
        matches!(word, "const" | "volatile")
    }
}

/// Whether the printed type `name`, with `outer` added, is compatible with the canonical `ty`. `None` if that is
/// more than its text can tell.
fn names<'u>(reader: &Reader<'u>, mut name: &[&str], ty: clang::Type<'u>, mut outer: Qualifiers) -> Option<bool> {
    if outer == Qualifiers::default() && tokens::split(&ty.spelling()) == name {
        return Some(true);
    }
    while let [rest @ .., last] = name
        && outer.add(last)
    {
        name = rest;
    }
    if let [pointee @ .., "*"] = name {
        let is_pointer = ty.kind() == TypeKind::Pointer && Qualifiers::of(ty) == outer;
        return if is_pointer { names(reader, pointee, ty.pointee(), Qualifiers::default()) } else { Some(false) };
    }
    while let [first, rest @ ..] = name
        && outer.add(first)
    {
        name = rest;
    }
    let typedef = if let [word] = name { find_typedef(reader, word) } else { None };
    let spelling = match (name, typedef) {
        (["typeof", "(", inner @ .., ")"], _) => return names(reader, inner, ty, outer).filter(|&is_equal| is_equal),
        (_, Some(named)) => {
            outer.is_const |= named.is_const();
            outer.is_volatile |= named.is_volatile();
            named.unqualified().spelling()
        }
        _ if name.iter().all(|token| token.bytes().all(tokens::is_word_byte)) => name.join(" "),
        _ if name.contains(&"typeof") || name.contains(&"__attribute__") => return None,
        _ if ty.kind() == TypeKind::Pointer => return names_function_pointer(reader, name, ty),
        // A declarator with brackets is no number and no record.
        _ => return (!matches!(ty.kind(), TypeKind::Array | TypeKind::Function)).then_some(false),
    };
    let integer = ty.declaration().filter(|_| ty.kind() == TypeKind::Enum).map(|it| it.enum_integer_type().canonical());
    let is_equal = [Some(ty.unqualified()), integer].into_iter().flatten().any(|it| it.spelling() == spelling);
    let may_be_its_enum = spelling.starts_with("enum ") || typedef.is_some_and(|it| it.kind() == TypeKind::Enum);
    if !is_equal && may_be_its_enum && matches!(ty.kind(), TypeKind::Signed | TypeKind::Unsigned) {
        return None;
    }
    Some(is_equal && Qualifiers::of(ty) == outer)
}

/// `names` for a name such as `int (*)(char)`.
fn names_function_pointer<'u>(reader: &Reader<'u>, name: &[&str], ty: clang::Type<'u>) -> Option<bool> {
    let ["(", "*", ")", list @ ..] = &name[name.iter().position(|&token| token == "(")?..] else { return None };
    let function = ty.pointee();
    match (list.first(), function.kind()) {
        (Some(&"("), TypeKind::Function) => {}
        (Some(&"["), TypeKind::Array | TypeKind::IncompleteArray | TypeKind::VariableArray) => return None,
        _ => return Some(false),
    }
    let result = &name[..name.len() - list.len() - 3];
    let mut verdicts = vec![names(reader, result, function.result(), Qualifiers::default())];
    let written = tokens::separate(tokens::enclosed(list), ",");
    let parameters: Vec<_> = function.parameters().collect();
    match written[..] {
        [["void"]] if parameters.is_empty() && !function.is_variadic() => {}
        _ if written.len() != parameters.len() || written.contains(&&[][..]) => verdicts.push(None),
        _ => verdicts.extend(written.iter().zip(parameters).map(|(name, ty)| {
            // Qualifiers and array types are not kept in a function's type, so only a match counts.
            names(reader, name, ty, Qualifiers::default()).filter(|&is_equal| is_equal)
        })),
    }
    if verdicts.contains(&Some(false)) { Some(false) } else { verdicts.into_iter().try_fold(true, |_, it| it) }
}

fn find_typedef<'u>(reader: &Reader<'u>, name: &str) -> Option<clang::Type<'u>> {
    if matches!(name, "char" | "short" | "int" | "long" | "float" | "double" | "void" | "_Bool") {
        return None;
    }
    let local = reader.typedefs.iter().rev().copied().find(|typedef| typedef.spelling() == name);
    let typedef = local.or_else(|| reader.context.find(name)).filter(|it| it.kind() == CursorKind::Typedef)?;
    Some(typedef.underlying_type().canonical())
}
