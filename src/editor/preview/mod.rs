//! The preview: the large picture of the selected node or output, and the controls around it.

mod controls;
mod display;
mod engine;
mod lit;
mod measure;
mod overlays;
mod pane;
mod picture;
mod pinned;
mod render;
mod scale;
mod speed;
mod sphere;
mod view;
mod volume;
mod waypoints;

use eframe::egui::emath::GuiRounding;
use eframe::egui::{self, Rect, Sense, Ui, vec2};
use eframe::egui_wgpu::RenderState;

use self::pane::Pane;
use self::picture::Picture;
use self::pinned::PinnedSubject;
use self::view::Mode;
use super::model::{Document, Edit};
use super::widgets::named::Named;
use super::widgets::status::Status;
use super::widgets::theme;
use crate::Graph;
use crate::render::Readback;

pub use self::speed::{check_cancelled, drafted};
pub use self::view::{Slice, Subject, View};

/// The height of the histogram and the timeline.
const FOOT: f32 = 62.0;

pub struct Preview {
    pub(super) main: Pane,
    /// The left side of a split view.
    other: Pane,
    pub view: View,
    pub is_playing: bool,
    pub is_maximised: bool,
    pinned: Option<PinnedSubject>,
    compared: Option<PinnedSubject>,
    /// The wgpu device that draws the window. It also draws the lit view.
    pub graphics: Option<RenderState>,
    /// The position of the divider in a split view, from 0 to 1.
    split: f32,
    /// The largest fraction of the panel's height that the picture may take.
    share: f32,
    /// The output that was last clicked on the canvas, as a node's path and an output index.
    pub chosen_output: Option<(String, usize)>,
}

impl Preview {
    pub fn new(context: &egui::Context, may_use_gpu: bool) -> Self {
        Self {
            main: Pane::new(context, may_use_gpu),
            other: Pane::new(context, false),
            view: View::new(),
            is_playing: true,
            is_maximised: false,
            pinned: None,
            compared: None,
            graphics: None,
            split: 0.5,
            share: 0.5,
            chosen_output: None,
        }
    }

    pub fn reset(&mut self) {
        self.view = self.view.afresh();
        (self.pinned, self.compared, self.chosen_output) = (None, None, None);
        self.main.clear();
        self.other.clear();
    }

    /// Keeps the pinned, compared and chosen subjects on the same nodes after an edit that changes their paths. `edit`
    /// was applied in `group` of the graph `before`, and `made` lists the nodes that it selected.
    pub fn follow_renaming(&mut self, before: &Graph, group: Option<&str>, edit: &Edit, made: &[String]) {
        self.pinned
            .iter_mut()
            .chain(&mut self.compared)
            .for_each(|pinned| pinned.follow(before, group, edit, made));
        let chosen = self.chosen_output.clone().map(|(path, output)| Subject::Node(path, output));
        if let Some(Subject::Node(path, output)) =
            chosen.and_then(|it| pinned::moved(&it, before, group, edit, made))
        {
            self.chosen_output = Some((path, output));
        }
    }

    /// The subject on the left of a split view.
    fn compared(&self, document: &Document) -> Option<Subject> {
        self.compared.as_ref()?.subject(document.graph())
    }

    /// Starts reading the lit view's picture back from the GPU.
    pub fn read_lit(&self) -> Option<Readback> {
        self.main.lit.renderer.as_ref()?.read()
    }

    /// What to show. In order of preference: the pinned subject, the selected node, the default output, the newest
    /// node.
    pub fn subject(&self, document: &Document) -> Subject {
        let of_node = |name: &str| {
            let path = document.path_of(name);
            let output =
                self.chosen_output.as_ref().filter(|chosen| chosen.0 == path).map_or(0, |chosen| chosen.1);
            Subject::Node(path, output)
        };
        let graph = document.graph();
        let newest = || {
            document
                .network()
                .nodes()
                .last()
                .filter(|_| graph.outputs().next().is_none())
                .map(|node| of_node(&node.name))
        };
        let selected = || document.selection.last().map(|name| of_node(name));
        self.pinned
            .as_ref()
            .and_then(|pinned| pinned.subject(graph))
            .or_else(selected)
            .or_else(newest)
            .unwrap_or(Subject::Output(None))
    }

