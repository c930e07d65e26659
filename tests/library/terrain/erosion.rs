//! Hydraulic and thermal erosion.

use std::ops::ControlFlow;

use test_support::mean;

use super::*;

const CONE: &str = r#""land": Expression(code: "max(0.0, 1.0 - length(p.xy - 0.5) / 0.45)")"#;

fn eroded(land: &str, settings: &str, side: usize) -> Graph {
    with_resolution(&format!(r#"{land}, "out": HydraulicErosion(height: "land", {settings})"#), side)
}

fn change(graph: &Graph, side: usize) -> Vec<f64> {
    Vec::from_iter(differences(&texels(graph, "out", side), &texels(graph, "land", side)))
}

fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let centred = |values: &[f64]| {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        Vec::from_iter(values.iter().map(|value| value - mean))
    };
    let (a, b, dot) =
        (centred(a), centred(b), |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>());
    dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt()
}

#[test]
fn the_value_is_the_height_less_wear_plus_deposit() {
    for kind in ["HydraulicErosion", "ThermalErosion"] {
        let graph = with_resolution(
            &format!(r#"{HILLS}, "out": {kind}(height: "land"), "idle": {kind}(height: "land", amount: 0)"#),
            128,
        );
        let [wear, deposit] = ["out.wear", "out.deposit"].map(|wire| texels(&graph, wire, 128));
        assert!(
            worst(differences(&deposit, &wear).zip(change(&graph, 128)).map(|(net, change)| net - change))
                < 1e-6,
            "{kind}"
        );
        assert!(mean(&wear) > 0.001 && mean(&deposit) > 0.001, "{kind}");
        assert!(
            ["out.wear", "out.deposit"]
                .iter()
                .flat_map(|wire| texels(&graph, wire, 333))
                .all(|value| value >= 0.0)
        );
        assert!(
            worst(differences(&texels(&graph, "idle", 128), &texels(&graph, "land", 128))) < 1e-6,
            "{kind}"
        );
    }
}

#[test]
fn a_cone_wears_alike_in_every_direction() {
    for seed in 0..2 {
        let wear = texels(&eroded(CONE, &format!("seed: {seed}"), 256), "out.wear", 256);
        let along = |degrees: &[f64]| {
            let is_there = |at: &usize| {
                let [x, y] = center(*at, 256).map(|part| (part - 0.5).abs());
                (0.08..0.36).contains(&x.hypot(y))
                    && degrees.iter().any(|own| (y.atan2(x).to_degrees() - own).abs() < 5.0)
            };
            mean(&Vec::from_iter((0..wear.len()).filter(is_there).map(|at| wear[at])))
        };
        let ratios = [along(&[0.0, 90.0]), along(&[45.0])].map(|wear| wear / along(&[22.5, 67.5]));
        assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() < 0.25), "{ratios:?}");
    }
}

#[test]
fn four_times_the_resolution_has_the_same_valleys() {
    // The broad lowering is alike for any seed. Taking away each texel's surroundings leaves the valleys.
    let valleys = |change: &[f64], side: usize| {
        let inner = (3..side - 3).flat_map(|y| (3..side - 3).map(move |x| y * side + x));
        let around = |at: usize| [at - 3, at + 3, at - 3 * side, at + 3 * side].map(|other| change[other]);
        Vec::from_iter(inner.map(|at| change[at] - around(at).iter().sum::<f64>() / 4.0))
    };
    for (land, side) in [(HILLS, 48), (HILLS, 128), (CONE, 100)] {
        let [coarse, fine] = [side, 4 * side].map(|own| change(&eroded(land, "", own), side));
        let alike =
            [correlation(&coarse, &fine), correlation(&valleys(&coarse, side), &valleys(&fine, side))];
        assert!(alike[0] > 0.9 && alike[1] > 0.8, "{alike:?} at {side}");
    }
    let [first, second] =
        ["seed: 0", "seed: 1"].map(|seed| valleys(&change(&eroded(CONE, seed, 100), 100), 100));
    assert!(correlation(&first, &second) < 0.7, "{}", correlation(&first, &second));
}

