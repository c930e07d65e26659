//! [`Program`], the output of the compiler, from which both the shaders and the CPU engine's code are made.

use std::sync::Arc;

use noiseloom_cpu::{Compiled, Level, RangeQuery, TexelSource};
use noiseloom_ir::passes::cost::Cost;
use noiseloom_ir::passes::expand::{Loops, expand};
use noiseloom_ir::passes::guards;
use noiseloom_ir::{ENTRY_ARGUMENTS, Function, call, trace};

use crate::limits::OPERATIONS;
use crate::{Diagnostic, Error, Pixels, Type};

/// One compiled output of a graph.
#[derive(Clone)]
pub struct Entry {
    pub name: String,
    /// The type of the value that the entry returns.
    pub carries: Type,
    /// Whether the entry returns the named output's value followed by its derivatives along x, y and z.
    pub is_gradient: bool,
    /// An index into [`Program::functions`].
    pub function: usize,
    pub cost: Cost,
    /// Whether the output changes with time.
    pub timed: bool,
    /// The side lengths of the tile, if the output is known to repeat. Engines wrap each position into the tile, so
    /// that opposite borders are equal to the last bit.
    pub tile: Option<[f32; 3]>,
}

/// An image that [`noiseloom_ir::Noise::Texel`] reads.
#[derive(Clone)]
pub struct Texture {
    /// The path as it is written in the graph.
    pub path: String,
    pub pixels: Arc<Pixels>,
}

#[derive(Default)]
pub struct Program {
    /// Callees come before their callers, and the entry functions come last.
    pub functions: Vec<Function>,
    pub entries: Vec<Entry>,
    /// The contents of the uniform buffer that [`noiseloom_ir::Op::Uniform`] reads, as raw bits.
    pub uniforms: Vec<u32>,
    pub textures: Vec<Texture>,
    pub loop_seconds: Option<f64>,
    pub warnings: Vec<Diagnostic>,
}

impl Program {
    /// Returns one entry as a single function, with every call inlined and every loop unrolled.
    pub fn unrolled(&self, entry: usize) -> Result<Function, Error> {
        unroll(&self.functions, self.entries[entry].function)
    }

    /// Like [`Program::unrolled`], but builds one function that returns the results of all the entries in order.
    pub fn into_unrolled(self) -> Result<Function, Error> {
        let Self { mut functions, entries, .. } = self;
        let all = trace("", &ENTRY_ARGUMENTS, |arguments| {
            let results = |entry: &Entry| {
                call(&functions, entry.function, arguments, 0..functions[entry.function].results.len())
            };
            entries.iter().flat_map(results).map(|result| result.0).collect()
        });
        functions.push(all);
        unroll(&functions, functions.len() - 1)
    }

    /// Compiles one entry for the CPU engine.
    pub fn for_cpu(&self, entry: usize) -> Result<Arc<Compiled>, Error> {
        let images = self.textures.iter().map(|texture| texture.pixels.clone() as Arc<dyn TexelSource>);
        Ok(Compiled::new(
            self.unrolled(entry)?,
            self.entries[entry].tile,
            self.loop_seconds,
            images.collect(),
        ))
    }

    /// Returns the range of each channel of an entry. The program must have been compiled with its `Param`s folded.
    pub fn range(&self, entry: usize, query: RangeQuery) -> Result<Vec<[f32; 2]>, Error> {
        Ok(self.for_cpu(entry)?.instantiate(&|_, _| 0.0, None).range(query, Level::new()))
    }
}

fn unroll(functions: &[Function], index: usize) -> Result<Function, Error> {
    let too_long =
        || Diagnostic::error(format!("the graph's code passes the limit of {OPERATIONS} operations"));
    let mut function = expand(functions, index, Loops::Unroll, 16 * OPERATIONS).ok_or_else(too_long)?;
    guards::mark(std::slice::from_mut(&mut function), 1, false);
    Ok(function)
}

impl TexelSource for Pixels {
    #[inline(always)]
    fn texel(&self, x: usize, y: usize) -> [f32; 4] {
        Pixels::texel(self, x, y)
    }
}
