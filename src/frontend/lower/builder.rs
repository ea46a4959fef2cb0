//! Appends code to a graph, folding constants on the way. It knows sizes, and nothing of C.
//!
//! Where no path leads, there is no current block, and what is appended is dropped.

use super::site::{Origins, Role};
use crate::frontend::syntax::Tree;
use crate::frontend::types::Type;
use crate::ir::{
    self, BasicBlock, BinaryOperator, BlockId, Comparison, Conversion, Expression, Instruction, Operand, SiteId,
    Statement, Terminator, UnaryOperator, Variable, VariableId, sign_extend, truncate,
};

/// The size of `int`, which is what comparisons give.
pub const TRUTH_SIZE: u8 = 4;

pub struct Builder<'u> {
    pub pointer_size: u8,
    pub variables: Vec<Variable>,
    pub blocks: Vec<BasicBlock>,
    pub origins: Origins<'u>,
    /// The site of code that has none of its own: the enclosing expression or statement.
    pub here: SiteId,
    pub current: Option<BlockId>,
    is_reached: Vec<bool>,
}

pub fn constant(value: u128, size: u8) -> Operand {
    Operand::Constant { value: truncate(value, bits(size)), size }
}

pub fn as_constant(operand: Operand) -> Option<u128> {
    if let Operand::Constant { value, .. } = operand { Some(value) } else { None }
}

pub fn bits(size: u8) -> u32 {
    8 * u32::from(size)
}

/// The size of a variable for a scalar. Any other type is refused before its value matters.
pub fn size(ty: Type<'_>) -> u8 {
    ty.size.filter(|_| ty.is_scalar()).map_or(1, |size| size as u8)
}

impl<'u> Builder<'u> {
    pub fn new(pointer_size: u8) -> Self {
        let mut builder = Self {
            pointer_size,
            variables: Vec::new(),
            blocks: Vec::new(),
            origins: Origins::default(),
            here: SiteId(0),
            current: None,
            is_reached: Vec::new(),
        };
        builder.current = Some(builder.block());
        builder
    }

    pub fn site(&mut self, node: Tree<'u>, role: Role<'u>) -> SiteId {
        self.origins.add(node, role)
    }

    pub fn variable(&mut self, variable: Variable) -> VariableId {
        self.variables.push(variable);
        VariableId(self.variables.len() as u32 - 1)
    }

    pub fn temporary(&mut self, size: u8) -> VariableId {
        self.variable(Variable { size, name: None, declared: ir::Type::Other })
    }

    pub fn size_of(&self, operand: Operand) -> u8 {
        match operand {
            Operand::Variable(variable) => self.variables[variable.0 as usize].size,
            Operand::Constant { size, .. } => size,
            Operand::Address(_) => self.pointer_size,
        }
    }

    /// A constant of the size of a pointer.
    pub fn word(&self, value: u64) -> Operand {
        constant(value.into(), self.pointer_size)
    }

    pub fn block(&mut self) -> BlockId {
        let terminator = Terminator::Unsupported("a jump into code that could not be lowered".into());
        self.blocks.push(BasicBlock { statements: Vec::new(), terminator, site: self.here });
        self.is_reached.push(false);
        BlockId(self.blocks.len() as u32 - 1)
    }

    /// Takes back the blocks from `first` on, to which nothing may refer.
    pub fn remove_from(&mut self, first: BlockId) -> Vec<BasicBlock> {
        self.is_reached.truncate(first.0 as usize);
        self.blocks.split_off(first.0 as usize)
    }

    pub fn is_live(&self) -> bool {
        self.current.is_some()
    }

    pub fn is_reached(&self, block: BlockId) -> bool {
        self.is_reached[block.0 as usize]
    }

    /// Falls through into `block` and goes on there. All other jumps to it must have been made, or be loops.
    pub fn enter(&mut self, block: BlockId) {
        self.jump(block);
        self.current = self.is_reached(block).then_some(block);
    }

    /// The same for a block that later code may jump to.
    pub fn enter_label(&mut self, block: BlockId) {
        self.jump(block);
        self.current = Some(block);
    }

    pub fn terminate(&mut self, terminator: Terminator, site: SiteId) {
        let Some(current) = self.current.take() else { return };
        match terminator {
            Terminator::Jump(target) => self.is_reached[target.0 as usize] = true,
            _ => terminator.successors().into_iter().for_each(|target| self.is_reached[target.0 as usize] = true),
        }
        let block = &mut self.blocks[current.0 as usize];
        (block.terminator, block.site) = (terminator, site);
    }

    pub fn jump(&mut self, target: BlockId) {
        self.terminate(Terminator::Jump(target), self.here);
    }

