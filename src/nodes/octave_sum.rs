//! Fractals of any source.

use super::support::{Rotation, XY};
use super::{Context, Family, Field, Kind, Output, Period, Reads, Sample, Signal, sampling};
use crate::Type;
use crate::ir::{Scalar, repeat};

const MOST_OCTAVES: u32 = 16;

pub const KINDS: &[Kind] = &[Kind {
    name: "OctaveSum",
    family: Family::Sampling,
    help: "The weighted average of the source at finer and finer scales. A source in 0..1 stays in 0..1, in every mode.",
    aliases: &["fbm", "fractal", "turbulence", "musgrave", "ridged", "billow", "detail"],
    fields: &[
        Field::any("source", "What to layer: a noise, or any graph.").read(Reads::Elsewhere),
        Field::float("octaves", 6.0, "How many layers. A fraction scales the weight of the last.")
            .range(1.0, MOST_OCTAVES as f64),
        Field::float("persistence", 0.5, "Each octave's weight, relative to the one before.").at_least(0.0),
        Field::float("lacunarity", 2.0, "Each octave's scale, relative to the one before.").slider(1.0, 4.0),
        Field::angle("rotation", 36.869898, "Degrees that each octave turns, which hides the lattice."),
        Field::float("gain", 2.0, "How strongly high ground lets detail through.")
            .at_least(0.0)
            .slider(0.0, 4.0)
            .only_for("mode", &["RidgedMultifractal", "HybridMultifractal", "HeteroTerrain"]),
        Field::choice(
            "mode",
            &[
                "Plain",
                "Ridged",
                "Billow",
                "Multifractal",
                "RidgedMultifractal",
                "HybridMultifractal",
                "HeteroTerrain",
            ],
            "`Billow` averages abs(2v − 1), and `Ridged` one minus that. `Multifractal` is m / (1 + m), where m is \
             the product of mix(1, 2v, weight). The rest average each octave times a mask, which starts at 1 and is \
             then gain × the previous masked octave (× the average so far for `HeteroTerrain`), clamped to 0..1. \
             `RidgedMultifractal` does so with the square of `Ridged`.",
        ),
        Field::flag("reseed", true, "Gives every octave after the first its own seed."),
        Field::flag(
            "antialias",
            false,
            "Fades octaves out as the source's cells shrink from four pixels to two. A wired scale counts as 4.",
        ),
    ],
    outputs: &[Output::ANY],
    lower,
    survey: |probe| {
        let mut traits = probe.inputs();
        if probe.traits("source").axes & XY != 0 {
            traits.axes |= XY;
        }
        let traits = sampling::survey_turn(probe, traits);
        probe.need_steady(traits, &["lacunarity", "rotation"])
    },
}];

/// The values that one octave hands to the next, after the sample's own.
const WEIGHT: usize = Sample::NAMES.len();
const TOTAL: usize = WEIGHT + 1;
const SUMS: usize = TOTAL + 1;
const MASKS: usize = SUMS + 4;

fn lower(context: &mut dyn Context) -> Vec<Signal> {
    let (octaves, persistence, gain) =
        (context.float("octaves"), context.float("persistence"), context.float("gain"));
    let lacunarity = context.float("lacunarity");
    let turn = Rotation(Rotation::degrees(context.float("rotation")).0.map(|part| part * lacunarity));
    let mode = context.choice("mode");
    let mut base = context.sample();
    if !context.traits("lacunarity").is_steady() || !context.traits("rotation").is_steady() {
        base.period = Period::cube(0.0);
    }
    // Above a persistence of 1 the sum shrinks instead of the weight growing, so that neither overflows.
    let (decay, keep) = (persistence.min(1.0), 1.0 / persistence.max(1.0));
    let cell = context.traits("source").grain.cell.into_iter().find(|side| *side > 0.0).unwrap_or(0.25);
    let cell = context.flag("antialias").then(|| context.number(cell));

    let start = Scalar::from(if mode == "Multifractal" { 1.0 } else { 0.0 });
    let mut first: Vec<_> = Sample::NAMES.into_iter().zip(base.numbers()).collect();
    first.extend([
        ("weight", 1.0.into()),
        ("total", 0.0.into()),
        ("sum", start),
        ("sum_y", start),
        ("sum_z", start),
    ]);
    first.push(("sum_w", if context.traits("source").is_color { 0.0.into() } else { start }));
    first.extend(["mask", "mask_y", "mask_z", "mask_w"].map(|name| (name, 1.0.into())));
    let mut carries = Type::Float;
    let last = repeat(octaves.ceil(), MOST_OCTAVES, &first, |octave, state| {
        let seed = match context.flag("reseed") {
            true => base.seed.for_octave(octave + octave.min(1.0) * (base.nesting * MOST_OCTAVES as f32)),
            false => base.seed,
        };
        let sample =
            Sample { time: base.time, nesting: base.nesting + 1.0, ..Sample::from_numbers(state, seed) };
        let source = context.input_at("source", &sample);
        carries = source.carries;
        let is_whole = octaves.known().is_some_and(|octaves| octaves.fract() == 0.0);
        let mut share = if is_whole { 1.0.into() } else { (octaves - octave).min(1.0) };
        if let Some(cell) = cell {
            share = share * octave.if_zero(1.0, (2.0 - 4.0 * sample.pixel() / cell).saturate());
        }
        let (weight, keep) =
            (state[WEIGHT] * share, keep.known().map_or_else(|| share.if_zero(1.0, keep), Scalar::from));
        let mut next =
            [&sample.mapped(|step| turn.apply(step), lacunarity).numbers(), &state[WEIGHT..]].concat();
        next[WEIGHT] = state[WEIGHT] * decay;
        next[TOTAL] = state[TOTAL] * keep + weight;
        for (channel, &value) in source.parts().iter().enumerate() {
            let (sum, mask) = (state[SUMS + channel], state[MASKS + channel]);
            let mode = if channel < source.operands().len() { mode.as_str() } else { "Plain" };
            let ridge = 1.0 - (value * 2.0 - 1.0).abs();
            let layer = match mode {
                "Ridged" => ridge,
                "Billow" => (value * 2.0 - 1.0).abs(),
                "RidgedMultifractal" => ridge * ridge * mask,
                "HybridMultifractal" | "HeteroTerrain" => value * mask,
                _ => value,
            };
            next[SUMS + channel] = match mode {
                "Multifractal" => sum * Scalar::from(1.0).mix(value * 2.0, weight),
                _ => sum * keep + layer * weight,
            };
            let height = if mode == "HeteroTerrain" { next[SUMS + channel] / next[TOTAL] } else { layer };
            next[MASKS + channel] = (height * gain).saturate();
        }
        next
    });
    let average = Signal::from_fn(carries, |channel| last[SUMS + channel] / last[TOTAL]);
    vec![match mode.as_str() {
        "Multifractal" => {
            average.map_indexed(|channel, _| last[SUMS + channel] / (last[SUMS + channel].abs() + 1.0))
        }
        _ => average,
    }]
}
