//! Terrain in the editor: a path's points, the world and its scale, the sea level, and height bakes.

use super::*;

/// Where a position lies in the preview.
fn in_preview(window: &Window, x: f32, y: f32) -> Pos2 {
    let [first, last] = ["Path point 1", "Path point 2"].map(|point| window.find(point).center());
    first + egui::vec2(x - 0.25, y - 0.5) * 2.0 * (last.x - first.x)
}

#[test]
fn a_paths_points_are_dragged_added_and_removed_in_the_preview() {
    let (_home, mut window) =
        window_on(r#""out": Path(points: [(0.25, 0.5), (0.75, 0.5)])"#, r#""out": "out""#);
    window.select("out");
    let [middle, below, beyond] =
        [(0.5, 0.5), (0.5, 0.75), (0.9, 0.2)].map(|(x, y)| in_preview(&window, x, y));
    let points = |window: &Window| match window.editor().graph().node("out").unwrap().field("points").unwrap()
    {
        noiseloom::nodes::Input::Constant(noiseloom::Value::Points(points)) => {
            Vec::from_iter(points.iter().map(|point| point.map(|part| (part * 20.0).round() / 20.0)))
        }
        other => panic!("{other:?}"),
    };
    for place in [middle, beyond] {
        window.edit(|window| {
            window.hover(place);
            window.send([Event::ModifiersChanged(Modifiers::SHIFT)]);
            window.click_at(place);
            window.send([Event::ModifiersChanged(PLAIN)]);
        });
    }
    assert_eq!(points(&window), [[0.25, 0.5], [0.5, 0.5], [0.75, 0.5], [0.9, 0.2]]);
    window.edit(|window| window.drag(middle, below));
    window.edit(|window| window.right_click(beyond));
    assert_eq!(points(&window), [[0.25, 0.5], [0.5, 0.75], [0.75, 0.5]]);
}

#[test]
fn the_world_and_a_sea_level_are_switched_on() {
    let (_home, mut window) =
        window_on(r#""a": Perlin, "out": Drainage(height: "a", resolution: 32)"#, r#""height": "out""#);
    window.edit(|window| window.click("World"));
    window.edit(|window| window.type_into("Metres up", "250"));
    window.expect("world: (4000, 250),");
    window.add("normal map", Pos2::new(300.0, 800.0));
    window.expect("NormalMap(strength: 1)");
    window.edit(|window| window.click("none"));
    window.expect("sea_level: 0");
}
