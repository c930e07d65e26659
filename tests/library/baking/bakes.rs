//! Every format, read back by a reader that is not ours.

use std::path::PathBuf;

use noiseloom::{Backend, BakeSettings, Compression, Graph};
use test_support::{Patch, assert_close, file_names, linear, on_cpu, read_npy, settings, srgb};

const SIZE: [u32; 2] = [40, 36];

struct Bench {
    graph: Graph,
    folder: tempfile::TempDir,
}

fn bench() -> Bench {
    let graph = r##"Graph(version: 1, tile: true, loop_seconds: 2, nodes: {
        "n": Perlin(dims: 3, scale: 2), "moving": TimeScroll(source: "n", velocity: (0.5, 0)), "wide": Remap(value: "moving", to_min: -1, to_max: 2),
        "rgb": ColorRamp(value: "moving", stops: [(0, "#102080"), (1, "#ffd040")]), "rgba": ColorRamp(value: "n", stops: [(0, "#10208000"), (1, "#ffd040")]),
    }, outputs: { "float": "wide", "vector": "n.vector", "rgb": "rgb", "rgba": "rgba" })"##;
    Bench { graph: graph.parse().unwrap(), folder: tempfile::tempdir().unwrap() }
}

impl Bench {
    fn bake(&self, name: &str, output: &str, change: impl FnOnce(&mut BakeSettings)) -> PathBuf {
        let (path, mut settings) = (self.folder.path().join(name), settings(SIZE, change));
        settings.output = Some(output.to_owned());
        self.graph.bake(&path, &settings).unwrap();
        path
    }

    fn bytes(&self, name: &str, output: &str, change: impl FnOnce(&mut BakeSettings)) -> Vec<u8> {
        std::fs::read(self.bake(name, output, change)).unwrap()
    }

    fn samples(&self, output: &str, z: f32, time: f64) -> Vec<f32> {
        let [xs, ys] = SIZE.map(|side| (0..side).map(|at| (at as f32 + 0.5) / side as f32).collect());
        on_cpu(&self.graph, output, &Patch { xs, ys, z, time, pixel: 0.025 })
    }

    /// What an integer format stores, as 0..1, in texels of this many channels.
    fn stored(&self, output: &str, channels: usize, time: f64) -> Vec<f32> {
        let samples = self.samples(output, 0.0, time);
        let texel = |sample: &[f32]| -> Vec<f32> {
            let encode = |at: usize| {
                if output.starts_with("rgb") && at < 3 {
                    srgb(sample[at].into()) as f32
                } else {
                    sample.get(at).copied().unwrap_or(1.0)
                }
            };
            (0..channels).map(|at| encode(at).clamp(0.0, 1.0)).collect()
        };
        samples.chunks(samples.len() / 1440).flat_map(texel).collect()
    }
}

fn from_bytes(bytes: &[u8]) -> Vec<f32> {
    bytes.iter().map(|byte| f32::from(*byte) / 255.0).collect()
}

fn from_shorts(bytes: &[u8], read: fn([u8; 2]) -> u16) -> Vec<f32> {
    bytes.as_chunks().0.iter().map(|pair| f32::from(read(*pair)) / 65535.0).collect()
}

fn read_png(bytes: Vec<u8>) -> (png::Info<'static>, Vec<Vec<f32>>) {
    let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
    let (mut buffer, mut frames) = (vec![0; reader.output_buffer_size().unwrap()], Vec::new());
    while let Ok(frame) = reader.next_frame(&mut buffer) {
        frames.push(if frame.bit_depth == png::BitDepth::Eight {
            from_bytes(&buffer)
        } else {
            from_shorts(&buffer, u16::from_be_bytes)
        });
    }
    (reader.info().clone(), frames)
}

const BYTE: f32 = 0.501 / 255.0;
const SHORT: f32 = 0.6 / 65535.0;

#[test]
fn png_has_the_channels_depth_and_colour_chunk_that_the_output_needs() {
    let bench = bench();
    for (output, depth, channels, step) in [
        ("float", None, 1, SHORT),
        ("float", Some(8), 1, BYTE),
        ("vector", None, 3, BYTE),
        ("rgb", None, 3, BYTE),
        ("rgba", Some(16), 4, SHORT),
    ] {
        let (info, frames) = read_png(bench.bytes("a.PNG", output, |it| it.depth = depth));
        assert_close(&frames[0], &bench.stored(output, channels, 0.0), step, 0.0, output);
        assert_eq!((info.srgb.is_some(), info.gama_chunk.is_some()), (output.starts_with("rgb"), false));
    }
}

