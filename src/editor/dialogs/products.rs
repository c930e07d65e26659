//! The rows of the bake dialog for tile sets, meshes and lists of points.

use eframe::egui::{ComboBox, Ui};

use super::forms::{optional, row};
use crate::editor::model::Document;
use crate::editor::widgets::entry;
use crate::editor::widgets::named::Named;
use crate::limits::TILES;
use crate::{BakeSettings, Material};

/// What a bake makes.
#[derive(Clone, Copy, PartialEq)]
pub enum Product {
    Image,
    Mesh,
    Points,
}

impl Product {
    pub fn of(extension: &str, settings: &BakeSettings) -> Self {
        match extension {
            "glb" => Self::Mesh,
            "csv" | "json" => Self::Points,
            // Only a preset can ask for points in this format.
            "npy" if settings.spacing.is_some() => Self::Points,
            _ => Self::Image,
        }
    }

    /// Clears the settings that the dialog hides for this product, which the bake would refuse.
    pub fn clear_others(self, settings: &mut BakeSettings) {
        if self != Self::Image {
            (settings.all_outputs, settings.fit_range, settings.cube) = (false, false, false);
            (settings.range, settings.frames, settings.columns) = (None, None, None);
        }
        if self == Self::Points {
            (settings.material, settings.slices, settings.region_z) = (None, None, None);
        } else {
            (settings.spacing, settings.with) = (None, Vec::new());
        }
        if self == Self::Mesh {
            settings.material =
                settings.material.filter(|_| settings.slices.is_none()).map(|_| Material::Gltf);
        }
        settings.mesh_color.take_if(|_| self != Self::Mesh || settings.material.is_some());
        settings.mesh_error.take_if(|_| self != Self::Mesh || settings.slices.is_some());
        settings.level = if self == Self::Mesh && settings.slices.is_some() { settings.level } else { 0.0 };
    }
}

pub fn tile_row(ui: &mut Ui, settings: &mut BakeSettings) {
    row(ui, "Tile set", "Cuts the area into columns and rows of files, each of the size above", |ui| {
        optional(ui, "Cut into tiles", &mut settings.tiles, [2, 2], |ui, tiles| {
            for (count, name) in tiles.iter_mut().zip(["Columns of tiles", "Rows of tiles"]) {
                ui.add(entry::number(count).speed(0.05).range(1..=TILES)).named(name);
            }
        });
        let Some(tiles) = settings.tiles else { return settings.only_tile = None };
        optional(ui, "Only one", &mut settings.only_tile, [0, 0], |ui, tile| {
            for ((at, count), prefix) in tile.iter_mut().zip(tiles).zip(["x ", "y "]) {
                ui.add(entry::number(at).speed(0.05).range(0..=count.saturating_sub(1)).prefix(prefix));
            }
        });
    });
}

pub fn mesh_row(ui: &mut Ui, settings: &mut BakeSettings) {
    row(ui, "Mesh", "A height field, or with Volume the surface around what is above a level", |ui| {
        if settings.slices.is_some() {
            ui.add(entry::number(&mut settings.level).speed(0.01).prefix("level "));
        } else {
            optional(ui, "Simplify", &mut settings.mesh_error, 0.01, |ui, error| {
                ui.add(entry::number(error).speed(0.001).range(0.0..=1e9).prefix("within ").suffix(" m"));
            });
        }
    });
}

pub fn point_rows(ui: &mut Ui, document: &Document, settings: &mut BakeSettings) {
    let outputs = &document.materials().outputs;
    settings.with.retain(|name| outputs.contains(name));
    row(ui, "Chance", "The output that is each point's chance to be kept", |ui| {
        let shown = settings.node.as_ref().or(settings.output.as_ref()).or(outputs.first()).cloned();
        let menu =
            ComboBox::from_id_salt("chance").selected_text(shown.unwrap_or_default()).show_ui(ui, |ui| {
                for name in outputs {
                    if ui.selectable_value(&mut settings.output, Some(name.clone()), name).clicked() {
                        settings.node = None;
                    }
                }
            });
        menu.response.named("The chance of a point");
    });
    row(ui, "Spacing", "The least distance between two points, in position units", |ui| {
        ui.add(entry::number(settings.spacing.get_or_insert(0.01)).speed(0.001).range(1e-9..=1e9))
            .named("Least distance");
        optional(ui, "Region", &mut settings.region, [0.0, 0.0, 1.0, 1.0], |ui, region| {
            region.iter_mut().for_each(|part| _ = ui.add(entry::number(part).speed(0.01)))
        });
    });
    row(ui, "Columns", "The outputs whose values are listed with each point", |ui| {
        for name in outputs {
            let mut is_listed = settings.with.contains(name);
            if ui.checkbox(&mut is_listed, name).changed() {
                settings.with.retain(|other| other != name);
                settings.with.extend(is_listed.then(|| name.clone()));
            }
        }
    });
    tile_row(ui, settings);
}
