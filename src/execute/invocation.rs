//! Where a path stands.

use std::rc::Rc;

use super::frame::{Frame, Point};
use crate::biabduction::Context;
use crate::ir::{BlockId, Call, Statement, SymbolId};
use crate::logic::Term;
use crate::path::Path;

/// A statement, in the frame that runs it.
#[derive(Clone, Copy)]
pub struct Site<'s, 'a> {
    pub frame: &'s Rc<Frame<'a>>,
    pub block: BlockId,
    pub point: Point,
    pub statement: &'s Statement,
}

/// A call whose target is known.
#[derive(Clone, Copy)]
pub struct Invocation<'s, 'a> {
    pub site: Site<'s, 'a>,
    pub call: &'s Call,
    pub callee: SymbolId,
}

impl Invocation<'_, '_> {
    pub fn arguments(&self, context: &Context, path: &Path) -> Vec<Term> {
        self.call.arguments.iter().map(|argument| self.site.frame.value(context, &path.state, argument.value)).collect()
    }

    /// How many frames of the callee are running.
    pub fn nesting(&self) -> u32 {
        self.site.frame.chain().filter(|frame| frame.id == self.callee).count() as u32
    }

    /// Whether a constant argument may steer the callee clear of some of its paths.
    pub fn has_constant(&self, context: &Context, path: &Path) -> bool {
        self.arguments(context, path).iter().any(|argument| argument.value().is_some())
    }

    /// The width of the result, or of a pointer if it is not used.
    pub fn result_bits(&self, context: &Context) -> u8 {
        self.call.target.map_or(context.terms.pointer_bits, |target| self.site.frame.bits(target))
    }
}
