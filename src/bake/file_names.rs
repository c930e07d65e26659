//! Names the files of a bake that writes more than one: a file for each output, frame or slice.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::compile::Source;

/// Returns a distinct path for each output, or just `path` unless `is_several` is set.
///
/// The output's name is appended to the file stem. Any character but a letter, a digit or `-` becomes `_`, so that a
/// name such as `../x` cannot escape the folder.
pub fn for_outputs(path: &Path, outputs: &[(String, Source)], is_several: bool) -> Vec<PathBuf> {
    let mut taken = FxHashSet::default();
    let name = |(output, _): &(String, Source)| {
        let plain: String = output
            .chars()
            .take(48)
            .map(|next| if next.is_alphanumeric() || next == '-' { next } else { '_' })
            .collect();
        let mut choices = std::iter::once(plain.clone()).chain((2..).map(|count| format!("{plain}_{count}")));
        // Some file systems ignore letter case.
        let free = choices.find(|choice| taken.insert(choice.to_lowercase())).unwrap_or_default();
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("_{free}."));
        name.push(path.extension().unwrap_or_default());
        path.with_file_name(name)
    };
    if is_several { outputs.iter().map(name).collect() } else { vec![path.to_owned()] }
}

/// Replaces a placeholder such as `###` or `%03d` in the file name with `number`. Returns `None` if there is none.
pub fn numbered(path: &Path, number: usize) -> Option<PathBuf> {
    let name = path.file_name()?.to_str()?;
    let (before, digits, after) = match name.split_once('#') {
        Some((before, rest)) => {
            (before, 1 + rest.len() - rest.trim_start_matches('#').len(), rest.trim_start_matches('#'))
        }
        None => {
            let (before, rest) = name.split_once('%')?;
            let (digits, after) = rest.split_once('d')?;
            (before, if digits.is_empty() { 1 } else { digits.parse::<u8>().ok()?.into() }, after)
        }
    };
    Some(path.with_file_name(format!("{before}{number:0digits$}{after}", digits = digits.min(32))))
}
