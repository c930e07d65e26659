//! A grid of numbers, and the rectangle that it covers.

use crate::Work;

/// The size and shape of a grid, and what lies beyond its borders.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Domain {
    /// The number of columns and rows.
    pub size: [usize; 2],
    /// The width and height of a texel, in position units.
    pub texel: [f64; 2],
    /// Whether opposite borders meet, as on a torus. Otherwise the border texels extend outward.
    pub wraps: bool,
}

impl Domain {
    pub fn texels(&self) -> usize {
        self.size[0] * self.size[1]
    }

    /// The width and height of the whole grid, in position units.
    pub fn sides(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.size[axis] as f64 * self.texel[axis])
    }

    /// Returns the column or row that is read for `index`, which may lie outside the grid.
    #[inline(always)]
    pub(crate) fn inside(&self, axis: usize, index: isize) -> usize {
        let count = self.size[axis] as isize;
        match index {
            _ if (0..count).contains(&index) => index as usize,
            _ if self.wraps => index.rem_euclid(count) as usize,
            _ => index.clamp(0, count - 1) as usize,
        }
    }

    pub(crate) fn transposed(&self) -> Self {
        let ([width, height], [across, down]) = (self.size, self.texel);
        Self { size: [height, width], texel: [down, across], ..*self }
    }
}

/// A grid of texels, row by row from the top. The channels of a texel lie together.
#[derive(Clone, Debug)]
pub struct Raster {
    pub size: [usize; 2],
    pub channels: usize,
    pub values: Vec<f32>,
}

impl Raster {
    pub fn zeros(size: [usize; 2], channels: usize) -> Self {
        Self { size, channels, values: vec![0.0; size[0] * size[1] * channels] }
    }

    /// Makes a raster of four channels, by calling `texel` with the index of each texel.
    pub async fn from_texels(
        work: Work,
        size: [usize; 2],
        texel: &(dyn Fn(usize) -> [f32; 4] + Sync),
    ) -> Self {
        let mut raster = Self::zeros(size, 4);
        let band = |top: usize, band: &mut [f32]| {
            (top * size[0]..)
                .zip(band.as_chunks_mut::<4>().0)
                .for_each(|(index, values)| *values = texel(index));
        };
        work.bands(&mut raster.values, 4 * size[0], 16, band).await;
        raster
    }

    pub fn row_length(&self) -> usize {
        self.size[0] * self.channels
    }

    #[inline(always)]
    pub(crate) fn row(&self, y: usize) -> &[f32] {
        &self.values[y * self.row_length()..][..self.row_length()]
    }

    #[inline(always)]
    pub(crate) fn texel(&self, x: usize, y: usize) -> &[f32] {
        &self.values[(y * self.size[0] + x) * self.channels..][..self.channels]
    }
}
