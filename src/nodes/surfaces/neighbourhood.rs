//! Nodes that read their input at many points around the sample.
//!
//! Each has two methods. `Raster` leaves the work to a raster operation. With `Taps`, the points come in opposite pairs, so that a constant slope cancels out. The pairs lie on a spiral, and each is
//! rotated from the previous one by the golden section of a half turn, which spreads them evenly.

use noiseloom_ir::{Bundle, repeat_rolled};
use noiseloom_raster::{ROUNDING_ON_A_PLANE, TURNS_PER_PAIR};

use super::slopes::STRENGTH_HELP;
use crate::nodes::support::prelude::*;
use crate::nodes::support::raster::RESOLUTION;
use crate::nodes::support::surface::TangentFrame;
use crate::raster::Operation;

kinds!(Blur, Occlusion; choices NeighbourhoodMethod);

choices! {
    /// How a `Blur` or an `Occlusion` reads the points around a sample.
    NeighbourhoodMethod { Taps, Raster }
}

const METHOD: Declared<NeighbourhoodMethod> = choice(
    "`Raster` works on a grid over the tile or the extent. It is smooth, and costs the same at any radius. `Taps` \
     samples the input many times for each pixel. It works without bounds, and lets the radius vary.",
);

kind! {
    Blur in Sampling:
        "A Gaussian blur of the source in the xy plane. Colours are weighted by their alpha.";
    aliases ["gaussian blur", "blur hq", "blur hq grayscale", "fast blur", "directional blur", "anisotropic blur", "motion blur", "soften", "smooth"];
    outputs { value: Any }
    source: Any = any("What to blur.").read(Reads::Elsewhere);
    radius: Float = float(
        0.02,
        "The blur radius, in position units. It is twice the Gaussian's σ.",
    ).at_least(0.0).slider(0.0, 0.2);
    anisotropy: Float = float(0.0, "0 blurs equally in all directions, and 1 only along a line.").range(0.0, 1.0);
    rotation: Float = angle(
        0.0,
        "The direction of an anisotropic blur, in degrees clockwise in the image (from x toward y).",
    );
    quality: u8 = whole(
        2,
        "1 to 4 take 32, 96, 256 or 512 taps. A blurred hard edge is within 0.04 of a true Gaussian blur at \
         quality 2, and within 0.015 at 4.",
    ).range(1.0, 4.0) => method in [NeighbourhoodMethod::Taps];
    method: NeighbourhoodMethod = METHOD;
    resolution: u16 = RESOLUTION => method in [NeighbourhoodMethod::Raster];
}

#[derive(Clone, Copy)]
struct Sums([Scalar; 4]);

impl Bundle for Sums {
    fn numbers(&mut self) -> Vec<(&'static str, &mut Scalar)> {
        ["sum", "sum_y", "sum_z", "sum_w"].into_iter().zip(&mut self.0).collect()
    }
}

impl Formula for Blur {
    fn raster(self, fields: &Constants, _: Output) -> Option<Recipe> {
        let (settings, resolution) =
            ([self.radius, self.anisotropy, self.rotation], fields.option(self.resolution));
        (fields.option(self.method) == NeighbourhoodMethod::Raster)
            .then(|| Recipe::new(Operation::Blur, Feed::premultiplied(self.source), &settings, resolution))
    }

    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        if let Some(blurred) = context.raster_signal(Self::VALUE, self.source, true) {
            return vec![blurred];
        }
        let taps: u16 = [32, 96, 256, 512][usize::from(context.option(self.quality)) - 1];
        let (sample, sigma, count) = (context.sample(), context.get(self.radius) * 0.5, f32::from(taps));
        let (turn, across) =
            (Rotation::degrees(context.get(self.rotation)).reversed(), 1.0 - context.get(self.anisotropy));
        let mut carries = Type::Float;
        let Sums(sums) =
            repeat_rolled("tap", count.into(), taps.into(), Sums([0.0.into(); 4]), |tap, Sums(sums)| {
                let pair = (tap * 0.5).named("half").floor().named("pair");
                // Invert the Gaussian's radial distribution, so that every pair has the same weight.
                let distance = ((1.0 - (pair + 0.5) * (2.0 / count)).ln() * -2.0).sqrt() * sigma;
                let [x, y] =
                    Rotation::turns(pair * TURNS_PER_PAIR + (tap * 0.5 - pair)).0.map(|part| part * distance);
                let source = context.at(self.source, &sample.shifted(&turn.apply([x, y * across])));
                carries = source.carries;
                let terms = source.premultiplied().channels;
                Sums([0, 1, 2, 3].map(|at| sums[at] + terms[at]))
            });
        vec![Signal::from_fn(carries, |at| sums[at] / count).straightened()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        if let Some(traits) = probe.of_raster(true) {
            return Traits { is_normal: false, ..traits };
        }
        probe.warn(Fault::OnCurve(
            "it lies on a curved surface, but blurs only in the xy plane",
            "soften the source itself, with fewer octaves; or blur the map, after the Project",
        ));
        Traits { is_normal: false, ..probe.inputs() }
    }
}

