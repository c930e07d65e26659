//! Fills a [`FlatGraph`]. Each `Group` or `Import` node is replaced by the nodes that it stands for, and bypassed nodes
//! and reroutes are removed.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::flatten::{FlatGraph, Site, Source};
use super::settings::Settings;
use crate::graph::{Endpoint, Imported, Map, Network, Node};
use crate::nodes::{self, WHOLE};
use crate::spelling::{advice, shorten};
use crate::{Diagnostic, Graph, Value};

/// The sources of a node's fields, or of a network's inputs, by name.
pub type Given<'a> = FxHashMap<&'a str, Source>;

const ZERO: Source = Source::Constant(Value::Number(0.0));

/// One use of an imported graph, which later uses with the same settings and inputs share.
struct Instance {
    settings: Settings,
    inputs: Vec<Option<Source>>,
    outputs: Vec<Source>,
}

struct Expander<'a, 'b> {
    flat: &'a mut FlatGraph<'b>,
    root: &'a Graph,
    instances: FxHashMap<*const Graph, Vec<Instance>>,
}

impl FlatGraph<'_> {
    /// Appends the nodes of a graph, and returns the sources of its outputs.
    pub(super) fn expand_graph(&mut self, graph: &Graph) -> Result<Vec<Source>, Diagnostic> {
        graph.check_groups()?;
        let mut expander = Expander { flat: self, root: graph, instances: FxHashMap::default() };
        Ok(expander.network(graph, &graph.root, Site { path: "", settings: 0 }, &Given::default()))
    }

    /// The names of the outputs of a node that imports `graph`.
    pub fn outputs_when_imported(graph: &Graph) -> Result<Vec<String>, Diagnostic> {
        let mut flat = FlatGraph::empty(graph);
        let sources = flat.expand_graph(graph)?;
        let outputs = flat.offered(
            Site { path: "", settings: 0 },
            graph.root.outputs.keys().cloned().zip(sources).collect(),
        );
        Ok(outputs.into_iter().map(|(name, _)| name).collect())
    }

    /// Adds the maps of each material to an imported graph's outputs, and then `material` if any output is a map.
    fn offered(&mut self, at: Site, mut outputs: Vec<(String, Source)>) -> Vec<(String, Source)> {
        let unpacked = self.unpacked(&outputs);
        let whole = outputs
            .iter()
            .all(|(name, _)| name != WHOLE)
            .then(|| self.material_of_outputs(at, &outputs))
            .flatten();
        outputs.extend(unpacked.into_iter().filter(|it| it.origin.is_some()).map(|it| (it.name, it.source)));
        outputs.extend(whole.map(|source| (WHOLE.to_owned(), source)));
        outputs
    }
}

impl Expander<'_, '_> {
    /// Appends the nodes of a network of `graph`, and returns the sources of its outputs. `outer` is the node that uses
    /// it, and `inputs` what that gives to its `Input`s or `Param`s. The recursion is only as deep as such nodes nest.
    fn network(&mut self, graph: &Graph, network: &Network, outer: Site, inputs: &Given) -> Vec<Source> {
        let groups = &graph.groups;
        let mut ends: FxHashMap<&str, Vec<Source>> = FxHashMap::default();
        let resolve = |ends: &FxHashMap<&str, Vec<Source>>, from: &Endpoint| -> Source {
            let index = network
                .get(&from.node)
                .and_then(|node| node.outputs(groups).position(|name| name == from.output));
            // A wire from a broken import may name any output, and each of them reports the fault.
            ends.get(from.node.as_str())
                .and_then(|ends| ends.get(index.unwrap_or(0)))
                .cloned()
                .unwrap_or(ZERO)
        };
        for node in network.upstream_first() {
            let path = FlatGraph::path(outer.path, &node.name);
            let at = Site { path: &path, ..outer };
            let mut given: Given =
                network.wires_into(&node.name).map(|(input, from)| (input, resolve(&ends, &from))).collect();
            let sources = if node.bypass {
                let first = node.ports(groups).iter().find_map(|port| given.remove(port.name.as_str()));
                vec![first.unwrap_or(ZERO); node.outputs(groups).count()]
            } else {
                for (name, value) in &node.values {
                    given.entry(name).or_insert_with(|| Source::Constant(value.clone()));
                }
                if [nodes::INPUT, nodes::PARAM].contains(node.kind) {
                    given.extend(inputs.get(node.name.as_str()).map(|source| ("value", source.clone())));
                }
                self.node(graph, node, at, given)
            };
            if crate::IS_WHOLE && node.is_import() && !network.readers_of(&node.name).is_empty() {
                self.doubt_stand_ins(node, at, network, &sources);
            }
            self.flat.notes.extend((!node.note.is_empty()).then(|| (path.clone(), node.note.clone())));
            self.flat.ends.insert(path, sources.clone());
            ends.insert(&node.name, sources);
        }
        network.outputs.values().map(|from| resolve(&ends, from)).collect()
    }

