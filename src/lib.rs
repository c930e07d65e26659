//! Compose noise in a node graph, and get the same picture as a shader, a texture or CPU code.
//!
//! ```
//! use noiseloom::{Graph, Grid, Target};
//!
//! let mut graph: Graph = r#"Graph(
//!     version: 1,
//!     nodes: {
//!         "roughness": Param(value: 0.5),
//!         "base": Perlin(scale: 3),
//!         "hills": OctaveSum(source: "base", persistence: "roughness"),
//!     },
//!     outputs: { "height": "hills" },
//! )"#.parse()?;
//! graph.set_seed(42).set_param("roughness", 0.45)?;
//!
//! // On a server: heights from the CPU.
//! let mut heights = vec![0.0; 64 * 64];
//! graph.sampler("height")?.grid(&Grid::plane(64, 64), &mut heights)?;
//!
//! // On the player's GPU: the same heights from `terrain_height(p, time, pixel)`.
//! let shader = graph.export(Target::Wgsl, "terrain")?;
//! # Ok::<(), noiseloom::Error>(())
//! ```
//!
//! Start at [`Graph`]. With `default-features = false` you get all of the above, without depending on egui, wgpu or
//! clap. Each feature includes those before it:
//!
//! | Feature | Adds |
//! |---|---|
//! | `bake` | `Graph::bake`, which writes image files, and reading the image files of `Image` nodes |
//! | `gpu` | Baking through wgpu |
//! | `cli` | The `noiseloom` program, without its window |
//! | `editor` (default) | The window |
//!
//! The `serde` feature is independent of those. It makes [`Graph`], [`Value`], [`Grid`] and the settings serializable.
//!
//! A game that exports no shaders builds faster with `--cfg noiseloom_sampling_only` in its `rustflags`. That leaves
//! out `Graph::export` and naga, unless the `gpu` feature needs them.
#![forbid(unsafe_code)]
#![warn(missing_docs)]
#![cfg_attr(
    all(feature = "cli", target_family = "wasm"),
    expect(dead_code, reason = "the web build has no command line")
)]
#![cfg_attr(
    all(noiseloom_sampling_only, not(feature = "gpu")),
    allow(dead_code, unused_macros, unused_imports, reason = "only shaders use these")
)]

// The modules are listed in layers, separated by blank lines. A module may use only the layers below its own, except
// that those in the last layer may use each other. `tests/library/layers.rs` checks this.
#[cfg(feature = "editor")]
#[doc(hidden)]
pub mod bench;
#[cfg(feature = "gpu")]
#[doc(hidden)]
pub mod testing;

#[cfg(all(feature = "cli", not(target_family = "wasm")))]
mod cli;

#[cfg(feature = "editor")]
mod editor;

#[cfg(feature = "cli")]
mod render;

#[cfg(feature = "bake")]
mod bake;

#[cfg(feature = "gpu")]
mod gpu;

mod check;
#[cfg(any(feature = "gpu", not(noiseloom_sampling_only)))]
mod shader;

mod linking;
mod sampler;

mod compile;
mod file;

mod graph;
mod program;

pub mod nodes;

mod raster;

mod choice;
mod color;
mod diagnostic;
mod error;
mod image;
mod limits;
mod replace;
mod slab;
mod spelling;
mod value;

#[cfg(feature = "bake")]
pub use bake::{Backend, BakeSettings, Baked, Compression, Material, TerrainSize};
pub use check::{OutputReport, Report, Timing};
#[cfg(all(feature = "cli", not(target_family = "wasm")))]
#[doc(hidden)]
pub use cli::main as run_program;
pub use diagnostic::{Diagnostic, Location, Severity};
pub use error::Error;
pub use graph::{Graph, NodeInfo, ParamInfo};
pub use image::Pixels;
pub use noiseloom_ir::passes::cost::Cost;
pub use sampler::mesh::{Mesh, Mesher};
pub use sampler::{Grid, PerSample, Sample, Sampler, ScatteredPoint};
#[cfg(any(feature = "gpu", not(noiseloom_sampling_only)))]
pub use shader::{ExportSettings, Exported, ExportedRaster, Target};
pub use value::{Type, Value};

use noiseloom_cpu::IS_WHOLE;
