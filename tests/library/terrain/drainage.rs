//! Drainage: its hollows, its flow and its directions.

use super::*;

#[test]
fn hollows_are_filled_as_priority_flood_fills_them() {
    let mut flooded = 0;
    for (board, land, sea) in settings() {
        let graph = board.graph(&format!(
            r#"{land}, "kept": Cache(source: "land"), "out": Drainage(height: "land", sea_level: {sea})"#
        ));
        let [heights, level, depth] =
            ["kept", "out.level", "out.depth"].map(|wire| board.texels(&graph, wire));
        let expected = board.flooded(&heights, &board.outlets(&heights, sea), |_| true);
        assert_eq!(level, expected, "{land}, with a sea at {sea}");
        assert!(
            worst(
                differences(&level, &heights).zip(&depth).map(|(filled, depth)| filled - f64::from(*depth))
            ) < 1e-6
        );
        flooded += depth.iter().filter(|depth| **depth > 0.0).count();
    }
    assert!(flooded > 10_000, "only {flooded} texels lay in hollows");
}

#[test]
fn a_lake_is_level_between_its_texels_too() {
    let graph = with_resolution(&format!(r#"{}, "out": Drainage(height: "land")"#, LANDS[3]), 64);
    let [level, depth] = ["out.level", "out.depth"].map(|wire| texels(&graph, wire, 300));
    let mut levels = Vec::from_iter(
        level.iter().zip(depth).filter(|(_, depth)| *depth > 0.0).map(|(level, _)| level.to_bits()),
    );
    let wet = levels.len();
    levels.sort_unstable();
    levels.dedup();
    assert!(wet > 20_000 && levels.len() <= 36, "{wet} samples have {} levels", levels.len());
}

#[test]
fn all_the_rain_arrives_at_the_outlets() {
    let mut count = 0;
    for (board, land, sea) in settings() {
        let graph = board.graph(&format!(
            r#"{land}, "rain": Perlin(scale: 2, seed: 4), "out": Drainage(height: "land", sea_level: {sea}, rain: "rain")"#
        ));
        let [heights, rain, flow, direction] =
            ["land", "rain", "out.flow", "out.direction"].map(|wire| board.texels(&graph, wire));
        let mut outlets = board.outlets(&heights, sea);
        if let [lowest] = outlets[..] {
            // A tile with no sea may drain to any one of several equally low texels.
            let ties = (0..heights.len()).filter(|at| heights[*at] == heights[lowest]);
            outlets = Vec::from_iter(ties.max_by(|a, b| flow[*a].total_cmp(&flow[*b])));
        }
        let arrived: f64 = outlets.iter().map(|at| f64::from(flow[*at])).sum();
        assert!((arrived * 4096.0 / sum(&rain) - 1.0).abs() < 1e-5, "{land}, with a sea at {sea}: {arrived}");
        for (at, direction) in direction.chunks(3).enumerate() {
            let expected = if outlets.contains(&at) { 0.0 } else { 1.0 };
            assert!((direction[0].hypot(direction[1]) - expected).abs() < 1e-5 && direction[2] == 0.0);
        }
        count += 1;
    }
    assert_eq!(count, 16);
}

#[test]
fn water_runs_evenly_down_a_cone() {
    let graph = with_resolution(
        r#""land": Expression(code: "1.0 - length(p.xy - 0.5)"), "out": Drainage(height: "land")"#,
        128,
    );
    let [flow, direction] = ["out.flow", "out.direction"].map(|wire| texels(&graph, wire, 128));
    let ring = (0..128 * 128).map(|at| (at, center(at, 128).map(|part| part - 0.5)));
    let (mut flows, mut turns) = (Vec::new(), Vec::new());
    for (at, [x, y]) in ring.filter(|(_, [x, y])| (0.2..0.4).contains(&x.hypot(*y))) {
        // A strip one texel wide, at the radius r, drains an area of r / 2 times its width.
        flows.push(f64::from(flow[at]) / (x.hypot(y) / 2.0 / 128.0));
        turns.push((f64::from(direction[3 * at]) * y - f64::from(direction[3 * at + 1]) * x) / x.hypot(y));
    }
    assert!(
        flows.len() > 5_000 && flows.iter().all(|share| (0.85..1.25).contains(share)),
        "{}",
        worst(flows)
    );
    assert!(worst(turns) < 0.05);
}
