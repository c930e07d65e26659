//! Draws the scene: the grid, the wires under the nodes, and each node in as much detail as the zoom shows.

use eframe::egui::epaint::CubicBezierShape;
use eframe::egui::{
    self, Align2, Color32, FontId, Painter, Pos2, Rect, Sense, Stroke, StrokeKind, TextStyle, Ui, vec2,
};

use super::node::{Touch, paint_title};
use super::scene::{Item, Socket};
use super::{Canvas, Surroundings};
use crate::editor::model::Edit;
use crate::editor::model::shape::{MARGIN, TITLE};
use crate::editor::panels::fields::{Row, value_of};
use crate::editor::preview::Subject;
use crate::editor::words::words;
use crate::editor::{status, theme};
use crate::graph::{Endpoint, Map, Node};

/// Below these zooms, a node has no widgets, and then no words or picture either.
pub const DETAIL_ZOOM: f32 = 0.5;
const SKETCH_ZOOM: f32 = 0.16;

pub fn wire_curve(from: Pos2, to: Pos2, stroke: Stroke) -> CubicBezierShape {
    let bend = vec2(((to.x - from.x).abs() * 0.5).max(from.distance(to) * 0.2), 0.0);
    CubicBezierShape::from_points_stroke(
        [from, from + bend, to - bend, to],
        false,
        Color32::TRANSPARENT,
        stroke,
    )
}

pub fn output_menu(ui: &mut Ui, from: Endpoint, edits: &mut Vec<Edit>) {
    edits.extend(ui.button("Make this an output").clicked().then(|| Edit::AddOutput(from.clone())));
    ui.menu_button("Make it a material's…", |ui| {
        for name in Map::ALL.map(|map| map.names()[0]) {
            edits.extend(ui.button(name).clicked().then(|| Edit::SetOutput(name.to_owned(), from.clone())));
        }
    });
}

/// A reroute: a bar to drag, with a port at each end.
fn show_bend(ui: &Ui, rect: Rect, item: &Item, color: Color32) -> Vec<Touch> {
    let (radius, id) = (rect.height() / 2.0, ui.id().with(&item.name));
    let outline = if item.is_selected {
        Stroke::new(1.5, ui.visuals().strong_text_color())
    } else {
        Stroke::new(1.0, color)
    };
    ui.painter().rect(rect, radius, theme::node_body(ui.visuals()), outline, StrokeKind::Outside);
    let body = ui.interact(rect, id, Sense::CLICK | Sense::DRAG);
    let mut touches = Vec::from_iter(body.clicked().then_some(Touch::Clicked));
    touches.extend(body.dragged().then(|| Touch::Dragged(body.drag_delta())));
    for (row, center) in [rect.left_center(), rect.right_center()].into_iter().enumerate() {
        ui.painter().circle_filled(center, radius / 2.0, color);
        let port = ui.interact(
            Rect::from_center_size(center, egui::Vec2::splat(2.0 * radius)),
            id.with(row),
            Sense::DRAG,
        );
        touches.extend(port.drag_started().then_some(Touch::WireFrom(row)));
    }
    touches
}

impl Canvas {
    pub(super) fn paint_grid(&self, ui: &Ui) {
        let (painter, rect) = (ui.painter(), self.rect);
        painter.rect_filled(rect, 0.0, theme::canvas(ui.visuals()));
        let step = 100.0 * self.zoom * (0.5 / self.zoom).log2().ceil().max(0.0).exp2();
        let stroke = Stroke::new(1.0, ui.visuals().text_color().gamma_multiply(0.06));
        let lines = |axis: usize| {
            (0..=(rect.size()[axis] / step) as usize)
                .map(move |line| rect.min[axis] + self.pan[axis].rem_euclid(step) + step * line as f32)
        };
        lines(0).for_each(|x| _ = painter.vline(x, rect.y_range(), stroke));
        lines(1).for_each(|y| _ = painter.hline(rect.x_range(), y, stroke));
    }

    pub(super) fn curve_of(&self, wire: [Socket; 2], stroke: Stroke) -> CubicBezierShape {
        let [from, to] = wire.map(|socket| self.on_screen(self.scene.place_of(socket)));
        wire_curve(from, to, stroke)
    }

