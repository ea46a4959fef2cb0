//! States in formula syntax, for the tests of rules.
//!
//! `a[16]` is a heap block, `a+8 ↦ b` a cell of 8 bytes, `a ↦ 1:4` one of 4, and `a ↦ 0[n]` or `a ↦ ⊤[n]` a range.
//! `ls2(a, 0)` is a list of at least 2 nodes from `a` to 0, and `dls1(a, p, z, n)` has the back link `p` and the last
//! node `z`. `hold(a)` is a program variable. Other names are parameters, and `v1`, `v2` are made by the rules.

use std::cell::RefCell;

use super::{Context, Demand, GlobalBlock, Globals, Slot, State};
use crate::ir::{SiteId, SymbolId};
use crate::logic::{Atom, Base, Cell, Content, Fact, Form, Node, Origin, Range, Sign, Storage, Term, Terms, Thing};
use crate::options::AnalysisOptions;
use crate::results::Place;
use crate::solver::Solver;

struct NoGlobals;

impl Globals for NoGlobals {
    fn block(&self, _: SymbolId) -> Option<GlobalBlock> {
        unreachable!("no formula names a global")
    }

    fn initial_value(&self, _: &Context, _: SymbolId, _: i128, _: i128) -> Term {
        unreachable!("no formula names a global")
    }

    fn element_range(&self, _: SymbolId, _: i128) -> Option<Range> {
        unreachable!("no formula names a global")
    }
}

pub struct Notation<'a> {
    pub context: &'a Context<'a>,
    /// A name that is given again hides the earlier one.
    names: RefCell<Vec<(String, Atom)>>,
}

/// Runs a test on the state that the formula describes.
pub fn given(formula: &str, test: impl FnOnce(&Notation, &mut State)) {
    let (terms, solver) = (Terms::new(64), Solver::new(AnalysisOptions::default().solver_limit, u32::MAX));
    let context = Context::new(&terms, &NoGlobals, &solver, Place { function: SymbolId(0), site: SiteId(0) });
    let notation = Notation { context: &context, names: RefCell::default() };
    test(&notation, &mut notation.state(formula));
}

fn conjunction(parts: Vec<String>) -> String {
    if parts.is_empty() { "emp".to_owned() } else { parts.join(" * ") }
}

