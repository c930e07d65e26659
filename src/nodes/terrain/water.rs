//! Raster nodes that run water over a height field, or let it slide.

use noiseloom_raster::water::NO_DIRECTION;

use crate::Value;
use crate::nodes::support::declare::field::OFF;
use crate::nodes::support::prelude::*;
use crate::nodes::support::raster::RESOLUTION;
use crate::nodes::support::recipe::BoundRaster;
use crate::raster::{Operation, TerrainOperation};

kinds!(HydraulicErosion, ThermalErosion, Rivers, Drainage);

const HEIGHT: Declared<Float> = float(0.0, "The height field, in any unit.");
const SEA_LEVEL: Declared<Float> = float(
    OFF,
    "Water leaves at ground below this, and at the extent's border unless the graph tiles. By default there is no \
     sea. A tile with no sea drains to its lowest point.",
);
const RAIN: Declared<Float> = float(1.0, "How much rain falls at each point.").at_least(0.0).slider(0.0, 2.0);

fn recipe(
    operation: TerrainOperation,
    feeds: Vec<Feed>,
    settings: &[Key<Float>],
    resolution: u16,
) -> Option<Recipe> {
    let settings = settings.iter().map(|key| key.index).collect();
    Some(Recipe { operation: Operation::Terrain(operation), feeds, settings, resolution })
}

/// Returns the one raster that all of a node's outputs share, the sample's place in it, and its channels there.
fn read(
    context: &mut dyn Context,
    outputs: &[Output],
    height: Key<Float>,
) -> Option<(BoundRaster, Pair, Vec<Scalar>)> {
    let raster = outputs.iter().find_map(|output| context.raster(*output))?;
    let place = raster.place(context, height);
    let channels = raster.smooth(context, place);
    Some((raster, place, channels))
}

/// A raster holds the fourth root of the flow.
fn flow(stored: Scalar) -> Scalar {
    (stored * stored) * (stored * stored)
}

/// Returns `value`, `wear` and `deposit`, from an erosion's height, its change in height and its sediment.
fn eroded(channels: &[Scalar]) -> Vec<Signal> {
    let deposit = channels[2].max(channels[1]);
    vec![channels[0].into(), (deposit - channels[1]).max(0.0).into(), deposit.into()]
}

kind! {
    HydraulicErosion in Terrain:
        "Runs rain over a height field. It cuts branching valleys, leaves sharp ridges, and lays sediment in fans \
         and plains. `value` is the height − `wear` + `deposit`. `flow` is that of a Drainage of the result. The \
         valleys scale with the extent, and are the same at any resolution.";
    aliases ["fluvial erosion", "stream power", "erosion2", "wizard", "water erosion", "valleys", "sediment"];
    outputs { value: Float, wear: Float, deposit: Float, flow: Float }
    height: Float = HEIGHT;
    amount: Float = float(1.0, "How long the rain works. At 0 the height is unchanged.").range(0.0, 20.0).slider(0.0, 3.0);
    sea_level: Float = SEA_LEVEL;
    rain: Float = RAIN;
    hardness: Float = float(0.0, "How well each point resists. At 1 it does not wear at all.").range(0.0, 1.0);
    sediment: Float = float(
        0.5,
        "How readily sediment settles. At 0 all of it is carried off, and at 1 it builds steep fans.",
    ).range(0.0, 1.0);
    detail: Float = float(1.0, "Scales the small gullies, and leaves the valleys as they are.").range(0.0, 4.0).slider(0.0, 2.0);
    seed: Seed = SEED;
    resolution: u16 = RESOLUTION;
}

impl Formula for HydraulicErosion {
    fn raster(self, fields: &Constants, _: Output) -> Option<Recipe> {
        let softness =
            Feed { fields: vec![self.hardness.index], formula: |inputs| vec![1.0 - inputs[0].channels[0]] };
        recipe(
            TerrainOperation::Hydraulic { seed: fields.constant(self.seed).map_or(0, Value::as_seed) },
            vec![Feed::of(self.height), Feed::of(self.rain), softness],
            &[self.sea_level, self.amount, self.sediment, self.detail],
            fields.option(self.resolution),
        )
    }

    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let Some((.., channels)) = read(context, Self::KIND.outputs, self.height) else { return Vec::new() };
        [eroded(&channels), vec![flow(channels[3]).into()]].concat()
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        probe.of_raster(false).unwrap_or_default()
    }
}

kind! {
    ThermalErosion in Terrain:
        "Lets ground that is too steep slide down, and pile up as scree. Nothing is lost: `value` is the height − \
         `wear` + `deposit`, and those two have the same volume.";
    aliases ["talus", "scree", "thermal", "angle of repose", "slump", "weathering", "sandpile"];
    outputs { value: Float, wear: Float, deposit: Float }
    height: Float = HEIGHT;
    angle: Float = float(
        35.0,
        "The steepest slope that stands, in degrees, as the graph's `world` measures it. Wire a larger one where \
         cliffs should stay.",
    ).range(0.0, 90.0);
    amount: Float = float(1.0, "At 1 the ground has fully settled, and at 0 it is unchanged.").range(0.0, 1.0);
    resolution: u16 = RESOLUTION;
}