    /// Warns of each picture that an `Import` node is not given, since other nodes then build on its sample picture. A
    /// material is exempt, because it is complete as it is.
    fn doubt_stand_ins(&mut self, node: &Node, at: Site, network: &Network, outputs: &[Source]) {
        let Some(imported) =
            node.imported().filter(|_| outputs.first().is_some_and(|it| self.flat.material(it).is_none()))
        else {
            return;
        };
        for param in
            imported.graph.root.nodes().filter(|it| *it.kind == nodes::PARAM && node.has_stand_in(&it.name))
        {
            let port = node.port_for_input(&param.name);
            let is_given = node.values.contains_key(&port)
                || network.wires_into(&node.name).any(|(input, _)| input == port);
            let sample = self
                .flat
                .ends
                .get(&FlatGraph::path(at.path, &param.name))
                .and_then(|ends| ends.first())
                .cloned();
            if let (false, Some(source @ Source::Wire(index, _))) = (is_given, sample) {
                let warning = Diagnostic::warning(format!(
                    "its input `{}` has no wire, so it works on a sample picture",
                    shorten(&param.name)
                ));
                self.flat.nodes[index].doubt =
                    Some((warning.on_node(at.path).with_help("wire your own picture to it"), source));
            }
        }
    }

    /// Appends what one node stands for, and returns the sources of its outputs.
    fn node(&mut self, graph: &Graph, node: &Node, at: Site, mut given: Given) -> Vec<Source> {
        let is_imported = !std::ptr::eq(graph, self.root);
        let has_wire = || matches!(given.get("value"), Some(Source::Wire(..)));
        match node.kind {
            kind if [nodes::REROUTE, nodes::INPUT].contains(kind)
                || (*kind == nodes::PARAM && has_wire()) =>
            {
                return vec![given.remove("value").unwrap_or(ZERO)];
            }
            kind if *kind == nodes::PARAM && is_imported => {
                return self.flat.push(
                    at,
                    &nodes::INPUT,
                    &[("value", given.remove("value").unwrap_or(ZERO))],
                    Vec::new(),
                );
            }
            _ if let Some(group) = node.group.as_ref().and_then(|group| graph.groups.get(group)) => {
                return self.network(graph, group, at, &given);
            }
            _ if !crate::IS_WHOLE => {}
            _ if node.is_import() => return self.import(graph, node, at, &given),
            kind if *kind == nodes::MATERIAL => return self.flat.material_node(at, &given),
            kind if *kind == nodes::LAYER => return self.flat.layer_node(at, &given),
            _ => {}
        }
        if let Some((field, path)) = node.path_field().zip(node.path()) {
            given.insert(field, Source::Constant(Value::Text(self.image(graph, path))));
        }
        let stops = node
            .branches()
            .into_iter()
            .enumerate()
            .map(|(index, [_, number])| (nodes::branch_name(index), number));
        let named = node.inputs.iter().map(|name| (node.port_for_input(name), 0.0));
        let source = |(port, number): (String, f64)| {
            given.remove(port.as_str()).unwrap_or(Source::Constant(number.into()))
        };
        let extra = stops.chain(named).map(source).collect();
        let sources = self.flat.push_for_each_map(at, node.kind, &Vec::from_iter(given), extra);
        if let Some(flat) = self.flat.nodes.last_mut().filter(|_| !node.inputs.is_empty()) {
            flat.input_names = node.inputs.iter().cloned().collect();
        }
        sources
    }

    /// Records where an image of `graph` is found, and returns its key.
    fn image(&mut self, graph: &Graph, path: &str) -> String {
        let key = self.root.image_key(graph, path);
        if std::ptr::eq(graph, self.root) {
            self.flat.imported_images.insert(key.clone(), (graph.images.clone(), key.clone()));
        } else {
            self.flat
                .imported_images
                .entry(key.clone())
                .or_insert_with(|| (graph.images.clone(), path.to_owned()));
        }
        key
    }

    /// Appends a node that reports `error` if anything reads it.
    fn fault(&mut self, at: Site, error: Diagnostic) -> Source {
        let source = self.flat.push(at, &nodes::INPUT, &[], Vec::new()).remove(0);
        self.flat.nodes.last_mut().into_iter().for_each(|node| node.fault = Some(error.clone()));
        source
    }

