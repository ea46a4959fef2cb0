//! Demands that no outcome depends on, met in their most demanding case alone. A logger with a few optional contexts
//! would otherwise double its caller's paths for each of them, at each call.

use super::mapping::Mapping;
use super::{Application, Unfit};
use crate::biabduction::{Demand, Need};
use crate::logic::{Term, Traits};
use crate::path::Path;
use crate::solver::Answer;

impl<'s> Application<'s> {
    /// `None` if the cases have to be told apart after all.
    pub(super) fn meet_idle(
        &mut self,
        need: &Need,
        path: &Path,
        mapping: &mut Mapping<'s>,
    ) -> Result<Option<Path>, Unfit> {
        let (context, terms, known) = (self.context, self.context.terms, path.state.known(self.context));
        let gate = need.gate.map(|gate| mapping.rewriter.term(gate));
        let open_gate = match gate.map(|gate| known.decide(known.is_zero(gate))) {
            Some(Answer::Yes) => return Ok(None),
            answer => gate.filter(|_| answer == Some(Answer::Unknown)),
        };
        let root = need.demand.location().and_then(|at| path.state.root_of(terms, mapping.address(context, at).base));
        let object = |root| path.state.heap.object(root).cloned().or_else(|| path.state.untouched(context, root));
        let doubted = root.filter(|&root| path.state.heap.get(root).is_none_or(|thing| thing.object().is_some()));
        let doubted = doubted.and_then(|root| Some((root, object(root).filter(|it| it.doubt.is_some())?)));
        if open_gate.is_none() && doubted.is_none() {
            return Ok(None);
        }

        // What unseen code may have left is taken on trust, so the case in which the object is intact asks for more.
        let mut trial = path.clone();
        if open_gate.is_some_and(|gate| trial.state.add_fact(context, known.is_zero(gate).negated()).is_err()) {
            return Ok(None);
        }
        if let Some((root, object)) = &doubted {
            trial.state.heap.insert_object(*root, crate::logic::Object { doubt: None, ..object.clone() });
        }
        let (halts, mut cases) = (self.splitter.halts.len(), Vec::new());
        self.meet_in_full(&Need { gate: None, ..need.clone() }, trial, mapping.clone(), &mut cases)?;
        let is_plain = self.splitter.halts.drain(halts..).count() == 0 && cases.len() == 1;
        let Some((met, own)) = cases.pop().filter(|it| is_plain && it.1.followed == mapping.followed) else {
            return Ok(None);
        };

        // Only the demands stay. The state is as it was, in all of its cases.
        let learned = met.state.precondition.after(path.state.precondition.len());
        let is_look = |need: &&Need| {
            need.gate.is_none()
                && matches!(
                    need.demand,
                    Demand::Cell { .. }
                        | Demand::Range { .. }
                        | Demand::Assert(..)
                        | Demand::Passed(_)
                        | Demand::UnknownTarget { .. }
                )
        };
        let is_callers = |gate: Term| {
            gate.constant == 0
                && terms.sole(gate.base).is_some()
                && terms.is_rigid(gate.base)
                && terms.traits(gate.base).has(Traits::ENTRY)
        };
        if !learned.iter().all(is_look) || !(learned.is_empty() || open_gate.is_none_or(is_callers)) {
            return Ok(None);
        }
        let mut path = path.clone();
        for need in learned.into_iter().map(|need| Need { gate: open_gate, exact: false, ..need.clone() }) {
            if !path.state.precondition.latest_first().any(|known| known.covers(&need)) {
                path.state.precondition.push(need);
            }
        }
        let known_uses = std::mem::replace(mapping, own).footprint.len();
        mapping.footprint[known_uses..].iter_mut().for_each(|used| used.is_optional = open_gate.is_some());
        Ok(Some(path))
    }
}
