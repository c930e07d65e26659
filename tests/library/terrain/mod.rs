//! Water, erosion, paths and worlds, against independent references and the laws that they must obey.

mod drainage;
mod erosion;
mod paths;
mod rivers;
mod worlds;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use noiseloom::Graph;

use crate::rasters::{center, texels, with_resolution, worst};

/// Heights that are hard in different ways. Each defines the node `land`, within about 0..1.
const LANDS: [&str; 4] = [
    r#""base": Perlin(scale: 3), "land": OctaveSum(source: "base", octaves: 6, persistence: 0.55)"#,
    r#""land": Hash(scale: 64)"#,
    r#""base": Perlin(scale: 5), "land": Expression(code: "floor(a * 9.0) / 9.0", a: "base")"#,
    r#""land": Worley(scale: 6)"#,
];
const HILLS: &str =
    r#""base": Perlin(scale: 3), "land": OctaveSum(source: "base", octaves: 6, persistence: 0.42)"#;

/// A square grid of texels, and where water leaves it.
#[derive(Clone, Copy)]
struct Board {
    side: usize,
    wraps: bool,
}

impl Board {
    fn graph(self, nodes: &str) -> Graph {
        with_resolution(nodes, self.side).set_tile(self.wraps).clone()
    }

    fn texels(self, graph: &Graph, wire: &str) -> Vec<f32> {
        texels(graph, wire, self.side)
    }

    /// The eight neighbours, or only the four that share a side.
    fn around(self, at: usize, has_corners: bool) -> impl Iterator<Item = usize> {
        let side = self.side as i32;
        let steps = (0..9).filter(move |step| step % 2 == 1 || (has_corners && *step != 4));
        let places =
            steps.map(move |step| [at as i32 % side + step % 3 - 1, at as i32 / side + step / 3 - 1]);
        places
            .filter(move |place| self.wraps || place.iter().all(|at| (0..side).contains(at)))
            .map(move |[x, y]| (y.rem_euclid(side) * side + x.rem_euclid(side)) as usize)
    }

    fn outlets(self, heights: &[f32], sea_level: f32) -> Vec<usize> {
        let is_outlet = |at: &usize| heights[*at] < sea_level || self.around(*at, false).count() < 4;
        let outlets = Vec::from_iter((0..heights.len()).filter(is_outlet));
        let lowest = (0..heights.len()).min_by(|a, b| heights[*a].total_cmp(&heights[*b]));
        if outlets.is_empty() { Vec::from_iter(lowest) } else { outlets }
    }

    /// Priority-Flood (Barnes 2014). It returns the level of each texel that it reaches through those that `may_pass`.
    fn flooded(self, heights: &[f32], outlets: &[usize], may_pass: impl Fn(usize) -> bool) -> Vec<f32> {
        let key = |height: f32| (f64::from(height) * 1e12) as i64;
        let (mut levels, mut queue) = (vec![f32::INFINITY; heights.len()], BinaryHeap::new());
        for &at in outlets {
            levels[at] = heights[at];
            queue.push(Reverse((key(heights[at]), at)));
        }
        while let Some(Reverse((_, at))) = queue.pop() {
            for other in self.around(at, true) {
                if levels[other].is_infinite() && may_pass(other) {
                    levels[other] = heights[other].max(levels[at]);
                    queue.push(Reverse((key(levels[other]), other)));
                }
            }
        }
        levels
    }
}

/// Each land, open and tiling, with a sea and without. Yields the board, the land's nodes and the sea level.
fn settings() -> impl Iterator<Item = (Board, &'static str, f32)> {
    let of_land = |land| {
        [false, true]
            .into_iter()
            .flat_map(move |wraps| [-1e9, 0.3].map(|sea| (Board { side: 64, wraps }, land, sea)))
    };
    LANDS.into_iter().flat_map(of_land)
}

fn differences<'a>(a: &'a [f32], b: &'a [f32]) -> impl Iterator<Item = f64> + 'a {
    a.iter().zip(b).map(|(a, b)| f64::from(*a) - f64::from(*b))
}

fn sum(values: &[f32]) -> f64 {
    values.iter().map(|value| f64::from(*value)).sum()
}

const WATER_NODES: [(&str, &[&str]); 4] = [
    ("Drainage", &["level", "depth", "flow", "direction"]),
    ("HydraulicErosion", &["value", "wear", "deposit", "flow"]),
    ("ThermalErosion", &["value", "wear", "deposit"]),
    ("Rivers", &["value", "water", "level"]),
];

