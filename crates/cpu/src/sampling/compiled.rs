//! One output, ready to run and to bound, from 0 or from an origin.

use std::sync::{Arc, OnceLock};

use fearless_simd::{Level, dispatch};
use noiseloom_ir::interval::Interval;
use noiseloom_ir::limits::{COORDINATE, MAGNITUDE};
use noiseloom_ir::passes::far::SplitFunction;
use noiseloom_ir::passes::guards;
use noiseloom_ir::{Function, Id};
use rustc_hash::FxHashSet;

use crate::compile::origin::SplitOrigin;
use crate::compile::tape::{SampleLayout, Tape};
use crate::compile::uniforms::{ParamLookup, UniformValues, Uniforms};
use crate::coordinates::{finite, within_tile};
use crate::kernels::image::TexelSource;
use crate::range::{self, Domain, Intervals, Route};
use crate::vm::machine::{Inputs, Machine};
use crate::vm::single::{self, Constants, Single};

/// A function, and each way to run it. Those are made when they are first needed.
#[derive(Debug)]
pub struct Executable {
    pub function: Function,
    pub uniforms: Uniforms,
    tapes: [OnceLock<Tape>; 3],
    single: OnceLock<Single>,
    route: OnceLock<Route>,
}

impl Executable {
    fn new(function: Function) -> Self {
        Self {
            uniforms: Uniforms::new(&function),
            function,
            tapes: Default::default(),
            single: OnceLock::new(),
            route: OnceLock::new(),
        }
    }

    pub fn tape(&self, layout: SampleLayout) -> &Tape {
        self.tapes[layout as usize].get_or_init(|| Tape::new(&self.function, &self.uniforms, layout))
    }
}

#[derive(Debug)]
pub struct Compiled {
    near: Executable,
    far: OnceLock<(SplitFunction, Executable)>,
    /// The sides of the tile, if the function repeats. Whole tiles are then taken off each position.
    pub tile: Option<[f32; 3]>,
    pub loop_seconds: Option<f64>,
    images: Arc<[Arc<dyn TexelSource>]>,
}

/// An output with its `Param`s and its origin in place.
#[derive(Debug)]
pub struct Instance {
    pub compiled: Arc<Compiled>,
    is_far: bool,
    pub numbers: UniformValues,
    constants: OnceLock<Constants>,
}

/// What a range holds over.
#[derive(Clone, Copy, Default)]
pub struct RangeQuery {
    /// The lowest and the highest corner, if not everywhere.
    pub corners: Option<[[f64; 3]; 2]>,
    /// Each of these is any, if it is not given.
    pub time: Option<f32>,
    pub pixel: Option<f32>,
}

impl Compiled {
    /// `function` has no calls or loops, and its overflow guards are marked.
    pub fn new(
        function: Function,
        tile: Option<[f32; 3]>,
        loop_seconds: Option<f64>,
        images: Arc<[Arc<dyn TexelSource>]>,
    ) -> Arc<Self> {
        Arc::new(Self { near: Executable::new(function), far: OnceLock::new(), tile, loop_seconds, images })
    }

    /// Another function, over the same tile, loop and images.
    pub fn with_function(&self, mut function: Function) -> Arc<Self> {
        guards::mark(std::slice::from_mut(&mut function), 1, false);
        Arc::new(Self {
            near: Executable::new(function),
            far: OnceLock::new(),
            images: self.images.clone(),
            ..*self
        })
    }

    fn far(&self) -> &(SplitFunction, Executable) {
        self.far.get_or_init(|| {
            let mut far = SplitFunction::new(&self.near.function);
            let mut function = std::mem::take(&mut far.function);
            guards::mark(std::slice::from_mut(&mut function), 1, false);
            (far, Executable::new(function))
        })
    }

    /// See [`SplitFunction::joins`].
    pub fn joins(&self) -> &FxHashSet<Id> {
        &self.far().0.joins
    }

    pub fn instantiate(self: &Arc<Self>, params: ParamLookup, origin: Option<[f64; 3]>) -> Instance {
        let Some(origin) = origin else {
            return Instance {
                compiled: self.clone(),
                is_far: false,
                numbers: self.near.uniforms.evaluate(params, None),
                constants: OnceLock::new(),
            };
        };
        let reduced = |axis: usize| match self.tile {
            Some(sides) => origin[axis].rem_euclid(sides[axis].into()),
            None => origin[axis].clamp(-f64::from(MAGNITUDE), MAGNITUDE.into()),
        };
        let ((far, form), near) = (self.far(), self.near.uniforms.values(params, None));
        let placed = SplitOrigin::new(far, [0, 1, 2].map(reduced), |id| {
            self.near.uniforms.slot(id).map_or(0.0, |slot| near[slot as usize])
        });
        Instance {
            compiled: self.clone(),
            is_far: true,
            numbers: form.uniforms.evaluate(params, Some(&placed)),
            constants: OnceLock::new(),
        }
    }
}

