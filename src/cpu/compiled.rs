//! One output, ready to run and to bound, from 0 or from an origin.

use std::sync::{Arc, OnceLock};

use fearless_simd::Level;
use rustc_hash::FxHashSet;

use super::machine::Inputs;
use super::origin::Placed;
use super::range::{self, Domain, Route, Span, Spans};
use super::single::{Constants, Single};
use super::steady::{Numbers, Params, Steady};
use super::tape::{Layout, Tape, unroll};
use crate::ir::far::Far;
use crate::ir::{Function, Id, Program, bounds};
use crate::limits::{COORDINATE, MAGNITUDE};
use crate::slab::within_tile;
use crate::{Error, Pixels};

/// A function, and each way to run it. Those are made when they are first needed.
#[derive(Debug)]
pub struct Form {
    pub function: Function,
    pub steady: Steady,
    tapes: [OnceLock<Tape>; 3],
    single: OnceLock<Single>,
    route: OnceLock<Route>,
}

impl Form {
    fn new(function: Function) -> Self {
        Self {
            steady: Steady::new(&function),
            function,
            tapes: Default::default(),
            single: OnceLock::new(),
            route: OnceLock::new(),
        }
    }

    pub fn tape(&self, layout: Layout) -> &Tape {
        self.tapes[layout as usize].get_or_init(|| Tape::new(&self.function, &self.steady, layout))
    }
}

#[derive(Debug)]
pub struct Compiled {
    near: Form,
    far: OnceLock<(Far, Form)>,
    /// See [`crate::ir::Entry::tile`].
    pub tile: Option<[f32; 3]>,
    pub loop_seconds: Option<f64>,
    images: Arc<[Arc<Pixels>]>,
}

/// An output with its `Param`s and its origin in place.
#[derive(Debug)]
pub struct Settled {
    pub compiled: Arc<Compiled>,
    is_far: bool,
    pub numbers: Numbers,
    constants: OnceLock<Constants>,
}

/// What a range holds over.
#[derive(Clone, Copy, Default)]
pub struct Scope {
    /// The lowest and the highest corner, if not everywhere.
    pub corners: Option<[[f64; 3]; 2]>,
    /// Each of these is any, if it is not given.
    pub time: Option<f32>,
    pub pixel: Option<f32>,
}

pub fn check_box(low: [f64; 3], high: [f64; 3]) -> Result<(), Error> {
    match (0..3).find(|axis| low[*axis].is_nan() || high[*axis].is_nan() || low[*axis] > high[*axis]) {
        None => Ok(()),
        Some(axis) => Err(Error::Argument(format!(
            "a box must run from low to high, but along {} it runs from {} to {}",
            ["x", "y", "z"][axis],
            low[axis],
            high[axis]
        ))),
    }
}

/// The range of each channel of an entry that has no `Param`s left.
pub fn range_of(program: &Program, entry: usize, scope: Scope) -> Result<Vec<[f32; 2]>, Error> {
    Ok(Compiled::new(program, entry)?.settle(&|_, _| 0.0, None).range(scope, Level::new()))
}

impl Compiled {
    pub fn new(program: &Program, entry: usize) -> Result<Arc<Self>, Error> {
        Ok(Arc::new(Self {
            near: Form::new(unroll(program, entry)?),
            far: OnceLock::new(),
            tile: program.entries[entry].tile,
            loop_seconds: program.loop_seconds,
            images: program.textures.iter().map(|texture| texture.pixels.clone()).collect(),
        }))
    }

    /// Another function, over the same tile, loop and images.
    pub fn with_function(&self, mut function: Function) -> Arc<Self> {
        bounds::mark(std::slice::from_mut(&mut function), 1, false);
        Arc::new(Self {
            near: Form::new(function),
            far: OnceLock::new(),
            images: self.images.clone(),
            ..*self
        })
    }

    fn far(&self) -> &(Far, Form) {
        self.far.get_or_init(|| {
            let mut far = Far::new(&self.near.function);
            let mut function = std::mem::take(&mut far.function);
            bounds::mark(std::slice::from_mut(&mut function), 1, false);
            (far, Form::new(function))
        })
    }

