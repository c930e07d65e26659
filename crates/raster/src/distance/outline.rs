//! Traces the outline of a mask as line segments, by marching squares.
//!
//! The texels say only between which of them the outline passes. To find just where, the mask itself is sampled again
//! there. So even a mask of pure black and white gives a smooth outline, and its corners stay sharp.

use crate::{Domain, Raster, Work, bits};

/// A position in texels. The centre of the first texel is (0, 0).
pub type Point = [f32; 2];
/// A start and an end. If the segment runs toward +x, the inside lies toward +y.
pub type Segment = [Point; 2];
/// Samples the mask at any points, which are given in texels.
pub type MaskProbe<'a> = &'a (dyn Fn(&[Point]) -> Vec<f32> + Sync);

/// The side of the squares by which segments are grouped, in texels.
pub const BUCKET: usize = 64;
/// The farthest that a segment can lie outside its bucket, in texels.
pub const STRAY: f32 = 5.0;
/// The search for a crossing ends when it moves by less than this many texels, or after this many samples.
const SETTLED: f32 = 0.004;
const MOST_PROBES: usize = 10;
/// A segment is split if the outline passes its middle by more than this many texels, and its halves likewise.
const STRAIGHT: f32 = 0.05;
const MOST_SPLITS: usize = 3;
/// A band with more segments for each texel is finer than the grid can show, so no time is spent on refining it.
const DENSEST_REFINED: f32 = 0.25;

pub struct Outline {
    pub domain: Domain,
    /// The segments that start in each bucket, by row and column. They have been through [`Outline::point`].
    pub buckets: Vec<Vec<Vec<Segment>>>,
}

impl Outline {
    pub async fn trace(work: Work, domain: Domain, mask: &Raster, probe: MaskProbe<'_>) -> Self {
        let mut outline = Self { domain, buckets: Vec::new() };
        let band = |top: usize| {
            let mut buckets = vec![Vec::new(); domain.size[0].div_ceil(BUCKET)];
            for segment in trace_band(domain, mask, top, probe) {
                let column = (segment[0][0] as usize / BUCKET).min(buckets.len() - 1);
                buckets[column].push(segment.map(|end| outline.point(end)));
            }
            buckets
        };
        outline.buckets = work.map((0..domain.size[1]).step_by(BUCKET), band).await;
        outline
    }

    /// Scales y so that both axes are measured in texel widths, in case the texels are not quite square.
    pub fn point(&self, [x, y]: Point) -> Point {
        [x, y * (self.domain.texel[1] / self.domain.texel[0]) as f32]
    }
}

/// The search for where the outline crosses a line, between a point inside the mask and one outside it.
#[derive(Clone, Copy)]
struct Crossing {
    /// Each end, with the mask's value there. The inner one is first.
    ends: [(Point, f32); 2],
    guess: Point,
}

fn between(start: Point, end: Point, share: f32) -> Point {
    [0, 1].map(|axis| start[axis] + (end[axis] - start[axis]) * share)
}

impl Crossing {
    fn new(first: (Point, f32), second: (Point, f32)) -> Self {
        let ends @ [(inner, above), (outer, below)] =
            if first.1 > 0.0 { [first, second] } else { [second, first] };
        // A guess at the very end would learn nothing.
        Self { ends, guess: between(inner, outer, (above / (above - below)).clamp(1e-4, 0.9999)) }
    }

    /// Narrows the search by the mask's `value` at the guess. Returns whether it should go on.
    fn narrow(&mut self, value: f32) -> bool {
        let (side, last) = (usize::from(value <= 0.0), self.guess);
        let is_flat = self.ends[side].1 == value;
        *self = Self::new((last, value), self.ends[1 - side]);
        // A mask that is flat on each side of a hard edge has no slope to follow, so the interval is halved.
        if is_flat {
            self.guess = between(self.ends[0].0, self.ends[1].0, 0.5);
        }
        (self.guess[0] - last[0]).abs() + (self.guess[1] - last[1]).abs() > SETTLED
    }
}

fn settle(crossings: &mut [Crossing], probe: MaskProbe) {
    let mut open: Vec<&mut Crossing> = crossings.iter_mut().collect();
    for _ in 0..MOST_PROBES {
        let mut values = probe(&open.iter().map(|crossing| crossing.guess).collect::<Vec<_>>()).into_iter();
        open.retain_mut(|crossing| values.next().is_some_and(|value| crossing.narrow(value)));
    }
}

