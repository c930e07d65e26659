//! Builds the texture maps that each game engine expects of a material.
//!
//! Channel packing and normal conversion are done by adding nodes to a copy of the graph. Each map then becomes an
//! ordinary output, which the rest of the bake treats like any other.

use super::{BakeSettings, Material};
use crate::compile::FlatGraph;
use crate::graph::{Endpoint, Map, Node};
use crate::nodes::{Kind, WHOLE, roles};
use crate::{Error, Graph};

/// What one channel of a packed texture holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Channel {
    Of(Map),
    /// One minus roughness.
    Smoothness,
    Zero,
}

/// What one file holds: a single map, or several maps packed into its channels.
#[derive(Clone, Copy)]
pub enum MapContent {
    Whole(Map),
    Packed(&'static [Channel]),
}

/// Returns the name suffix and the content of each file that a game engine expects.
pub fn files(material: Material) -> Vec<(&'static str, MapContent)> {
    use Channel::{Of, Smoothness, Zero};
    use Map::{Color, Emission, Height, Metallic, Normal, Occlusion, Roughness};
    use MapContent::{Packed, Whole};
    let orm = Packed(&[Of(Occlusion), Of(Roughness), Of(Metallic)]);
    let (names, own) = match material {
        Material::Gltf => (["baseColor", "normal", "height", "emissive"], vec![("orm", orm)]),
        Material::Godot => (["albedo", "normal", "height", "emission"], vec![("orm", orm)]),
        Material::Unreal => (["BaseColor", "Normal", "Height", "Emissive"], vec![("ORM", orm)]),
        Material::Unity => (
            ["BaseMap", "Normal", "Height", "Emission"],
            vec![
                ("MetallicSmoothness", Packed(&[Of(Metallic), Of(Metallic), Of(Metallic), Smoothness])),
                ("Occlusion", Whole(Occlusion)),
            ],
        ),
        Material::UnityHdrp => (
            ["BaseMap", "Normal", "Height", "Emissive"],
            vec![("MaskMap", Packed(&[Of(Metallic), Of(Occlusion), Zero, Smoothness]))],
        ),
        Material::Blender => (
            ["color", "normal", "height", "emission"],
            [Roughness, Metallic, Occlusion].map(|map| (map.names()[0], Whole(map))).to_vec(),
        ),
    };
    names.into_iter().zip([Color, Normal, Height, Emission].map(Whole)).chain(own).collect()
}

/// Adds nodes to `graph`, a copy of `original`. Its methods take and return wires, written `node` or `node.output`.
struct MapBuilder<'a> {
    original: &'a Graph,
    flat: FlatGraph<'a>,
    graph: Graph,
    /// The heights that are stored as 0 and 1.
    range: Option<[f64; 2]>,
}

