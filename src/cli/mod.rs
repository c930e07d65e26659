//! The `noiseloom` program: parses the command line, and runs a subcommand or opens the editor.

mod arguments;
mod bake;
mod catalogue;
mod check;
mod export;
mod flag_names;
mod input;
mod library;
mod progress;
mod render;
mod share;
mod terminal;

use std::io;
use std::path::Path;
use std::process::ExitCode;

use clap::parser::ValueSource;
use clap::{CommandFactory, FromArgMatches};

use self::arguments::{Arguments, CliCommand};
use self::terminal::{print, report};
use crate::image::paths::STANDARD;
use crate::{Error, Graph, nodes};

/// Runs the program with the process's arguments.
pub fn main() -> ExitCode {
    let matches = Arguments::command().get_matches();
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let is_given = |name: &str| {
        matches.subcommand().is_some_and(|(_, flags)| {
            flags.ids().any(|id| id == name) && flags.value_source(name) == Some(ValueSource::CommandLine)
        })
    };
    let outcome = match arguments.command {
        None => edit(arguments.graph.as_deref()),
        Some(CliCommand::Bake(bake)) => bake::run(&bake, &is_given),
        Some(CliCommand::Points(arguments)) => bake::points(&arguments),
        Some(CliCommand::Export(arguments)) => export::run(&arguments, is_given("target")),
        Some(CliCommand::Render(flags)) => render::run(&flags),
        Some(CliCommand::Check(check)) => match check::run(&check) {
            Ok(false) => return ExitCode::FAILURE,
            outcome => outcome.map(drop),
        },
        Some(CliCommand::Nodes { markdown: true, .. }) => print(&catalogue::reference()),
        Some(CliCommand::Nodes { library_markdown: true, .. }) => {
            library::reference().and_then(|text| print(&text))
        }
        Some(CliCommand::Nodes { kind: Some(path), .. }) if path.starts_with(STANDARD) => {
            library::describe(&path).and_then(|text| print(&text))
        }
        Some(CliCommand::Nodes { kind: None, .. }) => print(&catalogue::list()),
        Some(CliCommand::Nodes { kind: Some(kind), .. }) => {
            nodes::find(&kind).map_err(Error::from).and_then(|kind| print(&catalogue::describe(kind)))
        }
        Some(CliCommand::Examples { name: None }) => print(&catalogue::examples()),
        Some(CliCommand::Examples { name: Some(name) }) => {
            Graph::find_example(&name).map_err(Error::from).and_then(|(_, text)| print(text))
        }
        Some(CliCommand::Pack { graph, file, overrides }) => share::pack(&graph, file.as_deref(), &overrides),
        Some(CliCommand::Link { graph, site }) => share::link(&graph, site),
        Some(CliCommand::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "noiseloom", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Error::Io { source, .. }) if source.kind() == io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(error) => {
            report(error);
            ExitCode::FAILURE
        }
    }
}

#[cfg(feature = "editor")]
fn edit(graph: Option<&Path>) -> Result<(), Error> {
    let start = graph.map(|name| Ok::<_, Error>((input::read(name)?, input::title(name)))).transpose();
    // A user who starts the editor from Explorer or the Finder has no terminal, so show the error in a dialog too.
    start.and_then(crate::editor::run).inspect_err(|error| {
        if !cfg!(target_os = "linux") && !io::IsTerminal::is_terminal(&io::stderr()) {
            let dialog = rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error);
            dialog.set_title("Noiseloom cannot open").set_description(error.to_string()).show();
        }
    })
}

#[cfg(not(feature = "editor"))]
fn edit(_: Option<&Path>) -> Result<(), Error> {
    Err(Error::Unsupported("this build has no editor; see `noiseloom --help`".to_owned()))
}
