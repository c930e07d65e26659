//! The controls for the settings of the whole graph.

use std::hash::{BuildHasher, RandomState};

use eframe::egui::{self, Ui};

use crate::Graph;
use crate::editor::model::Edit;
use crate::editor::widgets::entry;
use crate::editor::widgets::named::Named;

/// Draws the graph's seed, tiling, looping and world controls, and those of its rasters if it may have any.
pub fn show(ui: &mut Ui, graph: &Graph, edits: &mut Vec<Edit>) {
    let (mut seed, mut tile, mut loops, mut seconds) =
        (graph.seed, graph.tile, graph.loop_seconds.is_some(), graph.loop_seconds.unwrap_or(10.0));
    ui.horizontal(|ui| {
        edits.extend(
            ui.add(entry::number(&mut seed).speed(0.1).prefix("seed "))
                .named("Seed")
                .changed()
                .then_some(Edit::Seed(seed)),
        );
        if ui.button("🎲").on_hover_text("A random seed").clicked() {
            edits.push(Edit::Seed((RandomState::new().hash_one(seed) % 99_999 + 1) as u32));
        }
        edits.extend(
            ui.checkbox(&mut tile, "Tile")
                .on_hover_text("Repeat with period 1 in x, y and z")
                .changed()
                .then_some(Edit::Tile(tile)),
        );
        let is_switched = ui
            .checkbox(&mut loops, "Loop")
            .on_hover_text("Return to the first picture after this many seconds")
            .changed();
        let length = entry::number(&mut seconds)
            .speed(0.1)
            .range(0.1..=1e6)
            .clamp_existing_to_range(false)
            .suffix(" s");
        edits.extend(
            (ui.add_enabled(loops, length).named("Loop length").changed() || is_switched)
                .then_some(Edit::Loop(loops.then_some(seconds))),
        );
    });
    if tile {
        let mut height = graph.tile_height();
        let field = entry::number(&mut height)
            .speed(0.01)
            .range(0.01..=100.0)
            .clamp_existing_to_range(false)
            .prefix("tile height ");
        let field = ui
            .add(field)
            .named("Tile height")
            .on_hover_text("The image's height over its width, so that nothing is stretched");
        edits.extend(field.changed().then_some(Edit::TileHeight(height)));
    }
    ui.horizontal(|ui| world(ui, graph, edits));
    if graph.with_imported().into_iter().flat_map(Graph::all_nodes).any(|node| node.kind.has_resolution()) {
        ui.horizontal_wrapped(|ui| rasters(ui, graph, edits));
    }
}

fn world(ui: &mut Ui, graph: &Graph, edits: &mut Vec<Edit>) {
    let (mut is_set, mut metres) = (graph.world.is_some(), graph.world.unwrap_or([4000.0, 600.0]));
    let help = "Give a terrain a size in metres, for its angles, the lit view and height bakes";
    let mut has_changed = ui.checkbox(&mut is_set, "World").on_hover_text(help).changed();
    let fields = [
        ("Metres across", " m across", "The metres in one position unit"),
        (
            "Metres up",
            " m up",
            "The metres in one unit of height. Use 1 if the heights are in metres already",
        ),
    ];
    for (length, (name, suffix, help)) in metres.iter_mut().zip(fields).filter(|_| is_set) {
        let speed = *length * 0.005;
        let field = entry::number(length).speed(speed).range(1e-6..=1e9).suffix(suffix);
        has_changed |= ui.add(field).named(name).on_hover_text(help).changed();
    }
    edits.extend(has_changed.then_some(Edit::World(is_set.then_some(metres))));
}

fn rasters(ui: &mut Ui, graph: &Graph, edits: &mut Vec<Edit>) {
    ui.label("Rasters");
    let list =
        egui::ComboBox::from_id_salt("resolution").width(60.0).selected_text(graph.resolution().to_string());
    let list = list.show_ui(ui, |ui| {
        for texels in (7..=13).map(|power| 1_u32 << power) {
            if ui.selectable_label(texels == graph.resolution(), texels.to_string()).clicked() {
                edits.push(Edit::Resolution(texels));
            }
        }
    });
    list.response
        .named("Raster resolution")
        .on_hover_text("The texels across each raster, unless its node has its own");
    if graph.tile {
        return;
    }
    let mut extent = graph.extent();
    for (at, name) in ["x", "y", "width", "height"].into_iter().enumerate() {
        let field = entry::number(&mut extent[at]).speed(0.01).prefix(format!("{} ", &name[..1]));
        let field = ui.add(field).named(&format!("Extent {name}"));
        let help = "The extent: the rectangle that rasters cover. Beyond it, their borders extend outward";
        edits.extend(field.on_hover_text(help).changed().then_some(Edit::Extent(extent)));
    }
}
