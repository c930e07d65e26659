use eframe::egui::{MouseWheelUnit, TouchPhase, pos2};
use test_support::{on_cpu, srgb};

use super::*;

#[test]
fn the_preview_shows_what_a_bake_stores_and_follows_its_controls() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(
        home.path(),
        Some(
            &CHAIN
                .replace("Perlin", "Perlin(dims: 3)")
                .replace("\"sum\"),", r##""sum", stops: [(0, "#ff0000"), (1, "#0080ff")]),"##),
        ),
    );
    let mut seen = vec![window.picture().0];
    let axis: Vec<f32> = (0..seen[0].size[0]).map(|at| (at as f32 + 0.5) / seen[0].size[0] as f32).collect();
    let baked = on_cpu(
        window.editor().graph(),
        "color",
        &test_support::Patch { xs: axis.clone(), ys: axis, z: 0.0, time: 0.0, pixel: 0.0 },
    );
    assert!(
        seen[0]
            .as_raw()
            .iter()
            .zip(baked)
            .all(|(byte, light)| (f64::from(*byte) - 255.0 * srgb(light.into())).abs() < 0.51)
    );
    let middle = window.find("Preview").center();
    let steps: [&dyn Fn(&mut Window); 10] = [
        &|window| window.click("G"),
        &|window| window.drag(middle, middle + vec2(50.0, 0.0)),
        &|window| window.send([Event::Zoom(2.0)]),
        &|window| window.click("🎲"),
        &|window| window.click("Tile"),
        &|window| window.click("3×3"),
        &|window| window.click("Height"),
        &|window| window.click("Sphere"),
        &|window| window.drag(middle, middle + vec2(50.0, 0.0)),
        &|window| window.select("base"),
    ];
    for (index, step) in steps.iter().enumerate() {
        step(&mut window);
        let picture = window.picture().0;
        assert!(!seen.contains(&picture), "step {index} changed nothing");
        seen.push(picture);
    }
    window.click("Pin");
    window.select("tint");
    assert!(seen.last() == Some(&window.picture().0));
    window.click("1D");
    window.picture();
    window.send([Event::PointerMoved(middle)]);
    assert!(window.shows("Preview ("));
}

#[test]
fn the_shader_the_cost_and_warnings_are_on_show() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(&CHAIN.replace("Perlin", "Hash(method: Sine)")));
    window.wait("the warning shows", |window| {
        window.shows("differs between devices") && window.shows("Per sample")
    });
    window.click("WGSL");
    window.picture();
    window.click("Copy WGSL");
    assert!(window.clipboard.contains("fn graph_color("));
}

#[test]
fn the_canvas_pans_and_zooms_with_a_mouse_and_a_trackpad() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(CHAIN));
    let (start, spot) = (window.title("base"), pos2(500.0, 100.0));
    let scroll = |unit: MouseWheelUnit, delta: egui::Vec2| Event::MouseWheel {
        unit,
        delta,
        phase: TouchPhase::Move,
        modifiers: PLAIN,
    };
    window.drag_with(PointerButton::Middle, spot, spot + vec2(40.0, 0.0));
    window.send([scroll(MouseWheelUnit::Point, vec2(0.0, 25.0))]);
    assert!(window.title("base").distance(start + vec2(40.0, 25.0)) < 0.1);
    window.send([scroll(MouseWheelUnit::Line, vec2(0.0, -9.0))]);
    assert!(window.title("sum").x - window.title("base").x < 150.0);
    window.select("sum");
    window.press(PLAIN, Key::Home);
    assert!(window.title("base").distance(start) < 0.1 && window.editor().selection() == ["sum"]);
}

#[test]
fn it_plays_by_default_and_asks_for_no_frames_when_paused() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), None);
    window.click("Example fog");
    window.wait("a picture comes", |window| window.editor().picture().is_some());
    let first = window.editor().picture().unwrap().0.clone();
    window.wait("it moves", |window| *window.editor().picture().unwrap().0 != first);
    window.click("Pause");
    expect_sleep(&mut window);
}

fn expect_sleep(window: &mut Window) {
    window.send([Event::PointerGone]);
    window.wait("it sleeps", |window| {
        window.editor().is_idle()
            && window
                .harness
                .output()
                .viewport_output
                .values()
                .all(|viewport| viewport.repaint_delay.as_secs() > 3600)
    });
}

