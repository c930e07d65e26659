//! Builds a graph from the parsed pieces of a file. It continues after an error, so that one run reports all the
//! independent errors.
//!
//! There are three passes, because a wire may name a node or a group that comes later in the file. The first creates
//! the nodes, the second declares the outputs of every network, and the third reads the constants and the wires.

use std::ops::Range;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use rustc_hash::{FxHashMap, FxHashSet};

use super::scan::{comment_lines, scan};
use super::syntax::{self, MapEntry, VERSION, with_decimal_points};
use crate::diagnostic::SourceMap;
use crate::graph::{
    Endpoint, Groups, Network, Node, check_entries, check_loop, check_set_name, check_tile_height,
    check_world,
};
use crate::image::{Held, HeldImage};
use crate::limits::{DIAGNOSTICS, NODES};
use crate::nodes::{self, Field, Form};
use crate::raster::{check_extent, check_resolution};
use crate::spelling::{advice, find, shorten};
use crate::{Diagnostic, Error, Graph, Value};

const GRAPH_FIELDS: &[&str] = &[
    "version",
    "seed",
    "tile",
    "tile_height",
    "loop_seconds",
    "world",
    "extent",
    "resolution",
    "groups",
    "nodes",
    "outputs",
    "layout",
    "frames",
    "sets",
    "presets",
    "pack",
    "imports",
    "images",
];
const GROUP_FIELDS: &[&str] = &["nodes", "outputs", "layout", "frames"];

type Fields<'a> = FxHashMap<&'static str, &'a str>;

/// A network whose nodes have been created. Their fields are read later, once the ports of every group are known.
struct Pending<'a> {
    group: Option<String>,
    nodes: Vec<(String, Vec<MapEntry<'a>>)>,
    outputs: Vec<MapEntry<'a>>,
    /// The nodes that could not be created. A wire from one of them is not reported as a second error.
    failed: FxHashSet<String>,
}

struct Reader<'a> {
    /// The file's text with its comments blanked out. Every piece that is parsed is a slice of it.
    code: &'a str,
    source: SourceMap,
    comments: Vec<Range<usize>>,
    /// For each comment, whether it has already become part of a note.
    claimed: Vec<bool>,
    errors: Vec<Diagnostic>,
}

/// Parses the text of a graph file. `name` is the file name that errors show.
pub fn graph(text: String, name: String) -> Result<Graph, Vec<Diagnostic>> {
    let source = SourceMap::new(name, text);
    let scanned = scan(source.text()).map_err(|(error, span)| vec![error.at(source.at(span))])?;
    let claimed = vec![false; scanned.comments.len()];
    let mut reader =
        Reader { code: &scanned.code, source, comments: scanned.comments, claimed, errors: Vec::new() };
    match reader.graph() {
        Some(mut graph) if reader.errors.is_empty() => {
            graph.source = Some(Arc::new(reader.source));
            graph.check_groups().map_err(|error| vec![error])?;
            Ok(graph)
        }
        _ => {
            // No line is as long as a pack, so this one number orders by line and then by column.
            let place =
                |at: &crate::Location| at.line as f64 + at.column as f64 / crate::limits::PACK_BYTES as f64;
            noiseloom_ir::sort_by_number(&mut reader.errors, |error| {
                error.location().map_or(f64::MAX, place)
            });
            Err(reader.errors)
        }
    }
}

impl<'a> Reader<'a> {
    /// Returns the byte range of `piece`, which must be a slice of `self.code`.
    fn span(&self, piece: &str) -> Range<usize> {
        let start = piece.as_ptr().addr().saturating_sub(self.code.as_ptr().addr());
        start..start + piece.len()
    }

