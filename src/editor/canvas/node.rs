//! Draws a node in full detail with `egui_node_editor`. No other file uses that crate.
//!
//! The crate's whole-graph view lays out every node on every frame, draws wires over nodes and rewrites positions as it
//! zooms. So we use only its node widget, for the nodes in view, on a mirror of the graph in the crate's own types.

use std::borrow::Cow;

use eframe::egui::{self, Align2, Color32, Pos2, Rect, TextStyle, Ui, vec2};
use egui_node_editor::{
    AnyParameterId, DataTypeTrait, GraphNodeWidget, InputParamKind, NodeDataTrait, NodeId, NodeResponse,
    PanZoom, UserResponseTrait, WidgetValueTrait,
};

use super::scene::Scene;
use crate::editor::model::shape::ROW;
use crate::editor::widgets::{text, theme};

/// What the user did to a node.
pub enum Touch {
    Clicked,
    Dragged(egui::Vec2),
    /// Began to drag a wire from this row. A node's fields are numbered first, and then its outputs.
    WireFrom(usize),
}

/// The state that is passed to the crate's callbacks. They only reserve space, and record the rectangles here so that
/// the canvas can draw the rows and the thumbnail afterwards.
#[derive(Default)]
pub struct Slots {
    zoom: f32,
    thumbnail_height: f32,
    title_color: Color32,
    /// The colour of each output.
    colors: Vec<Color32>,
    pub rows: Vec<Rect>,
    pub thumbnail: Option<Rect>,
}

impl Slots {
    fn take(&self, ui: &mut Ui, height: f32) -> Rect {
        ui.allocate_space(vec2(ui.available_width(), height * self.zoom)).1
    }

    fn add_row(&mut self, ui: &mut Ui) {
        self.rows.push(self.take(ui, ROW));
    }
}

/// The crate requires a type for custom responses, and we have none.
#[derive(Clone, Debug)]
struct Nothing;

impl UserResponseTrait for Nothing {}

enum PortType {
    /// Holds the input's colour.
    Input(Color32),
    Output(usize),
}

/// All port types compare as equal. The crate connects only equal types, but here any type converts to any other.
impl PartialEq for PortType {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for PortType {}

impl DataTypeTrait<Slots> for PortType {
    fn data_type_color(&self, slots: &mut Slots) -> Color32 {
        match *self {
            Self::Input(color) => color,
            Self::Output(index) => slots.colors[index],
        }
    }

    fn name(&self) -> Cow<'_, str> {
        Cow::Borrowed("port")
    }
}

/// An empty stand-in for the crate's node data and value types, which exists to implement its callbacks.
#[derive(Default)]
struct NodePart;

type MirrorGraph = egui_node_editor::Graph<NodePart, PortType, NodePart>;
type Responses = Vec<NodeResponse<Nothing, NodePart>>;

impl WidgetValueTrait for NodePart {
    type Response = Nothing;
    type UserState = Slots;
    type NodeData = Self;

    fn value_widget(&mut self, _: &str, _: NodeId, ui: &mut Ui, slots: &mut Slots, _: &Self) -> Vec<Nothing> {
        slots.add_row(ui);
        Vec::new()
    }
}

impl NodeDataTrait for NodePart {
    type Response = Nothing;
    type UserState = Slots;
    type DataType = PortType;
    type ValueType = Self;

    fn output_ui(&self, ui: &mut Ui, _: NodeId, _: &MirrorGraph, slots: &mut Slots, _: &str) -> Responses {
        slots.add_row(ui);
        Vec::new()
    }

    fn bottom_ui(&self, ui: &mut Ui, _: NodeId, _: &MirrorGraph, slots: &mut Slots) -> Responses {
        slots.thumbnail = Some(slots.take(ui, slots.thumbnail_height));
        Vec::new()
    }

    fn titlebar_color(&self, _: &Ui, _: NodeId, _: &MirrorGraph, slots: &mut Slots) -> Option<Color32> {
        Some(slots.title_color)
    }

    fn can_delete(&self, _: NodeId, _: &MirrorGraph, _: &mut Slots) -> bool {
        false
    }
}

/// A mirror of the scene's nodes and ports, in the form that the crate's node widget needs.
#[derive(Default)]
pub struct WidgetGraph {
    graph: MirrorGraph,
    /// The crate's id for each node, in the order of the scene's nodes.
    ids: Vec<NodeId>,
    pan_zoom: PanZoom,
}

