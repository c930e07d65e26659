//! The Image node. Its formula filters the texels itself instead of using a GPU sampler, so that every device gets the
//! same result and derivatives are exact.

use std::sync::Arc;

use noiseloom_ir::Noise;

use crate::image::{self, Orientation};
use crate::nodes::support::frame::UNIT_GRAIN;
use crate::nodes::support::lattice::placement::{Lattice, LatticeLayout, POSITION, can_fit, run_kernel};
use crate::nodes::support::prelude::*;
use crate::nodes::support::tiling::traits::ImageColor;
use crate::{Diagnostic, Pixels};

kinds!(Image; choices ImageFilter, ImageWrap, ImageWrapY, ImageFit, ImageAlign);

/// A small weight for transparent texels, so that a fully transparent area keeps its colour.
const LEAST_WEIGHT: f32 = 1e-6;
/// How far rounding may push a sample past a border while it still reads the texel on that border.
const BORDER_ROUNDING: f32 = 1e-6;
const WHOLE_PICTURES: &str = "let each period hold whole pictures: use whole scales in the Transforms after it, and with \
    `fit: Width` set `tile_height` to the picture's height over its width";

choices! {
    /// How an `Image` is interpolated between its texels.
    ImageFilter { Linear, Nearest, Cubic }
}

choices! {
    /// What an `Image` shows beyond its borders.
    ImageWrap { Repeat, Clamp, Mirror }
}

choices! {
    /// What an `Image` shows above and below its borders.
    ImageWrapY { Same, Repeat, Clamp, Mirror }
}

choices! {
    /// How an `Image` is scaled to the unit square.
    ImageFit { Square, Width }
}

choices! {
    /// Where the outer texels of an `Image` lie.
    ImageAlign { Centers, Edges }
}

kind! {
    Image in Pattern:
        "Loads a PNG, JPEG, EXR, TIFF, TGA, WebP or BMP file. For a height map or other data, use `value` or \
         `packed`, which have no colour conversion. `packed` holds the stored channels, and `value` is the \
         mean of red, green and blue. `alpha` is the mask of a shape on a clear background.";
    aliases ["image texture", "bitmap", "texture", "picture", "file", "painted mask", "png", "import"];
    outputs { color: Color, value: Float, packed: Packed, alpha: Float }
    path: String = of_form(
        Form::Path,
        0.0,
        "The image file, relative to the graph's file. `builtin:island`, a mask, and `builtin:gravel`, a \
         photo, need no file.",
    );
    position: Vector = POSITION;
    filter: ImageFilter = choice(
        "The interpolation between texels. `Cubic` (Catmull-Rom) has smooth slopes, and can overshoot a \
         little.",
    );
    wrap: ImageWrap = choice("What is shown outside the image. `Repeat` tiles if the image itself is seamless.");
    wrap_y: ImageWrapY = choice(
        "Overrides `wrap` along y. `Clamp` keeps the two poles of a planet's map from blending.",
    );
    fit: ImageFit = choice(
        "`Square` stretches the picture over the unit square. With `Width`, x spans 0..1 and texels are square, as in a bake.",
    );
    align: ImageAlign = choice(
        "With `Edges`, the centres of the outer texels lie on the image's borders, as in a bake with \
         `--edges`.",
    );
    upright: bool = flag(false, "Applies the file's EXIF orientation, as a photo viewer does.");
}

/// The size and addressing of the image along one axis.
#[derive(Clone, Copy)]
struct ImageAxis {
    texels: u32,
    wrap: ImageWrap,
    align: ImageAlign,
}

impl ImageAxis {
    /// The distance between the image's two borders, in texels.
    fn steps(self) -> u32 {
        if self.align == ImageAlign::Edges { (self.texels - 1).max(1) } else { self.texels }
    }

    /// The taps for a clamped image with `align: Edges`. A terrain chunk ends exactly on its outer texels, so the slope
    /// there must be that of the last interval, and not flattened by the clamp.
    fn taps_up_to_edges(self, context: &mut dyn Context, place: Scalar, offsets: &[f32]) -> Taps {
        let (steps, last) = (context.number(self.steps().into()), context.number((self.texels - 1).into()));
        let at = (place - 0.5).abs().if_less(0.5 + BORDER_ROUNDING, place, place.saturate()) * steps;
        let first = at.floor().max(0.0).min(steps - 1.0);
        Taps {
            texels: offsets.iter().map(|offset| (first + *offset).max(0.0).min(last)).collect(),
            share: (at - first).known_within(-0.02, 1.02),
            to_ends: Some([first, steps - 1.0 - first]),
        }
    }

