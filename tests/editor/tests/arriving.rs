//! What is dropped, typed or left behind is not lost, and what was the last graph's does not stay.

use test_support::file_names;

use super::*;

const MASKED: &str =
    r#"Graph(version: 1, nodes: { "a": Image(path: "PATH") }, outputs: { "out": "a.value" })"#;

fn mask(folder: &Path) -> std::path::PathBuf {
    image::GrayImage::from_pixel(2, 2, [51].into()).save(folder.join("mask.png")).unwrap();
    folder.join("mask.png")
}

#[test]
fn a_graph_that_is_dropped_with_its_image_opens_over_unsaved_work_with_that_image() {
    let (elsewhere, (home, mut window)) = (tempfile::tempdir().unwrap(), window_on_chain());
    let (file, image) = (home.path().join("masked.ron"), mask(elsewhere.path()));
    std::fs::write(&file, MASKED.replace("PATH", "art/mask.png")).unwrap();
    window.click("Tile");
    let work = window.text();
    window.drop_files(&[&image, &file]);
    window.click("Cancel");
    assert_eq!(window.text(), work);
    window.drop_files(&[&file, &image]);
    window.click("Discard");
    assert!(window.text().matches("Image(").count() == 1 && window.picture().0.pixels[0].r() == 51);
}

#[test]
fn a_dropped_file_ends_a_missing_path() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(&MASKED.replace("PATH", "missing:Mask.png")));
    window.wait("it says what to do", |window| window.shows("get Mask.png from its sender, and drop it"));
    window.edit(|window| window.drop_files(&[&mask(home.path())]));
    window.expect(r#""a": Image(path: "mask.png")"#);
    assert_eq!(window.text().matches("Image(").count(), 1);
}

#[test]
fn a_file_of_another_kind_is_answered_with_the_kinds_that_work() {
    let (home, mut window) = window_on_chain();
    std::fs::write(home.path().join("rock.sbsar"), b"7z\xbc\xaf\x27\x1c").unwrap();
    window.click("Tile");
    window.drop_files(&[&home.path().join("rock.sbsar")]);
    assert!(
        window.shows("rock.sbsar is neither a graph nor an image")
            && window.shows(".ron, or a PNG, JPEG, EXR, TIFF")
    );
}

