//! The outputs that make up a material, which are known by their names.

use crate::Graph;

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

    /// The usual one is first.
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

    /// What a material without it has.
    pub fn plain(self) -> f64 {
        match self {
            Self::Roughness => 0.8,
            Self::Occlusion => 1.0,
            _ => 0.0,
        }
    }
}

impl Graph {
    pub(crate) fn output_for(&self, map: Map) -> Option<&str> {
        map.names().iter().find_map(|name| self.outputs().find(|output| output.eq_ignore_ascii_case(name)))
    }
}
