//! libclang's numbered kinds as enums, as far as C has them.

use clang_sys as sys;

macro_rules! kinds {
    ($(#[$doc:meta])* $name:ident: $raw:ty { $($variant:ident = $($constant:ident)|+,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {
            $($variant,)*
            Other,
        }

        impl $name {
            pub(super) fn new(raw: $raw) -> Self {
                match raw {
                    $($(sys::$constant)|+ => Self::$variant,)*
                    _ => Self::Other,
                }
            }
        }
    };
}

kinds! {
    /// What a cursor points at.
    CursorKind: sys::CXCursorKind {
        Struct = CXCursor_StructDecl,
        Union = CXCursor_UnionDecl,
        Field = CXCursor_FieldDecl,
        EnumConstant = CXCursor_EnumConstantDecl,
        Function = CXCursor_FunctionDecl,
        Variable = CXCursor_VarDecl,
        Parameter = CXCursor_ParmDecl,
        UnexposedDeclaration = CXCursor_UnexposedDecl,
        Typedef = CXCursor_TypedefDecl,
        TypeReference = CXCursor_TypeRef,
        FieldReference = CXCursor_MemberRef,
        Unexposed = CXCursor_UnexposedExpr,
        Name = CXCursor_DeclRefExpr,
        Member = CXCursor_MemberRefExpr,
        Call = CXCursor_CallExpr,
        Integer = CXCursor_IntegerLiteral | CXCursor_CharacterLiteral | CXCursor_CXXBoolLiteralExpr,
        Float = CXCursor_FloatingLiteral,
        Imaginary = CXCursor_ImaginaryLiteral,
        Null = CXCursor_CXXNullPtrLiteralExpr,
        String = CXCursor_StringLiteral,
        Parentheses = CXCursor_ParenExpr,
        Prefix = CXCursor_UnaryOperator,
        Subscript = CXCursor_ArraySubscriptExpr,
        Infix = CXCursor_BinaryOperator | CXCursor_CompoundAssignOperator,
        Conditional = CXCursor_ConditionalOperator,
        Cast = CXCursor_CStyleCastExpr,
        CompoundLiteral = CXCursor_CompoundLiteralExpr,
        List = CXCursor_InitListExpr,
        LabelAddress = CXCursor_AddrLabelExpr,
        StatementExpression = CXCursor_StmtExpr,
        Generic = CXCursor_GenericSelectionExpr,
        Measure = CXCursor_UnaryExpr,
        Attributed = CXCursor_UnexposedStmt,
        Label = CXCursor_LabelStmt,
        Block = CXCursor_CompoundStmt,
        Case = CXCursor_CaseStmt,
        Default = CXCursor_DefaultStmt,
        If = CXCursor_IfStmt,
        Switch = CXCursor_SwitchStmt,
        While = CXCursor_WhileStmt,
        Do = CXCursor_DoStmt,
        For = CXCursor_ForStmt,
        Goto = CXCursor_GotoStmt,
        ComputedGoto = CXCursor_IndirectGotoStmt,
        Continue = CXCursor_ContinueStmt,
        Break = CXCursor_BreakStmt,
        Return = CXCursor_ReturnStmt,
        Assembly = CXCursor_AsmStmt,
        Empty = CXCursor_NullStmt,
        Declarations = CXCursor_DeclStmt,
        AssemblyName = CXCursor_AsmLabelAttr,
    }
}

kinds! {
    /// What a type is at its top.
    TypeKind: sys::CXTypeKind {
        Void = CXType_Void,
        Bool = CXType_Bool,
        Unsigned = CXType_Char_U | CXType_UChar | CXType_Char16 | CXType_Char32 | CXType_UShort | CXType_UInt | CXType_ULong | CXType_ULongLong | CXType_UInt128 | CXType_NullPtr,
        Signed = CXType_Char_S | CXType_SChar | CXType_Short | CXType_Int | CXType_Long | CXType_LongLong | CXType_Int128,
        Float = CXType_Float | CXType_Double | CXType_LongDouble | CXType_Float128 | CXType_Half | CXType_Float16 | CXType_BFloat16 | CXType_Ibm128,
        Complex = CXType_Complex,
        Vector = CXType_Vector | CXType_ExtVector,
        Pointer = CXType_Pointer,
        Record = CXType_Record,
        Enum = CXType_Enum,
        Function = CXType_FunctionNoProto | CXType_FunctionProto,
        Array = CXType_ConstantArray,
        IncompleteArray = CXType_IncompleteArray,
        VariableArray = CXType_VariableArray,
        Atomic = CXType_Atomic,
    }
}

kinds! {
    /// An operator with one operand, the two postfix ones included.
    Prefix: sys::CXUnaryOperatorKind {
        PostIncrement = CXUnaryOperator_PostInc,
        PostDecrement = CXUnaryOperator_PostDec,
        Increment = CXUnaryOperator_PreInc,
        Decrement = CXUnaryOperator_PreDec,
        AddressOf = CXUnaryOperator_AddrOf,
        Dereference = CXUnaryOperator_Deref,
        Plus = CXUnaryOperator_Plus,
        Minus = CXUnaryOperator_Minus,
        Complement = CXUnaryOperator_Not,
        Not = CXUnaryOperator_LNot,
        Real = CXUnaryOperator_Real,
        Imaginary = CXUnaryOperator_Imag,
        Extension = CXUnaryOperator_Extension,
    }
}

kinds! {
    /// An operator with two operands. A compound assignment counts as the operator that it applies.
    Infix: sys::CXBinaryOperatorKind {
        Multiply = CXBinaryOperator_Mul | CXBinaryOperator_MulAssign,
        Divide = CXBinaryOperator_Div | CXBinaryOperator_DivAssign,
        Remainder = CXBinaryOperator_Rem | CXBinaryOperator_RemAssign,
        Add = CXBinaryOperator_Add | CXBinaryOperator_AddAssign,
        Subtract = CXBinaryOperator_Sub | CXBinaryOperator_SubAssign,
        ShiftLeft = CXBinaryOperator_Shl | CXBinaryOperator_ShlAssign,
        ShiftRight = CXBinaryOperator_Shr | CXBinaryOperator_ShrAssign,
        BitAnd = CXBinaryOperator_And | CXBinaryOperator_AndAssign,
        BitXor = CXBinaryOperator_Xor | CXBinaryOperator_XorAssign,
        BitOr = CXBinaryOperator_Or | CXBinaryOperator_OrAssign,
        Less = CXBinaryOperator_LT,
        Greater = CXBinaryOperator_GT,
        LessOrEqual = CXBinaryOperator_LE,
        GreaterOrEqual = CXBinaryOperator_GE,
        Equal = CXBinaryOperator_EQ,
        NotEqual = CXBinaryOperator_NE,
        And = CXBinaryOperator_LAnd,
        Or = CXBinaryOperator_LOr,
        Assign = CXBinaryOperator_Assign,
        Comma = CXBinaryOperator_Comma,
    }
}
