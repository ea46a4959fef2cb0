//! From a byte offset in a type to the fields and elements that lie there.

use super::linear::Linear;
use crate::ir::{Field, Program, Record, Type};

#[derive(Clone, Debug)]
pub enum Part {
    Field(String),
    Index(Linear),
}

#[derive(Clone, Debug)]
pub struct Path {
    pub parts: Vec<Part>,
    /// Of what the path leads to.
    pub declared: Type,
}

/// Which to take where a struct and its first member both fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    Outermost,
    Innermost,
}

/// The member that is looked for.
#[derive(Clone, Copy, Debug)]
pub struct Wanted<'a> {
    /// None if any member that starts at the offset will do.
    pub size: Option<u64>,
    pub depth: Depth,
    /// The source text of the access, which chooses among the members of a union.
    pub spelling: &'a str,
}

impl Wanted<'_> {
    pub fn start(depth: Depth) -> Self {
        Self { size: None, depth, spelling: "" }
    }
}

pub fn record<'a>(program: &'a Program, declared: &Type) -> Option<&'a Record> {
    match declared {
        Type::Record(id) => program.records.get(id),
        _ => None,
    }
}

/// None where the type does not say.
pub fn size_of(program: &Program, declared: &Type) -> Option<u64> {
    match declared {
        Type::Integer { size, .. } => *size,
        Type::Pointer(_) => Some(program.pointer_size.into()),
        _ => record(program, declared).map(|record| record.size),
    }
}

pub fn find(program: &Program, declared: &Type, size: Option<u64>, offset: &Linear, wanted: Wanted) -> Option<Path> {
    let fits = offset.as_constant() == Some(0) && (wanted.size.is_none() || wanted.size == size);
    let whole = fits.then(|| Path { parts: Vec::new(), declared: declared.clone() });
    if fits && wanted.depth == Depth::Outermost {
        return whole;
    }
    let below = |part, declared: &Type, size, offset: Linear| {
        let mut path = find(program, declared, Some(size), &offset, wanted)?;
        path.parts.insert(0, part);
        Some(path)
    };
    let inner = match declared {
        Type::Array { element, element_size: element_size @ 1.. } => {
            let stride = i128::from(*element_size);
            let (indices, rest): (Vec<_>, _) =
                offset.terms.iter().cloned().partition(|(factor, _)| factor % stride == 0);
            let terms = indices.into_iter().map(|(factor, term)| (factor / stride, term)).collect();
            let index = Linear { terms, constant: offset.constant.div_euclid(stride) };
            let rest = Linear { terms: rest, constant: offset.constant.rem_euclid(stride) };
            below(Part::Index(index), element, *element_size, rest)
        }
        _ => record(program, declared).and_then(|record| {
            let mut fields: Vec<_> = record.fields.iter().filter(|field| holds(field, offset.constant)).collect();
            fields.sort_by_key(|field| !wanted.spelling.split(['.', '>', '[', '-']).any(|word| word == field.name));
            fields.into_iter().find_map(|field| {
                let rest = Linear { terms: offset.terms.clone(), constant: offset.constant - i128::from(field.offset) };
                below(Part::Field(field.name.clone()), &field.declared, field.size, rest)
            })
        }),
    };
    inner.or(whole)
}

fn holds(field: &Field, offset: i128) -> bool {
    let is_flexible = field.size == 0 && matches!(field.declared, Type::Array { .. });
    offset >= field.offset.into() && (is_flexible || offset < i128::from(field.offset) + i128::from(field.size))
}

/// The offsets and sizes of the members that make up a range of a record, without the padding between them.
/// None if the range cuts a member in two or leaves the record.
pub fn members(program: &Program, declared: &Type, start: u64, end: u64) -> Option<Vec<(u64, u64)>> {
    let record = record(program, declared).filter(|record| end <= record.size)?;
    let mut found = Vec::new();
    let mut covered = start;
    for field in &record.fields {
        let field_end = field.offset + field.size;
        if field.size == 0 || field_end <= covered || field.offset >= end {
            continue;
        }
        if field.offset >= covered && field_end <= end {
            found.push((field.offset, field.size));
        } else {
            let (from, to) = (covered.saturating_sub(field.offset), end.min(field_end) - field.offset);
            let inner = members(program, &field.declared, from, to)?;
            found.extend(inner.into_iter().map(|(offset, size)| (field.offset + offset, size)));
        }
        covered = field_end;
    }
    Some(found)
}
