//! How a formula reads a raster.

use noiseloom_ir::{Bicubic, Noise, Scalar, Seed};

use super::context::Context;
use super::declare::field::Form;
use super::declare::keys::{Any, Declared, Key, Output, of_form};
use super::lattice::placement::{Lattice, LatticeLayout, run_kernel};
use super::recipe::BoundRaster;
use super::signal::Signal;
use super::tiling::fit::Fit;
use super::tiling::period::Pair;
use crate::Type;
use crate::limits::{TEXEL, TEXTURE_SIDE};

pub const RESOLUTION: Declared<u16> = of_form(
    Form::Whole,
    0.0,
    "The number of texels across this node's raster, from 16 up. 0 uses the graph's.",
)
.range(0.0, TEXTURE_SIDE as f64);

const WHOLE_RASTERS: &str = "let each period hold whole rasters: use whole scales in the Transforms after it";
/// A colour is divided by its alpha, or by this if that is less. The colour is then invisible, and mostly rounding.
const LEAST_ALPHA: f32 = 1e-4;

impl BoundRaster {
    /// Returns where the sample lies, with the raster spanning 0..1. If the raster wraps, that is inside it. Problems
    /// with fitting it to the tile are reported on `field`.
    pub fn place<T>(&self, context: &mut dyn Context, field: Key<T>) -> Pair {
        let ([x, y, z], [left, top]) = (context.sample().position, self.corner.map(|at| context.number(at)));
        let (scale, fitted) =
            (self.sides.map(|side| context.number(1.0 / side)), self.wraps && context.may_repeat());
        let layout = LatticeLayout { remedy: Some(WHOLE_RASTERS), ..LatticeLayout::REGULAR };
        if !self.wraps && context.may_repeat() {
            let seam = Fit::Seam(
                "a raster repeats only in a tiling graph",
                "turn on `tile`, or end with a MakeTile",
            );
            let lengths = context.sample().period.edges.map(|edge| Scalar::length(&edge));
            context.report(seam, &[lengths[0].max(lengths[1])]);
        }
        let lattice = Lattice::at(
            context,
            [x - left, y - top, z],
            &scale,
            [1.0.into(); 2],
            layout,
            fitted.then_some(field),
        );
        [0, 1].map(
            |axis| if self.wraps { lattice.coordinates[axis].fract() } else { lattice.coordinates[axis] },
        )
    }

    /// The number of columns and rows of the first texture.
    pub fn size(&self, context: &mut dyn Context) -> Pair {
        self.textures[0].1.size().map(|side| context.number(side.into()))
    }

    /// Reads the first texture with a filter that is exact at the centre of each texel, and has a continuous slope.
    pub fn smooth(&self, context: &mut dyn Context, place: Pair) -> Vec<Scalar> {
        let ((texture, pixels), size) = (&self.textures[0], self.size(context));
        let at = [0, 1].map(|axis| match place[axis] * size[axis] - 0.5 {
            at if self.wraps => at,
            at => at.max(-1.5).min(size[axis] + 0.5),
        });
        let read = Bicubic {
            texture: *texture,
            channels: pixels.channels() as u8,
            wraps: self.wraps,
            orders: [0; 2],
        };
        let bounded = |(channel, value): (usize, Scalar)| {
            let [low, high] = pixels.range(channel);
            let overshoot = (high - low) * 0.51 * (read.gain() - 1.0);
            let (low, high) = (low - overshoot, high + overshoot);
            // The filter rings beside a hard edge, which must not carry a mask past 0..1.
            let [least, greatest] = self.limits[channel];
            let [floor, ceiling] =
                [least, greatest].map(|limit| context.number(limit.clamp(-TEXEL, TEXEL).into()));
            value
                .known_within(low, high)
                .max(floor)
                .min(ceiling)
                .known_within(low.max(least), high.min(greatest))
        };
        run_kernel(Noise::Bicubic(read), &at, &size, Seed::constant(0), None)
            .into_iter()
            .enumerate()
            .map(bounded)
            .collect()
    }

    /// Returns the column and the row of the first texture's texel at `place`.
    pub fn cell(&self, context: &mut dyn Context, place: Pair) -> Pair {
        let size = self.size(context);
        [0, 1].map(|axis| (place[axis] * size[axis]).floor().max(0.0).min(size[axis] - 1.0))
    }

    /// Reads the channels of one texel of a texture.
    pub fn texel(&self, texture: usize, cell: Pair) -> Vec<Scalar> {
        let (index, pixels) = &self.textures[texture];
        let found = run_kernel(Noise::Texel(*index), &cell, &[], Seed::constant(0), None);
        let bounded =
            |channel: usize| found[channel].known_within(pixels.range(channel)[0], pixels.range(channel)[1]);
        (0..pixels.channels()).map(bounded).collect()
    }
}

impl dyn Context + '_ {
    /// Reads the single channel of an output's raster at the sample. Returns `None` if the output has no raster.
    pub fn raster_number<T>(&mut self, output: Output, field: Key<T>) -> Option<Scalar> {
        let raster = self.raster(output)?;
        let place = raster.place(self, field);
        Some(raster.smooth(self, place)[0])
    }

    /// Like `raster_number`, for a raster that has the type of its source.
    pub fn raster_signal(
        &mut self,
        output: Output,
        source: Key<Any>,
        is_premultiplied: bool,
    ) -> Option<Signal> {
        let raster = self.raster(output)?;
        let place = raster.place(self, source);
        let channels = raster.smooth(self, place);
        let mut signal = Signal::from_fn(raster.carries, |at| channels[at]);
        if raster.is_opaque {
            signal.channels[3] = 1.0.into();
        } else if raster.carries == Type::Color {
            let alpha = signal.channels[3];
            for (part, [_, greatest]) in
                signal.channels[..3].iter_mut().zip(raster.limits).filter(|_| is_premultiplied)
            {
                // Where alpha is small, the filter's ringing would otherwise make the colour brighter than its source.
                let brightest = (greatest / raster.limits[3][1].max(LEAST_ALPHA)).clamp(1.0, TEXEL);
                *part = (*part / alpha.max(LEAST_ALPHA)).min(self.number(brightest.into()));
            }
            signal.channels[3] = alpha.saturate();
        }
        Some(signal)
    }
}
