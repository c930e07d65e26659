//! What the preview draws from a picture's samples: the histogram, the profile and the height field.

use eframe::egui::{Align2, Color32, FontId, Mesh, Painter, Rect, Sense, Stroke, Ui, pos2, vec2};

use super::picture::{BINS, Picture};
use crate::Type;
use crate::editor::widgets::named::Named;
use crate::editor::widgets::theme;

pub fn letters(carries: Type) -> [&'static str; 4] {
    if carries == Type::Color { ["R", "G", "B", "A"] } else { ["X", "Y", "Z", "W"] }
}

pub fn checkers(painter: &Painter, rect: Rect) {
    let (count, side) = (16, rect.width() / 16.0);
    painter.rect_filled(rect, 0.0, Color32::from_gray(70));
    for square in (0..count * count).filter(|square| (square / count + square % count) % 2 == 0) {
        let corner = rect.min + vec2((square % count) as f32, (square / count) as f32) * side;
        painter.rect_filled(Rect::from_min_size(corner, vec2(side, side)), 0.0, Color32::from_gray(95));
    }
}

pub fn histogram(ui: &mut Ui, picture: Option<&Picture>, staleness: f32) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 28.0), Sense::hover());
    ui.painter().rect_filled(rect, 2.0, ui.visuals().extreme_bg_color);
    let Some(picture) = picture else { return };
    let counted = match (picture.carries, picture.view.channel.filter(|at| *at < picture.carries.channels()))
    {
        (Type::Float, _) => "values".to_owned(),
        (Type::Color, None) => "R, G and B, in sRGB".to_owned(),
        (_, None) => "x, y and z".to_owned(),
        (carries, Some(channel)) => format!("{} alone", letters(carries)[channel]),
    };
    let [least, greatest] = picture.range;
    response.named(&format!("Histogram, from {least:.3} to {greatest:.3}, of {counted}")).on_hover_text(format!(
        "How many of the samples in view have each level from 0 to 1. It counts {counted}, and anything beyond is at the ends. The min and the max of a colour are in linear light."
    ));
    let mut painter = ui.painter().clone();
    painter.multiply_opacity(1.0 - 0.65 * staleness);
    let (tallest, width) =
        (picture.histogram.into_iter().fold(1, u32::max) as f32, rect.width() / BINS as f32);
    for (bin, count) in picture.histogram.into_iter().enumerate() {
        let (left, top) =
            (rect.left() + width * bin as f32, rect.bottom() - rect.height() * count as f32 / tallest);
        painter.rect_filled(
            Rect::from_min_max(pos2(left, top), pos2(left + width, rect.bottom())),
            0.0,
            ui.visuals().selection.bg_fill,
        );
    }
    let labels = [format!("min {least:.3}"), format!("counts {counted}"), format!("max {greatest:.3}")];
    for (align, label) in [Align2::LEFT_TOP, Align2::CENTER_TOP, Align2::RIGHT_TOP].into_iter().zip(labels) {
        let (place, font) = (align.pos_in_rect(&rect.shrink(3.0)), FontId::proportional(11.0));
        painter.text(place, align, label, font, ui.visuals().strong_text_color());
    }
}

/// Dims the picture, and plots the values along one row. `height` selects the row, from 0 at the top to 1.
pub fn profile(painter: &Painter, rect: Rect, picture: &Picture, height: f32) {
    painter.rect_filled(rect, 0.0, Color32::from_black_alpha(150));
    painter.hline(
        rect.x_range(),
        rect.top() + height * rect.height(),
        Stroke::new(1.0, Color32::from_white_alpha(60)),
    );
    let (low, high) = (picture.range[0].min(0.0), picture.range[1].max(1.0));
    let colors = [Color32::LIGHT_RED, Color32::LIGHT_GREEN, Color32::LIGHT_BLUE, Color32::WHITE];
    let channels = picture.carries.channels();
    for channel in (0..channels)
        .filter(|at| picture.view.channel.filter(|only| *only < channels).map_or(*at < 3, |only| only == *at))
    {
        let point = |column: usize| {
            let share = (column as f32 + 0.5) / picture.side as f32;
            rect.lerp_inside(vec2(
                share,
                (high - picture.sample(vec2(share, height))[channel]) / (high - low),
            ))
        };
        painter.line(
            (0..picture.side).map(point).collect(),
            Stroke::new(1.5, if channels == 1 { theme::ACCENT } else { colors[channel] }),
        );
    }
}

/// Draws the picture as a lit height field. The quads are drawn from back to front, so no depth buffer is needed.
pub fn height_field(painter: &Painter, rect: Rect, picture: &Picture, [turn, tilt]: [f32; 2]) {
    const RELIEF: f32 = 0.3;
    let side = picture.side;
    // In a world, heights are drawn to scale, around their mean.
    let own = (picture.carries == Type::Float).then_some(&picture.samples);
    let to_scale = picture.true_relief.zip(picture.heights.as_ref().or(own));
    let mean = to_scale.map_or(0.0, |(_, heights)| heights.iter().sum::<f32>() / heights.len() as f32);
    let height = |x: usize, y: usize| {
        let index = y.min(side - 1) * side + x.min(side - 1);
        match (to_scale, &picture.heights) {
            (Some((scale, heights)), _) => RELIEF / 2.0 + ((heights[index] - mean) * scale).clamp(-0.5, 0.5),
            (None, Some(heights)) => RELIEF * heights[index].clamp(0.0, 1.0),
            (None, None) => RELIEF * picture.image.pixels[index].intensity(),
        }
    };
    let ((sin_turn, cos_turn), (sin_tilt, cos_tilt)) = (turn.sin_cos(), tilt.clamp(0.1, 1.5).sin_cos());
    let mut mesh = Mesh::default();
    for (x, y) in (0..side * side).map(|index| (index % side, index / side)) {
        let [east, south] = [x, y].map(|at| at as f32 / (side - 1) as f32 - 0.5);
        let (across, near) = (east * cos_turn + south * sin_turn, south * cos_turn - east * sin_turn);
        let slope =
            vec2(height(x + 1, y) - height(x.max(1) - 1, y), height(x, y + 1) - height(x, y.max(1) - 1))
                * side as f32
                / 2.0;
        let light =
            0.3 + 0.8 * ((0.5 * slope.x + 0.4 * slope.y + 0.77) / (1.0 + slope.length_sq()).sqrt()).max(0.0);
        let albedo = if picture.carries.channels() == 1 {
            Color32::from_rgb(214, 205, 190)
        } else {
            picture.image[(x, y)].to_opaque()
        };
        let place =
            vec2(across, near * sin_tilt - (height(x, y) - RELIEF / 2.0) * cos_tilt) * rect.width() * 0.72;
        mesh.colored_vertex(
            rect.center() + place,
            albedo * Color32::from_gray((light.min(1.0) * 255.0) as u8),
        );
    }
    let ordered = |step: usize, ascends: bool| if ascends { step } else { side - 2 - step };
    for step in 0..(side - 1) * (side - 1) {
        let corner = (ordered(step / (side - 1), cos_turn > 0.0) * side
            + ordered(step % (side - 1), sin_turn < 0.0)) as u32;
        mesh.add_triangle(corner, corner + 1, corner + side as u32);
        mesh.add_triangle(corner + 1, corner + side as u32, corner + side as u32 + 1);
    }
    painter.add(mesh);
}
