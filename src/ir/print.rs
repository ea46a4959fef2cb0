//! The low-level code as text, for `besom ir`.
//!
//! A variable is `name.N` or `%N`, a symbol `@name`, and a size in bytes follows a colon.

use std::fmt::{self, Display, Formatter};

use super::{
    Argument, BinaryOperator, Callee, Comparison, Conversion, Definition, Expression, Function, Global, Instruction,
    Operand, Program, SiteId, SymbolId, Terminator, UnaryOperator, VariableId, sign_extend,
};

/// Displays the definition of one symbol.
pub struct Listing<'a> {
    pub program: &'a Program,
    pub symbol: SymbolId,
}

impl Display for Listing<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let symbol = self.program.symbol(self.symbol);
        let name = address(self.program, self.symbol);
        match &symbol.definition {
            Definition::Declared => writeln!(out, "declare {name}"),
            Definition::Global(global) => write_global(out, self.program, &name, global),
            Definition::Function(function) => Body { program: self.program, function }.write(out, &name),
        }
    }
}

fn address(program: &Program, symbol: SymbolId) -> String {
    format!("@{}", printable(&program.symbol(symbol).name))
}

/// Source text must not drive the terminal.
fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

fn write_global(out: &mut Formatter, program: &Program, name: &str, global: &Global) -> fmt::Result {
    let keyword = if global.is_constant { "constant" } else { "global" };
    let size = global.size.map_or("?".to_owned(), |size| size.to_string());
    write!(out, "{keyword} {name}:{size} align {}", global.alignment)?;
    let Some(initializer) = &global.initializer else { return writeln!(out) };
    if initializer.chunks.is_empty() && initializer.relocations.is_empty() {
        return writeln!(out, " = zeros");
    }
    writeln!(out, " = zeros with")?;
    for chunk in &initializer.chunks {
        writeln!(out, "    +{}: \"{}\"", chunk.offset, chunk.bytes.escape_ascii())?;
    }
    for relocation in &initializer.relocations {
        writeln!(out, "    +{}: {}{:+}", relocation.offset, address(program, relocation.symbol), relocation.addend)?;
    }
    Ok(())
}

struct Body<'a> {
    program: &'a Program,
    function: &'a Function,
}

