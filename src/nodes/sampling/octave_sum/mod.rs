//! The OctaveSum node, which makes a fractal of any source.

mod blur;
mod modes;

use std::array::from_fn;

use noiseloom_ir::{Bundle, repeat};

use self::blur::Antialiasing;
pub use self::modes::OctaveMode;
use self::modes::SlopeDamping;
use super::transforms;
use crate::nodes::support::prelude::*;

kinds!(OctaveSum; choices OctaveMode);

const MOST_OCTAVES: u32 = 16;

kind! {
    OctaveSum in Sampling:
        "The weighted average of the source at finer and finer scales, which makes fractal noise (fBm). A \
         source in 0..1 stays in 0..1, in every mode.";
    aliases ["fbm", "fractal", "turbulence", "musgrave", "ridged", "billow", "detail", "erosion fbm", "derivative fbm", "fractal sum", "fractal fbm", "fractal ridged", "clouds 2"];
    outputs { value: Any }
    source: Any = any("What to layer: a noise, or any graph.").read(Reads::Elsewhere);
    octaves: Float = float(6.0, "The number of layers. A fractional part fades in the last layer.")
        .range(1.0, MOST_OCTAVES as f64);
    persistence: Float = float(0.5, "Roughness: each octave's weight, relative to the one before.").at_least(0.0);
    lacunarity: Float = float(2.0, "Each octave's scale, relative to the one before.").slider(1.0, 4.0);
    rotation: Float = angle(
        36.869898,
        "The rotation from one octave to the next, in degrees. It hides the grid of the noise.",
    );
    gain: Float = float(2.0, "How much detail appears on high ground.").at_least(0.0).slider(0.0, 4.0)
        => mode in [OctaveMode::RidgedMultifractal, OctaveMode::HybridMultifractal, OctaveMode::HeteroTerrain, OctaveMode::Swiss];
    damping: Float = float(
        0.5,
        "How strongly the slope of the earlier octaves affects each new one. It is k in the formulas of \
         `mode`.",
    ).at_least(0.0)
        => mode in [OctaveMode::Damped, OctaveMode::Swiss, OctaveMode::Jordan];
    mode: OctaveMode = choice(
        "The type of fractal. `Ridged` makes sharp ridges, and `Billow` puffy lumps. The multifractals and \
         `HeteroTerrain` put more detail on high ground. `Damped`, `Swiss` and `Jordan` use the slope for an \
         eroded look.",
    ).formulas(
        "Here v is an octave's value. `Billow` averages abs(2v − 1), and \
         `Ridged` one minus that. `Multifractal` is m / (1 + m), where m is the product of mix(1, 2v, \
         weight). `HybridMultifractal` averages v × mask, where the mask starts at 1 and is then gain × the \
         previous masked octave, clamped to 0..1. `RidgedMultifractal` does the same with the square of \
         `Ridged`. `HeteroTerrain` makes its mask from the average so far instead. The slope modes keep a \
         running slope d, built from each octave's gradient g in that octave's units; k is `damping`, n is \
         2v − 1, and c is the source's cell size. `Damped` adds g to d, and averages 0.5 + (v − 0.5) / (1 + \
         (k length(d))²). `Swiss` adds −2n g × mask × weight to d, and averages (1 − abs(n)) × mask. It \
         moves the next octave by 0.3 k c² d in the sum's units, and multiplies the mask by gain × half the \
         weighted sum, with that factor clamped to 0..1. `Jordan` adds 2n g to d, and averages n² × mask. It \
         moves the next octave by 0.7 k c² d in that octave's units, and sets the mask to 1 − min(2k, 1) / \
         (1 + (4c length(d))²).",
    ).in_menu();
    reseed: bool = flag(true, "Gives every octave after the first its own seed.");
    antialias: bool = flag(
        false,
        "Fades each octave to its mean as its cells shrink from two pixels to one. This needs the source's \
         scale, which it can read from a constant or a Param; for any other wire it assumes 4.",
    );
    stagger: bool = flag(
        false,
        "Gives each octave a random offset, so that they do not all peak at the origin.",
    );
}

/// The state that the loop carries from one octave to the next.
#[derive(Clone, Copy)]
struct Octaves {
    /// Where the octave reads the source.
    sample: SamplePoint,
    weight: Scalar,
    /// The sum of the weights so far.
    total: Scalar,
    /// The weighted sum so far for each channel, or the product in `Multifractal` mode.
    sums: [Scalar; 4],
    masks: [Scalar; 4],
    /// The running slopes, along this octave's axes.
    slopes: [Pair; 4],
    /// This octave's scale, relative to the first.
    zoom: Scalar,
}

