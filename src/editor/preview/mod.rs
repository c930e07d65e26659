//! The large picture, and the controls around it.
//!
//! Each frame, the [`view`] is compared with the last one that was asked for. If it differs and the thread in
//! [`render`] is idle, a draft is ordered; once nothing changes, a full picture follows. No request ever queues.

mod engine;
mod overlays;
mod picture;
mod render;
mod sphere;
mod view;

use std::sync::Arc;

use eframe::egui::{
    self, Align2, Color32, DragValue, FontId, Rect, Sense, Stroke, TextureHandle, Ui, Vec2, pos2, vec2,
};

use self::picture::Picture;
use self::render::{Painter, Request};
pub use self::view::Subject;
use self::view::{Mode, View};
use super::model::Document;
use super::named::Named;
use super::status::{Status, summary};
use super::theme;
use super::worker::Worker;
use crate::{Error, Graph, Severity, Type};

const MODES: [(Mode, &str, &str); 5] = [
    (Mode::Flat, "2D", "The picture. Drag to pan, scroll to zoom, and double-click to reset."),
    (Mode::Tiled, "3×3", "The unit square repeated, as a baked texture would be, to show any seam"),
    (Mode::Profile, "1D", "The values along the row under the pointer"),
    (Mode::Height, "Height", "A lit height field; a colour lies on the output named height. Drag to orbit."),
    (Mode::Sphere, "Sphere", "A ball that samples the noise in space. Drag to orbit."),
];

pub struct Preview {
    worker: Worker<Request, Result<Picture, Error>>,
    pub view: View,
    /// The last request, and whether it was a draft.
    pub(super) asked: Option<(Arc<Graph>, View, bool)>,
    pub picture: Option<Picture>,
    texture: Option<TextureHandle>,
    error: Option<String>,
    pub is_playing: bool,
    pub pinned: Option<Subject>,
    /// A node's path, and the output of it that was clicked.
    pub chosen_output: Option<(String, usize)>,
    #[cfg(test)]
    pub loses_device: bool,
}

impl Preview {
    pub fn new(context: &egui::Context, may_use_gpu: bool) -> Self {
        let mut painter = Painter::new(may_use_gpu);
        let subject = Subject::Output(None);
        Self {
            worker: Worker::new(context, move |request| painter.paint(request)),
            view: View {
                subject,
                mode: Mode::Flat,
                center: [0.5; 2],
                span: 1.0,
                tile_height: 1.0,
                z: 0.0,
                time: 0.0,
                channel: None,
                orbit: [0.5, 0.6],
                side: 256,
            },
            asked: None,
            picture: None,
            texture: None,
            error: None,
            is_playing: true,
            pinned: None,
            chosen_output: None,
            #[cfg(test)]
            loses_device: false,
        }
    }

    pub fn reset(&mut self) {
        (self.view.center, self.view.span, self.view.time, self.view.z, self.pinned) =
            ([0.5; 2], 1.0, 0.0, 0.0, None);
    }

    /// The pinned subject, or the selected node, or the default output, or else the newest node.
    pub fn subject(&self, document: &Document) -> Subject {
        let of_node = |name: &str| {
            let path = document.path_of(name);
            let output =
                self.chosen_output.as_ref().filter(|chosen| chosen.0 == path).map_or(0, |chosen| chosen.1);
            Subject::Node(path, output)
        };
        let graph = document.graph();
        let still_exists = |pinned: &Subject| match pinned {
            Subject::Output(name) => {
                graph.outputs().any(|output| name.as_deref().is_none_or(|name| name == output))
            }
            Subject::Node(path, _) => path.contains('.') || graph.root.get(path).is_some(),
        };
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
            .clone()
            .filter(still_exists)
            .or_else(selected)
            .or_else(newest)
            .unwrap_or(Subject::Output(None))
    }

    pub fn is_idle(&self) -> bool {
        self.worker.is_idle()
    }