#[test]
fn float_and_raw_formats_hold_the_samples() {
    let bench = bench();
    for (output, shape) in [("float", &[36, 40][..]), ("vector", &[36, 40, 3]), ("rgba", &[36, 40, 4])] {
        let (found, values) = read_npy(&bench.bake("a.npy", output, |_| {}));
        assert_eq!(found, shape);
        assert_close(&values, &bench.samples(output, 0.0, 0.0), 2e-6, 0.0, output);
        for (half, tolerance) in [(false, 0.0), (true, 5e-4)] {
            let image = exr::prelude::read_first_flat_layer_from_file(
                bench.bake("a.exr", output, |it| it.half = half),
            )
            .unwrap();
            let names = if output == "float" { "Y" } else { &"RGBA"[..shape[2] as usize] };
            let channel = |name: char| {
                image
                    .layer_data
                    .channel_data
                    .list
                    .iter()
                    .find(|it| it.name.to_string() == name.to_string())
                    .unwrap()
            };
            let read: Vec<f32> = (0..1440)
                .flat_map(|at| {
                    names.chars().map(move |name| channel(name).sample_data.value_by_flat_index(at).to_f32())
                })
                .collect();
            let cover = |at: usize| if output == "rgba" && at % 4 < 3 { values[at | 3] } else { 1.0 };
            let expected: Vec<f32> = (0..values.len()).map(|at| values[at] * cover(at)).collect();
            assert_close(&read, &expected, tolerance, 0.0, output);
        }
    }
    for name in ["a.r16", "a.raw"] {
        assert_close(
            &from_shorts(&bench.bytes(name, "float", |_| {}), u16::from_le_bytes),
            &bench.stored("float", 1, 0.0),
            SHORT,
            0.0,
            name,
        );
    }
    assert_close(
        &bytemuck::pod_collect_to_vec(&bench.bytes("a.r32", "float", |_| {})),
        &bench.samples("float", 0.0, 0.0),
        2e-6,
        0.0,
        "r32",
    );
}

#[test]
fn mips_are_filtered_in_linear_light_and_across_the_border() {
    let bench = bench();
    let ktx = ktx2::Reader::new(bench.bytes("a.ktx2", "rgb", |it| it.mips = true)).unwrap();
    let levels: Vec<&[u8]> = ktx.levels().map(|level| level.data).collect();
    assert_eq!(
        (ktx.header().format, levels.iter().map(|level| level.len() / 4).collect::<Vec<_>>()),
        (Some(ktx2::Format::R8G8B8A8_SRGB), vec![1440, 360, 90, 20, 4, 1])
    );
    assert_close(&from_bytes(levels[0]), &bench.stored("rgb", 4, 0.0), BYTE, 0.0, "level 0");
    let light = bench.samples("rgb", 0.0, 0.0);
    let tent = |at: usize| {
        let weight = |step: usize| [0.125, 0.375, 0.375, 0.125][step];
        let source = |dx: usize, dy: usize| {
            light[((at / 80 * 2 + 35 + dy) % 36 * 40 + (at / 4 % 20 * 2 + 39 + dx) % 40) * 4 + at % 4]
        };
        srgb(
            (0..16)
                .map(|tap| weight(tap % 4) * weight(tap / 4) * source(tap % 4, tap / 4))
                .sum::<f32>()
                .into(),
        ) as f32
    };
    assert_close(&from_bytes(levels[1]), &(0..1440).map(tent).collect::<Vec<_>>(), BYTE, 0.0, "level 1");
    let dds = ddsfile::Dds::read(&bench.bytes("a.dds", "rgb", |it| it.mips = true)[..]).unwrap();
    assert_eq!(
        (dds.get_dxgi_format(), dds.get_num_mipmap_levels(), &dds.data),
        (Some(ddsfile::DxgiFormat::R8G8B8A8_UNorm_sRGB), 6, &levels.concat())
    );
}

