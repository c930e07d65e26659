//! Every limit on a graph or a bake. `docs/limits.md` lists them for users.

pub use noiseloom_ir::limits::{COORDINATE, TEXEL};

pub const FILE_BYTES: usize = 16 << 20;
/// Brackets inside brackets in a file, and groups inside groups.
pub const NESTING: usize = 64;
/// Commas, colons and comments in one file, which bounds the parser's time and memory.
pub const FILE_SEPARATORS: usize = 500_000;
/// Errors reported from one run: about a screenful.
pub const DIAGNOSTICS: usize = 10;
pub const NODES: usize = 10_000;
pub const NOISE_EVALUATIONS: u64 = 4_096;
/// Bounds the graphs that multiply work without reading any noise.
pub const OPERATIONS: u64 = 1_000_000;
/// Derivatives of derivatives. Each level multiplies the work, and the rounding.
pub const DERIVATIVE_ORDER: u8 = 4;
/// Each takes a program of its own to measure.
pub const MEASURED_INPUTS: usize = 64;
/// Stops of a ramp, or points of a curve.
pub const CONTROL_POINTS: usize = 256;
/// The side of an image that a graph reads. Every desktop GPU takes a texture this large.
pub const TEXTURE_SIDE: u32 = 8_192;
/// Different images in one program. Every GPU can bind this many.
pub const TEXTURES: usize = 16;
pub const PATH_BYTES: usize = 4_096;
pub const EXPRESSION_BYTES: usize = 1_000;
/// Bounds how deep the parser recurses.
pub const EXPRESSION_OPERATORS: usize = 128;
pub const EXPRESSION_NESTING: usize = 32;
#[cfg(feature = "bake")]
pub const IMAGE_SIDE: u32 = 65_536;
/// A frame of a GIF or an APNG is encoded whole, so this bounds the memory.
#[cfg(feature = "bake")]
pub const ANIMATION_SIDE: u32 = 4_096;
#[cfg(feature = "bake")]
pub const SUPERSAMPLES: u32 = 16;
