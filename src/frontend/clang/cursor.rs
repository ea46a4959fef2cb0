//! Nodes of Clang's syntax tree, and their places.
//!
//! Every `unsafe` block here passes handles of a live unit, which the lifetime guarantees. libclang answers a
//! question that does not fit a cursor's kind with a null or negative value.

use std::ffi::c_void;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ptr;

use clang_sys as sys;
use smallvec::SmallVec;

use super::{CursorKind, File, Infix, Prefix, TranslationUnit, Type, take_string};

/// Equality is meant for declarations.
#[derive(Clone, Copy)]
pub struct Cursor<'u> {
    raw: sys::CXCursor,
    unit: PhantomData<&'u TranslationUnit>,
}

/// Identifies a token. Each expansion of a macro has locations of its own.
#[derive(Clone, Copy)]
pub struct Location<'u> {
    raw: sys::CXSourceLocation,
    unit: PhantomData<&'u TranslationUnit>,
}

/// A place in a file. For code from a macro, where the macro's name stands.
#[derive(Clone, Copy)]
pub struct Position<'u> {
    pub file: File<'u>,
    pub offset: u32,
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Unstated,
    Extern,
    Static,
    Register,
}

pub type Cursors<'u> = SmallVec<[Cursor<'u>; 4]>;

impl<'u> Cursor<'u> {
    pub(super) fn new(raw: sys::CXCursor) -> Self {
        Self { raw, unit: PhantomData }
    }

    pub(super) fn valid(raw: sys::CXCursor) -> Option<Self> {
        // SAFETY: takes no pointers.
        (unsafe { sys::clang_isInvalid(raw.kind) } == 0).then(|| Self::new(raw))
    }

    pub fn kind(self) -> CursorKind {
        CursorKind::new(self.raw.kind)
    }

    pub fn kind_name(self) -> String {
        // SAFETY: see the module.
        unsafe { take_string(sys::clang_getCursorKindSpelling(self.raw.kind)) }
    }

    pub fn is_expression(self) -> bool {
        // SAFETY: see the module.
        unsafe { sys::clang_isExpression(self.raw.kind) != 0 }
    }

    pub fn is_compound_assignment(self) -> bool {
        self.raw.kind == sys::CXCursor_CompoundAssignOperator
    }

    pub fn children(self) -> Cursors<'u> {
        extern "C" fn collect(child: sys::CXCursor, _: sys::CXCursor, all: *mut c_void) -> sys::CXChildVisitResult {
            // SAFETY: this is the vector below, which nothing else uses during the visit.
            unsafe { &mut *all.cast::<Cursors<'_>>() }.push(Cursor::new(child));
            sys::CXChildVisit_Continue
        }
        let mut all = Cursors::new();
        // SAFETY: see the module. The callback is not kept.
        unsafe { sys::clang_visitChildren(self.raw, collect, (&raw mut all).cast()) };
        all
    }

