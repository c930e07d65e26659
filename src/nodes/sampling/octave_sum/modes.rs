//! The formulas of OctaveSum's modes.

use crate::nodes::support::prelude::*;

choices! {
    /// The kind of fractal that an `OctaveSum` makes.
    OctaveMode {
        Plain, Ridged, Billow, Multifractal, RidgedMultifractal, HybridMultifractal, HeteroTerrain,
        Damped, Swiss, Jordan,
    }
}

/// The settings of the modes that depend on the slope.
#[derive(Clone, Copy)]
pub struct SlopeDamping {
    pub damping: Scalar,
    /// The size of the source's cells. It makes the effect look the same at any scale.
    pub cell: Scalar,
}

impl OctaveMode {
    /// An octave's contribution, before it is weighted.
    pub(crate) fn layer(self, value: Scalar, mask: Scalar) -> Scalar {
        let billow = (value * 2.0 - 1.0).abs().named("billow");
        let ridge = (1.0 - billow).named("ridge");
        match self {
            Self::Plain | Self::Multifractal => value,
            Self::Billow => billow,
            Self::Ridged => ridge,
            Self::RidgedMultifractal => ridge * ridge * mask,
            Self::HybridMultifractal | Self::HeteroTerrain => value * mask,
            Self::Damped => Scalar::from(0.5).switch(value, mask),
            Self::Swiss => ridge * mask,
            Self::Jordan => billow * billow * mask,
        }
    }

    /// Whether the mode folds the source with `abs`, which doubles its frequency.
    pub(crate) fn folds(self) -> bool {
        matches!(self, Self::Ridged | Self::Billow | Self::RidgedMultifractal | Self::Swiss | Self::Jordan)
    }

    /// Whether the mode multiplies its layers instead of averaging them.
    pub(crate) fn multiplies(self) -> bool {
        self == Self::Multifractal
    }

    pub(crate) fn uses_slope(self) -> bool {
        matches!(self, Self::Damped | Self::Swiss | Self::Jordan)
    }

    /// The factor for an octave's gradient when it is added to the running slope. `height` is the octave's weight times
    /// its mask.
    pub(crate) fn share_of_slope(self, value: Scalar, height: Scalar) -> Scalar {
        match self {
            Self::Swiss => (2.0 - value * 4.0) * height,
            Self::Jordan => value * 4.0 - 2.0,
            _ => 1.0.into(),
        }
    }
}

impl SlopeDamping {
    /// The mask that scales an octave where the running slope is `slope`.
    pub fn mask(self, mode: OctaveMode, slope: Pair) -> Scalar {
        let squared = Scalar::dot(&slope, &slope);
        match mode {
            OctaveMode::Jordan => {
                1.0 - (self.damping * 2.0).min(1.0) / (squared * (self.cell * self.cell * 16.0) + 1.0)
            }
            _ => 1.0 / (squared * (self.damping * self.damping) + 1.0),
        }
    }

    /// The offset by which the running slope displaces the next octave, in the modes that do so.
    pub fn push(self, mode: OctaveMode, slope: Pair, zoom: Scalar) -> Option<Pair> {
        let reach = match mode {
            OctaveMode::Swiss => zoom * 0.3,
            OctaveMode::Jordan => 0.7.into(),
            _ => return None,
        };
        Some(slope.map(|part| part * (self.damping * self.cell * self.cell * reach)))
    }
}
