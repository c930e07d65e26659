//! Turns an output into triangles: a height field, or the surface of a volume.

mod cases;
mod marching;
mod simplify;
mod triangulation;

use std::ops::ControlFlow;

use super::{Grid, Sampler};
use crate::limits::{MESH_PLANE_SAMPLES, MESH_VOLUME_SAMPLES};
use crate::{Error, Graph, Type};

/// A callback that takes the fraction that is done, and returns an error to stop the work.
type Progress<'a> = &'a mut dyn FnMut(f64) -> Result<(), Error>;

/// Triangles in metres, with y up. Seen from outside, or from above, their corners run anticlockwise.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// The position of each vertex.
    pub positions: Vec<[f32; 3]>,
    /// The unit normal of each vertex, from the graph's exact slopes.
    pub normals: Vec<[f32; 3]>,
    /// Each vertex's place across the grid as seen from above, from 0 to 1.
    pub uvs: Vec<[f32; 2]>,
    /// The colour of each vertex, in linear light. It is empty if the mesher has no colour.
    pub colors: Vec<[f32; 4]>,
    /// Three vertices for each triangle.
    pub indices: Vec<u32>,
}

/// An output of a graph, compiled to make meshes. It is `Send + Sync`, and cheap to clone.
///
/// Grids that share their outer samples give meshes that meet without a crack.
///
/// ```
/// use noiseloom::{Graph, Grid};
///
/// let mut graph = Graph::example("mountains")?;
/// let mesher = graph.set_world(Some([4000.0, 600.0]))?.mesher("height", Some("color"))?;
/// let chunk = mesher.heights(&Grid::plane(65, 65).step(1.0 / 512.0), Some(2.0))?;
/// assert!(chunk.indices.len() / 3 < 2 * 64 * 64 && chunk.colors.len() == chunk.positions.len());
/// # Ok::<(), noiseloom::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Mesher {
    values: Sampler,
    gradients: Sampler,
    colors: Option<Sampler>,
    /// The metres in one position unit, and in one unit of height.
    world: [f64; 2],
}

impl Graph {
    /// Compiles a Float output for meshing. The vertices get their colours from the output `color`, if one is given.
    pub fn mesher(&self, output: &str, color: Option<&str>) -> Result<Mesher, Error> {
        let values = self.sampler(output)?;
        if values.value_type() != Type::Float {
            let (output, carries) = (crate::spelling::shorten(output), values.value_type());
            return Err(Error::Unsupported(format!(
                "a mesh needs a Float, and output {output:?} is a {carries:?}"
            )));
        }
        let (gradients, colors) =
            (self.gradient_sampler(output)?, color.map(|it| self.sampler(it)).transpose()?);
        Ok(Mesher { values, gradients, colors, world: self.world.unwrap_or([1.0; 2]) })
    }
}

/// Refuses a grid that has no cells along one of its first `axes` axes, or too many samples.
pub fn check_size(size: [usize; 3], axes: usize) -> Result<(), Error> {
    let sides = size[..axes].iter().map(usize::to_string).collect::<Vec<_>>().join("×");
    if size[..axes].iter().any(|side| *side < 2) {
        return Err(Error::Argument(format!(
            "a mesh needs 2 or more samples along each side, and this is {sides}"
        )));
    }
    if axes == 2 && size[2] != 1 {
        return Err(Error::Argument(
            "a height field needs a grid with two sides, and this has three".to_owned(),
        ));
    }
    let (most, written) =
        if axes == 2 { (MESH_PLANE_SAMPLES, "4097²") } else { (MESH_VOLUME_SAMPLES, "513³") };
    match size.iter().fold(1_usize, |count, side| count.saturating_mul(*side)) <= most {
        true => Ok(()),
        false => Err(Error::TooLarge(format!(
            "a mesh of {sides} samples is past the limit of {written}; cut it into tiles"
        ))),
    }
}

/// Returns the coordinates of a grid's samples along each axis, and whether the grid is a mirror image.
fn coordinates(grid: &Grid, axes: usize) -> Result<([Vec<f32>; 3], bool), Error> {
    check_size(grid.size, axes)?;
    let along = [grid.along(0)?, grid.along(1)?, grid.along(2)?];
    if along[..axes].iter().any(|axis| axis.windows(2).any(|pair| pair[0] == pair[1])) {
        return Err(Error::Argument(
            "the grid's samples are too close to tell apart; use a larger step, or an origin if it is far from 0".to_owned(),
        ));
    }
    Ok((along, grid.steps[..axes].iter().filter(|step| **step < 0.0).count() % 2 == 1))
}

impl Mesher {
    /// Returns a mesher whose samplers have been changed, as in `mesher.with(|sampler| sampler.with_seed(7))`. With an
    /// origin, the vertices are measured from it too.
    pub fn with(&self, change: impl Fn(&Sampler) -> Result<Sampler, Error>) -> Result<Self, Error> {
        let colors = self.colors.as_ref().map(&change).transpose()?;
        Ok(Self {
            values: change(&self.values)?,
            gradients: change(&self.gradients)?,
            colors,
            world: self.world,
        })
    }

    /// Returns the output as a height field. The graph's x and y become x and z.
    ///
    /// Without an `error`, each sample is a vertex. With one, the mesh has few triangles, and passes within that many metres
    /// of every sample, measured vertically.
    pub fn heights(&self, grid: &Grid, error: Option<f64>) -> Result<Mesh, Error> {
        self.mesh(grid, Shape::Heights(error), |_| ControlFlow::Continue(()))
    }

