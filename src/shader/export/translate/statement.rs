//! Translates declarations and statements.

use std::fmt::Write;

use super::keywords::spelled;
use super::types::{Kind, Struct, Type, Value};
use super::{Language, Translator, fault};
use crate::Error;

impl<'a> Translator<'a> {
    pub(super) fn line(&mut self, line: &str) {
        // Writing to a string cannot fail.
        _ = writeln!(self.text, "{:indent$}{line}", "", indent = 4 * self.depth);
    }

    /// Copies any comments and blank lines.
    fn comments(&mut self) {
        while self.tokens.peek().starts_with(['/', '\n']) {
            match self.tokens.take() {
                "\n" if self.text.ends_with("\n\n") => {}
                "\n" => self.text.push('\n'),
                comment => self.line(comment),
            }
        }
    }

    /// Translates one top-level declaration, with the comments above it.
    pub(super) fn item(&mut self) -> Result<(), Error> {
        let start = self.text.len();
        self.comments();
        let is_kept = match self.tokens.take() {
            "struct" => self.structure()?,
            "fn" => self.function()?,
            "@" => self.texture()?,
            "" => true,
            other => return Err(fault(format!("no declaration starts with `{other}`"))),
        };
        if !is_kept {
            self.text.truncate(start);
        }
        Ok(())
    }

    /// Returns whether the declaration is wanted. Godot's are written with its other uniforms.
    fn texture(&mut self) -> Result<bool, Error> {
        while !matches!(self.tokens.take(), "var" | "") {}
        let (name, of) = self.typed_name()?;
        self.tokens.expect(";")?;
        self.line(&format!("{} {name};", self.type_name(of)));
        self.variables.insert(name, Value::new(of, name.to_owned()));
        Ok(!self.language.is_godot())
    }

    fn typed_name(&mut self) -> Result<(&'a str, Type), Error> {
        let name = self.tokens.take();
        self.tokens.expect(":")?;
        Ok((name, self.read_type()?))
    }

    /// Returns whether the declaration is wanted.
    fn structure(&mut self) -> Result<bool, Error> {
        let (name, mut members) = (self.tokens.take(), Vec::new());
        let mut padded =
            if name == self.module.params_type { self.padded_params.clone() } else { Vec::new() };
        self.tokens.expect("{")?;
        self.line(&format!("struct {name} {{"));
        self.depth += 1;
        while !self.tokens.skip("}") {
            self.comments();
            let (member, of) = self.typed_name()?;
            self.tokens.expect(",")?;
            self.line(&format!("{};", self.declared(of, &spelled(&self.keywords, member))));
            members.push((member, of));
            let padding = padded.iter().skip(1).take_while(|name| name.starts_with('_')).count();
            for name in padded.drain(..padded.len().min(1 + padding)).skip(1) {
                self.line(&format!("int {name};"));
            }
        }
        self.depth -= 1;
        self.line("};");
        let is_taken_apart =
            self.language.is_godot() && !self.module.public_structs.iter().any(|it| it == name);
        self.structs.push(Struct { name, members, is_taken_apart });
        Ok(!is_taken_apart)
    }

    /// Returns the type and the name of each part of a new variable.
    pub(super) fn parts_of(&mut self, name: &str, of: Type) -> Vec<(Type, String)> {
        // In Godot a local may not have the name of any uniform, so each ends in `_`.
        match of {
            _ if self.is_uniform(of) => Vec::new(),
            Type::Struct(index) if self.is_taken_apart(of) => (self.structs[index].members.iter())
                .map(|(member, of)| (*of, self.namer.claim(&format!("{name}_{member}")) + "_"))
                .collect(),
            _ if self.language.is_godot() => vec![(of, self.namer.claim(name) + "_")],
            _ => vec![(of, spelled(&self.keywords, name))],
        }
    }

    pub(super) fn variable(&self, of: Type, parts: &[(Type, String)]) -> Value {
        let names = || parts.iter().map(|(_, name)| name.clone()).collect();
        Value {
            of,
            parts: if self.is_uniform(of) { self.uniforms.to_vec() } else { names() },
            is_bracketed: false,
        }
    }

    pub(super) fn zero(&self, of: Type) -> String {
        match of {
            Type::Numbers(Kind::Float, 1) => "0.0".to_owned(),
            Type::Numbers(kind, 2..) => {
                format!("{}({})", self.type_name(of), self.zero(Type::Numbers(kind, 1)))
            }
            _ => format!("{}(0)", self.type_name(of)),
        }
    }