    /// The attributes of a declaration, with those that it inherits.
    pub fn attributes(self) -> Cursors<'u> {
        // SAFETY: see the module.
        if unsafe { sys::clang_Cursor_hasAttrs(self.raw) } == 0 {
            return Cursors::new();
        }
        // SAFETY: see the module.
        self.children().into_iter().filter(|child| unsafe { sys::clang_isAttribute(child.raw.kind) } != 0).collect()
    }

    /// The name of a declaration, or a string literal with its quotes and escapes.
    pub fn spelling(self) -> String {
        // SAFETY: see the module.
        unsafe { take_string(sys::clang_getCursorSpelling(self.raw)) }
    }

    /// The name of a function with the types of its parameters.
    pub fn display_name(self) -> String {
        // SAFETY: see the module.
        unsafe { take_string(sys::clang_getCursorDisplayName(self.raw)) }
    }

    /// libclang shows an array or function parameter, and every expression that has its type, as not yet decayed.
    pub fn ty(self) -> Type<'u> {
        // SAFETY: see the module.
        Type::new(unsafe { sys::clang_getCursorType(self.raw) })
    }

    /// Whether a variable is a pointer, which `ty` cannot tell if the type was taken from a parameter.
    pub fn is_encoded_as_pointer(self) -> bool {
        // SAFETY: see the module.
        let encoding = unsafe { take_string(sys::clang_getDeclObjCTypeEncoding(self.raw)) };
        // `r` stands for `const`.
        !encoding.trim_start_matches('r').starts_with('[')
    }

    pub fn underlying_type(self) -> Type<'u> {
        // SAFETY: see the module.
        Type::new(unsafe { sys::clang_getTypedefDeclUnderlyingType(self.raw) })
    }

    pub fn enum_integer_type(self) -> Type<'u> {
        // SAFETY: see the module.
        Type::new(unsafe { sys::clang_getEnumDeclIntegerType(self.raw) })
    }

    pub fn enum_value(self) -> i64 {
        // SAFETY: see the module.
        unsafe { sys::clang_getEnumConstantDeclValue(self.raw) }
    }

    pub fn prefix_operator(self) -> Prefix {
        // SAFETY: see the module.
        Prefix::new(unsafe { sys::clang_getCursorUnaryOperatorKind(self.raw) })
    }

    pub fn infix_operator(self) -> Infix {
        // SAFETY: see the module.
        Infix::new(unsafe { sys::clang_getCursorBinaryOperatorKind(self.raw) })
    }

    pub fn referenced(self) -> Option<Self> {
        // SAFETY: see the module.
        Self::valid(unsafe { sys::clang_getCursorReferenced(self.raw) })
    }

    /// A tentative definition does not count.
    pub fn definition(self) -> Option<Self> {
        // SAFETY: see the module.
        Self::valid(unsafe { sys::clang_getCursorDefinition(self.raw) })
    }

    pub fn is_definition(self) -> bool {
        // SAFETY: see the module.
        unsafe { sys::clang_isCursorDefinition(self.raw) != 0 }
    }

    pub fn first_declaration(self) -> Self {
        // SAFETY: see the module.
        Self::new(unsafe { sys::clang_getCanonicalCursor(self.raw) })
    }

    pub fn parent(self) -> Option<Self> {
        // SAFETY: see the module.
        Self::valid(unsafe { sys::clang_getCursorSemanticParent(self.raw) })
    }

    pub fn initializer(self) -> Option<Self> {
        // SAFETY: see the module.
        Self::valid(unsafe { sys::clang_Cursor_getVarDeclInitializer(self.raw) })
    }

    pub fn parameters(self) -> impl Iterator<Item = Self> {
        // SAFETY: see the module.
        let count = u32::try_from(unsafe { sys::clang_Cursor_getNumArguments(self.raw) }).unwrap_or(0);
        // SAFETY: see the module.
        (0..count).map(move |index| Self::new(unsafe { sys::clang_Cursor_getArgument(self.raw, index) }))
    }

    pub fn storage(self) -> Storage {
        // SAFETY: see the module.
        match unsafe { sys::clang_Cursor_getStorageClass(self.raw) } {
            sys::CX_SC_Extern | sys::CX_SC_PrivateExtern => Storage::Extern,
            sys::CX_SC_Static => Storage::Static,
            sys::CX_SC_Register => Storage::Register,
            _ => Storage::Unstated,
        }
    }

    pub fn has_linkage(self) -> bool {
        // SAFETY: see the module.
        unsafe { sys::clang_getCursorLinkage(self.raw) > sys::CXLinkage_NoLinkage }
    }

    pub fn is_external(self) -> bool {
        // SAFETY: see the module.
        unsafe { sys::clang_getCursorLinkage(self.raw) >= sys::CXLinkage_UniqueExternal }
    }

    pub fn is_inline(self) -> bool {
        // SAFETY: see the module.
        unsafe { sys::clang_Cursor_isFunctionInlined(self.raw) != 0 }
    }

    /// Whether a record is a member without a name, whose own members count as its parent's.
    pub fn is_anonymous_member(self) -> bool {
        // SAFETY: see the module.
        unsafe { sys::clang_Cursor_isAnonymousRecordDecl(self.raw) != 0 }
    }

    /// Of a field in its own record, in bits.
    pub fn field_offset(self) -> Option<u64> {
        // SAFETY: see the module.
        unsafe { sys::clang_Cursor_getOffsetOfField(self.raw) }.try_into().ok()
    }

    pub fn bit_width(self) -> Option<u32> {
        // SAFETY: see the module.
        unsafe { sys::clang_getFieldDeclBitWidth(self.raw) }.try_into().ok()
    }

    /// Clang's value for a constant expression of at most 64 bits. Side effects are ignored.
    pub fn integer_value(self) -> Option<i128> {
        // SAFETY: `evaluate` passes a live result of this kind.
        self.evaluate(sys::CXEval_Int, |result| unsafe {
            match sys::clang_EvalResult_isUnsignedInt(result) {
                0 => sys::clang_EvalResult_getAsLongLong(result).into(),
                _ => sys::clang_EvalResult_getAsUnsigned(result).into(),
            }
        })
    }

    pub fn float_value(self) -> Option<f64> {
        // SAFETY: `evaluate` passes a live result of this kind.
        self.evaluate(sys::CXEval_Float, |result| unsafe { sys::clang_EvalResult_getAsDouble(result) })
    }

    fn evaluate<T>(self, kind: sys::CXEvalResultKind, read: impl FnOnce(sys::CXEvalResult) -> T) -> Option<T> {
        // SAFETY: see the module. A result that is not null is disposed of after its last use.
        unsafe {
            let result = sys::clang_Cursor_Evaluate(self.raw);
            if result.is_null() {
                return None;
            }
            let value = (sys::clang_EvalResult_getKind(result) == kind).then(|| read(result));
            sys::clang_EvalResult_dispose(result);
            value
        }
    }

    /// A declaration as Clang prints it, with macros expanded.
    pub fn printed(self) -> String {
        self.print(&[])
    }

    /// The same without the body or the initializer.
    pub fn printed_head(self) -> String {
        self.print(&[sys::CXPrintingPolicy_TerseOutput, sys::CXPrintingPolicy_SuppressInitializers])
    }

    fn print(self, properties: &[sys::CXPrintingPolicyProperty]) -> String {
        // SAFETY: see the module. The policy is disposed of after its last use.
        unsafe {
            let policy = sys::clang_getCursorPrintingPolicy(self.raw);
            sys::clang_PrintingPolicy_setProperty(policy, sys::CXPrintingPolicy_Indentation, 0);
            sys::clang_PrintingPolicy_setProperty(policy, sys::CXPrintingPolicy_AnonymousTagLocations, 0);
            properties.iter().for_each(|&property| sys::clang_PrintingPolicy_setProperty(policy, property, 1));
            let text = take_string(sys::clang_getCursorPrettyPrinted(self.raw, policy));
            sys::clang_PrintingPolicy_dispose(policy);
            text
        }
    }

    /// Of the name, if there is one, or else of the first token. An implicit conversion has its operand's.
    pub fn location(self) -> Location<'u> {
        // SAFETY: see the module.
        Location::new(unsafe { sys::clang_getCursorLocation(self.raw) })
    }

    /// The start of the first token and the end of the last.
    pub fn extent(self) -> [Location<'u>; 2] {
        // SAFETY: see the module.
        unsafe {
            let range = sys::clang_getCursorExtent(self.raw);
            [sys::clang_getRangeStart(range), sys::clang_getRangeEnd(range)].map(Location::new)
        }
    }

    /// The token at `location`, as it is spelled, inside a macro's definition if need be.
    pub fn token(self) -> Option<String> {
        let (mut tokens, mut count) = (ptr::null_mut(), 0);
        let location = self.location().raw;
        // SAFETY: see the module. The tokens are read only if there are any, and disposed of afterwards.
        unsafe {
            let unit = sys::clang_Cursor_getTranslationUnit(self.raw);
            sys::clang_tokenize(unit, sys::clang_getRange(location, location), &mut tokens, &mut count);
            if count == 0 {
                return None;
            }
            let text = take_string(sys::clang_getTokenSpelling(unit, *tokens));
            sys::clang_disposeTokens(unit, tokens, count);
            Some(text)
        }
    }

    /// The source text from `location` to the end of its line.
    pub fn rest_of_line(self) -> String {
        let Some((file, offset)) = self.location().offset() else { return String::new() };
        // SAFETY: see the module.
        let text = unsafe { file.contents(sys::clang_Cursor_getTranslationUnit(self.raw)) };
        let line = text.get(offset as usize..).and_then(|rest| rest.split(|&byte| byte == b'\n').next());
        String::from_utf8_lossy(line.unwrap_or_default()).into_owned()
    }
}

