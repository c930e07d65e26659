//! Bake settings that are saved with a graph under a name.
//!
//! A graph may come from someone else, so a preset can only write inside a folder that the user picks.

use std::path::{Component, Path, PathBuf};

use indexmap::IndexMap;
use ron::extensions::Extensions;

use super::BakeSettings;
use crate::file::{fields, split_name};
use crate::spelling::{advice, shorten};
use crate::{Diagnostic, Error, Graph};

#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    /// The file to write, as a relative path with `/` separators.
    pub file: String,
    pub settings: BakeSettings,
}

/// Maps each setting's name to its value as RON text. In this form, settings can be compared and merged by name.
type SettingTexts = IndexMap<String, String>;

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

fn to_texts(settings: &BakeSettings) -> SettingTexts {
    let text = options()
        .to_string_pretty(settings, ron::ser::PrettyConfig::new().compact_structs(true).compact_arrays(true));
    let text = text.unwrap_or_default();
    fields(&text).unwrap_or_default().into_iter().map(|(name, value)| (name, value.to_owned())).collect()
}

/// Formats settings as a RON struct: `(name: value, …)`.
fn list(texts: &SettingTexts) -> String {
    format!(
        "({})",
        texts.iter().map(|(name, value)| format!("{name}: {value}")).collect::<Vec<_>>().join(", ")
    )
}

/// Parses settings. Each is first parsed alone, so that an error can name the setting that is wrong.
fn settings_of(texts: &SettingTexts) -> Result<BakeSettings, String> {
    let read = |texts: &SettingTexts| options().from_str::<BakeSettings>(&list(texts));
    let defaults = to_texts(&BakeSettings::default());
    for (name, value) in texts {
        if !defaults.contains_key(name) {
            let advice = advice(name, defaults.keys().map(String::as_str));
            return Err(format!("there is no setting `{}`; {advice}", shorten(name)));
        }
        read(&SettingTexts::from([(name.clone(), value.clone())]))
            .map_err(|_| format!("`{name}` cannot be {}", shorten(value)))?;
    }
    read(texts).map_err(|error| error.code.to_string())
}

/// Whether a path is relative and stays inside its folder on every operating system.
fn stays_inside(file: &str) -> bool {
    let is_plain = |part: &str| !part.is_empty() && !part.trim_end_matches(['.', ' ']).is_empty();
    !file.contains(['\\', ':', '\0']) && file.split('/').all(is_plain)
}

impl Preset {
    fn parse(text: &str) -> Result<Self, String> {
        let entries =
            fields(split_name(text).1).ok_or("expected fields, as in Preset(file: \"stone.png\")")?;
        let mut texts: SettingTexts =
            entries.into_iter().map(|(name, value)| (name, value.to_owned())).collect();
        let file = texts.shift_remove("file").and_then(|text| ron::from_str::<String>(&text).ok());
        let file = file.ok_or("it needs a `file`, as in file: \"stone.png\"")?;
        if let Some(help) = crate::image::paths::lost_backslashes(&file) {
            return Err(format!("its file is {:?}; {help}", shorten(&file)));
        }
        // The path may have been written on Windows.
        let file = file.replace('\\', "/").trim_start_matches("./").to_owned();
        if !stays_inside(&file) {
            return Err(format!("its file {:?} would lie outside the chosen folder", shorten(&file)));
        }
        let settings = settings_of(&texts)?;
        super::check(Path::new(&file), &settings).map_err(|error| error.to_string())?;
        Ok(Self { file, settings })
    }

    /// Stores `path` relative to `folder` if it is inside that folder. Otherwise only the file name is stored.
    #[cfg(feature = "editor")]
    pub fn new(folder: &Path, path: &Path, settings: BakeSettings) -> Self {
        let parts =
            |path: &Path| path.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/");
        let inside = path.strip_prefix(folder).ok().map(parts).filter(|file| stays_inside(file));
        let name = || path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Self { file: inside.unwrap_or_else(name), settings }
    }

    /// Returns the preset as it is written in a graph file, with only the settings that differ from the defaults.
    #[cfg(feature = "editor")]
    pub fn to_text(&self) -> Result<String, Error> {
        let (mut texts, defaults) = (to_texts(&self.settings), to_texts(&BakeSettings::default()));
        texts.retain(|name, value| defaults[name] != *value);
        texts.shift_insert(0, "file".to_owned(), crate::value::quote(&self.file));
        let text = format!("Preset{}", list(&texts));
        Self::parse(&text).map(|_| text).map_err(Error::Unsupported)
    }

    /// Returns the preset's settings, taking from `others` each setting whose name `is_overridden` accepts.
    pub fn overridden(
        &self,
        others: &BakeSettings,
        is_overridden: impl Fn(&str) -> bool,
    ) -> Result<BakeSettings, Error> {
        let mut texts = to_texts(&self.settings);
        texts.extend(to_texts(others).into_iter().filter(|(name, _)| is_overridden(name)));
        settings_of(&texts).map_err(Error::Unsupported)
    }

    /// Fails if any file would end up outside `folder`, as it could through a symbolic link. Otherwise creates the
    /// files' parent folders.
    pub fn confine(folder: &Path, files: &[&Path]) -> Result<(), Error> {
        let real = |path: &Path| Path::new(".").join(path).canonicalize();
        let root = real(folder).map_err(Error::io("write", folder))?;
        for file in files {
            // Only a path that exists can be canonicalized, so check the nearest existing ancestor, and refuse any `..`
            // in the rest of the path.
            let nearest =
                file.ancestors().find(|path| path.symlink_metadata().is_ok()).unwrap_or(Path::new(""));
            let climbs = file
                .strip_prefix(nearest)
                .map_or(true, |rest| rest.components().any(|part| part == Component::ParentDir));
            if climbs || !real(nearest).is_ok_and(|path| path.starts_with(&root)) {
                let (file, root) = (file.display(), root.display());
                return Err(Error::Unsupported(format!(
                    "{file} leads outside {root}, where a preset must stay"
                )));
            }
        }
        let parents = files.iter().filter_map(|file| file.parent().map(PathBuf::from));
        parents
            .into_iter()
            .try_for_each(|parent| std::fs::create_dir_all(&parent).map_err(Error::io("write", &parent)))
    }
}

impl Graph {
    /// Returns each preset's name, with either the parsed preset or a message that says why it is invalid.
    pub(crate) fn presets(&self) -> impl Iterator<Item = (&str, Result<Preset, String>)> {
        self.presets.iter().map(|(name, text)| {
            let blame = |cause| format!("the preset {:?} is broken: {cause}", shorten(name));
            (name.as_str(), Preset::parse(text).map_err(blame))
        })
    }

    pub(crate) fn preset(&self, name: &str) -> Result<Preset, Error> {
        let Some((_, preset)) = self.presets().find(|(known, _)| *known == name) else {
            let help = match self.presets.is_empty() {
                true => "it has none; save one in the editor's bake dialog".to_owned(),
                false => advice(name, self.presets.keys().map(String::as_str)),
            };
            return Err(Diagnostic::error(format!("the graph has no preset {:?}", shorten(name)))
                .with_help(help)
                .into());
        };
        preset.map_err(Error::Unsupported)
    }
}
