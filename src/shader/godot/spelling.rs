//! Godot's words for numbers, types, operators and functions.

use naga::{BinaryOperator, Literal, MathFunction, ScalarKind, TypeInner};

/// With a point, which Godot wants before an exponent too.
pub fn float(number: f32) -> String {
    let text = format!("{number:?}");
    if text.contains('.') { text } else { text.replace('e', ".0e") }
}

/// Godot hands its driver only six digits of a literal, so a number that needs more is a sum of two.
pub fn exact_float(number: f32) -> String {
    let six_digits = |number: f32| format!("{number:.5e}").parse().unwrap_or(number);
    let lead: f32 = six_digits(number);
    match six_digits(number - lead) {
        0.0 if number >= 0.0 => float(number + 0.0),
        0.0 => format!("({})", float(number)),
        rest => format!("({} {} {})", float(lead), if rest < 0.0 { '-' } else { '+' }, float(rest.abs())),
    }
}

fn integer(number: i32) -> String {
    match number {
        0.. => number.to_string(),
        i32::MIN => format!("({} - 1)", i32::MIN + 1),
        _ => format!("({number})"),
    }
}

pub fn literal(literal: Literal) -> Option<String> {
    Some(match literal {
        Literal::F32(number) => exact_float(number),
        Literal::I32(number) => integer(number),
        Literal::U32(number) => format!("uint({})", super::function::bare(&integer(number as i32))),
        Literal::Bool(flag) => flag.to_string(),
        _ => return None,
    })
}

pub fn type_of(kind: ScalarKind, count: usize) -> String {
    let (scalar, letter) = match kind {
        ScalarKind::Sint => ("int", "i"),
        ScalarKind::Uint => ("uint", "u"),
        ScalarKind::Bool => ("bool", "b"),
        _ => ("float", ""),
    };
    if count == 1 { scalar.to_owned() } else { format!("{letter}vec{count}") }
}

/// The kind and the count of the numbers in a scalar or a vector.
pub fn shape(inner: &TypeInner) -> Option<(ScalarKind, usize)> {
    inner.vector_size_and_scalar().map(|(size, scalar)| (scalar.kind, size.map_or(1, |size| size as usize)))
}

pub fn zero(kind: ScalarKind, count: usize) -> String {
    match (kind, count) {
        (ScalarKind::Float, 1) => "0.0".to_owned(),
        (ScalarKind::Sint, 1) => "0".to_owned(),
        (_, 1) => format!("{}(0)", type_of(kind, 1)),
        _ => format!("{}({})", type_of(kind, count), zero(kind, 1)),
    }
}

/// The operator, and the function that stands for it between vectors, if one does.
pub fn operator(operator: BinaryOperator, kind: ScalarKind) -> (&'static str, Option<&'static str>) {
    use BinaryOperator::*;
    match operator {
        Add => ("+", None),
        Subtract => ("-", None),
        Multiply => ("*", None),
        Divide => ("/", None),
        Modulo => ("%", None),
        Equal => ("==", Some("equal")),
        NotEqual => ("!=", Some("notEqual")),
        Less => ("<", Some("lessThan")),
        LessEqual => ("<=", Some("lessThanEqual")),
        Greater => (">", Some("greaterThan")),
        GreaterEqual => (">=", Some("greaterThanEqual")),
        And | LogicalAnd if kind == ScalarKind::Bool => ("&&", None),
        InclusiveOr | LogicalOr if kind == ScalarKind::Bool => ("||", None),
        And | LogicalAnd => ("&", None),
        InclusiveOr | LogicalOr => ("|", None),
        ExclusiveOr => ("^", None),
        ShiftLeft => ("<<", None),
        ShiftRight => (">>", None),
    }
}

pub fn function(function: MathFunction) -> Option<String> {
    use MathFunction::*;
    match function {
        Round => Some("roundEven".to_owned()),
        InverseSqrt | Abs | Min | Max | Clamp | Sin | Floor | Fract | Exp2 | Log2 | Pow | Dot | Length
        | Sign | Mix | Step | Sqrt => Some(format!("{function:?}").to_lowercase()),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::exact_float;

    #[test]
    fn any_float_survives_being_cut_to_six_digits() {
        let mut random = fastrand::Rng::with_seed(1);
        for number in (0..20_000).map(|_| (random.f32() - 0.5) * 10_f32.powi(random.i32(-18..19))) {
            let text = exact_float(number).replace(" - ", " + -");
            let cut = |part: &str| format!("{:.5e}", part.parse::<f32>().unwrap()).parse::<f32>().unwrap();
            assert_eq!(text.trim_matches(['(', ')']).split(" + ").map(cut).sum::<f32>(), number, "{text}");
        }
    }
}
