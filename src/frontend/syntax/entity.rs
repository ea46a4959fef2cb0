//! What a name refers to.

use std::cell::{Cell, OnceCell};

use crate::frontend::attributes;
use crate::frontend::clang::{Cursor, CursorKind, Storage};
use crate::frontend::context::Context;
use crate::frontend::types::{Shape, Type};

/// One declaration of a variable or a function.
pub struct Entity<'u> {
    pub declaration: Cursor<'u>,
    pub name: &'u str,
    /// Differs from `name` after `asm("name")`, and for an `overloadable` function.
    pub link_name: &'u str,
    pub ty: Type<'u>,
    pub lifetime: Lifetime,
    /// Whether `&` is applied to it.
    pub is_addressed: Cell<bool>,
    never_returns: OnceCell<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lifetime {
    Automatic,
    StaticLocal,
    Internal,
    External,
}

impl<'u> Entity<'u> {
    pub fn of(context: &Context<'u>, declaration: Cursor<'u>) -> &'u Self {
        if let Some(known) = context.entities.borrow().get(&declaration) {
            return known;
        }
        let entity = Self::read(context, declaration);
        context.entities.borrow_mut().insert(declaration, entity);
        entity
    }

    fn read(context: &Context<'u>, declaration: Cursor<'u>) -> &'u Self {
        let lifetime = match declaration.has_linkage() {
            true if declaration.is_external() => Lifetime::External,
            true => Lifetime::Internal,
            false if declaration.storage() == Storage::Static => Lifetime::StaticLocal,
            false => Lifetime::Automatic,
        };
        let mut ty = context.types.of(declaration.ty());
        if lifetime == Lifetime::Automatic
            && (declaration.kind() == CursorKind::Parameter || is_decayed(declaration, ty))
        {
            ty = context.types.decayed(ty);
        }
        let name = &*context.arena.alloc_str(&declaration.spelling());
        // The C library renames functions to versions of themselves, while models go by the usual names.
        let is_of_library = ty.shape == Shape::Function && declaration.location().is_in_system_header();
        let may_be_renamed = lifetime == Lifetime::External && !is_of_library;
        let label = || context.redeclarations.of(declaration).find_map(attributes::assembly_name);
        let renamed = may_be_renamed.then(label).flatten();
        let is_overloaded = lifetime == Lifetime::External && attributes::has(declaration, "overloadable");
        let renamed = renamed.or_else(|| is_overloaded.then(|| declaration.display_name()));
        let link_name = renamed.map_or(name, |it| context.arena.alloc_str(&it));
        let (is_addressed, never_returns) = Default::default();
        context.arena.alloc(Self { declaration, name, link_name, ty, lifetime, is_addressed, never_returns })
    }

    pub fn is_function(&self) -> bool {
        self.ty.shape == Shape::Function
    }

    pub fn never_returns(&self) -> bool {
        *self.never_returns.get_or_init(|| attributes::is_no_return(self.declaration))
    }
}

/// Whether a local only looks like an array or a function, since it has the `typeof` of such a parameter.
fn is_decayed(variable: Cursor<'_>, ty: Type<'_>) -> bool {
    let has_array_parameter = || {
        let mut parameters = variable.parent().into_iter().flat_map(Cursor::parameters);
        parameters.any(|parameter| parameter.ty() == variable.ty())
    };
    match ty.shape {
        Shape::Function => true,
        Shape::Array(..) => has_array_parameter() && variable.is_encoded_as_pointer(),
        _ => false,
    }
}
