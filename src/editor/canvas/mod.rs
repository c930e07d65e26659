//! The node canvas: a view of the document that turns pointer input into edits.

mod node;
mod paint;
mod scene;
mod search;

use std::sync::Arc;

use eframe::egui::{
    self, Color32, PointerButton, Pos2, Rect, Sense, Stroke, StrokeKind, Ui, UiBuilder, Vec2, vec2,
};

use self::node::{Mirror, Touch};
use self::scene::{Scene, Socket};
use self::search::{Answer, Search};
use super::analysis::Findings;
use super::model::shape::WIDTH;
use super::model::{Document, Edit, LooseEnd};
use super::ranges::Ranges;
use super::thumbnails::Thumbnails;
use super::{gesture, theme};
use crate::Graph;

/// What the canvas reads and changes of the rest of the editor.
pub struct Surroundings<'a> {
    pub document: &'a mut Document,
    pub findings: &'a Findings,
    pub ranges: &'a mut Ranges,
    pub thumbnails: &'a mut Thumbnails,
    pub chosen_output: &'a mut Option<(String, usize)>,
    pub edits: &'a mut Vec<Edit>,
    pub time: f64,
}

#[derive(Default)]
enum Drag {
    #[default]
    None,
    /// Holds the part of the movement that whole units have not taken yet.
    Nodes(Vec2),
    /// Holds where it began, and what was selected before.
    Box(Pos2, Vec<String>),
    /// Holds whether the wire was pulled off an input.
    Wire(LooseEnd, bool),
}

pub struct Canvas {
    rect: Rect,
    pan: Vec2,
    zoom: f32,
    scene: Scene,
    mirror: Mirror,
    /// What the scene was built from.
    built: Option<(Arc<Graph>, Vec<String>)>,
    drag: Drag,
    search: Option<Search>,
    pub wants_framing: bool,
}

impl Default for Canvas {
    fn default() -> Self {
        let (scene, mirror) = Default::default();
        Self {
            rect: Rect::ZERO,
            pan: Vec2::ZERO,
            zoom: 1.0,
            scene,
            mirror,
            built: None,
            drag: Drag::None,
            search: None,
            wants_framing: true,
        }
    }
}

impl Canvas {
    fn on_screen(&self, place: Pos2) -> Pos2 {
        self.rect.min + self.pan + place.to_vec2() * self.zoom
    }

    fn in_graph(&self, point: Pos2) -> Pos2 {
        ((point - self.rect.min - self.pan) / self.zoom).to_pos2()
    }

    /// The pointer if it is over the canvas, and otherwise near the middle.
    fn focus(&self, context: &egui::Context) -> Pos2 {
        context
            .pointer_latest_pos()
            .filter(|pointer| self.rect.contains(*pointer))
            .unwrap_or(self.rect.center() - vec2(120.0, 160.0))
    }

    /// Where pasted nodes go.
    pub fn paste_place(&self, context: &egui::Context) -> [f32; 2] {
        self.in_graph(self.focus(context)).into()
    }

    /// The node that a dropped file lands on, if any, and its place.
    pub fn under_pointer(&self, context: &egui::Context) -> (Option<String>, [f32; 2]) {
        let pointer = context.pointer_latest_pos().filter(|pointer| self.rect.contains(*pointer));
        let item = pointer.and_then(|pointer| {
            self.scene.items.iter().rfind(|item| item.rect.contains(self.in_graph(pointer)))
        });
        (item.map(|item| item.name.clone()), self.paste_place(context))
    }

    pub fn open_search(&mut self, context: &egui::Context) {
        self.search = Some(Search::new(self.focus(context), None));
    }

    pub fn is_searching(&self) -> bool {
        self.search.is_some()
    }

    /// Where a node's title, or one of its inputs or outputs, is on the screen.
    pub fn locate(&self, node: &str, port: Option<(&str, bool)>) -> Option<Pos2> {
        Some(self.on_screen(match port {
            Some((port, is_output)) => self.scene.place_of(self.scene.socket(node, port, is_output)?),
            None => self.scene.items[*self.scene.indices.get(node)?].rect.center_top() + vec2(0.0, 12.0),
        }))
    }

    fn rebuild(&mut self, document: &Document) {
        let is_elsewhere = self.built.as_ref().is_none_or(|(_, entered)| entered != document.entered());
        if is_elsewhere
            || self.built.as_ref().is_some_and(|(graph, _)| !Arc::ptr_eq(graph, document.picture()))
        {
            self.scene = Scene::new(document);
            self.mirror = Mirror::new(&self.scene);
            self.built = Some((document.picture().clone(), document.entered().to_vec()));
        }
        self.scene.follow(document);
        if std::mem::take(&mut self.wants_framing) || is_elsewhere {
            let bounds = if self.scene.items.is_empty() {
                Rect::from_min_size(Pos2::ZERO, Vec2::splat(100.0))
            } else {
                self.scene.bounds()
            };
            self.zoom = ((self.rect.size() - Vec2::splat(48.0)) / bounds.size()).min_elem().clamp(0.02, 1.0);
            self.pan = self.rect.size() / 2.0 - bounds.center().to_vec2() * self.zoom;
        }
    }

