//! The frame and the buttons that all dialogs share.

use eframe::egui::{self, Ui};

/// Draws a row of buttons, and returns the index of the one that was clicked.
pub fn buttons(ui: &mut Ui, labels: &[&str]) -> Option<usize> {
    ui.add_space(6.0);
    ui.horizontal(|ui| {
        labels
            .iter()
            .map(|label| ui.button(*label).clicked())
            .collect::<Vec<_>>()
            .iter()
            .position(|clicked| *clicked)
    })
    .inner
}

/// Draws a modal dialog. Returns the result of `content`, and whether the user dismissed the dialog with Escape or a
/// click outside it.
pub fn modal<T>(context: &egui::Context, title: &str, content: impl FnOnce(&mut Ui) -> T) -> (T, bool) {
    let frame = egui::Frame::popup(&context.global_style()).inner_margin(16.0);
    let shown = egui::Modal::new(egui::Id::new(("dialog", title))).frame(frame).show(context, |ui| {
        ui.set_width(520.0);
        if !title.is_empty() {
            ui.heading(title);
        }
        content(ui)
    });
    let is_dismissed = shown.should_close();
    (shown.inner, is_dismissed)
}
