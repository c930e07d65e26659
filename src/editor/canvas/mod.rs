//! The node canvas. It draws the open network, and turns pointer input into edits.
//!
//! Positions are either on the screen or in graph coordinates, which do not change with pan and zoom. A node's `place`
//! is its top-left corner in graph coordinates.

mod blocks;
mod camera;
mod detail;
mod frames;
mod menu_entries;
mod minimap;
mod node;
mod paint;
mod scene;
mod search;
mod state;
mod surroundings;
mod wires;

use std::path::PathBuf;
use std::sync::Arc;

use eframe::egui::{
    self, Color32, PointerButton, Pos2, Rect, Sense, Stroke, StrokeKind, Ui, UiBuilder, Vec2, vec2,
};

use self::menu_entries::Pick;
use self::node::{Touch, WidgetGraph};
use self::scene::{Scene, Socket};
use self::search::{Answer, Purpose, SearchMenu};
use self::state::Drag;
use super::dialogs::library::Library;
use super::model::shape::WIDTH;
use super::model::{Document, Edit, LooseEnd};
use super::widgets::theme;

pub use self::detail::Detail;
pub use self::paint::output_menu;
pub use self::state::Canvas;
pub use self::state::Framing;
pub use self::state::Menu;
pub use self::surroundings::Surroundings;

impl Canvas {
    pub fn new(library: PathBuf) -> Self {
        let (scene, mirror) = Default::default();
        Self {
            rect: Rect::ZERO,
            pan: Vec2::ZERO,
            zoom: 1.0,
            detail: Detail::Widgets,
            scene,
            mirror,
            built: None,
            drag: Drag::None,
            search: None,
            library,
            framing: Some(Framing::All),
            has_minimap: true,
            frame: None,
            wants_frame_renamed: false,
            wants_import_opened: false,
            is_typing_title: false,
            menu: None,
        }
    }

    /// Where on the screen to open a menu or paste: at the pointer if it is over the canvas, or else near the middle.
    fn focus(&self, context: &egui::Context) -> Pos2 {
        context
            .pointer_latest_pos()
            .filter(|pointer| self.rect.contains(*pointer))
            .unwrap_or(self.rect.center() - vec2(120.0, 160.0))
    }

    /// Where pasted nodes go, in graph coordinates.
    pub fn paste_place(&self, context: &egui::Context) -> [f32; 2] {
        self.in_graph(self.focus(context)).into()
    }

    /// Returns the node under the pointer, if any, and the position for a new node. Used when a file is dropped.
    pub fn under_pointer(&self, context: &egui::Context) -> (Option<String>, [f32; 2]) {
        let pointer = context.pointer_latest_pos().filter(|pointer| self.rect.contains(*pointer));
        let item = pointer.and_then(|pointer| self.scene.item_at(self.in_graph(pointer)));
        (item.map(|item| item.name.clone()), self.paste_place(context))
    }

    pub fn open_search(&mut self, context: &egui::Context) {
        self.open_add_menu(self.focus(context), None);
    }

    /// Opens the menu that adds a node, at a screen position. `wire` will be connected to the new node.
    fn open_add_menu(&mut self, place: Pos2, wire: Option<LooseEnd>) {
        self.search = Some(SearchMenu::new(place, Purpose::Add(wire, Library::read(&self.library))));
    }

    pub fn open_finder(&mut self) {
        self.search = Some(SearchMenu::new(self.rect.center_top() + vec2(-150.0, 12.0), Purpose::Find));
    }

    pub fn is_searching(&self) -> bool {
        self.search.is_some()
    }

    /// Returns the screen position of a node's title, or of one of its ports, given as `(name, is_output)`.
    pub fn locate(&self, node: &str, port: Option<(&str, bool)>) -> Option<Pos2> {
        Some(self.on_screen(match port {
            Some((port, is_output)) => self.scene.place_of(self.scene.socket(node, port, is_output)?),
            None => self.scene.items[*self.scene.indices.get(node)?].rect.center_top() + vec2(0.0, 12.0),
        }))
    }

    /// The smallest zoom factor at which nodes are drawn with this level of detail.
    pub fn farthest_zoom(&self, detail: Detail) -> f32 {
        detail.farthest_zoom(self.rect.size(), self.scene.items.len())
    }

    /// Rebuilds the scene if the wiring or the open group has changed, and applies any pending camera move.
    fn rebuild(&mut self, document: &Document) {
        let is_elsewhere = self.built.as_ref().is_none_or(|(_, entered)| entered != document.entered());
        if is_elsewhere
            || self.built.as_ref().is_some_and(|(graph, _)| !Arc::ptr_eq(graph, document.wiring()))
        {
            self.scene = Scene::new(document);
            self.mirror = WidgetGraph::new(&self.scene);
            self.built = Some((document.wiring().clone(), document.entered().to_vec()));
        }
        self.scene.follow(document);
        if let Some(framing) = self.framing.take().or(is_elsewhere.then_some(Framing::All)) {
            self.fit(framing, document);
        }
        if self.wants_frame_renamed {
            self.reveal_frame_title(document);
        }
    }

