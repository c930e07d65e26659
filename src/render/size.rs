//! The size of a terrain in metres, in words.

use crate::value::format_number;

#[derive(Clone, Copy)]
pub struct SizeInMetres {
    pub width: f64,
    /// The lowest and the highest ground.
    pub heights: [f64; 2],
    /// How much taller than life it is drawn, before the user's own relief.
    pub(super) exaggeration: f64,
}

fn three_digits(number: f64) -> String {
    format_number(format!("{number:.2e}").parse().unwrap_or(number))
}

pub fn metres(length: f64) -> String {
    if length >= 1000.0 {
        format!("{} km", three_digits(length / 1000.0))
    } else {
        format!("{} m", three_digits(length))
    }
}

impl SizeInMetres {
    pub fn describe(&self, relief: f32) -> String {
        let ([low, high], scale) =
            (self.heights.map(three_digits), three_digits(self.exaggeration * f64::from(relief)));
        let note = if scale == "1" { String::new() } else { format!(", drawn {scale}× as tall") };
        format!("{} across, heights {low} to {high} m{note}", metres(self.width))
    }
}
