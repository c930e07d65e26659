//! From the window to files and the clipboard.

use noiseloom::Target;
use test_support::file_names;

use super::*;

const MATERIAL: [&str; 2] = [
    r#""a": Perlin, "tint": ColorRamp(value: "a"), "b": Value"#,
    r#""color": "tint", "height": "a", "roughness": "b""#,
];

fn pictures(folder: &Path) -> Vec<String> {
    file_names(folder).into_iter().filter(|name| name.ends_with(".png")).collect()
}

impl Window {
    fn finish_bake(&mut self) {
        self.wait("the bake ends", |window| !window.shows("Cancel bake"));
    }
}

#[test]
fn a_material_takes_three_actions_and_then_one_even_in_the_next_window() {
    let (home, mut window) = window_on(MATERIAL[0], MATERIAL[1]);
    window.press(CTRL, Key::B);
    window.click("Unreal");
    window.click("Bake");
    window.finish_bake();
    assert_eq!(
        pictures(home.path()),
        ["graph_BaseColor.png", "graph_Height.png", "graph_Normal.png", "graph_ORM.png"]
    );
    let read = || std::fs::read(home.path().join("graph_ORM.png")).unwrap();
    for (seed, mut window) in [
        ("1", window),
        (
            "2",
            Window::open(home.path(), Some(&std::fs::read_to_string(home.path().join("graph.ron")).unwrap())),
        ),
    ] {
        let before = read();
        window.type_into("Seed", seed);
        window.press(PLAIN, Key::F5);
        window.finish_bake();
        assert!(read() != before && window.shows("Baked 5 files"));
    }
}

#[test]
fn a_bake_an_export_and_save_as_ask_before_they_replace_a_file() {
    let (home, mut window) = window_on(MATERIAL[0], MATERIAL[1]);
    type Action<'a> = &'a dyn Fn(&mut Window);
    let actions: [(&str, Action); 3] = [
        ("graph_height.png", &|window| {
            window.press(CTRL, Key::B);
            window.click("Blender");
            window.click("Bake");
        }),
        ("graph.wgsl", &|window| {
            window.press(CTRL, Key::E);
            window.click("Export");
        }),
        ("other.ron", &|window| {
            window.press(CTRL | Modifiers::SHIFT, Key::S);
            window.enter(&home.path().join("other").display().to_string());
        }),
    ];
    for (name, action) in actions {
        std::fs::write(home.path().join(name), "precious").unwrap();
        for answer in ["Cancel", "Replace"] {
            let before = pictures(home.path());
            action(&mut window);
            window.wait("it asks", |window| window.shows(&format!("{name} will be replaced")));
            assert_eq!(pictures(home.path()), before);
            window.click(answer);
            window.finish_bake();
            assert_eq!(
                std::fs::read(home.path().join(name)).unwrap() == b"precious",
                answer == "Cancel",
                "{name}"
            );
        }
    }
    std::fs::write(home.path().join("other_roughness.png"), "precious").unwrap();
    window.press(CTRL, Key::B);
    ["No", "All, a file each", "Bake"].iter().for_each(|label| window.click(label));
    window.wait("it asks", |window| window.shows("other_roughness.png will be replaced"));
}

