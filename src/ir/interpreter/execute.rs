//! The rules of the statements (§4).

use super::memory::{MAXIMUM_ALIGNMENT, Storage};
use super::value::Origin;
use super::{Halt, Machine, Value};
use crate::ir::{
    BasicBlock, BinaryOperator, BlockId, Callee, Conversion, Expression, Function, Instruction, Operand, SymbolId,
    Terminator, VariableId,
};
use crate::results::{FaultKind, Place};

/// The size that each variadic argument is rounded up to.
const SLOT: u64 = 8;

pub struct Frame<'a> {
    symbol: SymbolId,
    function: &'a Function,
    block: &'a BasicBlock,
    next_statement: usize,
    first_variable: usize,
    stack_blocks: Vec<Value>,
    /// The caller's variable for the result.
    receiver: Option<VariableId>,
}

/// What became of a call.
enum Entered {
    Body,
    Returned(Option<Value>),
}

impl<'a> Machine<'a> {
    /// Runs a function to its end. An aggregate is passed and returned by address, as in the code.
    pub fn call(&mut self, function: SymbolId, arguments: &[Value]) -> Result<Option<Value>, Halt> {
        self.frames.clear();
        self.variables.clear();
        if let Entered::Returned(result) = self.enter(function, arguments, None)? {
            return Ok(result);
        }
        for _ in 0..self.settings.step_limit {
            let frame = self.frame();
            let (function, block) = (frame.symbol, frame.block);
            let statement = block.statements.get(frame.next_statement);
            frame.next_statement += 1;
            self.place = Some(Place { function, site: statement.map_or(block.site, |statement| statement.site) });
            if let Some(statement) = statement {
                self.execute(&statement.instruction)?;
            } else if let Terminator::Return(result) = block.terminator {
                let result = result.map(|result| self.operand(result)).transpose()?;
                let receiver = self.leave();
                if self.frames.is_empty() {
                    return Ok(result);
                }
                self.receive(receiver, result);
            } else {
                let target = self.successor(&block.terminator)?;
                let frame = self.frame();
                (frame.block, frame.next_statement) = (&frame.function.blocks[target.0 as usize], 0);
            }
        }
        Err(Halt::StepLimit)
    }

