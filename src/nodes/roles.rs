//! The kinds that the baker and the editor need for a job of their own.

use super::Kind;

/// Maps `value` from `from_min`..`from_max` to `to_min`..`to_max`.
pub const RESCALES: &Kind = &crate::nodes::shaping::curves::Remap::KIND;
/// Takes `value` apart into `x`, `y`, `z` and `w`.
pub const UNPACKS: &Kind = &crate::nodes::plumbing::Split::KIND;
/// Puts those together as a `vector`, or `packed`.
pub const PACKS: &Kind = &crate::nodes::plumbing::Combine::KIND;
/// Gives the normals of a `height`, with green up.
pub const GIVES_NORMALS: &Kind = &crate::nodes::surfaces::slopes::NormalMap::KIND;

/// What makes a graph a terrain's.
#[cfg(feature = "cli")]
pub const ERODES: &Kind = &crate::nodes::surfaces::erosion::Erosion::KIND;

/// Whether a kind's outputs tell of its input, as normals do of a height, and are not that input reworked.
#[cfg(feature = "editor")]
pub fn measures(kind: &Kind) -> bool {
    kind.family == crate::nodes::Family::Surface && kind != ERODES
}

/// Maps `value` along `points`, with a `blend`.
#[cfg(feature = "editor")]
pub const BENDS: &Kind = &crate::nodes::shaping::curves::Curve::KIND;
/// Gives a file's `color`, and its numbers as `value` and `packed`. A dropped image becomes one.
pub const READS_IMAGES: &Kind = &crate::nodes::patterns::image::Image::KIND;
/// A graph with an output named after each kind, which shows it at work.
#[cfg(feature = "editor")]
pub const PICTURES: &str = include_str!("pictures.ron");

/// What the editor sets on a node that it adds. These are not the defaults, because saved graphs must keep their pictures.
#[cfg(feature = "editor")]
pub fn better_values(kind: &Kind) -> Vec<(String, crate::Value)> {
    match kind == READS_IMAGES {
        true => vec![
            ("fit".to_owned(), crate::Value::Choice("Width".to_owned())),
            ("upright".to_owned(), true.into()),
        ],
        false => Vec::new(),
    }
}
