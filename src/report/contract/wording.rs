//! Values, members and conditions in the names of the source.

use super::condition::simplified;
use super::expression::{Precedence, Text, Vocabulary};
use super::layout::{self, Depth, Part, Wanted};
use super::linear::{Linear, offset_by};
use super::names::Names;
use super::typing::{Member, Source, Typing};
use crate::ir::{Comparison, Type};
use crate::report::source::printable;
use crate::results::{Fact, Value};

pub struct Wording<'a> {
    pub typing: Typing<'a>,
    pub names: Names,
}

impl Wording<'_> {
    /// `head->next`, `table[i].key`, `*out`.
    pub fn member(&self, member: &Member) -> Text {
        let parts = member.path.parts.as_slice();
        if let (Source::Global, Value::Address(id)) = (member.view.source, &member.root) {
            return Text::atom(printable(self.typing.context.name(*id)) + &self.path(parts));
        }
        let is_array = matches!(member.view.declared, Type::Array { .. });
        let pointer = self.pointer_to_object(member);
        match parts {
            [Part::Index(index), rest @ ..] if !is_array && index.as_constant() == Some(0) => {
                self.through(pointer, rest)
            }
            [Part::Index(_), ..] if !is_array => Text::atom(pointer.operand(Precedence::Postfix) + &self.path(parts)),
            _ => self.through(pointer, parts),
        }
    }

    /// `link.next`: a path as it stands in a declaration.
    pub fn relative_path(&self, parts: &[Part]) -> String {
        self.path(parts).trim_start_matches('.').to_owned()
    }

    /// A value that is stored in, or compared with, something of this type.
    pub fn typed(&self, value: &Value, declared: &Type) -> Text {
        let sum = Linear::of(value);
        match declared {
            Type::Pointer(_) if sum.as_constant() == Some(0) => Text::atom("NULL".to_owned()),
            Type::Pointer(target) if matches!(**target, Type::Pointer(_)) => {
                self.address_of_member(&sum, Depth::Innermost).unwrap_or_else(|| self.show(value))
            }
            _ => self.show(value),
        }
    }

    pub fn record_name(&self, declared: &Type) -> Option<String> {
        layout::record(self.typing.program(), declared).map(|record| record.name.clone())
    }

    fn through(&self, pointer: Text, parts: &[Part]) -> Text {
        match parts {
            [] => pointer.prefixed("*"),
            [Part::Field(_), ..] => {
                Text::atom(format!("{}->{}", pointer.operand(Precedence::Postfix), self.relative_path(parts)))
            }
            _ => Text::atom(pointer.prefixed("*").operand(Precedence::Postfix) + &self.path(parts)),
        }
    }

    fn path(&self, parts: &[Part]) -> String {
        let part = |part: &Part| match part {
            Part::Field(name) => format!(".{name}"),
            Part::Index(index) => format!("[{}]", self.show(&index.value()).text),
        };
        parts.iter().map(part).collect()
    }

    fn pointer_to_object(&self, Member { root, view, .. }: &Member) -> Text {
        let pointer = self.plain(root);
        let is_declared_otherwise = matches!(root, Value::Parameter(_)) && view.source != Source::Parameter;
        let record = self.record_name(&view.declared);
        if view.start == 0 && !(is_declared_otherwise && record.is_some()) {
            return pointer;
        }
        let inside = Linear::of(&Value::Constant(-view.start));
        let field = layout::find(self.typing.program(), &view.declared, None, &inside, Wanted::start(Depth::Outermost));
        match (record, field.filter(|_| view.start < 0)) {
            (Some(record), Some(field)) => {
                Text::atom(format!("container_of({}, {record}, {})", pointer.text, self.relative_path(&field.parts)))
            }
            (Some(record), None) => self.plain(&offset_by(root, view.start)).prefixed(&format!("({record} *)")),
            (None, _) => self.plain(&offset_by(root, view.start)),
        }
    }

    /// `&job->link`, or `container_of(link, struct job, link)`.
    fn address_of_member(&self, address: &Linear, depth: Depth) -> Option<Text> {
        let member = self.typing.member(address, Wanted::start(depth))?;
        match member.path.parts.as_slice() {
            _ if member.view.start > 0 => None,
            [] if member.view.start < 0 && matches!(member.view.declared, Type::Record(_)) => {
                Some(self.pointer_to_object(&member))
            }
            [] => None,
            _ if depth == Depth::Outermost && address.value() == member.root => None,
            _ => Some(self.member(&member).prefixed("&")),
        }
    }
}

impl Vocabulary for Wording<'_> {
    fn variable(&self, variable: &Value) -> Text {
        let is_object = self
            .typing
            .views(variable)
            .first()
            .is_some_and(|view| view.source == Source::Global && !matches!(view.declared, Type::Array { .. }));
        let name = match *variable {
            Value::Parameter(index) => self.names.parameter(index),
            Value::Logical(id) => self.names.logical(id),
            Value::Address(id) => self.typing.context.name(id),
            _ => return self.show(variable),
        };
        let name = Text::atom(printable(name));
        if is_object && !name.text.starts_with('"') { name.prefixed("&") } else { name }
    }

    fn shorthand(&self, value: &Linear) -> Option<Text> {
        // C widens a variable by its type without being told.
        let (variable, bits, signed) = match value.value() {
            Value::SignExtended(variable, bits) => (variable, bits, true),
            Value::LowBits(variable, bits) => (variable, bits, false),
            _ => return self.address_of_member(value, Depth::Outermost),
        };
        let origin = self.typing.origins.get(&variable)?;
        let is_implied = origin.declared == Type::Integer { signed, size: Some(u64::from(bits) / 8) };
        (is_implied && bits % 8 == 0).then(|| self.show(&variable))
    }

    fn fact(&self, fact: &Fact) -> String {
        let Fact { comparison, left, right } = simplified(&self.typing, fact);
        let (symbol, mirrored, signed) = match comparison {
            Comparison::Equal => ("==", "==", None),
            Comparison::NotEqual => ("!=", "!=", None),
            Comparison::UnsignedLess => ("<", ">", Some(false)),
            Comparison::UnsignedLessOrEqual => ("<=", ">=", Some(false)),
            Comparison::SignedLess => ("<", ">", Some(true)),
            Comparison::SignedLessOrEqual => ("<=", ">=", Some(true)),
        };
        let (left, symbol, right) = match left {
            Value::Constant(_) => (right, mirrored, left),
            _ => (left, symbol, right),
        };
        let is_pointer = self.typing.is_pointer(&Linear::of(&left).base());
        let declared = if is_pointer { Type::Pointer(Type::Other.into()) } else { Type::Other };
        let side = |value: &Value| {
            let text = self.typed(value, &declared);
            match (signed, self.typing.is_signed(value)) {
                (Some(false), Some(true)) => text.prefixed("(unsigned)").text,
                (Some(true), Some(false)) => text.prefixed("(signed)").text,
                _ => text.operand(Precedence::Sum),
            }
        };
        format!("{} {symbol} {}", side(&left), side(&right))
    }
}
