//! Input widgets: number fields that accept arithmetic, text fields that apply when editing ends, and colour fields.

use std::iter::Peekable;
use std::ops::RangeInclusive;
use std::str::Chars;

use eframe::egui::emath::Numeric;
use eframe::egui::{self, DragValue, Slider, TextEdit, Ui};

use super::named::Named;
use crate::color::{format_hex, parse_hex};

/// The longest expression that is accepted, in bytes. It limits the parser's recursion depth.
const LONGEST_EXPRESSION: usize = 200;

/// Evaluates numbers, parentheses and `+ - * / ^` by precedence climbing. It stops at an operator below
/// `min_precedence`, where `+ -` are 0, `* /` are 1 and `^` is 2.
fn operand(text: &mut Peekable<Chars>, min_precedence: u8) -> Option<f64> {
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
    let precedence = |operator: &char| {
        ["+-", "*/", "^"]
            .into_iter()
            .zip(0..)
            .find(|(level, _)| level.contains(*operator))
            .map(|level| level.1)
    };
    while let Some(operator) = text.next_if(|next| precedence(next) >= Some(min_precedence)) {
        let other = operand(text, (precedence(&operator)? + 1).min(2))?;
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

/// Returns whether a comma could separate thousands as well as decimals, as in `1,000`.
fn has_ambiguous_comma(typed: &str) -> bool {
    let is_ambiguous = |(whole, rest): (&str, &str)| {
        (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3
    };
    typed
        .split(|letter: char| !letter.is_ascii_digit() && letter != ',')
        .filter_map(|number| number.split_once(','))
        .any(is_ambiguous)
}

fn calculate(typed: &str) -> Option<f64> {
    if has_ambiguous_comma(typed) {
        return None;
    }
    let plain = typed.to_lowercase().replace('−', "-").replace('×', "*").replace(',', ".");
    let plain: String = plain.split_whitespace().collect();
    let mut text = Some(plain.chars().peekable()).filter(|_| plain.len() <= LONGEST_EXPRESSION)?;
    operand(&mut text, 0).filter(|value| text.next().is_none() && value.is_finite())
}

pub fn number<N: Numeric>(value: &mut N) -> DragValue<'_> {
    DragValue::new(value).custom_parser(calculate).update_while_editing(false)
}

/// Formats a number to four decimals, or in full if that would round it to zero.
fn short(number: f64) -> String {
    let rounded = (number * 1e4).round() / 1e4;
    crate::value::format_number(if rounded == 0.0 { number } else { rounded })
}

/// A field for a number that is stored in the graph. It shows four decimals, but keeps the full precision unless the
/// user changes the text.
pub fn exact(value: &mut f64) -> DragValue<'_> {
    let shown = short(*value);
    let parse = move |typed: &str| calculate(typed).filter(|_| typed != shown);
    number(value).custom_formatter(|number, _| short(number)).custom_parser(parse)
}

pub fn slider<N: Numeric>(value: &mut N, range: RangeInclusive<N>) -> Slider<'_> {
    Slider::new(value, range).custom_parser(calculate).update_while_editing(false)
}

/// Draws a text field, and returns the new text on Enter or when the field loses focus. Escape cancels the edit. `what`
/// is the field's name for screen readers.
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

/// Draws a swatch that opens a colour picker, and a field with the colour in hex.
pub fn color(ui: &mut Ui, color: &mut [u8; 4], hex_width: f32) {
    // egui's picker converts through HSV, which can alter a colour that was not edited. So it works on a copy.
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
        for (text, value) in sums.into_iter().chain([
            ("2^3^2", 512.0),
            ("2^-1", 0.5),
            ("1E-3*2", 0.002),
            ("0,5", 0.5),
            ("0,125", 0.125),
        ]) {
            assert_eq!(calculate(text), Some(value), "{text}");
        }
        for text in
            ["", "2*", "(1", "1)", "1/0", "nan", "inf", "2x", "1,000", "2*12,500", &"(".repeat(100_000)]
        {
            assert_eq!(calculate(text), None);
        }
    }
}
