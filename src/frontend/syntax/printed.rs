//! What only the printed text of a definition shows, for each kind of construct in the order of the source.
//!
//! The operands of `typeof` and `sizeof` are left out, as they are from the tree.

use bumpalo::Bump;

use crate::frontend::tokens;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Counts {
    pub loops: usize,
    pub assemblies: usize,
    pub selections: usize,
    pub designations: usize,
    pub arrays: usize,
}

#[derive(Clone, Copy)]
pub struct Printed<'u> {
    /// Which of the three clauses each `for` has.
    pub loops: &'u [[bool; 3]],
    pub assemblies: &'u [AssemblyText<'u>],
    /// For each `_Generic`, the tokens of each association's type.
    pub selections: &'u [&'u [&'u [&'u str]]],
    /// For each designated initializer, whether each of its array designators is a range.
    pub designations: &'u [&'u [bool]],
    /// The tokens of each variable-length array type that is the operand of `sizeof`.
    pub arrays: &'u [&'u [&'u str]],
}

#[derive(Clone, Copy)]
pub struct AssemblyText<'u> {
    pub template: &'u str,
    /// The constraints.
    pub outputs: &'u [&'u str],
    pub inputs: &'u [&'u str],
    pub clobbers_memory: bool,
    pub labels: &'u [&'u str],
}

impl<'u> Printed<'u> {
    pub fn scan(arena: &'u Bump, text: &str) -> Self {
        let all = tokens::split(arena.alloc_str(text));
        let (mut loops, mut assemblies, mut selections, mut designations) = (vec![], vec![], vec![], vec![]);
        let mut arrays = Vec::new();
        let mut index = 0;
        while let Some(&token) = all.get(index) {
            let rest = &all[index + 1..];
            let touches_next = rest.first().is_some_and(|next| token.as_bytes().as_ptr_range().end == next.as_ptr());
            match token {
                _ if is_unevaluated(token) && rest.first() == Some(&"(") => {
                    let operand = tokens::enclosed(rest);
                    // Clang prints a space before the operand unless it is a type.
                    if token == "sizeof" && touches_next && is_variable_array(operand) {
                        arrays.push(&*arena.alloc_slice_copy(operand));
                    }
                    index += operand.len() + 2;
                }
                "for" => {
                    let clauses = tokens::separate(tokens::enclosed(rest), ";");
                    loops.push([0, 1, 2].map(|clause| clauses.get(clause).is_some_and(|it| !it.is_empty())));
                }
                // Without a space, it follows a declarator and names a register or a symbol.
                "asm" if !touches_next => assemblies.extend(assembly(arena, rest)),
                "_Generic" => selections.push(association_types(arena, rest)),
                "{" | "," => designations.extend(designation(rest).map(|it| &*arena.alloc_slice_copy(&it))),
                _ => {}
            }
            index += 1;
        }
        Self {
            loops: arena.alloc_slice_copy(&loops),
            assemblies: arena.alloc_slice_copy(&assemblies),
            selections: arena.alloc_slice_copy(&selections),
            designations: arena.alloc_slice_copy(&designations),
            arrays: arena.alloc_slice_copy(&arrays),
        }
    }

    /// Without each list that is not as long as the tree has it. `None` if all are.
    pub fn without_mismatches(&self, tree: Counts) -> Option<Self> {
        fn checked<'u, T>(list: &'u [T], expected: usize, all_match: &mut bool) -> &'u [T] {
            *all_match &= list.len() == expected;
            if list.len() == expected { list } else { &[] }
        }
        let mut all_match = true;
        let trusted = Self {
            loops: checked(self.loops, tree.loops, &mut all_match),
            assemblies: checked(self.assemblies, tree.assemblies, &mut all_match),
            selections: checked(self.selections, tree.selections, &mut all_match),
            designations: checked(self.designations, tree.designations, &mut all_match),
            arrays: checked(self.arrays, tree.arrays, &mut all_match),
        };
        (!all_match).then_some(trusted)
    }
}

fn is_unevaluated(operator: &str) -> bool {
    matches!(operator, "typeof" | "typeof_unqual" | "sizeof" | "_Alignof" | "alignof" | "__alignof" | "_Static_assert")
        || matches!(operator, "static_assert" | "__attribute__" | "__builtin_types_compatible_p")
}

fn is_variable_array(name: &[&str]) -> bool {
    let lengths = &name[name.iter().position(|&token| token == "[" || token == "(").unwrap_or(name.len())..];
    lengths.first() == Some(&"[")
        && lengths.iter().any(|token| !matches!(*token, "[" | "]") && token.parse::<u64>().is_err())
}

fn assembly<'u>(arena: &'u Bump, rest: &[&'u str]) -> Option<AssemblyText<'u>> {
    let inside = tokens::enclosed(&rest[rest.iter().position(|token| !matches!(*token, "volatile" | "goto"))?..]);
    let sections = tokens::separate(inside, ":");
    let section = |index: usize| sections.get(index).copied().unwrap_or_default();
    let constraints = |index: usize| {
        let operands = tokens::separate(section(index), ",").into_iter();
        let quoted = operands.filter_map(|operand| operand.iter().find(|token| token.starts_with('"')));
        &*arena.alloc_slice_copy(&quoted.map(|token| token.trim_matches('"')).collect::<Vec<_>>())
    };
    let bytes: Vec<u8> = tokens::decode_string(inside.first()?, 1).into_iter().map(|unit| unit as u8).collect();
    let text = String::from_utf8_lossy(&bytes);
    // A comment is no instruction.
    let is_comment = text.starts_with("# ") && !text.contains(|it: char| it == ';' || it.is_control());
    let template = text.split_whitespace().filter(|_| !is_comment).collect::<Vec<_>>().join(" ");
    let labels: Vec<_> = section(4).iter().copied().filter(|&token| token != ",").collect();
    Some(AssemblyText {
        template: arena.alloc_str(&template),
        outputs: constraints(1),
        inputs: constraints(2),
        clobbers_memory: section(3).contains(&"\"memory\""),
        labels: arena.alloc_slice_copy(&labels),
    })
}

fn association_types<'u>(arena: &'u Bump, rest: &[&'u str]) -> &'u [&'u [&'u str]] {
    let associations = tokens::separate(tokens::enclosed(rest), ",").into_iter().skip(1);
    arena.alloc_slice_fill_iter(associations.map(|it| &*arena.alloc_slice_copy(tokens::separate(it, ":")[0])))
}

fn designation(tokens: &[&str]) -> Option<Vec<bool>> {
    let mut ranges = Vec::new();
    let mut rest = tokens;
    loop {
        match rest {
            [".", name, after @ ..] if *name != "." => rest = after,
            ["[", ..] => {
                let index = tokens::enclosed(rest);
                ranges.push(index.windows(3).any(|it| it == [".", ".", "."]));
                rest = rest.get(index.len() + 2..)?;
            }
            ["=", ..] if !ranges.is_empty() => return Some(ranges),
            _ => return None,
        }
    }
}
