//! The weights of four terrain layers.

use crate::nodes::support::prelude::*;

kinds!(Splat);

kind! {
    Splat in Terrain:
        "Turns three masks into a splat map: four weights that sum to 1, as terrain layers in an engine need. Each \
         mask lies over those before it, and red takes what is left. In 8 bits they sum to 255.";
    aliases ["splat map", "weight map", "layer weights", "control map", "alphamap"];
    outputs { value: Packed }
    green: Float = float(0.0, "The mask of the second layer.").range(0.0, 1.0);
    blue: Float = float(0.0, "The mask of the third layer.").range(0.0, 1.0);
    alpha: Float = float(0.0, "The mask of the top layer.").range(0.0, 1.0);
}

impl Formula for Splat {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let mut weights = [Scalar::from(1.0); 4];
        for (channel, field) in [(3, self.alpha), (2, self.blue), (1, self.green)] {
            let mask = context.get(field);
            (weights[channel], weights[0]) = (weights[0] * mask, weights[0] * (1.0 - mask));
        }
        vec![Signal::from_fn(Type::Packed, |channel| weights[channel])]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        Traits { has_weights: true, ..probe.inputs() }
    }
}
