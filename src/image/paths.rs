//! Paths as a graph spells them: relative to its file, and perhaps written on another system.

use std::path::{Component, Path, PathBuf};

/// What the name of a built-in image starts with.
pub const BUILT_IN: &str = "builtin:";
/// What stands before the name of an image that a link left out.
pub const LEFT_OUT: &str = "missing:";

fn parts(text: &str) -> Vec<&str> {
    text.split(['/', '\\']).filter(|part| !part.is_empty() && *part != ".").collect()
}

/// Whether it starts at the root of some system.
fn is_rooted(text: &str) -> bool {
    matches!(text.as_bytes(), [b'/' | b'\\', ..] | [b'A'..=b'Z' | b'a'..=b'z', b':', b'/' | b'\\', ..])
}

/// The help for a path whose backslashes were taken for escapes, as in a pasted `maps\tiles.png`.
pub fn lost_backslashes(path: &str) -> Option<String> {
    let escapes = [('\t', "/t"), ('\r', "/r"), ('\n', "/n"), ('\0', "/0")];
    let meant = escapes.iter().fold(path.to_owned(), |path, (escape, typed)| path.replace(*escape, typed));
    (meant != path).then(|| backslash_help(&meant))
}

pub fn backslash_help(path: &str) -> String {
    let path: String = path.replace("\\\\", "/").replace('\\', "/").chars().take(200).collect();
    format!("a backslash starts an escape, so write the path with slashes: \"{path}\"")
}

/// A name as Windows and macOS compare it: in any letter case, and with its accents composed or not.
pub fn comparable(name: &str) -> String {
    #[cfg(feature = "bake")]
    let name = unicode_normalization::UnicodeNormalization::nfc(name).collect::<String>();
    name.to_lowercase()
}

/// With `is_lenient`, a name that is missing may match any that is [`comparable`].
fn follow(folder: &Path, parts: &[&str], is_lenient: bool) -> PathBuf {
    let mut path = folder.to_owned();
    for part in parts {
        // Going up by name works even where the folder is gone, but not out of a link.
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

/// The file that `text` means to a graph in `folder`, which is absolute. It may not exist.
///
/// A full path from another machine is looked for beside the graph, by ever less of its end.
pub fn locate(folder: &Path, text: &str) -> PathBuf {
    let (parts, is_own) = (parts(text), Path::new(text).is_absolute());
    let plain = if is_rooted(text) { PathBuf::from(text) } else { follow(folder, &parts, false) };
    if (is_own || !is_rooted(text)) && plain.exists() {
        return plain;
    }
    let starts = 0..if is_rooted(text) { parts.len() } else { 1 };
    let others = starts.map(|start| follow(folder, &parts[start..], true));
    [folder.join(text)].into_iter().chain(others).find(|path| path.exists()).unwrap_or(plain)
}

/// The last part of a path from any system.
pub fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\', ':']).next().unwrap_or_default()
}

/// The real folder that a file is in, or would be.
pub fn folder_of(file: &Path) -> PathBuf {
    let file = file.canonicalize().or_else(|_| std::path::absolute(file)).unwrap_or_else(|_| file.to_owned());
    let folder = file.parent().unwrap_or(&file);
    folder.canonicalize().unwrap_or_else(|_| folder.to_owned())
}

/// How a graph in `folder` spells the way to a file: with `/`, and relatively unless that is on another drive.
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
    let way =
        folder.components().skip(shared).map(|_| Component::ParentDir).chain(file.components().skip(shared));
    Some(way.map(|part| part.as_os_str().to_str()).collect::<Option<Vec<_>>>()?.join("/"))
}
