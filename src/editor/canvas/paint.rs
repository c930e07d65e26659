//! Draws each node, at the level of detail that suits the zoom.

use eframe::egui::{
    self, Align2, Color32, FontId, Pos2, Rect, Sense, Stroke, StrokeKind, TextStyle, Ui, vec2,
};

use super::Detail;
use super::node::{Touch, paint_title};
use super::scene::SceneNode;
use super::state::Canvas;
use super::surroundings::Surroundings;
use crate::Severity;
use crate::editor::jobs::analysis::Feedback;
use crate::editor::jobs::thumbnails::Shown;
use crate::editor::model::Edit;
use crate::editor::model::shape::{MARGIN, TITLE};
use crate::editor::panels::fields::{FieldRow, value_of};
use crate::editor::preview::Subject;
use crate::editor::widgets::words::words;
use crate::editor::widgets::{status, text, theme};
use crate::graph::{Endpoint, Map, Node};
use crate::image::paths;

/// With more nodes than this, a zoomed-out node is interactive only while the pointer is near it.
const FEW_NODES: usize = 200;

#[derive(Clone, Copy)]
pub struct Pointer {
    place: Option<Pos2>,
    dragged: Option<egui::Id>,
}

impl Pointer {
    /// Farther than the pointer can move between one frame and a press in the next.
    const REACH: f32 = 250.0;

    pub fn of(ui: &Ui) -> Self {
        Self { place: ui.ctx().pointer_latest_pos(), dragged: ui.ctx().dragged_id() }
    }

    fn is_in(self, rect: Rect) -> bool {
        self.place.is_some_and(|place| rect.contains(place))
    }

    /// Whether the pointer could press `rect` in the next frame, or is dragging it already. On a touch screen there is
    /// no position until the finger lands, so everything is in reach.
    fn can_reach(self, rect: Rect, id: egui::Id) -> bool {
        self.place.is_none() || self.is_in(rect.expand(Self::REACH)) || self.dragged == Some(id)
    }
}

/// Lets a node without widgets be clicked and dragged.
fn sense(ui: &Ui, rect: Rect, id: egui::Id) -> Vec<Touch> {
    let response = ui.interact(rect, id, Sense::CLICK | Sense::DRAG);
    let dragged = response.dragged().then(|| Touch::Dragged(response.drag_delta()));
    response.clicked().then_some(Touch::Clicked).into_iter().chain(dragged).collect()
}

/// The corner radius of a node, to match the full widget. It truncates to 0 when zoomed far out, which saves two thirds
/// of the vertices.
fn rounding(zoom: f32) -> u8 {
    (4.0 * zoom) as u8
}

/// The context menu of a node's output.
pub fn output_menu(ui: &mut Ui, from: Endpoint, edits: &mut Vec<Edit>) {
    edits.extend(ui.button("Make this an output").clicked().then(|| Edit::AddOutput(from.clone())));
    ui.menu_button("Make it a material's…", |ui| {
        for name in Map::ALL.map(|map| map.names()[0]) {
            edits.extend(ui.button(name).clicked().then(|| Edit::SetOutput(name.to_owned(), from.clone())));
        }
    });
}

