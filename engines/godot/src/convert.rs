//! Converts values and meshes between Noiseloom and Godot.

use godot::classes::ArrayMesh;
use godot::classes::mesh::{ArrayType, PrimitiveType};
use godot::obj::IndexEnum;
use godot::prelude::*;
use noiseloom::{Mesh, Value};

pub fn to_variant(value: &Value) -> Variant {
    match value {
        Value::Number(number) => number.to_variant(),
        Value::Color([red, green, blue, alpha]) => {
            Color::from_rgba8(*red, *green, *blue, *alpha).to_variant()
        }
        Value::Tuple(parts) => {
            Vector3::from_array([0, 1, 2].map(|axis| parts.get(axis).map_or(0.0, |part| *part as f32)))
                .to_variant()
        }
        _ => Variant::nil(),
    }
}

pub fn to_value(given: &Variant) -> Option<Value> {
    Some(match given.get_type() {
        VariantType::COLOR => {
            let Color { r, g, b, a } = given.to();
            Value::Color([r, g, b, a].map(|part| (part * 255.0).round() as u8))
        }
        VariantType::VECTOR3 => Value::Tuple(given.to::<Vector3>().to_array().map(f64::from).to_vec()),
        VariantType::INT => Value::Number(given.to::<i64>() as f64),
        _ => Value::Number(given.try_to().ok()?),
    })
}

/// A mesh with no triangles has no surface.
pub fn to_mesh(mesh: &Mesh) -> Gd<ArrayMesh> {
    let (mut made, mut arrays) = (ArrayMesh::new_gd(), VarArray::new());
    if mesh.indices.is_empty() {
        return made;
    }
    arrays.resize(ArrayType::ENUMERATOR_COUNT, &Variant::nil());
    let mut set = |slot: ArrayType, array: Variant| arrays.set(slot.to_index(), &array);
    let vectors =
        |all: &[[f32; 3]]| PackedVector3Array::from_iter(all.iter().copied().map(Vector3::from_array));
    set(ArrayType::VERTEX, vectors(&mesh.positions).to_variant());
    set(ArrayType::NORMAL, vectors(&mesh.normals).to_variant());
    set(
        ArrayType::TEX_UV,
        PackedVector2Array::from_iter(mesh.uvs.iter().copied().map(Vector2::from_array)).to_variant(),
    );
    if !mesh.colors.is_empty() {
        // Godot keeps 8 bits of each channel, which would band in linear light.
        let colors = mesh.colors.iter().map(|[r, g, b, a]| Color::from_rgba(*r, *g, *b, *a).linear_to_srgb());
        set(ArrayType::COLOR, PackedColorArray::from_iter(colors).to_variant());
    }
    // In Godot the corners of a front face run clockwise.
    let indices = mesh.indices.as_chunks().0.iter().flat_map(|[a, b, c]| [*a as i32, *c as i32, *b as i32]);
    set(ArrayType::INDEX, PackedInt32Array::from_iter(indices).to_variant());
    made.add_surface_from_arrays(PrimitiveType::TRIANGLES, &arrays);
    made
}