    /// Returns the surface around the part of a volume where the output is above `level`. It is empty if there is none,
    /// and open where it leaves the grid.
    pub fn surface(&self, grid: &Grid, level: f64) -> Result<Mesh, Error> {
        self.mesh(grid, Shape::Surface(level), |_| ControlFlow::Continue(()))
    }

    pub(crate) fn mesh(
        &self,
        grid: &Grid,
        shape: Shape,
        mut progress: impl FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Mesh, Error> {
        shape.check()?;
        let (along, is_mirrored) = coordinates(grid, shape.axes())?;
        let sized = self.with(|sampler| Ok(sampler.with_pixel(sampler.pixel.unwrap_or(grid.pixel()))))?;
        let progress: Progress =
            &mut |fraction| match self.values.is_stopped() || progress(fraction).is_break() {
                true => Err(Error::Cancelled),
                false => Ok(()),
            };
        let mut mesh = match shape {
            Shape::Heights(error) => sized.height_field(grid, &along, error, progress),
            Shape::Surface(level) => sized.level_surface(&along, level as f32, progress),
        }?;
        if is_mirrored {
            mesh.indices.chunks_exact_mut(3).for_each(|triangle| triangle.swap(1, 2));
        }
        progress(1.0).map(|()| mesh)
    }

    fn height_field(
        &self,
        grid: &Grid,
        [xs, ys, zs]: &[Vec<f32>; 3],
        error: Option<f64>,
        progress: Progress,
    ) -> Result<Mesh, Error> {
        let ([across, up], size, mut heights) = (self.world, [xs.len(), ys.len()], vec![0.0; grid.samples()]);
        self.values.grid(grid, &mut heights)?;
        heights.iter_mut().for_each(|height| *height = scaled(*height, up));
        progress(0.3)?;
        let (samples, indices) = match error {
            Some(error) => simplify::within(&heights, size, error as f32, &mut || progress(0.5))?,
            None => simplify::whole(size),
        };
        let samples = || samples.iter().map(|sample| sample.map(|at| at as usize));
        let position =
            |[x, y]: [usize; 2]| [scaled(xs[x], across), heights[y * size[0] + x], scaled(ys[y], across)];
        let uv = |sample: [usize; 2]| [0, 1].map(|axis| sample[axis] as f32 / (size[axis] - 1) as f32);
        let mesh = Mesh {
            positions: samples().map(position).collect(),
            uvs: samples().map(uv).collect(),
            indices,
            ..Mesh::default()
        };
        let places: Vec<[f32; 3]> = samples().map(|[x, y]| [xs[x], ys[y], zs[0]]).collect();
        self.shaded(mesh, &places, |[x, y, _]| [-x * up, across, -y * up])
    }

    fn level_surface(&self, along: &[Vec<f32>; 3], level: f32, progress: Progress) -> Result<Mesh, Error> {
        let (places, indices) = marching::surface(&self.values, along, level, progress)?;
        let across = |place: &[f32; 3], axis: usize| {
            (place[axis] - along[axis][0]) / (along[axis][along[axis].len() - 1] - along[axis][0])
        };
        let positions = places.iter().map(|place| place.map(|at| scaled(at, self.world[0]))).collect();
        let uvs = places.iter().map(|place| [0, 2].map(|axis| across(place, axis))).collect();
        self.shaded(Mesh { positions, uvs, indices, ..Mesh::default() }, &places, |slopes| {
            slopes.map(|slope| -slope)
        })
    }

    /// Adds the normals and the colours at the vertices' `places` in the graph. `outward` turns slopes into a normal's direction.
    fn shaded(
        &self,
        mesh: Mesh,
        places: &[[f32; 3]],
        outward: impl Fn([f64; 3]) -> [f64; 3],
    ) -> Result<Mesh, Error> {
        let sampled = |sampler: &Sampler| {
            let mut samples = vec![0.0; places.len() * sampler.channels()];
            sampler.points(places, &mut samples).map(|()| samples)
        };
        let normal = |&[_, x, y, z]: &[f32; 4]| {
            let way = outward([x, y, z].map(f64::from));
            let length = way.iter().map(|part| part * part).sum::<f64>().sqrt();
            if length > 0.0 { way.map(|part| (part / length) as f32) } else { [0.0, 1.0, 0.0] }
        };
        let color = |channels: &[f32]| match *channels {
            [red, green, blue, alpha] => [red, green, blue, alpha],
            [red, green, blue] => [red, green, blue, 1.0],
            _ => [channels[0], channels[0], channels[0], 1.0],
        };
        let normals = sampled(&self.gradients)?.as_chunks().0.iter().map(normal).collect();
        let colors = match &self.colors {
            Some(sampler) => sampled(sampler)?.chunks(sampler.channels()).map(color).collect(),
            None => Vec::new(),
        };
        Ok(Mesh { normals, colors, ..mesh })
    }
}

fn scaled(number: f32, metres: f64) -> f32 {
    (f64::from(number) * metres) as f32
}

/// What to make of an output: a height field within an error, or the surface at a level.
#[derive(Clone, Copy)]
pub enum Shape {
    Heights(Option<f64>),
    Surface(f64),
}

impl Shape {
    pub fn axes(self) -> usize {
        if matches!(self, Self::Heights(_)) { 2 } else { 3 }
    }

    pub fn check(self) -> Result<(), Error> {
        match self {
            Self::Heights(Some(error)) if !(error >= 0.0 && error.is_finite()) => Err(Error::Argument(
                format!("a mesh's error must be finite, and 0 or more, which {error} is not"),
            )),
            Self::Surface(level) if !level.is_finite() => {
                Err(Error::Argument(format!("a surface's level must be finite, which {level} is not")))
            }
            _ => Ok(()),
        }
    }
}
