//! Blocks and their bytes (§3), with every access checked against the block that the pointer came from.

use std::collections::BTreeSet;
use std::ops::Range;

use super::Halt;
use super::value::{Origin, Value};
use crate::ir::SymbolId;
use crate::results::FaultKind;

/// That of `max_align_t`.
pub const MAXIMUM_ALIGNMENT: u32 = 16;
/// Lower addresses count as null.
const FIRST_ADDRESS: u64 = 0x10000;
const LARGEST_BLOCK: u64 = 1 << 26;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Heap,
    Stack,
    Static,
    Function(SymbolId),
}

#[derive(Clone, Copy)]
struct Byte {
    bits: u8,
    unwritten: u8,
    origin: Origin,
}

struct Block {
    base: u64,
    size: u64,
    storage: Storage,
    /// `None` once it is freed or out of scope.
    bytes: Option<Box<[Byte]>>,
}

/// A block as it is at one moment.
pub struct Picture {
    pub addresses: Range<u64>,
    pub is_on_heap: bool,
    /// `None` once it is freed or out of scope.
    pub bytes: Option<Vec<u8>>,
}

pub struct Memory {
    pointer_size: u8,
    gap: u64,
    /// In order of address.
    blocks: Vec<Block>,
    blends: Vec<BTreeSet<u32>>,
}

impl Block {
    /// The end counts.
    fn spans(&self, address: u128) -> bool {
        (u128::from(self.base)..=u128::from(self.base + self.size)).contains(&address)
    }
}

impl Byte {
    fn of(value: Value, index: usize) -> Self {
        let part = |bits: u128| (bits >> (8 * index)) as u8;
        Self { bits: part(value.bits), unwritten: part(value.unwritten), origin: value.origin }
    }
}

impl Memory {
    pub fn new(pointer_size: u8, gap: u64) -> Self {
        Self { pointer_size, gap, blocks: Vec::new(), blends: Vec::new() }
    }

    /// A new block of zeros, or an unwritten one whose bytes hold `garbage`.
    pub fn allocate(
        &mut self,
        storage: Storage,
        size: u64,
        alignment: u32,
        garbage: Option<u8>,
    ) -> Result<Value, Halt> {
        let free = self.blocks.last().map_or(FIRST_ADDRESS, |last| last.base + last.size) + self.gap;
        let base = free.next_multiple_of(alignment.max(1).into());
        if size > LARGEST_BLOCK || u128::from(base + size) >> (8 * self.pointer_size - 1) != 0 {
            return Err(Halt::Unsupported(format!("room for {size} more bytes")));
        }
        let byte =
            Byte { bits: garbage.unwrap_or(0), unwritten: garbage.map_or(0, |_| u8::MAX), origin: Origin::Number };
        self.blocks.push(Block { base, size, storage, bytes: Some(vec![byte; size as usize].into()) });
        Ok(self.base_of(self.blocks.len() - 1))
    }

    fn base_of(&self, index: usize) -> Value {
        let address = Value::integer(self.blocks[index].base.into(), self.pointer_size);
        Value { origin: Origin::Block(index as u32), ..address }
    }

    fn block_at(&self, address: u128) -> Option<usize> {
        let index = self.blocks.partition_point(|block| u128::from(block.base) <= address).checked_sub(1)?;
        self.blocks[index].spans(address).then_some(index)
    }

    /// The block that a pointer belongs to. A number cast to a pointer belongs to the block that it points into.
    fn block_of(&self, pointer: Value) -> Result<usize, FaultKind> {
        match pointer.origin {
            _ if pointer.unwritten != 0 => Err(FaultKind::UninitializedPointer),
            Origin::Block(index) => Ok(index as usize),
            Origin::FailedAllocation => Err(FaultKind::UncheckedAllocation),
            _ if pointer.signed().unsigned_abs() < FIRST_ADDRESS.into() => Err(FaultKind::NullDereference),
            _ => self.block_at(pointer.bits).ok_or(FaultKind::OutOfBounds),
        }
    }

    fn locate(&self, pointer: Value, size: u64) -> Result<(usize, Range<usize>), Halt> {
        let index = self.block_of(pointer).map_err(Halt::Fault)?;
        let block = &self.blocks[index];
        match (&block.bytes, block.storage) {
            (None, Storage::Heap) => Err(Halt::Fault(FaultKind::UseAfterFree)),
            (None, _) => Err(Halt::Fault(FaultKind::UseAfterScope)),
            _ if !block.spans(pointer.bits) || !block.spans(pointer.bits + u128::from(size)) => {
                Err(Halt::Fault(FaultKind::OutOfBounds))
            }
            _ => {
                let start = (pointer.bits as u64 - block.base) as usize;
                Ok((index, start..start + size as usize))
            }
        }
    }

    fn bytes(&self, pointer: Value, size: u64) -> Result<&[Byte], Halt> {
        let (index, range) = self.locate(pointer, size)?;
        Ok(&self.blocks[index].bytes.as_ref().expect("a located block is live")[range])
    }

    fn bytes_mut(&mut self, pointer: Value, size: u64) -> Result<&mut [Byte], Halt> {
        let (index, range) = self.locate(pointer, size)?;
        Ok(&mut self.blocks[index].bytes.as_mut().expect("a located block is live")[range])
    }

