//! Looks up a node's fields and outputs, and checks that groups are valid. A `Group` node gets its fields and outputs
//! from the group that it uses, and an `Import` from its graph. Any other node gets them from its kind.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::Graph;
use super::network::{Endpoint, Network, unknown};
use super::node::{Node, Port};
use crate::Diagnostic;
use crate::limits::{NESTING, NODES};
use crate::nodes::{self, WHOLE};
use crate::spelling::{advice, find, shorten};

pub type Groups = IndexMap<String, Network>;

impl Node {
    fn definition<'a>(&self, groups: &'a Groups) -> Option<&'a Network> {
        groups.get(self.group.as_deref()?)
    }

    pub fn ports(&self, groups: &Groups) -> Vec<Port> {
        match self.definition(groups) {
            Some(group) => group.nodes().filter_map(Port::of_input).collect(),
            None => {
                let own = self.kind.fields.iter().map(Port::of_field);
                let entries = self.entries().map(|name| Port::of_entry(self, name));
                own.chain(self.branches().iter().enumerate().map(Port::of_branch)).chain(entries).collect()
            }
        }
    }

    /// The names that the node's `inputs` can have: an imported graph's `Param`s, and then any others that it does have.
    fn entries(&self) -> impl Iterator<Item = &str> {
        let params = self.imported().into_iter().flat_map(|imported| imported.graph.root.nodes());
        let params = params.filter(|node| *node.kind == nodes::PARAM).map(|node| &node.name);
        params
            .chain(self.inputs.iter().filter(|name| self.imported_param(name).is_none()))
            .map(String::as_str)
    }

    /// Finds the port for an entry of `inputs`. Written in full as `inputs.name`, the entry need not exist yet, unless
    /// an imported graph shows that it cannot.
    fn entry_port(&self, name: &str) -> Option<Port> {
        let exists = |name: &str| self.inputs.contains(name) || self.imported_param(name).is_some();
        let entry = match nodes::as_input_name(name) {
            Some(entry) => (exists(entry) || self.imported().is_none()).then_some(entry),
            None => (exists(name) && self.port_for_input(name) == name).then_some(name),
        };
        entry.filter(|_| self.kind.has_named_inputs()).map(|entry| Port::of_entry(self, entry))
    }

    pub fn port(&self, groups: &Groups, name: &str) -> Result<Port, Diagnostic> {
        let found = match self.definition(groups) {
            Some(group) => group.get(name).and_then(Port::of_input),
            None => (self.entry_port(name))
                .or_else(|| self.kind.field(name).map(Port::of_field))
                .or_else(|| self.ports(groups).into_iter().find(|port| port.name == name)),
        };
        found.ok_or_else(|| {
            let (owner, name) =
                (self.group.as_deref().unwrap_or(self.kind.name), nodes::as_input_name(name).unwrap_or(name));
            let mut help = advice(name, self.ports(groups).iter().map(|port| port.name.as_str()));
            match &self.link {
                Some(link) if let Err(broken) = &link.target.outcome => {
                    help =
                        format!("its graph cannot be imported, so its Params are not known: {}", broken.cause)
                }
                None if self.kind.has_named_inputs() && !help.starts_with("did you") => {
                    help += &format!("; or write `inputs: {{ {:?}: … }}`", shorten(name))
                }
                _ => {}
            }
            Diagnostic::error(format!("{} has no field `{}`", shorten(owner), shorten(name)))
                .on_node(&self.name)
                .with_help(help)
        })
    }

    /// The names of the node's outputs, with the default output first.
    pub fn outputs<'a>(&'a self, groups: &'a Groups) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        let of_group = self.definition(groups).into_iter().flat_map(|group| group.outputs.keys());
        let imported = self.imported().into_iter().flat_map(|imported| &imported.outputs);
        let others = of_group.chain(imported).chain(self.link.iter().flat_map(|link| &link.lost_outputs));
        self.kind.outputs.iter().map(|output| output.name).chain(others.map(String::as_str))
    }

    /// The output that a wire reads if it names only the node. Into an input that takes a whole material, that is the
    /// node's `material` if it has one. It is empty for an `Import` whose graph is not known.
    pub fn default_output<'a>(&'a self, groups: &'a Groups, wants_material: bool) -> Option<&'a str> {
        if self.is_import() && self.imported().is_none() {
            return Some("");
        }
        let mut outputs = self.outputs(groups);
        outputs.clone().find(|name| wants_material && *name == WHOLE).or_else(|| outputs.next())
    }

    /// Returns the canonical spelling of an output's name. An `Import` whose graph is not known may have any output.
    pub fn output(&self, groups: &Groups, name: &str) -> Result<String, Diagnostic> {
        let is_exact = (self.is_import() && self.imported().is_none())
            || self.definition(groups).is_some_and(|group| group.outputs.contains_key(name));
        let found = if is_exact { Some(name) } else { find(name, self.outputs(groups), |output| output) };
        found.map(str::to_owned).ok_or_else(|| self.lacks_output(groups, name))
    }

    fn lacks_output(&self, groups: &Groups, name: &str) -> Diagnostic {
        let mut help = advice(name, self.outputs(groups));
        if nodes::carries_materials(self.kind) && super::Map::named(name).is_some() {
            help += "; to read one map of a material, wire this node to a Material's `base`";
        }
        Diagnostic::error(format!("{:?} has no output {}", shorten(&self.name), shorten(name)))
            .with_help(help)
    }
}