    fn navigate(&mut self, ui: &Ui, background: &egui::Response) {
        let Some(pointer) = ui.ctx().pointer_latest_pos() else { return };
        let (mut pan, zoom) =
            if ui.rect_contains_pointer(self.rect) { gesture::scroll(ui) } else { (Vec2::ZERO, 1.0) };
        let (is_panning, origin, delta) = ui.input(|input| {
            let buttons = &input.pointer;
            (
                buttons.middle_down() || (buttons.secondary_down() && buttons.is_decidedly_dragging()),
                buttons.press_origin(),
                buttons.delta(),
            )
        });
        if (is_panning && origin.is_some_and(|origin| self.rect.contains(origin)))
            || (background.dragged() && ui.input(|input| input.modifiers.alt))
        {
            pan += delta;
        }
        let anchor = self.in_graph(pointer);
        self.zoom = (self.zoom * zoom).clamp(0.02, 2.0);
        self.pan += pan + if zoom == 1.0 { Vec2::ZERO } else { pointer - self.on_screen(anchor) };
    }

    pub fn show(&mut self, ui: &mut Ui, around: &mut Surroundings) {
        self.rect = ui.available_rect_before_wrap();
        let background = ui.allocate_rect(self.rect, Sense::CLICK | Sense::DRAG);
        let ui = &mut ui.new_child(UiBuilder::new().id_salt("canvas").max_rect(self.rect));
        ui.shrink_clip_rect(self.rect);
        self.rebuild(around.document);
        self.navigate(ui, &background);
        self.paint_grid(ui);
        let landing = self.wire_under_dragged_node();
        self.paint_wires(ui.painter(), around, landing);
        if self.scene.items.is_empty() {
            let hint = "Press Space, or right-click, to add a node";
            ui.painter().text(
                self.rect.center(),
                egui::Align2::CENTER_CENTER,
                hint,
                egui::FontId::proportional(16.0),
                ui.visuals().weak_text_color(),
            );
        }

        self.mirror.zoom(ui, self.zoom);
        let graph = around.document.graph().clone();
        let network = graph.network(around.document.group()).unwrap_or(&graph.root);
        let view =
            Rect::from_min_max(self.in_graph(self.rect.min), self.in_graph(self.rect.max)).expand(20.0);
        let mut visible: Vec<_> = network
            .nodes()
            .enumerate()
            .filter(|(index, _)| self.scene.items[*index].rect.intersects(view))
            .collect();
        visible.sort_by_key(|(index, _)| self.scene.items[*index].is_selected);
        for (index, node) in visible {
            for touch in self.show_node(ui, index, node, around) {
                self.touch(ui, index, touch, around);
            }
        }

        if background.clicked() && !ui.input(|input| input.modifiers.shift) {
            around.document.selection.clear();
        } else if background.secondary_clicked() {
            self.open_search(ui.ctx());
        } else if background.drag_started_by(PointerButton::Primary) && !ui.input(|input| input.modifiers.alt)
        {
            let (origin, adds) =
                ui.input(|input| (input.pointer.press_origin().unwrap_or_default(), input.modifiers.shift));
            self.drag = Drag::Box(
                self.in_graph(origin),
                if adds { around.document.selection.clone() } else { Vec::new() },
            );
        }
        self.continue_drag(ui, landing, around);
        self.show_search(ui.ctx(), around);
    }

    fn touch(&mut self, ui: &Ui, index: usize, touch: Touch, around: &mut Surroundings) {
        let (item, selection) = (&self.scene.items[index], &mut around.document.selection);
        let (adds, is_primary, is_double) = ui.input(|input| {
            (
                input.modifiers.shift || input.modifiers.command,
                input.pointer.primary_down(),
                input.pointer.button_double_clicked(PointerButton::Primary),
            )
        });
        match touch {
            Touch::Clicked if adds && item.is_selected => selection.retain(|name| *name != item.name),
            Touch::Clicked if adds => selection.push(item.name.clone()),
            Touch::Clicked if is_double && item.is_selected => around.document.enter(&item.name),
            Touch::Clicked => *selection = vec![item.name.clone()],
            Touch::Dragged(_) | Touch::WireFrom(_) if !is_primary => {}
            Touch::Dragged(delta) => {
                if !item.is_selected {
                    selection.retain(|_| adds);
                    selection.push(item.name.clone());
                }
                // Places are whole numbers, which keeps files tidy.
                let movement =
                    delta / self.zoom + if let Drag::Nodes(rest) = self.drag { rest } else { Vec2::ZERO };
                around.edits.extend(
                    (movement.round() != Vec2::ZERO)
                        .then(|| Edit::Move(selection.clone(), movement.round().into())),
                );
                self.drag = Drag::Nodes(movement - movement.round());
            }
            Touch::WireFrom(row) => {
                let end = self.scene.end_at((index, row));
                self.drag = match (self.scene.wires.iter().find(|wire| wire[1] == (index, row)), end) {
                    (Some([source, _]), LooseEnd::Input { node, input }) => {
                        around.edits.push(Edit::Disconnect { node, input });
                        Drag::Wire(self.scene.end_at(*source), true)
                    }
                    (_, end) => Drag::Wire(end, false),
                };
            }
        }
    }

