//! Writes numbers for Godot, which has no unsigned literals, and prints every float again before the driver sees it.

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

/// Formats a float so that it reaches the driver exactly, despite [`reprinted`]. For Godot 3, a number that needs more digits
/// is written as a sum of two literals. If that is still not exact, as for a tiny number, it is written as its bits.
pub fn exact_float(number: f32, is_for_3: bool) -> String {
    let head = if is_for_3 { reprinted(number)[0] } else { number };
    let [rest, _] = reprinted(number - head);
    match rest {
        _ if reprinted(head)[1] + reprinted(rest)[1] != number => {
            format!("uintBitsToFloat({})", unsigned(number.to_bits()))
        }
        0.0 => float(number),
        rest => format!("({} {} {})", float(head), if rest < 0.0 { '-' } else { '+' }, float(rest.abs())),
    }
}

pub fn unsigned(number: u32) -> String {
    match number.cast_signed() {
        i32::MIN => format!("uint({} - 1)", i32::MIN + 1),
        signed => format!("uint({signed})"),
    }
}

#[cfg(test)]
mod tests {
    use super::exact_float;

    #[test]
    fn any_float_survives_being_cut_to_six_digits_or_to_14_places() {
        let mut random = fastrand::Rng::with_seed(1);
        for number in (0..20_000).map(|_| (random.f32() - 0.5) * 10_f32.powi(random.i32(-18..19))) {
            let text = exact_float(number, true).replace(" - ", " + -");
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