#[test]
fn valleys_are_cut_where_water_runs_and_sediment_settles_at_their_foot() {
    let graph = eroded(CONE, "", 128);
    let [wear, deposit, flow] = ["out.wear", "out.deposit", "out.flow"].map(|wire| texels(&graph, wire, 128));
    let radius = |at: usize| center(at, 128).iter().map(|part| (part - 0.5).powi(2)).sum::<f64>().sqrt();
    let ring =
        |from: f64, to: f64| Vec::from_iter((0..128 * 128).filter(|at| (from..to).contains(&radius(*at))));
    let of = |values: &[f32], ring: &[usize]| Vec::from_iter(ring.iter().map(|at| f64::from(values[*at])));
    let (flank, foot) = (ring(0.2, 0.25), ring(0.42, 0.47));
    assert!(
        correlation(&of(&wear, &flank), &Vec::from_iter(of(&flow, &flank).iter().map(|flow| flow.ln())))
            > 0.5
    );
    let [on_flank, at_foot] =
        [&flank, &foot].map(|ring| of(&deposit, ring).iter().sum::<f64>() / ring.len() as f64);
    assert!(at_foot > 0.02 && at_foot > 10.0 * on_flank, "{at_foot} and {on_flank}");
    assert!(sum(&texels(&eroded(CONE, "sediment: 0", 128), "out.deposit", 128)) < 0.01 * sum(&deposit));
}

#[test]
fn rain_and_hardness_take_wires() {
    let land = format!(
        r#"{CONE}, "east": Expression(code: "step(0.5, p.x)"), "west": Expression(code: "step(p.x, 0.5)")"#
    );
    for setting in [r#"rain: "west""#, r#"hardness: "east""#] {
        let wear = texels(&eroded(&land, setting, 64), "out.wear", 64);
        let [west, east] =
            [0..28, 36..64].map(|columns| wear.chunks(64).map(|row| sum(&row[columns.clone()])).sum::<f64>());
        assert!(west > 20.0 && east < 0.05 * west, "{setting}: {west} and {east}");
    }
}

#[test]
fn the_unit_of_height_does_not_matter() {
    let scaled = format!(
        r#"{HILLS}, "tall": Math(a: "land", b: 1024, op: Multiply), "big": HydraulicErosion(height: "tall")"#
    );
    let graph = eroded(&scaled, "", 64);
    assert_eq!(
        Vec::from_iter(texels(&graph, "out", 64).iter().map(|height| height * 1024.0)),
        texels(&graph, "big", 64)
    );
}

