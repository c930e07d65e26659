//! A recursive-descent parser for one expression, which evaluates the expression as it reads it.
//!
//! It accepts WGSL expressions with their WGSL meaning, and also broadcasts a scalar where a vector is needed. We do
//! not use naga's parser, because that would be a third of the download of the web build that only samples graphs.

use std::f64::consts::{PI, TAU};

use super::operand::{ElementType, ExpressionValue, Outcome, call, operate};
use super::screen::is_word_character;
use crate::{Diagnostic, spelling};

/// The binary operators by precedence, lowest first. Within a level, the longer symbols come first.
const LEVELS: [&[&str]; 8] = [
    &["||"],
    &["&&"],
    &["|"],
    &["&"],
    &["==", "!=", "<=", ">=", "<", ">"],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

struct Parser<'a> {
    code: &'a str,
    at: usize,
    named: &'a [(&'a str, ExpressionValue)],
}

/// Evaluates `code` with the variables in `named`. The code must have passed the checks in [`super::screen`], so it is
/// not nested too deeply.
pub fn run(code: &str, named: &[(&str, ExpressionValue)]) -> Result<ExpressionValue, Diagnostic> {
    let mut parser = Parser { code, at: 0, named };
    let value = parser.binary(0)?;
    if parser.rest().is_empty() { Ok(value) } else { Err(parser.expected("an operator")) }
}

fn hexadecimal(digits: &str) -> Option<f64> {
    let (digits, exponent) = digits
        .split_once('p')
        .map_or(Some((digits, 0)), |(digits, power)| Some((digits, power.parse::<i32>().ok()?)))?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let number = u128::from_str_radix(&format!("{whole}{fraction}"), 16).ok()?;
    Some(number as f64 * (f64::from(exponent) - 4.0 * fraction.len() as f64).exp2())
}

fn literal(text: &str) -> Option<ExpressionValue> {
    let text = text.to_ascii_lowercase();
    let (hex, digits) = (text.strip_prefix("0x"), text.strip_prefix("0x").unwrap_or(&text));
    let has_point = digits.contains(if hex.is_some() { ['.', 'p'] } else { ['.', 'e'] });
    let (digits, element_type) =
        match (digits.strip_suffix('f').filter(|_| hex.is_none() || digits.contains('p')), has_point) {
            (Some(digits), _) => (digits, ElementType::Float),
            (None, true) => (digits, ElementType::Double),
            (None, false) => (digits.strip_suffix(['i', 'u']).unwrap_or(digits), ElementType::Whole),
        };
    Some(ExpressionValue::known(
        element_type,
        if hex.is_some() { hexadecimal(digits)? } else { digits.parse().ok()? },
    ))
}

