//! What a path has done with file descriptors. Only searches keep this log, and no proof covers descriptors.

use serde::{Deserialize, Serialize};

use crate::limits;
use crate::logic::{Atom, Origin, Terms, Trail};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Handling {
    Opened(Trail),
    Closed(Trail),
    /// Given to a function of the program.
    Passed,
    /// Stored, or given to code that may keep it. It can no longer leak.
    Kept,
    /// Its number stands for another file now, or a stream or a lock owns it.
    Replaced,
}

/// Oldest first.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Descriptors(pub Vec<(Atom, Handling)>);

impl Descriptors {
    pub fn note(&mut self, terms: &Terms, descriptor: Atom, handling: Handling) {
        let is_followed = match handling {
            Handling::Opened(_) | Handling::Closed(_) | Handling::Replaced => self.0.len() < limits::DESCRIPTOR_EVENTS,
            Handling::Passed | Handling::Kept => {
                let is_parameter = matches!(terms.origin(descriptor), Some(Origin::Parameter(_)));
                (self.opening(descriptor).is_some() || (is_parameter && !terms.is_pointer(descriptor)))
                    && !self.has(descriptor, &handling)
            }
        };
        if is_followed {
            self.0.push((descriptor, handling));
        } else if matches!(handling, Handling::Closed(_) | Handling::Replaced) {
            self.0.retain(|entry| entry.0 != descriptor);
            self.0.push((descriptor, Handling::Kept));
        }
    }

    pub fn has(&self, descriptor: Atom, handling: &Handling) -> bool {
        self.0.iter().any(|entry| entry.0 == descriptor && entry.1 == *handling)
    }

    pub fn opening(&self, descriptor: Atom) -> Option<&Trail> {
        self.0.iter().find_map(|entry| match entry {
            (own, Handling::Opened(trail)) if *own == descriptor => Some(trail),
            _ => None,
        })
    }

    /// Those that the path has opened, and still has to close.
    pub fn owed(&self) -> impl Iterator<Item = (Atom, &Trail)> {
        let is_settled = |descriptor| {
            self.0
                .iter()
                .any(|entry| entry.0 == descriptor && !matches!(entry.1, Handling::Opened(_) | Handling::Passed))
        };
        self.0.iter().filter_map(move |entry| match entry {
            (own, Handling::Opened(trail)) if !is_settled(*own) => Some((*own, trail)),
            _ => None,
        })
    }
}
