//! Gullies and crests without a simulation, after ideas by Clay John, Fewes and Rune Skovbo Johansen.
//!
//! Each octave draws stripes that run down the slope. The slope of those stripes is then added to the terrain's, so the
//! next, finer stripes branch off their sides. On level ground a stripe has no direction, so it fades to the existing
//! value there, which is a crest or a hollow. This also keeps finer octaves from breaking up the crests and streams of
//! coarser ones.
//!
//! On a sphere the stripes lie on a 3D lattice, so that they have no poles and no seam.

use std::array::from_fn;
use std::f32::consts::TAU;

use noiseloom_ir::{Bundle, Noise, Wrap, repeat};

use crate::nodes::support::lattice::placement::{Lattice, LatticeLayout, run_kernel};
use crate::nodes::support::prelude::*;
use crate::nodes::support::surface::{Geometry, TangentFrame, cross, normalized, on_sphere};
use crate::nodes::support::tiling::probe::Smoothness;

kinds!(Erosion);

const MOST_OCTAVES: u32 = 10;
/// Stripes per cell. With more, they would bend visibly from one lattice point's direction to the next.
const STRIPES: f32 = 0.8;
/// Gullies are too shallow to see on terrain whose slope is this many times the `strength`.
const STEEPEST: f32 = 200.0;
/// An offset that is added to each octave's cell coordinates, so that the grid lines of the octaves do not coincide.
const STAGGER: [f32; 3] = [0.375, 0.625, 0.25];

kind! {
    Erosion in Surface:
        "Carves branching gullies and sharp crests into a height field. It is not a simulation: each point \
         is computed independently, so terrain chunks match at their borders. `ridges` is 0 in a gully and 1 \
         on a crest. It looks best on a smooth height of two or three octaves. It follows the sphere in a \
         cube map, and before or after a Project.";
    aliases ["erode", "hydraulic erosion", "gullies", "mountains", "weathering"];
    outputs { value: Float, ridges: Float }
    height: Float = float(0.0, "The land to carve.").read(Reads::Many);
    scale: Float = float(12.0, "About how many of the largest gullies fit in a unit.").at_least(0.0).slider(1.0, 32.0);
    octaves: Float = float(
        5.0,
        "The number of levels of branching. A fractional part fades in the last level.",
    ).range(1.0, MOST_OCTAVES as f64);
    strength: Float = float(
        0.25,
        "The depth of the erosion. The first octave moves the height by up to strength ÷ scale.",
    );
    persistence: Float = float(0.5, "Each octave's depth, relative to the one before.").range(0.0, 1.0);
    gullies: Float = float(0.65, "The depth of gullies on slopes, relative to that of peaks and valleys.").range(0.0, 1.0);
    branching: Float = float(
        0.8,
        "0 runs every gully straight downhill. Higher values steer small gullies into the larger ones.",
    ).range(0.0, 2.0);
    detail: Float = float(
        1.5,
        "Low values keep small gullies on steep sides. High values let them reach crests and streams.",
    ).range(0.25, 4.0);
    softness: Float = float(0.7, "Rounds the bottoms of valleys, as sediment does.").range(0.0, 1.0);
    flat: Float = float(
        1.0,
        "Gullies fade out where the slope (rise over run) is below this.",
    ).at_least(0.0).slider(0.0, 2.0);
    level: Float = float(0.5, "Flat ground above this height becomes a peak, and flat ground below it a valley.");
    relief: Float = float(
        0.2,
        "The distance above or below `level` at which peaks and valleys reach their full size.",
    ).at_least(0.0);
    seed: Seed = SEED;
}

/// A value that each octave refines, from −1 in a gully to 1 on a crest, with the mask for the next octave.
#[derive(Clone, Copy)]
struct GullyField {
    value: Scalar,
    /// The weight with which the next octave replaces `value`, in 0..1.
    mask: Scalar,
}

/// The state that the loop carries from one octave to the next.
#[derive(Clone, Copy)]
struct OctaveState {
    cells: Vector,
    /// This octave's scale, relative to the first.
    zoom: Scalar,
    weight: Scalar,
    sum: Scalar,
    /// The uphill direction, including the gullies so far. This octave's gullies run along it.
    uphill: Vector,
    ground: GullyField,
    ridges: GullyField,
}

