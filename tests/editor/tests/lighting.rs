//! The ball and the volume, the preview's size, and what it shows while it catches up.

use eframe::egui::{Color32, ColorImage};

use super::*;

fn at(image: &ColorImage, x: f32, y: f32) -> Color32 {
    image[((x * image.width() as f32) as usize, (y * image.height() as f32) as usize)]
}

fn covered(image: &ColorImage) -> f32 {
    image.pixels.iter().filter(|pixel| pixel.a() > 127).count() as f32 / image.pixels.len() as f32
}

#[test]
fn a_flat_noise_does_not_smear_on_the_sphere() {
    let (_home, mut window) = window_on(r#""dots": Perlin(scale: 12)"#, r#""out": "dots""#);
    window.click("Sphere");
    let middle = window.find("Preview").center();
    // Side on, where a noise that is pushed through the ball would make stripes.
    window.drag(middle, middle + vec2(107.0, -60.0));
    let picture = window.picture().0;
    let [across, down] = [vec2(0.01, 0.0), vec2(0.0, 0.01)].map(|step| {
        let places =
            (0..1600).map(|index| vec2(0.4, 0.4) + vec2((index % 40) as f32, (index / 40) as f32) / 200.0);
        places
            .map(|place| {
                f32::from(
                    at(&picture, place.x, place.y)
                        .r()
                        .abs_diff(at(&picture, place.x + step.x, place.y + step.y).r()),
                )
            })
            .sum::<f32>()
    });
    assert!((0.7..1.4).contains(&(across / down)), "{across} and {down}");
}

#[test]
fn the_volume_view_finds_a_ball_of_the_right_size_and_sees_through_a_cloud() {
    let (_home, mut window) =
        window_on(r#""ball": Expression(code: "0.4 - length(p - 0.5)")"#, r#""density": "ball""#);
    window.click("Volume");
    let large = covered(&window.picture().0);
    window.type_into("Level", "0.2");
    let small = covered(&window.picture().0);
    assert!(large > 0.1 && (large / small - 4.0).abs() < 0.15, "{large} and {small}");
    window.click("Cloud");
    let cloud = window.picture().0;
    // Through the middle, the density is a triangle of width 0.4.
    let expected = 255.0 * (1.0 - (-14.0_f32 * 0.2).exp());
    assert!(
        (f32::from(at(&cloud, 0.5, 0.5).a()) - expected).abs() < 6.0
            && (20..200).contains(&at(&cloud, 0.59, 0.5).a())
    );
}

#[test]
fn the_preview_is_resized_and_maximised_and_compares_two_nodes() {
    let (_home, mut window) =
        window_on(r#""dark": Mix(a: 0.2, amount: 0), "pale": Mix(a: 0.8, amount: 0)"#, "");
    let (edge, handle) = (
        window.find("Resize the preview").left_center() - vec2(8.0, 0.0),
        window.find("Resize the preview").center(),
    );
    window.drag(edge, edge - vec2(400.0, 0.0));
    let handle = egui::pos2(handle.x, window.find("Resize the preview").center().y);
    window.drag(handle, handle + vec2(0.0, 250.0));
    assert!(window.picture().0.width() > 650);
    window.press(PLAIN, Key::Home);
    window.select("dark");
    window.press(PLAIN, Key::C);
    window.select("pale");
    window.press(PLAIN, Key::M);
    // The pointer would now rest on the picture, whose label then gains the value under it.
    window.hover(egui::Pos2::ZERO);
    window.picture();
    let view = window.find("Preview");
    assert!(view.width() > 800.0);
    let greys = |window: &mut Window| {
        [0.2, 0.4, 0.8].map(|x| view.lerp_inside(vec2(x, 0.7))).map(window.screen()).map(|color| color[0])
    };
    assert_eq!(greys(&mut window), [51, 51, 204]);
    window.drag(view.center(), view.lerp_inside(vec2(0.3, 0.5)));
    assert_eq!(greys(&mut window), [51, 204, 204]);
    window.press(PLAIN, Key::Escape);
    assert!(window.find("Preview").width() < view.width());
}

#[test]
fn a_new_wire_is_first_drawn_on_the_cpu_and_until_then_all_is_marked_out_of_date() {
    let (_home, mut window) = window_on_chain();
    let before = window.picture().0;
    let marks = [
        "The picture is out of date",
        "The cost is out of date",
        "The messages and the shader are out of date",
    ];
    assert!(marks.iter().all(|mark| !window.shows(mark)));
    window.harness.state_mut().rewire(["base", "value"], ["tint", "value"]);
    // Each frame draws before it takes what the threads have finished.
    (0..2).for_each(|_| window.harness.step());
    assert_eq!(marks.map(|mark| window.shows(mark)), [true; 3]);
    wait_until("a picture comes", || {
        let is_there = window.editor().is_up_to_date();
        (!is_there).then(|| window.harness.step());
        is_there
    });
    assert!(window.editor().picture().is_some_and(|(image, engine, _)| *image != before && engine == "CPU"));
    window.picture();
    assert!(window.editor().picture().unwrap().1 != "CPU" && marks.iter().all(|mark| !window.shows(mark)));
}

#[test]
fn a_cloud_begins_at_its_clear_air_or_else_at_its_middle() {
    let cloud = |code: &str| {
        let (_home, mut window) =
            window_on(&format!(r#""it": Expression(code: "{code}")"#), r#""density": "it""#);
        window.click("Volume");
        window.click("Cloud");
        window.picture().0.pixels.iter().map(|pixel| f32::from(pixel.a())).sum::<f32>()
    };
    // From its middle on, a slope is a ramp that has clear air below it.
    let [slope, ramp] = ["1.0 + p.y", "max(p.y - 0.5, 0.0)"].map(cloud);
    assert!(ramp > 0.0 && (slope / ramp - 1.0).abs() < 0.02, "{slope} and {ramp}");
}

#[test]
fn a_white_cloud_stands_out_in_the_light_theme() {
    let (_home, mut window) = window_on(r#""it": Expression(code: "1.0 + p.y")"#, r#""density": "it""#);
    ["View", "Light or dark theme ", "Volume", "Cloud"].iter().for_each(|label| window.click(label));
    let preview = window.find("Preview");
    let [cloud, air] = [preview.center(), preview.min + vec2(4.0, 4.0)].map(window.screen());
    assert!(air[1] < 40 && cloud[1] > 100, "{cloud:?} on {air:?}");
}
