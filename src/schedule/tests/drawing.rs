//! Draws a concrete state for a precondition. It may miss, so the caller checks what it gets.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::expansion::{Expansion, Scope};
use super::values::{Bindings, World, difference, summands, variables};
use crate::ir::{Function, Type, interpreter, sign_extend, truncate};
use crate::results::{Cell, Content, Fact, Formula, Value};

const LARGEST_BLOCK: i128 = 1 << 16;
const ALIGNMENT: i128 = 16;
const REPAIRS: usize = 40;

pub struct Drawn {
    pub bindings: Bindings,
    pub arguments: Vec<interpreter::Value>,
    /// The blocks that the precondition does not allow to be freed.
    pub borrowed: Vec<Range<i128>>,
}

struct Drawing<'a> {
    world: &'a World<'a>,
    random: &'a mut fastrand::Rng,
    expansion: Expansion,
    /// The size of each variable whose size is known.
    sizes: FxHashMap<Value, u8>,
    /// The variables that stand for signed numbers.
    signed: Vec<Value>,
    /// The variables that get a block each.
    roots: Vec<Value>,
    numbers: Bindings,
}

pub fn draw<'a>(
    world: &'a World<'a>,
    function: &Function,
    requires: &Formula,
    random: &'a mut fastrand::Rng,
) -> Option<Drawn> {
    let (mut expansion, mut scope) = (Expansion::new(world.pointer_size), Scope::default());
    let (mut sizes, mut pointers, mut parameters) = (FxHashMap::default(), Vec::new(), Vec::new());
    let mut signed = Vec::new();
    for (index, id) in (0..).zip(&function.parameters) {
        let (variable, name) =
            (&function.variables[id.0 as usize], expansion.rename(&Value::Parameter(index), &mut scope));
        sizes.insert(name.clone(), variable.size);
        pointers.extend(matches!(variable.declared, Type::Pointer(_)).then(|| name.clone()));
        signed.extend(matches!(variable.declared, Type::Integer { signed: true, .. }).then(|| name.clone()));
        parameters.push((name, variable.size));
    }
    expansion.add(requires, &mut scope, random);
    for cell in &expansion.formula.cells {
        if let (Content::Value(name @ Value::Logical(_)), &Value::Constant(size)) = (&cell.content, &cell.size) {
            // Memory has no types, and a value of the size of an `int` is taken to be one.
            signed.extend((size == 4 && world.pointer_size != 4 && !sizes.contains_key(name)).then(|| name.clone()));
            sizes.entry(name.clone()).or_insert(size as u8);
        }
    }
    let mut drawing =
        Drawing { world, random, expansion, sizes, signed, roots: Vec::new(), numbers: Bindings::default() };
    drawing.choose_roots(&pointers);
    drawing.choose_numbers();
    drawing.repair(|roots, mentioned| !mentioned.iter().any(|variable| roots.contains(variable)));
    let borrowed = drawing.allocate()?;
    drawing.repair(|_, _| true);
    drawing.expansion.formula.cells.clone().iter().try_for_each(|cell| drawing.store(cell))?;
    let fits = |name: &Value| drawing.number(name).is_some_and(|it| it == drawing.wrapped(name, it));
    drawing.sizes.keys().all(fits).then_some(())?;
    let argument = |(name, size): &(Value, u8)| Some(interpreter::Value::integer(drawing.number(name)? as u128, *size));
    Some(Drawn {
        bindings: scope.iter().map(|(own, name)| Some((own.clone(), drawing.number(name)?))).collect::<Option<_>>()?,
        arguments: parameters.iter().map(argument).collect::<Option<_>>()?,
        borrowed,
    })
}

