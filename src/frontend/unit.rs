//! Chooses the definitions to lower: those of the file itself, the external ones of its headers, and whatever
//! their live code refers to. The rest of the headers is never looked into.

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::clang::{Cursor, CursorKind, Storage, TranslationUnit};
use super::context::Context;
use super::linking::{self, Directives, Moments, Redirection};
use super::symbols::{self, Entry};
use super::syntax::{self, Entity, Lifetime};
use super::types::{Shape, Type};
use super::{ParseError, Source, attributes, lower};
use crate::ir::{
    Alias, Attributes, BasicBlock, Class, Definition, Function, Linkage, Prototype, Site, SiteId, Span, Symbol,
    SymbolId, Terminator, Unit,
};

pub fn lower(parsed: &TranslationUnit, source: &Source) -> Result<Unit, ParseError> {
    let arena = Bump::new();
    let pointer_size = parsed.pointer_size().filter(|size| matches!(size, 4 | 8)).ok_or(ParseError::PointerSize)?;
    let context = Context::new(&arena, parsed, source, pointer_size);
    let mut builder = Builder {
        context: &context,
        directives: Directives::of(&context.declarations),
        tentative: FxHashMap::default(),
        defined: FxHashMap::default(),
        needed: Vec::new(),
        positions: FxHashMap::default(),
        aliases: Vec::new(),
        hooks: Vec::new(),
    };
    builder.require_roots(parsed);
    let symbols = builder.finish()?;
    let files = std::mem::take(&mut context.spans.borrow_mut().files);
    Ok(Unit { pointer_size, files, symbols, aliases: builder.aliases, records: context.records.take().described })
}

struct Builder<'u> {
    context: &'u Context<'u>,
    directives: Directives<'u>,
    /// The last tentative definition of each variable, by its first declaration.
    tentative: FxHashMap<Cursor<'u>, Cursor<'u>>,
    /// The definitions that are not inline, by the name that the assembler sees.
    defined: FxHashMap<String, Cursor<'u>>,
    /// Provisional ids, in the order of the unit's symbols.
    needed: Vec<SymbolId>,
    positions: FxHashMap<SymbolId, SymbolId>,
    aliases: Vec<Alias>,
    /// What the loader runs, and the tables of such functions.
    hooks: Vec<(SymbolId, Moments)>,
}

impl<'u> Builder<'u> {
    /// Gives the symbol's id in the unit.
    fn require(&mut self, provisional: SymbolId) -> SymbolId {
        *self.positions.entry(provisional).or_insert_with(|| {
            self.needed.push(provisional);
            SymbolId(self.needed.len() as u64 - 1)
        })
    }

    fn require_declared(&mut self, declaration: Cursor<'u>) -> SymbolId {
        let entity = Entity::of(self.context, declaration);
        let provisional = self.context.symbols.borrow_mut().of(entity);
        self.require(provisional)
    }

    fn require_made(&mut self, symbol: Symbol) -> SymbolId {
        let provisional = self.context.symbols.borrow_mut().add(symbol);
        self.require(provisional)
    }