impl Bundle for Octaves {
    fn numbers(&mut self) -> Vec<(&'static str, &mut Scalar)> {
        let mut numbers = self.sample.numbers();
        numbers.extend([("weight", &mut self.weight), ("total", &mut self.total)]);
        numbers.extend(["sum", "sum_y", "sum_z", "sum_w"].into_iter().zip(&mut self.sums));
        numbers.extend(["mask", "mask_y", "mask_z", "mask_w"].into_iter().zip(&mut self.masks));
        numbers.extend(["slope_x", "slope_y"].into_iter().cycle().zip(self.slopes.as_flattened_mut()));
        numbers.push(("zoom", &mut self.zoom));
        numbers
    }
}

impl OctaveSum {
    /// A random offset of up to two cells each way along each axis. If the source's scale is not a constant, a fixed
    /// cell size of 4 is used, so that the offset does not change with the scale.
    fn stagger(self, context: &mut dyn Context, seed: Seed) -> [Scalar; 3] {
        let cell = context.traits(self.source).grain.cell;
        [0, 1, 2].map(|axis| {
            let side = context.number(if cell[axis] > 0.0 { cell[axis] } else { 4.0 });
            (seed.mix(Seed::constant(!(axis as u32))).fraction() * 4.0 - 2.0) * side
        })
    }

    /// Returns the octave's sample and its `stagger` offset. `base` is the sample of the OctaveSum itself.
    fn place(
        self,
        context: &mut dyn Context,
        base: SamplePoint,
        octave: Scalar,
        state: &Octaves,
    ) -> (SamplePoint, Vec<Scalar>) {
        let own_seed = base
            .seed
            .for_octave(octave + octave.min(1.0) * (base.nesting * MOST_OCTAVES as f32).named("seed_offset"));
        let seed = if context.option(self.reseed) { own_seed } else { base.seed };
        let mut sample = SamplePoint {
            time: base.time,
            nesting: base.nesting + 1.0,
            seed,
            cell_shift: base.cell_shift,
            detail: base.detail * state.zoom,
            ..state.sample
        };
        for (step, first) in
            sample.footprint.iter_mut().zip(base.footprint).filter(|(_, first)| first[2].known() == Some(0.0))
        {
            step[2] = first[2];
        }
        (
            sample,
            if context.option(self.stagger) { self.stagger(context, own_seed).to_vec() } else { Vec::new() },
        )
    }

    fn slope_damping(self, context: &mut dyn Context) -> SlopeDamping {
        let [width, height] = context.detail(self.source);
        SlopeDamping {
            damping: context.get(self.damping),
            cell: width.max(height).if_zero(0.25, width.max(height)),
        }
    }

    /// Evaluates the source and the gradient of each channel, at `sample` displaced by `push`.
    fn read_sloped(
        self,
        context: &mut dyn Context,
        sample: SamplePoint,
        push: Option<Pair>,
    ) -> (Signal, [Pair; 4]) {
        let sample = sample.shifted(push.as_slice().as_flattened());
        let (source, [across, down, ..]) = context.sloped(self.source, &sample, Along::PLANE);
        (source, from_fn(|channel| [across.channels[channel], down.channels[channel]]))
    }
}

impl Formula for OctaveSum {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let [octaves, persistence, gain, lacunarity] =
            [self.octaves, self.persistence, self.gain, self.lacunarity].map(|key| context.get(key));
        let rotation = Rotation::degrees(context.get(self.rotation));
        let turn = Rotation(rotation.0.map(|part| part * lacunarity));
        let mut base = context.sample();
        if !context.traits(self.lacunarity).is_uniform() || !context.traits(self.rotation).is_uniform() {
            base.period = Period::default();
        }
        // Above a persistence of 1 the sum shrinks instead of the weight growing, so that neither overflows.
        let (decay, keep) = (persistence.min(1.0), 1.0 / persistence.max(1.0));
        let antialias = context.option(self.antialias);
        let blur =
            (antialias || context.has_detail()).then(|| Antialiasing::new(context, self.source, antialias));
        // A colour's alpha is only averaged.
        let mode = context.option(self.mode);
        let modes =
            [mode, mode, mode, if context.traits(self.source).is_color { OctaveMode::Plain } else { mode }];

