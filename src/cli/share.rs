//! `noiseloom pack` and `noiseloom link`, which put a graph into a form that can be sent to someone else.

use std::path::Path;

use super::arguments::Overrides;
use super::input;
use super::terminal::{print, say};
use crate::{Error, replace};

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
    let (link, left_out) = input::read(name)?.to_link(site.as_deref());
    left_out.into_iter().for_each(|fault| say(format_args!("{}\n", fault.into_warning())));
    print(&(link + "\n"))
}
