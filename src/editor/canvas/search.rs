//! The menu that adds a node. It matches loosely, and knows other tools' words.

use eframe::egui::{self, Key, Modifiers, Pos2, RichText};
use fuzzy_matcher::FuzzyMatcher;
use fuzzy_matcher::skim::SkimMatcherV2;

use crate::editor::model::{Document, LooseEnd, Template};
use crate::editor::theme;
use crate::nodes::{self, Form};

pub struct Search {
    /// On the screen.
    pub place: Pos2,
    pub wire: Option<LooseEnd>,
    query: String,
    chosen: usize,
    is_new: bool,
}

pub enum Answer {
    Pending,
    Dismissed,
    Picked(Template),
}

struct Offer {
    title: String,
    /// The word that matched, if it was not the title.
    alias: &'static str,
    template: Template,
}

impl Search {
    pub fn new(place: Pos2, wire: Option<LooseEnd>) -> Self {
        Self { place, wire, query: String::new(), chosen: 0, is_new: true }
    }

    /// Kinds and groups, and once there is a query each of their choices too, the best match first.
    fn offers(&self, document: &Document) -> Vec<Offer> {
        let (query, matcher) =
            (self.query.trim().replace("colour", "color"), SkimMatcherV2::default().ignore_case());
        let score = |word: &str| {
            let loose = matcher.fuzzy_match(&word.replace(' ', ""), &query.replace(' ', ""))?;
            let is_exact = word.replace(' ', "").eq_ignore_ascii_case(&query.replace(' ', ""));
            Some(
                loose
                    + if is_exact { 1000 } else { 0 }
                    + if word.to_lowercase().starts_with(&query.to_lowercase()) { 100 } else { 0 },
            )
        };
        let mut scored: Vec<(Option<i64>, Offer)> = Vec::new();
        let misplaced = if document.group().is_some() { nodes::PARAM } else { nodes::INPUT };
        let needs_input = matches!(self.wire, Some(LooseEnd::Output(_)));
        for kind in nodes::by_family()
            .into_values()
            .flatten()
            .filter(|kind| **kind != misplaced && **kind != nodes::GROUP)
        {
            if needs_input && !kind.fields.iter().any(|field| field.is_input()) {
                continue;
            }
            let template = Template { kind, group: None, preset: None };
            let by_alias = kind
                .aliases
                .iter()
                .filter(|_| !query.is_empty())
                .map(|alias| (score(alias).map(|score| score - 20), *alias));
            let (best, alias) =
                by_alias.chain([(score(kind.name), "")]).max_by_key(|(score, _)| *score).unwrap_or_default();
            scored.push((best, Offer { title: kind.name.to_owned(), alias, template: template.clone() }));
            for field in kind.fields.iter().filter(|field| !query.is_empty() && field.is_in_menu) {
                let Form::Choice(choices) = field.form else { continue };
                scored.extend(choices.iter().map(|choice| {
                    let template = Template { preset: Some((field.name, choice)), ..template.clone() };
                    (
                        score(choice).map(|score| score - 10),
                        Offer { title: format!("{}: {choice}", kind.name), alias: "", template },
                    )
                }));
            }
        }
        for name in document.graph().groups.keys() {
            let template = Template { kind: &nodes::GROUP, group: Some(name.clone()), preset: None };
            scored.push((score(name), Offer { title: name.clone(), alias: "group", template }));
        }
        if !query.is_empty() {
            scored.sort_by_key(|(score, _)| std::cmp::Reverse(*score));
        }
        scored.into_iter().filter_map(|(score, offer)| score.map(|_| offer)).collect()
    }

    pub fn show(&mut self, context: &egui::Context, document: &Document) -> Answer {
        let pressed = |key: Key| context.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        let (step, is_entered) =
            (isize::from(pressed(Key::ArrowDown)) - isize::from(pressed(Key::ArrowUp)), pressed(Key::Enter));
        let mut answer = if pressed(Key::Escape) { Answer::Dismissed } else { Answer::Pending };
        let area = egui::Area::new("search".into())
            .order(egui::Order::Foreground)
            .fixed_pos(self.place)
            .constrain(true)
            .fade_in(false);
        let shown = area.show(context, |ui| {
            egui::Frame::popup(ui.style()).show(ui, |ui| {
                ui.set_width(250.0);
                let field = ui.add(
                    egui::TextEdit::singleline(&mut self.query)
                        .hint_text("Add a node")
                        .lock_focus(true)
                        .desired_width(f32::INFINITY),
                );
                field.request_focus();
                // The key that opened the menu arrives as text too.
                self.query = self.query.trim_start().to_owned();
                let offers = self.offers(document);
                self.chosen = if field.changed() {
                    0
                } else {
                    self.chosen.saturating_add_signed(step).min(offers.len().saturating_sub(1))
                };
                egui::ScrollArea::vertical()
                    .min_scrolled_height(240.0)
                    .max_height(240.0)
                    .auto_shrink(false)
                    .show(ui, |ui| {
                        ui.spacing_mut().item_spacing.y = 1.0;
                        for (index, offer) in offers.iter().enumerate() {
                            let mark = RichText::new("⏺").color(theme::family(offer.template.kind.family));
                            let button =
                                egui::Button::selectable(index == self.chosen, (mark, offer.title.as_str()))
                                    .right_text(RichText::new(offer.alias).weak());
                            let response = ui.add(button.min_size(egui::vec2(ui.available_width(), 0.0)));
                            if index == self.chosen && (step != 0 || field.changed()) {
                                response.scroll_to_me(None);
                            }
                            if response.clicked() || (is_entered && index == self.chosen) {
                                answer = Answer::Picked(offer.template.clone());
                            }
                        }
                    });
                ui.weak(offers.get(self.chosen).map_or("Nothing matches.".to_owned(), |offer| {
                    offer.template.kind.help.replace('`', "")
                }));
            });
        });
        let is_outside = context.input(|input| {
            input.pointer.any_pressed()
                && input.pointer.interact_pos().is_some_and(|at| !shown.response.rect.contains(at))
        });
        if !std::mem::take(&mut self.is_new) && is_outside { Answer::Dismissed } else { answer }
    }
}
