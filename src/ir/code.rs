//! Functions as control-flow graphs.
//!
//! An aggregate is passed as the address of a copy that the caller makes and releases. It is returned
//! through an extra first parameter, the address of a block of the caller's.

use serde::{Deserialize, Serialize};

use super::{BinaryOperator, Comparison, Conversion, Site, SiteId, SymbolId, Type, UnaryOperator};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct VariableId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct BlockId(pub u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Function {
    /// As a programmer would declare it: `void list_add(struct list_head *new, struct list_head *head)`.
    pub signature: String,
    pub parameters: Vec<VariableId>,
    /// Receives the address of a block with the variadic arguments, each in a slot rounded up to 8 bytes.
    /// `va_start` stores it in the first word of the `va_list`, and `va_arg` loads a slot and moves on.
    pub variadic: Option<VariableId>,
    /// In bytes; 0 when nothing is returned directly.
    pub result_size: u8,
    pub result_type: Type,
    pub variables: Vec<Variable>,
    /// Execution starts in the first.
    pub blocks: Vec<BasicBlock>,
    /// The first is the function's name.
    pub sites: Vec<Site>,
}

/// A variable without an address. It may be assigned many times.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Variable {
    /// In bytes, 1 to 16.
    pub size: u8,
    /// A variable of the source holds its value until `Forget` or the return; a temporary, until its last use.
    pub name: Option<Box<str>>,
    /// `Other` for a temporary.
    pub declared: Type,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct BasicBlock {
    pub statements: Vec<Statement>,
    pub terminator: Terminator,
    /// Of the terminator. For a branch, its condition; for a return, the statement or the closing brace.
    pub site: SiteId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Statement {
    pub instruction: Instruction,
    pub site: SiteId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Operand {
    Variable(VariableId),
    /// The bits above `size` bytes are 0.
    Constant {
        value: u128,
        size: u8,
    },
    /// The address of a global or a function.
    Address(SymbolId),
}

/// The result has the size of the variable that receives it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Expression {
    Use(Operand),
    Unary(UnaryOperator, Operand),
    Binary(BinaryOperator, Operand, Operand),
    /// 1 or 0.
    Compare(Comparison, Operand, Operand),
    Convert(Conversion, Operand),
    /// `ptrplus`: the source's `p + i` and `&p[i]`, with the offset in bytes. A field's offset is a plain `Add`.
    PointerAdd(Operand, Operand),
    /// `ptrsub`, in bytes.
    PointerDifference(Operand, Operand),
    /// Some value that is not modelled, such as the result of floating-point arithmetic.
    Opaque,
    /// The value of a variable that was declared without an initializer.
    Uninitialized,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Instruction {
    Assign {
        target: VariableId,
        value: Expression,
    },
    Load {
        target: VariableId,
        address: Operand,
    },
    Store {
        address: Operand,
        value: Operand,
    },
    /// Assignment of an aggregate. The ranges may overlap, as with `memmove`.
    Copy {
        to: Operand,
        from: Operand,
        size: Operand,
    },
    /// Sets `size` bytes to the one-byte value `byte`.
    Fill {
        to: Operand,
        byte: Operand,
        size: Operand,
    },
    /// A new, unwritten block on the stack. It lasts until `Release` or the return; `alloca` has no `Release`.
    Reserve {
        target: VariableId,
        size: Operand,
        alignment: u32,
    },
    /// The scope of the block that `Reserve` left in `address` ends.
    Release {
        address: VariableId,
    },
    /// The scope of a named variable ends.
    Forget {
        variable: VariableId,
    },
    Call(Box<Call>),
    Assembly(Box<Assembly>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Call {
    pub target: Option<VariableId>,
    pub callee: Callee,
    /// Variadic ones included. With old-style declarations their number and sizes may not be the callee's.
    pub arguments: Vec<Argument>,
    /// For a call through an allocator's hook, the direct calls that stand for it where the pointer is not known: of its
    /// default, and of what else the program stores there. Only a program has them.
    pub targets: Vec<Call>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Callee {
    Direct(SymbolId),
    Indirect(Operand),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Argument {
    pub value: Operand,
    pub kind: ArgumentKind,
    /// Floats travel apart from other variadic arguments.
    pub is_float: bool,
}

impl Call {
    /// The function that it names, or its hook's default.
    pub fn expected(&self) -> Option<SymbolId> {
        match self.targets.first().unwrap_or(self).callee {
            Callee::Direct(callee) => Some(callee),
            Callee::Indirect(_) => None,
        }
    }
}

impl Argument {
    pub fn new(value: Operand, kind: ArgumentKind) -> Self {
        Self { value, kind, is_float: false }
    }
}

/// What code without a body may do with an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum ArgumentKind {
    Scalar,
    Pointer,
    PointerToConstant,
}

/// Inline assembly that may have an effect. Outputs that live in memory are stored by the statements that follow.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Assembly {
    /// The start of the template, on one line.
    pub text: String,
    pub outputs: Vec<VariableId>,
    /// A pointer is `Pointer` only if the statement clobbers memory.
    pub inputs: Vec<Argument>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Terminator {
    Jump(BlockId),
    Branch {
        condition: Operand,
        nonzero: BlockId,
        zero: BlockId,
    },
    /// The cases are sorted and disjoint.
    Switch {
        value: Operand,
        cases: Vec<Case>,
        default: BlockId,
    },
    /// Ends the scope of every variable and stack block that is left.
    Return(Option<Operand>),
    /// After a call that does not return, and `__builtin_unreachable` or `__builtin_trap`: the run ends quietly.
    Stop,
    /// A construct that could not be lowered, named for the user. The path is given up.
    Unsupported(Box<str>),
}

/// The values from `low` to `high`, both included, read as unsigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Case {
    pub low: u128,
    pub high: u128,
    pub target: BlockId,
}

impl Expression {
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        let pair = match *self {
            Self::Use(only) | Self::Unary(_, only) | Self::Convert(_, only) => [Some(only), None],
            Self::Binary(_, left, right)
            | Self::Compare(_, left, right)
            | Self::PointerAdd(left, right)
            | Self::PointerDifference(left, right) => [Some(left), Some(right)],
            Self::Opaque | Self::Uninitialized => [None, None],
        };
        pair.into_iter().flatten()
    }
}

impl Instruction {
    /// Calls `visit` on each operand that is read. A direct callee is not an operand.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        match self {
            Self::Assign { value, .. } => value.operands().for_each(visit),
            Self::Load { address, .. } => visit(*address),
            Self::Store { address, value } => [*address, *value].into_iter().for_each(visit),
            Self::Copy { to, from, size } => [*to, *from, *size].into_iter().for_each(visit),
            Self::Fill { to, byte, size } => [*to, *byte, *size].into_iter().for_each(visit),
            Self::Reserve { size, .. } => visit(*size),
            Self::Release { address } => visit(Operand::Variable(*address)),
            Self::Forget { .. } => {}
            Self::Call(call) => {
                if let Callee::Indirect(pointer) = call.callee {
                    visit(pointer);
                }
                call.arguments.iter().for_each(|argument| visit(argument.value));
            }
            Self::Assembly(assembly) => assembly.inputs.iter().for_each(|input| visit(input.value)),
        }
    }

    /// `for_each_operand` for changing them. The address in a `Release` is left out, being only ever a variable.
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        match self {
            Self::Assign { value, .. } => match value {
                Expression::Use(only) | Expression::Unary(_, only) | Expression::Convert(_, only) => visit(only),
                Expression::Binary(_, left, right)
                | Expression::Compare(_, left, right)
                | Expression::PointerAdd(left, right)
                | Expression::PointerDifference(left, right) => [left, right].into_iter().for_each(visit),
                Expression::Opaque | Expression::Uninitialized => {}
            },
            Self::Load { address: only, .. } | Self::Reserve { size: only, .. } => visit(only),
            Self::Store { address, value } => [address, value].into_iter().for_each(visit),
            Self::Copy { to, from: source, size } | Self::Fill { to, byte: source, size } => {
                [to, source, size].into_iter().for_each(visit);
            }
            Self::Release { .. } | Self::Forget { .. } => {}
            Self::Call(call) => {
                if let Callee::Indirect(pointer) = &mut call.callee {
                    visit(pointer);
                }
                call.arguments.iter_mut().for_each(|argument| visit(&mut argument.value));
            }
            Self::Assembly(assembly) => assembly.inputs.iter_mut().for_each(|input| visit(&mut input.value)),
        }
    }

    /// Calls `visit` on each variable that is mentioned in any way.
    pub fn for_each_variable_mut(&mut self, mut visit: impl FnMut(&mut VariableId)) {
        self.for_each_operand_mut(|operand| {
            if let Operand::Variable(variable) = operand {
                visit(variable);
            }
        });
        match self {
            Self::Assign { target, .. } | Self::Load { target, .. } | Self::Reserve { target, .. } => visit(target),
            Self::Release { address: variable } | Self::Forget { variable } => visit(variable),
            Self::Call(call) => call.target.iter_mut().for_each(visit),
            Self::Assembly(assembly) => assembly.outputs.iter_mut().for_each(visit),
            Self::Store { .. } | Self::Copy { .. } | Self::Fill { .. } => {}
        }
    }

    /// The variables that receive a value.
    pub fn targets(&self) -> &[VariableId] {
        match self {
            Self::Assign { target, .. } | Self::Load { target, .. } | Self::Reserve { target, .. } => {
                std::slice::from_ref(target)
            }
            Self::Call(call) => call.target.as_slice(),
            Self::Assembly(assembly) => &assembly.outputs,
            _ => &[],
        }
    }
}

impl Terminator {
    pub fn operand(&self) -> Option<Operand> {
        match *self {
            Self::Branch { condition: operand, .. } | Self::Switch { value: operand, .. } => Some(operand),
            Self::Return(result) => result,
            _ => None,
        }
    }

    pub fn operand_mut(&mut self) -> Option<&mut Operand> {
        match self {
            Self::Branch { condition: operand, .. } | Self::Switch { value: operand, .. } => Some(operand),
            Self::Return(result) => result.as_mut(),
            _ => None,
        }
    }

    pub fn for_each_successor_mut(&mut self, mut visit: impl FnMut(&mut BlockId)) {
        match self {
            Self::Jump(target) => visit(target),
            Self::Branch { nonzero, zero, .. } => [nonzero, zero].into_iter().for_each(visit),
            Self::Switch { cases, default, .. } => {
                cases.iter_mut().map(|case| &mut case.target).chain([default]).for_each(visit);
            }
            _ => {}
        }
    }

    pub fn successors(&self) -> Vec<BlockId> {
        match self {
            Self::Jump(target) => vec![*target],
            Self::Branch { nonzero, zero, .. } => vec![*nonzero, *zero],
            Self::Switch { cases, default, .. } => cases.iter().map(|case| case.target).chain([*default]).collect(),
            _ => Vec::new(),
        }
    }
}
