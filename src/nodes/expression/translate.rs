//! Parses an expression with naga, and replays it as IR.

use std::error::Error;

use naga::valid::{Capabilities, ValidationFlags, Validator};
use naga::{
    Block, Expression, Handle, Literal, Module, RelationalFunction, ScalarKind, Span, Statement, TypeInner,
    UnaryOperator,
};
use rustc_hash::FxHashMap;

use super::builtins::{self, each};
use crate::Diagnostic;
use crate::ir::Scalar;

/// A value that an expression is given, or gives.
pub struct Operand {
    pub parts: Vec<Scalar>,
    pub is_boolean: bool,
}

/// The value of `code`, which has passed the screen.
pub fn run(code: &str, arguments: &[(&str, Operand)]) -> Result<Operand, Diagnostic> {
    let declare = |(name, Operand { parts, is_boolean }): &(&str, Operand)| {
        let part = if *is_boolean { "bool" } else { "f32" };
        if parts.len() == 1 {
            format!("{name}: {part}")
        } else {
            format!("{name}: vec{}<{part}>", parts.len())
        }
    };
    let parameters = arguments.iter().map(declare).collect::<Vec<_>>().join(", ");
    let (pi, tau) = (std::f64::consts::PI, std::f64::consts::TAU);
    let head = format!("const PI = {pi}; const TAU = {tau}; fn formula({parameters}) {{ let _result = (");
    let source = format!("{head}{code}); }}");
    let refuse = |message: String, span: Option<Span>| {
        let inside = |at: usize| at.saturating_sub(head.len()).min(code.len());
        let part = span
            .and_then(|span| span.to_range())
            .map_or(0..code.len(), |span| inside(span.start)..inside(span.end));
        Diagnostic::error(message).within(part)
    };
    let module = naga::front::wgsl::parse_str(&source)
        .map_err(|error| refuse(error.message().to_owned(), error.labels().next().map(|(span, _)| span)))?;
    let info =
        Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module).map_err(|error| {
            let causes =
                std::iter::successors(Some(error.as_inner() as &dyn Error), |cause| (*cause).source());
            let cause = causes.last().map(ToString::to_string).unwrap_or_default();
            // naga names values by their index, which means nothing to a user.
            let message =
                if cause.contains('[') { "these types do not go together here".to_owned() } else { cause };
            refuse(message, error.spans().last().map(|(span, _)| *span)).with_help(
                "an input is an f32, a vec3f or a vec4f, as it is wired; widen a number with vec3f(a)",
            )
        })?;
    let unsupported = |span: Option<Span>| {
        refuse("an expression works on floats and vectors of them only".to_owned(), span)
    };
    let (handle, function) = module.functions.iter().next().ok_or_else(|| unsupported(None))?;
    let mut replay = Replay {
        module: &module,
        function,
        arguments,
        values: FxHashMap::default(),
        variables: FxHashMap::default(),
        culprit: None,
    };
    let (result, _) = function
        .named_expressions
        .iter()
        .find(|(_, name)| *name == "_result")
        .ok_or_else(|| unsupported(None))?;
    let outcome = replay.block(&function.body, 1.0.into()).and_then(|()| replay.value(*result));
    let parts = outcome.map_err(|handle| unsupported(Some(function.expressions.get_span(handle))))?;
    let is_boolean =
        info[handle][*result].ty.inner_with(&module.types).scalar_kind() == Some(ScalarKind::Bool);
    Ok(Operand { parts, is_boolean })
}

struct Replay<'a> {
    module: &'a Module,
    function: &'a naga::Function,
    arguments: &'a [(&'a str, Operand)],
    variables: FxHashMap<Handle<naga::LocalVariable>, Scalar>,
    values: FxHashMap<Handle<Expression>, Vec<Scalar>>,
    /// The innermost expression that has no meaning here.
    culprit: Option<Handle<Expression>>,
}

