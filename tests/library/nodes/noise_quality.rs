//! The statistics that saved graphs freeze.

use noiseloom::{Graph, Grid};
use test_support::{graph, on_cpu, on_gpu, patch};

const SIDE: usize = 1024;

/// One value per cell of a plane, centred on the origin and on zero.
fn field(graph: &Graph, axes: [usize; 2], channel: usize, sign: f32) -> Vec<f32> {
    let position = |index: usize| {
        let mut position = [0.5; 3];
        position[axes[1]] = sign * ((index / SIDE) as f32 - 512.0) + 0.5;
        position[axes[0]] = sign
            * if axes[0] == axes[1] { index as f32 - 524_288.0 } else { (index % SIDE) as f32 - 512.0 }
            + 0.5;
        position
    };
    let mut samples = vec![0.0; 3 * SIDE * SIDE];
    graph
        .sampler("out")
        .unwrap()
        .points(&(0..SIDE * SIDE).map(position).collect::<Vec<_>>(), &mut samples)
        .unwrap();
    samples.iter().skip(channel).step_by(3).map(|value| value - 0.5).collect()
}

type Spectrum = Vec<(f32, f32)>;

/// A 2D Fourier transform: rows, a transposition, and rows again.
fn transform(mut data: Spectrum) -> Spectrum {
    let turns: Vec<(f32, f32)> =
        (0..SIDE).map(|step| (std::f32::consts::TAU * step as f32 / SIDE as f32).sin_cos()).collect();
    for _ in 0..2 {
        data = (0..SIDE * SIDE)
            .map(|index| data[((index % SIDE).reverse_bits() >> (usize::BITS - 10)) * SIDE + index / SIDE])
            .collect();
        for half in (0..10).map(|level| 1 << level) {
            for (low, high) in data.chunks_mut(2 * half).map(|run| run.split_at_mut(half)) {
                for ((a, b), (sin, cos)) in
                    low.iter_mut().zip(high).zip(turns.iter().step_by(SIDE / 2 / half))
                {
                    let turned = (b.0 * cos - b.1 * sin, b.0 * sin + b.1 * cos);
                    (*a, *b) = ((a.0 + turned.0, a.1 + turned.1), (a.0 - turned.0, a.1 - turned.1));
                }
            }
        }
    }
    data
}

fn spectrum(field: &[f32]) -> Spectrum {
    let mean = field.iter().map(|value| f64::from(*value)).sum::<f64>() / field.len() as f64;
    let power = field.iter().map(|value| (f64::from(*value) - mean).powi(2)).sum::<f64>().sqrt();
    transform(field.iter().map(|value| (((f64::from(*value) - mean) / power) as f32, 0.0)).collect())
}

/// The correlation at every offset, where 1 is equality.
fn correlations(a: &Spectrum, b: &Spectrum) -> Vec<f32> {
    let products = a.iter().zip(b).map(|(a, b)| (a.0 * b.0 + a.1 * b.1, a.1 * b.0 - a.0 * b.1));
    transform(products.collect()).iter().map(|value| value.0 / (SIDE * SIDE) as f32).collect()
}

/// True randomness gives about 5σ over a million offsets.
#[test]
fn the_hash_is_uncorrelated_with_itself_other_seeds_other_channels_and_its_mirror_image() {
    for (dims, axes) in [(1, [0, 0]), (2, [0, 1]), (3, [1, 2]), (4, [0, 2])] {
        let hash = |seed: u32, w: u32| {
            graph(&format!(
                r#""h": Hash(scale: 1, dims: {dims}, seed: {seed}, w: {w}), "out": Mix(a: "h.vector", amount: 0)"#
            ))
        };
        let values = field(&hash(0, 0), axes, 0, 1.0);
        let own = spectrum(&values);
        let sigmas = |correlations: &[f32]| {
            correlations.iter().fold(0.0, |most: f32, value| most.max(value.abs())) * SIDE as f32
        };
        let itself = correlations(&own, &own);
        assert!(
            (itself[0] - 1.0).abs() < 1e-3 && sigmas(&itself[1..]) < 6.0,
            "{dims}D with itself: {}",
            sigmas(&itself[1..])
        );
        let next = if dims == 4 { hash(0, 1) } else { hash(1, 0) };
        for (what, other) in [
            ("seed or w", field(&next, axes, 0, 1.0)),
            ("channel", field(&hash(0, 0), axes, 1, 1.0)),
            ("mirror", field(&hash(0, 0), axes, 0, -1.0)),
        ] {
            // Against its mirror image each pair of cells counts twice, which makes σ √2 times as large.
            let found = sigmas(&correlations(&own, &spectrum(&other)))
                / if what == "mirror" { 2_f32.sqrt() } else { 1.0 };
            assert!(found < 6.0, "{dims}D with another {what}: {found}σ");
        }
        let mut bins = [0.0_f32; 256];
        values.iter().for_each(|value| bins[((value + 0.5) * 256.0) as usize] += 1.0);
        assert!(
            bins.iter().map(|count| (count - 4096.0).powi(2) / 4096.0).sum::<f32>() < 370.0,
            "{dims}D is not uniform"
        );
    }
}