    pub fn branch(&mut self, condition: Operand, nonzero: BlockId, zero: BlockId, site: SiteId) {
        match as_constant(condition) {
            Some(value) => self.jump(if value != 0 { nonzero } else { zero }),
            None => self.terminate(Terminator::Branch { condition, nonzero, zero }, site),
        }
    }

    /// Gives up the path, and returns a stand-in for the value of `node` that no live code will see.
    pub fn refuse(&mut self, node: Tree<'u>, what: &str) -> Operand {
        let site = self.site(node, Role::Plain);
        self.terminate(Terminator::Unsupported(what.into()), site);
        constant(0, size(node.ty))
    }

    pub fn emit(&mut self, instruction: Instruction, site: SiteId) {
        if let Some(current) = self.current {
            self.blocks[current.0 as usize].statements.push(Statement { instruction, site });
        }
    }

    pub fn assign(&mut self, target: VariableId, value: Operand) {
        self.emit(Instruction::Assign { target, value: Expression::Use(value) }, self.here);
    }

    pub fn compute(&mut self, value: Expression, size: u8) -> Operand {
        self.compute_at(value, size, self.here)
    }

    pub fn compute_at(&mut self, value: Expression, size: u8, site: SiteId) -> Operand {
        let target = self.temporary(size);
        self.emit(Instruction::Assign { target, value }, site);
        Operand::Variable(target)
    }

    /// The present value of `operand`, safe from later assignments to a variable of the source.
    pub fn snapshot(&mut self, operand: Operand) -> Operand {
        match operand {
            Operand::Variable(variable) if self.variables[variable.0 as usize].name.is_some() => {
                self.compute(Expression::Use(operand), self.size_of(operand))
            }
            _ => operand,
        }
    }

    pub fn load(&mut self, address: Operand, size: u8, site: SiteId) -> Operand {
        let target = self.temporary(size);
        self.emit(Instruction::Load { target, address }, site);
        Operand::Variable(target)
    }

    pub fn unary(&mut self, operator: UnaryOperator, operand: Operand) -> Operand {
        let size = self.size_of(operand);
        match as_constant(operand) {
            Some(value) => constant(operator.apply(value, bits(size)), size),
            None => self.compute(Expression::Unary(operator, operand), size),
        }
    }

    pub fn binary(&mut self, operator: BinaryOperator, left: Operand, right: Operand) -> Operand {
        use BinaryOperator as Op;
        let size = self.size_of(left);
        match (operator, as_constant(left), as_constant(right)) {
            (_, Some(left), Some(right)) => constant(operator.apply(left, right, bits(size)), size),
            (Op::Add | Op::Subtract | Op::Or | Op::Xor | Op::ShiftLeft, _, Some(0))
            | (Op::UnsignedShiftRight | Op::SignedShiftRight, _, Some(0))
            | (Op::Multiply | Op::UnsignedDivide | Op::SignedDivide, _, Some(1)) => left,
            (Op::Add | Op::Or | Op::Xor, Some(0), _) | (Op::Multiply, Some(1), _) => right,
            (Op::And | Op::Multiply, Some(0), _) | (Op::And | Op::Multiply, _, Some(0)) => constant(0, size),
            _ => self.compute(Expression::Binary(operator, left, right), size),
        }
    }

    /// With a right operand of the size of the left.
    pub fn binary_with(&mut self, operator: BinaryOperator, left: Operand, right: u128) -> Operand {
        self.binary(operator, left, constant(right, self.size_of(left)))
    }

    pub fn compare(&mut self, comparison: Comparison, left: Operand, right: Operand, size: u8) -> Operand {
        match (as_constant(left), as_constant(right)) {
            (Some(first), Some(second)) => {
                constant(comparison.holds(first, second, bits(self.size_of(left))).into(), size)
            }
            _ => self.compute(Expression::Compare(comparison, left, right), size),
        }
    }

    pub fn compare_with_zero(&mut self, comparison: Comparison, operand: Operand, size: u8) -> Operand {
        self.compare(comparison, operand, constant(0, self.size_of(operand)), size)
    }

    /// 1 or 0, and nothing says which.
    pub fn opaque_truth(&mut self, size: u8) -> Operand {
        let unknown = self.compute(Expression::Opaque, 1);
        self.compare_with_zero(Comparison::NotEqual, unknown, size)
    }

    pub fn resize(&mut self, operand: Operand, conversion: Conversion, size: u8) -> Operand {
        let old_size = self.size_of(operand);
        match (as_constant(operand), conversion) {
            _ if old_size == size => operand,
            (Some(value), Conversion::Signed) => constant(sign_extend(value, bits(old_size)) as u128, size),
            (Some(value), Conversion::Unsigned) => constant(value, size),
            (None, _) => self.compute(Expression::Convert(conversion, operand), size),
        }
    }
}
