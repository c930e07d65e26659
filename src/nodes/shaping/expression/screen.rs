//! Splits an expression's text into statements and checks it before it is parsed. Anything other than a few `let`s and
//! one expression of limited size is rejected.

use std::ops::Range;

use super::{builtins, reserved};
use crate::limits::{EXPRESSION_NESTING, EXPRESSION_OPERATORS};
use crate::{Diagnostic, spelling};

const NAMES: &str = "PI TAU true false select any all";
const TYPES: &str = "f32 vec2 vec3 vec4 vec2f vec3f vec4f";

pub fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Whether code can refer to an input of this name.
pub fn is_name(name: &str) -> bool {
    names(name).next().is_some_and(|(_, word)| word == name)
}

/// Iterates over the identifiers in `code`, with their byte ranges. Numbers and swizzles are skipped.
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

/// One expression of the code, and the name that its `let` binds. The final expression has no name.
pub struct Statement<'a> {
    pub name: Option<&'a str>,
    pub span: Range<usize>,
}

/// Splits `code` into statements, and checks that each is safe to parse. `inputs` are the names that it may use.
pub fn statements<'a>(code: &'a str, inputs: &[&str]) -> Result<Vec<Statement<'a>>, Diagnostic> {
    let (mut statements, mut start, mut operators) = (Vec::<Statement>::new(), 0, 0);
    loop {
        let statement = statement_at(code, start)?;
        let known: Vec<&str> =
            statements.iter().filter_map(|earlier| earlier.name).chain(inputs.iter().copied()).collect();
        check(&code[statement.span.clone()], &known, &mut operators)
            .map_err(|error| statement.locate(error))?;
        let is_last = statement.name.is_none();
        start = statement.span.end + 1;
        statements.push(statement);
        if is_last {
            return Ok(statements);
        }
    }
}

fn statement_at(code: &str, start: usize) -> Result<Statement<'_>, Diagnostic> {
    let rest = code[start..].trim_start();
    let at = |rest: &str| code.len() - rest.len();
    let Some(named) =
        rest.strip_prefix("let").filter(|after| !after.starts_with(is_word_character)).map(str::trim_start)
    else {
        let refuse = || {
            Diagnostic::error("after its `let`s, the code must end with an expression")
                .within(start - 1..start)
        };
        return if start > 0 && rest.is_empty() {
            Err(refuse())
        } else {
            Ok(Statement { name: None, span: start..code.len() })
        };
    };
    let (name, after) = named.split_at(named.find(|next| !is_word_character(next)).unwrap_or(named.len()));
    let parts = after.trim_start().strip_prefix('=').and_then(|value| Some((at(value), value.find(';')?)));
    let Some((first, length)) = parts.filter(|_| name.starts_with(|first: char| !first.is_ascii_digit()))
    else {
        return Err(Diagnostic::error("expected `let name = value;`").within(at(rest)..at(after)));
    };
    if reserved::includes(name)
        || name.starts_with('_')
        || name == "bool"
        || TYPES.split(' ').any(|word| word == name)
    {
        let message = format!("WGSL keeps the name `{}` for itself", spelling::shorten(name));
        return Err(Diagnostic::error(message).within(at(named)..at(after)));
    }
    Ok(Statement { name: Some(name), span: first..first + length })
}

impl Statement<'_> {
    /// Converts an error's location from an offset in this statement to an offset in the whole code.
    pub fn locate(&self, error: Diagnostic) -> Diagnostic {
        let part = error.part().unwrap_or(0..self.span.len());
        error.within(self.span.start + part.start..self.span.start + part.end)
    }
}

/// Checks the characters, brackets, size and identifiers of one statement. `named` holds the names of the inputs
/// and of earlier statements, and `operators` is a running count over all statements.
fn check(code: &str, named: &[&str], operators: &mut usize) -> Result<(), Diagnostic> {
    if code.trim().is_empty() {
        return Err(Diagnostic::error("the expression is empty"));
    }
    let mut open: Vec<usize> = Vec::new();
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
            '+' | '-' | '*' | '/' | '%' | '<' | '>' | '!' | '&' | '|' => *operators += 1,
            '.' if !code[at + 1..].starts_with(|next: char| next.is_ascii_digit()) => *operators += 1,
            ')' | ']' | ',' | '.' | '=' => {}
            _ if is_word_character(character) || character.is_ascii_whitespace() => {}
            _ => {
                return refuse(format!(
                    "only one expression is allowed, and {character:?} is no part of one"
                ));
            }
        }
        *operators += usize::from(character == '[');
        if open.len() > EXPRESSION_NESTING {
            return refuse(format!(
                "the expression is nested too deep: the limit is {EXPRESSION_NESTING} brackets"
            ));
        }
        if *operators > EXPRESSION_OPERATORS {
            return refuse(format!(
                "the expression is too long: the limit is {EXPRESSION_OPERATORS} operators"
            ));
        }
    }
    if let Some(at) = open.pop() {
        return Err(Diagnostic::error("this bracket is never closed").within(at..at + 1));
    }
    let known = || {
        named
            .iter()
            .copied()
            .chain([NAMES, TYPES, builtins::NAMES].into_iter().flat_map(|words| words.split(' ')))
    };
    match names(code).find(|(_, word)| !known().any(|name| name == *word)) {
        Some((span, word)) => {
            Err(Diagnostic::error(format!("an expression knows no `{}`", spelling::shorten(word)))
                .with_help(spelling::advice(word, known()))
                .within(span))
        }
        None => Ok(()),
    }
}
