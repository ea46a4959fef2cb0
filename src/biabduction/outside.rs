//! What code without a body may have done to the caller's memory.

use serde::{Deserialize, Serialize};

use super::{Context, Demand, Need, Precondition, State};
use crate::effects::Reach;
use crate::ir::ArgumentKind;
use crate::logic::{Base, Content, Object, Origin, Storage};

const OF_GLOBALS: [Reach; 3] = [Reach::Library, Reach::ExposedGlobals, Reach::AllGlobals];

/// A call of such code, as far as it concerns the caller. It is an entry of the precondition, so that callers repeat it
/// in its place among the demands.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct UnseenCall {
    /// The caller's roots that it was taken to overwrite, sorted.
    pub roots: Vec<Base>,
    /// Entry values that it got as a pointer to `const` or as an integer. Only a caller knows what they lead to.
    pub lent: Vec<(Base, ArgumentKind)>,
    pub reach: Reach,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Clobber {
    /// Of what the code has left there.
    pub origin: Origin,
    /// False if the state also stands for runs without the call.
    pub is_sure: bool,
}

/// For memory that the path has not looked at since.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outside {
    /// Roots whose memory it may have overwritten, sorted.
    pub clobbered: Vec<(Base, Clobber)>,
    /// The same for what the cells of these roots point at.
    pub behind: Vec<(Base, Clobber)>,
    /// The same for all globals within a reach.
    pub globals: [Option<Clobber>; OF_GLOBALS.len()],
    /// Entry values that it may keep, sorted.
    pub kept: Vec<Base>,
    /// Whether a value that was not kept may point at a global or at the caller's memory.
    pub has_lost_pointer: bool,
}

impl Clobber {
    /// What two calls in a row amount to.
    pub fn then(earlier: Option<Self>, later: Self) -> Self {
        earlier.filter(|earlier| earlier.is_sure || !later.is_sure).unwrap_or(later)
    }

    /// The object afterwards. A call that is not sure leaves it as it is, to be split when it is next used.
    pub fn applied_to(self, object: &Object) -> Object {
        if !self.is_sure {
            return Object { doubt: object.doubt.or(Some(self.origin)), ..object.clone() };
        }
        Object {
            background: Content::Unnamed(self.origin),
            fixed: Vec::new(),
            floating: Vec::new(),
            text: None,
            doubt: None,
            escaped: object.escaped || object.storage == Storage::Heap,
            born: object.born.clone(),
            died: None,
            ..*object
        }
    }
}

fn find(list: &[(Base, Clobber)], root: Base) -> Option<Clobber> {
    list.binary_search_by_key(&root, |entry| entry.0).ok().map(|index| list[index].1)
}

fn add(list: &mut Vec<(Base, Clobber)>, root: Base, by: Clobber) {
    match list.binary_search_by_key(&root, |entry| entry.0) {
        Ok(index) => list[index].1 = Clobber::then(Some(list[index].1), by),
        Err(index) => list.insert(index, (root, by)),
    }
}

impl Outside {
    /// Who has overwritten the globals that take this reach.
    pub fn clobberer_within(&self, reach: Reach) -> Option<Clobber> {
        OF_GLOBALS.into_iter().zip(self.globals).find(|level| level.0 == reach)?.1
    }

    pub fn clobber_within(&mut self, reach: Reach, by: Clobber) {
        for (_, own) in OF_GLOBALS.into_iter().zip(&mut self.globals).filter(|level| level.0 <= reach) {
            *own = Some(Clobber::then(*own, by));
        }
    }

    pub fn clobberer(&self, root: Base) -> Option<Clobber> {
        find(&self.clobbered, root)
    }

    pub fn clobber(&mut self, root: Base, by: Clobber) {
        add(&mut self.clobbered, root, by);
    }

    pub fn clobberer_behind(&self, holder: Base) -> Option<Clobber> {
        find(&self.behind, holder)
    }

    pub fn clobber_behind(&mut self, holder: Base, by: Clobber) {
        add(&mut self.behind, holder, by);
    }

    pub fn keep(&mut self, value: Base) {
        if let Err(index) = self.kept.binary_search(&value) {
            self.kept.insert(index, value);
        }
    }
}

impl Precondition {
    /// Whether it has the call, and since then no other object has been used, and no other call made that may have
    /// kept one.
    pub fn has_just_called(&self, call: u32, is_sure: bool) -> bool {
        let subject = |need: &Need| match need.demand {
            Demand::Unseen { call, .. } => Some(Err(call)),
            demand => demand.location().map(|at| Ok(at.root)),
        };
        let (mut needs, mut new) = (self.latest_first(), Vec::new());
        let has_call = needs.any(|need| {
            new.extend(subject(need).filter(|subject| *subject != Err(call) && !new.contains(subject)));
            matches!(need.demand, Demand::Unseen { call: own, by, .. } if own == call && by.is_sure >= is_sure)
        });
        needs.filter_map(subject).for_each(|earlier| new.retain(|&subject| subject != earlier));
        has_call && new.is_empty()
    }
}

impl State {
    /// Adds a call to the precondition, unless repeating it would tell a caller nothing.
    pub fn log_unseen(&mut self, context: &Context, call: UnseenCall, by: Clobber, is_unproved: bool) {
        if call.roots.is_empty() && call.lent.is_empty() && call.reach == Reach::Arguments {
            return;
        }
        let call = context.unseen_name(call);
        if !self.precondition.has_just_called(call, by.is_sure) {
            let demand = Demand::Unseen { call, by, is_unproved };
            self.precondition.push(Need { demand, gate: None, exact: true, trail: None });
        }
    }

    /// The cases in which an object has not been overwritten, and in which it has.
    pub(super) fn resolve_doubt(&self, root: Base, origin: Origin) -> [State; 2] {
        let (mut intact, mut overwritten) = (self.clone(), self.clone());
        intact.object_mut(root).doubt = None;
        overwritten.heap.insert_object(root, Clobber { origin, is_sure: true }.applied_to(self.object(root)));
        [intact, overwritten]
    }
}
