//! How literals, types, operators and built-in functions are written in Godot's shading language.

use naga::{BinaryOperator, Literal, MathFunction, ScalarKind, TypeInner};

/// Formats a float with a decimal point, which Godot requires even before an exponent.
pub fn float(number: f32) -> String {
    let text = format!("{number:?}");
    if text.contains('.') { text } else { text.replace('e', ".0e") }
}

/// Returns the values that the driver sees for a literal in Godot 3 and in Godot 4. Godot 3 prints literals again with
/// six significant digits, and Godot 4 with 14 decimal places.
fn reprinted(number: f32) -> [f32; 2] {
    [format!("{number:.5e}"), format!("{number:.14}")].map(|text| text.parse().unwrap_or(number))
}

/// Formats a float so that it reaches the driver exactly, despite [`reprinted`]. A number that needs more digits is
/// written as a sum of two literals. If that is still not exact, as for a tiny number, it is written as its bits.
pub fn exact_float(number: f32) -> String {
    let [head, _] = reprinted(number);
    let [rest, _] = reprinted(number - head);
    match rest {
        _ if reprinted(head)[1] + reprinted(rest)[1] != number => {
            format!("uintBitsToFloat({})", literal(Literal::U32(number.to_bits())).unwrap_or_default())
        }
        0.0 if number >= 0.0 => float(number + 0.0),
        0.0 => format!("({})", float(number)),
        rest => format!("({} {} {})", float(head), if rest < 0.0 { '-' } else { '+' }, float(rest.abs())),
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
        Literal::U32(number) => {
            format!("uint({})", crate::shader::export::godot::spelling::bare(&integer(number as i32)))
        }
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

/// Returns the scalar kind and the number of components of a scalar or a vector, or `None` for any other type.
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

/// Returns the operator's symbol, and the function that replaces it for vectors, if there is one.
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

/// Strips the brackets around a whole expression. This is safe because the writer never produces code like `(a) + (b)`,
/// whose first and last brackets are not a pair.
pub fn bare(code: &str) -> &str {
    code.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(code)
}

#[cfg(test)]
mod tests {
    use super::exact_float;

    #[test]
    fn any_float_survives_being_cut_to_six_digits_or_to_14_places() {
        let mut random = fastrand::Rng::with_seed(1);
        for number in (0..20_000).map(|_| (random.f32() - 0.5) * 10_f32.powi(random.i32(-18..19))) {
            let text = exact_float(number).replace(" - ", " + -");
            if let Some(bits) = text.strip_prefix("uintBitsToFloat(uint(") {
                assert_eq!(bits.trim_end_matches(')').parse::<i32>().unwrap() as u32, number.to_bits());
                assert!(number.abs() < 1e-5, "{number} needs no bits");
                continue;
            }
            let parts =
                || text.trim_matches(['(', ')']).split(" + ").map(|part| part.parse::<f32>().unwrap());
            for reprint in
                [|part| format!("{part:.5e}"), |part| format!("{part:.14}")] as [fn(f32) -> String; 2]
            {
                assert_eq!(
                    parts().map(|part| reprint(part).parse::<f32>().unwrap()).sum::<f32>(),
                    number,
                    "{text}"
                );
            }
        }
    }
}
