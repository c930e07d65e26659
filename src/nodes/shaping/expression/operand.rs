//! The values in an expression, and the type rules of its operators and functions. As in WGSL, arithmetic on literals
//! is done in 64 bits, and arithmetic on integers gives integers.

use noiseloom_ir::Scalar;

use super::builtins::{self, each};

/// The type of a value's components. Mixing numeric types converts to the later variant.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum ElementType {
    /// Stored as 1 for true and 0 for false.
    Boolean,
    /// An integer constant.
    Whole,
    /// WGSL's abstract float: a literal with a decimal point and no suffix, or a result computed from such literals.
    Double,
    Float,
}

/// One component of a value: either a compile-time constant, or an IR value.
#[derive(Clone, Copy)]
pub enum Element {
    Known(f64),
    Sampled(Scalar),
}

/// A scalar or a vector in an expression.
#[derive(Clone)]
pub struct ExpressionValue {
    pub element_type: ElementType,
    pub parts: Vec<Element>,
}

/// The result of an operation, or a message that says why it cannot take its operands.
pub type Outcome = Result<ExpressionValue, String>;

impl ExpressionValue {
    pub fn known(element_type: ElementType, number: f64) -> Self {
        Self { element_type, parts: vec![Element::Known(number)] }.to(element_type)
    }

    pub fn sampled(is_boolean: bool, parts: Vec<Scalar>) -> Self {
        Self {
            element_type: if is_boolean { ElementType::Boolean } else { ElementType::Float },
            parts: parts.into_iter().map(Element::Sampled).collect(),
        }
    }

    pub fn scalars(&self) -> Vec<Scalar> {
        let scalar = |part: &Element| match *part {
            Element::Known(number) => Scalar::from(number as f32),
            Element::Sampled(scalar) => scalar,
        };
        self.parts.iter().map(scalar).collect()
    }

    /// The components, if all of them are compile-time constants.
    pub fn numbers(&self) -> Option<Vec<f64>> {
        self.parts
            .iter()
            .map(|part| if let Element::Known(number) = part { Some(*number) } else { None })
            .collect()
    }

    fn to(mut self, element_type: ElementType) -> Self {
        for part in &mut self.parts {
            if let (Element::Known(number), ElementType::Float) = (part, element_type) {
                *number = f64::from(*number as f32);
            }
        }
        Self { element_type, ..self }
    }

    pub fn describe(&self) -> String {
        match (self.element_type, self.parts.len()) {
            (ElementType::Boolean, 1) => "a truth value".to_owned(),
            (ElementType::Boolean, count) => format!("{count} truth values"),
            (_, 1) => "a number".to_owned(),
            (_, count) => format!("a vec{count}f"),
        }
    }
}

fn refusal(name: &str, operands: &[ExpressionValue]) -> String {
    let given: Vec<String> = operands.iter().map(ExpressionValue::describe).collect();
    format!(
        "`{name}` cannot take {}",
        if given.is_empty() { "nothing".to_owned() } else { given.join(" and ") }
    )
}

/// Returns the common element type and channel count of the operands. A scalar is broadcast to any count.
fn unite(name: &str, operands: &[ExpressionValue]) -> Result<(ElementType, usize), String> {
    let widest = operands.iter().map(|operand| operand.element_type).reduce(|a, b| if a < b { b } else { a });
    let (element_type, count) = (
        widest.unwrap_or(ElementType::Float),
        operands.iter().map(|operand| operand.parts.len()).max().unwrap_or(1),
    );
    let fits = |operand: &ExpressionValue| {
        (operand.element_type == ElementType::Boolean) == (element_type == ElementType::Boolean)
            && [1, count].contains(&operand.parts.len())
    };
    if operands.iter().all(fits) { Ok((element_type, count)) } else { Err(refusal(name, operands)) }
}

/// Evaluates `formula` at compile time, if every operand is a constant and every result is a finite `f32`. The operands
/// are converted to the type `taken`, and the result has the type `given`.
fn fold(
    operands: &[ExpressionValue],
    [taken, given]: [ElementType; 2],
    formula: impl Fn([f64; 3]) -> Option<f64>,
) -> Option<ExpressionValue> {
    let numbers: Vec<Vec<f64>> =
        operands.iter().map(|operand| operand.clone().to(taken).numbers()).collect::<Option<_>>()?;
    let parts = each(&numbers, |three| formula(three).filter(|number| (*number as f32).is_finite()))?;
    Some(
        ExpressionValue { element_type: given, parts: parts.into_iter().map(Element::Known).collect() }
            .to(given),
    )
}

fn all_scalars(operands: &[ExpressionValue]) -> Vec<Vec<Scalar>> {
    operands.iter().map(ExpressionValue::scalars).collect()
}

