//! Nodes that draw antialiased lines with a fixed width in pixels.

use crate::nodes::support::prelude::*;

kinds!(Contour, Plot);

const WIDTH: Declared<Float> =
    float(1.5, "The line width in pixels, at any image size, zoom and slope.").at_least(0.0).slider(0.0, 8.0);

kind! {
    Contour in Shaping:
        "Draws anti-aliased contour lines where value × levels is a whole number. A flat area has lines only \
         at its edges.";
    aliases ["isolines", "height lines", "topographic", "outline"];
    outputs { value: Float }
    value: Float = float(0.0, "The height to draw lines on.").read(Reads::Many);
    levels: Float = float(6.0, "The number of lines as the value goes from 0 to 1.").slider(0.0, 32.0);
    width: Float = WIDTH;
}

impl Formula for Contour {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let (levels, width, stretch) =
            (context.get(self.levels), context.get(self.width), stretch(context, self.value));
        let here = context.at(self.value, &context.sample()) * levels;
        let (level, ahead) =
            (here.round(), neighbours(context, self.value, stretch).map(|value| value * levels));
        let forward = ahead.map(|height| (height - here) / stretch);
        if context.is_thrifty() {
            return vec![line(context, here - level, forward, width).into()];
        }
        let behind = neighbours(context, self.value, -stretch).map(|value| value * levels);
        let backward = behind.map(|height| (here - height) / stretch);
        // A crease or a plateau shrinks the difference on one side, so the larger of the two is used as the slope.
        let slope = [0, 1].map(|axis| forward[axis].larger(backward[axis]));

        // A plateau that lies exactly on a level has no slope from which to measure a distance. So the last pixel on
        // the plateau draws half of the line, and the first pixel off it is covered back to the plateau's edge.
        let is_level = |height: Scalar| (level.abs() * 2.0 * f32::EPSILON).step((height - level).abs());
        let is_edge = [0, 1].map(|axis| (is_level(ahead[axis]) - is_level(behind[axis])).abs());
        let is_cut_short = [0, 1].map(|axis| {
            forward[axis].abs().min(backward[axis].abs()).if_less(
                slope[axis].abs() * 0.999,
                is_edge[axis],
                0.0,
            )
        });
        let (half, pixels_off) = (width * 0.5, (here - level).abs() / Scalar::length(&slope));
        let off_plateau = (pixels_off + 0.5).min(half).max(half - 0.5).saturate();
        let is_near_edge = is_level(here).if_zero(is_cut_short[0] + is_cut_short[1], is_edge[0] + is_edge[1]);
        let at_edge = is_level(here).if_zero(off_plateau, half.saturate());
        vec![is_near_edge.if_zero(line(context, here - level, slope, width), at_edge).into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        Traits { needs_square_pixels: true, reads_pixel: true, ..probe.inputs() }
    }
}

kind! {
    Plot in Shaping:
        "Draws a value as a line graph, which is useful for viewing a 1D noise. The line is y = 1 − value, \
         drawn like a contour.";
    aliases ["graph", "chart", "1D"];
    outputs { value: Float }
    value: Float = float(0.0, "The height of the curve.").read(Reads::Many);
    width: Float = WIDTH;
}

impl Formula for Plot {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let sample = context.sample();
        let (value, stretch) = (context.at(self.value, &sample), stretch(context, self.value));
        let ahead = neighbours(context, self.value, stretch);
        let [_, y] = sample.period.reduce([sample.position[0], sample.position[1]], Scalar::floor);
        let y = if context.may_repeat() { y } else { sample.position[1] };
        let slope = [0, 1].map(|step| (ahead[step] - value) / stretch + pixel_steps(context)[step][1]);
        let width = context.get(self.width);
        vec![line(context, y + value - 1.0, slope, width).into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let traits = probe.inputs();
        Traits { axes: traits.axes | XY, needs_square_pixels: true, reads_pixel: true, ..traits }
    }
}

/// The vectors to the next pixel of the image, across and down. They span a whole pixel even when a bake supersamples,
/// so that lines keep their width.
fn pixel_steps(context: &dyn Context) -> [Vector; 2] {
    context.sample().footprint.map(|step| step.map(|part| part * context.samples_per_pixel()))
}

/// The number of pixels that a finite difference must span to exceed rounding errors. It is 1 except far from the
/// origin.
fn stretch(context: &mut dyn Context, value: Key<Float>) -> Scalar {
    (context.shortest_step(value, 0) / (context.sample().pixel() * context.samples_per_pixel())).max(1.0)
}

/// Evaluates `value` at two points: `pixels` pixels across from the sample, and `pixels` pixels down from it.
fn neighbours(context: &mut dyn Context, value: Key<Float>, pixels: Scalar) -> Pair {
    let sample = context.sample();
    pixel_steps(context).map(|step| context.at(value, &sample.shifted(&step.map(|part| part * pixels))))
}

/// How much of a sample's footprint the line `height = 0` covers, given the height's change per pixel.
fn line(context: &dyn Context, height: Scalar, slope: Pair, width: Scalar) -> Scalar {
    let steepness = Scalar::length(&slope);
    let [width, distance] =
        [width, height.abs() / steepness].map(|pixels| pixels * context.samples_per_pixel());
    let coverage = (width * 0.5 + 0.5 - distance).saturate().min(width);
    steepness.if_less(1e-12, 0.0, coverage)
}
