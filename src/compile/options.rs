//! The settings of one run of the compiler.

use crate::Type;
use crate::nodes::Fit;
use crate::program::Program;

/// What becomes of the graph's numbers.
#[derive(Clone, Copy, PartialEq)]
pub enum NumberMode {
    /// All are folded into the code.
    Folded,
    /// `Param`s stay adjustable.
    Params,
    /// All live in a buffer, so that changing one leaves the code as it is.
    Live,
    /// As `Folded`, with a record of what tiling and looping adjusted.
    Recorded,
}

#[derive(Clone, Copy)]
pub struct Options {
    pub numbers: NumberMode,
    /// The type to convert every output to.
    pub convert: Option<Type>,
    /// How many of the last outputs give their value and its three slopes.
    pub gradients: usize,
    /// The sides of the tile.
    pub tile: Option<[f64; 3]>,
    pub loop_seconds: Option<f64>,
    /// See [`crate::nodes::Context::is_thrifty`].
    pub is_thrifty: bool,
    /// See [`Flat::is_cube`].
    pub is_cube: bool,
}

impl Options {
    pub fn is_gradient(&self, output: usize, outputs: usize) -> bool {
        output + self.gradients >= outputs
    }
}

/// A program, with the node and the meaning of each [`noiseloom_ir::Op::Record`] in it.
pub type Recorded = (Program, Vec<(usize, Fit)>);
