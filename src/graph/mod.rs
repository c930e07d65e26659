//! The document: nodes, wires and settings. A graph cannot hold a cycle. Parsing and sampling are in other modules.

mod edit;
mod groups;
mod images;
mod imports;
mod inspect;
mod maps;
mod network;
mod node;
mod param_sets;
mod ports;
mod world;

use std::sync::Arc;

use indexmap::IndexMap;

use crate::diagnostic::SourceMap;
use crate::raster::{RasterCache, RasterSettings, check_extent, check_resolution};
use crate::{Diagnostic, Error, Value, nodes};

#[cfg(feature = "editor")]
pub(crate) use self::groups::with_kind_replaced;
pub(crate) use self::imports::{Broken, Imported, Link, Target};
pub use self::inspect::{NodeInfo, ParamInfo};
pub(crate) use self::maps::Map;
pub(crate) use self::network::{Endpoint, Network, check_entries};
pub(crate) use self::node::{Node, Port};
pub(crate) use self::param_sets::{ParamSets, check_set_name};
pub(crate) use self::ports::Groups;
pub(crate) use self::world::check_world;

/// A noise graph. Load one, or build one:
///
/// ```
/// use noiseloom::Graph;
/// use noiseloom::nodes::{OctaveSum, Perlin};
///
/// let mut graph = Graph::new();
/// let base = graph.insert("base", Perlin::new().scale(3))?;
/// let hills = graph.insert("hills", OctaveSum::new().source(&base))?;
/// graph.set_output("height", &hills)?;
///
/// let [height] = graph.sampler("height")?.point([0.3, 0.7, 0.0])[..] else { unreachable!() };
/// assert!((0.0..=1.0).contains(&height));
/// # Ok::<(), noiseloom::Error>(())
/// ```
///
/// If kinds and fields are only known at run time, use [`Graph::add`], [`Graph::set`] and [`Graph::connect`], which
/// take the names that graph files use. An edit that fails changes nothing.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub(crate) seed: u32,
    pub(crate) tile: bool,
    /// `None` for a square tile.
    pub(crate) tile_height: Option<f64>,
    pub(crate) loop_seconds: Option<f64>,
    pub(crate) world: Option<[f64; 2]>,
    pub(crate) raster_settings: RasterSettings,
    pub(crate) rasters: RasterCache,
    /// The top-level network. Its note is the comment at the top of the file.
    pub(crate) root: Network,
    pub(crate) groups: Groups,
    /// The unparsed text of each bake preset, by name. So a preset that is broken, or from a later release, does not
    /// stop the graph from loading, and is saved again unchanged.
    pub(crate) presets: IndexMap<String, String>,
    pub(crate) param_sets: ParamSets,
    pub(crate) images: crate::image::Store,
    /// Whether the graph is a pack. It then reads only the files that it holds, and is saved with all that it reads.
    pub(crate) is_pack: bool,
    /// The position of each node and field in the file, if the graph was read from text.
    pub(crate) source: Option<Arc<SourceMap>>,
    /// The canonical path of the graph's file, if it was read from a file.
    pub(crate) path: Option<std::path::PathBuf>,
}

impl Graph {
    /// A graph with no nodes.
    pub fn new() -> Self {
        Self::default()
    }

    fn unknown_output(&self, name: &str) -> Error {
        Error::UnknownOutput { name: name.to_owned(), known: self.outputs().map(str::to_owned).collect() }
    }

    /// The names of the outputs, the default one first.
    ///
    /// An output that is a material is listed once. Each of its maps can be sampled and baked by its own name too, such
    /// as `height`, and [`Graph::check`] lists those.
    pub fn outputs(&self) -> impl Iterator<Item = &str> {
        self.root.outputs.keys().map(String::as_str)
    }

    /// The name and value of each `Param`.
    pub fn params(&self) -> impl Iterator<Item = (&str, Value)> {
        self.root.params().map(|node| (node.name.as_str(), node.value("value")))
    }

    /// Sets a `Param`. The value may be outside the `Param`'s `min` and `max`, which only limit its slider.
    pub fn set_param(&mut self, name: &str, value: impl Into<Value>) -> Result<&mut Self, Error> {
        self.check_param(name)?;
        self.set(name, "value", value)
    }

    pub(crate) fn check_param(&self, name: &str) -> Result<(), Error> {
        if self.root.get(name).is_some_and(|node| *node.kind == nodes::PARAM) {
            return Ok(());
        }
        Err(Error::UnknownParam {
            name: name.to_owned(),
            known: self.params().map(|(param, _)| param.to_owned()).collect(),
        })
    }

    /// The graph's seed, which is hashed with each node's own seed.
    pub fn seed(&self) -> u32 {
        self.seed
    }

    /// Sets the seed, which picks another variation of the whole graph.
    pub fn set_seed(&mut self, seed: u32) -> &mut Self {
        self.seed = seed;
        self
    }

    /// Whether the graph is set to repeat with period 1 in x, y and z.
    pub fn tile(&self) -> bool {
        self.tile
    }

    /// Turns tiling on or off. [`Graph::check`] warns about any node that keeps the graph from tiling.
    pub fn set_tile(&mut self, tile: bool) -> &mut Self {
        self.tile = tile;
        self
    }

