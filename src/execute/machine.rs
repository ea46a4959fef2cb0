//! What a statement needs to run, and where it leaves what is not about one path.

use std::collections::BTreeSet;

use super::environment::Environment;
use crate::biabduction::Context;
use crate::path::{Splitter, Tester};
use crate::results::{Assumption, Place};

pub struct Machine<'a> {
    pub context: &'a Context<'a>,
    pub environment: &'a Environment<'a>,
    pub splitter: Splitter<'a>,
    pub assumptions: BTreeSet<Assumption>,
    /// The allocations that some path reaches with a size other than 0.
    pub sized: BTreeSet<Place>,
}

impl<'a> Machine<'a> {
    pub fn new(context: &'a Context<'a>, environment: &'a Environment<'a>) -> Self {
        let splitter = Splitter::new(context, Tester::Own);
        Self { context, environment, splitter, assumptions: BTreeSet::new(), sized: BTreeSet::new() }
    }
}
