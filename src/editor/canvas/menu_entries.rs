//! Builds and ranks the entries of the search menu. Matching is fuzzy, and includes the names that other tools use for
//! a node.

use fuzzy_matcher::FuzzyMatcher;
use fuzzy_matcher::skim::SkimMatcherV2;
use rustc_hash::FxHashSet;

use crate::Graph;
use crate::editor::dialogs::library::LibraryEntry;
use crate::editor::model::{Document, LooseEnd, Template};
use crate::editor::widgets::words::words;
use crate::graph::Network;
use crate::nodes::{self, Form, Kind};

/// What choosing an entry does.
#[derive(Clone)]
pub enum Pick {
    Add(Template),
    /// Adds a graph of the user's library or of the standard one.
    Library(LibraryEntry),
    /// Goes to an existing node. Holds the `Group` nodes around it, outermost first, and its name.
    Go(Vec<String>, String),
}

pub struct MenuEntry {
    pub heading: &'static str,
    pub title: String,
    /// The faint text on the right: the alias that matched, a node's kind, or where a group comes from.
    pub aside: String,
    pub help: String,
    pub pick: Pick,
    /// `None` if the entry does not match the query.
    score: Option<i64>,
}

pub struct Query {
    /// The typed text, in lower case and without spaces.
    text: String,
    matcher: SkimMatcherV2,
}

impl Query {
    pub fn new(typed: &str) -> Self {
        Self { text: plain(typed), matcher: SkimMatcherV2::default().ignore_case() }
    }

    fn score(&self, word: &str) -> Option<i64> {
        let loose = self.matcher.fuzzy_match(&word.replace(' ', ""), &self.text)?;
        let word = plain(word);
        Some(loose + 1000 * i64::from(word == self.text) + 100 * i64::from(word.starts_with(&self.text)))
    }

    /// Keeps the entries that match, best first. With an empty query, the entries keep their order and headings.
    fn rank(&self, mut entries: Vec<MenuEntry>) -> Vec<MenuEntry> {
        entries.retain(|entry| entry.score.is_some());
        if !self.text.is_empty() {
            entries.sort_by_key(|entry| std::cmp::Reverse(entry.score));
            entries.iter_mut().for_each(|entry| entry.heading = "");
        }
        entries
    }

    /// The entry for a node kind. If there is a query, choices such as Math's `Multiply` get entries too.
    fn of_kind(&self, kind: &'static Kind) -> Vec<MenuEntry> {
        let entry = |title: String, aside: &str, preset, score| MenuEntry {
            heading: kind.family.title(),
            title,
            aside: aside.to_owned(),
            help: kind.help.replace('`', ""),
            pick: Pick::Add(Template { kind, group: None, preset }),
            score,
        };
        if self.text.is_empty() {
            return vec![entry(words(kind.name), "", None, Some(0))];
        }
        // An alias ranks below a choice of the same name, unless the kind's own name also starts with the query.
        let handicap = if plain(kind.name).starts_with(&self.text) { 5 } else { 20 };
        let by_alias =
            kind.aliases.iter().map(|alias| (self.score(alias).map(|score| score - handicap), *alias));
        let (best, alias) =
            by_alias.chain([(self.score(kind.name), "")]).max_by_key(|(score, _)| *score).unwrap_or_default();
        let mut entries = vec![entry(words(kind.name), alias, None, best)];
        for field in kind.fields.iter().filter(|field| field.is_in_menu) {
            let Form::Choice(choices) = field.form else { continue };
            entries.extend(choices.iter().map(|choice| {
                let title = format!("{}: {}", words(kind.name), words(choice));
                entry(title, "", Some((field.name, choice)), self.score(choice).map(|score| score - 10))
            }));
        }
        entries
    }

    /// Lists the node kinds, the graph's groups and the graphs of both libraries. `wire` is what the new node will be connected to. An output needs a
    /// node that has an input, and for an input that takes a material, the materials come first.
    pub fn things_to_add(
        &self,
        document: &Document,
        library: &[LibraryEntry],
        wire: Option<&LooseEnd>,
    ) -> Vec<MenuEntry> {
        let needs_input = matches!(wire, Some(LooseEnd::Output(_)));
        let wants_material = matches!(wire, Some(LooseEnd::Input { node, input })
            if document.network().get(node).and_then(|node| node.kind.field(input)).is_some_and(|field| field.takes_material));
        let misplaced = if document.group().is_some() { nodes::PARAM } else { nodes::INPUT };
        let kinds = nodes::by_family().into_values().flatten().filter(|kind| {
            **kind != misplaced
                && **kind != nodes::GROUP
                && (!needs_input
                    || (kind.fields.iter().any(|field| field.is_input())
                        && ![nodes::PARAM, nodes::INPUT].contains(kind)))
        });
        let group = |heading, name: &String, aside: &str, help: &str, pick| MenuEntry {
            heading,
            title: name.clone(),
            aside: aside.to_owned(),
            help: help.to_owned(),
            pick,
            score: self.score(name),
        };
        let own = document.graph().groups.iter().map(|(name, network)| {
            let template = Template { kind: &nodes::GROUP, group: Some(name.clone()), preset: None };
            group("This graph's groups", name, "group", &network.note, Pick::Add(template))
        });
        let kept = library.iter().map(|kept| {
            group(
                "Your library",
                &kept.name,
                "library",
                kept.graph.description(),
                Pick::Library(kept.clone()),
            )
        });
        let standard = LibraryEntry::standard().map(|(family, entry)| {
            let help = entry.graph.description().replace('`', "");
            let listed = group(family, &entry.name.clone(), "standard", &help, Pick::Library(entry));
            // A graph is also found by a word of its description, but then ranks last.
            let by_help = (self.text.len() > 2 && plain(&help).contains(&self.text)).then_some(0);
            MenuEntry { score: listed.score.max(by_help), ..listed }
        });
        let mut entries: Vec<_> =
            kinds.flat_map(|kind| self.of_kind(kind)).chain(standard).chain(own).chain(kept).collect();
        let headings = [crate::file::standard::MATERIALS, nodes::MATERIAL.family.title()];
        entries.sort_by_key(|entry| !(wants_material && headings.contains(&entry.heading)));
        self.rank(entries)
    }

    /// Finds existing nodes by name, kind or note. Each group's contents are listed once, under the first `Group` node
    /// that uses it.
    pub fn nodes_of(&self, graph: &Graph) -> Vec<MenuEntry> {
        let (mut entries, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<(Vec<String>, &Network)> = vec![(Vec::new(), &graph.root)];
        while let Some((users, network)) = pending.pop() {
            for node in network.nodes() {
                let by_note = plain(&node.note).contains(&self.text).then_some(0);
                let score = self
                    .score(&node.name)
                    .max(self.score(node.kind.name).map(|score| score / 2))
                    .max(by_note);
                let title = users.iter().chain([&node.name]).cloned().collect::<Vec<_>>().join(" › ");
                let pick = Pick::Go(users.clone(), node.name.clone());
                entries.push(MenuEntry {
                    heading: "",
                    title,
                    aside: words(node.kind.name),
                    help: node.note.clone(),
                    pick,
                    score,
                });
                let inside = node
                    .group
                    .as_ref()
                    .filter(|group| seen.insert(*group))
                    .and_then(|group| graph.groups.get(group));
                pending.extend(
                    inside.map(|inside| ([&users[..], std::slice::from_ref(&node.name)].concat(), inside)),
                );
            }
        }
        self.rank(entries)
    }
}

/// Normalises a word for comparison.
fn plain(word: &str) -> String {
    word.to_lowercase().replace(' ', "").replace("colour", "color")
}
