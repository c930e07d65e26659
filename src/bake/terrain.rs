//! What an engine must be told to import a 16-bit height map at its true size.

use std::fmt;

use super::formats::texels::NumberFormat;
use super::plan::BakePlan;
use crate::graph::Map;
use crate::value::format_number;
use crate::{Diagnostic, Graph, Type};

/// The size of a baked height map, in metres. It displays as the numbers to type into Unreal and Unity.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct TerrainSize {
    /// The number of samples along x and y.
    pub samples: [u32; 2],
    /// The distance between neighbouring samples, along x and y.
    pub spacing: [f64; 2],
    /// The heights that the least and the greatest stored number stand for.
    pub heights: [f64; 2],
}

impl TerrainSize {
    /// Returns the size if the plan is that of a 16-bit height map: one that fits its range, or the height of a world.
    pub(super) fn of(graph: &Graph, plan: &BakePlan, output: &str) -> Option<Self> {
        let is_height = (plan.settings.fit_range && plan.takes_range)
            || (graph.world.is_some() && Map::named(output) == Some(Map::Height));
        let is_deep = matches!(plan.texels.number, NumberFormat::Short | NumberFormat::BigEndianShort);
        let [across, up] = graph.world.unwrap_or([1.0; 2]);
        (is_height && is_deep && plan.texels.carries == Type::Float && plan.layers.len() == 1).then(|| Self {
            samples: plan.settings.size,
            spacing: plan.steps.map(|step| step.abs() * across),
            heights: plan.range.unwrap_or([0.0, 1.0]).map(|height| height * up),
        })
    }

    /// Warns if the land is taller than its world is wide, which means that a unit was mistaken.
    pub(super) fn warning(&self, graph: &Graph) -> Option<Diagnostic> {
        let width = graph.world?[0].max(self.spacing[0] * f64::from(self.samples[0]));
        let [low, high] = self.heights;
        (high - low > width).then(|| {
            Diagnostic::warning(format!("the terrain is {} m tall, which is more than it is wide", short(high - low)))
                .with_help("a world is (metres across, metres in a height of 1); if the heights are in metres, end it with 1")
        })
    }
}

/// Seven digits are more than 16 bits can tell apart.
fn short(number: f64) -> String {
    format_number(format!("{number:.6e}").parse().unwrap_or(number))
}

impl fmt::Display for TerrainSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ([low, high], [columns, rows]) = (self.heights, self.samples);
        let [width, length] =
            [0, 1].map(|axis| short(self.spacing[axis] * f64::from(self.samples[axis] - 1)));
        // Unreal counts in centimetres. It puts 32,768 at the landscape's location, and makes 128 steps one unit of scale.
        let scale = (high - low) * 100.0 * 128.0 / 65_535.0;
        let [x, y, z, location] =
            [self.spacing[0] * 100.0, self.spacing[1] * 100.0, scale, low * 100.0 + 256.0 * scale].map(short);
        let [span, low, high] = [high - low, low, high].map(short);
        writeln!(
            f,
            "The terrain is {width} × {length} m, and its heights are stored from {low} to {high} m."
        )?;
        writeln!(f, "Unreal: Scale X {x}, Y {y}, Z {z}; Location Z {location}")?;
        write!(f, "Unity: Terrain Size X {width}, Y {span}, Z {length}; Position Y {low}")?;
        // An Unreal landscape is made of sections with 63, 127 or 255 quads along a side.
        let suits_unreal =
            self.samples.iter().all(|side| [63, 127, 255].iter().any(|quads| side % quads == 1));
        let suits_unity = columns == rows && (columns - 1).is_power_of_two();
        if suits_unity {
            write!(f, "; Resolution {columns}")?;
        }
        match (suits_unreal, suits_unity) {
            (true, false) => {
                write!(f, "\nThis size suits Unreal. For Unity, bake 513, 1025 or 2049 samples.")
            }
            (false, true) => {
                write!(f, "\nThis size suits Unity. For Unreal, bake 505, 1009 or 2017 samples.")
            }
            (false, false) => write!(
                f,
                "\nThis size suits neither. Bake 505, 1009 or 2017 samples for Unreal, or 513, 1025 or 2049 for Unity."
            ),
            (true, true) => Ok(()),
        }
    }
}
