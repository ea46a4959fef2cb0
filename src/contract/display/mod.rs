//! Cases as contracts for people to read.

mod ensures;
mod printer;
mod requires;

use std::cell::RefCell;

use self::printer::Printer;
use crate::biabduction::{Context, Demand, Need};
use crate::contract::cases::Case;
use crate::logic::{Atom, Base, Facts, Form, Origin, Rewriter, Traits};
use crate::path::{Ending, Leaf, Stop};
use crate::results::{Contract, Formula, Outcome};

fn is_hidden(context: &Context, root: Base) -> bool {
    let origin = context.terms.sole(root).and_then(|atom| context.terms.origin(atom));
    matches!(origin, Some(Origin::Symbol(symbol)) if context.globals.is_hidden(symbol))
}

pub fn contract(context: &Context, case: &Case) -> Contract {
    let terms = context.terms;
    let mut aliases = Rewriter::within(terms);
    // The last node of a list is another one on each path.
    let is_common = |entry: &&(_, _)| case.leaves.iter().all(|leaf| leaf.path.state.solved.contains(entry));
    for leaf in &case.leaves {
        let is_last = |atom| leaf.path.state.precondition.names_last(terms, atom);
        let solved = leaf.path.state.solved.iter().filter(|entry| terms.is_rigid(entry.1.base));
        solved
            .filter(|entry| !is_last(entry.0) || is_common(entry))
            .for_each(|&(atom, value)| aliases.bind(atom, value));
    }
    let own = case.leaves.iter().flat_map(|leaf| leaf.path.state.precondition.after(0));
    let is_read = |need: &&Need| {
        matches!(need.demand, Demand::Cell { .. } | Demand::Text { .. } | Demand::Assert(..) | Demand::Guard(_))
    };
    let own = own.filter(|need| need.demand.location().is_none_or(|at| !is_hidden(context, at.root)));
    let needs: Vec<&Need> =
        own.chain(case.exclusions.iter().flat_map(|exclusion| exclusion.1.iter().copied().filter(is_read))).collect();
    let printer = Printer { context, needs: &needs, aliases: RefCell::new(aliases), names: RefCell::default() };
    let (requires, required) = requires::precondition(&printer, case, &needs);
    let mut outcomes = Vec::new();
    // That a run may not end goes without saying, unless none does.
    let has_end = |leaf: &&&Leaf| !matches!(leaf.ending, Ending::Stops(Stop::Loops | Stop::Contradicts));
    let ends = case.leaves.iter().any(|leaf| has_end(&leaf));
    for leaf in case.leaves.iter().filter(|leaf| !ends || has_end(leaf)) {
        let common = printer.aliases.borrow().clone();
        for &(entry, node) in leaf.path.state.solved.iter().filter(|entry| !terms.is_rigid(entry.1.base)) {
            let name = Form::from(terms.own(entry)).plus(-node.constant);
            terms.sole(node.base).into_iter().for_each(|node| printer.aliases.borrow_mut().bind(node, name));
        }
        let outcome = ensures::outcome(&printer, leaf, &requires, &required);
        printer.aliases.replace(common);
        if !outcomes.contains(&outcome) {
            outcomes.push(outcome);
        }
    }
    for abort in case.leaves.iter().filter_map(|leaf| leaf.path.history.may_abort) {
        printer::push_new(&mut outcomes, Outcome::Aborts(abort));
    }
    Contract { requires, outcomes }
}

/// The conditions that a path has put on the entry state, with the cells that they speak of. `None` if there are none.
pub fn entry_state(context: &Context, leaf: &Leaf) -> Option<Formula> {
    let (terms, state) = (context.terms, &leaf.path.state);
    let is_shown = |need: &&Need| match need.demand {
        Demand::Guard(fact) => {
            let is_of_models = |&atom: &Atom| context.entry_place(atom).is_some_and(|at| is_hidden(context, at.root));
            terms.traits(fact.base).has(Traits::ENTRY) && !terms.variables(fact.base).iter().any(is_of_models)
        }
        Demand::Cell { at, .. } | Demand::Text { at, .. } => !is_hidden(context, at.root),
        _ => false,
    };
    let needs: Vec<&Need> = state.precondition.after(0).into_iter().filter(is_shown).collect();
    let aliases = RefCell::new(Rewriter::within(terms));
    let printer = Printer { context, needs: &needs, aliases, names: RefCell::default() };
    let case = Case { leaves: Vec::new(), exclusions: Vec::new(), facts: Facts::default() };
    Some(requires::precondition(&printer, &case, &needs).0).filter(|formula| !formula.facts.is_empty())
}