    /// Finds the texels that `filter` reads at `place`, which runs from 0 to 1 across the image.
    fn taps(self, context: &mut dyn Context, place: Scalar, filter: ImageFilter) -> Taps {
        let (offsets, shift): (&[f32], f32) = match filter {
            ImageFilter::Nearest => (&[0.0], 0.0),
            ImageFilter::Linear => (&[0.0, 1.0], 0.5),
            ImageFilter::Cubic => (&[-1.0, 0.0, 1.0, 2.0], 0.5),
        };
        if self.align == ImageAlign::Edges && self.wrap == ImageWrap::Clamp && filter != ImageFilter::Nearest
        {
            return self.taps_up_to_edges(context, place, offsets);
        }
        let (count, is_centered) = (context.number(self.texels.into()), self.align == ImageAlign::Centers);
        let steps = if is_centered { count } else { context.number(self.steps().into()) };
        let within = match self.wrap {
            ImageWrap::Repeat if is_centered => place.fract(),
            // With `Edges` a texel lies on the far border, so a `place` of exactly 1 must not wrap to 0.
            ImageWrap::Repeat => {
                (place - 0.5).abs().if_less(0.5 + BORDER_ROUNDING, place.saturate(), place.fract())
            }
            ImageWrap::Clamp => place.clamp(-2.0, 3.0),
            ImageWrap::Mirror => (place * 0.5).fract() * 2.0,
        };
        let at = within * steps - if is_centered { shift } else { shift - 0.5 };
        let texel = |offset: &f32| {
            let index = at.floor() + *offset;
            let modulo = |period: Scalar| index - period * ((index + 0.5) / period).floor();
            let mirrored = |last: Scalar| modulo(steps * 2.0).min(last - modulo(steps * 2.0));
            match self.wrap {
                ImageWrap::Repeat if is_centered => modulo(count),
                ImageWrap::Repeat => (index - steps).if_zero(count - 1.0, modulo(steps)),
                ImageWrap::Clamp => index.max(0.0).min(count - 1.0),
                ImageWrap::Mirror if is_centered => mirrored(count * 2.0 - 1.0),
                ImageWrap::Mirror => mirrored(steps * 2.0).min(count - 1.0),
            }
        };
        Taps { texels: offsets.iter().map(texel).collect(), share: at - at.floor(), to_ends: None }
    }
}

/// The texels that a sample reads along one axis.
struct Taps {
    texels: Vec<Scalar>,
    /// The interpolation parameter: the sample's position between the two middle texels, from 0 to 1.
    share: Scalar,
    /// The number of texels before and after the two middle ones, if the image ends on its outer texels. Where a count
    /// is 0, the cubic uses a one-sided slope.
    to_ends: Option<Pair>,
}

impl Taps {
    fn interpolate(&self, values: &[Scalar]) -> Scalar {
        let t = self.share;
        match *values {
            [a, b] => a.mix(b, t),
            [a, b, c, d] => {
                let (mut leaving, mut arriving, rise) = ((c - a) * 0.5, (d - b) * 0.5, c - b);
                if let Some([before, after]) = self.to_ends {
                    (leaving, arriving) = (before.if_zero(rise, leaving), after.if_zero(rise, arriving));
                }
                let (square, cube) = (rise * 3.0 - leaving * 2.0 - arriving, leaving + arriving - rise * 2.0);
                b + t * (leaving + t * (square + t * cube))
            }
            _ => values[0],
        }
    }
}

/// Reads a texel's stored numbers as a `Packed`. A grey image's colour channels share one value, and an opaque image's
/// alpha is a constant, so neither costs extra work.
fn texel(index: u8, pixels: &Pixels, at: Pair) -> Signal {
    let found = run_kernel(Noise::Texel(index), &at, &[], Seed::constant(0), None);
    Signal::from_fn(Type::Packed, |channel| {
        let channel = if channel < 3 { channel % pixels.channels() } else { channel };
        match pixels.range(channel) {
            [1.0, 1.0] if channel == 3 => 1.0.into(),
            [low, high] => found[channel].known_within(low, high),
        }
    })
}

