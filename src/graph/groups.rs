//! Reading and defining groups through the public interface.
//!
//! A caller sees a group as a separate graph, whose `Param`s are the group's inputs. So every method that reads, edits
//! or samples a graph works on a group too.

use indexmap::IndexSet;

use super::Graph;
use super::network::{Network, unknown};
use super::node::Node;
use crate::nodes::{self, Kind};
use crate::spelling::shorten;
use crate::{Diagnostic, Error};

/// Copies a network, and changes each node of the kind `from` to the kind `to`. Only the `value` field is kept, which
/// both kinds have.
pub(crate) fn with_kind_replaced(network: &Network, from: &Kind, to: &'static Kind) -> Network {
    let mut network = network.clone();
    for node in network.nodes_mut().filter(|node| node.kind == from) {
        node.kind = to;
        node.values.retain(|field, _| field == "value");
    }
    network
}

impl Graph {
    /// The names of the groups that the graph defines.
    pub fn group_names(&self) -> impl Iterator<Item = &str> {
        self.groups.keys().map(String::as_str)
    }

    /// Returns a copy of a group, as a graph whose `Param`s are the group's inputs. To store a changed copy, call
    /// [`Graph::set_group`].
    pub fn group(&self, name: &str) -> Result<Self, Error> {
        let network = self.groups.get(name).ok_or_else(|| unknown("group", name, &self.groups))?;
        let used = self.groups_used_by(network);
        Ok(Self {
            seed: self.seed,
            tile: self.tile,
            tile_height: self.tile_height,
            loop_seconds: self.loop_seconds,
            world: self.world,
            raster_settings: self.raster_settings,
            root: with_kind_replaced(network, &nodes::INPUT, &nodes::PARAM),
            groups: used.into_iter().map(|name| (name.to_owned(), self.groups[name].clone())).collect(),
            images: self.images.clone(),
            ..Self::default()
        })
    }

    /// Defines or replaces a group, with the nodes and the outputs of `content`. The `Param`s of `content` become the
    /// group's inputs.
    ///
    /// The groups and the images that `content` uses are copied too. Its settings, such as the seed, are not, because a
    /// group takes those from the graph that contains it.
    ///
    /// This fails if a node still uses an input or an output that the group would lose, or if a copied group or image
    /// differs from one of the same name in this graph.
    pub fn set_group(&mut self, name: &str, content: &Self) -> Result<&mut Self, Error> {
        let (mut changed, mut content) = (self.clone(), content.clone());
        if content.root.outputs.is_empty() {
            return Err(Diagnostic::error("a group needs at least one output").into());
        }
        if content.images.folder != self.images.folder {
            content.move_to(self.images.folder.as_deref());
        }
        changed.take_held_files(&mut content);
        let clash = |what: &str, name: &str| {
            Diagnostic::error(format!("the graph already has a different {what} called {:?}", shorten(name)))
        };
        for used in content.groups_used_by(&content.root) {
            let own = changed.groups.entry(used.to_owned()).or_insert_with(|| content.groups[used].clone());
            if !own.has_same_content(&content.groups[used]) {
                return Err(clash("group", used).into());
            }
        }
        for (path, pixels) in &content.images.given {
            if changed.images.given.entry(path.clone()).or_insert_with(|| pixels.clone()) != pixels {
                return Err(clash("image", path).into());
            }
        }
        changed
            .groups
            .insert(name.to_owned(), with_kind_replaced(&content.root, &nodes::PARAM, &nodes::INPUT));
        changed.link();
        changed.check_groups()?;
        changed.check_users_of(name)?;
        *self = changed;
        Ok(self)
    }

    /// Adds a node that uses a group. Its fields are the group's inputs, and its outputs are the group's.
    pub fn add_group_node(&mut self, name: &str, group: &str) -> Result<&mut Self, Error> {
        self.groups.get(group).ok_or_else(|| unknown("group", group, &self.groups))?;
        self.root.insert(Node { group: Some(group.to_owned()), ..Node::new(name, &nodes::GROUP) })?;
        Ok(self)
    }

    /// Removes the definition of a group that no node uses.
    pub fn remove_group(&mut self, name: &str) -> Result<&mut Self, Error> {
        self.groups.get(name).ok_or_else(|| unknown("group", name, &self.groups))?;
        if let Some((_, user)) = self.users_of(name).next() {
            let message = format!("this node still uses the group {:?}", shorten(name));
            return Err(Diagnostic::error(message).on_node(&user.name).into());
        }
        self.groups.shift_remove(name);
        Ok(self)
    }

    /// The groups that a network uses, directly or through other groups.
    fn groups_used_by<'a>(&'a self, network: &'a Network) -> IndexSet<&'a str> {
        let (mut used, mut pending) = (IndexSet::new(), vec![network]);
        while let Some(network) = pending.pop() {
            let names = network.nodes().filter_map(|node| node.group.as_deref());
            pending.extend(names.filter(|name| used.insert(*name)).filter_map(|name| self.groups.get(name)));
        }
        used
    }

    /// Each node that uses a group, with the network that holds it.
    fn users_of<'a>(&'a self, group: &'a str) -> impl Iterator<Item = (&'a Network, &'a Node)> {
        let networks = [&self.root].into_iter().chain(self.groups.values());
        let all = networks.flat_map(|network| network.nodes().map(move |node| (network, node)));
        all.filter(move |(_, node)| node.group.as_deref() == Some(group))
    }

    /// Fails if a node sets, wires or reads a port that its group does not have.
    fn check_users_of(&self, group: &str) -> Result<(), Diagnostic> {
        for (network, user) in self.users_of(group) {
            let wired = network.wires_into(&user.name).map(|(input, _)| input);
            for input in wired.chain(user.values.keys().map(String::as_str)) {
                user.port(&self.groups, input)?;
            }
            let wires = network.nodes().flat_map(|node| network.wires_into(&node.name)).map(|(_, from)| from);
            for from in wires.chain(network.outputs.values().cloned()).filter(|from| from.node == user.name) {
                if !user.outputs(&self.groups).any(|output| output == from.output) {
                    let message = format!(
                        "its output {:?} is in use, and the group would lose it",
                        shorten(&from.output)
                    );
                    return Err(Diagnostic::error(message).on_node(&user.name));
                }
            }
        }
        Ok(())
    }
}

impl Network {
    /// Whether the nodes, wires and outputs are equal. The network's own note and its frames are ignored.
    fn has_same_content(&self, other: &Self) -> bool {
        let same_wires = |node: &Node| {
            let [own, others] =
                [self, other].map(|network| network.wires_into(&node.name).collect::<IndexSet<_>>());
            own == others
        };
        self.nodes().eq(other.nodes()) && self.outputs == other.outputs && self.nodes().all(same_wires)
    }
}
