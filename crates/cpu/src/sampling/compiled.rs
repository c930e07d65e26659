//! One compiled output of a graph, and its instances, which can be sampled and bounded.

use std::sync::{Arc, Mutex, OnceLock};

use fearless_simd::{Level, dispatch};
use noiseloom_ir::interval::Interval;
use noiseloom_ir::limits::{COORDINATE, MAGNITUDE};
use noiseloom_ir::passes::far::SplitFunction;
use noiseloom_ir::passes::guards;
use noiseloom_ir::{Function, Id};
use rustc_hash::FxHashSet;

use super::cut::Cut;
use crate::compile::origin::SplitOrigin;
use crate::compile::scalar::Single;
use crate::compile::tape::Tape;
use crate::compile::uniforms::{UniformValues, Uniforms};
use crate::coordinates::{finite, within_tile};
use crate::layout::arrangement::SampleLayout;
use crate::range::{self, Domain, Intervals, Route};
use crate::texture::Texture;
use crate::vm::machine::{Inputs, Machine};
use crate::vm::single::{self, BatchOperands};

/// A function, with its compiled form for each way to run it. Each form is built when it is first needed.
#[derive(Debug)]
pub struct Executable {
    pub function: Function,
    pub uniforms: Uniforms,
    /// One tape for each [`SampleLayout`].
    tapes: [OnceLock<Tape>; SampleLayout::COUNT],
    /// The size of the last small grid, and how it was cut.
    pub(super) last_cut: Mutex<Option<([usize; 3], Cut)>>,
    /// The form that evaluates one point.
    single: OnceLock<Single>,
    /// The form that computes ranges.
    route: OnceLock<Route>,
}

impl Executable {
    fn new(function: Function) -> Self {
        Self {
            uniforms: Uniforms::new(&function),
            function,
            tapes: Default::default(),
            last_cut: Mutex::default(),
            single: OnceLock::new(),
            route: OnceLock::new(),
        }
    }

    pub fn tape(&self, layout: SampleLayout) -> &Tape {
        self.tapes[layout as usize].get_or_init(|| Tape::new(&self.function, &self.uniforms, layout))
    }
}

/// One output, independent of `Param` values and of the origin. All samplers of that output can share it.
#[derive(Debug)]
pub struct Compiled {
    /// The function as it was compiled, for a sampler without an origin.
    near: Executable,
    /// The same function split into 64-bit and 32-bit parts, for a sampler with an origin.
    far: OnceLock<(SplitFunction, Executable)>,
    /// The sides of the tile, if the function repeats. Each position is then wrapped into that tile.
    pub tile: Option<[f32; 3]>,
    /// The period in time, if the function loops.
    pub loop_seconds: Option<f64>,
    textures: Arc<[Arc<Texture>]>,
}

/// What can change without compiling again.
#[derive(Clone, Copy)]
pub struct Bindings<'a> {
    /// Returns the value of a `Param`, given its node and a channel.
    pub params: &'a dyn Fn(u32, u8) -> f32,
    pub seed: u32,
    /// Textures to read in place of the compiled ones. Each must have the size and stay in the ranges of that.
    pub textures: Option<&'a Arc<[Arc<Texture>]>>,
}

impl Bindings<'_> {
    /// For a function in which everything is folded.
    pub const NONE: Self = Self { params: &|_, _| 0.0, seed: 0, textures: None };
}

/// A [`Compiled`] output, with its uniforms evaluated for one set of `Param` values and one origin.
#[derive(Debug)]
pub struct Instance {
    pub compiled: Arc<Compiled>,
    is_far: bool,
    pub numbers: UniformValues,
    textures: Arc<[Arc<Texture>]>,
    constants: OnceLock<Vec<BatchOperands>>,
}

/// The positions, times and pixel sizes that a range must cover.
#[derive(Clone, Copy, Default)]
pub struct RangeQuery {
    /// The lowest and the highest corner of a box. `None` covers all positions.
    pub corners: Option<[[f64; 3]; 2]>,
    /// `None` covers all times.
    pub time: Option<f32>,
    /// `None` covers all pixel sizes.
    pub pixel: Option<f32>,
}

