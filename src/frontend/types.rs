//! C types with their layout on the target, each read from libclang once.

use std::cell::{Cell, RefCell};
use std::hash::{Hash, Hasher};
use std::ops::Deref;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::attributes;
use super::clang::{self, Cursor, CursorKind, TypeKind};

/// A canonical type. Two are equal if they differ at most in their own qualifiers.
#[derive(Clone, Copy)]
pub struct Type<'u>(&'u TypeData<'u>);

pub struct TypeData<'u> {
    pub shape: Shape<'u>,
    /// `None` if it is incomplete, or known only at run time.
    pub size: Option<u64>,
    pub is_const: bool,
    /// Without qualifiers. `None` for a type of our own making.
    pub original: Option<clang::Type<'u>>,
    fields: Cell<Option<&'u [Field<'u>]>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape<'u> {
    Void,
    Bool,
    Integer {
        signed: bool,
    },
    Float,
    Pointer(Type<'u>),
    Array(Type<'u>, Length),
    /// A vector or a complex number: laid out as an array, passed as a record, and opaque in arithmetic.
    Packed(Type<'u>, u64),
    Struct,
    Union,
    Function,
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Length {
    Fixed(u64),
    Unstated,
    Variable,
}

#[derive(Clone, Copy)]
pub struct Field<'u> {
    /// Empty for an anonymous member.
    pub name: &'u str,
    pub ty: Type<'u>,
    pub bit_offset: u64,
    /// Of a bit-field.
    pub width: Option<u32>,
    pub declaration: Option<Cursor<'u>>,
}

pub struct Types<'u> {
    arena: &'u Bump,
    pub pointer_size: u8,
    known: RefCell<FxHashMap<clang::Type<'u>, Type<'u>>>,
    members: RefCell<FxHashMap<(Type<'u>, Cursor<'u>), Option<&'u Field<'u>>>>,
}

impl<'u> Deref for Type<'u> {
    type Target = TypeData<'u>;

    fn deref(&self) -> &TypeData<'u> {
        self.0
    }
}

impl PartialEq for Type<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self.original, other.original) {
            (Some(left), Some(right)) => left == right,
            _ => (self.shape, self.size) == (other.shape, other.size),
        }
    }
}

impl Eq for Type<'_> {}

impl Hash for Type<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.size.hash(state);
        if self.is_record() || self.shape == Shape::Function {
            self.original.hash(state);
        }
    }
}

impl<'u> Type<'u> {
    pub fn is_record(self) -> bool {
        matches!(self.shape, Shape::Struct | Shape::Union)
    }

    /// Whether its values fit a variable of the low-level language.
    pub fn is_scalar(self) -> bool {
        self.is_exact() || self.shape == Shape::Float
    }

    /// Whether arithmetic on it is modelled.
    pub fn is_exact(self) -> bool {
        matches!(self.shape, Shape::Bool | Shape::Integer { .. } | Shape::Pointer(_))
    }

    /// Whether its values are passed around by address.
    pub fn is_aggregate(self) -> bool {
        self.is_record() || matches!(self.shape, Shape::Packed(..))
    }

    pub fn is_array(self) -> bool {
        matches!(self.shape, Shape::Array(..))
    }

    pub fn is_complex(self) -> bool {
        self.original.is_some_and(|ty| ty.kind() == TypeKind::Complex)
    }

    pub fn is_void(self) -> bool {
        self.shape == Shape::Void
    }

    pub fn is_signed(self) -> bool {
        self.shape == Shape::Integer { signed: true }
    }

    pub fn pointee(self) -> Option<Self> {
        if let Shape::Pointer(pointee) = self.shape { Some(pointee) } else { None }
    }

    pub fn element(self) -> Option<Self> {
        if let Shape::Array(element, _) | Shape::Packed(element, _) = self.shape { Some(element) } else { None }
    }

    pub fn alignment(self) -> u32 {
        let own = self.original.and_then(clang::Type::alignment);
        own.map_or_else(|| self.element().map_or(1, Self::alignment), |alignment| alignment as u32)
    }

    pub fn spelling(self) -> String {
        self.original.map(clang::Type::spelling).unwrap_or_default()
    }
}

impl<'u> Types<'u> {
    pub fn new(arena: &'u Bump, pointer_size: u8) -> Self {
        Self { arena, pointer_size, known: RefCell::default(), members: RefCell::default() }
    }

