//! Cuts a graph into stages at its raster nodes.
//!
//! A stage is the part of the graph that feeds one raster. It is compiled like an output, sampled on a grid, and put
//! through an operation. The programs downstream read the result as a texture, so no other pass knows about rasters.
//!
//! `facts` works out all that can be known about a stage without sampling it. `schedule` decides which stages must be
//! computed, and `compute` runs one.

mod compute;
mod doubts;
mod facts;
mod schedule;

use super::flatten::{FlatGraph, Source, Stage};
use crate::raster::Operation;

impl FlatGraph<'_> {
    /// Returns, for each node, a mask of its outputs that `sources` depend on without passing through a raster.
    fn reach<'a>(&self, sources: impl IntoIterator<Item = &'a Source>) -> Vec<u32> {
        let mut wanted = vec![0; self.nodes.len()];
        let want = |wanted: &mut [u32], source: &Source| {
            if let Source::Wire(node, output) = source {
                wanted[*node] |= 1 << output;
            }
        };
        sources.into_iter().for_each(|source| want(&mut wanted, source));
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if wanted[index] != 0 {
                node.fields.iter().for_each(|source| want(&mut wanted, source));
            }
        }
        wanted
    }

    /// Returns the stages whose rasters `sources` read directly, upstream first.
    fn stages_read_by<'a>(&self, sources: impl IntoIterator<Item = &'a Source>) -> Vec<usize> {
        if self.stages.is_empty() {
            return Vec::new();
        }
        let wanted = self.reach(sources);
        let is_read = |stage: &Stage| wanted[stage.node] & stage.outputs != 0;
        (0..self.stages.len()).filter(|stage| is_read(&self.stages[*stage])).collect()
    }

    /// Whether the graph has a water node. The last bit of a height can decide which way a stream turns, so the rasters
    /// of such a graph are sampled in the way that gives the same bits on the most processors.
    pub fn runs_water(&self) -> bool {
        self.stages.iter().any(|stage| matches!(stage.recipe.operation, Operation::Terrain(_)))
    }

    /// The stages whose rasters a program of these outputs reads.
    pub(super) fn stages_of(&self, outputs: &[(String, Source)]) -> Vec<usize> {
        self.stages_read_by(outputs.iter().map(|output| &output.1))
    }

    /// The stages whose rasters are read to compute `stage`.
    fn inputs_of(&self, stage: usize) -> &[usize] {
        self.stages[stage].inputs.get_or_init(|| self.stages_read_by(self.stages[stage].sources()))
    }

    /// Returns `stages` and all the stages upstream of them, upstream first. The inputs of a stage are followed only if
    /// `follows` is true for it.
    fn upstream_of(&self, stages: &[usize], mut follows: impl FnMut(usize) -> bool) -> Vec<usize> {
        let mut is_needed = vec![false; self.stages.len()];
        stages.iter().for_each(|stage| is_needed[*stage] = true);
        for stage in (0..self.stages.len()).rev() {
            if is_needed[stage] && follows(stage) {
                self.inputs_of(stage).iter().for_each(|input| is_needed[*input] = true);
            }
        }
        (0..self.stages.len()).filter(|stage| is_needed[*stage]).collect()
    }

    /// Returns every node that `source` depends on, through rasters too. The nodes downstream come first.
    #[cfg(feature = "cli")]
    pub fn upstream(&self, source: &Source) -> impl Iterator<Item = usize> {
        let stages = self.upstream_of(&self.stages_read_by([source]), |_| true);
        let wanted =
            self.reach(stages.iter().flat_map(|stage| self.stages[*stage].sources()).chain([source]));
        (0..wanted.len()).rev().filter(move |node| wanted[*node] != 0)
    }

    /// Returns the source of a node's field as it was before any cut, if the node has that field.
    #[cfg(feature = "cli")]
    pub fn field(&self, node: usize, name: &str) -> Option<Source> {
        let index = self.nodes[node].kind.fields.iter().position(|field| field.name == name)?;
        let stage = self.stages.iter().find(|stage| stage.node == node);
        Some(stage.map_or(&self.nodes[node].fields, |stage| &stage.fields)[index].clone())
    }

    /// Returns the outputs, followed by the inputs of the stages upstream of them that must tile as the outputs do.
    pub(super) fn with_stage_inputs(&self, outputs: &[(String, Source)]) -> Vec<(String, Source)> {
        let stages =
            self.upstream_of(&self.stages_of(outputs), |_| true).into_iter().map(|stage| &self.stages[stage]);
        let inputs = stages
            .filter(|stage| !stage.makes_tile() && !stage.recipe.is_measurement())
            .flat_map(Stage::sources);
        let wired = inputs.filter(|source| matches!(source, Source::Wire(..)));
        outputs.iter().cloned().chain(wired.map(|source| (String::new(), source.clone()))).collect()
    }
}