impl Bundle for OctaveState {
    fn numbers(&mut self) -> Vec<(&'static str, &mut Scalar)> {
        let Self {
            cells: [x, y, z],
            zoom,
            weight,
            sum,
            uphill: [uphill_x, uphill_y, uphill_z],
            ground,
            ridges,
        } = self;
        vec![
            ("x", x),
            ("y", y),
            ("z", z),
            ("zoom", zoom),
            ("weight", weight),
            ("sum", sum),
            ("uphill_x", uphill_x),
            ("uphill_y", uphill_y),
            ("uphill_z", uphill_z),
            ("ground", &mut ground.value),
            ("ground_mask", &mut ground.mask),
            ("ridges", &mut ridges.value),
            ("ridges_mask", &mut ridges.mask),
        ]
    }
}

/// Rises from 0 with a slope of 2, and levels off at 1. `value` must not be negative.
fn ease_out(value: Scalar) -> Scalar {
    let rest = (1.0 - value.min(1.0)).known_within(0.0, 1.0).named("rest");
    (1.0 - rest * rest).known_within(0.0, 1.0)
}

/// A ramp with a rounded foot: a parabola from 0 up to `width`, and then `value - width / 2`. `width` is at most 1.
fn rounded(value: Scalar, width: Scalar) -> Scalar {
    let within = value.min(width.named("rounding")).named("within_rounding");
    (within * within * (0.5 / width)).known_within(0.0, 0.5) + (value - within)
}

/// The same wrapping, for a lattice whose cells are `zoom` times smaller.
fn finer(wrap: Wrap<Scalar>, zoom: Scalar) -> Wrap<Scalar> {
    Wrap {
        periods: wrap.periods.map(|period| period.map(|cells| cells * zoom)),
        duals: wrap.duals.map(|dual| dual.map(|part| part / zoom)),
        offsets: wrap.offsets.map(|offset| offset / zoom),
        layers: wrap.layers * zoom,
    }
}

/// The cosine and sine of the phase of stripes that alternate along `side`.
///
/// Each corner of the cell has its own wave with a random phase, and the waves are interpolated. Where they cancel, the
/// result is a short vector, so it is partly normalized to keep the gullies deep.
fn stripes(cells: &[Scalar], side: &[Scalar], seed: Seed, wrap: Option<Wrap<Scalar>>) -> Pair {
    let home: Vec<Scalar> = named("cell", cells.iter().map(|axis| axis.floor()).collect());
    let local: Vec<Scalar> =
        cells.iter().zip(&home).map(|(axis, home)| (*axis - *home).known_within(0.0, 1.0)).collect();
    let phase = (Scalar::dot(named("in_cell", &local), side) * STRIPES).named("phase");
    let corner = |index: usize| {
        let steps: Vec<Scalar> = (0..cells.len()).map(|axis| ((index >> axis & 1) as f32).into()).collect();
        let point: Vec<Scalar> =
            home.iter().zip(&steps).map(|(home, step)| (*home + *step).named("next_cell")).collect();
        let turns =
            phase + run_kernel(Noise::Hash, &point, &[], seed, wrap)[0] - Scalar::dot(side, &steps) * STRIPES;
        named("corner_wave", [(turns.named("corner_phase") + 0.25).sin_turns(), turns.sin_turns()])
    };
    let mut waves: Vec<Pair> = (0..1 << cells.len()).map(corner).collect();
    for share in named("blend", local.iter().map(|axis| axis.smoothstep()).collect::<Vec<_>>()) {
        let blended =
            |ends: &[Pair]| named("blended_wave", [0, 1].map(|part| ends[0][part].mix(ends[1][part], share)));
        waves = waves.chunks(2).map(blended).collect();
    }
    let stretch = (1.0 / Scalar::length(&waves[0]).max(0.5)).named("stretch");
    named("wave", waves[0].map(|part| (part * stretch).clamp(-1.0, 1.0)))
}

