//! Refuses text that is more than one small expression, before a parser sees it.

use std::ops::Range;

use super::builtins;
use crate::limits::{EXPRESSION_NESTING, EXPRESSION_OPERATORS};
use crate::{Diagnostic, spelling};

const NAMES: &str = "a b c d p time PI TAU true false f32 vec2 vec3 vec4 vec2f vec3f vec4f select any all";

fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// The words that are neither numbers nor swizzles.
pub fn names(code: &str) -> impl Iterator<Item = (Range<usize>, &str)> {
    let starts = code.char_indices().filter(|(at, character)| {
        let before = &code[..*at];
        let is_inside = before.ends_with(is_word_character) || before.trim_end().ends_with('.');
        is_word_character(*character) && !character.is_ascii_digit() && !is_inside
    });
    starts.map(|(start, _)| {
        let end =
            code[start..].find(|character| !is_word_character(character)).map_or(code.len(), |at| start + at);
        (start..end, &code[start..end])
    })
}

pub fn check(code: &str) -> Result<(), Diagnostic> {
    if code.trim().is_empty() {
        return Err(Diagnostic::error("the expression is empty"));
    }
    let mut open: Vec<usize> = Vec::new();
    let mut operators = 0;
    for (at, character) in code.char_indices() {
        let refuse = |message: String| Err(Diagnostic::error(message).within(at..at + character.len_utf8()));
        match character {
            '(' | '[' => open.push(at),
            ')' | ']' if open.pop().is_none() => return refuse(format!("this `{character}` closes nothing")),
            ',' if open.is_empty() => {
                return refuse("only one expression is allowed, so not `,` here".to_owned());
            }
            '/' if code[at + 1..].starts_with(['/', '*']) => {
                return refuse("an expression cannot hold a comment".to_owned());
            }
            '+' | '-' | '*' | '/' | '%' | '<' | '>' | '!' | '&' | '|' => operators += 1,
            '.' if !code[at + 1..].starts_with(|next: char| next.is_ascii_digit()) => operators += 1,
            ')' | ']' | ',' | '.' | '=' => {}
            _ if is_word_character(character) || character.is_ascii_whitespace() => {}
            _ => {
                return refuse(format!(
                    "only one expression is allowed, and {character:?} is no part of one"
                ));
            }
        }
        operators += usize::from(character == '[');
        if open.len() > EXPRESSION_NESTING {
            return refuse(format!(
                "the expression is nested too deep: the limit is {EXPRESSION_NESTING} brackets"
            ));
        }
        if operators > EXPRESSION_OPERATORS {
            return refuse(format!(
                "the expression is too long: the limit is {EXPRESSION_OPERATORS} operators"
            ));
        }
    }
    if let Some(at) = open.pop() {
        return Err(Diagnostic::error("this bracket is never closed").within(at..at + 1));
    }
    let known = || NAMES.split(' ').chain(builtins::NAMES.split(' '));
    match names(code).find(|(_, word)| !known().any(|name| name == *word)) {
        Some((span, word)) => {
            Err(Diagnostic::error(format!("an expression knows no `{}`", spelling::shorten(word)))
                .with_help(spelling::advice(word, known()))
                .within(span))
        }
        None => Ok(()),
    }
}
