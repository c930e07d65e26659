//! The rows of controls above and below the picture.

use eframe::egui::{self, Align, Layout, Ui, vec2};

use super::pinned::PinnedSubject;
use super::view::{Mode, Subject};
use super::{Preview, overlays};
use crate::editor::model::Document;
use crate::editor::widgets::entry;
use crate::editor::widgets::named::Named;
use crate::render::{Body, Environment, Stage};
use crate::{Graph, Type};

const MODES: [(Mode, &str, &str); 7] = [
    (Mode::Flat, "2D", "The picture. Drag to pan, scroll to zoom, and double-click to reset."),
    (Mode::Tiled, "3×3", "The unit square repeated, as a baked texture would be, to show any seam"),
    (Mode::Profile, "1D", "The values along the row under the pointer"),
    (
        Mode::Height,
        "Height",
        "A height field. A colour is draped over the output named height. Drag to orbit.",
    ),
    (Mode::Sphere, "Sphere", "A ball that is cut from a 3D noise, or wrapped in a flat one. Drag to orbit."),
    (
        Mode::Lit,
        "Lit",
        "The outputs named color, normal, roughness, metallic, height, occlusion and emission, as one material",
    ),
    (Mode::Volume, "Volume", "A cube of density with y up, as a surface or a cloud"),
];

/// A number field that shows "auto" until the user sets it. A drag from "auto" begins at `start`.
fn level_field(ui: &mut Ui, level: &mut Option<f32>, (start, speed): (f32, f32), [name, help]: [&str; 2]) {
    let (mut number, is_set) = (level.unwrap_or(start), level.is_some());
    let field = entry::number(&mut number).speed(speed).prefix("at ");
    let field = field
        .custom_formatter(move |number, _| if is_set { format!("{number:.2}") } else { "auto".to_owned() });
    let field = ui.add(field).named(name).on_hover_text(format!("{help}. Right-click for automatic."));
    *level = if field.changed() { Some(number) } else { level.filter(|_| !field.secondary_clicked()) };
}

impl Preview {
    pub(super) fn show_subject(&mut self, ui: &mut Ui, document: &Document) {
        let title = crate::spelling::shorten(&self.subject(document).title(document.graph()));
        ui.allocate_ui(vec2(110.0, ui.available_height()), |ui| {
            let menu = egui::ComboBox::from_id_salt("subject").selected_text(title).width(110.0).truncate();
            let shown = menu.show_ui(ui, |ui| {
                ui.selectable_value(&mut self.pinned, None, "Follow the selection");
                for name in &document.materials().outputs {
                    ui.selectable_value(
                        &mut self.pinned,
                        Some(PinnedSubject::new(Subject::Output(Some(name.to_owned())))),
                        format!("Output: {name}"),
                    );
                }
            });
            shown.response.named("Subject");
        });
        let pin = ui.selectable_label(self.is_pinned(document), "Pin");
        if pin.on_hover_text("Keep showing this, whatever is selected (P)").clicked() {
            self.toggle_pin(document);
        }
        let compare = ui.selectable_label(self.compared(document).is_some(), "Compare");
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
            if ui.selectable_value(&mut self.view.mode, mode, label).on_hover_text(help).changed() {
                (self.view.stage.zoom, self.view.stage.pan) = (1.0, [0.0; 2]);
            }
        }
    }

    /// Draws the lit view's two rows of controls.
    pub(super) fn show_stage(&mut self, ui: &mut Ui) {
        let (stage, maps) = (&mut self.view.stage, self.main.lit.maps());
        let shown = stage.body.or(maps.map(|maps| maps.body));
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.horizontal(|ui| {
            for (body, label) in [
                (Body::Plane, "Plane"),
                (Body::Cube, "Cube"),
                (Body::Ball, "Ball"),
                (Body::Terrain, "Terrain"),
            ] {
                stage.body =
                    ui.selectable_label(shown == Some(body), label).clicked().then_some(body).or(stage.body);
            }
            let relief =
                entry::number(&mut stage.relief).speed(0.02).range(0.0..=8.0).max_decimals(1).prefix("↕ ");
            ui.add(relief)
                .named("Relief")
                .on_hover_text("How far the height displaces. At 1 a material agrees with its normal map.");
            let repeats =
                entry::number(&mut stage.repeats).speed(0.03).range(1..=Stage::MOST_REPEATS).prefix("× ");
            ui.add(repeats).named("Repeats").on_hover_text("How often the maps repeat across the body");
        });
        ui.horizontal(|ui| {
            let lighting = stage.environment(shown.unwrap_or(Body::Ball));
            for (environment, label) in [(Environment::Studio, "Studio"), (Environment::Sky, "Sky")] {
                let is_clicked = ui.selectable_label(lighting == environment, label).clicked();
                stage.environment = is_clicked.then_some(environment).or(stage.environment);
            }
            ui.toggle_value(&mut stage.has_shadows, "Shadows");
            if let Some(relief) = maps.map(|maps| maps.relief).filter(|_| shown == Some(Body::Terrain)) {
                ui.toggle_value(&mut stage.has_water, "Water");
                let speed = (relief.range[1] - relief.range[0]) / 400.0;
                let help = "The water's height, in the graph's own units";
                ui.add_enabled_ui(stage.has_water, |ui| {
                    level_field(ui, &mut stage.water_level, (relief.sea_level, speed), ["Water level", help])
                });
            }
        });
    }

    pub(super) fn show_volume(&mut self, ui: &mut Ui) {
        let volume = &mut self.view.volume;
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.selectable_value(&mut volume.is_cloud, false, "Surface");
        ui.selectable_value(&mut volume.is_cloud, true, "Cloud");
        let speed = volume.size * 0.01;
        let size =
            entry::number(&mut volume.size).speed(speed).range(1e-9..=1e9).max_decimals(2).prefix("size ");
        ui.add(size).named("Size").on_hover_text("The cube's side, in position units");
        level_field(
            ui,
            &mut volume.level,
            (0.5, 0.003),
            ["Level", "The density above which space is filled"],
        );
        ui.toggle_value(&mut self.view.stage.has_shadows, "Shadows");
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