/// Draws a reroute node: a bar that can be dragged, with a port at each end.
fn show_bend(ui: &Ui, rect: Rect, item: &SceneNode, color: Color32) -> Vec<Touch> {
    let (radius, id) = (rect.height() / 2.0, ui.id().with(&item.name));
    let outline = if item.is_selected {
        Stroke::new(1.5, ui.visuals().strong_text_color())
    } else {
        Stroke::new(1.0, color)
    };
    ui.painter().rect(rect, radius, theme::node_body(ui.visuals()), outline, StrokeKind::Outside);
    let mut touches = sense(ui, rect, id);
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

/// Requests the thumbnails that a node needs, and returns the thumbnail of its first output.
fn pictures_of(item: &SceneNode, around: &mut Surroundings) -> Option<Shown> {
    let mut picture = |output: usize| {
        let subject = || Subject::Node(item.path.clone(), output);
        around.thumbnails.get(&item.key(output), around.document.picture(), subject, around.time)
    };
    // Some outputs, such as a group's, declare no type. Requesting a thumbnail compiles them, which reveals the type.
    let untyped = (1..item.shape.outputs.len()).filter(|output| item.declared_type(*output).is_none());
    untyped.for_each(|output| _ = picture(output));
    picture(0)
}

impl Canvas {
    /// The title bar of a node that is drawn without widgets. It stays tall enough for a name as the view zooms out.
    pub(super) fn small_title(&self, rect: Rect) -> Rect {
        rect.with_max_y(rect.top() + (TITLE * self.zoom).max(15.0).min(rect.height() * 0.5))
    }

    /// Draws a node, and returns what the user did to it. At [`Detail::Block`], `paint_blocks` has already drawn its
    /// body.
    pub(super) fn show_node(
        &mut self,
        ui: &mut Ui,
        (index, node): (usize, &Node),
        pointer: Pointer,
        around: &mut Surroundings,
    ) -> Vec<Touch> {
        let item = &self.scene.items[index];
        let (rect, id) = (self.rect_on_screen(item.rect), ui.id().with(&item.name));
        if item.shape.is_bend && self.detail > Detail::Block {
            pictures_of(item, around);
            return show_bend(ui, rect, item, item.color(0, around.thumbnails));
        }
        let (title, touches) = if self.detail == Detail::Widgets {
            self.show_widgets(ui, (index, node), rect, around)
        } else {
            let title = self.small_title(rect);
            if self.detail == Detail::Sketch {
                self.paint_sketch(ui, (index, node), [rect, title], around);
            }
            // Registering a thousand interactive areas with egui would take a large part of the frame time.
            let is_sensed = self.scene.items.len() <= FEW_NODES || pointer.can_reach(rect, id);
            (title, if is_sensed { sense(ui, rect, id) } else { Vec::new() })
        };
        let item = &self.scene.items[index];
        self.decorate(ui, item, node, rect, around.feedback);
        if pointer.is_in(title) && ui.rect_contains_pointer(title) {
            let help = ui.interact(title, id.with("help"), Sense::hover());
            help.on_hover_ui(|ui| self.explain(ui, item, node, around.feedback));
        }
        touches
    }

    fn paint_sketch(
        &self,
        ui: &Ui,
        (index, node): (usize, &Node),
        [rect, title]: [Rect; 2],
        around: &mut Surroundings,
    ) {
        let (item, zoom) = (&self.scene.items[index], self.zoom);
        ui.painter().rect_filled(rect, rounding(zoom), theme::node_body(ui.visuals()));
        ui.painter().rect_filled(title, rounding(zoom), item.title_color(node));
        let (room, font) = (title.shrink2(vec2(3.0, 0.0)), FontId::proportional(11.0));
        text::paint(ui, room, Align2::LEFT_CENTER, node.name.clone(), font, Color32::WHITE);
        let below = rect.with_min_y(title.bottom()).shrink(MARGIN * zoom);
        self.paint_picture(ui, pictures_of(item, around), node, below);
    }

    /// Draws a node in full detail. Returns the rectangle of its title, and what the user did to it.
    fn show_widgets(
        &mut self,
        ui: &mut Ui,
        (index, node): (usize, &Node),
        rect: Rect,
        around: &mut Surroundings,
    ) -> (Rect, Vec<Touch>) {
        let (item, zoom) = (&self.scene.items[index], self.zoom);
        let (title, shown) = (rect.with_max_y(rect.top() + TITLE * zoom), pictures_of(item, around));
        let colors =
            (0..item.shape.outputs.len()).map(|output| item.color(output, around.thumbnails)).collect();
        let (slots, mut touches) =
            self.mirror.show(ui, &self.scene, index, rect.min, item.title_color(node), colors);
        let graph = node.path().filter(|_| node.is_import()).map(|path| paths::file_name(path).to_owned());
        let kind = node.group.clone().or(graph).unwrap_or_else(|| words(item.kind.name));
        paint_title(ui, title.shrink2(vec2(10.0 * zoom, 0.0)), &node.name, &kind);
        touches.extend(self.show_rows(ui, index, node, &slots.rows, around).then_some(Touch::Clicked));
        self.paint_picture(
            ui,
            shown,
            node,
            slots.thumbnail.unwrap_or(Rect::NOTHING).shrink2(vec2(0.0, 2.5 * zoom)),
        );
        (title, touches)
    }

    fn paint_picture(&self, ui: &Ui, shown: Option<Shown>, node: &Node, rect: Rect) {
        let Some(shown) = shown else { return };
        shown.paint(ui.painter(), rect);
        if node.bypass {
            ui.painter().rect_filled(rect, 0.0, Color32::from_black_alpha(100));
        }
        if shown.is_stale {
            let (corner, radius) = (rect.right_top() + vec2(-8.0, 8.0) * self.zoom, 4.0 * self.zoom);
            // Two discs are cheaper than an outlined circle, because egui has prerendered discs but no outlines.
            ui.painter().circle_filled(corner, radius + 1.0, Color32::BLACK);
            ui.painter().circle_filled(corner, radius, theme::WARNING_ON_DARK);
        }
    }

    /// Draws a node's fields and outputs. Returns whether a row was clicked.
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
            let adjusted = around.feedback.adjusted(&item.path, port.field.name, &value_of(node, port));
            is_clicked |= FieldRow { node, port, wire, adjusted }.show(ui, *rect, around.edits);
        }
        let font = TextStyle::Body.resolve(ui.style());
        for (at, (output, rect)) in item.shape.outputs.iter().zip(&rows[item.shape.ports.len()..]).enumerate()
        {
            let from = Endpoint { node: node.name.clone(), output: output.clone() };
            let taken = text::paint(
                ui,
                *rect,
                Align2::RIGHT_CENTER,
                output.clone(),
                font.clone(),
                ui.visuals().strong_text_color(),
            );
            if let Some((name, _)) = network.outputs.iter().find(|(_, shown)| **shown == from) {
                let room = rect.with_max_x(taken.left() - 4.0);
                text::paint(
                    ui,
                    room,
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

    /// Draws a node's outline, its warning or error badge, and its note.
    fn decorate(&self, ui: &Ui, item: &SceneNode, node: &Node, rect: Rect, feedback: &Feedback) {
        let is_block = self.detail == Detail::Block;
        if let Some(color) = item.outline(feedback, ui.visuals()).filter(|_| !is_block) {
            ui.painter().rect_stroke(rect, rounding(self.zoom), Stroke::new(1.5, color), StrokeKind::Outside);
        }
        // At the lowest detail a badge is larger than the node, so only errors get one.
        if let Some(fault) = feedback.worst(&item.path).filter(|fault| !is_block || *fault == Severity::Error)
        {
            ui.painter().circle_filled(rect.right_top(), 8.0, theme::severity(ui.visuals(), fault));
            ui.painter().text(
                rect.right_top(),
                Align2::CENTER_CENTER,
                "!",
                FontId::proportional(13.0),
                theme::canvas(ui.visuals()),
            );
        }
        if self.detail == Detail::Widgets && !node.note.is_empty() {
            let mut job = egui::text::LayoutJob::simple(
                node.note.replace('\n', " "),
                FontId::proportional(11.0 * text::scale_at(self.zoom)),
                ui.visuals().text_color(),
                rect.width(),
            );
            (job.wrap.max_rows, job.wrap.break_anywhere) = (1, true);
            let galley = ui.painter().layout_job(job);
            ui.painter().galley(rect.min - vec2(0.0, galley.size().y + 2.0), galley, Color32::WHITE);
        }
    }

    /// Fills the tooltip of a node's title.
    fn explain(&self, ui: &mut Ui, item: &SceneNode, node: &Node, feedback: &Feedback) {
        (self.detail < Detail::Widgets).then(|| ui.strong(&node.name));
        ui.label(format!("{}: {}", words(item.kind.name), item.kind.help.replace('`', "")));
        node.imported().map(|imported| ui.label(imported.graph.description().replace('`', "")));
        Some(&node.note).filter(|note| !note.is_empty()).map(|note| ui.weak(note));
        for diagnostic in feedback.about(&item.path) {
            ui.colored_label(
                theme::severity(ui.visuals(), diagnostic.severity()),
                status::describe(diagnostic),
            );
        }
    }
}
