//! Lines of a set width in pixels.

use super::support::XY;
use super::{Context, Family, Field, Kind, Output, Reads, Sample, Signal, Traits};
use crate::ir::Scalar;

const WIDTH: Field =
    Field::float("width", 1.5, "In pixels, at any size, zoom and slope.").at_least(0.0).slider(0.0, 8.0);

pub const KINDS: &[Kind] = &[
    Kind {
        name: "Contour",
        family: Family::Shaping,
        help: "Anti-aliased lines where value × levels is whole. Flat areas have none.",
        aliases: &["isolines", "height lines", "topographic", "outline"],
        fields: &[
            Field::float("value", 0.0, "The height to draw lines on.").read(Reads::Many),
            Field::float("levels", 6.0, "Lines between 0 and 1.").slider(0.0, 32.0),
            WIDTH,
        ],
        outputs: &[Output::VALUE],
        lower: |context| {
            let levels = context.float("levels");
            let heights = neighbours(context).map(|sample| context.float_at("value", &sample) * levels);
            let slope = [heights[1] - heights[0], heights[2] - heights[0]];
            vec![line(heights[0] - heights[0].round(), slope, context.float("width"))]
        },
        survey: |probe| probe.inputs(),
    },
    Kind {
        name: "Plot",
        family: Family::Shaping,
        help: "The curve y = 1 − value, drawn like a contour: the way to see a 1D noise.",
        aliases: &["graph", "chart", "1D"],
        fields: &[Field::float("value", 0.0, "The height of the curve.").read(Reads::Many), WIDTH],
        outputs: &[Output::VALUE],
        lower: |context| {
            let sample = context.sample();
            let values = neighbours(context).map(|sample| context.float_at("value", &sample));
            let [_, y] = sample.period.reduce([sample.position[0], sample.position[1]], Scalar::floor);
            let y = if context.may_repeat() { y } else { sample.position[1] };
            let slope = [0, 1].map(|step| values[step + 1] - values[0] + sample.footprint[step][1]);
            vec![line(y + values[0] - 1.0, slope, context.float("width"))]
        },
        survey: |probe| {
            let traits = probe.inputs();
            Traits { axes: traits.axes | XY, ..traits }
        },
    },
];

/// The sample, and those a pixel across and a pixel down.
fn neighbours(context: &dyn Context) -> [Sample; 3] {
    let sample = context.sample();
    [sample, sample.shifted(&sample.footprint[0]), sample.shifted(&sample.footprint[1])]
}

/// How much of a pixel the line `height = 0` covers, given the height's change per pixel.
fn line(height: Scalar, slope: [Scalar; 2], width: Scalar) -> Signal {
    let steepness = Scalar::length(&slope);
    let coverage = (width * 0.5 + 0.5 - height.abs() / steepness).saturate().min(width);
    steepness.if_less(1e-12, 0.0, coverage).into()
}
