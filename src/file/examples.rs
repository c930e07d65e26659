//! The example graphs from `graphs/`, which are built into the library.

use crate::{Diagnostic, Error, Graph, IS_WHOLE, spelling};

macro_rules! examples {
    ($($(#[$condition:meta])? $name:ident $(($has_text:ident))?)*) => {
        &[$($(#[$condition])? (
            stringify!($name),
            if true $(&& $has_text)? { include_str!(concat!("../../graphs/", stringify!($name), ".ron")) } else { "" },
        )),*]
    };
}

/// The name and the text of each example, in the order of the editor's gallery. The photo needs a JPEG decoder. A build
/// that is not whole cannot sample the marked ones, and has only their names.
const EXAMPLES: &[(&str, &str)] = examples!(
    clouds cloudy_sky fog smoke fire ocean caustics lava marble wood granite cracked_mud stained_glass
    brushed_metal floor_tiles brick_wall parquet hex_paving pebbles fallen_leaves rusted_metal
    mossy_wall(IS_WHOLE) worn_planks(IS_WHOLE) wicker_basket(IS_WHOLE) snowy_path(IS_WHOLE)
    cracked_pavement(IS_WHOLE) embossed_logo(IS_WHOLE) #[cfg(feature = "bake")] photo_gravel
    river_island(IS_WHOLE) alpine_range(IS_WHOLE) badlands(IS_WHOLE)
    cells island mountains canyon dunes voxel_world woodland(IS_WHOLE) painted_island biomes planet mesas height_lines nebula portal noisy_circle cloud_volume packed_noise
    white_noise curve_1d value_from_scratch four_noises four_fractals
);

impl Graph {
    /// The name and the text of each built-in example.
    pub fn examples() -> impl Iterator<Item = (&'static str, &'static str)> + Clone {
        EXAMPLES.iter().copied()
    }

    /// A built-in example, such as `"clouds"` or `"island"`, or a graph of the standard library, such as `"std:moss"`.
    pub fn example(name: &str) -> Result<Self, Error> {
        let (name, text) = Self::find_example(name)?;
        Self::read_text(text, name)
    }

    pub(crate) fn find_example(name: &str) -> Result<(&'static str, &'static str), Diagnostic> {
        if name.starts_with(crate::image::paths::STANDARD) {
            return super::standard::find(name).map(|graph| (graph.path, graph.text));
        }
        spelling::find(name, Self::examples(), |example| example.0).ok_or_else(|| {
            Diagnostic::error(format!("there is no example {:?}", spelling::shorten(name)))
                .with_help(spelling::advice(name, Self::examples().map(|example| example.0)))
        })
    }
}
