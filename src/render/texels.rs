//! A material's sampled values, before they are packed for the device.

use glam::{Vec2, Vec3};

use crate::graph::Map;

/// The colour of a material that has none, in sRGB.
pub const CLAY: [u8; 3] = [186, 178, 166];

/// A part of the maps, which span 0..1 and then repeat.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MapWindow {
    pub corner: Vec2,
    pub size: Vec2,
}

impl MapWindow {
    pub const WHOLE: Self = Self { corner: Vec2::ZERO, size: Vec2::ONE };
}

/// The samples, row by row.
pub struct Texels {
    pub side: usize,
    /// sRGB, and occlusion.
    pub colors: Vec<[u8; 4]>,
    /// The rise along the picture's x and y for a run of 1, by the normal map.
    pub slopes: Vec<Vec2>,
    /// Roughness and metallic.
    pub finishes: Vec<[u8; 2]>,
    pub heights: Vec<f32>,
    /// It is empty where nothing glows.
    pub emissions: Vec<Vec3>,
}

impl Texels {
    pub fn plain(side: usize) -> Self {
        let (count, byte) = (side * side, |map: Map| (map.plain() * 255.0) as u8);
        Self {
            side,
            colors: vec![[CLAY[0], CLAY[1], CLAY[2], byte(Map::Occlusion)]; count],
            slopes: vec![Vec2::ZERO; count],
            finishes: vec![[byte(Map::Roughness), byte(Map::Metallic)]; count],
            heights: vec![0.0; count],
            emissions: Vec::new(),
        }
    }
}
