//! Every node, output and choice in the node table, on every engine, against a formula of the tests' own.

mod elsewhere;
mod layouts;
mod materials;
mod noises;
mod pointwise;
mod rasters;
mod sampling;
mod slopes;
mod terrain;
mod weave;

use noiseloom::{Graph, Value};
use test_support::{Device, FieldFacts, GPU, KindFacts, Patch, assert_close, patch};

/// One node with its options set. Wired inputs are plain functions of the position.
#[derive(Clone)]
pub struct Case<'a> {
    kind: &'a KindFacts,
    options: Vec<(&'static str, String)>,
    output: &'static str,
}

/// The place and time that a formula is asked about.
#[derive(Clone, Copy)]
pub struct At {
    p: [f64; 3],
    time: f64,
    pixel: f64,
}

impl At {
    fn all_in(patch: &Patch) -> impl Iterator<Item = Self> {
        let at = |x: f32, y: f32| Self {
            p: [x, y, patch.z].map(f64::from),
            time: patch.time,
            pixel: patch.pixel.into(),
        };
        patch.ys.iter().flat_map(move |y| patch.xs.iter().map(move |x| at(*x, *y)))
    }
}

/// What feeds the first and second wired inputs. The Expressions in [`Case::graph`] are the same.
fn first([x, y, z]: [f64; 3]) -> f64 {
    0.5 + 0.6 * (2.0 * x + y + z).sin()
}

fn first_slopes([x, y, z]: [f64; 3]) -> [f64; 3] {
    [2.0, 1.0, 1.0].map(|factor| 0.6 * factor * (2.0 * x + y + z).cos())
}

fn second([x, y, _]: [f64; 3]) -> f64 {
    0.5 + 0.45 * (x - 1.5 * y).cos()
}

/// The constants that every case of a kind sets.
fn constants(kind: &str) -> &'static str {
    match kind {
        "Hash" | "Value" | "Perlin" | "Simplex" | "Worley" | "Voronoi" | "CellLookup" => {
            "scale: (4, 3, 2), w: -1.3, seed: 5"
        }
        "Gabor" => "scale: (4, 3, 2), seed: 5, rotation: 30, anisotropy: 0.6",
        "OctaveSum" => "octaves: 3.5, persistence: 0.6, gain: 1.5",
        "Erosion" => "scale: 3, octaves: 2.5, seed: 5",
        "TimeScroll" => "velocity: (0.1, -0.2, 0.3)",
        "Transform" => "scale: (2, 0.5), rotation: 30, offset: (0.1, 0.2, 0.3)",
        "Gradient" | "Wave" => "rotation: 30",
        "Shape" => "rotation: 30, radius: (0.6, 0.4), softness: 0.3, sides: 5, thickness: 0.2",
        "Solid" => "rotation: 30, radius: (0.6, 0.4, 0.5), softness: 0.3, roundness: 0.5",
        "Bricks" => "scale: (1, 3), offset: 0.3, bevel: 0.2, roundness: 0.4, seed: 5",
        "Weave" => "scale: (6, 9), over: 3, under: 2, shift: -1, width: (0.7, 0.9), seed: 5",
        "Material" => {
            r#"color: "both", roughness: "second", metallic: 0.25, emission: "first", strength: 0.3"#
        }
        "Layer" => r#"bottom: "lower", top: "upper", mask: 0.8, offset: 0.1, contrast: 0.4"#,
        "Image" => r#"path: "tiny""#,
        "SampleAt" => r#"position: "both""#,
        "Project" => "radius: 0.7",
        "Mirror" => "center: (0.2, 0.1), rotation: 20, folds: 3",
        "Scatter" => {
            "scale: (2, 3), jitter: 0.8, density: 0.7, size: 1.5, size_jitter: 0.3, rotation: 20, rotation_jitter: 40, seed: 5"
        }
        "Blur" => "radius: 0.4, anisotropy: 0.3, rotation: 30, quality: 1",
        "Occlusion" => "radius: 0.5, strength: 0.8, quality: 1",
        "Distance" => r#"mask: "ramp", threshold: 1.13"#,
        "Bevel" => r#"mask: "ramp", threshold: 1.13, width: 0.4"#,
        "FloodFill" => r#"mask: "stripes", seed: 5"#,
        "Normalize" => "clip: 0.05",
        "SlopeBlur" => r#"slope: "second", amount: 0.2, steps: 4"#,
        "MakeTile" => "width: 0.25",
        "Select" => r#"stops: [(0.9, 0.25), (0.2, "second"), (0.5, "first")]"#,
        "Easing" => "power: 2.5",
        "Fract" => "times: 3",
        "Remap" => "from_min: 0.2, from_max: 0.7, to_min: 3, to_max: -1",
        "Curve" => "points: [(1, 0.2), (0, 0), (0.5, 1)]",
        "ColorRamp" => r##"stops: [(0.8, "#2040ff80"), (0.2, "#ff8010")]"##,
        "Blend" => "mask: 0.7",
        "ToHsv" => r#"color: "both""#,
        "Time" => "period: 3",
        "Attribute" => "value: 0.625",
        "Param" => "value: (1, 2, 3)",
        "Expression" => r#"code: "select(a, -b, a > 0.4 && b < 0.8) + p.yx.x * time""#,
        _ => "",
    }
}

