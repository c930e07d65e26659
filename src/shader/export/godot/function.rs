//! Translates naga functions to Godot's shading language.
//!
//! Godot 3.2 has no structs, so every value is flattened to a list of parts. A scalar or a vector has one part, and a
//! struct has one for each member. A function takes a struct as separate arguments, and returns a struct through `out`
//! arguments. The struct of `Param`s has no parts, because its members become uniforms.

use naga::valid::{FunctionInfo, ModuleInfo};
use naga::{Block, Expression, Handle, ScalarKind, Statement, TypeInner, UnaryOperator};
use rustc_hash::{FxHashMap, FxHashSet};

use super::spelling::{self, bare, shape, type_of, zero};
use crate::Error;
use crate::shader::export::translate::fault;
use crate::shader::module::Module;
use crate::shader::names::Namer;

/// The code for each part of a value.
type Parts = Vec<String>;

/// Describes one part: its member name if it belongs to a struct, its scalar kind and its number of components.
type Variable<'a> = (Option<&'a str>, ScalarKind, usize);

pub struct FunctionWriter<'a> {
    parsed: &'a naga::Module,
    module: &'a Module,
    /// The expression that reads each `Param` from its uniform.
    params: &'a [String],
    /// Maps each output's `_with` function to the output's plain name, which that function has in Godot.
    public_names: &'a FxHashMap<&'a str, &'a str>,
    function: &'a naga::Function,
    info: &'a FunctionInfo,
    namer: Namer,
    arguments: Vec<Parts>,
    variables: Vec<Parts>,
    /// The code for each expression that is already written, which is a variable or a call.
    kept: FxHashMap<Handle<Expression>, Parts>,
    /// The names of the `out` arguments, if the function returns a struct.
    results: Parts,
    text: String,
}

fn call(name: &str, arguments: &[String]) -> String {
    format!("{name}({})", arguments.iter().map(|argument| bare(argument)).collect::<Vec<_>>().join(", "))
}

fn unknown(what: impl std::fmt::Debug) -> Error {
    fault(format!("Godot's language has no form for {what:?}"))
}

impl<'a> FunctionWriter<'a> {
    /// Translates all the functions of a module.
    pub fn write_all(
        parsed: &'a naga::Module,
        info: &'a ModuleInfo,
        module: &'a Module,
        params: &'a [String],
    ) -> Result<String, Error> {
        let outputs = || module.outputs.iter();
        let public_names = outputs().map(|output| (&*output.function_with, &*output.function)).collect();
        let saved: FxHashSet<&String> =
            outputs().map(|output| &output.function).chain([&module.params_function]).collect();
        let mut text = String::new();
        for (handle, function) in parsed.functions.iter() {
            // Skip the functions that supply the saved values of the `Param`s, because uniforms replace them.
            if params.is_empty() || !function.name.as_ref().is_some_and(|name| saved.contains(name)) {
                let (namer, arguments, variables, kept, results) = Default::default();
                let writer = FunctionWriter {
                    public_names: &public_names,
                    parsed,
                    module,
                    params,
                    function,
                    info: &info[handle],
                    namer,
                    arguments,
                    variables,
                    kept,
                    results,
                    text: String::new(),
                };
                text += &writer.write()?;
            }
        }
        Ok(text)
    }

