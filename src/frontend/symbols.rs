//! The symbols that lowering has come across. Their ids are provisional: `unit` keeps those that live code needs.

use rustc_hash::FxHashMap;

use super::clang::Cursor;
use super::syntax::{Entity, Lifetime};
use crate::ir::{Attributes, Definition, Global, Linkage, Span, Symbol, SymbolId};

#[derive(Default)]
pub struct Symbols<'u> {
    entries: Vec<Entry<'u>>,
    ids: FxHashMap<Key<'u>, SymbolId>,
}

#[derive(PartialEq, Eq, Hash)]
enum Key<'u> {
    External(&'u str),
    /// By its first declaration, since `overloadable` functions share a name.
    Internal(Cursor<'u>),
    StaticLocal(*const Entity<'u>),
    Literal(Global),
}

pub enum Entry<'u> {
    /// Yet to be lowered.
    Declared(&'u Entity<'u>),
    /// A function that a builtin stands for, which the file need not declare.
    Library(&'u str),
    Finished(Box<Symbol>),
    Taken,
}

impl<'u> Symbols<'u> {
    fn push(&mut self, entry: Entry<'u>) -> SymbolId {
        self.entries.push(entry);
        SymbolId(self.entries.len() as u64 - 1)
    }

    fn intern(&mut self, key: Key<'u>, entry: impl FnOnce() -> Entry<'u>) -> SymbolId {
        *self.ids.entry(key).or_insert_with(|| {
            self.entries.push(entry());
            SymbolId(self.entries.len() as u64 - 1)
        })
    }

    pub fn of(&mut self, entity: &'u Entity<'u>) -> SymbolId {
        let key = match entity.lifetime {
            Lifetime::External => Key::External(entity.link_name),
            Lifetime::Internal => Key::Internal(entity.declaration.first_declaration()),
            Lifetime::StaticLocal | Lifetime::Automatic => Key::StaticLocal(entity),
        };
        let id = self.intern(key, || Entry::Declared(entity));
        if let entry @ Entry::Library(_) = &mut self.entries[id.0 as usize] {
            *entry = Entry::Declared(entity);
        }
        id
    }

    pub fn library(&mut self, name: &'u str) -> SymbolId {
        self.intern(Key::External(name), || Entry::Library(name))
    }

    /// A string literal, which shares its bytes with its equals.
    pub fn literal(&mut self, name: &str, span: impl FnOnce() -> Span, global: Global) -> SymbolId {
        self.intern(Key::Literal(global.clone()), || Entry::Finished(unnamed(name, span(), global)))
    }

    /// An object that the source gives no name.
    pub fn anonymous(&mut self, name: &str, span: Span, global: Global) -> SymbolId {
        self.push(Entry::Finished(unnamed(name, span, global)))
    }

    pub fn add(&mut self, symbol: Symbol) -> SymbolId {
        self.push(Entry::Finished(Box::new(symbol)))
    }

    pub fn define(&mut self, id: SymbolId, symbol: Symbol) {
        self.entries[id.0 as usize] = Entry::Finished(Box::new(symbol));
    }

    pub fn take(&mut self, id: SymbolId) -> Entry<'u> {
        std::mem::replace(&mut self.entries[id.0 as usize], Entry::Taken)
    }
}

pub fn symbol(name: &str, linkage: Linkage, span: Span, definition: Definition) -> Symbol {
    Symbol {
        name: name.into(),
        linkage,
        span,
        attributes: Attributes::default(),
        definition,
        is_model: false,
        is_override: false,
        prototype: None,
        is_namesake: false,
    }
}

fn unnamed(name: &str, span: Span, global: Global) -> Box<Symbol> {
    Box::new(symbol(name, Linkage::Internal, span, Definition::Global(global)))
}