    pub fn show(&mut self, ui: &mut Ui, around: &mut Surroundings) {
        self.rect = ui.available_rect_before_wrap();
        let background = ui.allocate_rect(self.rect, Sense::CLICK | Sense::DRAG);
        let ui = &mut ui.new_child(UiBuilder::new().id_salt("canvas").max_rect(self.rect));
        ui.shrink_clip_rect(self.rect);
        self.rebuild(around.document);
        self.navigate(ui, &background);
        self.detail = Detail::at(self.zoom, self.rect.size(), self.scene.items.len());
        self.paint_grid(ui);
        self.show_frames(ui, around);
        let landing = self.wire_under_dragged_node();
        let pointed = background
            .hover_pos()
            .filter(|_| matches!(self.drag, Drag::None))
            .and_then(|pointer| Some((pointer, self.wire_near(pointer)?)));
        self.paint_wires(ui.painter(), around, landing.or(pointed.map(|(_, wire)| wire)));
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

        self.show_nodes(ui, around);
        self.show_minimap(ui, around.document);
        self.notice_right_click(ui, around.document);

        let wire_edits = pointed.and_then(|(pointer, wire)| Some((pointer, self.edits_of(wire, pointer)?)));
        if let Some((_, [bend, _])) = wire_edits.clone().filter(|_| background.double_clicked()) {
            around.edits.push(bend);
        } else if background.clicked() && !ui.input(|input| input.modifiers.shift) {
            around.document.selection.clear();
            self.frame = None;
        } else if background.secondary_clicked() {
            match wire_edits {
                Some((pointer, edits)) => self.menu = Some((pointer, Menu::Wire(Box::new(edits)))),
                None => self.open_search(ui.ctx()),
            }
        } else if background.drag_started_by(PointerButton::Primary) && !ui.input(|input| input.modifiers.alt)
        {
            let (origin, adds) =
                ui.input(|input| (input.pointer.press_origin().unwrap_or_default(), input.modifiers.shift));
            self.drag = Drag::Box(
                self.in_graph(origin),
                around.document.selection.iter().filter(|_| adds).cloned().collect(),
            );
        }
        self.continue_drag(ui, landing, around);
        self.show_search(ui.ctx(), around);
    }

    fn show_nodes(&mut self, ui: &mut Ui, around: &mut Surroundings) {
        let graph = around.document.graph().clone();
        let network = graph.network(around.document.group()).unwrap_or(&graph.root);
        let (view, items) = (self.view().expand(20.0), &self.scene.items);
        let mut visible: Vec<_> =
            network.nodes().enumerate().filter(|(index, _)| items[*index].rect.intersects(view)).collect();
        visible.sort_by_key(|(index, _)| items[*index].is_selected);
        if self.detail == Detail::Block {
            self.paint_blocks(ui, &visible, around);
        }
        let (plain, pointer) = (ui.style().clone(), paint::Pointer::of(ui));
        self.mirror.zoom(ui, self.zoom);
        for (index, node) in visible {
            for touch in self.show_node(ui, (index, node), pointer, around) {
                self.touch(ui, index, touch, around);
            }
        }
        ui.set_style(plain);
    }

    /// Opens the selection's context menu on a right click on a node, unless one of its rows has opened its own menu.
    fn notice_right_click(&mut self, ui: &Ui, document: &mut Document) {
        let click =
            ui.input(|input| input.pointer.interact_pos().filter(|_| input.pointer.secondary_clicked()));
        let Some(pointer) =
            click.filter(|_| ui.rect_contains_pointer(self.rect) && !egui::Popup::is_any_open(ui.ctx()))
        else {
            return;
        };
        let Some(item) = self.scene.item_at(self.in_graph(pointer)) else { return };
        // Move the clicked node to the end of the selection, because single-node commands act on the last one.
        document.selection.retain(|name| item.is_selected && *name != item.name);
        document.selection.push(item.name.clone());
        self.menu = Some((pointer, Menu::Nodes));
    }

    /// Handles a click or a drag on the node at `index` in the scene.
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
            Touch::Clicked if is_double && item.is_selected && *item.kind == crate::nodes::IMPORT => {
                self.wants_import_opened = true
            }
            Touch::Clicked if is_double && item.is_selected => around.document.enter(&item.name),
            Touch::Clicked => *selection = vec![item.name.clone()],
            Touch::Dragged(_) | Touch::WireFrom(_) if !is_primary => {}
            Touch::Dragged(delta) => {
                if !item.is_selected {
                    selection.retain(|_| adds);
                    selection.push(item.name.clone());
                }
                // Node positions are rounded to whole numbers, which keeps files tidy. The remainder is carried over.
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

    /// Updates the drag in progress, and finishes it when the button is released. `landing` is the wire that a dragged
    /// node would be inserted into.
    fn continue_drag(&mut self, ui: &Ui, landing: Option<[Socket; 2]>, around: &mut Surroundings) {
        let (pointer, is_released) =
            ui.input(|input| (input.pointer.latest_pos().unwrap_or_default(), !input.pointer.primary_down()));
        match &self.drag {
            Drag::None | Drag::Frame(_) => {}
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
                ui.painter().add(wires::wire_curve(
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
                        self.open_add_menu(pointer, Some(end))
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
        let pick = match search.show(context, around) {
            Answer::Pending => return self.search = Some(search),
            Answer::Dismissed => return,
            Answer::Picked(pick) => pick,
        };
        let wire = if let Purpose::Add(wire, _) = search.purpose { wire } else { None };
        let left = if matches!(wire, Some(LooseEnd::Input { .. })) { WIDTH } else { 0.0 };
        let place = (self.in_graph(search.place) - vec2(left, 30.0)).into();
        match pick {
            Pick::Add(template) => around.edits.push(Edit::Add { template, place, wire }),
            Pick::Library(entry) => around.edits.push(entry.edit(place, wire)),
            Pick::Go(users, node) => {
                around.document.go_to(&users, node);
                self.framing = Some(Framing::Selection);
                context.request_repaint();
            }
        }
    }
}