#[test]
fn saving_takes_the_number_or_the_name_that_is_being_typed() {
    let (home, mut window) = window_on_chain();
    let saved = || std::fs::read_to_string(home.path().join("graph.ron")).unwrap();
    let save = Event::Key { key: Key::S, physical_key: None, pressed: true, repeat: false, modifiers: CTRL };
    window.click("Seed");
    // On a slow machine, both come in one frame.
    window.harness.input_mut().events.extend([Event::Text("42".to_owned()), save]);
    window.send([]);
    window.send([]);
    assert!(saved().contains("seed: 42") && !window.editor().title().contains('*'), "{}", saved());
    window.select("sum");
    window.press(PLAIN, Key::F2);
    window.type_keys("hills");
    window.click_at(window.harness.get_by_label_contains("Save (").rect().center());
    assert!(saved().contains(r#""hills": OctaveSum"#), "{}", saved());
}

#[test]
fn a_stops_colour_and_place_count_wherever_the_next_click_lands() {
    for (field, typed, expected) in
        [("Hex colour", "#123456", r##"(0, "#123456")"##), ("Place of the stop", "0.25", "(0.25, ")]
    {
        for target in ["Stop 2", "Graph", "Gradient", "base"] {
            let (_home, mut window) = window_on_chain();
            window.select("tint");
            window.click(field);
            window.press(CTRL, Key::A);
            window.send([Event::Text(typed.to_owned())]);
            let pos = if target == "base" { window.title(target) } else { window.find(target).center() };
            let click = [true, false].map(|pressed| Event::PointerButton {
                pos,
                button: PointerButton::Primary,
                pressed,
                modifiers: PLAIN,
            });
            window.harness.input_mut().events.extend([Event::PointerMoved(pos)].into_iter().chain(click));
            window.send([]);
            window.expect(expected);
            window.expect(r##"(1, "#ffffff")"##);
        }
    }
}

#[test]
fn a_dot_in_a_name_is_no_extension() {
    let (home, mut window) = window_on_chain();
    window.press(CTRL | Modifiers::SHIFT, Key::S);
    window.enter(&home.path().join("rock v1.2").display().to_string());
    assert_eq!(window.editor().title(), "rock v1.2 – Noiseloom");
    window.press(CTRL, Key::E);
    window.press(CTRL, Key::A);
    window.send([Event::Text(home.path().join("rock v1.2").display().to_string())]);
    ["glsl", "Live seed", "Export"].iter().for_each(|label| window.click(label));
    assert!(std::fs::read_to_string(home.path().join("rock v1.2.glsl")).unwrap().contains("uint seed;"));
    assert!(["rock v1.2.glsl", "rock v1.2.ron"].iter().all(|name| home.path().join(name).exists()));
}

#[test]
fn bake_settings_stay_with_their_graph() {
    let (home, mut window) = window_on(r#""a": Perlin"#, r#""height": "a", "roughness": "a""#);
    let bake = |window: &mut Window, name: &str| {
        window.click("Bake");
        window.wait("it is baked", |window| window.shows(name) && window.shows("Baked"));
    };
    window.press(CTRL, Key::B);
    window.type_into("Width", "8");
    ["File format", "exr", "Blender"].iter().for_each(|label| window.click(label));
    bake(&mut window, "4 files");
    let other = home.path().join("other.ron");
    std::fs::copy(home.path().join("graph.ron"), &other).unwrap();
    window.drop_files(&[&other]);
    window.press(CTRL, Key::B);
    bake(&mut window, "other.png");
    assert_eq!(image::image_dimensions(home.path().join("other.png")).unwrap(), (1024, 1024));
    file_names(home.path())
        .iter()
        .filter(|name| name.ends_with(".exr") || name.ends_with(".mtlx"))
        .for_each(|name| std::fs::remove_file(home.path().join(name)).unwrap());
    window.drop_files(&[&home.path().join("graph.ron")]);
    window.press(CTRL, Key::B);
    bake(&mut window, "4 files");
    assert_eq!(image::image_dimensions(home.path().join("graph_height.exr")).unwrap(), (8, 8));
}

#[test]
fn all_abandoned_work_is_offered_at_once_with_its_time_and_its_picture() {
    let home = tempfile::tempdir().unwrap();
    for (name, hours) in [("old", 50), ("new", 3)] {
        let copy = home.path().join(format!("recovery/{name}/graph.ron"));
        std::fs::create_dir_all(copy.parent().unwrap()).unwrap();
        std::fs::write(&copy, CHAIN.replace("version: 1", &format!("version: 1, seed: {hours}"))).unwrap();
        let then = std::time::SystemTime::now() - std::time::Duration::from_secs(3600 * hours + 60);
        std::fs::File::options().write(true).open(copy).unwrap().set_modified(then).unwrap();
    }
    let mut window = Window::open(home.path(), None);
    window.wait("both have pictures", |window| {
        window.harness.query_all_by_label("Picture of the graph").count() == 2
    });
    assert!(
        window.find("Edited 3 hours ago, 3 nodes").top() < window.find("Edited 2 days ago, 3 nodes").top()
    );
    window.click("Recover");
    assert!(window.editor().graph().seed() == 50 && home.path().join("recovery/new/graph.ron").exists());
}

#[test]
fn the_bake_dialog_writes_tiles_of_a_mesh_and_of_a_list_of_points() {
    let (home, mut window) = window_on(r#""a": Perlin"#, r#""height": "a""#);
    for (name, shown, clicks) in [
        ("land.glb", "4 files", &["Cut into tiles", "Simplify", "Bake"][..]),
        ("trees.csv", "trees_x0_y0", &["Only one", "Bake"]),
    ] {
        window.press(CTRL, Key::B);
        window.press(CTRL, Key::A);
        window.send([Event::Text(home.path().join(name).display().to_string())]);
        clicks.iter().for_each(|label| window.click(label));
        window.wait("it is baked", |window| window.shows(shown) && window.shows("Baked"));
    }
    assert!(std::fs::read(home.path().join("land_x1_y1.glb")).unwrap().starts_with(b"glTF"));
    assert!(std::fs::read_to_string(home.path().join("trees_x0_y0.csv")).unwrap().starts_with("x,y,id\n0."));
}
