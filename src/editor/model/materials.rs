//! Which wires of the open graph hold a whole material. That depends on what lies upstream, so the compiler is asked.

use rustc_hash::FxHashMap;

use crate::compile::FlatGraph;
use crate::graph::Map;
use crate::{Graph, nodes};

#[derive(Clone, Default)]
pub struct Materials {
    /// For each node that has any, by its path, the indices of the outputs that are materials.
    by_node: FxHashMap<String, Vec<usize>>,
    /// Every name by which an output can be chosen: the graph's outputs, and then the maps of those that are materials.
    pub outputs: Vec<String>,
    /// The graph's outputs that are materials.
    pub whole_outputs: Vec<String>,
}

impl Graph {
    pub(in crate::editor) fn may_have_materials(&self) -> bool {
        self.all_nodes().any(|node| node.is_import() || node.kind.family == nodes::Family::Material)
    }
}

impl Materials {
    pub fn of(graph: &Graph) -> Self {
        let mut found = Self { outputs: graph.outputs().map(str::to_owned).collect(), ..Self::default() };
        let Some(Ok(flat)) = graph.may_have_materials().then(|| FlatGraph::new(graph)) else { return found };
        for (path, ends) in &flat.ends {
            let indices =
                Vec::from_iter((0..ends.len()).filter(|index| flat.material(&ends[*index]).is_some()));
            found.by_node.extend((!indices.is_empty()).then(|| (path.clone(), indices)));
        }
        let maps =
            flat.outputs.iter().map(|(name, _)| name).filter(|name| !graph.root.outputs.contains_key(*name));
        found.outputs.extend(maps.cloned());
        found.whole_outputs = flat.whole_outputs.into_iter().map(|(name, _)| name).collect();
        found
    }

    pub fn outputs_of(&self, path: &str) -> &[usize] {
        self.by_node.get(path).map_or(&[], Vec::as_slice)
    }

    /// The outputs that are maps of the graph's material.
    pub fn maps(&self) -> impl Iterator<Item = (Map, &str)> {
        self.outputs.iter().filter_map(|name| Some((Map::named(name)?, name.as_str())))
    }
}
