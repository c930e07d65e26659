//! Groups and ungroups nodes without changing the picture, and updates `Group` nodes when their group's ports change.

use rustc_hash::FxHashMap;

use super::clipboard::copy_nodes;
use super::frames;
use super::place::{NetworkEditor, free_name};
use super::shape::WIDTH;
use super::wiring::value_behind;
use crate::graph::{Endpoint, Network, Node};
use crate::{Diagnostic, Graph, nodes};

/// Lists every wire as its source, its destination node and its destination input.
fn wires(network: &Network) -> Vec<(Endpoint, String, String)> {
    let into = |node: &'_ Node| {
        network
            .wires_into(&node.name)
            .map(|(input, from)| (from, node.name.clone(), input.to_owned()))
            .collect::<Vec<_>>()
    };
    network.nodes().flat_map(into).collect()
}

fn corner(nodes: impl Iterator<Item = Option<[f32; 2]>>) -> [f32; 2] {
    nodes.flatten().reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1])]).unwrap_or_default()
}

/// Moves the named nodes into a new group, and returns the name of the `Group` node that replaces them. `Param`s stay
/// outside, and are wired to the group's inputs.
pub fn group(here: &mut NetworkEditor, names: &[String]) -> Result<String, Diagnostic> {
    let before = here.network().clone();
    let can_move = |name: &&String| {
        before.get(name).is_some_and(|node| *node.kind != nodes::PARAM && *node.kind != nodes::INPUT)
    };
    let names: Vec<String> = names.iter().filter(can_move).cloned().collect();
    let last = before.upstream_first().into_iter().rfind(|node| names.contains(&node.name));
    let last = last.ok_or_else(|| Diagnostic::error("select some nodes to group; Params stay outside"))?;
    let group = free_name("group", |name| here.graph.groups.contains_key(name));
    let [left, top] = corner(names.iter().map(|name| before.get(name)?.place));
    here.graph.groups.insert(group.clone(), Network::default());

    let groups = here.graph.groups.clone();
    let mut inside = NetworkEditor { graph: here.graph, group: Some(&group) };
    copy_nodes(&mut inside, (&before, &groups), &names, [-left, -top])?;
    let (entering, leaving): (Vec<_>, Vec<_>) = wires(&before)
        .into_iter()
        .filter(|(from, node, _)| names.contains(&from.node) != names.contains(node))
        .partition(|wire| names.contains(&wire.1));
    let mut inputs: Vec<(Endpoint, String)> = Vec::new();
    for (from, node, input) in entering {
        let known = inputs.iter().find(|known| known.0 == from).map(|known| known.1.clone());
        let place = Some([-WIDTH - 50.0, 190.0 * inputs.len() as f32]);
        // The `Input` defaults to the value of the `Param` that feeds it, so that a new use of the group looks the
        // same.
        let mut port = Node { place, ..Node::new(&from.node, &nodes::INPUT) };
        port.values.extend(value_behind(&before, &from).map(|value| ("value".to_owned(), value)));
        let name = known.map_or_else(|| inside.add(port), Ok)?;
        inside.connect(&inside.first_output(&name)?, &node, &input)?;
        inputs.extend((!inputs.iter().any(|known| known.0 == from)).then_some((from, name)));
    }
    let mut shown: Vec<Endpoint> = leaving
        .iter()
        .map(|wire| &wire.0)
        .chain(before.outputs.values())
        .filter(|from| names.contains(&from.node))
        .cloned()
        .collect();
    if shown.is_empty() {
        shown.extend(inside.first_output(&last.name).ok());
    }
    let mut output_names: FxHashMap<Endpoint, String> = FxHashMap::default();
    for from in shown {
        let outputs = &mut inside.network_mut().outputs;
        let name = output_names
            .entry(from.clone())
            .or_insert_with(|| free_name(&from.node, |name| outputs.contains_key(name)));
        outputs.insert(name.clone(), from);
    }

    names.iter().for_each(|name| _ = here.network_mut().remove(name));
    let user = here.add(Node {
        group: Some(group.clone()),
        place: Some([left, top]),
        ..Node::new(&group, &nodes::GROUP)
    })?;
    let through_user = |from: &Endpoint| {
        output_names
            .get(from)
            .map_or(from.clone(), |name| Endpoint { node: user.clone(), output: name.clone() })
    };
    here.network_mut().outputs =
        before.outputs.iter().map(|(name, from)| (name.clone(), through_user(from))).collect();
    let entering = inputs.into_iter().map(|(from, input)| (from, user.clone(), input));
    let leaving = leaving.into_iter().map(|(from, node, input)| (through_user(&from), node, input));
    let tangled =
        |_| Diagnostic::error("a wire leaves the selection and comes back; select the nodes in between too");
    here.network_mut().connect_all(entering.chain(leaving).collect()).map_err(tangled)?;
    Ok(user)
}

