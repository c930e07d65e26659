//! Sampling on the CPU and the GPU: agreement, derivatives, ranges, far origins and tolerance.

mod agreement;
mod calculus;
mod combinations;
mod far_positions;
mod numbers;
mod ranges;
mod shortcuts;