    fn name_of(&self, function: &'a naga::Function) -> &'a str {
        let name = function.name.as_deref().unwrap_or_default();
        self.public_names.get(name).copied().unwrap_or(name)
    }

    fn is_params(&self, inner: &TypeInner) -> bool {
        self.parsed.types.iter().any(|(_, it)| {
            std::ptr::eq(&it.inner, inner) && it.name.as_ref() == Some(&self.module.params_type)
        })
    }

    /// Flattens a type into its parts.
    fn slots(&self, inner: &'a TypeInner) -> Vec<Variable<'a>> {
        let slot = |name, inner| shape(inner).map(|(kind, count)| (name, kind, count));
        match inner {
            TypeInner::Struct { .. } if self.is_params(inner) => Vec::new(),
            TypeInner::Struct { members, .. } => members
                .iter()
                .filter_map(|member| slot(member.name.as_deref(), &self.parsed.types[member.ty].inner))
                .collect(),
            _ => slot(None, inner).into_iter().collect(),
        }
    }

    /// Returns the type of an expression. For a pointer, it returns the type that is pointed to.
    fn type_of(&self, value: Handle<Expression>) -> &'a TypeInner {
        match self.info[value].ty.inner_with(&self.parsed.types) {
            TypeInner::Pointer { base, .. } => &self.parsed.types[*base].inner,
            other => other,
        }
    }

    /// Returns a type and a new name for each part. The names end in `_`, so they cannot clash with a keyword or with a
    /// public name.
    fn declare(&mut self, hint: &str, inner: &'a TypeInner) -> Vec<(String, String)> {
        let slots = self.slots(inner).into_iter();
        let name = |member: Option<&str>| member.map_or(hint.to_owned(), |member| format!("{hint}_{member}"));
        slots
            .map(|(member, kind, count)| (type_of(kind, count), self.namer.claim(&name(member)) + "_"))
            .collect()
    }

    fn line(&mut self, depth: usize, line: &str) {
        self.text.extend([&"    ".repeat(depth), line, "\n"]);
    }

    /// Declares a variable for each part, initialized with `values` or else with zero, and returns their names.
    fn variable(&mut self, hint: &str, inner: &'a TypeInner, values: Option<Parts>, depth: usize) -> Parts {
        let values = values.unwrap_or_else(|| self.zeros(inner));
        let declared = self.declare(hint, inner);
        for ((type_name, name), value) in declared.iter().zip(values) {
            self.line(depth, &format!("{type_name} {name} = {};", bare(&value)));
        }
        declared.into_iter().map(|(_, name)| name).collect()
    }

    fn zeros(&self, inner: &'a TypeInner) -> Parts {
        self.slots(inner).into_iter().map(|(_, kind, count)| zero(kind, count)).collect()
    }

    fn write(mut self) -> Result<String, Error> {
        let (function, types, mut signature) = (self.function, &self.parsed.types, Vec::new());
        for argument in &function.arguments {
            let declared =
                self.declare(argument.name.as_deref().unwrap_or_default(), &types[argument.ty].inner);
            signature.extend(declared.iter().map(|(type_name, name)| format!("{type_name} {name}")));
            self.arguments.push(declared.into_iter().map(|(_, name)| name).collect());
        }
        let result = &types[function.result.as_ref().ok_or_else(|| unknown(&function.name))?.ty].inner;
        let returns = shape(result).map(|(kind, count)| type_of(kind, count));
        if returns.is_none() {
            for (type_name, name) in self.declare("result", result) {
                signature.push(format!("out {type_name} {name}"));
                self.results.push(name);
            }
        }
        self.text = format!(
            "\n{} {}({}) {{\n",
            returns.as_deref().unwrap_or("void"),
            self.name_of(function),
            signature.join(", ")
        );
        for (_, variable) in function.local_variables.iter() {
            let first = variable.init.map(|value| self.parts(value)).transpose()?;
            let names = self.variable(
                variable.name.as_deref().unwrap_or("kept"),
                &types[variable.ty].inner,
                first,
                1,
            );
            self.variables.push(names);
        }
        self.block(&function.body, 1)?;
        Ok(self.text + "}\n")
    }

    fn assign(&mut self, names: Parts, value: Handle<Expression>, depth: usize) -> Result<(), Error> {
        for (name, part) in names.iter().zip(self.parts(value)?) {
            self.line(depth, &format!("{name} = {};", bare(&part)));
        }
        Ok(())
    }

    fn block(&mut self, block: &Block, depth: usize) -> Result<(), Error> {
        block.iter().try_for_each(|statement| self.statement(statement, depth))
    }

    fn statement(&mut self, statement: &Statement, depth: usize) -> Result<(), Error> {
        let named = &self.function.named_expressions;
        match statement {
            Statement::Emit(values) => {
                for (value, name) in values.clone().filter_map(|value| Some((value, named.get(&value)?))) {
                    let names = self.variable(name, self.type_of(value), Some(self.parts(value)?), depth);
                    self.kept.insert(value, names);
                }
            }
            Statement::Block(block) => self.block(block, depth)?,
            Statement::If { condition, accept, reject } => {
                let (condition, is_negated) = (self.one(*condition)?, accept.is_empty());
                self.line(
                    depth,
                    &if is_negated {
                        format!("if (!{condition}) {{")
                    } else {
                        format!("if ({}) {{", bare(&condition))
                    },
                );
                self.block(if is_negated { reject } else { accept }, depth + 1)?;
                if !is_negated && !reject.is_empty() {
                    self.line(depth, "} else {");
                    self.block(reject, depth + 1)?;
                }
                self.line(depth, "}");
            }
            // `continuing` can simply follow the body, because no kernel has a `continue` that would skip it.
            Statement::Loop { body, continuing, break_if: None } => {
                self.line(depth, "while (true) {");
                self.block(body, depth + 1).and_then(|()| self.block(continuing, depth + 1))?;
                self.line(depth, "}");
            }
            Statement::Break => self.line(depth, "break;"),
            Statement::Return { value: Some(value) } if self.results.is_empty() => {
                self.line(depth, &format!("return {};", bare(&self.one(*value)?)))
            }
            Statement::Return { value: Some(value) } => {
                self.assign(self.results.clone(), *value, depth)?;
                (depth > 1).then(|| self.line(depth, "return;"));
            }
            Statement::Store { pointer, value } => self.assign(self.parts(*pointer)?, *value, depth)?,
            Statement::Call { function, arguments, result: Some(result) } => {
                let (name, mut arguments) =
                    (self.name_of(&self.parsed.functions[*function]), self.all(arguments)?);
                let (inner, hint) = (self.type_of(*result), named.get(result));
                // Functions have no side effects, so a call can be inlined where its result is read.
                let parts = match (shape(inner), hint) {
                    (Some(_), None) => vec![call(name, &arguments)],
                    (Some(_), Some(hint)) => {
                        self.variable(hint, inner, Some(vec![call(name, &arguments)]), depth)
                    }
                    (None, _) => {
                        let names = self.variable(hint.map_or("given", String::as_str), inner, None, depth);
                        arguments.extend(names.clone());
                        self.line(depth, &format!("{};", call(name, &arguments)));
                        names
                    }
                };
                self.kept.insert(*result, parts);
            }
            other => return Err(unknown(other)),
        }
        Ok(())
    }

    /// Returns the parts of all the `values` in one list.
    fn all(&self, values: &[Handle<Expression>]) -> Result<Parts, Error> {
        Ok(values.iter().map(|value| self.parts(*value)).collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// Returns the code for a scalar or a vector, which has only one part.
    fn one(&self, value: Handle<Expression>) -> Result<String, Error> {
        self.parts(value).map(|parts| parts.concat())
    }

    fn parts(&self, value: Handle<Expression>) -> Result<Parts, Error> {
        if let Some(kept) = self.kept.get(&value) {
            return Ok(kept.clone());
        }
        let is_struct = |value| matches!(self.type_of(value), TypeInner::Struct { .. });
        Ok(match &self.function.expressions[value] {
            Expression::FunctionArgument(index) => self.arguments[*index as usize].clone(),
            Expression::LocalVariable(variable) => self.variables[variable.index()].clone(),
            Expression::GlobalVariable(image) => {
                self.parsed.global_variables[*image].name.iter().cloned().collect()
            }
            Expression::Load { pointer } => self.parts(*pointer)?,
            Expression::ZeroValue(_) => self.zeros(self.type_of(value)),
            Expression::Compose { components, .. } if is_struct(value) => self.all(components)?,
            Expression::AccessIndex { base, index } if self.is_params(self.type_of(*base)) => {
                vec![self.params[*index as usize].clone()]
            }
            Expression::AccessIndex { base, index } if is_struct(*base) => {
                vec![self.parts(*base)?.swap_remove(*index as usize)]
            }
            other => vec![self.operation(other, value)?],
        })
    }

    /// Whether the code for `value` starts with a minus sign. Godot drops the brackets around a negation, so two in a
    /// row would reach the driver as `--`.
    fn has_minus(&self, value: Handle<Expression>) -> bool {
        let is_signed =
            matches!(self.function.expressions[value], Expression::Literal(_) | Expression::Unary { .. });
        is_signed && self.one(value).is_ok_and(|code| code.starts_with("(-"))
    }

    /// Returns the code for `-value`, without writing two minus signs in a row.
    fn opposite(&self, value: Handle<Expression>) -> Result<String, Error> {
        Ok(match self.function.expressions[value] {
            Expression::Literal(naga::Literal::F32(number)) => spelling::exact_float(-number),
            _ if self.has_minus(value) => bare(&self.one(value)?)[1..].to_owned(),
            _ => format!("(-{})", self.one(value)?),
        })
    }

    /// Returns the code for a scalar or vector expression. It is bracketed where needed, so it is safe as an operand.
    fn operation(&self, operation: &Expression, value: Handle<Expression>) -> Result<String, Error> {
        let shape_of = |value| shape(self.type_of(value)).ok_or_else(|| unknown(operation));
        let own_type = || shape_of(value).map(|(kind, count)| type_of(kind, count));
        let letter = |index: usize| &"xyzw"[index..=index];
        Ok(match *operation {
            Expression::Literal(literal) => spelling::literal(literal).ok_or_else(|| unknown(literal))?,
            Expression::Compose { ref components, .. } => {
                // Godot has only a few constructors that take vectors, so pass each component as a scalar.
                let mut numbers = Vec::new();
                for component in components {
                    let (code, (_, count)) = (self.one(*component)?, shape_of(*component)?);
                    numbers.extend(
                        (0..count).map(|at| {
                            if count == 1 { code.clone() } else { format!("{code}.{}", letter(at)) }
                        }),
                    );
                }
                call(&own_type()?, &numbers)
            }
            Expression::Splat { value, .. } => call(&own_type()?, &self.parts(value)?),
            Expression::AccessIndex { base, index } => {
                format!("{}.{}", self.one(base)?, letter(index as usize))
            }
            Expression::Swizzle { size, vector, pattern } => {
                format!(
                    "{}.{}",
                    self.one(vector)?,
                    pattern[..size as usize].iter().map(|at| letter(*at as usize)).collect::<String>()
                )
            }
            Expression::Unary { op: UnaryOperator::Negate, expr } => self.opposite(expr)?,
            Expression::Binary { op: naga::BinaryOperator::Subtract, left, right }
                if self.has_minus(right) =>
            {
                format!("({} + {})", self.one(left)?, self.opposite(right)?)
            }
            Expression::Unary { op: UnaryOperator::LogicalNot, expr } => format!("(!{})", self.one(expr)?),
            Expression::Unary { op: UnaryOperator::BitwiseNot, expr } => format!("(~{})", self.one(expr)?),
            Expression::Binary { op, left, right } => {
                let ((kind, count), mut sides) = (shape_of(left)?, self.all(&[left, right])?);
                if shape_of(right)?.0 != kind {
                    sides[1] = call(&type_of(kind, shape_of(right)?.1), &sides[1..]);
                }
                match spelling::operator(op, kind) {
                    (_, Some(function)) if count > 1 => call(function, &sides),
                    (operator, _) => format!("({} {operator} {})", sides[0], sides[1]),
                }
            }
            Expression::Select { condition, accept, reject } => match shape_of(condition)?.1 {
                1 => format!("({} ? {} : {})", self.one(condition)?, self.one(accept)?, self.one(reject)?),
                _ => call("mix", &self.all(&[reject, accept, condition])?),
            },
            Expression::Math { fun: naga::MathFunction::Saturate, arg, .. } => {
                format!("clamp({}, 0.0, 1.0)", bare(&self.one(arg)?))
            }
            Expression::Math { fun, arg, arg1, arg2, .. } => {
                let arguments: Vec<_> = [Some(arg), arg1, arg2].into_iter().flatten().collect();
                call(&spelling::function(fun).ok_or_else(|| unknown(fun))?, &self.all(&arguments)?)
            }
            Expression::As { expr, kind, convert } => {
                let function = match (convert, shape_of(expr)?.0, kind) {
                    (None, ScalarKind::Float, ScalarKind::Uint) => "floatBitsToUint".to_owned(),
                    (None, ScalarKind::Float, ScalarKind::Sint) => "floatBitsToInt".to_owned(),
                    (None, ScalarKind::Uint, ScalarKind::Float) => "uintBitsToFloat".to_owned(),
                    (None, ScalarKind::Sint, ScalarKind::Float) => "intBitsToFloat".to_owned(),
                    _ => own_type()?,
                };
                call(&function, &self.parts(expr)?)
            }
            Expression::ImageLoad { image, coordinate, level: Some(level), .. } => {
                call("texelFetch", &self.all(&[image, coordinate, level])?)
            }
            _ => return Err(unknown(operation)),
        })
    }
}
