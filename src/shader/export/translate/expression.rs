//! Translates expressions. Operators keep their order and their brackets, because WGSL's precedence holds in C too.

use super::keywords::spelled;
use super::literals::{exact_float, unsigned};
use super::types::{Kind, Type, Value};
use super::{Language, Translator, fault};
use crate::Error;

/// The binary operators, from those that bind least.
const LEVELS: [&[&str]; 6] = [
    &["&&", "||"],
    &["&", "|", "^"],
    &["<", ">", "<=", ">=", "==", "!="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];
const COMPARISONS: [&str; 6] =
    ["lessThan", "greaterThan", "lessThanEqual", "greaterThanEqual", "equal", "notEqual"];

fn list(values: &[Value]) -> String {
    values.iter().flat_map(Value::bare).collect::<Vec<_>>().join(", ")
}

fn call(of: Type, function: &str, arguments: &[Value]) -> Value {
    Value::new(of, format!("{function}({})", list(arguments)))
}

impl<'a> Translator<'a> {
    pub(super) fn expression(&mut self) -> Result<Value, Error> {
        self.operation(0)
    }

    /// Translates the value of a new variable. Also returns whether the value is already a variable of its own with that
    /// name, as the result of a call that is taken apart is.
    pub(super) fn expression_named(&mut self, name: &str) -> Result<(Value, bool), Error> {
        let function = self.tokens.peek();
        let Some(of) = self.functions.get(function).copied().filter(|of| self.is_taken_apart(*of)) else {
            return Ok((self.expression()?, false));
        };
        self.tokens.take();
        let arguments = self.arguments()?;
        let value = self.call_own(function, of, &arguments, name);
        if self.tokens.peek() == ";" {
            return Ok((value, true));
        }
        Ok((self.members(value), false))
    }

    fn operation(&mut self, level: usize) -> Result<Value, Error> {
        let Some(operators) = LEVELS.get(level) else { return self.operand() };
        let mut left = self.operation(level + 1)?;
        while let Some(at) = operators.iter().position(|operator| self.tokens.skip(operator)) {
            let (mut right, is_hlsl) = (self.operation(level + 1)?, self.language == Language::Hlsl);
            let ((kind, count), (other_kind, other_count)) = (left.shape(), right.shape());
            let of = Type::Numbers(if level == 2 { Kind::Bool } else { kind }, count.max(other_count));
            if self.language.is_godot() && kind != other_kind {
                right = call(of, &self.type_name(Type::Numbers(kind, other_count)), &[right]);
            }
            let operator = match operators[at] {
                _ if level == 2 && count > 1 && !is_hlsl => {
                    left = call(of, COMPARISONS[at], &[left, right]);
                    continue;
                }
                "&" if kind == Kind::Bool && !is_hlsl => "&&",
                "|" if kind == Kind::Bool && !is_hlsl => "||",
                operator => operator,
            };
            left = Value::new(of, format!("{} {operator} {}", left.code(), right.code()));
        }
        Ok(left)
    }

    pub(super) fn operand(&mut self) -> Result<Value, Error> {
        let value = match self.tokens.take() {
            sign @ ("-" | "!" | "~") => {
                let inner = self.operand()?;
                return Ok(Value::new(inner.of, format!("{sign}{}", inner.code())));
            }
            "(" => {
                let inner = self.expression()?;
                self.tokens.expect(")")?;
                Value::bracketed(inner.of, &list(&[inner]))
            }
            flag @ ("true" | "false") => Value::new(Type::Numbers(Kind::Bool, 1), flag.to_owned()),
            number if number.starts_with(|first: char| first.is_ascii_digit()) => self.literal(number)?,
            name => match self.variables.get(name) {
                Some(variable) => variable.clone(),
                None => self.call(name)?,
            },
        };
        let value = self.members(value);
        let Type::Array(kind, count, _) = value.of else { return Ok(value) };
        if !self.tokens.skip("[") {
            return Ok(value);
        }
        let entry = format!("{}[{}]", value.code(), list(&[self.expression()?]));
        self.tokens.expect("]")?;
        Ok(self.members(Value::new(Type::Numbers(kind, count), entry)))
    }

    /// Applies any swizzles and accesses to members that follow a value.
    fn members(&mut self, mut value: Value) -> Value {
        while self.tokens.skip(".") {
            let name = self.tokens.take();
            value = match value.of {
                Type::Struct(index) => {
                    let members = &self.structs[index].members;
                    let at = members.iter().position(|(member, _)| *member == name).unwrap_or(0);
                    let code = match self.is_taken_apart(value.of) {
                        true => value.parts.swap_remove(at),
                        false => format!("{}.{}", value.code(), spelled(&self.keywords, name)),
                    };
                    Value::new(members[at].1, code)
                }
                _ => {
                    Value::new(Type::Numbers(value.shape().0, name.len()), format!("{}.{name}", value.code()))
                }
            };
        }
        value
    }

    fn literal(&self, text: &str) -> Result<Value, Error> {
        let digits = text.trim_end_matches('u');
        let whole =
            digits.strip_prefix("0x").map_or_else(|| digits.parse(), |hex| u32::from_str_radix(hex, 16));
        let (kind, for_godot) = match whole {
            Ok(whole) if digits != text => (Kind::Uint, unsigned(whole)),
            Ok(whole) => (Kind::Int, whole.to_string()),
            Err(_) => {
                (Kind::Float, exact_float(text.parse().map_err(fault)?, self.language == Language::Godot))
            }
        };
        Ok(Value::new(
            Type::Numbers(kind, 1),
            if self.language.is_godot() { for_godot } else { text.to_owned() },
        ))
    }

    fn arguments(&mut self) -> Result<Vec<Value>, Error> {
        let mut arguments = Vec::new();
        self.tokens.expect("(")?;
        while !self.tokens.skip(")") {
            arguments.push(self.expression()?);
            self.tokens.skip(",");
        }
        Ok(arguments)
    }

    fn call(&mut self, name: &'a str) -> Result<Value, Error> {
        if name == "bitcast" {
            let ((kind, count), arguments) = (self.in_angles()?, self.arguments()?);
            let of = Type::Numbers(kind, count);
            let function = match (arguments[0].shape().0, kind) {
                _ if self.language == Language::Hlsl => {
                    format!("as{}", self.type_name(Type::Numbers(kind, 1)))
                }
                (Kind::Float, Kind::Uint) => "floatBitsToUint".to_owned(),
                (Kind::Float, Kind::Int) => "floatBitsToInt".to_owned(),
                (Kind::Uint, Kind::Float) => "uintBitsToFloat".to_owned(),
                _ => self.type_name(of),
            };
            return Ok(call(of, &function, &arguments));
        }
        if name == "array" {
            let entries = self.arguments()?;
            let (kind, count) = entries[0].shape();
            let of = Type::Array(kind, count, entries.len());
            // An array is only ever made as the value of a new variable, where an initializer will do.
            return Ok(match self.language {
                Language::Glsl => call(of, &self.type_name(of), &entries),
                _ => Value::new(of, format!("{{ {} }}", list(&entries))),
            });
        }
        let (made, arguments) = (self.type_named(name)?, self.arguments()?);
        Ok(match (made, self.functions.get(name).copied()) {
            (Some(of @ Type::Struct(_)), _) => self.make_struct(of, &arguments),
            (Some(of), _) => self.make_vector(of, arguments),
            (None, Some(of)) => self.call_own(name, of, &arguments, "given"),
            (None, None) if arguments.is_empty() => return Err(fault(format!("`{name}` is unknown"))),
            (None, None) => self.call_built_in(name, &arguments),
        })
    }

    /// Calls a function of the module. If its result is taken apart, the call is written first, into variables named `hint`.
    fn call_own(&mut self, name: &'a str, of: Type, arguments: &[Value], hint: &str) -> Value {
        let mut passed: Vec<Value> = arguments.iter().filter(|it| !self.is_uniform(it.of)).cloned().collect();
        if !self.is_taken_apart(of) {
            return call(of, self.function_name(name), &passed);
        }
        let parts = self.parts_of(hint, of);
        passed.push(self.variable(of, &parts));
        if !self.is_uniform(of) {
            for (of, name) in &parts {
                self.line(&format!("{} {name} = {};", self.type_name(*of), self.zero(*of)));
            }
            self.line(&format!("{name}({});", list(&passed)));
        }
        self.variable(of, &parts)
    }

    /// Stores `code` in a new variable before the current statement, and returns that.
    fn stored(&mut self, of: Type, hint: &str, code: &str) -> Value {
        let name = self.namer.claim(hint) + "_";
        self.line(&format!("{} {name} = {code};", self.type_name(of)));
        Value::new(of, name)
    }

    fn make_struct(&mut self, of: Type, arguments: &[Value]) -> Value {
        let mut parts: Vec<String> = arguments.iter().flat_map(Value::bare).map(str::to_owned).collect();
        if self.is_taken_apart(of) {
            return Value { of, parts, is_bracketed: false };
        } else if self.language != Language::Hlsl {
            return call(of, &self.type_name(of), arguments);
        }
        // HLSL has no constructors for structs, only initializers.
        for (at, member) in self.padded_params.iter().enumerate().filter(|_| self.is_params(of)) {
            parts.splice(at..at, member.starts_with('_').then(|| "0".to_owned()));
        }
        let type_name = self.type_name(of);
        let hint =
            type_name.strip_prefix(&self.module.library.prefix).unwrap_or(&type_name).to_ascii_lowercase();
        self.stored(of, &format!("new{hint}"), &format!("{{ {} }}", parts.join(", ")))
    }

    fn make_vector(&mut self, of: Type, mut arguments: Vec<Value>) -> Value {
        let (name, count) = (self.type_name(of), Value::new(of, String::new()).shape().1);
        let is_simple =
            |value: &Value| value.code().chars().all(|it| it.is_ascii_alphanumeric() || "_.".contains(it));
        match &arguments[..] {
            [only] if self.language == Language::Hlsl && only.shape().1 < count => {
                let code =
                    if is_simple(only) { only.code().to_owned() } else { format!("({})", list(&arguments)) };
                return Value::bracketed(of, &format!("({name}){code}"));
            }
            // Godot has only a few constructors that take vectors, so it gets each component by itself.
            [_, _, ..] if self.language.is_godot() => {
                for argument in std::mem::take(&mut arguments) {
                    let (kind, count) = argument.shape();
                    let whole = match count == 1 || is_simple(&argument) {
                        true => argument,
                        false => self.stored(argument.of, "components", &list(&[argument])),
                    };
                    let component = |at: usize| match count {
                        1 => whole.clone(),
                        _ => Value::new(
                            Type::Numbers(kind, 1),
                            format!("{}.{}", whole.code(), &"xyzw"[at..=at]),
                        ),
                    };
                    arguments.extend((0..count).map(component));
                }
            }
            _ => {}
        }
        call(of, &name, &arguments)
    }

    fn call_built_in(&self, name: &str, arguments: &[Value]) -> Value {
        let (of, is_hlsl) = (arguments[0].of, self.language == Language::Hlsl);
        let texel = Type::Numbers(Kind::Float, 4);
        match (name, arguments) {
            ("select", [otherwise, then, condition]) if condition.shape().1 == 1 => Value::bracketed(
                of,
                &format!("{} ? {} : {}", condition.code(), then.code(), otherwise.code()),
            ),
            ("select", _) => call(of, "mix", arguments),
            ("textureLoad", [texture, rest @ ..]) if is_hlsl => {
                Value::new(texel, format!("{}.Load(int3({}))", texture.code(), list(rest)))
            }
            ("textureLoad", _) => call(texel, "texelFetch", arguments),
            ("dot" | "length", _) => call(Type::Numbers(Kind::Float, 1), name, arguments),
            ("mix", _) if is_hlsl => call(of, "lerp", arguments),
            ("fract", _) if is_hlsl => call(of, "frac", arguments),
            ("round", _) if !is_hlsl => call(of, "roundEven", arguments),
            ("saturate", _) if !is_hlsl => Value::new(of, format!("clamp({}, 0.0, 1.0)", list(arguments))),
            _ => call(of, name, arguments),
        }
    }
}
