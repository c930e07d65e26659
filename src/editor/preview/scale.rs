//! The scale bar of a terrain whose graph has a `world`.

use eframe::egui::{Align2, Color32, FontId, Rect, Sense, Stroke, Ui, vec2};

use crate::editor::widgets::named::Named;
use crate::render::{Body, Maps, Stage, metres};

/// The longest that the bar may be, as a share of the picture's width.
const LONGEST: f64 = 0.3;

/// Draws a bar that is true at the middle of the terrain, and the terrain's size above it.
pub fn show(ui: &Ui, rect: Rect, maps: &Maps, stage: &Stage) {
    let Some(size) = maps.size_in_metres().filter(|_| stage.body.unwrap_or(maps.body) == Body::Terrain)
    else {
        return;
    };
    let across = stage.magnification(Body::Terrain, [rect.width(), rect.height()].map(|side| side as u32));
    let per_metre = f64::from(across) / (size.width * f64::from(stage.repeats));
    let most = LONGEST * f64::from(rect.width()) / per_metre;
    let power = 10_f64.powf(most.log10().floor());
    let length =
        [5.0, 2.0].map(|digit| digit * power).into_iter().find(|length| *length <= most).unwrap_or(power);

    let (painter, font) = (ui.painter_at(rect), FontId::proportional(12.0));
    let words = size.describe(stage.relief);
    let galley = painter.layout(words.clone(), font.clone(), Color32::WHITE, rect.width() - 18.0);
    let (corner, bar) = (rect.min + vec2(9.0, 9.0), (length * per_metre) as f32);
    let start = corner + vec2(0.0, galley.size().y + 9.0);
    let whole = Rect::from_min_size(corner, vec2(galley.size().x.max(bar + 50.0), galley.size().y + 16.0));
    painter.rect_filled(whole.expand(3.0), 3.0, Color32::from_black_alpha(150));
    painter.galley(corner, galley, Color32::WHITE);
    let ticks = [vec2(0.0, -4.0), vec2(0.0, 2.0), vec2(bar, 2.0), vec2(bar, -4.0)];
    painter.line(ticks.map(|offset| start + offset).to_vec(), Stroke::new(1.5, Color32::WHITE));
    painter.text(start + vec2(bar + 5.0, 0.0), Align2::LEFT_CENTER, metres(length), font, Color32::WHITE);
    ui.interact(whole, ui.id().with("scale"), Sense::hover())
        .named(&format!("Scale of {}: {words}", metres(length)));
}
