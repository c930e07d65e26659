use noiseloom::Target;
use test_support::file_names;

use super::*;

fn edited(home: &Path) -> Window {
    let mut window = Window::open(home, Some(CHAIN));
    window.click("Tile");
    window
}

#[test]
fn nothing_is_discarded_unasked_or_after_a_failure() {
    let home = tempfile::tempdir().unwrap();
    let mut window = edited(home.path());
    let text = window.text();
    window.press(CTRL, Key::N);
    window.click("Cancel");
    window.press(CTRL | Modifiers::SHIFT, Key::S);
    window.enter(&home.path().join("missing/a.ron").display().to_string());
    assert!(window.shows("The graph was not saved"));
    window.click("Close");
    std::fs::write(home.path().join("bad.ron"), "Graph(").unwrap();
    window.press(CTRL, Key::O);
    window.enter(&home.path().join("bad.ron").display().to_string());
    window.click("Discard");
    assert!(
        window.shows("cannot be opened") && window.text() == text && window.editor().title().contains('*')
    );
    window.click("Close");
    window.press(CTRL, Key::N);
    window.click("Save");
    let mut next = Window::open(home.path(), None);
    next.click("graph.ron");
    assert!(next.text() == text && window.text() != text);
}

#[test]
fn a_file_changed_elsewhere_reloads_asks_or_shows_its_error() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(CHAIN));
    let write = |seed: &str| {
        std::fs::write(
            home.path().join("graph.ron"),
            CHAIN.replace("version: 1", &format!("version: 1, seed: {seed}")),
        )
        .unwrap()
    };
    write("5");
    window.wait("it reloads", |window| window.editor().graph().seed() == 5);
    write("oops");
    window.wait("the error shows", |window| window.shows("found oops"));
    window.click("Tile");
    write("66");
    window.wait("it asks", |window| window.shows("The file has changed"));
    assert_eq!(window.editor().graph().seed(), 5);
    window.click("Reload");
    window.expect("seed: 66");
    window.press(CTRL, Key::Z);
    window.expect("tile: true");
}

#[test]
fn bakes_and_exports_run_from_dialogs_that_remember() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(CHAIN));
    window.press(CTRL, Key::E);
    window.click("glsl");
    window.click("Export");
    window.press(CTRL, Key::B);
    window.click("16 bit");
    window.click("Bake");
    window.wait("it is baked", |window| window.shows("Baked"));
    let read = |name: &str| std::fs::read(home.path().join(name)).unwrap();
    assert!(
        read("graph.png")[24] == 16
            && String::from_utf8(read("graph.glsl")).unwrap().contains("vec4 graph_color(")
    );
    let preferences = String::from_utf8(read("preferences.ron")).unwrap();
    std::fs::write(home.path().join("preferences.ron"), preferences.replace("1024", "65536")).unwrap();
    let (before, mut next) =
        ((file_names(home.path()), read("graph.png")), Window::open(home.path(), Some(CHAIN)));
    next.press(CTRL, Key::B);
    next.click("Bake");
    next.wait("it asks", |window| window.shows("graph.png will be replaced"));
    next.click("Replace");
    next.click("Cancel bake");
    next.wait("it stops", |window| window.shows("cancelled"));
    assert!((file_names(home.path()), read("graph.png")) == before);
}

#[test]
fn open_windows_leave_each_others_recovery_copies_alone() {
    let home = tempfile::tempdir().unwrap();
    let mut first = edited(home.path());
    first.wait("there is a copy", |_| copies(home.path()) == 1);
    let mut second = edited(home.path());
    second.wait("there are two", |_| copies(home.path()) == 2);
    second.press(CTRL, Key::Z);
    second.wait("its own is gone", |_| copies(home.path()) == 1);
    assert!(!second.shows("Recover"));
}

