//! One file that holds a graph with its imports and images.

use noiseloom::{Graph, Pixels, Target};

use super::{Folder, error, samples, value};

/// A graph that reads two different images and two different graphs of one name, and one graph twice.
fn project(folder: &Folder) -> Graph {
    for (name, level) in [("a.png", 51), ("parts/a.png", 102)] {
        folder.grey(name, level);
    }
    folder.put("parts/leaf.ron", r###""tint": Param(value: "#ff8000"), "image": Image(path: "a.png"), "out": Reroute(value: "image.value") // "## ends a raw string"###);
    folder.put(
        "leaf.ron",
        r#""inner": Import(path: "parts/leaf.ron"), "out": Math(op: Multiply, a: "inner", b: 10)"#,
    );
    folder.put("parts/branch.ron", r#""out": Import(path: "leaf.ron")"#);
    let absolute = folder.path("a.png").display().to_string();
    folder.main(&format!(
        r#""a": Import(path: "leaf.ron"), "b": Import(path: "parts/branch.ron"), "c": Image(path: {absolute:?}), "d": Import(path: "std:levels"), "out": Expression(code: "a + b + c", a: "a", b: "b", c: "c.value")"#
    ))
}

#[test]
fn a_pack_opens_anywhere_and_holds_each_file_once() {
    let (folder, elsewhere) = (Folder::new(), Folder::new());
    let graph = project(&folder);
    let (pack, expected) = (graph.to_pack().unwrap(), value(&graph));
    assert!((expected - 4.6).abs() < 1e-5 && !pack.contains(folder.0.path().to_str().unwrap()));
    assert_eq!((pack.matches("Graph(").count(), pack.matches(".png\": \"").count()), (4, 2));
    drop(folder);
    elsewhere.grey("a.png", 0);
    elsewhere.put("leaf.ron", r#""out": Param"#);
    elsewhere.write("pack.ron", pack.replace('\n', "\r\n"));
    for opened in [
        elsewhere.load("pack.ron"),
        pack.parse().unwrap(),
        elsewhere.main(r#""out": Import(path: "pack.ron")"#),
    ] {
        assert_eq!(value(&opened), expected);
        assert_eq!(value(&opened.to_pack().unwrap().parse().unwrap()), expected);
    }
    assert_eq!(pack.parse::<Graph>().unwrap().to_ron(), pack);
}

#[test]
fn a_pack_reads_no_other_file_until_its_user_adds_one() {
    let folder = Folder::new();
    let pack = project(&folder).to_pack().unwrap();
    folder.grey("secret.png", 255);
    folder.put("secret.ron", r#""out": Param"#);
    for (held, other) in [
        ("a.png", "secret.png"),
        ("parts/a.png", "secret.png"),
        ("parts/branch.ron", "secret.ron"),
        ("leaf.ron", "secret.ron"),
    ] {
        for other in [other.to_owned(), folder.path(other).display().to_string()] {
            assert!(pack.contains(&format!("path: \"{held}\"")), "{pack}");
            folder.write("pack.ron", pack.replace(&format!("path: \"{held}\""), &format!("path: {other:?}")));
            let opened = folder.load("pack.ron");
            opened.save(folder.path("pack.ron")).unwrap();
            for graph in [opened, folder.load("pack.ron"), folder.main(r#""out": Import(path: "pack.ron")"#)]
            {
                assert!(error(&graph).contains("reads no other file"), "{}", error(&graph));
            }
        }
    }
    folder.write("pack.ron", &pack);
    folder.load("pack.ron").set("c", "path", "secret.png").unwrap().save(folder.path("pack.ron")).unwrap();
    std::fs::remove_file(folder.path("secret.png")).unwrap();
    assert!((value(&folder.load("pack.ron")) - 5.4).abs() < 1e-5);
}

#[test]
fn every_kind_of_image_keeps_its_exact_pixels_and_a_photo_its_size() {
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(3));
    let photo = include_bytes!("../../../src/image/gravel.jpg");
    folder.write("a", photo);
    let graph = folder.main(r#""image": Image(path: "a"), "out": Reroute(value: "image.packed")"#);
    assert!(graph.to_pack().unwrap().len() < photo.len() * 4 / 3 + 400);
    let given = [
        Pixels::from_u8([5, 3], 3, &Vec::from_iter((0..45).map(|_| random.u8(..)))),
        Pixels::from_u16([4, 2], 1, &Vec::from_iter((0..8).map(|_| random.u16(..)))),
        Pixels::from_f32([3, 3], 4, &Vec::from_iter((0..36).map(|_| random.f32() * 9.0))),
    ];
    for graph in
        given.map(|pixels| graph.clone().set_image("a", pixels.unwrap()).clone()).iter().chain([&graph])
    {
        assert_eq!(samples(&graph.to_pack().unwrap().parse().unwrap(), "out"), samples(graph, "out"));
    }
}

#[test]
fn a_pack_may_be_larger_than_a_graph_but_not_without_limit() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut graph = test_support::graph(r#""out": Image(path: "a")"#);
    graph.set_image(
        "a",
        Pixels::from_u8([2048, 1600], 4, &Vec::from_iter((0..2048 * 1600 * 4).map(|_| random.u8(..))))
            .unwrap(),
    );
    let pack = graph.to_pack().unwrap();
    assert!(pack.len() > 16 << 20);
    assert_eq!(samples(&Graph::from_bytes(pack.as_bytes()).unwrap(), "out"), samples(&graph, "out"));
    let swollen = [pack.as_bytes(), &vec![b' '; 128 << 20]].concat();
    assert!(Graph::from_bytes(&swollen).unwrap_err().to_string().contains("limit of 128 MiB for a pack"));
}

#[test]
fn what_is_missing_cannot_be_packed() {
    let refusal = Folder::new()
        .main(r#""a": Import(path: "a.ron"), "out": Image(path: "b.png")"#)
        .to_pack()
        .unwrap_err()
        .to_string();
    assert!(
        refusal.contains("cannot import a.ron") && refusal.contains("cannot pack the image \"b.png\""),
        "{refusal}"
    );
}

#[test]
fn a_mutated_pack_is_refused_or_works() {
    let (pack, mut random) =
        (project(&Folder::new()).to_pack().unwrap().into_bytes(), fastrand::Rng::with_seed(5));
    let (mut opened, mut sampled) = (0, 0);
    for _ in 0..4000 {
        let mut bytes = pack.clone();
        for _ in 0..random.usize(1..3) {
            let (at, from) = (random.usize(..bytes.len() - 20), random.usize(..pack.len() - 20));
            let pieces: [&[u8]; 5] = [
                &[random.alphanumeric() as u8],
                b"",
                b"leaf.ron",
                b"#",
                &pack[from..from + random.usize(..20)],
            ];
            let piece = random.choice(pieces).unwrap();
            bytes.splice(
                at..at + if random.bool() { piece.len() } else { random.usize(..3) },
                piece.iter().copied(),
            );
        }
        let Ok(graph) = Graph::from_bytes(&bytes) else { continue };
        let saved = graph.to_ron();
        assert_eq!(saved.parse::<Graph>().unwrap().to_ron(), saved);
        opened += 1;
        if let Ok(sampler) = graph.sampler("out") {
            assert!(sampler.point([0.3, 0.6, 0.0]).iter().all(|part| part.is_finite()));
            graph.export(Target::Wgsl, "a").unwrap();
            sampled += 1;
        }
    }
    assert!(
        opened > 1000 && sampled > 100 && opened - sampled > 500,
        "{opened} opened, and {sampled} gave samples"
    );
}