    /// The wire that a lone, unwired node would be put into if it were dropped now.
    fn wire_under_dragged_node(&self) -> Option<[Socket; 2]> {
        let mut selected = self
            .scene
            .items
            .iter()
            .enumerate()
            .filter(|(_, item)| item.is_selected && matches!(self.drag, Drag::Nodes(_)));
        let (index, item) = selected.next().filter(|(_, item)| {
            selected.next().is_none() && item.shape.ports.iter().any(|port| port.field.is_input())
        })?;
        if self.scene.wires.iter().flatten().any(|socket| socket.0 == index) {
            return None;
        }
        let rect = Rect::from_min_max(self.on_screen(item.rect.min), self.on_screen(item.rect.max));
        let distance = |wire: &[Socket; 2]| {
            let curve = self.curve_of(*wire, Stroke::NONE);
            let points =
                (2..23).map(|step| curve.sample(step as f32 / 24.0)).filter(|point| rect.contains(*point));
            points.map(|point| (point.distance(rect.center()) as u32, *wire)).min()
        };
        self.scene.wires.iter().filter_map(distance).min().map(|(_, wire)| wire)
    }

    fn continue_drag(&mut self, ui: &Ui, landing: Option<[Socket; 2]>, around: &mut Surroundings) {
        let (pointer, is_released) =
            ui.input(|input| (input.pointer.latest_pos().unwrap_or_default(), !input.pointer.primary_down()));
        match &self.drag {
            Drag::None => {}
            Drag::Nodes(_) => {
                if let (true, Some(LooseEnd::Input { node, input })) =
                    (is_released, landing.map(|wire| self.scene.end_at(wire[1])))
                {
                    around.edits.extend(around.document.selection.first().map(|inserted| Edit::Insert {
                        inserted: inserted.clone(),
                        node,
                        input,
                    }));
                }
            }
            Drag::Box(origin, before) => {
                let area = Rect::from_two_pos(*origin, self.in_graph(pointer));
                let inside = self
                    .scene
                    .items
                    .iter()
                    .filter(|item| item.rect.intersects(area) && !before.contains(&item.name));
                around.document.selection =
                    before.iter().cloned().chain(inside.map(|item| item.name.clone())).collect();
                let outline = Rect::from_two_pos(self.on_screen(*origin), pointer);
                ui.painter().rect(
                    outline,
                    2.0,
                    theme::ACCENT.gamma_multiply(0.08),
                    Stroke::new(1.0, theme::ACCENT),
                    StrokeKind::Inside,
                );
            }
            Drag::Wire(end, was_pulled_off) => {
                let (fixed, from_output) = match end {
                    LooseEnd::Output(from) => (self.scene.socket(&from.node, &from.output, true), true),
                    LooseEnd::Input { node, input } => (self.scene.socket(node, input, false), false),
                };
                let target = self.scene.socket_near(self.in_graph(pointer), 14.0 / self.zoom, !from_output);
                let [fixed, loose] = [fixed, target].map(|socket| {
                    socket.map_or(pointer, |socket| self.on_screen(self.scene.place_of(socket)))
                });
                let (from, to) = if from_output { (fixed, loose) } else { (loose, fixed) };
                ui.painter().add(paint::wire_curve(
                    from,
                    to,
                    Stroke::new(2.5, if target.is_some() { theme::ACCENT } else { Color32::GRAY }),
                ));
                match (end.clone(), target.map(|socket| self.scene.end_at(socket))) {
                    _ if !is_released => {}
                    (LooseEnd::Output(from), Some(LooseEnd::Input { node, input }))
                    | (LooseEnd::Input { node, input }, Some(LooseEnd::Output(from))) => {
                        around.edits.push(Edit::Connect { from, node, input });
                    }
                    (end, _) if !was_pulled_off && self.rect.contains(pointer) => {
                        self.search = Some(Search::new(pointer, Some(end)))
                    }
                    _ => {}
                }
            }
        }
        if is_released {
            self.drag = Drag::None;
        }
    }

    fn show_search(&mut self, context: &egui::Context, around: &mut Surroundings) {
        let Some(mut search) = self.search.take() else { return };
        match search.show(context, around.document) {
            Answer::Pending => self.search = Some(search),
            Answer::Dismissed => {}
            Answer::Picked(template) => {
                let left = if matches!(search.wire, Some(LooseEnd::Input { .. })) { WIDTH } else { 0.0 };
                around.edits.push(Edit::Add {
                    template,
                    place: (self.in_graph(search.place) - vec2(left, 30.0)).into(),
                    wire: search.wire,
                });
            }
        }
    }
}
