//! The fields of the bake and export dialogs.

use std::path::Path;

use clap::ValueEnum;
use eframe::egui::{self, ComboBox, Ui};

use super::products::{self, Product};
use crate::bake::EXTENSIONS;
use crate::editor::model::Document;
use crate::editor::widgets::entry;
use crate::editor::widgets::named::Named;
use crate::editor::widgets::words::words;
use crate::graph::Map;
use crate::{BakeSettings, Compression, Material, Target};

pub fn row(ui: &mut Ui, label: &str, help: &str, widgets: impl FnOnce(&mut Ui)) {
    ui.label(label).on_hover_text(help);
    ui.horizontal(widgets);
    ui.end_row();
}

fn choice<T: ValueEnum + PartialEq>(ui: &mut Ui, id: &str, chosen: &mut T) {
    let name = |value: &T| value.to_possible_value().map(|value| words(value.get_name())).unwrap_or_default();
    ComboBox::from_id_salt(id).selected_text(name(chosen)).show_ui(ui, |ui| {
        T::value_variants()
            .iter()
            .for_each(|value| _ = ui.selectable_value(chosen, value.clone(), name(value)));
    });
}

/// Draws a checkbox that switches `value` between `None` and `default`, followed by `widgets` while it is set.
pub fn optional<T>(
    ui: &mut Ui,
    label: &str,
    value: &mut Option<T>,
    default: T,
    widgets: impl FnOnce(&mut Ui, &mut T),
) {
    if ui.checkbox(&mut value.is_some(), label).changed() {
        *value = value.is_none().then_some(default);
    }
    if let Some(value) = value {
        widgets(ui, value);
    }
}

fn count(ui: &mut Ui, value: &mut u32) {
    ui.add(entry::number(value).range(1..=crate::limits::IMAGE_SIDE));
}

fn set_extension(path: &mut String, extension: &str) {
    // Treat the suffix as an extension only if it looks like one, so that `rock v1.2` keeps its `.2`.
    let old = Path::new(path);
    let has_one = old
        .extension()
        .and_then(|end| end.to_str())
        .is_some_and(|end| end.starts_with(|first: char| first.is_ascii_alphabetic()) && !end.contains(' '));
    let new = if has_one { old.with_extension(extension) } else { old.with_added_extension(extension) };
    *path = new.display().to_string();
}

/// Draws the rows that choose what to bake: a whole material, one output, all outputs, or the `previewed` node.
fn subject_rows(ui: &mut Ui, document: &Document, settings: &mut BakeSettings, previewed: Option<&str>) {
    let (graph, outputs) = (document.graph(), &document.materials().outputs);
    row(ui, "Material", "Writes every map, named and packed for an engine", |ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.selectable_value(&mut settings.material, None, "No");
        for (material, named) in
            Material::value_variants().iter().filter_map(|it| Some((*it, it.to_possible_value()?)))
        {
            let help = named.get_help().map(ToString::to_string).unwrap_or_default();
            ui.selectable_value(&mut settings.material, Some(material), words(named.get_name()))
                .on_hover_text(help);
        }
    });
    row(ui, "Output", "Which of the graph's outputs, or the node in the preview", |ui| {
        // With one material or none, there is nothing to choose.
        if settings.material.is_some() && document.materials().whole_outputs.len() < 2 {
            settings.node = None;
            let maps: Vec<&str> = document.materials().maps().map(|(_, name)| name).collect();
            ui.weak(if maps.is_empty() {
                "No output is a material, or has a map's name such as color or height".to_owned()
            } else {
                maps.join(", ")
            });
            return;
        }
        let (node, output) = (
            settings.node.as_ref().map(|node| format!("Node {node}")),
            settings.output.as_deref().or(graph.outputs().next()),
        );
        let menu = ComboBox::from_id_salt("output")
            .selected_text(node.as_deref().or(output).unwrap_or("None"))
            .truncate();
        let shown = menu.show_ui(ui, |ui| {
            for name in outputs {
                if ui.selectable_value(&mut settings.output, Some(name.to_owned()), name).clicked() {
                    settings.node = None;
                }
            }
            if let Some(node) = previewed {
                let is_clicked = ui
                    .selectable_value(&mut settings.node, Some(node.to_owned()), "The previewed node")
                    .clicked();
                settings.all_outputs &= !is_clicked;
            }
        });
        shown.response.named("What to bake");
        ui.checkbox(&mut settings.all_outputs, "All, a file each");
        settings.node.take_if(|_| settings.all_outputs);
    });
}

