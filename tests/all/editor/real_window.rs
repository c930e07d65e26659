//! The real program, on a display of its own.

use std::io::Read;
use std::process::{Command, Stdio};

use super::*;
use crate::support::{Running, display, program, run};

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

    fn home(&self) -> std::path::PathBuf {
        self.data.path().join("noiseloom")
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
            .env("XDG_DATA_HOME", self.data.path());
        let editor = Running(command.stderr(Stdio::piped()).spawn().unwrap());
        wait_until("an edit shows", || {
            self.xdotool("windowfocus key ctrl+a ctrl+d sleep 0.5 getwindowname").contains('*')
        });
        editor
    }

    fn expect_the_work_to_be_offered(&self) {
        let mut window = Window::open(&self.home(), None);
        window.click("Recover");
        window.expect(r#""panes 2": Voronoi"#);
        assert!(window.editor().title().contains('*'));
    }
}

#[test]
fn work_is_recovered_after_the_real_process_is_killed() {
    let desktop = Desktop::start();
    let editor = desktop.edit();
    wait_until("the edit is copied", || copies(&desktop.home()) == 1);
    drop(editor);
    desktop.expect_the_work_to_be_offered();
}

#[test]
fn the_window_opens_again_when_its_device_is_lost_and_gives_up_if_that_goes_on() {
    let desktop = Desktop::start();
    let mut editor = desktop.edit();
    desktop.xdotool("windowfocus key F12");
    wait_until("it is back", || desktop.xdotool("getwindowname").starts_with("recovered *"));
    wait_until("it gives up", || {
        desktop.xdotool("windowfocus key F12 sleep 0.5");
        editor.0.try_wait().unwrap().is_some()
    });
    let mut log = String::new();
    editor.0.stderr.take().unwrap().read_to_string(&mut log).unwrap();
    assert!(log.contains("device was lost again") && !log.contains("panicked"), "{log}");
    assert_eq!(copies(&desktop.home()), 1);
    desktop.expect_the_work_to_be_offered();
}
