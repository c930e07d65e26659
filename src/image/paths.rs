//! Converts between the image paths in a graph and files on this machine. A path in a graph is usually relative to the
//! graph's file, and may have been written on another operating system.

use std::path::{Component, Path, PathBuf};

/// The path prefix of a built-in image.
pub const BUILT_IN: &str = "builtin:";
/// The path prefix of a graph of the standard library.
pub const STANDARD: &str = "std:";
/// The path prefix of an image that was left out when the graph was shared as a link. The file name follows it.
pub const LEFT_OUT: &str = "missing:";

fn parts(text: &str) -> Vec<&str> {
    text.split(['/', '\\']).filter(|part| !part.is_empty() && *part != ".").collect()
}

/// Whether a path is absolute on either Unix or Windows, whichever system this is.
fn is_rooted(text: &str) -> bool {
    matches!(text.as_bytes(), [b'/' | b'\\', ..] | [b'A'..=b'Z' | b'a'..=b'z', b':', b'/' | b'\\', ..])
}

/// Returns a help message if the path's backslashes seem to have been parsed as escapes. For example, the `\t` in a
/// pasted `maps\tiles.png` becomes a tab.
pub fn lost_backslashes(path: &str) -> Option<String> {
    let escapes = [('\t', "/t"), ('\r', "/r"), ('\n', "/n"), ('\0', "/0")];
    let meant = escapes.iter().fold(path.to_owned(), |path, (escape, typed)| path.replace(*escape, typed));
    (meant != path).then(|| backslash_help(&meant))
}

pub fn backslash_help(path: &str) -> String {
    let path: String = path.replace("\\\\", "/").replace('\\', "/").chars().take(200).collect();
    format!("a backslash starts an escape, so write the path with slashes: \"{path}\"")
}

/// Normalizes a file name, so that comparisons ignore letter case (as on Windows and macOS) and Unicode composition (as
/// on macOS).
pub fn comparable(name: &str) -> String {
    #[cfg(feature = "bake")]
    let name = unicode_normalization::UnicodeNormalization::nfc(name).collect::<String>();
    name.to_lowercase()
}

/// Joins `parts` onto `folder`. With `is_lenient`, a part that does not exist is replaced by a directory entry with the
/// same [`comparable`] name, if there is one.
fn follow(folder: &Path, parts: &[&str], is_lenient: bool) -> PathBuf {
    let mut path = folder.to_owned();
    for part in parts {
        // Resolve `..` by dropping the last component, which works even if that folder does not exist. After a symbolic
        // link that would reach the wrong parent, so there it is left to the operating system.
        if *part == ".." && !path.is_symlink() && path.file_name().is_some() {
            path.pop();
            continue;
        }
        let entries = (is_lenient && !path.join(part).exists()).then(|| path.read_dir().ok()).flatten();
        let mut names = entries.into_iter().flatten().flatten().map(|entry| entry.file_name());
        path.push(
            names.find(|name| comparable(&name.to_string_lossy()) == comparable(part)).unwrap_or(part.into()),
        );
    }
    path
}

/// Resolves the path `text` for a graph in `folder`, which must be absolute. The returned file may not exist.
///
/// An absolute path that does not exist may come from another machine, so ever shorter suffixes of it are tried in
/// `folder`. For `C:\art\maps\a.png`, these include `art/maps/a.png`, `maps/a.png` and `a.png`.
pub fn locate(folder: &Path, text: &str) -> PathBuf {
    let (parts, is_native) = (parts(text), Path::new(text).is_absolute());
    let plain = if is_rooted(text) { PathBuf::from(text) } else { follow(folder, &parts, false) };
    if (is_native || !is_rooted(text)) && plain.exists() {
        return plain;
    }
    let starts = 0..if is_rooted(text) { parts.len() } else { 1 };
    let others = starts.map(|start| follow(folder, &parts[start..], true));
    [folder.join(text)].into_iter().chain(others).find(|path| path.exists()).unwrap_or(plain)
}

/// Returns the last component of a Unix or Windows path.
pub fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\', ':']).next().unwrap_or_default()
}

/// Whether a path names something inside a graph's folder, and so reveals nothing of the folders around that.
pub fn stays_inside(path: &str) -> bool {
    !is_rooted(path) && !path.contains(':') && !parts(path).contains(&"..")
}

/// Returns `preferred`, or else the first that `is_free` of its variants with a number before the extension.
pub fn numbered(preferred: &str, is_free: impl Fn(&String) -> bool) -> String {
    let dot = file_name(preferred).rfind('.').map(|dot| preferred.len() - file_name(preferred).len() + dot);
    let (stem, extension) = preferred.split_at(dot.unwrap_or(preferred.len()));
    let variants = (2..).map(|count| format!("{stem} {count}{extension}"));
    [preferred.to_owned()].into_iter().chain(variants).find(is_free).unwrap_or_default()
}

/// Returns the folder of a file, with symbolic links resolved where possible. The file need not exist.
pub fn folder_of(file: &Path) -> PathBuf {
    let file = file.canonicalize().or_else(|_| std::path::absolute(file)).unwrap_or_else(|_| file.to_owned());
    let folder = file.parent().unwrap_or(&file);
    folder.canonicalize().unwrap_or_else(|_| folder.to_owned())
}

/// Returns the path that a graph in `folder` should store for `file`. It is relative, with `/` separators, unless the
/// file is on another drive. Returns `None` if `file` is not absolute, or the result is not valid Unicode.
pub fn spell(folder: &Path, file: &Path) -> Option<String> {
    let parent = file.parent().filter(|parent| parent.is_absolute())?;
    let file = match parent.starts_with(folder) {
        true => file.to_owned(),
        false => parent.canonicalize().unwrap_or_else(|_| parent.to_owned()).join(file.file_name()?),
    };
    let shared = folder.components().zip(file.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return file.to_str().map(str::to_owned);
    }
    let relative =
        folder.components().skip(shared).map(|_| Component::ParentDir).chain(file.components().skip(shared));
    Some(relative.map(|part| part.as_os_str().to_str()).collect::<Option<Vec<_>>>()?.join("/"))
}
