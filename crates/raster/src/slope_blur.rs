//! Smears a picture down the slope of a height field. Each texel walks uphill, and combines what it passes.

use crate::{Domain, Raster, Work};

/// How the values along a walk become one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Combine {
    Mean,
    Least,
    Greatest,
}

/// `lengths` holds how far each texel walks, in position units. It walks that far where `slope` rises by 1 or more for
/// each unit, and less in proportion where it is gentler, so it stops on flat ground. `source` has 1 or 4 channels.
pub async fn slope_blur(
    work: Work,
    domain: Domain,
    [source, slope, mut lengths]: [Raster; 3],
    steps: usize,
    combine: Combine,
) -> Raster {
    let uphill = uphill(work.part(0.05), domain, slope).await;
    let (walks, work) = (Walks { domain, source: &source, uphill: &uphill, steps, combine }, work.part(0.95));
    let (width, rows) = (domain.size[0], (8192 / domain.size[0]).max(1));
    if source.channels == 1 {
        let band =
            |top: usize, band: &mut [f32]| band.copy_from_slice(walks.band::<1>(top, band).as_flattened());
        work.bands(&mut lengths.values, width, rows, band).await;
        return lengths;
    }
    let mut out = Raster::zeros(domain.size, 4);
    let band = |top: usize, band: &mut [f32]| {
        band.copy_from_slice(
            walks.band::<4>(top, &lengths.values[top * width..][..band.len() / 4]).as_flattened(),
        )
    };
    work.bands(&mut out.values, 4 * width, rows, band).await;
    out
}

/// Returns the gradient of `slope`, shortened to a length of at most 1, and then converted to texels.
async fn uphill(work: Work, domain: Domain, slope: Raster) -> Raster {
    let (mut uphill, per_unit) =
        (Raster::zeros(domain.size, 2), domain.texel.map(|side| side.recip() as f32));
    let band = |top: usize, band: &mut [f32]| {
        for (y, row) in (top as isize..).zip(band.chunks_mut(2 * domain.size[0])) {
            let [upper, own, lower] = [-1, 0, 1].map(|step| slope.row(domain.inside(1, y + step)));
            for (x, texel) in row.as_chunks_mut().0.iter_mut().enumerate() {
                let across = (own[domain.inside(0, x as isize + 1)] - own[domain.inside(0, x as isize - 1)])
                    * per_unit[0];
                let down = (lower[x] - upper[x]) * per_unit[1];
                // The differences span two texels, so they are twice the gradient.
                let length = (across * across + down * down).sqrt().max(2.0);
                *texel = [across / length * per_unit[0], down / length * per_unit[1]];
            }
        }
    };
    work.bands(&mut uphill.values, 2 * domain.size[0], 32, band).await;
    uphill
}

struct Walks<'a> {
    domain: Domain,
    source: &'a Raster,
    uphill: &'a Raster,
    steps: usize,
    combine: Combine,
}

/// Four texels around a point, and the point's share of the way across and down between them.
type Taps = ([usize; 4], [f32; 2]);

impl Walks<'_> {
    /// Returns the result of each texel from row `top` on. All take each step together, so that the processor can
    /// overlap their reads.
    fn band<const CHANNELS: usize>(&self, top: usize, lengths: &[f32]) -> Vec<[f32; CHANNELS]> {
        let (width, source, uphill) =
            (self.domain.size[0], self.source.values.as_chunks().0, self.uphill.values.as_chunks().0);
        let (texels, per_step) = (top * width..top * width + lengths.len(), 1.0 / self.steps as f32);
        let mut places: Vec<[f32; 2]> =
            texels.clone().map(|at| [(at % width) as f32, (at / width) as f32]).collect();
        let (mut ways, mut results): (Vec<[f32; 2]>, Vec<[f32; CHANNELS]>) =
            (uphill[texels.clone()].to_vec(), source[texels].to_vec());
        for step in 0..self.steps {
            let weight = 1.0 / (step + 2) as f32;
            for at in 0..lengths.len() {
                let (stride, place, result) = (lengths[at] * per_step, &mut places[at], &mut results[at]);
                *place = [place[0] + ways[at][0] * stride, place[1] + ways[at][1] * stride];
                let taps = self.taps(*place);
                let value: [f32; CHANNELS] = bilinear(source, taps);
                ways[at] = bilinear(uphill, taps);
                for channel in 0..CHANNELS {
                    result[channel] = match self.combine {
                        Combine::Mean => result[channel] + (value[channel] - result[channel]) * weight,
                        Combine::Least => result[channel].min(value[channel]),
                        Combine::Greatest => result[channel].max(value[channel]),
                    };
                }
            }
        }
        results
    }

    #[inline(always)]
    fn taps(&self, [x, y]: [f32; 2]) -> Taps {
        // This is `floor`, which old processors lack, and the position's distance from it.
        let split = |at: f32| {
            let at = at.clamp(-1e7, 1e7);
            let whole = at as i32 - i32::from(at < at as i32 as f32);
            (whole as isize, at - whole as f32)
        };
        let (((x, across), (y, down)), domain) = ((split(x), split(y)), &self.domain);
        let (left, right) = (domain.inside(0, x), domain.inside(0, x + 1));
        let (upper, lower) = (domain.inside(1, y) * domain.size[0], domain.inside(1, y + 1) * domain.size[0]);
        ([upper + left, upper + right, lower + left, lower + right], [across, down])
    }
}

#[inline(always)]
fn bilinear<const CHANNELS: usize>(
    texels: &[[f32; CHANNELS]],
    (at, [across, down]): Taps,
) -> [f32; CHANNELS] {
    let (mut result, a, b, c, d) =
        ([0.0; CHANNELS], texels[at[0]], texels[at[1]], texels[at[2]], texels[at[3]]);
    for at in 0..CHANNELS {
        let (upper, lower) = (a[at] + (b[at] - a[at]) * across, c[at] + (d[at] - c[at]) * across);
        result[at] = upper + (lower - upper) * down;
    }
    result
}
