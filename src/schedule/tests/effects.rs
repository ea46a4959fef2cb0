//! One run of a function from a drawn state, held against its effects.

use std::collections::BTreeSet;

use super::drawing::draw;
use super::values::World;
use crate::effects::{Depth, Effects, Root, Zone};
use crate::ir::interpreter::{Machine, Picture, Settings};
use crate::ir::{Program, SymbolId};
use crate::results::Formula;

/// How far from a drawn block a pointer to it may lie. Round addresses would look like small numbers, shifted.
const MARGIN: u64 = 0x1238;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Deed {
    Write,
    Free,
    Keep,
}

/// The memory at the call.
struct Entry {
    blocks: Vec<Picture>,
    arguments: Vec<u64>,
    globals: Vec<(SymbolId, u64)>,
    word: usize,
}

fn word_at(block: &Picture, address: u64, word: usize) -> Option<u64> {
    let bytes = block.bytes.as_ref()?.get(address.checked_sub(block.addresses.start)? as usize..)?.get(..word)?;
    Some(bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)))
}

/// At every address, since a drawn record need not be aligned.
fn words(block: &Picture, word: usize) -> impl Iterator<Item = (u64, u64)> {
    block.addresses.clone().filter_map(move |address| Some((address, word_at(block, address, word)?)))
}

impl Entry {
    /// A pointer to an enclosing record may lie before the drawn block, so it belongs to the nearest.
    fn block_of(&self, pointer: u64) -> Option<usize> {
        let distance = |block: &Picture| {
            block.addresses.start.saturating_sub(pointer).max(pointer.saturating_sub(block.addresses.end))
        };
        (0..self.blocks.len())
            .min_by_key(|&index| distance(&self.blocks[index]))
            .filter(|&index| distance(&self.blocks[index]) < MARGIN)
    }

    fn pointers(&self, zone: Zone) -> BTreeSet<u64> {
        let starts: Vec<u64> = match zone.root {
            Root::Parameter(index) => self.arguments.get(index as usize).copied().into_iter().collect(),
            Root::Global(id) => self.globals.iter().filter(|it| it.0 == id).map(|it| it.1).collect(),
            Root::Globals => self.globals.iter().map(|it| it.1).collect(),
        };
        match zone.depth {
            Depth::Own => starts.into_iter().collect(),
            Depth::Field(offset) => {
                let field = |start: u64| {
                    let address = start.wrapping_add_signed(offset.into());
                    word_at(&self.blocks[self.block_of(address)?], address, self.word)
                };
                starts.into_iter().filter_map(field).collect()
            }
            Depth::Beyond => {
                let (mut reached, mut pending) = (BTreeSet::new(), starts);
                while let Some(pointer) = pending.pop() {
                    let held = self.block_of(pointer).into_iter().flat_map(|at| words(&self.blocks[at], self.word));
                    pending.extend(held.map(|word| word.1).filter(|&value| reached.insert(value)));
                }
                reached
            }
        }
    }

    fn blocks_in(&self, zones: impl Iterator<Item = Zone>) -> BTreeSet<usize> {
        zones.flat_map(|zone| self.pointers(zone)).filter_map(|pointer| self.block_of(pointer)).collect()
    }

    /// What the run did to these blocks, and whether the effects allow it.
    fn deeds(&self, after: &[Picture], effects: &Effects) -> BTreeSet<(Deed, bool)> {
        let (freed, kept) = (self.blocks_in(effects.freed()), self.blocks_in(effects.keeps.iter().copied()));
        let whole = self.blocks_in(effects.written().filter(|write| write.1.is_none()).map(|write| write.0));
        let mut fields = BTreeSet::new();
        for (zone, (offset, size)) in effects.written().filter_map(|(zone, extent)| Some((zone, extent?))) {
            let starts = self.pointers(zone).into_iter().map(|pointer| pointer.wrapping_add_signed(offset.into()));
            fields.extend(starts.flat_map(|start| start..start.saturating_add(size.into())));
        }
        let mut deeds = BTreeSet::new();
        for (index, (old, new)) in self.blocks.iter().zip(after).enumerate() {
            match (&old.bytes, &new.bytes) {
                (Some(_), None) => _ = deeds.insert((Deed::Free, freed.contains(&index))),
                (Some(before), Some(now)) => {
                    let changed = old.addresses.clone().zip(before.iter().zip(now)).filter(|byte| byte.1.0 != byte.1.1);
                    deeds.extend(changed.map(|(at, _)| (Deed::Write, whole.contains(&index) || fields.contains(&at))));
                }
                _ => {}
            }
        }
        for (index, block) in after.iter().enumerate() {
            let old = |address| word_at(self.blocks.get(index)?, address, self.word);
            let stored = words(block, self.word).filter(|&(address, value)| old(address) != Some(value));
            let is_in = |own: &Picture, value| own.is_on_heap && own.addresses.contains(&value);
            let targets = stored.filter_map(|(_, value)| self.blocks.iter().position(|own| is_in(own, value)));
            deeds.extend(targets.map(|target| (Deed::Keep, kept.contains(&target))));
        }
        deeds
    }
}

/// The kinds of deed of one run, each with whether the effects allow it. A run that faults counts up to its fault.
pub fn deeds(
    program: &Program,
    id: SymbolId,
    requires: &Formula,
    effects: &Effects,
    seed: u64,
) -> BTreeSet<(Deed, bool)> {
    let settings =
        Settings { seed, step_limit: 100_000, allocation_may_fail: true, gap: 2 * MARGIN, ..Settings::default() };
    let world = World { machine: Machine::new(program, settings).into(), pointer_size: program.pointer_size };
    let function = program.symbol(id).function().expect("only functions have effects");
    let mut random = fastrand::Rng::with_seed(!seed);
    let Some(drawn) = draw(&world, function, requires, &mut random) else {
        return BTreeSet::new();
    };
    let mut machine = world.machine.borrow_mut();
    let globals = program.symbols.iter().filter(|(_, symbol)| symbol.global().is_some());
    let globals = globals.filter_map(|(&id, _)| Some((id, machine.address_of(id).ok()?.bits as u64))).collect();
    let arguments = drawn.arguments.iter().map(|argument| argument.bits as u64).collect();
    let entry = Entry { blocks: machine.picture(), arguments, globals, word: program.pointer_size.into() };
    _ = machine.call(id, &drawn.arguments);
    entry.deeds(&machine.picture(), effects)
}
