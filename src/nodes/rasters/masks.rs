//! Raster nodes that measure the shapes in a mask.

use noiseloom_raster::REGIONS_PER_ROW;

use crate::Value;
use crate::nodes::support::prelude::*;
use crate::nodes::support::raster::RESOLUTION;
use crate::nodes::support::recipe::BoundRaster;
use crate::raster::Operation;

kinds!(Distance, Bevel, FloodFill; choices BevelProfile);

const MASK: Declared<Float> = float(0.0, "The shapes. They are where this is above `threshold`.");
const THRESHOLD: Declared<Float> = float(0.5, "The value of `mask` on the outline of a shape.");

kind! {
    Distance in Raster:
        "The distance to the outline of any mask, in position units. It is negative inside the shapes. \
         `nearest` is the nearest position on the outline, where a SampleAt can read a colour to spread outward.";
    aliases ["distance transform", "signed distance field", "sdf", "mask to sdf", "dilate", "erode", "grow", "shrink", "outline"];
    outputs { distance: Float, nearest: Vector }
    mask: Float = MASK;
    threshold: Float = THRESHOLD;
    resolution: u16 = RESOLUTION;
}

impl Distance {
    /// Directions cannot be blended where two parts of the outline are equally near. So this reads a single texel, and
    /// slides its point along the outline to the sample.
    fn nearest(self, context: &mut dyn Context, raster: &BoundRaster) -> Signal {
        let (place, size, position) =
            (raster.place(context, self.mask), raster.size(context), context.sample().position);
        let (cell, sides) = (raster.cell(context, place), raster.sides.map(|side| context.number(side)));
        let (found, here) = (raster.texel(0, cell), [0, 1].map(|axis| place[axis] * sides[axis]));
        let center = [0, 1].map(|axis| (cell[axis] + 0.5) / size[axis] * sides[axis]);
        let aside = [0, 1].map(|axis| place[axis].saturate() * sides[axis] - center[axis]);
        let slide = Scalar::dot(&aside, &found[2..]);
        let [x, y] = [0, 1].map(|axis| {
            let corner =
                if raster.wraps { position[axis] - here[axis] } else { context.number(raster.corner[axis]) };
            corner + (center[axis] + found[axis] + found[2 + axis] * slide)
        });
        [x, y, 0.0.into()].into()
    }
}

impl Formula for Distance {
    fn raster(self, fields: &Constants, output: Output) -> Option<Recipe> {
        let operation = if output == Self::NEAREST { Operation::Nearest } else { Operation::Distance };
        Some(Recipe::new(
            operation,
            Feed::mask(self.mask, self.threshold),
            &[],
            fields.option(self.resolution),
        ))
    }

    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let distance = context.raster_number(Self::DISTANCE, self.mask).unwrap_or_default();
        let nearest = context.raster(Self::NEAREST).map(|raster| self.nearest(context, &raster));
        vec![distance.into(), nearest.unwrap_or([Scalar::default(); 3].into())]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        match probe.of_raster(false).unwrap_or_default() {
            traits if probe.output == Self::NEAREST && traits.repeats == Repeats::Exactly => {
                Traits { repeats: Repeats::AsPosition(probe.node), open_axes: XY, ..traits }
            }
            traits => traits,
        }
    }
}

choices! {
    /// The cross-section of a `Bevel`.
    BevelProfile { Linear, Round, Smooth }
}

kind! {
    Bevel in Raster:
        "Gives the shapes of any mask an edge of even width. It is 0 outside them, and rises to 1 at `width` inside.";
    aliases ["bevel smooth", "emboss", "chamfer", "inflate", "round edges", "fill to height"];
    outputs { value: Float }
    mask: Float = MASK;
    threshold: Float = THRESHOLD;
    width: Float = float(0.02, "The width of the edge, in position units. It may vary, and changing it computes no raster.")
        .at_least(0.0).slider(0.0, 0.2);
    profile: BevelProfile = choice("A straight chamfer, a quarter circle, or an S that is flat at both ends.");
    resolution: u16 = RESOLUTION;
}

impl Formula for Bevel {
    fn raster(self, fields: &Constants, _: Output) -> Option<Recipe> {
        Some(Recipe::new(
            Operation::Distance,
            Feed::mask(self.mask, self.threshold),
            &[],
            fields.option(self.resolution),
        ))
    }

    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let depth = -context.raster_number(Self::VALUE, self.mask).unwrap_or_default();
        let share = (depth / context.get(self.width).max(1e-9)).saturate();
        let height = match context.option(self.profile) {
            BevelProfile::Linear => share,
            BevelProfile::Round => (share * (2.0 - share)).sqrt().known_within(0.0, 1.0),
            BevelProfile::Smooth => share.smoothstep(),
        };
        vec![height.into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        probe.of_raster(false).unwrap_or_default()
    }
}

kind! {
    FloodFill in Raster:
        "Finds the separate shapes in any mask, so that each can look different. Each has a `random` number, an \
         `area`, and the `center` and `size` of its bounding box. `local` runs from 0 to 1 across that box. A \
         gap takes the values of the nearest shape. Shapes that touch only at a corner are separate.";
    aliases [
        "flood fill to random grayscale", "flood fill to gradient", "flood fill to position", "flood fill to bbox size",
        "fill", "fill to uv", "fill to random grey", "connected components", "regions", "islands"
    ];
    outputs { random: Float, center: Vector, size: Vector, local: Vector, area: Float }
    mask: Float = MASK;
    threshold: Float = THRESHOLD;
    seed: Seed = SEED;
    resolution: u16 = RESOLUTION;
}

impl Formula for FloodFill {
    fn raster(self, fields: &Constants, _: Output) -> Option<Recipe> {
        let operation = Operation::Regions { seed: fields.constant(self.seed).map_or(0, Value::as_seed) };
        Some(Recipe::new(
            operation,
            Feed::mask(self.mask, self.threshold),
            &[],
            fields.option(self.resolution),
        ))
    }

    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let Some(raster) = Self::KIND.outputs.iter().find_map(|output| context.raster(*output)) else {
            return Vec::new();
        };
        let (place, per_row) = (raster.place(context, self.mask), REGIONS_PER_ROW as f32);
        let label = raster.texel(0, raster.cell(context, place))[0];
        let row = (label * (1.0 / per_row)).floor();
        let [bounds, more] =
            [0.0, 1.0].map(|half| raster.texel(1, [(label - row * per_row) * 2.0 + half, row]));
        let local = [0, 1].map(|axis| {
            let side = context.number(raster.sides[axis]);
            let offset = place[axis] * side - bounds[axis];
            let offset = if raster.wraps { offset - side * (offset / side).round() } else { offset };
            (offset / bounds[2 + axis] + 0.5).saturate()
        });
        let center = [0, 1].map(|axis| bounds[axis] + context.number(raster.corner[axis]));
        let flat = |[x, y]: Pair| Signal::from([x, y, 0.0.into()]);
        vec![
            more[0].known_within(0.0, 1.0).into(),
            flat(center),
            flat([bounds[2], bounds[3]]),
            flat(local),
            more[1].into(),
        ]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let traits = probe.of_raster(false).unwrap_or_default();
        Traits {
            frozen_by: traits.frozen_by.or((probe.output == Self::RANDOM).then_some(probe.node)),
            ..traits
        }
    }
}
