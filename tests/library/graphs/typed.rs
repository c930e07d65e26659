//! The typed builders, reading a graph back, groups, and serde. Each is compared with a graph file written by hand.

use noiseloom::nodes::{self, ColorRamp, Fade, Input, Metric, OctaveSum, Param, Perlin, Select, Worley};
use noiseloom::{Graph, Grid, Pixels, Type, Value};
use test_support::{graph, on_grid};

fn samples(graph: &Graph) -> Vec<f32> {
    on_grid(&graph.sampler("out").unwrap(), Grid::plane(16, 16))
}

#[test]
fn builders_make_the_graph_that_a_file_spells() {
    let mut built = Graph::new();
    let rough = built.insert("rough", Param::new().value(0.4).max(2.0)).unwrap();
    let base =
        built.insert("base", Perlin::new().scale([3.0, 5.0]).fade(Fade::Cubic).dims(3).seed(9)).unwrap();
    let cells = built.insert("cells", Worley::new().metric(Metric::Manhattan).jitter(&base)).unwrap();
    let sum =
        built.insert("sum", OctaveSum::new().source(cells.gap()).persistence(&rough).reseed(true)).unwrap();
    let stops = [(0.1, Input::from(&base)), (0.5, 0.25.into()), (0.9, cells.second().into())];
    let pick = built.insert("pick", Select::new().value(&sum).stops(stops)).unwrap();
    let ramp = ColorRamp::new().value(&pick).stops([(0.0, [16, 32, 48, 255]), (1.0, [255, 0, 0, 128])]);
    let out = built.insert("out", ramp).unwrap();
    built.set_output("out", &out).unwrap();
    let written = graph(
        r##""rough": Param(value: 0.4, max: 2), "base": Perlin(scale: (3, 5), fade: Cubic, dims: 3, seed: 9),
        "cells": Worley(metric: Manhattan, jitter: "base"), "sum": OctaveSum(source: "cells.gap", persistence: "rough", reseed: true),
        "pick": Select(value: "sum", stops: [(0.1, "base"), (0.5, 0.25), (0.9, "cells.second")]),
        "out": ColorRamp(value: "pick", stops: [(0, "#102030"), (1, "#ff000080")])"##,
    );
    assert_eq!((built.to_ron(), samples(&built)), (written.to_ron(), samples(&written)));
}