impl Compiled {
    /// `function` must have no calls or loops, and its overflow guards must already be marked.
    pub fn new(
        function: Function,
        tile: Option<[f32; 3]>,
        loop_seconds: Option<f64>,
        textures: Arc<[Arc<Texture>]>,
    ) -> Arc<Self> {
        Arc::new(Self { near: Executable::new(function), far: OnceLock::new(), tile, loop_seconds, textures })
    }

    /// Compiles another function with the same tile, loop and textures, and marks its overflow guards.
    pub fn with_function(&self, mut function: Function) -> Arc<Self> {
        guards::mark(std::slice::from_mut(&mut function), 1, false);
        Arc::new(Self {
            near: Executable::new(function),
            far: OnceLock::new(),
            textures: self.textures.clone(),
            ..*self
        })
    }

    pub fn function(&self) -> &Function {
        &self.near.function
    }

    fn far(&self) -> &(SplitFunction, Executable) {
        self.far.get_or_init(|| {
            let mut far = SplitFunction::new(&self.near.function);
            let mut function = std::mem::take(&mut far.function);
            guards::mark(std::slice::from_mut(&mut function), 1, false);
            (far, Executable::new(function))
        })
    }

    /// Returns a result of the function, if it is a constant.
    pub fn constant(&self, result: usize) -> Option<f32> {
        self.near.function.number(self.near.function.results[result])
    }

    /// See [`SplitFunction::joins`].
    pub fn joins(&self) -> &FxHashSet<Id> {
        &self.far().0.joins
    }

    /// Evaluates the uniforms for these bindings. With an `origin`, the instance's positions are relative to it.
    pub fn instantiate(self: &Arc<Self>, bindings: Bindings, origin: Option<[f64; 3]>) -> Instance {
        let textures = bindings.textures.unwrap_or(&self.textures).clone();
        let Some(origin) = origin else {
            return Instance {
                compiled: self.clone(),
                is_far: false,
                numbers: self.near.uniforms.evaluate(bindings, None),
                textures,
                constants: OnceLock::new(),
            };
        };
        let reduced = |axis: usize| match self.tile {
            Some(sides) => origin[axis].rem_euclid(sides[axis].into()),
            None => origin[axis].clamp(-f64::from(MAGNITUDE), MAGNITUDE.into()),
        };
        let ((far, form), near) = (self.far(), self.near.uniforms.values(bindings, None));
        let split_origin = SplitOrigin::new(far, [0, 1, 2].map(reduced), |id| {
            self.near.uniforms.slot(id).map_or(0.0, |slot| near[slot as usize])
        });
        Instance {
            compiled: self.clone(),
            is_far: true,
            numbers: form.uniforms.evaluate(bindings, Some(&split_origin)),
            textures,
            constants: OnceLock::new(),
        }
    }
}

impl Instance {
    /// Returns the far function if the instance has an origin, and otherwise the near function.
    #[inline(always)]
    pub fn executable(&self) -> &Executable {
        if self.is_far { &self.compiled.far().1 } else { &self.compiled.near }
    }

