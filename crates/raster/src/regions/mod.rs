//! Flood fill: finds the 4-connected regions of a mask, and measures them.
//!
//! `runs` joins the horizontal runs of texels into pieces, and `shapes` joins the pieces that meet across a border.
//! `gaps` then gives each texel outside the mask to the nearest region.

mod gaps;
mod random;
mod runs;
mod shapes;

use self::runs::Runs;
use crate::{Domain, Raster, Work};

/// The most regions whose indices a 32-bit float can tell apart.
pub const MOST_REGIONS: usize = 1 << 24;
/// The number of regions in each row of [`Regions::table`].
pub const REGIONS_PER_ROW: usize = 4096;
/// The rows that one task handles.
const BAND: usize = 32;

pub struct Regions {
    /// The index of the region that each texel lies in, or is nearest to.
    pub labels: Raster,
    /// Two texels of four channels for each region. The first holds the centre of its bounding box, from the grid's
    /// corner, and the size of that box. The second starts with its random number and its area. All lengths are in
    /// position units. An empty mask has one region, of no size.
    pub table: Raster,
}

/// Finds the regions where `mask` is above 0. If there are more than [`MOST_REGIONS`], the error is their number.
pub async fn regions(work: Work, domain: Domain, mut mask: Raster, seed: u64) -> Result<Regions, usize> {
    let runs = Runs::find(work.part(0.2), &mask).await;
    let (shapes, region_of_piece) = shapes::measure(domain, &runs);
    if shapes.len() > MOST_REGIONS {
        return Err(shapes.len());
    }
    let count = shapes.len().max(1);
    let mut table = Raster::zeros([2 * count.min(REGIONS_PER_ROW), count.div_ceil(REGIONS_PER_ROW)], 4);
    if shapes.is_empty() {
        table.values[..2].copy_from_slice(&domain.sides().map(|side| (side / 2.0) as f32));
        return Ok(Regions { labels: Raster::zeros(domain.size, 1), table });
    }
    for ((entry, shape), random) in
        table.values.chunks_mut(8).zip(&shapes).zip(random::numbers(&shapes, seed))
    {
        let ([x, y], [width, height]) = (shape.center, shape.size);
        entry.copy_from_slice(
            &[x, y, width, height, random, shape.area, 0.0, 1.0].map(|number| number as f32),
        );
    }
    let label = |run: usize| region_of_piece[runs.pieces[run] as usize] as f32;
    gaps::paint(work.part(0.8), domain, &runs, &label, &mut mask).await;
    Ok(Regions { labels: mask, table })
}
