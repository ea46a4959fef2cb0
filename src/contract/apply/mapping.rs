//! How a callee's names map to its caller's, and the check that what the callee holds apart is apart.

use crate::biabduction::{Context, Location};
use crate::contract::tree::Tree;
use crate::effects::Reach;
use crate::logic::{Base, Form, Node, Rewriter, Term};
use crate::path::Path;
use crate::results::{Access, Misfit};

/// Memory that the callee uses, in the caller's terms.
#[derive(Clone, Copy)]
pub struct Use {
    /// The callee's name for the object.
    pub root: Base,
    pub at: Location,
    /// `None` for a whole block that is freed.
    pub size: Option<Form>,
    pub changes: bool,
    /// False for a field that the callee may leave as it is.
    pub is_exact: bool,
    /// The callee looks at it only if a pointer is not null, and the path has left that open.
    pub is_optional: bool,
}

/// How the callee's names map to the caller's, on one path.
#[derive(Clone)]
pub struct Mapping<'a> {
    pub rewriter: Rewriter<'a>,
    pub footprint: Vec<Use>,
    /// The caller's roots that code without a body has reached during the call.
    pub overwritten: Vec<Base>,
    /// Which globals that code has reached, whether or not the state has looked at them.
    pub reach: Reach,
    /// The words that the callee has loaded, by its own names, and from where.
    pub links: Vec<(Base, Use)>,
    /// How many of the state's substitutions it has followed.
    pub followed: usize,
    /// Whether the caller knows a string that the callee does not.
    pub knows_text: bool,
}

impl Mapping<'_> {
    pub fn follow(&mut self, context: &Context, path: &Path) {
        if path.state.replaced.len() > self.followed {
            let mut substitution = path.state.since(context.terms, self.followed);
            self.rewriter.follow(&mut substitution);
            for used in &mut self.footprint {
                let address = substitution.term(used.at.address(context.terms));
                used.at = path.state.locate(context, address, Access::Read).unwrap_or(used.at);
            }
            self.followed = path.state.replaced.len();
        }
    }

    pub fn pointer(&mut self, context: &Context, form: Form) -> Term {
        context.terms.term(self.rewriter.form(form), context.terms.pointer_bits)
    }

    pub fn address(&mut self, context: &Context, at: Location) -> Term {
        let (root, offset) = (self.rewriter.form(at.root.into()), self.rewriter.form(at.offset));
        context.terms.term(context.terms.add(root, offset), context.terms.pointer_bits)
    }

    /// Checks that what the callee holds apart is apart.
    pub fn add_use(&mut self, context: &Context, path: &Path, new: Use) -> Result<(), Misfit> {
        let (terms, known) = (context.terms, path.state.known(context));
        let root = self.pointer(context, new.root.into());
        let is_apart = |old: &Use| match old.size.zip(new.size) {
            Some((old_size, size)) => {
                known.at_most(terms.add(old.at.offset, old_size), new.at.offset)
                    || known.at_most(terms.add(new.at.offset, size), old.at.offset)
            }
            None => false,
        };
        let collides = |old: &Use| {
            let may_meet = match old.at.root == new.at.root {
                true => !is_apart(old),
                false => path.state.may_be_one_argument(old.at.root, new.at.root),
            };
            old.root != new.root && (old.changes || new.changes) && may_meet
        };
        let is_anchored =
            root.base == new.at.root || path.state.root_of(terms, known.simplify_term(root).base) == Some(new.at.root);
        if !is_anchored || self.footprint.iter().any(collides) {
            return Err(Misfit::Overlap);
        }
        self.footprint.push(new);
        Ok(())
    }

    pub fn bind(&mut self, context: &Context, tree: &Tree, path: &Path, atom: crate::logic::Atom, value: Term) {
        let terms = context.terms;
        let Node::Variable(variable) = tree.terms.node(atom) else { return };
        if tree.terms.is_pointer(atom) {
            terms.use_as_pointer(value);
        }
        let sign = crate::logic::Sign::of(variable.range);
        let plain = terms.reading(value, sign);
        self.rewriter
            .bind(atom, if plain.base == value.base { plain } else { path.state.known(context).reading(value, sign) });
    }
}
