//! Entailment with frame inference: finds a list that is asked for among the nodes and segments of a state
//! ("Low-Level Bi-Abduction", §7.1 and §7.2).
//!
//! What the rules do not consume is the frame, and stays where it is. A missing tail is the anti-frame, and joins the
//! precondition. `nodes.rs` then checks that the nodes have what is asked of them.

use super::{Context, End, Interrupt, ListGuess, Location, Outcome, Part, Source, State};
use crate::logic::{Base, Form, Layout, Origin, RegionId, Segment, Storage, Term, Thing};
use crate::results::{Access, Misfit};
use crate::solver::Answer;

/// The parameters of the paper's `ls` or `dls`.
#[derive(Clone, Copy, Debug)]
pub struct Ends {
    pub start: Term,
    pub end: Term,
    pub previous: Option<Term>,
    /// The links of a node, from where they point.
    pub layout: Layout,
}

/// A node, a segment or an unexplored list of the state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Piece {
    /// What the heap has it under.
    pub root: Base,
    /// How far from the roots of its nodes the links point.
    pub shift: i128,
}

#[derive(Clone, Debug, Default)]
pub struct Chain {
    pub pieces: Vec<Piece>,
    /// Where a back link from the end would point, if that is known.
    pub last: Option<Term>,
}

#[derive(Debug)]
pub enum Refusal {
    Interrupt(Interrupt),
    Misfit(Misfit),
    /// It would hold if the precondition had this list from the start.
    Lacks(RegionId, ListGuess),
}

impl From<Interrupt> for Refusal {
    fn from(interrupt: Interrupt) -> Self {
        Self::Interrupt(interrupt)
    }
}

impl From<Misfit> for Refusal {
    fn from(why: Misfit) -> Self {
        Self::Misfit(why)
    }
}

const NO_LIST: Refusal = Refusal::Misfit(Misfit::List);

impl State {
    /// Runs an operation on each case that it asks for. A case that faults,
    /// gives up or concedes anything refuses the whole.
    pub fn each_case<T>(
        self,
        context: &Context,
        steps: &mut u64,
        operation: &mut dyn FnMut(&mut State) -> Result<T, Refusal>,
    ) -> Result<Vec<(State, T)>, Refusal> {
        let (mut pending, mut results) = (vec![Ok(self)], Vec::new());
        for _ in 0..crate::limits::SPLITS {
            let mut state = match pending.pop() {
                None => return Ok(results),
                Some(Err(Interrupt::Infeasible)) => continue,
                Some(case) => case.map_err(|_| Misfit::Demand)?,
            };
            *steps += 1;
            let (learned, outcome) = (state.precondition.len(), operation(&mut state));
            match outcome {
                _ if state.conceded.is_some() => return Err(Misfit::Demand.into()),
                Ok(value) => results.push((state, value)),
                Err(Refusal::Interrupt(Interrupt::Unfold(root))) => pending.extend(state.unfold(context, root)),
                Err(Refusal::Interrupt(Interrupt::Split(fact))) => {
                    for fact in [fact.negated(), fact] {
                        let mut side = state.clone();
                        match side.suppose(context, fact) {
                            Err(Interrupt::Unfold(root)) => pending.extend(side.unfold(context, root)),
                            supposed => pending.push(supposed.map(|()| side)),
                        }
                    }
                }
                Err(Refusal::Interrupt(Interrupt::Infeasible)) if !state.precondition.demands_after(learned) => {}
                Err(Refusal::Interrupt(_)) => return Err(Misfit::Demand.into()),
                Err(refusal) => return Err(refusal),
            }
        }
        Err(Misfit::Size.into())
    }

    /// The pieces of the state that make up the list.
    pub fn entail(&mut self, context: &Context, mut list: Ends) -> Result<Chain, Refusal> {
        let mut pieces: Vec<Piece> = Vec::new();
        while !self.remove_right(context, list) {
            let start = self.known(context).simplify_term(list.start);
            let mut piece = Piece { root: start.base, shift: start.constant.into() };
            list.start = start;
            list = match self.heap.get(start.base).cloned() {
                Some(Thing::Object(_)) => self.pt_ls_right(context, list)?,
                Some(Thing::Segment(segment)) => self.ls_ls(context, list, start.base, &segment)?,
                Some(Thing::Last(first)) => {
                    let Some(Thing::Segment(segment)) = self.heap.get(first).cloned() else { return Err(NO_LIST) };
                    piece.root = first;
                    self.ls_ls(context, list, first, &segment)?
                }
                Some(Thing::Unexplored { .. }) => self.unexplored_ls(context, list)?,
                Some(Thing::Astray) => return Err(Misfit::Cutpoint.into()),
                None => {
                    self.learn_finish(context, list)?;
                    continue;
                }
            };
            if pieces.iter().any(|known| known.root == piece.root) {
                return Err(NO_LIST);
            }
            pieces.push(piece);
        }
        Ok(Chain { pieces, last: list.previous })
    }

