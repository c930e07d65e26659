//! A typed builder for each kind of node, and the [`catalogue`] that describes them all.
//!
//! ```
//! use noiseloom::Graph;
//! use noiseloom::nodes::{Metric, OctaveSum, Param, Worley};
//!
//! let mut graph = Graph::new();
//! let roughness = graph.insert("roughness", Param::new().value(0.45))?;
//! let cells = graph.insert("cells", Worley::new().scale(6).metric(Metric::Manhattan))?;
//! let cracks = graph.insert("cracks", OctaveSum::new().source(cells.gap()).persistence(&roughness))?;
//! graph.set_output("height", &cracks)?;
//! # Ok::<(), noiseloom::Error>(())
//! ```
//!
//! A field that the kind lacks does not compile:
//!
//! ```compile_fail,E0599
//! noiseloom::nodes::Perlin::new().jitter(0.5);
//! ```
//!
//! Nor does a wire from an output that the node lacks:
//!
//! ```compile_fail,E0599
//! let base = noiseloom::Graph::new().insert("base", noiseloom::nodes::Perlin::new()).unwrap();
//! noiseloom::nodes::OctaveSum::new().source(base.gap());
//! ```
//!
//! Nor does a wire into an option, which takes only a constant:
//!
//! ```compile_fail,E0308
//! let base = noiseloom::Graph::new().insert("base", noiseloom::nodes::Perlin::new()).unwrap();
//! noiseloom::nodes::Perlin::new().seed(&base);
//! ```

// Each kind is declared once, with `kind!`, in its family's folder. The file reader, the compiler, the editor, the
// reference and the conformance tests all work from those declarations.
mod colors;
mod info;
mod internal;
mod materials;
mod noise;
mod patterns;
mod plumbing;
mod rasters;
pub(crate) mod roles;
mod sampling;
mod shaping;
mod support;
mod surfaces;
mod terrain;

#[cfg(test)]
mod contributing;

pub use self::colors::public::*;
pub(crate) use self::internal::{BLENDED_NORMALS, HEIGHT_BLEND, IN_TILE};
pub use self::materials::public::*;
pub(crate) use self::materials::{LAYER, MATERIAL, WHOLE, carries_materials};
pub use self::noise::cells::public::*;
pub use self::noise::hash::public::*;
pub use self::noise::smooth::public::*;
pub use self::patterns::bricks::public::*;
pub(crate) use self::patterns::image::image_height;
pub use self::patterns::image::public::*;
pub use self::patterns::regular::public::*;
pub use self::patterns::shapes::public::*;
pub use self::patterns::weave::public::*;
pub(crate) use self::plumbing::{ATTRIBUTE, GROUP, IMPORT, INPUT, PARAM, REROUTE};
pub use self::rasters::filters::public::*;
pub use self::rasters::masks::public::*;
pub use self::rasters::normalize::public::*;
pub use self::sampling::octave_sum::public::*;
pub use self::sampling::projections::public::*;
pub use self::sampling::scatter::public::*;
pub use self::sampling::transforms::public::*;
pub use self::shaping::curves::public::*;
pub(crate) use self::shaping::expression::EXPRESSION;
pub use self::shaping::expression::public::*;
#[cfg(feature = "editor")]
pub(crate) use self::shaping::expression::renamed_in_code;
pub use self::shaping::lines::public::*;
pub use self::shaping::math::public::*;
pub use self::shaping::select::public::*;
pub(crate) use self::support::context::{Context, SPREAD_PARTS};
pub(crate) use self::support::declare::field::{
    Field, Form, INPUTS, Reads, as_input_name, branch_name, input_name,
};
pub(crate) use self::support::declare::keys::{Key, Output};
pub(crate) use self::support::declare::kind::{Family, Kind};
pub(crate) use self::support::ground::Ground;
pub(crate) use self::support::recipe::{BoundRaster, Constants, Recipe};
pub(crate) use self::support::sample::{Along, SamplePoint, Tangents};
pub(crate) use self::support::signal::Signal;
pub(crate) use self::support::tiling::fit::Fit;
pub(crate) use self::support::tiling::period::Period;
pub(crate) use self::support::tiling::probe::{Probe, Smoothness, SurveyFindings};
pub(crate) use self::support::tiling::traits::{CoarsestCell, Fault, Repeats, Traits, XY};
pub use self::surfaces::erosion::public::*;
pub use self::surfaces::neighbourhood::public::*;
pub use self::surfaces::slopes::public::*;
#[cfg(feature = "editor")]
pub(crate) use self::terrain::Spline;
pub use self::terrain::path::public::*;
pub use self::terrain::splat::public::*;
pub use self::terrain::water::public::*;
// A group and its inputs have no builder. `Graph::set_group` and `Graph::add_group_node` make them.
pub use self::info::{FieldInfo, KindInfo};
pub use self::plumbing::public::{Attribute, Combine, Import, Param, Position, Reroute, Split, Time};
pub use self::support::declare::builder::{Handle, Input, NodeBuilder, Wire};

