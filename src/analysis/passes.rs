//! Which passes a function gets, and the summary that they add up to.

use std::collections::BTreeSet;

use super::aliasing;
use super::budget::Budget;
use super::cover::Cover;
use crate::biabduction::{Context, Demand, Hypothesis};
use crate::contract::{Coverage, Summary, display};
use crate::execute::{Environment, Harvest, Start};
use crate::ir::{SiteId, SymbolId};
use crate::limits;
use crate::logic::Terms;
use crate::path::{Ending, Leaf, Path};
use crate::prove::{self, Attempt, Proof};
use crate::results::{Doubt, Fault, Obstacle, Place, Reason, Statistics, Status};
use crate::search::{self, Contradiction, Inquiry, Limits, Search};
use crate::solver::Solver;

struct Analysis<'a> {
    context: &'a Context<'a>,
    environment: &'a Environment<'a>,
    start: Start,
    budget: Budget<'a>,
    /// The first search, or a deeper one that left no path out, with the findings and assumptions of all passes.
    search: Search,
    statistics: Statistics,
}

pub fn analyze(environment: &Environment, id: SymbolId, wants_contracts: bool) -> (Summary, Statistics) {
    let terms = Terms::new(environment.pointer_bits());
    let solver =
        Solver::new(environment.options.solver_limit, limits::Z3_QUESTIONS[usize::from(environment.is_closed)]);
    let context = Context::new(&terms, environment, &solver, Place { function: id, site: SiteId(0) });
    let mut analysis = Analysis {
        context: &context,
        environment,
        start: Start::new(environment, &terms, id),
        budget: Budget::new(environment, id),
        search: Search::default(),
        statistics: Statistics { functions_analyzed: 1, ..Statistics::default() },
    };
    analysis.search = analysis.search(analysis.budget.search(), Hypothesis::default());
    let cost = analysis.search.harvest.steps;
    let cover = analysis.cover();
    analysis.try_contradictions();
    analysis.search_locally();
    analysis.count_reached();
    let summary = analysis.summarize(&cover, cost, wants_contracts);
    let (solver_questions, z3_questions) = (terms.questions.get(), solver.z3_questions.get());
    (summary, Statistics { solver_questions, z3_questions, ..analysis.statistics })
}

/// Whether a path of a closed program meets no fault, and needs nothing of a caller.
fn is_clean(leaf: &Leaf) -> bool {
    // Ranges can only be those of globals, which were checked against their sizes.
    let mut needs = leaf.path.state.precondition.latest_first();
    needs.all(|need| matches!(need.demand, Demand::Guard(_) | Demand::Range { .. } | Demand::Unseen { .. }))
        && leaf.path.history.leaks.is_empty()
        && leaf.is_finished()
}

