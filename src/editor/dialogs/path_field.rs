//! A text field for a path, with a simple folder browser for systems that have no file dialog.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use eframe::egui::{self, Key, Ui};

use crate::Severity;
use crate::editor::platform::{self, IS_WEB};
use crate::editor::widgets::{commit, theme};

/// Replaces a leading `~` with the user's home folder.
pub fn expand(typed: &str) -> PathBuf {
    let rest = Path::new(typed).strip_prefix("~").ok();
    rest.zip(std::env::home_dir()).map_or_else(|| PathBuf::from(typed), |(rest, home)| home.join(rest))
}

/// A folder and its entries as `(is_file, name)`, with subfolders first, or the error from reading it.
type Listing = (PathBuf, Result<Vec<(bool, String)>, String>);

#[derive(Default)]
pub struct PathField {
    /// Whether the folder browser is shown.
    is_open: bool,
    listing: Option<Listing>,
}

fn list(folder: &Path) -> Listing {
    let entries =
        std::fs::read_dir(folder).map_err(|error| format!("{}: {error}", folder.display())).map(|entries| {
            let named = entries
                .flatten()
                .filter_map(|entry| Some((!entry.path().is_dir(), entry.file_name().into_string().ok()?)));
            let mut entries: Vec<_> = named.filter(|(_, name)| !name.starts_with('.')).collect();
            entries.sort_by_cached_key(|(is_file, name)| (*is_file, name.to_lowercase()));
            entries
        });
    (folder.to_owned(), entries)
}

impl PathField {
    /// Creates a field whose folder browser starts open, except on the web, which has no folders.
    pub fn open() -> Self {
        Self { is_open: !IS_WEB, listing: None }
    }

    /// Draws the field, and returns whether a file was chosen by Enter or a double click. The folder browser lists only
    /// files with this `extension`.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        text: &mut String,
        extension: &str,
        has_system_dialogs: &mut bool,
    ) -> bool {
        let row = ui.horizontal(|ui| {
            let label = ui.label("File");
            let field = commit::exempt(ui.add(egui::TextEdit::singleline(text).desired_width(400.0)));
            let field = field.labelled_by(label.id);
            if !IS_WEB && ui.selectable_label(self.is_open, "Browse…").clicked() {
                match has_system_dialogs.then(|| platform::ask_path(&expand(text), true, false)).flatten() {
                    Some(answer) => answer.into_iter().for_each(|path| *text = path.display().to_string()),
                    None => (*has_system_dialogs, self.is_open) = (false, !self.is_open),
                }
            }
            let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            if ui.memory(|memory| memory.focused().is_none())
                && !is_entered
                && !ui.input(|input| input.pointer.any_down())
            {
                field.request_focus();
            }
            is_entered
        });
        let is_picked =
            ui.push_id("folder", |ui| self.is_open && self.show_folder(ui, text, extension)).inner;
        // Pressing Enter on a folder opens it in the list, and does not choose it.
        self.is_open |= row.inner && expand(text).is_dir();
        (row.inner || is_picked) && !expand(text).is_dir()
    }

    fn show_folder(&mut self, ui: &mut Ui, text: &mut String, extension: &str) -> bool {
        let typed =
            std::path::absolute(expand(text)).or_else(|_| std::env::current_dir()).unwrap_or_default();
        let (folder, name) = match (typed.is_dir(), typed.parent(), typed.file_name()) {
            (false, Some(folder), Some(name)) => (folder, name.to_string_lossy()),
            _ => (&*typed, "".into()),
        };
        let mut go = |folder: &Path, name: &str| {
            *text = format!(
                "{}{MAIN_SEPARATOR}{name}",
                folder.display().to_string().trim_end_matches(MAIN_SEPARATOR)
            );
        };
        ui.horizontal(|ui| {
            for (label, place) in
                [("⬆ Up", folder.parent().map(Path::to_owned)), ("🏠 Home", std::env::home_dir())]
            {
                let is_clicked = ui.add_enabled(place.is_some(), egui::Button::new(label)).clicked();
                place.filter(|_| is_clicked).iter().for_each(|place| go(place, &name));
            }
        });
        self.listing.take_if(|(listed, _)| listed != folder);
        let (entries, mut is_picked) = (&self.listing.get_or_insert_with(|| list(folder)).1, false);
        let is_wanted = |(is_file, entry): &&(bool, String)| {
            !is_file || Path::new(entry).extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
        };
        let shown: Vec<_> = entries.iter().flatten().filter(is_wanted).collect();
        egui::Frame::new().fill(ui.visuals().extreme_bg_color).inner_margin(4.0).show(ui, |ui| {
            let area = egui::ScrollArea::vertical()
                .id_salt(folder)
                .min_scrolled_height(170.0)
                .max_height(170.0)
                .auto_shrink(false);
            area.show_rows(ui, ui.spacing().interact_size.y, shown.len(), |ui, rows| {
                entries
                    .as_ref()
                    .err()
                    .map(|error| ui.colored_label(theme::severity(ui.visuals(), Severity::Warning), error));
                for (is_file, entry) in &shown[rows] {
                    let row = ui.selectable_label(
                        *entry == name,
                        format!("{} {entry}", if *is_file { "🗋" } else { "🗀" }),
                    );
                    match (row.clicked(), is_file) {
                        (false, _) => {}
                        (true, true) => go(folder, entry),
                        (true, false) => go(&folder.join(entry), &name),
                    }
                    is_picked |= *is_file && *entry == name && row.double_clicked();
                }
            });
        });
        is_picked
    }
}
