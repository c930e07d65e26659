use super::*;
use crate::support::file_names;

fn edited(home: &Path) -> Window {
    let mut window = Window::open(home, Some(CHAIN));
    window.click("Tile");
    window
}

fn copies(home: &Path) -> usize {
    std::fs::read_dir(home.join("recovery"))
        .into_iter()
        .flatten()
        .filter(|folder| folder.as_ref().unwrap().path().join("graph.ron").exists())
        .count()
}

#[derive(Debug)]
struct Dropped(std::path::PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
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
    window.harness.input_mut().dropped_files.push(std::sync::Arc::new(Dropped(home.path().join("bad.ron"))));
    window.send([]);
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
#[cfg(target_os = "linux")]
fn work_is_recovered_after_the_real_process_is_killed() {
    use std::io::BufRead;
    use std::process::{Child, Command, Stdio};

    struct Running(Child);

    impl Drop for Running {
        fn drop(&mut self) {
            self.0.kill().and_then(|()| self.0.wait()).unwrap();
        }
    }

    let data = tempfile::tempdir().unwrap();
    let home = data.path().join("noiseloom");
    let mut server = Running(
        Command::new("Xvfb")
            .args("-displayfd 1 -nolisten tcp -screen 0 1280x720x24".split(' '))
            .stdout(Stdio::piped())
            .spawn()
            .unwrap(),
    );
    let display = format!(
        ":{}",
        std::io::BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap()
    );
    let mut command = crate::support::program(data.path(), "cells");
    let editor = Running(
        command
            .env("DISPLAY", &display)
            .env_remove("WAYLAND_DISPLAY")
            .env("XDG_DATA_HOME", data.path())
            .spawn()
            .unwrap(),
    );
    wait_until("an edit is copied", || {
        let script = "search --name Noiseloom windowfocus key ctrl+a ctrl+d sleep 2";
        Command::new("xdotool").args(script.split(' ')).env("DISPLAY", &display).output().unwrap();
        copies(&home) == 1
    });
    drop(editor);
    let mut window = Window::open(&home, None);
    window.click("Recover");
    window.expect(r#""panes 2": Voronoi"#);
    assert!(window.editor().title().contains('*'));
}