#[test]
fn files_open_by_name_by_a_drop_and_from_the_start_screen() {
    let home = tempfile::tempdir().unwrap();
    let mut window = Window::open(home.path(), Some(CHAIN));
    let [named, dropped] = ["wood", "lava"].map(|name| {
        let path = home.path().join(format!("{name}.ron"));
        Graph::example(name).unwrap().save(&path).map(|()| path).unwrap()
    });
    window.press(CTRL, Key::O);
    window.enter(&named.display().to_string());
    assert_eq!(window.text(), Graph::example("wood").unwrap().to_ron());
    window.drop_files(&[&dropped]);
    assert_eq!(window.editor().title(), "lava – Noiseloom");
    window.press(CTRL | Modifiers::SHIFT, Key::S);
    window.press(CTRL, Key::A);
    window.send([Event::Text(named.with_extension("").display().to_string())]);
    window.press(PLAIN, Key::Enter);
    assert!(window.shows("will be replaced"));
    window.click("Cancel");
    window.press(CTRL | Modifiers::SHIFT, Key::O);
    window.click("Example marble");
    assert_eq!(window.text(), Graph::example("marble").unwrap().to_ron());
}

#[test]
fn closing_the_window_asks_about_unsaved_work() {
    let home = tempfile::tempdir().unwrap();
    let mut window = edited(home.path());
    let root = window.harness.input_mut().viewports.entry(egui::ViewportId::ROOT).or_default();
    root.events.push(egui::ViewportEvent::Close);
    window.send([]);
    assert!(window.commands.contains(&egui::ViewportCommand::CancelClose));
    window.click("Cancel");
    window.press(CTRL, Key::Q);
    assert!(!window.commands.contains(&egui::ViewportCommand::Close));
    window.click("Save");
    assert!(window.commands.contains(&egui::ViewportCommand::Close));
    assert_eq!(std::fs::read_to_string(home.path().join("graph.ron")).unwrap(), window.text());
}

#[test]
fn edits_can_be_kept_over_another_programs() {
    let home = tempfile::tempdir().unwrap();
    let mut window = edited(home.path());
    let text = window.text();
    Graph::new().save(home.path().join("graph.ron")).unwrap();
    window.wait("it asks", |window| window.shows("The file has changed"));
    window.click("Keep my edits");
    assert!(window.text() == text && window.editor().title().contains('*'));
}

#[test]
fn a_recovery_copy_waits_until_it_is_taken_or_discarded() {
    let home = tempfile::tempdir().unwrap();
    edited(home.path()).wait("there is a copy", |_| copies(home.path()) == 1);
    for (answer, left) in [("Not now", 1), ("Discard it", 0)] {
        // A process that another test starts holds the last window's lock for a moment.
        let mut window = Window::open(home.path(), None);
        wait_until("it is offered", || {
            window.shows("Recover unsaved work?") || {
                window = Window::open(home.path(), None);
                false
            }
        });
        window.click(answer);
        assert_eq!(copies(home.path()), left);
    }
}

#[test]
fn a_window_that_opens_again_after_a_lost_device_says_so_and_previews_on_the_cpu() {
    let home = tempfile::tempdir().unwrap();
    let folder = home.path().join("recovery/left");
    std::fs::create_dir_all(&folder).and_then(|()| std::fs::write(folder.join("graph.ron"), CHAIN)).unwrap();
    let mut window =
        Window::of(|context| Editor::new(context, home.path().to_owned(), None).resumed(context, &folder));
    window.picture();
    assert!(window.shows("The graphics device was lost") && window.editor().picture().unwrap().1 == "CPU");
    assert_eq!(window.text(), CHAIN.parse::<Graph>().unwrap().to_ron());
}

