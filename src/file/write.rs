//! Writes a graph file in its canonical form. Each node takes one line, so that one edit makes a small diff.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::syntax::VERSION;
use crate::graph::{Endpoint, Groups, Network, Node};
use crate::nodes::{Form, branch_name};
use crate::raster::RasterSettings;
use crate::value::{format_number, quote, widen};
use crate::{Graph, Value};

struct Writer<'a> {
    text: String,
    depth: usize,
    groups: &'a Groups,
}

pub fn graph(graph: &Graph) -> String {
    let mut writer = Writer { text: String::new(), depth: 0, groups: &graph.groups };
    writer.note(&graph.root.note);
    writer.block("Graph(", ")", |writer| {
        writer.line(&format!("version: {VERSION},"));
        if graph.is_pack {
            writer.line("pack: true,");
        }
        if graph.seed != 0 {
            writer.line(&format!("seed: {},", graph.seed));
        }
        if graph.tile {
            writer.line("tile: true,");
        }
        if let Some(height) = graph.tile_height {
            writer.line(&format!("tile_height: {},", format_number(height)));
        }
        if let Some(seconds) = graph.loop_seconds {
            writer.line(&format!("loop_seconds: {},", format_number(seconds)));
        }
        if let Some(metres) = graph.world {
            writer.line(&format!("world: ({}),", metres.map(format_number).join(", ")));
        }
        if graph.extent() != RasterSettings::default().extent {
            writer.line(&format!("extent: ({}),", graph.extent().map(format_number).join(", ")));
        }
        if graph.resolution() != RasterSettings::default().resolution {
            writer.line(&format!("resolution: {},", graph.resolution()));
        }
        if !graph.groups.is_empty() {
            writer.block("groups: {", "},", |writer| {
                for (name, group) in &graph.groups {
                    writer.note(&group.note);
                    writer.block(&format!("{}: Group(", quote(name)), "),", |writer| writer.network(group));
                }
            });
        }
        writer.network(&graph.root);
        let values = |name: &str| {
            let values = graph.param_set(name).into_iter().flatten();
            format!(
                "{{{} }}",
                values
                    .map(|(param, value)| format!(" {}: {value}", quote(param)))
                    .collect::<Vec<_>>()
                    .join(",")
            )
        };
        writer.map("sets", graph.param_sets.keys().map(|name| (name, values(name))));
        writer.map("presets", graph.presets.iter().map(|(name, text)| (name, text.clone())));
        let held = &graph.images.held;
        writer.map("imports", held.graphs.iter().map(|(path, text)| (path, raw_string(text))));
        let encoded = |bytes: &[u8]| format!("\"{}\"", BASE64_STANDARD.encode(bytes));
        writer.map("images", held.images.iter().map(|(path, image)| (path, encoded(&image.bytes))));
    });
    writer.text
}

/// Formats text as a RON string without escapes, so that a held graph can be read and compared line by line.
fn raw_string(text: &str) -> String {
    let longest = text.split('"').map(|rest| rest.len() - rest.trim_start_matches('#').len()).max();
    let hashes = "#".repeat(longest.unwrap_or(0) + 1);
    format!("r{hashes}\"{text}\"{hashes}")
}