#[test]
fn a_preset_is_saved_with_the_graph_and_used_again() {
    let (home, mut window) = window_on(MATERIAL[0], MATERIAL[1]);
    window.edit(|window| {
        window.press(CTRL, Key::B);
        window.click("Godot");
        window.type_into("Width", "2^4");
        window.click("Preset name");
        window.type_keys("game");
        ["Save preset", "No", "Cancel"].iter().for_each(|label| window.click(label));
    });
    window.expect(r#""game": Preset(file: "graph.png", size: (16, 16), material: Godot),"#);
    window.wait("a kill would not lose it", |_| copies(home.path()) == 1);

    let elsewhere = tempfile::tempdir().unwrap();
    let mut other = Window::open(elsewhere.path(), Some(&window.text()));
    other.press(CTRL, Key::B);
    other.click("game");
    other.click("Bake");
    other.finish_bake();
    assert_eq!(image::open(elsewhere.path().join("graph_orm.png")).unwrap().width(), 16);
    other.press(CTRL, Key::B);
    other.click("game");
    other.click("Remove preset");
    assert!(!other.text().contains("presets"));
}

#[test]
#[cfg(unix)]
fn a_broken_or_straying_preset_is_named_and_writes_nothing() {
    let (home, outside) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    std::os::unix::fs::symlink(outside.path(), home.path().join("maps")).unwrap();
    let presets = r#"presets: { "up": (file: "../a.png"), "odd": (file: "a.png", sise: 3), "link": (file: "maps/a.png") }, outputs:"#;
    let mut window = Window::open(home.path(), Some(&CHAIN.replace("outputs:", presets)));
    window.press(CTRL, Key::B);
    assert!(
        window.shows(r#""up" is broken"#) && window.shows(r#""odd" is broken: there is no setting sise"#)
    );
    window.click("link");
    window.click("Bake");
    window.wait("it refuses", |window| window.shows("leads outside"));
    assert!(file_names(outside.path()).is_empty());
    window.expect(r#""odd": (file: "a.png", sise: 3),"#);
}

#[test]
fn the_previewed_node_is_baked_at_linked_or_free_sides_and_a_gif_tells_its_frames() {
    let (home, mut window) = window_on(r#""a": Perlin, "parts": Split(value: (0, 1, 0.6))"#, r#""out": "a""#);
    window.click("z from parts");
    window.press(CTRL, Key::B);
    window.click("What to bake");
    window.click("The previewed node");
    window.click("Link the sides");
    window.type_into("Height", "512");
    window.click("Link the sides");
    window.type_into("Width", "32");
    window.click("Bake");
    window.finish_bake();
    let baked = image::open(home.path().join("graph.png")).unwrap().into_luma8();
    assert!(baked.dimensions() == (32, 16) && baked.iter().all(|grey| *grey == 153));
    window.press(CTRL, Key::B);
    window.click("File format");
    window.click("gif");
    assert!(window.shows("100 frames, 25 a second"));
}

#[test]
fn the_shader_and_the_picture_go_to_the_clipboard() {
    let (_home, mut window) = window_on_chain();
    let picture = window.picture().0;
    window.choose("Edit", "Copy the picture");
    assert!(window.copied_image == Some(picture));
    window.choose("Edit", "Copy the shader");
    assert_eq!(window.clipboard, window.editor().graph().export(Target::Wgsl, "graph").unwrap());
    window.press(CTRL, Key::E);
    window.click("hlsl");
    window.click("Copy instead");
    assert_eq!(window.clipboard, window.editor().graph().export(Target::Hlsl, "graph").unwrap());
}

#[test]
fn a_copied_link_opens_in_another_window_once_its_work_is_safe() {
    let ((_home, mut window), (_other_home, mut other)) =
        (window_on_chain(), window_on(MATERIAL[0], MATERIAL[1]));
    window.choose("File", "Copy link");
    other.click("Tile");
    let work = other.text();
    for (answer, expected) in [("Cancel", work), ("Discard", window.text())] {
        other.send([Event::Paste(window.clipboard.clone())]);
        other.click(answer);
        assert_eq!(other.text(), expected);
    }
    other.send([Event::Paste(window.clipboard[..60].to_owned())]);
    assert!(other.shows("cut off or altered") && other.editor().title() == "shared – Noiseloom");
}

#[test]
fn a_bake_in_memory_has_the_bytes_of_one_on_the_disk() {
    let (folder, graph) = (tempfile::tempdir().unwrap(), Graph::example("fire").unwrap());
    for name in ["a.png", "a.exr", "a.gif", "a.apng", "a.ktx2", "a_##.npy"] {
        let settings =
            test_support::settings([40, 70], |it| (it.frames, it.mips) = (Some(3), name == "a.ktx2"));
        let contents = noiseloom::bench::bake_in_memory(&graph, name, &settings).unwrap();
        let files = graph.bake(folder.path().join(name), &settings).unwrap().files;
        assert!(files.iter().map(|file| std::fs::read(file).unwrap()).eq(contents), "{name}");
    }
}
