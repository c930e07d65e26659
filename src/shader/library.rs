//! Copies the items of `shaders/` that a module calls into it. `shaders/README.md` has the rules.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::names::{Namer, identifier, replace_identifiers};
use crate::program::Texture;

const COMMON: [&str; 12] = [
    include_str!("../../shaders/arithmetic.wgsl"),
    include_str!("../../shaders/hash.wgsl"),
    include_str!("../../shaders/gradient.wgsl"),
    include_str!("../../shaders/fade.wgsl"),
    include_str!("../../shaders/value.wgsl"),
    include_str!("../../shaders/perlin.wgsl"),
    include_str!("../../shaders/simplex.wgsl"),
    include_str!("../../shaders/scatter.wgsl"),
    include_str!("../../shaders/cells.wgsl"),
    include_str!("../../shaders/neighbours.wgsl"),
    include_str!("../../shaders/gabor.wgsl"),
    include_str!("../../shaders/sloped.wgsl"),
];
const LATTICES: [&str; 2] =
    [include_str!("../../shaders/lattice_open.wgsl"), include_str!("../../shaders/lattice_wrapped.wgsl")];

type LibraryItems = FxHashMap<&'static str, &'static str>;

static ITEMS: LazyLock<[LibraryItems; 2]> = LazyLock::new(|| {
    let named = |item: &'static str| {
        let declaration = item.lines().find(|line| !line.starts_with("//"))?;
        Some((declaration.split([' ', '(']).nth(1)?, item.trim_end()))
    };
    LATTICES.map(|lattice| {
        COMMON.iter().chain([&lattice]).flat_map(|file| file.split("\n\n")).filter_map(named).collect()
    })
});

/// Which copy of an item is meant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variant {
    pub dims: u8,
    /// The fade or the metric.
    pub choice: &'static str,
}

impl Variant {
    pub const PLAIN: Self = Self { dims: 0, choice: "" };
}

pub struct ShaderLibrary {
    items: &'static LibraryItems,
    pub prefix: String,
    /// Whether the module is to become GLSL.
    is_for_glsl: bool,
    /// Every name at the module's top level.
    pub namer: Namer,
    /// The name of each copy, and whether it depends on the choice.
    included: FxHashMap<(&'static str, Variant), (String, bool)>,
    pub text: String,
    /// The name of each of the program's textures.
    pub textures: Vec<String>,
}

impl ShaderLibrary {
    pub fn new(prefix: &str, wraps: bool, is_for_glsl: bool) -> Self {
        let (items, prefix) = (&ITEMS[usize::from(wraps)], prefix.to_owned());
        Self {
            items,
            prefix,
            is_for_glsl,
            namer: Namer::default(),
            included: FxHashMap::default(),
            text: String::new(),
            textures: Vec::new(),
        }
    }

    /// Includes an item and all that it needs, and gives its name in the module.
    pub fn name(&mut self, item: &str, variant: Variant) -> String {
        self.include(item, variant).map_or_else(|| item.to_owned(), |(name, _)| name)
    }

    fn include(&mut self, word: &str, variant: Variant) -> Option<(String, bool)> {
        let (dims, choice) = (variant.dims, variant.choice);
        if word.starts_with("choose") && !self.is_for_glsl {
            return Some(("select".to_owned(), false));
        }
        if let "fade_nd" | "fade_slope_nd" | "metric_nd" = word {
            let (name, _) = self.include(&word.replace("_nd", &format!("_{choice}_nd")), variant)?;
            return Some((name, true));
        }
        let stem = word.strip_suffix("_nd");
        let special = stem.and_then(|stem| self.items.get_key_value(format!("{stem}_{dims}d").as_str()));
        let (&item, &source) = special.or_else(|| self.items.get_key_value(word))?;
        let general = if stem.is_some() { Variant { dims, choice: "" } } else { Variant::PLAIN };
        if let Some(known) =
            self.included.get(&(item, general)).or_else(|| self.included.get(&(item, variant)))
        {
            return Some(known.clone());
        }
        let mut has_choice = false;
        let vector =
            |letter: char| if dims == 1 { format!("{letter}32") } else { format!("vec{dims}{letter}") };
        let text = replace_identifiers(source, |word| match word {
            _ if word == item => Some("\0".to_owned()),
            "Point" => Some(vector('f')),
            "Cell" => Some(vector('i')),
            "Bits" => Some(vector('u')),
            // An open lattice is only its seed. Bevy's importer would refuse an alias.
            "Lattice" if !self.items.contains_key(word) => Some("u32".to_owned()),
            "DIMS" => Some(dims.to_string()),
            _ => {
                let (name, depends) =
                    self.include(if word == "dot" && dims == 1 { "dot_nd" } else { word }, variant)?;
                has_choice |= depends;
                Some(name)
            }
        });
        let name = self.namer.claim(&match stem {
            Some(stem) if has_choice => format!("{}_{stem}_{choice}_{dims}d", self.prefix),
            Some(stem) => format!("{}_{stem}_{dims}d", self.prefix),
            None => format!("{}_{word}", self.prefix),
        });
        self.text.extend(["\n", &text.replace('\0', &name), "\n"]);
        self.included.insert((item, if has_choice { variant } else { general }), (name.clone(), has_choice));
        Some((name, has_choice))
    }
}

/// The bind group that holds them, each at its index.
pub const TEXTURE_GROUP: u32 = 1;

/// Names the textures in `library`, and gives their WGSL.
pub fn declare_textures(library: &mut ShaderLibrary, textures: &[Texture]) -> String {
    let mut text = String::new();
    for (binding, Texture { path, .. }) in textures.iter().enumerate() {
        let file = crate::image::paths::file_name(path);
        let stem = identifier(file.rsplit_once('.').map_or(file, |(stem, _)| stem), "image");
        // naga would change a name that ends in a digit.
        let mut name = library.namer.claim(&format!("{}_{stem}_texture", library.prefix));
        while name.ends_with(|last: char| last.is_ascii_digit()) {
            name = library.namer.claim(&format!("{name}_texture"));
        }
        text += &format!("\n@group({TEXTURE_GROUP}) @binding({binding}) var {name}: texture_2d<f32>;\n");
        library.textures.push(name);
    }
    text
}
