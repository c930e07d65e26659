//! A Gaussian blur of any width, shape and direction, as two passes of a filter along lines.
//!
//! Each pass filters down the columns and writes them as rows, so the second pass turns the grid upright again. For an
//! ellipse that is not aligned with the grid, the columns of the first pass lean sideways.

use crate::gaussian::{Gaussian, Lanes};
use crate::{Domain, Raster, Work};

/// The variance in squared texels that the two linear interpolations of a leaning blur add along x.
const INTERPOLATION: f64 = 1.0 / 3.0;

/// The shape of a Gaussian, in position units.
#[derive(Clone, Copy)]
pub struct Spread {
    /// σ along the direction `angle`, and σ across it.
    pub sigmas: [f64; 2],
    /// In radians, from x toward y.
    pub angle: f64,
}

impl Spread {
    pub fn round(sigma: f64) -> Self {
        Self { sigmas: [sigma; 2], angle: 0.0 }
    }

    /// The variance along x, the covariance, and the variance along y, in squared texels.
    fn variances(self, domain: Domain) -> [f64; 3] {
        let ((sin, cos), [along, across], [x, y]) =
            (self.angle.sin_cos(), self.sigmas.map(|it| it * it), domain.texel);
        let (wide, tall) = (along * cos * cos + across * sin * sin, along * sin * sin + across * cos * cos);
        [wide / (x * x), (along - across) * sin * cos / (x * y), tall / (y * y)]
    }
}

/// Reads the samples at one step along 16 neighbouring lines, given the index of the first line.
type Fetch<'a> = &'a (dyn Fn(usize, isize, &mut Lanes) + Sync);

/// Filters lines, and writes each as a row of `out`. Each line is read from `run_in` steps before its start to as many
/// after its end. Every channel takes a lane of its own.
async fn pass(work: Work, gaussian: Gaussian, run_in: usize, fetch: Fetch<'_>, out: &mut Raster) {
    let (row_length, length, channels) = (out.row_length(), out.size[0], out.channels);
    let band = |first: usize, band: &mut [f32]| {
        let mut lines = vec![Lanes::default(); length + 2 * run_in];
        (-(run_in as isize)..).zip(&mut lines).for_each(|(step, lanes)| fetch(first, step, lanes));
        let filtered = gaussian.filter(&lines);
        // Working in short stretches keeps the lanes in the cache while each row takes its share of them.
        for (stretch, lanes) in filtered[run_in..][..length].chunks(64).enumerate() {
            for (line, row) in band.chunks_mut(row_length).enumerate() {
                for channel in 0..channels {
                    let texels = row[stretch * 64 * channels + channel..].iter_mut().step_by(channels);
                    texels
                        .zip(lanes)
                        .for_each(|(value, lanes)| *value = lanes[(line * channels + channel) % 16]);
                }
            }
        }
    };
    work.bands(&mut out.values, row_length, 16 / channels, band).await;
}

/// Filters the columns of `source`, and writes them as the rows of `out`.
async fn columns(work: Work, sigma: f64, wraps: bool, source: &Raster, out: &mut Raster) {
    let fetch = |first: usize, y: isize, lanes: &mut Lanes| {
        let rest = &source.row(y as usize)[first * source.channels..];
        match rest.first_chunk() {
            Some(whole) => *lanes = *whole,
            None => lanes[..rest.len()].copy_from_slice(rest),
        }
    };
    out.size = [source.size[1], source.size[0]];
    pass(work, Gaussian::new(sigma, wraps.then_some(source.size[1])), 0, &fetch, out).await;
}

async fn transposed(work: Work, source: Raster) -> Raster {
    let mut out = Raster::zeros(source.size, source.channels);
    columns(work, 0.0, false, &source, &mut out).await;
    out
}

/// Blurs a raster of 1 or 4 channels.
pub async fn blur(work: Work, domain: Domain, mut source: Raster, spread: Spread) -> Raster {
    let [wide, skew, tall] = spread.variances(domain);
    if skew.abs() <= 1e-6 * (wide + tall) {
        let mut turned = Raster::zeros(source.size, source.channels);
        columns(work.part(0.5), tall.sqrt(), domain.wraps, &source, &mut turned).await;
        columns(work.part(0.5), wide.sqrt(), domain.wraps, &turned, &mut source).await;
        return source;
    }
    if wide <= tall {
        return leaning(work, domain, source, [wide, skew, tall]).await;
    }
    let turned = transposed(work.part(0.1), source).await;
    transposed(work.part(0.1), leaning(work.part(0.8), domain.transposed(), turned, [tall, skew, wide]).await)
        .await
}

