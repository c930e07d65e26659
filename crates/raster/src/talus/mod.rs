//! Thermal erosion: ground that is steeper than its angle of repose slides down, and none is lost.
//!
//! Of all surfaces that are nowhere too steep, the result is the nearest to the input (Prigozhin's sandpile). It is found
//! through its dual, which is the *flux* of material between neighbours: accelerated gradient steps with shrinkage
//! (FISTA), on grids from coarse to fine. A flux only moves material, so the volume is kept. Unlike material that is
//! simply pushed downhill, it can also be taken back, so the errors of a coarse grid leave no trace.

mod envelopes;

use fearless_simd::{Level, dispatch};

use crate::resample::{Filter, resample};
use crate::{Domain, Work};

const COARSEST: usize = 16;
/// The steps on a grid of up to `FEW_TEXELS`, which costs little, and on a larger one.
const STEPS: [usize; 2] = [160, 88];
const FEW_TEXELS: usize = 128 * 128;
/// The longest step that converges is 1 over the norm of the Laplacian.
const STEP: f32 = 1.0 / 8.0;
/// With more, the ripples from a cliff would travel far before they die out.
const MOST_MOMENTUM: f32 = 0.9;
const BAND: usize = 32;

/// What passes from the neighbours to the right and below into each texel, for one axis each.
type Flux = [Vec<f32>; 2];

struct Pile {
    domain: Domain,
    heights: Vec<f32>,
    /// The greatest difference in height across one texel's width.
    limits: Vec<f32>,
    flux: Flux,
    /// The last change of the flux before momentum was added, and after.
    velocity: Flux,
    moved: Flux,
}

/// One step for a row. `rises` are the differences to the next texels, and `push` is the momentum before and after.
#[inline(always)]
fn shrink(
    rises: [&[f32]; 2],
    limits: &[f32],
    push: [f32; 2],
    [[fx, fy], [vx, vy], [mx, my]]: [[&mut [f32]; 2]; 3],
) {
    let count = limits.len();
    let ([rx, ry], [fx, fy, vx, vy, mx, my]) =
        (rises.map(|row| &row[..count]), [fx, fy, vx, vy, mx, my].map(|row| &mut row[..count]));
    for at in 0..count {
        let wanted = [fx[at] + STEP * rx[at], fy[at] + STEP * ry[at]];
        let (length, held) = ((wanted[0] * wanted[0] + wanted[1] * wanted[1]).sqrt(), STEP * limits[at]);
        // The change is computed on its own, because it can be a millionth of the flux.
        let change = |flux: f32, wanted: f32, rise: f32| {
            if length > held { STEP * rise - wanted * (held / length) } else { -flux }
        };
        let (x, y) = (change(fx[at], wanted[0], rx[at]), change(fy[at], wanted[1], ry[at]));
        (vx[at], vy[at]) = (x + push[0] * vx[at], y + push[0] * vy[at]);
        (mx[at], my[at]) = (x + push[1] * vx[at], y + push[1] * vy[at]);
        (fx[at], fy[at]) = (fx[at] + mx[at], fy[at] + my[at]);
    }
}

impl Pile {
    /// Moves material as `moved` says.
    async fn slide(&mut self, work: Work) {
        let ([width, rows], [across, down]) = (self.domain.size, &self.moved);
        let aspect = (self.domain.texel[0] / self.domain.texel[1]) as f32;
        // The flux over the last column and row is 0 unless the grid wraps, so this can always wrap.
        let band = |top: usize, band: &mut [f32]| {
            for (y, heights) in (top..).zip(band.chunks_mut(width)) {
                let across = &across[y * width..][..width];
                let [above, below] = [(y + rows - 1) % rows, y].map(|y| &down[y * width..][..width]);
                heights[0] += (across[0] - across[width - 1]) + (below[0] - above[0]) * aspect;
                for x in 1..width {
                    heights[x] += (across[x] - across[x - 1]) + (below[x] - above[x]) * aspect;
                }
            }
        };
        work.bands(&mut self.heights, width, BAND, band).await;
    }

