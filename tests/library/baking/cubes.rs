//! `bake --cube`.

use noiseloom::Error;
use test_support::{ENGINES, assert_close, bake, baked_samples, graph, settings};

#[test]
fn a_gpu_would_find_each_direction_where_it_was_baked() {
    for backend in ENGINES {
        let faces =
            baked_samples(&graph(r#""out": Position"#), [8; 2], |it| (it.cube, it.backend) = (true, backend));
        assert_eq!(faces.len(), 6 * 64 * 3);
        for (index, direction) in faces.chunks(3).enumerate() {
            // The table of face selection in the Vulkan specification.
            let [x, y, z] = [0, 1, 2].map(|axis| direction[axis]);
            let choices = [(x, -z, -y), (-x, z, -y), (y, x, z), (-y, x, -z), (z, x, -y), (-z, -x, -y)];
            let (face, (major, s, t)) =
                choices.into_iter().enumerate().max_by(|a, b| a.1.0.total_cmp(&b.1.0)).unwrap();
            let found = [face as f32, (s / major + 1.0) * 4.0, (t / major + 1.0) * 4.0, x.hypot(y).hypot(z)];
            assert_close(
                &found,
                &[(index / 64) as f32, (index % 8) as f32 + 0.5, (index / 8 % 8) as f32 + 0.5, 1.0],
                1e-5,
                0.0,
                "",
            );
        }
    }
}

#[test]
fn faces_meet_along_every_edge() {
    let faces = baked_samples(&graph(r#""out": Perlin(dims: 3, scale: 2.7)"#), [9; 2], |it| {
        (it.cube, it.edges) = (true, true)
    });
    let on_border = |at: &usize| [at % 9, at / 9 % 9].iter().any(|along| [0, 8].contains(along));
    for at in (0..faces.len()).filter(on_border) {
        let mut others = (0..faces.len()).filter(on_border).filter(|other| other / 81 != at / 81);
        assert!(others.any(|other| (faces[other] - faces[at]).abs() < 1e-6));
    }
}

#[test]
fn dds_and_ktx2_hold_a_cube_with_a_chain_for_each_face() {
    let graph = graph(
        r#""out": Expression(code: "let q = p / max(abs(p.x), max(abs(p.y), abs(p.z))); (7.0 + dot(trunc(q * 1.001), vec3f(1, 2, 3))) * 20.0 / 255.0")"#,
    );
    let (bytes, texels) = ([160, 120, 180, 100, 200, 80], [64, 16, 4, 1]);
    for legacy in [false, true] {
        let file =
            bake(&graph, "a.dds", [8; 2], |it| (it.cube, it.mips, it.legacy_dds) = (true, true, legacy)).0;
        let dds = ddsfile::Dds::read(&file[..]).unwrap();
        assert!(
            dds.header.caps2.contains(ddsfile::Caps2::CUBEMAP | ddsfile::Caps2::CUBEMAP_ALLFACES)
                && dds.get_num_mipmap_levels() == 4
        );
        let reds: Vec<u8> = dds.data.iter().step_by(if legacy { 4 } else { 1 }).copied().collect();
        assert_eq!(reds, bytes.map(|byte| vec![byte; 85]).concat());
    }
    let compressed = bake(&graph, "a.dds", [8; 2], |it| {
        (it.cube, it.mips, it.compress) = (true, true, Some(noiseloom::Compression::Bc4))
    })
    .0;
    let decode = |block: &[u8]| {
        let mut texels = [0; 16];
        bcdec_rs::bc4(block, &mut texels, 4, false);
        texels[0]
    };
    assert_eq!(
        ddsfile::Dds::read(&compressed[..]).unwrap().data.chunks(8).map(decode).collect::<Vec<_>>(),
        bytes.map(|byte| [byte; 7]).concat()
    );
    let file = bake(&graph, "a.ktx2", [8; 2], |it| (it.cube, it.mips) = (true, true)).0;
    let ktx = ktx2::Reader::new(&file).unwrap();
    assert_eq!((ktx.header().face_count, ktx.header().pixel_depth, ktx.levels().len()), (6, 0, 4));
    for (level, count) in ktx.levels().zip(texels) {
        assert_eq!(level.data, bytes.map(|byte| vec![byte; count]).concat());
    }
}

#[test]
fn other_formats_get_a_sheet_or_numbered_files_and_the_impossible_is_refused() {
    let (graph, folder) = (graph(r#""out": Perlin(dims: 3)"#), tempfile::tempdir().unwrap());
    let attempt =
        |name: &str, size| graph.bake(folder.path().join(name), &settings(size, |it| it.cube = true));
    assert_eq!(attempt("face_#.png", [4; 2]).unwrap().files.len(), 6);
    assert_eq!(image::image_dimensions(&attempt("sheet.png", [4; 2]).unwrap().files[0]).unwrap(), (12, 8));
    for (name, size) in [("a.png", [4, 2]), ("a.gif", [4; 2])] {
        assert!(matches!(attempt(name, size), Err(Error::Unsupported(message)) if message.contains("cube")));
    }
}