    /// Takes a finished picture, advances time, and orders the next picture if anything changed.
    pub fn update(&mut self, context: &egui::Context, document: &Document, status: &mut Status) {
        match self.worker.take() {
            Some(Ok(mut picture)) => {
                if let Some(fault) = picture.gpu_fault.take() {
                    *status = Status {
                        text: format!("The preview now runs on the CPU: {}", summary(fault)),
                        severity: Some(Severity::Warning),
                    };
                }
                let (image, options) = (picture.image.clone(), egui::TextureOptions::LINEAR);
                match &mut self.texture {
                    Some(texture) => texture.set(image, options),
                    None => self.texture = Some(context.load_texture("preview", image, options)),
                }
                (self.picture, self.error) = (Some(picture), None);
            }
            Some(Err(error)) => self.error = Some(summary(error)),
            None => {}
        }
        let graph = document.picture();
        if self.is_playing && self.picture.as_ref().is_some_and(|picture| picture.is_animated) {
            let time = self.view.time + f64::from(context.input(|input| input.stable_dt.min(0.25)));
            self.view.time = graph.loop_seconds.map_or(time, |length| time % length);
            context.request_repaint();
        }
        self.view.subject = self.subject(document);
        self.view.tile_height = graph.tile_sides().map_or(1.0, |sides| sides[1]);
        // The height field is turned here, and needs no new samples for that.
        let view = View {
            orbit: if self.view.mode == Mode::Sphere { self.view.orbit } else { [0.0; 2] },
            ..self.view.clone()
        };
        let is_new = self.asked.as_ref().is_none_or(|asked| !Arc::ptr_eq(&asked.0, graph) || asked.1 != view);
        let is_coarse = self.asked.as_ref().is_some_and(|asked| asked.2)
            && self.picture.as_ref().is_some_and(|picture| picture.image.size[0] < view.side);
        if self.worker.is_idle()
            && (is_new || (is_coarse && !context.input(|input| input.pointer.any_down())))
        {
            self.asked = Some((graph.clone(), view.clone(), is_new));
            self.worker.start(Request {
                graph: graph.clone(),
                view,
                is_draft: is_new,
                #[cfg(test)]
                loses_device: std::mem::take(&mut self.loses_device),
            });
        }
    }

    pub fn show(&mut self, ui: &mut Ui, document: &Document) {
        self.header(ui, document);
        let side = ui.available_width().min(ui.available_height() * 0.5).max(64.0);
        let (row, _) = ui.allocate_exact_size(vec2(ui.available_width(), side), Sense::hover());
        self.image(ui, Rect::from_center_size(row.center(), Vec2::splat(side)), document);
        overlays::histogram(ui, self.picture.as_ref());
        self.timeline(ui, document.graph());
    }