    fn frame(&mut self) -> &mut Frame<'a> {
        self.frames.last_mut().expect("a function is running")
    }

    fn variable(&mut self, id: VariableId) -> &mut Value {
        let index = self.frame().first_variable + id.0 as usize;
        &mut self.variables[index]
    }

    fn operand(&mut self, operand: Operand) -> Result<Value, Halt> {
        match operand {
            Operand::Variable(id) => Ok(*self.variable(id)),
            Operand::Constant { value, size } => Ok(Value::integer(value, size)),
            Operand::Address(symbol) => self.address_of(symbol),
        }
    }

    /// Old-style calls may pass and expect values of other sizes than the callee's, or none.
    fn receive(&mut self, target: Option<VariableId>, value: Option<Value>) {
        if let Some(target) = target {
            let variable = self.variable(target);
            *variable = match value {
                Some(value) => value.convert(Conversion::Unsigned, variable.size),
                None => variable.unwritten_if(true),
            };
        }
    }

    fn enter(&mut self, id: SymbolId, arguments: &[Value], receiver: Option<VariableId>) -> Result<Entered, Halt> {
        let symbol = self.program.symbol(id);
        if (symbol.is_model || symbol.function().is_none())
            && let Some(result) = self.call_library(&symbol.name, arguments)?
        {
            return Ok(Entered::Returned(Some(result)));
        }
        let function = symbol.function().ok_or_else(|| Halt::Unsupported(format!("a call to `{}`", symbol.name)))?;
        let first_variable = self.variables.len();
        let unwritten = function.variables.iter().map(|variable| Value::integer(0, variable.size).unwritten_if(true));
        self.variables.extend(unwritten);
        let block = &function.blocks[0];
        let stack_blocks = Vec::new();
        self.frames.push(Frame {
            symbol: id,
            function,
            block,
            next_statement: 0,
            first_variable,
            stack_blocks,
            receiver,
        });
        for (&parameter, &argument) in function.parameters.iter().zip(arguments) {
            self.receive(Some(parameter), Some(argument));
        }
        if let Some(variadic) = function.variadic {
            let rest = arguments.get(function.parameters.len()..).unwrap_or_default();
            let slot = |argument: &Value| u64::from(argument.size).next_multiple_of(SLOT);
            let mut cursor = self.reserve(rest.iter().map(slot).sum(), MAXIMUM_ALIGNMENT)?;
            *self.variable(variadic) = cursor;
            for argument in rest {
                self.store(cursor, *argument)?;
                cursor = cursor.offset(slot(argument) as i64);
            }
        }
        Ok(Entered::Body)
    }

    fn leave(&mut self) -> Option<VariableId> {
        let frame = self.frames.pop().expect("a function is running");
        frame.stack_blocks.into_iter().for_each(|block| self.memory.release(block));
        self.variables.truncate(frame.first_variable);
        frame.receiver
    }

    fn reserve(&mut self, size: u64, alignment: u32) -> Result<Value, Halt> {
        let block = self.memory.allocate(Storage::Stack, size, alignment, Some(self.random.u8(..)))?;
        self.frame().stack_blocks.push(block);
        Ok(block)
    }

    fn execute(&mut self, instruction: &Instruction) -> Result<(), Halt> {
        match *instruction {
            Instruction::Assign { target, ref value } => {
                let size = self.variable(target).size;
                let value = self.evaluate(value, size)?;
                assert_eq!(value.size, size, "ill-sized code: {instruction:?}");
                *self.variable(target) = value;
            }
            Instruction::Load { target, address } => {
                let (address, size) = (self.operand(address)?, self.variable(target).size);
                *self.variable(target) = self.load(address, size)?;
            }
            Instruction::Store { address, value } => {
                let (address, value) = (self.operand(address)?, self.operand(value)?);
                self.store(address, value)?;
            }
            Instruction::Copy { to, from, size } => {
                let (to, from, size) = (self.operand(to)?, self.operand(from)?, self.operand(size)?);
                self.memory.copy(to, from, size.bits as u64)?;
            }
            Instruction::Fill { to, byte, size } => {
                let (to, byte, size) = (self.operand(to)?, self.operand(byte)?, self.operand(size)?);
                self.memory.fill(to, byte, size.bits as u64)?;
            }
            Instruction::Reserve { target, size, alignment } => {
                let size = self.operand(size)?.bits as u64;
                *self.variable(target) = self.reserve(size, alignment)?;
            }
            Instruction::Release { address } => {
                let block = *self.variable(address);
                self.frame().stack_blocks.retain(|&other| other != block);
                self.memory.release(block);
            }
            Instruction::Forget { variable } => self.receive(Some(variable), None),
            Instruction::Call(ref call) => {
                let callee = match call.callee {
                    Callee::Direct(callee) => callee,
                    Callee::Indirect(pointer) => {
                        let pointer = self.operand(pointer)?;
                        self.memory.function_at(pointer)?
                    }
                };
                let arguments = call.arguments.iter().map(|argument| self.operand(argument.value));
                let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
                if let Entered::Returned(result) = self.enter(callee, &arguments, call.target)? {
                    self.receive(call.target, result);
                }
            }
            Instruction::Assembly(_) => return Err(Halt::Unsupported("inline assembly".to_owned())),
        }
        Ok(())
    }

    fn operands(&mut self, left: Operand, right: Operand) -> Result<(Value, Value), Halt> {
        let values = (self.operand(left)?, self.operand(right)?);
        assert_eq!(values.0.size, values.1.size, "ill-sized code: {left:?} and {right:?}");
        Ok(values)
    }

    fn evaluate(&mut self, expression: &Expression, size: u8) -> Result<Value, Halt> {
        let invalid_arithmetic = Halt::Fault(FaultKind::InvalidPointerArithmetic);
        Ok(match *expression {
            Expression::Use(operand) => self.operand(operand)?,
            Expression::Convert(conversion, operand) => self.operand(operand)?.convert(conversion, size),
            Expression::Unary(operator, operand) => {
                let value = self.operand(operand)?;
                let result = Value::integer(operator.apply(value.bits, value.width()), size);
                let origin = self.memory.derive(result, value.origin, Origin::Number);
                Value { origin, ..result.unwritten_if(value.unwritten != 0) }
            }
            Expression::Binary(operator, left, right) => {
                let is_field_offset = matches!(operator, BinaryOperator::Add | BinaryOperator::Subtract)
                    && matches!(right, Operand::Constant { .. });
                let (left, right) = self.operands(left, right)?;
                let result = left.combine(operator, right);
                let origin = match operator {
                    _ if is_field_offset => left.origin,
                    BinaryOperator::Subtract if left.origin == right.origin => Origin::Number,
                    _ => self.memory.derive(result, left.origin, right.origin),
                };
                Value { origin, ..result }
            }
            Expression::Compare(comparison, left, right) => {
                let (left, right) = self.operands(left, right)?;
                let holds = comparison.holds(left.bits, right.bits, left.width());
                Value::integer(holds.into(), size).unwritten_if(left.unwritten | right.unwritten != 0)
            }
            Expression::PointerAdd(pointer, offset) => {
                let (pointer, offset) = self.operands(pointer, offset)?;
                let origin = if pointer.origin == Origin::Number { offset.origin } else { pointer.origin };
                let result = Value { origin, ..pointer.combine(BinaryOperator::Add, offset) };
                if self.settings.strict_pointers && offset.bits != 0 && !self.memory.share_block(pointer, result) {
                    return Err(invalid_arithmetic);
                }
                result
            }
            Expression::PointerDifference(left, right) => {
                let (left, right) = self.operands(left, right)?;
                let is_apart = matches!((left.origin, right.origin), (Origin::Block(a), Origin::Block(b)) if a != b);
                let is_outside = left.bits != right.bits && !self.memory.share_block(left, right);
                if is_apart || (self.settings.strict_pointers && is_outside) {
                    return Err(invalid_arithmetic);
                }
                left.combine(BinaryOperator::Subtract, right)
            }
            Expression::Opaque => self.choose(size),
            Expression::Uninitialized => self.choose(size).unwritten_if(true),
        })
    }

    fn successor(&mut self, terminator: &Terminator) -> Result<BlockId, Halt> {
        match terminator {
            Terminator::Jump(target) => Ok(*target),
            Terminator::Branch { condition, nonzero, zero } => {
                Ok(if self.operand(*condition)?.bits != 0 { *nonzero } else { *zero })
            }
            Terminator::Switch { value, cases, default } => {
                let value = self.operand(*value)?.bits;
                let case = cases.get(cases.partition_point(|case| case.high < value));
                Ok(case.filter(|case| case.low <= value).map_or(*default, |case| case.target))
            }
            Terminator::Return(_) => unreachable!("a return has no successor"),
            Terminator::Stop => Err(Halt::Stopped),
            Terminator::Unsupported(construct) => Err(Halt::Unsupported(construct.to_string())),
        }
    }
}
