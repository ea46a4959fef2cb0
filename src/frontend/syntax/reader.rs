//! The state of reading one definition.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::printed::{Counts, Printed};
use super::{Contains, Entity, Function, Kind, Label, Node, Tree, expression, statement, variable_length};
use crate::frontend::ParseError;
use crate::frontend::clang::{Cursor, CursorKind, Location};
use crate::frontend::context::Context;
use crate::frontend::types::Type;

/// The deepest nesting of statements and expressions that is accepted.
pub const NESTING_LIMIT: u32 = 10_000;

pub struct Reader<'u> {
    pub context: &'u Context<'u>,
    pub void: Type<'u>,
    /// The constructs that were met so far, which gives the next one its place in `printed`.
    pub seen: Counts,
    /// Those of the function, the latest last.
    pub typedefs: Vec<Cursor<'u>>,
    definition: Cursor<'u>,
    printed: OnceCell<&'u Printed<'u>>,
    labels: FxHashMap<Location<'u>, Label>,
    depth: u32,
    too_deep: Option<Cursor<'u>>,
}

pub fn read_function<'u>(context: &'u Context<'u>, declaration: Cursor<'u>) -> Result<Function<'u>, ParseError> {
    read(context, declaration, |reader| {
        let parameters = declaration.parameters().map(|parameter| Entity::of(context, parameter)).collect();
        let lengths: Vec<_> =
            declaration.parameters().flat_map(|it| variable_length::effects(reader, it, it.ty())).collect();
        let body = match declaration.children().last() {
            Some(&body) if body.kind() == CursorKind::Block => reader.read(body),
            _ => reader.unsupported(declaration, "a function defined by an attribute"),
        };
        Function { declaration, parameters, lengths: reader.statement(Kind::Sequence, declaration, &lengths), body }
    })
}

pub fn read_initializer<'u>(context: &'u Context<'u>, variable: Cursor<'u>) -> Result<Option<Tree<'u>>, ParseError> {
    read(context, variable, |reader| variable.initializer().map(|initializer| reader.read(initializer)))
}

fn read<'u, T>(
    context: &'u Context<'u>,
    definition: Cursor<'u>,
    build: impl Fn(&mut Reader<'u>) -> T,
) -> Result<T, ParseError> {
    let fresh = |printed| Reader {
        context,
        void: context.types.void(),
        seen: Counts::default(),
        typedefs: Vec::new(),
        definition,
        printed,
        labels: FxHashMap::default(),
        depth: 0,
        too_deep: None,
    };
    let mut reader = fresh(OnceCell::new());
    let tree = build(&mut reader);
    if let Some(cursor) = reader.too_deep {
        let place = cursor.location().position().map_or_else(|| definition.spelling(), |it| it.to_string());
        return Err(ParseError::TooDeep { place });
    }
    // Constructs are matched with their text by counting, so with other totals no match can be trusted.
    match reader.printed.get().and_then(|printed| printed.without_mismatches(reader.seen)) {
        Some(trusted) => Ok(build(&mut fresh(OnceCell::from(&*context.arena.alloc(trusted))))),
        None => Ok(tree),
    }
}

impl<'u> Reader<'u> {
    pub fn read(&mut self, cursor: Cursor<'u>) -> Tree<'u> {
        if self.depth >= NESTING_LIMIT || self.too_deep.is_some() {
            self.too_deep.get_or_insert(cursor);
            return self.empty(cursor);
        }
        self.depth += 1;
        let tree = if cursor.is_expression() { expression::read(self, cursor) } else { statement::read(self, cursor) };
        self.depth -= 1;
        tree
    }

    pub fn read_all(&mut self, cursors: &[Cursor<'u>]) -> &'u [Tree<'u>] {
        self.context.arena.alloc_slice_fill_iter(cursors.iter().map(|&cursor| self.read(cursor)))
    }

    pub fn printed(&self) -> &'u Printed<'u> {
        let arena = self.context.arena;
        self.printed.get_or_init(|| arena.alloc(Printed::scan(arena, &self.definition.printed())))
    }

    /// Labels are told apart by place, since `__label__` lets them share a name.
    pub fn label(&mut self, statement: Cursor<'u>) -> Label {
        let next = Label(self.labels.len() as u32);
        *self.labels.entry(statement.location()).or_insert(next)
    }

    pub fn type_of(&self, cursor: Cursor<'u>) -> Type<'u> {
        self.context.types.of(cursor.ty())
    }

    /// The type of an expression that designates no object, and so is neither an array nor a function.
    pub fn value_type(&self, cursor: Cursor<'u>) -> Type<'u> {
        self.context.types.decayed(self.type_of(cursor))
    }

    pub fn node(&self, kind: Kind<'u>, ty: Type<'u>, cursor: Cursor<'u>, children: &[Tree<'u>]) -> Tree<'u> {
        self.adopt(kind, ty, cursor, self.context.arena.alloc_slice_copy(children))
    }

    pub fn adopt(&self, kind: Kind<'u>, ty: Type<'u>, cursor: Cursor<'u>, children: &'u [Tree<'u>]) -> Tree<'u> {
        let mut contains = Contains {
            label: matches!(kind, Kind::Label(..)),
            case: matches!(kind, Kind::Case | Kind::Default),
            literal: matches!(kind, Kind::Literal),
            statement: matches!(kind, Kind::Block),
        };
        for child in children {
            contains.label |= child.contains.label;
            contains.case |= child.contains.case && !matches!(kind, Kind::Switch);
            contains.literal |= child.contains.literal;
            contains.statement |= child.contains.statement;
        }
        self.context.arena.alloc(Node { kind, ty, children, cursor, contains })
    }

    pub fn statement(&self, kind: Kind<'u>, cursor: Cursor<'u>, children: &[Tree<'u>]) -> Tree<'u> {
        self.node(kind, self.void, cursor, children)
    }

    pub fn empty(&self, cursor: Cursor<'u>) -> Tree<'u> {
        self.statement(Kind::Sequence, cursor, &[])
    }

    pub fn unsupported(&self, cursor: Cursor<'u>, what: &str) -> Tree<'u> {
        let ty = if cursor.is_expression() { self.value_type(cursor) } else { self.void };
        self.node(Kind::Unsupported(self.context.arena.alloc_str(what)), ty, cursor, &[])
    }
}
