//! `noiseloom pack` and `noiseloom link`, which put a graph into a form that can be sent to someone else.

use std::path::Path;

use super::arguments::Overrides;
use super::input;
use super::terminal::{print, say};
use crate::image::paths::BUILT_IN;
use crate::{Diagnostic, Error, replace};

pub fn pack(name: &Path, file: Option<&Path>, overrides: &Overrides) -> Result<(), Error> {
    let graph = input::load(name, overrides)?;
    let text = graph.to_pack()?;
    let Some(file) = file.filter(|file| *file != Path::new("-")) else { return print(&text) };
    graph.check_not_an_input(file)?;
    replace::write(file, text.as_bytes())?;
    say(format_args!("wrote {} ({} kB)", file.display(), text.len().div_ceil(1000)));
    Ok(())
}

pub fn link(name: &Path, site: Option<String>) -> Result<(), Error> {
    let site = site.or_else(|| std::env::var("NOISELOOM_SITE").ok());
    let graph = input::read(name)?;
    let (link, mut left_out) = graph.to_link(site.as_deref());
    if let Some(image) = graph.image_keys().iter().find(|path| !path.starts_with(BUILT_IN)) {
        let warning = Diagnostic::warning(format!("a link holds no images, so it lacks {image}"));
        left_out.push(
            warning.with_help("send the images with it, or send the file that `noiseloom pack` writes"),
        );
    }
    left_out.into_iter().for_each(|fault| say(format_args!("{}\n", fault.into_warning())));
    print(&(link + "\n"))
}