/// Replaces a `Group` node with the nodes inside it, and returns their names.
pub fn ungroup(here: &mut NetworkEditor, name: &str) -> Result<Vec<String>, Diagnostic> {
    let before = here.network().clone();
    let user = before.node(name)?;
    let group = user
        .group
        .as_ref()
        .filter(|_| !user.bypass)
        .ok_or_else(|| Diagnostic::error("only a Group node that is not bypassed can be ungrouped"))?;
    let mut inside = here.graph.groups[group].clone();
    let inner_frames = std::mem::take(&mut inside.frames);
    here.network_mut().remove(name);
    let given: FxHashMap<&str, Endpoint> = before.wires_into(name).collect();
    let is_input = |node: &&Node| *node.kind == nodes::INPUT;
    let names: Vec<String> =
        inside.nodes().filter(|node| !is_input(node)).map(|node| node.name.clone()).collect();
    let ([x, y], [left, top]) =
        (user.place.unwrap_or_default(), corner(names.iter().map(|name| inside.get(name)?.place)));
    let (groups, shift) = (here.graph.groups.clone(), [x - left, y - top]);
    let renamed = copy_nodes(here, (&inside, &groups), &names, shift)?;
    inner_frames
        .iter()
        .for_each(|(title, area)| here.add_frame(title, frames::rect_of(area).translate(shift.into())));
    // An `Input` that is given nothing passes on the wire that stands in for it, if it has one.
    let behind = |mut from: Endpoint| {
        let is_unset = |input: &str| {
            !renamed.contains_key(input) && !given.contains_key(input) && !user.values.contains_key(input)
        };
        while let Some((_, earlier)) = inside.wires_into(&from.node).next().filter(|_| is_unset(&from.node)) {
            from = earlier;
        }
        from
    };
    // Maps an endpoint inside the group to its equivalent outside: `Ok` for a wire's source, or `Err` for a constant.
    let outside = |from: &Endpoint| match (
        renamed.get(&from.node),
        inside.get(&from.node).filter(|input| !input.bypass),
    ) {
        (Some(node), _) => Ok(Endpoint { node: node.clone(), output: from.output.clone() }),
        (None, Some(input)) => given
            .get(from.node.as_str())
            .cloned()
            .ok_or_else(|| user.values.get(&from.node).cloned().unwrap_or(input.value("value"))),
        (None, None) => Err(0.into()),
    };
    let from_inputs = wires(&inside)
        .into_iter()
        .filter(|wire| !renamed.contains_key(&wire.0.node) && renamed.contains_key(&wire.1));
    let readers = wires(&before).into_iter().filter(|wire| wire.0.node == name);
    let from_inputs = from_inputs.map(|(from, node, input)| (from, renamed[&node].clone(), input));
    for (from, node, input) in from_inputs
        .chain(readers.map(|(from, node, input)| (inside.outputs[&from.output].clone(), node, input)))
    {
        match outside(&behind(from)) {
            Ok(from) => here.connect(&from, &node, &input)?,
            Err(constant) => here.set(&node, &input, constant)?,
        }
    }
    let output = |(output, from): (&String, &Endpoint)| {
        let from = if from.node == name {
            outside(&behind(inside.outputs[&from.output].clone()))
        } else {
            Ok(from.clone())
        };
        Ok((
            output.clone(),
            from.map_err(|_| {
                Diagnostic::error(format!("output {output:?} would be left with only a constant"))
            })?,
        ))
    };
    here.network_mut().outputs = before.outputs.iter().map(output).collect::<Result<_, Diagnostic>>()?;
    if !here
        .graph
        .groups
        .values()
        .chain([&here.graph.root])
        .flat_map(Network::nodes)
        .any(|node| node.group.as_ref() == Some(group))
    {
        here.graph.groups.shift_remove(group);
    }
    Ok(names.iter().map(|name| renamed[name].clone()).collect())
}

/// Renames an input or an output of `group` on every `Group` node that uses the group.
pub fn rename_port(graph: &mut Graph, group: Option<&str>, is_input: bool, old: &str, new: &str) {
    for network in graph.groups.values_mut().chain([&mut graph.root]).filter(|_| group.is_some()) {
        let users: Vec<String> = network
            .nodes()
            .filter(|node| node.group.as_deref() == group)
            .map(|node| node.name.clone())
            .collect();
        users.iter().for_each(|user| network.rename_port(user, is_input, old, new));
    }
}

/// Removes the wires and outputs that lead to a port that a group no longer has.
pub fn drop_dangling_wires(graph: &mut Graph) {
    // Dropping one group's output can leave another's dangling.
    let mut is_done = graph.groups.is_empty();
    while !std::mem::replace(&mut is_done, true) {
        for group in graph.groups.keys().cloned().map(Some).chain([None]).collect::<Vec<_>>() {
            let Some(network) = graph.network(group.as_deref()) else { continue };
            let exists = |from: &Endpoint| {
                network
                    .get(&from.node)
                    .is_some_and(|node| node.outputs(&graph.groups).any(|name| name == from.output))
            };
            let takes = |node: &str, input: &str| {
                network.get(node).is_some_and(|node| node.port(&graph.groups, input).is_ok())
            };
            let dangling: Vec<_> = wires(network)
                .into_iter()
                .filter(|(from, node, input)| !exists(from) || !takes(node, input))
                .collect();
            let outputs: Vec<String> = network
                .outputs
                .iter()
                .filter(|(_, from)| !exists(from))
                .map(|(name, _)| name.clone())
                .collect();
            is_done &= outputs.is_empty();
            let network = graph.network_mut(group.as_deref());
            dangling.iter().for_each(|(_, node, input)| network.disconnect(node, input));
            network.outputs.retain(|name, _| !outputs.contains(name));
        }
    }
}