/// Applies a unary or binary operator.
pub fn operate(symbol: &str, operands: &[ExpressionValue]) -> Outcome {
    let (element_type, _) = unite(symbol, operands)?;
    let is_comparison = ["==", "!=", "<", "<=", ">", ">="].contains(&symbol);
    let suits = match symbol {
        "==" | "!=" => true,
        "!" | "&&" | "||" => element_type == ElementType::Boolean,
        "&" | "|" => element_type <= ElementType::Whole,
        "<<" | ">>" => element_type == ElementType::Whole,
        _ => element_type != ElementType::Boolean,
    };
    let (given, name) = (
        if is_comparison { ElementType::Boolean } else { element_type },
        if operands.len() == 1 && symbol == "-" { "negate" } else { symbol },
    );
    let folded = || {
        fold(operands, [element_type, given], |[a, b, _]| {
            builtins::exact_operator(name, a, b, element_type == ElementType::Whole)
        })
    };
    let sampled = || {
        Some(ExpressionValue::sampled(
            given == ElementType::Boolean,
            each(&all_scalars(operands), |[a, b, _]| builtins::operator(name, a, b))?,
        ))
    };
    suits.then(|| folded().or_else(sampled)).flatten().ok_or_else(|| refusal(symbol, operands))
}

/// Applies a type constructor such as `vec3f`, which has `count` components.
fn construct(name: &str, count: usize, operands: &[ExpressionValue]) -> Outcome {
    let parts: Vec<Element> = operands.iter().flat_map(|operand| operand.parts.clone()).collect();
    let firsts: Vec<ExpressionValue> = operands
        .iter()
        .map(|operand| ExpressionValue {
            element_type: operand.element_type,
            parts: operand.parts[..1].to_vec(),
        })
        .collect();
    let element_type = if name.ends_with(['2', '3', '4']) && name != "f32" {
        unite(name, &firsts)?.0
    } else {
        ElementType::Float
    };
    let parts = match parts[..] {
        [] => vec![Element::Known(0.0); count],
        [only] => vec![only; count],
        _ if parts.len() == count => parts,
        _ => return Err(refusal(name, operands)),
    };
    Ok(ExpressionValue { element_type, parts }.to(element_type))
}

fn select(operands: &[ExpressionValue]) -> Outcome {
    let [no, yes, test @ ExpressionValue { element_type: ElementType::Boolean, .. }] = operands else {
        return Err(refusal("select", operands));
    };
    let (element_type, count) = unite("select", &operands[..2])?;
    if count > 1 && ![1, count].contains(&test.parts.len()) {
        return Err(refusal("select", operands));
    }
    let folded =
        fold(operands, [element_type; 2], |[no, yes, test]| Some(if test == 0.0 { no } else { yes }));
    let sampled = || {
        each(&[test, yes, no].map(ExpressionValue::scalars), |[test, yes, no]| Some(test.if_zero(no, yes)))
    };
    folded
        .or_else(|| Some(ExpressionValue::sampled(element_type == ElementType::Boolean, sampled()?)))
        .ok_or_else(|| refusal("select", operands))
}

pub fn call(name: &str, operands: &[ExpressionValue]) -> Outcome {
    match (name, operands) {
        ("f32", _) => construct(name, 1, operands),
        ("vec2" | "vec2f", _) => construct(name, 2, operands),
        ("vec3" | "vec3f", _) => construct(name, 3, operands),
        ("vec4" | "vec4f", _) => construct(name, 4, operands),
        ("select", _) => select(operands),
        ("any" | "all", [ExpressionValue { element_type: element_type @ ElementType::Boolean, parts }]) => {
            let mut truths =
                parts.iter().map(|part| ExpressionValue { element_type: *element_type, parts: vec![*part] });
            let (first, symbol) = (
                ExpressionValue::known(*element_type, f64::from(name == "all")),
                if name == "all" { "&" } else { "|" },
            );
            truths.try_fold(first, |so_far, next| operate(symbol, &[so_far, next]))
        }
        _ => {
            let (element_type, count) = unite(name, operands)?;
            let is_short =
                |operand: &ExpressionValue| operand.parts.len() < if name == "cross" { 3 } else { count };
            let needs_vectors = ["cross", "dot", "reflect"].contains(&name);
            if element_type == ElementType::Boolean
                || builtins::arity(name) != Some(operands.len())
                || (needs_vectors && operands.iter().any(is_short))
                || (name == "cross" && count != 3)
            {
                return Err(refusal(name, operands));
            }
            let stays_whole = ["abs", "clamp", "dot", "max", "min", "sign"].contains(&name);
            let element_type = if element_type == ElementType::Whole && !stays_whole {
                ElementType::Double
            } else {
                element_type
            };
            let sampled =
                || Some(ExpressionValue::sampled(false, builtins::function(name, &all_scalars(operands))?));
            let folded = match (name, operands) {
                ("dot", [a, b]) if element_type == ElementType::Whole => {
                    a.numbers().zip(b.numbers()).map(|(a, b)| {
                        ExpressionValue::known(element_type, a.iter().zip(b).map(|(a, b)| a * b).sum())
                    })
                }
                _ => fold(operands, [element_type; 2], |three| builtins::exact_function(name, three)),
            };
            folded.or_else(sampled).ok_or_else(|| refusal(name, operands))
        }
    }
}
