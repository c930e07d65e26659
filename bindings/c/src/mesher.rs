//! The C functions that make meshes.

use std::ffi::c_char;

use noiseloom::{Grid, Mesh, Mesher};

use crate::boundary::{Outcome, Status, given, guard, make, numbers, text, three};
use crate::graph::GraphHandle;

/// An output of a graph, compiled to make meshes. A mesher is immutable, and threads can share it.
pub struct MesherHandle(Mesher);

/// Triangles in metres, with y up. Seen from outside, or from above, their corners run anticlockwise.
pub struct MeshHandle(Mesh);

/// The arrays of a mesh. They belong to the mesh, and last until it is freed.
#[repr(C)]
pub struct MeshArrays {
    vertex_count: usize,
    /// Three numbers for each vertex.
    positions: *const f32,
    /// Three numbers for each vertex.
    normals: *const f32,
    /// Two numbers for each vertex.
    uvs: *const f32,
    /// Four numbers for each vertex, in linear light. NULL if the mesher has no colour.
    colors: *const f32,
    /// Three times the number of triangles.
    index_count: usize,
    indices: *const u32,
}

/// Returns a grid. A NULL `origin` means 0, and a NULL `step` makes the width span one unit.
pub unsafe fn grid(size: [usize; 3], origin: *const f64, step: *const f64) -> Outcome<Grid> {
    // SAFETY: the caller keeps the rules for pointers.
    let optional =
        |pointer: *const f64, name| unsafe { numbers(pointer, if pointer.is_null() { 0 } else { 3 }, name) };
    Ok(Grid::from_lists(&size, optional(origin, "origin")?, optional(step, "step")?)?)
}

/// Compiles a Float output for meshing, with the graph's current seed and Params. The vertices get their colours from the
/// output `color`, unless that is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_mesher(
    graph: Option<&GraphHandle>,
    output: *const c_char,
    color: *const c_char,
    result: *mut *mut MesherHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe {
        make(result, || {
            let color = (!color.is_null()).then(|| text(color, "color")).transpose()?;
            Ok(MesherHandle(given(graph, "graph")?.0.mesher(text(output, "output")?, color)?))
        })
    }
}

/// Makes a mesher whose grids and vertices are measured from `origin`, which has three numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_mesher_with_origin(
    mesher: Option<&MesherHandle>,
    origin: *const f64,
    result: *mut *mut MesherHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe {
        make(result, || {
            let origin = three(origin, "origin")?;
            Ok(MesherHandle(given(mesher, "mesher")?.0.with(|sampler| sampler.with_origin(origin))?))
        })
    }
}

/// Makes the mesh of a height field, on a grid that is given as for `noiseloom_sampler_grid`. If `error` is NULL, each sample
/// is a vertex. Otherwise the mesh has few triangles, and passes within that many metres of each sample.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_mesher_heights(
    mesher: Option<&MesherHandle>,
    width: usize,
    height: usize,
    origin: *const f64,
    step: *const f64,
    error: Option<&f64>,
    result: *mut *mut MeshHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe {
        make(result, || {
            let grid = grid([width, height, 1], origin, step)?;
            Ok(MeshHandle(given(mesher, "mesher")?.0.heights(&grid, error.copied())?))
        })
    }
}

/// Makes the surface around the part of a volume that is above `level`. The mesh is empty if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_mesher_surface(
    mesher: Option<&MesherHandle>,
    width: usize,
    height: usize,
    depth: usize,
    origin: *const f64,
    step: *const f64,
    level: f64,
    result: *mut *mut MeshHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe {
        make(result, || {
            let grid = grid([width, height, depth], origin, step)?;
            Ok(MeshHandle(given(mesher, "mesher")?.0.surface(&grid, level)?))
        })
    }
}

/// Stores the counts of a mesh, and pointers to its arrays.
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_mesh_read(mesh: Option<&MeshHandle>, arrays: Option<&mut MeshArrays>) -> Status {
    guard(|| {
        let Mesh { positions, normals, uvs, colors, indices, .. } = &given(mesh, "mesh")?.0;
        *given(arrays, "arrays")? = MeshArrays {
            vertex_count: positions.len(),
            positions: positions.as_ptr().cast(),
            normals: normals.as_ptr().cast(),
            uvs: uvs.as_ptr().cast(),
            colors: if colors.is_empty() { std::ptr::null() } else { colors.as_ptr().cast() },
            index_count: indices.len(),
            indices: indices.as_ptr(),
        };
        Ok(())
    })
}

/// Frees a mesher. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_mesher_free(mesher: Option<Box<MesherHandle>>) {
    drop(mesher);
}

/// Frees a mesh and its arrays. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_mesh_free(mesh: Option<Box<MeshHandle>>) {
    drop(mesh);
}
