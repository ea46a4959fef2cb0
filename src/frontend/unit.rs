//! Chooses the definitions to lower: those of the file itself, the external ones of its headers, and whatever
//! their live code refers to. The rest of the headers is never looked into.

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::clang::{Cursor, CursorKind, Storage, TranslationUnit};
use super::context::Context;
use super::symbols::{self, Entry};
use super::syntax::{self, Entity, Lifetime};
use super::types::{Shape, Type};
use super::{ParseError, Source, attributes, lower};
use crate::ir::{Class, Definition, Linkage, Prototype, Span, Symbol, SymbolId, Unit};

/// The last tentative definition of each variable, by its first declaration.
type Tentative<'u> = FxHashMap<Cursor<'u>, Cursor<'u>>;

pub fn lower(parsed: &TranslationUnit, source: &Source) -> Result<Unit, ParseError> {
    let arena = Bump::new();
    let pointer_size = parsed.pointer_size().filter(|size| matches!(size, 4 | 8)).ok_or(ParseError::PointerSize)?;
    let context = Context::new(&arena, parsed, source, pointer_size);

    let mut needed = Vec::new();
    let mut positions = FxHashMap::default();
    let mut require = |needed: &mut Vec<SymbolId>, id: SymbolId| {
        *positions.entry(id).or_insert_with(|| {
            needed.push(id);
            SymbolId(needed.len() as u64 - 1)
        })
    };
    let mut tentative = Tentative::default();
    let main_file = parsed.main_file();
    for &declaration in &context.declarations {
        match declaration.kind() {
            CursorKind::Function | CursorKind::Variable if declaration.is_definition() => {}
            CursorKind::Variable if matches!(declaration.storage(), Storage::Unstated | Storage::Static) => {
                tentative.insert(declaration.first_declaration(), declaration);
            }
            _ => continue,
        }
        // A preprocessed file still says which of its lines came from system headers.
        let is_own =
            declaration.location().offset().map(|(file, _)| file) == main_file && !is_library_inline(declaration);
        if is_own || counts_in_header(declaration) {
            let entity = Entity::of(&context, declaration);
            require(&mut needed, context.symbols.borrow_mut().of(entity));
        }
    }

    let mut finished = Vec::new();
    while let Some(&id) = needed.get(finished.len()) {
        let entry = context.symbols.borrow_mut().take(id);
        let mut symbol = match entry {
            Entry::Finished(symbol) => *symbol,
            Entry::Declared(entity) if entity.is_function() => function(&context, entity, id)?,
            Entry::Declared(entity) => variable(&context, entity, &tentative)?,
            Entry::Library(name) => symbols::symbol(name, Linkage::External, Span::default(), Definition::Declared),
            Entry::Taken => unreachable!("a symbol is required once"),
        };
        symbol.definition.for_each_reference(&mut |id| *id = require(&mut needed, *id));
        finished.push(symbol);
    }
    let files = std::mem::take(&mut context.spans.borrow_mut().files);
    Ok(Unit { pointer_size, files, symbols: finished, records: context.records.take().described })
}

fn counts_in_header(definition: Cursor<'_>) -> bool {
    match (definition.is_external(), definition.is_inline()) {
        (true, true) => !is_library_inline(definition) && !is_only_for_inlining(definition),
        (true, false) => true,
        (false, true) => false,
        (false, false) => {
            definition.kind() == CursorKind::Function
                && ["constructor", "destructor"].iter().any(|name| attributes::has(definition, name))
        }
    }
}

fn is_library_inline(definition: Cursor<'_>) -> bool {
    definition.is_inline() && definition.location().is_in_system_header()
}

/// GNU's `extern inline`: a stand-in for a definition elsewhere.
fn is_only_for_inlining(definition: Cursor<'_>) -> bool {
    definition.is_inline() && definition.storage() == Storage::Extern && attributes::has(definition, "gnu_inline")
}

fn function<'u>(context: &'u Context<'u>, entity: &'u Entity<'u>, id: SymbolId) -> Result<Symbol, ParseError> {
    let is_wrapper = |it: &Cursor<'u>| is_library_inline(*it) && is_only_for_inlining(*it);
    let body = entity.declaration.definition().filter(|it| !is_wrapper(it));
    let declaration = body.unwrap_or(entity.declaration);
    let span = context.spans.borrow_mut().name(declaration).unwrap_or_default();
    let mut definition = Definition::Declared;
    if let Some(body) = body {
        let function = lower::function(context, &syntax::read_function(context, body)?, span);
        definition = Definition::Function(Box::new(function));
        // A checking wrapper reaches the real function through a builtin, which here would be the wrapper again.
        let mut calls_itself = false;
        if is_only_for_inlining(body) {
            definition.for_each_reference(&mut |callee| calls_itself |= *callee == id);
        }
        if calls_itself {
            definition = Definition::Declared;
        }
    }
    let yields = definition != Definition::Declared && declaration.is_inline();
    let mut symbol = symbols::symbol(entity.link_name, linkage(entity, declaration, yields), span, definition);
    let types = &context.types;
    let parameters: Vec<_> = declaration.ty().parameters().map(|it| types.decayed(types.of(it))).collect();
    symbol.attributes = attributes::of_function(declaration, &parameters);
    symbol.attributes.is_c_library = context.c_library.declares(declaration);
    let signature = declaration.ty().canonical();
    symbol.prototype = Some(Prototype {
        result: class(types.of(signature.result())),
        parameters: signature
            .has_prototype()
            .then(|| parameters.iter().map(|&it| class(types.transparent(it).unwrap_or(it))).collect()),
        is_variadic: signature.is_variadic(),
    });
    Ok(symbol)
}

fn class(ty: Type<'_>) -> Class {
    match ty.shape {
        Shape::Void => Class::Void,
        Shape::Bool | Shape::Integer { .. } => Class::Integer(ty.size.unwrap_or(0) as u8),
        Shape::Float => Class::Float,
        Shape::Pointer(_) => Class::Pointer,
        _ => Class::Record,
    }
}

fn variable<'u>(
    context: &'u Context<'u>,
    entity: &'u Entity<'u>,
    tentative: &Tentative<'u>,
) -> Result<Symbol, ParseError> {
    let proper = entity.declaration.definition();
    let definition = proper.or_else(|| tentative.get(&entity.declaration.first_declaration()).copied());
    let declaration = definition.unwrap_or(entity.declaration);
    let span = context.spans.borrow_mut().name(declaration).unwrap_or_default();
    let initializer = syntax::read_initializer(context, declaration)?;
    let mut global = lower::global(context, Entity::of(context, declaration), initializer);
    if definition.is_none() {
        (global.is_defined, global.initializer) = (false, None);
    }
    let linkage = linkage(entity, declaration, definition.is_some() && proper.is_none());
    let mut symbol = symbols::symbol(entity.link_name, linkage, span, Definition::Global(global));
    symbol.attributes.is_c_library = context.c_library.declares(declaration);
    Ok(symbol)
}

fn linkage(entity: &Entity<'_>, declaration: Cursor<'_>, yields: bool) -> Linkage {
    match entity.lifetime {
        Lifetime::External if yields || attributes::has(declaration, "weak") => Linkage::Weak,
        Lifetime::External => Linkage::External,
        _ => Linkage::Internal,
    }
}
