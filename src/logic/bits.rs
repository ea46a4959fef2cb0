//! Reduction modulo 2^width, and ranges of bits. Masks become sums here, and the pieces of a value merge back.

use smallvec::SmallVec;

use super::term::reduce;
use super::{Atom, Base, Form, Node, Parts, Range, Sign, Term, Terms, Traits, collect};

/// `width` bits of `source`, from its bit `from`, placed at bit `position` of a sum.
#[derive(Clone, Copy)]
struct Slice {
    source: Atom,
    from: u8,
    position: u8,
    width: u8,
}

/// Like `reduce`, but half the modulus stays positive, so that 1 is 1 at every width.
fn coefficient(value: i128, bits: u8) -> i128 {
    -reduce(value.wrapping_neg(), bits)
}

/// `width` one bits, from bit `position` up.
fn ones(position: u8, width: u8) -> u64 {
    (((1u128 << width) - 1) << position) as u64
}

/// The position and width of each run of one bits.
fn runs(mut mask: u64) -> impl Iterator<Item = (u8, u8)> {
    std::iter::from_fn(move || {
        let position = (mask != 0).then(|| mask.trailing_zeros() as u8)?;
        let width = (mask >> position).trailing_ones() as u8;
        mask &= !ones(position, width);
        Some((position, width))
    })
}

impl Terms {
    /// `form` modulo 2^bits, in normal form.
    pub fn term(&self, form: Form, bits: u8) -> Term {
        let original = self.parts(form.base);
        let compound = self.traits(form.base).has(Traits::COMPOUND);
        let survives = |&(atom, times): &(Atom, i128)| {
            times == coefficient(times, bits) && times.trailing_zeros() + u32::from(self.alignment(atom)) < bits.into()
        };
        if !compound && original.iter().all(survives) {
            return Term { base: form.base, bits, constant: reduce(form.constant, bits) as i64 };
        }
        let (mut parts, mut constant) = (Parts::from_slice(original), form.constant);
        loop {
            collect(&mut parts);
            parts.iter_mut().for_each(|part| part.1 = coefficient(part.1, bits));
            parts.retain(|part| survives(part));
            let Some((times, replacement)) = self.take_reducible(&mut parts, bits) else { break };
            parts.extend(self.parts(replacement.base).iter().map(|&(atom, inner)| (atom, inner.wrapping_mul(times))));
            constant = constant.wrapping_add(replacement.constant.wrapping_mul(times));
        }
        Term { base: self.base(parts), bits, constant: reduce(constant, bits) as i64 }
    }

    /// Takes out of `parts` what has a simpler equal modulo 2^bits, and returns that with its coefficient.
    fn take_reducible(&self, parts: &mut Parts, bits: u8) -> Option<(i128, Form)> {
        for index in 0..parts.len() {
            let (atom, times) = parts[index];
            let Node::Bits { of, shift } = self.node(atom) else { continue };
            let (zeros, width) = (times.trailing_zeros() as u8, of.bits - shift);
            if zeros + width >= bits && zeros >= shift {
                parts.remove(index);
                let low = if shift == 0 { Form::ZERO } else { self.extract(of, 0, shift) };
                return Some((times >> shift, self.subtract(of.form(), low)));
            }
            let continues = |&(other, other_times): &(Atom, i128)| match self.node(other) {
                Node::Bits { of: wider, shift: next }
                    if next == of.bits
                        && other_times == coefficient(times << width, bits)
                        && self.term(wider.form(), of.bits) == of =>
                {
                    Some((other, wider))
                }
                _ => None,
            };
            if let Some((other, wider)) = parts.iter().find_map(continues) {
                parts.retain(|part| part.0 != atom && part.0 != other);
                return Some((times, self.bits_atom(wider, shift)));
            }
        }
        None
    }