    #[inline(always)]
    pub fn inputs(&self) -> Inputs<'_> {
        Inputs { numbers: &self.numbers, textures: &self.textures }
    }

    #[inline(always)]
    pub fn single(&self) -> (&Single, &[BatchOperands]) {
        let Executable { function, uniforms, single, .. } = self.executable();
        let single = single.get_or_init(|| Single::new(function, uniforms));
        (single, self.constants.get_or_init(|| single.constants(&self.numbers)))
    }

    /// Writes the channels of the sample at one position. `time` and `pixel` must be finite.
    pub fn point(&self, position: [f32; 3], [time, pixel]: [f32; 2], level: Level, channels: &mut [f32]) {
        let mut arguments = [0.0, 0.0, 0.0, time, pixel];
        for axis in 0..3 {
            let along = finite(position[axis]);
            arguments[axis] = self.compiled.tile.map_or(along, |sides| within_tile(along, sides[axis]));
        }
        let ((single, constants), inputs) = (self.single(), self.inputs());
        Machine::with(
            single::REGISTERS,
            |machine| dispatch!(level, simd => single.run(simd, machine, (inputs, constants), arguments, channels)),
        )
    }

    /// Returns an interval for the value of each instruction, given an interval for each of the five arguments.
    pub fn intervals(&self, arguments: [Interval; 5], level: Level) -> Vec<Interval> {
        let Executable { function, uniforms, .. } = self.executable();
        let found = self.along(&Route::to_every_value(function, uniforms), arguments, level);
        let mut intervals = vec![Interval::default(); function.instructions.len()];
        function.body.iter().for_each(|id| intervals[id.index()] = found[*id]);
        intervals
    }

    /// Computes the intervals of the instructions on `route`.
    fn along(&self, route: &Route, arguments: [Interval; 5], level: Level) -> Intervals {
        let Executable { function, uniforms, .. } = self.executable();
        let Inputs { numbers, textures } = self.inputs();
        range::intervals(function, &Domain { arguments, uniforms, route, numbers, textures, level })
    }

    /// Returns a lower and an upper bound for each channel. No sample that `query` covers lies outside them.
    pub fn range(&self, query: RangeQuery, level: Level) -> Vec<[f32; 2]> {
        let any = Interval::within(COORDINATE.into());
        let exactly = |number: f32| Interval::point(number.into());
        let time = query.time.map_or(
            self.compiled.loop_seconds.map_or(any, |seconds| Interval(0.0, seconds).rounded()),
            exactly,
        );
        let [xs, ys, zs] = [0, 1, 2].map(|axis| {
            let side = query
                .corners
                .map_or(Interval::ANY, |[low, high]| Interval(low[axis], high[axis]).cut(any).rounded());
            self.compiled.tile.map_or([Some(side), None], |sides| tiled(side, sides[axis]))
        });
        let Executable { function, uniforms, route, .. } = self.executable();
        let (route, results) =
            (route.get_or_init(|| Route::to_results(function, uniforms)), &function.results);
        let mut all = vec![[f32::MAX, f32::MIN]; results.len()];
        // A box that crosses the edge of the tile has two parts along that axis, and so up to eight parts in all.
        for index in 0..8 {
            let (Some(x), Some(y), Some(z)) = (xs[index & 1], ys[index >> 1 & 1], zs[index >> 2]) else {
                continue;
            };
            let arguments = [x, y, z, time, query.pixel.map_or(any, exactly)];
            let intervals = self.along(route, arguments, level);
            for (all, id) in all.iter_mut().zip(results) {
                let [low, high] = intervals[*id].outward();
                *all = [all[0].min(low), all[1].max(high)];
            }
        }
        all
    }
}

/// Wraps an interval of coordinates into a tile. The result has two parts if the interval crosses one edge of the tile.
fn tiled(coordinates: Interval, side: f32) -> [Option<Interval>; 2] {
    // Wrapping is exact if the side is a power of two. Otherwise it needs a margin for rounding.
    let margin = if side.log2().fract() == 0.0 {
        0.0
    } else {
        coordinates.magnitude() * 4.0 * f64::from(f32::EPSILON)
    };
    let ([low, high], end) =
        ([coordinates.0, coordinates.1].map(|at| f64::from(within_tile(at as f32, side))), f64::from(side));
    let parts = match (coordinates.1 / end).floor() - (coordinates.0 / end).floor() {
        0.0 if low <= high => [Some(Interval(low, high)), None],
        1.0 => [Some(Interval(low.min(end), end)), Some(Interval(0.0, high.max(0.0)))],
        _ => [Some(Interval(0.0, end)), None],
    };
    parts.map(|part| part.map(|part| part.widened(margin.min(1e3 * end))))
}