    pub fn of(&self, written: clang::Type<'u>) -> Type<'u> {
        if let Some(&known) = self.known.borrow().get(&written) {
            return known;
        }
        let canonical = written.canonical();
        let ty = if canonical == written { self.read(canonical) } else { self.of(canonical) };
        self.known.borrow_mut().insert(written, ty);
        ty
    }

    fn read(&self, ty: clang::Type<'u>) -> Type<'u> {
        let mut original = ty.unqualified();
        let mut size = ty.size();
        let shape = match ty.kind() {
            TypeKind::Void => Shape::Void,
            TypeKind::Bool => Shape::Bool,
            TypeKind::Unsigned => Shape::Integer { signed: false },
            TypeKind::Signed => Shape::Integer { signed: true },
            TypeKind::Float => Shape::Float,
            TypeKind::Pointer => Shape::Pointer(self.of(ty.pointee())),
            TypeKind::Function => Shape::Function,
            TypeKind::Complex => Shape::Packed(self.of(ty.element()), 2),
            TypeKind::Vector => ty.length().map_or(Shape::Unknown, |it| Shape::Packed(self.of(ty.element()), it)),
            TypeKind::Array => {
                ty.length().map_or(Shape::Unknown, |it| Shape::Array(self.of(ty.element()), Length::Fixed(it)))
            }
            TypeKind::IncompleteArray => Shape::Array(self.of(ty.element()), Length::Unstated),
            TypeKind::VariableArray => Shape::Array(self.of(ty.element()), Length::Variable),
            TypeKind::Record if ty.declaration().is_some_and(|it| it.kind() == CursorKind::Union) => Shape::Union,
            TypeKind::Record => Shape::Struct,
            TypeKind::Enum => match ty.declaration() {
                Some(declaration) if size.is_some() => self.of(declaration.enum_integer_type()).shape,
                _ => Shape::Unknown,
            },
            TypeKind::Atomic => {
                let value = self.of(ty.atomic_value());
                original = value.original.unwrap_or(original);
                if value.size == size { value.shape } else { Shape::Unknown }
            }
            TypeKind::Other => Shape::Unknown,
        };
        if matches!(shape, Shape::Array(element, _) if element.size.is_none()) {
            size = None;
        }
        let is_const = ty.is_const() && !ty.is_volatile();
        Type(self.arena.alloc(TypeData { shape, size, is_const, original: Some(original), fields: Cell::new(None) }))
    }

    fn make(&self, shape: Shape<'u>, size: Option<u64>) -> Type<'u> {
        Type(self.arena.alloc(TypeData { shape, size, is_const: false, original: None, fields: Cell::new(None) }))
    }

    pub fn void(&self) -> Type<'u> {
        self.make(Shape::Void, None)
    }

    pub fn integer(&self, size: u8, signed: bool) -> Type<'u> {
        self.make(Shape::Integer { signed }, Some(size.into()))
    }

    pub fn pointer_to(&self, pointee: Type<'u>) -> Type<'u> {
        self.make(Shape::Pointer(pointee), Some(self.pointer_size.into()))
    }

    /// The type of a value or a parameter that is declared with `ty`.
    pub fn decayed(&self, ty: Type<'u>) -> Type<'u> {
        match ty.shape {
            Shape::Array(element, _) => self.pointer_to(element),
            Shape::Function => self.pointer_to(ty),
            _ => ty,
        }
    }

    /// The members of a record, without the bit-fields that only pad. None if it is incomplete.
    pub fn fields(&self, record: Type<'u>) -> &'u [Field<'u>] {
        if let Some(fields) = record.fields.get() {
            return fields;
        }
        let declarations = record.original.map(clang::Type::fields).unwrap_or_default();
        let fields: Vec<_> = declarations.into_iter().filter_map(|field| self.read_field(record, field)).collect();
        let fields = self.arena.alloc_slice_copy(&fields);
        record.fields.set(Some(fields));
        fields
    }

    fn read_field(&self, record: Type<'u>, field: Cursor<'u>) -> Option<Field<'u>> {
        let ty = self.of(field.ty());
        let name = field_name(field, ty);
        let width = field.bit_width();
        if name.is_empty() && width.is_some() {
            return None;
        }
        let bit_offset = if record.shape == Shape::Union { 0 } else { field.field_offset()? };
        Some(Field { name: self.arena.alloc_str(&name), ty, bit_offset, width, declaration: Some(field) })
    }

    /// A field of `record` or of an anonymous member of it, with its offset from the start of `record`.
    pub fn member(&self, record: Type<'u>, declaration: Cursor<'u>) -> Option<&'u Field<'u>> {
        if let Some(&known) = self.members.borrow().get(&(record, declaration)) {
            return known;
        }
        let found = self.fields(record).iter().find_map(|field| {
            if field.declaration == Some(declaration) {
                return Some(field);
            }
            let inner = field.name.is_empty().then(|| self.member(field.ty, declaration))??;
            Some(&*self.arena.alloc(Field { bit_offset: field.bit_offset + inner.bit_offset, ..*inner }))
        });
        self.members.borrow_mut().insert((record, declaration), found);
        found
    }

    /// The type that a transparent union is passed as: its first member's.
    pub fn transparent(&self, ty: Type<'u>) -> Option<Type<'u>> {
        let declaration = ty.original.filter(|_| ty.shape == Shape::Union)?.declaration()?;
        let first = self.fields(ty).first()?.ty;
        (first.is_scalar() && attributes::has(declaration, "transparent_union")).then_some(first)
    }
}

/// Empty for an anonymous member, for which libclang makes up a name.
pub fn field_name(field: Cursor<'_>, ty: Type<'_>) -> String {
    let record = ty.original.filter(|_| ty.is_record()).and_then(clang::Type::declaration);
    if record.is_some_and(Cursor::is_anonymous_member) { String::new() } else { field.spelling() }
}