    /// The period along y when the graph tiles. Along x and z it is 1.
    pub fn tile_height(&self) -> f64 {
        self.tile_height.unwrap_or(1.0)
    }

    /// Sets the period along y, for an image that is not square. For example, use 0.25 for 512 × 128 pixels.
    pub fn set_tile_height(&mut self, height: f64) -> Result<&mut Self, Error> {
        self.tile_height = check_tile_height(height)?;
        Ok(self)
    }

    /// The period along each axis, if the graph is set to tile.
    pub(crate) fn tile_sides(&self) -> Option<[f64; 3]> {
        self.tile.then(|| [1.0, self.tile_height(), 1.0])
    }

    /// The length of the loop in seconds, if the graph is set to loop.
    pub fn loop_seconds(&self) -> Option<f64> {
        self.loop_seconds
    }

    /// Sets the length of the loop, or turns looping off with `None`. The length must be from 10⁻⁶ to 10¹² seconds.
    pub fn set_loop_seconds(&mut self, seconds: Option<f64>) -> Result<&mut Self, Error> {
        self.loop_seconds = seconds.map(check_loop).transpose()?;
        Ok(self)
    }

    /// The x, y, width and height of the rectangle that raster nodes cover. A tiling graph uses its tile instead.
    pub fn extent(&self) -> [f64; 4] {
        self.raster_settings.extent
    }

    /// Sets the rectangle that raster nodes cover. The default is the unit square.
    pub fn set_extent(&mut self, extent: [f64; 4]) -> Result<&mut Self, Error> {
        self.raster_settings.extent = check_extent(extent)?;
        Ok(self)
    }

    /// The number of texels across the extent, for the raster nodes that have no `resolution` of their own.
    pub fn resolution(&self) -> u32 {
        self.raster_settings.resolution
    }

    /// Sets the number of texels across the extent, from 16 to 8,192. The default is 1,024.
    pub fn set_resolution(&mut self, texels: u32) -> Result<&mut Self, Error> {
        self.raster_settings.resolution = check_resolution(texels.into())?;
        Ok(self)
    }

    /// The comment at the top of the graph's file.
    pub fn description(&self) -> &str {
        &self.root.note
    }

    /// Follows the path of a node, such as `rock.base`, through the `Group` and `Import` nodes that lead to it. Returns
    /// the graph and the group that hold it, and the paths of the imports on the way.
    pub(crate) fn home_of(&self, path: &str) -> (&Self, Option<&str>, Vec<&str>) {
        let (mut graph, mut group, mut imports) = (self, None, Vec::new());
        let mut names = path.split('.');
        names.next_back();
        for name in names {
            let user = graph.network(group).and_then(|network| network.get(name));
            group = user.and_then(|user| user.group.as_deref());
            if let Some((user, imported)) = user.zip(user.and_then(Node::imported)) {
                graph = &imported.graph;
                imports.push(user.text("path"));
            }
        }
        (graph, group, imports)
    }

    /// Adds the location in the file to a diagnostic, and names the imports that lead to its node.
    pub(crate) fn locate(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        let Some(path) = diagnostic.node().map(str::to_owned) else { return diagnostic };
        let (graph, group, imports) = self.home_of(&path);
        if !imports.is_empty() {
            diagnostic = diagnostic.followed_by(&format!(
                " (in {})",
                imports::chain_of(self.file_name().into_iter().chain(imports))
            ));
        }
        let node = path.rsplit('.').next().unwrap_or_default();
        match graph
            .source
            .as_ref()
            .and_then(|source| source.find(group, node, diagnostic.field(), diagnostic.part()))
        {
            Some(location) => diagnostic.at(location),
            None => diagnostic,
        }
    }

    /// Returns the network of a group, or the top-level network if `group` is `None`.
    pub(crate) fn network(&self, group: Option<&str>) -> Option<&Network> {
        group.map_or(Some(&self.root), |group| self.groups.get(group))
    }

    /// Returns the network of a group, or the top-level network if `group` is `None` or unknown.
    pub(crate) fn network_mut(&mut self, group: Option<&str>) -> &mut Network {
        group.and_then(|group| self.groups.get_mut(group)).unwrap_or(&mut self.root)
    }
}

/// Validates a tile height. Returns `None` for a height of 1, which is the default.
pub(crate) fn check_tile_height(height: f64) -> Result<Option<f64>, Diagnostic> {
    // These are the most extreme aspect ratios that a baked image can have.
    if (1.0 / 65_536.0..=65_536.0).contains(&height) {
        return Ok(Some(height).filter(|height| *height != 1.0));
    }
    Err(Diagnostic::error(format!("a tile cannot be {} high", crate::value::format_number(height)))
        .on_field("tile_height")
        .with_help("give an image's height over its width, from 1/65536 to 65536"))
}

pub(crate) fn check_loop(seconds: f64) -> Result<f64, Diagnostic> {
    // Within these limits, a 32-bit time can still be divided by the length.
    if (1e-6..=1e12).contains(&seconds) {
        return Ok(seconds);
    }
    let message = format!("a loop cannot last {} seconds", crate::value::format_number(seconds));
    Err(Diagnostic::error(message)
        .on_field("loop_seconds")
        .with_help("give a positive, finite length, from 1e-6 to 1e12"))
}
