//! The inputs of an Expression that have names of their own.

use noiseloom::Graph;
use noiseloom::nodes::{Expression, Param};
use test_support::{error_of, graph, text, warnings_of};

fn value(graph: &Graph) -> f32 {
    graph.sampler("out").unwrap().point([0.25, 0.5, 0.0])[0]
}

#[test]
fn any_word_names_an_input_and_is_saved() {
    for name in [
        "wear_amount",
        "höhe",
        "雲",
        "min",
        "filter",
        "code",
        "time",
        "p",
        "a",
        "A",
        "inputs",
        "bypass",
        "PI",
    ] {
        let nodes = format!(
            r#""seven": Param(value: 7), "out": Expression(code: "min({name}, 9.0) + other + b", b: 100, inputs: {{ "other": 20, "{name}": "seven" }})"#
        );
        let mut graph = graph(&nodes);
        let saved = graph.set_tile(true).set_loop_seconds(Some(2.0)).unwrap().to_ron();
        assert_eq!((value(&graph), warnings_of(&graph)), (127.0, String::new()), "{name}");
        let again: Graph = saved.parse().unwrap();
        assert_eq!((value(&again), again.to_ron()), (127.0, saved));
        assert!(!graph.export(noiseloom::Target::Glsl, "a").unwrap().is_empty());
    }
}

#[test]
fn inputs_are_added_changed_and_removed_through_the_library() {
    let mut graph = Graph::new();
    let depth = graph.insert("depth", Param::new().value(3)).unwrap();
    graph
        .insert("sum", Expression::new().code("depth * gain").input("depth", &depth).input("gain", 2))
        .unwrap();
    assert_eq!(value(graph.set_output("out", "sum").unwrap()), 6.0);
    assert!(graph.set("sum", "gian", 5).unwrap_err().to_string().contains("did you mean `gain`"));
    graph.set("sum", "gain", 5).unwrap().connect("depth", "sum", "inputs.more").unwrap();
    assert_eq!(value(graph.set("sum", "code", "depth * gain + more").unwrap()), 18.0);
    assert_eq!(value(&graph.disconnect("sum", "more").unwrap().to_ron().parse().unwrap()), 15.0);
    assert!(graph.reset("sum", "more").unwrap().check().unwrap_err().to_string().contains("knows no `more`"));
}

#[test]
fn a_difference_of_named_positions_tiles() {
    let inputs =
        r#""here": "here", "middle": "cells.center", "w": 1, "x": 1, "y": 1, "z": 1, "tint": "cells.color""#;
    for (code, tiles) in
        [("length(here - middle) * w * x * y * z * tint.a", true), ("length(here + middle) * w", false)]
    {
        let mut graph = graph(&format!(
            r#""here": Position, "cells": Voronoi, "out": Expression(code: "{code}", inputs: {{ {inputs} }})"#
        ));
        assert_eq!(warnings_of(graph.set_tile(true)).is_empty(), tiles, "{code}");
    }
}

#[test]
fn mistakes_name_their_cause() {
    let many: String = (0..65).map(|count| format!("\"n{count}\": 1,")).collect();
    for (fields, cause) in [
        (r#"code: "hieght", inputs: { "height": 1 }"#, "did you mean `height`?"),
        (r#"code: "height", height: 1"#, r#"inputs: { "height""#),
        (r#"inputs: { "x": 1, "x": 2 }"#, "given twice"),
        (r#"a: 1, inputs: { "a": 2 }"#, "given twice"),
        (r#"inputs: { "x": "nowhere" }"#, "there is no node"),
        (&format!("inputs: {{ {many} }}"), "limit of 64 named inputs"),
    ] {
        let error = error_of(&text(&format!(r#""out": Expression({fields})"#)));
        assert!(error.contains(cause), "{error}");
    }
    assert!(warnings_of(&graph(r#""out": Expression(inputs: { "two words": 1 })"#)).contains("cannot refer"));
}