    /// The integer that the term is read as, whatever the path.
    pub fn reading(&self, term: Term, sign: Sign) -> Form {
        match sign {
            Sign::Unsigned => self.extract(term, 0, term.bits),
            Sign::Signed => {
                let half = 1 << (term.bits - 1);
                self.extract(term.plus(half), 0, term.bits).plus(-half)
            }
        }
    }

    /// The number made of `width` bits of the term, from bit `shift` up.
    pub fn extract(&self, term: Term, shift: u8, width: u8) -> Form {
        let of = if shift + width == term.bits { term } else { self.term(term.form(), shift + width) };
        let range = self.intrinsic_range(of.form());
        if let Some(window) = range.window(of.bits) {
            if shift == 0 {
                return of.form().plus(-window);
            }
            if range.low >> shift == range.high >> shift {
                return Form::of((range.low - window) >> shift);
            }
        }
        let zeros = self.parts(of.base).iter().map(|part| part.1.trailing_zeros()).min().unwrap_or(0) as u8;
        if zeros > 0 {
            return self.extract_scaled(of, shift, zeros);
        }
        if let Some(atom) = self.sole(of.base).filter(|_| of.constant == 0) {
            return match self.node(atom) {
                Node::Bits { of: inner, shift: first } => {
                    let available = (inner.bits - first).saturating_sub(shift);
                    if available == 0 { Form::ZERO } else { self.extract(inner, first + shift, width.min(available)) }
                }
                _ => self.bits_atom(of, shift),
            };
        }
        self.extract_slices(of, shift).unwrap_or_else(|| self.bits_atom(of, shift))
    }

    /// Extraction from a term whose coefficients are all multiples of 2^zeros.
    fn extract_scaled(&self, of: Term, shift: u8, zeros: u8) -> Form {
        let parts = self.parts(of.base).iter().map(|&(atom, times)| (atom, times >> zeros)).collect();
        let high = self.term(self.sum(parts, i128::from(of.constant) >> zeros), of.bits - zeros);
        if shift >= zeros {
            return self.extract(high, shift - zeros, of.bits - shift);
        }
        let low = (of.constant as u64 & ones(0, zeros)) >> shift;
        self.combine(Form::of(low.into()), 1 << (zeros - shift), self.extract(high, 0, high.bits))
    }

    fn extract_slices(&self, of: Term, shift: u8) -> Option<Form> {
        let mut result = Form::of(((of.constant as u64 & ones(0, of.bits)) >> shift).into());
        for slice in self.slices(of)? {
            let skipped = shift.saturating_sub(slice.position);
            if skipped < slice.width {
                let source = self.atom_term(slice.source, slice.from + slice.width);
                let piece = self.extract(source, slice.from + skipped, slice.width - skipped);
                result = self.combine(result, 1 << (slice.position + skipped - shift), piece);
            }
        }
        Some(result)
    }

    /// The term as pieces that share no bit with each other or with its constant, if it is such a sum.
    fn slices(&self, term: Term) -> Option<SmallVec<[Slice; 4]>> {
        let (all, parts) = (ones(0, term.bits), self.parts(term.base));
        let mut taken = term.constant as u64 & all;
        let mut slices = SmallVec::new();
        // A part that subtracts some of another atom's own bits, and which bits.
        let cleared = |&(atom, times): &(Atom, i128)| match self.node(atom) {
            Node::Bits { of, shift } if of.constant == 0 && times == coefficient(-(1 << shift), term.bits) => {
                let whole = self.sole(of.base).filter(|whole| parts.contains(&(*whole, 1)))?;
                Some((whole, ones(shift, of.bits - shift)))
            }
            _ => None,
        };
        for part @ &(source, times) in parts {
            if cleared(part).is_some() {
                continue;
            }
            let times = times as u64 & all;
            if !times.is_power_of_two() {
                return None;
            }
            let (position, range) = (times.trailing_zeros() as u8, self.intrinsic(source));
            let width = if range.low < 0 { 64 } else { (128 - range.high.leading_zeros()) as u8 };
            let mut kept = ones(0, width.min(term.bits - position)) & !ones(0, self.alignment(source));
            let mut removed = 0;
            for (_, hole) in parts.iter().filter_map(cleared).filter(|&(whole, _)| whole == source) {
                if removed & hole != 0 {
                    return None;
                }
                removed |= hole;
            }
            kept &= !removed;
            if taken & (kept << position) != 0 {
                return None;
            }
            taken |= kept << position;
            slices.extend(runs(kept).map(|(from, width)| Slice { source, from, position: position + from, width }));
        }
        Some(slices)
    }

