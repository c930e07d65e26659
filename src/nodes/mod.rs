//! The catalogue. A kind of node is declared once, here, with its help, fields and formula.
//!
//! The file reader, the compiler, the editor, `noiseloom nodes`, the reference and the conformance tests
//! all work from these tables. To add a node, declare it with `kind!` in its family's file and list it in
//! that file's `KINDS`.

mod bricks;
mod cells;
mod colors;
mod erosion;
mod expression;
mod hash;
mod image;
mod lines;
mod math;
mod neighbourhood;
mod octave_sum;
mod patterns;
mod plumbing;
mod projections;
#[cfg(feature = "bake")]
pub mod roles;
mod sampling;
mod scatter;
mod select;
mod shapes;
mod shaping;
mod smooth_noise;
mod support;
mod surfaces;

#[cfg(test)]
mod contributing;

pub use plumbing::{GROUP, INPUT, PARAM, REROUTE};
pub use support::context::{Context, SPREAD_PARTS};
pub use support::declare::{Key, Output};
pub use support::field::{Field, Form, Reads, branch_name};
pub use support::fit::Fit;
pub use support::kind::{Family, Kind};
pub use support::period::Period;
pub use support::probe::{Findings, Probe, Smoothness};
pub use support::sample::{Along, Sample, Tangents};
pub use support::signal::Signal;
pub use support::surface::Ground;
pub use support::traits::{Fault, Repeats, Traits};

use crate::spelling;

pub fn kinds() -> impl Iterator<Item = &'static Kind> + Clone {
    [
        hash::KINDS,
        smooth_noise::KINDS,
        cells::KINDS,
        octave_sum::KINDS,
        sampling::KINDS,
        projections::KINDS,
        scatter::KINDS,
        patterns::KINDS,
        shapes::KINDS,
        bricks::KINDS,
        image::KINDS,
        shaping::KINDS,
        lines::KINDS,
        math::KINDS,
        select::KINDS,
        expression::KINDS,
        colors::KINDS,
        surfaces::KINDS,
        erosion::KINDS,
        neighbourhood::KINDS,
        plumbing::KINDS,
    ]
    .into_iter()
    .flatten()
}

#[cfg(feature = "cli")]
pub fn by_family() -> std::collections::BTreeMap<Family, Vec<&'static Kind>> {
    let mut families = std::collections::BTreeMap::<_, Vec<_>>::new();
    kinds().for_each(|kind| families.entry(kind.family).or_default().push(kind));
    families
}

pub fn find(name: &str) -> Result<&'static Kind, crate::Diagnostic> {
    spelling::find(name, kinds(), |kind| kind.name).ok_or_else(|| {
        let by_alias =
            kinds().find(|kind| spelling::find(name, kind.aliases.iter(), |alias| alias).is_some());
        let help = match by_alias {
            Some(kind) => format!("did you mean `{}`?", kind.name),
            None => spelling::advice(name, kinds().map(|kind| kind.name)),
        };
        crate::Diagnostic::error(format!("there is no kind of node `{}`", spelling::shorten(name)))
            .with_help(help)
    })
}
