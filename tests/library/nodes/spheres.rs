//! Normals, slopes, curvature, occlusion and erosion on a planet: in its map, under a Project, and in a cube.

use std::f32::consts::TAU;

use glam::{Vec3, vec3};
use noiseloom::{Backend, Graph};
use test_support::{ENGINES, assert_close, bake, baked_samples, deviation, graph, warnings_of};

const WAY: Vec3 = vec3(0.36, -0.48, 0.8);
/// It rises along `WAY`, which is in line with no axis.
const LAND: &str = r#""land": Expression(code: "0.5 + 0.5 * dot(p, vec3f(0.36, -0.48, 0.8))")"#;

fn cube(graph: &Graph, side: u32, backend: Backend) -> Vec<f32> {
    baked_samples(graph, [side; 2], |it| (it.cube, it.backend) = (true, backend))
}

fn directions(side: u32) -> Vec<Vec3> {
    cube(&graph(r#""out": Position"#), side, Backend::Cpu).chunks(3).map(Vec3::from_slice).collect()
}

/// For each pixel of a map with its outer rows on the poles: the point, and the ways east and south.
fn map_frames([width, height]: [u32; 2]) -> Vec<[Vec3; 3]> {
    let frame = |at: u32| {
        let [x, y] = [at % width, at / width].map(|index| index as f32 / (width - 1) as f32 * TAU);
        let ((sin, cos), (out, up)) = (x.sin_cos(), y.sin_cos());
        [vec3(out * cos, up, out * sin), vec3(-sin, 0.0, cos), vec3(up * cos, -out, up * sin)]
    };
    (0..width * height).map(frame).collect()
}

fn map(graph: &Graph, backend: Backend) -> Vec<f32> {
    baked_samples(graph, [257, 129], |it| (it.edges, it.backend) = (true, backend))
}

#[test]
fn normals_in_a_map_follow_the_sphere_up_to_its_poles() {
    // Before the Project a unit is the radius, and after it the equator.
    for (nodes, unit) in [
        (
            r#""a": NormalMap(height: "land", strength: 0.3, method: METHOD), "out": Project(source: "a")"#,
            0.3,
        ),
        (
            r#""a": Project(source: "land"), "b": Remap(value: "a", clamp: false), "out": NormalMap(height: "b", method: METHOD)"#,
            0.1 * TAU,
        ),
    ] {
        let normal = |[_, east, south]: [Vec3; 3]| {
            (vec3(-0.5 * unit * WAY.dot(east), 0.5 * unit * WAY.dot(south), 1.0).normalize() * 0.5 + 0.5)
                .to_array()
        };
        let expected: Vec<f32> = map_frames([257, 129]).into_iter().flat_map(normal).collect();
        for (method, backend) in
            ["Exact", "Difference"].into_iter().flat_map(|method| ENGINES.map(|it| (method, it)))
        {
            let graph = graph(&format!("{LAND}, {}", nodes.replace("METHOD", method)));
            // Under the Project, a pixel on the pole has an east only by rounding.
            let rows = if unit == 0.3 { 3 * 257..3 * 257 * 128 } else { 0..expected.len() - 3 * 257 };
            assert_close(
                &map(&graph, backend)[rows.clone()],
                &expected[rows],
                2e-3,
                0.0,
                &format!("{method}: {nodes}"),
            );
            assert_eq!(warnings_of(&graph), "");
        }
    }
}

#[test]
fn slopes_curvature_and_normals_in_a_cube_are_those_of_the_sphere_however_it_is_turned() {
    let points = directions(64);
    let slope: fn(Vec3) -> f32 = |point| 0.5 * WAY.reject_from(point).length();
    // The sphere's Laplacian of a linear function is −2 times it.
    let curvature: fn(Vec3) -> f32 = |point| 0.5 + 0.2 * WAY.dot(point);
    for (node, formula) in [
        (r#"Slope(height: "land")"#, slope),
        (r#"Slope(height: "land", method: Exact)"#, slope),
        (r#"Curvature(height: "land", strength: 0.2)"#, curvature),
    ] {
        for backend in ENGINES {
            let expected: Vec<f32> = points.iter().copied().map(formula).collect();
            assert_close(
                &cube(&graph(&format!(r#"{LAND}, "out": {node}"#)), 64, backend),
                &expected,
                1e-3,
                0.0,
                node,
            );
        }
        let turned = graph(&format!(
            r#"{LAND}, "a": {node}, "out": Transform(source: "a", rotation: 90, axis: (1, 0, 0))"#
        ));
        let expected: Vec<f32> = points.iter().map(|it| formula(vec3(it.x, it.z, -it.y))).collect();
        assert_close(&cube(&turned, 64, Backend::Cpu), &expected, 1e-3, 0.0, node);
    }
    // Red runs along each face's rows.
    let normals =
        cube(&graph(&format!(r#"{LAND}, "out": NormalMap(height: "land", strength: 1)"#)), 64, Backend::Cpu);
    for at in (0..points.len()).filter(|at| (1..63).contains(&(at % 64))) {
        let across = (points[at + 1] - points[at - 1]).reject_from(points[at]).normalize();
        let normal = Vec3::from_slice(&normals[3 * at..]) - 0.5;
        assert!((normal.x / normal.z + 0.5 * WAY.dot(across)).abs() < 2e-3);
    }
}

#[test]
fn curvature_and_occlusion_of_a_map_are_those_of_its_sphere() {
    let curved = graph(&format!(
        r#"{LAND}, "a": Project(source: "land"), "out": Curvature(height: "a", strength: 0.01)"#
    ));
    let expected: Vec<f32> =
        map_frames([257, 129]).iter().map(|[point, ..]| 0.5 + 0.01 * TAU * TAU * WAY.dot(*point)).collect();
    let (found, inner) = (map(&curved, Backend::Cpu), 257..257 * 128);
    assert_close(&found[inner.clone()], &expected[inner], 1e-3, 0.0, "curvature");
    // A sample on a pole is taken a little off it, where a step east still has a length.
    assert_close(&found, &expected, 1.5e-2, 0.0, "curvature on the poles");

    // A round pit is as dark wherever it lies: on the equator, at 60°, and on the pole.
    for (place, pixel) in [("1, 0, 0", 64 * 257), ("0.49289819, 0.87008699, 0", 21 * 257), ("0, 1, 0", 0)] {
        let pit = format!(r#""pit": Expression(code: "length(p - vec3f({place}))")"#);
        // Its walls rise by 1 for each radius, so each tap hides the sine of 45°.
        for nodes in [
            r#""a": Occlusion(height: "pit", radius: 0.1, strength: 1), "out": Project(source: "a")"#,
            r#""a": Project(source: "pit"), "out": Occlusion(height: "a", radius: 0.05, strength: 0.159155)"#,
        ] {
            let found = map(&graph(&format!("{pit}, {nodes}")), Backend::Cpu)[pixel];
            assert!((found - (1.0 - 0.5_f32.sqrt())).abs() < 0.015, "{found} at {place}: {nodes}");
        }
    }
}

#[test]
fn a_cylinders_slopes_run_round_it() {
    let graph =
        graph(&format!(r#"{LAND}, "a": Slope(height: "land"), "out": Project(source: "a", onto: Cylinder)"#));
    let expected: Vec<f32> =
        map_frames([257, 129]).iter().map(|[_, east, _]| 0.5 * WAY.dot(*east).hypot(WAY.y)).collect();
    assert_close(&map(&graph, Backend::Cpu), &expected, 1e-3, 0.0, "a cylinder");
}

#[test]
fn a_planet_is_carved_as_deep_whichever_way_it_slopes() {
    let carved = ["p.x", "p.y", "p.z"].map(|axis| {
        let nodes = format!(r#""land": Expression(code: "0.5 + 0.4 * sin(3.0 * {axis})"), "a": Erosion(height: "land"), "out": Math(a: "a", b: "land", op: Subtract)"#);
        let faces = cube(&graph(&nodes), 192, Backend::Cpu);
        // Differences between neighbours leave the gullies, and not the broad lift of the peaks.
        let inner = (0..faces.len()).filter(|at| at % 192 > 0 && at / 192 % 192 > 0);
        deviation(&inner.flat_map(|at| [1, 192].map(|back| faces[at] - faces[at - back])).collect::<Vec<_>>())
    });
    assert!(carved.iter().all(|depth| (0.8..1.25).contains(&(depth / carved[0]))), "{carved:?}");
}

#[test]
fn a_cube_and_both_kinds_of_map_show_one_eroded_planet_and_a_flat_output_keeps_its_own() {
    let nodes = r#""land": Perlin(dims: 3, scale: 2), "out": Erosion(height: "land", scale: 6, octaves: 3), "before": Project(source: "out"),
        "plain": Project(source: "land"), "after": Erosion(height: "plain", scale: 37.699112, octaves: 3, strength: 1.5707963, flat: 6.2831853),
        "both": Combine(x: "out", y: "before")"#;
    let mut graph = graph(nodes);
    let faces = cube(&graph, 16, Backend::Cpu);
    let places: Vec<[f32; 3]> =
        directions(16).iter().map(|it| [it.z.atan2(it.x) / TAU, it.y.acos() / TAU, 0.0]).collect();
    let [flat, before, after, both] = ["out", "before", "after", "both"].map(|name| {
        let sampler = graph.set_output(name, name).unwrap().sampler(name).unwrap();
        let mut samples = vec![0.0; places.len() * sampler.value_type().channels()];
        sampler.points(&places, &mut samples).map(|()| samples).unwrap()
    });
    assert_close(&before, &faces, 1e-4, 0.005, "before the Project");
    assert_close(&after, &faces, 1e-4, 0.005, "after it");
    let expected: Vec<f32> =
        flat.iter().zip(&before).flat_map(|(flat, round)| [*flat, *round, 0.0]).collect();
    assert_close(&both, &expected, 1e-5, 0.005, "read both ways");
}

#[test]
fn what_cannot_follow_the_sphere_is_named_and_its_remedy_is_not() {
    for (nodes, cause) in [
        (r#""a": Blur(source: "land"), "out": Project(source: "a")"#, "a: it lies on a curved surface"),
        (r#""a": Curl(source: "land"), "out": Project(source: "a")"#, "a: it lies on a curved surface"),
        (
            r#""a": OctaveSum(source: "land", mode: Swiss), "out": Project(source: "a")"#,
            "a: it lies on a curved surface",
        ),
        (
            r#""a": Project(source: "land"), "b": Transform(source: "a", scale: (1, 0.5)), "out": Slope(height: "b")"#,
            "\"b\" has moved",
        ),
        (r#""a": Project(source: "land"), "out": Blur(source: "a")"#, ""),
        (r#""a": Curl(source: "land.vector"), "out": Project(source: "a")"#, ""),
        (
            r#""a": Project(source: "land"), "b": Slope(height: "a"), "out": Transform(source: "b", scale: (1, 0.5))"#,
            "",
        ),
        (r#""a": Project(source: "land"), "b": TimeScroll(source: "a"), "out": Slope(height: "b")"#, ""),
        (
            r#""a": NormalMap(height: "land"), "b": Transform(source: "a", rotation: 20), "out": Project(source: "b")"#,
            "",
        ),
    ] {
        let found = warnings_of(&graph(&format!(r#""land": Perlin(dims: 3), {nodes}"#)));
        assert!(found.contains(cause) && found.is_empty() == cause.is_empty(), "{nodes}: {found}");
    }
    let in_a_cube =
        |node: &str| bake(&graph(&format!(r#""out": {node}"#)), "a.npy", [4; 2], |it| it.cube = true).1;
    assert!(in_a_cube("Perlin").contains("dims: 3") && in_a_cube("Perlin(dims: 3)").is_empty());
}

#[test]
fn the_manuals_planet_has_no_warning_and_relief_at_every_latitude() {
    let page = include_str!("../../../docs/terrain.md").split_once("## Planets").unwrap().1;
    let planet = graph(page.split("```ron").nth(1).unwrap().split("```").next().unwrap());
    assert_eq!(warnings_of(&planet), "");
    let reds: Vec<f32> = map(&planet, Backend::Cpu).into_iter().step_by(3).collect();
    let bands: Vec<f32> = reds.chunks_exact(257 * 32).map(deviation).collect();
    assert!(bands.iter().all(|band| *band > 0.5 * bands[1] && *band > 0.005), "{bands:?}");
}
