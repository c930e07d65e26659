//! A ramp whose stops take wires.

use super::curves::Transition;
use crate::nodes::support::prelude::*;

kinds!(Select);

kind! {
    Select in Shaping:
        "Blends between several inputs by a value, like a gradient whose stops take wires. Use it to pick \
         biomes by a noise, or for a spline of splines. At a stop, beyond the ends, and between two stops \
         with the same wire, the result is exactly that input.";
    aliases ["switch", "biomes", "multi switch", "index switch", "nested spline", "selector", "multi-material blend"];
    outputs { value: Any }
    value: Float = float(0.0, "The position on the ramp, which picks the input.");
    stops: WiredStops = of_form(
        Form::Branches,
        0.0,
        "Pairs of a position and a wire or a constant, in any order, as in `[(0.3, \"sea\"), (0.8, 1)]`. For \
         `connect` and `--set`, the stops are the inputs `stop_1`, `stop_2` and so on.",
    );
    blend: Transition = choice("The interpolation between stops.");
}

impl Formula for Select {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let (value, blend, places) =
            (context.get(self.value), context.option(self.blend), context.option(self.stops));
        let mut stops: Vec<(f64, Signal)> =
            (0..places.len()).map(|index| (places[index][0], context.branch(index))).collect();
        noiseloom_ir::sort_by_number(&mut stops, |stop| stop.0);
        let widest = stops.iter().map(|(_, input)| input.carries).max().unwrap_or(Type::Float);
        let mut result = stops.first().map_or(Scalar::from(0.0).into(), |(_, input)| input.to(widest));
        // Two adjacent stops with the same input need no blend, because the result already equals that input.
        for ends in stops
            .windows(2)
            .filter(|ends| ends[0].1.parts() != ends[1].1.parts() || ends[0].1.carries != ends[1].1.carries)
        {
            let progress = blend.progress(value, context.number(ends[0].0), context.number(ends[1].0));
            let next = ends[1].1.to(widest);
            result = Signal::from_fn(widest, |at| result.channels[at].switch(next.channels[at], progress));
        }
        vec![result]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        probe.warn_of_numbers_as_colors();
        probe.inputs()
    }
}
