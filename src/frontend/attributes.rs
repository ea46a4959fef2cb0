//! Attributes of declarations. libclang shows where each stands, and its arguments only in the printed declaration.

use super::clang::{self, Cursor, CursorKind};
use super::tokens;
use super::types::{Shape, Type};
use crate::ir::Attributes;

/// Without the optional underscores.
pub fn names(declaration: Cursor<'_>) -> Vec<String> {
    let name = |attribute: Cursor<'_>| {
        let token = attribute.token().filter(|_| !is_built_in(declaration, attribute))?;
        // In `[[gnu::cleanup(f)]]` the first token is the namespace.
        let is_scoped = matches!(token.as_str(), "gnu" | "__gnu__");
        Some(if is_scoped { scoped_names(declaration) } else { vec![token.trim_matches('_').to_owned()] })
    };
    declaration.attributes().into_iter().filter_map(name).flatten().collect()
}

/// Clang gives the C library's functions attributes of its own, which stand at the function's name.
fn is_built_in<'u>(declaration: Cursor<'u>, attribute: Cursor<'u>) -> bool {
    [declaration, declaration.first_declaration()].iter().any(|it| it.location() == attribute.location())
}

/// Whether the attribute comes from a `#pragma weak` ahead of the declaration. It then stands at the pragma's name.
pub fn is_pragma_weak<'u>(declaration: Cursor<'u>, attribute: Cursor<'u>) -> bool {
    let name = declaration.spelling();
    // A function may also be named after its attribute.
    let is_written = |it: Cursor<'u>| !arguments(it, &name).is_empty();
    // The function that `#pragma weak name = target` declares stands there too, and has no more than its name.
    let is_declared_by_it = || {
        let is_called = tokens::split(&attribute.rest_of_line()).starts_with(&[&name, "("]);
        declaration.extent()[0] == declaration.location() && !is_called
    };
    attribute.token().as_ref() == Some(&name)
        && (!is_built_in(declaration, attribute) || is_declared_by_it())
        && (name.starts_with('_') || !is_written(declaration) && !is_written(declaration.first_declaration()))
}

pub fn is_weak(declaration: Cursor<'_>) -> bool {
    names(declaration).iter().any(|name| matches!(name.as_str(), "weak" | "weak_import"))
        || declaration.attributes().into_iter().any(|attribute| is_pragma_weak(declaration, attribute))
}

/// The sections that an attribute or `#pragma clang section` puts the declaration in.
pub fn sections(declaration: Cursor<'_>) -> Vec<String> {
    let is_pragma = |it: &Cursor<'_>| it.token().is_some_and(|it| matches!(it.as_str(), "data" | "rodata" | "relro"));
    let pragmas = declaration.attributes().into_iter().filter(is_pragma).map(Cursor::rest_of_line);
    let written = has(declaration, "section").then(|| named_by(declaration, "section")).flatten();
    pragmas.map(|line| line.replace('=', " ")).chain(written).collect()
}

fn scoped_names(declaration: Cursor<'_>) -> Vec<String> {
    let text = declaration.printed_head();
    let tokens = tokens::split(&text);
    tokens.windows(4).filter(|it| it[..3] == ["gnu", ":", ":"]).map(|it| it[3].to_owned()).collect()
}

pub fn has(declaration: Cursor<'_>, name: &str) -> bool {
    names(declaration).iter().any(|it| it == name)
}

/// The arguments of each attribute of that name that is written on this very declaration.
fn arguments(declaration: Cursor<'_>, name: &str) -> Vec<Vec<String>> {
    let text = declaration.printed_head();
    let tokens = tokens::split(&text);
    let is_attribute = |index: usize| {
        let before = &tokens[..index];
        name.starts_with('_') || before.ends_with(&["__attribute__", "(", "("]) || before.ends_with(&[":", ":"])
    };
    let found = (0..tokens.len()).filter(|&index| tokens[index] == name && is_attribute(index));
    found
        .map(|index| {
            let parts = tokens::separate(tokens::enclosed(&tokens[index + 1..]), ",");
            parts.into_iter().filter(|part| !part.is_empty()).map(|part| part.concat()).collect()
        })
        .collect()
}

/// The only argument of an attribute such as `cleanup` or `alias`, without quotes.
pub fn named_by(declaration: Cursor<'_>, name: &str) -> Option<String> {
    let argument = arguments(declaration, name).into_iter().flatten().next()?;
    Some(argument.trim_matches('"').to_owned())
}

/// The name that the linker sees, if `asm("name")` gives one.
pub fn assembly_name(declaration: Cursor<'_>) -> Option<String> {
    declaration.attributes().into_iter().find(|it| it.kind() == CursorKind::AssemblyName).map(Cursor::spelling)
}

