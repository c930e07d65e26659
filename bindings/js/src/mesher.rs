//! Meshers, and the meshes that they make.

use noiseloom::Grid;
use wasm_bindgen::prelude::*;

use crate::{Outcome, RawGraph};

#[wasm_bindgen]
pub struct RawMesher(noiseloom::Mesher);

#[wasm_bindgen]
pub struct RawMesh(noiseloom::Mesh);

#[wasm_bindgen]
impl RawGraph {
    pub fn mesher(&self, output: &str, color: Option<String>) -> Outcome<RawMesher> {
        Ok(RawMesher(self.0.mesher(output, color.as_deref())?))
    }
}

#[wasm_bindgen]
impl RawMesher {
    pub fn with_origin(&self, x: f64, y: f64, z: f64) -> Outcome<Self> {
        Ok(Self(self.0.with(|sampler| sampler.with_origin([x, y, z]))?))
    }

    pub fn heights(
        &self,
        size: &[usize],
        origin: &[f64],
        step: &[f64],
        error: Option<f64>,
    ) -> Outcome<RawMesh> {
        Ok(RawMesh(self.0.heights(&Grid::from_lists(size, origin, step)?, error)?))
    }

    pub fn surface(&self, size: &[usize], origin: &[f64], step: &[f64], level: f64) -> Outcome<RawMesh> {
        Ok(RawMesh(self.0.surface(&Grid::from_lists(size, origin, step)?, level)?))
    }
}

#[wasm_bindgen]
impl RawMesh {
    /// Returns the positions, the normals, the UVs or the colours, for an index from 0 to 3.
    pub fn attribute(&self, index: usize) -> Vec<f32> {
        let noiseloom::Mesh { positions, normals, uvs, colors, .. } = &self.0;
        [positions.as_flattened(), normals.as_flattened(), uvs.as_flattened(), colors.as_flattened()][index]
            .to_vec()
    }

    pub fn indices(&self) -> Vec<u32> {
        self.0.indices.clone()
    }
}
