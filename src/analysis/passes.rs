//! Which passes a function gets, and the summary that they add up to.

use super::environment::Environment;
use super::explorer::{Explorer, Goal, Harvest, Settings};
use super::faults::identity;
use super::frame::Frame;
use super::leaves::is_budget;
use super::path::{Ending, Leaf, Path};
use super::summary::{Exit, Summary, Tree};
use super::{calls, cases, display, guess, leaves, primitives};
use crate::abstraction::Pinned;
use crate::biabduction::{Context, Demand, Outcome, Regions};
use crate::ir::{SiteId, SymbolId, Type};
use crate::logic::{Atom, Content, Form, Origin, Sign, Storage, Term, Terms, Variable};
use crate::options::AliasStrategy;
use crate::results::{FaultKind, FunctionResult, GivenUp, Place, Reason, Statistics, Status};
use crate::solver::Solver;

/// How much more a closed program may spend than a function among many.
const CLOSED: u64 = 40;
/// A function of this many statements gets the whole step limit.
const FULL_LENGTH: u64 = 320;
/// The shortest function gets the budget of one this long.
const SHORTEST_SEARCH: u64 = 20;
const SHORTEST_PROOF: u64 = 110;
/// How much more a proof may spend when the search met no obstacle.
const PROMISING: u64 = 5;
/// The most contracts that are counted and shown.
const CONTRACTS: usize = 64;

struct Analysis<'a> {
    context: &'a Context<'a>,
    environment: &'a Environment<'a>,
    id: SymbolId,
    parameters: Vec<Atom>,
    /// What all passes so far have found. Its leaves are the first search's.
    search: Harvest,
    steps: u64,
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

/// The summary of a function about which nothing is known.
pub fn given_up(id: SymbolId, reason: Reason) -> Summary {
    let given_up = GivenUp { place: Place { function: id, site: SiteId(0) }, reason };
    let mut witnesses = Tree::default();
    witnesses.root.exits.push(Exit::GivenUp(given_up.clone()));
    let result = FunctionResult {
        status: Status::None,
        given_up: Some(given_up),
        checked: 0,
        contracts: Vec::new(),
        assumptions: Vec::new(),
    };
    Summary {
        result,
        findings: Vec::new(),
        is_safe: false,
        witnesses,
        is_exact: true,
        is_sharp: false,
        cover: None,
        has_loop: false,
        cost: u64::MAX,
    }
}