impl Formula for ThermalErosion {
    fn raster(self, fields: &Constants, _: Output) -> Option<Recipe> {
        let tangent = |inputs: &[Signal]| {
            let [cos, sin] = Rotation::degrees(inputs[0].channels[0]).0;
            vec![sin.abs() / cos.max(1e-9)]
        };
        let feeds = vec![Feed::of(self.height), Feed { fields: vec![self.angle.index], formula: tangent }];
        recipe(TerrainOperation::Thermal, feeds, &[self.amount], fields.option(self.resolution))
    }

    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        read(context, Self::KIND.outputs, self.height)
            .map_or_else(Vec::new, |(.., channels)| eroded(&channels))
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        probe.of_raster(false).unwrap_or_default()
    }
}

kind! {
    Rivers in Terrain:
        "Carves rivers that widen downstream and reach the sea or the border. Small hollows are drained, and large \
         ones become lakes with an outflow. `value` is the ground, and `water` is 1 in rivers and lakes. `level` is \
         their surface, which never rises downstream. It is the sea level over the sea, and the ground on dry land.";
    aliases ["lakes", "streams", "river network", "waterways", "breach", "channels"];
    outputs { value: Float, water: Float, level: Float }
    height: Float = HEIGHT;
    sea_level: Float = SEA_LEVEL;
    threshold: Float = float(
        0.004,
        "The flow at which a river starts, as the share of the extent that drains into it. Lower it for more rivers.",
    ).at_least(0.0).slider(0.0, 0.03);
    width: Float = float(
        0.01,
        "The width of the largest river, in position units. No river is narrower than two texels.",
    ).at_least(0.0).slider(0.0, 0.05);
    depth: Float = float(0.005, "The depth of the largest river, in the height's unit.").at_least(0.0).slider(0.0, 0.05);
    lake_size: Float = float(
        0.001,
        "The share of the extent that a hollow must cover to hold a lake. At 1 there are no lakes.",
    ).range(0.0, 1.0).slider(0.0, 0.02);
    rain: Float = RAIN;
    resolution: u16 = RESOLUTION;
}

impl Formula for Rivers {
    fn raster(self, fields: &Constants, _: Output) -> Option<Recipe> {
        recipe(
            TerrainOperation::Rivers,
            vec![Feed::of(self.height), Feed::of(self.rain)],
            &[self.sea_level, self.threshold, self.width, self.depth, self.lake_size],
            fields.option(self.resolution),
        )
    }

    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let Some((.., channels)) = read(context, Self::KIND.outputs, self.height) else { return Vec::new() };
        // The raster holds the distance to the shore in texels, which gives a smooth edge half a texel wide.
        let water = (0.5 - channels[2] * 2.0).saturate();
        vec![channels[0].into(), water.into(), channels[1].max(channels[0]).into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        probe.of_raster(false).unwrap_or_default()
    }
}

kind! {
    Drainage in Terrain:
        "Measures where water goes, and changes nothing. `level` is the height with each hollow filled to where it \
         spills over, and `depth` is that less the height. `flow` is the share of the extent that drains through \
         each texel, weighted by `rain`. `direction` is the unit vector along which it leaves, and 0 at an outlet.";
    aliases ["flow map", "flow accumulation", "fill sinks", "fill depressions", "watershed", "puddles", "wetness"];
    outputs { level: Float, depth: Float, flow: Float, direction: Vector }
    height: Float = HEIGHT;
    sea_level: Float = SEA_LEVEL;
    rain: Float = RAIN;
    resolution: u16 = RESOLUTION;
}

impl Formula for Drainage {
    fn raster(self, fields: &Constants, _: Output) -> Option<Recipe> {
        let feeds = vec![Feed::of(self.height), Feed::of(self.rain)];
        recipe(TerrainOperation::Drainage, feeds, &[self.sea_level], fields.option(self.resolution))
    }

    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let Some((raster, place, channels)) = read(context, Self::KIND.outputs, self.height) else {
            return Vec::new();
        };
        // A lake's level and a direction cannot be blended, so they come from one texel. The lake is then exactly level.
        let texel = raster.texel(0, raster.cell(context, place));
        let x = 1.0 - texel[3].abs();
        let along = [x, (1.0 - x.abs()) * texel[3].sign()];
        let [x, y] = along.map(|part| {
            texel[3].if_less(NO_DIRECTION, (part / Scalar::length(&along)).clamp(-1.0, 1.0), 0.0)
        });
        let (level, depth) = (channels[0].max(texel[1]), (texel[1] - channels[0]).max(0.0));
        vec![level.into(), depth.into(), flow(channels[2]).into(), [x, y, 0.0.into()].into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let directions = (probe.output == Self::DIRECTION).then_some(probe.node);
        Traits { directions, ..probe.of_raster(false).unwrap_or_default() }
    }
}
