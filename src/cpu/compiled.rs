//! One output, ready to run and to bound, from 0 or from an origin.

use std::sync::{Arc, OnceLock};

use fearless_simd::Level;

use super::origin::Placed;
use super::range::{self, Domain, Span};
use super::tape::{Tape, unroll};
use crate::ir::far::Far;
use crate::ir::{Function, Program, bounds};
use crate::limits::{COORDINATE, MAGNITUDE};
use crate::slab::within_tile;
use crate::{Error, Pixels};

#[derive(Debug)]
pub struct Compiled {
    function: Function,
    tile: Option<[f32; 3]>,
    images: Arc<[Arc<Pixels>]>,
    loop_seconds: Option<f64>,
    /// Each is made when it is first needed.
    near: OnceLock<Arc<Tape>>,
    far: OnceLock<(Far, Tape)>,
}

/// What a range holds over.
#[derive(Clone, Copy, Default)]
pub struct Scope {
    /// The lowest and the highest corner, if not everywhere.
    pub corners: Option<[[f64; 3]; 2]>,
    pub origin: Option<[f64; 3]>,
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

impl Compiled {
    pub fn new(program: &Program, entry: usize) -> Result<Self, Error> {
        let (function, tile) = (unroll(program, entry)?, program.entries[entry].tile);
        Ok(Self {
            function,
            tile,
            loop_seconds: program.loop_seconds,
            images: program.textures.iter().map(|texture| texture.pixels.clone()).collect(),
            near: OnceLock::new(),
            far: OnceLock::new(),
        })
    }

    pub fn loop_seconds(&self) -> Option<f64> {
        self.loop_seconds
    }

    pub fn tape(&self, origin: Option<[f64; 3]>) -> Arc<Tape> {
        match origin {
            None => self
                .near
                .get_or_init(|| Arc::new(Tape::new(&self.function, self.tile, self.images.clone())))
                .clone(),
            Some(origin) => Arc::new(self.far().1.moved(&self.placed(origin))),
        }
    }

    fn far(&self) -> &(Far, Tape) {
        self.far.get_or_init(|| {
            let mut far = Far::new(&self.function);
            bounds::mark(std::slice::from_mut(&mut far.function), 1, false);
            let tape = Tape::new(&far.function, self.tile, self.images.clone());
            (far, tape)
        })
    }

    fn placed(&self, origin: [f64; 3]) -> Placed<'_> {
        let reduced = |axis: usize| match self.tile {
            Some(sides) => origin[axis].rem_euclid(sides[axis].into()),
            None => origin[axis].clamp(-f64::from(MAGNITUDE), MAGNITUDE.into()),
        };
        Placed::new(&self.far().0, [0, 1, 2].map(reduced))
    }

    /// The lowest and the highest value of each channel.
    pub fn range(&self, scope: Scope, level: Level) -> Vec<[f32; 2]> {
        let placed = scope.origin.map(|origin| self.placed(origin));
        let function = if placed.is_some() { &self.far().0.function } else { &self.function };
        let any = Span::within(COORDINATE.into());
        let exactly = |number: f32| Span::point(number.into());
        let time =
            scope.time.map_or(self.loop_seconds.map_or(any, |seconds| Span(0.0, seconds).rounded()), exactly);
        let [xs, ys, zs] = [0, 1, 2].map(|axis| {
            let side =
                scope.corners.map_or(Span::ANY, |[low, high]| Span(low[axis], high[axis]).cut(any).rounded());
            self.tile.map_or([Some(side), None], |sides| tiled(side, sides[axis]))
        });
        let mut all: Vec<Span> = Vec::new();
        for index in 0..8 {
            let (Some(x), Some(y), Some(z)) = (xs[index & 1], ys[index >> 1 & 1], zs[index >> 2]) else {
                continue;
            };
            let arguments = [x, y, z, time, scope.pixel.map_or(any, exactly)];
            let spans = range::spans(function, &Domain { arguments, placed: placed.as_ref(), level });
            all.iter_mut().zip(&spans).for_each(|(all, span)| *all = all.union(*span));
            if all.is_empty() {
                all = spans;
            }
        }
        all.into_iter().map(Span::outward).collect()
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