    /// Returns the key or the field name that comes before `value` in the text.
    fn key(&self, value: &str) -> &'a str {
        let before = self.code[..self.span(value).start].trim_end().trim_end_matches(':').trim_end();
        let start = match before.strip_suffix('"') {
            Some(quoted) => quoted.rfind('"').unwrap_or(0),
            None => before.trim_end_matches(|last: char| last.is_alphanumeric() || last == '_').len(),
        };
        &before[start..]
    }

    /// Whether the limit on errors has been passed, so that reading should stop.
    fn is_full(&self) -> bool {
        self.errors.len() > DIAGNOSTICS
    }

    /// Records an error that points at `piece`.
    fn fail(&mut self, error: Diagnostic, piece: &str) {
        if self.errors.len() < DIAGNOSTICS {
            self.errors.push(error.at(self.source.at(self.span(piece))));
        } else if !self.is_full() {
            self.errors.push(Diagnostic::error(format!("stopped after {DIAGNOSTICS} errors")));
        }
    }

    fn ok<T>(&mut self, result: Result<T, Diagnostic>, piece: &str) -> Option<T> {
        result.map_err(|error| self.fail(error, piece)).ok()
    }

    fn expect<T>(&mut self, value: Option<T>, what: &str, piece: &str) -> Option<T> {
        self.ok(
            value.ok_or_else(|| Diagnostic::error(format!("expected {what}, found {}", shorten(piece)))),
            piece,
        )
    }

    /// Matches entries to the `known` field names, and reports those that are unknown or given twice.
    fn fields(&mut self, entries: Vec<MapEntry<'a>>, known: &[&'static str]) -> Fields<'a> {
        let mut fields = Fields::default();
        for (name, value) in entries {
            let error = match find(&name, known.iter(), |name| name) {
                _ if self.is_full() => break,
                Some(field) if fields.insert(field, value).is_none() => continue,
                Some(field) => Diagnostic::error("this field is given twice").on_field(field),
                None => Diagnostic::error(format!("there is no field `{}` here", shorten(&name)))
                    .with_help(advice(&name, known.iter().copied())),
            };
            self.fail(error, self.key(value));
        }
        fields
    }

    /// Returns the entries of a map. A duplicate key is reported and dropped.
    fn map(&mut self, text: Option<&&'a str>, what: &str) -> Vec<MapEntry<'a>> {
        let expected = format!("{what} names in quotes within braces, as in {{ \"name\": … }}");
        let mut entries =
            text.and_then(|text| self.expect(syntax::map(text), &expected, text)).unwrap_or_default();
        let mut seen = FxHashSet::default();
        entries.retain(|(name, value)| {
            let is_new = seen.insert(name.clone());
            if !is_new {
                self.fail(
                    Diagnostic::error(format!("the {what} {:?} is given twice", shorten(name))),
                    self.key(value),
                );
            }
            is_new
        });
        entries
    }

    /// Joins the comments that start within `span` into a note, and marks them as used. Comments that are already used
    /// are skipped.
    fn claim(&mut self, span: Range<usize>) -> String {
        let mut lines = Vec::new();
        for index in self.comments.partition_point(|comment| comment.start < span.start)..self.comments.len()
        {
            let comment = self.comments[index].clone();
            if comment.start >= span.end {
                break;
            }
            if !std::mem::replace(&mut self.claimed[index], true) {
                lines.extend(comment_lines(&self.source.text()[comment]));
            }
        }
        lines.join("\n").trim_matches('\n').to_owned()
    }

    /// Returns the note of a map entry: the comments above it, inside it, and after it on its last line.
    fn note(&mut self, value: &str) -> String {
        let above = self.code[..self.span(self.key(value)).start].trim_end().len();
        let end = self.span(value).end;
        let after = &self.code[end..];
        self.claim(above..end + after.len() - after.trim_start_matches([' ', ',']).len())
    }

    /// Checks that the text is a Noiseloom graph of a supported version, and returns its top-level fields.
    fn top_fields(&mut self) -> Option<Fields<'a>> {
        let code = self.code.trim();
        let foreign = |what: String| {
            Diagnostic::error(what).with_help("a graph starts with `Graph(` and has `version` and `nodes`")
        };
        let (name, body) = syntax::split_name(code);
        if !body.starts_with('(') || !(name.is_empty() || name.eq_ignore_ascii_case("Graph")) {
            let what = match body.chars().next() {
                _ if code.is_empty() => "the file is empty",
                Some('(') => "this is a RON file of another program, not a Noiseloom graph",
                Some('{' | '[') if name.is_empty() => {
                    "this is JSON, or a RON file of another program, not a Noiseloom graph"
                }
                _ => "this is not a Noiseloom graph",
            };
            self.fail(foreign(what.to_owned()), code);
            return None;
        }
        let Some(entries) = syntax::check(self.code).ok().and_then(|()| syntax::fields(body)) else {
            let (message, at) =
                syntax::check(self.code).err().unwrap_or(("expected `name: value` fields".to_owned(), 0));
            self.fail(Diagnostic::error(format!("syntax error: {message}")), &self.code[at..at]);
            return None;
        };
        let given = |field: &str| {
            entries.iter().find(|(name, _)| name.eq_ignore_ascii_case(field)).map(|entry| entry.1)
        };
        match given("version").map(|text| (syntax::number(text), text)) {
            _ if given("nodes").is_none() && (name.is_empty() || given("version").is_none()) => {
                self.fail(
                    foreign("this has no `nodes`, so it is a RON file of another program".to_owned()),
                    code,
                );
                return None;
            }
            Some((Some(version), text)) if version > VERSION.into() => {
                let message = format!(
                    "the file has version {}, which is newer than this Noiseloom reads ({VERSION})",
                    shorten(text)
                );
                self.fail(Diagnostic::error(message).with_help("update Noiseloom"), text);
                return None;
            }
            Some((version, text)) => {
                _ = self.expect(version.filter(|version| *version == 1.0), "version 1", text)
            }
            None => self
                .fail(Diagnostic::error("the graph has no `version`").with_help("add `version: 1,`"), name),
        }
        Some(self.fields(entries, GRAPH_FIELDS))
    }

    /// Returns an empty graph with the file's settings.
    fn settings(&mut self, fields: &Fields<'a>) -> Graph {
        let mut graph = Graph::new();
        if let Some(text) = fields.get("seed") {
            let seed = syntax::parse_constant(text, &Field::SEED).and_then(|seed| Field::SEED.accept(seed));
            graph.seed =
                self.ok(seed.map_err(|error| error.on_field("seed")), text).map_or(0, |seed| seed.as_seed());
        }
        if let Some(text) = fields.get("tile") {
            graph.tile =
                self.expect(syntax::flag(text), "true or false for `tile`", text).unwrap_or_default();
        }
        if let Some(text) = fields.get("tile_height") {
            let height = self.expect(syntax::number(text), "a number for `tile_height`", text);
            graph.tile_height = height.and_then(|height| self.ok(check_tile_height(height), text)?);
        }
        if let Some(text) = fields.get("loop_seconds").filter(|text| **text != "None") {
            let bare = text.strip_prefix("Some").map_or(*text, |inner| inner.trim_matches(['(', ')', ' ']));
            let seconds = self.expect(syntax::number(bare), "a number for `loop_seconds`", text);
            graph.loop_seconds = seconds.and_then(|seconds| self.ok(check_loop(seconds), text));
        }
        if let Some(text) = fields.get("world") {
            let numbers = syntax::numbers(text).and_then(|numbers| numbers.try_into().ok());
            let metres = self.expect(numbers, "(metres across, metres up) for `world`", text);
            graph.world = metres.and_then(|metres| self.ok(check_world(metres), text));
        }
        if let Some(text) = fields.get("extent") {
            let numbers = syntax::numbers(text).and_then(|numbers| numbers.try_into().ok());
            let extent = self.expect(numbers, "(x, y, width, height) for `extent`", text);
            graph.raster_settings.extent =
                extent.and_then(|it| self.ok(check_extent(it), text)).unwrap_or(graph.extent());
        }
        if let Some(text) = fields.get("resolution") {
            let texels = self.expect(syntax::number(text), "a number for `resolution`", text);
            graph.raster_settings.resolution =
                texels.and_then(|it| self.ok(check_resolution(it), text)).unwrap_or(graph.resolution());
        }
        if let Some(text) = fields.get("pack") {
            graph.is_pack =
                self.expect(syntax::flag(text), "true or false for `pack`", text).unwrap_or_default();
        }
        graph
    }

    /// Reads the graphs and the images that the file holds. They are only unpacked once they are needed.
    fn held(&mut self, fields: &Fields<'a>) -> Held {
        let mut held = Held::default();
        for (path, text) in self.map(fields.get("imports"), "import") {
            let graph = self.expect(syntax::string(text), "a graph's text in quotes", text);
            held.graphs.extend(graph.map(|graph| (path, graph.into())));
        }
        for (path, text) in self.map(fields.get("images"), "image") {
            let bytes = syntax::string(text).and_then(|letters| BASE64_STANDARD.decode(letters).ok());
            let bytes = self.expect(bytes, "an image in base64", text);
            held.images.extend(bytes.map(|bytes| (path, Arc::new(HeldImage::new(bytes)))));
        }
        held
    }

    fn param_sets(&mut self, graph: &mut Graph, text: Option<&&'a str>) {
        let field = &nodes::PARAM.fields[0];
        for (name, text) in self.map(text, "set") {
            self.ok(check_set_name(&name), self.key(text));
            let mut values = indexmap::IndexMap::new();
            for (param, text) in self.map(Some(&text), "Param") {
                if self.is_full() {
                    return;
                }
                let known =
                    graph.check_param(&param).map_err(|error| Error::into_diagnostics(error).remove(0));
                let value = syntax::parse_constant(text, field).and_then(|value| field.accept(value));
                values.extend(
                    self.ok(known, self.key(text)).and(self.ok(value, text)).map(|value| (param, value)),
                );
            }
            graph.param_sets.insert(name, values);
        }
    }

    fn graph(&mut self) -> Option<Graph> {
        let fields = self.top_fields()?;
        let mut graph = self.settings(&fields);
        let mut pending = Vec::new();
        let groups = self.map(fields.get("groups"), "group");
        let names: FxHashSet<String> = groups.iter().map(|(name, _)| name.clone()).collect();
        for (name, text) in &groups {
            let entries =
                self.expect(syntax::fields(syntax::split_name(text).1), "Group(nodes: …, outputs: …)", text);
            let fields = self.fields(entries.unwrap_or_default(), GROUP_FIELDS);
            let (mut network, rest) = self.network(&fields, Some(name), &names)?;
            network.note = self.note(text);
            graph.groups.insert(name.clone(), network);
            pending.push(rest);
        }
        let (root, rest) = self.network(&fields, None, &names)?;
        graph.root = root;
        let presets = self.map(fields.get("presets"), "preset");
        graph.presets = presets.into_iter().map(|(name, text)| (name, text.to_owned())).collect();
        pending.push(rest);
        for pending in &pending {
            self.outputs(&mut graph, pending);
        }
        for pending in pending {
            self.wire(&mut graph, pending);
        }
        self.param_sets(&mut graph, fields.get("sets"));
        graph.images.held = Arc::new(self.held(&fields));
        if graph.is_pack {
            graph.seal();
        }
        graph.root.note = self.claim(0..self.code.len());
        Some(graph)
    }

    /// Creates the nodes, layout and frames of the top level or of one group. `groups` has the name of every group.
    fn network(
        &mut self,
        fields: &Fields<'a>,
        group: Option<&str>,
        groups: &FxHashSet<String>,
    ) -> Option<(Network, Pending<'a>)> {
        let entries = self.map(fields.get("nodes"), "node");
        if let Some((_, text)) = entries.get(NODES.saturating_sub(self.source.nodes())) {
            self.fail(
                Diagnostic::error(format!("the graph passes the limit of {NODES} nodes")),
                self.key(text),
            );
            return None;
        }
        let mut network = Network::default();
        let outputs = self.map(fields.get("outputs"), "output");
        let mut pending = Pending {
            group: group.map(str::to_owned),
            nodes: Vec::new(),
            outputs,
            failed: FxHashSet::default(),
        };
        for (name, text) in entries {
            self.source.add(group, &name, None, self.span(self.key(text)));
            let made = self.node(&name, text, group.is_some(), groups);
            match made
                .and_then(|(node, fields)| self.ok(network.insert(node), self.key(text)).map(|()| fields))
            {
                Some(fields) => pending.nodes.push((name, fields)),
                None => drop(pending.failed.insert(name)),
            }
        }
        for (name, text) in self.map(fields.get("layout"), "node") {
            let place = self.lengths(text, "a place, as in (240, 0)");
            // Editing by hand often leaves the position of a deleted node behind. That is harmless, so it is ignored.
            if let Some(node) = network.get_mut(&name) {
                node.place = place;
            }
        }
        for (title, text) in self.map(fields.get("frames"), "frame") {
            let area = self.lengths(text, "a corner and a size, as in (0, 0, 500, 300)");
            network.frames.extend(area.map(|area| (title, area)));
        }
        Some((network, pending))
    }

    /// Parses a tuple of `N` coordinates or sizes on the canvas.
    fn lengths<const N: usize>(&mut self, text: &str, what: &str) -> Option<[f32; N]> {
        let parts = syntax::numbers(text).and_then(|parts| <[f64; N]>::try_from(parts).ok());
        let parts = parts.filter(|parts| parts.iter().all(|part| part.abs() < 1e9));
        Some(self.expect(parts, what, text)?.map(|part| part as f32))
    }

    /// Creates a node, and returns it with the fields that are still to be read.
    fn node(
        &mut self,
        name: &str,
        text: &'a str,
        in_group: bool,
        groups: &FxHashSet<String>,
    ) -> Option<(Node, Vec<MapEntry<'a>>)> {
        let (kind, body) = syntax::split_name(text);
        let refuse = |message: &str| Diagnostic::error(message).on_node(name);
        let Some(mut entries) = syntax::fields(body).filter(|_| !kind.is_empty() && !self.is_full()) else {
            self.fail(refuse("expected a kind with named fields, as in Perlin(scale: 3)"), text);
            return None;
        };
        let mut node =
            Node::new(name, self.ok(nodes::find(kind).map_err(|error| error.on_node(name)), kind)?);
        node.note = self.note(text);
        match (*node.kind == nodes::PARAM, *node.kind == nodes::INPUT) {
            (true, _) if in_group => self.fail(
                refuse("a group cannot hold a Param").with_help("use an Input, and wire a Param to it"),
                kind,
            ),
            (_, true) if !in_group => {
                self.fail(refuse("an Input belongs in a group").with_help("use a Param here"), kind)
            }
            _ => {}
        }
        let is_group = *node.kind == nodes::GROUP;
        let is_own = |field: &str| {
            field.eq_ignore_ascii_case("bypass")
                || (node.kind.has_named_inputs() && field.eq_ignore_ascii_case(nodes::INPUTS))
        };
        let own = entries.extract_if(.., |(field, _)| is_group || is_own(field)).collect();
        let own = self.fields(own, &["bypass", "group", "inputs"]);
        node.bypass = own
            .get("bypass")
            .and_then(|text| self.expect(syntax::flag(text), "true or false", text))
            .unwrap_or_default();
        if is_group {
            let text = own.get("group").copied().unwrap_or(kind);
            let group = self.expect(syntax::string(text), "`group: \"name\"`", text)?;
            if !groups.contains(&group) {
                let mut known: Vec<&str> = groups.iter().map(String::as_str).collect();
                known.sort_by(Ord::cmp);
                let help = advice(&group, known.into_iter());
                self.fail(refuse(&format!("there is no group {:?}", shorten(&group))).with_help(help), text);
                return None;
            }
            node.group = Some(group);
            entries = self.map(own.get("inputs"), "input");
        } else if let Some(text) = own.get("inputs") {
            let inputs = self.map(Some(text), "input");
            self.ok(check_entries(&node, inputs.len()), text)?;
            for (name, text) in inputs {
                let field = nodes::input_name(&name);
                node.inputs.extend(node.port(&Groups::new(), &field).ok().and_then(|port| port.entry));
                entries.push((field, text));
            }
        }
        self.branches(&mut node, &mut entries)?;
        Some((node, entries))
    }

    /// Reads a `Form::Branches` field. This cannot wait for the other fields, because each stop adds an input to the
    /// node. A stop whose value is not a plain number is added to `entries`, to be read later as that input.
    fn branches(&mut self, node: &mut Node, entries: &mut Vec<MapEntry<'a>>) -> Option<()> {
        let is_list = |name: &str| node.kind.field(name).filter(|field| field.form == Form::Branches);
        let lists: Vec<_> = entries.extract_if(.., |(name, _)| is_list(name).is_some()).collect();
        let Some(field) = lists.first().and_then(|(name, _)| is_list(name)) else { return Some(()) };
        let text = self.fields(lists, &[field.name])[field.name];
        let refuse = || {
            let error = Diagnostic::error(format!("expected {}, found {}", field.expects(), shorten(text)));
            let pointed = with_decimal_points(text).filter(|pointed| syntax::stops(pointed).is_some());
            pointed.into_iter().fold(error, |error, pointed| {
                error.with_help(format!("it has decimal commas; write {}", shorten(&pointed)))
            })
        };
        let outcome = syntax::stops(text).ok_or_else(refuse).and_then(|stops| {
            let points = stops.iter().map(|(place, held)| [*place, syntax::number(held).unwrap_or(0.0)]);
            Ok((field.accept(Value::Points(points.collect()))?, stops))
        });
        let (points, stops) =
            self.ok(outcome.map_err(|error| error.on_node(&node.name).on_field(field.name)), text)?;
        node.values.insert(field.name.to_owned(), points);
        let others = stops.into_iter().enumerate().filter(|(_, (_, held))| syntax::number(held).is_none());
        entries.extend(others.map(|(index, (_, held))| (nodes::branch_name(index), held)));
        Some(())
    }

    /// Declares the names of a network's outputs, without resolving them yet. A wire in any other network may need
    /// them, to read from a `Group` node.
    fn outputs(&mut self, graph: &mut Graph, pending: &Pending<'a>) {
        let unresolved = Endpoint { node: String::new(), output: String::new() };
        let names = pending.outputs.iter().map(|(name, _)| (name.clone(), unresolved.clone()));
        graph.network_mut(pending.group.as_deref()).outputs.extend(names);
    }

    /// Resolves the source of a wire. Returns `None`, and no error, if its node already failed or there are too many
    /// errors.
    fn endpoint(
        &mut self,
        network: &Network,
        groups: &Groups,
        pending: &Pending<'a>,
        wire: &str,
        wants_material: bool,
    ) -> Option<Result<Endpoint, Diagnostic>> {
        let is_excused = pending.failed.contains(wire)
            || wire.split('.').next().is_some_and(|node| pending.failed.contains(node));
        (!is_excused && !self.is_full()).then(|| network.endpoint_for(groups, wire, wants_material))
    }

    /// Reads a network's constants, wires and outputs, and reports any cycles.
    fn wire(&mut self, graph: &mut Graph, pending: Pending<'a>) {
        let group = pending.group.as_deref();
        let Some(network) = graph.network(group) else { return };
        let (mut wires, mut values, mut outputs) = (Vec::new(), Vec::new(), Vec::new());
        for (name, entries) in &pending.nodes {
            let Some(node) = network.get(name) else { continue };
            let mut seen = FxHashSet::default();
            for (field, text) in entries {
                if self.is_full() {
                    return;
                }
                let Some(port) = self.ok(node.port(&graph.groups, field), self.key(text)) else { continue };
                let here = |error: Diagnostic| error.on_node(name).on_field(&port.name);
                if !seen.insert(port.name.clone()) {
                    self.fail(here(Diagnostic::error("this field is given twice")), self.key(text));
                    continue;
                }
                self.source.add(group, name, Some(&port.name), self.span(text));
                if let Some(wire) =
                    syntax::string(text).filter(|wire| port.field.is_input() && !wire.starts_with('#'))
                {
                    let from =
                        self.endpoint(network, &graph.groups, &pending, &wire, port.field.takes_material);
                    let as_color = |error| {
                        syntax::color_help(&wire).into_iter().fold(here(error), Diagnostic::with_help)
                    };
                    let from = from.and_then(|from| self.ok(from.map_err(as_color), text));
                    wires.extend(from.map(|from| (from, name.clone(), port.name)));
                } else {
                    let value =
                        syntax::parse_constant(text, port.field).and_then(|value| port.field.accept(value));
                    values.extend(self.ok(value.map_err(here), text).map(|value| (name, port.name, value)));
                }
            }
        }
        for (name, text) in &pending.outputs {
            let wire = self.expect(syntax::string(text), "a node's name in quotes", text);
            let from = wire.and_then(|wire| self.endpoint(network, &graph.groups, &pending, &wire, false));
            outputs.extend(from.and_then(|from| self.ok(from, text)).map(|from| (name.clone(), from)));
        }
        let network = graph.network_mut(group);
        network.outputs.extend(outputs);
        for (name, field, value) in values {
            network.get_mut(name).map(|node| node.values.insert(field, value));
        }
        for cycle in network.connect_all(wires).err().unwrap_or_default() {
            let mut names: Vec<String> =
                cycle.iter().take(20).map(|name| format!("{:?}", shorten(name))).collect();
            names.extend((cycle.len() > 20).then(|| format!("{} more", cycle.len() - 20)));
            let error = Diagnostic::error(format!(
                "the wires form a cycle: {} reads {}",
                names.join(" reads "),
                names[0]
            ));
            let span = self.source.span(group, &cycle[0], None).unwrap_or_default();
            self.fail(error.on_node(&cycle[0]).with_help("remove one of these wires"), &self.code[span]);
        }
    }
}
