//! The lit view in the window. `tests/program/rendering.rs` holds its shading to formulas.

use eframe::egui::ColorImage;

use super::*;

fn lit_window(nodes: &str, outputs: &str) -> (tempfile::TempDir, Window) {
    let home = tempfile::tempdir().unwrap();
    let graph = format!("Graph(version: 1, nodes: {{ {nodes} }}, outputs: {{ {outputs} }})").parse().unwrap();
    let editor =
        |context: &egui::Context| Editor::new(context, home.path().to_owned(), Some((graph, "a".as_ref())));
    let mut window = Window::built(Harness::builder().with_size(vec2(1000.0, 700.0)).wgpu(), editor);
    window.click("Lit");
    (home, window)
}

impl Window {
    fn lit(&mut self) -> ColorImage {
        self.wait("it is drawn", |window| window.editor().is_idle() && window.editor().is_up_to_date());
        self.picture();
        self.copied_image = None;
        self.choose("Edit", "Copy the picture");
        wait_until("it is copied", || {
            self.send([]);
            self.copied_image.is_some()
        });
        self.copied_image.take().unwrap()
    }

    fn is_chosen(&self, label: &str) -> bool {
        use egui_kittest::kittest::NodeT;
        self.harness.get_by_label(label).accesskit_node().toggled() == Some(egui::accesskit::Toggled::True)
    }
}

#[test]
fn it_fills_its_panel_shows_on_the_screen_and_follows_each_control() {
    let (_home, mut window) = lit_window(
        r##""noise": Perlin, "red": Mix(a: "#ff0000", amount: 0)"##,
        r#""color": "red", "height": "noise""#,
    );
    let mut seen = vec![window.lit()];
    assert!(window.is_chosen("Terrain") && window.is_chosen("Sky") && window.is_chosen("Water"));
    let view = window.find("Preview");
    assert!(
        view.width() > 1.1 * view.height() && seen[0].size == [view.width() as usize, view.height() as usize]
    );
    let middle = seen[0][(seen[0].width() / 2, seen[0].height() / 2)];
    assert!(middle.r() > 2 * middle.g().min(100) && window.screen()(view.center()) == middle.to_array()[..3]);
    for control in ["Water", "Studio", "Shadows", "Plane", "Cube", "Ball", "Repeats", "Relief"] {
        if control.starts_with("Re") {
            window.type_into(control, "3")
        } else {
            window.click(control)
        }
        let picture = window.lit();
        assert!(!seen.contains(&picture), "{control}");
        seen.push(picture);
    }
    window.harness.step();
    let repaint = window.harness.output().viewport_output[&egui::ViewportId::ROOT].repaint_delay;
    assert_eq!(repaint, std::time::Duration::MAX);
}

#[test]
fn an_edit_shows_and_builds_no_shader() {
    let (_home, mut window) =
        lit_window(r#""grey": Param(value: 0.2), "a": Perlin"#, r#""color": "grey", "roughness": "a""#);
    let before = window.lit();
    assert!(window.is_chosen("Ball") && window.is_chosen("Studio"));
    let built = window.picture().1;
    window.harness.state_mut().set_number("grey", "value", 0.8);
    let (after, middle) = (window.lit(), (before.width() / 2, before.height() / 2));
    assert!(after[middle].g() > before[middle].g() + 80 && window.picture().1 == built);
}

#[test]
fn it_sharpens_when_it_is_zoomed_in() {
    // The stripes are finer than the texels of any map that the whole plane would get.
    let (_home, mut window) =
        lit_window(r#""a": Expression(code: "step(0.5, fract(p.x * 512.0 + 0.25))")"#, r#""color": "a""#);
    window.click("Plane");
    window.hover(window.find("Preview").center());
    window.send([Event::Zoom(32.0)]);
    let picture = window.lit();
    let row: Vec<bool> = (0..picture.width()).map(|x| picture[(x, picture.height() / 2)].g() > 110).collect();
    let edges = row.windows(2).filter(|pair| pair[0] != pair[1]).count();
    assert!((25..70).contains(&edges) && !window.shows("is a draft"), "{edges}");
}

#[test]
fn a_graph_that_fails_does_not_show_the_last_ones_material() {
    let (home, mut window) = lit_window(r##""red": Mix(a: "#ff0000", amount: 0)"##, r#""color": "red""#);
    window.lit();
    let file = home.path().join("broken.ron");
    std::fs::write(
        &file,
        r#"Graph(version: 1, nodes: { "a": Image(path: "absent.png") }, outputs: { "color": "a" })"#,
    )
    .unwrap();
    window.drop_files(&[&file]);
    window.wait("it has failed", |window| window.editor().is_idle());
    let middle = window.find("Preview").center();
    assert!(window.harness.render().unwrap().get_pixel(middle.x as u32, middle.y as u32).0[0] < 40);
}
