//! Fractals of any source.

use super::sampling;
use super::support::context::SPREAD_PARTS;
use super::support::prelude::*;
use crate::ir::{Bundle, repeat};

pub const KINDS: &[Kind] = &[OctaveSum::KIND];

const MOST_OCTAVES: u32 = 16;

choices!(Mode { Plain, Ridged, Billow, Multifractal, RidgedMultifractal, HybridMultifractal, HeteroTerrain });

kind! {
    OctaveSum in Sampling:
        "The weighted average of the source at finer and finer scales. A source in 0..1 stays in 0..1, in \
         every mode.";
    aliases ["fbm", "fractal", "turbulence", "musgrave", "ridged", "billow", "detail"];
    outputs [Output::ANY];
    source: Any = any("What to layer: a noise, or any graph.").read(Reads::Elsewhere);
    octaves: Float = float(6.0, "How many layers. A fraction scales the weight of the last.")
        .range(1.0, MOST_OCTAVES as f64);
    persistence: Float = float(0.5, "Each octave's weight, relative to the one before.").at_least(0.0);
    lacunarity: Float = float(2.0, "Each octave's scale, relative to the one before.").slider(1.0, 4.0);
    rotation: Float = angle(36.869898, "Degrees that each octave turns, which hides the lattice.");
    gain: Float = float(2.0, "How strongly high ground lets detail through.").at_least(0.0).slider(0.0, 4.0)
        => mode in [Mode::RidgedMultifractal, Mode::HybridMultifractal, Mode::HeteroTerrain];
    mode: Mode = choice(
        "`Billow` averages abs(2v − 1), and `Ridged` one minus that. `Multifractal` is m / (1 + m), where \
         m is the product of mix(1, 2v, weight). The rest average each octave times a mask, which starts at \
         1 and is then gain × the previous masked octave (× the average so far for `HeteroTerrain`), \
         clamped to 0..1. `RidgedMultifractal` does so with the square of `Ridged`.",
    ).in_menu();
    reseed: bool = flag(true, "Gives every octave after the first its own seed.");
    antialias: bool = flag(
        false,
        "Fades each octave to its mean as the source's cells shrink from two pixels to one. A scale that \
         is wired to anything but a Param counts as 4.",
    );
    stagger: bool = flag(
        false,
        "Shifts each octave by its seed, so that they do not all peak at the origin.",
    );
}

/// What one octave hands to the next.
#[derive(Clone, Copy)]
struct Octaves {
    /// Where the octave reads the source.
    sample: Sample,
    weight: Scalar,
    /// Of the weights so far.
    total: Scalar,
    /// For each channel.
    sums: [Scalar; 4],
    masks: [Scalar; 4],
}

impl Bundle for Octaves {
    fn numbers(&mut self) -> Vec<(&'static str, &mut Scalar)> {
        let mut numbers = self.sample.numbers();
        numbers.extend([("weight", &mut self.weight), ("total", &mut self.total)]);
        numbers.extend(["sum", "sum_y", "sum_z", "sum_w"].into_iter().zip(&mut self.sums));
        numbers.extend(["mask", "mask_y", "mask_z", "mask_w"].into_iter().zip(&mut self.masks));
        numbers
    }
}

impl Mode {
    /// What an octave adds, before its weight.
    fn layer(self, value: Scalar, mask: Scalar) -> Scalar {
        let billow = (value * 2.0 - 1.0).abs();
        let ridge = 1.0 - billow;
        match self {
            Self::Plain | Self::Multifractal => value,
            Self::Billow => billow,
            Self::Ridged => ridge,
            Self::RidgedMultifractal => ridge * ridge * mask,
            Self::HybridMultifractal | Self::HeteroTerrain => value * mask,
        }
    }

    /// Whether its layers fold the source over, which doubles their frequency.
    fn folds(self) -> bool {
        matches!(self, Self::Ridged | Self::Billow | Self::RidgedMultifractal)
    }

    /// Whether it is a product of its layers, and not their average.
    fn multiplies(self) -> bool {
        self == Self::Multifractal
    }
}

/// What it takes to fade an octave to its mean.
#[derive(Clone, Copy)]
struct Blur {
    /// The sides of the source's cells, with 0 for an axis that it does not vary along.
    cell: Pair,
    spread: [[Scalar; SPREAD_PARTS]; 4],
    /// Whether the first octave is spared, as all that shows of features far larger than the cells.
    is_broad: bool,
}

impl Blur {
    fn new(context: &mut dyn Context, source: Key<Any>) -> Self {
        let (traits, sides) = (context.traits(source), context.detail(source));
        let guess = context.number(if traits.grain.cell[0] > 0.0 { traits.grain.cell[0] } else { 0.25 });
        let cell = sides.map(|side| (sides[0] + sides[1]).if_zero(guess, side));
        Self { cell, spread: context.spread(source), is_broad: traits.is_broad }
    }

    /// The share of an octave's contrast that a pixel keeps.
    fn sharpness(&self, sample: &Sample, octave: Scalar, mode: Mode) -> Scalar {
        let [across, down] =
            sample.footprint.map(|step| Scalar::length(&[step[0] / self.cell[0], step[1] / self.cell[1]]));
        let cells = across.max(down) * if mode.folds() { 2.0 } else { 1.0 };
        // The first factor is what averaging over the pixel takes, and the second removes what would alias.
        let sharpness = (1.0 - cells * cells).max(0.0) * (2.0 - 2.0 * cells).saturate();
        if self.is_broad { octave.if_zero(1.0, sharpness) } else { sharpness }
    }

