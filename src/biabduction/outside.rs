//! What code without a body may have done to the caller's memory.

use serde::{Deserialize, Serialize};

use crate::effects::Reach;
use crate::ir::ArgumentKind;
use crate::logic::{Base, Origin};

const OF_GLOBALS: [Reach; 3] = [Reach::Library, Reach::ExposedGlobals, Reach::AllGlobals];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outside {
    /// Roots whose memory it may have overwritten, sorted, with the origin of what is there now.
    pub clobbered: Vec<(Base, Origin)>,
    /// The same for all globals within a reach.
    pub globals: [Option<Origin>; OF_GLOBALS.len()],
    /// Entry values that it may keep, sorted.
    pub kept: Vec<Base>,
    /// Entry values that it got as a pointer to `const` or as an integer. Only a caller knows what they lead to.
    pub lent: Vec<(Base, ArgumentKind, Origin)>,
    /// Roots that the function had looked at, and that some call of such code was taken not to reach. With each,
    /// whether such a call got at memory that no earlier one had, whose links a caller may know.
    pub missed: Vec<(Base, bool)>,
    /// Whether the function had written to what it handed over, and so may have cut links that the caller knows.
    pub follows_write: bool,
    /// Whether a value that was not kept may point at a global or at the caller's memory.
    pub has_lost_pointer: bool,
}

impl Outside {
    /// The widest that any call had.
    pub fn reach(&self) -> Reach {
        let reached = OF_GLOBALS.into_iter().zip(self.globals).filter(|level| level.1.is_some());
        reached.map(|level| level.0).max().unwrap_or(Reach::Arguments)
    }

    /// Who has overwritten the globals that take this reach.
    pub fn clobberer_within(&self, reach: Reach) -> Option<Origin> {
        OF_GLOBALS.into_iter().zip(self.globals).find(|level| level.0 == reach)?.1
    }

    pub fn clobber_within(&mut self, reach: Reach, by: Origin) {
        for (_, origin) in OF_GLOBALS.into_iter().zip(&mut self.globals).filter(|level| level.0 <= reach) {
            origin.get_or_insert(by);
        }
    }

    pub fn clobberer(&self, root: Base) -> Option<Origin> {
        self.clobbered.binary_search_by_key(&root, |entry| entry.0).ok().map(|index| self.clobbered[index].1)
    }

    pub fn clobber(&mut self, root: Base, by: Origin) {
        if let Err(index) = self.clobbered.binary_search_by_key(&root, |entry| entry.0) {
            self.clobbered.insert(index, (root, by));
        }
    }

    pub fn keep(&mut self, value: Base) {
        if let Err(index) = self.kept.binary_search(&value) {
            self.kept.insert(index, value);
        }
    }

    pub fn miss(&mut self, root: Base, has_new_links: bool) {
        match self.missed.binary_search_by_key(&root, |entry| entry.0) {
            Ok(index) => self.missed[index].1 |= has_new_links,
            Err(index) => self.missed.insert(index, (root, has_new_links)),
        }
    }

    pub fn lender(&self, value: Base, kind: ArgumentKind) -> Option<Origin> {
        self.lent.iter().find(|entry| (entry.0, entry.1) == (value, kind)).map(|entry| entry.2)
    }

    pub fn lend(&mut self, value: Base, kind: ArgumentKind, to: Origin) {
        if self.lender(value, kind).is_none() {
            self.lent.push((value, kind, to));
        }
    }
}
