//! Where code came from, and the words for it. Only the sites of code that survives are worked out.

use rustc_hash::FxHashMap;

use crate::frontend::clang::{Cursor, Infix};
use crate::frontend::context::Context;
use crate::frontend::syntax::{Entity, Kind, Node, Tree};
use crate::frontend::types::Type;
use crate::ir::{self, Function, RecordId, Site, SiteId, Span};

/// Longer names make no message clearer.
const LONGEST_TEXT: usize = 60;

/// What the code does with its node.
#[derive(Clone, Copy)]
pub enum Role<'u> {
    Plain,
    /// Tests this pointer, which is part of it.
    Test(Tree<'u>),
    /// Reads, writes or declares it.
    Access,
    /// Copies to it from this.
    CopyFrom(Tree<'u>),
    Call,
    /// Ends its scope: the site is the closing brace.
    End,
    /// Calls this variable's cleanup function at the node's end.
    Cleanup(&'u Entity<'u>),
    /// Moves a parameter to memory. The node does not matter.
    Parameter(&'u Entity<'u>),
}

/// What becomes of the result of a call.
#[derive(Clone, Copy, Default)]
struct Destination<'u> {
    object: Option<Tree<'u>>,
    pointee: Option<Type<'u>>,
}

/// Site 0 is the function's name, and site `n` is `all[n - 1]`.
#[derive(Default)]
pub struct Origins<'u> {
    all: Vec<(Option<Tree<'u>>, Role<'u>)>,
    destinations: FxHashMap<*const Node<'u>, Destination<'u>>,
}

impl<'u> Origins<'u> {
    pub fn add(&mut self, node: Tree<'u>, role: Role<'u>) -> SiteId {
        self.all.push((Some(node), role));
        SiteId(self.all.len() as u32)
    }

    pub fn add_parameter(&mut self, parameter: &'u Entity<'u>) -> SiteId {
        self.all.push((None, Role::Parameter(parameter)));
        SiteId(self.all.len() as u32)
    }

    /// Remembers that `value`, if it is a call, is assigned to `object`.
    pub fn note_assignment(&mut self, object: Tree<'u>, value: Tree<'u>) {
        if let Some(destination) = self.destination(value) {
            destination.object = Some(object);
        }
    }

    /// Remembers that `value`, if it is a call, is converted to `ty`.
    pub fn note_conversion(&mut self, value: Tree<'u>, ty: Type<'u>) {
        if let Some(pointee) = ty.pointee().filter(|pointee| pointee.is_record())
            && let Some(destination) = self.destination(value)
        {
            destination.pointee = Some(pointee);
        }
    }

    fn destination(&mut self, value: Tree<'u>) -> Option<&mut Destination<'u>> {
        let call = value.without_conversions();
        matches!(call.kind, Kind::Call).then(|| self.destinations.entry(call).or_default())
    }

    /// Fills the function's sites, numbered in the order of their first use.
    pub fn describe(&self, context: &Context<'u>, function: &mut Function, name: Span) {
        let mut sites = vec![Site { span: name, ..Site::default() }];
        let mut numbers = vec![None; self.all.len() + 1];
        numbers[0] = Some(SiteId(0));
        for block in &mut function.blocks {
            for id in block.statements.iter_mut().map(|statement| &mut statement.site).chain([&mut block.site]) {
                *id = *numbers[id.0 as usize].get_or_insert_with(|| {
                    let (node, role) = self.all[id.0 as usize - 1];
                    let span = span(context, node, role).unwrap_or(name);
                    let is_plain = matches!(role, Role::Plain | Role::Test(_))
                        && node.is_some_and(|node| !matches!(node.without_conversions().kind, Kind::Call));
                    let is_macro = is_plain && context.spans.borrow().is_invocation(span);
                    sites.push(Site { span, is_macro, ..self.words(context, node, role) });
                    SiteId(sites.len() as u32 - 1)
                });
            }
        }
        function.sites = sites;
    }

    fn words(&self, context: &Context<'u>, node: Option<Tree<'u>>, role: Role<'u>) -> Site {
        let name = |node: Option<Tree<'u>>| node.and_then(text).unwrap_or_default();
        let mut site = Site::default();
        match (role, node) {
            (Role::Parameter(entity), _) => site.object = Some(entity.name.into()),
            (Role::Test(pointer), _) => site.pointers = text(pointer).into_iter().collect(),
            (Role::Cleanup(entity), _) => site.pointers = vec![format!("&{}", entity.name).into()],
            (Role::Access | Role::CopyFrom(_), Some(node)) => {
                let path = Path::to(node);
                site.object = text(node);
                site.record = path.record.and_then(|record| Some((record_id(context, record)?, path.offset)));
                site.pointers = match role {
                    Role::CopyFrom(source) => vec![name(path.pointer), name(Path::to(source).pointer)],
                    _ => path.pointer.and_then(text).into_iter().collect(),
                };
            }
            (Role::Call, Some(call)) => {
                let destination = self.destinations.get(&std::ptr::from_ref(call)).copied().unwrap_or_default();
                // The address for an aggregate result comes first.
                let hidden = call.ty.is_aggregate().then_some(None);
                let arguments = call.children.iter().skip(1).map(|&argument| Some(argument));
                site.object = destination.object.and_then(text);
                site.pointers = hidden.into_iter().chain(arguments).map(name).collect();
                site.record = destination.pointee.and_then(|record| Some((record_id(context, record)?, 0)));
            }
            _ => {}
        }
        site
    }
}

fn span<'u>(context: &Context<'u>, node: Option<Tree<'u>>, role: Role<'u>) -> Option<Span> {
    let mut spans = context.spans.borrow_mut();
    match (role, node) {
        (Role::Parameter(entity), _) => spans.name(entity.declaration),
        (Role::End | Role::Cleanup(_), Some(node)) => spans.closing_brace(node.cursor),
        (_, Some(Node { kind: Kind::Declaration(entity), .. })) => spans.name(entity.declaration),
        (_, node) => spans.extent(node?.cursor),
    }
}

