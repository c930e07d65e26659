//! Warnings about a stage whose input is valid, but probably not what was meant.

use noiseloom_raster::Domain;

use crate::compile::flatten::{FlatGraph, Stage};
use crate::limits::TEXEL;
use crate::nodes::{Constants, image_height};
use crate::raster::{Operation, TerrainOperation};
use crate::{Diagnostic, Value};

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
    /// The constant in a field of a stage's node. It is `None` if that is wired, or the node has no such field.
    fn setting(&self, stage: &Stage, name: &str) -> Option<f64> {
        let field = self.nodes[stage.node].kind.fields.iter().position(|field| field.name == name)?;
        match stage.fields[field].constant()? {
            Value::Number(number) => Some(*number),
            _ => None,
        }
    }

    /// Warns if a river would swallow the land, as it does when its size is given in metres. `low` and `high` bound the land.
    pub(super) fn giant_river(
        &self,
        stage: &Stage,
        domain: Domain,
        [low, high]: [f32; 2],
    ) -> Option<Diagnostic> {
        if stage.recipe.operation != Operation::Terrain(TerrainOperation::Rivers) {
            return None;
        }
        let world = self.settings_of(stage.node).world;
        let [across, up] = world.unwrap_or([1.0; 2]);
        let sizes = [
            ("width", 0.5 * domain.sides()[0], "half of the extent", across),
            ("depth", f64::from(high - low), "the land's whole relief", up),
        ];
        sizes.into_iter().find_map(|(field, most, what, unit)| {
            let size = self.setting(stage, field).filter(|size| most > 0.0 && *size > most)?;
            let warning = Diagnostic::warning(format!("it is more than {what}")).on_field(field);
            Some(warning.with_help(match world {
                Some(_) => format!("it is not in metres; for {size} m, write {}", (size / unit) as f32),
                None => "it is in the graph's own units, and not in metres".to_owned(),
            }))
        })
    }

    /// Warns if a water node has no sea, though one before it has.
    pub(super) fn forgotten_sea(&self, stage: usize) -> Option<Diagnostic> {
        let has_water =
            |stage: &Stage| self.nodes[stage.node].kind.fields.iter().any(|it| it.name == "sea_level");
        let is_dry =
            |stage: &Stage| self.setting(stage, "sea_level").is_some_and(|level| level <= -f64::from(TEXEL));
        if !is_dry(&self.stages[stage]) {
            return None;
        }
        let mut upstream = self.upstream_of(&[stage], |_| true).into_iter().map(|stage| &self.stages[stage]);
        let other = &self.nodes[upstream.find(|stage| has_water(stage) && !is_dry(stage))?.node].path;
        let warning = Diagnostic::warning(format!(
            "it has no sea, but {other:?} has, so water runs on over the seabed"
        ));
        Some(warning.on_field("sea_level").with_help("give both the same `sea_level`"))
    }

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
