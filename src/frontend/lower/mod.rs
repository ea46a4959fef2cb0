//! From the syntax tree to control-flow graphs and initial data.

mod arithmetic;
mod assembly;
mod atomic;
mod builder;
mod builtin;
mod call;
mod condition;
mod constant;
mod expression;
mod initializer;
mod jump;
mod local;
mod parts;
mod place;
mod scope;
mod simplify;
mod site;
mod statement;

use rustc_hash::FxHashMap;

pub use self::constant::global;

use self::builder::Builder;
use self::jump::Jumps;
use self::place::Location;
use self::scope::Scopes;
use self::site::Role;
use super::context::Context;
use super::syntax::{self, Entity, Kind, Node, Tree};
use super::types::Type;
use crate::ir::{Expression, Function, Operand, Span, Terminator, VariableId};

/// The state of lowering one function, or one initializer of a global.
struct Lowering<'u> {
    context: &'u Context<'u>,
    code: Builder<'u>,
    scopes: Scopes<'u>,
    jumps: Jumps<'u>,
    /// The blocks of the source around the current point, the innermost last.
    blocks: Vec<Tree<'u>>,
    locals: FxHashMap<*const Entity<'u>, Location>,
    /// The address of each compound literal that is an object of the function.
    literals: FxHashMap<*const Node<'u>, VariableId>,
    /// The length of each variable-length array type.
    lengths: FxHashMap<Type<'u>, VariableId>,
    result: Outcome<'u>,
    variadic: Option<VariableId>,
}

/// How the function hands back its result.
#[derive(Clone, Copy)]
enum Outcome<'u> {
    Nothing,
    Scalar(Type<'u>),
    /// Through the address in this parameter.
    Aggregate(VariableId),
}

impl<'u> Lowering<'u> {
    fn new(context: &'u Context<'u>) -> Self {
        Self {
            context,
            code: Builder::new(context.types.pointer_size),
            scopes: Scopes::default(),
            jumps: Jumps::default(),
            blocks: Vec::new(),
            locals: FxHashMap::default(),
            literals: FxHashMap::default(),
            lengths: FxHashMap::default(),
            result: Outcome::Nothing,
            variadic: None,
        }
    }
}

/// `name` is where the function's name stands.
pub fn function<'u>(context: &'u Context<'u>, source: &syntax::Function<'u>, name: Span) -> Function {
    for tree in [source.lengths, source.body] {
        tree.walk(&mut |node| {
            if let (Kind::AddressOf, [Node { kind: Kind::Name(entity), .. }]) = (node.kind, node.children) {
                entity.is_addressed.set(true);
            }
        });
    }
    let cx = &mut Lowering::new(context);
    let types = &context.types;
    let signature = source.declaration.ty();
    let result_type = types.of(signature.result());
    let mut parameters = Vec::new();
    if result_type.is_aggregate() {
        parameters.push(cx.code.temporary(types.pointer_size));
        cx.result = Outcome::Aggregate(parameters[0]);
    } else if !result_type.is_void() {
        cx.result = Outcome::Scalar(result_type);
    }
    let mut passed = signature.parameters().map(|ty| types.decayed(types.of(ty)));
    for parameter in &source.parameters {
        parameters.push(local::receive(cx, parameter, passed.next().unwrap_or(parameter.ty)));
    }
    cx.variadic = signature.is_variadic().then(|| cx.code.temporary(types.pointer_size));

    statement::lower(cx, source.lengths);
    match source.body.kind {
        Kind::Block => statement::lower_all(cx, source.body, source.body.children),
        _ => statement::lower(cx, source.body),
    }
    cx.code.here = cx.code.site(source.body, Role::End);
    let is_main = source.declaration.spelling() == "main";
    let result = match cx.result {
        Outcome::Scalar(ty) if is_main => Some(builder::constant(0, builder::size(ty))),
        _ => None,
    };
    leave(cx, source.body, result);
    jump::finish(cx);

    let mut function = Function {
        signature: site::signature(source.declaration),
        parameters,
        variadic: cx.variadic,
        result_size: if let Outcome::Scalar(ty) = cx.result { builder::size(ty) } else { 0 },
        result_type: context.describe(result_type),
        variables: std::mem::take(&mut cx.code.variables),
        blocks: std::mem::take(&mut cx.code.blocks),
        sites: Vec::new(),
    };
    simplify::run(&mut function);
    cx.code.origins.describe(context, &mut function, name);
    function
}

/// Returns from the function at the current site. Where a result is due and none is given, it is uninitialized.
fn leave<'u>(cx: &mut Lowering<'u>, at: Tree<'u>, result: Option<Operand>) {
    let site = cx.code.here;
    scope::run_all_cleanups(cx, at);
    let result = match cx.result {
        Outcome::Scalar(ty) => result.or_else(|| Some(cx.code.compute(Expression::Uninitialized, builder::size(ty)))),
        Outcome::Nothing | Outcome::Aggregate(_) => None,
    };
    cx.code.terminate(Terminator::Return(result), site);
}
