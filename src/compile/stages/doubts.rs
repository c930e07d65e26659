//! Warnings about a stage whose input is valid, but probably not what was meant.

use noiseloom_raster::Domain;

use crate::Diagnostic;
use crate::compile::flatten::{FlatGraph, Stage};
use crate::nodes::{Constants, image_height};
use crate::raster::Operation;

/// Warns if a stage's mask has no outline. `low` and `high` bound the mask minus its threshold.
pub(super) fn flat_mask(stage: &Stage, [low, high]: [f32; 2]) -> Option<Diagnostic> {
    let has_mask = matches!(
        stage.recipe.operation,
        Operation::Distance | Operation::Nearest | Operation::Regions { .. }
    );
    let side = if low > 0.0 { "always" } else { "never" };
    (has_mask && (low > 0.0 || high <= 0.0)).then(|| {
        Diagnostic::warning(format!("it is {side} above `threshold`, so it has no outline"))
            .on_field("mask")
            .with_help("change `threshold`; or, for a shape on a clear background, wire the Image's `alpha`")
    })
}

impl FlatGraph<'_> {
    /// Warns if a MakeTile's grid is taller than a photo that feeds it, so that the photo's border lies inside the tile.
    pub(super) fn short_photo(&self, stage: usize, domain: Domain) -> Option<Diagnostic> {
        if !self.stages[stage].makes_tile() {
            return None;
        }
        let stages = self.upstream_of(&[stage], |_| true);
        let wanted = self.reach(stages.iter().flat_map(|stage| self.stages[*stage].sources()));
        let upstream =
            || self.nodes.iter().zip(&wanted).filter(|(_, wanted)| **wanted != 0).map(|(node, _)| node);
        // A node that moves the photo may well have fitted it to the grid.
        let mut inputs = upstream().flat_map(|node| node.kind.inputs().zip(&node.fields));
        if inputs.any(|(field, source)| field.reads.is_moved() && source.constant().is_none()) {
            return None;
        }
        let (node, height) = upstream().find_map(|node| {
            let constant = |field: usize| node.fields[field].constant();
            let height = image_height(node.kind, &Constants(&constant), &|path| self.image(path).ok())?;
            (height < domain.sides()[1] - domain.texel[1]).then_some((node, height))
        })?;
        let height = (height * 1e4).round() / 1e4;
        let warning = Diagnostic::warning(format!(
            "the image {:?} is only {height} high, so its border shows as a seam inside the tile",
            node.path
        ));
        Some(warning.with_help(format!(
            "give the graph `tile: true` and `tile_height: {height}`, or the image `fit: Square`"
        )))
    }
}
