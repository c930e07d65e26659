//! Gullies and crests without a simulation, after ideas by Clay John, Fewes and Rune Skovbo Johansen.
//!
//! Each octave draws stripes that run down the slope. Its own slope then joins that slope, so the next, finer
//! stripes branch off its sides. Where the ground is level a stripe has no direction to take, so it fades to
//! what the ground there already is: a crest or a hollow. That also keeps each octave's crests and streams whole.

use super::support::lattice::{Lattice, Layout, run_kernel};
use super::support::prelude::*;
use crate::ir::{Bundle, Noise, Wrap, repeat};

pub const KINDS: &[Kind] = &[Erosion::KIND];

const MOST_OCTAVES: u32 = 10;
/// Stripes to a cell. With more, they would bend visibly from one lattice point's direction to the next.
const STRIPES: f32 = 0.8;
/// Added to each octave's cells, so that no two lattices share their lines.
const STAGGER: [f32; 2] = [0.375, 0.625];

kind! {
    Erosion in Surface:
        "Carves branching gullies and sharp crests into a height field. Each point stands alone, so chunks meet. \
         `ridges` is 0 in a gully and 1 on a crest. It looks best on a smooth height of two or three octaves.";
    aliases ["erode", "hydraulic erosion", "gullies", "mountains", "weathering"];
    outputs [Output::VALUE, Output::float("ridges")];
    height: Float = float(0.0, "The land to carve.").read(Reads::Many);
    scale: Float = float(12.0, "About how many of the largest gullies fit in a unit.").at_least(0.0).slider(1.0, 32.0);
    octaves: Float = float(5.0, "How often gullies branch. A fraction scales the last.").range(1.0, MOST_OCTAVES as f64);
    strength: Float = float(0.25, "How far the first octave may move the height, times the scale.");
    persistence: Float = float(0.5, "Each octave's depth, relative to the one before.").range(0.0, 1.0);
    gullies: Float = float(0.65, "The depth of gullies on slopes, relative to that of peaks and valleys.").range(0.0, 1.0);
    branching: Float = float(0.8, "0 runs every gully straight downhill. More turns small ones into large ones.").range(0.0, 2.0);
    detail: Float = float(1.5, "Less keeps small gullies to steep sides, and more lets them reach crests and streams.")
        .range(0.25, 4.0);
    softness: Float = float(0.7, "Rounds the bottoms of valleys, as sediment does.").range(0.0, 1.0);
    flat: Float = float(1.0, "Gullies fade out where the rise over run is below this.").at_least(0.0).slider(0.0, 2.0);
    level: Float = float(0.5, "Level ground above this height becomes a peak, and below it a valley.");
    relief: Float = float(0.2, "How far from `level` peaks and valleys take their full depth.").at_least(0.0);
    seed: Seed = SEED;
}

/// A field that each octave refines, from −1 in a gully to 1 on a crest.
#[derive(Clone, Copy)]
struct Relief {
    value: Scalar,
    /// How far the next octave may replace it.
    mask: Scalar,
}

/// What one octave hands to the next.
#[derive(Clone, Copy)]
struct Carving {
    cells: Pair,
    /// This octave's scale, relative to the first.
    zoom: Scalar,
    weight: Scalar,
    sum: Scalar,
    /// Gullies run along this.
    uphill: Pair,
    ground: Relief,
    ridges: Relief,
}

impl Bundle for Carving {
    fn numbers(&mut self) -> Vec<(&'static str, &mut Scalar)> {
        let Self { cells: [x, y], zoom, weight, sum, uphill: [uphill_x, uphill_y], ground, ridges } = self;
        vec![
            ("x", x),
            ("y", y),
            ("zoom", zoom),
            ("weight", weight),
            ("sum", sum),
            ("uphill_x", uphill_x),
            ("uphill_y", uphill_y),
            ("ground", &mut ground.value),
            ("ground_mask", &mut ground.mask),
            ("ridges", &mut ridges.value),
            ("ridges_mask", &mut ridges.mask),
        ]
    }
}

/// Rises from 0 with a slope of 2, and levels off at 1.
fn ease_out(value: Scalar) -> Scalar {
    let rest = 1.0 - value.min(1.0);
    (1.0 - rest * rest).known_within(0.0, 1.0)
}

/// Rises from 0 as a parabola, and goes on as `value` less half the `width`.
fn rounded(value: Scalar, width: Scalar) -> Scalar {
    let within = value.min(width);
    within * within * (0.5 / width) + (value - within)
}

/// The same repeats, in cells that are `zoom` times finer.
fn finer(wrap: Wrap<Scalar>, zoom: Scalar) -> Wrap<Scalar> {
    Wrap {
        periods: wrap.periods.each(|period| period.each(|cells| cells * zoom)),
        duals: wrap.duals.each(|dual| dual.each(|part| part / zoom)),
        leads: wrap.leads.each(|lead| lead / zoom),
        ..wrap
    }
}

