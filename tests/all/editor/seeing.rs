use eframe::egui::{MouseWheelUnit, TouchPhase, pos2};

use super::*;
use crate::support::{on_cpu, srgb};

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
        &noiseloom::internals::Patch { xs: axis.clone(), ys: axis, z: 0.0, time: 0.0, pixel: 0.0 },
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
    window.press(PLAIN, Key::F);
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
