//! Values that are probably mistyped get a message that names the cause.

use noiseloom::Graph;
use test_support::{error_of, graph, text};

fn said(graph: &Graph) -> String {
    graph.check().map_or_else(
        |error| error.to_string(),
        |report| report.warnings.iter().map(ToString::to_string).collect(),
    )
}

#[test]
fn a_doubtful_value_that_a_release_took_still_opens_with_a_warning() {
    for (node, cause, help) in [
        ("Shape(center: (0,5, 0,5))", "decimal commas", "write (0.5, 0.5)"),
        ("Shape(center: (0,5,0,25))", "decimal commas", "write (0.5,0.25)"),
        ("Perlin(scale: (2,5, 3))", "decimal commas", "write (2.5, 3)"),
        ("Shape(softness: (0,1))", "decimal commas", "write 0.1"),
        ("Param(value: (1,5, 2))", "decimal commas", "write (1.5, 2)"),
        ("Shape(softness: (0.1, 0.2))", "the mean", "one number"),
        ("Perlin(scale: (1, 2, 3, 4))", "drops the last", "leave that out"),
        ("Param(value: 0xff8800)", "not as a colour", "\"#ff8800\""),
        (r##"Mix(a: (255, 128, 0), b: "#000000")"##, "where a colour belongs", "\"#ff8800\""),
        (r##"Blend(a: "#000000", b: 336699)"##, "where a colour belongs", "\"#ff8800\""),
        ("ToHsv(color: 16746496)", "where a colour belongs", "\"#ff8800\""),
    ] {
        let found = said(&graph(&format!(r#""out": {node}"#)));
        assert!(
            found.matches("warning").count() == 1 && found.contains(cause) && found.contains(help),
            "{node}: {found}"
        );
    }
    for node in [
        "Perlin(scale: (4,4))",
        "Perlin(scale: (4,4,1))",
        "Shape(center: (0.5,1, 2))",
        "Param(value: (1, 2, 3, 4))",
        r##"Math(a: "#ffffff", b: 50, op: Multiply)"##,
    ] {
        assert_eq!(said(&graph(&format!(r#""out": {node}"#))), "", "{node}");
    }
    assert_eq!(said(graph(r#""out": Perlin(scale: (2,5, 3))"#).set("out", "scale", [2.5, 3.0]).unwrap()), "");
}

#[test]
fn a_mistyped_value_that_cannot_be_read_is_refused_with_its_right_spelling() {
    for (node, help) in [
        ("Shape(center: (0,5, 0,5, 0,25))", "write (0.5, 0.5, 0.25)"),
        ("Shape(center: (0,5; 0,5))", "decimal commas"),
        ("Curve(points: [(0, 0), (0,5, 0,75)])", "write [(0, 0), (0.5, 0.75)]"),
        (r##"ColorRamp(stops: [(0,5, "#ff0000")])"##, "(0.5, \"#ff0000\")"),
        ("Select(stops: [(0,5, 1)])", "write [(0.5, 1)]"),
        ("ColorRamp(stops: [(0, 0xff8800)])", "\"#ff8800\""),
        (r#"ColorRamp(stops: [(0, "ff8800")])"#, "\"#ff8800\""),
        ("ColorRamp(stops: [(0, 1)])", "#rrggbb"),
        (r#"Mix(a: "ff8800")"#, "\"#ff8800\""),
        (r#"Param(value: "ff8800")"#, "\"#ff8800\""),
        ("Mix(a: #ff8800)", "\"#ff8800\""),
        ("Mix(a: ff8800)", "\"#ff8800\""),
        (r#"Image(path: "C:\Users\me\a.png")"#, r#""C:/Users/me/a.png""#),
        (r#"Image(path: "maps\xmas\b.png")"#, r#""maps/xmas/b.png""#),
    ] {
        let found = error_of(&text(&format!(r#""out": {node}"#)));
        assert!(found.contains(help), "{node}: {found}");
    }
    // These are valid escapes, so the graph opens, and its image is not found.
    let found = said(&graph(r#""out": Image(path: "maps\tiles\rock\new.png")"#));
    assert!(found.contains(r#""maps/tiles/rock/new.png""#), "{found}");
}