use crate::spelling;

pub(crate) fn kinds() -> impl Iterator<Item = &'static Kind> + Clone {
    [
        noise::hash::KINDS,
        noise::smooth::KINDS,
        noise::cells::KINDS,
        sampling::octave_sum::KINDS,
        sampling::transforms::KINDS,
        sampling::projections::KINDS,
        sampling::scatter::KINDS,
        patterns::regular::KINDS,
        patterns::shapes::KINDS,
        patterns::bricks::KINDS,
        patterns::weave::KINDS,
        patterns::image::KINDS,
        shaping::curves::KINDS,
        shaping::lines::KINDS,
        shaping::math::KINDS,
        shaping::select::KINDS,
        shaping::expression::KINDS,
        colors::KINDS,
        surfaces::slopes::KINDS,
        surfaces::erosion::KINDS,
        surfaces::neighbourhood::KINDS,
        materials::KINDS,
        rasters::filters::KINDS,
        rasters::masks::KINDS,
        rasters::normalize::KINDS,
        terrain::water::KINDS,
        terrain::path::KINDS,
        terrain::splat::KINDS,
        plumbing::KINDS,
    ]
    .into_iter()
    .flatten()
}

#[cfg(feature = "cli")]
pub(crate) fn by_family() -> std::collections::BTreeMap<Family, Vec<&'static Kind>> {
    let mut families = std::collections::BTreeMap::<_, Vec<_>>::new();
    kinds().for_each(|kind| families.entry(kind.family).or_default().push(kind));
    families
}

/// Looks up a kind by name. The error suggests a kind that has `name` as an alias, or one with a similar spelling.
pub(crate) fn find(name: &str) -> Result<&'static Kind, crate::Diagnostic> {
    spelling::find(name, kinds(), |kind| kind.name).ok_or_else(|| {
        let is_meant =
            |alias: &&str| spelling::find(name, [alias.replace(' ', "")].iter(), |alias| alias).is_some();
        let by_alias = kinds().find(|kind| kind.aliases.iter().any(is_meant));
        let help = match by_alias {
            Some(kind) => format!("did you mean `{}`?", kind.name),
            None => spelling::advice(name, kinds().map(|kind| kind.name)),
        };
        crate::Diagnostic::error(format!("there is no kind of node `{}`", spelling::shorten(name)))
            .with_help(help)
    })
}

/// Every kind of node, for a menu or an editor of your own.
///
/// ```
/// let worley = noiseloom::nodes::catalogue().find(|kind| kind.name() == "Worley").unwrap();
/// assert!(worley.fields().any(|field| field.name() == "jitter" && field.takes_wire()));
/// ```
pub fn catalogue() -> impl Iterator<Item = KindInfo> {
    kinds().map(KindInfo)
}
