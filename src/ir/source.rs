//! What the code remembers of its source. It shapes messages and guides choices, and no proof rests on it.

use serde::{Deserialize, Serialize};

/// An index into the `files` of a unit or a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct FileId(pub u32);

/// A range of a file. Code from a macro is placed at the macro's use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Span {
    pub file: FileId,
    /// Byte offsets in the file as it is stored.
    pub start: u32,
    pub end: u32,
    /// Of `start`, from 1. The column counts bytes.
    pub line: u32,
    pub column: u32,
}

/// An index into a function's `sites`. Results name sites, so they outlive edits that only move lines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SiteId(pub u32);

/// Where a statement came from, and the words for it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Site {
    pub span: Span,
    /// The object that is accessed (`job->link.next`), declared or assigned. For a call, where its result goes.
    pub object: Option<Box<str>>,
    /// The pointer that an access goes through (`job`), or that a branch tests.
    /// For a call, each argument, or "" if it has no short name.
    pub pointers: Vec<Box<str>>,
    /// For a field access, the record that the pointer points at, and the field's offset in it.
    /// For a call whose result is converted to a pointer to a record, that record and 0.
    pub record: Option<(RecordId, u64)>,
    /// Whether it is a condition or the like that a macro with arguments wrote.
    pub is_macro: bool,
}

/// A hash of a record's name and fields, so equal in every unit that defines it alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct RecordId(pub u64);

/// As much of a C type as naming needs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Type {
    #[default]
    Other,
    Integer {
        signed: bool,
        /// In bytes.
        size: Option<u64>,
    },
    Pointer(Box<Type>),
    Array {
        element: Box<Type>,
        element_size: u64,
    },
    Record(RecordId),
    Function,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Record {
    /// `struct job`, or the typedef's name.
    pub name: String,
    pub size: u64,
    /// The members of anonymous structs and unions stand here directly.
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Field {
    pub name: String,
    pub offset: u64,
    pub size: u64,
    pub declared: Type,
}
