//! Reads and writes colours in hexadecimal.

/// Reads `#rgb`, `#rgba`, `#rrggbb` or `#rrggbbaa`.
pub fn parse_hex(text: &str) -> Option<[u8; 4]> {
    let digits: Vec<u8> =
        text.strip_prefix('#')?.chars().map(|c| c.to_digit(16).map(|d| d as u8)).collect::<Option<_>>()?;
    let width = match digits.len() {
        3 | 4 => 1,
        6 | 8 => 2,
        _ => return None,
    };
    let mut color = [255; 4];
    for (channel, digits) in color.iter_mut().zip(digits.chunks(width)) {
        *channel = digits[0] * 16 + digits[width - 1];
    }
    Some(color)
}

/// Writes `#rrggbb`, or `#rrggbbaa` if the colour is not opaque.
pub fn format_hex([red, green, blue, alpha]: [u8; 4]) -> String {
    let opaque = format!("#{red:02x}{green:02x}{blue:02x}");
    if alpha == 255 { opaque } else { format!("{opaque}{alpha:02x}") }
}
