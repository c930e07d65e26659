//! Lets the user drag, add and remove the points of the selected Path, on the flat picture.

use eframe::egui::{self, Color32, Pos2, Rect, Sense, Stroke, Ui, Vec2};

use super::view::View;
use crate::Value;
use crate::editor::model::{Document, Edit};
use crate::editor::widgets::named::Named;
use crate::editor::widgets::theme;
use crate::limits::CONTROL_POINTS;
use crate::nodes::{Spline, roles};

/// The straight pieces that each span is drawn with.
const PIECES: u8 = 16;
/// A click this near the line, in points, adds a point there. Farther off, it extends the nearer end.
const NEAR: f32 = 10.0;

/// Converts between positions and the screen.
struct Frame<'a> {
    view: &'a View,
    rect: Rect,
}

impl Frame<'_> {
    fn on_screen(&self, point: [f64; 2]) -> Pos2 {
        let share = [0, 1]
            .map(|axis| ((point[axis] - self.view.center[axis]) / self.view.width()).clamp(-1e3, 1e3) as f32);
        self.rect.center() + Vec2::from(share) * self.rect.width()
    }

    /// Rounds to about a thousandth of the view, so that the file stays readable.
    fn position(&self, pointer: Pos2) -> [f64; 2] {
        let (share, digits) = (
            (pointer - self.rect.center()) / self.rect.width(),
            (3.0 - self.view.width().log10().floor()).max(0.0),
        );
        [0, 1].map(|axis| {
            let exact = self.view.center[axis] + f64::from(share[axis]) * self.view.width();
            format!("{exact:.*}", digits as usize).parse().unwrap_or(exact)
        })
    }
}

/// Returns the index for a new point at `pointer`. `line` has [`PIECES`] points for each span, and the end.
fn index_for(pointer: Pos2, line: &[Pos2], is_closed: bool, count: usize) -> usize {
    let distance = |piece: &[Pos2]| {
        let step = piece[1] - piece[0];
        pointer.distance(
            piece[0] + step * ((pointer - piece[0]).dot(step) / step.length_sq().max(1e-6)).clamp(0.0, 1.0),
        )
    };
    let nearest = line.windows(2).map(distance).enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
    match (nearest, line) {
        (Some((piece, away)), _) if away < NEAR || is_closed => (piece / usize::from(PIECES) + 1).min(count),
        (_, [first, .., last]) if pointer.distance(*first) < pointer.distance(*last) => 0,
        _ => count,
    }
}

/// `picture` is the response of the whole picture. Returns the edit that the user has made, if any.
pub fn show(ui: &Ui, picture: &egui::Response, view: &View, document: &Document) -> Option<Edit> {
    let node =
        document.network().get(document.selection.last()?).filter(|node| node.kind == roles::DRAWS_PATHS)?;
    let Value::Points(before) = node.value("points") else { return None };
    let [is_smooth, is_closed] = ["smooth", "closed"].map(|flag| node.value(flag) == Value::Flag(true));
    let (frame, painter, mut points) =
        (Frame { view, rect: picture.rect }, ui.painter_at(picture.rect), before.clone());

    let spans = Spline::new(&points, is_smooth, is_closed).spans;
    let places =
        spans.iter().flat_map(|span| (0..PIECES).map(|at| span.at(f64::from(at) / f64::from(PIECES))));
    let line =
        Vec::from_iter(places.chain(spans.last().map(|span| span.at(1.0))).map(|at| frame.on_screen(at)));
    painter.line(line.clone(), Stroke::new(3.5, Color32::from_black_alpha(150)));
    painter.line(line.clone(), Stroke::new(1.5, theme::ACCENT));

    let mut removed = None;
    for (index, point) in points.iter_mut().enumerate() {
        let center = frame.on_screen(*point);
        let area = Rect::from_center_size(center, Vec2::splat(16.0)).intersect(picture.rect);
        let handle = ui.interact(area, ui.id().with(("waypoint", index)), Sense::CLICK | Sense::DRAG);
        let handle =
            handle.named(&format!("Path point {}", index + 1)).on_hover_cursor(egui::CursorIcon::Move);
        if let Some(pointer) = handle.interact_pointer_pos().filter(|_| handle.dragged()) {
            *point = frame.position(pointer);
        }
        removed = removed.or(handle.secondary_clicked().then_some(index));
        let fill = if index == 0 { theme::ACCENT } else { Color32::WHITE };
        painter.circle(center, if handle.hovered() { 6.0 } else { 4.5 }, fill, (1.5, Color32::BLACK));
    }
    if let Some(index) = removed.filter(|_| points.len() > 1) {
        points.remove(index);
    }
    let is_added =
        picture.clicked() && ui.input(|input| input.modifiers.shift) && points.len() < CONTROL_POINTS;
    if let Some(pointer) = picture.interact_pointer_pos().filter(|_| is_added) {
        points.insert(index_for(pointer, &line, is_closed, points.len()), frame.position(pointer));
    }
    (points != before).then(|| Edit::Set {
        node: node.name.clone(),
        field: "points".to_owned(),
        value: Some(Value::Points(points)),
    })
}
