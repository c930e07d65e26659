//! Keeping a large graph in order.

use eframe::egui::pos2;
use noiseloom::nodes::Reroute;
use test_support::{graph, on_cpu, patch};

use super::*;

fn chain_of(count: usize) -> String {
    let link = |index: usize| format!(r#""n{index}": Remap(value: "n{}", to_max: 0.999),"#, index - 1);
    format!(r#""n0": Perlin, {}"#, (1..count).map(link).collect::<String>())
}

#[test]
fn a_node_is_found_by_name_or_note_also_in_a_group_and_brought_into_view() {
    let (_home, mut window) =
        window_on(&format!("{} // The odd one out.\n \"last\": Worley", chain_of(60)), "");
    window.press(CTRL, Key::F);
    window.enter("n37");
    assert!(
        window.editor().selection() == ["n37"] && window.title("n37").distance(pos2(540.0, 400.0)) < 100.0
    );
    window.press(CTRL, Key::G);
    window.press(PLAIN, Key::Home);
    window.click_at(window.harness.get_by_label_contains("Find (").rect().center());
    window.enter("n37");
    assert!(window.editor().selection() == ["n37"] && window.editor().locate("n35", None).is_none());
    window.press(CTRL, Key::F);
    window.enter("odd one");
    assert_eq!(window.editor().selection(), ["n59"]);
}

#[test]
fn the_selection_is_framed_and_the_minimap_leads_elsewhere() {
    let (_home, mut window) = window_on(&chain_of(60), "");
    assert!(!window.shows("Minimap"));
    window.select("n59");
    window.press(PLAIN, Key::F);
    let middle = window.title("n59");
    assert!((middle.x - 540.0).abs() < 20.0 && (middle.x - window.title("n58").x - 250.0).abs() < 0.1);
    window.click_at(window.find("Minimap").lerp_inside(vec2(0.08, 0.1)));
    assert!(window.title("n0").distance(middle) < 300.0);
    window.choose("View", "Minimap on or off");
    assert!(!window.shows("Minimap"));
}

#[test]
fn a_layout_has_a_windows_shape_and_no_overlap_whatever_the_graphs() {
    let fan: String = (0..80).map(|index| format!(r#""f{index}": Perlin, "#)).collect();
    for nodes in [chain_of(40), chain_of(300), fan] {
        let (_home, mut window) = window_on(&nodes, "");
        window.press(PLAIN, Key::L);
        let places: Vec<Pos2> =
            window.editor().graph().nodes().map(|node| node.place().unwrap().into()).collect();
        let size = egui::Rect::from_points(&places).size() + vec2(200.0, 280.0);
        assert!((0.7..3.0).contains(&(size.x / size.y)), "{size:?}");
        for (index, a) in places.iter().enumerate() {
            assert!(places[..index].iter().all(|b| (a.x - b.x).abs() >= 200.0 || (a.y - b.y).abs() >= 260.0));
        }
    }
}

#[test]
fn a_frame_is_titled_carries_its_nodes_and_is_resized_arranged_copied_and_removed() {
    let (_home, mut window) = window_on_chain();
    window.press(PLAIN, Key::P);
    let before = window.picture().0;
    window.drag(window.title("base") - vec2(0.0, 80.0), window.title("sum"));
    window.press(CTRL, Key::J);
    window.enter("Rock \"A\"");
    window.expect(r#""Rock \"A\"": (-20, -54, 540, "#);
    let bar = |window: &Window| window.find("Frame Rock \"A\"").center();
    window.edit(|window| window.drag(bar(window), bar(window) - vec2(0.0, 100.0)));
    for part in [r#""base": (0, -100)"#, r#""sum": (300, -100)"#, r#""tint": (600, 0)"#, "(-20, -154, 540, "]
    {
        window.expect(part);
    }
    let corner = window.find("Corner of Rock \"A\"").center();
    window.edit(|window| window.drag(corner, corner + vec2(30.0, 0.0)));
    window.expect("(-20, -154, 570, ");
    window.press(PLAIN, Key::L);
    let frame = window.find("Frame Rock \"A\"").x_range();
    assert_eq!(["base", "sum", "tint"].map(|node| frame.contains(window.title(node).x)), [true, true, false]);
    assert!(window.picture().0 == before);
    window.press(CTRL, Key::A);
    window.press(CTRL, Key::D);
    window.expect(r#""Rock \"A\" 2": ("#);
    window.press(CTRL, Key::Z);
    window.click_at(bar(&window));
    window.edit(|window| window.press(PLAIN, Key::Delete));
    assert!(!window.text().contains("frames") && window.text().contains(r#""sum": OctaveSum"#));
}

#[test]
fn a_reroute_bends_a_wire_feeds_others_and_changes_no_export() {
    let (_home, mut window) = window_on_chain();
    let export = |window: &Window| window.editor().graph().export(noiseloom::Target::Wgsl, "a").unwrap();
    let (before, middle) =
        (export(&window), window.port("base", "value", true).lerp(window.port("sum", "source", false), 0.5));
    window.edit(|window| window.double_click(middle));
    window.expect(r#""reroute": Reroute(value: "base")"#);
    window.expect(r#"OctaveSum(source: "reroute""#);
    assert_eq!(export(&window), before);
    window.drag(window.title("reroute"), window.title("reroute") + vec2(0.0, 300.0));
    window.drag(window.port("reroute", "value", true), window.port("tint", "value", false));
    window.expect(r#"ColorRamp(value: "reroute")"#);
    window.press(PLAIN, Key::Delete);
    window.expect(r#"ColorRamp(value: "base")"#);
    window.expect(r#"OctaveSum(source: "base""#);
}

#[test]
fn reroutes_on_every_wire_leave_the_gallery_as_it_is() {
    for (name, _) in Graph::examples() {
        let (plain, mut bent) = (test_support::example(name), test_support::example(name));
        for (from, node, input) in plain.wires() {
            let bend = bent.insert(&format!("bend {node} {input}"), Reroute::new().value(from)).unwrap();
            bent.connect(&bend, node, input).unwrap();
        }
        let (output, patch) = (plain.outputs().next().unwrap(), patch([0.0; 3], 1.0, 12));
        assert!(on_cpu(&bent, output, &patch) == on_cpu(&plain, output, &patch), "{name}");
    }
    assert_eq!(graph(r#""out": Reroute(value: 0.25)"#).sampler("out").unwrap().point([0.0; 3])[0], 0.25);
}

#[test]
fn deleting_heals_the_main_wire_and_the_output_but_not_a_setting() {
    let nodes = r#""size": Param(value: 3), "a": Perlin(scale: "size"), "b": Fract(value: "a"), "c": Mix(b: "b"), "d": Easing(value: "c")"#;
    let (_home, mut window) = window_on(nodes, r#""mid": "c", "out": "d""#);
    window.drag(window.title("b") - vec2(0.0, 90.0), window.title("c"));
    window.edit(|window| window.press(PLAIN, Key::Delete));
    window.expect(r#""d": Easing(value: "a")"#);
    window.expect(r#"outputs: { "mid": "a", "out": "d" }"#);
    window.select("a");
    window.press(PLAIN, Key::Delete);
    window.expect(r#""d": Easing,"#);
}

#[test]
fn nodes_and_wires_have_context_menus() {
    let (_home, mut window) = window_on_chain();
    window.right_click(window.title("sum"));
    window.click("Bypass or restore B");
    window.expect("octaves: 2, bypass: true");
    assert!(!window.shows("Bypass or restore"));
    window.right_click(window.title("sum"));
    window.hover(window.harness.get_by_label_contains("Make it a material's").rect().center());
    window.click("roughness");
    window.expect(r#""roughness": "sum""#);
    window.right_click(window.port("base", "value", true).lerp(window.port("sum", "source", false), 0.5));
    window.click("Remove the wire");
    window.expect("OctaveSum(octaves");
}

#[test]
fn the_add_menu_has_headings_and_a_picture_of_each_node() {
    let (_home, mut window) = window_on_chain();
    window.right_click(pos2(400.0, 120.0));
    assert!(window.shows("Noises"));
    let screen = window.screen();
    for kind in ["Hash", "Perlin", "Worley"] {
        let greys = (8..40).map(|x| screen(window.find(kind).left_center() + vec2(x as f32, 0.0))[0]);
        assert!(greys.collect::<std::collections::BTreeSet<_>>().len() > 8, "{kind}");
    }
}

#[test]
fn the_toolbar_runs_commands_and_help_lists_the_shortcuts() {
    let (_home, mut window) = window_on_chain();
    let first = window.text();
    window.click("Tile");
    window.click_at(window.harness.get_by_label_contains("Undo (").rect().center());
    assert_eq!(window.text(), first);
    window.choose("Help", "Shortcuts…");
    assert!(["Repeat the last bake", "F5", "Double-click a wire"].iter().all(|part| window.shows(part)));
}

#[test]
fn a_frames_title_comes_into_view_to_be_typed() {
    let (_home, mut window) = window_on_chain();
    window.select("base");
    window.drag_with(PointerButton::Middle, pos2(600.0, 900.0), pos2(600.0, 100.0));
    assert!(window.title("base").y < -300.0);
    window.press(CTRL, Key::J);
    assert!(window.find("Frame title").top() > 45.0);
    window.enter("Seen");
    window.expect(r#""Seen": ("#);
}

#[test]
fn a_context_menu_is_about_the_node_that_was_clicked_and_a_refusal_goes_at_the_next_click() {
    let (_home, mut window) = window_on_chain();
    window.press(CTRL, Key::A);
    window.right_click(window.title("base"));
    window.click("Make this an output");
    window.expect(r#"outputs: { "color": "tint", "base": "base" }"#);
    assert_eq!(window.editor().selection().len(), 3);
    window.press(PLAIN, Key::O);
    assert!(window.shows("already"));
    window.select("sum");
    assert!(!window.shows("already"));
}

#[test]
fn a_thousand_nodes_in_view_are_few_meshes_and_any_of_them_is_clicked_and_dragged() {
    let (_home, mut window) = window_on(&chain_of(1000), r#""out": "n0""#);
    let meshes = window.harness.ctx.tessellate(window.harness.output().shapes.clone(), 1.0);
    let vertices = meshes.iter().map(|clipped| match &clipped.primitive {
        egui::epaint::Primitive::Mesh(mesh) => mesh.vertices.len(),
        egui::epaint::Primitive::Callback(_) => 0,
    });
    let vertices: usize = vertices.sum();
    assert!(meshes.len() < 50 && (8_000..50_000).contains(&vertices), "{} of {vertices}", meshes.len());
    for node in ["n999", "n3"] {
        window.select(node);
        assert_eq!(window.editor().selection(), [node]);
    }
    // Each step is longer than the pointer's reach.
    let (from, way) = (window.title("n3"), vec2(700.0, 700.0));
    window.edit(|window| window.drag(from, from + way));
    assert!(window.title("n3").distance(from + way) < 2.0);
}
