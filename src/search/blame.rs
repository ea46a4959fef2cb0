//! Whose fault it is. The one table, in which the first row that fits decides. `docs/soundness.md` has it in words.
//!
//! It chooses where a fault is reported, and no proof rests on it.

use crate::path::Latency;
use crate::results::{Doubt, Place};

/// What a fault rests on. Each `Latency` says who could bring that about, and is `Manifest` if nobody needs to.
#[derive(Clone, Default)]
pub struct Grounds {
    /// It happens whichever case of the callee applies.
    pub is_certain: bool,
    /// Data that breaks an invariant: an ill-formed list, a size that wraps, an assertion.
    pub invariant: Latency,
    /// A test that only a callee or a macro makes.
    pub callee_test: Latency,
    pub coincidence: Option<Coincidence>,
    /// Failed allocations, and results of code without a body.
    pub doubts: Vec<Doubt>,
    /// The place where the function says otherwise.
    pub contradiction: Option<Place>,
}

/// Conditions on entry values that no one test states. Only the other paths tell whether the fault needs them.
#[derive(Clone, Copy, PartialEq)]
pub enum Coincidence {
    /// The function's own tests give them.
    Tests,
    /// The caller has chosen how often an earlier loop runs.
    Rounds,
    /// A library function or an access has told the cases apart.
    Cases,
}

pub enum Blame {
    Error,
    Warning(Vec<Doubt>),
    /// Callers may bring it about. The doubts go with it.
    Latent(Latency, Vec<Doubt>),
}

impl Grounds {
    pub fn blame(self) -> Blame {
        let Self { is_certain, invariant, callee_test, coincidence, mut doubts, contradiction } = self;
        let callee_test = if is_certain { Latency::Manifest } else { callee_test };
        let latency = invariant.max(callee_test).or_if(coincidence.is_some());
        doubts.extend(contradiction.filter(|_| latency == Latency::Manifest).map(Doubt::Contradicts));
        match latency {
            Latency::Latent | Latency::Unseen => Blame::Latent(latency, doubts),
            Latency::Manifest if doubts.is_empty() => Blame::Error,
            Latency::Manifest => Blame::Warning(doubts),
        }
    }

    /// The coincidence, if nothing else makes the fault latent.
    pub fn sole_coincidence(&self) -> Option<Coincidence> {
        self.coincidence.filter(|_| !matches!(Self { coincidence: None, ..self.clone() }.blame(), Blame::Latent(..)))
    }
}

#[cfg(test)]
mod tests {
    use super::{Blame, Coincidence, Grounds};
    use crate::ir::{SiteId, SymbolId};
    use crate::path::Latency::{Latent, Unseen};
    use crate::results::{Doubt, Place};

    #[test]
    fn the_first_row_that_fits_decides() {
        let place = Place { function: SymbolId(0), site: SiteId(0) };
        let (own, failed) = (Grounds::default, || vec![Doubt::FailedAllocation(place)]);
        assert!(matches!(own().blame(), Blame::Error));
        assert!(matches!(Grounds { is_certain: true, callee_test: Latent, ..own() }.blame(), Blame::Error));
        assert!(matches!(
            Grounds { invariant: Unseen, callee_test: Latent, ..own() }.blame(),
            Blame::Latent(Unseen, _)
        ));
        assert!(matches!(Grounds { callee_test: Latent, doubts: failed(), ..own() }.blame(), Blame::Latent(Latent, _)));
        assert!(matches!(Grounds { coincidence: Some(Coincidence::Tests), ..own() }.blame(), Blame::Latent(..)));
        assert!(matches!(Grounds { doubts: failed(), ..own() }.blame(), Blame::Warning(_)));
        assert!(matches!(Grounds { contradiction: Some(place), ..own() }.blame(), Blame::Warning(_)));
    }
}
