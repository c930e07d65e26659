//! The catalogue. A kind of node is declared once, here, with its help, fields and formula.
//!
//! The file reader, the compiler, the editor, `noiseloom nodes`, the reference and the conformance tests
//! all work from these tables. To add a node, add one [`Kind`] to the `KINDS` of its family's file.

mod cells;
mod colors;
mod expression;
mod field;
mod hash;
mod lines;
mod math;
mod octave_sum;
mod patterns;
mod plumbing;
mod sampling;
mod shaping;
mod smooth_noise;
mod support;
mod surfaces;

pub use field::{Field, Form, Reads};
pub use plumbing::{GROUP, INPUT, PARAM};
pub use support::{Context, Fault, Fit, Period, Probe, Repeats, SPREAD_PARTS, Sample, Signal, Traits};

use crate::{Type, spelling};

/// Where a kind is listed in menus and in the reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    Noise,
    Sampling,
    Pattern,
    Shaping,
    Color,
    Surface,
    Plumbing,
}

#[cfg(feature = "cli")]
impl Family {
    pub fn title(self) -> &'static str {
        ["Noises", "Sampling elsewhere", "Patterns", "Shaping", "Colour", "Surfaces", "Inputs and plumbing"]
            [self as usize]
    }
}

#[derive(Debug)]
pub struct Output {
    pub name: &'static str,
    /// `None` where it follows the inputs.
    pub carries: Option<Type>,
}

impl Output {
    const VALUE: Self = Self::float("value");
    const ANY: Self = Self { name: "value", carries: None };
    const VECTOR: Self = Self::of("vector", Type::Vector);
    const COLOR: Self = Self::of("color", Type::Color);

    const fn of(name: &'static str, carries: Type) -> Self {
        Self { name, carries: Some(carries) }
    }

    const fn float(name: &'static str) -> Self {
        Self::of(name, Type::Float)
    }
}

#[derive(Debug)]
pub struct Kind {
    pub name: &'static str,
    pub family: Family,
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the program shows it"))]
    pub help: &'static str,
    /// What other tools call it, for search and for advice.
    pub aliases: &'static [&'static str],
    pub fields: &'static [Field],
    pub outputs: &'static [Output],
    /// The formula: one signal for each output.
    pub lower: fn(&mut dyn Context) -> Vec<Signal>,
    /// Whether an output tiles and loops. [`Probe::inputs`] suits a node that only reads its inputs.
    pub survey: fn(&mut Probe) -> Traits,
}

impl PartialEq for Kind {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Kind {
    /// The index of the field with exactly this name.
    pub fn position(&self, field: &str) -> usize {
        let found = self.fields.iter().position(|candidate| candidate.name == field);
        found.expect("a formula reads only the fields that its kind declares")
    }

    pub fn field(&self, name: &str) -> Option<&'static Field> {
        spelling::find(name, self.fields.iter(), |field| field.name)
    }
}

pub fn kinds() -> impl Iterator<Item = &'static Kind> + Clone {
    [
        hash::KINDS,
        smooth_noise::KINDS,
        cells::KINDS,
        octave_sum::KINDS,
        sampling::KINDS,
        patterns::KINDS,
        shaping::KINDS,
        lines::KINDS,
        math::KINDS,
        expression::KINDS,
        colors::KINDS,
        surfaces::KINDS,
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