/// The size, wrapping and orientation of the image, as set by the node's options.
struct Placement {
    axes: [ImageAxis; 2],
    orientation: Orientation,
    /// The image's height in position units. Its width is 1.
    height: f64,
}

/// Builds a [`Placement`] from the node's options. It is a macro so that it works with both a `Context` and a `Probe`.
macro_rules! placement {
    ($node:ident, $reader:ident, $pixels:expr) => {
        Placement::new(
            $pixels,
            ($reader.option($node.wrap), $reader.option($node.wrap_y)),
            $reader.option($node.fit),
            $reader.option($node.align),
            $reader.option($node.upright),
        )
    };
}

impl Placement {
    fn new(
        pixels: &Pixels,
        (wrap, wrap_y): (ImageWrap, ImageWrapY),
        sizing: ImageFit,
        align: ImageAlign,
        is_upright: bool,
    ) -> Self {
        let orientation = if is_upright { pixels.orientation() } else { Orientation::default() };
        let wraps = [wrap, [wrap, ImageWrap::Repeat, ImageWrap::Clamp, ImageWrap::Mirror][wrap_y as usize]];
        let size = orientation.swapped(pixels.size());
        let axes = [0, 1].map(|axis| ImageAxis { texels: size[axis], wrap: wraps[axis], align });
        let height = if sizing == ImageFit::Width {
            f64::from(axes[1].steps()) / f64::from(axes[0].steps())
        } else {
            1.0
        };
        Self { axes, orientation, height }
    }

    fn repeats(&self) -> bool {
        self.axes.iter().all(|axis| axis.wrap == ImageWrap::Repeat)
    }

    /// The distance after which the image repeats along x and y, or 0 along an axis where it is clamped.
    fn period(&self) -> [f64; 2] {
        [0, 1].map(|axis| [1.0, 0.0, 2.0][self.axes[axis].wrap as usize] * [1.0, self.height][axis])
    }

    /// Converts a column and row of the oriented image to the coordinates of the texel in the file.
    fn stored(&self, at: Pair) -> Pair {
        let (at, axes) = (self.orientation.swapped(at), self.orientation.swapped(self.axes));
        [0, 1].map(|axis| {
            if self.orientation.flips()[axis] { (axes[axis].texels - 1) as f32 - at[axis] } else { at[axis] }
        })
    }
}

/// The height of the picture that a node shows, in position units, or `None` if it shows no image file.
pub fn image_height(
    kind: &Kind,
    fields: &Constants,
    load: &dyn Fn(&str) -> Option<Arc<Pixels>>,
) -> Option<f64> {
    let node = (*kind == Image::KIND).then_some(Image::KEYS)?;
    Some(placement!(node, fields, load(&fields.option(node.path))?.as_ref()).height)
}

impl Image {
    /// The sample's coordinates in the image, before wrapping. The image spans 0..1.
    fn place(self, context: &mut dyn Context, placement: &Placement) -> Pair {
        let (position, can_fit) = (context.get(self.position), can_fit(context, self.position, &[]));
        if can_fit && !placement.repeats() {
            let seam = match placement.axes.iter().any(|axis| axis.wrap == ImageWrap::Mirror) {
                true => Fit::Seam(
                    "a mirrored image repeats only after two pictures",
                    "put a Transform of scale 2 after it",
                ),
                false => Fit::Seam("its period does not hold whole pictures", WHOLE_PICTURES),
            };
            context
                .report(seam, &[context.sample().period.splits(placement.period().map(|side| side as f32))]);
        }
        let one = Scalar::from(1.0);
        let scale = [one, if placement.height == 1.0 { one } else { context.number(1.0 / placement.height) }];
        let layout = LatticeLayout { remedy: Some(WHOLE_PICTURES), ..LatticeLayout::REGULAR };
        let fitted = (can_fit && placement.repeats()).then_some(self.position);
        let cells = Lattice::at(context, position, &scale, [one; 2], layout, fitted).coordinates;
        [cells[0], cells[1]]
    }
}