impl Writer<'_> {
    fn line(&mut self, line: &str) {
        self.text.extend(["    ".repeat(self.depth).as_str(), line, "\n"]);
    }

    fn block(&mut self, open: &str, close: &str, inside: impl FnOnce(&mut Self)) {
        self.line(open);
        self.depth += 1;
        inside(self);
        self.depth -= 1;
        self.line(close);
    }

    /// Writes a note as `//` comments.
    fn note(&mut self, note: &str) {
        for line in note
            .replace("\r\n", "\n")
            .replace('\r', "\n")
            .replace('\0', " ")
            .trim_end()
            .lines()
            .skip_while(|line| line.trim().is_empty())
        {
            self.line(format!("// {line}").trim_end());
        }
    }

    fn network(&mut self, network: &Network) {
        self.block("nodes: {", "},", |writer| {
            for node in network.nodes() {
                writer.note(&node.note);
                writer.line(&format!("{}: {},", quote(&node.name), writer.node(network, node)));
            }
        });
        let outputs = network
            .outputs
            .iter()
            .map(|(name, from)| format!(" {}: {}", quote(name), self.wire(network, from, false)));
        let outputs = outputs.collect::<Vec<_>>().join(",");
        self.line(&format!("outputs: {{{outputs} }},"));
        let tuple = |parts: &[f32]| Value::Tuple(parts.iter().copied().map(widen).collect()).to_string();
        self.map("layout", network.nodes().filter_map(|node| Some((&node.name, tuple(&node.place?)))));
        self.map("frames", network.frames.iter().map(|(title, area)| (title, tuple(area))));
    }

    /// Writes a field that holds a map. An empty map is left out.
    fn map<'a>(&mut self, field: &str, entries: impl Iterator<Item = (&'a String, String)>) {
        let mut entries = entries.peekable();
        if entries.peek().is_some() {
            self.block(&format!("{field}: {{"), "},", |writer| {
                entries.for_each(|(name, text)| writer.line(&format!("{}: {text},", quote(name))));
            });
        }
    }

    /// Formats a wire as `"node"` if it reads the default output, and otherwise as `"node.output"`.
    fn wire(&self, network: &Network, from: &Endpoint, wants_material: bool) -> String {
        let default =
            network.get(&from.node).and_then(|node| node.default_output(self.groups, wants_material));
        if default == Some(&from.output) {
            quote(&from.node)
        } else {
            quote(&format!("{}.{}", from.node, from.output))
        }
    }

    fn node(&self, network: &Network, node: &Node) -> String {
        let wires: rustc_hash::FxHashMap<&str, Endpoint> = network.wires_into(&node.name).collect();
        let held = |name: &str| {
            let wants_material = || node.kind.field(name).is_some_and(|field| field.takes_material);
            let wire = wires.get(name).map(|from| self.wire(network, from, wants_material()));
            wire.or_else(|| Some(node.values.get(name)?.to_string()))
        };
        let stop = |(index, [place, number]): (usize, &[f64; 2])| {
            format!(
                "({}, {})",
                format_number(*place),
                held(&branch_name(index)).unwrap_or_else(|| format_number(*number))
            )
        };
        let (mut ports, stops) = (node.ports(self.groups), node.branches());
        // The last ports are the inputs of the stops, which are written inside the list of stops.
        ports.truncate(ports.len() - stops.len());
        let mut fields = Vec::from_iter(node.group.as_ref().map(|group| format!("group: {}", quote(group))));
        let mut inputs = Vec::new();
        for port in ports {
            let value = match port.field.form {
                Form::Branches => {
                    Some(format!("[{}]", stops.iter().enumerate().map(stop).collect::<Vec<_>>().join(", ")))
                }
                // An Expression's input exists only if it is written, even if it has neither a value nor a wire.
                _ if port.entry.is_some() && !node.is_import() => {
                    held(&port.name).or_else(|| Some(port.default.to_string()))
                }
                _ => held(&port.name),
            };
            match port.entry.as_ref().or(node.group.as_ref().and(Some(&port.name))) {
                Some(name) => inputs.extend(value.map(|value| format!("{}: {value}", quote(name)))),
                None => fields.extend(value.map(|value| format!("{}: {value}", port.name))),
            }
        }
        fields.extend((!inputs.is_empty()).then(|| format!("inputs: {{ {} }}", inputs.join(", "))));
        fields.extend(node.bypass.then(|| "bypass: true".to_owned()));
        if fields.is_empty() {
            node.kind.name.to_owned()
        } else {
            format!("{}({})", node.kind.name, fields.join(", "))
        }
    }
}
