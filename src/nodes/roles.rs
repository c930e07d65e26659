//! The kinds that the compiler, the baker and the editor use for particular jobs, so that code outside `nodes` never names a kind.

use super::Kind;

/// Maps `value` from `from_min`..`from_max` to `to_min`..`to_max`.
#[cfg(feature = "bake")]
pub const RESCALES: &Kind = &crate::nodes::shaping::curves::Remap::KIND;
/// Splits `value` into `x`, `y`, `z` and `w`.
#[cfg(feature = "bake")]
pub const UNPACKS: &Kind = &crate::nodes::plumbing::Split::KIND;
/// Combines `x`, `y`, `z` and `w` into the outputs `vector` and `packed`.
#[cfg(feature = "bake")]
pub const PACKS: &Kind = &crate::nodes::plumbing::Combine::KIND;
/// Fades from `a` to `b` by `amount`.
pub const MIXES: &Kind = &crate::nodes::shaping::math::Mix::KIND;
/// Computes the normals of a `height`, with green pointing up.
pub const GIVES_NORMALS: &Kind = &crate::nodes::surfaces::slopes::NormalMap::KIND;

/// Erodes a height. The lit view takes a graph that contains this kind to be a terrain.
#[cfg(feature = "cli")]
pub const ERODES: &Kind = &crate::nodes::surfaces::erosion::Erosion::KIND;

/// Outputs the ground with its rivers, their mask and their level, in that order.
#[cfg(feature = "cli")]
pub const CARVES_RIVERS: &Kind = &crate::nodes::terrain::water::Rivers::KIND;
/// The field in which the kinds that run water have their sea level.
#[cfg(feature = "cli")]
pub const SEA_LEVEL: &str = "sea_level";
/// Has `points`, `smooth` and `closed`, which the preview draws and edits.
#[cfg(feature = "editor")]
pub const DRAWS_PATHS: &Kind = &crate::nodes::terrain::path::Path::KIND;

/// Whether a kind's outputs are a measurement of its input, as normals are of a height, instead of a modified version
/// of that input.
#[cfg(feature = "editor")]
pub fn measures(kind: &Kind) -> bool {
    kind.family == crate::nodes::Family::Surface && kind != ERODES
}

/// Maps `value` along a curve through `points`, interpolated as `blend` says.
#[cfg(feature = "editor")]
pub const BENDS: &Kind = &crate::nodes::shaping::curves::Curve::KIND;
/// Outputs a file's `color`, and its raw numbers as `value` and `packed`. Dropping an image on the editor adds one.
pub const READS_IMAGES: &Kind = &crate::nodes::patterns::image::Image::KIND;
/// The text of a graph that has a demonstration output named after each kind, for the pictures in the editor's menu.
#[cfg(feature = "editor")]
pub const PICTURES: &str = include_str!("pictures.ron");

/// The values that the editor sets on a newly added node. They cannot be the defaults, because changing a default would
/// change the pictures of saved graphs.
#[cfg(feature = "editor")]
pub fn better_values(kind: &Kind, graph: &crate::Graph) -> Vec<(String, crate::Value)> {
    use crate::nodes::surfaces::neighbourhood::{Blur, Occlusion};
    let choice = |field: &str, choice: &str| (field.to_owned(), crate::Value::Choice(choice.to_owned()));
    let mut values = match kind {
        _ if kind == READS_IMAGES => vec![choice("fit", "Width"), ("upright".to_owned(), true.into())],
        _ if [Blur::KIND, Occlusion::KIND].contains(kind) => vec![choice("method", "Raster")],
        _ if *kind == crate::nodes::sampling::scatter::Scatter::KIND => {
            vec![("rigid".to_owned(), true.into())]
        }
        _ => Vec::new(),
    };
    if graph.world.is_some() && [GIVES_NORMALS, &Occlusion::KIND].contains(&kind) {
        values.push(("strength".to_owned(), 1.into()));
    }
    values
}
