//! The interface's own work per frame at 1920 × 1080: layout and tessellation, without the drawing.

use std::f32::consts::TAU;
use std::time::{Duration, Instant};

use eframe::egui::{self, Event, Key, Modifiers, PointerButton, Pos2, pos2, vec2};
use noiseloom::Graph;
use noiseloom::bench::Editor;

use crate::{median, table};

const NODES: usize = 1000;
/// Of each gesture.
const FRAMES: u8 = 100;
/// Of the canvas.
const MIDDLE: Pos2 = pos2(700.0, 540.0);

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

/// The median milliseconds from a new seed for `node` to a picture with it. Each edit comes while the full rasters of the
/// last are still being computed.
pub fn reseeding(graph: Graph, node: &str) -> f64 {
    let mut window = Window::on(graph);
    window.after(|_| {});
    median(Vec::from_iter(
        (10..19).map(|seed| window.after(|editor| editor.set_number(node, "seed", seed.into()))),
    ))
}

impl Window {
    fn on(graph: Graph) -> Self {
        let (home, context) = (tempfile::tempdir().unwrap(), egui::Context::default());
        let editor = Editor::new(&context, home.path().to_owned(), Some((graph, "bench".as_ref())));
        Self { context, editor, _home: home }
    }

    /// The milliseconds from a new wire to a picture with it, at sixty frames a second.
    fn first_picture(&mut self, index: usize) -> f64 {
        self.after(|editor| {
            editor.rewire([&format!("n{index}"), "value"], [&format!("m{}", index + 1), "amount"])
        })
    }

    /// The milliseconds from an edit to a picture that shows it.
    fn after(&mut self, edit: impl FnOnce(&mut Editor)) -> f64 {
        let start = Instant::now();
        edit(&mut self.editor);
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

    /// Waits for the threads to catch up.
    fn settle(&mut self) {
        while self.frame(Vec::new()).1 || !self.editor.is_idle() {
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    fn zoom_to(&mut self, zoom: f32) {
        let now =
            (self.editor.locate("n1", None).unwrap().x - self.editor.locate("n0", None).unwrap().x) / 230.0;
        self.frame(vec![Event::PointerMoved(MIDDLE)]);
        self.frame(vec![Event::Zoom(zoom / now)]);
    }

    /// The Perlin node that is nearest to the middle, and its title's place.
    fn nearest(&self) -> (String, Pos2) {
        let names = (0..NODES).step_by(4).map(|index| format!("n{index}"));
        let titles = names.filter_map(|name| self.editor.locate(&name, None).map(|title| (name, title)));
        titles.min_by(|a, b| a.1.distance(MIDDLE).total_cmp(&b.1.distance(MIDDLE))).unwrap()
    }

    /// The milliseconds of each of some frames, at sixty a second. `act` gets a swing from −1 to 1.
    fn gesture(&mut self, mut act: impl FnMut(&mut Editor, f32) -> Vec<Event>) -> Vec<f64> {
        self.settle();
        let frame = |step: u8| {
            let start = Instant::now();
            let events = act(&mut self.editor, (f32::from(step) / f32::from(FRAMES) * TAU).sin());
            self.frame(events);
            let taken = start.elapsed();
            std::thread::sleep(Duration::from_micros(16_667).saturating_sub(taken));
            taken.as_secs_f64() * 1e3
        };
        (1..=FRAMES).map(frame).collect()
    }

    /// It ends where it began.
    fn drag(&mut self, button: PointerButton, pos: Pos2) -> Vec<f64> {
        let click = |pressed| vec![Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE }];
        self.frame(vec![Event::PointerMoved(pos)]);
        self.frame(click(true));
        let times = self.gesture(|_, swing| vec![Event::PointerMoved(pos + vec2(150.0 * swing, 0.0))]);
        self.frame(click(false));
        times
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        let event = |pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers };
        self.frame(vec![event(true), event(false)]);
    }

    /// It only zooms in from where it began, so that the nodes keep their detail.
    fn zooming(&mut self) -> Vec<f64> {
        self.frame(vec![Event::PointerMoved(MIDDLE)]);
        self.gesture(|_, swing| vec![Event::Zoom(1.01_f32.powf(swing))])
    }

    fn scrubbing(&mut self, node: &str) -> Vec<f64> {
        self.gesture(|editor, swing| {
            editor.set_number(node, "scale", f64::from(4.0 + swing));
            Vec::new()
        })
    }
}

/// The median frame, and the one that 19 in 20 are quicker than.
fn usual_and_slow(mut times: Vec<f64>) -> String {
    times.sort_by(f64::total_cmp);
    format!("{:.1}; {:.1}", times[times.len() / 2], times[times.len() * 19 / 20 - 1])
}

pub fn run() {
    table(&["1,000 nodes", "Panning, ms", "Zooming", "Dragging a node", "Changing a number", "Dragging all"]);
    let views =
        ["All in view", "The farthest zoom with pictures", "The farthest zoom with widgets", "Zoom 1"];
    for (index, view) in views.into_iter().enumerate() {
        let mut window = Window::on(field(NODES));
        window.settle();
        let [pictures, widgets] = window.editor.farthest_zooms().map(|zoom| Some(1.002 * zoom));
        [None, pictures, widgets, Some(1.0)][index].into_iter().for_each(|zoom| window.zoom_to(zoom));
        let (panning, zooming) = (window.drag(PointerButton::Middle, MIDDLE), window.zooming());
        let (node, title) = window.nearest();
        let (dragging, scrubbing) = (window.drag(PointerButton::Primary, title), window.scrubbing(&node));
        window.press(Modifiers::COMMAND, Key::A);
        let all = window.drag(PointerButton::Primary, window.nearest().1);
        println!(
            "| {view} | {} |",
            [panning, zooming, dragging, scrubbing, all].map(usual_and_slow).join(" | ")
        );
    }
    let mut window = Window::on(tangle(300));
    window.settle();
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
    window.settle();
    // The recovery copy is still being written, and wakes the window when that is done.
    std::thread::sleep(Duration::from_secs(1));
    window.settle();
    let asked = (0..100).filter(|_| window.frame(Vec::new()).1).count();
    println!("Once idle, the window asks for another frame after {asked} of 100.");
}
