//! Asks a caller about the findings of the functions that only their own file can call.
//!
//! Each call replays the paths to those findings, and then runs the callee in place in case another path leads there.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use smallvec::SmallVec;

use super::faults::{add_alarm, is_about_values};
use super::{Limits, Searcher};
use crate::biabduction::Context;
use crate::contract::{Alarms, Summary, Wanted};
use crate::execute::{
    Availability, Environment, Frame, Harvest, Invocation, Jump, Loop, Point, Site, Start, Strategy, Walk,
    try_contracts,
};
use crate::ir::{BlockId, Instruction, SiteId, SymbolId};
use crate::logic::Term;
use crate::path::{Failure, Halt, Leaf, Path, Returned, Symptom};
use crate::results::Identity;

#[derive(Default)]
pub struct Inquiry {
    /// Each callee, with a finding that all its calls here rule out.
    pub cleared: Vec<(SymbolId, Identity)>,
    /// The paths to the others, for this function's own callers.
    pub alarms: Vec<Leaf>,
    pub steps: u64,
}

struct Inquirer {
    searcher: Searcher,
    suspects: BTreeMap<SymbolId, Arc<Summary>>,
    /// The calls of those that some path has made.
    made: BTreeSet<(SymbolId, SiteId)>,
    /// The findings that some path may reach, and those of which that cannot be told.
    met: Vec<Leaf>,
    open: BTreeSet<Identity>,
}

fn alarms(summary: &Summary) -> &Alarms {
    summary.alarms.as_ref().expect("only callees with alarms are asked about")
}

fn suspect(environment: &Environment, id: SymbolId) -> Option<Arc<Summary>> {
    match environment.entry(id).exposure.is_private.then(|| environment.summary(id))? {
        Availability::Ready(summary) => Some(summary).filter(|summary| summary.alarms.is_some()),
        _ => None,
    }
}

pub fn inquire(context: &Context, environment: &Environment, start: &Start, limits: Limits) -> Inquiry {
    let suspects: BTreeMap<_, _> =
        environment.called(start.id).filter_map(|id| Some((id, suspect(environment, id)?))).collect();
    if suspects.is_empty() {
        return Inquiry::default();
    }
    let (searcher, mut walk) = (Searcher::new(limits, &[]), Walk::new(context, environment, limits.steps));
    let mut inquirer = Inquirer { searcher, suspects, made: BTreeSet::new(), met: Vec::new(), open: BTreeSet::new() };
    walk.begin(start);
    walk.run(&mut inquirer);
    inquirer.conclude(environment, start, &walk.finish())
}

impl Inquirer {
    fn conclude(mut self, environment: &Environment, start: &Start, harvest: &Harvest) -> Inquiry {
        let (function, _) = environment.code(start.id).expect("only functions are analyzed");
        let statements = function.blocks.iter().flat_map(|block| &block.statements);
        for statement in statements.filter(|_| harvest.is_cut || harvest.has_given_up) {
            if let Instruction::Call(call) = &statement.instruction
                && let Some(callee) = call.expected().filter(|&id| !self.made.contains(&(id, statement.site)))
                && let Some(summary) = self.suspects.get(&callee)
            {
                self.open.extend(alarms(summary).identities());
            }
        }
        // A sample of the caller's paths shows what values it passes. What becomes of a block takes all of them.
        let is_told = |id: &Identity| is_about_values(id.0) || !(harvest.is_cut || harvest.has_given_up);
        self.open.extend(self.suspects.values().flat_map(|it| alarms(it).identities()).filter(|id| !is_told(id)));
        let is_cleared =
            |id: &Identity| !self.open.contains(id) && self.met.iter().all(|it| it.identity() != Some(*id));
        let cleared = self.suspects.iter().flat_map(|(&callee, summary)| {
            alarms(summary).identities().filter(is_cleared).map(move |identity| (callee, identity))
        });
        let cleared = cleared.collect();
        self.met.retain(|leaf| leaf.identity().is_some_and(|id| !self.open.contains(&id)));
        Inquiry { cleared, alarms: self.met, steps: harvest.steps }
    }

    /// `may_clash` tells whether the caller's estimates of some text may speak against the callee's.
    fn meet(&mut self, path: &Path, identity: Identity, may_clash: bool) {
        let mut all = self.suspects.values().flat_map(|summary| &alarms(summary).failures);
        if let Some((failure, is_estimated)) = all.find(|it| it.0.fault.identity() == identity)
            && !(may_clash && *is_estimated && is_about_values(identity.0))
        {
            add_alarm(&mut self.met, path, failure);
        }
    }

    fn replay<'a>(&mut self, walk: &mut Walk<'a>, invocation: Invocation<'_, 'a>, own: &Alarms, path: &Path) {
        let how = (self.searcher.limits.width, Wanted::Any);
        match try_contracts(&mut walk.machine, invocation, &own.tree, path.clone(), how, &|_| {}) {
            Ok(applied) if applied.misfit.is_none() => {
                for halt in applied.halts {
                    match halt {
                        Halt::Faults(met, symptom) => self.meet(&met, symptom.identity(), path.history.is_estimated),
                        Halt::Cut(..) => self.open.extend(own.identities()),
                        _ => {}
                    }
                }
            }
            _ => self.open.extend(own.identities()),
        }
    }
}

impl<'a> Strategy<'a> for Inquirer {
    fn call(&mut self, walk: &mut Walk<'a>, invocation: Invocation<'_, 'a>, path: Path) -> Returned {
        let Some(summary) = suspect(walk.environment, invocation.callee).filter(|_| invocation.nesting() == 0) else {
            return self.searcher.call(walk, invocation, path);
        };
        if invocation.site.frame.depth == 0 {
            self.made.insert((invocation.callee, invocation.site.statement.site));
            self.replay(walk, invocation, alarms(&summary), &path);
            self.searcher.share_steps(walk);
        }
        walk.enter_or_skip(invocation, path)
    }

    fn judge(&mut self, walk: &mut Walk<'a>, path: &mut Path, symptom: Symptom) -> Option<Failure> {
        self.meet(path, symptom.identity(), path.history.is_speculative);
        self.searcher.judge(walk, path, symptom)
    }

    fn goes_on(&mut self, walk: &mut Walk<'a>, frame: &Frame, point: Point) -> bool {
        self.searcher.goes_on(walk, frame, point)
    }

    fn follows_unproved(&self) -> bool {
        true
    }

    fn reduce(&mut self, walk: &mut Walk<'a>, paths: Vec<Path>, start: Option<(&Frame, BlockId)>) -> Vec<Path> {
        self.searcher.reduce(walk, paths, start)
    }

    fn go_round(
        &mut self,
        walk: &mut Walk<'a>,
        frame: &Frame,
        shape: &Loop,
        is_entry: bool,
        paths: Vec<Path>,
    ) -> Vec<Path> {
        self.searcher.go_round(walk, frame, shape, is_entry, paths)
    }

    fn jumps(&mut self, walk: &Walk<'a>, frame: &Frame, way: (u32, u32), jump: Jump, path: &mut Path) {
        self.searcher.jumps(walk, frame, way, jump, path);
    }

    fn before(&mut self, walk: &mut Walk<'a>, site: Site<'_, 'a>, path: Path) -> SmallVec<[Path; 1]> {
        self.searcher.before(walk, site, path)
    }

    fn returns(&mut self, walk: &mut Walk<'a>, frame: &Frame, result: Option<Term>, path: &mut Path) {
        self.searcher.returns(walk, frame, result, path);
    }
}