    fn require_roots(&mut self, parsed: &'u TranslationUnit) {
        let (context, main_file) = (self.context, parsed.main_file());
        for &declaration in &context.declarations {
            match declaration.kind() {
                CursorKind::Function | CursorKind::Variable if declaration.is_definition() => {}
                CursorKind::Variable if matches!(declaration.storage(), Storage::Unstated | Storage::Static) => {
                    self.tentative.insert(declaration.first_declaration(), declaration);
                }
                // The C library has thousands of declarations, and defines no alias.
                CursorKind::Function
                    if !declaration.location().is_in_system_header() && linking::redirection(declaration).is_some() => {
                }
                _ => continue,
            }
            if !declaration.is_inline() {
                let name = attributes::assembly_name(declaration).unwrap_or_else(|| declaration.spelling());
                self.defined.insert(name, declaration);
            }
            // A preprocessed file still says which of its lines came from system headers.
            let is_own =
                declaration.location().offset().map(|(file, _)| file) == main_file && !is_library_inline(declaration);
            if is_own || self.counts_in_header(declaration) {
                self.require_declared(declaration);
            }
        }
        for (name, target) in std::mem::take(&mut self.directives.aliases) {
            let Some(&target) = self.defined.get(&target) else { continue };
            let linkage = if self.directives.weak.contains(&name) { Linkage::Weak } else { Linkage::External };
            let alias = self.bodiless(Entity::of(context, target), &name, linkage);
            let alias = Alias { name: self.require_made(alias), target: self.require_declared(target) };
            self.aliases.push(alias);
        }
        for (statement, moments) in std::mem::take(&mut self.directives.hooks) {
            let span = context.spans.borrow_mut().extent(statement).unwrap_or_default();
            self.require_made(unknown_hook("asm", span, moments));
        }
    }

    fn counts_in_header(&self, definition: Cursor<'u>) -> bool {
        match (definition.is_external(), definition.is_inline()) {
            (true, true) => !is_library_inline(definition) && !is_only_for_inlining(definition),
            (true, false) => true,
            (false, true) if definition.location().is_in_system_header() => false,
            (false, is_inline) => {
                let runs = |name: &String| matches!(name.as_str(), "constructor" | "destructor");
                attributes::names(definition).iter().any(runs) || !is_inline && self.moments(definition).any()
            }
        }
    }

    fn moments(&self, declaration: Cursor<'u>) -> Moments {
        Moments::of(self.context.redeclarations.of(declaration))
    }

    /// Lowers what is required, which may require more.
    fn finish(&mut self) -> Result<Vec<Symbol>, ParseError> {
        let mut finished = Vec::new();
        while let Some(&provisional) = self.needed.get(finished.len()) {
            let id = SymbolId(finished.len() as u64);
            let entry = self.context.symbols.borrow_mut().take(provisional);
            let mut symbol = match entry {
                Entry::Finished(symbol) => *symbol,
                Entry::Declared(entity) => self.declared(entity, id, provisional)?,
                Entry::Library(name) => symbols::symbol(name, Linkage::External, Span::default(), Definition::Declared),
                Entry::Taken => unreachable!("a symbol is required once"),
            };
            symbol.definition.for_each_reference(&mut |id| *id = self.require(*id));
            for local in self.context.locals_in_sections.take() {
                let table = self.require_declared(local);
                self.hooks.push((table, self.moments(local)));
            }
            finished.push(symbol);
        }
        for &(id, moments) in self.hooks.iter().filter(|(_, moments)| moments.any()) {
            mark_hook(&mut finished, id, moments);
        }
        Ok(finished)
    }

    fn declared(&mut self, entity: &'u Entity<'u>, id: SymbolId, provisional: SymbolId) -> Result<Symbol, ParseError> {
        let redirection = self.context.redeclarations.of(entity.declaration).find_map(linking::redirection);
        let linkage = self.linkage(entity, false);
        let (target, linkage) = match redirection {
            Some(Redirection::Alias(name)) => (self.definition_of(&name), linkage),
            Some(Redirection::WeakReference(name)) => match self.definition_of(&name) {
                None => return Ok(self.bodiless(entity, &name, Linkage::Weak)),
                target => (target, Linkage::Internal),
            },
            Some(Redirection::Resolver(name)) => {
                let resolver = self.definition_of(&name).map(|resolver| self.require_declared(resolver));
                self.hooks.extend(resolver.map(|resolver| (resolver, Moments { start: true, end: false })));
                (None, linkage)
            }
            // Clang puts the declaration of such a variable where its target's is.
            Some(Redirection::Unreadable) => {
                let is_target =
                    |it: &Cursor<'u>| *it != entity.declaration && it.location() == entity.declaration.location();
                (self.context.declarations.iter().copied().find(is_target), linkage)
            }
            None => match self.static_namesake(entity) {
                None => return self.ordinary(entity, id, provisional),
                target => (target, Linkage::Internal),
            },
        };
        match target {
            Some(target) => {
                let target = self.require_declared(target);
                self.aliases.push(Alias { name: id, target });
                Ok(self.bodiless(entity, entity.link_name, linkage))
            }
            // Having no body, it is lowered as unsupported.
            None if entity.is_function() => self.function(entity, Some(entity.declaration), provisional),
            None => Ok(self.bodiless(entity, entity.link_name, linkage)),
        }
    }

