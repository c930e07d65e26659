//! Raster nodes in the editor: drafts, the work in the background, and the search.

use test_support::rasters_computed;

use super::*;

/// Only a full raster can show these checks. Every texel of a draft falls on a black one.
const FINE: &str = r#""board": Expression(code: "step(0.5, fract(p.x * 256.0 + 0.6))"), "kept": Cache(source: "board"),
    "soft": Blur(source: "kept", method: Raster, radius: 0.05), "out": Math(a: "soft", b: 1, op: Multiply)"#;

fn middle(window: &Window) -> Option<u8> {
    window.editor().picture().map(|(image, ..)| image[(image.width() / 2, image.height() / 2)].r())
}

#[test]
fn the_full_raster_replaces_the_draft_and_an_edit_downstream_keeps_it() {
    let (_home, mut window) = window_on(FINE, r#""out": "out""#);
    window.picture();
    assert!(middle(&window).unwrap().abs_diff(128) <= 1);
    let computed = rasters_computed(window.editor().graph());
    window.harness.state_mut().set_number("out", "b", 0.5);
    window.send([]);
    window.picture();
    assert!(middle(&window).unwrap().abs_diff(64) <= 1);
    assert_eq!(rasters_computed(window.editor().graph()), computed);
}

#[test]
fn a_slow_raster_shows_a_draft_and_its_progress_and_an_edit_cancels_it() {
    let nodes = r#""a": Perlin, "out": SlopeBlur(source: 0.5, slope: "a", steps: 128, resolution: 8192)"#;
    let (_home, mut window) = window_on(nodes, r#""out": "out""#);
    window.wait("the draft and the progress show", |window| {
        middle(window).is_some() && window.shows("Computing rasters")
    });
    assert!(middle(&window).unwrap().abs_diff(128) <= 1);
    // The full raster would take many minutes, so the editor comes to rest only if that work is dropped.
    window.harness.state_mut().set_number("out", "resolution", 64.0);
    window.send([]);
    window.picture();
    assert!(!window.shows("Computing rasters"));
}

#[test]
fn the_search_knows_other_programs_names_and_a_new_blur_is_a_raster() {
    let (_home, mut window) = window_on_chain();
    let names = [
        ("auto levels", "Normalize"),
        ("buffer", "Cache"),
        ("make it tile photo", "MakeTile"),
        ("fill to uv", "FloodFill"),
        ("blur hq", "Blur(method: Raster)"),
    ];
    for (row, (query, kind)) in names.into_iter().enumerate() {
        window.add(query, Pos2::new(80.0 + 200.0 * row as f32, 800.0));
        window.expect(&format!("\": {kind}"));
        window.press(CTRL, Key::Z);
    }
}

#[test]
fn the_graphs_resolution_and_extent_are_set_in_its_tab() {
    let (_home, mut window) = window_on(r#""a": Shape, "out": Bevel(mask: "a")"#, r#""out": "out""#);
    window.edit(|window| {
        window.click("Raster resolution");
        window.click("256");
    });
    window.edit(|window| window.type_into("Extent width", "2"));
    window.expect("extent: (0, 0, 2, 1),\n    resolution: 256,");
}

#[test]
fn a_thumbnail_is_blank_outside_the_extent_unless_the_raster_wraps() {
    let (_home, mut window) = window_on(r#""out": Cache(source: 1)"#, r#""out": "out""#);
    let [middle, side] = [-100.0, -30.0].map(|x| window.port("out", "value", true) + vec2(x, 60.0));
    assert_eq!([middle, side].map(window.screen()).map(|color| color == [255; 3]), [true, false]);
    window.click("Tile");
    assert_eq!(window.screen()(side), [255; 3]);
}
