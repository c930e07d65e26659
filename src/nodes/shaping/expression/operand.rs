//! The values in an expression. As in WGSL, arithmetic on literals is done in 64 bits, and on whole ones stays whole.

use noiseloom_ir::Scalar;

use super::builtins::{self, each};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum ElementType {
    /// Truth is 1, and falsehood 0.
    Boolean,
    Whole,
    /// A literal with a point and no suffix, or what is made of such.
    Double,
    Float,
}

#[derive(Clone, Copy)]
pub enum Element {
    Known(f64),
    Sampled(Scalar),
}

#[derive(Clone)]
pub struct ExpressionValue {
    pub sort: ElementType,
    pub parts: Vec<Element>,
}

/// Why two operands do not go together.
pub type Outcome = Result<ExpressionValue, String>;

impl ExpressionValue {
    pub fn known(sort: ElementType, number: f64) -> Self {
        Self { sort, parts: vec![Element::Known(number)] }.to(sort)
    }

    pub fn sampled(is_boolean: bool, parts: Vec<Scalar>) -> Self {
        Self {
            sort: if is_boolean { ElementType::Boolean } else { ElementType::Float },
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

    pub fn numbers(&self) -> Option<Vec<f64>> {
        self.parts
            .iter()
            .map(|part| if let Element::Known(number) = part { Some(*number) } else { None })
            .collect()
    }

    fn to(mut self, sort: ElementType) -> Self {
        for part in &mut self.parts {
            if let (Element::Known(number), ElementType::Float) = (part, sort) {
                *number = f64::from(*number as f32);
            }
        }
        Self { sort, ..self }
    }

    pub fn describe(&self) -> String {
        match (self.sort, self.parts.len()) {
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

/// The sort that they have in common, and how many channels. A single number serves for any count.
fn unite(name: &str, operands: &[ExpressionValue]) -> Result<(ElementType, usize), String> {
    let widest = operands.iter().map(|operand| operand.sort).reduce(|a, b| if a < b { b } else { a });
    let (sort, count) = (
        widest.unwrap_or(ElementType::Float),
        operands.iter().map(|operand| operand.parts.len()).max().unwrap_or(1),
    );
    let fits = |operand: &ExpressionValue| {
        (operand.sort == ElementType::Boolean) == (sort == ElementType::Boolean)
            && [1, count].contains(&operand.parts.len())
    };
    if operands.iter().all(fits) { Ok((sort, count)) } else { Err(refusal(name, operands)) }
}

/// Works a formula out now, if all that it reads is known and all that it gives is a finite `f32`.
fn fold(
    operands: &[ExpressionValue],
    [taken, given]: [ElementType; 2],
    formula: impl Fn([f64; 3]) -> Option<f64>,
) -> Option<ExpressionValue> {
    let numbers: Vec<Vec<f64>> =
        operands.iter().map(|operand| operand.clone().to(taken).numbers()).collect::<Option<_>>()?;
    let parts = each(&numbers, |three| formula(three).filter(|number| (*number as f32).is_finite()))?;
    Some(ExpressionValue { sort: given, parts: parts.into_iter().map(Element::Known).collect() }.to(given))
}

fn all_scalars(operands: &[ExpressionValue]) -> Vec<Vec<Scalar>> {
    operands.iter().map(ExpressionValue::scalars).collect()
}

/// An operator between two operands, or before one.
pub fn operate(symbol: &str, operands: &[ExpressionValue]) -> Outcome {
    let (sort, _) = unite(symbol, operands)?;
    let is_comparison = ["==", "!=", "<", "<=", ">", ">="].contains(&symbol);
    let suits = match symbol {
        "==" | "!=" => true,
        "!" | "&&" | "||" => sort == ElementType::Boolean,
        "&" | "|" => sort <= ElementType::Whole,
        "<<" | ">>" => sort == ElementType::Whole,
        _ => sort != ElementType::Boolean,
    };
    let (given, name) = (
        if is_comparison { ElementType::Boolean } else { sort },
        if operands.len() == 1 && symbol == "-" { "negate" } else { symbol },
    );
    let folded = || {
        fold(operands, [sort, given], |[a, b, _]| {
            builtins::exact_operator(name, a, b, sort == ElementType::Whole)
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

fn construct(name: &str, count: usize, operands: &[ExpressionValue]) -> Outcome {
    let parts: Vec<Element> = operands.iter().flat_map(|operand| operand.parts.clone()).collect();
    let firsts: Vec<ExpressionValue> = operands
        .iter()
        .map(|operand| ExpressionValue { sort: operand.sort, parts: operand.parts[..1].to_vec() })
        .collect();
    let sort = if name.ends_with(['2', '3', '4']) && name != "f32" {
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
    Ok(ExpressionValue { sort, parts }.to(sort))
}

fn select(operands: &[ExpressionValue]) -> Outcome {
    let [no, yes, test @ ExpressionValue { sort: ElementType::Boolean, .. }] = operands else {
        return Err(refusal("select", operands));
    };
    let (sort, count) = unite("select", &operands[..2])?;
    if count > 1 && ![1, count].contains(&test.parts.len()) {
        return Err(refusal("select", operands));
    }
    let folded = fold(operands, [sort; 2], |[no, yes, test]| Some(if test == 0.0 { no } else { yes }));
    let sampled = || {
        each(&[test, yes, no].map(ExpressionValue::scalars), |[test, yes, no]| Some(test.if_zero(no, yes)))
    };
    folded
        .or_else(|| Some(ExpressionValue::sampled(sort == ElementType::Boolean, sampled()?)))
        .ok_or_else(|| refusal("select", operands))
}

pub fn call(name: &str, operands: &[ExpressionValue]) -> Outcome {
    match (name, operands) {
        ("f32", _) => construct(name, 1, operands),
        ("vec2" | "vec2f", _) => construct(name, 2, operands),
        ("vec3" | "vec3f", _) => construct(name, 3, operands),
        ("vec4" | "vec4f", _) => construct(name, 4, operands),
        ("select", _) => select(operands),
        ("any" | "all", [ExpressionValue { sort: sort @ ElementType::Boolean, parts }]) => {
            let mut truths = parts.iter().map(|part| ExpressionValue { sort: *sort, parts: vec![*part] });
            let (first, symbol) = (
                ExpressionValue::known(*sort, f64::from(name == "all")),
                if name == "all" { "&" } else { "|" },
            );
            truths.try_fold(first, |so_far, next| operate(symbol, &[so_far, next]))
        }
        _ => {
            let (sort, count) = unite(name, operands)?;
            let is_short =
                |operand: &ExpressionValue| operand.parts.len() < if name == "cross" { 3 } else { count };
            let needs_vectors = ["cross", "dot", "reflect"].contains(&name);
            if sort == ElementType::Boolean
                || builtins::arity(name) != Some(operands.len())
                || (needs_vectors && operands.iter().any(is_short))
                || (name == "cross" && count != 3)
            {
                return Err(refusal(name, operands));
            }
            let stays_whole = ["abs", "clamp", "dot", "max", "min", "sign"].contains(&name);
            let sort = if sort == ElementType::Whole && !stays_whole { ElementType::Double } else { sort };
            let sampled =
                || Some(ExpressionValue::sampled(false, builtins::function(name, &all_scalars(operands))?));
            let folded = match (name, operands) {
                ("dot", [a, b]) if sort == ElementType::Whole => a
                    .numbers()
                    .zip(b.numbers())
                    .map(|(a, b)| ExpressionValue::known(sort, a.iter().zip(b).map(|(a, b)| a * b).sum())),
                _ => fold(operands, [sort; 2], |three| builtins::exact_function(name, three)),
            };
            folded.or_else(sampled).ok_or_else(|| refusal(name, operands))
        }
    }
}