impl Replay<'_> {
    /// naga turns `&&` and `||` into branches that store to a variable. Both sides run here, under a mask.
    fn block(&mut self, block: &Block, mask: Scalar) -> Result<(), Handle<Expression>> {
        for statement in block {
            match statement {
                Statement::If { condition, accept, reject } => {
                    let condition = self.value(*condition)?[0];
                    self.block(accept, mask.min(condition))?;
                    self.block(reject, mask.min(1.0 - condition))?;
                }
                Statement::Store { pointer, value } => {
                    let Expression::LocalVariable(variable) = self.function.expressions[*pointer] else {
                        return Err(*pointer);
                    };
                    let value = self.value(*value)?[0];
                    let stored = self.variables.entry(variable).or_insert(value);
                    *stored = mask.if_zero(*stored, value);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn value(&mut self, handle: Handle<Expression>) -> Result<Vec<Scalar>, Handle<Expression>> {
        if let Some(known) = self.values.get(&handle) {
            return Ok(known.clone());
        }
        let parts = self.compute(handle).filter(|parts| (1..=4).contains(&parts.len()));
        let parts = parts.ok_or_else(|| *self.culprit.get_or_insert(handle))?;
        self.values.insert(handle, parts.clone());
        Ok(parts)
    }

    fn operands(
        &mut self,
        handles: impl IntoIterator<Item = Handle<Expression>>,
    ) -> Option<Vec<Vec<Scalar>>> {
        handles.into_iter().map(|handle| self.value(handle).ok()).collect()
    }

    fn compute(&mut self, handle: Handle<Expression>) -> Option<Vec<Scalar>> {
        let number = |number: f32| Some(vec![Scalar::from(number)]);
        match self.function.expressions[handle] {
            Expression::Literal(Literal::F32(value)) => number(value),
            Expression::Literal(Literal::I32(value)) => number(value as f32),
            Expression::Literal(Literal::Bool(value)) => number(u8::from(value).into()),
            Expression::LocalVariable(variable) => Some(vec![*self.variables.get(&variable)?]),
            Expression::ZeroValue(ty) => match self.module.types[ty].inner {
                TypeInner::Vector { size, .. } => Some(vec![0.0.into(); size as usize]),
                _ => number(0.0),
            },
            Expression::FunctionArgument(index) => Some(self.arguments.get(index as usize)?.1.parts.clone()),
            Expression::Load { pointer: inner }
            | Expression::As { expr: inner, kind: ScalarKind::Float, convert: Some(_) } => {
                self.value(inner).ok()
            }
            Expression::Compose { ref components, .. } => {
                Some(self.operands(components.iter().copied())?.concat())
            }
            Expression::Splat { size, value } => Some(self.value(value).ok()?.repeat(size as usize)),
            Expression::AccessIndex { base, index } => {
                Some(vec![*self.value(base).ok()?.get(index as usize)?])
            }
            Expression::Swizzle { size, vector, pattern } => {
                let parts = self.value(vector).ok()?;
                pattern[..size as usize]
                    .iter()
                    .map(|component| parts.get(*component as usize).copied())
                    .collect()
            }
            Expression::Unary { op: UnaryOperator::Negate, expr } => {
                each(&self.operands([expr])?, |[a, ..]| Some(-a))
            }
            Expression::Unary { op: UnaryOperator::LogicalNot, expr } => {
                each(&self.operands([expr])?, |[a, ..]| Some(1.0 - a))
            }
            Expression::Binary { op, left, right } => {
                each(&self.operands([left, right])?, |[a, b, _]| builtins::operator(op, a, b))
            }
            Expression::Select { condition, accept, reject } => {
                each(&self.operands([condition, accept, reject])?, |[test, yes, no]| {
                    Some(test.if_zero(no, yes))
                })
            }
            Expression::Relational { fun, argument } => {
                let join =
                    |a: Scalar, b: Scalar| if fun == RelationalFunction::All { a.min(b) } else { a.max(b) };
                Some(vec![self.value(argument).ok()?.into_iter().reduce(join)?])
            }
            Expression::Math { fun, arg, arg1, arg2, .. } => {
                builtins::function(fun, &self.operands([Some(arg), arg1, arg2].into_iter().flatten())?)
            }
            _ => None,
        }
    }
}
