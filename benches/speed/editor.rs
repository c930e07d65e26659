//! The interface's own work per frame at 1920 × 1080: layout and tessellation, without the drawing.

use std::time::{Duration, Instant};

use eframe::egui::{self, Event, Modifiers, PointerButton, pos2, vec2};
use noiseloom::Graph;
use noiseloom::bench::Editor;

use crate::{median, table};

/// A dense field of wired nodes, so that as many are in view as can be.
fn field(count: usize) -> Graph {
    let (columns, kinds) = (
        (count as f64 * 2.0).sqrt() as usize,
        ["Transform(source", "OctaveSum(source", "Remap(value", "Warp(by"],
    );
    let node = |index: usize| match index % 4 {
        0 => format!("\"n{index}\": Perlin(seed: {index}),"),
        _ => format!("\"n{index}\": {}: \"n{}\"),", kinds[index / 2 % 4], index - 1),
    };
    let place =
        |index: usize| format!("\"n{index}\": ({}, {}),", index % columns * 230, index / columns * 330);
    let (nodes, layout): (String, String) = (0..count).map(|index| (node(index), place(index))).unzip();
    format!("Graph(version: 1, nodes: {{ {nodes} }}, outputs: {{ \"out\": \"n1\" }}, layout: {{ {layout} }})")
        .parse()
        .unwrap()
}

struct Window {
    context: egui::Context,
    editor: Editor,
    _home: tempfile::TempDir,
}

/// Noises that are each mixed into the last, so that every node is in the picture.
fn tangle(count: usize) -> Graph {
    let layer = |index: usize| {
        let kind = ["Perlin", "Value", "Simplex", "Worley"][index % 4];
        format!(
            r#""n{index}": {kind}(seed: {index}), "r{index}": Remap(value: "n{index}", from_min: 0.1),
            "m{index}": Mix(a: "m{}", b: "r{index}", amount: 0.1),"#,
            index - 1
        )
    };
    let (last, nodes) = (count / 3, (1..=count / 3).map(layer).collect::<String>());
    format!(r#"Graph(version: 1, nodes: {{ "m0": Perlin, {nodes} }}, outputs: {{ "out": "m{last}" }})"#)
        .parse()
        .unwrap()
}

impl Window {
    fn on(graph: Graph) -> Self {
        let (home, context) = (tempfile::tempdir().unwrap(), egui::Context::default());
        let editor = Editor::new(&context, home.path().to_owned(), Some((graph, "bench".as_ref())));
        Self { context, editor, _home: home }
    }

    /// The milliseconds from a new wire to a picture with it, at sixty frames a second.
    fn first_picture(&mut self, index: usize) -> f64 {
        let start = Instant::now();
        self.editor.rewire([&format!("n{index}"), "value"], [&format!("m{}", index + 1), "amount"]);
        loop {
            let taken = self.frame(Vec::new()).0;
            if self.editor.is_up_to_date() {
                return start.elapsed().as_secs_f64() * 1e3;
            }
            std::thread::sleep(Duration::from_secs_f64((16.7 - taken).max(0.0) / 1e3));
        }
    }

    /// Gives the milliseconds that it took, and whether the window asked for another.
    fn frame(&mut self, events: Vec<Event>) -> (f64, bool) {
        let input = egui::RawInput {
            events,
            screen_rect: Some(egui::Rect::from_min_size(pos2(0.0, 0.0), vec2(1920.0, 1080.0))),
            ..Default::default()
        };
        let start = Instant::now();
        let mut output = self.context.run_ui(input, |ui| self.editor.show(ui));
        output.textures_delta.clear();
        std::hint::black_box(self.context.tessellate(output.shapes, 1.0));
        (
            start.elapsed().as_secs_f64() * 1e3,
            output.viewport_output.values().any(|viewport| viewport.repaint_delay.as_secs() < 60),
        )
    }

    /// The median frame, once the threads have caught up.
    fn settled(&mut self) -> f64 {
        while self.frame(Vec::new()).1 || !self.editor.is_idle() {}
        median((0..31).map(|_| self.frame(Vec::new()).0).collect())
    }

    fn zoom_to(&mut self, zoom: f32) {
        let now =
            (self.editor.locate("n1", None).unwrap().x - self.editor.locate("n0", None).unwrap().x) / 230.0;
        self.frame(vec![Event::PointerMoved(pos2(700.0, 540.0))]);
        self.frame(vec![Event::Zoom(zoom / now)]);
    }

    fn dragging(&mut self, count: usize) -> f64 {
        let mut titles = (0..count).filter_map(|index| self.editor.locate(&format!("n{index}"), None));
        let start = titles.find(|title| title.distance(pos2(700.0, 540.0)) < 200.0).unwrap();
        self.frame(vec![Event::PointerMoved(start)]);
        self.frame(vec![Event::PointerButton {
            pos: start,
            button: PointerButton::Primary,
            pressed: true,
            modifiers: Modifiers::NONE,
        }]);
        median(
            (1..32)
                .map(|step| self.frame(vec![Event::PointerMoved(start + vec2(4.0 * step as f32, 0.0))]).0)
                .collect(),
        )
    }
}

pub fn run() {
    table(&[
        "Nodes",
        "All in view, ms",
        "Zoom 1",
        "The farthest zoom with pictures",
        "The farthest zoom with widgets",
        "The same, dragging a node",
    ]);
    for count in [200, 1000] {
        let mut window = Window::on(field(count));
        let whole = window.settled();
        let [near, sketched, far] = [1.0, 0.161, 0.501].map(|zoom| {
            window.zoom_to(zoom);
            window.settled()
        });
        println!(
            "| {count} | {whole:.1} | {near:.1} | {sketched:.1} | {far:.1} | {:.1} |",
            window.dragging(count)
        );
    }
    let mut window = Window::on(tangle(300));
    window.settled();
    // Each comes while the full picture, the shader and the thumbnails of the last are still being made.
    let times: Vec<f64> = (1..=21)
        .map(|index| {
            (0..index % 7).for_each(|_| {
                window.frame(Vec::new());
                std::thread::sleep(Duration::from_millis(40));
            });
            window.first_picture(4 * index)
        })
        .collect();
    let longest = times.iter().copied().fold(0.0, f64::max);
    println!("\nOn 300 nodes, a new wire shows in {:.0} ms, and in {longest:.0} ms at worst.", median(times));
    window.settled();
    let asked = (0..100).filter(|_| window.frame(Vec::new()).1).count();
    println!("Once idle, the window asks for another frame after {asked} of 100.");
}