#[test]
fn the_status_bar_leads_to_the_node_that_takes_the_time() {
    let nodes = r#""slow": Gabor, "sum": OctaveSum(source: "slow", octaves: 3), "out": Easing(value: "sum")"#;
    let (_home, mut window) = window_on(nodes, r#""out": "out""#);
    window.wait("the time shows", |window| window.shows("Time: about"));
    let timing = window.editor().graph().check().unwrap().outputs.remove(0).timing;
    window.click(&format!("Time: about {} ns", timing.nanoseconds.round()));
    window.click(&format!("{:.0}% slow", timing.shares[0].1 * 100.0));
    assert_eq!(window.editor().selection(), ["slow"]);
}

#[test]
fn a_moving_picture_stops_at_an_error_and_goes_with_its_graph() {
    let (_home, mut window) = window_on(r#""wave": Expression(code: "fract(time)")"#, r#""out": "wave""#);
    window.select("wave");
    window.wait("a picture comes", |window| window.shows("Per sample: 0 noise evaluations"));
    window.click("Code");
    window.type_keys("(");
    window.press(PLAIN, Key::Escape);
    expect_sleep(&mut window);
    assert!(window.shows("The cost is out of date"));
    window.press(CTRL, Key::Z);
    window.wait("it is back", |window| window.editor().is_up_to_date());
    window.press(CTRL, Key::N);
    expect_sleep(&mut window);
    assert!(!window.shows("Per sample") && !window.shows("Histogram") && !window.shows("out of date"));
}

#[test]
fn a_lost_device_is_reported_and_the_preview_goes_on() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(CHAIN));
    let (before, text) = (window.picture().0, window.text());
    window.harness.state_mut().lose_device();
    let after = window.picture().0;
    assert!(window.shows("now runs on the CPU") && window.text() == text);
    assert!(
        before.size == after.size
            && before.as_raw().iter().zip(after.as_raw()).all(|(a, b)| a.abs_diff(*b) <= 1)
    );
}

/// Red is x, green is z, and blue is a twentieth of the time.
const RULER: &str = r#"Graph(version: 1, nodes: { "ruler": Expression(code: "vec3f(p.x, p.z, time / 20.0)"), "flat": Mix(a: 0.25, b: 0.25) },
    outputs: { "ruler": "ruler", "flat": "flat" }, layout: { "ruler": (0, 0), "flat": (300, 0) })"#;

fn middle_pixel(window: &mut Window) -> [u8; 3] {
    let image = window.picture().0;
    let [red, green, blue, _] = image[(image.size[0] / 2, image.size[1] / 2)].to_array();
    [red, green, blue]
}

#[test]
fn scrubbing_pauses_and_the_slice_and_time_reach_the_picture() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(RULER));
    window.wait("it plays", |window| {
        window.editor().picture().is_some_and(|picture| picture.0.pixels[0].b() > 0)
    });
    let slider = window.harness.get_by_role_and_label(egui::accesskit::Role::Slider, "Time").rect();
    window.drag(slider.left_center(), slider.center());
    window.type_into("Slice", "0.2");
    let [_, z, time] = middle_pixel(&mut window);
    assert!(window.shows("Play") && z == 51 && time.abs_diff(128) <= 2, "{z}, {time}");
    window.press(PLAIN, Key::K);
    window.wait("it plays on", |window| window.editor().picture().unwrap().0.pixels[0].b() > time);
}

#[test]
fn the_readout_and_the_histogram_follow_a_pan_and_a_double_click_resets_it() {
    let home = tempfile::tempdir().unwrap();
    let mut window =
        Window::open(home.path(), Some(&RULER.replace("vec3f(p.x, p.z, time / 20.0)", "floor(p.x * 4.0)")));
    let view = window.find("Preview");
    let spot = view.lerp_inside(vec2(0.6, 0.5));
    window.drag(spot, spot - vec2(view.width() * 2.0, 0.0));
    window.picture();
    window.hover(spot);
    assert!(
        window.shows("Preview (2.600, 0.500): 10.0000") && window.shows("Histogram, from 8.000 to 11.000")
    );
    window.double_click(spot);
    window.picture();
    assert!(window.shows("Preview (0.600, 0.500): 2.0000") && window.shows("Histogram, from 0.000 to 3.000"));
}

#[test]
fn an_output_is_watched_from_the_list_or_by_a_click_on_its_node() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(
        home.path(),
        Some(
            &RULER
                .replace(r#"Expression(code: "vec3f(p.x, p.z, time / 20.0)")"#, "Split(value: (0, 1, 0.6))"),
        ),
    );
    window.click("z from ruler");
    assert_eq!(middle_pixel(&mut window), [153; 3]);
    window.click("Subject");
    window.click("Output: flat");
    window.click("y from ruler");
    assert_eq!(middle_pixel(&mut window), [64; 3]);
    window.click("Subject");
    window.click("Follow the selection");
    assert_eq!(middle_pixel(&mut window), [255; 3]);
}

