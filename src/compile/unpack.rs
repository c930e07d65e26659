//! Copies of a graph in which the maps of a material are ordinary outputs, for the code that works on graphs.

use super::flatten::FlatGraph;
use super::materials::Unpacked;
use crate::graph::{Endpoint, Node};
use crate::nodes::{MATERIAL, WHOLE};
use crate::{Error, Graph};

impl Graph {
    /// Adds a Material node with wires into these fields, and returns its name.
    fn add_material<'a>(
        &mut self,
        wires: impl IntoIterator<Item = (&'a str, Endpoint)>,
    ) -> Result<String, Error> {
        let mut names =
            std::iter::once(WHOLE.to_owned()).chain((2..).map(|count| format!("{WHOLE} {count}")));
        let name = names.find(|name| self.root.get(name).is_none()).unwrap_or_default();
        self.root.insert(Node::new(&name, &MATERIAL))?;
        for (field, from) in wires {
            self.root.connect(&from, &name, &self.root.node(&name)?.port(&self.groups, field)?)?;
        }
        Ok(name)
    }

    /// Returns a copy in which each output that is a material is replaced by an output for each of its maps.
    pub(crate) fn with_maps_as_outputs(&self) -> Result<Self, Error> {
        let flat = FlatGraph::new(self)?;
        let mut graph = Self::clone(&flat.graph);
        if flat.whole_outputs.is_empty() {
            return Ok(graph);
        }
        let before = std::mem::take(&mut graph.root.outputs);
        let outputs =
            before.keys().map(|name| flat.output(Some(name)).cloned()).collect::<Result<Vec<_>, _>>()?;
        let mut readers = vec![None; before.len()];
        for Unpacked { name, origin, .. } in flat.unpacked(&outputs) {
            let from = match origin {
                None => before[&name].clone(),
                Some((index, map)) => {
                    let node = readers[index]
                        .take()
                        .map_or_else(|| graph.add_material([("base", before[index].clone())]), Ok)?;
                    Endpoint { node: readers[index].insert(node).clone(), output: map.name().to_owned() }
                }
            };
            graph.root.outputs.insert(name, from);
        }
        Ok(graph)
    }

    /// Returns a copy that has all the outputs of a node that imports it, in the same order.
    #[cfg(feature = "editor")]
    pub(crate) fn with_offered_outputs(&self) -> Result<Self, Error> {
        let (mut graph, names) = (self.with_maps_as_outputs()?, FlatGraph::outputs_when_imported(self)?);
        graph.root.outputs.extend(self.root.outputs.clone());
        if names.iter().any(|name| name == WHOLE) && !graph.root.outputs.contains_key(WHOLE) {
            let base = FlatGraph::new(self)?
                .whole_outputs
                .first()
                .map(|(name, _)| ("base", self.root.outputs[name].clone()));
            let named =
                |map: crate::graph::Map| Some((map.name(), self.root.outputs[self.output_for(map)?].clone()));
            let node =
                graph.add_material(crate::graph::Map::ALL.into_iter().filter_map(named).chain(base))?;
            graph.set_output(WHOLE, &node)?;
        }
        graph.root.outputs =
            names.into_iter().filter_map(|name| graph.root.outputs.swap_remove_entry(&name)).collect();
        Ok(graph)
    }

    /// Removes every output except `name`, which may also be one map of an output that is a material. Use this to choose
    /// the output for an export that shows only one picture.
    pub fn keep_output(&mut self, name: &str) -> Result<&mut Self, Error> {
        if !self.root.outputs.contains_key(name) {
            FlatGraph::new(self)?.output(Some(name))?;
            *self = self.with_maps_as_outputs()?;
        }
        self.root.outputs.retain(|output, _| output == name);
        Ok(self)
    }
}
