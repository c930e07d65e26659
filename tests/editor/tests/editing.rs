use eframe::egui::pos2;

use super::*;

#[test]
fn a_graph_is_built_previewed_and_saved_with_pointer_and_keyboard() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), None);
    window.click("New graph");
    window.add("cellular", pos2(100.0, 200.0));
    let noise = window.picture().0;
    window.drag(window.port("worley", "gap", true), pos2(420.0, 200.0));
    window.enter("fbm");
    window.right_click(pos2(750.0, 200.0));
    window.enter("gradient map");
    window.drag(window.port("color ramp", "value", false), window.port("octave sum", "value", true));
    window.press(PLAIN, Key::O);
    let (wired, pipelines) = window.picture();
    let jitter = window.port("worley", "jitter", false) + vec2(140.0, 0.0);
    window.drag(jitter, jitter - vec2(120.0, 0.0));
    let (dragged, pipelines_after) = window.picture();
    assert!(
        noise != wired
            && wired != dragged
            && pipelines == pipelines_after
            && window.editor().picture().unwrap().1 != "CPU"
    );
    assert!(window.editor().title().contains('*'));
    window.press(CTRL, Key::S);
    window.enter(&home.path().join("mine").display().to_string());
    assert_eq!(
        (Graph::load(home.path().join("mine.ron")).unwrap().to_ron(), window.editor().title()),
        (window.text(), "mine – Noiseloom")
    );
    window.expect(r#"OctaveSum(source: "worley.gap")"#);
    window.expect(r#"outputs: { "color ramp": "color ramp" }"#);
    window.press(CTRL, Key::Z);
    window.expect(r#""worley": Worley,"#);
}

#[test]
fn wires_are_refused_with_a_reason_pulled_off_and_split_by_a_dropped_node() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(CHAIN));
    window.drag(window.port("tint", "color", true), window.port("base", "scale", false));
    assert!(window.shows("would make a cycle") && !window.editor().title().contains('*'));
    window.add("fract", pos2(400.0, 780.0));
    window.drag(
        window.title("fract"),
        window.port("sum", "value", true).lerp(window.port("tint", "value", false), 0.5) - vec2(0.0, 60.0),
    );
    window.expect(r#""tint": ColorRamp(value: "fract")"#);
    window.expect(r#"Fract(value: "sum")"#);
    window.drag(window.port("sum", "source", false), pos2(300.0, 100.0));
    window.expect("OctaveSum(octaves: 2)");
}

#[test]
fn selections_move_copy_and_paste_between_windows() {
    let home = tempfile::tempdir().unwrap();
    let [mut window, mut other] = [(); 2].map(|()| Window::open(home.path(), Some(CHAIN)));
    window.drag(window.title("base") - vec2(0.0, 80.0), window.title("sum"));
    assert_eq!(window.editor().selection(), ["base", "sum"]);
    window.drag(window.title("sum"), window.title("sum") + vec2(0.0, 100.0));
    window.expect(r#""base": (0, 100)"#);
    window.send([Event::Cut]);
    window.expect(r#""tint": ColorRamp,"#);
    other.send([Event::Paste(window.clipboard.clone())]);
    other.expect(r#""sum 2": OctaveSum(source: "base 2", octaves: 2)"#);
    other.press(PLAIN, Key::Delete);
    other.select("tint");
    other.send([Event::ModifiersChanged(Modifiers::SHIFT)]);
    other.select("sum");
    other.send([Event::ModifiersChanged(PLAIN)]);
    other.press(CTRL, Key::D);
    other.expect(r#""sum 2": OctaveSum(source: "base", octaves: 2)"#);
    other.expect(r#""tint 2": ColorRamp(value: "sum 2")"#);
    other.press(CTRL, Key::A);
    assert_eq!(other.editor().selection().len(), 5);
}

#[test]
fn nodes_are_renamed_noted_bypassed_and_given_params_and_stops() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(CHAIN));
    window.select("sum");
    window.press(PLAIN, Key::F2);
    window.enter("layers");
    window.press(PLAIN, Key::B);
    window.click("Note");
    window.send([Event::Text("Why.".to_owned())]);
    window.expect("// Why.\n        \"layers\": OctaveSum(source: \"base\", octaves: 2, bypass: true)");
    window.right_click(window.field_name("layers", "octaves"));
    window.click("Turn into a Param");
    window.expect(r#""octaves": Param(value: 2, min: 1, max: 16)"#);
    window.select("tint");
    window.click("Gradient");
    window.drag(window.find("Stop 3").center(), window.find("Stop 2").center() + vec2(30.0, 0.0));
    window.expect(r##"(1, "#808080")]"##);
    window.add("curve", pos2(400.0, 780.0));
    window.click("Curve editor");
    window.expect("(0.5, 0.5)]");
    window.expect("// Three nodes.");
    window.expect("// The first.");
}

#[test]
fn grouping_keeps_the_picture_and_a_group_can_be_entered() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(CHAIN));
    window.press(PLAIN, Key::P);
    let (before, text) = (window.picture().0, window.text());
    window.select("sum");
    window.press(CTRL, Key::G);
    assert!(window.picture().0 == before);
    window.press(PLAIN, Key::I);
    window.select("base");
    window.press(PLAIN, Key::F2);
    window.enter("source");
    window.press(PLAIN, Key::U);
    window.expect(r#""group": Group(group: "group", inputs: { "source": "base" })"#);
    window.press(CTRL | Modifiers::SHIFT, Key::G);
    assert!(window.picture().0 == before);
    let lines = |text: &str| text.lines().map(str::to_owned).collect::<std::collections::BTreeSet<_>>();
    assert_eq!(lines(&window.text()), lines(&text));
}

#[test]
fn undoing_any_run_of_edits_restores_the_same_file() {
    for seed in 0..4 {
        let (home, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(seed));
        let mut window = Window::open(home.path(), Some(CHAIN));
        let first = window.text();
        for _ in 0..50 {
            let mut place = || pos2(50.0 + 1000.0 * random.f32(), 150.0 + 600.0 * random.f32());
            let (from, to) = (place(), place());
            match random.u8(..6) {
                0 => window.add(["mix", "warp", "param", "group", "value"][random.usize(..5)], from),
                1 | 2 => window.drag(from, to),
                3 => window.send([Event::Copy, Event::Paste(window.clipboard.clone())]),
                _ => {
                    let keys = [
                        (CTRL, Key::G),
                        (CTRL | Modifiers::SHIFT, Key::G),
                        (CTRL, Key::D),
                        (PLAIN, Key::Delete),
                        (PLAIN, Key::B),
                        (PLAIN, Key::O),
                        (PLAIN, Key::L),
                        (PLAIN, Key::I),
                        (PLAIN, Key::U),
                    ];
                    let (modifiers, key) = random.choice(keys).unwrap();
                    window.press(modifiers, key);
                }
            }
            window.press(PLAIN, Key::Escape);
            assert_eq!(window.text().parse::<Graph>().unwrap().to_ron(), window.text());
        }
        let last = window.text();
        assert_ne!(last, first);
        for (key, expected) in [(Key::Z, first), (Key::Y, last)] {
            window.send(vec![
                Event::Key {
                    key,
                    physical_key: None,
                    pressed: true,
                    repeat: false,
                    modifiers: CTRL
                };
                60
            ]);
            assert_eq!(window.text(), expected);
        }
    }
}

#[test]
fn a_selects_stops_take_wires_and_keep_them_when_another_is_removed() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(CHAIN));
    window.add("select", pos2(400.0, 700.0));
    window.click("Add a stop");
    window.drag(window.port("base", "value", true), window.port("select", "stop_3", false));
    window.expect(r#"Select(stops: [(0, 0), (1, 1), (0.5, "base")])"#);
    window.select("select");
    window.click("Remove stop 1");
    window.expect(r#"Select(stops: [(1, 1), (0.5, "base")])"#);
}

#[test]
fn an_output_port_tells_its_range() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(CHAIN));
    window.hover(window.find("value from sum").center());
    window.wait("the range shows", |window| window.shows("0 to 1"));
}