impl Case<'_> {
    fn option(&self, name: &str) -> &str {
        &self.options.iter().find(|option| option.0 == name).unwrap().1
    }

    fn is_raster(&self) -> bool {
        self.options.contains(&("method", "Raster".to_owned()))
    }

    fn graph(&self) -> Graph {
        let wired = |field: &FieldFacts| match field.name {
            "source" | "value" | "a" | "height" | "hue" | "x"
                if field.is_input
                    && terrain::constants(self).is_none()
                    && ![("FromHsv", "value"), ("Param", "value")]
                        .contains(&(self.kind.name, field.name)) =>
            {
                Some("first")
            }
            "b" | "by" | "saturation" | "y" => Some("second"),
            _ => None,
        };
        let wires = self
            .kind
            .fields
            .iter()
            .filter_map(|field| Some(format!("{}: \"{}\", ", field.name, wired(field)?)));
        let fields: String =
            wires.chain(self.options.iter().map(|(name, value)| format!("{name}: {value}, "))).collect();
        let text = format!(
            r#"Graph(version: 1, seed: 9, resolution: 32, nodes: {{ {}
                "ramp": Expression(code: "2.0 * p.x + p.y"),
                "stripes": Expression(code: "step(abs(p.x * 32.0 - 6.0), 4.0) + step(abs(p.x * 32.0 - 22.0), 6.0)"),
                "first": Expression(code: "0.5 + 0.6 * sin(2.0 * p.x + p.y + p.z)"),
                "second": Expression(code: "0.5 + 0.45 * cos(p.x - 1.5 * p.y)"),
                "both": Combine(x: "first", y: "second", z: 0.5),
                "lower": Material(color: "both", roughness: "second", height: "first", strength: 0.3),
                "upper": Material(metallic: 1, height: "second", occlusion: 0.5, emission: "first", strength: 0.3),
                "node": {}({fields} {}),
            }}, outputs: {{ "out": "node.{}" }})"#,
            if terrain::constants(self).is_some() { terrain::GROUNDS } else { "" },
            self.kind.name,
            // A leaning blur of so few texels is not this exact. `rasters::filters` compares a finer one.
            if self.kind.name == "Blur" && self.is_raster() {
                "radius: 0.4"
            } else {
                terrain::constants(self).unwrap_or(constants(self.kind.name))
            },
            self.output
        );
        let mut graph: Graph = text.parse().unwrap_or_else(|error| panic!("{error}"));
        graph.set_image("tiny", layouts::tiny_image());
        graph
    }

    fn formula(&self, at: At) -> Vec<f64> {
        let formulas = [
            terrain::formula,
            rasters::formula,
            elsewhere::formula,
            layouts::formula,
            materials::formula,
            weave::formula,
            noises::formula,
            slopes::formula,
            sampling::formula,
            pointwise::formula,
        ];
        let missing = || panic!("no formula for {}.{} with {:?}", self.kind.name, self.output, self.options);
        formulas.iter().find_map(|formula| formula(self, at)).unwrap_or_else(missing)
    }

    fn expected(&self, patch: &Patch) -> Vec<f32> {
        At::all_in(patch).flat_map(|at| self.formula(at)).map(|value| value as f32).collect()
    }
}