impl Drawing<'_> {
    fn number(&self, value: &Value) -> Option<i128> {
        self.world.evaluate(&self.expansion.resolve(value), &self.numbers)
    }

    fn wrapped(&self, variable: &Value, number: i128) -> i128 {
        let bits = u32::from(self.sizes.get(variable).copied().unwrap_or(self.world.pointer_size)) * 8;
        if self.signed.contains(variable) {
            sign_extend(number as u128, bits)
        } else {
            truncate(number as u128, bits) as i128
        }
    }

    fn set(&mut self, variable: Value, number: i128) {
        let number = self.wrapped(&variable, number);
        self.numbers.insert(variable, number);
    }

    /// The summands of an address that could say which block it lies in.
    fn candidates(&self, address: &Value) -> Vec<Value> {
        let address = self.expansion.resolve(address);
        let mut found = summands(&address);
        if found.iter().any(|summand| matches!(summand, Value::Address(_))) {
            return Vec::new();
        }
        found.retain(|summand| self.sizes.get(summand).is_none_or(|&size| size == self.world.pointer_size));
        found.into_iter().cloned().collect()
    }

    fn choose_roots(&mut self, pointers: &[Value]) {
        let formula = &self.expansion.formula;
        let addresses = formula.cells.iter().map(|cell| &cell.address).chain(formula.blocks.iter().map(|it| &it.base));
        let mut choices: Vec<_> =
            addresses.map(|address| self.candidates(address)).filter(|it| !it.is_empty()).collect();
        choices.sort_by_key(Vec::len);
        for choice in choices {
            if !choice.iter().any(|variable| self.roots.contains(variable)) {
                let declared = choice.iter().find(|variable| pointers.contains(variable));
                self.roots.push(declared.unwrap_or(&choice[self.random.usize(..choice.len())]).clone());
            }
        }
    }

    /// Until it has a block, the number of a root is its tag.
    fn choose_numbers(&mut self) {
        let (is_tagged, is_wild) = (self.random.u8(..4) == 0, self.random.u8(..4) == 0);
        for variable in (0..self.expansion.variable_count).map(Value::Logical) {
            let number = match self.random.u8(..4) {
                tag if self.roots.contains(&variable) => i128::from(tag) * i128::from(is_tagged),
                0 => 0,
                1 if is_wild => self.random.i128(..) >> self.random.u8(64..127),
                _ => self.random.i128(0..6),
            };
            self.set(variable, number);
        }
    }

    /// Moves numbers towards the boundaries of the selected facts that do not hold.
    fn repair(&mut self, is_selected: fn(&[Value], &[Value]) -> bool) {
        for _ in 0..REPAIRS {
            let broken = self.expansion.formula.facts.iter().find_map(|fact| {
                let (left, right) = (self.expansion.resolve(&fact.left), self.expansion.resolve(&fact.right));
                let gap = difference(&left, &right);
                let holds = self.world.truth(&Fact { left, right, ..*fact }, &self.numbers);
                (holds != Some(true) && is_selected(&self.roots, &variables(&gap))).then_some(gap)
            });
            let Some(gap) = broken else { return };
            let free = variables(&gap).into_iter().filter(|variable| !self.roots.contains(variable));
            let Some(variable) = self.random.choice(free.collect::<Vec<_>>()) else { return };
            let [at_zero, at_one] = [0, 1].map(|number| {
                self.set(variable.clone(), number);
                self.number(&gap)
            });
            let crossing = at_zero.zip(at_one).and_then(|(zero, one)| zero.checked_div(zero.wrapping_sub(one)));
            let number = crossing.unwrap_or_else(|| 1 << self.random.u8(..32)) + self.random.i128(-1..=1);
            self.set(variable, number);
        }
    }

    /// Gives each root a block with just enough room for its cells.
    fn allocate(&mut self) -> Option<Vec<Range<i128>>> {
        let (mut borrowed, mut placed) = (Vec::new(), Vec::new());
        for root in &self.roots {
            let (formula, is_own) = (&self.expansion.formula, |address| self.candidates(address).contains(root));
            let mut extents = Vec::new();
            for cell in formula.cells.iter().filter(|cell| is_own(&cell.address)) {
                let start = sign_extend(self.number(&cell.address)? as u128, u32::from(self.world.pointer_size) * 8);
                extents.push(start..start + self.number(&cell.size)?.max(0));
            }
            let freeable = formula.blocks.iter().find(|block| is_own(&block.base));
            let lowest = extents.iter().map(|extent| extent.start.div_euclid(ALIGNMENT) * ALIGNMENT).min();
            let low = freeable.map_or(lowest, |block| self.number(&block.base))?;
            let size = extents.iter().map(|extent| extent.end - low).max().unwrap_or(1);
            (0..=LARGEST_BLOCK).contains(&size).then_some(())?;
            let base = self.world.machine.borrow_mut().allocate(size as u64).ok()?.bits as i128;
            borrowed.extend(freeable.is_none().then_some(base..base + size));
            placed.push((root.clone(), base - low + self.numbers[root]));
        }
        self.numbers.extend(placed);
        Some(borrowed)
    }

    fn store(&mut self, cell: &Cell) -> Option<()> {
        let (address, size) = (self.number(&cell.address)?, self.number(&cell.size)?);
        for index in 0..size {
            let byte = match &cell.content {
                Content::Value(value) => self.number(value)? >> (8 * index),
                Content::Repeated(value) => self.number(value)?,
                Content::String if index == size - 1 => 0,
                Content::String => self.random.i128(1..128),
                Content::Unknown => self.random.i128(0..256),
                Content::Unwritten => continue,
            };
            let byte = interpreter::Value::integer(byte as u128, 1);
            self.world.machine.borrow_mut().store(self.world.pointer(address + index), byte).ok()?;
        }
        Some(())
    }
}
