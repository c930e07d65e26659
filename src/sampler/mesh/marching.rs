//! Finds the surface of a volume by marching cubes. Boxes that the output's range proves to be plain are never sampled.

use std::array::from_fn;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Progress;
use super::cases::CASES;
use crate::limits::MESH_TRIANGLES;
use crate::{Error, Sampler};

/// The cells along each side of a box that is sampled whole.
const BRICK: usize = 16;
/// A vertex stays this far along its edge from each end. Two vertices then never coincide, even where a sample is at the level.
const CLEARANCE: f32 = 1.0 / 512.0;

/// The cells of a box along each axis.
type Cells = [Range<usize>; 3];

struct Marcher<'a> {
    along: &'a [Vec<f32>; 3],
    level: f32,
    /// The vertex on each edge of the grid that has one, by the edge's lower sample and its axis.
    vertices: FxHashMap<([u32; 3], u8), u32>,
    places: Vec<[f32; 3]>,
    indices: Vec<u32>,
}

/// Returns the vertices in position units, and three of them for each triangle.
pub fn surface(
    sampler: &Sampler,
    along: &[Vec<f32>; 3],
    level: f32,
    progress: Progress,
) -> Result<(Vec<[f32; 3]>, Vec<u32>), Error> {
    let mut marcher =
        Marcher { along, level, vertices: FxHashMap::default(), places: Vec::new(), indices: Vec::new() };
    let (whole, mut done): (Cells, usize) = (from_fn(|axis| 0..along[axis].len() - 1), 0);
    let count = |cells: &Cells| cells.iter().map(Range::len).product::<usize>();
    let (total, mut boxes, mut samples) = (count(&whole), vec![whole], Vec::new());
    while let Some(cells) = boxes.pop() {
        let ends: [[f64; 2]; 3] =
            from_fn(|axis| [cells[axis].start, cells[axis].end].map(|at| along[axis][at].into()));
        let [low, high] = sampler.range(ends.map(|[a, b]| a.min(b)), ends.map(|[a, b]| a.max(b)))?[0];
        let longest = (0..3).max_by_key(|axis| cells[*axis].len()).unwrap_or(0);
        if low <= level && level < high {
            if cells[longest].len() > BRICK {
                let cut = cells[longest].start + cells[longest].len().div_ceil(2 * BRICK) * BRICK;
                let (mut first, mut second) = (cells.clone(), cells);
                (first[longest].end, second[longest].start) = (cut, cut);
                boxes.extend([second, first]);
                continue;
            }
            let own: [Vec<f32>; 3] =
                from_fn(|axis| along[axis][cells[axis].start..=cells[axis].end].to_vec());
            samples.resize(own.iter().map(Vec::len).product(), 0.0);
            sampler.fill_box(own, sampler.time, sampler.pixel.unwrap_or_default(), &mut samples);
            if (1..samples.len()).contains(&samples.iter().filter(|value| **value > level).count()) {
                marcher.brick(&cells, &samples);
            }
        }
        if marcher.indices.len() > 3 * MESH_TRIANGLES {
            return Err(Error::TooLarge(format!(
                "the surface has more than {MESH_TRIANGLES} triangles; cut it into tiles"
            )));
        }
        done += count(&cells);
        progress(0.8 * done as f64 / total as f64)?;
    }
    Ok((marcher.places, marcher.indices))
}

impl Marcher<'_> {
    fn brick(&mut self, cells: &Cells, samples: &[f32]) {
        let [width, height, depth] = cells.each_ref().map(Range::len);
        let strides = [1, width + 1, (width + 1) * (height + 1)];
        let offsets: [usize; 8] =
            from_fn(|corner| (0..3).map(|axis| (corner >> axis & 1) * strides[axis]).sum());
        for (z, y) in (0..depth).flat_map(|z| (0..height).map(move |y| (z, y))) {
            for x in 0..width {
                let values = offsets.map(|offset| samples[x + y * strides[1] + z * strides[2] + offset]);
                let inside: usize =
                    (0..8).map(|corner| usize::from(values[corner] > self.level) << corner).sum();
                for &(corner, axis) in &CASES[inside] {
                    let sample =
                        from_fn(|at| (cells[at].start + [x, y, z][at]) as u32 + u32::from(corner >> at & 1));
                    let vertex = self.vertex(
                        sample,
                        axis,
                        [corner, corner | 1 << axis].map(|it| values[usize::from(it)]),
                    );
                    self.indices.push(vertex);
                }
            }
        }
    }

    /// Returns the vertex on the edge that leaves a sample along an axis, and has these values at its ends.
    fn vertex(&mut self, sample: [u32; 3], axis: u8, [from, to]: [f32; 2]) -> u32 {
        *self.vertices.entry((sample, axis)).or_insert_with(|| {
            let (mut place, axis): ([f32; 3], _) =
                (from_fn(|at| self.along[at][sample[at] as usize]), usize::from(axis));
            let share = ((self.level - from) / (to - from)).clamp(CLEARANCE, 1.0 - CLEARANCE);
            place[axis] += share * (self.along[axis][sample[axis] as usize + 1] - place[axis]);
            self.places.push(place);
            self.places.len() as u32 - 1
        })
    }
}
