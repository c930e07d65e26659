//! What the noises that interpolate between lattice points share: value, Perlin and simplex noise.

pub mod blend;
pub mod columns;
pub mod corners;
pub mod depths;
pub mod fade;
pub mod square;
