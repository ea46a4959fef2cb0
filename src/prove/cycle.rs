//! The outcomes of one function of a cycle of calls, as they grow towards a fixed point.
//!
//! They start as "runs forever". Each round proves the body under the outcomes so far. Once those cover what a round
//! gives, they hold at every depth, by induction.

use super::exits::{carries, never_ends, returning, with_result};
use crate::abstraction::{Effort, Joined, Policy, join, tidy};
use crate::biabduction::Context;
use crate::execute::TYPE_LIMITS;
use crate::limits;
use crate::path::{Ending, Leaf, Path, Stop};

#[derive(Default)]
pub struct Outcomes {
    /// Each with its result as its only variable.
    returns: Vec<Path>,
    others: Vec<Leaf>,
}

fn ends_alike(left: &Ending, right: &Ending) -> bool {
    match (left, right) {
        (Ending::Stops(left), Ending::Stops(right)) => left == right,
        (Ending::Fails(left), Ending::Fails(right)) => left.fault.identity() == right.fault.identity(),
        _ => false,
    }
}

impl Outcomes {
    pub fn leaves(&self) -> Vec<Leaf> {
        let forever = Leaf { path: Path::default(), ending: Ending::Stops(Stop::Loops) };
        self.returns.iter().cloned().map(returning).chain(self.others.iter().cloned()).chain([forever]).collect()
    }

    /// Makes them cover the leaves. Returns whether they had to grow, or `None` if they get too many.
    pub fn add(&mut self, context: &Context, leaves: &[Leaf], may_widen: bool) -> Option<bool> {
        let mut grew = false;
        for leaf in leaves.iter().filter(|leaf| leaf.returns()) {
            grew |= self.add_return(context, with_result(context, leaf.clone()), may_widen);
        }
        for leaf in leaves.iter().filter(|leaf| !leaf.returns()) {
            let is_known = self
                .others
                .iter()
                .any(|known| ends_alike(&known.ending, &leaf.ending) && carries(context, &known.path, &leaf.path));
            let is_implied =
                || self.returns.iter().chain([&Path::default()]).any(|known| carries(context, known, &leaf.path));
            if !(is_known || (never_ends(leaf) && is_implied())) {
                // It will stand for later paths, whose conditions on local values may be others.
                let mut leaf = leaf.clone();
                if matches!(leaf.ending, Ending::Fails(_)) {
                    leaf.path.state.facts.retain(|base| context.terms.is_rigid(base));
                    leaf.path.history.is_speculative = true;
                }
                self.others.push(leaf);
                grew = true;
            }
        }
        (self.returns.len() <= limits::RETURNS && self.others.len() <= limits::ENDS).then_some(grew)
    }

    fn add_return(&mut self, context: &Context, path: Path, may_widen: bool) -> bool {
        let efforts =
            [Effort::Numbers, Effort::Layout].into_iter().take(1 + usize::from(self.returns.len() > limits::UNJOINED));
        for effort in efforts {
            let (policy, mut wider) =
                (Policy { effort, widening: Some(&TYPE_LIMITS), widens_entry: true, is_hint: false }, None);
            for (index, known) in self.returns.iter_mut().enumerate() {
                match join(context, &known.state, &path.state, policy) {
                    Some(Joined::Covered) => {
                        let before = (known.history.leaks.len(), known.history.may_abort);
                        known.history.absorb(&path.history);
                        return before != (known.history.leaks.len(), known.history.may_abort);
                    }
                    Some(Joined::Wider(state)) if may_widen => _ = wider.get_or_insert((index, state)),
                    _ => {}
                }
            }
            if let Some((index, mut state)) = wider {
                tidy(context, &mut state);
                self.returns[index].state = state;
                self.returns[index].history.absorb(&path.history);
                return true;
            }
        }
        self.returns.push(path);
        true
    }
}