/// The alignment that a variable is known to have. A request that is not a plain number is left out.
pub fn alignment(variable: Cursor<'_>, ty: Type<'_>) -> u32 {
    let natural = if ty.pointee().is_some() { ty.size } else { variable.ty().alignment() };
    let natural = natural.map_or_else(|| ty.alignment(), |it| it as u32);
    if !names(variable).iter().any(|name| matches!(name.as_str(), "aligned" | "Alignas" | "alignas")) {
        return natural;
    }
    let requests = ["aligned", "_Alignas", "alignas"].into_iter().flat_map(|name| arguments(variable, name));
    let number = |text: &str| text.trim_matches(['(', ')', 'U', 'L']).parse::<u32>().ok();
    let value = |text: String| match text.split_once("<<") {
        Some((left, right)) => number(left)?.checked_shl(number(right)?),
        None => number(&text),
    };
    requests.flatten().filter_map(value).max().unwrap_or(natural)
}

/// `__attribute__((noreturn))` is part of a function's type, as it is of the types that it takes and returns.
pub fn never_returns(function: clang::Type<'_>) -> bool {
    let marks = |ty: clang::Type<'_>| ty.canonical().spelling().matches("__attribute__((noreturn))").count();
    let own = marks(function);
    own > 0 && own > function.canonical().parameters().chain([function.result()]).map(marks).sum()
}

pub fn is_no_return(function: Cursor<'_>) -> bool {
    never_returns(function.ty()) || names(function).iter().any(|name| name.eq_ignore_ascii_case("noreturn"))
}

/// Whether the result, and each parameter, is a pointer with this qualifier.
fn qualified(declaration: Cursor<'_>, qualifier: &str) -> (bool, Vec<u32>) {
    let spellings = [declaration, declaration.first_declaration()].map(|it| it.ty().spelling());
    let Some(spelling) = spellings.iter().find(|spelling| spelling.contains(qualifier)) else {
        return (false, Vec::new());
    };
    let all = tokens::split(spelling);
    let start = all.iter().position(|&token| token == "(").unwrap_or(0);
    // A result that is a pointer to a function or an array wraps the parameters.
    if all.get(start + 1) == Some(&"*") {
        return (false, Vec::new());
    }
    let is_marked =
        |part: &[&str]| part.iter().rev().take_while(|&&token| token != "*" && token != ")").any(|&it| it == qualifier);
    let parameters = (0..).zip(tokens::separate(tokens::enclosed(&all[start..]), ","));
    (is_marked(&all[..start]), parameters.filter(|(_, part)| is_marked(part)).map(|(index, _)| index).collect())
}

pub fn of_function(declaration: Cursor<'_>, parameters: &[Type<'_>]) -> Attributes {
    let names = names(declaration);
    let has = |wanted: &[&str]| names.iter().any(|name| wanted.contains(&name.as_str()));
    let lists = |name: &str| match has(&[name]) {
        true => [declaration, declaration.first_declaration()].map(|it| arguments(it, name)).concat(),
        false => Vec::new(),
    };
    let positions = |list: &[String]| -> Vec<u32> {
        list.iter().filter_map(|number| number.parse::<u32>().ok()?.checked_sub(1)).collect()
    };
    let pointers = || (0..).zip(parameters).filter(|(_, ty)| matches!(ty.shape, Shape::Pointer(_))).map(|(it, _)| it);
    let mut non_null = Vec::new();
    for list in lists("nonnull") {
        if list.is_empty() { non_null.extend(pointers()) } else { non_null.extend(positions(&list)) }
    }
    let marked = (0..).zip(declaration.parameters()).filter(|&(_, parameter)| self::has(parameter, "nonnull"));
    non_null.extend(marked.map(|(position, _)| position));
    let ((gives_value, required), (may_give_null, nullable)) =
        (qualified(declaration, "_Nonnull"), qualified(declaration, "_Nullable"));
    let owning = lists("ownership_returns");
    non_null.extend(required);
    non_null.sort_unstable();
    non_null.dedup();
    Attributes {
        no_return: is_no_return(declaration),
        is_fatal: has(&["analyzer_noreturn"]),
        hides_definition: false,
        allocates: has(&["malloc", "ownership_returns"]),
        allocation_size: lists("alloc_size").first().or(owning.first()).map(|list| positions(list)).unwrap_or_default(),
        non_null,
        nullable,
        never_gives_null: gives_value || has(&["returns_nonnull"]),
        may_give_null,
        gives_ownership: has(&["ownership_returns"]),
        deallocators: Vec::new(),
        releases: lists("ownership_takes").iter().flat_map(|list| positions(list)).collect(),
        transfers: Vec::new(),
        format: lists("format").iter().filter(|list| list.first().is_some_and(|it| it.contains("printf"))).find_map(
            |list| match positions(list)[..] {
                [format, first] => Some((format, first)),
                _ => None,
            },
        ),
        writes_nothing: has(&["const", "pure"]),
        runs_at_start: has(&["constructor"]),
        runs_at_end: has(&["destructor"]),
        is_c_library: false,
    }
}
