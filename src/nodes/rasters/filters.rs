//! Raster nodes whose result is a version of their source.

use noiseloom_raster::Combine;

use crate::nodes::support::prelude::*;
use crate::nodes::support::raster::RESOLUTION;
use crate::raster::Operation;

kinds!(Cache, SlopeBlur, MakeTile; choices SlopeBlurMode);

kind! {
    Cache in Raster:
        "Samples the source once on a grid. The nodes after it then pay for one read, however costly the source \
         is. It is exact at the centre of each texel, and has a smooth slope between them.";
    aliases ["buffer", "rasterize", "bake", "freeze", "render to texture", "precompute"];
    outputs { value: Any }
    source: Any = any("What to keep.");
    resolution: u16 = RESOLUTION;
}

impl Formula for Cache {
    fn raster(self, fields: &Constants, _: Output) -> Option<Recipe> {
        Some(Recipe::new(Operation::Cache, Feed::of(self.source), &[], fields.option(self.resolution)))
    }

    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        Vec::from_iter(context.raster_signal(Self::VALUE, self.source, false))
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        probe.of_raster(true).unwrap_or_default()
    }
}

choices! {
    /// How a `SlopeBlur` combines the values along a smear.
    SlopeBlurMode { Blur, Min, Max }
}

kind! {
    SlopeBlur in Raster:
        "Smears the source down the slope of a height field. With a noise as the slope, `Min` chips the edges \
         of a shape and `Max` makes it spill out.";
    aliases ["slope blur grayscale", "slope blur color", "smear", "chips", "edge damage", "melt", "drip", "vector morph"];
    outputs { value: Any }
    source: Any = any("What to smear.");
    slope: Float = float(0.0, "The height field that the source slides down.");
    amount: Float = float(
        0.02,
        "The length of the smear, in position units. It is shorter where `slope` falls by less than 1 per unit. \
         A negative amount smears uphill.",
    ).slider(0.0, 0.1);
    steps: u8 = whole(16, "The number of steps along the smear. Too few leave copies of a sharp edge.").range(1.0, 128.0);
    mode: SlopeBlurMode = choice("Takes the mean, the least or the greatest of the values along the smear.");
    resolution: u16 = RESOLUTION;
}

impl Formula for SlopeBlur {
    fn raster(self, fields: &Constants, _: Output) -> Option<Recipe> {
        let (combine, source) = match fields.option(self.mode) {
            SlopeBlurMode::Blur => (Combine::Mean, Feed::premultiplied(self.source)),
            SlopeBlurMode::Min => (Combine::Least, Feed::of(self.source)),
            SlopeBlurMode::Max => (Combine::Greatest, Feed::of(self.source)),
        };
        let operation = Operation::SlopeBlur { steps: fields.option(self.steps), combine };
        let mut recipe = Recipe::new(operation, source, &[], fields.option(self.resolution));
        recipe.feeds.extend([Feed::of(self.slope), Feed::of(self.amount)]);
        Some(recipe)
    }

    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let is_premultiplied = context.option(self.mode) == SlopeBlurMode::Blur;
        Vec::from_iter(context.raster_signal(Self::VALUE, self.source, is_premultiplied))
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        Traits { is_normal: false, ..probe.of_raster(true).unwrap_or_default() }
    }
}

kind! {
    MakeTile in Raster:
        "Makes any source tile, such as a photo. Near each border it fades into the middle of the picture, and \
         keeps its contrast there. The rest is unchanged.";
    aliases ["make it tile photo", "make it tile patch", "make tileable", "seamless", "tiling photo"];
    outputs { value: Any }
    source: Any = any("What to make tile. Only the part inside the tile or the extent is used.");
    width: Float = float(0.15, "How far the fade reaches in from each border, in position units.")
        .at_least(0.0).slider(0.0, 0.5);
    resolution: u16 = RESOLUTION;
}

impl Formula for MakeTile {
    fn raster(self, fields: &Constants, _: Output) -> Option<Recipe> {
        let source = Feed::premultiplied(self.source);
        Some(Recipe::new(Operation::MakeTile, source, &[self.width], fields.option(self.resolution)))
    }

    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        Vec::from_iter(context.raster_signal(Self::VALUE, self.source, true))
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        probe.of_raster(true).unwrap_or_default()
    }
}
