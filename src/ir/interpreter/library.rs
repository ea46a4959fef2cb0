//! The C library, as far as tests need it. It shares nothing with the models that it checks.

use super::value::Origin;
use super::{Halt, Machine, Value, printf};
use crate::results::FaultKind;

const INT_SIZE: u8 = 4;

impl Machine<'_> {
    /// Gives `None` for a function that is not known here, and 0 as the result of a `void` one.
    pub(super) fn call_library(&mut self, name: &str, arguments: &[Value]) -> Result<Option<Value>, Halt> {
        let word = |number: usize| Value::integer(number as u128, self.program.pointer_size);
        let int = |number: i128| Value::integer(number as u128, INT_SIZE);
        let count = |value: Value| value.bits as u64;
        let result = match (name.strip_prefix("__builtin_").unwrap_or(name), arguments) {
            ("malloc", &[size]) => self.malloc(size.bits)?,
            ("calloc", &[number, size]) => {
                let block = self.malloc(number.bits * size.bits)?;
                if block.bits != 0 {
                    self.memory.fill(block, int(0), count(number) * count(size))?;
                }
                block
            }
            ("realloc", &[old, size]) => self.realloc(old, size)?,
            ("free", &[pointer]) => {
                if !is_null(pointer) {
                    self.memory.freeable_size(pointer)?;
                    self.memory.release(pointer);
                }
                int(0)
            }
            (name @ ("memcpy" | "memmove"), &[to, from, size]) => {
                self.memory.copy(to, from, count(size))?;
                if name == "memcpy" && to.bits.abs_diff(from.bits) < size.bits {
                    return Err(Halt::Fault(FaultKind::OverlappingCopy));
                }
                to
            }
            ("memset", &[to, byte, size]) => self.memory.fill(to, byte, count(size)).map(|()| to)?,
            ("memcmp", &[left, right, size]) => {
                let bytes = |start: Value| -> Result<Vec<u128>, Halt> {
                    (0..count(size)).map(|index| Ok(self.load(start.offset(index as i64), 1)?.bits)).collect()
                };
                int(bytes(left)?.cmp(&bytes(right)?) as i128)
            }
            ("strlen", &[text]) => word(self.string(text)?.len()),
            ("strcmp", &[left, right]) => int(self.string(left)?.cmp(&self.string(right)?) as i128),
            ("strncmp", &[left, right, limit]) => {
                int(self.memory.string(left, count(limit))?.cmp(&self.memory.string(right, count(limit))?) as i128)
            }
            ("strchr", &[text, wanted]) => {
                let found = self.string(text)?.into_iter().chain([0]).position(|byte| byte == wanted.bits as u8);
                found.map_or(word(0), |index| text.offset(index as i64))
            }
            ("strcpy", &[to, from]) => self.copy_string(to, from).map(|()| to)?,
            ("strcat", &[to, from]) => self.copy_string(to.offset(self.string(to)?.len() as i64), from).map(|()| to)?,
            ("strncpy", &[to, from, size]) => {
                let length = self.memory.string(from, count(size))?.len();
                self.memory.fill(to, int(0), count(size))?;
                self.memory.copy(to, from, length as u64).map(|()| to)?
            }
            ("strdup", &[text]) => {
                let copy = self.malloc(self.string(text)?.len() as u128 + 1)?;
                if copy.bits != 0 {
                    self.copy_string(copy, text)?;
                }
                copy
            }
            ("printf", &[format, ref rest @ ..]) => {
                let text = printf::format(&self.memory, &self.string(format)?, rest)?;
                self.output.extend(&text);
                int(text.len() as i128)
            }
            ("puts", &[text]) => {
                self.output.extend(self.string(text)?.into_iter().chain([b'\n']));
                int(1)
            }
            ("putchar", &[byte]) => {
                self.output.push(byte.bits as u8);
                byte
            }
            ("rand" | "random", []) => int((self.choose(INT_SIZE).bits as i32 & i32::MAX).into()),
            ("__VERIFIER_nondet_bool", []) => int(self.random.bool().into()),
            (name, []) if name.starts_with("__VERIFIER_nondet_") => self.choose(16),
            ("__VERIFIER_assume", &[condition]) if condition.bits != 0 => int(0),
            ("abort" | "__VERIFIER_assume", _) => return Err(Halt::Stopped),
            ("exit" | "_exit" | "_Exit", &[status]) => return Err(Halt::Exited(status.bits as i32)),
            ("__assert_fail", _) => return Err(Halt::Fault(FaultKind::AssertionFailure)),
            _ => return Ok(None),
        };
        Ok(Some(result))
    }

    fn string(&self, start: Value) -> Result<Vec<u8>, Halt> {
        self.memory.string(start, u64::MAX)
    }

    fn copy_string(&mut self, to: Value, from: Value) -> Result<(), Halt> {
        self.memory.copy(to, from, self.string(from)?.len() as u64 + 1)
    }

    fn malloc(&mut self, size: u128) -> Result<Value, Halt> {
        let cannot_exist = size >> (8 * self.program.pointer_size - 1) != 0;
        if cannot_exist || (self.settings.allocation_may_fail && self.random.u8(..8) == 0) {
            const ENOMEM: u128 = 12;
            if let Some(errno) = self.program.errno() {
                let address = self.address_of(errno)?;
                self.store(address, Value::integer(ENOMEM, 4))?;
            }
            return Ok(Value { origin: Origin::FailedAllocation, ..Value::integer(0, self.program.pointer_size) });
        }
        self.allocate(size as u64)
    }

    fn realloc(&mut self, old: Value, size: Value) -> Result<Value, Halt> {
        if is_null(old) {
            return self.malloc(size.bits);
        }
        let old_size = self.memory.freeable_size(old)?;
        if size.bits == 0 {
            self.memory.release(old);
            return Ok(size);
        }
        let new = self.malloc(size.bits)?;
        if new.bits != 0 {
            self.memory.copy(new, old, old_size.min(size.bits as u64))?;
            self.memory.release(old);
        }
        Ok(new)
    }
}

fn is_null(pointer: Value) -> bool {
    pointer.bits == 0 && pointer.unwritten == 0
}
