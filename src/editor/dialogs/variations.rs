//! The Variations window: a grid of thumbnails with random seeds and random values of the `Param`s. Clicking a
//! thumbnail applies it to the graph, and the grid then shows variations of the result.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use eframe::egui::{self, Sense, Vec2};

use crate::editor::jobs::thumbnails::Thumbnails;
use crate::editor::model::{Document, Edit};
use crate::editor::preview::Subject;
use crate::editor::widgets::entry;
use crate::editor::widgets::named::Named;
use crate::graph::Node;
use crate::{Graph, Value};

const COLUMNS: usize = 4;
const COUNT: usize = 12;
/// The prefix of the thumbnail keys. No node's path starts with `#`, so they cannot collide with a node's key.
const KEY: &str = "#variation";

/// The settings that the variants are generated from.
#[derive(Clone, PartialEq)]
struct Variation {
    varies_seed: bool,
    varies_params: bool,
    /// How far a `Param` may move, as a fraction of its slider's range.
    spread: f64,
    subject: Subject,
}

pub struct Variations {
    choices: Variation,
    /// The graph and the choices that the variants were made from.
    made_from: Option<(Arc<Graph>, Variation)>,
    /// For each variant, the edit that applies it and the resulting graph.
    variants: Vec<(Edit, Arc<Graph>)>,
    /// The preview's animation time when the variants were generated.
    time: f64,
}

/// Returns a random value near the current value of `param`. `random` must return numbers from −1 to 1.
fn vary(param: &Node, spread: f64, mut random: impl FnMut() -> f64) -> Value {
    let [min, max] = ["min", "max"].map(|end| param.value(end).number());
    let (low, high) = (min.min(max), min.max(max));
    let digits = (2.0 - (high - low).max(1e-9).log10().floor()).max(0.0) as usize;
    let mut near = |number: f64| {
        // Clip the interval to the slider before sampling. Clamping afterwards would favour the slider's ends.
        let reach = spread * (high - low);
        let [from, to] = [(number - reach).max(low.min(number)), (number + reach).min(high.max(number))];
        let varied = from + (to - from) * (0.5 + 0.5 * random());
        format!("{varied:.digits$}").parse().unwrap_or(varied)
    };
    match param.value("value") {
        Value::Number(number) => Value::Number(near(number)),
        Value::Tuple(parts) => Value::Tuple(parts.into_iter().map(near).collect()),
        Value::Color([red, green, blue, alpha]) => {
            let [red, green, blue] =
                [red, green, blue].map(|part| (f64::from(part) + 128.0 * spread * random()) as u8);
            Value::Color([red, green, blue, alpha])
        }
        other => other,
    }
}

impl Variations {
    pub fn new() -> Self {
        let choices =
            Variation { varies_seed: true, varies_params: true, spread: 0.3, subject: Subject::Output(None) };
        Self { choices, made_from: None, variants: Vec::new(), time: 0.0 }
    }

    fn generate(&mut self, graph: &Graph) {
        let (state, mut count, choices) = (RandomState::new(), 0, &self.choices);
        let mut random = || {
            count += 1;
            (state.hash_one(count) >> 11) as f64 / (1_u64 << 52) as f64 - 1.0
        };
        let mut variant = || {
            let mut edits = Vec::from_iter(
                choices.varies_seed.then(|| Edit::Seed((50_000.0 + 49_999.0 * random()) as u32)),
            );
            let params = graph.root.params().filter(|_| choices.varies_params);
            edits.extend(
                params.map(|param| Edit::Param(param.name.clone(), vary(param, choices.spread, &mut random))),
            );
            let (edit, mut varied) = (Edit::All(edits), graph.clone());
            edit.clone().apply(&mut varied, None).ok().map(|_| (edit, Arc::new(varied)))
        };
        self.variants = (0..COUNT).filter_map(|_| variant()).collect();
    }

    /// Draws the window, and returns whether it is still open.
    pub fn show(
        &mut self,
        context: &egui::Context,
        document: &Document,
        (subject, time): (Subject, f64),
        thumbnails: &mut Thumbnails,
        edits: &mut Vec<Edit>,
    ) -> bool {
        let (graph, mut is_open) = (document.picture(), true);
        let side = ((context.content_rect().height() - 220.0) / 3.0).clamp(80.0, 180.0);
        self.choices.subject = subject;
        let window = egui::Window::new("Variations").open(&mut is_open).resizable(false).collapsible(false);
        window.default_pos([40.0, 90.0]).show(context, |ui| {
            ui.horizontal(|ui| {
                ui.checkbox(&mut self.choices.varies_seed, "Seeds");
                ui.checkbox(&mut self.choices.varies_params, "Params");
                let spread = entry::slider(&mut self.choices.spread, 0.02..=1.0).text("Spread");
                ui.add_enabled(self.choices.varies_params, spread)
                    .on_hover_text("How far a Param may move along its slider");
                if ui.button("Others").clicked() {
                    self.made_from = None;
                }
            });
            let is_current = self
                .made_from
                .as_ref()
                .is_some_and(|made| Arc::ptr_eq(&made.0, graph) && made.1 == self.choices);
            if !is_current && !ui.input(|input| input.pointer.any_down()) {
                self.generate(graph);
                self.time = time;
                self.made_from = Some((graph.clone(), self.choices.clone()));
            }
            for (row, variants) in self.variants.chunks(COLUMNS).enumerate() {
                ui.horizontal(|ui| {
                    for (index, (edit, varied)) in (row * COLUMNS + 1..).zip(variants) {
                        let (rect, response) = ui.allocate_exact_size(Vec2::splat(side), Sense::click());
                        let picture = thumbnails.square(
                            &format!("{KEY} {index}"),
                            varied,
                            &self.choices.subject,
                            self.time,
                        );
                        // Hide a thumbnail of the previous variants, since a click would apply something different.
                        let picture = picture.filter(|picture| !picture.is_stale);
                        ui.painter().rect_filled(rect, 0.0, ui.visuals().extreme_bg_color);
                        picture.iter().for_each(|picture| picture.paint(ui.painter(), rect));
                        if response.hovered() {
                            ui.painter().rect_stroke(
                                rect,
                                0.0,
                                (2.0, crate::editor::widgets::theme::ACCENT),
                                egui::StrokeKind::Inside,
                            );
                        }
                        let response = response.named(&format!("Variation {index}")).on_hover_ui(|ui| {
                            ui.label(format!("seed {}", varied.seed));
                            varied.params().for_each(|(name, value)| _ = ui.label(format!("{name} {value}")));
                        });
                        edits.extend((response.clicked() && picture.is_some()).then(|| edit.clone()));
                    }
                });
            }
            ui.weak("Click one to adopt it. Undo brings back what you had.");
        });
        is_open
    }
}