#[test]
fn thumbnails_and_the_shader_follow_an_edit() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(&RULER.replace("time / 20.0", "0.0")));
    let (thumbnail, field) = (
        window.port("flat", "value", true) + vec2(-100.0, 60.0),
        window.port("flat", "a", false) + vec2(140.0, 0.0),
    );
    window.click("WGSL");
    assert_eq!(window.screen()(thumbnail), [64; 3]);
    window.click_at(field);
    window.enter("1.5");
    assert_eq!(window.screen()(thumbnail), [223; 3]);
    window.click("Copy WGSL");
    assert!(window.clipboard.contains("0.875"), "{}", window.clipboard);
}

#[test]
fn the_profile_plots_the_values_and_the_height_field_orbits() {
    let home = tempfile::tempdir().unwrap();
    let mut window =
        Window::open(home.path(), Some(&RULER.replace("vec3f(p.x, p.z, time / 20.0)", "p.x * p.x")));
    let view = window.find("Preview");
    window.click("1D");
    let screen = window.screen();
    for x in [0.2, 0.5, 0.8] {
        let orange = |y: &u16| {
            let [red, _, blue] = screen(view.min + vec2(x * view.width(), f32::from(*y)));
            red.saturating_sub(blue)
        };
        let row = (0..view.height() as u16).max_by_key(orange).unwrap();
        assert!((1.0 - f32::from(row) / view.height() - x * x).abs() < 0.015, "row {row} at {x}");
    }
    // The field rises along x, so its highest point swaps sides when it has turned half way round.
    let peak = |window: &mut Window| {
        let screen = window.screen();
        let places = (0..10_000).map(|at| vec2((at % 100) as f32 + 0.5, (at / 100) as f32 + 0.5) / 100.0);
        places.into_iter().find(|share| screen(view.lerp_inside(*share))[0] > 50).unwrap()
    };
    window.click("Height");
    let before = peak(&mut window);
    window.drag(view.center(), view.center() + vec2(-157.0 - 100.0, 0.0));
    let after = peak(&mut window);
    assert!(before.x > 0.55 && after.x < 0.45, "{before:?}, {after:?}");
}

#[test]
fn a_heavy_graph_is_first_drawn_coarsely_while_the_last_picture_stays() {
    let home = tempfile::tempdir().unwrap();
    let heavy = r#""a": Perlin, "b": OctaveSum(source: "a", octaves: 16), "c": OctaveSum(source: "b", octaves: 16),
        "heavy": OctaveSum(source: "c", octaves: 16), "flat":"#;
    let mut window = Window::open(
        home.path(),
        Some(&RULER.replace("time / 20.0", "0.0").replacen(r#""flat":"#, heavy, 1)),
    );
    let light = window.picture().0;
    let side = |window: &Window| window.editor().picture().unwrap().0.size[0];
    let press = |pressed| Event::PointerButton {
        pos: window.title("heavy"),
        button: PointerButton::Primary,
        pressed,
        modifiers: PLAIN,
    };
    // A held button keeps the draft from being refined.
    window.send([Event::PointerMoved(window.title("heavy")), press(true), press(false), press(true)]);
    window.wait("a draft comes", |window| *window.editor().picture().unwrap().0 != light);
    assert!(side(&window) * 2 < light.size[0]);
}

#[test]
fn a_large_graphs_messages_and_thumbnails_wait_for_a_lull_and_then_catch_up() {
    let others: String = (0..120).map(|index| format!(r#""n{index}": Perlin, "#)).collect();
    let (_home, mut window) =
        window_on(&format!(r#"{others} "flat": Mix(a: 0.2, amount: 0)"#), r#""out": "flat""#);
    window.select("flat");
    window.press(PLAIN, Key::F);
    let thumbnail = window.port("flat", "value", true) + vec2(-100.0, 55.0);
    assert_eq!(window.screen()(thumbnail), [51; 3]);
    for step in 0..=20 {
        window.harness.state_mut().set_number("flat", "a", 0.6 + 0.01 * f64::from(step));
        window.harness.step();
        assert!(step == 0 || window.shows("The messages and the shader are out of date"));
    }
    window.picture();
    assert_eq!(window.screen()(thumbnail), [204; 3]);
    assert!(!window.shows("out of date"));
    expect_sleep(&mut window);
}

#[test]
fn pin_goes_out_with_its_node_and_the_lit_view_says_when_it_ignores_the_selection() {
    let (_home, mut window) = window_on(r#""a": Perlin, "b": Value"#, r#""color": "a""#);
    let is_pinned = |window: &Window| {
        egui_kittest::kittest::NodeT::accesskit_node(&window.harness.get_by_label("Pin")).toggled()
            == Some(egui::accesskit::Toggled::True)
    };
    window.click("Lit");
    assert!(!window.shows("The whole material"));
    window.select("b");
    window.press(PLAIN, Key::P);
    assert!(is_pinned(&window) && window.shows("The whole material"));
    window.press(PLAIN, Key::Delete);
    assert!(!is_pinned(&window));
    window.press(CTRL, Key::Z);
    assert!(is_pinned(&window));
}