    pub(super) fn paint_wires(
        &self,
        painter: &Painter,
        around: &Surroundings,
        highlighted: Option<[Socket; 2]>,
    ) {
        for &wire @ [(source, row), _] in &self.scene.wires {
            let item = &self.scene.items[source];
            let carries = item.carries(row - item.shape.ports.len(), around.thumbnails);
            let stroke = match highlighted == Some(wire) {
                true => Stroke::new(4.0, theme::ACCENT),
                false => Stroke::new((2.5 * self.zoom).clamp(1.0, 3.0), theme::port(carries)),
            };
            let curve = self.curve_of(wire, stroke);
            if Rect::from_points(&curve.points).expand(2.0).intersects(self.rect) {
                painter.add(curve);
            }
        }
    }

    pub(super) fn show_node(
        &mut self,
        ui: &mut Ui,
        index: usize,
        node: &Node,
        around: &mut Surroundings,
    ) -> Vec<Touch> {
        let (item, zoom) = (&self.scene.items[index], self.zoom);
        let rect = self.rect_on_screen(item.rect);
        let title = Rect::from_min_size(rect.min, vec2(rect.width(), TITLE * zoom));
        let title_color =
            if node.bypass { Color32::from_gray(0x70) } else { theme::family(item.kind.family) };
        let picture = |output: usize, around: &mut Surroundings| {
            let subject = || Subject::Node(item.path.clone(), output);
            around.thumbnails.get(&item.key(output), around.document.picture(), subject, around.time)
        };
        // Only compiling tells the type of an output that declares none, as those of a group do.
        let untyped = (1..item.shape.outputs.len()).filter(|output| item.declared_type(*output).is_none());
        untyped.filter(|_| zoom >= SKETCH_ZOOM).for_each(|output| _ = picture(output, around));
        let shown = (zoom >= SKETCH_ZOOM).then(|| picture(0, around)).flatten();
        if item.shape.is_bend {
            return show_bend(ui, rect, item, theme::port(item.carries(0, around.thumbnails)));
        }
        let (mut touches, thumbnail);
        if zoom >= DETAIL_ZOOM {
            let slots;
            (slots, touches) = self.mirror.show(
                ui,
                &self.scene,
                index,
                rect.min,
                title_color,
                (0..item.shape.outputs.len()).map(|output| item.carries(output, around.thumbnails)).collect(),
            );
            paint_title(
                ui,
                title.shrink2(vec2(10.0 * zoom, 0.0)),
                &node.name,
                &node.group.clone().unwrap_or_else(|| words(item.kind.name)),
            );
            touches.extend(self.show_rows(ui, index, node, &slots.rows, around).then_some(Touch::Clicked));
            thumbnail = slots.thumbnail.unwrap_or(Rect::NOTHING).shrink2(vec2(0.0, 2.5 * zoom));
        } else {
            let response = ui.interact(rect, ui.id().with(&node.name), Sense::CLICK | Sense::DRAG);
            touches = response.clicked().then_some(Touch::Clicked).into_iter().collect();
            touches.extend(response.dragged().then(|| Touch::Dragged(response.drag_delta())));
            let title = Rect::from_min_size(
                rect.min,
                vec2(rect.width(), title.height().max(15.0).min(rect.height() * 0.5)),
            );
            ui.painter().rect_filled(rect, 2.0, theme::node_body(ui.visuals()));
            ui.painter().rect_filled(title, 2.0, title_color);
            if zoom >= SKETCH_ZOOM {
                ui.painter_at(title).text(
                    title.left_center() + vec2(3.0, 0.0),
                    Align2::LEFT_CENTER,
                    &node.name,
                    FontId::proportional(11.0),
                    Color32::WHITE,
                );
            }
            thumbnail = Rect::from_min_max(title.left_bottom(), rect.max).shrink(MARGIN * zoom);
        }
        if let Some(shown) = shown {
            shown.paint(ui.painter(), thumbnail);
            if node.bypass {
                ui.painter().rect_filled(thumbnail, 0.0, Color32::from_black_alpha(100));
            }
            if shown.is_stale {
                let (corner, radius) = (thumbnail.right_top() + vec2(-8.0, 8.0) * zoom, 4.0 * zoom);
                let color = theme::severity(&egui::Visuals::dark(), crate::Severity::Warning);
                ui.painter().circle(corner, radius, color, Stroke::new(1.0, Color32::BLACK));
            }
        }
        self.decorate(ui, index, node, rect, title, around);
        touches
    }