    fn bits_atom(&self, of: Term, shift: u8) -> Form {
        self.own(self.intern(Node::Bits { of, shift }, Range::unsigned(of.bits - shift))).into()
    }

    /// `term & mask`. A mask that keeps the top bit, or an address's, subtracts what it clears. So a pointer stays in
    /// the sum.
    pub fn mask(&self, term: Term, mask: u64) -> Term {
        let all = ones(0, term.bits);
        let is_address = |&(atom, times): &(Atom, i128)| times == 1 && self.intrinsic(atom) == self.block_addresses();
        let has_address = term.bits > Self::ADDRESS_BITS && self.parts(term.base).iter().any(is_address);
        let subtracts = mask >> (if has_address { Self::ADDRESS_BITS } else { term.bits } - 1) & 1 == 1;
        let (start, sign, picked) = if subtracts { (term.form(), -1i128, !mask) } else { (Form::ZERO, 1, mask) };
        let add = |sum, (position, width)| self.combine(sum, sign << position, self.extract(term, position, width));
        self.term(runs(picked & all & self.possible_bits(term)).fold(start, add), term.bits)
    }

    /// The bits that may be 1.
    pub fn possible_bits(&self, term: Term) -> u64 {
        let all = ones(0, term.bits);
        if let Some(slices) = self.slices(term) {
            return slices
                .iter()
                .fold(term.constant as u64 & all, |mask, slice| mask | ones(slice.position, slice.width));
        }
        let range = self.intrinsic_range(term.form());
        let fits = range.within(Range::unsigned(term.bits));
        if fits { ones(0, (128 - range.high.leading_zeros()) as u8) } else { all }
    }

    /// `low` followed by the more significant `high`.
    pub fn concatenate(&self, low: Term, high: Term) -> Term {
        let joined = self.combine(self.extract(low, 0, low.bits), 1 << low.bits, self.extract(high, 0, high.bits));
        self.term(joined, low.bits + high.bits)
    }

    /// The paper's `value[from, from + count)`, in bytes.
    pub fn substring(&self, value: Term, from: i128, count: i128) -> Term {
        let bits = count as u8 * 8;
        self.term(if from == 0 { value.form() } else { self.extract(value, from as u8 * 8, bits) }, bits)
    }

    /// Calls `visit` with each variable whose bits can be recovered from the base, and with which bits.
    pub fn recoverable(&self, base: Base, visit: &mut impl FnMut(Atom, u64)) {
        for &(atom, _) in self.parts(base) {
            match self.node(atom) {
                Node::Variable(_) => visit(atom, u64::MAX),
                Node::Bits { of, shift } => {
                    let bits = ones(shift, of.bits - shift);
                    self.variables(of.base).iter().for_each(|&variable| visit(variable, bits));
                }
                Node::Test(_) => {}
                _ => self.variables(self.own(atom)).iter().for_each(|&variable| visit(variable, u64::MAX)),
            }
        }
    }
}

impl Terms {
    /// The value at another width. Bytes that it does not have are unknown.
    pub fn resized(&self, value: Term, bits: u8) -> Term {
        match value.bits.cmp(&bits) {
            std::cmp::Ordering::Equal => value,
            std::cmp::Ordering::Greater => self.term(value.form(), bits),
            std::cmp::Ordering::Less if value.value() == Some(0) => Term::of(0, bits),
            std::cmp::Ordering::Less => self.concatenate(value, self.fresh(super::Origin::Abstract, bits - value.bits)),
        }
    }
}
