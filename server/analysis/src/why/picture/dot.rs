//! A graph as Graphviz source. Every mark has a shape or a sign as well as a colour.

use super::Element;
use super::graph::{Edge, Graph, Holds, Node};

/// A label in which nothing from the spec can act as DOT, as an escape or as an entity.
fn label<'a>(lines: impl IntoIterator<Item = &'a str>) -> String {
    let escape = |line: &str| {
        line.replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
            .replace("&amp; ", "& ")
    };
    format!("\"{}\"", lines.into_iter().map(escape).collect::<Vec<_>>().join("\\n"))
}

pub(super) fn write(graph: &Graph, formula: Option<&str>) -> (String, Vec<Element>) {
    let mut lines = vec![
        "digraph game {".to_owned(),
        format!(
            "  graph [rankdir=LR, fontname=Helvetica, fontsize=11, label={}];",
            label(formula.into_iter().chain(graph.note.as_deref()))
        ),
        "  node [shape=box, style=rounded, fontname=Helvetica, fontsize=12];".to_owned(),
        "  edge [fontname=Helvetica, fontsize=10];".to_owned(),
    ];
    let mut elements = Vec::new();
    for (index, node) in graph.nodes.iter().enumerate() {
        let id = format!("state{index}");
        lines.push(format!("  {} [id={id}, {}];", label([&*node.state]), node_attributes(node)));
        elements.push(Element { id, span: node.span, state: Some(node.state.clone()) });
    }
    for (index, edge) in graph.edges.iter().enumerate() {
        let id = format!("rule{index}");
        let end = |node: usize| label([&*graph.nodes[node].state]);
        lines.push(format!(
            "  {} -> {} [id={id}, {}];",
            end(edge.ends.0),
            end(edge.ends.1),
            edge_attributes(edge)
        ));
        elements.push(Element { id, span: edge.span, state: None });
    }
    (lines.join("\n") + "\n}\n", elements)
}

fn node_attributes(node: &Node) -> String {
    let (sign, look) = match node.holds {
        Holds::Wholly => ("✓ ", r##", class=holds, style="rounded,filled", fillcolor="#bfe3c6""##),
        Holds::Partly => ("◐ ", r##", class=partly, style="rounded,filled", fillcolor="#e6f3e9""##),
        Holds::Nowhere => ("", ""),
    };
    let title = format!("{sign}{}", node.title);
    let border = if node.is_initial { ", peripheries=2" } else { "" };
    format!(
        "label={}{look}{border}",
        label([&*title].into_iter().chain(node.details.iter().map(String::as_str)))
    )
}

fn edge_attributes(edge: &Edge) -> String {
    let look = match edge {
        Edge { in_strategy: true, .. } => {
            r##", class=strategy, penwidth=3, color="#1a5fb4", fontcolor="#1a5fb4""##
        }
        Edge { is_removed: true, .. } => {
            r##", class=removed, style=dashed, color="#999999", fontcolor="#777777""##
        }
        _ => "",
    };
    format!("label={}{look}", label([&*edge.guard]))
}

#[cfg(test)]
mod tests {
    #[test]
    fn text_stays_text() {
        assert_eq!(
            super::label([r#"all \N "x" a & b &lt;"#, "next"]),
            r#""all \\N \"x\" a & b &amp;lt;\nnext""#
        );
    }
}
