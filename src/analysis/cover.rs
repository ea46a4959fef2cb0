//! What a function's paths add up to.

use super::aliasing;
use crate::biabduction::Context;
use crate::contract::{Coverage, Tree, cases, display, export};
use crate::execute::{Environment, Harvest, Start};
use crate::ir::{SiteId, SymbolId};
use crate::path::{Leaf, Path};
use crate::prove;
use crate::results::{FunctionResult, Obstacle, Place, Reason, Status};

/// Paths that stand for every run.
pub struct Cover {
    pub leaves: Vec<Leaf>,
    pub coinciding: Vec<Path>,
    pub obstacles: Vec<Obstacle>,
}

impl Cover {
    pub fn has_lists(&self) -> bool {
        self.leaves.iter().any(|leaf| {
            leaf.path.state.precondition.lists().next().is_some()
                || (leaf.returns() && leaf.path.state.heap.has_lists())
        })
    }

    /// `None` if callers cannot afford it, or cannot use it.
    pub fn tree(&self, context: &Context, start: &Start) -> Option<Tree> {
        prove::are_few(&self.leaves)
            .then(|| export(context, &start.parameters, &self.leaves, &self.coinciding, Coverage::Joined))?
    }

    /// The contracts and the status. `passes` has the assumptions and callbacks of all passes.
    pub fn conclude(
        &self,
        (context, environment): (&Context, &Environment),
        id: SymbolId,
        aliased: &[Vec<Leaf>],
        passes: &Harvest,
        wants_contracts: bool,
    ) -> FunctionResult {
        let cases::Grouping { mut cases, unserved } = cases::group(context, &self.leaves);
        aliased.iter().for_each(|leaves| aliasing::add_cases(context, leaves, &mut cases));
        let checked = cases.iter().filter(|case| case.is_checked()).count();

        let mut obstacles = self.obstacles.clone();
        obstacles.sort_by_key(|obstacle| obstacle.reason.is_budget());
        obstacles.extend(unserved.filter(|_| obstacles.is_empty()).map(|leaf| {
            let demanded = leaf.path.state.precondition.latest_first().find_map(|need| need.trail.as_ref());
            Obstacle { place: demanded.map_or(context.place(), |trail| trail.first().place), reason: Reason::Unchecked }
        }));
        let is_seen = |own: &SymbolId| {
            environment.entry(*own).symbol.function().is_some() || environment.entry(*own).primitive.is_some()
        };
        let callbacks: Vec<SymbolId> = passes.callbacks.iter().copied().filter(is_seen).collect();
        obstacles.extend(callbacks.iter().filter(|_| environment.is_closed).map(|&callback| {
            let function = if environment.code(callback).is_some() { callback } else { id };
            Obstacle { place: Place { function, site: SiteId(0) }, reason: Reason::Callback(callback) }
        }));
        let mut seen = std::collections::BTreeSet::new();
        obstacles.retain(|obstacle| seen.insert(obstacle.clone()));

        let contracts = cases.iter().filter(|_| wants_contracts).map(|case| display::contract(context, case)).collect();
        let status = match (obstacles.is_empty(), checked) {
            (true, _) => Status::Complete,
            (false, 0) => Status::None,
            (false, _) => Status::Partial,
        };
        let assumptions = passes.assumptions.iter().copied().collect();
        FunctionResult { status, obstacles, checked, contracts, assumptions, callbacks }
    }
}