/// Where a sample lies among the stripes' cells, and how the land slopes there.
struct GullySite {
    /// It has two dimensions on a plane, and three on a curved surface.
    lattice: Lattice,
    normal: Vector,
    gradient: Vector,
}

impl Erosion {
    fn flat_site(self, context: &mut dyn Context, [across, down]: Pair) -> GullySite {
        let lattice = Lattice::planar(context, self.scale, LatticeLayout::SQUARE);
        GullySite { lattice, normal: [0.0, 0.0, 1.0].map(Scalar::from), gradient: [across, down, 0.0.into()] }
    }

    fn curved_site(self, context: &mut dyn Context, surface: &TangentFrame, slopes: Pair) -> GullySite {
        let SamplePoint { position, tangents, .. } = surface.sample;
        let (position, [across, down], outward) = match surface.geometry {
            // One unit on a map is the length of the equator, so the sphere's radius is 1 / τ.
            Geometry::Map => {
                let (point, tangents) = on_sphere(position[0], position[1]);
                (point.map(|part| part / TAU), [tangents.across, tangents.down], point)
            }
            _ => (position, surface.steps, tangents.outward),
        };
        let can_fit = surface.geometry != Geometry::Map
            && context.may_repeat()
            && context.traits(self.scale).is_uniform();
        let scale = [context.get(self.scale); 3];
        let lattice = Lattice::at(
            context,
            position,
            &scale,
            [1.0.into(); 2],
            LatticeLayout::SQUARE,
            can_fit.then_some(self.scale),
        );
        // A cube map is seen from inside and an equirectangular map from outside. Pointing the normal outward in both
        // makes them erode the same planet identically.
        let normal = cross(across, down);
        let normal = normalized(normal.map(|part| part * Scalar::dot(&normal, &outward)));
        GullySite {
            lattice,
            normal,
            gradient: [0, 1, 2].map(|axis| across[axis] * slopes[0] + down[axis] * slopes[1]),
        }
    }

