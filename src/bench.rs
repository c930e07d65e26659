//! What the benchmarks need to see. None of it is part of the library's interface.

use fearless_simd::{Level, Simd};

pub use crate::editor::Editor;
use crate::{Error, Graph, Sampler};

/// The same sampler on each instruction set that this processor has, the best first.
pub fn on_each_instruction_set(sampler: &Sampler) -> Vec<(&'static str, Sampler)> {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    let levels = [
        ("AVX-512", best.as_avx512().map(Simd::level)),
        ("AVX2", best.as_avx2().map(Simd::level)),
        ("SSE4.2", best.as_sse4_2().map(Simd::level)),
        ("SSE2", best.as_sse2().map(Simd::level)),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let levels = [("native", Some(fearless_simd::dispatch!(best, simd => simd.level())))];
    levels.into_iter().filter_map(|(name, level)| Some((name, sampler.at_level(level?)))).collect()
}

/// WGSL as an export has it, but without the header or naga's pass over it.
pub fn unvalidated_wgsl(graph: &Graph) -> Result<String, Error> {
    graph.unvalidated_wgsl()
}
