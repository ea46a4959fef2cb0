//! Contracts for Graphviz: one graph, with a cluster for each function and in it one for each heap.

use std::io::{self, Write};

use super::Heap;
use super::diagram::{Object, ObjectKind};
use crate::report::function::{ListedFunction, status_name};
use crate::report::source::printable;

pub fn write(functions: &[ListedFunction], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph contracts {{")?;
    writeln!(out, "  graph [rankdir=LR, fontname=Helvetica, labeljust=l];")?;
    writeln!(out, "  node [shape=plain, fontname=Helvetica, fontsize=11];")?;
    // Graphviz stacks the outer clusters from the bottom up.
    for (index, function) in functions.iter().enumerate().rev() {
        writeln!(out, "  subgraph cluster_f{index} {{")?;
        writeln!(out, "    label=<<b>{}</b>: {}>;", escape(&function.signature), status_name(function.status))?;
        if function.contracts.is_empty() {
            let reason = function.reason.as_deref().unwrap_or("no contract");
            writeln!(out, "    f{index} [label=<{}>];", escape(reason))?;
        }
        for (case, contract) in function.contracts.iter().enumerate() {
            let prefix = if function.contracts.len() > 1 { format!("case {}: ", case + 1) } else { String::new() };
            write_heap(&format!("f{index}_c{case}"), &format!("{prefix}before"), Ok(&contract.requires), out)?;
            for (number, outcome) in contract.outcomes.iter().enumerate() {
                let title = format!("{prefix}{}", if number == 0 { "after" } else { "or after" });
                write_heap(&format!("f{index}_c{case}_o{number}"), &title, outcome.postcondition(), out)?;
            }
        }
        writeln!(out, "  }}")?;
    }
    writeln!(out, "}}")
}

fn write_heap(id: &str, title: &str, heap: Result<&Heap, &str>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "    subgraph cluster_{id} {{")?;
    let conditions = heap.iter().flat_map(|heap| &heap.conditions);
    let label: Vec<_> = [title].into_iter().chain(conditions.map(String::as_str)).map(escape).collect();
    writeln!(out, "      label=<{}>; color=gray;", label.join(", "))?;
    match heap {
        Err(ending) => writeln!(out, "      {id} [label=<{}>];", escape(ending))?,
        Ok(heap) if heap.objects.is_empty() => writeln!(out, "      {id} [label=<no memory>];")?,
        Ok(heap) => write_objects(id, &heap.objects, out)?,
    }
    writeln!(out, "    }}")
}

fn write_objects(id: &str, objects: &[Object], out: &mut dyn Write) -> io::Result<()> {
    let mut names: Vec<_> = objects.iter().map(|object| object.name.as_str()).collect();
    for (index, object) in objects.iter().enumerate() {
        writeln!(out, "      {id}_n{index} [label=<{}>];", table(object))?;
        for (port, field) in object.fields.iter().enumerate() {
            let Some(target) = &field.target else { continue };
            let position = names.iter().position(|&name| name == target.object).unwrap_or(names.len());
            if position == names.len() {
                names.push(&target.object);
                let label = escape(&target.object);
                writeln!(out, "      {id}_n{position} [shape=box, style=dashed, label=<{label}>];")?;
            }
            let heading = if position < objects.len() { ":heading" } else { "" };
            let style = if target.tagged { " [style=dashed, label=tag]" } else { "" };
            writeln!(out, "      {id}_n{index}:p{port} -> {id}_n{position}{heading}{style};")?;
        }
    }
    Ok(())
}

fn table(object: &Object) -> String {
    let (color, state) = match object.kind {
        ObjectKind::Memory | ObjectKind::Result => ("gray92", ""),
        ObjectKind::Allocated => ("darkseagreen1", " (allocated)"),
        ObjectKind::Freed => ("mistyrose", " (freed)"),
        ObjectKind::List => ("lightsteelblue1", ""),
    };
    let declared = object.declared.iter().map(|declared| format!("<br/>{}", escape(declared))).collect::<String>();
    let name = escape(&object.name);
    let mut rows =
        format!(r#"<tr><td colspan="3" port="heading" bgcolor="{color}"><b>{name}</b>{state}{declared}</td></tr>"#);
    for (port, field) in object.fields.iter().enumerate() {
        let offset = field.offset.map(|offset| format!("{offset:+}")).unwrap_or_default();
        let (name, value) = (escape(&field.name), escape(&field.value));
        rows += &format!(r#"<tr><td>{offset}</td><td>{name}</td><td port="p{port}">{value}</td></tr>"#);
    }
    for clause in &object.each {
        rows += &format!(r#"<tr><td colspan="3">{}</td></tr>"#, escape(clause));
    }
    format!(r#"<table border="0" cellborder="1" cellspacing="0">{rows}</table>"#)
}

/// Text inside one of Graphviz's HTML-like labels, where a backslash starts an escape too.
fn escape(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('[', "&#91;"), (']', "&#93;")];
    entities.into_iter().fold(printable(text), |text, (from, to)| text.replace(from, to)).replace('\\', "\\\\")
}
