//! Finds the graph that an argument names, and applies the flags that change it.

use std::path::Path;

use super::arguments::Overrides;
use super::terminal::say;
use crate::file::{doubt, parse_constant};
use crate::image::paths::STANDARD;
use crate::linking::share as link;
use crate::nodes::{Form, INPUTS};
use crate::value::quote;
use crate::{Diagnostic, Error, Graph, Value};

fn as_link(name: &Path) -> Option<&str> {
    name.to_str().filter(|text| link::is_link(text) && !name.exists())
}

/// Returns the name to show for a graph argument: the argument itself, the name of a standard graph, or a fixed name
/// if it is a link.
pub fn title(name: &Path) -> &Path {
    let standard = name.to_str().filter(|_| !name.exists()).and_then(|name| name.strip_prefix(STANDARD));
    as_link(name).and(Some(link::NAME)).or(standard).map_or(name, Path::new)
}

/// Reads a graph from a link, standard input (`-`), a built-in example, the standard library or a file. A file takes priority over an example
/// of the same name.
pub fn read(name: &Path) -> Result<Graph, Error> {
    if let Some(link) = as_link(name) {
        return Graph::from_link(link);
    }
    if name == Path::new("-") {
        return Graph::read(std::io::stdin().lock(), Path::new("<stdin>"));
    }
    let word =
        name.to_str().filter(|word| !word.contains(['/', '\\', '.']) && (name.is_dir() || !name.exists()));
    match word.map(Graph::find_example) {
        Some(Ok((example, _))) => Graph::example(example),
        Some(Err(error)) if word.is_some_and(|word| word.starts_with(STANDARD)) => Err(error.into()),
        Some(Err(error)) if !name.exists() => {
            let message = format!("there is no file or example named {:?}", name.display().to_string());
            Err(Diagnostic::error(message).with_help(error.help().unwrap_or_default()).into())
        }
        _ => Graph::read_file(name),
    }
}

/// Reads a graph, and applies the flags that change it.
pub fn load(name: &Path, overrides: &Overrides) -> Result<Graph, Error> {
    let mut graph = read(name)?;
    graph.tile |= overrides.tile;
    graph.set_tile_height(overrides.tile_height.unwrap_or(graph.tile_height()))?;
    graph.seed = overrides.seed.map_or(graph.seed, |seed| seed as u32);
    graph.set_loop_seconds(overrides.loop_seconds.or(graph.loop_seconds))?;
    graph.set_world(overrides.world.or(graph.world()))?;
    graph.set_resolution(overrides.resolution.unwrap_or(graph.resolution()))?;
    // Sets come first, so that a single value overrides them wherever it is written.
    for (name, _) in overrides.set.iter().filter(|(_, text)| text.is_none()) {
        apply_set(&mut graph, name)?;
    }
    for (name, text) in overrides.set.iter().filter_map(|(name, text)| Some((name, text.as_ref()?))) {
        set(&mut graph, name, text)?;
    }
    Ok(graph)
}

/// Applies a `--set` that has no value.
fn apply_set(graph: &mut Graph, name: &str) -> Result<(), Error> {
    if graph.param_sets().all(|set| set != name) && (name.contains('.') || graph.check_param(name).is_ok()) {
        return Err(Diagnostic::error(format!("--set {name} has no value"))
            .with_help(format!("write --set {name}=VALUE"))
            .into());
    }
    graph.apply_param_set(name).map(drop)
}

/// Applies one `--set`. `name` is the name of a `Param`, `node.field`, or `group.node.field`.
fn set(graph: &mut Graph, name: &str, text: &str) -> Result<(), Error> {
    let (group, node, field) = match name.splitn(3, '.').collect::<Vec<_>>()[..] {
        [node, INPUTS, _] if !graph.groups.contains_key(node) => (None, node, &name[node.len() + 1..]),
        [group, node, field] => (Some(group), node, field),
        [node, field] => (None, node, field),
        _ => (None, graph.check_param(name).map(|()| name)?, "value"),
    };
    let network = graph
        .network(group)
        .ok_or_else(|| Diagnostic::error(format!("there is no group {:?}", group.unwrap_or_default())))?;
    let port = network.node(node)?.port(&graph.groups, field)?;
    // The shell strips the quotes from colours, code and paths, but the parser needs them.
    let needs_quotes = text.starts_with('#')
        || (matches!(port.field.form, Form::Code | Form::Path | Form::ParamSet) && !text.starts_with('"'));
    let value = parse_constant(&if needs_quotes { quote(text) } else { text.to_owned() }, port.field)
        .map_err(|error| {
            let error = error.on_node(node).on_field(&port.name);
            if error.help().is_none_or(|help| help.starts_with("a wire")) && port.field.is_input() {
                return error.with_help("--set takes a constant, such as 0.5, (1,2,3) or #ff8800");
            }
            error
        })?;
    let imported = port.entry.as_ref().map(|_| &port.default);
    let was_color = matches!(network.node(node)?.values.get(&port.name).or(imported), Some(Value::Color(_)));
    let not_a_color = (was_color && !matches!(value, Value::Color(_))).then(|| {
        Diagnostic::warning(format!("it was a colour, and {text} is taken as plain numbers"))
            .with_help("write a colour as #ff8800, in quotes if your shell needs them")
            .on_field(&port.name)
    });
    // `check` already warns about a suspicious value, but never sees the typed text. So warn here only about what the
    // text alone reveals, such as decimal commas.
    let mistyped = doubt(&port, &value, text).filter(|_| doubt(&port, &value, "").is_none());
    mistyped.or(not_a_color).into_iter().for_each(|warning| say(format_args!("{}\n", warning.on_node(node))));
    graph.network_mut(group).set(node, &port, value)?;
    graph.link();
    Ok(())
}