impl MapBuilder<'_> {
    /// Returns the wire that feeds a map, if the graph has that map. A Color that feeds a data map, such as roughness,
    /// is converted to plain numbers, so that the bake does not encode it as a colour.
    fn wire(&mut self, map: Map) -> Result<Option<String>, Error> {
        let Some(from) = self.original.wire_for(map) else { return Ok(None) };
        let traits = self.flat.traits(&self.flat.named(&from)?);
        Ok(Some(match map {
            // Keep only x, y and z, because an image's alpha channel is not part of the normal.
            Map::Normal if traits.is_color || from.ends_with(".packed") && self.is_image(&from) => {
                self.repack_normals(&from, false)?
            }
            _ if traits.is_color && !map.is_color() => {
                let number = self.add(roles::PACKS, &[("x", &from)])?;
                self.add(roles::UNPACKS, &[("value", &number)])? + ".x"
            }
            _ => from,
        }))
    }

    fn is_image(&self, wire: &str) -> bool {
        wire.split('.')
            .next()
            .and_then(|name| self.graph.root.get(name))
            .is_some_and(|node| node.kind == roles::READS_IMAGES)
    }

    /// Returns the first three channels of `normals` as a Vector, optionally with green inverted.
    fn repack_normals(&mut self, normals: &str, flips_green: bool) -> Result<String, Error> {
        let parts = self.add(roles::UNPACKS, &[("value", normals)])?;
        let [x, y, z] = ["x", "y", "z"].map(|axis| format!("{parts}.{axis}"));
        let y = if flips_green { self.inverse(&y)? } else { y };
        self.add(roles::PACKS, &[("x", &x), ("y", &y), ("z", &z)])
    }

    /// Adds a node and returns its name. `wires` holds pairs of an input's name and the wire to connect to it.
    fn add(&mut self, kind: &'static Kind, wires: &[(&str, &str)]) -> Result<String, Error> {
        let mut names = (self.graph.root.nodes().len()..).map(|count| format!("map {count}"));
        let name = names.find(|name| self.graph.root.get(name).is_none()).unwrap_or_default();
        self.graph.root.insert(Node::new(&name, kind))?;
        wires.iter().try_for_each(|(input, from)| self.graph.connect(from, &name, input).map(drop))?;
        Ok(name)
    }

    /// Adds a node that computes one minus `from`.
    fn inverse(&mut self, from: &str) -> Result<String, Error> {
        let name = self.add(roles::RESCALES, &[("value", from)])?;
        self.graph.set(&name, "to_min", 1)?.set(&name, "to_max", 0)?;
        Ok(name)
    }

    /// Adds a node that derives normals from a height. In a world they are the true ones. Otherwise they match the height
    /// as it is stored, after `range` has mapped it to 0..1, or a height in metres would make every slope a cliff.
    fn normals_of(&mut self, height: &str) -> Result<String, Error> {
        let name = self.add(roles::GIVES_NORMALS, &[("height", height)])?;
        if self.graph.world.is_some() {
            self.graph.set(&name, "strength", 1)?;
        } else if let Some([low, high]) = self.range {
            let strength = self.graph.root.node(&name)?.value("strength").number();
            self.graph.set(&name, "strength", strength / (high - low))?;
        }
        Ok(name)
    }

    /// Returns the normal map in the requested green convention. If the graph has no normal output, the normals are
    /// derived from its height.
    fn normals(&mut self, wants_green_down: bool) -> Result<Option<String>, Error> {
        let (normals, is_green_down) = match (self.wire(Map::Normal)?, self.wire(Map::Height)?) {
            (Some(normals), _) => (
                normals,
                self.flat.traits(self.flat.output(self.original.output_for(Map::Normal))?).is_green_down,
            ),
            (None, Some(height)) => (self.normals_of(&height)?, false),
            (None, None) => return Ok(None),
        };
        if is_green_down == wants_green_down {
            Ok(Some(normals))
        } else {
            self.repack_normals(&normals, true).map(Some)
        }
    }

    /// Packs several maps into one value, with defaults for those that the graph lacks. Returns `None` if it lacks
    /// them all. `output` names the output of the packing node to use.
    fn pack(&mut self, channels: &[Channel], output: &str) -> Result<Option<String>, Error> {
        let (name, mut is_used) = (self.add(roles::PACKS, &[])?, false);
        for (channel, input) in channels.iter().zip(["x", "y", "z", "w"]) {
            let (wire, default) = match *channel {
                Channel::Of(map) => (self.wire(map)?, map.plain()),
                Channel::Smoothness => (
                    self.wire(Map::Roughness)?.map(|from| self.inverse(&from)).transpose()?,
                    1.0 - Map::Roughness.plain(),
                ),
                Channel::Zero => (None, 0.0),
            };
            is_used |= wire.is_some();
            match wire {
                Some(from) => self.graph.connect(&from, &name, input)?,
                None => self.graph.set(&name, input, default)?,
            };
        }
        Ok(is_used.then(|| format!("{name}.{output}")))
    }
}

/// Returns the wire of the node or the output that the settings name, if that is a material.
pub fn chosen_material(graph: &Graph, settings: &BakeSettings) -> Result<Option<Endpoint>, Error> {
    let flat = FlatGraph::new(graph)?;
    let of_node =
        settings.node.as_ref().and_then(|node| graph.root.endpoint_for(&graph.groups, node, true).ok());
    let from = of_node.or_else(|| graph.root.outputs.get(settings.output.as_ref()?).cloned());
    Ok(from.filter(|from| {
        flat.named(&format!("{}.{}", from.node, from.output))
            .is_ok_and(|(_, source)| flat.material(&source).is_some())
    }))
}

/// Returns a copy of the graph whose outputs are the maps to bake: those of the [`chosen_material`], or else its own.
pub fn chosen_maps(graph: &Graph, settings: &BakeSettings) -> Result<Graph, Error> {
    let mut chosen = graph.clone();
    if let Some(from) = chosen_material(graph, settings)? {
        chosen.root.outputs = [(WHOLE.to_owned(), from)].into();
    }
    chosen.with_maps_as_outputs()
}

/// Returns a copy of the graph with one output for each of the game engine's files. A file is left out if the graph
/// has none of the maps that go into it.
pub fn with_maps(original: &Graph, material: Material, settings: &BakeSettings) -> Result<Graph, Error> {
    let mut builder = MapBuilder {
        original,
        flat: FlatGraph::new(original)?,
        graph: original.clone(),
        range: settings.range,
    };
    builder.graph.root.outputs.clear();
    for (name, content) in files(material) {
        let wire = match content {
            MapContent::Whole(Map::Normal) => builder.normals(material == Material::Unreal)?,
            MapContent::Whole(map) => builder.wire(map)?,
            // Automatic compression treats a Vector as a normal map and drops its third channel (BC5). So three maps
            // are packed as a Vector only when there is no compression.
            MapContent::Packed(channels @ [_, _, _]) if settings.compress.is_none() => {
                builder.pack(channels, "vector")?
            }
            MapContent::Packed(channels) => builder.pack(channels, "packed")?,
        };
        wire.map(|from| builder.graph.set_output(name, &from).map(drop)).transpose()?;
    }
    if builder.graph.root.outputs.is_empty() {
        let names = Map::ALL.map(|map| map.names()[0]).join(", ");
        return Err(Error::Unsupported(format!(
            "a material needs an output from a Material or a Layer, or outputs with some of these names: {names}"
        )));
    }
    Ok(builder.graph)
}
