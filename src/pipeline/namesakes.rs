//! Finds the declarations that share only their name with a library function, such as a program's own `getline`.
//!
//! The test is lenient, since programs declare library functions by hand: sizes of integers, qualifiers and what
//! pointers point at do not count.

use std::collections::BTreeMap;

use super::models::{calls_of, size_of};
use crate::ir::{Argument, ArgumentKind, Class, Definition, Function, Linkage, Operand, Prototype, Role, Unit};

/// The types of the built-in models.
pub struct Models(BTreeMap<String, Prototype>);

impl Models {
    pub fn of(units: &[(Role, Unit)]) -> Self {
        let library = units.iter().filter(|(role, _)| *role == Role::Library).flat_map(|(_, unit)| &unit.symbols);
        let exported = library.filter(|symbol| symbol.function().is_some() && symbol.linkage != Linkage::Internal);
        Self(exported.filter_map(|symbol| Some((symbol.name.clone(), symbol.prototype.clone()?))).collect())
    }

    /// Whether a function's type fits the model or the primitive of its name. `None` if there is neither.
    pub fn fit(&self, unit: &Unit, index: usize) -> Option<bool> {
        let symbol = &unit.symbols[index];
        let model = self.0.get(&symbol.name).cloned().or_else(|| primitive(&symbol.name, unit.pointer_size))?;
        Some(fits(symbol.prototype.as_ref()?, &model, unit, index))
    }

    /// Marks each declaration of the code that does not fit.
    pub fn mark_namesakes(&self, units: &mut [(Role, Unit)]) {
        for (_, unit) in units.iter_mut().filter(|(role, _)| *role == Role::Code) {
            for index in 0..unit.symbols.len() {
                unit.symbols[index].is_namesake =
                    unit.symbols[index].definition == Definition::Declared && self.fit(unit, index) == Some(false);
            }
        }
    }
}

/// The library functions that the analysis knows by name.
fn primitive(name: &str, pointer_size: u8) -> Option<Prototype> {
    use Class::{Pointer, Void};
    let (size, int) = (Class::Integer(pointer_size), Class::Integer(4));
    let (result, parameters) = match name {
        "malloc" => (Pointer, vec![size]),
        "calloc" => (Pointer, vec![size, size]),
        "realloc" => (Pointer, vec![Pointer, size]),
        "free" => (Void, vec![Pointer]),
        "memcpy" | "memmove" => (Pointer, vec![Pointer, Pointer, size]),
        "memset" => (Pointer, vec![Pointer, int, size]),
        "strlen" => (size, vec![Pointer]),
        "rand" => (int, vec![]),
        _ => return None,
    };
    Some(Prototype { result, parameters: Some(parameters), is_variadic: false })
}

fn fits(declared: &Prototype, model: &Prototype, unit: &Unit, index: usize) -> bool {
    let wanted = model.parameters.as_deref().unwrap_or_default();
    // On a 32-bit target every `int` could pass for an address.
    let is_address = |class| class == Class::Pointer || (class == Class::Integer(8) && unit.pointer_size == 8);
    let agree = |own: Class, theirs: Class| match (own, theirs) {
        (Class::Integer(_), Class::Integer(_)) => true,
        _ => own == theirs || (is_address(own) && is_address(theirs)),
    };
    let count_fits = |count: usize| count == wanted.len() || (model.is_variadic && count > wanted.len());
    let result_fits = match (declared.result, model.result) {
        (Class::Void, theirs) => theirs != Class::Record,
        // `int` is what a declaration without a type gives.
        (Class::Integer(_), Class::Void) => true,
        (Class::Integer(size), Class::Pointer) if declared.parameters.is_none() => size == unit.pointer_size,
        (own, theirs) => agree(own, theirs),
    };
    let call_fits = |(caller, arguments): (&Function, &[Argument])| {
        let arguments = arguments.get(usize::from(model.result == Class::Record)..).unwrap_or_default();
        let argument_fits = |(argument, &theirs): (&Argument, &Class)| match (argument.kind, theirs) {
            (ArgumentKind::Scalar, _) if argument.is_float => theirs == Class::Float,
            (ArgumentKind::Scalar, Class::Pointer) => {
                matches!(argument.value, Operand::Constant { .. })
                    || size_of(argument.value, caller, unit) == unit.pointer_size
            }
            (ArgumentKind::Scalar, _) => matches!(theirs, Class::Integer(_)),
            _ => theirs == Class::Record || is_address(theirs),
        };
        count_fits(arguments.len()) && arguments.iter().zip(wanted).all(argument_fits)
    };
    result_fits
        && match &declared.parameters {
            Some(own) if own.iter().zip(wanted).any(|(&own, &theirs)| !agree(own, theirs)) => false,
            Some(own) if !declared.is_variadic => count_fits(own.len()),
            _ => calls_of(unit, index).all(call_fits),
        }
}