kind! {
    Occlusion in Surface:
        "Ambient occlusion of a height field: 1 on a plane or a peak, and darker in hollows.";
    aliases ["ambient occlusion", "ao", "hbao", "dirt", "crevices"];
    outputs { value: Float }
    height: Float = float(0.0, "The height field.").read(Reads::Many);
    radius: Float = float(
        0.05,
        "How far to search for higher ground, in position units.",
    ).at_least(0.0).slider(0.0, 0.2);
    strength: Float = float(0.1, STRENGTH_HELP);
    quality: u8 = whole(2, "1 to 4 take 16, 32, 64 or 128 taps (samples).").range(1.0, 4.0)
        => method in [NeighbourhoodMethod::Taps];
    method: NeighbourhoodMethod = METHOD;
    resolution: u16 = RESOLUTION => method in [NeighbourhoodMethod::Raster];
}

impl Formula for Occlusion {
    fn raster(self, fields: &Constants, _: Output) -> Option<Recipe> {
        let (settings, resolution) = ([self.radius, self.strength], fields.option(self.resolution));
        (fields.option(self.method) == NeighbourhoodMethod::Raster)
            .then(|| Recipe::new(Operation::Occlusion, Feed::of(self.height), &settings, resolution))
    }

    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        if let Some(light) = context.raster_number(Self::VALUE, self.height) {
            return vec![light.saturate().into()];
        }
        let pairs: u16 = 4 << context.option(self.quality);
        let (surface, radius, strength) = (
            TangentFrame::under(context, self.height),
            context.get(self.radius),
            context.get(self.strength) * context.height_scale(),
        );
        let (here, count) = (context.at(self.height, &surface.sample), f32::from(pairs));
        let (_, hidden) =
            repeat_rolled("pair", count.into(), pairs.into(), ("hidden", 0.0.into()), |pair, (name, sum)| {
                let (distance, heading) = (
                    (radius * ((pair + 0.5) / count)).named("distance"),
                    named("heading", Rotation::turns((pair * TURNS_PER_PAIR).named("turns")).0),
                );
                // The sine of the elevation angle to the ground is the fraction of the sky that is hidden on that side.
                let [ahead, behind] = [distance, -distance].map(|reach| {
                    let rise = (context.at(self.height, &surface.stepped(heading.map(|part| part * reach)))
                        - here)
                        * strength;
                    (rise.named("rise") / Scalar::length(&[rise, distance])).named("hidden_side")
                });
                let hollow = (ahead + behind).named("hollow");
                (name, sum + hollow.min((hollow - ROUNDING_ON_A_PLANE) * 2.0).max(0.0))
            });
        vec![(1.0 - hidden * (0.5 / count)).saturate().into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        probe.need_latitudes(self.height);
        Traits { needs_square_pixels: true, ..probe.of_raster(false).unwrap_or_else(|| probe.inputs()) }
    }
}
