//! Parameters, local variables, and the unnamed objects of a function.

use super::builder::size;
use super::place::{self, Location, Place};
use super::scope::{self, Resident};
use super::site::Role;
use super::{Lowering, arithmetic, constant, initializer};
use crate::frontend::syntax::{Entity, Kind, Lifetime, Tree};
use crate::frontend::types::Type;
use crate::frontend::{attributes, symbols};
use crate::ir::{Definition, Expression, Instruction, Linkage, Operand, Terminator, Variable, VariableId};

fn named<'u>(cx: &mut Lowering<'u>, entity: &Entity<'u>, ty: Type<'u>) -> VariableId {
    let name = (!entity.name.is_empty()).then(|| entity.name.into());
    cx.code.variable(Variable { size: size(ty), name, declared: cx.context.describe(ty) })
}

/// Makes the variable that receives a parameter. After an old-style definition, `passed` is the promoted type.
pub fn receive<'u>(cx: &mut Lowering<'u>, parameter: &'u Entity<'u>, passed: Type<'u>) -> VariableId {
    let types = &cx.context.types;
    let ty = parameter.ty;
    let transparent = types.transparent(ty);
    if ty.is_aggregate() && transparent.is_none() {
        let address = named(cx, parameter, types.pointer_to(ty));
        cx.locals.insert(parameter, Location::at(Operand::Variable(address)));
        return address;
    }
    let received = named(cx, parameter, transparent.unwrap_or(passed));
    let site = cx.code.origins.add_parameter(parameter);
    let mut value = Operand::Variable(received);
    if transparent.is_none() && !ty.is_scalar() {
        cx.code.terminate(Terminator::Unsupported(format!("a parameter of type `{}`", ty.spelling()).into()), site);
    } else if transparent.is_none() && passed.size != ty.size {
        value = arithmetic::convert(cx, value, passed, ty);
    }
    let location = if parameter.is_addressed.get() || transparent.is_some() {
        let bytes = cx.code.word(cx.code.size_of(value).into());
        let address = Operand::Variable(scope::reserve(cx, bytes, ty.alignment(), site));
        cx.code.emit(Instruction::Store { address, value }, site);
        cx.code.emit(Instruction::Forget { variable: received }, site);
        Location::at(address)
    } else if value == Operand::Variable(received) {
        Location::Variable(received)
    } else {
        let narrow = named(cx, parameter, ty);
        cx.code.assign(narrow, value);
        Location::Variable(narrow)
    };
    cx.locals.insert(parameter, location);
    received
}

/// Gives an automatic variable its storage, unless it has some.
fn allocate<'u>(cx: &mut Lowering<'u>, declaration: Tree<'u>, entity: &'u Entity<'u>) -> Location {
    if let Some(&location) = cx.locals.get(&std::ptr::from_ref(entity)) {
        return location;
    }
    let site = cx.code.site(declaration, Role::Access);
    let location = if entity.ty.is_scalar() && !entity.is_addressed.get() && cleanup_name(entity).is_none() {
        let variable = named(cx, entity, entity.ty);
        cx.scopes.push(Resident::Variable(variable, site));
        Location::Variable(variable)
    } else {
        let bytes = place::size_of(cx, declaration, entity.ty);
        let alignment = attributes::alignment(entity.declaration, entity.ty);
        Location::at(Operand::Variable(scope::reserve(cx, bytes, alignment, site)))
    };
    cx.locals.insert(entity, location);
    location
}

fn cleanup_name(entity: &Entity<'_>) -> Option<String> {
    let has_one = attributes::has(entity.declaration, "cleanup");
    has_one.then(|| attributes::named_by(entity.declaration, "cleanup").unwrap_or_default())
}

/// Brings the objects that these statements declare to life early. A variable lives in all of its block, so a
/// jump back to a label before its declaration must not end it.
pub fn allocate_ahead<'u>(cx: &mut Lowering<'u>, statements: &[Tree<'u>]) {
    for &statement in statements {
        match statement.kind {
            Kind::Sequence => allocate_ahead(cx, statement.children),
            Kind::Declaration(entity) if entity.lifetime == Lifetime::Automatic && entity.ty.size.is_some() => {
                let is_new = !cx.locals.contains_key(&std::ptr::from_ref(entity));
                if let (true, Location::Variable(variable)) = (is_new, allocate(cx, statement, entity)) {
                    leave_uninitialized(cx, variable, statement);
                }
                reserve_literals(cx, statement);
            }
            _ if statement.cursor.is_expression() => reserve_literals(cx, statement),
            _ => {}
        }
    }
}

fn leave_uninitialized<'u>(cx: &mut Lowering<'u>, target: VariableId, declaration: Tree<'u>) {
    let site = cx.code.site(declaration, Role::Access);
    cx.code.emit(Instruction::Assign { target, value: Expression::Uninitialized }, site);
}

pub fn declare<'u>(cx: &mut Lowering<'u>, declaration: Tree<'u>, entity: &'u Entity<'u>) {
    let value = declaration.children.first().copied();
    if entity.lifetime == Lifetime::StaticLocal {
        let definition = Definition::Global(constant::global_in(cx, entity, value));
        let span = cx.context.spans.borrow_mut().name(entity.declaration).unwrap_or_default();
        let mut symbols = cx.context.symbols.borrow_mut();
        let id = symbols.of(entity);
        symbols.define(id, symbols::symbol(entity.name, Linkage::Internal, span, definition));
        return;
    }
    let location = allocate(cx, declaration, entity);
    if let Location::Variable(variable) = location {
        let mut mentions_itself = false;
        declaration
            .walk(&mut |node| mentions_itself |= matches!(node.kind, Kind::Name(it) if std::ptr::eq(it, entity)));
        if value.is_none() || mentions_itself {
            leave_uninitialized(cx, variable, declaration);
        }
    }
    if let Some(value) = value {
        reserve_literals(cx, value);
        let mark = cx.scopes.current;
        initializer::initialize(cx, Place { location, ty: entity.ty, node: declaration }, value);
        scope::close(cx, mark, value);
    }
    if let Some(name) = cleanup_name(entity) {
        let Some(function) = cx.context.find(&name) else {
            cx.code.refuse(declaration, "a cleanup function that is not declared at file scope");
            return;
        };
        let function = cx.context.symbols.borrow_mut().of(Entity::of(cx.context, function));
        let address = place::address(cx, Place { location, ty: entity.ty, node: declaration });
        cx.scopes.push(Resident::Cleanup { function, variable: entity, address });
    }
}

/// Reserves the compound literals of an expression before it runs, since they outlive a branch that they are in.
pub fn reserve_literals<'u>(cx: &mut Lowering<'u>, node: Tree<'u>) {
    if !node.contains.literal || matches!(node.kind, Kind::StatementExpression) {
        return;
    }
    if matches!(node.kind, Kind::Literal) && !cx.literals.contains_key(&std::ptr::from_ref(node)) {
        let address = temporary_block(cx, node);
        cx.literals.insert(node, address);
    }
    node.children.iter().for_each(|child| reserve_literals(cx, child));
}

/// A block for the value of `node`, which lasts until the current scope is closed.
pub fn temporary_block<'u>(cx: &mut Lowering<'u>, node: Tree<'u>) -> VariableId {
    let bytes = place::size_of(cx, node, node.ty);
    let site = cx.code.site(node, Role::Plain);
    scope::reserve(cx, bytes, node.ty.alignment(), site)
}
