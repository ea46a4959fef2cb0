//! Types as messages need them.
//!
//! A record is described once the code has a variable of it or a pointer to it, or looks into it. The records that
//! its own fields point at only get an id, or each file would describe all the types of its headers.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::Xxh3Default;

use super::clang;
use super::types::{Shape, Type, Types};
use crate::ir::{self, Record, RecordId};

#[derive(Default)]
pub struct Records<'u> {
    ids: FxHashMap<Type<'u>, RecordId>,
    pub described: BTreeMap<RecordId, Record>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Detail {
    /// Describes the record, even behind pointers.
    Full,
    /// Describes it unless it is behind a pointer.
    Embedded,
    Id,
}

impl<'u> Records<'u> {
    pub fn describe(&mut self, types: &Types<'u>, ty: Type<'u>) -> ir::Type {
        self.convert(types, ty, Detail::Full)
    }

    fn convert(&mut self, types: &Types<'u>, ty: Type<'u>, detail: Detail) -> ir::Type {
        match ty.shape {
            Shape::Bool | Shape::Integer { .. } => ir::Type::Integer { signed: ty.is_signed(), size: ty.size },
            Shape::Pointer(pointee) => {
                let detail = if detail == Detail::Full { Detail::Full } else { Detail::Id };
                ir::Type::Pointer(Box::new(self.convert(types, pointee, detail)))
            }
            Shape::Array(element, _) => element.size.map_or(ir::Type::Other, |element_size| ir::Type::Array {
                element: Box::new(self.convert(types, element, detail)),
                element_size,
            }),
            Shape::Struct | Shape::Union => {
                let Some(size) = ty.size else { return ir::Type::Other };
                let id = *self.ids.entry(ty).or_insert_with(|| identify(types, ty));
                if detail != Detail::Id && !self.described.contains_key(&id) {
                    let mut record = Record { name: name(ty), size, fields: Vec::new() };
                    self.add_fields(types, ty, 0, &mut record.fields);
                    self.described.insert(id, record);
                }
                ir::Type::Record(id)
            }
            Shape::Function => ir::Type::Function,
            Shape::Void | Shape::Float | Shape::Packed(..) | Shape::Unknown => ir::Type::Other,
        }
    }

    fn add_fields(&mut self, types: &Types<'u>, record: Type<'u>, start: u64, fields: &mut Vec<ir::Field>) {
        for field in types.fields(record) {
            let offset = start + field.bit_offset / 8;
            if field.name.is_empty() {
                self.add_fields(types, field.ty, offset, fields);
                continue;
            }
            let size = match field.width {
                Some(width) => (field.bit_offset % 8 + u64::from(width)).div_ceil(8),
                // A flexible array member adds nothing to the record.
                None => field.ty.size.unwrap_or(0),
            };
            let declared = self.convert(types, field.ty, Detail::Embedded);
            fields.push(ir::Field { name: field.name.into(), offset, size, declared });
        }
    }
}

fn name(record: Type<'_>) -> String {
    let spelling = record.spelling();
    match (spelling.contains('('), record.shape) {
        (false, _) => spelling,
        (true, Shape::Union) => "unnamed union".into(),
        (true, _) => "unnamed struct".into(),
    }
}

fn identify<'u>(types: &Types<'u>, record: Type<'u>) -> RecordId {
    fn add_fields<'u>(types: &Types<'u>, record: Type<'u>, hasher: &mut Xxh3Default) {
        for field in record.original.map(clang::Type::fields).unwrap_or_default() {
            let ty = types.of(field.ty());
            let name = super::types::field_name(field, ty);
            (&name, ty.size, field.bit_width()).hash(hasher);
            if name.is_empty() && ty.is_record() {
                add_fields(types, ty, hasher);
            }
        }
    }
    let mut hasher = Xxh3Default::new();
    (name(record), record.size).hash(&mut hasher);
    add_fields(types, record, &mut hasher);
    RecordId(hasher.finish())
}
