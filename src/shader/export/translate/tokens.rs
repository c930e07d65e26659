//! Cuts WGSL into tokens.

use indexmap::IndexSet;

use super::fault;
use crate::Error;

const PAIRS: [&str; 12] = ["->", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "+=", "-=", "++"];

/// The tokens of a text, with a position among them. A comment is one token, and a blank line is the token `\n`.
pub struct Tokens<'a> {
    all: Vec<&'a str>,
    next: usize,
}

/// The length of the token that `text` starts with.
fn length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let is_word = |at: usize| bytes[at].is_ascii_alphanumeric() || bytes[at] == b'_';
    let is_in_decimal = |at: usize| bytes[at] == b'.' || bytes[at] == b'-' && bytes[at - 1] == b'e';
    let is_decimal = bytes[0].is_ascii_digit() && !text.starts_with("0x");
    match bytes[0] {
        _ if text.starts_with("//") => text.len(),
        _ if is_word(0) => (1..bytes.len())
            .find(|at| !(is_word(*at) || is_decimal && is_in_decimal(*at)))
            .unwrap_or(bytes.len()),
        _ if PAIRS.iter().any(|pair| text.starts_with(pair)) => 2,
        _ => text.ceil_char_boundary(1),
    }
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut all = Vec::new();
        for mut rest in text.split('\n').map(str::trim) {
            all.extend(rest.is_empty().then_some("\n"));
            while !rest.is_empty() {
                let (token, after) = rest.split_at(length(rest));
                all.push(token);
                rest = after.trim_start();
            }
        }
        Self { all, next: 0 }
    }

    /// The names of all variables, parameters and members.
    pub fn declared_names(&self) -> IndexSet<&'a str> {
        let name = |pair: &[&'a str]| match *pair {
            ["let" | "var", name] | [name, ":"] => Some(name),
            _ => None,
        };
        self.all.windows(2).filter_map(name).collect()
    }

    /// Returns the next token, which is empty at the end.
    pub fn peek(&self) -> &'a str {
        self.all.get(self.next).copied().unwrap_or_default()
    }

    pub fn take(&mut self) -> &'a str {
        let token = self.peek();
        self.next += 1;
        token
    }

    /// Takes the next token if it is this one.
    pub fn skip(&mut self, token: &str) -> bool {
        let is_next = self.peek() == token;
        self.next += usize::from(is_next);
        is_next
    }

    pub fn expect(&mut self, token: &str) -> Result<(), Error> {
        if self.skip(token) {
            Ok(())
        } else {
            Err(fault(format!("`{token}` is missing before `{}`", self.peek())))
        }
    }
}
