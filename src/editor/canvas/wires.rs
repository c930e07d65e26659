//! Draws the wires, and finds the one that the pointer or a dragged node is on.

use eframe::egui::epaint::CubicBezierShape;
use eframe::egui::{Color32, Painter, Pos2, Rect, Stroke, vec2};

use super::scene::Socket;
use super::state::{Canvas, Drag};
use super::surroundings::Surroundings;
use crate::editor::model::{Edit, LooseEnd};
use crate::editor::widgets::theme;
use crate::nodes;

pub fn wire_curve(from: Pos2, to: Pos2, stroke: Stroke) -> CubicBezierShape {
    let bend = vec2(((to.x - from.x).abs() * 0.5).max(from.distance_sq(to).sqrt() * 0.2), 0.0);
    CubicBezierShape::from_points_stroke(
        [from, from + bend, to - bend, to],
        false,
        Color32::TRANSPARENT,
        stroke,
    )
}

/// Flattens a curve into enough segments to look smooth. The error of a segment is proportional to the curve's length
/// over the square of the segment count, so the count grows with the square root of the length.
fn points_along(curve: &CubicBezierShape) -> Vec<Pos2> {
    let length: f32 = curve.points.windows(2).map(|ends| ends[0].distance_sq(ends[1]).sqrt()).sum();
    let chords = (1.2 * length.sqrt()).clamp(2.0, 200.0) as u8;
    (0..=chords).map(|at| curve.sample(f32::from(at) / f32::from(chords))).collect()
}

impl Canvas {
    fn curve_of(&self, wire: [Socket; 2]) -> CubicBezierShape {
        let [from, to] = wire.map(|socket| self.on_screen(self.scene.place_of(socket)));
        wire_curve(from, to, Stroke::NONE)
    }

    pub(super) fn paint_wires(
        &self,
        painter: &Painter,
        around: &Surroundings,
        highlighted: Option<[Socket; 2]>,
    ) {
        let strong = painter.ctx().global_style().visuals.strong_text_color();
        let is_selected =
            |wire: &[Socket; 2]| wire.iter().any(|socket| self.scene.items[socket.0].is_selected);
        // The wires of selected nodes are drawn last, so that they lie on top.
        let (selected, others): (Vec<_>, Vec<_>) = self.scene.wires.iter().copied().partition(is_selected);
        let (width, fading) =
            ((2.5 * self.zoom).clamp(1.0, 3.0), if selected.is_empty() { 1.0 } else { 0.5 });
        for wire @ [(source, row), _] in others.into_iter().chain(selected) {
            let curve = self.curve_of(wire);
            if !Rect::from_points(&curve.points).expand(2.0).intersects(self.rect) {
                continue;
            }
            let item = &self.scene.items[source];
            let stroke = match item.color(row - item.shape.ports.len(), around.thumbnails) {
                _ if highlighted == Some(wire) => Stroke::new(4.0, theme::ACCENT),
                color if is_selected(&wire) => Stroke::new(width + 1.0, color.lerp_to_gamma(strong, 0.55)),
                color => Stroke::new(width, color.gamma_multiply(fading)),
            };
            painter.line(points_along(&curve), stroke);
        }
    }

    pub(super) fn wire_near(&self, pointer: Pos2) -> Option<[Socket; 2]> {
        const REACH: f32 = 6.0;
        let is_near = |wire: &[Socket; 2]| {
            let curve = self.curve_of(*wire);
            let passes = |ends: &[Pos2]| {
                let along = ends[1] - ends[0];
                let share = ((pointer - ends[0]).dot(along) / along.length_sq().max(1e-6)).clamp(0.0, 1.0);
                pointer.distance(ends[0] + along * share) < REACH
            };
            Rect::from_points(&curve.points).expand(REACH).contains(pointer)
                && points_along(&curve).windows(2).any(passes)
        };
        self.scene.wires.iter().copied().find(is_near)
    }

    /// Returns the edit that inserts a reroute into `wire` at the pointer, and the edit that removes the wire.
    pub(super) fn edits_of(&self, wire: [Socket; 2], pointer: Pos2) -> Option<[Edit; 2]> {
        let LooseEnd::Input { node, input } = self.scene.end_at(wire[1]) else { return None };
        let place = (self.in_graph(pointer) - vec2(26.0, 10.0)).into();
        Some([
            Edit::Reroute { node: node.clone(), input: input.clone(), place },
            Edit::Disconnect { node, input },
        ])
    }

    /// The wire that the dragged node would be inserted into if it were dropped. Only a single node that has an input
    /// and no wires can be inserted.
    pub(super) fn wire_under_dragged_node(&self) -> Option<[Socket; 2]> {
        let mut selected = self
            .scene
            .items
            .iter()
            .enumerate()
            .filter(|(_, item)| item.is_selected && matches!(self.drag, Drag::Nodes(_)));
        let (index, item) = selected.next().filter(|(_, item)| {
            selected.next().is_none()
                && ![nodes::PARAM, nodes::INPUT].contains(item.kind)
                && item.shape.ports.iter().any(|port| port.field.is_input())
        })?;
        if self.scene.wires.iter().flatten().any(|socket| socket.0 == index) {
            return None;
        }
        let rect = self.rect_on_screen(item.rect);
        let distance = |wire: &[Socket; 2]| {
            let curve = self.curve_of(*wire);
            let points =
                (2..23).map(|step| curve.sample(step as f32 / 24.0)).filter(|point| rect.contains(*point));
            points.map(|point| (point.distance(rect.center()) as u32, *wire)).min()
        };
        self.scene.wires.iter().filter_map(distance).min().map(|(_, wire)| wire)
    }
}
