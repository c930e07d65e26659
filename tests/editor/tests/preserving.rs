//! An edit changes only what was asked.

use test_support::{assert_close, baked_samples};

use super::*;

const WITH_PARAMS: &str = r#""size": Param(value: 7.5), "depth": Param(value: 40), "bend": Reroute(value: "size"),
    "base": Perlin(scale: "bend"), "sum": OctaveSum(source: "base", octaves: "depth")"#;

fn samples(window: &Window) -> Vec<f32> {
    baked_samples(window.editor().graph(), [16; 2], |_| {})
}

impl Window {
    fn select_all_of(&mut self, nodes: &[&str]) {
        self.select(nodes[0]);
        self.send([Event::ModifiersChanged(Modifiers::SHIFT)]);
        nodes[1..].iter().for_each(|node| self.select(node));
        self.send([Event::ModifiersChanged(PLAIN)]);
    }
}

#[test]
fn a_param_leaves_its_value_when_it_is_deleted_or_its_wire_is_cut() {
    let (_home, mut window) = window_on(WITH_PARAMS, r#""out": "sum""#);
    let before = samples(&window);
    window.edit(|window| {
        window.drag(
            window.port("sum", "octaves", false),
            window.port("sum", "octaves", false) + vec2(-60.0, 350.0),
        )
    });
    window.expect("octaves: 16");
    window.select("size");
    window.edit(|window| window.press(PLAIN, Key::Delete));
    assert_close(&samples(&window), &before, 1e-5, 0.0, &window.text());
}

#[test]
fn a_params_value_goes_with_a_group_and_with_copied_nodes() {
    let (_home, mut window) = window_on(WITH_PARAMS, r#""out": "sum""#);
    window.select_all_of(&["base", "sum"]);
    window.send([Event::Copy]);
    assert!(window.clipboard.contains("Perlin(scale: 7.5)") && window.clipboard.contains("octaves: 16"));
    window.press(CTRL, Key::G);
    window.expect(r#""bend": Input(value: 7.5)"#);
}

#[test]
fn marble_comes_back_from_the_library_under_its_name_and_can_be_removed() {
    let (home, marble) = (tempfile::tempdir().unwrap(), Graph::example("marble").unwrap());
    let mut window = Window::open(home.path(), Some(&marble.to_ron()));
    window.press(CTRL, Key::A);
    window.press(CTRL, Key::G);
    window.choose("Nodes", "Keep the group in my library");
    window.send([Event::Text("carrara".to_owned())]);
    window.press(PLAIN, Key::Enter);

    let mut other = Window::open(home.path(), Some("Graph(version: 1, nodes: {}, outputs: {})"));
    other.add("carrara", egui::pos2(400.0, 300.0));
    other.press(PLAIN, Key::O);
    other.expect(r#""carrara": Import("#);
    assert_close(&samples(&other), &baked_samples(&marble, [16; 2], |_| {}), 1e-4, 0.0, &other.text());
    other.choose("Nodes", "My library");
    for (answer, is_kept) in [("Cancel", true), ("Remove", false)] {
        other.click("Remove carrara");
        other.click(answer);
        assert_eq!(home.path().join("library/carrara.ron").exists(), is_kept);
    }
    assert!(other.shows("It is empty"));
}

#[test]
fn a_library_group_keeps_its_image_when_the_original_is_gone() {
    let (home, mut window) = window_on(r#""mask": Image(path: "mask.png")"#, r#""out": "mask.value""#);
    image::GrayImage::from_pixel(2, 2, [51].into()).save(home.path().join("mask.png")).unwrap();
    window.select("mask");
    window.press(CTRL, Key::G);
    window.choose("Nodes", "Keep the group in my library");
    window.enter("stencil");
    std::fs::remove_file(home.path().join("mask.png")).unwrap();
    let mut other = Window::open(home.path(), Some("Graph(version: 1, nodes: {}, outputs: {})"));
    other.add("stencil", egui::pos2(400.0, 300.0));
    other.press(PLAIN, Key::O);
    assert_close(&samples(&other), &[0.2; 256], 1e-5, 0.0, "the mask");
}

#[test]
fn deleting_a_node_that_measures_a_height_does_not_put_the_height_in_its_place() {
    for (node, output) in [
        (r#"NormalMap(height: "a")"#, "it"),
        (r#"Occlusion(height: "a")"#, "it"),
        (r#"Erosion(height: "a")"#, "it.ridges"),
    ] {
        let nodes = format!(r#""a": Perlin, "it": {node}, "reader": Remap(value: "{output}")"#);
        let (_home, mut window) = window_on(&nodes, &format!(r#""color": "reader", "normal": "{output}""#));
        window.select("it");
        window.edit(|window| window.press(PLAIN, Key::Delete));
        assert!(
            window.editor().graph().outputs().eq(["color"]) && !window.text().contains(r#"value: "a""#),
            "{}",
            window.text()
        );
    }
}

#[test]
fn a_wire_that_is_refused_as_a_cycle_goes_back() {
    let (_home, mut window) = window_on_chain();
    let before = window.text();
    window.drag(window.port("tint", "value", false), window.port("base", "scale", false));
    assert!(window.shows("cycle") && window.text() == before && !window.editor().title().contains('*'));
}

#[test]
fn a_number_that_is_only_looked_at_keeps_all_of_its_digits() {
    let (_home, mut window) = window_on(r#""a": Perlin(scale: 3.1415926)"#, "");
    window.click_at(window.field_name("a", "scale") + vec2(110.0, 0.0));
    assert!(window.harness.ctx.text_edit_focused());
    window.click_at(egui::pos2(100.0, 900.0));
    window.expect("scale: 3.1415926");
}

#[test]
fn a_ramp_and_a_curve_reach_stops_that_are_in_metres() {
    let nodes = r##""ramp": ColorRamp(stops: [(-100, "#000000"), (400, "#ff0000"), (1900, "#ff0000")]),
        "curve": Curve(points: [(0, 0), (500, 20), (1000, 80)])"##;
    let (_home, mut window) = window_on(nodes, "");
    window.select("ramp");
    let [first, second, last] = ["Stop 1", "Stop 2", "Stop 3"].map(|stop| window.find(stop).center());
    assert!((second.x - first.lerp(last, 0.25).x).abs() < 1.0);
    let [dark, red] = [0.02, 0.5].map(|share| first.lerp(last, share) - vec2(0.0, 20.0)).map(window.screen());
    assert!(dark[0] < 90 && red == [255, 0, 0], "{dark:?} and {red:?}");
    window.edit(|window| window.drag(second, first.lerp(last, 0.5)));
    window.expect("(900, ");
    window.select("curve");
    let [first, second, last] = ["Point 1", "Point 2", "Point 3"].map(|point| window.find(point).center());
    window.edit(|window| window.drag(second, first.lerp(last, 0.75)));
    window.expect("(750, 60)");
}

#[test]
fn a_pin_and_a_comparison_follow_a_rename_a_grouping_an_ungrouping_and_undo() {
    for key in [Key::P, Key::C] {
        let (_home, mut window) = window_on(
            r#""dark": Mix(a: 0.2, amount: 0), "pale": Mix(a: 0.8, amount: 0)"#,
            r#""out": "pale""#,
        );
        window.select("dark");
        window.press(PLAIN, key);
        let expect_dark = |window: &mut Window, step: &str| {
            window.select("pale");
            let left = window.find("Preview").lerp_inside(vec2(0.2, 0.7));
            assert_eq!(window.screen()(left)[0], 51, "{key:?} after {step}");
        };
        for (node, new) in [("dark", "night"), ("night", ""), ("group", "box"), ("box", "-")] {
            window.select(node);
            match new {
                "" => window.press(CTRL, Key::G),
                "-" => window.press(CTRL | Modifiers::SHIFT, Key::G),
                _ => {
                    window.press(PLAIN, Key::F2);
                    window.enter(new);
                }
            }
            expect_dark(&mut window, node);
        }
        (0..4).for_each(|_| window.press(CTRL, Key::Z));
        window.expect(r#""dark": Mix"#);
        expect_dark(&mut window, "undo");
    }
}

#[test]
fn a_new_param_covers_no_node() {
    let (_home, mut window) = window_on_chain();
    for field in ["persistence", "lacunarity"] {
        window.right_click(window.field_name("sum", field));
        window.click("Turn into a Param");
    }
    let places = ["base", "persistence", "lacunarity"].map(|node| {
        egui::Rect::from_two_pos(
            window.title(node) - vec2(90.0, 10.0),
            window.port(node, "value", true) + vec2(0.0, 30.0),
        )
    });
    assert!([(0, 1), (0, 2), (1, 2)].iter().all(|(a, b)| !places[*a].intersects(places[*b])), "{places:?}");
}