impl Formula for Image {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let (path, filter) = (context.option(self.path), context.option(self.filter));
        let (index, pixels) = context.image(&path).unwrap_or_else(|cause| {
            let error = Diagnostic::error(format!("cannot read the image {path:?}: {cause}"))
                .on_field(self.path.name);
            context.diagnose(
                image::paths::lost_backslashes(&path).into_iter().fold(error, Diagnostic::with_help),
            );
            (0, image::placeholder())
        });
        let placement = placement!(self, context, &pixels);
        let place = self.place(context, &placement);
        let [across, down] = [0, 1].map(|axis| placement.axes[axis].taps(context, place[axis], filter));
        let row = |y: &Scalar| {
            across.texels.iter().map(|x| texel(index, &pixels, placement.stored([*x, *y]))).collect()
        };
        let texels: Vec<Vec<Signal>> = down.texels.iter().map(row).collect();
        let filtered = |term: &dyn Fn(Signal) -> Scalar| {
            let row = |row: &Vec<Signal>| {
                across.interpolate(&row.iter().map(|texel| term(*texel)).collect::<Vec<_>>())
            };
            down.interpolate(&texels.iter().map(row).collect::<Vec<_>>())
        };
        let packed = Signal::from_fn(Type::Packed, |channel| {
            // Catmull-Rom's negative weights sum to at most 9/32, which bounds the overshoot.
            let [low, high] = pixels.range(if channel < 3 { channel % pixels.channels() } else { channel });
            let may_pass_edges = across.to_ends.or(down.to_ends).is_some();
            let overshoot = (high - low)
                * if filter == ImageFilter::Cubic { 0.29 } else { 0.05 * f32::from(may_pass_edges) };
            filtered(&|texel| texel.channels[channel]).known_within(low - overshoot, high + overshoot)
        });
        let value = if pixels.channels() == 1 { packed.channels[0].into() } else { packed.to(Type::Float) };

        let (is_opaque, alpha) = (pixels.range(3) == [1.0; 2], packed.channels[3]);
        let weight = |alpha: Scalar| if is_opaque { alpha } else { alpha + LEAST_WEIGHT };
        let straight = |texel: Signal, channel: usize| match pixels.is_premultiplied() {
            true => texel.channels[channel] / texel.channels[3].if_zero(1.0, texel.channels[3]),
            false => texel.channels[channel],
        };
        let mean = |light: &dyn Fn(Signal) -> Scalar| {
            filtered(&|texel| light(texel) * weight(texel.channels[3])) / weight(alpha)
        };
        let color = Signal::from_fn(Type::Color, |channel| match (channel, pixels.is_linear()) {
            (3, _) => alpha.saturate(),
            (_, true) if pixels.is_premultiplied() => straight(packed, channel),
            (_, true) => mean(&|texel| texel.channels[channel]),
            (_, false) => mean(&|texel| straight(texel, channel).srgb_to_linear()).saturate(),
        });
        vec![color, value, packed, color.channels[3].into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let path = probe.option(self.path);
        if path.is_empty() {
            probe.warn(Fault::Always(
                "it has no file yet, so it shows grey checks",
                "give it a `path`, or drop an image on the editor",
            ));
        }
        let pixels = (probe.image)(&path).unwrap_or_else(image::placeholder);
        let placement = placement!(self, probe, &pixels);
        let mut traits = Traits { grain: UNIT_GRAIN, is_broad: true, ..probe.fitted(self.position, XY) };
        traits.image_color =
            traits.is_color.then_some(ImageColor { node: probe.node, is_linear: pixels.is_linear() });
        traits.faceted_by =
            (probe.option(self.filter) != ImageFilter::Cubic).then_some(probe.node).or(traits.faceted_by);
        let mut clamped = 0;
        for (axis, period) in placement.period().into_iter().enumerate() {
            match period {
                0.0 => clamped |= 1 << axis,
                _ => traits.grain.cell[axis] = period,
            }
        }
        if clamped == 0 || !probe.follows_sample(self.position) {
            return traits;
        }
        let instead = if clamped == 0b010 { "use `wrap_y: Same`" } else { "use `wrap: Repeat`" };
        let open_axes = traits.open_axes | clamped;
        Traits { open_axes, ..probe.break_tiling(traits, "a clamped image never repeats", instead) }
    }
}
