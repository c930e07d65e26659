//! The widgets that change a graph's values.

use super::*;

#[test]
fn each_form_of_field_has_a_widget() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(&CHAIN.replace("Perlin", r#"Expression(code: "p.x")"#)));
    let beside =
        |window: &Window, node: &str, field: &str| window.port(node, field, false) + vec2(108.0, 0.0);
    let click = |window: &mut Window, node: &str, field: &str| window.click_at(beside(window, node, field));
    click(&mut window, "sum", "persistence");
    window.enter("0.25");
    click(&mut window, "sum", "mode");
    window.click("Billow");
    click(&mut window, "sum", "reseed");
    window.expect("persistence: 0.25, mode: Billow, reseed: false)");
    click(&mut window, "base", "code");
    window.enter("sin(p.q)");
    window.wait("the mistake shows", |window| window.shows("base") && window.shows("accessor"));
    click(&mut window, "base", "code");
    window.enter("sin(p.y)");
    window.expect(r#"Expression(code: "sin(p.y)")"#);
}

#[test]
fn a_fields_menu_disconnects_converts_and_resets() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(CHAIN));
    let steps = [
        ("Disconnect", "OctaveSum(octaves"),
        ("Use a vector", "source: (0, 0, 0)"),
        ("Use a colour", r##"source: "#000000""##),
        ("Reset", "OctaveSum(octaves"),
    ];
    for (choice, result) in steps {
        window.right_click(window.field_name("sum", "source"));
        window.click(choice);
        window.expect(result);
    }
}

#[test]
fn the_graph_tab_sets_params_the_seed_and_the_switches() {
    let home = tempfile::tempdir().unwrap();
    let text = CHAIN.replace("Perlin,", r#"Perlin(scale: 3.3), "rough": Param(value: 0.5, min: 0, max: 2),"#);
    let mut window = Window::open(home.path(), Some(&text));
    let slider = window.harness.get_by_role_and_label(egui::accesskit::Role::Slider, "Param rough").rect();
    window.drag(slider.center(), slider.right_center());
    window.expect("Param(value: 2,");
    window.press(CTRL, Key::Z);
    window.expect("Param(value: 0.5,");
    window.type_into("Seed", "12");
    window.click("Loop");
    window.type_into("Loop length", "4");
    window.click("Tile");
    window.expect("seed: 12,\n    tile: true,\n    loop_seconds: 4");
    window.wait("the fitted scale shows", |window| window.shows("scale is adjusted to 3"));
    window.click("Description");
    window.send([Event::Text(" More.".to_owned())]);
    window.expect("// Three nodes. More.");
}

#[test]
fn outputs_are_added_renamed_reordered_and_removed() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(CHAIN));
    window.right_click(window.find("vector from base").center());
    window.click("Make this an output");
    window.type_into("Output name", "flow");
    window.expect(r#"outputs: { "color": "tint", "flow": "base.vector" }"#);
    window.click("Default output");
    window.expect(r#"outputs: { "flow": "base.vector", "color": "tint" }"#);
    window.click("🗙");
    window.expect(r#"outputs: { "flow": "base.vector" }"#);
}

#[test]
fn stops_and_points_are_moved_and_removed() {
    let home = tempfile::tempdir().unwrap();
    let curve = "Curve(points: [(0, 0), (0.5, 0.2), (1, 1)])";
    let mut window = Window::open(home.path(), Some(&CHAIN.replace("Perlin", curve)));
    window.select("base");
    window.drag(window.find("Point 1").center(), window.find("Curve editor").left_top());
    window.right_click(window.find("Point 2").center());
    window.expect("points: [(0, 1), (1, 1)]");
    window.select("tint");
    window.click("Gradient");
    window.right_click(window.find("Stop 1").center());
    window.expect(r##"stops: [(1, "#ffffff"), (0.5, "#808080")]"##);
    window.click("Remove stop");
    window.expect(r##"stops: [(0.5, "#808080")]"##);
}

#[test]
fn a_number_that_shows_another_row_or_replaces_a_wire_reshapes_the_node() {
    let (_home, mut window) = window_on_chain();
    let before = window.port("base", "value", true);
    let mut set = |node: &str, field: &str, number: f64| {
        window.harness.state_mut().set_number(node, field, number);
        window.send([]);
        window.port("base", "value", true).y - before.y
    };
    // Only four dimensions have a row for w.
    assert_eq!(
        [set("base", "scale", 9.0), set("base", "dims", 4.0), set("base", "dims", 2.0)],
        [0.0, 21.0, 0.0]
    );
    let middle = before.lerp(window.port("sum", "source", false), 0.5);
    let wired = window.screen()(middle);
    window.harness.state_mut().set_number("sum", "source", 0.5);
    assert!(window.screen()(middle)[0] + 60 < wired[0]);
}
