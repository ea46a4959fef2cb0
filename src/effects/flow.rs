//! The effects of one function from those of its callees. It ignores the order of statements.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::exposure::Reach;
use super::library;
use super::summary::{Depth, Effects, Extent, Root, Zone, add_zone};
use super::targets::Targets;
use crate::ir::{
    Argument, BinaryOperator, Callee, Expression, Function, Instruction, Operand, Program, Statement, SymbolId,
    Terminator, VariableId, sign_extend,
};
use crate::limits;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Target {
    Zone(Zone),
    /// The stack block that this variable was made for.
    Local(VariableId),
    New,
    Null,
    Other,
}

/// What a variable may point at, each with its offset if that is constant.
#[derive(Clone, Default)]
struct Value(SmallVec<[(Target, Option<i32>); 2]>);

impl Value {
    fn of(target: Target) -> Self {
        Self([(target, Some(0))].into_iter().collect())
    }

    /// Returns whether it grew.
    fn add(&mut self, mut target: Target, mut offset: Option<i32>) -> bool {
        if let Target::Zone(zone) = target
            && self.0.len() >= limits::EFFECT_TARGETS
            && self.0.iter().all(|known| known.0 != target)
        {
            (target, offset) = (Target::Zone(zone.coarse()), None);
        }
        match self.0.iter_mut().find(|known| known.0 == target) {
            Some(known) => known.1.take_if(|own| Some(*own) != offset).is_some(),
            None => {
                self.0.push((target, offset));
                true
            }
        }
    }

    fn add_all(&mut self, other: &Self) -> bool {
        other.0.iter().fold(false, |grew, &(target, offset)| self.add(target, offset) | grew)
    }

    fn moved(mut self, by: Option<i32>) -> Self {
        self.0.iter_mut().for_each(|entry| entry.1 = entry.1.zip(by).and_then(|(own, by)| own.checked_add(by)));
        self
    }
}

struct Flow<'f> {
    program: &'f Program,
    id: SymbolId,
    function: &'f Function,
    table: &'f FxHashMap<SymbolId, Effects>,
    targets: &'f Targets,
    errno: Option<SymbolId>,
    variables: Vec<Value>,
    /// What each stack block may hold.
    contents: FxHashMap<VariableId, Value>,
    effects: Effects,
    /// Whether a variable or a stack block may hold more than in the last round.
    grew: bool,
}

/// `table` has what is known so far, of the function itself too.
pub fn effects_of(
    program: &Program,
    id: SymbolId,
    table: &FxHashMap<SymbolId, Effects>,
    targets: &Targets,
    errno: Option<SymbolId>,
) -> Effects {
    let function = program.symbol(id).function().expect("it has a body");
    let mut variables = vec![Value::default(); function.variables.len()];
    for (parameter, index) in function.parameters.iter().chain(&function.variadic).zip(0..) {
        if function.variables[parameter.0 as usize].size >= program.pointer_size {
            variables[parameter.0 as usize] =
                Value::of(Target::Zone(Zone { root: Root::Parameter(index), depth: Depth::Own }));
        }
    }
    let (effects, contents) = (table.get(&id).cloned().unwrap_or_default(), FxHashMap::default());
    let mut flow = Flow { program, id, function, table, targets, errno, variables, contents, effects, grew: true };
    while std::mem::take(&mut flow.grew) {
        for block in &function.blocks {
            block.statements.iter().for_each(|statement| flow.statement(statement));
            match block.terminator {
                Terminator::Return(Some(result)) => flow.result(result),
                Terminator::Unsupported(_) => flow.anything(),
                _ => {}
            }
        }
    }
    flow.effects
}