/// Draws the width and height fields. While they are linked, changing one preserves the aspect ratio.
fn sides(ui: &mut Ui, size: &mut [u32; 2], is_linked: &mut bool) {
    // Remember the size from before the drag, so that rounding errors do not accumulate in the ratio.
    let id = ui.id().with("proportion");
    let shape: [u32; 2] = ui.data(|data| data.get_temp(id)).unwrap_or(*size);
    let mut is_dragged = false;
    for (axis, name) in ["Width", "Height"].into_iter().enumerate() {
        let field = ui.add(entry::number(&mut size[axis]).range(1..=crate::limits::IMAGE_SIDE)).named(name);
        if field.changed() && *is_linked {
            let other = f64::from(size[axis]) * f64::from(shape[1 - axis]) / f64::from(shape[axis].max(1));
            size[1 - axis] = (other.round() as u32).clamp(1, crate::limits::IMAGE_SIDE);
        }
        is_dragged |= field.dragged();
        if axis == 0 {
            ui.toggle_value(is_linked, "🔗").named("Link the sides").on_hover_text("Keep the proportion");
        }
    }
    ui.data_mut(
        |data| if is_dragged { _ = data.insert_temp(id, shape) } else { data.remove::<[u32; 2]>(id) },
    );
}

/// Draws the bake settings, and clears any setting that the chosen format does not support.
pub fn bake_form(
    ui: &mut Ui,
    document: &Document,
    path: &mut String,
    settings: &mut BakeSettings,
    is_linked: &mut bool,
    previewed: Option<&str>,
) {
    let graph = document.graph();
    let extension = Path::new(path).extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let (is_texture, has_depth) =
        (["dds", "ktx2"].contains(&&*extension), ["png", "apng", "dds", "ktx2"].contains(&&*extension));
    settings.output.take_if(|name| !document.materials().outputs.contains(name));
    settings.compress.take_if(|_| extension != "dds");
    settings.depth.take_if(|_| !has_depth);
    settings.legacy_dds &= extension == "dds";
    settings.fit_tile &= graph.tile;
    settings.mips &= is_texture;
    settings.half &= is_texture || extension == "exr";
    settings.dither &= has_depth || extension == "gif";
    let product = Product::of(&extension, settings);
    product.clear_others(settings);
    if product != Product::Image && settings.output.is_none() && settings.material.is_none() {
        // The first output is often a colour, which gives neither a mesh nor a chance.
        let is_height = |name: &&String| Map::named(name) == Some(Map::Height);
        settings.output = document.materials().outputs.iter().find(is_height).cloned();
    }
    egui::Grid::new("bake").num_columns(2).spacing([14.0, 6.0]).show(ui, |ui| {
        row(ui, "Format", "It follows the file's extension", |ui| {
            ComboBox::from_id_salt("format")
                .selected_text(&extension)
                .height(400.0)
                .show_ui(ui, |ui| {
                    let names = EXTENSIONS.map(|(name, _)| name).into_iter().chain(["glb", "csv", "json"]);
                    names
                        .filter(|name| ui.selectable_label(*name == extension, *name).clicked())
                        .for_each(|name| set_extension(path, name));
                })
                .response
                .named("File format");
            for (depth, label) in [(None, "Default"), (Some(8), "8 bit"), (Some(16), "16 bit")]
                .into_iter()
                .filter(|_| has_depth)
            {
                ui.selectable_value(&mut settings.depth, depth, label);
            }
            (is_texture || extension == "exr").then(|| ui.checkbox(&mut settings.half, "Half float"));
            if extension == "dds" {
                ui.checkbox(&mut settings.legacy_dds, "Legacy")
                    .on_hover_text("The older header, for three.js and Godot 3");
            }
        });
        if product == Product::Points {
            return products::point_rows(ui, document, settings);
        }
        subject_rows(ui, document, settings, previewed);
        row(ui, "Size", "Width and height in pixels, and the slices of a volume", |ui| {
            sides(ui, &mut settings.size, is_linked);
            optional(ui, "Volume", &mut settings.slices, 64, count);
            if graph.tile {
                ui.checkbox(&mut settings.fit_tile, "Fit the tile")
                    .on_hover_text("Give the tile the image's shape, so that nothing is stretched");
            }
        });
        row(ui, "Area", "x, y, width and height in position units", |ui| {
            if product == Product::Image {
                ui.checkbox(&mut settings.edges, "Edges")
                    .on_hover_text("Put the outer samples on the borders, so that terrain tiles share them");
            }
            optional(ui, "Region", &mut settings.region, [0.0, 0.0, 1.0, 1.0], |ui, region| {
                region.iter_mut().for_each(|part| _ = ui.add(entry::number(part).speed(0.01)))
            });
            if settings.slices.is_none() {
                settings.region_z = None;
            } else {
                optional(ui, "z and depth", &mut settings.region_z, [0.0, 1.0], |ui, along| {
                    along.iter_mut().for_each(|part| _ = ui.add(entry::number(part).speed(0.01)))
                });
            }
        });
        products::tile_row(ui, settings);
        if product == Product::Mesh {
            return products::mesh_row(ui, settings);
        }
        settings.range.take_if(|_| settings.all_outputs || settings.fit_range);
        row(
            ui,
            "Values",
            "The two values to store as 0 and 1, so that a height in metres is not clipped",
            |ui| {
                ui.checkbox(&mut settings.fit_range, "Fit").on_hover_text(
                    "Use the lowest and the highest height, and say what to type into Unreal and Unity",
                );
                if !settings.all_outputs && !settings.fit_range {
                    optional(ui, "Range", &mut settings.range, [0.0, 1.0], |ui, range| {
                        range.iter_mut().for_each(|end| _ = ui.add(entry::number(end).speed(0.01)))
                    });
                }
            },
        );
        row(ui, "Time", "Frames make a flipbook, or numbered files if the name has ###", |ui| {
            ui.add(entry::number(&mut settings.time).speed(0.05).suffix(" s"));
            let is_animation = ["gif", "apng"].contains(&&*extension);
            let (frames, seconds) = settings.animation(graph.loop_seconds, is_animation);
            optional(ui, "Frames", &mut settings.frames, frames.unwrap_or(32), count);
            if let Some(frames) = frames.filter(|_| is_animation) {
                ui.weak(format!("{frames} frames, {:.0} a second", f64::from(frames) / seconds));
            }
            if frames.is_some() && graph.loop_seconds.is_none() {
                ui.add(
                    entry::number(&mut settings.duration)
                        .speed(0.05)
                        .range(0.01..=1e6)
                        .prefix("over ")
                        .suffix(" s"),
                );
            }
            if settings.frames.or(settings.slices).is_some() && !is_animation {
                optional(ui, "Columns", &mut settings.columns, 8, count);
            }
        });
        row(ui, "Quality", "Samples along each side of a pixel", |ui| {
            ui.add(
                entry::number(&mut settings.samples)
                    .speed(0.05)
                    .range(1..=crate::limits::SUPERSAMPLES)
                    .prefix("samples "),
            );
            (has_depth || extension == "gif").then(|| ui.checkbox(&mut settings.dither, "Dither"));
            is_texture.then(|| ui.checkbox(&mut settings.mips, "Mips"));
            if extension == "dds" {
                optional(ui, "Compress", &mut settings.compress, Compression::Auto, |ui, chosen| {
                    choice(ui, "compress", chosen)
                });
            }
        });
        if !crate::editor::platform::IS_WEB {
            row(ui, "Bake on", "Both give the same picture", |ui| {
                choice(ui, "backend", &mut settings.backend)
            });
        }
    });
}

