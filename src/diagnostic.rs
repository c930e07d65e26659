//! Errors and warnings. A diagnostic can name a node, and point to a line if the graph was read from text.

use std::fmt;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use rustc_hash::FxHashMap;

use crate::spelling::shorten;

/// Whether a [`Diagnostic`] stops the graph from being used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The graph cannot be used.
    Error,
    /// The graph works, but perhaps not as intended.
    Warning,
}

/// One error or warning. `Display` prints it with the line of the file, and a caret under the problem.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug, PartialEq)]
struct Details {
    severity: Severity,
    message: String,
    help: Option<String>,
    node: Option<String>,
    field: Option<String>,
    /// The byte range of the problem within the field's string, such as one token of an expression.
    within: Option<Range<usize>>,
    location: Option<Location>,
}

/// A place in a graph file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Location {
    /// The file's name, as it was given.
    pub file: String,
    /// The line number, counted from 1.
    pub line: usize,
    /// The column, counted in characters from 1.
    pub column: usize,
    /// The line to print. A very long line is cut to the part around the problem.
    excerpt: String,
    /// The byte range of `excerpt` to underline.
    marked: Range<usize>,
}

/// A file's text, and the byte range of each node and field in it.
#[derive(Debug)]
pub(crate) struct SourceMap {
    file: String,
    text: String,
    /// The key is a hash of the group, node and field names, because the names themselves may be long.
    spans: FxHashMap<u64, Range<usize>>,
    nodes: usize,
}

impl SourceMap {
    pub fn new(file: String, text: String) -> Self {
        Self { file, text, spans: FxHashMap::default(), nodes: 0 }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// How many nodes have been added.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// Hashes the length and at most the first 200 bytes of each name, so that a huge name costs no extra time.
    fn key(group: Option<&str>, node: &str, field: Option<&str>) -> u64 {
        let head = |name: &'_ str| name.floor_char_boundary(200);
        let names = [group, Some(node), field].map(|name| name.map(|name| (name.len(), &name[..head(name)])));
        BuildHasherDefault::<DefaultHasher>::new().hash_one(names)
    }

    pub fn add(&mut self, group: Option<&str>, node: &str, field: Option<&str>, span: Range<usize>) {
        self.nodes += usize::from(field.is_none());
        self.spans.insert(Self::key(group, node, field), span);
    }

    pub fn span(&self, group: Option<&str>, node: &str, field: Option<&str>) -> Option<Range<usize>> {
        self.spans.get(&Self::key(group, node, field)).cloned()
    }

    pub fn at(&self, span: Range<usize>) -> Location {
        Location::new(&self.file, &self.text, span)
    }

    /// Returns the location of a field, narrowed to the byte range `part` of its string if that is given. If the field
    /// is not in the file, this returns the location of its node.
    pub fn find(
        &self,
        group: Option<&str>,
        node: &str,
        field: Option<&str>,
        part: Option<Range<usize>>,
    ) -> Option<Location> {
        let Some(span) = field.and_then(|_| self.span(group, node, field)) else {
            return Some(self.at(self.span(group, node, None)?));
        };
        let literal = &self.text[span.clone()];
        // Escape sequences would shift the offsets in `part`, so a string that has any is marked as a whole.
        let inside =
            literal.find('"').filter(|_| !literal.contains('\\')).map(|quote| span.start + quote + 1);
        Some(self.at(part.zip(inside).map_or(span, |(part, start)| start + part.start..start + part.end)))
    }
}

impl Location {
    fn new(file: &str, text: &str, span: Range<usize>) -> Self {
        // How many bytes of the line to keep on each side. This fills a terminal, however long the line is.
        const CONTEXT: usize = 400;
        let start = text.floor_char_boundary(span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |at| start + at);
        let from = text.floor_char_boundary(line_start.max(start.saturating_sub(CONTEXT)));
        let to = text.floor_char_boundary(line_end.min(start + CONTEXT));
        Self {
            file: file.to_owned(),
            line: 1 + text.as_bytes()[..start].iter().filter(|byte| **byte == b'\n').count(),
            column: 1 + text[line_start..start].chars().count(),
            excerpt: text[from..to].to_owned(),
            marked: start - from..text.floor_char_boundary(span.end.clamp(start, to)) - from,
        }
    }
}

impl Diagnostic {
    pub(crate) fn error(message: impl Into<String>) -> Self {
        let (severity, message) = (Severity::Error, message.into());
        Self(Box::new(Details {
            severity,
            message,
            help: None,
            node: None,
            field: None,
            within: None,
            location: None,
        }))
    }

    pub(crate) fn warning(message: impl Into<String>) -> Self {
        Self::error(message).into_warning()
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Applies `reword` to the message and to the help.
    #[cfg(all(feature = "cli", not(target_family = "wasm")))]
    pub(crate) fn reworded(mut self, reword: fn(&str) -> String) -> Self {
        (self.0.message, self.0.help) = (reword(self.message()), self.help().map(reword));
        self
    }

    /// Appends `text` to the message.
    pub(crate) fn followed_by(mut self, text: &str) -> Self {
        self.0.message += text;
        self
    }

    pub(crate) fn into_warning(mut self) -> Self {
        self.0.severity = Severity::Warning;
        self
    }

    pub(crate) fn on_node(mut self, node: &str) -> Self {
        self.0.node = Some(node.to_owned());
        self
    }

    pub(crate) fn on_field(mut self, field: &str) -> Self {
        self.0.field = Some(field.to_owned());
        self
    }

    /// Narrows the diagnostic to a byte range within its field's string.
    pub(crate) fn within(mut self, part: Range<usize>) -> Self {
        self.0.within = Some(part);
        self
    }

    pub(crate) fn at(mut self, location: Location) -> Self {
        self.0.location = Some(location);
        self
    }

    pub(crate) fn part(&self) -> Option<Range<usize>> {
        self.0.within.clone()
    }

    /// Whether this is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// How to fix the problem.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The name of the node at fault. A node inside a group or an imported graph is prefixed with the name of the
    /// `Group` or `Import` node, as in `rock.base`.
    pub fn node(&self) -> Option<&str> {
        self.0.node.as_deref()
    }

    /// The input or option at fault.
    pub fn field(&self) -> Option<&str> {
        self.0.field.as_deref()
    }

    /// The place in the file, if the graph came from text.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// The node, the field and the message on one line.
    pub(crate) fn headline(&self) -> String {
        match (self.node().map(shorten), self.field().map(shorten)) {
            (Some(node), Some(field)) => format!("node {node:?}, field `{field}`: {}", self.message()),
            (Some(node), None) => format!("node {node:?}: {}", self.message()),
            (None, Some(field)) => format!("`{field}`: {}", self.message()),
            (None, None) => self.message().to_owned(),
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = if self.severity() == Severity::Error { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(self.headline()));
        if let Some(location) = self.location() {
            group = group.element(
                Snippet::source(location.excerpt.as_str())
                    .path(location.file.as_str())
                    .line_start(location.line)
                    .annotation(AnnotationKind::Primary.span(location.marked.clone())),
            );
        }
        if let Some(help) = self.help() {
            // Help may quote names from the file, which must not reach a terminal as control codes.
            group = group.element(Level::HELP.message(help.replace(char::is_control, "\u{fffd}")));
        }
        f.write_str(&Renderer::plain().render(&[group]))
    }
}

pub(crate) fn render_all(diagnostics: &[Diagnostic]) -> String {
    diagnostics.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n\n")
}