    /// `slseg-remove-right` and `dllseg-remove-right`: a list that ends where it starts is empty.
    fn remove_right(&self, context: &Context, list: Ends) -> bool {
        let known = self.known(context);
        list.start == list.end || known.holds(known.equal(list.start, list.end))
    }

    /// `slseg-pt-ls-right` and `dllseg-pt-ls-right`: a node of the state is the first of the list.
    fn pt_ls_right(&mut self, context: &Context, list: Ends) -> Result<Ends, Refusal> {
        let (root, word) = (list.start.base, context.terms.pointer_bytes());
        if self.settle(context, self.known(context).equal(list.start, list.end))? {
            return Err(NO_LIST);
        }
        let at = self.access(context, list.start.plus(list.layout.forward.offset), Form::of(word), Access::Read)?;
        let object = self.object(root);
        let is_set = object.fixed[object.overlapping(at.offset.constant, at.offset.constant + word)]
            .iter()
            .any(|cell| cell.written);
        match object.storage {
            Storage::Assumed => return Err(NO_LIST),
            // Only a cell that is written is known to be apart from the other cells of the caller's.
            Storage::Entry | Storage::Inner(_) if !is_set => return Err(self.lacking(context, list)),
            _ => {}
        }
        if let Some(back) = list.layout.back {
            let region = self.region_of(context.terms, root).and_then(|region| self.precondition.list(region));
            let is_unknown = self.object(root).value_at(i128::from(list.start.constant) + back.offset).is_none();
            if is_unknown && region.is_some_and(|own| own.back.is_none()) {
                return Err(self.lacking(context, list));
            }
            let link = self.load(context, list.start.plus(back.offset), word)?;
            self.require_same(context, Some(link), list.previous)?;
        }
        let previous = list.layout.back.map(|back| list.start.plus(back.target));
        Ok(Ends { start: self.read(context, at, word)?, previous, ..list })
    }

    /// `slseg-ls-ls` and `dllseg-ls-ls`: a segment of the state is the front of the list. A doubly linked one may be
    /// taken from either end, and as a singly linked one.
    fn ls_ls(&mut self, context: &Context, list: Ends, first: Base, segment: &Segment) -> Result<Ends, Refusal> {
        let (terms, own) = (context.terms, segment.layout);
        let wanted = list.layout.shifted(list.start.constant.into());
        let (back, next, previous, last) = match list.start.base == first {
            true if own.forward == wanted.forward => (own.back, Some(segment.next), segment.previous, segment.last),
            false if own.back == Some(wanted.forward) => {
                (Some(own.forward), segment.previous, Some(segment.next), first)
            }
            // `slseg-pt-ls-left` and `dllseg-pt-ls-left`: the list may take just this node.
            false => return Err(Interrupt::Unfold(list.start.base).into()),
            true => return Err(NO_LIST),
        };
        if wanted.back.is_some() {
            if back != wanted.back {
                return Err(self.lacking(context, list));
            }
            self.require_same(context, previous, list.previous)?;
        }
        self.require_outside(context, list, self.region_of(terms, first))?;
        let previous = wanted.back.map(|back| terms.pointer(last).plus(back.target));
        Ok(Ends { start: next.ok_or(NO_LIST)?, previous, ..list })
    }

    /// The same for a list of the precondition, which may be empty.
    fn unexplored_ls(&mut self, context: &Context, list: Ends) -> Result<Ends, Refusal> {
        let Some(&Thing::Unexplored { region, end, previous, last }) = self.heap.get(list.start.base) else {
            return Err(NO_LIST);
        };
        let own = self.precondition.list(region).ok_or(NO_LIST)?.layout();
        if list.start.constant != 0 || own.forward != list.layout.forward {
            return Err(NO_LIST);
        }
        if list.layout.back.is_some() {
            if own.back != list.layout.back {
                return Err(self.lacking(context, list));
            }
            self.require_same(context, previous, list.previous)?;
        }
        if end != list.end {
            self.require_outside(context, list, Some(region))?;
        }
        Ok(Ends { start: end, previous: last.filter(|_| list.layout.back.is_some()), ..list })
    }

