//! [`Program`], the output of the compiler, from which both the shaders and the CPU engine's code are made.

use std::sync::Arc;

use noiseloom_cpu::Compiled;
use noiseloom_ir::passes::cost::Cost;
use noiseloom_ir::passes::derive::reverse;
use noiseloom_ir::passes::expand::{Loops, expand, expand_some};
use noiseloom_ir::passes::guards;
use noiseloom_ir::passes::share::share_sloped_kernels;
use noiseloom_ir::{ENTRY_ARGUMENTS, Function, Id, Scalar, call, trace};

use crate::limits::OPERATIONS;
use crate::{Diagnostic, Error, Pixels, Type};

/// What an entry returns.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Value,
    /// The named output's value, followed by its derivatives along x, y and z.
    Gradient,
    /// The channels of every entry that returns a value.
    Combined,
}

/// One compiled output of a graph.
#[derive(Clone)]
pub struct Entry {
    pub name: String,
    /// The type of the value that the entry returns.
    pub carries: Type,
    pub role: Role,
    /// An index into [`Program::functions`].
    pub function: usize,
    pub cost: Cost,
    /// Whether the output changes with time.
    pub timed: bool,
    /// The side lengths of the tile, if the output is known to repeat. Engines wrap each position into the tile, so
    /// that opposite borders are equal to the last bit.
    pub tile: Option<[f32; 3]>,
}

impl Entry {
    /// Returns the arguments with the position wrapped into the entry's tile, unless the caller has done so for `tile`.
    fn wrapped(&self, arguments: &[Id], tile: Option<[f32; 3]>) -> Vec<Id> {
        let mut arguments = arguments.to_vec();
        for (at, side) in arguments.iter_mut().zip(self.tile.filter(|_| tile.is_none()).into_iter().flatten())
        {
            *at = Scalar(*at).modulo(side.into()).0;
        }
        arguments
    }
}

/// An image or a raster that a program reads.
#[derive(Clone)]
pub struct Texture {
    /// An image's path as it is written in the graph, or the path of a raster's node.
    pub path: String,
    pub pixels: Arc<Pixels>,
    pub is_raster: bool,
}

impl Texture {
    /// The word that a shader names the texture after.
    pub fn stem(&self) -> &str {
        let file = crate::image::paths::file_name(&self.path);
        if self.is_raster { &self.path } else { file.rsplit_once('.').map_or(file, |(stem, _)| stem) }
    }
}

/// A raster that was computed for a program. The program is valid only for the time and the `Param`s frozen into it.
#[cfg_attr(
    not(feature = "bake"),
    expect(dead_code, reason = "only a bake compares its grid with a raster's")
)]
pub struct RasterUse {
    pub node: usize,
    /// The width of a texel, or `None` if the raster only measures its source, and loses no detail.
    pub texel: Option<f64>,
    /// The x, y, width and height outside which it only repeats its border, or `None` if it has no such limit.
    pub extent: Option<[f64; 4]>,
    pub is_timed: bool,
    /// The names of the `Param`s that it depends on.
    pub params: Vec<String>,
}

#[derive(Default)]
pub struct Program {
    /// Callees come before their callers, and the entry functions come last.
    pub functions: Vec<Function>,
    pub entries: Vec<Entry>,
    /// The contents of the uniform buffer that [`noiseloom_ir::Op::Uniform`] reads, as raw bits.
    pub uniforms: Vec<u32>,
    pub textures: Vec<Texture>,
    pub rasters: Vec<RasterUse>,
    pub loop_seconds: Option<f64>,
    pub warnings: Vec<Diagnostic>,
}

impl Program {
    /// Returns one entry as a single function, with every call inlined and every loop unrolled.
    pub fn unrolled(&self, entry: usize) -> Result<Function, Error> {
        unroll(&self.functions, self.entries[entry].function)
    }

    /// Like [`Program::unrolled`], but builds one function from all the entries. `combine` gets the results of each
    /// entry, and returns those of the function.
    pub fn combined(&self, combine: &dyn Fn(&[Vec<Scalar>]) -> Vec<Scalar>) -> Result<Function, Error> {
        self.joined(&|_, arguments| arguments.to_vec(), combine)
    }