#[test]
fn no_octave_repeats_within_the_tile() {
    for (noise, lacunarity) in [("Value", 2.0), ("Perlin", 2.3), ("Simplex", 1.9), ("Worley", 2.0)] {
        // So high a persistence leaves only the fifth octave.
        let mut graph = graph(&format!(
            r#""n": {noise}, "out": OctaveSum(source: "n", octaves: 5, persistence: 1000, lacunarity: {lacunarity})"#
        ));
        let mut tile = vec![0.0; SIDE * SIDE];
        graph.set_tile(true).sampler("out").unwrap().grid(&Grid::plane(SIDE, SIDE), &mut tile).unwrap();
        let is_far =
            |index: &usize| [index % SIDE, index / SIDE].iter().any(|shift| (48..SIDE - 48).contains(shift));
        let correlations = correlations(&spectrum(&tile), &spectrum(&tile));
        let highest = (0..SIDE * SIDE).filter(is_far).map(|index| correlations[index]).fold(0.0, f32::max);
        assert!(highest < 0.2, "{noise} has a correlation of {highest}");
    }
}

#[test]
fn gradient_noises_fill_their_range_and_stay_in_it() {
    for (kind, dims, reaches) in [
        ("Perlin", 1, 0.48),
        ("Perlin", 2, 0.47),
        ("Perlin", 3, 0.38),
        ("Simplex", 2, 0.48),
        ("Simplex", 3, 0.48),
        ("Simplex", 4, 0.46),
    ] {
        // The slice must pass through peaks: mid-cell for Perlin, and near lattice points for Simplex.
        let z = if kind == "Perlin" { 0.5 } else { 0.25 };
        let samples = on_cpu(
            &graph(&format!(
                r#""n": {kind}(dims: {dims}, scale: (97.3, 97.3, 1)), "out": Transform(source: "n", rotation: 31)"#
            )),
            "out",
            &patch([0.0, 0.0, z], 317.3, 1024),
        );
        let farthest = samples.iter().fold(0.0, |most: f32, value| most.max((value - 0.5).abs()));
        assert!((reaches..=0.5).contains(&farthest), "{kind} in {dims}D reaches {farthest}");
    }
}

#[test]
fn seeds_are_hashed_together_and_octaves_get_their_own() {
    let picture =
        |seed: u32, nodes: &str| on_cpu(graph(nodes).set_seed(seed), "out", &patch([0.0; 3], 1.0, 8));
    assert_ne!(picture(1, r#""out": Hash(seed: 2)"#), picture(2, r#""out": Hash(seed: 1)"#));
    let stacked = |reseed: bool| {
        picture(
            0,
            &format!(
                r#""h": Hash, "out": OctaveSum(source: "h", octaves: 2, persistence: 1, lacunarity: 1, rotation: 0, reseed: {reseed})"#
            ),
        )
    };
    assert_eq!(stacked(false), picture(0, r#""out": Hash"#));
    assert_ne!(stacked(true), stacked(false));
}

#[test]
fn the_hashes_that_differ_between_devices_are_white_and_warned_of() {
    for options in ["cells: false", "method: Sine", "method: DoubleSine"] {
        let graph = graph(&format!(r#""out": Hash(scale: 64, {options})"#));
        assert!(graph.check().unwrap().warnings[0].message().contains("differs between devices"));
        for engine in [on_cpu, on_gpu] {
            let samples = engine(&graph, "out", &patch([0.0; 3], 1.0, 64));
            let step = samples.windows(2).map(|pair| (pair[0] - pair[1]).abs()).sum::<f32>() / 4095.0;
            assert!(
                samples.iter().all(|value| (0.0..1.0).contains(value)) && (step - 1.0 / 3.0).abs() < 0.03,
                "{options}: {step}"
            );
        }
    }
    for (method, dims, expected) in
        [("Sine", 2, 12.9898_f32.sin() * 43_758.547), ("DoubleSine", 1, 1.546_f32.sin() * 143_758.55)]
    {
        let sampler = graph(&format!(r#""out": Hash(scale: 1, dims: {dims}, method: {method})"#))
            .sampler("out")
            .unwrap();
        assert!((sampler.point([1.5, 0.5, 0.0])[0] - expected.rem_euclid(1.0)).abs() < 0.02, "{method}");
    }
}
