//! The distance from each texel to the outline of a mask.
//!
//! The usual distance transform measures to the nearest texel, so its slopes show every step of the texel grid. Here
//! `outline` traces the mask as line segments that lie between the texels, and `search` measures to those.

mod outline;
mod search;

pub use self::outline::MaskProbe;
use self::outline::Outline;
use self::search::{Found, TILE};
use crate::{Domain, Raster, Work};

/// Returns the distance in position units to where `mask` crosses 0. It is negative where the mask is above 0. A mask
/// with no outline gives the length of the grid's diagonal.
pub async fn signed_distance(work: Work, domain: Domain, mut mask: Raster, probe: MaskProbe<'_>) -> Raster {
    let outline = Outline::trace(work.part(0.3), domain, &mask, probe).await;
    let ([width, height], unit) = (domain.sides(), domain.texel[0] as f32);
    let diagonal = width.hypot(height) as f32;
    let measure = |(corner, mut rows): Tile| {
        search::tile(&outline, corner, false, &mut |[x, y], Found { distances, .. }| {
            for (row, distances) in rows[y..].iter_mut().zip(distances) {
                for (texel, distance) in row[x..].iter_mut().zip(distances) {
                    let distance = diagonal.min(distance * unit);
                    *texel = if *texel > 0.0 { -distance } else { distance };
                }
            }
        })
    };
    work.part(0.7).map(tiles(&mut mask), measure).await;
    mask
}

/// Returns four channels: the vector from each texel's centre to the nearest point of the outline, in position units,
/// and the outline's unit tangent there. The tangent is 0 at a corner. A mask with no outline gives zeros.
pub async fn nearest_edge(work: Work, domain: Domain, mask: Raster, probe: MaskProbe<'_>) -> Raster {
    let outline = Outline::trace(work.part(0.3), domain, &mask, probe).await;
    drop(mask);
    let (mut nearest, unit) = (Raster::zeros(domain.size, 4), domain.texel[0] as f32);
    let measure = |(corner, mut rows): Tile| {
        search::tile(&outline, corner, true, &mut |[x, y], Found { segments, .. }| {
            for (down, (row, segments)) in rows[y..].iter_mut().zip(segments).enumerate() {
                for (across, (texel, segment)) in row[4 * x..].chunks_mut(4).zip(segments).enumerate() {
                    let Some([start, end]) = segment else { continue };
                    let here =
                        outline.point([corner[0] + x + across, corner[1] + y + down].map(|at| at as f32));
                    let [from, way] = [(start, &here), (end, start)].map(|(a, b)| [a[0] - b[0], a[1] - b[1]]);
                    // In 64 bits, every platform's `hypot` rounds to the same 32.
                    let length = (f64::from(way[0]).hypot(way[1].into()) as f32).max(f32::MIN_POSITIVE);
                    let tangent = way.map(|part| part / length);
                    let along = -(from[0] * tangent[0] + from[1] * tangent[1]);
                    for axis in 0..2 {
                        texel[axis] = (from[axis] + along.clamp(0.0, length) * tangent[axis]) * unit;
                        // The margin keeps the joint of two segments in a straight line from counting as a corner.
                        texel[2 + axis] =
                            if (-0.02..=length + 0.02).contains(&along) { tangent[axis] } else { 0.0 };
                    }
                }
            }
        })
    };
    work.part(0.7).map(tiles(&mut nearest), measure).await;
    nearest
}

/// The column and row of a square of texels, and its part of each row.
type Tile<'a> = ([usize; 2], Vec<&'a mut [f32]>);

fn tiles(raster: &mut Raster) -> Vec<Tile<'_>> {
    let (row_length, per_row, mut tiles) =
        (raster.row_length(), raster.size[0].div_ceil(TILE), Vec::<Tile>::new());
    for (y, row) in raster.values.chunks_mut(row_length).enumerate() {
        if y % TILE == 0 {
            tiles.extend((0..per_row).map(|column| ([column * TILE, y], Vec::with_capacity(TILE))));
        }
        for (tile, part) in tiles[y / TILE * per_row..].iter_mut().zip(row.chunks_mut(TILE * raster.channels))
        {
            tile.1.push(part);
        }
    }
    tiles
}