impl Body<'_> {
    fn write(&self, out: &mut Formatter, name: &str) -> fmt::Result {
        let function = self.function;
        let fixed = function.parameters.iter().map(|&parameter| self.target(parameter));
        let rest = function.variadic.map(|rest| format!("...{}", self.target(rest)));
        writeln!(out, "// {}", printable(&function.signature))?;
        writeln!(out, "function {name}({}) {{", list(fixed.chain(rest)))?;
        let mut shown_line = None;
        let mut write_line = |out: &mut Formatter, text: String, site: SiteId| {
            let line = function.sites[site.0 as usize].span.line;
            if shown_line.replace(line) == Some(line) {
                writeln!(out, "    {text}")
            } else {
                writeln!(out, "    {text:<47} // line {line}")
            }
        };
        for (index, block) in function.blocks.iter().enumerate() {
            writeln!(out, "  b{index}:")?;
            for statement in &block.statements {
                write_line(out, self.instruction(&statement.instruction), statement.site)?;
            }
            write_line(out, self.terminator(&block.terminator), block.site)?;
        }
        writeln!(out, "}}")
    }

    fn variable(&self, id: VariableId) -> String {
        match &self.function.variables[id.0 as usize].name {
            Some(name) => format!("{name}.{}", id.0),
            None => format!("%{}", id.0),
        }
    }

    fn target(&self, id: VariableId) -> String {
        format!("{}:{}", self.variable(id), self.function.variables[id.0 as usize].size)
    }

    fn operand(&self, operand: Operand) -> String {
        match operand {
            Operand::Variable(id) => self.variable(id),
            Operand::Constant { value, size } => format!("{}:{size}", sign_extend(value, u32::from(size) * 8)),
            Operand::Address(symbol) => address(self.program, symbol),
        }
    }

    fn operation(&self, name: &str, operands: impl IntoIterator<Item = Operand>) -> String {
        format!("{name}({})", list(operands.into_iter().map(|operand| self.operand(operand))))
    }

    fn call(&self, targets: &[VariableId], callee: &str, arguments: &[Argument]) -> String {
        let call = self.operation(callee, arguments.iter().map(|argument| argument.value));
        match targets {
            [] => call,
            _ => format!("{} = {call}", list(targets.iter().map(|&target| self.target(target)))),
        }
    }

    fn expression(&self, expression: &Expression) -> String {
        let infix = |left, sign: &str, right| format!("{} {sign} {}", self.operand(left), self.operand(right));
        let named = |name| self.operation(name, expression.operands());
        match *expression {
            Expression::Use(operand) => self.operand(operand),
            Expression::Unary(operator, _) => named(unary_name(operator)),
            Expression::Binary(operator, left, right) => infix(left, binary_sign(operator), right),
            Expression::Compare(comparison, left, right) => infix(left, comparison_sign(comparison), right),
            Expression::Convert(Conversion::Unsigned, _) => named("unsigned"),
            Expression::Convert(Conversion::Signed, _) => named("signed"),
            Expression::PointerAdd(..) => named("ptrplus"),
            Expression::PointerDifference(..) => named("ptrsub"),
            Expression::Opaque => "opaque".to_owned(),
            Expression::Uninitialized => "uninitialized".to_owned(),
        }
    }

    fn instruction(&self, instruction: &Instruction) -> String {
        match instruction {
            Instruction::Assign { target, value } => format!("{} = {}", self.target(*target), self.expression(value)),
            Instruction::Load { target, address } => format!("{} = *{}", self.target(*target), self.operand(*address)),
            Instruction::Store { address, value } => format!("*{} = {}", self.operand(*address), self.operand(*value)),
            Instruction::Copy { to, from, size } => self.operation("copy", [*to, *from, *size]),
            Instruction::Fill { to, byte, size } => self.operation("fill", [*to, *byte, *size]),
            Instruction::Reserve { target, size, alignment } => {
                format!("{} = {} align {alignment}", self.target(*target), self.operation("reserve", [*size]))
            }
            Instruction::Release { address } => format!("release {}", self.variable(*address)),
            Instruction::Forget { variable } => format!("forget {}", self.variable(*variable)),
            Instruction::Call(call) => {
                let callee = match call.callee {
                    Callee::Direct(symbol) => address(self.program, symbol),
                    Callee::Indirect(pointer) => format!("(*{})", self.operand(pointer)),
                };
                self.call(call.target.as_slice(), &callee, &call.arguments)
            }
            Instruction::Assembly(assembly) => {
                self.call(&assembly.outputs, &format!("asm {:?}", assembly.text), &assembly.inputs)
            }
        }
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        match terminator {
            Terminator::Jump(target) => format!("goto b{}", target.0),
            Terminator::Branch { condition, nonzero, zero } => {
                format!("if {} goto b{} else b{}", self.operand(*condition), nonzero.0, zero.0)
            }
            Terminator::Switch { value, cases, default } => {
                let cases = cases.iter().map(|case| match case.high - case.low {
                    0 => format!("{} goto b{}", case.low, case.target.0),
                    _ => format!("{}...{} goto b{}", case.low, case.high, case.target.0),
                });
                format!("switch {} [{}] else b{}", self.operand(*value), list(cases), default.0)
            }
            Terminator::Return(None) => "return".to_owned(),
            Terminator::Return(Some(result)) => format!("return {}", self.operand(*result)),
            Terminator::Stop => "stop".to_owned(),
            Terminator::Unsupported(construct) => format!("unsupported {construct:?}"),
        }
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn unary_name(operator: UnaryOperator) -> &'static str {
    match operator {
        UnaryOperator::Negate => "negate",
        UnaryOperator::Not => "not",
        UnaryOperator::ByteSwap => "byte_swap",
        UnaryOperator::CountOnes => "count_ones",
        UnaryOperator::LeadingZeros => "leading_zeros",
        UnaryOperator::TrailingZeros => "trailing_zeros",
    }
}

fn binary_sign(operator: BinaryOperator) -> &'static str {
    match operator {
        BinaryOperator::Add => "+",
        BinaryOperator::Subtract => "-",
        BinaryOperator::Multiply => "*",
        BinaryOperator::UnsignedDivide => "/u",
        BinaryOperator::SignedDivide => "/s",
        BinaryOperator::UnsignedRemainder => "%u",
        BinaryOperator::SignedRemainder => "%s",
        BinaryOperator::And => "&",
        BinaryOperator::Or => "|",
        BinaryOperator::Xor => "^",
        BinaryOperator::ShiftLeft => "<<",
        BinaryOperator::UnsignedShiftRight => ">>u",
        BinaryOperator::SignedShiftRight => ">>s",
    }
}

fn comparison_sign(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "==",
        Comparison::NotEqual => "!=",
        Comparison::UnsignedLess => "<u",
        Comparison::UnsignedLessOrEqual => "<=u",
        Comparison::SignedLess => "<s",
        Comparison::SignedLessOrEqual => "<=s",
    }
}
