//! The native extension module of the Python package, `noiseloom._native`.

mod baking;
mod convert;
mod graph;
mod mesher;
mod sampler;
mod threads;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{graph::Graph, mesher::Mesher, sampler::Sampler};

    #[pymodule_export]
    #[expect(non_upper_case_globals, reason = "Python's name for it")]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