    fn header(&mut self, ui: &mut Ui, document: &Document) {
        ui.horizontal(|ui| {
            let subject = self.subject(document);
            let title = crate::spelling::shorten(&subject.title(document.graph()));
            ui.allocate_ui(vec2(150.0, ui.available_height()), |ui| {
                egui::ComboBox::from_id_salt("subject")
                    .selected_text(title)
                    .width(150.0)
                    .truncate()
                    .show_ui(ui, |ui| {
                        ui.selectable_value(&mut self.pinned, None, "Follow the selection");
                        for name in document.graph().outputs() {
                            ui.selectable_value(
                                &mut self.pinned,
                                Some(Subject::Output(Some(name.to_owned()))),
                                format!("Output: {name}"),
                            );
                        }
                    })
                    .response
                    .named("Subject");
            });
            if ui
                .selectable_label(self.pinned.is_some(), "Pin")
                .on_hover_text("Keep showing this, whatever is selected (P)")
                .clicked()
            {
                self.toggle_pin(document);
            }
            let carries = self.picture.as_ref().map_or(Type::Float, |picture| picture.carries);
            let letters = if carries == Type::Color { ["R", "G", "B", "A"] } else { ["X", "Y", "Z", "W"] };
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                for channel in (0..carries.channels()).rev().filter(|_| carries != Type::Float) {
                    let is_shown = self.view.channel == Some(channel);
                    if ui
                        .selectable_label(is_shown, letters[channel])
                        .on_hover_text("Show only this channel")
                        .clicked()
                    {
                        self.view.channel = (!is_shown).then_some(channel);
                    }
                }
            });
        });
        ui.horizontal(|ui| {
            for (mode, label, help) in MODES {
                ui.selectable_value(&mut self.view.mode, mode, label).on_hover_text(help);
            }
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                ui.add(
                    DragValue::new(&mut self.view.z)
                        .speed(0.002)
                        .max_decimals(3)
                        .range(-1e6..=1e6)
                        .prefix("z "),
                )
                .on_hover_text("The slice to show of a 3D noise")
                .named("Slice");
            });
        });
    }

    pub fn toggle_pin(&mut self, document: &Document) {
        self.pinned = self.pinned.is_none().then(|| self.subject(document));
    }

    fn image(&mut self, ui: &mut Ui, rect: Rect, document: &Document) {
        let response = ui.interact(rect, ui.id().with("picture"), Sense::click_and_drag());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Image, true, "Preview"));
        self.view.navigate(ui, &response);
        self.view.side = if self.view.mode == Mode::Height {
            160
        } else {
            ((rect.width() * ui.pixels_per_point()) as usize).clamp(32, 2048)
        };
        let painter = ui.painter_at(rect);
        let caption = |align: Align2, text: String, color: Color32| {
            let galley = painter.layout(text, FontId::proportional(12.0), color, rect.width() - 16.0);
            let place = align.align_size_within_rect(galley.size(), rect.shrink(6.0));
            painter.rect_filled(place.expand(3.0), 3.0, Color32::from_black_alpha(190));
            painter.galley(place.min, galley, color);
        };
        painter.rect_filled(rect, 0.0, theme::canvas(ui.visuals()));
        if document.graph().root.nodes().len() == 0 {
            return caption(Align2::CENTER_CENTER, "Add a node to see it here".to_owned(), Color32::WHITE);
        }
        let hovered = response.hover_pos().map(|pointer| (pointer - rect.min) / rect.width());
        if let (Some(picture), Some(texture)) = (&self.picture, &self.texture) {
            let is_flat = !matches!(picture.view.mode, Mode::Height | Mode::Sphere);
            if is_flat {
                overlays::checkers(&painter, rect);
            }
            match picture.view.mode {
                Mode::Height => overlays::height_field(&painter, rect, picture, self.view.orbit),
                _ => {
                    _ = painter.image(
                        texture.id(),
                        rect,
                        Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
                        Color32::WHITE,
                    )
                }
            }
            if picture.view.mode == Mode::Profile {
                overlays::profile(&painter, rect, picture, hovered.map_or(0.5, |place| place.y));
            } else if is_flat && (picture.view.span != 1.0 || picture.view.center != [0.5; 2]) {
                let corner = |at: f64| {
                    rect.center()
                        + Vec2::from(
                            picture
                                .view
                                .center
                                .map(|center| ((at - center) / picture.view.width()).clamp(-2.0, 2.0) as f32),
                        ) * rect.width()
                };
                painter.rect_stroke(
                    Rect::from_min_max(corner(0.0), corner(1.0)),
                    0.0,
                    Stroke::new(1.0, theme::ACCENT),
                    egui::StrokeKind::Outside,
                );
            }
            if let Some(place) = hovered.filter(|_| is_flat) {
                let values: Vec<String> =
                    picture.sample(place).iter().map(|value| format!("{value:.4}")).collect();
                let [x, y] = [0, 1].map(|axis| picture.view.position(axis, place[axis].into()));
                let text = format!("({x:.3}, {y:.3}): {}", values.join(", "));
                response.widget_info(|| {
                    egui::WidgetInfo::labeled(egui::WidgetType::Image, true, format!("Preview {text}"))
                });
                caption(Align2::LEFT_BOTTOM, text, Color32::WHITE);
            }
        }
        if let Some(error) = &self.error {
            caption(
                Align2::LEFT_TOP,
                error.clone(),
                theme::severity(&egui::Visuals::dark(), Severity::Error),
            );
        }
    }

    fn timeline(&mut self, ui: &mut Ui, graph: &Graph) {
        ui.horizontal(|ui| {
            let button =
                egui::Button::new(if self.is_playing { "Pause" } else { "Play" }).min_size(vec2(50.0, 0.0));
            self.is_playing ^= ui.add(button).on_hover_text("Play or pause (K)").clicked();
            let end = graph.loop_seconds.unwrap_or(((self.view.time / 20.0).ceil() * 20.0).max(20.0));
            ui.spacing_mut().slider_width = ui.available_width() - 70.0;
            let slider = egui::Slider::new(&mut self.view.time, 0.0..=end)
                .suffix(" s")
                .fixed_decimals(2)
                .clamping(egui::SliderClamping::Never);
            self.is_playing &= !ui.add(slider).named("Time").dragged();
        });
    }
}
