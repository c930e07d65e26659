//! Handles values that a file cannot store: applies the `range` setting, and warns about samples that are still
//! clipped.

use noiseloom_ir::srgb;

use crate::bake::formats::texels::NumberFormat;
use crate::bake::plan::BakePlan;
use crate::graph::Map;
use crate::value::format_number;
use crate::{Diagnostic, Type};

/// The number of minima and maxima that are tracked in parallel, so that the loop compiles to SIMD.
const LANES: usize = 16;

/// Maps `low` to 0 and `high` to 1.
pub fn fit(samples: &mut [f32], [low, high]: [f64; 2]) {
    samples.iter_mut().for_each(|value| *value = ((f64::from(*value) - low) / (high - low)) as f32);
}

/// Counts the clipped samples of one output, and tracks its lowest and highest value.
pub struct Tally {
    /// The file's range, widened by half a quantisation step. A value outside these bounds counts as clipped.
    bounds: [f32; 2],
    channels: usize,
    samples: u64,
    clipped: u64,
    /// The lowest and the highest value so far, in any channel, after `range` has been applied.
    extremes: [f32; 2],
}

/// Formats the ends of a range, precise to about four digits of its width. Both ends are rounded outward, so that
/// nothing is clipped if the user copies them into `range`.
fn rounded_outward([low, high]: [f64; 2]) -> [String; 2] {
    let digits = 3 - (high - low).max(low.abs().max(high.abs()) * 1e-3).max(1e-9).log10().floor() as i32;
    let unit = 10_f64.powi(digits);
    [(low * unit).floor(), (high * unit).ceil()].map(|end| {
        format!("{:.*}", digits.max(0) as usize, end / unit)
            .parse()
            .map_or_else(|_| end.to_string(), format_number)
    })
}

impl Tally {
    pub fn new(plan: &BakePlan) -> Self {
        let ([low, high], slack) = (
            plan.texels.number.range(),
            if plan.texels.number == NumberFormat::Byte { 0.5 / 255.0 } else { 0.5 / 65_535.0 },
        );
        let (bounds, channels) = ([low - slack, high + slack], plan.texels.carries.channels());
        Self { bounds, channels, samples: 0, clipped: 0, extremes: [f32::MAX, f32::MIN] }
    }

    pub fn count(&mut self, samples: &[f32]) {
        let (mut lows, mut highs) = ([self.extremes[0]; LANES], [self.extremes[1]; LANES]);
        let (lines, rest) = samples.as_chunks::<LANES>();
        for line in lines {
            // No sample is NaN, so plain comparisons can replace `min` and `max`. The compiler vectorises them.
            lows = std::array::from_fn(|lane| if line[lane] < lows[lane] { line[lane] } else { lows[lane] });
            highs =
                std::array::from_fn(|lane| if line[lane] > highs[lane] { line[lane] } else { highs[lane] });
        }
        let [low, high] = self.bounds;
        self.extremes = [
            lows.iter().chain(rest).fold(f32::MAX, |least, it| least.min(*it)),
            highs.iter().chain(rest).fold(f32::MIN, |most, it| most.max(*it)),
        ];
        self.samples += (samples.len() / self.channels) as u64;
        if self.extremes[0] < low || self.extremes[1] > high {
            let is_clipped = |sample: &&[f32]| sample.iter().any(|value| *value < low || *value > high);
            self.clipped += samples.chunks_exact(self.channels).filter(is_clipped).count() as u64;
        }
    }

    /// The lowest and the highest value so far. If they are the same, the highest is raised, so that this is a valid `range`.
    pub fn range(&self) -> [f64; 2] {
        let [low, high] = self.extremes.map(f64::from);
        [low, if high > low { high } else { low + low.abs().max(1.0) }]
    }

    /// Returns a warning if a material's height spans far more than 0..1. Normals that are derived from the height
    /// assume about that range, so they would be much too steep.
    pub fn warning_for_normals(&self) -> Option<Diagnostic> {
        const WIDEST_SPREAD: f32 = 20.0;
        let [low, high] = rounded_outward(self.extremes.map(f64::from));
        let warning = Diagnostic::warning(format!(
            "the normals are made from a height that runs from {low} to {high}, so every slope is a cliff"
        ));
        (self.extremes[1] - self.extremes[0] > WIDEST_SPREAD).then(|| {
            warning.with_help("give that as `range`, or add a `normal` output from a NormalMap of your own")
        })
    }

    /// If any samples were clipped, returns a warning that says how many, and what range the output really has.
    pub fn warning(&self, plan: &BakePlan, output: &str) -> Option<Diagnostic> {
        let percent = match 100.0 * self.clipped as f64 / self.samples.max(1) as f64 {
            0.0 => return None,
            ..0.01 => "under 0.01%".to_owned(),
            percent @ ..1.0 => format!("{percent:.2}%"),
            percent => format!("{percent:.1}%"),
        };
        // Converts a stored value back to the output's own units, by undoing `range` or the program's sRGB encoding.
        let to_original = |stored: f32| match (plan.range, f64::from(stored)) {
            (Some([low, high]), stored) => low + stored * (high - low),
            (None, stored) if plan.is_color && plan.texels.carries != Type::Color => {
                srgb::srgb_to_linear(stored)
            }
            (None, stored) => stored,
        };
        let ([low, high], [least, most]) =
            (rounded_outward(self.extremes.map(to_original)), plan.texels.number.range().map(to_original));
        let message = format!(
            "{percent} of {:?} is clipped: it runs from {low} to {high}, and the file holds {} to {}",
            crate::spelling::shorten(output),
            format_number(least),
            format_number(most)
        );
        let help = match (plan.texels.number, plan.takes_range) {
            (NumberFormat::Half, _) => "store 32-bit floats, in .exr without `half`".to_owned(),
            (_, true) => format!("`range: ({low}, {high})` fits all of it in, and .exr stores it as it is"),
            _ if Map::named(output) == Some(Map::Height) && !plan.is_color => {
                "`fit_range` fits all of it in, and .exr stores it as it is".to_owned()
            }
            (_, false) => ".exr stores it as it is, and a Remap node brings it within 0..1".to_owned(),
        };
        Some(Diagnostic::warning(message).with_help(help))
    }
}