    /// Learns the list now if nothing is known of its start, so that a test of that does not come first.
    pub fn open_untouched(&mut self, context: &Context, list: Ends) {
        if !self.heap.contains(list.start.base) && !self.remove_right(context, list) {
            _ = self.learn_finish(context, list);
        }
    }

    /// `learn-finish`: the rest of the list is the caller's to provide.
    fn learn_finish(&mut self, context: &Context, list: Ends) -> Result<(), Refusal> {
        if self.list_ending_at(list.start.base).is_some() {
            return Err(NO_LIST);
        }
        let (region, guess, holder) = self.guess_for(context, list).ok_or(NO_LIST)?;
        match (context.source(region), holder) {
            (Source::Start(atom), _) if self.open_list(context, atom, guess) => return Ok(()),
            (Source::Field { .. }, Some(holder)) if self.precondition.list(region).is_none() => {
                self.learn_of(context, region, Part::List(guess));
                self.open_nested(context, list.start, region, holder);
                if self.heap.contains(list.start.base) {
                    return Ok(());
                }
            }
            _ => {}
        }
        Err(Refusal::Lacks(region, guess))
    }

    /// The list of the precondition that would serve, and the cell that holds its start.
    fn guess_for(&self, context: &Context, list: Ends) -> Option<(RegionId, ListGuess, Option<Location>)> {
        let (terms, atom) = (context.terms, context.terms.sole(list.start.base).filter(|_| list.start.constant == 0)?);
        let (region, holder) = match terms.origin(atom)? {
            Origin::Parameter(_) | Origin::Entry => (context.region(Source::Start(atom)), context.entry_place(atom)),
            Origin::Inner(region) => {
                let Source::Field { offset, .. } = context.source(region) else { return None };
                let (root, _) = self.heap.objects().find(|(_, object)| object.value_at(offset) == Some(list.start))?;
                (region, Some(Location { root, offset: Form::of(offset) }))
            }
            _ => return None,
        };
        let end = match holder {
            Some(holder) if holder.root == list.end.base && !terms.is_rigid(list.start.base) => {
                End::Holder(list.end.constant.into())
            }
            _ => End::Value(Some(list.end).filter(|end| terms.is_rigid(end.base))?),
        };
        let is_anchored = list.previous.is_some_and(|previous| previous.value() != Some(0));
        Some((region, ListGuess { link: list.layout.forward.offset, end, back: list.layout.back, is_anchored }, holder))
    }

    /// For memory of the caller's that was taken to be single cells, or a list without back links.
    fn lacking(&self, context: &Context, list: Ends) -> Refusal {
        let known = self.region_of(context.terms, list.start.base);
        let is_anchored = list.previous.is_some_and(|previous| previous.value() != Some(0));
        match known.and_then(|region| Some((region, self.precondition.list(region)?))) {
            Some((region, own)) => Refusal::Lacks(region, ListGuess { back: list.layout.back, is_anchored, ..own }),
            None => self.guess_for(context, list).map_or(NO_LIST, |(region, guess, _)| Refusal::Lacks(region, guess)),
        }
    }

    pub fn require_same(&mut self, context: &Context, own: Option<Term>, wanted: Option<Term>) -> Result<(), Refusal> {
        let (own, wanted) = own.zip(wanted).ok_or(NO_LIST)?;
        let is_same = self.known(context).equal(own, wanted);
        if own == wanted || self.decide(context, is_same)? == Answer::Yes { Ok(()) } else { Err(NO_LIST) }
    }

    /// The list's end must be none of the folded nodes, or the list would stop there.
    fn require_outside(&mut self, context: &Context, list: Ends, region: Option<RegionId>) -> Result<(), Refusal> {
        let (terms, own) = (context.terms, region.and_then(|region| self.precondition.list(region)));
        let is_own_end =
            own.is_some_and(|own| matches!(own.end, End::Value(end) if self.as_solved(terms, end) == list.end));
        if list.end.value() == Some(0) || is_own_end {
            return Ok(());
        }
        let link: Outcome<Location> = self.reach_live(context, list.end.plus(list.layout.forward.offset), Access::Read);
        let link =
            link.map_err(|interrupt| if let Interrupt::Unfold(_) = interrupt { interrupt.into() } else { NO_LIST })?;
        match self.object(link.root).storage {
            Storage::Assumed => return Err(NO_LIST),
            // Separation is by cells, so the end needs one where a node has its link.
            Storage::Entry | Storage::Inner(_) | Storage::Global(_) if region.is_some() => {
                self.load(context, link.address(terms), terms.pointer_bytes())?;
            }
            _ => {}
        }
        Ok(())
    }
}
