//! The controls for a graph's sets of `Param` values, an Expression's named inputs, and an `Import` node.

use eframe::egui::Ui;

use crate::Graph;
use crate::editor::model::{Edit, free_name};
use crate::editor::widgets::entry;
use crate::editor::widgets::named::Named;
use crate::graph::Node;

/// What the user asked for with a button of the selected `Import` node.
#[derive(Clone, Copy)]
pub enum ImportRequest {
    Choose,
    Open,
    Embed,
}

pub fn import_buttons(ui: &mut Ui, node: &Node) -> Option<ImportRequest> {
    let works = node.imported().is_some();
    let buttons = [
        (
            "Choose a file…",
            "Pick the graph to import. You can also drop its file on the node",
            true,
            ImportRequest::Choose,
        ),
        ("Open", "Edit the imported graph (I). U leads back", works, ImportRequest::Open),
        (
            "Turn into a group",
            "Copy its nodes into this graph, where you can change them",
            works,
            ImportRequest::Embed,
        ),
    ];
    let is_clicked = |ui: &mut Ui, (label, help, is_enabled, _): &(&str, &str, bool, ImportRequest)| {
        ui.add_enabled(*is_enabled, eframe::egui::Button::new(*label)).on_hover_text(*help).clicked()
    };
    ui.horizontal(|ui| buttons.iter().filter(|button| is_clicked(ui, button)).last().map(|button| button.3))
        .inner
}

/// Draws a field to rename each named input of an Expression, and buttons to remove one and to add one.
pub fn named_inputs(ui: &mut Ui, node: &Node, edits: &mut Vec<Edit>) {
    ui.horizontal_wrapped(|ui| {
        for (index, name) in node.inputs.iter().enumerate() {
            let (node, input) = (node.name.clone(), name.clone());
            let new = ui.push_id(index, |ui| entry::word(ui, "Input name", name, 70.0, false)).inner;
            let remove = ui
                .small_button("🗙")
                .named(&format!("Remove the input {name}"))
                .on_hover_text("Remove this input");
            edits.extend(match new {
                Some(new) => Some(Edit::RenameInput { node, old: input, new }),
                None => remove.clicked().then_some(Edit::RemoveInput { node, input }),
            });
        }
        let add =
            ui.button("Add an input").on_hover_text("An input that the code knows by a name of your choice");
        edits.extend(add.clicked().then(|| Edit::AddInput(node.name.clone())));
    });
}

/// Draws a button for each of the graph's sets. Those whose values the `Param`s have now are highlighted.
pub fn param_sets(ui: &mut Ui, graph: &Graph, edits: &mut Vec<Edit>) {
    let is_current = |name: &&str| {
        graph
            .param_set(name)
            .into_iter()
            .flatten()
            .all(|(param, value)| graph.root.get(param).is_some_and(|it| it.value("value") == *value))
    };
    ui.horizontal_wrapped(|ui| {
        for name in graph.param_sets() {
            let button = ui
                .selectable_label(is_current(&name), name)
                .on_hover_text("Give the Params these values. Right-click for more.");
            edits.extend(button.clicked().then(|| Edit::ApplySet(name.to_owned())));
            button.context_menu(|ui| {
                edits.extend(
                    ui.button("Replace with the present values")
                        .clicked()
                        .then(|| Edit::SaveSet(name.to_owned())),
                );
                edits.extend(ui.button("Remove the set").clicked().then(|| Edit::RemoveSet(name.to_owned())));
            });
        }
        // A new set's name takes the focus, so that typing does not run shortcuts.
        let is_new = ui.data_mut(|data| data.remove_temp(ui.id())).unwrap_or(false);
        if ui
            .button("Save as a set")
            .on_hover_text("Keep the present values of the Params under a name")
            .clicked()
        {
            edits.push(Edit::SaveSet(free_name("set", |name| graph.param_sets.contains_key(name))));
            ui.data_mut(|data| data.insert_temp(ui.id(), true));
        }
        if let Some(old) = graph.param_sets().filter(is_current).last() {
            edits.extend(
                entry::word(ui, "Set name", old, 80.0, is_new)
                    .map(|new| Edit::RenameSet { old: old.to_owned(), new }),
            );
        }
    });
}
