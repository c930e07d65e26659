//! Derives the triangles of marching cubes for each set of corners that are inside.
//!
//! The surface's outline on a face depends on that face alone, and no other edge lies in a face. So each edge of the mesh has
//! exactly two triangles. Bits 0, 1 and 2 of a corner's number are its x, y and z.

use std::sync::LazyLock;

/// An edge of the cube: its lower corner, and its axis.
pub type Edge = (u8, u8);

/// For each set of corners, three edges for each triangle.
pub static CASES: LazyLock<Vec<Vec<Edge>>> = LazyLock::new(|| (0..=255).map(triangles).collect());

/// Returns the pieces of the outline on the cube's faces, each from one edge to another.
fn outline(inside: u8) -> Vec<(Edge, Edge)> {
    let mut pieces = Vec::new();
    for (axis, side) in (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]) {
        let [u, v] = [1 + side, 2 - side].map(|ahead| 1_u8 << ((axis + ahead) % 3));
        // Seen from outside the cube, these run clockwise.
        let corner = |at: usize| side << axis | [0, u, u | v, v][at % 4];
        let is_inside = |at: usize| inside >> corner(at) & 1 == 1;
        let edge =
            |at: usize| (corner(at) & corner(at + 1), (corner(at) ^ corner(at + 1)).trailing_zeros() as u8);
        for entry in (0..4).filter(|at| !is_inside(*at) && is_inside(at + 1)) {
            pieces.extend(
                (entry + 1..entry + 4).find(|at| !is_inside(at + 1)).map(|exit| (edge(exit), edge(entry))),
            );
        }
    }
    pieces
}

fn share_a_face(one: Edge, other: Edge) -> bool {
    (0..3).any(|axis| axis != one.1 && axis != other.1 && (one.0 ^ other.0) >> axis & 1 == 0)
}

/// Cuts a polygon into triangles, if it can be done without a diagonal in a face.
fn fill(polygon: &[Edge]) -> Option<Vec<Edge>> {
    let last = polygon.len() - 1;
    if last < 2 {
        return Some(Vec::new());
    }
    let is_allowed = |from: usize, to: usize| to == from + 1 || !share_a_face(polygon[from], polygon[to]);
    (1..last).filter(|apex| is_allowed(0, *apex) && is_allowed(*apex, last)).find_map(|apex| {
        Some(
            [
                vec![polygon[0], polygon[apex], polygon[last]],
                fill(&polygon[..=apex])?,
                fill(&polygon[apex..])?,
            ]
            .concat(),
        )
    })
}

fn triangles(inside: u8) -> Vec<Edge> {
    let (mut pieces, mut triangles) = (outline(inside), Vec::new());
    while let Some((first, mut end)) = pieces.pop() {
        let mut polygon = vec![first];
        while let Some(at) = pieces.iter().position(|(start, _)| *start == end) {
            polygon.push(end);
            end = pieces.swap_remove(at).1;
        }
        triangles.extend(fill(&polygon).expect("the tests fill every polygon of the 256 cases"));
    }
    triangles
}