/// The cosine and sine of stripes that repeat along `side`. Each corner of the cell starts its own at a random
/// phase. Where those cancel the blend is short, and stretching it keeps the gullies deep.
fn stripes(cells: Pair, side: Pair, seed: Seed, wrap: Option<Wrap<Scalar>>) -> Pair {
    let local = cells.each(|axis| axis - axis.floor());
    let (blend, phase) = (local.each(Scalar::smoothstep), Scalar::dot(&local, &side) * STRIPES);
    let corner = |x: f32, y: f32| {
        let random =
            run_kernel(Noise::Hash, &[cells[0].floor() + x, cells[1].floor() + y], &[], seed, wrap)[0];
        let turns = phase + random - (side[0] * x + side[1] * y) * STRIPES;
        [(turns + 0.25).sin_turns(), turns.sin_turns()]
    };
    let mix = |near: Pair, far: Pair, axis: usize| [0, 1].each(|part| near[part].mix(far[part], blend[axis]));
    let wave = mix(mix(corner(0.0, 0.0), corner(1.0, 0.0), 0), mix(corner(0.0, 1.0), corner(1.0, 1.0), 0), 1);
    let stretch = 1.0 / Scalar::length(&wave).max(0.5);
    wave.each(|part| (part * stretch).clamp(-1.0, 1.0))
}

impl Formula for Erosion {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let [octaves, persistence, gullies, branching, detail, softness] =
            [self.octaves, self.persistence, self.gullies, self.branching, self.detail, self.softness]
                .each(|key| context.get(key));
        let (height, gradient) = context.height(self.height, &context.sample());
        let (lattice, seed) = (Lattice::planar(context, self.scale, Layout::SQUARE), context.seed(self.seed));
        let steepness = Scalar::length(&gradient);
        let steep = steepness / context.get(self.flat).max(1e-9);
        let stand =
            ((height - context.get(self.level)) / context.get(self.relief).max(1e-9)).clamp(-1.0, 1.0);
        // Only hollows are rounded.
        let onset =
            |slope: Scalar, stand: Scalar| ease_out(rounded(slope, softness * (0.5 - stand).saturate()));
        let first = Carving {
            cells: [lattice.coordinates[0], lattice.coordinates[1]],
            zoom: 1.0.into(),
            weight: 1.0.into(),
            sum: 0.0.into(),
            uphill: gradient.each(|part| part / steepness),
            ground: Relief { value: stand, mask: onset(steep, stand) },
            ridges: Relief { value: stand, mask: ease_out(steep * 2.0) },
        };
        let last = repeat("octave", octaves.ceil(), MOST_OCTAVES, first, |octave, state| {
            let Carving { cells, zoom, weight, sum, uphill, ground, ridges } = state;
            let (share, per_length) = ((octaves - octave).min(1.0), 1.0 / Scalar::length(&uphill));
            let side = [-uphill[1] * per_length, uphill[0] * per_length];
            let [crest, sine] =
                stripes(cells, side, seed.for_octave(octave), lattice.wrap.map(|wrap| finer(wrap, zoom)));
            let value = ground.value.mix(crest * gullies, ground.mask);
            // The sides of a gully count as straight, so that those which branch off it meet it at one angle.
            let turn = sine.if_less(0.0, 1.0, -1.0) * (branching * weight * zoom);
            let open = 1.0 - (1.0 - ground.mask).pow_of_magnitude(detail);
            Carving {
                cells: [0, 1].each(|axis| cells[axis] * 2.0 + STAGGER[axis]),
                zoom: zoom * 2.0,
                weight: weight * persistence,
                sum: sum + value * (weight * share),
                uphill: [0, 1].each(|axis| uphill[axis] + side[axis] * turn),
                ground: Relief { value, mask: open * onset(sine.abs() * 1.25, crest) },
                ridges: Relief {
                    value: ridges.value.mix(crest, ridges.mask * share),
                    mask: ridges.mask * ease_out(sine.abs() * 1.5),
                },
            }
        });
        let eroded = height + last.sum * (context.get(self.strength) / context.get(self.scale));
        // Where every octave had its way there is only the last one's stripes, which are neither crest nor gully.
        vec![eroded.into(), (last.ridges.value * (1.0 - last.ridges.mask) * 0.5 + 0.5).saturate().into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let mut traits = probe.differentiating(self.height, 1);
        traits.axes |= XY;
        if let Some(scale) =
            probe.constant(self.scale).map(|scale| scale.channels().1[0]).filter(|scale| *scale > 0.0)
        {
            traits.grain.cell[..2].iter_mut().for_each(|side| *side = side.max(1.0 / scale));
        }
        probe.need_steady(traits, &[probe.traits(self.scale)])
    }
}
