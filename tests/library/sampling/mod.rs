//! Sampling on the CPU and the GPU: agreement, derivatives, ranges, far origins and tolerance.

mod agreement;
mod calculus;
mod combinations;
mod detail;
mod far_positions;
mod games;
mod meshes;
mod numbers;
mod ranges;
mod scattering;
mod shortcuts;
