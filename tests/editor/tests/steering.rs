//! Getting about: menus, the search, the canvas, groups, help and themes.

use eframe::egui::pos2;

use super::*;

#[test]
fn menus_show_their_shortcuts_and_do_what_those_do() {
    let home = tempfile::tempdir().unwrap();
    let [mut by_menu, mut by_key] = [(); 2].map(|()| Window::open(home.path(), Some(CHAIN)));
    let commands = [
        ("Edit", "Select all", CTRL, Key::A),
        ("Edit", "Duplicate", CTRL, Key::D),
        ("Nodes", "Bypass or restore", PLAIN, Key::B),
        ("Nodes", "Make an output", PLAIN, Key::O),
        ("Nodes", "Arrange all", PLAIN, Key::L),
        ("Edit", "Delete", PLAIN, Key::Delete),
        ("Edit", "Undo", CTRL, Key::Z),
        ("Edit", "Redo", CTRL | Modifiers::SHIFT, Key::Z),
    ];
    let state = |window: &Window| (window.text(), window.editor().selection().to_vec());
    for (menu, command, modifiers, key) in commands {
        let (before, keys) = (
            state(&by_key),
            by_key.harness.ctx.format_shortcut(&egui::KeyboardShortcut::new(modifiers, key)),
        );
        by_menu.click(menu);
        by_menu.click(&format!("{command} {keys}"));
        by_key.press(modifiers, key);
        assert!(state(&by_menu) == state(&by_key) && state(&by_key) != before, "{command}");
    }
}

#[test]
fn the_search_knows_other_tools_words_and_follows_keys_and_clicks() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(CHAIN));
    let words = [
        ("fbm", "OctaveSum"),
        ("fractal", "OctaveSum"),
        ("cellular", "Worley"),
        ("white noise", "Hash"),
        ("gradient map", "ColorRamp"),
        ("lerp", "Mix"),
        ("smplx", "Simplex"),
        ("multiply", "Math(op: Multiply)"),
    ];
    let (spot, first) = (pos2(400.0, 100.0), window.text());
    for (word, node) in words {
        window.add(word, spot);
        window.expect(&format!("\"{}\": {node},", window.editor().selection()[0]));
        window.press(CTRL, Key::Z);
    }
    window.press(PLAIN, Key::Tab);
    window.send([Event::Text("no such thing".to_owned())]);
    assert!(window.shows("No node matches"));
    window.press(PLAIN, Key::Escape);
    assert!(!window.shows("No node matches") && window.text() == first);
    window.press(PLAIN, Key::Tab);
    for key in [Key::ArrowDown, Key::ArrowDown, Key::ArrowUp, Key::Enter] {
        window.press(PLAIN, key);
    }
    assert_eq!(window.editor().selection(), ["value"]);
    window.right_click(spot + vec2(300.0, 0.0));
    window.click("Simplex");
    assert_eq!(window.editor().selection(), ["simplex"]);
    window.drag(window.port("base", "scale", false), pos2(300.0, 850.0));
    window.enter("time");
    window.expect(r#"Perlin(scale: "time")"#);
}

#[test]
fn the_canvas_pans_with_the_right_button_or_alt_and_zooms_about_a_pinch() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(CHAIN));
    let (start, spot) = (window.title("base"), pos2(500.0, 100.0));
    window.drag_with(PointerButton::Secondary, spot, spot + vec2(40.0, 0.0));
    window.send([Event::ModifiersChanged(Modifiers::ALT)]);
    window.drag(spot, spot + vec2(0.0, 60.0));
    window.send([Event::ModifiersChanged(PLAIN)]);
    assert!(
        window.title("base").distance(start + vec2(40.0, 60.0)) < 0.1,
        "{:?}",
        window.title("base") - start
    );
    let anchor = window.title("sum");
    window.send([Event::PointerMoved(anchor), Event::Zoom(1.5)]);
    assert!(
        window.title("sum").distance(anchor) < 0.1 && (window.title("tint").x - anchor.x - 450.0).abs() < 0.1
    );
    assert!(!window.editor().title().contains('*'));
}

