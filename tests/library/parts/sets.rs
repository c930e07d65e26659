//! Named sets of Param values.

use noiseloom::Graph;
use test_support::error_of;

use super::{Folder, file, value};

fn text(sets: &str) -> String {
    file(
        &format!("sets: {{ {sets} }},"),
        r#""a": Param(value: 1), "b": Param(value: 20), "out": Math(a: "a", b: "b")"#,
        r#""out": "out""#,
    )
}

#[test]
fn a_set_is_applied_saved_and_follows_its_params() {
    let mut graph: Graph = text(r#""new": { "a": 2, "b": 30 }, "half ruined": { "b": 40 }"#).parse().unwrap();
    assert_eq!(value(graph.apply_param_set("half ruined").unwrap()), 41.0);
    graph.set_param("a", 5).unwrap().save_param_set("mine").unwrap().remove_param_set("half ruined").unwrap();
    graph.rename("a", "c").unwrap();
    let mut again: Graph = graph.to_ron().parse().unwrap();
    assert!(again.param_sets().eq(["new", "mine"]));
    assert_eq!(
        [value(again.apply_param_set("new").unwrap()), value(again.apply_param_set("mine").unwrap())],
        [32.0, 45.0]
    );
    assert_eq!(
        value(again.remove("c").unwrap().to_ron().parse::<Graph>().unwrap().apply_param_set("new").unwrap()),
        30.0
    );
    assert!(again.apply_param_set("mien").unwrap_err().to_string().contains("did you mean `mine`?"));
}

#[test]
fn an_import_picks_a_set_and_its_inputs_override_that() {
    let folder = Folder::new();
    folder.write("a.ron", text(r#""new": { "a": 2, "b": 30 }"#));
    assert_eq!(value(&folder.main(r#""out": Import(path: "a.ron", set: "new", inputs: { "a": 3 })"#)), 33.0);
}

#[test]
fn a_mistake_in_a_set_names_its_cause() {
    for (sets, cause) in [
        (r#""x": { "out": 1 }"#, "has no Param \"out\""),
        (r#""x": { "a": "b" }"#, "expected a number"),
        (r#""x": { "a": 1, "a": 2 }"#, "given twice"),
        (r#""x=y": {}"#, "cannot hold a `=`"),
        (r#""x": 1"#, "names in quotes within braces"),
    ] {
        assert!(error_of(&text(sets)).contains(cause), "{}", error_of(&text(sets)));
    }
}
