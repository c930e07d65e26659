//! The search menu, which adds a node or finds an existing one. Each entry has a thumbnail.

use std::sync::{Arc, LazyLock};

use eframe::egui::{self, Align2, Key, Modifiers, Pos2, Rect, Sense, TextStyle, Ui, vec2};

use super::menu_entries::{MenuEntry, Pick, Query};
use super::surroundings::Surroundings;
use crate::editor::dialogs::library::Library;
use crate::editor::model::{LooseEnd, path_within};
use crate::editor::preview::Subject;
use crate::editor::widgets::{status, text, theme};
use crate::nodes::roles;
use crate::{Graph, Severity};

const ROW: f32 = 32.0;
const LIST_HEIGHT: f32 = 330.0;

/// A graph with an output named after each node kind, which supplies the menu's thumbnails.
static PICTURES: LazyLock<Arc<Graph>> = LazyLock::new(|| {
    Arc::new(Graph::read(roles::PICTURES.as_bytes(), "pictures".as_ref()).unwrap_or_default())
});

pub enum Purpose {
    /// Holds the wire to connect to the new node, if any, and the library as it was when the menu opened.
    Add(Option<LooseEnd>, Library),
    Find,
}

pub struct SearchMenu {
    /// The menu's position on the screen.
    pub place: Pos2,
    pub purpose: Purpose,
    query: String,
    /// The cached results for `query`.
    entries: Option<Vec<MenuEntry>>,
    /// The index of the highlighted entry.
    chosen: usize,
    /// True during the menu's first frame, so that the click that opened it does not dismiss it.
    is_new: bool,
}

pub enum Answer {
    Pending,
    Dismissed,
    Picked(Pick),
}

fn paint_picture(ui: &Ui, rect: Rect, pick: &Pick, around: &mut Surroundings) {
    let (key, graph, subject) = match pick {
        Pick::Add(template) => {
            let name = template.kind.name;
            (format!("#kind {name}"), &*PICTURES, Subject::Output(Some(name.to_owned())))
        }
        Pick::Library(entry) => {
            (format!("#library {}", entry.file.display()), &entry.graph, Subject::Output(None))
        }
        Pick::Go(users, node) => {
            let path = path_within(users, node);
            (path.clone(), around.document.picture(), Subject::Node(path, 0))
        }
    };
    ui.painter().rect_filled(rect, 0.0, ui.visuals().extreme_bg_color);
    if let Some(shown) = around.thumbnails.get(&key, graph, || subject, 1.3) {
        shown.paint(ui.painter(), rect);
    }
    if let Pick::Add(template) = pick {
        ui.painter().rect_filled(
            rect.with_max_x(rect.left() + 3.0),
            0.0,
            theme::family(template.kind.family),
        );
    }
}

fn show_entry(ui: &mut Ui, entry: &MenuEntry, is_chosen: bool, around: &mut Surroundings) -> egui::Response {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW), Sense::CLICK);
    if !ui.is_rect_visible(rect) {
        return response;
    }
    response
        .widget_info(|| egui::WidgetInfo::selected(egui::WidgetType::Button, true, is_chosen, &entry.title));
    let (visuals, font) =
        (ui.style().interact_selectable(&response, is_chosen), TextStyle::Body.resolve(ui.style()));
    if is_chosen || response.hovered() {
        ui.painter().rect_filled(rect, 3.0, visuals.weak_bg_fill);
    }
    let picture = Rect::from_min_size(rect.min + vec2(2.0, 2.0), vec2(44.0, ROW - 4.0));
    paint_picture(ui, picture, &entry.pick, around);
    let (room, color) = (rect.with_min_x(picture.right() + 8.0), visuals.text_color());
    let title = text::paint(ui, room, Align2::LEFT_CENTER, entry.title.clone(), font.clone(), color);
    let rest = rect.with_min_x(title.right()).shrink2(vec2(6.0, 0.0));
    text::paint(ui, rest, Align2::RIGHT_CENTER, entry.aside.clone(), font, color.gamma_multiply(0.6));
    response
}

impl SearchMenu {
    pub fn new(place: Pos2, purpose: Purpose) -> Self {
        Self { place, purpose, query: String::new(), entries: None, chosen: 0, is_new: true }
    }

