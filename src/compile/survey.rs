//! The survey pass. It asks each node whether it tiles and loops, and turns the faults that they report into warnings.

use rustc_hash::FxHashSet;

use super::options::Options;
use super::plan::ScopePlan;
use super::{FlatGraph, Source};
use crate::graph::Map;
use crate::limits::DERIVATIVE_ORDER;
use crate::nodes::{Fault, Ground, Probe, Repeats, SurveyFindings, Traits};
use crate::spelling::shorten;
use crate::{Diagnostic, Type, Value};

/// The most warnings that a pass reports. More would only bury the first few.
pub const MOST_WARNINGS: usize = 100;

pub struct Survey {
    /// The traits of each output of each node.
    traits: Vec<Vec<Traits>>,
    pub found: SurveyFindings,
    /// The warnings that flattening left on the nodes in use.
    doubts: Vec<Diagnostic>,
    /// For each node, whether it has to tile for the outputs to tile.
    must_tile: Vec<bool>,
    /// For each node, whether it is sampled on a plane, on a curved surface, or on both.
    pub grounds: Vec<Ground>,
}

/// Computes the traits of each node from upstream to downstream. A second sweep, in the other direction, finds which
/// nodes have to tile and which surfaces they are sampled on.
pub fn survey(flat: &FlatGraph, plan: &ScopePlan, outputs: &[(String, Source)], options: Options) -> Survey {
    let mut survey = Survey {
        traits: vec![Vec::new(); flat.nodes.len()],
        found: SurveyFindings::default(),
        doubts: Vec::new(),
        must_tile: vec![false; flat.nodes.len()],
        grounds: vec![Ground::default(); flat.nodes.len()],
    };
    for (index, node) in flat.nodes.iter().enumerate().filter(|(index, _)| plan.wanted[*index] != 0) {
        let fields: Vec<(Traits, Option<&Value>)> =
            (node.fields.iter()).map(|source| (survey.of(source, index), source.constant())).collect();
        survey.doubts.extend(node.doubt.iter().map(|(warning, _)| warning.clone()));
        for (position, output) in node.kind.outputs.iter().enumerate() {
            let mut probe = Probe {
                node: index,
                declared: node.kind.fields,
                output: *output,
                output_index: position,
                fields: &fields,
                input_names: &node.input_names,
                found: &mut survey.found,
                image: &|path| flat.image_if_allowed(path),
                raster: flat
                    .stage_at(index, position)
                    .and_then(|stage| Some(flat.stages[stage].facts.get()?.traits)),
            };
            let is_wanted = plan.wanted[index] >> position & 1 == 1;
            survey.traits[index].push(if is_wanted {
                (node.kind.survey)(&mut probe)
            } else {
                Traits::default()
            });
        }
    }
    for (_, source) in outputs {
        if let Repeats::AsPosition(origin) = survey.of(source, 0).repeats {
            survey.found.faults.push((origin, Fault::RawPosition));
        }
        if let Source::Wire(node, _) = source {
            survey.must_tile[*node] = options.tile.is_some();
            survey.grounds[*node] = Ground::of(options.is_cube);
        }
    }
    for (index, node) in flat.nodes.iter().enumerate().rev() {
        for (field, source) in node.fields.iter().enumerate() {
            if let Source::Wire(upstream, _) = source {
                survey.must_tile[*upstream] |=
                    survey.must_tile[index] && !survey.found.freed.contains(&(index, field));
                let own = survey.found.surfaces.get(&(index, field)).map(|is_curved| Ground::of(*is_curved));
                survey.grounds[*upstream] =
                    survey.grounds[*upstream].or(own.unwrap_or(survey.grounds[index]));
            }
        }
    }
    survey
}

impl Survey {
    /// Returns the traits of `source`. `reader` is the node that reads it, which matters only for [`Source::Own`].
    pub fn of(&self, source: &Source, reader: usize) -> Traits {
        match source {
            Source::Wire(node, output) => self.traits[*node][*output],
            Source::Constant(value) => Traits {
                is_color: matches!(value, Value::Color(_)),
                saved: Some((value.channels().1, None)),
                ..Traits::default()
            },
            Source::Own => Traits::of_position(reader),
        }
    }

    /// Fails with an error on the first node whose order of derivative exceeds the limit.
    pub fn check_order(&self, flat: &FlatGraph) -> Result<(), Diagnostic> {
        let is_too_deep =
            |outputs: &Vec<Traits>| outputs.iter().any(|traits| traits.order > DERIVATIVE_ORDER);
        let Some(node) = self.traits.iter().position(is_too_deep) else { return Ok(()) };
        let error = Diagnostic::error(format!("derivatives nest past the limit of {DERIVATIVE_ORDER}")).with_help(
            "Curvature counts twice; Derivative, Erosion, the Exact method and the Damped, Swiss and Jordan modes count once",
        );
        Err(flat.blame(node, error))
    }

    /// Returns a warning if an output is named after a material map, but holds data where the map needs a colour, or an
    /// image's colour where the map needs data.
    pub fn mistyped(
        &self,
        flat: &FlatGraph,
        (name, source): (&str, &Source),
        carries: Type,
    ) -> Option<Diagnostic> {
        let (traits, is_color_map) = (self.of(source, 0), Map::named(name)?.is_color());
        let (node, message, help) = match (traits.made_data_by, traits.image_color) {
            (Some(node), _) if is_color_map && carries != Type::Float => (
                node,
                format!("it makes data of a colour, so output {name:?} is not stored or shaded as one"),
                "lay the result over any colour with a Blend, as in Blend(a: \"#000000\", b: …), which gives a Color again",
            ),
            (_, Some(image)) if !is_color_map => (
                image.node,
                format!("output {name:?} gets its `color`, and so is stored as a colour and not as data"),
                "wire its `value` instead, or `packed` for normals",
            ),
            _ => return None,
        };
        Some(flat.blame(node, Diagnostic::warning(message).with_help(help)))
    }

