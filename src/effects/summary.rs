//! What a call may do, in terms of its arguments and the globals. It has no demands, so it always applies.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::exposure::Reach;
use crate::ir::SymbolId;
use crate::limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Root {
    Parameter(u32),
    Global(SymbolId),
    /// Any global, once there are too many to name.
    Globals,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Depth {
    /// The object that the root points at.
    Own,
    /// The object that its field at this offset pointed at on entry.
    Field(i32),
    /// Any object that its fields lead to.
    Beyond,
}

/// Some objects of the caller's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Zone {
    pub root: Root,
    pub depth: Depth,
}

/// An offset from where a zone's pointer points, and a size. `None` stands for the whole object.
pub type Extent = Option<(i32, u32)>;

/// What a result may be. With none of these, it is a number.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Results {
    pub null: bool,
    /// A block that the call has made.
    pub new: bool,
    /// A pointer into a zone, with its offset if that is constant.
    pub zones: BTreeSet<(Zone, Option<i32>)>,
    pub other: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Effects {
    pub writes: BTreeSet<(Zone, Extent)>,
    pub frees: BTreeSet<Zone>,
    /// Whose address may be stored where it outlives the call.
    pub keeps: BTreeSet<Zone>,
    /// Whether it writes, and frees, through a pointer that it has loaded. That may be any pointer that it keeps.
    pub writes_loaded: bool,
    pub frees_loaded: bool,
    /// Whether it may keep a block that it has made.
    pub keeps_new: bool,
    /// The widest reach of the code without a body that it calls.
    pub unseen: Option<Reach>,
    /// Whether it may end the program or jump out.
    pub may_stop: bool,
    pub results: Results,
}

impl Zone {
    /// With all that it leads to.
    pub fn and_beyond(self) -> [Self; 2] {
        [self, Self { depth: Depth::Beyond, ..self }]
    }

    fn among_globals(self) -> Self {
        match (self.root, self.depth) {
            (Root::Parameter(_), _) => self,
            (_, Depth::Own) => Self { root: Root::Globals, ..self },
            _ => Self { root: Root::Globals, depth: Depth::Beyond },
        }
    }

    /// Those that include it.
    fn wider(self) -> impl Iterator<Item = Self> {
        let beyond = matches!(self.depth, Depth::Field(_)).then_some(Self { depth: Depth::Beyond, ..self });
        beyond.into_iter().chain([self.among_globals()]).filter(move |&wider| wider != self)
    }

    /// One of fewer kinds that includes it.
    pub fn coarse(self) -> Self {
        match self.root {
            Root::Parameter(_) if self.depth != Depth::Own => Self { depth: Depth::Beyond, ..self },
            _ => self.among_globals(),
        }
    }
}

/// Adds a zone to a set that stays small. Returns whether it grew.
pub fn add_zone(zones: &mut BTreeSet<Zone>, zone: Zone) -> bool {
    if zone.wider().any(|wider| zones.contains(&wider)) || !zones.insert(zone) {
        return false;
    }
    if zones.len() > limits::EFFECT_ZONES {
        *zones = zones.iter().map(|zone| zone.coarse()).collect();
    }
    true
}

impl Effects {
    /// The parameters whose block it may free or keep.
    pub fn taken(&self) -> impl Iterator<Item = u32> {
        self.frees.iter().chain(&self.keeps).filter_map(|zone| match (zone.root, zone.depth) {
            (Root::Parameter(index), Depth::Own) => Some(index),
            _ => None,
        })
    }

    /// Returns whether it grew.
    pub fn add_write(&mut self, zone: Zone, extent: Extent) -> bool {
        let extent = extent.filter(|_| zone.depth != Depth::Beyond && zone.root != Root::Globals);
        let is_known = zone.wider().chain([zone]).any(|wider| self.writes.contains(&(wider, None)));
        if is_known || !self.writes.insert((zone, extent)) {
            return false;
        }
        if self.writes.len() > limits::EFFECT_ZONES {
            self.writes = self.writes.iter().map(|write| (write.0.coarse(), None)).collect();
        }
        true
    }

    /// All that it may write, with what it may reach through the pointers that it keeps.
    pub fn written(&self) -> impl Iterator<Item = (Zone, Extent)> {
        let kept = self.keeps.iter().filter(|_| self.writes_loaded).flat_map(|zone| zone.and_beyond());
        self.writes.iter().copied().chain(kept.map(|zone| (zone, None)))
    }

    /// The same for what it may free.
    pub fn freed(&self) -> impl Iterator<Item = Zone> {
        self.frees
            .iter()
            .copied()
            .chain(self.keeps.iter().filter(|_| self.frees_loaded).flat_map(|zone| zone.and_beyond()))
    }
}
