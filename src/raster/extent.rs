//! The rectangle that a graph's rasters cover, and how finely.

use noiseloom_raster::Domain;

use crate::Diagnostic;
use crate::limits::{RESOLUTION, TEXTURE_SIDE};
use crate::value::format_number;

/// An extent may lie this many of its own widths from 0. Farther out, 32-bit positions cannot tell texels apart.
const FARTHEST: f64 = 1024.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RasterSettings {
    /// The x, y, width and height.
    pub extent: [f64; 4],
    pub resolution: u32,
}

impl Default for RasterSettings {
    fn default() -> Self {
        Self { extent: [0.0, 0.0, 1.0, 1.0], resolution: 1024 }
    }
}

impl RasterSettings {
    /// Returns the grid of `resolution` texels across. If it `wraps`, its rows are stretched a little to fit the extent
    /// exactly. Otherwise its texels are square, and the last row may pass the extent.
    pub fn domain(&self, wraps: bool) -> Result<Domain, Diagnostic> {
        let (width, height) = (self.extent[2] / f64::from(self.resolution), self.extent[3]);
        let rows = if wraps { (height / width).round() } else { (height / width - 1e-6).ceil() }.max(1.0);
        if rows > TEXTURE_SIDE.into() {
            let message = format!("its raster would be {rows} texels tall, past the limit of {TEXTURE_SIDE}");
            return Err(
                Diagnostic::error(message).with_help("lower the `resolution`, which counts texels across")
            );
        }
        let size = [self.resolution as usize, rows as usize];
        Ok(Domain { size, texel: [width, if wraps { height / rows } else { width }], wraps })
    }
}

pub fn check_resolution(texels: f64) -> Result<u32, Diagnostic> {
    if texels.fract() == 0.0 && RESOLUTION.contains(&(texels as u32)) {
        return Ok(texels as u32);
    }
    let (texels, (fewest, most)) = (format_number(texels), RESOLUTION.into_inner());
    Err(Diagnostic::error(format!("a raster cannot be {texels} texels across"))
        .on_field("resolution")
        .with_help(format!("give a whole number from {fewest} to {most}")))
}

pub fn check_extent(extent: [f64; 4]) -> Result<[f64; 4], Diagnostic> {
    let [x, y, width, height] = extent;
    let (message, help) = match [width, height].iter().all(|side| (1e-6..=1e8).contains(side)) {
        true if x.abs() <= FARTHEST * width && y.abs() <= FARTHEST * width => return Ok(extent),
        true => (
            format!("an extent must lie within {FARTHEST} of its widths from 0"),
            "move the source toward 0 with a Transform, and the result back with another",
        ),
        false => (
            format!("an extent cannot be {} wide and {} high", format_number(width), format_number(height)),
            "give (x, y, width, height), with a width and a height from 1e-6 to 1e8",
        ),
    };
    Err(Diagnostic::error(message).on_field("extent").with_help(help))
}
