//! The widgets that edit a node's fields. The canvas and the side panel both use them.

use eframe::egui::{self, Align2, Rect, Sense, TextStyle, Ui, UiBuilder, pos2, vec2};
use noiseloom_ir::srgb;

use super::points;
use crate::Value;
use crate::editor::model::Edit;
use crate::editor::widgets::named::Named;
use crate::editor::widgets::words::words;
use crate::editor::widgets::{commit, entry, text, theme};
use crate::graph::{Node, Port};
use crate::nodes::{self, Field, Form};

/// One field of one node, drawn as a label and a widget.
pub struct FieldRow<'a> {
    pub node: &'a Node,
    pub port: &'a Port,
    /// The name of the wire's source, if the field is wired. The canvas passes an empty name, since it draws the wire.
    pub wire: Option<&'a str>,
    /// The value that is really used, if tiling or looping had to adjust the typed one.
    pub adjusted: Option<String>,
}

pub fn value_of(node: &Node, port: &Port) -> Value {
    node.values.get(&port.name).unwrap_or(&port.default).completed(&port.default)
}

impl FieldRow<'_> {
    /// Draws the row, and returns whether its label was clicked.
    pub fn show(&self, ui: &mut Ui, rect: Rect, edits: &mut Vec<Edit>) -> bool {
        let (node, port, value) = (self.node, self.port, value_of(self.node, self.port));
        let param = port.entry.as_ref().and_then(|name| node.imported_param(name));
        // These inputs have no constant to show until they are given one.
        let unset = match param {
            _ if node.values.contains_key(&port.name) => None,
            Some(param) if node.has_stand_in(&param.name) => Some("built in"),
            _ if port.field.form == Form::Position => Some("own"),
            _ if port.field.takes_material => Some("none"),
            _ => None,
        };
        let share =
            if matches!(value, Value::Tuple(_) | Value::Text(_) | Value::Color(_)) { 0.34 } else { 0.46 };
        let (label_rect, mut widget_rect) = rect.split_left_right_at_fraction(share);
        let font = TextStyle::Body.resolve(ui.style());
        text::paint(
            ui,
            label_rect,
            Align2::LEFT_CENTER,
            // The names that a user chose are shown unchanged.
            port.entry
                .clone()
                .or(node.group.as_ref().map(|_| port.name.clone()))
                .unwrap_or_else(|| words(&port.label)),
            font.clone(),
            ui.visuals().text_color(),
        );
        let label = ui.interact(label_rect, ui.id().with((&node.name, &port.name)), Sense::CLICK);
        label.widget_info(|| {
            egui::WidgetInfo::labeled(
                egui::WidgetType::Label,
                true,
                format!("{} of {}", port.name, node.name),
            )
        });
        label.context_menu(|ui| self.menu(ui, &value, edits));
        let label = label.on_hover_ui(|ui| {
            let note = param.map(|param| param.note.as_str()).filter(|note| !note.is_empty());
            ui.label(note.unwrap_or(port.field.help).replace('`', ""));
            self.adjusted.iter().for_each(|used| {
                _ = ui.colored_label(
                    theme::accent_text(ui.visuals()),
                    format!("Tiling or looping uses {used} instead."),
                )
            });
            ui.weak("Right-click for more.");
        });
        if let Some(note) = self.wire.or(unset) {
            let color = ui.visuals().weak_text_color();
            let taken = text::paint(ui, widget_rect, Align2::RIGHT_CENTER, note.to_owned(), font, color);
            if self.wire.is_some_and(|wire| !wire.is_empty()) {
                ui.interact(taken, label.id.with("wire"), Sense::hover()).named(&format!("Wired to {note}"));
            }
            return label.clicked();
        }
        if let Some(used) = &self.adjusted {
            let mark = if used.len() > 10 || share < 0.4 { "≈".to_owned() } else { format!("≈{used}") };
            let taken = text::paint(
                ui,
                widget_rect,
                Align2::RIGHT_CENTER,
                mark,
                font,
                theme::accent_text(ui.visuals()),
            );
            ui.interact(taken, label.id.with("adjusted"), Sense::hover())
                .named(&format!("{} is adjusted to {used}", port.name))
                .on_hover_text(format!("Tiling or looping uses {used} instead."));
            widget_rect.max.x = taken.left() - 2.0;
        }
        let (rect, (low, high)) = (widget_rect.shrink2(vec2(0.0, rect.height() * 0.06)), node.slider(port));
        let changed = match port.field.form {
            Form::ParamSet => {
                set_menu(&mut cell(ui, rect, label.id.with("widget")), label.id, node, node.text(&port.name))
            }
            _ => widget(ui, rect, label.id, &port.field.with_slider(low, high), value),
        };
        if let Some(value) = changed {
            edits.push(Edit::Set { node: node.name.clone(), field: port.name.clone(), value: Some(value) });
        }
        label.clicked()
    }

    fn menu(&self, ui: &mut Ui, value: &Value, edits: &mut Vec<Edit>) {
        let (node, input) = (self.node.name.clone(), self.port.name.clone());
        if self.wire.is_some() {
            return edits
                .extend(ui.button("Disconnect").clicked().then_some(Edit::Disconnect { node, input }));
        }
        let field = self.port.field;
        if matches!(field.form, Form::Input(_))
            && ![nodes::PARAM, nodes::INPUT].contains(self.node.kind)
            && ui.button("Turn into a Param").clicked()
        {
            edits.push(Edit::MakeParam { node: node.clone(), input: input.clone() });
        }
        let (carries, [x, y, z, _]) = value.channels();
        let [x, y, z] = [x, y, z]
            .map(|part| if carries == crate::Type::Color { srgb::linear_to_srgb(part) } else { part });
        let forms = [
            ("Use a number", Value::Number(x)),
            ("Use a vector", Value::Tuple(vec![x, y, z])),
            ("Use a colour", Value::Color([x, y, z, 1.0].map(|part| (part * 255.0).round() as u8))),
        ];
        let has_forms = field.is_input() && field.takes() != Some(crate::Type::Float);
        let others = forms
            .into_iter()
            .filter(|(_, other)| has_forms && std::mem::discriminant(other) != std::mem::discriminant(value));
        for (label, value) in others.map(|(label, other)| (label, Some(other))).chain([("Reset", None)]) {
            if ui.button(label).clicked() {
                edits.push(Edit::Set { node: node.clone(), field: input.clone(), value });
            }
        }
    }
}