    /// See [`Far::joins`].
    pub fn joins(&self) -> &FxHashSet<Id> {
        &self.far().0.joins
    }

    pub fn settle(self: &Arc<Self>, params: Params, origin: Option<[f64; 3]>) -> Settled {
        let Some(origin) = origin else {
            return Settled {
                compiled: self.clone(),
                is_far: false,
                numbers: self.near.steady.settle(params, None),
                constants: OnceLock::new(),
            };
        };
        let reduced = |axis: usize| match self.tile {
            Some(sides) => origin[axis].rem_euclid(sides[axis].into()),
            None => origin[axis].clamp(-f64::from(MAGNITUDE), MAGNITUDE.into()),
        };
        let ((far, form), near) = (self.far(), self.near.steady.values(params, None));
        let placed = Placed::new(far, [0, 1, 2].map(reduced), |id| {
            self.near.steady.slot(id).map_or(0.0, |slot| near[slot as usize])
        });
        Settled {
            compiled: self.clone(),
            is_far: true,
            numbers: form.steady.settle(params, Some(&placed)),
            constants: OnceLock::new(),
        }
    }
}

impl Settled {
    #[inline(always)]
    pub fn form(&self) -> &Form {
        if self.is_far { &self.compiled.far().1 } else { &self.compiled.near }
    }

    #[inline(always)]
    pub fn inputs(&self) -> Inputs<'_> {
        Inputs { numbers: &self.numbers, images: &self.compiled.images }
    }

    #[inline(always)]
    pub fn single(&self) -> (&Single, &Constants) {
        let Form { function, steady, single, .. } = self.form();
        let single = single.get_or_init(|| Single::new(function, steady));
        (single, self.constants.get_or_init(|| single.constants(&self.numbers)))
    }

    /// The span of each instruction, given those of the entry's arguments.
    pub fn spans(&self, arguments: [Span; 5], level: Level) -> Vec<Span> {
        let Form { function, steady, .. } = self.form();
        let found = self.along(&Route::to_every_value(function, steady), arguments, level);
        let mut spans = vec![Span::default(); function.instructions.len()];
        function.body.iter().for_each(|id| spans[id.index()] = found[*id]);
        spans
    }

    fn along(&self, route: &Route, arguments: [Span; 5], level: Level) -> Spans {
        let Form { function, steady, .. } = self.form();
        range::spans(function, &Domain { arguments, steady, route, numbers: &self.numbers, level })
    }

    /// The lowest and the highest value of each channel.
    pub fn range(&self, scope: Scope, level: Level) -> Vec<[f32; 2]> {
        let any = Span::within(COORDINATE.into());
        let exactly = |number: f32| Span::point(number.into());
        let time = scope
            .time
            .map_or(self.compiled.loop_seconds.map_or(any, |seconds| Span(0.0, seconds).rounded()), exactly);
        let [xs, ys, zs] = [0, 1, 2].map(|axis| {
            let side =
                scope.corners.map_or(Span::ANY, |[low, high]| Span(low[axis], high[axis]).cut(any).rounded());
            self.compiled.tile.map_or([Some(side), None], |sides| tiled(side, sides[axis]))
        });
        let Form { function, steady, route, .. } = self.form();
        let (route, results) = (route.get_or_init(|| Route::to_results(function, steady)), &function.results);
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
fn tiled(span: Span, side: f32) -> [Option<Span>; 2] {
    // Taking whole tiles off is exact where the side is a power of two.
    let margin =
        if side.log2().fract() == 0.0 { 0.0 } else { span.magnitude() * 4.0 * f64::from(f32::EPSILON) };
    let ([low, high], end) =
        ([span.0, span.1].map(|at| f64::from(within_tile(at as f32, side))), f64::from(side));
    let parts = match (span.1 / end).floor() - (span.0 / end).floor() {
        0.0 if low <= high => [Some(Span(low, high)), None],
        1.0 => [Some(Span(low.min(end), end)), Some(Span(0.0, high.max(0.0)))],
        _ => [Some(Span(0.0, end)), None],
    };
    parts.map(|part| part.map(|part| part.widened(margin.min(1e3 * end))))
}
