//! The texture maps of a material. A graph's output is matched to a map by its name.

#[cfg(feature = "bake")]
use crate::{Graph, nodes};

/// One texture map of a PBR material.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Map {
    Color,
    Normal,
    Roughness,
    Metallic,
    Height,
    Occlusion,
    Emission,
}

impl Map {
    pub const ALL: [Self; 7] = [
        Self::Color,
        Self::Normal,
        Self::Roughness,
        Self::Metallic,
        Self::Height,
        Self::Occlusion,
        Self::Emission,
    ];

    /// The output names that select this map. The usual name is first.
    pub fn names(self) -> &'static [&'static str] {
        match self {
            Self::Color => &["color", "colour", "albedo", "base_color", "base color"],
            Self::Normal => &["normal", "normals"],
            Self::Roughness => &["roughness"],
            Self::Metallic => &["metallic", "metalness"],
            Self::Height => &["height", "displacement"],
            Self::Occlusion => &["occlusion", "ao"],
            Self::Emission => &["emission", "emissive"],
        }
    }

    /// The usual name, which is also that of the map's field in a Material node.
    pub fn name(self) -> &'static str {
        self.names()[0]
    }

    /// Returns the map that an output's name selects, in any letter case.
    pub fn named(output: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|map| map.names().iter().any(|name| output.eq_ignore_ascii_case(name)))
    }

    /// Whether the map holds a colour. The other maps hold data.
    pub fn is_color(self) -> bool {
        matches!(self, Self::Color | Self::Emission)
    }

    /// The value to use when a material does not have this map.
    pub fn plain(self) -> f64 {
        match self {
            Self::Roughness => 0.8,
            Self::Occlusion => 1.0,
            _ => 0.0,
        }
    }
}

#[cfg(feature = "bake")]
impl Graph {
    /// Returns the name of the output that supplies `map`.
    pub(crate) fn output_for(&self, map: Map) -> Option<&str> {
        map.names().iter().find_map(|name| self.outputs().find(|output| output.eq_ignore_ascii_case(name)))
    }

    /// Returns the source of a map, as `node.output`. If a data map is wired to an image's `color`, this returns the
    /// image's raw output instead, so that the stored numbers are not decoded as a colour.
    pub(crate) fn wire_for(&self, map: Map) -> Option<String> {
        let mut from = self.root.outputs[self.output_for(map)?].clone();
        let is = |name: &str, kind: &nodes::Kind| {
            self.root.get(name).is_some_and(|node| node.kind == kind && !node.bypass)
        };
        while let Some((_, earlier)) =
            self.root.wires_into(&from.node).next().filter(|_| is(&from.node, &nodes::REROUTE))
        {
            from = earlier;
        }
        let output = match is(&from.node, nodes::roles::READS_IMAGES) && from.output == "color" {
            true if map == Map::Normal => "packed",
            true if !map.is_color() => "value",
            _ => &from.output,
        };
        Some(format!("{}.{output}", from.node))
    }
}
