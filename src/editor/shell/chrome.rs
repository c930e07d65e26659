//! Draws the menu bar, the toolbar, the context menus and the status bar.

use eframe::egui::{self, Ui};

use super::commands::{COMMANDS, Command};
use super::state::Editor;
use crate::editor::canvas::{Menu, output_menu};
use crate::editor::model::Edit;
use crate::editor::widgets::named::Named;
use crate::editor::widgets::theme;

impl Editor {
    fn show_item(&mut self, ui: &mut Ui, command: &Command) {
        let button = egui::Button::new(command.label).shortcut_text(command.shortcut(ui.ctx()));
        if ui.add_enabled((command.is_enabled)(self), button).clicked() {
            self.run(&ui.ctx().clone(), command);
        }
    }

    pub(super) fn show_toolbar(&mut self, ui: &mut Ui) {
        // The bake and export buttons go last, since they are the last step of the work. They are the File commands
        // whose button shows a word and not an icon.
        let mut tools: Vec<(&Command, &str)> =
            COMMANDS.iter().filter_map(|command| Some((command, command.tool?))).collect();
        let part = |(command, tool): &(&Command, &str)| {
            if command.menu == "File" && tool.chars().count() > 1 { "" } else { command.menu }
        };
        tools.sort_by_key(|tool| part(tool).is_empty());
        ui.spacing_mut().item_spacing.x = 2.0;
        for (index, group) in tools.chunk_by(|a, b| part(a) == part(b)).enumerate() {
            (index > 0).then(|| ui.separator());
            for (command, tool) in group {
                let button =
                    egui::Button::new(*tool).frame_when_inactive(false).min_size(egui::vec2(26.0, 22.0));
                let help =
                    format!("{} ({})", command.label.trim_end_matches('…'), command.shortcut(ui.ctx()));
                if ui
                    .add_enabled((command.is_enabled)(self), button)
                    .named(&help)
                    .on_hover_text(help)
                    .clicked()
                {
                    self.run(&ui.ctx().clone(), command);
                }
            }
        }
    }

    pub(super) fn show_context_menu(&mut self, ui: &Ui, edits: &mut Vec<Edit>) {
        let Some((place, menu)) = self.canvas.menu.clone() else { return };
        let mut is_open = true;
        let popup = egui::Popup::new(
            egui::Id::new(("context menu", place.x as i32, place.y as i32)),
            ui.ctx().clone(),
            place,
            ui.layer_id(),
        );
        let popup =
            popup.kind(egui::PopupKind::Menu).layout(egui::Layout::top_down_justified(egui::Align::Min));
        popup.style(egui::containers::menu::menu_style).open_bool(&mut is_open).show(|ui| {
            if let Menu::Wire(choices) = menu {
                let labelled = choices.into_iter().zip(["Add a reroute", "Remove the wire"]);
                return edits
                    .extend(labelled.filter(|(_, label)| ui.button(*label).clicked()).map(|(edit, _)| edit));
            }
            let offered: Vec<&Command> = COMMANDS
                .iter()
                .filter(|command| command.is_contextual && (command.is_enabled)(self))
                .collect();
            for command in offered {
                match self
                    .selected_output()
                    .filter(|_| command.keys.first().is_some_and(|key| key.1 == egui::Key::O))
                {
                    Some(from) => output_menu(ui, from, edits),
                    None => self.show_item(ui, command),
                }
            }
        });
        self.canvas.menu.take_if(|_| !is_open);
    }

    pub(super) fn show_top_bar(&mut self, ui: &mut Ui) {
        for menu in COMMANDS.chunk_by(|a, b| a.menu == b.menu) {
            ui.menu_button(menu[0].menu, |ui| menu.iter().for_each(|command| self.show_item(ui, command)));
        }
        ui.separator();
        let names: Vec<String> =
            [self.files.name()].into_iter().chain(self.document.entered().iter().cloned()).collect();
        for (depth, name) in names.iter().map(|name| crate::spelling::shorten(name)).enumerate() {
            if depth + 1 == names.len() {
                ui.strong(name);
            } else if ui.button(format!("{name}  ›")).on_hover_text("Back to here").clicked() {
                self.document.leave_to(depth);
            }
        }
    }

    pub(super) fn show_status(&mut self, ui: &mut Ui) {
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            // The labels after it come and go, and must not move the cancel button away from a click.
            self.show_bake_progress(ui);
            if let Some(picture) = self.preview.picture() {
                let counted =
                    |count: u64, what: &str| format!("{count} {what}{}", if count == 1 { "" } else { "s" });
                // A small button is no taller than a label, so the canvas keeps its size when the first picture comes.
                let button = egui::Button::new(format!("Time: {}", picture.timing.describe())).small();
                let (button, menu) = egui::containers::menu::MenuButton::from_button(button)
                    .ui(ui, |ui| list_shares(ui, &picture.timing));
                button
                    .on_hover_text("The time of one sample on the CPU. Click to see which nodes it goes to.");
                if let Some(node) = menu.and_then(|menu| menu.inner) {
                    self.document.leave_to(0);
                    self.document.selection =
                        Vec::from_iter(self.document.network().get(&node).map(|_| node));
                }
                let noises = counted(picture.cost.noise_evaluations, "noise evaluation");
                ui.weak(format!("Per sample: {noises}, {}", counted(picture.cost.operations, "operation")))
                    .on_hover_text(format!(
                        "Sampled at {0}×{0} on {1}. Shaders built so far: {2}",
                        self.preview.main.sampled_side(),
                        picture.engine,
                        picture.pipelines_built
                    ));
            }
            theme::mark_stale(
                ui,
                "The cost is out of date",
                self.preview.main.is_stale && self.preview.picture().is_some(),
                self.preview.main.error.is_some(),
            );
            let is_building = theme::staleness(ui.ctx(), "shader", self.preview.main.is_building()) > 0.0;
            ui.weak(if is_building { "Drawing on the CPU while the shader builds." } else { "" });
            self.rasters.show_progress(ui);
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                let text = match (&*self.status.text, self.status.severity) {
                    ("", _) => egui::RichText::new(
                        "Space adds a node. Scroll to zoom, and drag with the middle or right button to pan.",
                    )
                    .weak(),
                    (text, Some(severity)) => egui::RichText::new(text.replace('`', ""))
                        .color(theme::severity(ui.visuals(), severity)),
                    (text, None) => text.into(),
                };
                ui.add(egui::Label::new(text).truncate());
            });
        });
    }
}

/// Draws each node's share of the time as a bar, and returns the node that was clicked.
fn list_shares(ui: &mut Ui, timing: &crate::Timing) -> Option<String> {
    if timing.shares.is_empty() {
        ui.weak("No node has any work to do for each sample.");
    }
    let mut clicked = None;
    let height = ui.spacing().interact_size.y;
    egui::ScrollArea::vertical().max_height(400.0).show_rows(ui, height, timing.shares.len(), |ui, rows| {
        for (node, share) in &timing.shares[rows] {
            ui.horizontal(|ui| {
                ui.add(egui::ProgressBar::new(*share).desired_width(90.0).corner_radius(2.0));
                if ui.button(format!("{:.0}% {}", share * 100.0, crate::spelling::shorten(node))).clicked() {
                    clicked = Some(node.clone());
                }
            });
        }
    });
    clicked
}