    /// Returns the message and the help text for a node's fault, or `None` if the fault does not matter in this graph.
    fn describe(&self, flat: &FlatGraph, node: usize, fault: &Fault) -> Option<(String, &'static str)> {
        let (tiles, loops) =
            (flat.graph.tile && self.must_tile[node], flat.settings_of(node).loop_seconds.is_some());
        let name = |node: usize| shorten(&flat.nodes[node].path);
        Some(match *fault {
            Fault::Always(cause, instead) => (cause.to_owned(), instead),
            Fault::OnCurve(cause, instead) if self.grounds[node].may_be_curved => (cause.to_owned(), instead),
            Fault::Tiling(cause, instead) if tiles => (format!("breaks tiling: {cause}"), instead),
            Fault::Looping(cause, instead) if loops => (format!("breaks the loop: {cause}"), instead),
            Fault::RawPosition if tiles => (
                "breaks tiling: it gives a raw position, which never repeats".to_owned(),
                "use a Wave, Shape or Checker for patterns, and a Transform or Warp to move a noise",
            ),
            Fault::ScrollsOver(culprit) if loops => (
                format!("breaks the loop: it scrolls over {:?}, which never repeats", name(culprit)),
                "scroll only nodes that can tile, and bring the rest in after the TimeScroll",
            ),
            Fault::TurnsOver(culprit) => (
                format!("it may have a seam, because {:?} never repeats along x", name(culprit)),
                "give it only nodes that can tile or that vary along y alone, and bring the rest in after it",
            ),
            // Normals on a curved surface are exempt, because they are measured along tangents that rotate with the
            // picture.
            Fault::TurnsDirections(origin)
                if self.grounds[origin].may_be_flat || !self.of_node(origin).is_normal =>
            {
                (
                    format!("it turns the picture of {:?}, but not the directions in it", name(origin)),
                    "turn the height or the potential instead, and take the normals or the flow last",
                )
            }
            Fault::SlopesMovedMap(mover) => (
                format!(
                    "its slopes do not follow the sphere, because {:?} has moved the sphere's map",
                    name(mover)
                ),
                "put this node straight after the Project, and move its result instead",
            ),
            Fault::EncodesImage(image) => (
                format!(
                    "it takes the `color` of {:?} as data, which sRGB-encodes the floats in that file",
                    name(image)
                ),
                "wire that image's `value` or `packed`, which are its numbers untouched",
            ),
            Fault::ReadsFacets(image, effect) => (
                format!("its height has creases at every texel of {:?}: {effect}", name(image)),
                "give that image `filter: Cubic`",
            ),
            Fault::LeavesExtent(raster) => (
                format!(
                    "it reads the raster {:?} outside its extent, where its border shows as streaks",
                    name(raster)
                ),
                "turn on `tile`, so that rasters wrap; or put the raster node after this one",
            ),
            Fault::ReseedsRaster(raster) => (
                format!(
                    "it cannot reseed the raster {:?}, so each octave or copy of it is the same picture",
                    name(raster)
                ),
                "put the raster node after this one; or, in an OctaveSum, accept that with `reseed: false`",
            ),
            _ => return None,
        })
    }

    fn of_node(&self, node: usize) -> Traits {
        self.of(&Source::Wire(node, 0), node)
    }

    pub fn warnings(&self, flat: &FlatGraph) -> Vec<Diagnostic> {
        let mut seen = FxHashSet::default();
        let warnings = self.found.faults.iter().filter_map(|(node, fault)| {
            let (message, help) = self.describe(flat, *node, fault)?;
            seen.insert((*node, message.clone()))
                .then(|| flat.blame(*node, Diagnostic::warning(message).with_help(help)))
        });
        let is_first = |(at, doubt): &(usize, &Diagnostic)| !self.doubts[..*at].contains(doubt);
        let doubts = self
            .doubts
            .iter()
            .enumerate()
            .filter(is_first)
            .map(|(_, doubt)| flat.graph.locate(doubt.clone()));
        doubts.chain(warnings).take(MOST_WARNINGS).collect()
    }
}

#[cfg(test)]
mod tests {
    use crate::compile::testing::graph;
    use crate::compile::{FlatGraph, NumberMode, plan};

    #[test]
    fn axes_are_followed_and_a_raw_position_is_blamed_only_when_tiling() {
        let mut graph =
            graph(r#""here": Position, "line": Perlin(dims: 1), "out": Mix(a: "here", b: "line")"#);
        for tile in [false, true] {
            let flat = FlatGraph::new(graph.set_tile(tile)).unwrap();
            let survey = super::survey(
                &flat,
                &plan::plan(&flat, &flat.outputs),
                &flat.outputs,
                flat.options(NumberMode::Folded),
            );
            assert_eq!(survey.of(&flat.ends["line"][0], 0).axes, 0b001);
            assert_eq!(survey.warnings(&flat).iter().any(|it| it.to_string().contains("raw position")), tile);
        }
    }
}