impl Network {
    /// Resolves `"node"` or `"node.output"`.
    pub fn endpoint(&self, groups: &Groups, text: &str) -> Result<Endpoint, Diagnostic> {
        self.endpoint_for(groups, text, false)
    }

    /// Like [`Network::endpoint`], for a wire into an input that may take a whole material.
    pub fn endpoint_for(
        &self,
        groups: &Groups,
        text: &str,
        wants_material: bool,
    ) -> Result<Endpoint, Diagnostic> {
        let (name, output) = text.split_once('.').unwrap_or((text, ""));
        let node = self.node(name)?;
        // A builder's handle to an `Import` knows no output, and gives an empty name.
        let output = match node.default_output(groups, wants_material) {
            _ if text.contains('.') && !(output.is_empty() && node.is_import()) => {
                node.output(groups, output)?
            }
            Some(output) => output.to_owned(),
            None => return Err(node.lacks_output(groups, "to read")),
        };
        Ok(Endpoint { node: name.to_owned(), output })
    }
}

impl Graph {
    /// Fails if a group is missing, contains itself or nests too deep, or if the expanded graph has too many nodes.
    /// Otherwise returns the number of those.
    pub(crate) fn check_groups(&self) -> Result<usize, Diagnostic> {
        let mut sizes = FxHashMap::default();
        let mut check = |network: &'_ Network, name: Option<&str>| -> Result<usize, Diagnostic> {
            let mut open: Vec<String> = name.into_iter().map(str::to_owned).collect();
            Ok(self.expanded_size(network, &mut open, &mut sizes)?.0)
        };
        let size = check(&self.root, None).map_err(|error| self.locate(error))?;
        if size > NODES {
            let cause = match self.all_nodes().any(Node::is_import) {
                true => ", with its imports expanded",
                false if self.groups.is_empty() => "",
                false => ", with its groups expanded",
            };
            return Err(Diagnostic::error(format!("the graph passes the limit of {NODES} nodes{cause}")));
        }
        self.groups.iter().try_for_each(|(name, group)| check(group, Some(name)).map(drop))?;
        Ok(size)
    }

    /// Returns the number of nodes in `network` with its groups and imports expanded, and how deep those groups nest. `open` is the
    /// stack of enclosing groups, and `sizes` caches the result for each group.
    fn expanded_size(
        &self,
        network: &Network,
        open: &mut Vec<String>,
        sizes: &mut FxHashMap<String, (usize, usize)>,
    ) -> Result<(usize, usize), Diagnostic> {
        let imported: usize = network.nodes().filter_map(Node::imported).map(|imported| imported.size).sum();
        let (mut total, mut depth) = (network.nodes().len() + imported, 0);
        for (node, name) in network.nodes().filter_map(|node| Some((node, node.group.as_ref()?))) {
            let refuse = |message: String| Diagnostic::error(message).on_node(&node.name);
            let group = self
                .groups
                .get(name)
                .ok_or_else(|| unknown("group", name, &self.groups).on_node(&node.name))?;
            if let Some(start) = open.iter().position(|outer| outer == name) {
                let chain: Vec<String> =
                    open[start..].iter().chain([name]).map(|name| format!("{:?}", shorten(name))).collect();
                return Err(refuse(format!("a group contains itself: {}", chain.join(" uses "))));
            }
            if open.len() + sizes.get(name).map_or(0, |size| size.1) >= NESTING {
                return Err(refuse(format!("groups are nested past the limit of {NESTING} deep")));
            }
            if !sizes.contains_key(name) {
                open.push(name.clone());
                let size = self.expanded_size(group, open, sizes).map_err(|error| {
                    let path = format!("{}.{}", node.name, error.node().unwrap_or_default());
                    error.on_node(&path)
                })?;
                open.pop();
                sizes.insert(name.clone(), size);
            }
            total = total.saturating_add(sizes[name].0);
            depth = depth.max(sizes[name].1 + 1);
        }
        Ok((total, depth))
    }
}
