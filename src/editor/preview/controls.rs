//! The rows of controls above and below the picture.

use eframe::egui::{self, Align, Layout, Ui, vec2};

use super::view::{Body, Mode, Subject};
use super::{Preview, overlays};
use crate::editor::entry;
use crate::editor::model::Document;
use crate::editor::named::Named;
use crate::{Graph, Type};

const MODES: [(Mode, &str, &str); 7] = [
    (Mode::Flat, "2D", "The picture. Drag to pan, scroll to zoom, and double-click to reset."),
    (Mode::Tiled, "3×3", "The unit square repeated, as a baked texture would be, to show any seam"),
    (Mode::Profile, "1D", "The values along the row under the pointer"),
    (Mode::Height, "Height", "A height field; a colour lies on the output named height. Drag to orbit."),
    (Mode::Sphere, "Sphere", "A ball that is cut from a 3D noise, or wrapped in a flat one. Drag to orbit."),
    (
        Mode::Lit,
        "Lit",
        "The outputs named color, normal, roughness, metallic, height, occlusion and emission, as one material",
    ),
    (Mode::Volume, "Volume", "A cube of density with y up, as a surface or a cloud"),
];

impl Preview {
    pub(super) fn show_subject(&mut self, ui: &mut Ui, document: &Document) {
        let title = crate::spelling::shorten(&self.subject(document).title(document.graph()));
        ui.allocate_ui(vec2(110.0, ui.available_height()), |ui| {
            let menu = egui::ComboBox::from_id_salt("subject").selected_text(title).width(110.0).truncate();
            let shown = menu.show_ui(ui, |ui| {
                ui.selectable_value(&mut self.pinned, None, "Follow the selection");
                for name in document.graph().outputs() {
                    ui.selectable_value(
                        &mut self.pinned,
                        Some(Subject::Output(Some(name.to_owned()))),
                        format!("Output: {name}"),
                    );
                }
            });
            shown.response.named("Subject");
        });
        let pin = ui.selectable_label(self.pinned.is_some(), "Pin");
        if pin.on_hover_text("Keep showing this, whatever is selected (P)").clicked() {
            self.toggle_pin(document);
        }
        let compare = ui.selectable_label(self.compared.is_some(), "Compare");
        if compare
            .on_hover_text("Keep this on the left, and show what you select next on the right (C)")
            .clicked()
        {
            self.toggle_comparison(document);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.toggle_value(&mut self.is_maximised, "⛶")
                .named("Maximise")
                .on_hover_text("Fill the window (M)");
            let slice =
                entry::number(&mut self.view.z).speed(0.002).max_decimals(3).range(-1e6..=1e6).prefix("z ");
            ui.add(slice).on_hover_text("The slice to show of a 3D noise").named("Slice");
        });
    }

    pub(super) fn show_modes(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.x = 2.0;
        for (mode, label, help) in MODES {
            ui.selectable_value(&mut self.view.mode, mode, label).on_hover_text(help);
        }
    }

    /// The row that depends on the mode.
    pub(super) fn show_options(&mut self, ui: &mut Ui) {
        let stage = &mut self.view.stage;
        ui.spacing_mut().item_spacing.x = 3.0;
        if self.view.mode == Mode::Lit {
            for (body, label) in [
                (Body::Plane, "Plane"),
                (Body::Cube, "Cube"),
                (Body::Sphere, "Ball"),
                (Body::Terrain, "Terrain"),
            ] {
                ui.selectable_value(&mut stage.body, body, label);
            }
            let relief =
                entry::number(&mut stage.relief).speed(0.02).range(0.0..=8.0).max_decimals(1).prefix("↕ ");
            ui.add(relief)
                .named("Relief")
                .on_hover_text("How far the height displaces. At 1 it agrees with the normal map.");
        } else {
            ui.selectable_value(&mut stage.is_cloud, false, "Surface");
            ui.selectable_value(&mut stage.is_cloud, true, "Cloud");
            let speed = self.view.span * 0.01;
            let size = entry::number(&mut self.view.span)
                .speed(speed)
                .range(1e-9..=1e9)
                .max_decimals(2)
                .prefix("size ");
            ui.add(size).named("Size").on_hover_text("The cube's side, in position units");
            let (mut level, is_set) = (stage.level.unwrap_or(0.5), stage.level.is_some());
            let field = entry::number(&mut level).speed(0.003).prefix("at ");
            let field =
                field.custom_formatter(
                    move |level, _| if is_set { format!("{level:.2}") } else { "auto".to_owned() },
                );
            let field = ui
                .add(field)
                .named("Level")
                .on_hover_text("The density that matter begins at. Right-click for automatic.");
            stage.level = if field.changed() {
                Some(level)
            } else {
                stage.level.filter(|_| !field.secondary_clicked())
            };
        }
        ui.toggle_value(&mut stage.has_shadows, "Shadows");
    }

    pub(super) fn show_timeline(&mut self, ui: &mut Ui, graph: &Graph) {
        let button =
            egui::Button::new(if self.is_playing { "Pause" } else { "Play" }).min_size(vec2(50.0, 0.0));
        self.is_playing ^= ui.add(button).on_hover_text("Play or pause (K)").clicked();
        let carries = self.picture().map_or(Type::Float, |picture| picture.carries);
        let channels = if carries == Type::Float { 0 } else { carries.channels() };
        let end = graph.loop_seconds.unwrap_or(((self.view.time / 20.0).ceil() * 20.0).max(20.0));
        ui.spacing_mut().slider_width = ui.available_width() - 72.0 - 24.0 * channels as f32;
        let slider = entry::slider(&mut self.view.time, 0.0..=end).suffix(" s").fixed_decimals(2);
        self.is_playing &= !ui.add(slider.clamping(egui::SliderClamping::Never)).named("Time").dragged();
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 1.0;
            for channel in (0..channels).rev() {
                let is_shown = self.view.channel == Some(channel);
                if ui
                    .selectable_label(is_shown, overlays::letters(carries)[channel])
                    .on_hover_text("Show only this channel")
                    .clicked()
                {
                    self.view.channel = (!is_shown).then_some(channel);
                }
            }
        });
    }
}
