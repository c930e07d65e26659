//! The editor, driven through real input events.

mod adjusting;
mod arriving;
mod delivering;
mod editing;
mod exploring;
mod importing;
mod keeping;
mod lighting;
mod materials;
mod organising;
mod preserving;
mod rasters;
mod seeing;
mod steering;
mod terrain;
mod trusting;
mod typing;

use std::path::Path;

use eframe::egui::{self, Event, Key, Modifiers, PointerButton, Pos2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use noiseloom::Graph;
use noiseloom::bench::Editor;
use test_support::wait_until;

const CTRL: Modifiers = Modifiers::COMMAND;
const PLAIN: Modifiers = Modifiers::NONE;
const CHAIN: &str = r#"// Three nodes.
Graph(version: 1, nodes: {
    "base": Perlin, // The first.
    "sum": OctaveSum(source: "base", octaves: 2), "tint": ColorRamp(value: "sum"),
}, outputs: { "color": "tint" }, layout: { "base": (0, 0), "sum": (300, 0), "tint": (600, 0) })"#;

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

struct Window {
    harness: Harness<'static, Editor>,
    /// The text that was last copied.
    clipboard: String,
    /// All that the window has asked of the system.
    commands: Vec<egui::ViewportCommand>,
    copied_image: Option<egui::ColorImage>,
}

impl Window {
    /// `home` holds the preferences, and the graph's file if `text` is given.
    fn open(home: &Path, text: Option<&str>) -> Self {
        let file = home.join("graph.ron");
        let graph =
            text.map(|text| std::fs::write(&file, text).map(|()| Graph::load(&file).unwrap()).unwrap());
        Self::of(|context| Editor::new(context, home.to_owned(), graph.map(|graph| (graph, &*file))))
    }

    fn of(editor: impl FnOnce(&egui::Context) -> Editor) -> Self {
        Self::built(Harness::builder().with_size(vec2(1500.0, 1000.0)), editor)
    }

    fn built(
        builder: egui_kittest::HarnessBuilder<Editor>,
        editor: impl FnOnce(&egui::Context) -> Editor,
    ) -> Self {
        let harness = builder.with_step_dt(0.05).with_max_steps(2);
        let harness = harness.build_eframe(|creation| editor(&creation.egui_ctx).without_system_dialogs());
        let mut window = Self { harness, clipboard: String::new(), commands: Vec::new(), copied_image: None };
        window.send([]);
        window
    }

    fn editor(&self) -> &Editor {
        self.harness.state()
    }

    fn text(&self) -> String {
        self.editor().graph().to_ron()
    }

    #[track_caller]
    fn expect(&self, part: &str) {
        assert!(self.text().contains(part), "no {part} in {}", self.text());
    }

    /// One frame for each event, and a few more.
    fn send(&mut self, events: impl IntoIterator<Item = Event>) {
        for event in events.into_iter().map(Some).chain([None, None, None]) {
            self.harness.input_mut().events.extend(event);
            self.harness.step();
            self.commands.extend(
                self.harness.output().viewport_output.values().flat_map(|viewport| viewport.commands.clone()),
            );
            for command in &self.harness.output().platform_output.commands {
                match command {
                    egui::OutputCommand::CopyText(text) => self.clipboard.clone_from(text),
                    egui::OutputCommand::CopyImage(image) => self.copied_image = Some(image.clone()),
                    _ => {}
                }
            }
        }
    }

    fn drop_files(&mut self, files: &[&Path]) {
        let dropped = files.iter().map(|file| std::sync::Arc::new(Dropped(file.to_path_buf())) as _);
        self.harness.input_mut().dropped_files.extend(dropped);
        self.send([]);
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.send([true, false].map(|pressed| Event::Key {
            key,
            physical_key: None,
            pressed,
            repeat: false,
            modifiers,
        }));
    }

    /// Replaces the text of the focused field, and presses Enter.
    fn enter(&mut self, text: &str) {
        self.press(CTRL, Key::A);
        self.send([Event::Text(text.to_owned())]);
        self.press(PLAIN, Key::Enter);
    }

    /// Each letter as a keyboard sends it: a key, and its text.
    fn type_keys(&mut self, text: &str) {
        for letter in text.chars().map(String::from) {
            let keys = Key::from_name(&letter).into_iter().flat_map(|key| {
                [true, false].map(|pressed| Event::Key {
                    key,
                    physical_key: None,
                    pressed,
                    repeat: false,
                    modifiers: PLAIN,
                })
            });
            self.harness.input_mut().events.extend(keys.chain([Event::Text(letter.clone())]));
            self.harness.step();
        }
        self.send([]);
    }

    fn choose(&mut self, menu: &str, command: &str) {
        self.click(menu);
        self.click_at(self.harness.get_all_by_label_contains(command).last().unwrap().rect().center());
    }

    /// Does something that must change the graph, and checks that it is one step to undo and that a file keeps it.
    #[track_caller]
    fn edit(&mut self, action: impl FnOnce(&mut Self)) {
        let before = self.text();
        action(self);
        let after = self.text();
        assert_ne!(before, after);
        assert_eq!(after.parse::<Graph>().unwrap().to_ron(), after);
        self.press(CTRL, Key::Z);
        assert_eq!(self.text(), before);
        self.press(CTRL, Key::Y);
        assert_eq!(self.text(), after);
    }

    fn drag_with(&mut self, button: PointerButton, from: Pos2, to: Pos2) {
        let click =
            |pos: Pos2, pressed: bool| Event::PointerButton { pos, button, pressed, modifiers: PLAIN };
        let moves = [0.3, 0.6, 1.0]
            .into_iter()
            .filter(|_| from != to)
            .map(|share| Event::PointerMoved(from.lerp(to, share)));
        self.send(
            [Event::PointerMoved(from), click(from, true)].into_iter().chain(moves).chain([click(to, false)]),
        );
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        self.drag_with(PointerButton::Primary, from, to);
    }

    /// The last widget with this label, which is the one on top.
    fn find(&self, label: &str) -> egui::Rect {
        self.harness.get_all_by_label(label).last().unwrap().rect()
    }

    fn click_at(&mut self, place: Pos2) {
        self.drag(place, place);
    }

    fn click(&mut self, label: &str) {
        self.click_at(self.find(label).center());
    }

    fn right_click(&mut self, place: Pos2) {
        self.drag_with(PointerButton::Secondary, place, place);
    }

    fn double_click(&mut self, pos: Pos2) {
        let click =
            |pressed| Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers: PLAIN };
        self.hover(pos);
        self.send([true, false, true, false].map(click));
    }

    /// Rests the pointer for long enough to bring up help, and to part one click from the next.
    fn hover(&mut self, place: Pos2) {
        self.send([Event::PointerMoved(place - vec2(1.0, 0.0)), Event::PointerMoved(place)]);
        (0..7).for_each(|_| self.send([]));
    }

    fn type_into(&mut self, label: &str, text: &str) {
        self.click(label);
        self.enter(text);
    }

    /// The colour that the window really draws at each place.
    fn screen(&mut self) -> impl Fn(Pos2) -> [u8; 3] + use<> {
        self.picture();
        let image = self.harness.render().unwrap();
        move |place| [0, 1, 2].map(|channel| image.get_pixel(place.x as u32, place.y as u32).0[channel])
    }

    fn shows(&self, part: &str) -> bool {
        self.harness.query_all_by_label_contains(part).next().is_some()
    }

    fn title(&self, node: &str) -> Pos2 {
        self.editor().locate(node, None).unwrap()
    }

    fn port(&self, node: &str, port: &str, is_output: bool) -> Pos2 {
        self.editor().locate(node, Some((port, is_output))).unwrap()
    }

    fn field_name(&self, node: &str, field: &str) -> Pos2 {
        self.port(node, field, false) + vec2(35.0, 0.0)
    }

    fn select(&mut self, node: &str) {
        self.click_at(self.title(node));
    }

    fn add(&mut self, query: &str, place: Pos2) {
        self.send([Event::PointerMoved(place)]);
        self.press(PLAIN, Key::Space);
        self.enter(query);
    }

    fn wait(&mut self, what: &str, holds: impl Fn(&Self) -> bool) {
        wait_until(what, || {
            self.harness.step();
            holds(self)
        });
        self.send([]);
    }

    /// The preview once it is final, and how many pipelines have been built.
    fn picture(&mut self) -> (egui::ColorImage, u32) {
        self.wait("the preview is drawn", |window| {
            window.editor().is_idle() && window.editor().picture().is_some()
        });
        self.editor().picture().map(|(image, _, pipelines)| (image.clone(), pipelines)).unwrap()
    }
}

/// A window on these nodes and outputs, with a folder of its own.
fn window_on(nodes: &str, outputs: &str) -> (tempfile::TempDir, Window) {
    let home = tempfile::tempdir().unwrap();
    let window = Window::open(
        home.path(),
        Some(&format!("Graph(version: 1, nodes: {{ {nodes} }}, outputs: {{ {outputs} }})")),
    );
    (home, window)
}

fn window_on_chain() -> (tempfile::TempDir, Window) {
    let home = tempfile::tempdir().unwrap();
    let window = Window::open(home.path(), Some(CHAIN));
    (home, window)
}

/// How many recovery copies there are.
fn copies(home: &Path) -> usize {
    std::fs::read_dir(home.join("recovery"))
        .into_iter()
        .flatten()
        .filter(|folder| folder.as_ref().unwrap().path().join("graph.ron").exists())
        .count()
}
