//! Fields that are typed into: numbers that take arithmetic, text that takes effect when it is done, and colours.

use std::iter::Peekable;
use std::ops::RangeInclusive;
use std::str::Chars;

use eframe::egui::emath::Numeric;
use eframe::egui::{self, DragValue, Slider, TextEdit, Ui};

use super::named::Named;
use crate::color::{format_hex, parse_hex};

/// Bounds how deep the parser recurses.
const LONGEST_SUM: usize = 200;

/// Reads numbers, brackets and `+ - * / ^`, taking only operators that bind at least this tightly.
fn operand(text: &mut Peekable<Chars>, tightness: u8) -> Option<f64> {
    let mut value = match text.next_if(|next| "+-(".contains(*next)) {
        Some('(') => operand(text, 0).filter(|_| text.next() == Some(')'))?,
        Some('-') => -operand(text, 2)?,
        Some(_) => operand(text, 2)?,
        None => {
            let mut digits = String::new();
            while let Some(next) = text.next_if(|next| {
                next.is_ascii_digit()
                    || ".e".contains(*next)
                    || (digits.ends_with('e') && "+-".contains(*next))
            }) {
                digits.push(next);
            }
            digits.parse().ok()?
        }
    };
    let binding = |operator: &char| {
        ["+-", "*/", "^"]
            .into_iter()
            .zip(0..)
            .find(|(level, _)| level.contains(*operator))
            .map(|level| level.1)
    };
    while let Some(operator) = text.next_if(|next| binding(next) >= Some(tightness)) {
        let other = operand(text, (binding(&operator)? + 1).min(2))?;
        value = match operator {
            '+' => value + other,
            '-' => value - other,
            '*' => value * other,
            '/' => value / other,
            _ => value.powf(other),
        };
    }
    Some(value)
}

fn calculate(typed: &str) -> Option<f64> {
    let plain = typed.to_lowercase().replace('−', "-").replace('×', "*").replace(',', ".");
    let plain: String = plain.split_whitespace().collect();
    let mut text = Some(plain.chars().peekable()).filter(|_| plain.len() <= LONGEST_SUM)?;
    operand(&mut text, 0).filter(|value| text.next().is_none() && value.is_finite())
}

pub fn number<N: Numeric>(value: &mut N) -> DragValue<'_> {
    DragValue::new(value).custom_parser(calculate).update_while_editing(false)
}

fn short(number: f64) -> String {
    let rounded = (number * 1e4).round() / 1e4;
    crate::value::format_number(if rounded == 0.0 { number } else { rounded })
}

/// For a graph's own numbers. It shows four decimals, and keeps the rest unless something else is typed.
pub fn exact(value: &mut f64) -> DragValue<'_> {
    let shown = short(*value);
    let parse = move |typed: &str| calculate(typed).filter(|_| typed != shown);
    number(value).custom_formatter(|number, _| short(number)).custom_parser(parse)
}

pub fn slider<N: Numeric>(value: &mut N, range: RangeInclusive<N>) -> Slider<'_> {
    Slider::new(value, range).custom_parser(calculate).update_while_editing(false)
}

/// Text that is typed freely, and takes effect on Enter or on leaving the field.
pub fn word(ui: &mut Ui, what: &str, word: &str, width: f32, takes_focus: bool) -> Option<String> {
    let id = ui.id().with((what, word));
    let mut text: String = ui.data(|data| data.get_temp(id)).unwrap_or_else(|| word.to_owned());
    let field = TextEdit::singleline(&mut text).id(id.with("field")).margin(egui::vec2(3.0, 1.0));
    let mut output = field.desired_width(width).show(ui);
    let response = (*output.response).clone().named(what);
    if takes_focus {
        response.request_focus();
        let [start, end] = [0, word.chars().count()].map(egui::text::CCursor::new);
        output.state.cursor.set_char_range(Some(egui::text::CCursorRange::two(start, end)));
        output.state.store(ui.ctx(), response.id);
    }
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text));
        return None;
    }
    ui.data_mut(|data| data.remove::<String>(id));
    (text != word && !text.is_empty() && !ui.input(|input| input.key_pressed(egui::Key::Escape)))
        .then_some(text)
}

/// A swatch that opens a picker, and the colour in hex.
pub fn color(ui: &mut Ui, color: &mut [u8; 4], hex_width: f32) {
    // egui's picker goes through HSV, which can change a colour that nobody touched.
    let mut edited = *color;
    if ui.color_edit_button_srgba_unmultiplied(&mut edited).changed() {
        *color = edited;
    }
    let typed = word(ui, "Hex colour", &format_hex(*color), hex_width, false);
    *color = typed
        .and_then(|text| parse_hex(&format!("#{}", text.trim().trim_start_matches('#'))))
        .unwrap_or(*color);
}

#[cfg(test)]
mod tests {
    use super::calculate;

    #[test]
    fn arithmetic_binds_as_on_paper_and_nonsense_is_no_number() {
        let sums = [
            ("2*3", 6.0),
            ("1 + 2 * 3", 7.0),
            ("(1+2)*3", 9.0),
            ("8/4/2", 1.0),
            ("1-2-3", -4.0),
            ("-2^2", -4.0),
        ];
        for (text, value) in
            sums.into_iter().chain([("2^3^2", 512.0), ("2^-1", 0.5), ("1E-3*2", 0.002), ("0,5", 0.5)])
        {
            assert_eq!(calculate(text), Some(value), "{text}");
        }
        for text in ["", "2*", "(1", "1)", "1/0", "nan", "inf", "2x", &"(".repeat(100_000)] {
            assert_eq!(calculate(text), None);
        }
    }
}
