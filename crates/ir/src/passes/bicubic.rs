//! Replaces each [`Noise::Bicubic`] kernel with a call to a function that reads and weighs the 16 texels.
//!
//! Shaders need this. Not every target can pass a texture to a function, and no device's own filter is exact.

use indexmap::IndexSet;

use crate::{Argument, Bicubic, Function, Kernel, Noise, Op, Scalar, Seed, emit, trace};

fn read_in(op: Op) -> Option<Bicubic> {
    if let Op::Kernel(Kernel { noise: Noise::Bicubic(read), .. }) = op { Some(read) } else { None }
}

/// Returns the new functions followed by the old ones, or `None` if there is nothing to replace. `name` gives the name
/// of a texture, by its index.
pub fn spell_out(functions: &[Function], name: &dyn Fn(usize) -> String) -> Option<Vec<Function>> {
    let reads: IndexSet<Bicubic> = functions
        .iter()
        .flat_map(|function| function.live().filter_map(|id| read_in(function[id].op)))
        .collect();
    if reads.is_empty() {
        return None;
    }
    let mut all: Vec<Function> =
        reads.iter().map(|read| function_for(*read, &name(read.texture.into()))).collect();
    for mut function in functions.iter().cloned() {
        for instruction in &mut function.instructions {
            if let Op::Call(callee) = &mut instruction.op {
                *callee += reads.len() as u32;
            }
            if let Some(index) = read_in(instruction.op).and_then(|read| reads.get_index_of(&read)) {
                let used = all[index].used_arguments.iter().map(|at| instruction.operands[*at as usize]);
                (instruction.op, instruction.operands) = (Op::Call(index as u32), used.collect());
            }
        }
        all.push(function);
    }
    Some(all)
}

fn function_for(read: Bicubic, name: &str) -> Function {
    let [across, down] = read.orders.map(usize::from);
    let name = format!("{name}{}{}", "_dx".repeat(across), "_dy".repeat(down));
    trace(&name, &["x", "y", "width", "height"].map(Argument::number), |arguments| {
        crate::set_origin(u32::MAX);
        let [(columns, weights_x), (rows, weights_y)] = [0, 1].map(|axis| {
            let (at, count) = (Scalar(arguments[axis]), Scalar(arguments[2 + axis]));
            let inside = |index: Scalar| match read.wraps {
                true => index - count * ((index + 0.5) / count).floor(),
                false => index.max(0.0).min(count - 1.0),
            };
            let share = (at - at.floor()).known_within(0.0, 1.0);
            let weights = read.weights(axis).map(|[a, b, c, d]| a + share * (b + share * (c + share * d)));
            ([-1.0, 0.0, 1.0, 2.0].map(|step| inside(at.floor() + step)), weights)
        });
        let weigh = |[a, b, c, d]: [Scalar; 4], weights: [Scalar; 3], order: usize| {
            let change = Scalar::dot(&[a - b, c - b, d - b], &weights);
            if order == 0 { b + change } else { change }
        };
        let load = Op::Kernel(Kernel::new(Noise::Texel(read.texture), 2, false));
        let texels =
            rows.map(|y| columns.map(|x| Scalar::results(emit(load, &[x.0, y.0, Seed::constant(0).0]), 4)));
        let channel = |channel: usize| {
            let row =
                |row: &[Vec<Scalar>; 4]| weigh(row.each_ref().map(|texel| texel[channel]), weights_x, across);
            weigh(texels.each_ref().map(row), weights_y, down).0
        };
        (0..read.channels.into()).map(channel).collect()
    })
}
