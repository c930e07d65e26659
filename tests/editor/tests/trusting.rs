//! What the window shows is true, and can be read.

use super::*;

#[test]
fn a_volumes_size_is_its_own_and_is_what_the_histogram_and_a_fit_measure() {
    let nodes = r#""depth": Expression(code: "p.z + p.x"), "map": Remap(value: "depth")"#;
    let (_home, mut window) = window_on(nodes, r#""out": "depth""#);
    let flat = window.picture().0;
    window.click("Volume");
    window.type_into("Size", "100");
    window.picture();
    assert!(window.shows("Histogram, from 0.000 to 200.000"));
    window.click("2D");
    assert!(window.picture().0 == flat);
    window.click("Volume");
    window.select("map");
    window.click("Fit to the input");
    window.wait("it is fitted", |window| window.text().contains("from_max: 200"));
}

#[test]
fn thumbnails_and_variations_show_the_volume_with_y_up() {
    let (_home, mut window) = window_on(r#""rock": Expression(code: "step(p.y, 20.0)")"#, r#""out": "rock""#);
    window.click("Volume");
    window.type_into("Size", "100");
    let foot = window.port("rock", "value", true) + vec2(-100.0, 95.0);
    let [sky, ground] = [foot - vec2(0.0, 60.0), foot].map(window.screen());
    assert_eq!([sky[0], ground[0]], [0, 255]);
    window.press(PLAIN, Key::V);
    let card = window.find("Variation 1");
    let [sky, ground] = [0.7, 0.9].map(|y| card.lerp_inside(vec2(0.5, y))).map(window.screen());
    assert_eq!([sky[0], ground[0]], [0, 255]);
}

#[test]
fn a_coarse_picture_is_marked_as_a_draft_until_it_is_sharp() {
    let (_home, mut window) = window_on(
        r#""a": Gabor(dims: 3), "b": OctaveSum(source: "a", octaves: 12), "c": Blur(source: "b")"#,
        r#""out": "c""#,
    );
    wait_until("a draft shows", || {
        window.harness.step();
        window.shows("The picture is a draft")
    });
    assert!(window.editor().picture().unwrap().0.width() < window.find("Preview").width() as usize);
    window.select("a");
    assert!(
        window.picture().0.width() == window.find("Preview").width() as usize && !window.shows("is a draft")
    );
}

#[test]
fn a_graph_or_a_node_that_fails_never_shows_anothers_picture() {
    let (home, mut window) = window_on(
        r#""pale": Mix(a: 0.8, amount: 0), "broken": Image(path: "absent.png")"#,
        r#""out": "pale""#,
    );
    window.picture();
    window.select("broken");
    window.wait("there is no picture", |window| {
        window.editor().is_idle() && window.editor().picture().is_none()
    });
    window.select("pale");
    window.picture();
    let file = home.path().join("broken.ron");
    std::fs::write(
        &file,
        r#"Graph(version: 1, nodes: { "pale": Image(path: "absent.png") }, outputs: { "out": "pale" })"#,
    )
    .unwrap();
    window.drop_files(&[&file]);
    window.wait("it says why", |window| {
        window.editor().is_idle() && window.shows("drop the file on the editor")
    });
    assert!(window.editor().picture().is_none());
}

#[test]
fn a_selected_nodes_wires_stand_out_and_its_panel_names_their_outputs() {
    let nodes = r#""a": Worley, "b": Remap(value: "a.gap"), "c": Remap(value: "b")"#;
    let (_home, mut window) = window_on(nodes, "");
    let middles = [("a", "gap", "b"), ("b", "value", "c")]
        .map(|(from, output, to)| window.port(from, output, true).lerp(window.port(to, "value", false), 0.5));
    let before = middles.map(window.screen());
    window.select("a");
    let after = middles.map(window.screen());
    assert!(after[0][1] > before[0][1] + 20 && after[1][1] + 20 < before[1][1], "{before:?} and {after:?}");
    window.select("b");
    assert!(window.shows("Wired to a.gap"));
}

#[test]
fn a_search_without_a_match_says_so() {
    let (_home, mut window) = window_on_chain();
    window.press(PLAIN, Key::Space);
    window.type_keys("qzqz");
    assert!(window.shows("No node matches \"qzqz\""));
}

#[test]
fn the_toolbar_fits_a_window_of_800_points() {
    let home = tempfile::tempdir().unwrap();
    let editor = |context: &egui::Context| {
        Editor::new(context, home.path().to_owned(), Some((CHAIN.parse().unwrap(), "a".as_ref())))
    };
    let window = Window::built(Harness::builder().with_size(vec2(800.0, 560.0)), editor);
    let edge = window.find("Subject").left();
    for tool in
        ["New (", "Explore variations (", "Bake a texture (", "Repeat the last bake (", "Export a shader ("]
    {
        assert!(window.harness.get_by_label_contains(tool).rect().right() < edge, "{tool}");
    }
}

#[test]
fn a_name_in_any_script_has_its_letters() {
    let names = ["雲", "구름", "ענן", "سحابة", "बादल", "เมฆ", "ღრუბელი"];
    let (_home, window) = window_on(&format!(r#""{}": Perlin"#, names.join(" ")), "");
    for name in names {
        assert!(
            window.harness.ctx.fonts_mut(|fonts| fonts.has_glyphs(&egui::FontId::default(), name)),
            "{name}"
        );
    }
}