impl PartialEq for Cursor<'_> {
    fn eq(&self, other: &Self) -> bool {
        // SAFETY: see the module.
        unsafe { sys::clang_equalCursors(self.raw, other.raw) != 0 }
    }
}

impl Eq for Cursor<'_> {}

impl Hash for Cursor<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // SAFETY: see the module.
        unsafe { sys::clang_hashCursor(self.raw) }.hash(state);
    }
}

impl<'u> Location<'u> {
    pub(super) fn new(raw: sys::CXSourceLocation) -> Self {
        Self { raw, unit: PhantomData }
    }

    /// `None` for what Clang itself or the command line defines.
    pub fn position(self) -> Option<Position<'u>> {
        let (mut file, mut line, mut column, mut offset) = (ptr::null_mut(), 0, 0, 0);
        // SAFETY: see the module.
        unsafe { sys::clang_getExpansionLocation(self.raw, &mut file, &mut line, &mut column, &mut offset) };
        Some(Position { file: File::new(file)?, offset, line, column })
    }

    /// The file and offset of `position`, without the cost of counting lines.
    pub fn offset(self) -> Option<(File<'u>, u32)> {
        let (mut file, mut offset) = (ptr::null_mut(), 0);
        // SAFETY: see the module. Results that are not wanted may be null.
        unsafe { sys::clang_getExpansionLocation(self.raw, &mut file, ptr::null_mut(), ptr::null_mut(), &mut offset) };
        Some((File::new(file)?, offset))
    }

    pub fn is_in_system_header(self) -> bool {
        // SAFETY: see the module.
        unsafe { sys::clang_Location_isInSystemHeader(self.raw) != 0 }
    }
}

impl PartialEq for Location<'_> {
    fn eq(&self, other: &Self) -> bool {
        // SAFETY: see the module.
        unsafe { sys::clang_equalLocations(self.raw, other.raw) != 0 }
    }
}

impl Eq for Location<'_> {}

impl Hash for Location<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.raw.int_data.hash(state);
    }
}

impl fmt::Display for Position<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.file.path().display(), self.line, self.column)
    }
}
