//! What is alive at each point of a function, and the code that gets from one point's set to another's.
//!
//! The residents form a tree: each has as its parent the one that came to life before it. A point of the function
//! is a node of that tree, and a jump climbs to the common ancestor and descends from there.

use super::Lowering;
use super::site::Role;
use crate::frontend::syntax::{Entity, Tree};
use crate::ir::{Argument, ArgumentKind, Call, Callee, Expression, Instruction, Operand, SiteId, SymbolId, VariableId};

/// A point in the tree. A parent is less than its children.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Mark(usize);

#[derive(Clone, Copy)]
pub enum Resident<'u> {
    Variable(VariableId, SiteId),
    Block { address: VariableId, size: Operand, alignment: u32, site: SiteId },
    Cleanup { function: SymbolId, variable: &'u Entity<'u>, address: Operand },
}

#[derive(Default)]
pub struct Scopes<'u> {
    /// `Mark(n)` is entry `n - 1`, and the root has none.
    entries: Vec<(Mark, Resident<'u>)>,
    pub current: Mark,
}

impl<'u> Scopes<'u> {
    pub fn push(&mut self, resident: Resident<'u>) {
        self.entries.push((self.current, resident));
        self.current = Mark(self.entries.len());
    }

    pub fn common(&self, mut first: Mark, mut second: Mark) -> Mark {
        while first != second {
            let younger = if first > second { &mut first } else { &mut second };
            *younger = self.entries[younger.0 - 1].0;
        }
        first
    }

    /// The residents at `inner` that its ancestor `outer` lacks, the youngest first.
    fn between(&self, mut inner: Mark, outer: Mark) -> Vec<Resident<'u>> {
        let mut residents = Vec::new();
        while inner > outer {
            let (parent, resident) = self.entries[inner.0 - 1];
            residents.push(resident);
            inner = parent;
        }
        residents
    }
}

/// Reserves a block that lasts until the current scope is closed.
pub fn reserve(cx: &mut Lowering<'_>, size: Operand, alignment: u32, site: SiteId) -> VariableId {
    let address = cx.code.temporary(cx.code.pointer_size);
    cx.code.emit(Instruction::Reserve { target: address, size, alignment }, site);
    cx.scopes.push(Resident::Block { address, size, alignment, site });
    address
}

/// Ends what came to life since `mark`, at the end of `node`.
pub fn close<'u>(cx: &mut Lowering<'u>, mark: Mark, node: Tree<'u>) {
    travel(cx, cx.scopes.current, mark, node);
    cx.scopes.current = mark;
}

/// Emits what a jump from one point to another does on its way. `node` is the jump, or the block that ends.
pub fn travel<'u>(cx: &mut Lowering<'u>, from: Mark, to: Mark, node: Tree<'u>) {
    if from == to || !cx.code.is_live() {
        return;
    }
    let common = cx.scopes.common(from, to);
    let site = cx.code.site(node, Role::End);
    for resident in cx.scopes.between(from, common) {
        match resident {
            Resident::Variable(variable, _) => cx.code.emit(Instruction::Forget { variable }, site),
            Resident::Block { address, .. } => cx.code.emit(Instruction::Release { address }, site),
            Resident::Cleanup { .. } => run_cleanup(cx, resident, node),
        }
    }
    for resident in cx.scopes.between(to, common).into_iter().rev() {
        match resident {
            Resident::Variable(target, site) => {
                cx.code.emit(Instruction::Assign { target, value: Expression::Uninitialized }, site);
            }
            Resident::Block { address, size, alignment, site } => {
                cx.code.emit(Instruction::Reserve { target: address, size, alignment }, site);
            }
            // Clang rejects a jump past a declaration that has a cleanup.
            Resident::Cleanup { .. } => {}
        }
    }
}

/// All that a return has to do, since it ends every scope by itself.
pub fn run_all_cleanups<'u>(cx: &mut Lowering<'u>, node: Tree<'u>) {
    for resident in cx.scopes.between(cx.scopes.current, Mark::default()) {
        run_cleanup(cx, resident, node);
    }
}

fn run_cleanup<'u>(cx: &mut Lowering<'u>, resident: Resident<'u>, node: Tree<'u>) {
    if let Resident::Cleanup { function, variable, address } = resident {
        let arguments = vec![Argument::new(address, ArgumentKind::Pointer)];
        let site = cx.code.site(node, Role::Cleanup(variable));
        cx.code.emit(
            Instruction::Call(Box::new(Call {
                target: None,
                callee: Callee::Direct(function),
                arguments,
                targets: Vec::new(),
            })),
            site,
        );
    }
}