/// Blurs along columns that lean by at most 45°, and then along rows. The variance along y must be the greater.
async fn leaning(work: Work, domain: Domain, mut source: Raster, [wide, skew, tall]: [f64; 3]) -> Raster {
    let ([width, height], channels, lean) = (domain.size, source.channels, skew / tall);
    // A leaning column does not close on itself, so its filter must run in from far outside. The limit bounds that.
    let down = Gaussian::new(tall.sqrt().min(width.max(height) as f64), None);
    let sigma = (wide - skew * lean - INTERPOLATION).max(0.0).sqrt();
    let margin = if domain.wraps { 0 } else { ((4.0 * sigma) as usize + 1).min(width / 2) };
    let drift = if domain.wraps { 0.0 } else { lean * height as f64 };
    let (left, lines) =
        (margin as f64 + drift.max(0.0).ceil(), width + 2 * margin + drift.abs().ceil() as usize);
    // Returns the two texels on either side of x, out of `count`, and the share of the second.
    let neighbours = |x: f64, count: usize| {
        let row = Domain { size: [count, 1], ..domain };
        ([0, 1].map(|step| row.inside(0, x.floor() as isize + step)), (x - x.floor()) as f32)
    };
    let mix = |lanes: &mut [f32], first: &[f32], second: &[f32], share: f32| {
        (0..channels).for_each(|at| lanes[at] = first[at] + (second[at] - first[at]) * share)
    };

    let mut turned = Raster::zeros([height, lines], channels);
    let fetch = |first: usize, y: isize, lanes: &mut Lanes| {
        for (line, lanes) in (first..).zip(lanes.chunks_mut(channels)) {
            let (([a, b], share), y) =
                (neighbours(line as f64 - left + lean * y as f64, width), domain.inside(1, y));
            mix(lanes, source.texel(a, y), source.texel(b, y), share);
        }
    };
    let run_in = down.memory;
    pass(work.part(0.5), down, run_in, &fetch, &mut turned).await;

    let fetch = |first: usize, x: isize, lanes: &mut Lanes| {
        for (y, lanes) in (first..height).zip(lanes.chunks_mut(channels)) {
            let ([a, b], share) = neighbours(x as f64 + left - lean * y as f64, lines);
            mix(lanes, turned.texel(y, a), turned.texel(y, b), share);
        }
    };
    pass(work.part(0.5), Gaussian::new(sigma, domain.wraps.then_some(width)), margin, &fetch, &mut source)
        .await;
    source
}

/// Returns ∂²/∂x² + ∂²/∂y² of a height that has been blurred by `sigma`.
///
/// The differences are taken first. That gives the same result, but the blur then averages their rounding errors away.
pub async fn laplacian(work: Work, domain: Domain, height: Raster, sigma: f64) -> Raster {
    // Beyond a border the differences take the values that they have one texel outside it, so those are included.
    let rim = usize::from(!domain.wraps);
    let wider = Domain { size: domain.size.map(|side| side + 2 * rim), ..domain };
    let (mut bends, [across, down]) =
        (Raster::zeros(wider.size, 1), domain.texel.map(|side| side.powi(-2) as f32));
    let band = |top: usize, band: &mut [f32]| {
        for (y, row) in (top as isize - rim as isize..).zip(band.chunks_mut(wider.size[0])) {
            let [upper, own, lower] = [-1, 0, 1].map(|step| height.row(domain.inside(1, y + step)));
            for (x, bend) in (-(rim as isize)..).zip(row) {
                let (left, at, right) =
                    (domain.inside(0, x - 1), domain.inside(0, x), domain.inside(0, x + 1));
                *bend = ((own[left] - own[at]) + (own[right] - own[at])) * across
                    + ((upper[at] - own[at]) + (lower[at] - own[at])) * down;
            }
        }
    };
    work.part(0.2).bands(&mut bends.values, wider.size[0], 32, band).await;
    drop(height);
    let mut values = blur(work.part(0.8), wider, bends, Spread::round(sigma)).await.values;
    for y in 0..domain.size[1] * rim {
        let start = (y + rim) * wider.size[0] + rim;
        values.copy_within(start..start + domain.size[0], y * domain.size[0]);
    }
    values.truncate(domain.texels());
    Raster { size: domain.size, channels: 1, values }
}
