//! The tabs under the preview: the selected node, the whole graph, and the shader.

mod code;
pub mod fields;
mod parts;
mod points;
mod switches;

use eframe::egui::{self, Sense, TextEdit, Ui, vec2};

use self::fields::{FieldRow, value_of};
pub use self::parts::ImportRequest;
use super::jobs::analysis::Feedback;
use super::jobs::fitting::AutoFit;
use super::model::{Document, Edit, shape};
use super::widgets::named::Named;
use super::widgets::words::words;
use super::widgets::{commit, entry, status, text, theme};
use crate::graph::{Map, Node};
use crate::nodes::{self, Form};
use crate::{Diagnostic, Value};

/// The maximum number of diagnostics to list.
const MOST_LISTED: usize = 50;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Tab {
    Node,
    #[default]
    Graph,
    Wgsl,
}

#[derive(Default)]
pub struct Panels {
    pub tab: Tab,
    /// Set this to focus the node's name field on the next frame.
    pub is_renaming: bool,
    last_selected: Option<String>,
    pub active_point: points::ActivePoint,
    /// The automatic fit that the user has just requested with the selected node's button.
    pub fit: Option<AutoFit>,
    pub import_request: Option<ImportRequest>,
}

fn note_field(ui: &mut Ui, hint: &str, note: &str) -> Option<String> {
    let mut text = note.to_owned();
    let response =
        ui.add(TextEdit::multiline(&mut text).hint_text(hint).desired_rows(1).desired_width(f32::INFINITY));
    commit::exempt(response).named(hint).changed().then_some(text)
}

fn list<'a>(ui: &mut Ui, feedback: &Feedback, diagnostics: impl Iterator<Item = &'a Diagnostic>) {
    let mut diagnostics = diagnostics.peekable();
    // Use up exactly one automatic id, even for an empty list. Otherwise the fields below would get new ids when a
    // diagnostic appears, and lose the keyboard focus.
    if diagnostics.peek().is_none() {
        return ui.skip_ahead_auto_ids(1);
    }
    ui.push_id("diagnostics", |ui| {
        ui.multiply_opacity(if feedback.is_stale { 0.5 } else { 1.0 });
        for diagnostic in diagnostics.by_ref().take(MOST_LISTED) {
            let color = theme::severity(ui.visuals(), diagnostic.severity());
            ui.colored_label(color, status::describe(diagnostic).replace('`', ""));
        }
        let others = diagnostics.count();
        (others > 0).then(|| ui.weak(format!("And {others} more. Each is on its node.")));
    });
}

impl Panels {
    pub fn show(&mut self, ui: &mut Ui, document: &Document, feedback: &Feedback, edits: &mut Vec<Edit>) {
        let selected = document.selection.last().and_then(|name| document.network().get(name));
        if self.last_selected.as_ref() != selected.map(|node| &node.name) && self.tab != Tab::Wgsl
            || self.is_renaming
        {
            self.tab = if selected.is_some() { Tab::Node } else { Tab::Graph };
        }
        if self.last_selected.as_ref() != selected.map(|node| &node.name) {
            (self.last_selected, self.active_point) =
                (selected.map(|node| node.name.clone()), points::ActivePoint::default());
        }
        self.active_point.begin_frame();
        ui.horizontal(|ui| {
            for (tab, label) in [(Tab::Graph, "Graph"), (Tab::Node, "Node"), (Tab::Wgsl, "WGSL")] {
                ui.selectable_value(&mut self.tab, tab, label);
            }
            theme::mark_stale(ui, "The messages and the shader are out of date", feedback.is_stale, false);
        });
        let is_renaming = std::mem::take(&mut self.is_renaming);
        if self.tab == Tab::Wgsl {
            return code::show(ui, &feedback.wgsl);
        }
        let area =
            egui::ScrollArea::vertical().id_salt((self.tab as u8, &self.last_selected)).auto_shrink(false);
        area.show(ui, |ui| match (self.tab, selected) {
            (Tab::Node, Some(node)) => self.node_tab(ui, document, node, feedback, is_renaming, edits),
            (Tab::Node, None) => _ = ui.weak("Select a node to edit it here."),
            _ => graph_tab(ui, document, feedback, edits),
        });
    }

