//! Regular patterns.

use std::f32::consts::TAU;

use crate::nodes::support::frame::{CENTER, CenteredFrame, ROTATION, survey_centered};
use crate::nodes::support::lattice::placement::{
    self, DIMS, Lattice, LatticeLayout, POSITION, SCALE, can_fit, lattice_fields,
};
use crate::nodes::support::prelude::*;
use crate::nodes::support::tiling::period::{dual, round_away_from_origin};

kinds!(Gradient, Wave, Checker; choices GradientShape, WaveShape, WaveProfile);

choices! {
    /// The shape of a `Gradient`.
    GradientShape { Linear, Radial, Angular }
}

kind! {
    Gradient in Pattern: "A ramp from 0 to 1: along a line, out from the centre, or around it.";
    aliases ["linear", "radial", "angular", "falloff", "vignette", "gradient texture", "circular gradient"];
    outputs { value: Float }
    position: Vector = POSITION;
    center: Vector = CENTER;
    rotation: Float = ROTATION;
    size: Float = float(1.0, "The length of a linear ramp, or the diameter of a radial one.")
        .slider(0.0, 2.0);
    shape: GradientShape = choice("The shape of the gradient. Only `Radial` tiles.").in_menu();
}

impl Formula for Gradient {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let frame = CenteredFrame { position: self.position, center: self.center, rotation: self.rotation };
        let (shape, size) = (context.option(self.shape), context.get(self.size));
        let [x, y] = Rotation::degrees(context.get(self.rotation)).apply(frame.offset(context));
        vec![Signal::from(match shape {
            GradientShape::Linear => (x / size + 0.5).saturate(),
            GradientShape::Radial => (frame.radial(context) * 2.0 / size).saturate(),
            GradientShape::Angular => (y.atan2(x) / TAU).fract(),
        })]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let traits = survey_centered(probe, self.position, XY);
        if probe.option(self.shape) == GradientShape::Radial || !probe.follows_sample(self.position) {
            return traits;
        }
        let traits = probe.break_tiling(
            traits,
            "it ends at another value than it starts with",
            "use a Wave, or `shape: Radial`",
        );
        let is_upright =
            probe.constant(self.rotation).is_some_and(|degrees| degrees.number().rem_euclid(180.0) == 90.0);
        let is_along_y = is_upright && probe.option(self.shape) == GradientShape::Linear;
        Traits { open_axes: if is_along_y { 0b010 } else { traits.open_axes }, ..traits }
    }
}

choices! {
    /// The shape of a `Wave`'s fronts.
    WaveShape { Bands, Rings }
}

choices! {
    /// The cross-section of a `Wave`.
    WaveProfile { Sine, Saw, Triangle }
}

kind! {
    Wave in Pattern: "Repeating bands or rings, in 0..1. Each wave starts at 0.";
    aliases ["stripes", "bands", "rings", "sine", "saw", "wave texture", "sine wave", "pattern"];
    outputs { value: Float }
    position: Vector = POSITION;
    scale: Float = float(4.0, "Waves per unit.").slider(0.0, 32.0);
    rotation: Float = ROTATION;
    phase: Float = float(0.0, "Shifts the pattern by this many waves. Wire a noise here to bend the lines.");
    center: Vector = CENTER => shape in [WaveShape::Rings];
    shape: WaveShape = choice("Bands start at the origin, and rings at `center`.").in_menu();
    profile: WaveProfile = choice("The cross-section of one wave.");
}

impl Formula for Wave {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let frame = CenteredFrame { position: self.position, center: self.center, rotation: self.rotation };
        let scale = context.get(self.scale);
        let waves = match context.option(self.shape) {
            WaveShape::Rings => frame.radial(context) * scale,
            WaveShape::Bands => {
                let mut per_unit = Rotation::degrees(context.get(self.rotation)).0.map(|part| part * scale);
                if can_fit(
                    context,
                    self.position,
                    &[context.traits(self.scale), context.traits(self.rotation)],
                ) {
                    // Adjust the wave vector so that each edge of the period spans a whole number of waves.
                    let period = context.sample().period;
                    let exact = period.edges.map(|edge| Scalar::dot(&edge, &per_unit));
                    let whole = round_away_from_origin(exact);
                    let rows = dual(period.edges);
                    per_unit = [0, 1].map(|axis| {
                        per_unit[axis]
                            + (whole[0] - exact[0]) * rows[0][axis]
                            + (whole[1] - exact[1]) * rows[1][axis]
                    });
                    context.report_moved(
                        self.scale,
                        false,
                        &[scale],
                        &[scale.sign() * Scalar::length(&per_unit)],
                    );
                }
                Scalar::dot(&per_unit, &context.get(self.position))
            }
        } + context.get(self.phase);
        vec![Signal::from(match context.option(self.profile) {
            WaveProfile::Sine => 0.5 - 0.5 * waves.cos_turns(),
            WaveProfile::Saw => waves.fract(),
            WaveProfile::Triangle => (waves - waves.round()).abs() * 2.0,
        })]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let mut traits = survey_centered(probe, self.position, XY);
        (traits.detail, traits.is_broad) =
            (probe.detail_at_scale(self.scale), probe.saved(self.scale).is_none());
        traits = traits.finer_by(2.0);
        if probe.option(self.shape) == WaveShape::Rings || !probe.follows_sample(self.position) {
            return traits;
        }
        let waves = probe.constant(self.scale).map_or(0.0, |scale| scale.number().abs());
        traits.grain.cell[..2].fill(if waves > 0.0 { 1.0 / waves } else { 0.0 });
        probe.need_uniform(traits, &[probe.traits(self.scale), probe.traits(self.rotation)])
    }
}

kind! {
    Checker in Pattern: "A checkerboard of 0 and 1. The cell at the origin is 0.";
    aliases ["checkerboard", "chess", "grid", "checker texture"];
    outputs { value: Float }
    position: Vector = POSITION;
    scale: Vector = SCALE;
    dims: u8 = DIMS.range(1.0, 3.0);
}

const IN_PAIRS: &str = "its cells repeat in pairs, so use a whole scale that is even";

impl Formula for Checker {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        // The pattern repeats every two cells, so pairs of cells are fitted to the tile.
        let pairs = Lattice::new(
            context,
            lattice_fields!(self),
            LatticeLayout {
                plane: [[0.5, 0.0], [0.0, 0.5]],
                depth: 0.5,
                remedy: Some(IN_PAIRS),
                ..LatticeLayout::REGULAR
            },
        );
        let odd = |odd: Scalar, axis: &Scalar| (odd - axis.fract().step(0.5)).abs();
        vec![pairs.coordinates.iter().fold(0.0.into(), odd).into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        placement::survey(probe, lattice_fields!(self), 2.0)
    }
}
