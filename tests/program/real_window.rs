//! The real program, on a display of its own.

use std::io::Read;
use std::process::{Command, Stdio};

use crate::support::{Running, display, failing_driver, program, run, wait_until};

struct Desktop {
    data: tempfile::TempDir,
    display: String,
    _server: Running,
}

impl Desktop {
    fn start() -> Self {
        let (server, display) = display();
        Self { data: tempfile::tempdir().unwrap(), display, _server: server }
    }

    /// The text of each recovery copy.
    fn copies(&self) -> Vec<String> {
        let folders = std::fs::read_dir(self.data.path().join("noiseloom/recovery")).into_iter().flatten();
        folders
            .filter_map(|folder| std::fs::read_to_string(folder.unwrap().path().join("graph.ron")).ok())
            .collect()
    }

    /// Has the driver fail, and makes the window draw.
    fn lose_device(&self) {
        std::fs::write(self.data.path().join("lose"), "").unwrap();
        self.xdotool("windowfocus key ctrl+a sleep 0.5");
    }

    fn xdotool(&self, script: &str) -> String {
        let script = format!("search --name Noiseloom {script}");
        run(Command::new("xdotool").args(script.split(' ')).env("DISPLAY", &self.display)).1
    }

    /// Opens an example, and duplicates its nodes.
    fn edit(&self) -> Running {
        let mut command = program(self.data.path(), "cells");
        command
            .env("DISPLAY", &self.display)
            .env_remove("WAYLAND_DISPLAY")
            .env("VK_ICD_FILENAMES", failing_driver(self.data.path()))
            .env("GOOD_WAITS", "1000000000")
            .env("XDG_DATA_HOME", self.data.path());
        let editor = Running(command.stderr(Stdio::piped()).spawn().unwrap());
        wait_until("an edit shows", || {
            self.xdotool("windowfocus key ctrl+a ctrl+d sleep 0.5 getwindowname").contains('*')
        });
        editor
    }

    fn expect_the_work_to_be_kept(&self) {
        let [copy] = &self.copies()[..] else { panic!("there is not one copy") };
        assert!(copy.parse::<noiseloom::Graph>().unwrap().to_ron().contains(r#""panes 2": Voronoi"#));
    }
}

#[test]
fn work_is_kept_when_the_real_process_is_killed() {
    let desktop = Desktop::start();
    let editor = desktop.edit();
    wait_until("the edit is copied", || desktop.copies().len() == 1);
    drop(editor);
    desktop.expect_the_work_to_be_kept();
}

#[test]
fn the_window_opens_again_when_its_device_is_lost_and_gives_up_if_that_goes_on() {
    let desktop = Desktop::start();
    let mut editor = desktop.edit();
    desktop.lose_device();
    wait_until("it is back", || desktop.xdotool("getwindowname").starts_with("recovered *"));
    wait_until("it gives up", || {
        desktop.lose_device();
        editor.0.try_wait().unwrap().is_some()
    });
    let mut log = String::new();
    editor.0.stderr.take().unwrap().read_to_string(&mut log).unwrap();
    assert!(log.contains("device was lost again") && !log.contains("panicked"), "{log}");
    desktop.expect_the_work_to_be_kept();
}
