//! The Normalize node. It measures its source on a grid, but then maps the source itself, so no detail is lost.

use crate::nodes::support::prelude::*;
use crate::nodes::support::raster::RESOLUTION;
use crate::raster::Operation;

kinds!(Normalize; choices NormalizeMode);

choices! {
    /// How `Normalize` spreads its source over 0..1.
    NormalizeMode { Stretch, Equalize }
}

impl NormalizeMode {
    /// The number of straight pieces in the curve.
    fn segments(self) -> u8 {
        if self == Self::Stretch { 1 } else { 48 }
    }
}

kind! {
    Normalize in Raster:
        "Makes the source span 0..1 over the tile or the extent, whatever the seed. It keeps the source's full \
         detail, and a shader needs no texture for it. A flat source gives 0.5.";
    aliases ["auto levels", "auto tones", "histogram equalize", "equalize", "auto contrast", "stretch", "tones range"];
    outputs { value: Any }
    source: Any = any("What to stretch. The channels of a colour or a vector are stretched together.");
    mode: NormalizeMode = choice(
        "`Stretch` keeps the source's shape. `Equalize` makes every level equally common, so that a threshold \
         of 0.7 covers 30% of the area.",
    );
    clip: Float = float(0.0, "The share of the area that becomes 0, and the share that becomes 1.")
        .range(0.0, 0.5).slider(0.0, 0.1);
    resolution: u16 = RESOLUTION;
}

/// A colour is stretched as it is shown, and not as linear light, which would wash it out.
fn as_shown(source: Signal) -> Signal {
    if source.carries == Type::Color { source.map(Scalar::linear_to_srgb) } else { source }
}

impl Formula for Normalize {
    fn raster(self, fields: &Constants, _: Output) -> Option<Recipe> {
        let operation = Operation::Levels { segments: fields.option(self.mode).segments() };
        let feed = Feed {
            fields: vec![self.source.index],
            formula: |inputs| as_shown(inputs[0]).operands().to_vec(),
        };
        Some(Recipe::new(operation, feed, &[self.clip], fields.option(self.resolution)))
    }

    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let (source, count) =
            (context.get(self.source), 1 + 3 * usize::from(context.option(self.mode).segments()));
        let Some(raster) = context.raster(Self::VALUE) else { return vec![source] };
        // Until the source has been measured, each number is a read of a stand-in, of which nothing is known.
        let curve: Vec<Scalar> = match &raster.numbers {
            Some(numbers) => numbers.iter().map(|number| context.number((*number).into())).collect(),
            None => vec![raster.texel(0, Default::default())[0]; count],
        };
        let spread = as_shown(source).map(|value| {
            let rises = curve[1..]
                .chunks(3)
                .map(|segment| ((value - segment[0]) * segment[1]).saturate() * segment[2]);
            rises.fold(curve[0], |sum, rise| sum + rise).saturate()
        });
        vec![if source.carries == Type::Color { spread.map(Scalar::srgb_to_linear) } else { spread }]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let traits = probe.inputs();
        Traits { timed: traits.timed || probe.raster.is_some_and(|raster| raster.timed), ..traits }
    }
}