#[test]
fn the_dialogs_offer_every_format_and_target() {
    let home = tempfile::tempdir().unwrap();
    let mut window =
        Window::open(home.path(), Some(&CHAIN.replace(r#""color": "tint""#, r#""height": "sum""#)));
    window.press(CTRL, Key::B);
    window.type_into("Width", "8");
    window.click("Cancel");
    for extension in ["exr", "r16", "raw", "r32", "npy", "dds", "ktx2", "apng", "gif", "png"] {
        window.press(CTRL, Key::B);
        window.click("File format");
        window.click(extension);
        window.click("Bake");
        window.wait("it is baked", |window| window.shows(&format!("graph.{extension} on")));
    }
    let targets = [
        ("wgsl-fragment", Target::WgslFragment),
        ("glsl", Target::Glsl),
        ("shadertoy", Target::Shadertoy),
        ("hlsl", Target::Hlsl),
        ("unity", Target::Unity),
        ("html", Target::Html),
        ("wgsl", Target::Wgsl),
    ];
    for (name, target) in targets {
        window.press(CTRL, Key::E);
        window.click(name);
        window.click("Export");
        if window.shows("will be replaced") {
            window.click("Replace");
        }
        let written = std::fs::read_to_string(home.path().join(format!("graph.{}", target.extension())));
        assert!(written.unwrap() == window.editor().graph().export(target, "graph").unwrap(), "{name}");
    }
}

#[test]
fn a_window_that_is_closed_while_minimised_comes_back_to_ask() {
    let home = tempfile::tempdir().unwrap();
    let mut window = edited(home.path());
    let mut input = egui::RawInput::default();
    let root = input.viewports.entry(egui::ViewportId::ROOT).or_default();
    (root.minimized, root.events) = (Some(true), vec![egui::ViewportEvent::Close]);
    let context = window.harness.ctx.clone();
    let output = context.run_logic(&input, |context| {
        eframe::App::logic(window.harness.state_mut(), context, &mut eframe::Frame::_new_kittest())
    });
    let commands = &output.viewport_commands[&egui::ViewportId::ROOT];
    assert!(
        commands.contains(&egui::ViewportCommand::CancelClose)
            && commands.contains(&egui::ViewportCommand::Minimized(false))
    );
    assert_eq!(copies(home.path()), 1);
    window.send([]);
    assert!(window.shows("Save your changes?"));
}

#[test]
fn an_exit_that_nobody_asked_about_and_an_open_dialog_each_copy_the_work_at_once() {
    for is_exit in [true, false] {
        let home = tempfile::tempdir().unwrap();
        let mut window = edited(home.path());
        match is_exit {
            true => eframe::App::on_exit(window.harness.state_mut()),
            false => window.press(CTRL, Key::B),
        }
        let folder = std::fs::read_dir(home.path().join("recovery")).unwrap().next().unwrap().unwrap().path();
        assert_eq!(std::fs::read_to_string(folder.join("graph.ron")).unwrap(), window.text());
    }
}

#[test]
fn a_dropped_image_becomes_a_node_reloads_and_follows_save_as() {
    let home = tempfile::tempdir().unwrap();
    let (mut window, file) = (Window::open(home.path(), Some(CHAIN)), home.path().join("my.mask.png"));
    let paint =
        |side: u32, grey: u8| image::GrayImage::from_pixel(side, side, [grey].into()).save(&file).unwrap();
    let shows = |grey: u8| {
        move |window: &Window| {
            window
                .editor()
                .picture()
                .is_some_and(|(image, ..)| image.pixels.iter().all(|pixel| pixel.r() == grey))
        }
    };
    paint(2, 40);
    window.drop_files(&[&file]);
    window.wait("the image shows", shows(40));
    window.expect(r#""my mask": Image(path: "my.mask.png", fit: Width, upright: true)"#);
    paint(3, 200);
    window.wait("the new image shows", shows(200));
    std::fs::create_dir(home.path().join("deep")).unwrap();
    window.press(CTRL | Modifiers::SHIFT, Key::S);
    window.enter(&home.path().join("deep/moved.ron").display().to_string());
    window.expect(r#"Image(path: "../my.mask.png", fit"#);
    assert!(
        Graph::load(home.path().join("deep/moved.ron")).unwrap().to_ron() == window.text()
            && !window.editor().title().contains('*')
    );
}
