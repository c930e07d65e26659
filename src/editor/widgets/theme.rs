//! The colours and spacing of the dark and light themes.

use eframe::egui::{self, Color32, Theme, Visuals};

use crate::nodes::Family;
use crate::{Severity, Type};

pub const ACCENT: Color32 = Color32::from_rgb(0xf2, 0xa1, 0x3c);
pub const WARNING_ON_DARK: Color32 = Color32::from_rgb(0xf5, 0xcd, 0x54);
/// The preview's background. It is dark in both themes, since a cloud or a pale surface would not show on a light one.
pub const BACKDROP: Color32 = Color32::from_rgb(0x1a, 0x1b, 0x1e);

pub fn install(context: &egui::Context) {
    context.all_styles_mut(|style| {
        // Zoomed nodes are off the pixel grid on purpose.
        #[cfg(debug_assertions)]
        {
            style.debug.show_unaligned = false;
        }
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = egui::vec2(6.0, 5.0);
        style.spacing.button_padding = egui::vec2(6.0, 2.0);
        style.spacing.scroll = egui::style::ScrollStyle::solid();
    });
    context.style_mut_of(Theme::Dark, |style| {
        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill) =
            (Color32::from_rgb(0x26, 0x27, 0x2b), Color32::from_rgb(0x2b, 0x2c, 0x31));
        visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(0xc4);
        visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(0xdc);
        visuals.selection.bg_fill = Color32::from_rgb(0x3a, 0x62, 0x96);
        visuals.selection.stroke.color = Color32::WHITE;
    });
    context.style_mut_of(Theme::Light, |style| {
        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill) =
            (Color32::from_rgb(0xf1, 0xf2, 0xf4), Color32::from_rgb(0xf8, 0xf8, 0xfa));
        visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(0x30);
        visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(0x20);
        visuals.widgets.inactive.weak_bg_fill = Color32::from_rgb(0xde, 0xe0, 0xe5);
        // A white field would not show on a node or in a dialog.
        visuals.text_edit_bg_color = Some(Color32::from_rgb(0xe4, 0xe6, 0xeb));
        visuals.widgets.inactive.bg_fill = Color32::from_rgb(0xd2, 0xd5, 0xdb);
    });
}

/// Returns the opacity of an "out of date" marker, from 0 to 1. It fades in after a short delay, so that quick updates
/// do not make it flicker. `what` identifies the marker.
pub fn staleness(context: &egui::Context, what: &str, is_stale: bool) -> f32 {
    let faded = context.animate_bool_with_time(
        egui::Id::new(("stale", what)),
        is_stale,
        if is_stale { 0.3 } else { 0.0 },
    );
    (2.0 * faded - 1.0).max(0.0)
}

/// Draws a label that marks something as out of date. `what` is the full sentence for its tooltip. `is_stuck` means
/// that an error prevents the update.
pub fn mark_stale(ui: &mut egui::Ui, what: &str, is_stale: bool, is_stuck: bool) {
    let color = severity(ui.visuals(), Severity::Warning).gamma_multiply(staleness(ui.ctx(), what, is_stale));
    let word = if is_stuck { "out of date" } else { "updating…" };
    let label = ui.colored_label(color, if is_stale { word } else { "" });
    if is_stale {
        crate::editor::widgets::named::Named::named(label, what).on_hover_text(what);
    }
}

/// Returns the accent colour for text, which is darker in the light theme so that it stays legible.
pub fn accent_text(visuals: &Visuals) -> Color32 {
    if visuals.dark_mode { ACCENT } else { Color32::from_rgb(0xa8, 0x5a, 0x00) }
}

pub fn canvas(visuals: &Visuals) -> Color32 {
    if visuals.dark_mode { BACKDROP } else { Color32::from_rgb(0xd9, 0xdb, 0xe0) }
}

/// Returns the colour that `egui_node_editor` fills a node with.
pub fn node_body(visuals: &Visuals) -> Color32 {
    if visuals.dark_mode { Color32::from_gray(0x3f) } else { Color32::WHITE }
}

/// Returns the title bar colour of a node family. Each is dark enough for white text in both themes.
pub fn family(family: Family) -> Color32 {
    match family {
        Family::Noise => Color32::from_rgb(0x9a, 0x55, 0x2a),
        Family::Sampling => Color32::from_rgb(0x5c, 0x4a, 0x9e),
        Family::Pattern => Color32::from_rgb(0x9c, 0x3f, 0x62),
        Family::Shaping => Color32::from_rgb(0x2d, 0x66, 0x8f),
        Family::Color => Color32::from_rgb(0x7d, 0x72, 0x24),
        Family::Surface => Color32::from_rgb(0x2c, 0x7a, 0x5c),
        Family::Material => Color32::from_rgb(0x96, 0x3c, 0x34),
        Family::Raster => Color32::from_rgb(0x1f, 0x70, 0x7d),
        Family::Terrain => Color32::from_rgb(0x4d, 0x73, 0x2c),
        Family::Plumbing => Color32::from_rgb(0x56, 0x5c, 0x68),
    }
}

/// The colour of the ports and the wires that hold a whole material.
pub const MATERIAL: Color32 = Color32::from_rgb(0xf0, 0x6e, 0x52);

/// Returns the colour of a port of this type. `None` is a port that accepts any type.
pub fn port(carries: Option<Type>) -> Color32 {
    match carries {
        None => Color32::from_rgb(0x52, 0xb7, 0x9c),
        Some(Type::Float) => Color32::from_rgb(0x98, 0x9e, 0xa8),
        Some(Type::Vector) => Color32::from_rgb(0x7d, 0x86, 0xf0),
        Some(Type::Packed) => Color32::from_rgb(0xd6, 0x72, 0xc4),
        Some(Type::Color) => Color32::from_rgb(0xdb, 0xb9, 0x2e),
    }
}

pub fn severity(visuals: &Visuals, severity: Severity) -> Color32 {
    match (severity, visuals.dark_mode) {
        (Severity::Error, true) => Color32::from_rgb(0xff, 0x73, 0x6b),
        (Severity::Error, false) => Color32::from_rgb(0xc4, 0x22, 0x1a),
        (_, true) => WARNING_ON_DARK,
        (_, false) => Color32::from_rgb(0x9a, 0x67, 0x00),
    }
}
