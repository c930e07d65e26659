//! Each format's conventions, as other people's readers see them.

use image::AnimationDecoder;
use noiseloom::{BakeSettings, Compression, Graph};
use test_support::{ENGINES, assert_close, bake, baked_samples, graph, settings};

fn rgba(bytes: &[u8]) -> Vec<f32> {
    image::load_from_memory(bytes).unwrap().to_rgba32f().into_raw()
}

#[test]
fn exr_premultiplies_colour_but_not_data_and_a_float_opens_as_grey() {
    let cover = 128.0 / 255.0;
    for (backend, half) in ENGINES.into_iter().zip([false, true]) {
        let exr = |node: &str| {
            rgba(&bake(&graph(node), "a.exr", [1; 2], |it| (it.backend, it.half) = (backend, half)).0)
        };
        assert_close(&exr(r##""out": Mix(a: "#ffffff80", amount: 0)"##), &[cover; 4], 3e-4, 0.0, "colour");
        assert_eq!(exr(r#""out": Mix(a: (1, 2, 3, 0.5), amount: 0)"#), [1.0, 2.0, 3.0, 0.5]);
    }
    let noise = graph(r#""out": Perlin"#);
    let grey: Vec<f32> = baked_samples(&noise, [9, 40], |_| {})
        .iter()
        .flat_map(|value| [*value, *value, *value, 1.0])
        .collect();
    assert_eq!(rgba(&bake(&noise, "a.exr", [9, 40], |_| {}).0), grey);
}

fn half_still() -> Graph {
    let nodes = r##""still": Perlin(scale: 3), "n": Perlin(scale: 2, dims: 3, seed: 1), "drift": TimeScroll(source: "n.vector", velocity: (0, 0, 1)),
        "side": Expression(code: "step(0.5, p.x)"), "both": Mix(a: "still.vector", b: "drift", amount: "side"), "out": Blend(a: "#000000", b: "both")"##;
    graph(nodes).set_loop_seconds(Some(2.0)).unwrap().clone()
}

fn gif_frames(graph: &Graph, change: impl FnOnce(&mut BakeSettings)) -> Vec<image::Frame> {
    let bytes = std::io::Cursor::new(bake(graph, "a.gif", [64; 2], change).0);
    image::codecs::gif::GifDecoder::new(bytes).unwrap().into_frames().collect_frames().unwrap()
}

#[test]
fn what_stands_still_in_a_gif_does_not_flicker() {
    for (backend, dither) in ENGINES.into_iter().zip([false, true]) {
        let frames =
            gif_frames(&half_still(), |it| (it.frames, it.backend, it.dither) = (Some(12), backend, dither));
        let half = |frame: usize, side: usize| {
            frames[frame].buffer().chunks(128).skip(side).step_by(2).collect::<Vec<_>>()
        };
        assert!((1..12).all(|frame| half(frame, 0) == half(0, 0) && half(frame, 1) != half(0, 1)));
        let first: Vec<f32> = frames[0].buffer().iter().map(|byte| f32::from(*byte) / 255.0).collect();
        assert_close(
            &first,
            &rgba(&bake(&half_still(), "a.png", [64; 2], |_| {}).0),
            0.08,
            0.001,
            "the colours",
        );
    }
    for few_colours in
        ["Value", r##"ColorRamp(value: "n", stops: [(0, "#00000000"), (0.5, "#ff8000")], blend: Constant)"##]
    {
        let graph = graph(&format!(r#""n": Perlin, "out": {few_colours}"#));
        let png =
            image::load_from_memory(&bake(&graph, "a.png", [64; 2], |it| it.depth = Some(8)).0).unwrap();
        assert!(*gif_frames(&graph, |it| it.frames = Some(2))[1].buffer() == png.to_rgba8(), "{few_colours}");
    }
}

#[test]
fn an_animation_plays_for_its_true_length_or_says_why_not() {
    for frames in [7, 99, 100] {
        let delays = gif_frames(&half_still(), |it| (it.size, it.frames) = ([2; 2], Some(frames)));
        let delays: Vec<u128> =
            delays.iter().map(|frame| std::time::Duration::from(frame.delay()).as_millis()).collect();
        assert!(delays.iter().sum::<u128>() == 2000 && delays.iter().all(|delay| *delay >= 20), "{delays:?}");
    }
    let refusal =
        half_still().bake("a.gif", &settings([2; 2], |it| it.frames = Some(101))).unwrap_err().to_string();
    assert!(refusal.contains("0.02") && refusal.contains("`frames: 100` or fewer"), "{refusal}");
    assert!(bake(&half_still(), "a.apng", [2; 2], |it| it.frames = Some(200)).1.contains("browsers"));
}

/// RGBA bytes, from a DDS whose side is 128.
fn decoded(bytes: &[u8], compression: Compression) -> Vec<u8> {
    let (blocks, mut pixels) = (ddsfile::Dds::read(bytes).unwrap().data, vec![0; 128 * 128 * 4]);
    for (index, block) in blocks.chunks(blocks.len() / 1024).enumerate() {
        let corner = &mut pixels[index / 32 * 2048 + index % 32 * 16..];
        match compression {
            Compression::Bc1 => bcdec_rs::bc1(block, corner, 512),
            Compression::Bc3 => bcdec_rs::bc3(block, corner, 512),
            _ => bcdec_rs::bc7(block, corner, 512),
        }
    }
    pixels
}

#[test]
fn clear_and_opaque_texels_survive_compression_and_so_do_visible_colours() {
    for (backend, stops) in ENGINES.into_iter().zip([
        r##"[(0.5, "#00000000"), (0.5, "#ffffffff")]"##,
        r##"[(0.45, "#ffffff00"), (0.55, "#ffffffff")]"##,
    ]) {
        let leaves = graph(&format!(
            r#""cells": Voronoi(scale: 12), "n": Perlin(scale: 9), "mask": ColorRamp(value: "n", stops: {stops}), "out": Math(op: Multiply, a: "mask", b: "cells.color")"#
        ));
        let png = image::load_from_memory(&bake(&leaves, "a.png", [128; 2], |it| it.backend = backend).0)
            .unwrap()
            .to_rgba8();
        for compression in [Compression::Bc1, Compression::Bc3, Compression::Bc7] {
            let (bytes, warnings) = bake(&leaves, "a.dds", [128; 2], |it| {
                (it.compress, it.backend) = (Some(compression), backend)
            });
            assert_eq!(warnings.contains("only as clear or opaque"), compression == Compression::Bc1);
            let (found, mut errors) = (decoded(&bytes, compression), Vec::new());
            for (found, given) in found.chunks(4).zip(png.chunks(4)) {
                let most = if matches!(given[3], 0 | 255) {
                    0
                } else if compression == Compression::Bc1 {
                    127
                } else {
                    48
                };
                assert!(found[3].abs_diff(given[3]) <= most, "{compression:?}: {found:?} for {given:?}");
                errors.extend(
                    (0..3).filter(|_| given[3] == 255).map(|at| f32::from(found[at].abs_diff(given[at]))),
                );
            }
            assert!(test_support::mean(&errors) < 4.0, "{compression:?}: {}", test_support::mean(&errors));
        }
    }
}

#[test]
fn a_compressed_mask_keeps_its_black_and_white() {
    let mask = graph(r#""n": Perlin(scale: 9), "out": Remap(value: "n", from_min: 0.4, from_max: 0.6)"#);
    let (given, _) = bake(&mask, "a.dds", [4, 4096], |it| it.region = Some([0.0, 0.0, 0.04, 40.0]));
    let (blocks, _) = bake(&mask, "a.dds", [4, 4096], |it| {
        (it.region, it.compress) = (Some([0.0, 0.0, 0.04, 40.0]), Some(Compression::Auto))
    });
    let [given, blocks] = [given, blocks].map(|bytes| ddsfile::Dds::read(&bytes[..]).unwrap().data);
    for (given, block) in given.chunks(16).zip(blocks.chunks(8)) {
        let mut found = [0; 16];
        bcdec_rs::bc4(block, &mut found, 4, false);
        assert!(
            given
                .iter()
                .zip(found)
                .all(|(given, found)| given.abs_diff(found) <= if matches!(given, 0 | 255) { 0 } else { 32 }),
            "{found:?} for {given:?}"
        );
    }
}

#[test]
fn the_older_dds_header_holds_bytes_bc1_and_bc3_and_refuses_the_rest() {
    use ddsfile::D3DFormat::{A8R8G8B8, DXT1, DXT5};
    let (grey, glass) =
        (graph(r#""out": Mix(a: 0.4, amount: 0)"#), graph(r##""out": Mix(a: "#10203080", amount: 0)"##));
    for (graph, compress, format, start) in [
        (&grey, None, A8R8G8B8, &[102, 102, 102, 255][..]),
        (&glass, None, A8R8G8B8, &[0x30, 0x20, 0x10, 0x80]),
        (&grey, Some(Compression::Auto), DXT1, &[]),
        (&glass, Some(Compression::Auto), DXT5, &[]),
    ] {
        let dds = ddsfile::Dds::read(
            &bake(graph, "a.dds", [4; 2], |it| (it.legacy_dds, it.compress) = (true, compress)).0[..],
        )
        .unwrap();
        assert!(
            dds.header10.is_none() && dds.get_d3d_format() == Some(format) && dds.data.starts_with(start)
        );
    }
    type Change = fn(&mut BakeSettings);
    let cases: [(&str, Change, &str); 3] = [
        ("a.dds", |it| it.compress = Some(Compression::Bc7), "use `compress: Bc1`"),
        ("a.dds", |it| it.half = true, "only 8 bits"),
        ("a.png", |_| {}, "use .dds"),
    ];
    for (name, change, expected) in cases {
        let mut settings = settings([4; 2], change);
        settings.legacy_dds = true;
        assert!(grey.bake(name, &settings).unwrap_err().to_string().contains(expected), "{expected}");
    }
}
