//! The way from a statement, through calls, to one event.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::results::{Place, Step};

/// Calls, outermost first, and then the event. Callers share their callees' trails.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Trail(Arc<Link>);

#[derive(Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Link {
    step: Step,
    rest: Option<Trail>,
    length: u32,
}

impl Trail {
    /// Past this, calls in the middle are left out: nobody reads them, and they would make traces quadratic.
    const LONGEST: u32 = 16;

    pub fn of(step: Step) -> Self {
        Self(Arc::new(Link { step, rest: None, length: 1 }))
    }

    /// This trail, reached through `call`.
    pub fn behind(&self, call: Step) -> Self {
        let rest = self.0.rest.as_ref().filter(|_| self.0.length >= Self::LONGEST).unwrap_or(self);
        Self(Arc::new(Link { step: call, rest: Some(rest.clone()), length: rest.0.length + 1 }))
    }

    pub fn steps(&self) -> impl Iterator<Item = Step> {
        std::iter::successors(Some(self), |trail| trail.0.rest.as_ref()).map(|trail| trail.0.step)
    }

    pub fn first(&self) -> Step {
        self.0.step
    }

    /// The place of an event that lies in no callee.
    pub fn own_place(&self) -> Option<Place> {
        self.0.rest.is_none().then_some(self.0.step.place)
    }

    pub fn last(&self) -> Step {
        self.steps().last().unwrap_or(self.0.step)
    }
}
