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

/// The same for text in an HTML-like label.
fn markup(text: &str) -> String {
    text.replace('\\', "\\\\")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(|it: char| it.is_control() || matches!(it, '\u{fffe}' | '\u{ffff}'), " ")
}

/// The edges of each arrow. A state's loops share one, since Graphviz would draw each through the
/// label of the one inside it.
fn arrows(graph: &Graph) -> Vec<Vec<&Edge>> {
    let mut arrows = Vec::<Vec<&Edge>>::new();
    for edge in &graph.edges {
        let is_loop = edge.ends.0 == edge.ends.1;
        match arrows.iter_mut().find(|arrow| is_loop && arrow[0].ends == edge.ends) {
            Some(arrow) => arrow.push(edge),
            None => arrows.push(vec![edge]),
        }
    }
    arrows
}

pub(super) fn write(graph: &Graph, formula: Option<&str>) -> (String, Vec<Element>) {
    let mut lines = vec![
        "digraph game {".to_owned(),
        // Curves cut corners, and with them labels; straight stretches keep to their lanes.
        format!(
            "  graph [rankdir=LR, splines=polyline, fontname=Helvetica, fontsize=11, label={}];",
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
    for (index, arrow) in arrows(graph).iter().enumerate() {
        let edge = arrow[0];
        let id = format!("rule{index}");
        let end = |node: usize| label([&*graph.nodes[node].state]);
        lines.push(format!(
            "  {} -> {} [id={id}, {}];",
            end(edge.ends.0),
            end(edge.ends.1),
            arrow_attributes(arrow)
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

fn arrow_attributes(edges: &[&Edge]) -> String {
    let is_removed = edges.iter().all(|edge| edge.is_removed);
    let look = if edges.iter().any(|edge| edge.in_strategy) {
        r##", class=strategy, penwidth=3, color="#1a5fb4", fontcolor="#1a5fb4""##
    } else if is_removed {
        r##", class=removed, style=dashed, color="#999999", fontcolor="#777777""##
    } else {
        ""
    };
    // Where rules share an arrow, its look cannot speak for each, so their lines do.
    let line = |edge: &&Edge| {
        let guard = markup(&edge.guard);
        match edge {
            Edge { in_strategy: true, .. } if edges.len() > 1 => format!("▸ {guard}"),
            Edge { is_removed: true, .. } if !is_removed => format!("✗ {guard}"),
            _ => guard,
        }
    };
    let text = edges.iter().map(line).collect::<Vec<_>>().join("<br/>");
    if text.is_empty() {
        return format!(r#"label=""{look}"#);
    }
    // Only a table gives an edge's label a margin.
    format!(r#"label=<<table border="0" cellpadding="5"><tr><td>{text}</td></tr></table>>{look}"#)
}

#[cfg(test)]
mod tests {
    #[test]
    fn text_stays_text() {
        assert_eq!(
            super::label([r#"all \N "x" a & b &lt;"#, "next"]),
            r#""all \\N \"x\" a & b &amp;lt;\nnext""#
        );
        assert_eq!(super::markup("all \\E & <b>\u{1}"), r"all \\E &amp; &lt;b&gt; ");
    }
}