#[test]
fn a_refused_insert_changes_nothing() {
    let mut own = graph(r#""out": Perlin(scale: 2)"#);
    let (before, foreign) = (own.to_ron(), Graph::new().insert("elsewhere", Perlin::new()).unwrap());
    for (name, node, cause) in [
        ("out", Perlin::new(), "given twice"),
        ("new", Perlin::new().scale(4).dims(9), "out of range"),
        ("new", Perlin::new().scale(&foreign), "no node \"elsewhere\""),
        ("new", Perlin::new().scale(f64::NAN), "finite"),
        ("a.b", Perlin::new(), "cannot hold a `.`"),
    ] {
        let error = own.insert(name, node).unwrap_err().to_string();
        assert!(error.contains(cause) && own.to_ron() == before, "{error}");
    }
    assert!(own.handle::<Worley>("out").unwrap_err().to_string().contains("Perlin, not Worley"));
    assert_eq!(&*own.handle::<Perlin>("out").unwrap().vector(), "out.vector");
}

/// Builds a copy through the public interface alone.
fn copy(original: &Graph) -> Graph {
    let mut copy = Graph::new();
    copy.set_seed(original.seed())
        .set_tile(original.tile())
        .set_loop_seconds(original.loop_seconds())
        .unwrap();
    copy.set_world(original.world()).unwrap();
    copy.set_resolution(original.resolution()).unwrap().set_extent(original.extent()).unwrap();
    for name in original.group_names() {
        copy.set_group(name, &original.group(name).unwrap()).unwrap();
    }
    for node in original.nodes() {
        match node.group() {
            Some(group) => copy.add_group_node(node.name(), group).unwrap(),
            None => copy.add(node.name(), node.kind().name()).unwrap(),
        };
        copy.set_bypassed(node.name(), node.is_bypassed()).unwrap();
    }
    for node in original.nodes() {
        node.fields().for_each(|(field, input)| _ = copy.set_input(node.name(), &field, input).unwrap());
    }
    for output in original.outputs() {
        copy.set_output(output, &original.output_source(output).unwrap()).unwrap();
    }
    copy
}

#[test]
fn every_example_can_be_rebuilt_from_what_is_read_back() {
    let (mut outputs, mut groups) = (0, 0);
    for (name, _) in Graph::examples() {
        let original = test_support::example(name);
        let saved: Graph = copy(&original).to_ron().parse().unwrap();
        assert_eq!(saved.wires().count(), original.wires().count(), "{name}");
        groups += saved.group_names().count();
        for output in original.outputs() {
            let [expected, found] =
                [&original, &saved].map(|it| on_grid(&it.sampler(output).unwrap(), Grid::plane(8, 8)));
            assert_eq!(found, expected, "{name}, {output}");
            outputs += 1;
        }
    }
    assert!(outputs > 80 && groups > 0, "{outputs} outputs and {groups} groups");
}

#[test]
fn edits_give_the_file_that_one_would_write() {
    let mut edited = graph(
        r#""a": Param(value: 3), "b": Perlin(scale: "a", seed: 4), "c": Select(stops: [(0, 0), (1, 1), (2, "a")]), "out": Mix(a: "b", b: "c")"#,
    );
    edited.rename("b", "base").unwrap().reset("base", "seed").unwrap().reset("c", "stops").unwrap();
    edited
        .disconnect("out", "b")
        .unwrap()
        .set_note("a", "Cells across\nthe tile")
        .unwrap()
        .set("a", "max", 8)
        .unwrap();
    edited.set_output("spare", "c").unwrap().remove_output("spare").unwrap();
    let written = graph(
        "// Cells across\n// the tile\n\"a\": Param(value: 3, max: 8), \"base\": Perlin(scale: \"a\"), \"c\": Select, \"out\": Mix(a: \"base\")",
    );
    assert_eq!(edited.to_ron(), written.to_ron());
    let wires: Vec<_> =
        edited.wires().map(|(from, node, input)| format!("{from} > {node}.{input}")).collect();
    assert_eq!(wires, ["a.value > base.scale", "base.value > out.a"]);
    assert_eq!(edited.node("base").unwrap().field("position").unwrap(), Input::SamplePosition);
    let param = edited.param_info().next().unwrap();
    assert_eq!(
        (&*param.name, param.value, param.value_type, [param.min, param.max], &*param.note),
        ("a", Value::Number(3.0), Type::Float, [0.0, 8.0], "Cells across\nthe tile")
    );
    assert!(edited.rename("base", "a").is_err() && edited.remove_output("spare").is_err());
    assert!(edited.set_input("out", "a", Input::SamplePosition).is_err());
}

#[test]
fn a_group_is_edited_as_a_graph_and_never_loses_a_port_in_use() {
    let mut outer = Graph::new();
    outer.set_group("rock", &graph(r#""size": Param(value: 2), "out": Perlin(scale: "size")"#)).unwrap();
    outer
        .add_group_node("out", "rock")
        .unwrap()
        .set("out", "size", 5)
        .unwrap()
        .set_output("out", "out")
        .unwrap();
    let mut inner = outer.group("rock").unwrap();
    outer.set_group("rock", inner.set("out", "seed", 3).unwrap()).unwrap();
    assert_eq!(samples(&outer), samples(&graph(r#""out": Perlin(scale: 5, seed: 3)"#)));

    let (before, whole) = (outer.to_ron(), outer.clone());
    let mut other_output = inner.clone();
    other_output.set_output("height", "out").unwrap().remove_output("out").unwrap();
    let mut other_rock = Graph::new();
    other_rock.set_group("rock", &inner.clone().set("out", "seed", 4).unwrap().clone()).unwrap();
    other_rock.add_group_node("out", "rock").unwrap().set_output("out", "out").unwrap();
    for (name, content, cause) in [
        ("rock", inner.remove("size").unwrap().clone(), "no field `size`"),
        ("rock", other_output, "would lose it"),
        ("rock", whole, "contains itself"),
        ("cliff", other_rock, "a different group"),
        ("cliff", Graph::new(), "at least one output"),
    ] {
        let error = outer.set_group(name, &content).unwrap_err().to_string();
        assert!(error.contains(cause) && outer.to_ron() == before, "{error}");
    }
    assert!(outer.remove_group("rock").is_err());
    assert_eq!(outer.remove("out").unwrap().remove_group("rock").unwrap().group_names().count(), 0);
}

#[test]
fn the_catalogue_describes_each_kind_and_its_fields() {
    assert!(
        nodes::catalogue()
            .all(|kind| !kind.help().is_empty() && kind.fields().all(|field| !field.help().is_empty()))
    );
    let worley = nodes::catalogue().find(|kind| kind.name() == "Worley").unwrap();
    assert!(worley.outputs().eq(["distance", "second", "gap"].map(|name| (name, Some(Type::Float)))));
    let field = |name| worley.fields().find(|field| field.name() == name).unwrap();
    assert_eq!((field("jitter").limits(), field("jitter").takes_wire()), ([0.0, 1.0], true));
    assert_eq!(
        field("metric").choices()[..2],
        ["Euclidean", "Manhattan"].map(|name| Value::Choice(name.to_owned()))
    );
}

#[test]
fn serde_stores_a_graph_as_its_text_and_refuses_a_broken_one() {
    let saved = (Graph::example("marble").unwrap(), Grid::volume(2, 3, 4).step(0.5), Value::from("#ff8800"));
    let (graph, grid, value): (Graph, Grid, Value) =
        serde_json::from_str(&serde_json::to_string(&saved).unwrap()).unwrap();
    assert_eq!((graph.to_ron(), grid, value), (saved.0.to_ron(), saved.1, saved.2));
    let broken = serde_json::from_value::<Graph>(test_support::text(r#""out": Perlinn"#).into());
    assert!(broken.unwrap_err().to_string().contains("did you mean `Perlin`?"));
}

#[test]
fn pixels_come_from_the_bytes_of_a_file() {
    let (picture, expected) =
        (image::RgbImage::from_raw(2, 1, vec![1, 2, 3, 200, 100, 50]).unwrap(), [1, 2, 3, 200, 100, 50]);
    for format in [image::ImageFormat::Png, image::ImageFormat::Tga, image::ImageFormat::Bmp] {
        let mut file = std::io::Cursor::new(Vec::new());
        picture.write_to(&mut file, format).unwrap();
        assert_eq!(
            Pixels::from_bytes(file.get_ref()).unwrap(),
            Pixels::from_u8([2, 1], 3, &expected).unwrap()
        );
        assert!(Pixels::from_bytes(&file.get_ref()[..20]).is_err(), "{format:?}");
    }
    assert!(Pixels::from_bytes(b"not an image").unwrap_err().to_string().contains("unsupported"));
}

#[test]
fn an_attribute_has_a_builder() {
    let mut built = Graph::new();
    let wet = built.insert("out", noiseloom::nodes::Attribute::new().value(0.25)).unwrap();
    built.set_output("out", &wet).unwrap();
    assert_eq!(*built.sampler("out").unwrap().point([0.0; 3]), [0.25]);
}
