//! The content of the Shortcuts dialog, which lists keys and mouse gestures.

use eframe::egui::{self, Ui};

use super::commands::COMMANDS;

const GESTURES: &[(&str, &str)] = &[
    ("Pan", "Middle, right or Alt drag"),
    ("Zoom", "Wheel or pinch"),
    ("Add a wired node", "Drop a wire"),
    ("Put a node in a wire", "Drop it on the wire"),
    ("Add a reroute", "Double-click a wire"),
    ("Remove a wire", "Pull it off its input"),
    ("Use an image", "Drop its file"),
    ("Move the light", "Right drag"),
    ("Pan the lit view", "Middle or Alt drag"),
];

pub fn show(ui: &mut Ui) {
    let context = ui.ctx().clone();
    let of_menu = |menu: &'static str| {
        let keyed = COMMANDS.iter().filter(|command| command.menu == menu && !command.keys.is_empty());
        (menu, keyed.map(|command| (command.label, command.shortcut(&context))).collect::<Vec<_>>())
    };
    let mouse = ("Mouse", GESTURES.iter().map(|(what, how)| (*what, (*how).to_owned())).collect());
    let columns =
        [vec![of_menu("File"), of_menu("Edit")], vec![of_menu("Nodes")], vec![of_menu("View"), mouse]];
    ui.set_max_width(760.0);
    ui.horizontal_top(|ui| {
        for (index, column) in columns.iter().enumerate() {
            egui::Grid::new(("shortcuts", index)).spacing([14.0, 2.0]).show(ui, |ui| {
                for (heading, rows) in column {
                    ui.strong(*heading);
                    ui.end_row();
                    for (what, how) in rows {
                        ui.label(*what);
                        ui.weak(how);
                        ui.end_row();
                    }
                }
            });
            ui.add_space(8.0);
        }
    });
    ui.weak(concat!(
        "Noiseloom ",
        env!("CARGO_PKG_VERSION"),
        ". Rest the pointer on anything for its help. Number fields accept arithmetic, such as 2*3."
    ));
}
