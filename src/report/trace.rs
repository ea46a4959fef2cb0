//! The calls that the steps of a trace lie in, and a callee's names in the words of its caller.

use super::context::Context;
use crate::ir::{Site, VariableId};
use crate::results::{Access, Event, Fault, FaultKind, Step};

pub struct Trace<'a> {
    context: &'a Context<'a>,
    pub steps: &'a [Step],
    /// For each step, the step of the call that it happens in.
    parents: Vec<Option<usize>>,
    /// The step at the finding's location.
    pub anchor: Option<usize>,
}

impl<'a> Trace<'a> {
    pub fn new(context: &'a Context<'a>, fault: &'a Fault) -> Self {
        let steps = fault.trace.as_slice();
        let anchor = steps.iter().rposition(|step| step.place == fault.place);
        let mut open_calls: Vec<usize> = Vec::new();
        let mut parents = Vec::new();
        for (index, step) in steps.iter().enumerate() {
            // A trace has no returns: a call is over when a step lies in another function.
            let inside = open_calls.iter().rposition(|&call| steps[call].event == Event::Call(step.place.function));
            open_calls.truncate(inside.filter(|_| anchor != Some(index)).map_or(0, |depth| depth + 1));
            parents.push(open_calls.last().copied());
            if matches!(step.event, Event::Call(_)) {
                open_calls.push(index);
            }
        }
        Self { context, steps, parents, anchor }
    }

    /// The last step with this event.
    pub fn find(&self, event: Event) -> Option<usize> {
        self.steps.iter().rposition(|step| step.event == event)
    }

    pub fn site(&self, index: usize) -> Option<&'a Site> {
        self.context.site(self.steps[index].place)
    }

    /// The variable that the fault concerns.
    pub fn variable(&self) -> Option<&'a str> {
        self.site(self.find(Event::Declared)?)?.object.as_deref()
    }

    /// Whether the value that is missing is that of a `va_list`, which a formatting function has used up.
    pub fn uses_up_list(&self) -> bool {
        let callee = self.find(Event::Declared).and_then(|index| self.context.callee_name(self.steps[index].place));
        callee.is_some_and(|name| ["print", "scanf", "syslog", "warn"].iter().any(|stem| name.contains(stem)))
    }

    /// "stream" or "directory", if the C library's handle of one is what the fault concerns.
    pub fn stream(&self) -> Option<&'static str> {
        let life = self.steps.iter().filter(|step| matches!(step.event, Event::Allocated | Event::Freed));
        life.filter_map(|step| self.context.callee_name(step.place)).find_map(|name| {
            match name.trim_end_matches("64") {
                "fopen" | "fdopen" | "fmemopen" | "popen" | "tmpfile" | "fclose" | "pclose" => Some("stream"),
                "opendir" | "fdopendir" | "closedir" => Some("directory"),
                _ => None,
            }
        })
    }

    /// Whether it concerns something that is opened and closed.
    pub fn is_about_handle(&self, kind: FaultKind) -> bool {
        kind == FaultKind::ResourceLeak
            || self.stream().is_some()
            || self.steps.iter().any(|step| matches!(step.event, Event::Faulted { access: Access::Close, .. }))
    }

    /// The calls that a step lies in, innermost first.
    pub fn calls_around(&self, index: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.parents[index], |&call| self.parents[call])
    }

    /// An expression of the function that a step lies in, with the arguments of the calls around it put in.
    pub fn in_callers_words(&self, index: usize, expression: &str) -> Option<String> {
        self.calls_around(index).try_fold(expression.to_owned(), |expression, call| {
            let Event::Call(callee) = self.steps[call].event else { return None };
            let callee = self.context.function(callee)?;
            let (stars, root, rest) = split_root(&expression);
            let is_root = |id: &VariableId| callee.variables[id.0 as usize].name.as_deref() == Some(root);
            let position = callee.parameters.iter().position(is_root)?;
            let mut statements = callee.blocks.iter().flat_map(|block| &block.statements);
            let is_assigned = statements.any(|statement| statement.instruction.targets().iter().any(is_root));
            let arguments = &self.site(call)?.pointers;
            if is_assigned || arguments.len() != callee.parameters.len() {
                return None;
            }
            substitute(stars, &arguments[position], rest)
        })
    }
}

/// `*p->next` as `*`, `p` and `->next`.
fn split_root(expression: &str) -> (&str, &str, &str) {
    let path = expression.trim_start_matches(['*', '&']);
    let end = path.find(|character: char| !character.is_alphanumeric() && character != '_').unwrap_or(path.len());
    (&expression[..expression.len() - path.len()], &path[..end], &path[end..])
}

/// Only where the result is as plain as the parts: an index may name the callee's variables.
fn substitute(prefix: &str, argument: &str, rest: &str) -> Option<String> {
    let is_path = |text: &str| !text.replace("->", ".").contains([' ', '(', '+', '-', '"']);
    let (operator, root, _) = split_root(argument);
    let is_variable = root.starts_with(|first: char| !first.is_ascii_digit()) && root != "NULL";
    if !is_variable || !is_path(argument) || !is_path(rest) || rest.contains('[') {
        return None;
    }
    match (operator, rest.strip_prefix("->"), prefix.strip_suffix('*')) {
        ("", _, _) => Some(format!("{prefix}{argument}{rest}")),
        ("&", Some(field), _) => Some(format!("{prefix}{}.{field}", &argument[1..])),
        ("&", None, Some(outer)) if rest.is_empty() => Some(format!("{outer}{}", &argument[1..])),
        _ if rest.is_empty() => Some(format!("{prefix}{argument}")),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::{split_root, substitute};

    #[test]
    fn arguments_replace_parameters() {
        let cases = [
            ("entry->next", "&job->link", Some("job->link.next")),
            ("entry->prev->next", "first", Some("first->prev->next")),
            ("*out", "&count", Some("count")),
            ("*out", "slots[i]", Some("*slots[i]")),
            ("p", "*slot", Some("*slot")),
            ("p->value", "*slot", None),
            ("p->value", "NULL", None),
            ("p->value", "0", None),
            ("p->value", "", None),
            ("p->value", "q + 1", None),
            ("p[i]", "table", None),
        ];
        for (expression, argument, expected) in cases {
            let (prefix, _, rest) = split_root(expression);
            assert_eq!(substitute(prefix, argument, rest).as_deref(), expected, "{expression} with {argument}");
        }
    }
}