pub fn export_form(ui: &mut Ui, path: &mut String, target: &mut Target, additions: &mut [bool; 4]) {
    for other in Target::value_variants() {
        let Some(named) = other.to_possible_value() else { continue };
        ui.horizontal(|ui| {
            if ui.radio_value(target, *other, named.get_name()).changed() {
                set_extension(path, other.extension());
            }
            ui.weak(named.get_help().map(ToString::to_string).unwrap_or_default().replace('`', ""));
        });
    }
    ui.separator();
    let choices = [
        ("Gradients", "Adds a function for the slopes of each Float output.", false),
        ("All outputs in one call", "Adds a function that computes what the outputs share only once.", true),
        (
            "Live seed",
            "Makes the seed a parameter, so that a game can choose it. Rasters keep today's seed.",
            false,
        ),
        (
            "Far origin",
            "Adds an origin that positions are measured from, so that a large world stays precise.",
            true,
        ),
    ];
    ui.horizontal_wrapped(|ui| {
        for ((name, help, needs_structs), is_on) in choices.into_iter().zip(additions) {
            let refusal = target.lacks_structs().filter(|_| needs_structs);
            let (mut off, why) =
                (false, format!("This does not suit the target, because {}.", refusal.unwrap_or_default()));
            let checkbox = egui::Checkbox::new(if refusal.is_some() { &mut off } else { is_on }, name);
            ui.add_enabled(refusal.is_none(), checkbox).on_hover_text(help).on_disabled_hover_text(why);
        }
    });
}
