//! The settings of one run of the compiler.

use crate::Type;
use crate::nodes::Fit;
use crate::program::Program;

/// How the numbers in a graph's fields are compiled.
#[derive(Clone, Copy, PartialEq)]
pub enum NumberMode {
    /// All numbers are constants, and are folded into the code.
    Folded,
    /// `Param`s stay adjustable, and all other numbers are folded.
    Params,
    /// All numbers are read from a uniform buffer, so that the editor can change them without building a new shader.
    Live,
    /// Like `Folded`, but the program also records the values that were adjusted to make the graph tile or loop.
    Recorded,
}

/// The number that stands for the level of detail where a `Param` has that of its node.
pub const DETAIL: u32 = u32::MAX - 1;

#[derive(Clone, Copy)]
pub struct Options {
    pub numbers: NumberMode,
    /// The type to convert every output to.
    pub convert: Option<Type>,
    /// How many outputs, at the end of the list, return their three derivatives after their value.
    pub gradients: usize,
    /// The side lengths of the tile, if the graph tiles.
    pub tile: Option<[f64; 3]>,
    pub loop_seconds: Option<f64>,
    /// See [`crate::nodes::Context::is_thrifty`].
    pub is_thrifty: bool,
    /// See [`FlatGraph::is_cube`](super::FlatGraph::is_cube).
    pub is_cube: bool,
    /// See [`crate::nodes::Context::samples_per_pixel`].
    pub samples_per_pixel: u32,
    /// Whether every raster is left unknown, even if it has been computed.
    pub uses_stand_ins: bool,
    pub seed: u32,
    /// Whether the seed and the `Attribute`s can change without compiling again.
    pub has_live_seed: bool,
    /// Whether a last entry returns the values of all the others.
    pub is_combined: bool,
    /// Whether the program reads a level of detail, as the `Param` of the node [`DETAIL`].
    pub has_detail: bool,
}

impl Options {
    pub fn is_gradient(&self, output: usize, outputs: usize) -> bool {
        output + self.gradients >= outputs
    }
}

/// A program, and the table that its [`noiseloom_ir::Op::Record`]s index. Each row holds a node and what it reported.
pub type Recorded = (Program, Vec<(usize, Fit)>);
