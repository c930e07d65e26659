//! How compiling grows with the graph, and how quickly a graph past a limit is refused.

use noiseloom::{Graph, Target, bench};

use crate::{graph, measure_alone, race, table, text};

/// A chain of `count` nodes. `link` is a node in which `@` stands for the one before.
pub fn chain(count: usize, link: &str) -> String {
    let name = |index: usize| if index == count - 1 { "out".to_owned() } else { format!("n{index}") };
    let links =
        (2..count).map(|index| format!("\"{}\": {},\n", name(index), link.replace('@', &name(index - 1))));
    r#""n0": Perlin(seed: 1), "n1": Perlin, "#.to_owned() + &links.collect::<String>()
}

const SHARED: &str = r#"Mix(a: "@", b: "n0", amount: "@")"#;

pub fn run() {
    table(&[
        "Chain",
        "1,000 nodes to WGSL, ms",
        "With naga's check, ms",
        "Ten times the nodes: time",
        "text",
    ]);
    for (name, link) in
        [("Shared nodes", SHARED), ("Warps", r#"Warp(source: "@", by: "n0.vector", amount: 0.001)"#)]
    {
        let [small, middle, large] = [400, 1000, 4000].map(|count| graph(&chain(count, link)));
        let wgsl = |graph: &Graph| bench::unvalidated_wgsl(graph).unwrap().len() as f64;
        let [time, checked] =
            race(15, [&mut || _ = wgsl(&middle), &mut || _ = middle.export(Target::Wgsl, "noise").unwrap()]);
        let [short, long] = race(9, [&mut || _ = wgsl(&small), &mut || _ = wgsl(&large)]);
        println!(
            "| {name} | {time:.1} | {checked:.1} | {:.1}× | {:.1}× |",
            long / short,
            wgsl(&large) / wgsl(&small)
        );
    }

    let folder = tempfile::tempdir().unwrap();
    let [file, image] = ["graph.ron", "image.npy"].map(|name| folder.path().join(name).display().to_string());
    let texts = [3, 1000, 10_000].map(|count| text(&chain(count, SHARED)));
    let bake = |text: &String| {
        std::fs::write(&file, text).unwrap();
        measure_alone(&[&file, "64", &image])
    };
    let rounds: Vec<_> = (0..15).map(|_| texts.each_ref().map(bake)).collect();
    let [base, small, large] = [0, 1, 2].map(|size| {
        [0, 1].map(|figure| crate::median(rounds.iter().map(|round| round[size][figure]).collect()))
    });
    let [time, memory] = [0, 1].map(|figure| (large[figure] - base[figure]) / (small[figure] - base[figure]));
    println!(
        "\nLoading and baking 10,000 nodes takes {:.0} ms and {:.0} MiB: {time:.1}× and {memory:.1}× what 1,000 add.\n",
        large[0] * 1e3,
        large[1]
    );

    let doubling: String = (1..60)
        .map(|level| {
            format!(
                r#""g{level}": Group(nodes: {{ "a": Group(group: "g{0}"), "b": Group(group: "g{0}") }}),"#,
                level - 1
            )
        })
        .collect();
    let refused = [
        ("A file of 17 MiB", " ".repeat(17 << 20)),
        ("16 MiB of brackets", format!("Graph({}", "(".repeat(16_000_000))),
        ("16 MiB of numbers", text(&format!("\"out\": Mix(a: ({}))", "1,".repeat(8_000_000)))),
        ("10,001 nodes", text(&chain(10_001, SHARED))),
        ("60,000 nodes", text(&chain(60_000, SHARED))),
        (
            "Groups that double 59 times",
            format!(
                r#"Graph(version: 1, groups: {{ "g0": Group(), {doubling} }}, nodes: {{ "out": Group(group: "g59") }})"#
            ),
        ),
        ("10,000 nested Octave Sums", text(&chain(10_000, r#"OctaveSum(source: "@")"#))),
        ("10,000 warps of themselves", text(&chain(10_000, r#"Warp(source: "@", by: "@")"#))),
    ];
    table(&["Refused", "ms", "Peak MiB"]);
    for (name, text) in refused {
        std::fs::write(&file, text).unwrap();
        let [seconds, peak] = measure_alone(&[&file]);
        println!("| {name} | {:.0} | {peak:.0} |", seconds * 1e3);
    }
}