    fn definition_of(&self, name: &str) -> Option<Cursor<'u>> {
        let is_reference = |it: Cursor<'u>| matches!(linking::redirection(it), Some(Redirection::WeakReference(_)));
        let defined = self.defined.get(name).copied().filter(|&it| !is_reference(it));
        defined.or_else(|| self.context.find(name)?.definition().filter(|it| it.is_inline()))
    }

    /// With `asm("name")`, an external declaration can mean a static definition of this file.
    fn static_namesake(&self, entity: &Entity<'u>) -> Option<Cursor<'u>> {
        let namesake = self.defined.get(entity.link_name).filter(|_| entity.lifetime == Lifetime::External)?;
        (!namesake.is_external() && namesake.kind() == entity.declaration.kind()).then_some(*namesake)
    }

    /// A symbol with the type and the attributes of `entity`, that defines nothing.
    fn bodiless(&self, entity: &'u Entity<'u>, name: &str, linkage: Linkage) -> Symbol {
        let span = self.span(entity.declaration);
        if entity.is_function() {
            return self.described(entity.declaration, symbols::symbol(name, linkage, span, Definition::Declared));
        }
        let mut global = lower::global(self.context, entity, None);
        (global.is_defined, global.initializer) = (false, None);
        let is_c_library = self.context.c_library.declares(entity.declaration);
        let attributes = Attributes { is_c_library, ..Attributes::default() };
        Symbol { attributes, ..symbols::symbol(name, linkage, span, Definition::Global(global)) }
    }

    fn ordinary(&mut self, entity: &'u Entity<'u>, id: SymbolId, provisional: SymbolId) -> Result<Symbol, ParseError> {
        let is_wrapper = |it: &Cursor<'u>| is_library_inline(*it) && is_only_for_inlining(*it);
        let proper = entity.declaration.definition().filter(|it| !is_wrapper(it));
        let definition = proper.or_else(|| self.tentative.get(&entity.declaration.first_declaration()).copied());
        self.hooks.extend(definition.map(|definition| (id, self.moments(definition))));
        match definition {
            _ if entity.is_function() => self.function(entity, definition, provisional),
            Some(definition) => {
                let initializer = syntax::read_initializer(self.context, definition)?;
                let global = lower::global(self.context, Entity::of(self.context, definition), initializer);
                let linkage = self.linkage(entity, proper.is_none());
                Ok(symbols::symbol(entity.link_name, linkage, self.span(definition), Definition::Global(global)))
            }
            None => Ok(self.bodiless(entity, entity.link_name, self.linkage(entity, false))),
        }
    }

    fn function(&self, entity: &Entity<'u>, body: Option<Cursor<'u>>, own: SymbolId) -> Result<Symbol, ParseError> {
        let declaration = body.unwrap_or(entity.declaration);
        let span = self.span(declaration);
        let mut definition = Definition::Declared;
        if let Some(body) = body {
            let function = lower::function(self.context, &syntax::read_function(self.context, body)?, span);
            definition = Definition::Function(Box::new(function));
            // A checking wrapper reaches the real function through a builtin, which here would be the wrapper again.
            let mut calls_itself = false;
            if is_only_for_inlining(body) {
                definition.for_each_reference(&mut |callee| calls_itself |= *callee == own);
            }
            if calls_itself {
                definition = Definition::Declared;
            }
        }
        let linkage = self.linkage(entity, definition != Definition::Declared && declaration.is_inline());
        Ok(self.described(declaration, symbols::symbol(entity.link_name, linkage, span, definition)))
    }

    fn span(&self, declaration: Cursor<'u>) -> Span {
        self.context.spans.borrow_mut().name(declaration).unwrap_or_default()
    }

    /// With the attributes and the prototype of `function`.
    fn described(&self, function: Cursor<'u>, symbol: Symbol) -> Symbol {
        let types = &self.context.types;
        let parameters: Vec<_> = function.ty().parameters().map(|it| types.decayed(types.of(it))).collect();
        let signature = function.ty().canonical();
        let prototype = Prototype {
            result: class(types.of(signature.result())),
            parameters: signature
                .has_prototype()
                .then(|| parameters.iter().map(|&it| class(types.transparent(it).unwrap_or(it))).collect()),
            is_variadic: signature.is_variadic(),
        };
        let is_c_library = self.context.c_library.declares(function);
        let mut attributes = Attributes { is_c_library, ..attributes::of_function(function, &parameters) };
        if !is_c_library && !function.is_inline() && function.is_external() {
            self.context.redeclarations.of(function).for_each(|it| self.context.dropped.add_to(&mut attributes, it));
        }
        Symbol { attributes, prototype: Some(prototype), ..symbol }
    }

    fn linkage(&self, entity: &Entity<'u>, yields: bool) -> Linkage {
        let is_weak = || {
            self.directives.weak.contains(entity.link_name)
                || self.context.redeclarations.of(entity.declaration).any(attributes::is_weak)
        };
        match entity.lifetime {
            Lifetime::External if yields || is_weak() => Linkage::Weak,
            Lifetime::External => Linkage::External,
            _ => Linkage::Internal,
        }
    }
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

fn is_library_inline(definition: Cursor<'_>) -> bool {
    definition.is_inline() && definition.location().is_in_system_header()
}

/// GNU's `extern inline`: a stand-in for a definition elsewhere.
fn is_only_for_inlining(definition: Cursor<'_>) -> bool {
    definition.is_inline() && definition.storage() == Storage::Extern && attributes::has(definition, "gnu_inline")
}

/// Makes a function a constructor or a destructor, or each function that a table points at.
fn mark_hook(symbols: &mut Vec<Symbol>, id: SymbolId, moments: Moments) {
    let hook = &symbols[id.0 as usize];
    let mut marked = vec![id];
    match hook.global().map(|global| &global.initializer) {
        Some(Some(table)) => marked.extend(table.relocations.iter().map(|relocation| relocation.symbol)),
        Some(None) => symbols.push(unknown_hook(&hook.name, hook.span, moments)),
        None => {}
    }
    for id in marked {
        let attributes = &mut symbols[id.0 as usize].attributes;
        attributes.runs_at_start |= moments.start;
        attributes.runs_at_end |= moments.end;
    }
}

/// Stands for code that the loader runs, and that cannot be identified.
fn unknown_hook(name: &str, span: Span, moments: Moments) -> Symbol {
    let terminator = Terminator::Unsupported("a constructor or destructor that could not be identified".into());
    let function = Function {
        signature: format!("void {name}(void)"),
        parameters: Vec::new(),
        variadic: None,
        result_size: 0,
        result_type: Default::default(),
        variables: Vec::new(),
        blocks: vec![BasicBlock { statements: Vec::new(), terminator, site: SiteId(0) }],
        sites: vec![Site { span, ..Site::default() }],
    };
    let attributes = Attributes { runs_at_start: moments.start, runs_at_end: moments.end, ..Attributes::default() };
    Symbol { attributes, ..symbols::symbol(name, Linkage::Internal, span, Definition::Function(Box::new(function))) }
}