    /// The mean of a formula over the source's values.
    fn mean(&self, channel: usize, formula: impl Fn(Scalar) -> Scalar) -> Scalar {
        self.spread[channel].into_iter().fold(Scalar::from(0.0), |sum, part| sum + formula(part))
            / SPREAD_PARTS as f32
    }
}

impl OctaveSum {
    /// A step of up to two cells each way. A scale that is not a constant counts as 1/4, so as not to move it.
    fn stagger(self, context: &mut dyn Context, seed: Seed) -> [Scalar; 3] {
        let cell = context.traits(self.source).grain.cell;
        [0, 1, 2].map(|axis| {
            let side = context.number(if cell[axis] > 0.0 { cell[axis] } else { 4.0 });
            (seed.mix(Seed::constant(!(axis as u32))).fraction() * 4.0 - 2.0) * side
        })
    }

    /// The octave's sample, and the source there. `base` is the sum's own sample.
    fn read(
        self,
        context: &mut dyn Context,
        base: Sample,
        octave: Scalar,
        state: &Octaves,
    ) -> (Sample, Signal) {
        let own_seed = base.seed.for_octave(octave + octave.min(1.0) * (base.nesting * MOST_OCTAVES as f32));
        let seed = if context.option(self.reseed) { own_seed } else { base.seed };
        let sample = Sample { time: base.time, nesting: base.nesting + 1.0, seed, ..state.sample };
        let shift =
            if context.option(self.stagger) { self.stagger(context, own_seed).to_vec() } else { Vec::new() };
        (sample, context.at(self.source, &sample.shifted(&shift)))
    }
}

impl Formula for OctaveSum {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let [octaves, persistence, gain, lacunarity] =
            [self.octaves, self.persistence, self.gain, self.lacunarity].map(|key| context.get(key));
        let turn = Rotation(Rotation::degrees(context.get(self.rotation)).0.map(|part| part * lacunarity));
        let mut base = context.sample();
        if !context.traits(self.lacunarity).is_steady() || !context.traits(self.rotation).is_steady() {
            base.period = Period::default();
        }
        // Above a persistence of 1 the sum shrinks instead of the weight growing, so that neither overflows.
        let (decay, keep) = (persistence.min(1.0), 1.0 / persistence.max(1.0));
        let blur = context.option(self.antialias).then(|| Blur::new(context, self.source));
        // A colour's alpha is only averaged.
        let mode = context.option(self.mode);
        let modes = [mode, mode, mode, if context.traits(self.source).is_color { Mode::Plain } else { mode }];

        let sums = modes.map(|mode| if mode.multiplies() { 1.0 } else { 0.0 }.into());
        let first =
            Octaves { sample: base, weight: 1.0.into(), total: 0.0.into(), sums, masks: [1.0.into(); 4] };
        let mut carries = Type::Float;
        let last = repeat("octave", octaves.ceil(), MOST_OCTAVES, first, |octave, state| {
            let (sample, source) = self.read(context, base, octave, &state);
            carries = source.carries;
            let is_whole = octaves.known().is_some_and(|octaves| octaves.fract() == 0.0);
            let share = if is_whole { 1.0.into() } else { (octaves - octave).min(1.0) };
            let (weight, keep) =
                (state.weight * share, keep.known().map_or_else(|| share.if_zero(1.0, keep), Scalar::from));
            let mut next = Octaves {
                sample: sample.mapped(|step| turn.apply(step), lacunarity),
                weight: state.weight * decay,
                total: state.total * keep + weight,
                ..state
            };
            for (channel, &value) in source.parts().iter().enumerate() {
                let (mode, sum, mask) = (modes[channel], state.sums[channel], state.masks[channel]);
                let blurred = |formula: &dyn Fn(Scalar) -> Scalar| match blur {
                    None => formula(value),
                    Some(blur) => {
                        let sharpness = blur.sharpness(&sample, octave, mode);
                        blur.mean(channel, formula).mix(formula(value), sharpness)
                    }
                };
                let layer = blurred(&|value| mode.layer(value, mask));
                next.sums[channel] = match mode.multiplies() {
                    true => sum * Scalar::from(1.0).mix(layer * 2.0, weight),
                    false => sum * keep + layer * weight,
                };
                next.masks[channel] = match mode {
                    Mode::HeteroTerrain => (next.sums[channel] / next.total * gain).saturate(),
                    _ => blurred(&|value| (mode.layer(value, mask) * gain).saturate()),
                };
            }
            next
        });
        vec![Signal::from_fn(carries, |channel| {
            let sum = last.sums[channel];
            sum / if modes[channel].multiplies() { sum.abs() + 1.0 } else { last.total }
        })]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let mut traits = Traits { is_normal: false, ..probe.inputs() };
        if probe.traits(self.source).axes & XY != 0 {
            traits.axes |= XY;
        }
        if probe.option(self.antialias) {
            probe.measure(self.source);
        }
        let traits = sampling::survey_turn(probe, self.source, self.rotation, traits);
        probe.need_steady(traits, &[probe.traits(self.lacunarity), probe.traits(self.rotation)])
    }
}
