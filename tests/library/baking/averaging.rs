//! Mips, supersamples and faded octaves are true means of what a viewer sees.

use noiseloom::{Backend, BakeSettings, Graph};
use test_support::{ENGINES, bake, baked_samples, deviation, graph, mean};

/// The bytes of each level of a KTX2.
fn levels(
    graph: &Graph,
    size: [u32; 2],
    backend: Backend,
    change: impl FnOnce(&mut BakeSettings),
) -> Vec<Vec<u8>> {
    let (bytes, _) = bake(graph, "a.ktx2", size, |it| {
        (it.mips, it.backend) = (true, backend);
        change(it);
    });
    ktx2::Reader::new(bytes).unwrap().levels().map(|level| level.data.to_vec()).collect()
}

#[test]
fn colour_is_weighted_by_alpha_and_packed_data_is_not() {
    let disc = graph(
        r##""s": Shape, "out": ColorRamp(value: "s", stops: [(0, "#00000000"), (0.5, "#ffffffff")], blend: Constant)"##,
    );
    let data = graph(
        r#""c": Checker(scale: 64), "p": Combine(x: "c", w: "c"), "out": Mix(a: "p.packed", amount: 0)"#,
    );
    let clear = graph(r##""out": Mix(a: "#ff800000", amount: 0)"##);
    for backend in ENGINES {
        for samples in [1, 4] {
            let texels = levels(&disc, [32; 2], backend, |it| it.samples = samples).concat();
            let edge: Vec<_> = texels.chunks(4).filter(|texel| !matches!(texel[3], 0 | 255)).collect();
            assert!(edge.len() > 50 && edge.iter().all(|texel| texel[..3] == [255; 3]), "{edge:?}");
        }
        assert_eq!(levels(&data, [32; 2], backend, |it| it.samples = 2)[5], [128, 0, 0, 128]);
        assert_eq!(levels(&data, [64; 2], backend, |_| {})[6], [128, 0, 0, 128]);
        assert_eq!(levels(&clear, [4; 2], backend, |it| it.samples = 3)[2], [255, 128, 0, 0]);
    }
}

#[test]
fn values_are_clamped_as_the_file_stores_them_before_they_are_averaged() {
    let board = graph(r#""c": Checker(scale: 32), "out": Remap(value: "c", to_min: -1, to_max: 0.4)"#);
    for backend in ENGINES {
        assert_eq!(levels(&board, [64; 2], backend, |_| {})[6], [51]);
        assert_eq!(levels(&board, [16; 2], backend, |it| it.samples = 2)[0], [51; 256]);
        let half = &levels(&board, [64; 2], backend, |it| it.half = true)[6];
        assert!((half::f16::from_le_bytes([half[0], half[1]]).to_f32() + 0.3).abs() < 1e-3);
    }
}

#[test]
fn normals_keep_their_length_wherever_they_come_from() {
    for last in [
        r#"NormalMap(height: "n", strength: 0.1)"#,
        r#"Warp(source: "normals", by: "n.vector")"#,
        r#"Mix(a: "normals", b: (0.5, 0.5, 1), amount: "c")"#,
    ] {
        let bumps = graph(&format!(
            r#""n": Perlin(scale: 16), "c": Checker, "normals": NormalMap(height: "n"), "out": {last}"#
        ));
        for (backend, samples) in ENGINES.into_iter().zip([3, 1]) {
            for texel in levels(&bumps, [64; 2], backend, |it| it.samples = samples).concat().chunks(4) {
                let length = texel[..3]
                    .iter()
                    .map(|byte| (f32::from(*byte) / 127.5 - 1.0).powi(2))
                    .sum::<f32>()
                    .sqrt();
                assert!((length - 1.0).abs() < 0.007, "{length} from {last}");
            }
        }
    }
    let vectors = graph(r#""n": Value(scale: 16), "out": Mix(a: "n.vector", amount: 0)"#);
    assert!(
        levels(&vectors, [64; 2], Backend::Cpu, |_| {})[6][..3].iter().all(|byte| byte.abs_diff(128) < 16)
    );
}

#[test]
fn frames_of_a_sheet_never_bleed_and_each_wraps_on_its_own() {
    let blink = graph(r#""out": Expression(code: "floor(time + 0.25) % 2.0")"#);
    for (backend, (size, columns)) in
        ENGINES.into_iter().cycle().zip([([16, 16], 2), ([20, 12], 3), ([7, 9], 1), ([16, 16], 4)])
    {
        let sheet = levels(&blink, size, backend, |it| (it.frames, it.columns) = (Some(4), Some(columns)));
        for level in &sheet[..=size[0].min(size[1]).ilog2() as usize] {
            assert!(
                level.iter().all(|byte| matches!(byte, 0 | 255)) && level.contains(&255),
                "{size:?}: {level:?}"
            );
        }
    }
    let mut still = graph(r#""out": Value"#);
    let [alone, sheet] = [None, Some(2)].map(|frames| {
        levels(still.set_tile(true), [16; 2], Backend::Cpu, |it| (it.frames, it.columns) = (frames, Some(1)))
    });
    assert_eq!(sheet[2], alone[2].repeat(2));
}

#[test]
fn an_antialiased_octave_sum_is_the_full_one_blurred() {
    let cases = [
        ("Perlin", "octaves: 8"),
        ("Perlin(scale: (2, 16))", "octaves: 4, persistence: 1, rotation: 0"),
        ("Perlin(scale: (32, 2))", "octaves: 4, persistence: 1, rotation: 0"),
        (r#"Value(scale: "size")"#, "persistence: 0.9"),
        (r#"Transform(source: "fine", scale: (1, 0.1), rotation: 90)"#, "persistence: 0.9"),
        (r#"Warp(source: "fine", by: "coarse")"#, "persistence: 0.9"),
        ("Worley", "persistence: 0.8"),
        ("Wave(scale: 5)", "persistence: 0.8"),
        ("Gabor", "persistence: 0.8"),
        ("Simplex(scale: 5)", "persistence: 1"),
        ("Hash(scale: 5)", "persistence: 1"),
        ("Worley", "persistence: 1.3, octaves: 5.5"),
        ("Perlin", "persistence: 0.8, mode: Ridged"),
        ("Simplex", "persistence: 0.8, mode: Billow"),
        ("Perlin", "persistence: 0.8, mode: Multifractal"),
        ("Perlin", "persistence: 0.8, mode: RidgedMultifractal"),
        ("Value", "persistence: 0.7, mode: HybridMultifractal"),
        ("Value", "persistence: 0.8, mode: HeteroTerrain"),
    ];
    for ((source, fields), backend) in cases.into_iter().zip(ENGINES.into_iter().cycle()) {
        let mut graph = graph(&format!(
            r#""size": Param(value: 8), "fine": Perlin(scale: 12), "coarse": Value(scale: 1), "n": {source}, "out": OctaveSum(source: "n", {fields})"#
        ));
        let full = baked_samples(&graph, [64; 2], |it| it.samples = 16);
        let faded =
            baked_samples(graph.set("out", "antialias", true).unwrap(), [64; 2], |it| it.backend = backend);
        let (gain, shift) = (deviation(&faded) / deviation(&full), mean(&faded) - mean(&full));
        assert!(
            gain <= 1.05 && shift.abs() < 0.015,
            "{source}, {fields}: {gain} times the contrast, {shift} brighter"
        );
        let misses: Vec<f32> = faded.iter().zip(&full).map(|(a, b)| a - b).collect();
        assert!(deviation(&misses) < 0.9 * deviation(&full), "{source}, {fields}: it is no likeness");
    }
}
