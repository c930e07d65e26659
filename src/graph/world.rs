//! The graph's size in metres.

use crate::value::format_number;
use crate::{Diagnostic, Error, Graph};

impl Graph {
    /// The metres in one position unit, and in one unit of height. Without a world, both count as 1.
    pub fn world(&self) -> Option<[f64; 2]> {
        self.world
    }

    /// Sets the metres in one position unit, and in one unit of height. Angles, normals, the lit view and height bakes
    /// then measure the terrain as it really is. Each must be from 10⁻⁶ to 10⁹.
    pub fn set_world(&mut self, metres: Option<[f64; 2]>) -> Result<&mut Self, Error> {
        self.world = metres.map(check_world).transpose()?;
        Ok(self)
    }
}

pub fn check_world(metres: [f64; 2]) -> Result<[f64; 2], Diagnostic> {
    if metres.iter().all(|length| (1e-6..=1e9).contains(length)) {
        return Ok(metres);
    }
    let [across, up] = metres.map(format_number);
    Err(Diagnostic::error(format!("a world cannot be {across} metres across and {up} high"))
        .on_field("world")
        .with_help("give the metres in one position unit and in one unit of height, each from 1e-6 to 1e9, as in (4000, 600)"))
}
