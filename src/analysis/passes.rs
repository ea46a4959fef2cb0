//! Which passes a function gets, and the summary that they add up to.

use super::environment::Environment;
use super::explorer::{Harvest, Settings};
use super::leaves::is_budget;
use super::path::{Leaf, Path};
use super::runner::Runner;
use super::summary::{Summary, Tree};
use super::{aliasing, cases, display, guess, guided, leaves};
use crate::abstraction::Pinned;
use crate::biabduction::{Context, Demand, Regions};
use crate::ir::{SiteId, SymbolId};
use crate::logic::{Base, Terms};
use crate::results::{FaultKind, FunctionResult, GivenUp, Place, Reason, Statistics, Status};
use crate::solver::Solver;

struct Analysis<'a> {
    runner: Runner<'a>,
    /// What all passes so far have found. Its leaves are the first search's.
    search: Harvest,
}

/// Paths that stand for every run.
struct Cover {
    leaves: Vec<Leaf>,
    /// The lists that its precondition speaks of.
    regions: Regions,
    coinciding: Vec<Path>,
    is_applicable: bool,
    /// Why it is not complete, if its own paths do not say it best.
    reason: Option<GivenUp>,
}

impl Cover {
    fn is_complete(&self) -> bool {
        self.leaves.iter().all(|leaf| leaves::given_up(leaf).is_none())
    }
}

pub fn analyze(environment: &Environment, id: SymbolId, wants_contracts: bool) -> (Summary, Statistics) {
    let terms = Terms::new(environment.pointer_bits());
    let solver = Solver::new(environment.options.solver_limit, if environment.is_closed { 32 } else { 2 });
    let context = Context::new(&terms, environment, &solver, Place { function: id, site: SiteId(0) });
    let mut analysis = Analysis { runner: Runner::new(&context, environment, id), search: Harvest::default() };
    let summary = analysis.summarize(wants_contracts);
    let (steps, solver_questions, z3_questions) =
        (analysis.runner.steps, terms.questions.get(), solver.z3_questions.get());
    (summary, Statistics { steps, solver_questions, z3_questions, functions_analyzed: 1, functions_cached: 0 })
}

/// Whether a path of a closed program meets no fault, and needs nothing of a caller.
fn is_clean(leaf: &Leaf) -> bool {
    // Ranges can only be those of globals, which were checked against their sizes.
    let mut needs = leaf.path.state.precondition.latest_first();
    needs.all(|need| matches!(need.demand, Demand::Guard(_) | Demand::Range { .. }))
        && leaf.path.history.leaks.is_empty()
        && leaves::is_finished(leaf)
}