    /// The name that a function has in the translation. In Godot the `Param`s are uniforms, so a `_with` function that takes
    /// nothing else has the plain name.
    pub(super) fn function_name(&self, name: &'a str) -> &'a str {
        let mut outputs = self.module.outputs.iter().filter(|_| self.has_one_function_for_each_output());
        outputs.find(|output| output.function_with == name).map_or(name, |output| &output.function)
    }

    fn has_one_function_for_each_output(&self) -> bool {
        self.language.is_godot() && !self.module.params.is_empty() && self.module.attributes.is_empty()
    }

    /// Returns whether the declaration is wanted.
    fn function(&mut self) -> Result<bool, Error> {
        let (name, mut signature) = (self.tokens.take(), Vec::new());
        self.namer = Default::default();
        self.variables.retain(|_, value| value.of == Type::Texture);
        self.tokens.expect("(")?;
        while !self.tokens.skip(")") {
            let (parameter, of) = self.typed_name()?;
            let parts = self.parts_of(parameter, of);
            signature.extend(parts.iter().map(|(of, name)| format!("{} {name}", self.type_name(*of))));
            self.variables.insert(parameter, self.variable(of, &parts));
            self.tokens.skip(",");
        }
        self.tokens.expect("->")?;
        let result = self.read_type()?;
        let results = if self.is_taken_apart(result) { self.parts_of("result", result) } else { Vec::new() };
        signature.extend(results.iter().map(|(of, name)| format!("out {} {name}", self.type_name(*of))));
        let returns = if results.is_empty() { self.type_name(result) } else { "void".to_owned() };
        self.results = results.into_iter().map(|(_, name)| name).collect();
        self.block(&format!("{returns} {}({})", self.function_name(name), signature.join(", ")))?;
        self.functions.insert(name, result);
        let is_replaced = self.has_one_function_for_each_output()
            && self.module.outputs.iter().any(|output| output.function == name);
        Ok(!is_replaced && !self.is_uniform(result))
    }

    fn block(&mut self, opening: &str) -> Result<(), Error> {
        self.tokens.expect("{")?;
        self.line(&format!("{opening} {{"));
        self.depth += 1;
        while !self.tokens.skip("}") {
            self.comments();
            self.statement()?;
        }
        self.depth -= 1;
        self.line("}");
        Ok(())
    }

    fn statement(&mut self) -> Result<(), Error> {
        if self.tokens.skip("if") {
            let condition: String = self.expression()?.bare().collect();
            return self.block(&format!("if ({condition})"));
        }
        if self.tokens.skip("for") {
            self.tokens.expect("(")?;
            let first = self.simple_statement(";")?.concat();
            let condition: String = self.expression()?.bare().collect();
            self.tokens.expect(";")?;
            let step = self.simple_statement(")")?.concat();
            // Direct3D compilers try to unroll every loop that lacks `[loop]`, which takes minutes for octaves of cellular
            // noise.
            let attribute = if self.language == Language::Hlsl { "[loop] " } else { "" };
            return self.block(&format!("{attribute}for ({first}; {condition}; {step})"));
        }
        for statement in self.simple_statement(";")? {
            self.line(&format!("{statement};"));
        }
        Ok(())
    }

    /// Translates a statement without a block, which ends in the token `end`. It may become several.
    fn simple_statement(&mut self, end: &str) -> Result<Vec<String>, Error> {
        let assigned = |names: &[String], operator: &str, value: &Value| -> Vec<String> {
            names.iter().zip(value.bare()).map(|(name, part)| format!("{name} {operator} {part}")).collect()
        };
        let statements = if self.tokens.skip("break") {
            vec!["break".to_owned()]
        } else if self.tokens.skip("return") {
            // A function that returns a struct does so only at its end.
            match (self.expression()?, &self.results[..]) {
                (value, []) => vec![format!("return {}", value.bare().collect::<String>())],
                (value, results) => assigned(results, "=", &value),
            }
        } else if self.tokens.skip("let") || self.tokens.skip("var") {
            let name = self.tokens.take();
            self.tokens.expect("=")?;
            let (value, is_own) = self.expression_named(name)?;
            let parts = if is_own { Vec::new() } else { self.parts_of(name, value.of) };
            let declared: Vec<_> = parts.iter().map(|(of, name)| self.declared(*of, name)).collect();
            let statements = assigned(&declared, "=", &value);
            self.variables.insert(name, if is_own { value } else { self.variable(value.of, &parts) });
            statements
        } else {
            let place = self.operand()?;
            match self.tokens.take() {
                "++" => vec![format!("{}++", place.code())],
                operator => assigned(&place.parts, operator, &self.expression()?),
            }
        };
        self.tokens.expect(end).map(|()| statements)
    }
}
