//! Nodes that read their source at other positions, times or seeds.

pub mod octave_sum;
pub mod projections;
pub mod scatter;
pub mod transforms;
