//! What the compiler hands to an engine.

use std::sync::Arc;

use super::Function;
use super::cost::Cost;
use crate::{Diagnostic, Pixels, Type};

/// One output of a graph.
#[derive(Clone)]
pub struct Entry {
    pub name: String,
    pub carries: Type,
    /// Whether it gives the value of the output of this name, and then its slopes.
    pub is_gradient: bool,
    pub function: usize,
    pub cost: Cost,
    /// Whether it changes with time.
    pub timed: bool,
    /// The sides of the tile, if it is known to repeat. An engine takes whole tiles off each position, so
    /// that opposite borders are equal to the last bit.
    pub tile: Option<[f32; 3]>,
}

/// What [`super::Noise::Texel`] reads.
#[derive(Clone)]
pub struct Texture {
    /// As the graph spells it.
    pub path: String,
    pub pixels: Arc<Pixels>,
}

#[derive(Default)]
pub struct Program {
    /// Callees come before their callers, and the entries last.
    pub functions: Vec<Function>,
    pub entries: Vec<Entry>,
    /// The bits of each number that [`super::Op::Uniform`] reads.
    pub uniforms: Vec<u32>,
    pub textures: Vec<Texture>,
    pub loop_seconds: Option<f64>,
    pub warnings: Vec<Diagnostic>,
}