fn record_id<'u>(context: &Context<'u>, record: Type<'u>) -> Option<RecordId> {
    if let ir::Type::Record(id) = context.describe(record) { Some(id) } else { None }
}

/// How an object is reached: `job->link.next` through `job`, at some offset in a `struct job`.
#[derive(Default)]
struct Path<'u> {
    pointer: Option<Tree<'u>>,
    record: Option<Type<'u>>,
    offset: u64,
}

impl<'u> Path<'u> {
    fn to(object: Tree<'u>) -> Self {
        let Some(&base) = object.children.first() else { return Self::default() };
        match object.kind {
            Kind::Member(field) => {
                let mut path = match base.ty.pointee() {
                    Some(_) => Self { pointer: Some(base), ..Self::default() },
                    None => Self::to(base),
                };
                path.record.get_or_insert(base.ty.pointee().unwrap_or(base.ty));
                path.offset += field.bit_offset / 8;
                path
            }
            Kind::Subscript | Kind::Dereference => match base.children {
                [array] if matches!(base.kind, Kind::Convert) && array.ty.is_array() => {
                    let outer = Self::to(array);
                    let pointer = outer.pointer.or(Some(array));
                    match (object.children.get(1).map(|index| index.kind), object.ty.size) {
                        (Some(Kind::Constant(index)), Some(size)) if outer.record.is_some() && index < 1 << 31 => {
                            Self {
                                pointer,
                                record: outer.record,
                                offset: outer.offset.saturating_add(index.saturating_mul(size)),
                            }
                        }
                        _ => Self { pointer, ..Self::default() },
                    }
                }
                _ => Self { pointer: Some(base), ..Self::default() },
            },
            _ => Self::default(),
        }
    }
}

/// Short C for a simple expression, without its casts.
fn text(node: Tree<'_>) -> Option<Box<str>> {
    let mut text = String::new();
    write(node, &mut text, LONGEST_TEXT)?;
    (text.len() <= LONGEST_TEXT).then(|| text.into())
}

fn write(node: Tree<'_>, text: &mut String, depth: usize) -> Option<()> {
    let depth = depth.checked_sub(1)?;
    let node = node.without_conversions();
    match (node.kind, node.children) {
        (Kind::Name(entity) | Kind::Declaration(entity), _) => text.push_str(entity.name),
        (Kind::Constant(value), _) if node.ty.is_exact() && value < 1 << 31 && !text.is_empty() => {
            text.push_str(&value.to_string());
        }
        (Kind::Member(field), &[mut base]) if !field.name.is_empty() => {
            while matches!(base.kind, Kind::Member(anonymous) if anonymous.name.is_empty()) {
                base = base.children[0];
            }
            write_operand(base, text, depth)?;
            text.push_str(if base.ty.pointee().is_some() { "->" } else { "." });
            text.push_str(field.name);
        }
        (Kind::Subscript, &[base, index]) => {
            write_operand(base, text, depth)?;
            text.push('[');
            write(index, text, depth)?;
            text.push(']');
        }
        (Kind::Dereference | Kind::AddressOf, &[operand]) => {
            text.push(if matches!(node.kind, Kind::AddressOf) { '&' } else { '*' });
            match operand.without_conversions().kind {
                Kind::Binary(_) => write_operand(operand, text, depth)?,
                _ => write(operand, text, depth)?,
            }
        }
        (Kind::Step { is_postfix: true, operator }, &[operand]) => {
            write_operand(operand, text, depth)?;
            text.push_str(if operator == Infix::Add { "++" } else { "--" });
        }
        (Kind::Binary(operator @ (Infix::Add | Infix::Subtract)), &[left, right]) => {
            write(left, text, depth)?;
            text.push_str(if operator == Infix::Add { " + " } else { " - " });
            write_operand(right, text, depth)?;
        }
        _ => return None,
    }
    Some(())
}

fn write_operand(node: Tree<'_>, text: &mut String, depth: usize) -> Option<()> {
    if !matches!(node.without_conversions().kind, Kind::Dereference | Kind::AddressOf | Kind::Binary(_)) {
        return write(node, text, depth);
    }
    text.push('(');
    write(node, text, depth)?;
    text.push(')');
    Some(())
}

/// The function's declaration, without storage class and attributes.
pub fn signature(function: Cursor<'_>) -> String {
    let declare = |ty: String, declarator: &str| {
        // The name goes after the stars of the first `(*`, or before the first bracket, or else last.
        let inner = ty.find("(*").map(|start| start + ty[start..].find([')', '[']).unwrap_or(0));
        let (before, after) = ty.split_at(inner.or_else(|| ty.find('[')).unwrap_or(ty.len()));
        let gap = if before.ends_with('*') || declarator.is_empty() { "" } else { " " };
        format!("{before}{gap}{declarator}{after}")
    };
    let mut parameters: Vec<_> = function.parameters().map(|it| declare(it.ty().spelling(), &it.spelling())).collect();
    if function.ty().is_variadic() {
        parameters.push("...".into());
    } else if parameters.is_empty() {
        parameters.push("void".into());
    }
    declare(function.ty().result().spelling(), &format!("{}({})", function.spelling(), parameters.join(", ")))
}
