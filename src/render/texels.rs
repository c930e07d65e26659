//! A material's sampled values, before they are packed into GPU textures.

use glam::{Vec2, Vec3};

use crate::graph::Map;

/// The sRGB colour of a material that has no colour output.
pub const CLAY: [u8; 3] = [186, 178, 166];

/// A rectangle in texture coordinates. The maps span 0..1, and repeat outside that.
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
    /// The sRGB colour, with ambient occlusion in alpha.
    pub colors: Vec<[u8; 4]>,
    /// The surface's slope along the picture's x and y, according to the normal map.
    pub slopes: Vec<Vec2>,
    /// Roughness and metallic.
    pub finishes: Vec<[u8; 2]>,
    pub heights: Vec<f32>,
    /// The emitted light. This is empty if the material has no emission output.
    pub emissions: Vec<Vec3>,
}

impl Texels {
    /// Texels that hold the default value of every map.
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
