//! How a node asks for a raster, and what it gets back.

use std::sync::Arc;

use noiseloom_ir::Scalar;

use super::declare::keys::{Any, Constant, Float, Key};
use super::signal::Signal;
use crate::raster::Operation;
use crate::{Pixels, Type, Value};

/// The fields of a node as far as they are known before it is compiled. Each is `None` if it is wired.
pub struct Constants<'a>(pub &'a dyn Fn(usize) -> Option<&'a Value>);

impl Constants<'_> {
    pub fn constant<T>(&self, field: Key<T>) -> Option<&Value> {
        self.0(field.index)
    }

    pub fn option<T: Constant>(&self, field: Key<T>) -> T {
        T::from_value(self.constant(field).unwrap_or(&Value::Flag(false)))
    }
}

/// One grid that an operation works on.
pub struct Feed {
    /// The inputs that are sampled at each texel.
    pub fields: Vec<usize>,
    /// Computes the texel's channels from those inputs.
    pub formula: fn(&[Signal]) -> Vec<Scalar>,
}

impl Feed {
    /// The input as it is. A texture cannot have three channels, so a Vector gets a fourth.
    pub fn of<T>(field: Key<T>) -> Self {
        Self { fields: vec![field.index], formula: |inputs| stored(inputs[0]) }
    }

    /// Like [`Feed::of`], but a colour is multiplied by its alpha, as it must be before it is averaged.
    pub fn premultiplied(field: Key<Any>) -> Self {
        Self { fields: vec![field.index], formula: |inputs| stored(inputs[0].premultiplied()) }
    }

    pub fn mask(mask: Key<Float>, threshold: Key<Float>) -> Self {
        let formula = |inputs: &[Signal]| vec![inputs[0].channels[0] - inputs[1].channels[0]];
        Self { fields: vec![mask.index, threshold.index], formula }
    }
}

fn stored(signal: Signal) -> Vec<Scalar> {
    signal.channels[..if signal.carries == Type::Float { 1 } else { 4 }].to_vec()
}

/// A node's request for a raster. [`Operation`] says which grids and settings each operation takes.
///
/// The graph is cut at these inputs, so the node's formula must not read them. `Levels` is the exception: it only
/// measures its source.
pub struct Recipe {
    pub operation: Operation,
    pub feeds: Vec<Feed>,
    /// The inputs of which the operation takes one number for the whole grid.
    pub settings: Vec<usize>,
    /// 0 stands for the graph's resolution.
    pub resolution: u16,
}

impl Recipe {
    pub fn new(operation: Operation, feed: Feed, settings: &[Key<Float>], resolution: u16) -> Self {
        Self {
            operation,
            feeds: vec![feed],
            settings: settings.iter().map(|key| key.index).collect(),
            resolution,
        }
    }

    /// Every input that the raster depends on, with those of the feeds first.
    pub fn fields(&self) -> impl Iterator<Item = usize> {
        self.feeds.iter().flat_map(|feed| &feed.fields).chain(&self.settings).copied()
    }

    pub fn is_measurement(&self) -> bool {
        matches!(self.operation, Operation::Levels { .. })
    }
}

/// The result of a [`Recipe`], as part of the program that is being compiled.
pub struct BoundRaster {
    /// Each texture's index in the program, and its pixels.
    pub textures: Vec<(u8, Arc<Pixels>)>,
    /// The least and the greatest value that each channel of the first texture could have, whatever its texels.
    pub limits: [[f32; 2]; 4],
    /// The numbers that describe the whole raster. They are `None` until it has been computed.
    pub numbers: Option<Vec<f32>>,
    /// The type of the first input, and whether its alpha is always 1.
    pub carries: Type,
    pub is_opaque: bool,
    /// The top left corner and the size of the rectangle that the texels cover.
    pub corner: [f64; 2],
    pub sides: [f64; 2],
    pub wraps: bool,
}