/// Returns a child `Ui` that fills `rect`, and does not affect its parent's layout.
fn cell(ui: &mut Ui, rect: Rect, id: egui::Id) -> Ui {
    let layout = egui::Layout::centered_and_justified(egui::Direction::TopDown);
    let mut child = ui.new_child(UiBuilder::new().id(id).max_rect(rect).layout(layout));
    child.shrink_clip_rect(rect.expand(1.0));
    child.spacing_mut().interact_size = rect.size();
    child.spacing_mut().button_padding = vec2(2.0, 0.0);
    child
}

/// Draws the list of an imported graph's sets. Returns the one that the user picked.
fn set_menu(ui: &mut Ui, label: egui::Id, node: &Node, chosen: &str) -> Option<Value> {
    let title = |name: &'_ str| if name.is_empty() { "none".to_owned() } else { name.to_owned() };
    let menu = egui::ComboBox::from_id_salt(label)
        .selected_text(title(chosen))
        .width(ui.available_width())
        .truncate();
    let shown = menu.show_ui(ui, |ui| {
        let names = [""]
            .into_iter()
            .chain(node.imported().into_iter().flat_map(|imported| imported.graph.param_sets()));
        names.filter(|name| ui.selectable_label(*name == chosen, title(name)).clicked()).last()
    });
    shown.response.labelled_by(label);
    shown.inner.flatten().map(|name| Value::Text(name.to_owned()))
}

