//! Bricks of random length, weaves, and copies that turn in oblong cells.

use noiseloom::{Graph, Grid};
use test_support::{assert_close, graph, on_cpu, on_gpu, on_grid, patch, warnings_of};

fn output(graph: &Graph, from: &str) -> Graph {
    graph.clone().set_output("out", from).unwrap().clone()
}

#[test]
fn planks_fill_their_rows_and_each_knows_its_size_middle_and_joints() {
    const SAMPLES: usize = 20_000;
    let planks = graph(r#""out": Bricks(scale: (3, 4), offset_jitter: 1, length_jitter: 1, mortar: 0.1)"#);
    let (mut lengths, mut first_joints) = (Vec::new(), Vec::new());
    for row in 0..8 {
        let grid = Grid::plane(SAMPLES, 1)
            .origin([0.0, (f64::from(row) + 0.5) / 4.0, 0.0])
            .step(4.0 / SAMPLES as f64);
        let [random, size, center, local, value] = ["random", "size", "center", "local", "value"]
            .map(|name| on_grid(&output(&planks, &format!("out.{name}")).sampler("out").unwrap(), grid));
        let joints: Vec<usize> = (1..SAMPLES).filter(|at| random[*at] != random[at - 1]).collect();
        first_joints.push(joints[0]);
        for ends in joints.windows(2) {
            let ([start, end], at) =
                ([ends[0], ends[1]].map(|at| at as f32 * 4.0 / SAMPLES as f32), (3 * ends[0] + ends[1]) / 4);
            let mortar =
                value[ends[0]..ends[1]].iter().map(|value| 1.0 - value).sum::<f32>() * 4.0 / SAMPLES as f32;
            let found = [size[3 * at], size[3 * at + 1], center[3 * at], local[3 * at] / 10.0, mortar];
            assert_close(
                &found,
                &[end - start, 0.25, (start + end) / 2.0, 0.025, 0.025],
                5e-4,
                0.0,
                "a plank",
            );
            lengths.push((end - start) * 3.0);
        }
    }
    lengths.sort_by(f32::total_cmp);
    assert!(
        lengths.len() > 80
            && (0.2..0.5).contains(&lengths[0])
            && (1.5..1.8).contains(lengths.last().unwrap())
    );
    assert!(first_joints.windows(2).all(|pair| pair[0] != pair[1]));
}

#[test]
fn planks_and_weaves_tile_when_turned_and_scaled_and_agree_on_both_engines() {
    let patterns = [
        (
            "Bricks(scale: (3, 6), offset_jitter: 1, length_jitter: 0.8, bevel: 0.2)",
            ["value", "random", "size"],
        ),
        ("Weave(scale: 12, over: 2)", ["value", "random", "local"]),
        ("Voronoi(scale: 5)", ["value", "edge", "local"]),
    ];
    let mut checked = 0;
    for ((pattern, outputs), moves) in patterns
        .iter()
        .flat_map(|it| ["scale: 1", "scale: 5, rotation: 36.87", "rotation: 90"].map(|moves| (it, moves)))
    {
        for name in outputs {
            let mut graph = graph(&format!(
                r#""it": {pattern}, "moved": Transform(source: "it.{name}", {moves}), "out": Transform(source: "moved", offset: "step"), "step": Param(value: (0, 0, 0))"#
            ));
            let (what, area) = (format!("{pattern}.{name} with {moves}"), patch([0.0; 3], 1.0, 40));
            assert_eq!(warnings_of(graph.set_tile(true)), "", "{what}");
            let here = on_cpu(&graph, "out", &area);
            assert_close(&on_gpu(&graph, "out", &area), &here, 2e-4, 0.003, &what);
            // The engines wrap a position into the tile, so the graph itself must take the step.
            for step in [[1, 0, 0], [0, 1, 0]] {
                assert_close(
                    &on_cpu(graph.set_param("step", step).unwrap(), "out", &area),
                    &here,
                    1e-3,
                    0.003,
                    &what,
                );
                checked += 1;
            }
        }
    }
    assert_eq!(checked, 54);
}

#[test]
fn a_thread_has_one_random_value_and_passes_over_and_under_as_asked() {
    let weave = graph(r#""out": Weave(scale: 10, over: 4, under: 1, shift: 2)"#);
    let [direction, random] = ["out.direction", "out.random"].map(|from| {
        on_grid(
            &output(&weave, from).sampler("out").unwrap(),
            Grid::plane(10, 10).origin([0.05, 0.05, 0.0]).step(0.1),
        )
    });
    for row in 0..10 {
        let level: Vec<usize> = (0..10).filter(|column| direction[10 * row + column] == 0.0).collect();
        assert!(level.iter().copied().eq((0..10).filter(|column| (column + 20 - 2 * row) % 5 < 4)));
        assert!(level.iter().all(|column| random[10 * row + column] == random[10 * row + level[0]]));
    }
}

#[test]
fn a_rigid_copy_keeps_its_right_angles_and_is_never_cut_off_in_silence() {
    // The cells are 1 by 1/4, so a copy is 0.6 by 0.15. One in a hundred cells has a copy.
    let turned = |degrees: f64, rigid: bool| {
        let nodes = format!(
            r#""spot": Shape(center: (0.5, 0.625), radius: 0.05), "out": Scatter(source: 1, scale: (1, 4), jitter: 0, size: 0.6, density: "spot", rotation: {degrees}, rigid: {rigid})"#
        );
        on_grid(
            &graph(&nodes).sampler("out").unwrap(),
            Grid::plane(200, 200).origin([0.0025, 0.1275, 0.0]).step(0.005),
        )
    };
    for degrees in [0.0_f64, 30.0, 90.0, -65.0] {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let inside = |at: usize| {
            let [x, y] = [at % 200, at / 200].map(|index| (index as f64 - 99.5) * 0.005);
            f32::from((x * cos + y * sin).abs() < 0.3 && (y * cos - x * sin).abs() < 0.075)
        };
        assert_close(&turned(degrees, true), &Vec::from_iter((0..40_000).map(inside)), 0.0, 1e-4, "a plank");
        assert_eq!(turned(degrees, true) == turned(degrees, false), degrees == 0.0);
    }
    let long =
        graph(r#""out": Scatter(source: 1, scale: (1, 30), size: 1, rotation_jitter: 90, rigid: true)"#);
    assert!(warnings_of(&long).contains("may be cut off"));
}