    pub fn load(&self, address: Value, size: u8) -> Result<Value, Halt> {
        let mut value = Value::integer(0, size);
        for byte in self.bytes(address, size.into())?.iter().rev() {
            value.bits = value.bits << 8 | u128::from(byte.bits);
            value.unwritten = value.unwritten << 8 | u128::from(byte.unwritten);
            if byte.origin != Origin::Number {
                value.origin = byte.origin;
            }
        }
        Ok(value)
    }

    pub fn store(&mut self, address: Value, value: Value) -> Result<(), Halt> {
        for (index, byte) in self.bytes_mut(address, value.size.into())?.iter_mut().enumerate() {
            *byte = Byte::of(value, index);
        }
        Ok(())
    }

    /// The ranges may overlap. Copying nothing accesses nothing.
    pub fn copy(&mut self, to: Value, from: Value, size: u64) -> Result<(), Halt> {
        if size > 0 {
            let bytes = self.bytes(from, size)?.to_vec();
            self.bytes_mut(to, size)?.copy_from_slice(&bytes);
        }
        Ok(())
    }

    pub fn fill(&mut self, to: Value, byte: Value, size: u64) -> Result<(), Halt> {
        if size > 0 {
            self.bytes_mut(to, size)?.fill(Byte::of(byte, 0));
        }
        Ok(())
    }

    /// The bytes before the first 0, or `limit` of them.
    pub fn string(&self, start: Value, limit: u64) -> Result<Vec<u8>, Halt> {
        let bytes = (0..limit).map(|index| Ok(self.load(start.offset(index as i64), 1)?.bits as u8));
        bytes.take_while(|byte| *byte != Ok(0)).collect()
    }

    /// The size of the block that `free` may be given this pointer to.
    pub fn freeable_size(&self, pointer: Value) -> Result<u64, Halt> {
        let fault = match self.block_of(pointer).map(|index| &self.blocks[index]) {
            Err(FaultKind::UninitializedPointer) => FaultKind::UninitializedPointer,
            Ok(block) if block.storage == Storage::Heap && u128::from(block.base) == pointer.bits => {
                match block.bytes {
                    Some(_) => return Ok(block.size),
                    None => FaultKind::DoubleFree,
                }
            }
            _ => FaultKind::InvalidFree,
        };
        Err(Halt::Fault(fault))
    }

    /// Ends the life of a block. A jump may have passed the `Reserve`, and then there is none.
    pub fn release(&mut self, pointer: Value) {
        if let Ok(index) = self.block_of(pointer) {
            self.blocks[index].bytes = None;
        }
    }

    pub fn function_at(&self, pointer: Value) -> Result<SymbolId, Halt> {
        let block = &self.blocks[self.block_of(pointer).map_err(Halt::Fault)?];
        match block.storage {
            Storage::Function(function) if block.spans(pointer.bits) => Ok(function),
            _ => Err(Halt::Fault(FaultKind::OutOfBounds)),
        }
    }

    /// Whether both pointers lie in one block or at its end, as `ptrplus` and `ptrsub` ask.
    pub fn share_block(&self, left: Value, right: Value) -> bool {
        let block = self.block_of(left).ok().filter(|&index| self.block_of(right) == Ok(index));
        block.is_some_and(|index| self.blocks[index].spans(left.bits) && self.blocks[index].spans(right.bits))
    }

    fn blocks_behind(&self, origin: Origin) -> Vec<u32> {
        match origin {
            Origin::Number | Origin::FailedAllocation => Vec::new(),
            Origin::Block(index) => vec![index],
            Origin::Blend(index) => self.blends[index as usize].iter().copied().collect(),
        }
    }

    /// The origin of a number computed from two values: the block that it points into if it came from that block.
    pub fn derive(&mut self, result: Value, left: Origin, right: Origin) -> Origin {
        if (left, right) == (Origin::Number, Origin::Number) {
            return Origin::Number;
        }
        let blocks: BTreeSet<u32> = [left, right].into_iter().flat_map(|origin| self.blocks_behind(origin)).collect();
        if let Some(&index) = blocks.iter().find(|&&index| self.blocks[index as usize].spans(result.bits)) {
            return Origin::Block(index);
        }
        self.blends.push(blocks);
        Origin::Blend(self.blends.len() as u32 - 1)
    }

    pub fn picture(&self) -> Vec<Picture> {
        let of = |block: &Block| Picture {
            addresses: block.base..block.base + block.size,
            is_on_heap: block.storage == Storage::Heap,
            bytes: block.bytes.as_ref().map(|bytes| bytes.iter().map(|byte| byte.bits).collect()),
        };
        self.blocks.iter().map(of).collect()
    }

    pub fn unreachable(&self, roots: &[Value]) -> Vec<Value> {
        let mut reached = vec![false; self.blocks.len()];
        let globals = (0..).zip(&self.blocks).filter(|(_, block)| block.storage == Storage::Static);
        let mut pending: Vec<u32> = globals.map(|(index, _)| index).collect();
        pending.extend(roots.iter().flat_map(|root| self.blocks_behind(root.origin)));
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut reached[index as usize], true) {
                let bytes = self.blocks[index as usize].bytes.iter().flatten();
                pending.extend(bytes.flat_map(|byte| self.blocks_behind(byte.origin)));
            }
        }
        let is_allocated = |block: &Block| block.storage == Storage::Heap && block.bytes.is_some();
        let lost = (0..self.blocks.len()).filter(|&index| !reached[index] && is_allocated(&self.blocks[index]));
        lost.map(|index| self.base_of(index)).collect()
    }
}