    pub fn picture(&self) -> Option<&Picture> {
        self.main.picture.as_ref()
    }

    pub fn is_idle(&self) -> bool {
        self.main.is_idle() && (self.compared.is_none() || self.other.is_idle())
    }

    /// A pin on a deleted node is kept for an undo, but does not count.
    fn is_pinned(&self, document: &Document) -> bool {
        self.pinned.as_ref().is_some_and(|pinned| pinned.subject(document.graph()).is_some())
    }

    pub fn toggle_pin(&mut self, document: &Document) {
        self.pinned = (!self.is_pinned(document)).then(|| PinnedSubject::new(self.subject(document)));
    }

    pub fn toggle_comparison(&mut self, document: &Document) {
        self.compared = self.compared(document).is_none().then(|| PinnedSubject::new(self.subject(document)));
        self.other.clear();
        self.pinned.take_if(|_| self.compared.is_some());
    }

    /// Advances time, and keeps the pictures up to date.
    pub fn update(&mut self, context: &egui::Context, document: &Document, status: &mut Status) {
        let graph = document.picture();
        let is_animated = self.main.is_animated() || (self.compared.is_some() && self.other.is_animated());
        if self.is_playing && is_animated {
            let time = self.view.time + f64::from(context.input(|input| input.stable_dt.min(0.25)));
            self.view.time = graph.loop_seconds.map_or(time, |length| time % length);
            context.request_repaint();
        }
        self.view.subject = self.subject(document);
        self.view.tile_height = graph.tile_sides().map_or(1.0, |sides| sides[1]);
        let window = (context, self.graphics.as_ref());
        self.main.lit.subject = lit::lit_subject(document, &self.view.subject);
        self.main.update(window, graph, &self.view, status);
        if let Some(subject) = self.compared(document) {
            self.other.lit.subject = lit::lit_subject(document, &subject);
            self.other.update(window, graph, &View { subject, ..self.view.clone() }, status);
        }
    }

    pub fn show(&mut self, ui: &mut Ui, document: &Document, edits: &mut Vec<Edit>) {
        let room = ui.available_height() - FOOT;
        ui.horizontal(|ui| self.show_subject(ui, document));
        ui.horizontal(|ui| self.show_modes(ui));
        ui.push_id("options", |ui| match self.view.mode {
            Mode::Lit => self.show_stage(ui),
            Mode::Volume => _ = ui.horizontal(|ui| self.show_volume(ui)),
            _ => {}
        });
        let (most, share) = (ui.available_height() - FOOT, if self.is_maximised { 1.0 } else { self.share });
        // Every picture but the lit one is square.
        let (width, height) = (ui.available_width().floor(), (room * share).min(most).max(64.0).floor());
        let size = if self.view.mode == Mode::Lit {
            vec2(width, height)
        } else {
            egui::Vec2::splat(width.min(height))
        };
        let (row, _) = ui.allocate_exact_size(vec2(ui.available_width(), size.y), Sense::hover());
        let rect = Rect::from_center_size(row.center(), size).round_to_pixels(ui.pixels_per_point());
        self.show_pictures(ui, rect, document, edits);
        self.show_material_note(ui, rect, document);
        overlays::histogram(
            ui,
            self.picture(),
            theme::staleness(ui.ctx(), "The picture", self.main.is_stale),
        );
        ui.horizontal(|ui| self.show_timeline(ui, document.graph()));
        if !self.is_maximised {
            let line = ui.separator().rect.expand2(vec2(0.0, 2.0));
            let handle = ui.interact(line, ui.id().with("height"), Sense::DRAG).named("Resize the preview");
            if handle.dragged() {
                self.share = ((size.y + handle.drag_delta().y) / room).clamp(0.1, 1.0);
            }
            ui.painter().hline(
                line.center().x - 20.0..=line.center().x + 20.0,
                line.center().y,
                (3.0, ui.style().interact(&handle).bg_fill),
            );
            handle.on_hover_cursor(egui::CursorIcon::ResizeVertical);
        }
    }
}