impl Notation<'_> {
    pub fn state(&self, formula: &str) -> State {
        let (context, mut state) = (self.context, State::default());
        for part in formula.split(" * ").filter(|&part| part != "emp") {
            let bracketed = |text: &'_ str| {
                Some(text.strip_suffix(']')?.split_once('[')?).map(|(head, size)| (head.to_owned(), self.form(size)))
            };
            if let Some((address, content)) = part.split_once(" ↦ ") {
                let address = self.term(address);
                match bracketed(content) {
                    Some((byte, size)) => {
                        state.fill(context, address, size, Content::Fill(self.term(&format!("{byte}:1"))))
                    }
                    None => state.store(context, address, self.term(content)),
                }
                .unwrap();
            } else if let Some((name, size)) = bracketed(part) {
                let block = state.allocate(context, Storage::Heap, size, 16, Content::Unnamed(Origin::Unwritten(None)));
                self.names.borrow_mut().push((name, context.terms.sole(block.unwrap().base).unwrap()));
            } else if let Some(held) = part.strip_prefix("hold(").and_then(|rest| rest.strip_suffix(')')) {
                state.set(context.terms, Slot(state.stack.len() as u32), self.term(held));
            } else {
                state.add_fact(context, self.fact(part)).unwrap();
            }
        }
        state
    }

    /// A sum of names and numbers, with `:size` unless it has 8 bytes.
    pub fn term(&self, text: &str) -> Term {
        let (terms, (sum, size)) = (self.context.terms, text.split_once(':').unwrap_or((text, "8")));
        terms.term(self.form(sum), size.parse::<u8>().unwrap() * 8)
    }

    pub fn form(&self, sum: &str) -> Form {
        let terms = self.context.terms;
        let summand = |text: &str| {
            let number = text.strip_prefix("0x").map_or(text.parse(), |digits| i128::from_str_radix(digits, 16));
            number.map_or_else(|_| terms.own(self.atom(text)).into(), Form::of)
        };
        sum.split('+').map(summand).fold(Form::ZERO, |sum, summand| terms.add(sum, summand))
    }

    pub fn fact(&self, text: &str) -> Fact {
        let terms = self.context.terms;
        match text.split(' ').collect::<Vec<_>>()[..] {
            [left, "=", right] => terms.same(self.form(left), self.form(right)),
            [left, "≤", right] => terms.at_most(self.form(left), self.form(right)),
            _ => panic!("`{text}` is no formula"),
        }
    }

    fn atom(&self, name: &str) -> Atom {
        let mut names = self.names.borrow_mut();
        names.iter().rfind(|entry| entry.0 == name).map(|entry| entry.1).unwrap_or_else(|| {
            let atom = self.context.terms.any(Origin::Parameter(names.len() as u32), 64);
            names.push((name.to_owned(), atom));
            atom
        })
    }

    fn name(&self, atom: Atom) -> String {
        match self.context.terms.node(atom) {
            Node::Variable(_) => {}
            Node::Bits { of, shift } => return format!("({})[{shift}..{}]", self.sum(of.form()), of.bits),
            other => return format!("{other:?}"),
        }
        let mut names = self.names.borrow_mut();
        names.iter().find(|entry| entry.1 == atom).map(|entry| entry.0.clone()).unwrap_or_else(|| {
            let name = format!("v{}", 1 + names.iter().filter(|entry| entry.0.starts_with('v')).count());
            names.push((name.clone(), atom));
            name
        })
    }

    fn sum(&self, form: Form) -> String {
        let product = |&(atom, times): &(Atom, i128)| match times {
            1 => self.name(atom),
            -1 => format!("-{}", self.name(atom)),
            _ => format!("{times}·{}", self.name(atom)),
        };
        let mut parts: Vec<_> = self.context.terms.parts(form.base).iter().map(product).collect();
        if parts.is_empty() || form.constant != 0 {
            parts.push(if form.constant > 0xff { format!("{:#x}", form.constant) } else { form.constant.to_string() });
        }
        parts.join("+").replace("+-", "-")
    }

    pub fn value(&self, term: Term) -> String {
        let sum = self.sum(if term.value().is_some() {
            self.context.terms.reading(term, Sign::Unsigned)
        } else {
            term.form()
        });
        if term.bits == 64 { sum } else { format!("{sum}:{}", term.bytes()) }
    }

    fn address(&self, root: Base, offset: Form) -> String {
        self.sum(self.context.terms.add(root.into(), offset))
    }

    fn condition(&self, Fact { base, range, inside }: Fact) -> String {
        let (sum, negation) = (self.sum(base.into()), if inside { "" } else { "¬" });
        match range.single() {
            Some(value) => format!("{negation}{sum} = {value}"),
            None if range.low <= -Range::INFINITY => format!("{negation}{sum} ≤ {}", range.high),
            None if range.high >= Range::INFINITY => format!("{negation}{} ≤ {sum}", range.low),
            None => format!("{negation}{} ≤ {sum} ≤ {}", range.low, range.high),
        }
    }

    fn cell(&self, root: Base, cell: &Cell) -> String {
        let (address, size) = (self.address(root, cell.offset), self.sum(cell.size));
        match cell.content {
            Content::Value(value) => format!("{address} ↦ {}", self.value(value)),
            Content::Fill(byte) => format!("{address} ↦ {}[{size}]", self.sum(byte.form())),
            _ => format!("{address} ↦ ⊤[{size}]"),
        }
    }

    /// The cells and lists, in the order of their roots.
    pub fn heap(&self, state: &State) -> String {
        let mut parts = Vec::new();
        for (root, thing) in state.heap.iter() {
            let first = self.sum(root.into());
            match thing {
                Thing::Object(object) if !object.is_live() => parts.push(format!("freed({first})")),
                Thing::Object(object) => parts.extend(object.cells().map(|cell| self.cell(root, cell))),
                Thing::Segment(segment) => {
                    let (length, next) = (segment.minimum_length, self.value(segment.next));
                    parts.push(match segment.previous.map(|previous| self.value(previous)) {
                        Some(previous) => {
                            format!("dls{length}({first}, {previous}, {}, {next})", self.sum(segment.last.into()))
                        }
                        None => format!("ls{length}({first}, {next})"),
                    });
                }
                Thing::Unexplored { end, .. } => parts.push(format!("ls0({first}, {})", self.value(*end))),
                Thing::Astray => parts.push(format!("astray({first})")),
                Thing::Last(_) => {}
            }
        }
        conjunction(parts)
    }

    /// What was learned, in that order.
    pub fn precondition(&self, state: &State) -> String {
        let demand = |demand: Demand| match demand {
            Demand::Guard(fact) | Demand::Assert(fact, _) => self.condition(fact),
            Demand::Cell { at, value } => format!("{} ↦ {}", self.address(at.root, at.offset), self.value(value)),
            Demand::Range { at, size, .. } => format!("{} ↦ ⊤[{}]", self.address(at.root, at.offset), self.sum(size)),
            Demand::Freeable(at, _) => format!("freeable({})", self.address(at.root, at.offset)),
            Demand::List { start, end, .. } => format!("ls0({}, {})", self.value(start), self.value(end)),
            other => format!("{other:?}"),
        };
        let demands = state.precondition.after(0).into_iter().map(|need| need.demand);
        conjunction(demands.filter(|own| !matches!(own, Demand::Node(..))).map(demand).collect())
    }

    /// The heap of each case in which the root is a node by itself.
    pub fn unfolded(&self, state: &State, root: &str) -> Vec<String> {
        let cases = state.unfold(self.context, self.term(root).base);
        cases.into_iter().map(|case| self.heap(&case.unwrap())).collect()
    }
}