impl WidgetGraph {
    pub fn new(scene: &Scene) -> Self {
        let mut mirror = Self::default();
        for item in &scene.items {
            mirror.ids.push(mirror.graph.add_node(String::new(), NodePart, |graph, id| {
                for port in &item.shape.ports {
                    let kind = if port.field.is_input() {
                        InputParamKind::ConnectionOrConstant
                    } else {
                        InputParamKind::ConstantOnly
                    };
                    graph.add_input_param(
                        id,
                        String::new(),
                        PortType::Input(if port.field.takes_material {
                            theme::MATERIAL
                        } else {
                            theme::port(port.field.takes())
                        }),
                        NodePart,
                        kind,
                        true,
                    );
                }
                for output in 0..item.shape.outputs.len() {
                    graph.add_output_param(id, String::new(), PortType::Output(output));
                }
            }));
        }
        mirror
    }

    /// Restyles `ui` for this zoom, with the row heights that [`crate::editor::model::shape`] assumes.
    pub fn zoom(&mut self, ui: &mut Ui, zoom: f32) {
        let plain: Vec<f32> = ui.style().text_styles.values().map(|font| font.size).collect();
        self.pan_zoom.zoom = 1.0;
        self.pan_zoom.zoom(ui.clip_rect(), ui.style(), zoom);
        ui.set_style(self.pan_zoom.zoomed_style.clone());
        let style = ui.style_mut();
        style
            .text_styles
            .values_mut()
            .zip(plain)
            .for_each(|(font, size)| font.size = size * text::scale_at(zoom));
        (style.spacing.item_spacing.y, style.spacing.interact_size.y) = (0.0, 18.0 * zoom);
        if style.visuals.dark_mode {
            style.visuals.widgets.inactive.weak_bg_fill = Color32::from_gray(0x2d);
            style.visuals.widgets.inactive.bg_fill = Color32::from_gray(0x2d);
        }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        scene: &Scene,
        index: usize,
        mut corner: Pos2,
        title_color: Color32,
        colors: Vec<Color32>,
    ) -> (Slots, Vec<Touch>) {
        let (node_id, zoom) = (self.ids[index], self.pan_zoom.zoom);
        let mut slots = Slots {
            zoom,
            thumbnail_height: scene.items[index].shape.thumbnail,
            title_color,
            colors,
            ..Slots::default()
        };
        let widget = GraphNodeWidget {
            position: &mut corner,
            graph: &mut self.graph,
            port_locations: &mut Default::default(),
            node_rects: &mut Default::default(),
            node_id,
            ongoing_drag: None,
            selected: false,
            pan: egui::Vec2::ZERO,
        };
        let responses = widget.show(&self.pan_zoom, ui, &mut slots);
        let node = &self.graph[node_id];
        let ports = || {
            node.input_ids().map(AnyParameterId::Input).chain(node.output_ids().map(AnyParameterId::Output))
        };
        let touch = |response| match response {
            NodeResponse::SelectNode(_) => Some(Touch::Clicked),
            NodeResponse::MoveNode { drag_delta, .. } => Some(Touch::Dragged(drag_delta)),
            NodeResponse::ConnectEventStarted(_, port) => {
                ports().position(|other| other == port).map(Touch::WireFrom)
            }
            _ => None,
        };
        (slots, responses.into_iter().filter_map(touch).collect())
    }
}

/// Draws the node's name, and also its kind if there is room.
pub fn paint_title(ui: &Ui, rect: Rect, name: &str, kind: &str) {
    let (painter, font) = (ui.painter(), TextStyle::Body.resolve(ui.style()));
    let taken = text::paint(ui, rect, Align2::LEFT_CENTER, name.to_owned(), font.clone(), Color32::WHITE);
    let faint = Color32::from_white_alpha(120);
    let kind = painter.layout_no_wrap(kind.to_owned(), egui::FontId::proportional(font.size * 0.85), faint);
    let place = Align2::RIGHT_CENTER.anchor_size(rect.right_center(), kind.size());
    if place.left() > taken.right() + font.size * 0.5 {
        painter.galley(place.min, kind, faint);
    }
}
