//! What is typed goes where the user means it to.

use eframe::egui::pos2;

use super::*;

#[test]
fn typing_runs_no_command_when_an_error_appears_or_the_field_goes() {
    let (_home, mut window) = window_on(r#""sum": Expression(code: "p.x")"#, r#""out": "sum""#);
    window.select("sum");
    window.click("Code");
    window.type_keys(" + fl");
    window.wait("the mistake shows", |window| window.editor().is_idle() && window.shows("fl"));
    window.type_keys("oor(b) * 2.0");
    window.expect(r#""sum": Expression(code: "p.x + floor(b) * 2.0"),"#);
    let text = window.text();
    let focused = window.harness.ctx.memory(|memory| memory.focused()).unwrap();
    window.harness.ctx.memory_mut(|memory| memory.surrender_focus(focused));
    window.type_keys("blob");
    window.type_keys("b");
    assert_eq!(window.text(), text);
    window.press(PLAIN, Key::Escape);
    window.type_keys("b");
    window.expect("bypass: true");
}

#[test]
fn a_search_that_is_typed_within_one_frame_runs_no_command() {
    let (_home, mut window) = window_on_chain();
    window.select("sum");
    for (key, text) in [(Key::Space, " "), (Key::B, "b"), (Key::L, "l"), (Key::U, "u")] {
        let press = Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers: PLAIN };
        window.harness.input_mut().events.extend([press, Event::Text(text.to_owned())]);
    }
    window.send([]);
    window.type_keys("r");
    window.press(PLAIN, Key::Enter);
    window.expect(r#""blur": Blur(method: Raster),"#);
    assert!(!window.text().contains("bypass"));
}

#[test]
fn delete_takes_the_stop_or_the_point_in_hand_and_otherwise_the_node() {
    let (_home, mut window) = window_on(
        r#""bend": Curve(points: [(0, 0), (0.5, 0.2), (1, 1)]), "tint": ColorRamp(value: "bend")"#,
        "",
    );
    window.select("bend");
    window.click("Point 2");
    window.send([Event::PointerMoved(pos2(300.0, 120.0))]);
    window.edit(|window| window.press(PLAIN, Key::Delete));
    window.expect("points: [(0, 0), (1, 1)]");
    window.select("tint");
    window.click("Stop 1");
    (0..3).for_each(|_| window.press(PLAIN, Key::Backspace));
    window.expect(r##"stops: [(1, "#ffffff")]"##);
    window.select("tint");
    window.press(PLAIN, Key::Delete);
    assert!(!window.text().contains("tint"));
}

#[test]
fn colours_take_hex_points_take_numbers_and_numbers_take_sums() {
    let (_home, mut window) =
        window_on(r##""bend": Curve, "tint": ColorRamp, "paint": Mix(a: "#000000")"##, "");
    window.type_into("Seed", "2*3");
    window.expect("seed: 6,");
    window.edit(|window| window.type_into("Hex colour", "F80"));
    window.expect(r##"a: "#ff8800""##);
    window.click_at(window.port("paint", "amount", false) + vec2(140.0, 0.0));
    window.enter("1/(2+2)");
    window.expect("amount: 0.25");
    window.select("bend");
    window.click("Point 2");
    window.type_into("Input of the point", "0.75");
    window.type_into("Output of the point", "1-0.5");
    window.expect("points: [(0, 0), (0.75, 0.5)]");
    window.select("tint");
    let beside = window.find("Remove stop").left_center() - vec2(30.0, 0.0);
    for typed in ["#12345678", "no colour"] {
        window.click_at(beside);
        window.enter(typed);
        window.expect(r##"stops: [(0, "#12345678"), "##);
    }
}

#[test]
fn an_output_is_added_once_and_normal_finds_the_normal_map() {
    let (_home, mut window) = window_on_chain();
    window.select("sum");
    (0..2).for_each(|_| window.press(PLAIN, Key::O));
    window.expect(r#"outputs: { "color": "tint", "sum": "sum" }"#);
    assert!(window.shows("already"));
    window.add("normal", pos2(400.0, 760.0));
    window.expect(r#""normal map": NormalMap,"#);
}

#[test]
fn labels_read_as_words_and_the_histogram_says_what_it_counts() {
    let (_home, mut window) = window_on_chain();
    window.picture();
    assert!(window.shows("of R, G and B, in sRGB"));
    window.click("G");
    window.picture();
    assert!(window.shows("of G alone"));
    window.select("tint");
    let painted = |window: &Window, word: &str| {
        let mut shapes = window.harness.output().shapes.iter();
        shapes.any(|shape| matches!(&shape.shape, egui::Shape::Text(text) if text.galley.text() == word))
    };
    assert_eq!(
        ["Dimensions", "sRGB", "Octave Sum", "dims", "Srgb"].map(|word| painted(&window, word)),
        [true, true, true, false, false]
    );
}

#[test]
fn the_fallback_dialog_browses_and_knows_the_home_folder() {
    let (home, mut window) = window_on_chain();
    std::fs::create_dir(home.path().join("deep")).unwrap();
    Graph::example("wood").unwrap().save(home.path().join("deep/oak.ron")).unwrap();
    std::fs::write(home.path().join("deep/notes.txt"), "").unwrap();
    window.press(CTRL, Key::O);
    window.click("🗀 deep");
    assert!(!window.shows("notes.txt"));
    window.click("⬆ Up");
    window.click("🗀 deep");
    window.double_click(window.find("🗋 oak.ron").center());
    assert_eq!(window.editor().title(), "oak – Noiseloom");
    window.press(CTRL, Key::O);
    window.enter("~/no graph of this name.ron");
    assert!(
        window.shows(&std::env::home_dir().unwrap().join("no graph of this name.ron").display().to_string())
    );
}

#[test]
fn each_output_of_a_group_has_the_colour_of_its_type() {
    let home = tempfile::tempdir().unwrap();
    let text = r#"Graph(version: 1, groups: { "g": Group(nodes: { "a": Perlin, "b": ColorRamp }, outputs: { "x": "a", "y": "b", "z": "a.vector" }) },
        nodes: { "user": Group(group: "g"), "a": Perlin, "b": ColorRamp }, outputs: {})"#;
    let mut window = Window::open(home.path(), Some(text));
    let screen = window.screen();
    let [found, expected] =
        [[("user", "x"), ("user", "y"), ("user", "z")], [("a", "value"), ("b", "color"), ("a", "vector")]]
            .map(|ports| ports.map(|(node, port)| screen(window.port(node, port, true))));
    assert!(found == expected && expected[0] != expected[1] && expected[1] != expected[2], "{found:?}");
}

#[test]
fn each_typed_number_is_one_undo_step() {
    let (_home, mut window) = window_on(r#""age": Param(value: 0.5)"#, r#""out": "age""#);
    for text in ["0.8", "0.7"] {
        let slider = window.harness.get_by_role_and_label(egui::accesskit::Role::Slider, "Param age").rect();
        window.click_at(slider.right_center() + vec2(30.0, 0.0));
        window.enter(text);
    }
    for expected in ["value: 0.8", "value: 0.5"] {
        window.press(CTRL, Key::Z);
        window.expect(expected);
    }
}

#[test]
fn keys_in_the_frame_of_a_click_go_to_the_field_that_was_clicked() {
    let (_home, mut window) = window_on(r#""age": Param(value: 0.5), "other": Perlin"#, r#""out": "age""#);
    window.select("age");
    let pos = window.find("value of age").center();
    window.send([Event::PointerMoved(pos)]);
    let button =
        |pressed| Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers: PLAIN };
    let select_all =
        Event::Key { key: Key::A, physical_key: None, pressed: true, repeat: false, modifiers: CTRL };
    window.harness.input_mut().events.extend([
        button(true),
        button(false),
        select_all,
        Event::Text("0.25".to_owned()),
    ]);
    window.send([]);
    window.press(PLAIN, Key::Enter);
    window.expect("value: 0.25");
    assert_eq!(window.editor().selection(), ["age"]);
}