        let damping = mode.uses_slope().then(|| self.slope_damping(context));
        let sums = modes.map(|mode| if mode.multiplies() { 1.0 } else { 0.0 }.into());
        let first = Octaves {
            sample: base,
            weight: 1.0.into(),
            total: 0.0.into(),
            sums,
            masks: [1.0.into(); 4],
            slopes: Default::default(),
            zoom: 1.0.into(),
        };
        let mut carries = Type::Float;
        let last = repeat("octave", octaves.ceil(), MOST_OCTAVES, first, |octave, state| {
            let (sample, shift) = self.place(context, base, octave, &state);
            let (source, gradients) = match damping {
                Some(damping) => self.read_sloped(
                    context,
                    sample.shifted(&shift),
                    damping.push(mode, state.slopes[0], state.zoom),
                ),
                None => (context.at(self.source, &sample.shifted(&shift)), Default::default()),
            };
            carries = source.carries;
            let is_whole = octaves.known().is_some_and(|octaves| octaves.fract() == 0.0);
            let share = if is_whole { 1.0.into() } else { (octaves - octave).min(1.0).named("share") };
            let (weight, keep) = (
                (state.weight * share).named("own_weight"),
                keep.known().map_or_else(|| share.if_zero(1.0, keep), Scalar::from),
            );
            let mut next = Octaves {
                sample: SamplePoint { detail: 0.0.into(), ..sample }
                    .mapped(|step| turn.apply(step), lacunarity),
                weight: state.weight * decay,
                total: state.total * keep + weight,
                zoom: state.zoom * lacunarity.abs(),
                ..state
            };
            for (channel, &value) in source.parts().iter().enumerate() {
                let (mode, sum, mut mask) = (modes[channel], state.sums[channel], state.masks[channel]);
                let blur = blur.map(|blur| (blur, blur.sharpness(&sample, octave, mode)));
                // The sharpness comes last in each product, so that an octave with none is not computed at all.
                let (share, sharpness) =
                    (mode.share_of_slope(value, mask * state.weight), blur.map_or(1.0.into(), |it| it.1));
                let slope = [0, 1]
                    .map(|axis| state.slopes[channel][axis] + gradients[channel][axis] * share * sharpness);
                next.slopes[channel] =
                    rotation.apply(slope).map(|part| part * lacunarity.if_less(0.0, -1.0, 1.0));
                if let (OctaveMode::Damped, Some(damping)) = (mode, damping) {
                    mask = damping.mask(mode, slope);
                }
                let blurred = |formula: &dyn Fn(Scalar) -> Scalar| match blur {
                    None => formula(value),
                    Some((blur, sharpness)) => blur.mean(channel, formula).mix(formula(value), sharpness),
                };
                let layer = blurred(&|value| mode.layer(value, mask)).named("layer");
                next.sums[channel] = match mode.multiplies() {
                    true => sum * Scalar::from(1.0).mix(layer * 2.0, weight),
                    false => sum * keep + layer * weight,
                };
                next.masks[channel] = match (mode, damping) {
                    (OctaveMode::Jordan, Some(damping)) => damping.mask(mode, slope),
                    (OctaveMode::Swiss, _) => mask * (next.sums[channel] * (gain * 0.5)).saturate(),
                    (OctaveMode::HeteroTerrain, _) => (next.sums[channel] / next.total * gain).saturate(),
                    _ => blurred(&|value| (mode.layer(value, mask) * gain).saturate()),
                };
            }
            next
        });
        vec![Signal::from_fn(carries, |channel| {
            let sum = last.sums[channel];
            match modes[channel].multiplies() {
                true => (sum / (sum.abs() + 1.0)).known_within(-1.0, 1.0),
                false => sum / last.total,
            }
        })]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let times = probe.option(self.mode).uses_slope().into();
        if times > 0 {
            probe.warn(Fault::OnCurve(
                "it lies on a curved surface, but its mode uses only the slopes along x and y",
                "use another mode, and an Erosion after it, which follows the surface",
            ));
        }
        let mut traits = Traits { is_normal: false, ..probe.differentiating(self.source, times) };
        if probe.traits(self.source).axes & XY != 0 {
            traits.axes |= XY;
            traits.open_axes = turned(traits.open_axes);
        }
        probe.roam(self.source);
        if probe.option(self.reseed) {
            probe.reseed(self.source);
        }
        probe.measure(self.source, probe.option(self.antialias));
        traits.reads_pixel |= probe.option(self.antialias);
        let traits = transforms::survey_turn(probe, self.source, self.rotation, probe.moving_rows(traits));
        probe.need_uniform(traits, &[probe.traits(self.lacunarity), probe.traits(self.rotation)])
    }
}
