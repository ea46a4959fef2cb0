//! A function's state on entry.

use super::catalog::NAMES_ENVIRON;
use super::environment::Environment;
use super::frame::Frame;
use crate::biabduction::{Context, Outcome};
use crate::ir::{SymbolId, Type};
use crate::logic::{Atom, Origin, Sign, Term, Terms, Variable};
use crate::path::Path;
use crate::results::Reason;

/// The analyzed function. All its passes share the names of its parameters.
pub struct Start {
    pub id: SymbolId,
    pub parameters: Vec<Atom>,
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

impl Start {
    pub fn new(environment: &Environment, terms: &Terms, id: SymbolId) -> Self {
        Self { id, parameters: parameters(environment, terms, id) }
    }

    /// The state on entry. A program starts with `argc` strings and a null in `argv`.
    pub(super) fn enter(
        &self,
        context: &Context,
        environment: &Environment,
        frame: &Frame,
        path: &mut Path,
    ) -> Outcome {
        let terms = context.terms;
        let variables = || frame.function.parameters.iter().chain(&frame.function.variadic);
        let mut values: Vec<Term> = variables()
            .zip(&self.parameters)
            .map(|(&variable, &atom)| terms.atom_term(atom, frame.bits(variable)))
            .collect();
        if environment.is_closed && environment.entry(self.id).symbol.name == "main" && values.len() >= 2 {
            let (array, count) = path.state.given_strings(context, 1)?;
            values.iter_mut().skip(3).for_each(|value| *value = terms.fresh(Origin::Foreign, value.bits));
            if let Some(environment) = values.get_mut(2) {
                *environment = path.state.given_strings(context, 0)?.0;
                if context.globals.names(NAMES_ENVIRON) {
                    path.state.concede(Reason::Unsupported("`environ` beside the third parameter of `main`".into()));
                }
            }
            (values[0], values[1]) = (terms.term(count, values[0].bits), array);
        }
        for ((&variable, value), &atom) in variables().zip(values).zip(&self.parameters) {
            frame.assign(terms, &mut path.state, variable, value);
            let value = path.state.introduce(context, atom, value);
            frame.assign(terms, &mut path.state, variable, value);
        }
        Ok(())
    }
}
