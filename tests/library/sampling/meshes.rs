//! Meshes, checked by their geometry alone.

use std::collections::HashMap;

use noiseloom::{Error, Graph, Grid, Mesh};
use test_support::{graph, on_grid};

type Corner = [f64; 3];

fn triangles(mesh: &Mesh) -> impl Iterator<Item = [Corner; 3]> {
    mesh.indices.as_chunks::<3>().0.iter().map(|it| it.map(|at| mesh.positions[at as usize].map(f64::from)))
}

/// Twice the area of a triangle as seen from above. It is positive if the corners run anticlockwise.
fn from_above([a, b, c]: [Corner; 3]) -> f64 {
    (b[2] - a[2]) * (c[0] - a[0]) - (b[0] - a[0]) * (c[2] - a[2])
}

/// Joins meshes at equal positions, and returns the ends of each edge that has only one triangle.
fn open_edges(meshes: &[Mesh]) -> Vec<[Corner; 2]> {
    let mut edges = HashMap::new();
    for [a, b, c] in meshes.iter().flat_map(triangles) {
        for edge in [[a, b], [b, c], [c, a]] {
            let key = edge.map(|end| end.map(|at| (at + 0.0).to_bits()));
            assert!(
                key[0] != key[1] && edges.insert(key, edge).is_none(),
                "{edge:?} is empty, or is used twice one way"
            );
        }
    }
    edges.iter().filter(|([a, b], _)| !edges.contains_key(&[*b, *a])).map(|(_, edge)| *edge).collect()
}

#[test]
fn a_simplified_height_field_is_within_its_error_at_every_sample() {
    let (mut random, mut checked) = (fastrand::Rng::with_seed(5), 0);
    for case in 0..40 {
        let mut land = Graph::example(["mountains", "island", "mesas", "brick_wall"][case % 4]).unwrap();
        land.set_seed(random.u32(..)).set_world(Some([128.0, 40.0])).unwrap();
        let ([width, height], error) =
            ([0; 2].map(|_| random.usize(2..90)), [0.0, 0.02, 0.3, 3.0][case / 10]);
        // Each sample is one metre from the next.
        let grid = Grid::plane(width, height).step(1.0 / 128.0);
        let mesh = land.mesher("height", None).unwrap().heights(&grid, Some(error)).unwrap();
        let (heights, mut is_covered) =
            (on_grid(&land.sampler("height").unwrap(), grid), vec![false; width * height]);
        for corners @ [a, b, c] in triangles(&mesh) {
            let span = |axis: usize| {
                a[axis].min(b[axis]).min(c[axis]) as usize..=a[axis].max(b[axis]).max(c[axis]) as usize
            };
            assert!(from_above(corners) > 0.0);
            for (x, z) in span(0).flat_map(|x| span(2).map(move |z| (x, z))) {
                let at = [x as f64, 0.0, z as f64];
                let weights =
                    [[at, b, c], [a, at, c], [a, b, at]].map(|part| from_above(part) / from_above(corners));
                if weights.iter().all(|weight| *weight >= 0.0) {
                    let found: f64 =
                        weights.iter().zip(corners).map(|(weight, corner)| weight * corner[1]).sum();
                    assert!(
                        (found - 40.0 * f64::from(heights[z * width + x])).abs() <= error + 2e-5,
                        "case {case}"
                    );
                    is_covered[z * width + x] = true;
                }
            }
        }
        assert_eq!(triangles(&mesh).map(from_above).sum::<f64>(), (2 * (width - 1) * (height - 1)) as f64);
        assert!(
            is_covered.iter().all(|it| *it)
                && (error < 3.0 || mesh.positions.len() <= 4 + width * height / 2)
        );
        checked += is_covered.len();
    }
    assert!(checked > 50_000, "{checked}");
}

#[test]
fn simplified_tiles_meet_without_a_crack() {
    let mesher = Graph::example("mountains").unwrap().mesher("height", None).unwrap();
    let tile = |[x, y]: [f64; 2]| {
        mesher.heights(&Grid::plane(65, 65).origin([x, y, 0.0]).step(1.0 / 256.0), Some(0.004))
    };
    let open =
        open_edges(&[[0.0, 0.0], [0.25, 0.0], [0.0, 0.25], [0.25, 0.25]].map(|corner| tile(corner).unwrap()));
    let is_outer = |[a, b]: &[Corner; 2]| {
        [0, 2].iter().any(|axis| a[*axis] == b[*axis] && [0.0, 0.5].contains(&a[*axis]))
    };
    assert!(open.len() > 40 && open.iter().all(is_outer));
}