    fn import(&mut self, graph: &Graph, node: &Node, at: Site, given: &Given) -> Vec<Source> {
        let imported = match usable(graph, node, given) {
            Ok(imported) => imported,
            Err(error) => return vec![self.fault(at, error); node.outputs(&graph.groups).count().max(1)],
        };
        let params = || imported.graph.root.nodes().filter(|param| *param.kind == nodes::PARAM);
        let input = |param: &Node| {
            let saved = || {
                node.imported_value(&param.name)
                    .filter(|_| !node.has_stand_in(&param.name))
                    .map(Source::Constant)
            };
            given.get(node.port_for_input(&param.name).as_str()).cloned().or_else(saved)
        };
        let inputs: Vec<_> = params().map(input).collect();
        let settings =
            self.flat.settings[at.settings].importing(&imported.graph, node.value("seed").as_seed());
        let is_same = |known: &&Instance| known.settings == settings && known.inputs == inputs;
        let key = Arc::as_ptr(&imported.graph);
        let mut outputs = match self.instances.get(&key).and_then(|known| known.iter().find(is_same)) {
            Some(known) => known.outputs.clone(),
            None => {
                let named = params()
                    .zip(&inputs)
                    .filter_map(|(param, source)| Some((param.name.as_str(), source.clone()?)));
                let outputs = self.instance(imported, at, settings, named.collect());
                self.instances.entry(key).or_default().push(Instance {
                    settings,
                    inputs,
                    outputs: outputs.clone(),
                });
                outputs
            }
        };
        for lost in node.link.iter().flat_map(|link| &link.lost_outputs) {
            let error = Diagnostic::error(format!(
                "{} has no output {:?}",
                shorten(node.text("path")),
                shorten(lost)
            ));
            outputs.push(
                self.fault(at, error.with_help(advice(lost, imported.outputs.iter().map(String::as_str)))),
            );
        }
        outputs
    }

    /// Appends the nodes of an imported graph, and returns the sources of its outputs.
    fn instance(
        &mut self,
        imported: &Imported,
        at: Site,
        settings: Settings,
        mut inputs: Given,
    ) -> Vec<Source> {
        let (graph, outer) = (&*imported.graph, self.flat.settings[at.settings]);
        let known = self.flat.settings.iter().rposition(|known| *known == settings);
        self.flat.settings.extend(known.is_none().then_some(settings));
        let inside = Site { settings: known.unwrap_or(self.flat.settings.len() - 1), ..at };
        let own_tile = settings.tile.filter(|_| outer.tile.is_none());
        let cross = |flat: &mut FlatGraph, at: Site, source: &mut Source, sides: [f64; 3]| {
            let varies = matches!(source, Source::Wire(node, _) if ![nodes::PARAM, nodes::INPUT].contains(flat.nodes[*node].kind));
            if own_tile.is_some() && varies {
                let fields = [("source", source.clone()), ("sides", Source::Constant(sides.into()))];
                *source = flat.push_for_each_map(at, &nodes::IN_TILE, &fields, Vec::new()).remove(0);
            }
        };
        for param in graph.root.nodes() {
            inputs
                .get_mut(param.name.as_str())
                .into_iter()
                .for_each(|source| cross(self.flat, at, source, [0.0; 3]));
        }
        let first = self.flat.nodes.len();
        let sources = self.network(graph, &graph.root, inside, &inputs);
        // A wire that came from outside can only be mended there.
        for (warning, wire) in self.flat.nodes[first..].iter_mut().filter_map(|node| node.doubt.as_mut()) {
            if let Some(name) =
                inputs.iter().filter(|(_, source)| *source == wire).map(|(name, _)| *name).min()
            {
                *warning = warning.clone().on_node(at.path).on_field(name);
            }
        }
        let own: Vec<_> = graph.root.outputs.keys().cloned().zip(sources).collect();
        let whole = own.iter().find_map(|(_, source)| self.flat.material(source)).cloned();
        let offered: FxHashMap<String, Source> = self.flat.offered(inside, own).into_iter().collect();
        let leave = |name: &String| {
            // The inputs can change which maps a material has. One that it has lost gives its default.
            let default = || Some(whole.as_ref()?.source(Map::named(name)?).clone());
            let mut source = offered.get(name).cloned().or_else(default).unwrap_or(ZERO);
            cross(self.flat, inside, &mut source, own_tile.unwrap_or_default());
            if settings.world != outer.world {
                self.flat.freeze_normals(&source);
            }
            source
        };
        imported.outputs.iter().map(leave).collect()
    }
}

/// Returns the graph that a node of `graph` imports, if it has the set and all the `Param`s that the node names.
fn usable<'a>(graph: &Graph, node: &'a Node, given: &Given) -> Result<&'a Imported, Diagnostic> {
    let link = node.link.as_ref().ok_or_else(|| Diagnostic::error("this build follows no imports"))?;
    let imported = link.target.outcome.as_ref().map_err(|broken| graph.explain(&link.path, broken))?;
    let lacks = |what: &str, name: &str, known: &mut dyn Iterator<Item = &str>| {
        Diagnostic::error(format!("{} has no {what} {:?}", shorten(&link.path), shorten(name)))
            .with_help(advice(name, known))
    };
    let set = node.text("set");
    if !set.is_empty() && !imported.graph.param_sets.contains_key(set) {
        return Err(lacks("set", set, &mut imported.graph.param_sets()).on_field("set"));
    }
    let is_lost = |name: &&String| {
        node.imported_param(name).is_none() && given.contains_key(node.port_for_input(name).as_str())
    };
    let params = imported.graph.root.nodes().filter(|param| *param.kind == nodes::PARAM);
    match node.inputs.iter().find(is_lost) {
        Some(name) => Err(lacks("Param", name, &mut params.map(|param| param.name.as_str()))
            .on_field(&node.port_for_input(name))),
        None => Ok(imported),
    }
}