    async fn step(&mut self, work: Work, push: [f32; 2]) {
        let Self { domain, heights, limits, flux, velocity, moved } = self;
        let (width, aspect) = (domain.size[0], (domain.texel[0] / domain.texel[1]) as f32);
        let mut fields =
            [flux, velocity, moved].map(|field| field.each_mut().map(|axis| axis.chunks_mut(BAND * width)));
        let bands = (0..domain.size[1]).step_by(BAND).map(|top| {
            (top, fields.each_mut().map(|field| field.each_mut().map(|axis| axis.next().unwrap_or_default())))
        });
        let band = |(top, mut band): (usize, [[&mut [f32]; 2]; 3])| {
            let [mut across, mut down] = [(); 2].map(|()| vec![0.0; width]);
            for (y, start) in (top..).zip((0..band[0][0].len()).step_by(width)) {
                let [row, next] =
                    [y, domain.inside(1, y as isize + 1)].map(|y| &heights[y * width..][..width]);
                across.iter_mut().zip(row.windows(2)).for_each(|(rise, pair)| *rise = pair[1] - pair[0]);
                across[width - 1] = row[domain.inside(0, width as isize)] - row[width - 1];
                down.iter_mut().zip(row.iter().zip(next)).for_each(|(rise, (a, b))| *rise = (b - a) * aspect);
                let rows = band.each_mut().map(|field| field.each_mut().map(|axis| &mut axis[start..]));
                dispatch!(Level::new(), _simd => shrink([&across, &down], &limits[y * width..][..width], push, rows));
            }
        };
        work.part(0.7).map(bands, band).await;
        self.slide(work.part(0.3)).await;
    }

    /// Starts from the flux of a coarser grid.
    async fn inherit(&mut self, work: Work, coarse: Self) {
        let ([width, rows], scale) =
            (self.domain.size, (coarse.domain.texel[0] / self.domain.texel[0]) as f32);
        for axis in 0..2 {
            self.flux[axis] = resample(
                work.part(0.4),
                &coarse.flux[axis],
                [coarse.domain, self.domain],
                Filter::FACES[axis],
            )
            .await;
            self.flux[axis].iter_mut().for_each(|flux| *flux *= scale);
        }
        if !self.domain.wraps {
            self.flux[0].iter_mut().skip(width - 1).step_by(width).for_each(|flux| *flux = 0.0);
            self.flux[1][(rows - 1) * width..].fill(0.0);
        }
        self.moved.clone_from(&self.flux);
        self.slide(work.part(0.2)).await;
    }
}

/// Returns the settled heights. `slopes` holds the steepest that each texel can stand, in height per position unit.
pub async fn settle(work: Work, domain: Domain, heights: &[f32], slopes: &[f32]) -> Vec<f32> {
    let halved = |finer: &Domain| {
        let longest = finer.size[0].max(finer.size[1]);
        (longest >= 2 * COARSEST).then(|| domain.with_longest(longest.div_ceil(2)))
    };
    let grids = Vec::from_iter(std::iter::successors(Some(domain), halved));
    let steps = |grid: &Domain| STEPS[usize::from(grid.texels() > FEW_TEXELS)];
    let total: usize = grids.iter().map(|grid| grid.texels() * steps(grid)).sum();
    let mut coarser: Option<Pile> = None;
    for grid in grids.into_iter().rev() {
        let work = work.part(0.85 * (grid.texels() * steps(&grid)) as f64 / total as f64);
        let shrunk = async |values| resample(work.part(0.03), values, [domain, grid], Filter::Smooth).await;
        let [flux, velocity, moved] = [(); 3].map(|()| [(); 2].map(|()| vec![0.0; grid.texels()]));
        let mut pile = Pile {
            domain: grid,
            heights: shrunk(heights).await,
            limits: shrunk(slopes).await,
            flux,
            velocity,
            moved,
        };
        pile.limits.iter_mut().for_each(|limit| *limit *= grid.texel[0] as f32);
        if let Some(coarse) = coarser {
            pile.inherit(work.part(0.04), coarse).await;
        }
        let count = steps(&grid);
        // Momentum is dropped for the last steps, which damps the ripples that it leaves.
        let push = |step: usize| {
            if step + 8 < count { (step as f32 / (step + 3) as f32).min(MOST_MOMENTUM) } else { 0.0 }
        };
        for step in 0..count {
            pile.step(work.part(0.9 / count as f64), [push(step), push(step + 1)]).await;
        }
        coarser = Some(pile);
    }
    let (settled, limits) = coarser.map(|pile| (pile.heights, pile.limits)).unwrap_or_default();
    envelopes::blend(work.part(0.15), domain, settled, &limits, envelopes::sum(heights)).await
}
