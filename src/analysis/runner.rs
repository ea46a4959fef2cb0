//! Starts the passes over one function, from its state on entry.

use super::budget::Budget;
use super::environment::Environment;
use super::explorer::{Explorer, Harvest, Settings};
use super::faults::identity;
use super::frame::Frame;
use super::path::Path;
use super::{calls, leaves};
use crate::biabduction::{Context, Outcome};
use crate::ir::{SiteId, SymbolId, Type};
use crate::logic::{Atom, Origin, Sign, Term, Terms, Variable};
use crate::results::{FaultKind, Place};

pub struct Runner<'a> {
    pub context: &'a Context<'a>,
    pub environment: &'a Environment<'a>,
    pub id: SymbolId,
    pub parameters: Vec<Atom>,
    pub budget: Budget<'a>,
    /// The faults that searches have reached.
    pub confirmed: Vec<(FaultKind, Place)>,
    /// Of all passes so far.
    pub steps: u64,
}

fn parameters(environment: &Environment, terms: &Terms, id: SymbolId) -> Vec<Atom> {
    let (function, _) = environment.code(id).expect("only functions are analyzed");
    let parameter = |(variable, index): (&crate::ir::VariableId, u32)| {
        let variable = &function.variables[variable.0 as usize];
        let sign =
            if matches!(variable.declared, Type::Integer { signed: true, .. }) { Sign::Signed } else { Sign::Unsigned };
        let origin = match variable.size {
            9.. => Origin::Abstract,
            _ if environment.is_closed => Origin::Choice,
            _ => Origin::Parameter(index),
        };
        terms.variable(Variable { origin, range: sign.range(variable.size.min(8) * 8), alignment: 0 })
    };
    function.parameters.iter().chain(&function.variadic).zip(0..).map(parameter).collect()
}

impl<'a> Runner<'a> {
    pub fn new(context: &'a Context<'a>, environment: &'a Environment<'a>, id: SymbolId) -> Self {
        let (parameters, budget) = (parameters(environment, context.terms, id), Budget::new(environment, id));
        Self { context, environment, id, parameters, budget, confirmed: Vec::new(), steps: 0 }
    }

    /// The state on entry. A program starts with `argc` strings and a null in `argv`.
    fn enter(&self, frame: &Frame, path: &mut Path) -> Outcome {
        let (context, terms) = (self.context, self.context.terms);
        let variables = || frame.function.parameters.iter().chain(&frame.function.variadic);
        let mut values: Vec<Term> = variables()
            .zip(&self.parameters)
            .map(|(&variable, &atom)| terms.atom_term(atom, frame.bits(variable)))
            .collect();
        if self.environment.is_closed && self.environment.entry(self.id).symbol.name == "main" && values.len() >= 2 {
            let (array, count) = path.state.given_strings(context, 1)?;
            values.iter_mut().skip(3).for_each(|value| *value = terms.fresh(Origin::Foreign, value.bits));
            if let Some(environment) = values.get_mut(2) {
                *environment = path.state.given_strings(context, 0)?.0;
            }
            (values[0], values[1]) = (terms.term(count, values[0].bits), array);
        }
        for ((&variable, value), &atom) in variables().zip(values).zip(&self.parameters) {
            frame.assign(terms, &mut path.state, variable, value);
            let value = path.state.introduce(context, atom, value, None);
            frame.assign(terms, &mut path.state, variable, value);
        }
        Ok(())
    }

    pub fn explorer(&self, settings: Settings) -> Explorer<'a> {
        let mut explorer = Explorer::new(self.context, self.environment, settings);
        explorer.harvest.confirmed.clone_from(&self.confirmed);
        explorer
    }

    pub fn pass(&mut self, settings: Settings) -> Explorer<'a> {
        self.run(self.explorer(settings))
    }

    pub fn run(&mut self, mut explorer: Explorer<'a>) -> Explorer<'a> {
        let frame =
            Frame::outermost(self.id, self.environment.code(self.id).expect("only functions are analyzed"), 0, 0);
        frame.point_at(self.context, SiteId(0));
        for (path, ()) in explorer.perform(Path::default(), &|path| self.enter(&frame, path)) {
            calls::start(&mut explorer, &frame, path);
        }
        explorer.run();
        let Harvest { findings, sized, unlikely, leaves, has_obstacle, .. } = &mut explorer.harvest;
        if !*has_obstacle && !leaves.iter().any(|leaf| leaves::is_finished(leaf) && !leaves::is_contradicted(leaf)) {
            findings.append(unlikely);
        }
        findings.retain(|fault| fault.kind != FaultKind::ZeroSizeAllocation || !sized.contains(&identity(fault).1));
        frame.point_at(self.context, SiteId(0));
        self.steps += explorer.harvest.steps;
        explorer
    }
}