    /// Gives whether a row was clicked.
    fn show_rows(
        &self,
        ui: &mut Ui,
        index: usize,
        node: &Node,
        rows: &[Rect],
        around: &mut Surroundings,
    ) -> bool {
        let (item, network) = (&self.scene.items[index], around.document.network());
        let wires: Vec<_> = network.wires_into(&node.name).collect();
        let mut is_clicked = false;
        for (port, rect) in item.shape.ports.iter().zip(rows) {
            let wire = wires.iter().any(|wire| wire.0 == port.name).then_some("");
            let adjusted = around.findings.adjusted(&item.path, port.field.name, &value_of(node, port));
            is_clicked |= Row { node, port, wire, adjusted }.show(ui, *rect, around.edits);
        }
        let font = TextStyle::Body.resolve(ui.style());
        for (at, (output, rect)) in item.shape.outputs.iter().zip(&rows[item.shape.ports.len()..]).enumerate()
        {
            let from = Endpoint { node: node.name.clone(), output: output.clone() };
            let taken = ui.painter_at(*rect).text(
                rect.right_center(),
                Align2::RIGHT_CENTER,
                output,
                font.clone(),
                ui.visuals().strong_text_color(),
            );
            if let Some((name, _)) = network.outputs.iter().find(|(_, shown)| **shown == from) {
                let room = rect.with_max_x(taken.left() - 4.0);
                ui.painter_at(room).text(
                    rect.left_center(),
                    Align2::LEFT_CENTER,
                    format!("output: {name}"),
                    font.clone(),
                    theme::accent_text(ui.visuals()),
                );
            }
            let response = ui.interact(taken, ui.id().with((&node.name, at)), Sense::CLICK);
            response.widget_info(|| {
                egui::WidgetInfo::labeled(
                    egui::WidgetType::Button,
                    true,
                    format!("{output} from {}", node.name),
                )
            });
            response.context_menu(|ui| output_menu(ui, from, around.edits));
            let response = response.on_hover_ui(|ui| {
                let range = around.ranges.of(around.document.picture(), Subject::Node(item.path.clone(), at));
                ui.label(format!("Range: {}", range.unwrap_or("…")));
                ui.weak("Click to preview it, and right-click to make it an output");
            });
            if response.clicked() {
                (*around.chosen_output, is_clicked) = (Some((item.path.clone(), at)), true);
            }
        }
        is_clicked
    }

    /// The outline of a selected or faulty node, its note, and its help on hover.
    fn decorate(
        &self,
        ui: &mut Ui,
        index: usize,
        node: &Node,
        rect: Rect,
        title: Rect,
        around: &Surroundings,
    ) {
        let item = &self.scene.items[index];
        let fault = around.findings.worst(&item.path).map(|severity| theme::severity(ui.visuals(), severity));
        if let Some(color) = item.is_selected.then(|| ui.visuals().strong_text_color()).or(fault) {
            ui.painter().rect_stroke(rect, 4.0 * self.zoom, Stroke::new(1.5, color), StrokeKind::Outside);
        }
        if let Some(color) = fault {
            ui.painter().circle_filled(rect.right_top(), 8.0, color);
            ui.painter().text(
                rect.right_top(),
                Align2::CENTER_CENTER,
                "!",
                FontId::proportional(13.0),
                theme::canvas(ui.visuals()),
            );
        }
        if self.zoom >= DETAIL_ZOOM && !node.note.is_empty() {
            let mut job = egui::text::LayoutJob::simple(
                node.note.replace('\n', " "),
                FontId::proportional(11.0 * self.zoom),
                ui.visuals().text_color(),
                rect.width(),
            );
            (job.wrap.max_rows, job.wrap.break_anywhere) = (1, true);
            let galley = ui.painter().layout_job(job);
            ui.painter().galley(rect.min - vec2(0.0, galley.size().y + 2.0), galley, Color32::WHITE);
        }
        if ui.rect_contains_pointer(title) {
            ui.interact(title, ui.id().with((&node.name, "help")), Sense::hover()).on_hover_ui(|ui| {
                ui.label(format!("{}: {}", words(item.kind.name), item.kind.help.replace('`', "")));
                Some(&node.note).filter(|note| !note.is_empty()).map(|note| ui.weak(note));
                for diagnostic in around.findings.about(&item.path) {
                    ui.colored_label(
                        theme::severity(ui.visuals(), diagnostic.severity()),
                        status::describe(diagnostic),
                    );
                }
            });
        }
    }
}
