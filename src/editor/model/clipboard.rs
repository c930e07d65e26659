//! Copies, pastes and duplicates nodes. Copied nodes form a graph of their own, so the clipboard holds graph file text.

use rustc_hash::FxHashMap;

use super::arrange::place_missing;
use super::place::{NetworkEditor, free_name};
use super::wiring::value_behind;
use super::{frames, images};
use crate::graph::{Endpoint, Groups, Network, Node};
use crate::{Diagnostic, Error, Graph};

/// Copies the named nodes and the wires among them, offset by `shift`. Returns a map from old names to new names.
pub fn copy_nodes(
    to: &mut NetworkEditor,
    (from, groups): (&Network, &Groups),
    names: &[String],
    shift: [f32; 2],
) -> Result<FxHashMap<String, String>, Diagnostic> {
    let mut renamed = FxHashMap::default();
    let chosen: rustc_hash::FxHashSet<&String> = names.iter().collect();
    for node in from.nodes().filter(|node| chosen.contains(&node.name)) {
        let place = node.place.map(|[x, y]| [(x + shift[0]).round(), (y + shift[1]).round()]);
        renamed.insert(node.name.clone(), to.add(Node { place, ..node.clone() })?);
    }
    let wires = renamed
        .iter()
        .flat_map(|(old, new)| from.wires_into(old).map(move |(input, from)| (from, new, input)));
    let inner = wires.filter_map(|(from, node, input)| {
        Some((Endpoint { node: renamed.get(&from.node)?.clone(), ..from }, node.clone(), input.to_owned()))
    });
    to.network_mut()
        .connect_all(inner.collect())
        .map_err(|_| Diagnostic::error("the copied wires form a cycle"))?;
    // A frame is copied too if it holds several nodes and all of them are copied.
    for (title, area) in &from.frames {
        let rect = frames::rect_of(area);
        let members = frames::members(from, groups, rect);
        if members.len() > 1 && members.iter().all(|name| chosen.contains(name)) {
            to.add_frame(title, rect.translate(shift.into()));
        }
    }
    Ok(renamed)
}

/// Appends the groups that a network uses, directly or not, to `used`. Each comes after the groups that it uses.
fn used_groups(graph: &Graph, network: &Network, used: &mut Vec<String>) {
    for name in network.nodes().filter_map(|node| node.group.as_ref()) {
        if let Some(group) = graph.groups.get(name).filter(|_| !used.contains(name)) {
            used_groups(graph, group, used);
            used.push(name.clone());
        }
    }
}

/// Returns the named nodes as a graph of their own. An input that is wired to a `Param` outside the selection keeps
/// that `Param`'s value as a constant.
pub fn extract(graph: &Graph, network: &Network, names: &[String]) -> Result<Graph, Diagnostic> {
    let (mut part, mut used) = (Graph::new(), Vec::new());
    copy_nodes(
        &mut NetworkEditor { graph: &mut part, group: None },
        (network, &graph.groups),
        names,
        [0.0; 2],
    )?;
    used_groups(graph, &part.root, &mut used);
    part.groups = used.into_iter().map(|name| (name.clone(), graph.groups[&name].clone())).collect();
    for name in names {
        let cut: Vec<_> =
            network.wires_into(name).filter(|(_, from)| part.root.get(&from.node).is_none()).collect();
        for (input, value) in
            cut.into_iter().filter_map(|(input, from)| Some((input, value_behind(network, &from)?)))
        {
            NetworkEditor { graph: &mut part, group: None }.leave_value(name, input, value)?;
        }
    }
    part.images = graph.images.clone();
    part.drop_unused_files();
    part.move_to(None);
    Ok(part)
}

/// Adds the nodes of `part` with their top-left corner at `place`, and returns their new names.
pub fn paste(here: &mut NetworkEditor, mut part: Graph, place: [f32; 2]) -> Result<Vec<String>, Error> {
    place_missing(&mut part);
    // An imported graph's own store is needed only to find its files, which now get their paths from here.
    part.images.home = None;
    part.move_to(here.graph.images.folder.as_deref());
    here.graph.take_held_files(&mut part);
    images::carry_over(&mut part, here.graph);
    let (mut used, mut new_names) = (Vec::new(), FxHashMap::<String, String>::default());
    used_groups(&part, &part.root, &mut used);
    let relink = |network: &mut Network, new_names: &FxHashMap<String, String>| {
        network
            .nodes_mut()
            .for_each(|node| node.group = node.group.as_ref().map(|group| new_names[group].clone()));
    };
    // Reuse a group that the graph already has. If only the name matches, the pasted group gets a new name.
    for name in used {
        let mut group = part.groups[&name].clone();
        relink(&mut group, &new_names);
        let text_of = |group: &Network| {
            Graph { root: group.clone(), groups: here.graph.groups.clone(), ..Graph::new() }.to_ron()
        };
        let is_here = here.graph.groups.get(&name).is_some_and(|known| text_of(known) == text_of(&group));
        let new_name = if is_here {
            name.clone()
        } else {
            free_name(&name, |name| here.graph.groups.contains_key(name))
        };
        here.graph.groups.insert(new_name.clone(), group);
        new_names.insert(name, new_name);
    }
    relink(&mut part.root, &new_names);
    let corner = [0, 1]
        .map(|axis| part.root.nodes().filter_map(|node| Some(node.place?[axis])).fold(f32::MAX, f32::min));
    let names: Vec<String> = part.root.nodes().map(|node| node.name.clone()).collect();
    let renamed =
        copy_nodes(here, (&part.root, &part.groups), &names, [place[0] - corner[0], place[1] - corner[1]])?;
    Ok(names.iter().map(|name| renamed[name].clone()).collect())
}

/// Duplicates the named nodes, and returns the new names. The copies keep the wires that come from other nodes.
pub fn duplicate(here: &mut NetworkEditor, names: &[String]) -> Result<Vec<String>, Diagnostic> {
    let before = here.network().clone();
    let groups = here.graph.groups.clone();
    let renamed = copy_nodes(here, (&before, &groups), names, [40.0; 2])?;
    for (old, new) in &renamed {
        for (input, from) in before.wires_into(old).filter(|(_, from)| !renamed.contains_key(&from.node)) {
            here.connect(&from, new, input)?;
        }
    }
    Ok(names.iter().filter_map(|name| renamed.get(name).cloned()).collect())
}
