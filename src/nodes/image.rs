//! A picture from a file. It is filtered here, texel by texel, so that every device agrees and slopes are exact.

use super::support::frame::UNIT_GRAIN;
use super::support::lattice::{Lattice, Layout, POSITION, can_fit, run_kernel};
use super::support::prelude::*;
use crate::ir::Noise;
use crate::{Diagnostic, Pixels, image};

pub const KINDS: &[Kind] = &[Image::KIND];

/// Gives clear texels a little weight, so that a clear area keeps its colour.
const LEAST_WEIGHT: f32 = 1e-6;

choices!(Filter { Linear, Nearest, Cubic });
choices!(Wrap { Repeat, Clamp, Mirror });

kind! {
    Image in Pattern:
        "A PNG, JPEG or EXR file, over the unit square. `value` and `packed` are the numbers that it stores, untouched, \
        and `value` is the mean of red, green and blue.";
    aliases ["image texture", "bitmap", "texture", "picture", "file", "painted mask", "png", "import"];
    outputs [Output::COLOR, Output::VALUE, Output::of("packed", Type::Packed)];
    path: String = of_form(Form::Path, 0.0, "The file, relative to the graph's own. `builtin:island` is a mask that needs no file.");
    position: Vector = POSITION;
    filter: Filter = choice("`Cubic` is Catmull-Rom: its slope has no steps, and it can overshoot a little.");
    wrap: Wrap = choice("What lies beyond the unit square. `Repeat` tiles if the picture's own borders meet.");
}

/// The texels along one axis that a sample reads, and how far it is from the middle one to the next.
fn taps(place: Scalar, count: Scalar, filter: Filter, wrap: Wrap) -> (Vec<Scalar>, Scalar) {
    let within = match wrap {
        Wrap::Repeat => place.fract(),
        Wrap::Clamp => place.clamp(-2.0, 3.0),
        Wrap::Mirror => (place * 0.5).fract() * 2.0,
    };
    let (offsets, lead): (&[f32], f32) = match filter {
        Filter::Nearest => (&[0.0], 0.0),
        Filter::Linear => (&[0.0, 1.0], 0.5),
        Filter::Cubic => (&[-1.0, 0.0, 1.0, 2.0], 0.5),
    };
    let at = within * count - lead;
    let texel = |offset: &f32| {
        let index = at.floor() + *offset;
        let modulo = |period: Scalar| index - period * ((index + 0.5) / period).floor();
        match wrap {
            Wrap::Repeat => modulo(count),
            Wrap::Clamp => index.max(0.0).min(count - 1.0),
            Wrap::Mirror => modulo(count * 2.0).min(count * 2.0 - 1.0 - modulo(count * 2.0)),
        }
    };
    (offsets.iter().map(texel).collect(), at - at.floor())
}

fn interpolate(values: &[Scalar], t: Scalar) -> Scalar {
    match *values {
        [a, b] => a.mix(b, t),
        [a, b, c, d] => {
            let (leaving, arriving, rise) = ((c - a) * 0.5, (d - b) * 0.5, c - b);
            b + t
                * (leaving
                    + t * ((rise * 3.0 - leaving * 2.0 - arriving) + t * (leaving + arriving - rise * 2.0)))
        }
        _ => values[0],
    }
}

/// The stored numbers, as a Packed. What the image does not vary in is no work.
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

impl Image {
    /// Where the sample is in the unit square and beyond it.
    fn place(self, context: &mut dyn Context) -> Pair {
        let (position, one) = (context.get(self.position), [Scalar::from(1.0); 2]);
        let (wrap, can_fit) = (context.option(self.wrap), can_fit(context, self.position, &[]));
        if can_fit && wrap == Wrap::Mirror {
            let seam = Fit::Seam(
                "a mirrored image repeats only after two units",
                "put a Transform of scale 2 after it",
            );
            context.report(seam, &[context.sample().period.splits([2.0; 2])]);
        }
        let fitted = (can_fit && wrap == Wrap::Repeat).then_some(self.position);
        let cells = Lattice::at(context, position, &one, one, Layout::REGULAR, fitted).coordinates;
        [cells[0], cells[1]]
    }
}

impl Formula for Image {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let (path, filter, wrap) =
            (context.option(self.path), context.option(self.filter), context.option(self.wrap));
        let (index, pixels) = context.image(&path).unwrap_or_else(|cause| {
            context.fail(
                Diagnostic::error(format!("cannot read the image {path:?}: {cause}"))
                    .on_field(self.path.name),
            );
            (0, image::placeholder())
        });
        let place = self.place(context);
        let [(columns, across), (rows, down)] =
            [0, 1].map(|axis| taps(place[axis], context.number(pixels.size()[axis].into()), filter, wrap));
        let texels: Vec<Vec<Signal>> =
            rows.iter().map(|y| columns.iter().map(|x| texel(index, &pixels, [*x, *y])).collect()).collect();
        let filtered = |term: &dyn Fn(Signal) -> Scalar| {
            let row = |row: &Vec<Signal>| {
                interpolate(&row.iter().map(|texel| term(*texel)).collect::<Vec<_>>(), across)
            };
            interpolate(&texels.iter().map(row).collect::<Vec<_>>(), down)
        };
        let packed = Signal::from_fn(Type::Packed, |channel| {
            // Catmull-Rom's negative weights come to 9/32 at most.
            let [low, high] = pixels.range(if channel < 3 { channel % pixels.channels() } else { channel });
            let overshoot = if filter == Filter::Cubic { (high - low) * 0.29 } else { 0.0 };
            filtered(&|texel| texel.channels[channel]).known_within(low - overshoot, high + overshoot)
        });
        let value = if pixels.channels() == 1 { packed.channels[0].into() } else { packed.to(Type::Float) };

        let (is_opaque, alpha) = (pixels.range(3) == [1.0; 2], packed.channels[3]);
        let weight = |alpha: Scalar| if is_opaque { alpha } else { alpha + LEAST_WEIGHT };
        let color = Signal::from_fn(Type::Color, |channel| match (channel, pixels.is_linear()) {
            (3, _) => alpha.saturate(),
            (_, true) => packed.channels[channel] / alpha.if_zero(1.0, alpha),
            (_, false) => {
                let light =
                    filtered(&|texel| texel.channels[channel].srgb_to_linear() * weight(texel.channels[3]));
                (light / weight(alpha)).saturate()
            }
        });
        vec![color, value, packed]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        if probe.option(self.path).is_empty() {
            probe.warn(Fault::Always(
                "it has no file yet, so it shows grey checks",
                "give it a `path`, or drop an image on the editor",
            ));
        }
        let mut traits = Traits { grain: UNIT_GRAIN, is_broad: true, ..probe.fitted(self.position, XY) };
        match probe.option(self.wrap) {
            Wrap::Clamp if probe.follows_sample(self.position) => {
                probe.break_tiling(traits, "a clamped image never repeats", "use `wrap: Repeat`")
            }
            Wrap::Mirror => {
                traits.grain.cell[..2].fill(2.0);
                traits
            }
            _ => traits,
        }
    }
}