impl<'a> Parser<'a> {
    fn rest(&mut self) -> &'a str {
        let rest = self.code[self.at..].trim_start();
        self.at = self.code.len() - rest.len();
        rest
    }

    fn take(&mut self, symbol: &str) -> bool {
        let rest = self.rest();
        // `<` must not match the start of `<<`, nor `&` the start of `&&`.
        let is_doubled =
            |after: &str| "<>&|".contains(symbol) && symbol.len() == 1 && after.starts_with(symbol);
        let is_there = rest.strip_prefix(symbol).is_some_and(|after| !is_doubled(after));
        self.at += if is_there { symbol.len() } else { 0 };
        is_there
    }

    fn word(&mut self) -> &'a str {
        let rest = self.rest();
        let word = &rest[..rest.find(|next| !is_word_character(next)).unwrap_or(rest.len())];
        self.at += word.len();
        word
    }

    fn expected(&mut self, what: &str) -> Diagnostic {
        let found = self.rest().chars().next().map_or("the end".to_owned(), |next| format!("`{next}`"));
        Diagnostic::error(format!("expected {what}, found {found}"))
            .within(self.at..(self.at + 1).min(self.code.len()))
    }

    fn close(&mut self, bracket: &str) -> Result<(), Diagnostic> {
        if self.take(bracket) { Ok(()) } else { Err(self.expected(&format!("an operator or `{bracket}`"))) }
    }

    fn refuse(&self, start: usize, message: String) -> Diagnostic {
        Diagnostic::error(message).within(start..self.code[..self.at].trim_end().len().max(start))
    }

    fn locate(&self, start: usize, outcome: Outcome) -> Result<ExpressionValue, Diagnostic> {
        outcome.map_err(|message| {
            self.refuse(start, message).with_help("an input is an f32, a vec3f or a vec4f, as it is wired")
        })
    }

    fn binary(&mut self, level: usize) -> Result<ExpressionValue, Diagnostic> {
        let Some(symbols) = LEVELS.get(level) else { return self.unary() };
        let start = self.code.len() - self.rest().len();
        let mut left = self.binary(level + 1)?;
        while let Some(symbol) = symbols.iter().find(|symbol| self.take(symbol)) {
            let right = self.binary(level + 1)?;
            left = self.locate(start, operate(symbol, &[left, right]))?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Result<ExpressionValue, Diagnostic> {
        let start = self.code.len() - self.rest().len();
        if let Some(symbol) = ["-", "!"].into_iter().find(|symbol| self.take(symbol)) {
            let operand = self.unary()?;
            return self.locate(start, operate(symbol, &[operand]));
        }
        let mut value = self.primary(start)?;
        loop {
            let places: Option<Vec<usize>> = if self.take(".") {
                let letters = self.word();
                ["xyzw", "rgba"]
                    .iter()
                    .find_map(|set| letters.chars().map(|letter| set.find(letter)).collect())
            } else if self.take("[") {
                let index = self.binary(0)?;
                self.close("]")?;
                let numbers = index.numbers().filter(|numbers| {
                    index.element_type == ElementType::Whole && numbers.len() == 1 && numbers[0] >= 0.0
                });
                numbers.map(|numbers| vec![numbers[0] as usize])
            } else {
                return Ok(value);
            };
            let parts = places.and_then(|places| {
                places.iter().map(|at| value.parts.get(*at).copied()).collect::<Option<Vec<_>>>()
            });
            let wrong = || self.refuse(start, format!("{} has no such accessor", value.describe()));
            value.parts = parts.filter(|parts| (1..=4).contains(&parts.len())).ok_or_else(wrong)?;
        }
    }

    fn number(&mut self, start: usize) -> Result<ExpressionValue, Diagnostic> {
        let rest = self.rest();
        let power = if rest.to_ascii_lowercase().starts_with("0x") { ['p', 'P'] } else { ['e', 'E'] };
        let goes_on = |(at, next): &(usize, char)| {
            is_word_character(*next) || *next == '.' || ("+-".contains(*next) && rest[..*at].ends_with(power))
        };
        let text = &rest[..rest.char_indices().find(|next| !goes_on(next)).map_or(rest.len(), |(at, _)| at)];
        self.at += text.len();
        let number =
            literal(text).filter(|number| number.numbers().is_some_and(|numbers| numbers[0].is_finite()));
        number.ok_or_else(|| {
            self.refuse(start, format!("`{}` is not a finite number", spelling::shorten(text)))
        })
    }

    fn primary(&mut self, start: usize) -> Result<ExpressionValue, Diagnostic> {
        if self.take("(") {
            let inner = self.binary(0)?;
            return self.close(")").map(|()| inner);
        }
        if self.rest().starts_with(|first: char| first.is_ascii_digit() || first == '.') {
            return self.number(start);
        }
        let mut name = self.word().to_owned();
        if name.is_empty() {
            return Err(self.expected("a value"));
        }
        if ["vec2", "vec3", "vec4"].contains(&&*name) && self.take("<") {
            let part = self.word();
            self.take(",");
            if part != "f32" || !self.take(">") {
                return Err(self.refuse(start, "a vector holds `f32`".to_owned()));
            }
            name.push('f');
        }
        if !self.take("(") {
            let constants = [
                ("PI", ElementType::Double, PI),
                ("TAU", ElementType::Double, TAU),
                ("true", ElementType::Boolean, 1.0),
                ("false", ElementType::Boolean, 0.0),
            ];
            let constant = || {
                constants
                    .into_iter()
                    .find(|constant| constant.0 == name)
                    .map(|(_, element_type, number)| ExpressionValue::known(element_type, number))
            };
            let named = self.named.iter().find(|(known, _)| *known == name).map(|(_, value)| value.clone());
            return named
                .or_else(constant)
                .ok_or_else(|| self.refuse(start, format!("`{name}` needs its arguments, in brackets")));
        }
        let mut arguments = Vec::new();
        while !self.take(")") {
            arguments.push(self.binary(0)?);
            if !self.take(",") {
                self.close(")")?;
                break;
            }
        }
        self.locate(start, call(&name, &arguments))
    }
}
