//! Converts a position on a face of a cube map to a direction. The faces are oriented as in Vulkan and Direct3D.

use noiseloom_ir::Scalar;

use crate::nodes::{SamplePoint, Tangents};

/// For the faces +X, −X, +Y, −Y, +Z and −Z: the direction to the face's centre, then the directions of its x and y
/// axes.
const FACES: [[[f32; 3]; 3]; 6] = [
    [[1.0, 0.0, 0.0], [0.0, 0.0, -1.0], [0.0, -1.0, 0.0]],
    [[-1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [0.0, -1.0, 0.0]],
    [[0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]],
    [[0.0, -1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, -1.0]],
    [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, -1.0, 0.0]],
    [[0.0, 0.0, -1.0], [-1.0, 0.0, 0.0], [0.0, -1.0, 0.0]],
];

/// Moves a sample from a cube face onto the unit sphere, with its pixel footprint and tangents. The position of `flat`
/// has x and y in 0..1, and the face's index as z.
pub fn direction(flat: SamplePoint) -> SamplePoint {
    let [x, y, face] = flat.position;
    let [middle, across, down] = [0, 1, 2].map(|way| {
        [0, 1, 2].map(|axis| {
            let parts = (0_u8..).zip(FACES).map(|(number, ways)| (f32::from(number) - 0.5, ways[way][axis]));
            parts.fold(Scalar::from(0.0), |before, (start, part)| face.if_less(start, before, part))
        })
    });
    let [u, v] = [x, y].map(|place| place * 2.0 - 1.0);
    let point = [0, 1, 2].map(|axis| middle[axis] + across[axis] * u + down[axis] * v);
    // The length is computed from the 3D point, not from u and v, so that two faces round identically along their edge.
    let distance = Scalar::length(&point);
    let (position, step) = (point.map(|part| part / distance), flat.footprint[0][0] * 2.0 / distance);
    let [across, down] = [across, down].map(|way| {
        let outward = Scalar::dot(&way, &position);
        [0, 1, 2].map(|axis| way[axis] - position[axis] * outward)
    });
    let tangents = Tangents { across, down, outward: position.map(|part| part * 0.5) };
    SamplePoint {
        position,
        footprint: [across, down].map(|way| way.map(|part| part * step)),
        tangents,
        ..flat
    }
}
