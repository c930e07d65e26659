//! The standard library: the graphs from `std/`, which are built in and are imported as `std:NAME`.
//!
//! Saved graphs depend on their pictures, so a released one must never change. Add a new one instead.

use crate::image::paths::STANDARD;
use crate::{Diagnostic, Graph, spelling};

pub struct StandardGraph {
    /// The heading that it is listed under.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the program shows it"))]
    pub family: &'static str,
    pub path: &'static str,
    pub text: &'static str,
}

macro_rules! library {
    ($($family:tt: $($name:ident)*;)*) => {
        &[$($(StandardGraph {
            family: $family,
            path: concat!("std:", stringify!($name)),
            text: include_str!(concat!("../../std/", stringify!($name), ".ron")),
        },)*)*]
    };
}

pub const MATERIALS: &str = "Standard materials";

pub const LIBRARY: &[StandardGraph] = library! {
    "Standard masks": edge_wear dirt leaks scratches cracks grunge spots patches;
    "Standard filters": high_pass outline glow color_adjust strata levels drop_shadow;
    MATERIALS: moss snow puddles rust sand concrete wood fabric leather bricks cobbles rock soil metal;
    "Standard landforms": mountain crater volcano dunes mesa hills;
};

/// Finds a graph by its path, such as `std:moss`.
pub fn find(path: &str) -> Result<&'static StandardGraph, Diagnostic> {
    if !crate::IS_WHOLE {
        return Err(Diagnostic::error("this build has no standard library"));
    }
    spelling::find(&path.replace([' ', '-'], "_"), LIBRARY.iter(), |graph| graph.path).ok_or_else(|| {
        let name = path.strip_prefix(STANDARD).unwrap_or(path);
        let names = LIBRARY.iter().map(|graph| &graph.path[STANDARD.len()..]);
        Diagnostic::error(format!("there is no standard graph {:?}", spelling::shorten(name))).with_help(
            format!(
                "{}; `noiseloom nodes` lists them all",
                spelling::advice(name, names).trim_end_matches('?')
            ),
        )
    })
}

impl Graph {
    /// The path and the text of each graph of the standard library. An `Import` node takes the path, such as
    /// `std:moss`, and so does [`Graph::example`].
    pub fn standard_library() -> impl Iterator<Item = (&'static str, &'static str)> + Clone {
        LIBRARY.iter().map(|graph| (graph.path, graph.text))
    }
}
