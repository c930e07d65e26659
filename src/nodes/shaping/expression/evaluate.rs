//! Checks and parses the text of an Expression node, and records its arithmetic as IR.

use super::operand::{ElementType, ExpressionValue};
use super::{parse, screen};
use crate::Diagnostic;
use crate::nodes::support::prelude::*;

/// Evaluates `code` with the variables in `given`, and returns the channels of the result. Each statement is parsed as
/// a separate expression, in which the earlier `let`s are variables.
pub fn evaluate<'a>(code: &'a str, given: Vec<(&'a str, Vec<Scalar>)>) -> Result<Vec<Scalar>, Diagnostic> {
    let statements = screen::statements(code, &Vec::from_iter(given.iter().map(|(name, _)| *name)))?;
    let mut known: Vec<_> =
        given.into_iter().map(|(name, parts)| (name, ExpressionValue::sampled(false, parts))).collect();
    for statement in statements {
        let value =
            parse::run(&code[statement.span.clone()], &known).map_err(|error| statement.locate(error))?;
        let name = statement.name.unwrap_or_default();
        known.retain(|(earlier, _)| *earlier != name);
        known.push((
            name,
            ExpressionValue::sampled(value.element_type == ElementType::Boolean, value.scalars()),
        ));
    }
    Ok(known.pop().map_or_else(Vec::new, |(_, value)| value.scalars()))
}
