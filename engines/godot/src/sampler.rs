//! The samplers and meshers that a graph makes. They are immutable, so Godot's worker threads can share them.

use godot::classes::ArrayMesh;
use godot::prelude::*;
use noiseloom::{Error, Grid, Mesher, Sampler, Type};

use crate::convert::to_mesh;
use crate::logged;

/// The most numbers in one grid, which take 1 GiB.
const MOST_NUMBERS: usize = 1 << 28;

fn wide(vector: Vector3) -> [f64; 3] {
    vector.to_array().map(f64::from)
}

fn grid(size: Vector3i, origin: Vector3, step: f64) -> Grid {
    let [width, height, depth] = size.to_array().map(|side| side.max(0) as usize);
    Grid::volume(width, height, depth).origin(wide(origin)).step(step)
}

/// An output of a graph, compiled for this processor.
#[derive(GodotClass)]
#[class(no_init, base = RefCounted)]
pub struct NoiseloomSampler {
    pub inner: Sampler,
}

#[godot_api]
impl NoiseloomSampler {
    /// Returns a float, a Vector3, a Vector4, or a Color in linear light.
    #[func]
    fn sample(&self, position: Vector3) -> Variant {
        match (&*self.inner.point(position.to_array()), self.inner.value_type()) {
            (&[r, g, b, a], Type::Color) => Color::from_rgba(r, g, b, a).to_variant(),
            (&[x, y, z, w], _) => Vector4::new(x, y, z, w).to_variant(),
            (&[x, y, z], _) => Vector3::new(x, y, z).to_variant(),
            (channels, _) => channels[0].to_variant(),
        }
    }

    /// Samples origin + (i, j, k) × step, with i varying fastest.
    #[func]
    fn grid(&self, size: Vector3i, origin: Vector3, step: f64) -> PackedFloat32Array {
        let (grid, mut samples) = (grid(size, origin, step), PackedFloat32Array::new());
        let length = grid.samples().saturating_mul(self.inner.channels());
        let outcome = if length == 0 {
            Err(Error::Argument(format!("each side of a grid is 1 or more, and this is {size}")))
        } else if length > MOST_NUMBERS {
            Err(Error::too_large(length))
        } else {
            samples.resize(length);
            self.inner.grid(&grid, samples.as_mut_slice())
        };
        logged(outcome).map_or_else(PackedFloat32Array::new, |()| samples)
    }

    /// Returns `positions` that are at least `spacing` apart, each kept with the output as its chance, and their `ids`.
    #[func]
    fn scatter(&self, area: Rect2, spacing: f64) -> VarDictionary {
        let [low, high] = [area.position, area.end()].map(|corner| corner.to_array().map(f64::from));
        let points = logged(self.inner.scatter(low, high, spacing)).unwrap_or_default();
        let positions = points.iter().map(|point| Vector2::from_array(point.position.map(|at| at as f32)));
        let ids = points.iter().map(|point| point.id.cast_signed());
        vdict! { "positions" => &PackedVector2Array::from_iter(positions), "ids" => &PackedInt64Array::from_iter(ids) }
    }

    /// Returns a sampler whose positions are measured from this origin, which keeps all 64 bits.
    #[func]
    fn with_origin(&self, x: f64, y: f64, z: f64) -> Option<Gd<Self>> {
        logged(self.inner.with_origin([x, y, z])).map(|inner| Gd::from_object(Self { inner }))
    }

    #[func]
    fn with_time(&self, seconds: f64) -> Gd<Self> {
        Gd::from_object(Self { inner: self.inner.with_time(seconds) })
    }
}

/// An output of a graph, compiled to make meshes in metres. Their vertex colours are sRGB.
#[derive(GodotClass)]
#[class(no_init, base = RefCounted)]
pub struct NoiseloomMesher {
    pub inner: Mesher,
}

#[godot_api]
impl NoiseloomMesher {
    /// Returns a height field that is within `error` metres of each sample. With 0, each sample is a vertex.
    #[func]
    fn heights(&self, size: Vector2i, origin: Vector2, step: f64, error: f64) -> Option<Gd<ArrayMesh>> {
        let grid = grid(Vector3i::new(size.x, size.y, 1), Vector3::new(origin.x, origin.y, 0.0), step);
        logged(self.inner.heights(&grid, Some(error).filter(|error| *error != 0.0))).as_ref().map(to_mesh)
    }

    /// Returns the surface around the part of a volume that is above `level`.
    #[func]
    fn surface(&self, size: Vector3i, origin: Vector3, step: f64, level: f64) -> Option<Gd<ArrayMesh>> {
        logged(self.inner.surface(&grid(size, origin, step), level)).as_ref().map(to_mesh)
    }

    /// Returns a mesher whose grids and vertices are measured from this origin, which keeps all 64 bits.
    #[func]
    fn with_origin(&self, x: f64, y: f64, z: f64) -> Option<Gd<Self>> {
        logged(self.inner.with(|sampler| sampler.with_origin([x, y, z])))
            .map(|inner| Gd::from_object(Self { inner }))
    }
}