#[test]
fn a_height_field_has_its_formulas_normals_uvs_and_colours_in_metres() {
    let mut bowl = graph(
        r#""out": Expression(code: "p.x * p.x + 0.5 * p.y"), "tint": Expression(code: "vec3f(p.x, p.y, 1.0)")"#,
    );
    bowl.set_output("tint", "tint").unwrap().set_world(Some([10.0, 4.0])).unwrap();
    for step in [0.25, -0.25] {
        let grid = Grid::plane(5, 3).steps([0.25, step, 0.0]);
        let mesh = bowl.mesher("out", Some("tint")).unwrap().heights(&grid, None).unwrap();
        assert!(mesh.indices.len() == 3 * 16 && triangles(&mesh).all(|it| from_above(it) > 0.0));
        for (at, [east, up, south]) in mesh.positions.iter().enumerate() {
            let (x, y) = (east / 10.0, south / 10.0);
            let way = [-0.8 * x, 1.0, -0.2];
            let normal = way.map(|part| part / way.iter().map(|it| it * it).sum::<f32>().sqrt());
            let found = [&[*up][..], &mesh.normals[at], &mesh.uvs[at], &mesh.colors[at]].concat();
            let expected =
                [&[4.0 * (x * x + 0.5 * y)][..], &normal, &[x, 2.0 * y.abs()], &[x, y, 1.0, 1.0]].concat();
            test_support::assert_close(&found, &expected, 1e-6, 0.0, "a vertex");
        }
    }
}

#[test]
fn a_ball_has_its_volume_and_outward_normals() {
    let ball = graph(r#""out": Expression(code: "1.0 - length(p - 0.5)")"#).mesher("out", None).unwrap();
    // Some samples lie exactly at the level.
    let mesh = ball.surface(&Grid::volume(65, 65, 65).step(1.0 / 64.0), 0.625).unwrap();
    let cone = |[a, b, c]: [Corner; 3]| {
        (0..3)
            .map(|i| a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3]))
            .sum::<f64>()
            / 6.0
    };
    let volume: f64 = triangles(&mesh).map(cone).sum();
    assert!(
        (volume / (4.0 / 3.0 * std::f64::consts::PI * 0.375_f64.powi(3)) - 1.0).abs() < 0.003,
        "{volume}"
    );
    let outward: Vec<f32> = mesh.positions.as_flattened().iter().map(|at| (at - 0.5) / 0.375).collect();
    test_support::assert_close(mesh.normals.as_flattened(), &outward, 1e-3, 0.0, "the normals");
    assert!(open_edges(&[mesh]).is_empty());
    assert_eq!(ball.surface(&Grid::volume(9, 9, 9), 2.0).unwrap(), Mesh::default());
}

#[test]
fn a_closed_surface_is_watertight_across_chunks_whatever_its_cubes_hold() {
    let noise = graph(
        r#""a": Hash(dims: 3, scale: 64), "b": Perlin(dims: 3), "c": Expression(code: "abs(p - 0.5)"),
        "out": Expression(code: "min(a - 0.5 + 4.0 * (b - 0.5), 9.0 * (0.47 - max(c.x, max(c.y, c.z))))", a: "a", b: "b", c: "c")"#,
    );
    let (mesher, whole) = (noise.mesher("out", None).unwrap(), Grid::volume(65, 65, 65).step(1.0 / 64.0));
    let corner = |chunk: u8| [0, 1, 2].map(|axis| f64::from(chunk >> axis & 1) / 2.0);
    let chunk = |chunk| {
        mesher.surface(&Grid::volume(33, 33, 33).origin(corner(chunk)).step(1.0 / 64.0), 0.0).unwrap()
    };
    let chunks: Vec<Mesh> = (0..8).map(chunk).collect();
    assert!(open_edges(&chunks).is_empty() && !open_edges(&chunks[..7]).is_empty());
    // Nothing that ranges skipped had a surface: there is a vertex on each edge whose ends differ.
    let inside: Vec<bool> =
        on_grid(&noise.sampler("out").unwrap(), whole).iter().map(|value| *value > 0.0).collect();
    let crossed =
        [1, 65, 65 * 65].map(|step| inside.iter().zip(&inside[step..]).filter(|(a, b)| a != b).count());
    assert_eq!(mesher.surface(&whole, 0.0).unwrap().positions.len(), crossed.iter().sum::<usize>());
    let case = |at: usize| [0, 1, 65, 66, 4225, 4226, 4290, 4291].map(|step| inside[at + step]);
    assert_eq!((0..inside.len() - 4291).map(case).collect::<std::collections::HashSet<_>>().len(), 256);
}

#[test]
fn a_bad_mesh_is_refused_with_its_cause() {
    let island = Graph::example("island").unwrap();
    let mesher = island.mesher("height", None).unwrap();
    let refusals = [
        (island.mesher("color", None).map(|_| Mesh::default()), "needs a Float"),
        (mesher.heights(&Grid::plane(1, 8), None), "2 or more"),
        (mesher.heights(&Grid::volume(8, 8, 8), None), "two sides"),
        (mesher.heights(&Grid::plane(8, 8), Some(-1.0)), "0 or more"),
        (mesher.heights(&Grid::plane(8, 8).origin([1e9, 0.0, 0.0]), None), "too close"),
        (mesher.surface(&Grid::plane(8, 8), 0.0), "2 or more"),
        (mesher.surface(&Grid::volume(8, 8, 8), f64::NAN), "finite"),
    ];
    for (outcome, cause) in refusals {
        assert!(outcome.unwrap_err().to_string().contains(cause), "{cause}");
    }
    assert!(matches!(mesher.heights(&Grid::plane(4098, 4097), None), Err(Error::TooLarge(_))));
    assert!(matches!(mesher.surface(&Grid::volume(usize::MAX, 9, 9), 0.0), Err(Error::TooLarge(_))));
}