/// Each output with the defaults, and with each other choice of one option. Cells get each metric in each dimension.
fn cases(kind: &KindFacts) -> Vec<Case<'_>> {
    let options = || kind.fields.iter().filter(|field| !field.choices.is_empty());
    let mut variants =
        vec![options().map(|field| (field.name, Value::to_string(&field.default))).collect::<Vec<_>>()];
    for (index, field) in options().enumerate() {
        let bases = if field.name == "metric" { variants.clone() } else { variants[..1].to_vec() };
        for (base, choice) in bases
            .iter()
            .flat_map(|base| field.choices.iter().map(move |choice| (base, choice)))
            .filter(|(base, choice)| base[index].1 != **choice)
        {
            variants.push(base.clone());
            variants.last_mut().unwrap()[index].1.clone_from(choice);
        }
    }
    // These differ between devices by design, and have tests of their own.
    variants
        .retain(|options| kind.name != "Hash" || (options[1].1 == "true" && !options[2].1.contains("Sine")));
    variants
        .iter()
        .flat_map(|options| kind.outputs.iter().map(|output| Case { kind, options: options.clone(), output }))
        .collect()
}

/// The graph of every case.
pub fn graphs() -> Vec<Graph> {
    test_support::catalogue()
        .iter()
        .filter(|kind| kind.name != "Input")
        .flat_map(cases)
        .map(|case| case.graph())
        .collect()
}

fn conform(engine: impl Fn(&Graph, &[Patch]) -> Vec<Vec<f32>>) {
    // Around the origin with few samples per cell, then close up, where blocks share their lattice points.
    let patches = [
        patch([-1.1, -0.9, 0.37], 2.3, 11),
        patch([0.6, -0.3, -0.21], 0.3, 9),
        patch([-41.2, 23.4, 5.1], 1.0, 5),
    ];
    for kind in
        test_support::catalogue().iter().filter(|kind| !["Group", "Import", "Input"].contains(&kind.name))
    {
        let cases = cases(kind);
        assert!(!cases.is_empty(), "{} has no case", kind.name);
        // Differences divide rounding errors by a small step, and so are checked only near the origin.
        let (tolerance, count) = if [
            "Curl",
            "Contour",
            "Plot",
            "NormalMap",
            "Slope",
            "OctaveSum",
            "Math",
            "Erosion",
            "Material",
            "Layer",
        ]
        .contains(&kind.name)
        {
            (3e-4, 2)
        } else {
            (1e-4, 3)
        };
        for case in cases {
            for (found, patch) in
                engine(&case.graph(), &patches[..count]).iter().zip(patches[..count].iter().cycle())
            {
                let what =
                    format!("{}.{} with {:?} at {}", kind.name, case.output, case.options, patch.xs[0]);
                assert_close(found, &case.expected(patch), tolerance, 0.0, &what);
            }
        }
    }
}

#[test]
fn the_cpu_engine_conforms() {
    conform(|graph, patches| patches.iter().map(|patch| test_support::on_cpu(graph, "out", patch)).collect());
}

#[test]
fn every_other_instruction_set_gives_the_same_values() {
    let patches = [patch([-1.1, -0.9, 0.37], 2.3, 21), patch([0.6, -0.3, -0.21], 0.3, 21)];
    for kind in
        test_support::catalogue().iter().filter(|kind| !kind.outputs.is_empty() && kind.name != "Input")
    {
        for case in cases(kind) {
            let graph = case.graph();
            let samplers = test_support::on_each_instruction_set(&graph.sampler("out").unwrap());
            for ((name, sampler), patch) in
                samplers.iter().flat_map(|sampler| patches.iter().map(move |patch| (sampler, patch)))
            {
                let tolerance =
                    if kind.name == "Hash" && case.output != "color" && case.option("method") == "Integer" {
                        0.0
                    } else {
                        1e-4
                    };
                assert_close(
                    &patch.on_cpu(&graph, sampler),
                    &patch.on_cpu(&graph, &samplers[0].1),
                    tolerance,
                    0.0,
                    &format!("{} on {name}", kind.name),
                );
            }
        }
    }
}

#[test]
fn the_gpu_engine_conforms() {
    conform(|graph, patches| GPU.sample(graph, "out", false, patches).unwrap());
}

#[test]
#[cfg(target_os = "linux")]
fn the_editors_shaders_conform_through_opengl() {
    let device = Device::new(wgpu::Backends::GL).unwrap();
    conform(|graph, patches| device.sample(graph, "out", true, patches).unwrap());
}