impl Flow<'_> {
    fn value(&self, operand: Operand) -> Value {
        match operand {
            Operand::Variable(variable) => self.variables[variable.0 as usize].clone(),
            Operand::Constant { value: 0, size } if size == self.program.pointer_size => Value::of(Target::Null),
            Operand::Constant { .. } => Value::default(),
            Operand::Address(id) => match self.program.symbol(id).global() {
                Some(global)
                    if !global.is_constant
                        || global.initializer.as_ref().is_none_or(|it| !it.relocations.is_empty()) =>
                {
                    Value::of(Target::Zone(Zone { root: Root::Global(id), depth: Depth::Own }))
                }
                _ => Value::of(Target::Other),
            },
        }
    }

    fn assign(&mut self, target: VariableId, value: &Value) {
        self.grew |= self.variables[target.0 as usize].add_all(value);
    }

    fn load(&self, address: &Value) -> Value {
        let mut loaded = Value::default();
        for &(target, offset) in &address.0 {
            match target {
                Target::Zone(Zone { root, depth }) => {
                    let field = offset.filter(|_| depth == Depth::Own && root != Root::Globals);
                    loaded.add(Target::Zone(Zone { root, depth: field.map_or(Depth::Beyond, Depth::Field) }), Some(0))
                }
                Target::Local(block) => self.contents.get(&block).is_some_and(|held| loaded.add_all(held)),
                Target::New | Target::Other => loaded.add(Target::Other, None),
                Target::Null => false,
            };
        }
        loaded
    }

    fn beyond(&self, address: &Value) -> Value {
        let mut all = self.load(&address.clone().moved(None)).moved(None);
        while all.add_all(&self.load(&all).moved(None)) {}
        all
    }

    fn write(&mut self, address: &Value, extent: Extent, value: Option<&Value>) {
        for &(target, offset) in &address.0 {
            self.effects.writes_loaded |= !matches!(
                target,
                Target::Zone(Zone { depth: Depth::Own, .. }) | Target::Local(_) | Target::New | Target::Null
            );
            match target {
                Target::Zone(zone) => {
                    let moved =
                        extent.zip(offset).and_then(|((start, size), offset)| Some((start.checked_add(offset)?, size)));
                    self.effects.add_write(zone, moved);
                }
                Target::Local(block) => {
                    self.grew |=
                        self.contents.entry(block).or_default().add_all(value.unwrap_or(&Value::of(Target::Other)));
                    continue;
                }
                Target::Null => continue,
                Target::New | Target::Other => {}
            }
            value.into_iter().for_each(|value| self.keep(value));
        }
    }

    fn keep(&mut self, value: &Value) {
        let has_locals = value.0.iter().any(|entry| matches!(entry.0, Target::Local(_)));
        let held = if has_locals { self.beyond(value) } else { Value::default() };
        for &(target, _) in value.0.iter().chain(&held.0) {
            match target {
                Target::Zone(zone) => _ = add_zone(&mut self.effects.keeps, zone),
                Target::New => self.effects.keeps_new = true,
                // Others may now write it.
                Target::Local(block) => self.grew |= self.contents.entry(block).or_default().add(Target::Other, None),
                Target::Null | Target::Other => {}
            }
        }
    }

    fn free(&mut self, value: &Value) {
        for &(target, _) in &value.0 {
            self.effects.frees_loaded |=
                matches!(target, Target::Other | Target::Zone(Zone { depth: Depth::Field(_) | Depth::Beyond, .. }));
            if let Target::Zone(zone) = target {
                add_zone(&mut self.effects.frees, zone);
            }
        }
    }

    fn result(&mut self, result: Operand) {
        let (value, results) = (self.value(result), &mut self.effects.results);
        results.other |= value.0.is_empty();
        for (target, offset) in value.0 {
            match target {
                // A recursion may move a pointer ever further.
                Target::Zone(zone) if results.zones.iter().any(|known| known.0 == zone && known.1 != offset) => {
                    results.zones.retain(|known| known.0 != zone);
                    results.zones.insert((zone, None));
                }
                Target::Zone(zone)
                    if results.zones.len() >= limits::EFFECT_TARGETS && !results.zones.contains(&(zone, offset)) =>
                {
                    results.zones.insert((zone.coarse(), None));
                }
                Target::Zone(zone) => _ = results.zones.insert((zone, offset)),
                Target::New if offset == Some(0) => results.new = true,
                Target::Null if offset == Some(0) => results.null = true,
                Target::New => (results.other, self.effects.keeps_new) = (true, true),
                _ => results.other = true,
            }
        }
    }

    /// For code that could not be lowered.
    fn anything(&mut self) {
        let roots = (0..=self.function.parameters.len() as u32).map(Root::Parameter).chain([Root::Globals]);
        for zone in roots.flat_map(|root| Zone { root, depth: Depth::Own }.and_beyond()) {
            self.effects.add_write(zone, None);
            [&mut self.effects.keeps, &mut self.effects.frees].into_iter().for_each(|zones| _ = add_zone(zones, zone));
        }
        (self.effects.results.other, self.effects.may_stop, self.effects.keeps_new) = (true, true, true);
        self.effects.unseen = Some(Reach::AllGlobals);
    }

    fn statement(&mut self, statement: &Statement) {
        let size = |operand| match operand {
            Operand::Variable(variable) => self.function.variables[variable.0 as usize].size,
            Operand::Constant { size, .. } => size,
            Operand::Address(_) => self.program.pointer_size,
        };
        let bytes = |size| {
            if let Operand::Constant { value, .. } = size { Some((0, u32::try_from(value).ok()?)) } else { None }
        };
        match statement.instruction {
            Instruction::Assign { target, ref value } => {
                let value = self.evaluate(value, size(Operand::Variable(target)));
                self.assign(target, &value);
            }
            Instruction::Load { target, address } => {
                let (address, size) = (self.value(address), size(Operand::Variable(target)));
                // A loop may copy a pointer byte by byte.
                if size >= self.program.pointer_size || (size == 1 && address.0.iter().any(|entry| entry.1.is_none())) {
                    self.assign(
                        target,
                        &self.load(&if size > self.program.pointer_size { address.moved(None) } else { address }),
                    );
                }
            }
            Instruction::Store { address, value } => {
                self.write(&self.value(address), Some((0, size(value).into())), Some(&self.value(value)))
            }
            Instruction::Copy { to, from, size } => {
                self.write(&self.value(to), bytes(size), Some(&self.load(&self.value(from).moved(None))))
            }
            Instruction::Fill { to, size, .. } => {
                self.write(&self.value(to), bytes(size), Some(&Value::of(Target::Null)))
            }
            Instruction::Reserve { target, .. } => self.assign(target, &Value::of(Target::Local(target))),
            Instruction::Release { .. } | Instruction::Forget { .. } => {}
            Instruction::Assembly(ref assembly) => {
                let effects = Effects { unseen: None, ..library::unseen(None, &assembly.inputs) };
                let result = self.call(&effects, &assembly.inputs, None);
                assembly.outputs.iter().for_each(|&output| self.assign(output, &result));
            }
            Instruction::Call(ref call) => {
                let call = call.targets.first().unwrap_or(call);
                let (direct, known) = match &call.callee {
                    Callee::Direct(callee) => (Some(self.program.symbol(*callee)), std::slice::from_ref(callee)),
                    Callee::Indirect(_) => (None, self.targets.at(self.id, statement.site)),
                };
                let mut result = Value::default();
                if direct.is_none() {
                    result = self.call(&library::unseen(None, &call.arguments), &call.arguments, None);
                }
                for callee in known {
                    let symbol = self.program.symbol(*callee);
                    let own = match (symbol.function(), self.table.get(callee)) {
                        (None, _) => {
                            self.call(&library::of_declared(symbol, &call.arguments, self.errno), &call.arguments, None)
                        }
                        (Some(code), Some(effects)) => {
                            self.call(effects, &call.arguments, code.variadic.map(|_| code.parameters.len()))
                        }
                        (Some(_), None) => continue,
                    };
                    result.add_all(&own);
                }
                call.target.into_iter().for_each(|target| self.assign(target, &result));
            }
        }
    }

    fn evaluate(&self, expression: &Expression, size: u8) -> Value {
        use BinaryOperator::{Add, Subtract};
        let constant = |value, size: u8| i32::try_from(sign_extend(value, u32::from(size) * 8)).ok();
        match *expression {
            // Such a number may stand where a pointer does, as an error code.
            Expression::Use(Operand::Constant { value: 1.., .. }) | Expression::Convert(..)
                if size == self.program.pointer_size =>
            {
                Value::of(Target::Other)
            }
            Expression::Use(only) => self.value(only),
            Expression::Compare(..) | Expression::PointerDifference(..) => Value::default(),
            Expression::Convert(_, only) if size == 1 => self.value(only).moved(None),
            _ if size < self.program.pointer_size => Value::default(),
            Expression::Binary(Add, base, Operand::Constant { value, size })
            | Expression::PointerAdd(base, Operand::Constant { value, size }) => {
                self.value(base).moved(constant(value, size))
            }
            Expression::Binary(Subtract, base, Operand::Constant { value, size }) => {
                self.value(base).moved(constant(value, size).and_then(i32::checked_neg))
            }
            Expression::PointerAdd(base, _) => self.value(base).moved(None),
            _ => {
                let mut all = Value::default();
                expression.operands().for_each(|operand| _ = all.add_all(&self.value(operand)));
                all.moved(None)
            }
        }
    }

    /// `packed` is the parameter that gets the variadic arguments.
    fn resolve(&self, zone: Zone, arguments: &[Argument], packed: Option<usize>) -> Value {
        let Root::Parameter(index) = zone.root else { return Value::of(Target::Zone(zone)) };
        if packed == Some(index as usize) {
            let mut extra = Value::default();
            arguments.iter().skip(index as usize).for_each(|argument| _ = extra.add_all(&self.value(argument.value)));
            match zone.depth {
                Depth::Own => return Value::default(),
                Depth::Field(_) => {}
                Depth::Beyond => _ = extra.add_all(&self.beyond(&extra)),
            }
            return extra;
        }
        let own = arguments.get(index as usize).map(|argument| self.value(argument.value)).unwrap_or_default();
        match zone.depth {
            Depth::Own => own,
            Depth::Field(offset) => self.load(&own.moved(Some(offset))),
            Depth::Beyond => self.beyond(&own),
        }
    }

    fn call(&mut self, callee: &Effects, arguments: &[Argument], packed: Option<usize>) -> Value {
        for &(zone, extent) in &callee.writes {
            self.write(&self.resolve(zone, arguments, packed), extent, None);
        }
        for &zone in &callee.keeps {
            // Keeping the block of variadic arguments keeps them.
            let is_packed = packed.is_some_and(|index| zone.root == Root::Parameter(index as u32));
            self.keep(&self.resolve(
                if is_packed { Zone { depth: Depth::Beyond, ..zone } } else { zone },
                arguments,
                packed,
            ));
        }
        callee.frees.iter().for_each(|&zone| self.free(&self.resolve(zone, arguments, packed)));
        let own = &mut self.effects;
        own.writes_loaded |= callee.writes_loaded;
        own.frees_loaded |= callee.frees_loaded;
        own.may_stop |= callee.may_stop;
        own.unseen = own.unseen.max(callee.unseen);
        let (results, mut result) = (&callee.results, Value::default());
        own.keeps_new |= callee.keeps_new && results.new;
        for (is_possible, target) in
            [(results.null, Target::Null), (results.new, Target::New), (results.other, Target::Other)]
        {
            if is_possible {
                result.add(target, Some(0));
            }
        }
        results
            .zones
            .iter()
            .for_each(|&(zone, offset)| _ = result.add_all(&self.resolve(zone, arguments, packed).moved(offset)));
        result
    }
}
