//! Visits the parts of a contract.

use super::linear::Linear;
use crate::results::{BlockState, Content, Contract, Fact, Formula, Outcome, Value};

/// The precondition, then each postcondition.
pub fn formulas(contract: &Contract) -> impl Iterator<Item = &Formula> {
    let postconditions = contract.outcomes.iter().filter_map(|outcome| match outcome {
        Outcome::Returns { ensures, .. } => Some(ensures),
        _ => None,
    });
    std::iter::once(&contract.requires).chain(postconditions)
}

/// The formula and the nodes of its lists, to any depth.
pub fn with_nodes(formula: &Formula) -> Vec<&Formula> {
    std::iter::once(formula).chain(formula.segments.iter().flat_map(|segment| with_nodes(&segment.node))).collect()
}

/// Hands over each parameter and logical variable, in the order in which they are shown.
pub trait Rewrite: Clone {
    fn rewrite(&mut self, replace: &mut dyn FnMut(&mut Value));

    fn logicals(&self) -> Vec<u32> {
        let mut found = Vec::new();
        self.clone().rewrite(&mut |variable| {
            if let Value::Logical(id) = variable {
                found.push(*id);
            }
        });
        found
    }
}

impl Rewrite for Value {
    fn rewrite(&mut self, replace: &mut dyn FnMut(&mut Value)) {
        match self {
            Self::Constant(_) | Self::Address(_) => {}
            Self::Parameter(_) | Self::Logical(_) => replace(self),
            Self::Sum(terms, _) => terms.iter_mut().for_each(|(_, term)| term.rewrite(replace)),
            Self::LowBits(inner, _)
            | Self::SignExtended(inner, _)
            | Self::Unary(_, inner)
            | Self::PrintedLength(inner) => inner.rewrite(replace),
            Self::Binary(_, left, right) => [left, right].into_iter().for_each(|side| side.rewrite(replace)),
            Self::Test(fact) => fact.rewrite(replace),
        }
    }
}

impl Rewrite for Fact {
    fn rewrite(&mut self, replace: &mut dyn FnMut(&mut Value)) {
        self.left.rewrite(replace);
        self.right.rewrite(replace);
    }
}

impl Rewrite for Formula {
    fn rewrite(&mut self, replace: &mut dyn FnMut(&mut Value)) {
        for cell in &mut self.cells {
            cell.address.rewrite(replace);
            cell.size.rewrite(replace);
            if let Content::Value(value) | Content::Repeated(value) = &mut cell.content {
                value.rewrite(replace);
            }
        }
        for block in &mut self.blocks {
            block.base.rewrite(replace);
            if let BlockState::Allocated { size: Some(size), .. } = &mut block.state {
                size.rewrite(replace);
            }
        }
        for segment in &mut self.segments {
            let back = segment.back.iter_mut().flat_map(|(before, last)| [before, last]);
            [&mut segment.from, &mut segment.to].into_iter().chain(back).for_each(|end| end.rewrite(replace));
            // The node's variable may be renamed, or moved by a constant.
            let mut node = Value::Logical(segment.node_address);
            replace(&mut node);
            let node = Linear::of(&node);
            if let Value::Logical(id) = node.base() {
                segment.node_address = id;
                segment.link_offset += node.constant as i64;
                segment.back_offset.iter_mut().for_each(|offset| *offset += node.constant as i64);
            }
            segment.node.rewrite(replace);
        }
        self.facts.iter_mut().for_each(|fact| fact.rewrite(replace));
    }
}

impl Rewrite for Outcome {
    fn rewrite(&mut self, replace: &mut dyn FnMut(&mut Value)) {
        if let Self::Returns { ensures, result } = self {
            ensures.rewrite(replace);
            result.iter_mut().for_each(|result| result.rewrite(replace));
        }
    }
}

impl Rewrite for Contract {
    fn rewrite(&mut self, replace: &mut dyn FnMut(&mut Value)) {
        self.requires.rewrite(replace);
        self.outcomes.iter_mut().for_each(|outcome| outcome.rewrite(replace));
    }
}