#[test]
fn compressed_blocks_decode_to_the_picture() {
    use ddsfile::DxgiFormat::{BC4_UNorm, BC5_UNorm, BC7_UNorm_sRGB};
    let bench = bench();
    for (output, format, channels, block) in
        [("float", BC4_UNorm, 1, 8), ("vector", BC5_UNorm, 2, 16), ("rgba", BC7_UNorm_sRGB, 4, 16)]
    {
        let dds = ddsfile::Dds::read(
            &bench.bytes("a.dds", output, |it| (it.compress, it.mips) = (Some(Compression::Auto), true))[..],
        )
        .unwrap();
        assert_eq!(
            (dds.get_dxgi_format(), dds.data.len()),
            (Some(format), (90 + 25 + 9 + 2 + 1 + 1) * block)
        );
        let mut pixels = vec![0; 1440 * channels];
        for (index, bytes) in dds.data.chunks(block).take(90).enumerate() {
            let (corner, pitch) =
                (&mut pixels[(index / 10 * 160 + index % 10 * 4) * channels..], 40 * channels);
            match channels {
                1 => bcdec_rs::bc4(bytes, corner, pitch, false),
                2 => bcdec_rs::bc5(bytes, corner, pitch, false),
                _ => bcdec_rs::bc7(bytes, corner, pitch),
            }
        }
        assert_close(&from_bytes(&pixels), &bench.stored(output, channels, 0.0), 0.05, 0.0, output);
    }
}

#[test]
fn volumes_span_z_as_stacks_and_as_atlases() {
    let bench = bench();
    let slices = |it: &mut BakeSettings| it.slices = Some(3);
    let expected = [1.0, 3.0, 5.0].map(|sixths| bench.samples("float", sixths / 6.0, 0.0)).concat();
    let (shape, values) = read_npy(&bench.bake("a.npy", "float", slices));
    assert_eq!(shape, [3, 36, 40]);
    assert_close(&values, &expected, 2e-6, 0.0, "npy");
    let clamped: Vec<f32> = expected.iter().map(|value| value.clamp(0.0, 1.0)).collect();
    let ktx = ktx2::Reader::new(bench.bytes("a.ktx2", "float", |it| (it.slices, it.mips) = (Some(3), true)))
        .unwrap();
    assert_eq!((ktx.header().pixel_depth, ktx.levels().nth(1).unwrap().data.len()), (3, 360));
    assert_close(&from_bytes(ktx.levels().next().unwrap().data), &clamped, BYTE, 0.0, "ktx2");
    let dds = ddsfile::Dds::read(
        &bench.bytes("a.dds", "float", |it| (it.slices, it.depth) = (Some(3), Some(16)))[..],
    )
    .unwrap();
    assert_eq!(dds.get_depth(), 3);
    assert_close(&from_shorts(&dds.data, u16::from_le_bytes), &clamped, SHORT, 0.0, "dds");
    let cell = |at: usize| {
        clamped
            .get((at / 2880 * 2 + at % 80 / 40) * 1440 + at / 80 % 36 * 40 + at % 40)
            .copied()
            .unwrap_or(0.0)
    };
    assert_close(
        &read_png(bench.bytes("a.png", "float", slices)).1[0],
        &(0..5760).map(cell).collect::<Vec<_>>(),
        SHORT,
        0.0,
        "atlas",
    );
}

#[test]
fn frames_cover_the_loop_without_repeating_the_first() {
    let bench = bench();
    let frames = |it: &mut BakeSettings| it.frames = Some(3);
    let expected =
        |channels: usize| [0.0, 2.0, 4.0].map(|thirds| bench.stored("rgb", channels, thirds / 3.0)).concat();
    let (info, found) = read_png(bench.bytes("a.apng", "rgb", frames));
    assert_close(&found.concat(), &expected(3), BYTE, 0.0, "apng");
    assert_eq!(
        info.frame_control.map(|frame| 3 * u32::from(frame.delay_num) / u32::from(frame.delay_den)),
        Some(2)
    );
    assert_close(
        &read_png(bench.bytes("a.png", "rgb", |it| (it.frames, it.columns) = (Some(3), Some(1)))).1[0],
        &expected(3),
        BYTE,
        0.0,
        "flipbook",
    );
    bench.bake("f##.png", "rgb", frames);
    let files = ["f00.png", "f01.png", "f02.png"]
        .map(|name| read_png(std::fs::read(bench.folder.path().join(name)).unwrap()).1.concat());
    assert_close(&files.concat(), &expected(3), BYTE, 0.0, "numbered");
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let gif: Vec<gif::Frame> = options
        .read_info(&bench.bytes("a.gif", "rgb", frames)[..])
        .unwrap()
        .into_iter()
        .map(Result::unwrap)
        .collect();
    assert_close(
        &gif.iter().flat_map(|frame| from_bytes(&frame.buffer)).collect::<Vec<_>>(),
        &expected(4),
        0.03,
        0.0,
        "gif",
    );
    assert_eq!(gif.iter().map(|frame| frame.delay).sum::<u16>(), 200);
}

