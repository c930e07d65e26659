//! The largest numbers that the IR works with. They keep every intermediate value finite.

/// Arithmetic saturates here, so that the product of any two values is still finite.
pub const MAGNITUDE: f32 = 1e18;

/// A sample's position, time and pixel size saturate here. That leaves room to scale them without an overflow guard.
pub const COORDINATE: f32 = 1e12;

/// The texels of an image saturate here. That leaves room to filter them without an overflow guard.
pub const TEXEL: f32 = 1e9;
