//! Carries one channel between grids of different sizes that cover the same rectangle.

use crate::{Domain, Work};

const BAND: usize = 32;

/// The texels of the source that make up one texel of the result, along one axis, and their weights.
type Taps = Vec<(usize, f32)>;

impl Domain {
    /// The grid over the same rectangle that has this many `texels` along its longer side.
    pub fn with_longest(&self, texels: usize) -> Self {
        let sides = self.sides();
        let size =
            sides.map(|side| ((side / sides[0].max(sides[1]) * texels as f64).round() as usize).max(1));
        Self { size, texel: [0, 1].map(|axis| sides[axis] / size[axis] as f64), wraps: self.wraps }
    }
}

/// How values are interpolated on a finer grid.
#[derive(Clone, Copy, PartialEq)]
pub enum Filter {
    /// A cubic B-spline, which is smooth and never overshoots.
    Smooth,
    /// Catmull-Rom, for values that lie on the far side of their texels along x or y, as a flux does.
    FacesX,
    FacesY,
}

impl Filter {
    /// The filter for a flux along each axis.
    pub const FACES: [Self; 2] = [Self::FacesX, Self::FacesY];

    fn weight(self, apart: f64) -> f64 {
        let power =
            |x: f64, is_cubed: bool| x.max(0.0) * x.max(0.0) * if is_cubed { x.max(0.0) } else { 1.0 };
        match self {
            Self::Smooth => (power(2.0 - apart, true) - 4.0 * power(1.0 - apart, true)) / 6.0,
            Self::FacesX | Self::FacesY if apart < 1.0 => 1.0 + (1.5 * apart - 2.5) * apart * apart,
            Self::FacesX | Self::FacesY => 0.5 * (1.0 - apart) * power(2.0 - apart, false),
        }
    }
}

/// On a coarser grid, a texel is the mean of the area that it covers.
fn taps(from: &Domain, to: &Domain, axis: usize, filter: Filter) -> Vec<Taps> {
    let offset = if filter == Filter::FACES[axis] { 0.5 } else { 0.0 };
    let ratio = from.size[axis] as f64 / to.size[axis] as f64;
    let of_texel = |texel: usize| {
        let (start, end) = (texel as f64 * ratio, (texel + 1) as f64 * ratio);
        let center = (texel as f64 + 0.5 + offset) * ratio - 0.5 - offset;
        let weight = |at: f64| match ratio < 1.0 {
            true => filter.weight((at - center).abs()),
            false => (end.min(at + 1.0) - start.max(at)) / ratio,
        };
        let span =
            if ratio < 1.0 { [center.floor() - 1.0, center.floor() + 3.0] } else { [start, end.ceil()] };
        // Nothing crosses a closed border, and the last face is such a border too.
        let texel = |at: isize| {
            from.inside(axis, if at < 0 && offset > 0.0 && !from.wraps { isize::MAX } else { at })
        };
        (span[0] as isize..span[1] as isize).map(|at| (texel(at), weight(at as f64) as f32)).collect()
    };
    (0..to.size[axis]).map(of_texel).collect()
}

pub async fn resample(work: Work, values: &[f32], [from, to]: [Domain; 2], filter: Filter) -> Vec<f32> {
    let [across, down] = [0, 1].map(|axis| taps(&from, &to, axis, filter));
    let mut result = vec![0.0; to.texels()];
    let band = |top: usize, band: &mut [f32]| {
        let mut line = vec![0.0; from.size[0]];
        for (row, taps) in band.chunks_mut(to.size[0]).zip(&down[top..]) {
            // Differences from the first tap are summed, so that level ground stays exactly level.
            let source = |y: usize| &values[y * from.size[0]..][..from.size[0]];
            line.copy_from_slice(source(taps[0].0));
            for (y, weight) in &taps[1..] {
                for (sum, (value, first)) in line.iter_mut().zip(source(*y).iter().zip(source(taps[0].0))) {
                    *sum += (value - first) * weight;
                }
            }
            for (value, taps) in row.iter_mut().zip(&across) {
                let first = line[taps[0].0];
                *value = taps[1..].iter().fold(first, |sum, (x, weight)| sum + (line[*x] - first) * weight);
            }
        }
    };
    work.bands(&mut result, to.size[0], BAND, band).await;
    result
}