fn number(ui: &mut Ui, field: &Field, number: &mut f64, label: egui::Id) {
    let drag = entry::exact(number)
        .range(field.range.0.max(-3e38)..=field.range.1.min(3e38))
        .clamp_existing_to_range(false);
    let drag = match field.form {
        // The first step from 0, which means "automatic", must reach the smallest resolution.
        Form::Whole if field.slider.1 > 1000.0 => drag.speed(16.0).max_decimals(0),
        Form::Whole | Form::Seed => drag.speed(0.05).max_decimals(0),
        _ => drag.speed((field.slider.1 - field.slider.0) / 300.0),
    };
    if ui.add(drag).labelled_by(label).changed() && matches!(field.form, Form::Whole | Form::Seed) {
        *number = number.round();
    }
}

/// Draws the widget for a value. Returns the new value if the user changed it.
pub fn widget(ui: &mut Ui, rect: Rect, label: egui::Id, field: &Field, before: Value) -> Option<Value> {
    let mut value = before.clone();
    let ui = &mut cell(ui, rect, label.with("widget"));
    match (&mut value, field.form) {
        (Value::Number(value), _) if field.is_off(*value) => {
            let button = ui.button("none").labelled_by(label);
            if button
                .on_hover_text("Click to set it. Reset, in the label's menu, turns it off again.")
                .clicked()
            {
                *value = 0.0;
            }
        }
        (Value::Number(value), _) => number(ui, field, value, label),
        (Value::Tuple(parts), _) => {
            let width = rect.width() / parts.len() as f32;
            for (index, part) in parts.iter_mut().enumerate() {
                let rect = Rect::from_min_size(
                    pos2(rect.left() + width * index as f32, rect.top()),
                    vec2(width - 1.0, rect.height()),
                );
                number(&mut cell(ui, rect, label.with(index)), field, part, label);
            }
        }
        (Value::Color(color), _) => {
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                (ui.spacing_mut().interact_size.x, ui.spacing_mut().item_spacing.x) =
                    (rect.width() * 0.3, 2.0);
                entry::color(ui, color, rect.width() * 0.7 - 2.0);
            });
        }
        (Value::Flag(flag), _) => {
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                ui.spacing_mut().interact_size.x = rect.height();
                ui.add(egui::Checkbox::without_text(flag)).labelled_by(label)
            });
        }
        (Value::Choice(chosen), Form::Choice(choices)) => {
            let menu = egui::ComboBox::from_id_salt(label)
                .selected_text(words(chosen))
                .width(rect.width())
                .height(600.0)
                .truncate();
            menu.show_ui(ui, |ui| {
                choices
                    .iter()
                    .for_each(|choice| _ = ui.selectable_value(chosen, choice.to_owned(), words(choice)))
            })
            .response
            .labelled_by(label);
        }
        (Value::Text(path), Form::Path) => {
            let field = egui::TextEdit::singleline(path).margin(vec2(2.0, 0.0)).hint_text("drop a file here");
            commit::exempt(ui.add(field)).labelled_by(label);
        }
        (Value::Text(code), _) => {
            let editor = egui::TextEdit::singleline(code)
                .font(TextStyle::Monospace)
                .margin(vec2(2.0, 0.0))
                .char_limit(crate::limits::EXPRESSION_BYTES);
            commit::exempt(ui.add(editor)).labelled_by(label);
        }
        (Value::Stops(stops), _) => points::paint_stops(ui.painter(), rect, stops),
        (Value::Points(points), _) => {
            let font = TextStyle::Body.resolve(ui.style());
            ui.painter().text(
                rect.right_center(),
                Align2::RIGHT_CENTER,
                format!("{} {}", points.len(), if field.form == Form::Branches { "stops" } else { "points" }),
                font,
                ui.visuals().weak_text_color(),
            );
        }
        _ => {}
    }
    (value != before).then_some(value)
}
