//! Fractals of any source.

use super::support::{Pair, Rotation, XY};
use super::{Context, Family, Field, Kind, Output, Period, Reads, SPREAD_PARTS, Sample, Signal, sampling};
use crate::Type;
use crate::ir::{Scalar, Seed, repeat};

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
            "Fades each octave to its mean as the source's cells shrink from two pixels to one. A scale that is wired \
             to anything but a Param counts as 4.",
        ),
        Field::flag(
            "stagger",
            false,
            "Shifts each octave by its seed, so that they do not all peak at the origin.",
        ),
    ],
    outputs: &[Output::ANY],
    lower,
    survey: |probe| {
        let mut traits = probe.inputs();
        if probe.traits("source").axes & XY != 0 {
            traits.axes |= XY;
        }
        if probe.is("antialias", "true") {
            probe.measure("source");
        }
        traits.is_normal = false;
        let traits = sampling::survey_turn(probe, traits);
        probe.need_steady(traits, &["lacunarity", "rotation"])
    },
}];

/// The values that one octave hands to the next, after the sample's own.
const WEIGHT: usize = Sample::NAMES.len();
const TOTAL: usize = WEIGHT + 1;
const SUMS: usize = TOTAL + 1;
const MASKS: usize = SUMS + 4;

/// The sides of the source's cells, with 0 for an axis that it does not vary along.
fn cell_sides(context: &mut dyn Context) -> Pair {
    let (source, sides) = (context.traits("source"), context.detail("source"));
    let guess = context.number(if source.grain.cell[0] > 0.0 { source.grain.cell[0] } else { 0.25 });
    sides.map(|side| (sides[0] + sides[1]).if_zero(guess, side))
}

/// The share of an octave's contrast that a pixel keeps. Folding it into ridges doubles its frequency.
fn sharpness(sample: &Sample, cell: Pair, is_folded: bool) -> Scalar {
    let [across, down] = sample.footprint.map(|step| Scalar::length(&[step[0] / cell[0], step[1] / cell[1]]));
    let cells = across.max(down) * if is_folded { 2.0 } else { 1.0 };
    // The first factor is what averaging over the pixel takes, and the second removes what would alias.
    (1.0 - cells * cells).max(0.0) * (2.0 - 2.0 * cells).saturate()
}

/// A step of up to two cells each way. A scale that is not a constant counts as 1/4, so as not to move it.
fn stagger(context: &mut dyn Context, seed: Seed) -> [Scalar; 3] {
    let cell = context.traits("source").grain.cell;
    [0, 1, 2].map(|axis| {
        let side = context.number(if cell[axis] > 0.0 { cell[axis] } else { 4.0 });
        (seed.mix(Seed::constant(!(axis as u32))).fraction() * 4.0 - 2.0) * side
    })
}

fn lower(context: &mut dyn Context) -> Vec<Signal> {
    let (octaves, persistence, gain) =
        (context.float("octaves"), context.float("persistence"), context.float("gain"));
    let lacunarity = context.float("lacunarity");
    let turn = Rotation(Rotation::degrees(context.float("rotation")).0.map(|part| part * lacunarity));
    let mode = context.choice("mode");
    let mut base = context.sample();
    if !context.traits("lacunarity").is_steady() || !context.traits("rotation").is_steady() {
        base.period = Period::none();
    }
    // Above a persistence of 1 the sum shrinks instead of the weight growing, so that neither overflows.
    let (decay, keep) = (persistence.min(1.0), 1.0 / persistence.max(1.0));
    let is_broad = context.traits("source").is_broad;
    let blur = context.flag("antialias").then(|| (cell_sides(context), context.spread("source")));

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
    let last = repeat("octave", octaves.ceil(), MOST_OCTAVES, &first, |octave, state| {
        let own_seed = base.seed.for_octave(octave + octave.min(1.0) * (base.nesting * MOST_OCTAVES as f32));
        let seed = if context.flag("reseed") { own_seed } else { base.seed };
        let sample =
            Sample { time: base.time, nesting: base.nesting + 1.0, ..Sample::from_numbers(state, seed) };
        let shift = if context.flag("stagger") { stagger(context, own_seed).to_vec() } else { Vec::new() };
        let source = context.input_at("source", &sample.shifted(&shift));
        carries = source.carries;
        let is_whole = octaves.known().is_some_and(|octaves| octaves.fract() == 0.0);
        let share = if is_whole { 1.0.into() } else { (octaves - octave).min(1.0) };
        let (weight, keep) =
            (state[WEIGHT] * share, keep.known().map_or_else(|| share.if_zero(1.0, keep), Scalar::from));
        let mut next =
            [&sample.mapped(|step| turn.apply(step), lacunarity).numbers(), &state[WEIGHT..]].concat();
        next[WEIGHT] = state[WEIGHT] * decay;
        next[TOTAL] = state[TOTAL] * keep + weight;
        for (channel, &value) in source.parts().iter().enumerate() {
            let (sum, mask) = (state[SUMS + channel], state[MASKS + channel]);
            let mode = if channel < source.operands().len() { mode.as_str() } else { "Plain" };
            let layer_of = |value: Scalar| {
                let ridge = 1.0 - (value * 2.0 - 1.0).abs();
                match mode {
                    "Ridged" => ridge,
                    "Billow" => (value * 2.0 - 1.0).abs(),
                    "RidgedMultifractal" => ridge * ridge * mask,
                    "HybridMultifractal" | "HeteroTerrain" => value * mask,
                    _ => value,
                }
            };
            let blurred = |formula: &dyn Fn(Scalar) -> Scalar| match blur {
                None => formula(value),
                Some((cell, spread)) => {
                    let sharpness = sharpness(&sample, cell, mode.contains("Ridged") || mode == "Billow");
                    // The first octave is all that shows of features far larger than the cells.
                    let sharpness = if is_broad { octave.if_zero(1.0, sharpness) } else { sharpness };
                    let sum =
                        spread[channel].into_iter().fold(Scalar::from(0.0), |sum, part| sum + formula(part));
                    (sum / SPREAD_PARTS as f32).mix(formula(value), sharpness)
                }
            };
            let layer = blurred(&layer_of);
            next[SUMS + channel] = match mode {
                "Multifractal" => sum * Scalar::from(1.0).mix(layer * 2.0, weight),
                _ => sum * keep + layer * weight,
            };
            next[MASKS + channel] = match mode {
                "HeteroTerrain" => (next[SUMS + channel] / next[TOTAL] * gain).saturate(),
                _ => blurred(&|value| (layer_of(value) * gain).saturate()),
            };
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