pub fn analyze(environment: &Environment, id: SymbolId, wants_contracts: bool) -> (Summary, Statistics) {
    let terms = Terms::new(environment.pointer_bits());
    let solver = Solver::new(environment.options.solver_limit, if environment.is_closed { 32 } else { 2 });
    let context = Context::new(&terms, environment, &solver, Place { function: id, site: SiteId(0) });
    let mut analysis = Analysis {
        context: &context,
        environment,
        id,
        parameters: parameters(environment, &terms, id),
        search: Harvest::default(),
        steps: 0,
    };
    let summary = analysis.summarize(wants_contracts);
    let (solver_questions, z3_questions) = (terms.questions.get(), solver.z3_questions.get());
    (
        summary,
        Statistics {
            steps: analysis.steps,
            solver_questions,
            z3_questions,
            functions_analyzed: 1,
            functions_cached: 0,
        },
    )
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

impl<'a> Analysis<'a> {
    fn settings(&self, goal: Goal) -> Settings {
        let (options, is_closed) = (self.environment.options, self.environment.is_closed);
        Settings {
            goal,
            steps: match (goal, is_closed) {
                (Goal::Proof, true) => options.step_limit.saturating_mul(CLOSED),
                (Goal::Search, true) => options.step_limit.saturating_mul(2),
                (Goal::Proof, false) if self.search.has_obstacle => self.share(SHORTEST_PROOF),
                (Goal::Proof, false) => self
                    .share(SHORTEST_SEARCH)
                    .saturating_mul(PROMISING)
                    .max(self.share(SHORTEST_PROOF).saturating_mul(if self.has_loops() { 3 } else { 1 })),
                (Goal::Search, false) if self.has_loops() => self.share(SHORTEST_PROOF),
                (Goal::Search, false) => self.share(SHORTEST_SEARCH),
            },
            width: match (goal, is_closed) {
                (Goal::Search, false) => 10,
                (Goal::Search, true) => 24,
                (Goal::Proof, false) if self.search.has_obstacle => 40,
                (Goal::Proof, false) => 64,
                (Goal::Proof, true) => 1200,
            },
            iterations: options.loop_limit,
            certain_iterations: options.loop_limit.saturating_mul(if is_closed { 100 } else { 24 }),
            is_precise: is_closed && !self.search.has_obstacle,
            pinned: Pinned::Folds,
            is_all_or_nothing: is_closed && goal == Goal::Proof,
        }
    }

    fn has_loops(&self) -> bool {
        self.environment.code(self.id).is_some_and(|(_, plan)| !plan.loops.is_empty())
    }

    /// A short function that spends much does so in its callees, so its budget grows with its length.
    fn share(&self, least: u64) -> u64 {
        let (function, _) = self.environment.code(self.id).expect("only functions are analyzed");
        let length: usize = function.blocks.iter().map(|block| block.statements.len() + 1).sum();
        self.environment.options.step_limit.saturating_mul((least + length as u64).min(FULL_LENGTH)) / FULL_LENGTH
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
            let count = primitives::between(context, &mut path.state, Origin::Choice, Form::of(1), Form::of(1 << 24))?;
            let end = terms.combine(Form::ZERO, terms.pointer_bytes(), count);
            let array = path.state.allocate(
                context,
                Storage::Stack,
                end.plus(terms.pointer_bytes()),
                8,
                Content::Unnamed(Origin::Foreign),
            )?;
            path.state.store(context, terms.plus(array, terms.term(end, array.bits)), Term::of(0, array.bits))?;
            path.state.object_mut(array.base).frame = u32::MAX;
            values.iter_mut().skip(2).for_each(|value| *value = terms.fresh(Origin::Foreign, value.bits));
            (values[0], values[1]) = (terms.term(count, values[0].bits), array);
        }
        for ((&variable, value), &atom) in variables().zip(values).zip(&self.parameters) {
            frame.assign(terms, &mut path.state, variable, value);
            let value = path.state.introduce(context, atom, value, None);
            frame.assign(terms, &mut path.state, variable, value);
        }
        Ok(())
    }

    fn explorer(&self, settings: Settings) -> Explorer<'a> {
        let mut explorer = Explorer::new(self.context, self.environment, settings);
        explorer.harvest.confirmed.clone_from(&self.search.confirmed);
        explorer
    }

    fn pass(&mut self, settings: Settings) -> Explorer<'a> {
        let mut explorer = self.explorer(settings);
        let frame =
            Frame::outermost(self.id, self.environment.code(self.id).expect("only functions are analyzed"), 0, 0);
        frame.point_at(self.context, SiteId(0));
        for (path, ()) in explorer.perform(Path::default(), &|path| self.enter(&frame, path)) {
            calls::start(&mut explorer, &frame, path);
        }
        explorer.run();
        let Harvest { findings, sized, unlikely, leaves, has_obstacle, .. } = &mut explorer.harvest;
        if !*has_obstacle && !leaves.iter().any(|leaf| matches!(leaf.ending, Ending::Returns(_) | Ending::Stops)) {
            findings.append(unlikely);
        }
        findings.retain(|fault| fault.kind != FaultKind::ZeroSizeAllocation || !sized.contains(&identity(fault).1));
        frame.point_at(self.context, SiteId(0));
        self.steps += explorer.harvest.steps;
        explorer
    }

    /// Round 2: all paths from a guessed precondition. Returns the faults that it could not rule out, too.
    fn prove(&mut self, settings: Settings, regions: &Regions, strings: &[crate::logic::Base]) -> (Cover, Harvest) {
        *self.context.regions.borrow_mut() = regions.clone();
        *self.context.strings.borrow_mut() = strings.to_vec();
        let mut explorer = self.pass(settings);
        let found = std::mem::take(&mut explorer.harvest.leaves);
        let leaves = if settings.is_all_or_nothing && explorer.harvest.has_obstacle {
            found
        } else {
            leaves::compact(&mut explorer, found)
        };
        self.search.assumptions.extend(&explorer.harvest.assumptions);
        self.context.strings.borrow_mut().clear();
        let has_lists =
            !regions.is_empty() || leaves.iter().any(|leaf| leaves::returns(leaf) && leaf.path.state.heap.has_lists());
        let is_applicable = !has_lists && !explorer.recursion.was_used;
        (
            Cover {
                leaves,
                coinciding: std::mem::take(&mut explorer.harvest.coinciding),
                regions: self.context.regions.take(),
                is_applicable,
                reason: None,
            },
            explorer.harvest,
        )
    }

    /// Searches again with wider limits. Returns whether that found a fault.
    fn search_deeper(&mut self) -> bool {
        let (first, known) = (self.settings(Goal::Search), self.search.findings.len());
        let deeper = |iterations: u32, width, steps: u64| Settings {
            iterations: first.iterations.saturating_mul(iterations),
            certain_iterations: u32::MAX,
            width,
            steps: first.steps.saturating_mul(steps),
            is_precise: true,
            ..first
        };
        let rounds = match self.environment.is_closed {
            true if self.search.is_cut_in_long_loop => vec![deeper(2, 96, 2), deeper(6, 48, 2), deeper(1, 2, 1000)],
            true => vec![deeper(2, 96, 2), deeper(6, 48, 2), deeper(40, 4, 2)],
            false => vec![deeper(5, 24, 1)],
        };
        for settings in rounds {
            let harvest = self.pass(settings).harvest;
            self.search.confirmed = harvest.confirmed;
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
        let mut explorer = self.explorer(self.settings(Goal::Proof));
        let found = self.search.leaves.clone();
        let leaves = leaves::compact(&mut explorer, found);
        self.steps += explorer.harvest.steps;
        Cover {
            leaves,
            coinciding: self.search.coinciding.clone(),
            regions: Regions::default(),
            is_applicable: true,
            reason: None,
        }
    }

    fn checked(&self, cover: &Cover) -> usize {
        cases::group(self.context, &cover.leaves, CONTRACTS).iter().filter(|case| case.is_checked()).count()
    }

    fn cover(&mut self) -> Cover {
        let (context, is_closed) = (self.context, self.environment.is_closed);
        let wants_lists = self.search.is_cut_in_loop || !self.search.aliases.is_empty();
        let regions = if wants_lists { guess::lists(context, &self.search.leaves) } else { Regions::default() };
        if !self.search.is_cut && (regions.is_empty() || self.search.has_obstacle) {
            return self.searched();
        }
        // Abstraction removes no obstacle, so then it is only worth its cost for a first contract.
        let searched = self.searched();
        let has_contract = self.checked(&searched) > 0;
        if self.search.has_obstacle && !is_closed && (has_contract || !self.has_case_without_obstacle()) {
            return searched;
        }
        let strings =
            if self.search.is_cut_in_loop { guess::strings(context, &self.search.leaves) } else { Vec::new() };
        let mut settings = self.settings(Goal::Proof);
        settings.is_all_or_nothing |= has_contract;
        if self.search.has_obstacle || !self.search.findings.is_empty() {
            settings.steps = settings.steps.min(self.environment.options.step_limit) / 2;
        }
        let (mut cover, harvest) = self.prove(settings, &regions, &strings);
        let is_hopeful = is_closed && self.search.findings.is_empty() && !self.search.has_obstacle;
        // Running every callee in place may be too much where their joined contracts would do.
        if is_hopeful && !cover.is_complete() && harvest.steps >= settings.steps / 4 {
            let (second, _) =
                self.prove(Settings { is_precise: false, steps: settings.steps / 8, ..settings }, &regions, &strings);
            cover = if second.is_complete() { second } else { cover };
        }
        if is_hopeful && !cover.is_complete() && harvest.steps < settings.steps / 4 {
            let (second, _) = self.prove(Settings { pinned: Pinned::Stays, ..settings }, &regions, &strings);
            cover = if second.is_complete() { second } else { cover };
        }
        let is_suspect = !harvest.suspected.is_empty() || is_hopeful;
        if !cover.is_complete() && is_suspect && self.search.findings.is_empty() && self.search_deeper() {
            settings.steps = settings.steps.min(self.environment.options.step_limit);
            cover = if self.search.is_cut { self.prove(settings, &regions, &strings).0 } else { self.searched() };
        }
        if cover.is_complete() || is_closed || !has_contract {
            return cover;
        }
        // The search has the contracts, and the proof knows better why there are no more.
        let reason = cover.leaves.iter().filter_map(leaves::given_up).next().cloned();
        Cover { reason, ..searched }
    }

    /// Whether some precondition keeps clear of all but the paths that the search left out.
    fn has_case_without_obstacle(&self) -> bool {
        let leaves: Vec<Leaf> = self
            .search
            .leaves
            .iter()
            .filter(|leaf| !leaves::given_up(leaf).is_some_and(is_budget))
            .take(CONTRACTS)
            .cloned()
            .collect();
        cases::group(self.context, &leaves, 8).iter().any(cases::Case::is_checked)
    }

    /// The pairs of roots whose cells could coincide: the paper's exhaustive strategy.
    fn all_aliases(&self) -> Vec<(Atom, Form)> {
        let (terms, mut aliases) = (self.context.terms, Vec::new());
        for leaf in &self.search.leaves {
            let objects: Vec<_> =
                leaf.path.state.heap.objects().filter(|(_, object)| object.storage == Storage::Entry).collect();
            for (index, (root, object)) in objects.iter().enumerate() {
                let meets = |other: &crate::logic::Object| {
                    object.fixed.iter().any(|cell| !other.overlapping(cell.start(), cell.end()).is_empty())
                };
                for (older, _) in objects[..index].iter().filter(|(_, other)| meets(other)) {
                    aliases.extend(
                        terms
                            .sole(*root)
                            .map(|atom| (atom, Form::from(*older)))
                            .filter(|alias| !aliases.contains(alias)),
                    );
                }
            }
        }
        aliases
    }

    /// The function's paths under each set of equalities that its own tests asked for, or under all.
    fn aliased_cases(&mut self) -> Vec<Vec<Leaf>> {
        let is_exhaustive = self.environment.options.alias == AliasStrategy::All;
        let (limit, mut singles) = (if is_exhaustive { CONTRACTS } else { 3 }, self.search.aliases.clone());
        singles.extend(
            self.all_aliases().into_iter().filter(|alias| is_exhaustive && !self.search.aliases.contains(alias)),
        );
        let mut sets: Vec<Vec<(Atom, Form)>> = singles.iter().map(|&alias| vec![alias]).collect();
        let (mut cases, budget) =
            (Vec::new(), self.steps + self.environment.options.step_limit / if is_exhaustive { 1 } else { 8 });
        while let Some(set) = sets.get(cases.len()).filter(|_| cases.len() < limit && self.steps < budget).cloned() {
            let later = singles.iter().filter(|alias| is_exhaustive && set.iter().all(|own| own.0 < alias.0));
            sets.extend(later.map(|&alias| set.iter().copied().chain([alias]).collect::<Vec<_>>()).take(limit));
            self.context.aliases.replace(set.clone());
            let found =
                self.pass(Settings { steps: budget - self.steps, ..self.settings(Goal::Search) }).harvest.leaves;
            let uses_all =
                |leaf: &Leaf| set.iter().all(|alias| leaf.path.state.solved.iter().any(|solved| solved.0 == alias.0));
            let is_new = found.iter().any(uses_all) && found.len() <= CONTRACTS;
            cases.push(if is_new { found } else { Vec::new() });
        }
        self.context.aliases.take();
        cases
    }

    fn summarize(&mut self, wants_contracts: bool) -> Summary {
        let context = self.context;
        self.search = self.pass(self.settings(Goal::Search)).harvest;
        let (cost, has_loop) = (self.search.steps, self.search.is_cut_in_loop);
        let cover = self.cover();
        let aliased = if self.search.is_cut || self.search.has_obstacle { Vec::new() } else { self.aliased_cases() };
        let mut cases = cases::group(context, &cover.leaves, CONTRACTS);
        for leaves in &aliased {
            let is_aliased = |case: &cases::Case| {
                case.is_checked() && case.leaves.iter().all(|leaf| !leaf.path.state.solved.is_empty())
            };
            let guards = |case: &cases::Case| case.facts.clone();
            let new: Vec<_> = cases::group(context, leaves, CONTRACTS)
                .into_iter()
                .filter(|case| is_aliased(case) && cases.iter().all(|known| guards(known) != guards(case)))
                .collect();
            cases.extend(new);
        }
        let checked = cases.iter().filter(|case| case.is_checked()).count();
        context.regions.replace(cover.regions.clone());
        let contracts = cases.iter().filter(|_| wants_contracts).map(|case| display::contract(context, case)).collect();

        let given_up = cover
            .reason
            .iter()
            .chain(cover.leaves.iter().filter_map(leaves::given_up))
            .min_by_key(|&given_up| is_budget(given_up))
            .cloned();
        let status = match given_up {
            None => Status::Complete,
            Some(_) if checked > 0 => Status::Partial,
            Some(_) => Status::None,
        };
        let is_clean = |leaf: &Leaf| {
            // Ranges can only be those of globals, which were checked against their sizes.
            let demands_nothing = leaf
                .path
                .state
                .precondition
                .latest_first()
                .all(|need| matches!(need.demand, Demand::Guard(_) | Demand::Range { .. }));
            demands_nothing
                && leaf.path.history.leaks.is_empty()
                && matches!(leaf.ending, Ending::Returns(_) | Ending::Stops)
        };
        // In open code a caller can avoid a failing case, unless every precondition has one.
        let can_be_called = status == Status::Complete
            && (checked > 0 || cover.leaves.iter().all(|leaf| !matches!(leaf.ending, Ending::Fails(_))));
        let is_safe = if self.environment.is_closed { cover.leaves.iter().all(is_clean) } else { can_be_called };
        let assumptions = self.search.assumptions.iter().copied().collect();
        let result = FunctionResult { status, given_up, checked, contracts, assumptions };
        let findings = std::mem::take(&mut self.search.findings);
        if self.environment.is_closed {
            return Summary { result, findings, is_safe, ..self::given_up(self.id, Reason::Recursion) };
        }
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
        let witnesses = Tree::new(
            context,
            &self.parameters,
            exact.chain(unproved),
            &self.search.coinciding[..if is_exact { self.search.coinciding.len() } else { 0 }],
        );
        let cover = (!is_exact && cover.is_applicable)
            .then(|| Tree::new(context, &self.parameters, &cover.leaves, &cover.coinciding));
        Summary {
            result,
            findings,
            is_safe,
            is_sharp: is_exact && witnesses.is_sharp(),
            witnesses,
            is_exact,
            cover,
            has_loop,
            cost,
        }
    }
}
