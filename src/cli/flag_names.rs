//! Rewrites the library's messages about a bake or an export for the command line.
//!
//! The library names a setting as a preset does, in backticks: `` `legacy_dds` `` or `` `compress: Bc1` ``. Someone who
//! typed a command needs `--legacy-dds` and `--compress=bc1` instead.

use clap::CommandFactory;

use super::arguments::Arguments;
use crate::{Diagnostic, Error};

/// Returns the flag for a piece of text that was in backticks, if that text names a setting.
fn flag_for(quoted: &str) -> Option<String> {
    if quoted == "slices: 1" {
        return Some("--size WxHx1".to_owned());
    }
    let (setting, value) = quoted.split_once(": ").unwrap_or((quoted, ""));
    let program = Arguments::command();
    let commands = ["bake", "export"].into_iter().filter_map(|name| program.find_subcommand(name));
    let argument =
        commands.flat_map(clap::Command::get_arguments).find(|argument| argument.get_id() == setting)?;
    // In messages, `tile_height` means the field in the graph's file, and not the flag of the same name.
    let flag = argument.get_long().filter(|_| setting != "tile_height")?;
    let value = value.replace(['(', ')', ' '], "").to_lowercase();
    Some(match setting {
        _ if value.is_empty() => format!("--{flag}"),
        "compress" | "range" => format!("--{flag}={value}"),
        _ => format!("--{flag} {value}"),
    })
}

fn in_text(text: &str) -> String {
    let reword = |(index, piece): (usize, &str)| match index % 2 {
        1 => flag_for(piece).unwrap_or_else(|| piece.to_owned()),
        _ => piece.to_owned(),
    };
    text.split('`').enumerate().map(reword).collect::<Vec<_>>().join("`")
}

/// A diagnostic about a node is left alone, because the names in it are those of fields.
pub fn in_warning(warning: Diagnostic) -> Diagnostic {
    if warning.node().is_some() { warning } else { warning.reworded(in_text) }
}

pub fn in_error(error: Error) -> Error {
    match error {
        Error::Unsupported(message) => Error::Unsupported(in_text(&message)),
        Error::Gpu(message) => Error::Gpu(in_text(&message)),
        other => other,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn settings_become_flags_and_other_names_stay() {
        for (library, program) in [
            (
                "`legacy_dds` holds only 8 bits; use `compress: Bc1`",
                "`--legacy-dds` holds only 8 bits; use `--compress=bc1`",
            ),
            ("`range: (-2, 0.5)` fits it, on `backend: Cpu`", "`--range=-2,0.5` fits it, on `--backend cpu`"),
            (
                "turn on `tile`, or set `tile_height` and `normal`",
                "turn on `--tile`, or set `tile_height` and `normal`",
            ),
        ] {
            assert_eq!(super::in_text(library), program);
        }
    }
}
