//! Rivers and lakes.

use super::*;

/// Returns the share of the inland water from which a way leads through water to an outlet, and the most that the
/// surface must rise on that way. Also returns the number of wet texels.
fn outflow(board: Board, [ground, water, level]: &[Vec<f32>; 3], sea: f32) -> (f64, f64, usize) {
    let outlets = board
        .outlets(ground, sea)
        .into_iter()
        .filter(|at| water[*at] < 0.5 || level[*at] <= sea || !board.wraps);
    let outlets = match Vec::from_iter(outlets) {
        outlets if outlets.is_empty() => board.outlets(level, -1e9),
        outlets => outlets,
    };
    let flooded = board.flooded(level, &outlets, |at| water[at] > 0.5);
    let wet = Vec::from_iter((0..water.len()).filter(|at| water[*at] > 0.5 && level[*at] > sea));
    let rises = Vec::from_iter(
        wet.iter().map(|at| f64::from(flooded[*at] - level[*at])).filter(|rise| rise.is_finite()),
    );
    (rises.len() as f64 / wet.len() as f64, worst(rises), wet.len())
}

#[test]
fn rivers_reach_an_outlet_and_never_rise() {
    let mut wet = 0;
    for (board, land, sea) in settings() {
        let board = Board { side: 128, ..board };
        let graph = board.graph(&format!(
            r#"{land}, "out": Rivers(height: "land", sea_level: {sea}, threshold: 0.002, width: 0.04)"#
        ));
        let maps = ["out", "out.water", "out.level"].map(|wire| board.texels(&graph, wire));
        let ((connected, rise, count), what) =
            (outflow(board, &maps, sea), format!("{land}, tiling {}, sea {sea}", board.wraps));
        assert!(connected > 0.99 && rise < 1e-6, "{what}: {connected} is connected, and rises by {rise}");
        let (heights, [ground, water, level]) = (board.texels(&graph, "land"), maps);
        assert!(differences(&ground, &heights).all(|raised| raised < 1e-6), "{what}");
        assert!(
            (0..ground.len())
                .all(|at| level[at] >= ground[at] && (water[at] < 0.5 || level[at] > ground[at] - 1e-6)),
            "{what}"
        );
        wet += count;
    }
    assert!(wet > 30_000, "{wet}");
}

#[test]
fn the_gallerys_water_is_connected_and_its_splats_are_whole() {
    for name in ["river_island", "alpine_range", "badlands"] {
        let graph = Graph::example(name).unwrap().set_resolution(256).unwrap().clone();
        assert_eq!(Vec::from_iter(graph.outputs()), ["color", "height", "water", "splat"]);
        let (board, sea) =
            (Board { side: 256, wraps: graph.tile() }, if name == "river_island" { 0.0 } else { -1e9 });
        let (connected, rise, count) = outflow(
            board,
            &["rivers", "rivers.water", "rivers.level"].map(|wire| board.texels(&graph, wire)),
            sea,
        );
        assert!(
            connected > 0.99 && rise < 1e-6 && count > 300,
            "{name}: {connected} of {count}, rising by {rise}"
        );
        let splat = board.texels(&graph, "splat");
        assert!(
            (0..4).all(|layer| splat.chunks(4).filter(|weights| weights[layer] > 0.5).count() > 200),
            "{name}"
        );
    }
}

#[test]
fn a_river_widens_with_the_root_of_its_flow() {
    let nodes = r#""land": Expression(code: "0.2 * p.x + abs(p.y - 0.5)"), "out": Rivers(height: "land", width: 0.1, threshold: 0.1)"#;
    let water = texels(&with_resolution(nodes, 256), "out.water", 256);
    let width =
        |x: f64| water.chunks(256).map(|row| f64::from(row[(x * 256.0) as usize])).sum::<f64>() / 256.0;
    for x in [0.05, 0.3, 0.6] {
        assert!((width(x) / (0.1 * (1.0_f64 - x).sqrt()) - 1.0).abs() < 0.12, "{} at {x}", width(x));
    }
    assert_eq!(width(0.97), 0.0);
}

#[test]
fn a_small_hollow_is_drained_and_a_large_one_is_a_lake_with_an_outflow() {
    let nodes = r#""land": Expression(code: "0.1 * p.x - max(0.0, 0.15 - length(p.xy - vec2f(0.6, 0.3))) - max(0.0, 0.03 - length(p.xy - vec2f(0.6, 0.8)))"),
        "out": Rivers(height: "land", threshold: 1, lake_size: 0.01), "left": Drainage(height: "out.level")"#;
    let board = Board { side: 128, wraps: false };
    let (graph, at) =
        (board.graph(nodes), |x: f64, y: f64| (y * 128.0) as usize * 128 + (x * 128.0) as usize);
    let maps = ["out", "out.water", "out.level"].map(|wire| board.texels(&graph, wire));
    let [_, water, level] = &maps;
    assert_eq!([water[at(0.6, 0.3)], water[at(0.6, 0.8)]], [1.0, 0.0]);
    // The lake spills at its western shore.
    assert!((level[at(0.6, 0.3)] - 0.045).abs() < 0.001 && level[at(0.6, 0.3)] == level[at(0.65, 0.35)]);
    assert_eq!(outflow(board, &maps, -1e9).0, 1.0);
    assert_eq!(sum(&board.texels(&graph, "left.depth")), 0.0);
}