impl Analysis<'_> {
    fn count(&mut self, harvest: &Harvest) {
        self.statistics.steps += harvest.steps;
        self.statistics.calls += harvest.calls;
        let all = &mut self.search.harvest;
        all.assumptions.extend(&harvest.assumptions);
        all.callbacks.extend(&harvest.callbacks);
    }

    fn search(&mut self, limits: Limits, hypothesis: Hypothesis) -> Search {
        let context = self.context.assuming(hypothesis);
        let found = search::search(&context, self.environment, &self.start, limits, &self.search.confirmed);
        self.count(&found.harvest);
        self.search.reached.union_with(&found.reached);
        found
    }

    /// Searches again with wider limits. Returns whether that found a fault, or left no path out.
    fn search_deeper(&mut self) -> bool {
        self.budget.deeper(&self.search).into_iter().any(|limits| {
            let Search { harvest, findings, alarms, confirmed, .. } = self.search(limits, Hypothesis::default());
            (self.search.findings, self.search.alarms, self.search.confirmed) = (findings, alarms, confirmed);
            if !harvest.is_cut {
                let Harvest { assumptions, callbacks, .. } = std::mem::take(&mut self.search.harvest);
                self.search.harvest = harvest;
                (self.search.harvest.assumptions, self.search.harvest.callbacks) = (assumptions, callbacks);
            }
            !self.search.findings.is_empty() || !self.search.harvest.is_cut
        })
    }

    /// Searches from each entry value that the function's own tests allow for, and its demands exclude.
    fn try_contradictions(&mut self) {
        for Contradiction { entry, kind, used, tested } in
            std::mem::take(&mut self.search.contradictions).into_iter().take(limits::CONTRADICTIONS)
        {
            if self.search.findings.iter().any(|known| known.identity() == (kind, used)) {
                continue;
            }
            let context = self.context.assuming(Hypothesis { aliases: vec![entry], ..Hypothesis::default() });
            let found = search::search(&context, self.environment, &self.start, self.budget.search(), &[]);
            self.statistics.steps += found.harvest.steps;
            if let Some(failure) = found.confirmed.iter().find(|failure| failure.fault.identity() == (kind, used)) {
                let mut fault = Fault::clone(&failure.fault);
                fault.doubts.push(Doubt::Contradicts(tested));
                self.search.findings.push(fault);
                self.search
                    .alarms
                    .extend(found.alarms.into_iter().filter(|leaf| leaf.identity() == Some((kind, used))));
            }
        }
    }

    /// Searches for the code that no path has reached, with little more knowledge of callees than one file gives.
    fn search_locally(&mut self) {
        let (function, _) = self.environment.code(self.start.id).expect("only functions are analyzed");
        let file = |id| self.environment.entry(id).symbol.span.file;
        let is_foreign = |id| {
            self.environment.code(id).is_some()
                && !self.environment.entry(id).symbol.is_model
                && file(id) != file(self.start.id)
        };
        let own = &self.search.harvest;
        if !(own.is_cut || own.has_given_up) {
            return;
        }
        let unreached = function.blocks.iter().enumerate().filter(|it| !self.search.reached.contains(it.0));
        let sites: BTreeSet<SiteId> =
            unreached.flat_map(|(_, block)| block.statements.iter().map(|it| it.site).chain([block.site])).collect();
        if sites.is_empty() || !self.environment.called(self.start.id).any(is_foreign) {
            return;
        }
        let limits = Limits { only_file: Some(file(self.start.id)), is_precise: false, ..self.budget.search() };
        let found = search::search(self.context, self.environment, &self.start, limits, &[]);
        self.statistics.steps += found.harvest.steps;
        self.search.reached.union_with(&found.reached);
        let is_new = |fault: &Fault| sites.contains(&fault.place.site);
        self.search.findings.extend(found.findings.into_iter().filter(is_new));
        let alarms =
            found.alarms.into_iter().filter(|it| matches!(&it.ending, Ending::Fails(own) if is_new(&own.fault)));
        self.search.alarms.extend(alarms);
    }

    fn count_reached(&mut self) {
        let (function, _) = self.environment.code(self.start.id).expect("only functions are analyzed");
        for (index, block) in function.blocks.iter().enumerate() {
            let count = block.statements.len() as u64 + 1;
            self.statistics.statements += count;
            self.statistics.reached += if self.search.reached.contains(index) { count } else { 0 };
        }
    }

    fn prove(&mut self, attempt: &Attempt) -> Proof {
        let proof = prove::prove(self.context, self.environment, &self.start, attempt.clone(), &self.search.confirmed);
        self.count(&proof.harvest);
        self.statistics.list_calls += proof.list_calls;
        proof
    }

    fn compact(&mut self, leaves: Vec<Leaf>, coinciding: Vec<Path>, mut obstacles: Vec<Obstacle>) -> Cover {
        let (leaves, steps) =
            if self.environment.is_closed { (leaves, 0) } else { prove::compact(self.context, leaves) };
        self.statistics.steps += steps;
        if obstacles.is_empty() {
            obstacles.extend(leaves.iter().filter_map(Leaf::obstacle).take(1).cloned());
        }
        Cover { leaves, coinciding, obstacles }
    }

    /// The search's own paths. `obstacles` is what a proof met, and says better than a budget why there are no more.
    fn searched(&mut self, mut obstacles: Vec<Obstacle>) -> Cover {
        let own = &self.search.harvest;
        let is_explained = !obstacles.is_empty() || own.has_given_up;
        let is_cut = |obstacle: &&Obstacle| obstacle.reason.is_budget() && obstacle.place.function == self.start.id;
        obstacles.extend(own.obstacles.iter().filter(|obstacle| !is_explained || !is_cut(obstacle)).cloned());
        if obstacles.is_empty() {
            obstacles.clone_from(&own.obstacles);
        }
        self.compact(own.leaves.clone(), own.coinciding.clone(), obstacles)
    }

    fn cover(&mut self) -> Cover {
        let (found, is_closed) = (&self.search.harvest, self.environment.is_closed);
        // Abstraction removes no obstacle, but a closed program may avoid one by other contracts.
        if found.has_given_up && !(is_closed && found.is_cut) {
            return self.searched(Vec::new());
        }
        let mut attempt =
            Attempt { settings: self.budget.proof(found), hypothesis: prove::hypothesis(self.context, found) };
        if !found.is_cut && attempt.hypothesis.lists.is_empty() {
            return self.searched(Vec::new());
        }
        let step_limit = self.environment.options.step_limit;
        if found.has_given_up || !self.search.findings.is_empty() {
            attempt.settings.steps = attempt.settings.steps.min(step_limit) / 2;
        }
        let mut proof = self.prove(&attempt);
        let may_fault = proof.has_suspicion || attempt.settings.is_precise;
        if !proof.is_complete() && may_fault && self.search.findings.is_empty() && self.search_deeper() {
            if !self.search.harvest.is_cut {
                return self.searched(Vec::new());
            }
            attempt.settings.steps = attempt.settings.steps.min(step_limit);
            proof = self.prove(&attempt);
        }
        let Harvest { leaves, coinciding, mut obstacles, may_abort, .. } = proof.harvest;
        // The attempt stopped at its first obstacle, and cut the other paths.
        obstacles.truncate(1);
        if obstacles.is_empty() || is_closed {
            self.search.harvest.may_abort = self.search.harvest.may_abort.or(may_abort);
            return self.compact(leaves, coinciding, obstacles);
        }
        self.searched(obstacles)
    }

    /// The paths under the equalities that the function's own tests asked for.
    fn aliased(&mut self) -> Vec<Vec<Leaf>> {
        if !self.search.harvest.obstacles.is_empty() {
            return Vec::new();
        }
        let (found, limits) = (std::mem::take(&mut self.search.harvest), self.budget.search());
        let paths = aliasing::paths(self.context.terms, self.environment.options, &found, |aliases, steps| {
            self.search(Limits { steps, ..limits }, Hypothesis { aliases, ..Hypothesis::default() }).harvest
        });
        self.search.harvest = found;
        paths
    }

    fn summarize(&mut self, cover: &Cover, cost: u64, wants_contracts: bool) -> Summary {
        let (context, aliased) = (self.context, self.aliased());
        let result =
            cover.conclude((context, self.environment), self.start.id, &aliased, &self.search.harvest, wants_contracts);
        let (findings, is_complete) = (std::mem::take(&mut self.search.findings), result.status == Status::Complete);
        let Inquiry { cleared, mut alarms, steps } =
            search::inquire(context, self.environment, &self.start, self.budget.search());
        self.statistics.steps += steps;
        if self.environment.is_closed {
            let is_safe =
                result.callbacks.is_empty() && cover.obstacles.is_empty() && cover.leaves.iter().all(is_clean);
            return Summary {
                result,
                findings,
                cleared,
                is_safe,
                ..Summary::given_up(self.start.id, Reason::Recursion)
            };
        }
        let witnesses = search::witnesses(context, &self.start, &self.search);
        let is_exact = witnesses.coverage == Coverage::Exact;
        let entry_state = |fault: &Fault| {
            let is_own = |leaf: &&Leaf| matches!(&leaf.ending, Ending::Fails(own) if *own.fault == *fault);
            Some((fault.clone(), display::entry_state(context, self.search.alarms.iter().find(is_own)?)?))
        };
        let entry_states = findings.iter().filter_map(entry_state).collect();
        alarms.append(&mut self.search.alarms);
        let is_private = self.environment.entry(self.start.id).exposure.is_private;
        Summary {
            alarms: is_private.then(|| search::alarms(context, &self.start, alarms)).flatten(),
            cleared,
            entry_states,
            // In open code a caller can avoid a failing case, unless every precondition has one, or none can be met.
            is_safe: is_complete && result.checked > 0,
            result,
            findings,
            is_sharp: is_exact && witnesses.is_sharp(),
            witnesses,
            cover: if is_exact { None } else { cover.tree(context, &self.start) },
            has_lists: !is_exact && cover.has_lists(),
            may_abort: self.search.harvest.may_abort,
            has_loop: self.search.harvest.is_cut_in_loop,
            cost,
        }
    }
}