    /// `step` is how many entries the arrow keys moved the highlight by, and `is_entered` is whether Enter was pressed.
    fn show_list(
        &mut self,
        ui: &mut Ui,
        step: isize,
        is_entered: bool,
        around: &mut Surroundings,
    ) -> Option<Pick> {
        let hint = if matches!(self.purpose, Purpose::Find) { "Find a node" } else { "Add a node" };
        let (id, before) = (ui.id().with("query"), self.query.clone());
        // Request the focus before adding the field, so that it receives text typed in the frame that the menu opens.
        ui.memory_mut(|memory| memory.request_focus(id));
        ui.add(
            egui::TextEdit::singleline(&mut self.query)
                .id(id)
                .hint_text(hint)
                .lock_focus(true)
                .desired_width(f32::INFINITY),
        );
        // The Space that opened the menu also arrives as typed text.
        self.query = self.query.trim_start().to_owned();
        let is_changed = self.query != before;
        if is_changed {
            (self.entries, self.chosen) = (None, 0);
        }
        let entries = self.entries.get_or_insert_with(|| match &self.purpose {
            Purpose::Add(wire, library) => {
                Query::new(&self.query).things_to_add(around.document, &library.entries, wire.as_ref())
            }
            Purpose::Find => Query::new(&self.query).nodes_of(around.document.graph()),
        });
        self.chosen = self.chosen.saturating_add_signed(step).min(entries.len().saturating_sub(1));
        let (mut picked, mut explained) =
            (entries.get(self.chosen).filter(|_| is_entered), entries.get(self.chosen));
        let list = egui::ScrollArea::vertical()
            .min_scrolled_height(LIST_HEIGHT)
            .max_height(LIST_HEIGHT)
            .auto_shrink(false);
        let list = if is_changed || self.is_new { list.vertical_scroll_offset(0.0) } else { list };
        list.show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            if entries.is_empty() {
                ui.label(format!("No node matches {:?}.", crate::spelling::shorten(&self.query)));
            }
            let mut heading = "";
            for (index, entry) in entries.iter().enumerate() {
                if std::mem::replace(&mut heading, entry.heading) != entry.heading {
                    ui.add_space(4.0);
                    ui.strong(heading);
                }
                let response = show_entry(ui, entry, index == self.chosen, around);
                if index == self.chosen && step != 0 {
                    response.scroll_to_me(None);
                }
                explained = response.hovered().then_some(entry).or(explained);
                picked = response.clicked().then_some(entry).or(picked);
            }
        });
        // The help area has a fixed height, so that the menu does not jump when it touches the window's edge.
        egui::ScrollArea::vertical()
            .id_salt("help")
            .min_scrolled_height(48.0)
            .max_height(48.0)
            .auto_shrink(false)
            .show(ui, |ui| {
                ui.weak(explained.map_or("Try fewer letters, or another word for it.", |entry| &entry.help));
            });
        if let Purpose::Add(_, library) = &self.purpose {
            for fault in &library.faults {
                ui.colored_label(theme::severity(ui.visuals(), Severity::Warning), status::describe(fault));
            }
        }
        picked.map(|entry| entry.pick.clone())
    }

    pub fn show(&mut self, context: &egui::Context, around: &mut Surroundings) -> Answer {
        let pressed = |key: Key| context.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key));
        let step = pressed(Key::ArrowDown) as isize - pressed(Key::ArrowUp) as isize;
        let (is_entered, is_escaped) = (pressed(Key::Enter) > 0, pressed(Key::Escape) > 0);
        let area = egui::Area::new("search".into()).order(egui::Order::Foreground).fixed_pos(self.place);
        let shown = area.constrain(true).fade_in(false).show(context, |ui| {
            let card = egui::Frame::popup(ui.style()).show(ui, |ui| {
                ui.set_width(290.0);
                self.show_list(ui, step, is_entered, around)
            });
            card.inner
        });
        let is_outside = context.input(|input| {
            input.pointer.any_pressed()
                && input.pointer.interact_pos().is_some_and(|at| !shown.response.rect.contains(at))
        });
        match (std::mem::take(&mut self.is_new), shown.inner) {
            (_, Some(pick)) => Answer::Picked(pick),
            (is_new, None) if is_escaped || (is_outside && !is_new) => Answer::Dismissed,
            _ => Answer::Pending,
        }
    }
}