#[test]
fn the_bits_are_the_same_on_any_number_of_threads() {
    for (kind, outputs) in WATER_NODES {
        let on = |threads: usize| {
            let graph = with_resolution(&format!(r#"{HILLS}, "out": {kind}(height: "land")"#), 200);
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                Vec::from_iter(outputs.iter().map(|output| texels(&graph, &format!("out.{output}"), 200)))
            })
        };
        assert!(on(1) == on(5), "{kind}");
    }
}

#[test]
fn awkward_land_gives_finite_results_within_its_own_range() {
    let cases = [
        ("0.25", "", [0.25, 0.25]),
        (r#""land""#, "sea_level: 5", [0.0, 1.0]),
        (r#""land""#, "rain: 0", [0.0, 1.0]),
        (r#""land""#, "rain: 1e9", [0.0, 1.0]),
        (r#""tall""#, "", [-1e6, 1e6]),
        (r#""absurd""#, "", [-1e9, 1e9]),
        (r#""faint""#, "", [0.0, 1e-30]),
    ];
    let shapes = [[0.0, 0.0, 1.0, 1.0], [0.0, 0.0, 1.0, 0.001], [3.0, 1.0, 0.1, 2.0]];
    let mut count = 0;
    for ((kind, outputs), (height, setting, [low, high])) in
        WATER_NODES.iter().flat_map(|node| cases.map(|case| (node, case)))
    {
        let setting = if *kind == "ThermalErosion" { "" } else { setting };
        let nodes = format!(
            r#"{HILLS}, "tall": Remap(value: "land", to_min: -1e6, to_max: 1e6), "absurd": Remap(value: "land", to_min: -1e17, to_max: 1e17),
            "faint": Remap(value: "land", to_max: 1e-30), "out": {kind}(height: {height}, {setting})"#
        );
        for (extent, tiles) in shapes.into_iter().map(|shape| (shape, false)).chain([(shapes[0], true)]) {
            let graph = with_resolution(&nodes, 16).set_extent(extent).unwrap().set_tile(tiles).clone();
            let found =
                Vec::from_iter(outputs.iter().map(|output| texels(&graph, &format!("out.{output}"), 16)));
            let what = format!("{kind} of {height} with {setting:?} over {extent:?}");
            assert!(found.concat().iter().all(|value| value.is_finite()), "{what}");
            // A river's bed lies under the ground that it crosses.
            let least = low - if *kind == "Rivers" { 0.01 + 0.1 * (high - low) } else { 0.0 };
            assert!(found[0].iter().all(|value| (least..=high).contains(value)), "{what}");
            count += 1;
        }
    }
    assert_eq!(count, 112);
}

#[test]
fn nothing_happens_under_the_sea_or_without_rain() {
    let board = Board { side: 64, wraps: false };
    for setting in ["sea_level: 5", "rain: 0"] {
        let graph = board.graph(&format!(
            r#"{HILLS}, "out": HydraulicErosion(height: "land", {setting}), "rivers": Rivers(height: "land", lake_size: 1, {setting})"#
        ));
        assert!(
            worst(differences(&board.texels(&graph, "out"), &board.texels(&graph, "land"))) < 1e-6,
            "{setting}"
        );
        assert_eq!(sum(&board.texels(&graph, "rivers.water")), 0.0, "{setting}");
    }
}

#[test]
fn the_manuals_graphs_do_what_it_says() {
    let blocks = include_str!("../../../docs/terrain.md")
        .split("```ron")
        .skip(1)
        .map(|block| block.split("```").next().unwrap());
    let graphs = Vec::from_iter(
        blocks.map(|nodes| with_resolution(nodes, 128).set_world(Some([4000.0, 600.0])).unwrap().clone()),
    );
    graphs.iter().for_each(|graph| assert_eq!(test_support::warnings_of(graph), ""));
    let [island, cliffs, road, both, _planet] = &graphs[..] else {
        panic!("the page has {} graphs", graphs.len())
    };
    assert!(sum(&texels(island, "out.water", 128)) > 200.0);
    let layers = texels(cliffs.clone().set_world(Some([4000.0, 2400.0])).unwrap(), "out", 128);
    assert!((0..3).all(|layer| layers.chunks(4).filter(|weights| weights[layer] > 0.5).count() > 400));
    let [distance, height, middle] = ["road", "out", "road_height"].map(|wire| texels(road, wire, 400));
    assert!(
        worst(
            differences(&height, &middle)
                .zip(distance)
                .filter(|(_, distance)| *distance < 0.002)
                .map(|(step, _)| step)
        ) < 1e-6
    );
    let at = |wire: &str, x: f32| {
        both.clone().set_output("out", wire).unwrap().sampler("out").unwrap().point([x, 0.4, 0.0])[0]
    };
    assert!(
        [1.0, 70.0].iter().all(|x| at("out", *x) == at("endless", *x))
            && at("out", 0.3) != at("endless", 0.3)
    );
}
