//! WGSL expressions, with what is needed to combine them.

use std::borrow::Cow;

/// The precedence of an expression's outermost operator, from lowest to highest.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum Binding {
    Sum,
    Product,
    #[default]
    Atom,
}

/// A WGSL expression of a scalar or a vector.
#[derive(Clone, Default)]
pub struct Code {
    pub text: String,
    pub binding: Binding,
    /// The number of components.
    pub width: usize,
    /// The value of the expression, if it is a literal.
    pub number: Option<f32>,
}

impl Code {
    /// An expression that never needs brackets, such as a name or a call.
    pub fn atom(text: String, width: usize) -> Self {
        Self { text, width, ..Self::default() }
    }

    pub fn number(number: f32) -> Self {
        let text = if number.abs() < 1e7 { format!("{number:?}") } else { format!("{number:e}") };
        Self { number: Some(number), ..Self::atom(text, 1) }
    }

    pub fn call(function: &str, arguments: &[Self], width: usize) -> Self {
        Self::atom(format!("{function}({})", list(arguments)), width)
    }

    /// Joins scalars and vectors into one vector.
    pub fn joined(parts: &[Self]) -> Self {
        let width = parts.iter().map(|part| part.width).sum();
        if let [only] = parts { only.clone() } else { Self::call(&type_of(width), parts, width) }
    }

    /// Repeats a scalar to this width. A vector stays as it is.
    pub fn splat(self, width: usize) -> Self {
        if self.width < width { Self::call(&type_of(width), &[self], width) } else { self }
    }

    /// Returns the text, in brackets if its precedence is lower than `binding`.
    fn within(&self, binding: Binding) -> Cow<'_, str> {
        if self.binding >= binding { Cow::Borrowed(&self.text) } else { format!("({})", self.text).into() }
    }

    /// The expression without its minus sign, if it is a negation. Godot would turn two signs in a row into `--`.
    fn opposite(&self) -> Option<Self> {
        let text = self.text.strip_prefix('-').filter(|_| self.binding == Binding::Atom)?;
        Some(Self::atom(text.to_owned(), self.width))
    }

    pub fn negated(&self) -> Self {
        self.opposite().unwrap_or_else(|| Self::atom(format!("-{}", self.within(Binding::Atom)), self.width))
    }

    /// The right operand is bracketed even at equal precedence, so that the shader rounds in the same order as the IR.
    pub fn infix(&self, operator: char, right: &Self) -> Self {
        let (binding, tighter) = match (operator, right.opposite()) {
            ('+', Some(opposite)) => return self.infix('-', &opposite),
            ('-', Some(opposite)) => return self.infix('+', &opposite),
            ('+' | '-', _) => (Binding::Sum, Binding::Product),
            _ => (Binding::Product, Binding::Atom),
        };
        let text = format!("{} {operator} {}", self.within(binding), right.within(tighter));
        Self { text, binding, width: self.width.max(right.width), number: None }
    }
}

pub fn list(parts: &[Code]) -> String {
    parts.iter().map(|part| part.text.as_str()).collect::<Vec<_>>().join(", ")
}

pub fn type_of(width: usize) -> String {
    if width == 1 { "f32".to_owned() } else { format!("vec{width}f") }
}

/// One component of a variable, or of another expression that is cheap to repeat.
#[derive(Clone, Default)]
pub struct Place {
    pub whole: String,
    pub lane: usize,
    pub width: usize,
}

impl Place {
    /// Returns the code for some components of the same whole.
    pub fn swizzle(&self, lanes: &[usize]) -> Code {
        let letters: String = lanes.iter().map(|lane| char::from(b"xyzw"[*lane])).collect();
        match self.width {
            1 => Code::atom(self.whole.clone(), 1).splat(lanes.len()),
            _ if letters == "xyzw"[..self.width] => Code::atom(self.whole.clone(), self.width),
            _ => Code::atom(format!("{}.{letters}", self.whole), lanes.len()),
        }
    }
}
