//! One contract for a function whose paths cannot all be covered: a proof that follows a guide, with backtracking.

use std::collections::BTreeSet;

use super::cases::{self, Case};
use super::explorer::Settings;
use super::guide::Guide;
use super::leaves::is_finished;
use super::runner::Runner;
use crate::results::Assumption;

/// The most passes.
const ATTEMPTS: usize = 12;

/// Gives `found` a checked case and what it assumes, if there is one within the budget.
pub fn find_case(runner: &mut Runner, found: impl FnOnce(&Case, &BTreeSet<Assumption>)) {
    let (context, mut settings, mut guide) = (runner.context, runner.budget.guided(), Guide::default());
    for _ in 0..ATTEMPTS {
        let mut explorer = runner.explorer(settings);
        explorer.guide = Some(guide);
        context.pins_values.set(true);
        let mut explorer = runner.run(explorer);
        context.pins_values.set(false);
        settings = Settings { steps: explorer.steps_left(), ..settings };
        guide = explorer.guide.take().expect("the pass keeps its guide");
        let leaves = &explorer.harvest.leaves;
        let failed = leaves.iter().find(|leaf| !is_finished(leaf));
        if failed.is_none()
            && !leaves.is_empty()
            && let Some(case) = cases::single(context, leaves, &guide.avoided)
        {
            return found(&case, &explorer.harvest.assumptions);
        }
        if settings.steps == 0 || !guide.backtrack(context.terms, failed.map(|leaf| &leaf.path.state.precondition)) {
            return;
        }
    }
}
