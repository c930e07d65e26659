//! Looks up a node's fields and outputs, and checks that groups are valid. A `Group` node gets its fields and outputs
//! from the group that it uses, and any other node gets them from its kind.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::Graph;
use super::network::{Endpoint, Network, unknown};
use super::node::{Node, Port};
use crate::Diagnostic;
use crate::limits::{NESTING, NODES};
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
                own.chain(self.branches().iter().enumerate().map(Port::of_branch)).collect()
            }
        }
    }

    pub fn port(&self, groups: &Groups, name: &str) -> Result<Port, Diagnostic> {
        let found = match self.definition(groups) {
            Some(group) => group.get(name).and_then(Port::of_input),
            None => self
                .kind
                .field(name)
                .map(Port::of_field)
                .or_else(|| self.ports(groups).into_iter().find(|port| port.name == name)),
        };
        found.ok_or_else(|| {
            let owner = self.group.as_deref().unwrap_or(self.kind.name);
            Diagnostic::error(format!("{} has no field `{}`", shorten(owner), shorten(name)))
                .on_node(&self.name)
                .with_help(advice(name, self.ports(groups).iter().map(|port| port.name.as_str())))
        })
    }

    /// The names of the node's outputs, with the default output first.
    pub fn outputs<'a>(&self, groups: &'a Groups) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        let of_group =
            self.definition(groups).into_iter().flat_map(|group| group.outputs.keys().map(String::as_str));
        self.kind.outputs.iter().map(|output| output.name).chain(of_group)
    }

    /// Returns the canonical spelling of an output's name, or the default output's name for `None`.
    pub fn output(&self, groups: &Groups, name: Option<&str>) -> Result<String, Diagnostic> {
        let found = match name {
            Some(name) if self.definition(groups).is_some_and(|group| group.outputs.contains_key(name)) => {
                Some(name)
            }
            Some(name) => find(name, self.outputs(groups), |output| output),
            None => self.outputs(groups).next(),
        };
        found.map(str::to_owned).ok_or_else(|| {
            let name = name.unwrap_or("to read");
            Diagnostic::error(format!("{:?} has no output {}", shorten(&self.name), shorten(name)))
                .with_help(advice(name, self.outputs(groups)))
        })
    }
}

impl Network {
    /// Resolves `"node"` or `"node.output"`.
    pub fn endpoint(&self, groups: &Groups, text: &str) -> Result<Endpoint, Diagnostic> {
        let (node, output) = text.split_once('.').map_or((text, None), |(node, output)| (node, Some(output)));
        Ok(Endpoint { node: node.to_owned(), output: self.node(node)?.output(groups, output)? })
    }
}

impl Graph {
    /// Fails if a group is missing, contains itself or nests too deep, or if the expanded graph has too many nodes.
    pub(crate) fn check_groups(&self) -> Result<(), Diagnostic> {
        let mut sizes = FxHashMap::default();
        let mut check = |network: &'_ Network, name: Option<&str>| -> Result<usize, Diagnostic> {
            let mut open: Vec<String> = name.into_iter().map(str::to_owned).collect();
            Ok(self.expanded_size(network, &mut open, &mut sizes)?.0)
        };
        let size = check(&self.root, None).map_err(|error| self.locate(error))?;
        if size > NODES {
            let cause = if self.groups.is_empty() { "" } else { ", with its groups expanded" };
            return Err(Diagnostic::error(format!("the graph passes the limit of {NODES} nodes{cause}")));
        }
        self.groups.iter().try_for_each(|(name, group)| check(group, Some(name)).map(drop))
    }

    /// Returns the number of nodes in `network` with its groups expanded, and how deep those groups nest. `open` is the
    /// stack of enclosing groups, and `sizes` caches the result for each group.
    fn expanded_size(
        &self,
        network: &Network,
        open: &mut Vec<String>,
        sizes: &mut FxHashMap<String, (usize, usize)>,
    ) -> Result<(usize, usize), Diagnostic> {
        let (mut total, mut depth) = (network.nodes().len(), 0);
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
