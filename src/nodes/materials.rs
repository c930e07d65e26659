//! The nodes that put a material's maps on one wire, and that layer two such materials.
//!
//! The compiler splits both into a node for each map, so that an output pays only for the maps that it reads. See
//! `compile/materials.rs`.

use super::sampling::{projections, transforms};
use super::shaping::{math, select};
use super::support::declare::field::OFF;
use super::support::prelude::*;

kinds!(Material, Layer);

pub const MATERIAL: Kind = Material::KIND;
pub const LAYER: Kind = Layer::KIND;

/// The name of the output that holds a whole material.
pub const WHOLE: &str = "material";

/// Whether a node of this kind works on each map of a material that is wired to an input of any type.
pub fn carries_materials(kind: &Kind) -> bool {
    const CARRIERS: &[Kind] = &[
        transforms::TimeScroll::KIND,
        transforms::Transform::KIND,
        transforms::Warp::KIND,
        transforms::Reseed::KIND,
        projections::SampleAt::KIND,
        projections::Project::KIND,
        projections::Mirror::KIND,
        projections::Polar::KIND,
        math::Mix::KIND,
        select::Select::KIND,
        super::internal::IN_TILE,
    ];
    CARRIERS.contains(kind)
}

kind! {
    Material in Material:
        "Puts the maps of a material on one wire. The lit view, a material bake and an export take that wire as a \
         whole, and so do Layer, Mix, Select, Transform and Warp. Wire a material to `base` to read its maps, or to \
         replace some of them.";
    aliases ["pbr", "base material", "principled bsdf", "surface", "bundle", "material output"];
    outputs {
        material: Color, color: Color, roughness: Float, metallic: Float, height: Float, occlusion: Float,
        emission: Color, normal: Vector
    }
    color: Any = of_form(Form::Input(Some(Type::Color)), PLAIN_GREY, "The base colour, or albedo.");
    roughness: Float = float(0.8, "0 is a mirror, and 1 is matt.");
    metallic: Float = float(0.0, "1 on bare metal, and 0 on everything else.");
    height: Float = float(
        OFF,
        "The relief, usually in 0..1. In a Layer, a material with no height is a coat that follows what is under it.",
    );
    occlusion: Float = float(1.0, "Ambient occlusion: 1 in the open, and darker in hollows.");
    emission: Any = color("The light that it gives off.");
    normal: Vector = vector([0.5, 0.5, 1.0], "A normal map. Leave it unset to get the normals of `height`.");
    strength: Float = float(
        0.1,
        "How tall a height of 1 is, in position units, which sets how steep the normals are. Left unset, it is that \
         of a NormalMap wired to `normal`, or else 1 in a graph with a `world`.",
    );
    base: Any = material("A material that supplies every map that is left unset here.");
}

impl Formula for Material {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let [color, emission] = [self.color, self.emission].map(|map| context.get(map));
        let [roughness, metallic, height, occlusion] =
            [self.roughness, self.metallic, self.height, self.occlusion].map(|map| context.get(map).into());
        vec![color, color, roughness, metallic, height, occlusion, emission, context.get(self.normal).into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        probe.warn_of_numbers_as_colors();
        let is_normal = probe.output == Self::NORMAL;
        let is_tilted = is_normal && probe.saved(self.normal).is_none();
        Traits { is_normal, directions: is_tilted.then_some(probe.node), ..probe.inputs() }
    }
}

pub(super) const MASK: Declared<Float> =
    float(1.0, "Where `top` may show at all. It is its opacity.").range(0.0, 1.0);
pub(super) const OFFSET: Declared<Float> =
    float(0.0, "Raises `top`, so that it covers more. Wire a noise here for patches.").slider(-1.0, 1.0);
pub(super) const CONTRAST: Declared<Float> = float(
    0.95,
    "How sharp the border is. At 1 it is a hard edge, and at 0 it fades over a difference in height of 1.",
)
.range(0.0, 1.0);

kind! {
    Layer in Material:
        "Lays one material over another by their heights, as moss fills the joints of a wall. `top` shows where its \
         height plus `offset` is the greater, times `mask`. The output `mask` is where that is. All the maps are \
         blended, and the normals follow the blended height.";
    aliases ["height blend", "material blend", "material height blend", "mix shader", "cover", "coat"];
    outputs {
        material: Color, color: Color, roughness: Float, metallic: Float, height: Float, occlusion: Float,
        emission: Color, normal: Vector, mask: Float
    }
    bottom: Any = material("The material underneath.");
    top: Any = material("The material on top. A plain colour is a coat of paint.");
    mask: Float = MASK;
    offset: Float = OFFSET;
    contrast: Float = CONTRAST;
}

impl Formula for Layer {
    /// The compiler replaces a Layer with the nodes that blend each map, so there is no formula to run.
    fn lower(self, _: &mut dyn Context) -> Vec<Signal> {
        Vec::new()
    }
}