#[test]
fn edges_supersamples_and_dither_do_what_they_say() {
    let bench = bench();
    let tile = |x: f64| {
        read_npy(&bench.bake("a.npy", "float", |it| {
            (it.size, it.edges, it.region) = ([17; 2], true, Some([x, 0.1, 0.3, 0.3]))
        }))
        .1
    };
    assert!(tile(-0.4).iter().skip(16).step_by(17).eq(tile(-0.1).iter().step_by(17)));
    let fine = read_npy(&bench.bake("a.npy", "float", |it| it.size = [80, 72])).1;
    let means: Vec<f32> = (0..1440)
        .map(|at| {
            [0, 1, 80, 81].map(|step| fine[at / 40 * 160 + at % 40 * 2 + step]).iter().sum::<f32>() / 4.0
        })
        .collect();
    assert_close(
        &read_npy(&bench.bake("a.npy", "float", |it| it.samples = 2)).1,
        &means,
        1e-5,
        0.0,
        "supersamples",
    );
    let flat = Bench { graph: test_support::graph(r#""out": Mix(a: 0.4, amount: 0.005)"#), ..bench };
    let dithered = read_png(flat.bytes("a.png", "out", |it| it.dither = true)).1.concat();
    assert!(
        (dithered.iter().sum::<f32>() / 1440.0 - 0.398).abs() < 1e-4
            && dithered.iter().all(|value| (value - 0.398).abs() < 1.0 / 255.0)
    );
    assert!((srgb(linear(0.398)) * 255.0).fract() > 0.4, "the value must lie between two bytes");
}

#[test]
fn a_gpu_bake_is_wider_than_any_texture_and_matches_the_cpu() {
    let bench = bench();
    let bake = |backend: Backend| {
        read_npy(&bench.bake("a.npy", "vector", |it| (it.size, it.backend) = ([20_000, 70], backend))).1
    };
    assert_close(&bake(Backend::Gpu), &bake(Backend::Cpu), 1e-4, 0.0, "both engines");
}

#[test]
fn what_a_format_cannot_hold_is_refused_before_any_work() {
    type Change = fn(&mut BakeSettings);
    let cases: [(&str, Change, &str); 9] = [
        ("a.jpg", |_| {}, "unknown extension"),
        ("a.png", |it| it.mips = true, "cannot hold `mips`"),
        ("a.ktx2", |it| it.compress = Some(Compression::Auto), "cannot hold `compress`"),
        ("a.npy", |it| it.depth = Some(8), "cannot hold `depth: 8`"),
        ("a.r16", |it| it.all_outputs = true, "only a Float"),
        ("a.png", |it| it.size = [65_537, 1], "65536"),
        ("a.png", |it| (it.size, it.frames) = ([40_000, 1], Some(4)), "the sheet"),
        ("a.gif", |it| it.frames = Some(1000), "a frame would last"),
        ("a.png", |it| it.region = Some([0.0, 0.0, f64::NAN, 1.0]), "`region`"),
    ];
    let bench = bench();
    for (name, change, expected) in cases {
        let error = bench
            .graph
            .bake(bench.folder.path().join(name), &settings(SIZE, change))
            .unwrap_err()
            .to_string();
        assert!(error.contains(expected) && file_names(bench.folder.path()).is_empty(), "{error}");
    }
}

#[test]
fn output_names_stay_inert_in_file_names() {
    let mut bench = bench();
    bench.graph.keep_output("rgb").unwrap().set_output("../x#", "n").unwrap().set_output("RGB", "n").unwrap();
    bench.graph.bake(bench.folder.path().join("a.png"), &settings(SIZE, |it| it.all_outputs = true)).unwrap();
    assert_eq!(file_names(bench.folder.path()), ["a_RGB_2.png", "a____x_.png", "a_rgb.png"]);
}