impl Instance {
    #[inline(always)]
    pub fn form(&self) -> &Executable {
        if self.is_far { &self.compiled.far().1 } else { &self.compiled.near }
    }

    #[inline(always)]
    pub fn inputs(&self) -> Inputs<'_> {
        Inputs { numbers: &self.numbers, images: &self.compiled.images }
    }

    #[inline(always)]
    pub fn single(&self) -> (&Single, &Constants) {
        let Executable { function, uniforms, single, .. } = self.form();
        let single = single.get_or_init(|| Single::new(function, uniforms));
        (single, self.constants.get_or_init(|| single.constants(&self.numbers)))
    }

    /// The channels at one position. `time_and_pixel` are finite.
    pub fn point(&self, position: [f32; 3], [time, pixel]: [f32; 2], level: Level) -> [f32; 4] {
        let mut arguments = [0.0, 0.0, 0.0, time, pixel];
        for axis in 0..3 {
            let along = finite(position[axis]);
            arguments[axis] = self.compiled.tile.map_or(along, |sides| within_tile(along, sides[axis]));
        }
        let ((single, constants), inputs) = (self.single(), self.inputs());
        Machine::with(
            single::REGISTERS,
            |machine| dispatch!(level, simd => single.run(simd, machine, (inputs, constants), arguments)),
        )
    }

    /// The span of each instruction, given those of the entry's arguments.
    pub fn spans(&self, arguments: [Interval; 5], level: Level) -> Vec<Interval> {
        let Executable { function, uniforms, .. } = self.form();
        let found = self.along(&Route::to_every_value(function, uniforms), arguments, level);
        let mut spans = vec![Interval::default(); function.instructions.len()];
        function.body.iter().for_each(|id| spans[id.index()] = found[*id]);
        spans
    }

    fn along(&self, route: &Route, arguments: [Interval; 5], level: Level) -> Intervals {
        let Executable { function, uniforms, .. } = self.form();
        range::spans(function, &Domain { arguments, uniforms, route, numbers: &self.numbers, level })
    }

    /// The lowest and the highest value of each channel.
    pub fn range(&self, scope: RangeQuery, level: Level) -> Vec<[f32; 2]> {
        let any = Interval::within(COORDINATE.into());
        let exactly = |number: f32| Interval::point(number.into());
        let time = scope.time.map_or(
            self.compiled.loop_seconds.map_or(any, |seconds| Interval(0.0, seconds).rounded()),
            exactly,
        );
        let [xs, ys, zs] = [0, 1, 2].map(|axis| {
            let side = scope
                .corners
                .map_or(Interval::ANY, |[low, high]| Interval(low[axis], high[axis]).cut(any).rounded());
            self.compiled.tile.map_or([Some(side), None], |sides| tiled(side, sides[axis]))
        });
        let Executable { function, uniforms, route, .. } = self.form();
        let (route, results) =
            (route.get_or_init(|| Route::to_results(function, uniforms)), &function.results);
        let mut all = vec![[f32::MAX, f32::MIN]; results.len()];
        for index in 0..8 {
            let (Some(x), Some(y), Some(z)) = (xs[index & 1], ys[index >> 1 & 1], zs[index >> 2]) else {
                continue;
            };
            let arguments = [x, y, z, time, scope.pixel.map_or(any, exactly)];
            let spans = self.along(route, arguments, level);
            for (all, id) in all.iter_mut().zip(results) {
                let [low, high] = spans[*id].outward();
                *all = [all[0].min(low), all[1].max(high)];
            }
        }
        all
    }
}

/// The one or two parts of a tile that a span of positions falls in.
fn tiled(span: Interval, side: f32) -> [Option<Interval>; 2] {
    // Taking whole tiles off is exact where the side is a power of two.
    let margin =
        if side.log2().fract() == 0.0 { 0.0 } else { span.magnitude() * 4.0 * f64::from(f32::EPSILON) };
    let ([low, high], end) =
        ([span.0, span.1].map(|at| f64::from(within_tile(at as f32, side))), f64::from(side));
    let parts = match (span.1 / end).floor() - (span.0 / end).floor() {
        0.0 if low <= high => [Some(Interval(low, high)), None],
        1.0 => [Some(Interval(low.min(end), end)), Some(Interval(0.0, high.max(0.0)))],
        _ => [Some(Interval(0.0, end)), None],
    };
    parts.map(|part| part.map(|part| part.widened(margin.min(1e3 * end))))
}
