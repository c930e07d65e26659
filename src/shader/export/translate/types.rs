//! The types of values, and how each language names them.
//!
//! Godot 3.2 has no structs, so for Godot a struct is taken apart into one *part* for each member. A function takes those as
//! separate arguments, and returns them through `out` arguments. The parts of the struct of `Param`s are uniforms.

use super::{Language, Translator, fault};
use crate::Error;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Float,
    Int,
    Uint,
    Bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    /// A scalar or a vector, with its number of components.
    Numbers(Kind, usize),
    /// The same for the entries of an array, and then its length.
    Array(Kind, usize, usize),
    /// An index into the translator's structs.
    Struct(usize),
    Texture,
}

pub struct Struct<'a> {
    pub name: &'a str,
    pub members: Vec<(&'a str, Type)>,
    pub is_taken_apart: bool,
}

/// A translated expression.
#[derive(Clone)]
pub struct Value {
    pub of: Type,
    /// The code of each part. Only a struct that is taken apart has more than one.
    pub parts: Vec<String>,
    /// Whether the code is in brackets that only an operator around it needs.
    pub is_bracketed: bool,
}

impl Value {
    pub fn new(of: Type, code: String) -> Self {
        Self { of, parts: vec![code], is_bracketed: false }
    }

    pub fn bracketed(of: Type, code: &str) -> Self {
        Self { is_bracketed: true, ..Self::new(of, format!("({code})")) }
    }

    /// The code, as it must be next to an operator.
    pub fn code(&self) -> &str {
        self.parts.first().map_or("", String::as_str)
    }

    /// The code of each part, as it can be in a list or a statement.
    pub fn bare(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().map(|part| if self.is_bracketed { &part[1..part.len() - 1] } else { part })
    }

    pub fn shape(&self) -> (Kind, usize) {
        if let Type::Numbers(kind, count) = self.of { (kind, count) } else { (Kind::Float, 0) }
    }
}

impl Translator<'_> {
    /// Returns the type with this name, if there is one. It takes any `<…>` that follows the name.
    pub(super) fn type_named(&mut self, name: &str) -> Result<Option<Type>, Error> {
        let kind = |letter: u8| match letter {
            b'f' => Kind::Float,
            b'i' => Kind::Int,
            b'u' => Kind::Uint,
            _ => Kind::Bool,
        };
        Ok(Some(match *name.as_bytes() {
            [letter @ (b'f' | b'i' | b'u'), b'3', b'2'] => Type::Numbers(kind(letter), 1),
            [b'b', b'o', b'o', b'l'] => Type::Numbers(Kind::Bool, 1),
            [b'v', b'e', b'c', count @ b'2'..=b'4', letter] => {
                Type::Numbers(kind(letter), (count - b'0').into())
            }
            [b'v', b'e', b'c', count @ b'2'..=b'4'] => {
                Type::Numbers(self.in_angles()?.0, (count - b'0').into())
            }
            _ if name == "array" => {
                self.tokens.expect("<")?;
                let (kind, count) = Value::new(self.read_type()?, String::new()).shape();
                self.tokens.expect(",")?;
                let length = self.tokens.take().parse().map_err(fault)?;
                self.tokens.expect(">").map(|()| Type::Array(kind, count, length))?
            }
            _ if name == "texture_2d" => self.in_angles().map(|_| Type::Texture)?,
            _ => return Ok(self.structs.iter().position(|known| known.name == name).map(Type::Struct)),
        }))
    }

    pub(super) fn read_type(&mut self) -> Result<Type, Error> {
        let name = self.tokens.take();
        self.type_named(name)?.ok_or_else(|| fault(format!("`{name}` is no type")))
    }

    /// Reads a scalar or vector type between `<` and `>`.
    pub(super) fn in_angles(&mut self) -> Result<(Kind, usize), Error> {
        self.tokens.expect("<")?;
        let inner = Value::new(self.read_type()?, String::new()).shape();
        self.tokens.expect(">").map(|()| inner)
    }

    pub(super) fn type_name(&self, of: Type) -> String {
        let is_hlsl = self.language == Language::Hlsl;
        match of {
            Type::Struct(index) => self.structs[index].name.to_owned(),
            Type::Array(kind, count, length) => {
                format!("{}[{length}]", self.type_name(Type::Numbers(kind, count)))
            }
            Type::Texture => if is_hlsl { "Texture2D<float4>" } else { "uniform highp sampler2D" }.to_owned(),
            Type::Numbers(kind, count) => {
                let (scalar, letter) =
                    [("float", ""), ("int", "i"), ("uint", "u"), ("bool", "b")][kind as usize];
                match count {
                    1 => scalar.to_owned(),
                    _ if is_hlsl => format!("{scalar}{count}"),
                    _ => format!("{letter}vec{count}"),
                }
            }
        }
    }

    /// Returns the declaration of a variable or a member, in which the length of an array follows the name.
    pub(super) fn declared(&self, of: Type, name: &str) -> String {
        match of {
            Type::Array(kind, count, length) => {
                format!("{} {name}[{length}]", self.type_name(Type::Numbers(kind, count)))
            }
            _ => format!("{} {name}", self.type_name(of)),
        }
    }

    pub(super) fn is_params(&self, of: Type) -> bool {
        matches!(of, Type::Struct(index) if self.structs[index].name == self.module.params_type)
    }

    /// Whether values of this type are read from uniforms, and so are never passed or stored.
    pub(super) fn is_uniform(&self, of: Type) -> bool {
        self.language.is_godot() && self.is_params(of)
    }

    pub(super) fn is_taken_apart(&self, of: Type) -> bool {
        matches!(of, Type::Struct(index) if self.structs[index].is_taken_apart)
    }
}
