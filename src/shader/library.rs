//! Copies the WGSL that a module needs from `shaders/` into the module. An item is one top-level declaration, such as a
//! function or a struct. `shaders/README.md` has the rules for naming and specializing items.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::body::code::type_of;
use super::names::{Namer, identifier, replace_identifiers};
use crate::program::Texture;

const COMMON: &[&str] = &[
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
    include_str!("../../shaders/origin.wgsl"),
];
const WRAPPED: &str = include_str!("../../shaders/lattice_wrapped.wgsl");
/// The files for each kind of [`Lattices`]. A later item replaces an earlier one of the same name.
const LATTICES: [&[&str]; 3] = [
    &[include_str!("../../shaders/lattice_open.wgsl")],
    &[WRAPPED],
    &[WRAPPED, include_str!("../../shaders/lattice_far.wgsl")],
];

/// What the lattices of a module can do. All of its kernels take the same type for theirs.
#[derive(Clone, Copy, PartialEq)]
pub enum Lattices {
    Open,
    Wrapped,
    Far,
}

/// The source of each item, by its name.
type LibraryItems = FxHashMap<&'static str, &'static str>;

/// The items for each kind of [`Lattices`].
static ITEMS: LazyLock<[LibraryItems; 3]> = LazyLock::new(|| {
    let named = |item: &'static str| {
        let declaration = item.lines().find(|line| !line.starts_with("//"))?;
        Some((declaration.split([' ', '(']).nth(1)?, item.trim_end()))
    };
    LATTICES.map(|lattice| {
        COMMON.iter().chain(lattice).flat_map(|file| file.split("\n\n")).filter_map(named).collect()
    })
});

/// Selects one specialization of a generic (`_nd`) item.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variant {
    pub dims: u8,
    /// The name of the fade curve or the distance metric, or empty if there is none.
    pub choice: &'static str,
}

impl Variant {
    /// The variant for an item that is not generic.
    pub const PLAIN: Self = Self { dims: 0, choice: "" };
}

/// The items that one module has included so far, and the module's top-level names.
pub struct ShaderLibrary {
    items: &'static LibraryItems,
    pub prefix: String,
    /// Whether a lattice is a struct with periods. Otherwise it is just a seed.
    pub has_periods: bool,
    /// Whether the module will be translated to GLSL or to Godot's language.
    is_for_glsl: bool,
    /// Every name at the module's top level.
    pub namer: Namer,
    /// For each included specialization, its name in the module and whether it depends on [`Variant::choice`].
    included: FxHashMap<(&'static str, Variant), (String, bool)>,
    /// The name of each function that applies an item to the components of vectors, by the widths of its arguments.
    lanewise: FxHashMap<(&'static str, Vec<usize>), String>,
    /// The WGSL of the included items that has not been moved into the module's text yet.
    pub text: String,
    /// The name of each of the program's textures.
    pub textures: Vec<String>,
}

impl ShaderLibrary {
    pub fn new(prefix: &str, lattices: Lattices, is_for_glsl: bool) -> Self {
        let (items, prefix) = (&ITEMS[lattices as usize], prefix.to_owned());
        Self {
            items,
            prefix,
            has_periods: lattices != Lattices::Open,
            is_for_glsl,
            lanewise: FxHashMap::default(),
            namer: Namer::default(),
            included: FxHashMap::default(),
            text: String::new(),
            textures: Vec::new(),
        }
    }

    /// Includes an item and its dependencies, and returns its name in the module. A name that is not an item, such as a
    /// WGSL built-in, is returned unchanged.
    pub fn name(&mut self, item: &str, variant: Variant) -> String {
        self.include(item, variant).map_or_else(|| item.to_owned(), |(name, _)| name)
    }

    /// Like [`ShaderLibrary::name`], for an item that takes scalars. If any of `widths` is above 1, it returns a function
    /// that takes vectors there, and applies the item to each component.
    pub fn lanewise(&mut self, item: &'static str, widths: &[usize]) -> String {
        let (scalar, width) = (self.name(item, Variant::PLAIN), widths.iter().copied().max().unwrap_or(1));
        let key = (item, widths.to_vec());
        if let Some(known) = self.lanewise.get(&key).or((width == 1).then_some(&scalar)) {
            return known.clone();
        }
        let signature = self.items[item].lines().find(|line| line.starts_with("fn ")).unwrap_or_default();
        let names = signature.split(['(', ',']).filter_map(|part| Some(part.split_once(':')?.0.trim()));
        let parameters: Vec<(&str, usize)> = names.zip(widths.iter().copied()).collect();
        let listed = |spell: &dyn Fn(&str, usize) -> String| {
            parameters.iter().map(|(name, width)| spell(name, *width)).collect::<Vec<_>>().join(", ")
        };
        let component = |letter: char| {
            let argument =
                |name: &str, width| if width == 1 { name.to_owned() } else { format!("{name}.{letter}") };
            format!("{scalar}({})", listed(&argument))
        };
        let (name, returns) = (self.namer.claim(&format!("{scalar}_{width}d")), type_of(width));
        self.text += &format!(
            "\nfn {name}({}) -> {returns} {{\n    return {returns}({});\n}}\n",
            listed(&|name, width| format!("{name}: {}", type_of(width))),
            "xyzw".chars().take(width).map(component).collect::<Vec<_>>().join(", ")
        );
        self.lanewise.insert(key, name.clone());
        name
    }

    /// Includes the item named `word`, and recursively the items that it mentions. Returns its name in the module and
    /// whether it depends on [`Variant::choice`], or `None` if there is no such item.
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
            // The item's own name depends on `has_choice`, so a placeholder stands in until that is known.
            _ if word == item => Some("\0".to_owned()),
            "Point" => Some(vector('f')),
            "Cell" => Some(vector('i')),
            "Bits" => Some(vector('u')),
            // A lattice that does not repeat is just a seed. The type is substituted here, because Bevy's shader
            // importer rejects an `alias`.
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

/// The bind group of the graph's textures. Each texture's binding is its index.
pub const TEXTURE_GROUP: u32 = 1;

/// Records a name for each texture in `library`, and returns the WGSL declarations.
pub fn declare_textures(library: &mut ShaderLibrary, textures: &[Texture]) -> String {
    let mut text = String::new();
    for (binding, texture) in textures.iter().enumerate() {
        let stem = identifier(texture.stem(), if texture.is_raster { "raster" } else { "image" });
        // Bevy's shader importer rejects a name that ends in a digit.
        let mut name = library.namer.claim(&format!("{}_{stem}_texture", library.prefix));
        while name.ends_with(|last: char| last.is_ascii_digit()) {
            name = library.namer.claim(&format!("{name}_texture"));
        }
        text += &format!("\n@group({TEXTURE_GROUP}) @binding({binding}) var {name}: texture_2d<f32>;\n");
        library.textures.push(name);
    }
    text
}