/// Returns the segments in the cells of one row of buckets. A cell is the square between the centres of four texels.
fn trace_band(domain: Domain, mask: &Raster, top: usize, probe: MaskProbe) -> Vec<Segment> {
    let [columns, rows] = domain.size.map(|side| if domain.wraps { side } else { (side - 1).max(1) });
    let row_at = |y: usize| mask.row(domain.inside(1, y as isize));
    let packed = |y: usize| {
        let (mut words, width) = (bits::pack(row_at(y)), domain.size[0]);
        words[width / 64] |= u64::from(row_at(y)[domain.inside(0, width as isize)] > 0.0) << (width % 64);
        words
    };
    let (mut crossings, mut links) = (Vec::new(), Vec::<[usize; 2]>::new());
    // A cell shares its upper crossing with the cell above, and its left one with the cell before.
    let (mut from_above, mut from_left, mut upper) = (vec![0; columns], 0, packed(top));
    for y in top..rows.min(top + BUCKET) {
        let lower = packed(y + 1);
        let is_mixed =
            |at: usize| bits::changes(&upper, at) | bits::changes(&lower, at) | (upper[at] ^ lower[at]);
        for x in bits::ones((0..upper.len()).map(is_mixed)).filter(|x| *x < columns) {
            // The corners run clockwise from the top left, and each side starts at the corner of the same index.
            let corners = [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]]
                .map(|[x, y]| ([x as f32, y as f32], row_at(y)[domain.inside(0, x as isize)]));
            let is_inside = |corner: usize| corners[corner % 4].1 > 0.0;
            let mut sides = [from_above[x], 0, 0, from_left];
            for side in (0..4).filter(|side| is_inside(*side) != is_inside(side + 1)) {
                if ![y > top, false, false, x > 0][side] {
                    sides[side] = crossings.len();
                    crossings.push(Crossing::new(corners[side], corners[(side + 1) % 4]));
                }
            }
            (from_left, from_above[x]) = (sides[1], sides[2]);
            // Where the outline passes a cell twice, the value in its middle decides which corners are joined.
            let turns =
                if corners.iter().map(|corner| corner.1).sum::<f32>() > 0.0 { [1, 2, 3] } else { [3, 2, 1] };
            for exit in (0..4).filter(|side| is_inside(*side) && !is_inside(side + 1)) {
                let mut others = turns.into_iter().map(|turn| (exit + turn) % 4);
                let entry = others.find(|side| !is_inside(*side) && is_inside(side + 1));
                links.extend(entry.map(|entry| [sides[exit], sides[entry]]));
            }
        }
        upper = lower;
    }
    let is_refined = links.len() as f32 <= DENSEST_REFINED * (BUCKET * columns) as f32;
    if is_refined {
        settle(&mut crossings, probe);
    }
    let (mut open, mut done): (Vec<Segment>, _) =
        (links.into_iter().map(|link| link.map(|at| crossings[at].guess)).collect(), Vec::new());
    for _ in 0..if is_refined { MOST_SPLITS } else { 0 } {
        open = split(open, &mut done, probe);
    }
    done.append(&mut open);
    done
}

/// Moves the segments that follow the outline closely to `done`, and returns the halves of the others.
fn split(segments: Vec<Segment>, done: &mut Vec<Segment>, probe: MaskProbe) -> Vec<Segment> {
    // The point that lies this far from a segment's middle, toward the inside.
    let beside = |[start, end]: Segment, distance: f32| {
        let (way, [x, y]) = ([end[0] - start[0], end[1] - start[1]], between(start, end, 0.5));
        let scale = distance / (way[0] * way[0] + way[1] * way[1]).sqrt().max(1e-6);
        [x - way[1] * scale, y + way[0] * scale]
    };
    let near: Vec<Point> =
        segments.iter().flat_map(|it| [beside(*it, STRAIGHT), beside(*it, -STRAIGHT)]).collect();
    let (mut bent, mut far) = (Vec::new(), Vec::new());
    for ((segment, points), values) in segments.into_iter().zip(near.chunks(2)).zip(probe(&near).chunks(2)) {
        if (values[0] > 0.0) != (values[1] > 0.0) {
            done.push(segment);
            continue;
        }
        let is_inside = values[0] > 0.0;
        bent.push((segment, (points[usize::from(is_inside)], values[usize::from(is_inside)])));
        far.push(beside(segment, if is_inside { -1.0 } else { 1.0 }));
    }
    let (mut crossings, mut whole) = (Vec::new(), Vec::new());
    for (((segment, near), point), value) in bent.into_iter().zip(&far).zip(probe(&far)) {
        if (near.1 > 0.0) == (value > 0.0) {
            done.push(segment);
        } else {
            crossings.push(Crossing::new(near, (*point, value)));
            whole.push(segment);
        }
    }
    settle(&mut crossings, probe);
    whole
        .into_iter()
        .zip(crossings)
        .flat_map(|([start, end], it)| [[start, it.guess], [it.guess, end]])
        .collect()
}
