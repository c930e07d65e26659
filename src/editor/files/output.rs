//! The bake and export dialogs, and the bake that runs behind the window.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::thread::JoinHandle;

use clap::ValueEnum;
use eframe::egui::{self, ComboBox, DragValue, Ui};

use crate::bake::EXTENSIONS;
use crate::editor::named::Named;
use crate::{BakeSettings, Baked, Compression, Error, Graph, Target};

pub struct RunningBake {
    thread: Option<JoinHandle<Result<Baked, Error>>>,
    /// In thousandths.
    progress: Arc<AtomicU32>,
    is_cancelled: Arc<AtomicBool>,
}

impl RunningBake {
    pub fn start(graph: Arc<Graph>, path: PathBuf, settings: BakeSettings) -> Self {
        let (progress, is_cancelled) = (Arc::<AtomicU32>::default(), Arc::<AtomicBool>::default());
        let shared = (progress.clone(), is_cancelled.clone());
        let thread = std::thread::spawn(move || {
            graph.bake_with_progress(path, &settings, |share| {
                shared.0.store((share * 1000.0) as u32, Ordering::Relaxed);
                if shared.1.load(Ordering::Relaxed) {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            })
        });
        Self { thread: Some(thread), progress, is_cancelled }
    }

    /// Shows the progress, and gives the outcome once there is one.
    pub fn show(&mut self, ui: &mut Ui) -> Option<Result<Baked, Error>> {
        self.is_cancelled.fetch_or(ui.button("Cancel bake").clicked(), Ordering::Relaxed);
        ui.add(
            egui::ProgressBar::new(self.progress.load(Ordering::Relaxed) as f32 / 1000.0)
                .desired_width(160.0)
                .show_percentage(),
        );
        ui.ctx().request_repaint_after_secs(0.1);
        let outcome = self.thread.take_if(|thread| thread.is_finished())?.join();
        Some(outcome.unwrap_or_else(|_| Err(Error::Unsupported("the bake stopped unexpectedly".to_owned()))))
    }
}

/// Waits, so that closing the window leaves no partial file.
impl Drop for RunningBake {
    fn drop(&mut self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
        self.thread.take().map(JoinHandle::join);
    }
}

fn row(ui: &mut Ui, label: &str, help: &str, widgets: impl FnOnce(&mut Ui)) {
    ui.label(label).on_hover_text(help);
    ui.horizontal(widgets);
    ui.end_row();
}

fn choice<T: ValueEnum + PartialEq>(ui: &mut Ui, id: &str, chosen: &mut T) {
    let name =
        |value: &T| value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default();
    ComboBox::from_id_salt(id).selected_text(name(chosen)).show_ui(ui, |ui| {
        T::value_variants()
            .iter()
            .for_each(|value| _ = ui.selectable_value(chosen, value.clone(), name(value)));
    });
}

fn optional<T>(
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
    ui.add(DragValue::new(value).range(1..=crate::limits::IMAGE_SIDE));
}

fn set_extension(path: &mut String, extension: &str) {
    *path = Path::new(path).with_extension(extension).display().to_string();
}

/// The form leaves set only what the chosen format can hold.
pub fn bake_form(ui: &mut Ui, graph: &Graph, path: &mut String, settings: &mut BakeSettings) {
    let extension = Path::new(path).extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let (is_texture, has_depth) =
        (["dds", "ktx2"].contains(&&*extension), ["png", "apng", "dds", "ktx2"].contains(&&*extension));
    settings.output.take_if(|name| !graph.outputs().any(|output| output == name));
    settings.compress.take_if(|_| extension != "dds");
    settings.depth.take_if(|_| !has_depth);
    settings.legacy_dds &= extension == "dds";
    settings.fit_tile &= graph.tile;
    settings.mips &= is_texture;
    settings.half &= is_texture || extension == "exr";
    settings.dither &= has_depth || extension == "gif";
    egui::Grid::new("bake").num_columns(2).spacing([14.0, 6.0]).show(ui, |ui| {
        row(ui, "Format", "It follows the file's extension", |ui| {
            ComboBox::from_id_salt("format")
                .selected_text(&extension)
                .height(400.0)
                .show_ui(ui, |ui| {
                    EXTENSIONS
                        .iter()
                        .filter(|(name, _)| ui.selectable_label(*name == extension, *name).clicked())
                        .for_each(|(name, _)| set_extension(path, name));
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
        row(ui, "Output", "Which of the graph's outputs", |ui| {
            let shown = settings.output.as_deref().or(graph.outputs().next()).unwrap_or("none").to_owned();
            ComboBox::from_id_salt("output").selected_text(shown).show_ui(ui, |ui| {
                graph.outputs().for_each(|name| {
                    _ = ui.selectable_value(&mut settings.output, Some(name.to_owned()), name)
                });
            });
            ui.checkbox(&mut settings.all_outputs, "All, a file each");
        });
        row(ui, "Size", "Width and height in pixels, and the slices of a volume", |ui| {
            settings.size.iter_mut().for_each(|side| count(ui, side));
            optional(ui, "Volume", &mut settings.slices, 64, count);
            if graph.tile {
                ui.checkbox(&mut settings.fit_tile, "Fit the tile")
                    .on_hover_text("Give the tile the image's shape, so that nothing is stretched");
            }
        });
        row(ui, "Area", "x, y, width and height in position units", |ui| {
            ui.checkbox(&mut settings.edges, "Edges")
                .on_hover_text("Put the outer samples on the borders, so that terrain tiles share them");
            optional(ui, "Region", &mut settings.region, [0.0, 0.0, 1.0, 1.0], |ui, region| {
                region.iter_mut().for_each(|part| _ = ui.add(DragValue::new(part).speed(0.01)))
            });
            if settings.slices.is_none() {
                settings.region_z = None;
            } else {
                optional(ui, "z and depth", &mut settings.region_z, [0.0, 1.0], |ui, along| {
                    along.iter_mut().for_each(|part| _ = ui.add(DragValue::new(part).speed(0.01)))
                });
            }
        });
        row(ui, "Time", "Frames make a flipbook, or numbered files if the name has ###", |ui| {
            ui.add(DragValue::new(&mut settings.time).speed(0.05).suffix(" s"));
            optional(ui, "Frames", &mut settings.frames, 32, count);
            if settings.frames.is_some() && graph.loop_seconds.is_none() {
                ui.add(
                    DragValue::new(&mut settings.duration)
                        .speed(0.05)
                        .range(0.01..=1e6)
                        .prefix("over ")
                        .suffix(" s"),
                );
            }
            if settings.frames.or(settings.slices).is_some() {
                optional(ui, "Columns", &mut settings.columns, 8, count);
            }
        });
        row(ui, "Quality", "Samples along each side of a pixel", |ui| {
            ui.add(
                DragValue::new(&mut settings.samples)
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
        row(ui, "Engine", "Both give the same picture", |ui| choice(ui, "backend", &mut settings.backend));
    });
}

pub fn export_form(ui: &mut Ui, path: &mut String, target: &mut Target) {
    for other in Target::value_variants() {
        let Some(named) = other.to_possible_value() else { continue };
        ui.horizontal(|ui| {
            if ui.radio_value(target, *other, named.get_name()).changed() {
                set_extension(path, other.extension());
            }
            ui.weak(named.get_help().map(ToString::to_string).unwrap_or_default().replace('`', ""));
        });
    }
}
