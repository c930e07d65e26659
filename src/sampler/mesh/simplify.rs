//! Triangulates a height field, by adding the worst sample until none is too far off (Garland and Heckbert, 1995).
//!
//! Each border is simplified first, from its own samples alone. A neighbouring tile then picks the same vertices on it.

use std::collections::BinaryHeap;

use super::triangulation::{Point, Triangulation, area};
use crate::Error;

/// The samples that are vertices, and three of those for each triangle.
type Triangles = (Vec<Point>, Vec<u32>);

/// Two triangles for each square of samples.
pub fn whole([width, height]: [usize; 2]) -> Triangles {
    let (width, height) = (width as u32, height as u32);
    let squares = (0..height - 1).flat_map(|y| (0..width - 1).map(move |x| y * width + x));
    (
        (0..height).flat_map(|y| (0..width).map(move |x| [x as i32, y as i32])).collect(),
        squares.flat_map(|at| [at, at + width, at + 1, at + 1, at + width, at + width + 1]).collect(),
    )
}

struct Field<'a> {
    heights: &'a [f32],
    /// The last sample.
    last: Point,
    /// The numbers from 0 to the width. Reading them is quicker than converting an index.
    steps: Vec<f32>,
}

impl Field<'_> {
    fn index(&self, [x, y]: Point) -> usize {
        y as usize * (self.last[0] as usize + 1) + x as usize
    }

    fn height(&self, point: Point) -> f64 {
        self.heights[self.index(point)].into()
    }

    /// Returns the samples between the ends of a border that keep it within `error` (Douglas and Peucker, 1973).
    fn border(&self, start: Point, axis: usize, error: f32) -> Vec<Point> {
        let point = |at: i32| if axis == 0 { [at, start[1]] } else { [start[0], at] };
        let (mut spans, mut kept) = (vec![(0, self.last[axis])], Vec::new());
        while let Some((first, last)) = spans.pop() {
            let (from, to) = (self.height(point(first)), self.height(point(last)));
            let line = |at: i32| from + (to - from) * f64::from(at - first) / f64::from(last - first);
            let misses = (first + 1..last).map(|at| ((self.height(point(at)) - line(at)).abs(), at));
            if let Some((_, at)) = misses.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|it| it.0 > error.into())
            {
                kept.push(point(at));
                spans.extend([(at, last), (first, at)]);
            }
        }
        kept
    }

    /// Returns the sample of a triangle that is farthest from it, and how far that is. Borders and corners are left out.
    fn worst(&self, mut corners: [Point; 3]) -> Option<(f32, Point)> {
        corners.sort_unstable_by_key(|[x, y]| (*y, *x));
        let ([top, middle, bottom], [base, second, third]) = (corners, corners.map(|it| self.height(it)));
        let (twice_area, rises) = (area(top, middle, bottom) as f64, [second - base, third - base]);
        let [[x1, y1], [x2, y2]] =
            [middle, bottom].map(|it| [0, 1].map(|axis| f64::from(it[axis] - top[axis])));
        let slopes =
            [(rises[0] * y2 - rises[1] * y1) / twice_area, (rises[1] * x1 - rises[0] * x2) / twice_area];
        // The quotient of two whole numbers is exact whenever it is whole, so no sample on an edge is missed.
        let crossing = |from: Point, to: Point, y: i32| match to[1] - from[1] {
            0 => f64::from(from[0]),
            down => {
                f64::from(from[0]) + f64::from(to[0] - from[0]) * f64::from(y - from[1]) / f64::from(down)
            }
        };
        // A miss is compared by its bits, because the greatest of some integers is found with vector instructions.
        let misses = |[left, y]: Point, count: usize| {
            let start =
                (base + slopes[0] * f64::from(left - top[0]) + slopes[1] * f64::from(y - top[1])) as f32;
            let (row, slope) = (&self.heights[self.index([left, y])..][..count], slopes[0] as f32);
            row.iter()
                .zip(&self.steps)
                .map(move |(height, step)| (height - (start + slope * step)).abs().to_bits() as i32)
        };
        let mut worst = (0, [0; 2], 0);
        for y in top[1].max(1)..=bottom[1].min(self.last[1] - 1) {
            let short = if y < middle[1] { crossing(top, middle, y) } else { crossing(middle, bottom, y) };
            let long = crossing(top, bottom, y);
            let (from, to) = if short < long { (short, long) } else { (long, short) };
            let (left, right) = (from as i32 + i32::from(f64::from(from as i32) < from), to as i32);
            let (left, right) = (
                left + i32::from(corners.contains(&[left, y])),
                right - i32::from(corners.contains(&[right, y])),
            );
            let (left, right) = (left.max(1), right.min(self.last[0] - 1));
            if left <= right {
                let count = (right - left + 1) as usize;
                let most = misses([left, y], count).fold(0, i32::max);
                worst = if most > worst.0 { (most, [left, y], count) } else { worst };
            }
        }
        let (most, [left, y], count) = worst;
        let at = misses([left, y], count).position(|miss| miss == most)?;
        Some((f32::from_bits(most as u32), [left + at as i32, y]))
    }
}

/// Returns triangles that pass within `error` of each height. `go_on` is asked now and then.
pub fn within(
    heights: &[f32],
    size: [usize; 2],
    error: f32,
    go_on: &mut dyn FnMut() -> Result<(), Error>,
) -> Result<Triangles, Error> {
    let last = size.map(|side| side as i32 - 1);
    let steps = (0..size[0]).map(|step| step as f32).collect();
    let (field, mut mesh, mut near) = (Field { heights, last, steps }, Triangulation::new(last), 0);
    for (start, axis) in [([0, 0], 0), ([0, last[1]], 0), ([0, 0], 1), ([last[0], 0], 1)] {
        for point in field.border(start, axis, error) {
            near = mesh.find(near, point);
            mesh.insert(near, point);
        }
    }
    // For each triangle, the number of points when it was last measured, and its worst sample. Older entries of the heap are void.
    let (mut latest, mut heap) = (Vec::<(u32, Point)>::new(), BinaryHeap::new());
    loop {
        let now = mesh.points.len() as u32;
        latest.resize(mesh.corners.len() / 3, (0, [0; 2]));
        while let Some(triangle) = mesh.changed.pop() {
            if std::mem::replace(&mut latest[triangle].0, now) != now
                && let Some((miss, point)) =
                    field.worst(mesh.triangle(triangle)).filter(|(miss, _)| *miss > error)
            {
                latest[triangle].1 = point;
                heap.push((miss.to_bits(), triangle as u32, now));
            }
        }
        let is_current = |(_, triangle, then): &(u32, u32, u32)| latest[*triangle as usize].0 == *then;
        let Some((_, triangle, _)) = std::iter::from_fn(|| heap.pop()).find(is_current) else { break };
        mesh.insert(triangle as usize, latest[triangle as usize].1);
        if now.is_multiple_of(4096) {
            go_on()?;
        }
    }
    // The rows run along z, so from above these triangles would run clockwise.
    mesh.corners.chunks_exact_mut(3).for_each(|triangle| triangle.swap(1, 2));
    Ok((mesh.points, mesh.corners))
}
