//! Clang's types. Every `unsafe` block here passes handles of a live unit, which the lifetime guarantees.

use std::ffi::c_void;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use clang_sys as sys;

use super::{Cursor, TranslationUnit, TypeKind, take_string};

/// A type as it is written, with its typedefs and qualifiers.
#[derive(Clone, Copy)]
pub struct Type<'u> {
    raw: sys::CXType,
    unit: PhantomData<&'u TranslationUnit>,
}

impl<'u> Type<'u> {
    pub(super) fn new(raw: sys::CXType) -> Self {
        Self { raw, unit: PhantomData }
    }

    fn follow(self, function: unsafe fn(sys::CXType) -> sys::CXType) -> Self {
        // SAFETY: see the module. Not all of these functions accept an invalid type.
        if self.raw.kind == sys::CXType_Invalid { self } else { Self::new(unsafe { function(self.raw) }) }
    }

    /// `Other` for a typedef: ask the canonical type.
    pub fn kind(self) -> TypeKind {
        TypeKind::new(self.raw.kind)
    }

    pub fn canonical(self) -> Self {
        self.follow(sys::clang_getCanonicalType)
    }

    pub fn unqualified(self) -> Self {
        self.follow(sys::clang_getUnqualifiedType)
    }

    pub fn pointee(self) -> Self {
        self.follow(sys::clang_getPointeeType)
    }

    pub fn element(self) -> Self {
        self.follow(sys::clang_getElementType)
    }

    pub fn atomic_value(self) -> Self {
        self.follow(sys::clang_Type_getValueType)
    }

    pub fn result(self) -> Self {
        self.follow(sys::clang_getResultType)
    }

    pub fn parameters(self) -> impl Iterator<Item = Self> {
        // SAFETY: see the module.
        let count = u32::try_from(unsafe { sys::clang_getNumArgTypes(self.raw) }).unwrap_or(0);
        // SAFETY: see the module.
        (0..count).map(move |index| Self::new(unsafe { sys::clang_getArgType(self.raw, index) }))
    }

    pub fn has_prototype(self) -> bool {
        self.raw.kind == sys::CXType_FunctionProto
    }

    pub fn is_variadic(self) -> bool {
        // SAFETY: see the module.
        self.raw.kind == sys::CXType_FunctionProto && unsafe { sys::clang_isFunctionTypeVariadic(self.raw) != 0 }
    }

    pub fn is_const(self) -> bool {
        // SAFETY: see the module.
        unsafe { sys::clang_isConstQualifiedType(self.raw) != 0 }
    }

    pub fn is_volatile(self) -> bool {
        // SAFETY: see the module.
        unsafe { sys::clang_isVolatileQualifiedType(self.raw) != 0 }
    }

    /// In bytes. `None` if it is incomplete or not a constant.
    pub fn size(self) -> Option<u64> {
        self.measure(sys::clang_Type_getSizeOf)
    }

    pub fn alignment(self) -> Option<u64> {
        self.measure(sys::clang_Type_getAlignOf)
    }

    fn measure(self, function: unsafe fn(sys::CXType) -> i64) -> Option<u64> {
        // libclang crashes when asked to measure the placeholder type of a builtin's name.
        if self.canonical().kind() == TypeKind::Other {
            return None;
        }
        // SAFETY: see the module.
        unsafe { function(self.raw) }.try_into().ok()
    }

    pub fn length(self) -> Option<u64> {
        // SAFETY: see the module.
        unsafe { sys::clang_getNumElements(self.raw) }.try_into().ok()
    }

    pub fn declaration(self) -> Option<Cursor<'u>> {
        // SAFETY: see the module.
        Cursor::valid(unsafe { sys::clang_getTypeDeclaration(self.raw) })
    }

    /// Of a record, with the unnamed ones.
    pub fn fields(self) -> Vec<Cursor<'u>> {
        extern "C" fn collect(field: sys::CXCursor, fields: *mut c_void) -> sys::CXVisitorResult {
            // SAFETY: this is the vector below, which nothing else uses during the visit.
            unsafe { &mut *fields.cast::<Vec<Cursor<'_>>>() }.push(Cursor::new(field));
            sys::CXVisit_Continue
        }
        let mut fields = Vec::<Cursor<'u>>::new();
        // SAFETY: see the module. The callback is not kept.
        unsafe { sys::clang_Type_visitFields(self.raw, collect, (&raw mut fields).cast()) };
        fields
    }

    pub fn spelling(self) -> String {
        // SAFETY: see the module.
        unsafe { take_string(sys::clang_getTypeSpelling(self.raw)) }
    }
}

impl PartialEq for Type<'_> {
    fn eq(&self, other: &Self) -> bool {
        // SAFETY: see the module.
        unsafe { sys::clang_equalTypes(self.raw, other.raw) != 0 }
    }
}

impl Eq for Type<'_> {}

impl Hash for Type<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.raw.data[0].hash(state);
    }
}
