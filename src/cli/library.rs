//! The text that `noiseloom nodes` prints about the standard library, including the Markdown of `docs/library.md`.

use crate::compile::FlatGraph;
use crate::file::standard::{self, LIBRARY, StandardGraph};
use crate::image::paths::STANDARD;
use crate::value::format_number;
use crate::{Error, Graph, Value, nodes};

fn families() -> impl Iterator<Item = &'static [StandardGraph]> {
    LIBRARY.chunk_by(|a, b| a.family == b.family)
}

pub fn list() -> String {
    let line =
        |graph: &StandardGraph| format!("  {:18}{}\n", graph.path, super::catalogue::summary(graph.text));
    families()
        .map(|graphs| format!("{}\n{}", graphs[0].family, graphs.iter().map(line).collect::<String>()))
        .collect()
}

/// The name, the default and the note of each `Param`.
fn inputs(graph: &Graph) -> Vec<[String; 3]> {
    let params = graph.root.nodes().filter(|node| *node.kind == nodes::PARAM);
    let row = |node: &crate::graph::Node| {
        let [min, max] = ["min", "max"].map(|end| format_number(node.value(end).number()));
        let default = match node.value("value") {
            _ if graph.root.wires_into(&node.name).next().is_some() => "a built-in picture".to_owned(),
            value @ Value::Number(_) => format!("{value}, usually {min} to {max}"),
            value => value.to_string().replace('"', ""),
        };
        [node.name.clone(), default, node.note.replace('\n', " ")]
    };
    params.map(row).collect()
}

/// A sentence that lists the outputs, and one for any sets.
fn outputs_and_sets(graph: &Graph) -> Result<String, Error> {
    let listed =
        |names: Vec<&str>| names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
    let outputs = listed(FlatGraph::outputs_when_imported(graph)?.iter().map(String::as_str).collect());
    let sets = Some(listed(graph.param_sets().collect())).filter(|sets| !sets.is_empty());
    Ok(format!("Outputs: {outputs}.{}", sets.map(|sets| format!(" Sets: {sets}.")).unwrap_or_default()))
}

pub fn describe(path: &str) -> Result<String, Error> {
    let (path, graph) = (standard::find(path)?.path, Graph::example(path)?);
    let rows = inputs(&graph)
        .into_iter()
        .map(|[name, default, note]| format!("  {name} [default: {default}]\n      {note}\n"));
    Ok(format!(
        "{path}\n{}\n\n{}\n{}\nUse it as Import(path: \"{path}\", inputs: {{ \"name\": value or wire }}).\n",
        graph.description(),
        rows.collect::<String>(),
        outputs_and_sets(&graph)?
    ))
}

pub fn reference() -> Result<String, Error> {
    let mut text = "# The standard library\n\n<!-- Made by scripts/pictures.sh from the graphs in std. -->\n\n\
        These graphs are built in. Pick one in the add menu, or write `Import(path: \"std:moss\")`. [Building from parts](parts.md)\n\
        explains imports. `noiseloom std:moss` opens one, and `noiseloom examples std:moss` prints it, to make your own from.\n\n\
        All of them tile in a graph that tiles, and the materials always do. An input that takes a picture shows a built-in one\n\
        until you wire your own. Sizes are in position units, so 0.01 is a hundredth of the tile. A released graph never changes.\n\n"
        .to_owned();
    let name = |graph: &StandardGraph| &graph.path[STANDARD.len()..];
    for graphs in families() {
        let links: Vec<String> = graphs.iter().map(|graph| format!("[{0}](#{0})", name(graph))).collect();
        text += &format!("- **{}:** {}\n", graphs[0].family, links.join(", "));
    }
    for entry in LIBRARY {
        let (name, graph) = (name(entry), Graph::example(entry.path)?);
        text += &format!(
            "\n## {name}\n\n![{name}](images/library/{name}.jpg)\n\n{}\n\n{}\n\n| Input | Default | Meaning |\n|---|---|---|\n",
            graph.description(),
            outputs_and_sets(&graph)?
        );
        text.extend(
            inputs(&graph)
                .into_iter()
                .map(|[name, default, note]| format!("| `{name}` | {default} | {note} |\n")),
        );
    }
    Ok(text)
}