    /// Runs the octaves, and returns the eroded height and the `ridges` output.
    fn carve(
        self,
        context: &mut dyn Context,
        height: Scalar,
        GullySite { lattice, normal, gradient }: GullySite,
    ) -> Pair {
        let [octaves, persistence, gullies, branching, detail, softness] =
            [self.octaves, self.persistence, self.gullies, self.branching, self.detail, self.softness]
                .map(|key| context.get(key));
        let (dims, seed) = (lattice.coordinates.len(), context.seed(self.seed));
        let steepness = Scalar::length(&gradient).named("steepness");
        let steep = (steepness / context.get(self.flat).max(1e-9)).named("steep");
        let stand = ((height - context.get(self.level)) / context.get(self.relief).max(1e-9))
            .clamp(-1.0, 1.0)
            .named("stand");
        // Only hollows are rounded.
        let onset =
            |slope: Scalar, stand: Scalar| ease_out(rounded(slope, softness * (0.5 - stand).saturate()));
        let first = OctaveState {
            cells: from_fn(|axis| lattice.coordinates.get(axis).copied().unwrap_or_default()),
            zoom: 1.0.into(),
            weight: 1.0.into(),
            sum: 0.0.into(),
            // A length saturates at 10⁹, so only a steeper slope than that gives more than a unit vector.
            uphill: gradient.map(|part| (part / steepness).known_within(-1e9, 1e9)),
            ground: GullyField { value: stand, mask: onset(steep, stand) },
            ridges: GullyField { value: stand, mask: ease_out(steep * 2.0) },
        };
        let (sample, largest) = (context.sample(), 1.0 / context.get(self.scale).max(1e-9));
        // The loop ends at the first octave that the level of detail leaves out.
        let count = if context.has_detail() {
            let levels = (largest / sample.detail.max(largest * 1e-4))
                .max(0.5)
                .log2()
                .ceil()
                .clamp(0.0, MOST_OCTAVES as f32);
            octaves.ceil().min(levels)
        } else {
            octaves.ceil()
        };
        let most = octaves.known().map_or(MOST_OCTAVES, |octaves| octaves.ceil() as u32);
        let last = repeat("octave", count, most, first, |octave, state| {
            let OctaveState { cells, zoom, weight, sum, uphill, ground, ridges } = state;
            let kept = sample.share_of_octave(largest / zoom);
            let (share, per_length) = (
                ((octaves - octave).min(1.0) * kept).named("share"),
                (1.0 / Scalar::length(&uphill[..dims])).named("per_length"),
            );
            let side = named(
                "side",
                cross(normal, uphill).map(|part| (part * per_length).known_within(-1.01, 1.01)),
            );
            let [crest, sine] = stripes(
                &cells[..dims],
                &side[..dims],
                seed.for_octave(octave),
                lattice.wrap.map(|wrap| finer(wrap, zoom)),
            );
            let value = ground.value.mix(crest * gullies, ground.mask).named("value");
            // The sides of a gully are treated as having a constant slope, so that all its branches meet it at one
            // angle.
            let turn = (sine.if_less(0.0, 1.0, -1.0) * (branching * weight * zoom)).named("turn");
            let open = (1.0 - (1.0 - ground.mask).named("closed").pow_of_magnitude(detail))
                .known_within(0.0, 1.0)
                .named("open");
            let flank = sine.abs().named("flank");
            OctaveState {
                cells: [0, 1, 2].map(|axis| cells[axis] * 2.0 + STAGGER[axis]),
                zoom: zoom * 2.0,
                weight: weight * persistence,
                sum: sum + value * (weight * share),
                uphill: [0, 1, 2].map(|axis| uphill[axis] + side[axis] * turn),
                ground: GullyField { value, mask: open * onset((flank * 1.25).named("flank_slope"), crest) },
                ridges: GullyField {
                    value: ridges.value.mix(crest, ridges.mask * share),
                    mask: ridges.mask * Scalar::from(1.0).mix(ease_out(flank * 1.5), kept),
                },
            }
        });
        let eroded = height + last.sum * (context.get(self.strength) / context.get(self.scale));
        // Where the mask is still 1, the value is only the last octave's stripes. Those are neither a crest nor a
        // gully, so the output fades to 0.5 there.
        [eroded, (last.ridges.value * (1.0 - last.ridges.mask) * 0.5 + 0.5).saturate()]
    }
}

impl Formula for Erosion {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let surface = TangentFrame::under(context, self.height);
        let (height, slopes) = surface.height(context, self.height);
        let site = match surface.geometry {
            Geometry::Plane => self.flat_site(context, slopes),
            Geometry::Curved | Geometry::Map => self.curved_site(context, &surface, slopes),
        };
        let mut results = self.carve(context, height, site);
        if surface.geometry == Geometry::Curved && context.ground().may_be_flat {
            let site = self.flat_site(context, slopes);
            let flat = self.carve(context, height, site);
            results = [0, 1].map(|at| surface.sample.if_curved(context, results[at], flat[at]));
        }
        results.map(Signal::from).to_vec()
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let effect = "the gullies on their two sides do not meet, and leave cliffs";
        let remedy = "erode a smooth height, and bring in ridges, cells and clamps after the Erosion";
        probe.need_latitudes(self.height);
        let units = "for a height in other units, such as metres, multiply `strength`, `flat` and `relief` by its \
            range, and set `level` to its middle";
        let strength = probe.saved(self.strength).map(|saved| saved[0] as f32).filter(|it| *it > 0.0);
        let steepest = strength.map(|strength| (STEEPEST * strength.max(0.25), units));
        probe.need_smooth(self.height, Smoothness { sharpest: 0.5, effect, remedy, steepest });
        let mut traits = probe.differentiating(self.height, 1);
        traits.axes |= XY;
        traits.faceted_by = None;
        if let Some(scale) =
            probe.constant(self.scale).map(|scale| scale.channels().1[0]).filter(|scale| *scale > 0.0)
        {
            traits.grain.cell[..2].iter_mut().for_each(|side| *side = side.max(1.0 / scale));
        }
        probe.need_uniform(traits, &[probe.traits(self.scale)])
    }
}
