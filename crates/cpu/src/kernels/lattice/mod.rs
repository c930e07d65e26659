//! The code that is shared by the noises which read the corners of a sample's cell: white, value, Perlin and simplex.
//!
//! [`blend`] runs any of them over a block, which [`parts`] cuts up. [`staged`] serves simplex noise, and the other modules only
//! value and Perlin noise.

pub mod blend;
pub mod cell_tables;
pub mod columns;
pub mod corners;
pub mod depths;
pub mod fade;
pub mod parts;
pub mod square;
pub mod staged;
