//! Every limit on a graph or a bake. `docs/limits.md` lists them for users.

pub use noiseloom_ir::limits::{COORDINATE, TEXEL};

pub const FILE_BYTES: usize = 16 << 20;
/// The size of a file that holds images, as a pack does.
pub const PACK_BYTES: usize = 128 << 20;
/// How deep imports may nest.
pub const IMPORT_DEPTH: usize = 16;
/// How deep brackets may nest in a file, and how deep groups may nest.
pub const NESTING: usize = 64;
/// The most commas, colons and comments in one file. This bounds the parser's time and memory.
pub const FILE_SEPARATORS: usize = 500_000;
/// The most errors that one run reports, which is about a screenful.
pub const DIAGNOSTICS: usize = 10;
/// The most nodes in a graph, with its groups and imports expanded.
pub const NODES: usize = 10_000;
/// The most noise evaluations for one sample.
pub const NOISE_EVALUATIONS: u64 = 4_096;
/// The most operations for one sample. This stops graphs that multiply their work without evaluating any noise.
pub const OPERATIONS: u64 = 1_000_000;
/// How deep derivatives of derivatives may nest. Each level multiplies the work and the rounding error.
pub const DERIVATIVE_ORDER: u8 = 4;
/// The most antialiased sources whose mean is measured at compile time. Each one needs a program of its own.
pub const MEASURED_INPUTS: usize = 64;
/// The most stops in a ramp, or points in a curve.
pub const CONTROL_POINTS: usize = 256;
/// The largest width or height of an image that a graph reads. Every desktop GPU supports a texture this large.
pub const TEXTURE_SIDE: u32 = 8_192;
/// The most distinct images and rasters that one program reads. Every GPU can bind this many.
pub const TEXTURES: usize = 16;
/// The fewest and the most texels across a raster.
pub const RESOLUTION: std::ops::RangeInclusive<u32> = 16..=TEXTURE_SIDE;
/// The most rasters that the outputs of a graph depend on. Each one needs a program of its own.
pub const RASTERS: usize = 256;
/// The most bytes of rasters that must be in memory together. WebAssembly cannot address more than 4 GiB in all.
pub const RASTER_BYTES: u64 = if cfg!(target_family = "wasm") { 1 << 30 } else { 4 << 30 };
/// The most channels in all the outputs of one sampler.
pub const SAMPLER_CHANNELS: usize = 32;
/// The most squares, each as wide as the spacing, in the rectangle of one call that scatters points.
pub const SCATTERED_POINTS: u64 = 1 << 24;
/// The most samples for the mesh of a height field, and for that of a volume.
pub const MESH_PLANE_SAMPLES: usize = 4_097 * 4_097;
pub const MESH_VOLUME_SAMPLES: usize = 513 * 513 * 513;
/// The most triangles in the surface of a volume.
pub const MESH_TRIANGLES: usize = 1 << 25;
/// The most tiles that one bake writes, and the most along a side of a tile set.
#[cfg(feature = "bake")]
pub const TILES: u32 = 65_536;
pub const PATH_BYTES: usize = 4_096;
pub const EXPRESSION_BYTES: usize = 1_000;
/// The most operators in an expression. This bounds how deep the expression parser recurses.
pub const EXPRESSION_OPERATORS: usize = 128;
/// The most named inputs of an expression.
pub const EXPRESSION_INPUTS: usize = 64;
pub const EXPRESSION_NESTING: usize = 32;
/// The largest width or height of a bake, and its largest number of frames, slices or columns.
#[cfg(feature = "bake")]
pub const IMAGE_SIDE: u32 = 65_536;
/// The largest width or height of a GIF or an APNG. Each frame is encoded in one piece, so this bounds the memory.
#[cfg(feature = "bake")]
pub const ANIMATION_SIDE: u32 = 4_096;
#[cfg(feature = "bake")]
pub const SUPERSAMPLES: u32 = 16;