    fn node_tab(
        &mut self,
        ui: &mut Ui,
        document: &Document,
        node: &Node,
        feedback: &Feedback,
        is_renaming: bool,
        edits: &mut Vec<Edit>,
    ) {
        let (network, path, name) = (document.network(), document.path_of(&node.name), &node.name);
        ui.horizontal(|ui| {
            edits.extend(
                entry::word(ui, "Name", name, 130.0, is_renaming)
                    .map(|new| Edit::Rename { old: name.clone(), new }),
            );
            if ui
                .checkbox(&mut { node.bypass }, "Bypass")
                .on_hover_text("Pass the first wired input through unchanged (B)")
                .changed()
            {
                edits.push(Edit::Bypass(vec![name.clone()]));
            }
            ui.strong(words(node.kind.name)).on_hover_text(node.kind.help.replace('`', ""));
        });
        if let Some(fit) = AutoFit::of(node) {
            let [label, help] = fit.words();
            self.fit = ui.button(label).on_hover_text(help).clicked().then_some(fit);
        }
        if node.is_import() {
            self.import_request = parts::import_buttons(ui, node);
        }
        if node.kind.fields.iter().all(|field| field.form != Form::Code) {
            list(ui, feedback, feedback.about(&path));
        }
        let wires: Vec<_> = network.wires_into(name).collect();
        let mut ports = shape::relevant_ports(node, network, &document.graph().groups);
        // The large editors come first, where they need no scrolling.
        ports.sort_by_key(|port| port.default.length() == 0 && port.field.form != Form::Code);
        for port in &ports {
            let before = value_of(node, port);
            let mut value = before.clone();
            match &mut value {
                Value::Stops(stops) => points::ramp_editor(ui, node, stops, &mut self.active_point),
                Value::Points(stops) if port.field.form == Form::Branches => {
                    edits.extend(points::stop_list(ui, stops).map(|index| Edit::RemoveStop {
                        node: name.clone(),
                        field: port.name.clone(),
                        index,
                    }));
                }
                Value::Points(points) if port.field.form == Form::Waypoints => {
                    points::waypoint_list(ui, points)
                }
                Value::Points(points) => points::curve_editor(ui, node, points, &mut self.active_point),
                Value::Text(code) if port.field.form == Form::Code => {
                    let field = TextEdit::multiline(code).id_salt("code").code_editor().desired_rows(2);
                    commit::exempt(ui.add(field.desired_width(f32::INFINITY))).named("Code");
                    // Diagnostics go below the code, so that a new error never moves the text that is being typed.
                    list(ui, feedback, feedback.about(&path));
                }
                _ => {
                    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 19.0), Sense::hover());
                    let wire = wires.iter().find(|wire| wire.0 == port.name).map(|(_, from)| {
                        let outputs =
                            network.get(&from.node).map(|it| it.outputs(&document.graph().groups).count());
                        if outputs > Some(1) {
                            format!("{}.{}", from.node, from.output)
                        } else {
                            from.node.clone()
                        }
                    });
                    let wire = wire.as_deref();
                    FieldRow {
                        node,
                        port,
                        wire,
                        adjusted: feedback.adjusted(&path, port.field.name, &before),
                    }
                    .show(ui, rect, edits);
                }
            }
            edits.extend((value != before).then(|| Edit::Set {
                node: name.clone(),
                field: port.name.clone(),
                value: Some(value),
            }));
        }
        if *node.kind == nodes::EXPRESSION {
            parts::named_inputs(ui, node, edits);
        }
        edits.extend(note_field(ui, "Note", &node.note).map(|note| Edit::Note { node: name.clone(), note }));
        let description =
            node.imported().map(|imported| imported.graph.description()).filter(|text| !text.is_empty());
        ui.weak(description.unwrap_or(node.kind.help).replace('`', ""));
    }
}

/// Draws a `Param`'s slider or widget. Returns the new value if the user changed it.
fn param_row(ui: &mut Ui, node: &Node) -> Option<Value> {
    let (rect, label) = ui.allocate_exact_size(vec2(ui.available_width(), 19.0), Sense::hover());
    let (left, right) = rect.split_left_right_at_fraction(0.3);
    let font = egui::TextStyle::Body.resolve(ui.style());
    text::paint(ui, left, egui::Align2::LEFT_CENTER, node.name.clone(), font, ui.visuals().text_color());
    label.widget_info(|| {
        egui::WidgetInfo::labeled(egui::WidgetType::Label, true, format!("Param {}", node.name))
    });
    let label = if node.note.is_empty() { label } else { label.on_hover_text(&node.note) };
    let [min, max] = ["min", "max"].map(|end| node.value(end).number());
    let Value::Number(mut number) = node.value("value") else {
        return fields::widget(
            ui,
            right,
            label.id,
            &node.kind.fields[0].with_slider(min, max),
            node.value("value"),
        );
    };
    let mut child = ui.new_child(egui::UiBuilder::new().id_salt(&node.name).max_rect(right));
    child.spacing_mut().slider_width = right.width() - 60.0;
    let slider = entry::slider(&mut number, min..=max).clamping(egui::SliderClamping::Never);
    child.add(slider).labelled_by(label.id).changed().then_some(Value::Number(number))
}

fn graph_tab(ui: &mut Ui, document: &Document, feedback: &Feedback, edits: &mut Vec<Edit>) {
    let network = document.network();
    switches::show(ui, document.graph(), edits);
    list(ui, feedback, feedback.diagnostics.iter());
    for node in network.params() {
        edits.extend(param_row(ui, node).map(|value| Edit::Set {
            node: node.name.clone(),
            field: "value".to_owned(),
            value: Some(value),
        }));
    }
    if network.params().next().is_some() {
        parts::param_sets(ui, document.graph(), edits);
    }
    ui.separator();
    ui.strong(if document.group().is_some() { "The group's outputs" } else { "Outputs" });
    if network.outputs.is_empty() {
        ui.weak("None yet. Select a node and press O to make it one.");
    }
    for (index, (name, from)) in network.outputs.iter().enumerate() {
        ui.horizontal(|ui| {
            if ui.radio(index == 0, "").named("Default output").on_hover_text("The default output").clicked()
            {
                edits.push(Edit::MakeDefaultOutput(name.clone()));
            }
            edits.extend(
                entry::word(ui, "Output name", name, 100.0, false)
                    .map(|new| Edit::RenameOutput { old: name.clone(), new }),
            );
            let menu = ui.menu_button("⏷", |ui| {
                for new in Map::ALL.map(|map| map.names()[0].to_owned()) {
                    edits.extend(
                        ui.button(&new).clicked().then(|| Edit::RenameOutput { old: name.clone(), new }),
                    );
                }
            });
            menu.response
                .named("Map names")
                .on_hover_text("Names that the lit view and material bakes recognise");
            edits.extend(
                ui.small_button("🗙")
                    .on_hover_text("Remove this output")
                    .clicked()
                    .then(|| Edit::RemoveOutput(name.clone())),
            );
            ui.add(
                egui::Label::new(egui::RichText::new(format!("{}.{}", from.node, from.output)).weak())
                    .truncate(),
            );
        });
    }
    ui.separator();
    edits.extend(note_field(ui, "Description", &network.note).map(Edit::Describe));
}
