//! Kinds that only the compiler adds, as parts of a Layer or an Import. No graph file can name them.

use super::materials::{CONTRAST, MASK, OFFSET};
use super::support::prelude::*;
use super::support::tiling::traits::CoarsestCell;
use super::surfaces::slopes::{encoded_normal, slopes_by_difference};
use crate::Value;

pub const HEIGHT_BLEND: Kind = HeightBlend::KIND;
pub const BLENDED_NORMALS: Kind = BlendedNormals::KIND;
pub const IN_TILE: Kind = InTile::KIND;

kind! {
    HeightBlend in Material: "The height of a Layer, and where its top shows.";
    aliases [];
    outputs { height: Float, mask: Float }
    bottom: Float = float(0.0, "The height of the bottom.");
    top: Float = float(0.0, "The height of the top.");
    mask: Float = MASK;
    offset: Float = OFFSET;
    contrast: Float = CONTRAST;
    coat: bool = flag(false, "Whether the top has no height of its own, and shows wherever the mask is.");
}

impl Formula for HeightBlend {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let (bottom, top) = (context.get(self.bottom), context.get(self.top) + context.get(self.offset));
        let mut shown = context.get(self.mask);
        if !context.option(self.coat) {
            let (lead, width) = (top - bottom, 1.0 - context.get(self.contrast));
            let hard = Scalar::from(0.0).if_less(lead, 1.0, 0.0);
            shown = shown * width.if_zero(hard, (lead / width + 0.5).saturate().smoothstep());
        }
        vec![bottom.switch(top, shown).into(), shown.into()]
    }
}

kind! {
    BlendedNormals in Material:
        "The normals of a Layer whose materials bring normal maps of their own. They are the normals of the blended \
         height, tilted by the detail that each map has beyond its own height.";
    aliases [];
    outputs { normal: Vector }
    height: Float = float(0.0, "The blended height.").read(Reads::Many);
    shown: Float = float(0.0, "Where the top shows.");
    bottom_height: Float = float(0.0, "").read(Reads::Many);
    bottom_normal: Vector = vector([0.5, 0.5, 1.0], "");
    bottom_strength: Float = float(0.0, "");
    top_height: Float = float(0.0, "").read(Reads::Many);
    top_normal: Vector = vector([0.5, 0.5, 1.0], "");
    top_strength: Float = float(0.0, "");
}

impl Formula for BlendedNormals {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        /// A normal that lies in the surface would have an endless slope.
        const LEAST_Z: f32 = 1e-3;
        let (shown, scale) = (context.get(self.shown), context.height_scale());
        let [(bottom, bottom_strength), (top, top_strength)] = [
            (self.bottom_height, self.bottom_normal, self.bottom_strength),
            (self.top_height, self.top_normal, self.top_strength),
        ]
        .map(|(height, normal, strength)| {
            let ([x, y, z], strength) =
                (context.get(normal).map(|part| part - 0.5), context.get(strength) * scale);
            let down = if context.traits(normal).is_green_down { -y } else { y };
            let (own, of_height) =
                ([-x, down].map(|part| part / z.max(LEAST_Z)), slopes_by_difference(context, height));
            ([0, 1].map(|axis| own[axis] - of_height[axis] * strength), strength)
        });
        let (strength, of_height) =
            (bottom_strength.mix(top_strength, shown), slopes_by_difference(context, self.height));
        let [across, down] =
            [0, 1].map(|axis| of_height[axis] * strength + bottom[axis].mix(top[axis], shown));
        vec![encoded_normal(-across, down)]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        Traits {
            is_normal: true,
            is_green_down: false,
            directions: Some(probe.node),
            needs_square_pixels: true,
            reads_pixel: true,
            ..probe.inputs()
        }
    }
}

kind! {
    InTile in Sampling:
        "The border of a tiling graph that is imported into one that does not tile. At an output it asks for the tile, \
         and at an input it takes that away again.";
    aliases [];
    outputs { value: Any }
    source: Any = any("").read(Reads::InTile);
    sides: Value = of_form(Form::Input(Some(Type::Vector)), 0.0, "The sides of the tile, or 0 for none.");
}

impl Formula for InTile {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let (sample, [x, y, z, _]) = (context.sample(), context.value_of(self.sides.index).channels().1);
        let sides = [x, y, z].map(|side| side as f32);
        if x != 0.0 {
            let seam = Fit::Seam(
                "the imported graph repeats only after its whole tile",
                "turn on `tile` in this graph too",
            );
            context.report(seam, &[sample.period.splits([sides[0], sides[1]])]);
        }
        vec![
            context
                .at(self.source, &SamplePoint { period: Period::of_box(sides.map(Scalar::from)), ..sample }),
        ]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let (mut traits, [x, y, z, _]) =
            (probe.traits(self.source), probe.saved(self.sides).unwrap_or_default());
        if x != 0.0 {
            traits.grain = CoarsestCell { cell: [x, y, z], fewest: 1.0 };
        } else if !traits.is_uniform() && traits.repeats == Repeats::Exactly {
            (traits.repeats, traits.open_axes) = (Repeats::Never(probe.node), traits.axes);
        }
        traits
    }
}