#[test]
fn a_tile_has_no_seam_and_no_rim() {
    for kind in ["HydraulicErosion", "ThermalErosion", "Rivers"] {
        let board = Board { side: 128, wraps: true };
        let heights =
            board.texels(&board.graph(&format!(r#"{HILLS}, "out": {kind}(height: "land")"#)), "out");
        let bend = |at: usize, [across, down]: [usize; 2]| {
            let height = |line: usize, step: usize| heights[(at + step) % 128 * across + line * down];
            (0..128)
                .map(|line| (height(line, 127) - height(line, 0) - height(line, 1) + height(line, 2)).abs())
                .sum::<f32>()
        };
        for axis in [[1, 128], [128, 1]] {
            let inner = (2..125).map(|at| bend(at, axis)).fold(0.0, f32::max);
            assert!(bend(127, axis) < 1.3 * inner, "{kind}");
        }
    }
}

#[test]
fn a_long_erosion_is_cancelled_between_short_steps() {
    for (kind, _) in WATER_NODES {
        let (graph, mut shares) =
            (with_resolution(&format!(r#"{HILLS}, "out": {kind}(height: "land")"#), 300), Vec::new());
        let cancelled = graph.compute_rasters(&["out"], 0.0, |share| {
            if share < 0.5 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        assert!(matches!(cancelled, Err(noiseloom::Error::Cancelled)), "{kind}");
        let note = |share| {
            shares.push(share);
            ControlFlow::Continue(())
        };
        graph.compute_rasters(&["out"], 0.0, note).unwrap();
        assert!(
            shares.len() > 30 && shares.windows(2).all(|pair| (0.0..0.25).contains(&(pair[1] - pair[0]))),
            "{kind}"
        );
        assert!(shares[shares.len() - 1] > 0.75, "{kind}");
    }
}

/// The steepest slope between neighbours, in degrees, if a height of 1 is `scale` position units.
fn steepest(board: Board, heights: &[f32], scale: f64) -> f64 {
    let slope = |at: usize, other: usize| {
        let run = if at % board.side == other % board.side || at / board.side == other / board.side {
            1.0
        } else {
            2_f64.sqrt()
        };
        f64::from(heights[at] - heights[other]) * scale * board.side as f64 / run
    };
    worst((0..heights.len()).flat_map(|at| board.around(at, true).map(move |other| slope(at, other))))
        .atan()
        .to_degrees()
}

#[test]
fn thermal_erosion_settles_to_its_angle_and_keeps_the_volume() {
    let mut count = 0;
    for ((board, land, _), angle) in settings().step_by(2).zip([35.0, 20.0, 60.0].into_iter().cycle()) {
        for world in [None, Some([1000.0, 3000.0])] {
            let mut graph =
                board.graph(&format!(r#"{land}, "out": ThermalErosion(height: "land", angle: {angle})"#));
            let [before, after] =
                ["land", "out"].map(|wire| board.texels(graph.set_world(world).unwrap(), wire));
            let found = steepest(board, &after, if world.is_some() { 3.0 } else { 1.0 });
            assert!((found - angle).abs() < 0.1, "{land}: {found}° for {angle}°");
            assert!((sum(&after) / sum(&before) - 1.0).abs() < 1e-5, "{land}");
            count += 1;
        }
    }
    assert_eq!(count, 16);
}

#[test]
fn a_pillar_slumps_to_a_round_cone_and_gentle_ground_stays() {
    let nodes = r#""land": Expression(code: "0.6 * step(length(p.xy - 0.5), 0.08)"), "out": ThermalErosion(height: "land", angle: 45),
        "hill": Expression(code: "0.1 * sin(5.0 * p.x) * p.y"), "gentle": ThermalErosion(height: "hill")"#;
    let graph = with_resolution(nodes, 256);
    // A cone at 45° has the volume π r³ / 3.
    let peak = (3.0 * sum(&texels(&graph, "land", 256)) / 65_536.0 / std::f64::consts::PI).cbrt();
    let cone = |at: usize| {
        (peak - center(at, 256).iter().map(|part| (part - 0.5).powi(2)).sum::<f64>().sqrt()).max(0.0)
    };
    let error = worst(
        texels(&graph, "out", 256).iter().enumerate().map(|(at, height)| f64::from(*height) - cone(at)),
    );
    assert!(error < 0.03 * peak, "{error} of {peak}");
    assert!(worst(differences(&texels(&graph, "gentle", 256), &texels(&graph, "hill", 256))) < 1e-6);
}

#[test]
fn a_wired_angle_keeps_some_cliffs() {
    let nodes = r#""land": Expression(code: "0.1 * step(abs(p.x - 0.5), 0.25)"), "angle": Expression(code: "select(30.0, 90.0, p.x > 0.5)"),
        "out": ThermalErosion(height: "land", angle: "angle")"#;
    let row = &texels(&with_resolution(nodes, 64), "out", 64)[640..704];
    assert!(
        ((row[16] - row[15]) * 64.0 - 30_f32.to_radians().tan()).abs() < 0.01
            && (row[47] - row[48] - 0.1).abs() < 1e-4,
        "{row:?}"
    );
}
