//! What each mode makes of an octave.

use crate::nodes::support::prelude::*;

choices! {
    /// The kind of fractal that an `OctaveSum` makes.
    OctaveMode {
        Plain, Ridged, Billow, Multifractal, RidgedMultifractal, HybridMultifractal, HeteroTerrain,
        Damped, Swiss, Jordan,
    }
}

/// The settings of the modes that feel the slope.
#[derive(Clone, Copy)]
pub struct SlopeDamping {
    pub damping: Scalar,
    /// The side of the source's cells, so that a look holds at any scale.
    pub cell: Scalar,
}

impl OctaveMode {
    /// What an octave adds, before its weight.
    pub(crate) fn layer(self, value: Scalar, mask: Scalar) -> Scalar {
        let billow = (value * 2.0 - 1.0).abs();
        let ridge = 1.0 - billow;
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

    /// Whether its layers fold the source over, which doubles their frequency.
    pub(crate) fn folds(self) -> bool {
        matches!(self, Self::Ridged | Self::Billow | Self::RidgedMultifractal | Self::Swiss | Self::Jordan)
    }

    /// Whether it is a product of its layers, and not their average.
    pub(crate) fn multiplies(self) -> bool {
        self == Self::Multifractal
    }

    pub(crate) fn feels_slope(self) -> bool {
        matches!(self, Self::Damped | Self::Swiss | Self::Jordan)
    }

    /// What an octave's gradient is multiplied by as it joins the running slope. `height` is its masked weight.
    pub(crate) fn share_of_slope(self, value: Scalar, height: Scalar) -> Scalar {
        match self {
            Self::Swiss => (2.0 - value * 4.0) * height,
            Self::Jordan => value * 4.0 - 2.0,
            _ => 1.0.into(),
        }
    }
}

impl SlopeDamping {
    /// What is left of an octave on ground of this running slope.
    pub fn mask(self, mode: OctaveMode, slope: Pair) -> Scalar {
        let squared = Scalar::dot(&slope, &slope);
        match mode {
            OctaveMode::Jordan => {
                1.0 - (self.damping * 2.0).min(1.0) / (squared * (self.cell * self.cell * 16.0) + 1.0)
            }
            _ => 1.0 / (squared * (self.damping * self.damping) + 1.0),
        }
    }

    /// How far the running slope moves the next octave.
    pub fn push(self, mode: OctaveMode, slope: Pair, zoom: Scalar) -> Option<Pair> {
        let reach = match mode {
            OctaveMode::Swiss => zoom * 0.3,
            OctaveMode::Jordan => 0.7.into(),
            _ => return None,
        };
        Some(slope.map(|part| part * (self.damping * self.cell * self.cell * reach)))
    }
}