impl Analysis<'_> {
    /// Round 2: all paths from a guessed precondition. Returns the faults that it could not rule out, too.
    fn prove(&mut self, settings: Settings, regions: &Regions, strings: &[Base]) -> (Cover, Harvest) {
        *self.runner.context.regions.borrow_mut() = regions.clone();
        *self.runner.context.strings.borrow_mut() = strings.to_vec();
        let mut explorer = self.runner.pass(settings);
        let found = std::mem::take(&mut explorer.harvest.leaves);
        let leaves = if settings.is_all_or_nothing && explorer.harvest.has_obstacle {
            found
        } else {
            leaves::compact(&mut explorer, found)
        };
        self.search.assumptions.extend(&explorer.harvest.assumptions);
        self.runner.context.strings.borrow_mut().clear();
        let has_lists =
            !regions.is_empty() || leaves.iter().any(|leaf| leaves::returns(leaf) && leaf.path.state.heap.has_lists());
        let is_applicable = !has_lists && !explorer.recursion.was_used && leaves::are_few(&leaves);
        (
            Cover {
                leaves,
                coinciding: std::mem::take(&mut explorer.harvest.coinciding),
                regions: self.runner.context.regions.take(),
                is_applicable,
                reason: None,
            },
            explorer.harvest,
        )
    }

    /// Searches again with wider limits. Returns whether that found a fault, or left no path out.
    fn search_deeper(&mut self) -> bool {
        let known = self.search.findings.len();
        for settings in self.runner.budget.deeper(&self.search) {
            let harvest = self.runner.pass(settings).harvest;
            self.runner.confirmed = harvest.confirmed;
            self.search.findings.extend(harvest.findings);
            self.search.assumptions.extend(harvest.assumptions);
            if !harvest.is_cut {
                (self.search.leaves, self.search.coinciding, self.search.is_cut) =
                    (harvest.leaves, harvest.coinciding, false);
            }
            if self.search.findings.len() > known || !self.search.is_cut {
                return true;
            }
        }
        false
    }

    fn searched(&mut self) -> Cover {
        let mut explorer = self.runner.explorer(self.runner.budget.proof(&self.search));
        let found = self.search.leaves.clone();
        let leaves = leaves::compact(&mut explorer, found);
        self.runner.steps += explorer.harvest.steps;
        Cover {
            is_applicable: leaves::are_few(&leaves),
            leaves,
            coinciding: self.search.coinciding.clone(),
            regions: Regions::default(),
            reason: None,
        }
    }

    /// How a proof that has failed may yet succeed. `is_hopeful` is for a closed program that may well be safe.
    fn second_try(&self, settings: Settings, is_hopeful: bool, cover: &Cover, harvest: &Harvest) -> Option<Settings> {
        let is_about_numbers = |given_up: &GivenUp| {
            matches!(given_up.reason, Reason::PossibleFault(FaultKind::OutOfBounds) | Reason::Loop)
        };
        let has_counters = !self.runner.environment.is_closed && self.runner.budget.has_loops;
        if cover.is_complete() {
            None
        } else if is_hopeful && harvest.steps >= settings.steps / 4 {
            // Running every callee in place may be too much where their joined contracts would do.
            Some(Settings { is_precise: false, steps: settings.steps / 8, ..settings })
        } else if is_hopeful {
            Some(Settings { pinned: Pinned::Stays, ..settings })
        } else {
            (has_counters && cover.leaves.iter().filter_map(leaves::given_up).any(is_about_numbers))
                .then_some(Settings { bounds_counters: true, is_all_or_nothing: true, ..settings })
        }
    }

    fn cover(&mut self) -> Cover {
        let (context, is_closed) = (self.runner.context, self.runner.environment.is_closed);
        let wants_lists = self.search.is_cut_in_loop || !self.search.aliases.is_empty();
        let regions = if wants_lists { guess::lists(context, &self.search.leaves) } else { Regions::default() };
        if !self.search.is_cut && (regions.is_empty() || self.search.has_obstacle) {
            return self.searched();
        }
        let searched = self.searched();
        // Abstraction removes no obstacle. A proof that meets one is only worth going on with for a first contract,
        // and one about lists is the only kind that a guided pass cannot give.
        let wants_contract =
            !regions.is_empty() && !cases::group(context, &searched.leaves).cases.iter().any(cases::Case::is_checked);
        if self.search.has_obstacle && !is_closed && !wants_contract {
            return searched;
        }
        let strings =
            if self.search.is_cut_in_loop { guess::strings(context, &self.search.leaves) } else { Vec::new() };
        let mut settings = self.runner.budget.proof(&self.search);
        settings.is_all_or_nothing |= !wants_contract;
        if self.search.has_obstacle || !self.search.findings.is_empty() {
            settings.steps = settings.steps.min(self.runner.environment.options.step_limit) / 2;
        }
        let (mut cover, harvest) = self.prove(settings, &regions, &strings);
        let is_hopeful = settings.is_precise && self.search.findings.is_empty();
        if let Some(other) = self.second_try(settings, is_hopeful, &cover, &harvest) {
            let (second, _) = self.prove(other, &regions, &strings);
            cover = if second.is_complete() { second } else { cover };
        }
        let is_suspect = !harvest.suspected.is_empty() || is_hopeful;
        if !cover.is_complete() && is_suspect && self.search.findings.is_empty() && self.search_deeper() {
            settings.steps = settings.steps.min(self.runner.environment.options.step_limit);
            cover = if self.search.is_cut { self.prove(settings, &regions, &strings).0 } else { self.searched() };
        }
        if cover.is_complete() || is_closed || wants_contract {
            return cover;
        }
        // The search has the contracts, and the proof knows better why there are no more.
        let reason = cover.leaves.iter().filter_map(leaves::given_up).next().cloned();
        Cover { reason, ..searched }
    }

    /// The contracts and the status.
    fn conclude(&mut self, cover: &Cover, wants_contracts: bool) -> FunctionResult {
        let context = self.runner.context;
        let is_whole = !self.search.is_cut && !self.search.has_obstacle;
        let aliased = if is_whole { aliasing::paths(&mut self.runner, &self.search) } else { Vec::new() };
        let cases::Grouping { mut cases, unserved } = cases::group(context, &cover.leaves);
        aliased.iter().for_each(|leaves| aliasing::add_cases(context, leaves, &mut cases));
        let mut checked = cases.iter().filter(|case| case.is_checked()).count();

        let given_up = cover.reason.iter().chain(cover.leaves.iter().filter_map(leaves::given_up));
        let given_up = given_up.min_by_key(|&given_up| is_budget(given_up)).cloned().or_else(|| {
            let demanded = unserved?.path.state.precondition.latest_first().find_map(|need| need.trail.as_ref());
            Some(GivenUp {
                place: demanded.map_or(context.place(), |trail| trail.first().place),
                reason: Reason::Unchecked,
            })
        });

        let environment = self.runner.environment;
        let has_body = |id: &SymbolId| environment.entry(*id).symbol.function().is_some();
        let callbacks: Vec<SymbolId> = context.handed_over.take().into_iter().filter(has_body).collect();
        let unfollowed = callbacks.first().filter(|_| environment.is_closed);
        let given_up = given_up.or(unfollowed.map(|&function| GivenUp {
            place: Place { function, site: SiteId(0) },
            reason: Reason::Callback(function),
        }));

        let mut contracts = Vec::new();
        if checked == 0 && given_up.is_some() && !self.runner.environment.is_closed {
            guided::find_case(&mut self.runner, |case, assumptions| {
                contracts.extend(wants_contracts.then(|| display::contract(context, case)));
                self.search.assumptions.extend(assumptions);
                checked = 1;
            });
        }
        context.regions.replace(cover.regions.clone());
        contracts.extend(cases.iter().filter(|_| wants_contracts).map(|case| display::contract(context, case)));
        let status = match given_up {
            None => Status::Complete,
            Some(_) if checked > 0 => Status::Partial,
            Some(_) => Status::None,
        };
        let assumptions = self.search.assumptions.iter().copied().collect();
        FunctionResult { status, given_up, checked, contracts, assumptions, callbacks }
    }

    fn summarize(&mut self, wants_contracts: bool) -> Summary {
        let context = self.runner.context;
        self.search = self.runner.pass(self.runner.budget.search()).harvest;
        self.runner.confirmed = std::mem::take(&mut self.search.confirmed);
        let (cost, has_loop) = (self.search.steps, self.search.is_cut_in_loop);
        let cover = self.cover();
        let result = self.conclude(&cover, wants_contracts);
        let findings = std::mem::take(&mut self.search.findings);
        if self.runner.environment.is_closed {
            let is_safe = result.callbacks.is_empty() && cover.leaves.iter().all(is_clean);
            return Summary { result, findings, is_safe, ..Summary::given_up(self.runner.id, Reason::Recursion) };
        }
        // In open code a caller can avoid a failing case, unless every precondition has one, or none can be met.
        let is_safe = result.status == Status::Complete && result.checked > 0;
        let found = std::mem::take(&mut self.search.leaves);
        let (lost, found): (Vec<Leaf>, Vec<Leaf>) =
            found.into_iter().partition(|leaf| leaves::given_up(leaf).is_some());
        let proved = found.iter().filter(|leaf| !leaf.path.history.is_unproved);
        let is_exact = !self.search.is_cut
            && proved.clone().filter(|leaf| leaves::returns(leaf)).count() <= leaves::WITNESSES
            && proved.count() <= 3 * leaves::WITNESSES;
        let (lost, sample) =
            (if is_exact { leaves::merge_given_up(lost) } else { Vec::new() }, leaves::witnesses(context, &found));
        let unproved = sample.iter().copied().filter(|leaf| !is_exact || leaf.path.history.is_unproved);
        let exact = found.iter().chain(&lost).filter(|leaf| is_exact && !leaf.path.history.is_unproved);
        let looping = if is_exact { &[] } else { &self.search.looping[..] };
        let witnesses = Tree::new(
            context,
            &self.runner.parameters,
            exact.chain(unproved).chain(leaves::with_new_demands(looping, &sample)),
            &self.search.coinciding[..if is_exact { self.search.coinciding.len() } else { 0 }],
        );
        let cover = (!is_exact && cover.is_applicable)
            .then(|| Tree::new(context, &self.runner.parameters, &cover.leaves, &cover.coinciding));
        let is_sharp = is_exact && witnesses.is_sharp();

        Summary { result, findings, is_safe, witnesses, is_exact, is_sharp, cover, has_loop, cost }
    }
}