    /// `pass` returns the arguments for an entry.
    fn joined(
        &self,
        pass: &dyn Fn(&Entry, &[Id]) -> Vec<Id>,
        combine: &dyn Fn(&[Vec<Scalar>]) -> Vec<Scalar>,
    ) -> Result<Function, Error> {
        let mut functions = self.functions.clone();
        functions.push(trace("", &ENTRY_ARGUMENTS, |arguments| {
            let results = |entry: &Entry| {
                let count = self.functions[entry.function].results.len();
                call(&self.functions, entry.function, &pass(entry, arguments), 0..count)
            };
            combine(&self.entries.iter().map(results).collect::<Vec<_>>())
                .iter()
                .map(|result| result.0)
                .collect()
        }));
        unroll(&functions, functions.len() - 1)
    }

    /// Compiles one entry for the CPU engine.
    pub fn for_cpu(&self, entry: usize) -> Result<Arc<Compiled>, Error> {
        Ok(self.on_cpu(self.unrolled(entry)?, self.entries[entry].tile))
    }

    /// Compiles all the entries for the CPU engine, as one function that computes what they share once.
    pub fn all_for_cpu(&self) -> Result<Arc<Compiled>, Error> {
        if let [only] = &self.entries[..] {
            let function = self.unrolled(0)?;
            return Ok(self.on_cpu(
                if only.role == Role::Gradient { quicker_gradient(function) } else { function },
                only.tile,
            ));
        }
        let tile = self.shared_tile();
        Ok(self
            .on_cpu(self.joined(&|entry, arguments| entry.wrapped(arguments, tile), &<[_]>::concat)?, tile))
    }

    /// The tile, if all entries have it. If only some do, each of those must wrap the position itself.
    fn shared_tile(&self) -> Option<[f32; 3]> {
        self.entries[0].tile.filter(|_| self.entries.iter().all(|entry| entry.tile.is_some()))
    }

    /// Adds an entry that returns the values of all the others. The calls that they share are made once.
    pub fn add_combined(&mut self) -> Result<(), Error> {
        let (tile, first) = (self.shared_tile(), self.entries[0].function as u32);
        let values = || self.entries.iter().filter(|entry| entry.role == Role::Value);
        let calls = trace("all", &ENTRY_ARGUMENTS, |arguments| {
            let results = |entry: &Entry| {
                call(
                    &self.functions,
                    entry.function,
                    &entry.wrapped(arguments, tile),
                    0..entry.carries.channels(),
                )
            };
            values().flat_map(results).map(|result| result.0).collect()
        });
        let (timed, function) = (values().any(|entry| entry.timed), self.functions.len());
        self.functions.push(calls);
        self.functions[function] =
            expand_some(&self.functions, function, Loops::Keep, &|callee| callee >= first, 16 * OPERATIONS)
                .ok_or_else(too_many_operations)?;
        let (name, role) = ("all".to_owned(), Role::Combined);
        self.entries.push(Entry { name, role, function, timed, tile, ..self.entries[0].clone() });
        Ok(())
    }

    /// Compiles an unrolled function of this program for the CPU engine.
    pub fn on_cpu(&self, function: Function, tile: Option<[f32; 3]>) -> Arc<Compiled> {
        let textures = self.textures.iter().map(|texture| texture.pixels.texture().clone());
        Compiled::new(function, tile, self.loop_seconds, textures.collect())
    }

    /// Whether the program must be compiled again for another time, because a raster changes with time.
    pub fn is_for_one_time(&self) -> bool {
        self.rasters.iter().any(|raster| raster.is_timed)
    }
}

pub fn too_many_operations() -> Diagnostic {
    Diagnostic::error(format!("the graph's code passes the limit of {OPERATIONS} operations"))
}

/// Returns the same gradient by reverse mode, if that takes clearly less work.
///
/// In a volume it stays as it is. Forward mode lets the engine differentiate a height map once for each column, while the
/// adjoints of reverse mode would differ at every height.
fn quicker_gradient(forward: Function) -> Function {
    if !crate::IS_WHOLE || forward.used_arguments.starts_with(&[0, 1, 2]) {
        return forward;
    }
    let mut backward = share_sloped_kernels(reverse::gradient(&forward));
    guards::mark(std::slice::from_mut(&mut backward), 1, false);
    if 10 * backward.body.len() < 9 * forward.body.len() { backward } else { forward }
}

fn unroll(functions: &[Function], index: usize) -> Result<Function, Error> {
    let mut function = share_sloped_kernels(
        expand(functions, index, Loops::Unroll, 16 * OPERATIONS).ok_or_else(too_many_operations)?,
    );
    guards::mark(std::slice::from_mut(&mut function), 1, false);
    Ok(function)
}