#[test]
fn arranging_puts_each_node_right_of_its_sources() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(
        home.path(),
        Some(&CHAIN.replace("(0, 0)", "(900, 40)").replace("(600, 0)", "(300, 0)")),
    );
    window.press(PLAIN, Key::L);
    let [base, sum, tint] = ["base", "sum", "tint"].map(|node| window.title(node).x);
    assert!(0.0 < base && base + 200.0 < sum && sum + 200.0 < tint && tint < 1000.0);
}

#[test]
fn a_double_click_enters_a_group_and_the_trail_leads_back() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(CHAIN));
    let in_view = |window: &Window| ["group", "sum"].map(|node| window.editor().locate(node, None).is_some());
    window.select("sum");
    window.press(CTRL, Key::G);
    assert_eq!(in_view(&window), [true, false]);
    window.double_click(window.title("group"));
    assert_eq!(in_view(&window), [false, true]);
    window.click("graph  ›");
    assert_eq!(in_view(&window), [true, false]);
}

#[test]
fn hovering_explains_nodes_fields_and_faults() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(&CHAIN.replace("Perlin", "Hash(method: Sine)")));
    window.click("WGSL");
    window.picture();
    let places = [
        (window.title("sum"), "The weighted average"),
        (window.field_name("sum", "lacunarity"), "relative to the one before"),
        (window.title("base"), "differs between devices"),
    ];
    for (place, help) in places {
        window.hover(pos2(500.0, 100.0));
        assert!(!window.shows(help), "{help}");
        window.hover(place);
        assert!(window.shows(help), "{help}");
    }
    let (screen, badge) = (window.screen(), vec2(105.0, -12.0));
    assert_eq!(
        ["base", "sum"].map(|node| screen(window.title(node) + badge) == [0xf5, 0xcd, 0x54]),
        [true, false]
    );
}

#[test]
fn the_theme_changes_and_is_remembered() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(CHAIN));
    let brightness = |window: &mut Window| {
        [pos2(503.0, 103.0), pos2(700.0, 10.0)].map(window.screen()).map(|color| color[1] > 127)
    };
    assert_eq!(brightness(&mut window), [false; 2]);
    window.click("View");
    window.click("Light or dark theme ");
    assert_eq!(brightness(&mut window), [true; 2]);
    assert_eq!(brightness(&mut Window::open(home.path(), Some(CHAIN))), [true; 2]);
}

#[test]
fn on_macos_a_wheel_zooms_and_two_fingers_pan_though_both_report_points() {
    use egui::TouchPhase::{End, Move, Start};
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(CHAIN));
    window.harness.ctx.set_os(egui::os::OperatingSystem::Mac);
    window.hover(window.title("sum") - vec2(0.0, 80.0));
    for (phases, zooms) in [(&[Start, Move, Move, End][..], false), (&[Move], true)] {
        let (before, gap) = (window.title("base"), window.title("sum").x - window.title("base").x);
        let scroll = |phase: &egui::TouchPhase| Event::MouseWheel {
            unit: egui::MouseWheelUnit::Point,
            delta: vec2(0.0, -14.0),
            phase: *phase,
            modifiers: PLAIN,
        };
        window.send(phases.iter().map(scroll));
        assert!(
            window.title("base") != before
                && (window.title("sum").x - window.title("base").x < gap - 1.0) == zooms
        );
    }
}

#[test]
fn the_editor_warns_of_a_fit_and_sets_the_tiles_height() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(&CHAIN.replace("Perlin", "Value")));
    window.click("Tile");
    window.type_into("Tile height", "0.25");
    window.expect("tile_height: 0.25");
    window.wait("it warns", |window| window.shows("flattened by tiling"));
}
