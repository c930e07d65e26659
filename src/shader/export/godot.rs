//! Exports to Godot's shading language, in the subset that Godot 3.2 and 4 both accept.

use rustc_hash::FxHashSet;

use super::preamble::{add_picture, additions_usage, c_type, outputs_usage, periods_usage};
use super::translate::literals::float;
use super::translate::{Language, translate};
use crate::shader::library::Variant;
use crate::shader::module::Module;
use crate::shader::names::comment_lines;
use crate::shader::params::ShaderParam;
use crate::shader::target::Target;
use crate::{Error, Graph, Type, Value};

/// The first words of Godot keywords such as `hint_color`. A prefix must not start with one of these.
const KEYWORD_STARTS: [&str; 9] =
    ["filter", "group", "hint", "instance", "render", "repeat", "shader", "source", "stencil"];

/// Whether Godot may reserve a name that GLSL does not.
pub fn is_godot_keyword(name: &str) -> bool {
    let first = name.split('_').next().unwrap_or_default();
    KEYWORD_STARTS.contains(&first)
        || first == "global"
        || (first.len() > 1 && first.bytes().all(|it| it.is_ascii_uppercase()))
}

/// Returns a prefix that cannot form a Godot keyword, or the name of a built-in variable. Those names are in capitals.
pub fn safe_prefix(prefix: &str) -> String {
    let words = crate::shader::names::words(prefix);
    let first = words.split('_').next().unwrap_or_default();
    let is_reserved = KEYWORD_STARTS.contains(&first)
        || (first.len() > 1 && first.bytes().all(|byte| byte.is_ascii_uppercase()));
    if is_reserved { format!("noise_{words}") } else { words }
}

/// The signature and body of a function that converts a linear-light colour to the value for `ALBEDO` or `EMISSION`.
///
/// The Compatibility renderer expects sRGB there, and decodes it with a cubic that is off by up to 6/255 in dark
/// colours. So the function inverts that cubic by Newton's method. That renderer also encodes its output without the
/// linear segment of the sRGB curve, which `wanted` compensates for.
const TO_ALBEDO: &str = "(vec3 light, bool output_is_srgb) {
    vec3 toe = pow((clamp(light, 0.0, 0.0031308) * 12.92 + 0.055) / 1.055, vec3(2.4));
    vec3 wanted = max(light, toe);
    vec3 root = sqrt(wanted);
    for (int i = 0; i < 4; i++) {
        vec3 decoded = root * (root * (root * 0.305306 + 0.682171) + 0.0125229);
        root -= (decoded - wanted) / (root * (root * 0.915918 + 1.364342) + 0.0125229);
    }
    return output_is_srgb ? root : light;
}
";

/// Returns the uniform declaration for a `Param`. A colour is in sRGB for a canvas shader, as a colour picker sets it,
/// and in linear light for an include file.
fn declare(param: &ShaderParam, name: &str, target: Target) -> String {
    let notes: String = comment_lines(&param.note).iter().map(|line| format!("{line}\n")).collect();
    if let Some(seed) = param.seed {
        // The inspector shows only signed integers. Any 32 bits can be set from a script.
        return format!("{notes}uniform int {name} = {};\n", seed.cast_signed());
    }
    let numbers = match param.value {
        Value::Color(bytes) if target != Target::GodotInclude => {
            bytes.map(|byte| f32::from(byte) / 255.0).to_vec()
        }
        _ => param.numbers(),
    };
    let [min, max] = param.slider.map(|end| end as f32);
    let hint = match (param.carries(), target) {
        (Type::Float, _) if min < max && (max - min).is_finite() => {
            format!(" : hint_range({}, {})", float(min.min(numbers[0])), float(max.max(numbers[0])))
        }
        (Type::Color, Target::Godot3) => " : hint_color".to_owned(),
        (Type::Color, Target::Godot4) => " : source_color".to_owned(),
        _ => String::new(),
    };
    let (type_name, parts) =
        (c_type("vec", numbers.len()), numbers.iter().copied().map(float).collect::<Vec<_>>().join(", "));
    let value = if numbers.len() == 1 { parts } else { format!("{type_name}({parts})") };
    format!("{notes}uniform {type_name} {name}{hint} = {value};\n")
}

/// Returns the usage text for the header comment, and the code.
pub fn export(graph: &Graph, mut module: Module, target: Target) -> Result<(String, String), Error> {
    let (prefix, is_whole) = (module.library.prefix.clone(), target != Target::GodotInclude);
    let (mut uniforms, mut reads, mut names) = (String::new(), Vec::new(), Vec::new());
    let functions: FxHashSet<&String> = module.outputs.iter().map(|output| &output.function).collect();
    for param in &module.params {
        let base = format!("{prefix}_{}", param.member);
        let name = module.library.namer.claim(&if functions.contains(&base) {
            format!("{base}_param")
        } else {
            base
        });
        uniforms += &declare(param, &name, target);
        names.push(name);
    }
    // With HDR 2D, Godot 4 converts colour uniforms to linear light and expects linear output. A shader cannot query
    // that setting, so it declares a mid-grey colour uniform and tests whether that was converted.
    let grey = (target == Target::Godot4).then(|| module.library.namer.claim(&format!("{prefix}_keep_grey")));
    let decode = (grey.is_some()
        || (is_whole && module.params.iter().any(|param| param.carries() == Type::Color)))
    .then(|| module.library.name("srgb_to_linear", Variant::PLAIN));
    let decoded = |color: &str| {
        let decode = decode.as_deref().unwrap_or_default();
        format!("vec4({decode}({color}.r), {decode}({color}.g), {decode}({color}.b), {color}.a)")
    };
    for (param, name) in module.params.iter().zip(names) {
        reads.push(match &grey {
            _ if param.seed.is_some() => format!("uint({name})"),
            _ if !is_whole || param.carries() != Type::Color => name,
            Some(grey) => format!("({grey}.r < 0.4 ? {name} : {})", decoded(&name)),
            None => decoded(&name),
        });
    }
    uniforms.extend(grey.iter().map(|grey| {
        format!("// Leave this as it is. It shows whether the viewport has HDR 2D.\nuniform vec4 {grey} : source_color = vec4(0.5, 0.5, 0.5, 1.0);\n")
    }));
    uniforms.extend(module.library.textures.iter().map(|name| format!("uniform sampler2D {name};\n")));
    // Godot needs a function to be defined after its callees and before its callers.
    module.text.insert_str(module.library_end, &std::mem::take(&mut module.library.text));
    let picture = is_whole.then(|| add_picture(graph, &mut module));
    let is_for_4 = target == Target::Godot4 || !module.public_structs.is_empty();
    let functions =
        translate(&mut module, if is_for_4 { Language::Godot4 } else { Language::Godot }, &reads)?;

    let mut usage = match picture {
        Some(_) => "A canvas_item shader for a ColorRect. For a spatial shader, export to godot-include instead.\n",
        None => "In Godot 4, #include this file. In Godot 3, paste it after shader_type. Colours are in linear light.\n",
    }
    .to_owned();
    usage += if module.public_structs.is_empty() { "Godot 3 needs GLES3." } else { "It needs Godot 4." };
    usage += " Its functions read the uniforms:\n";
    usage += &outputs_usage(&module, &|channels| c_type("vec", channels));
    usage += &(periods_usage(graph, "vec3") + &additions_usage(&module, ""));
    let Some(picture) = picture else {
        let helper = module.library.namer.claim(&format!("{prefix}_to_albedo"));
        usage += &format!(
            "For the same colour in every renderer, write ALBEDO = {helper}(color.rgb, OUTPUT_IS_SRGB).\n\
             Set a colour uniform as a Vector4 of linear light, and not as a Color.\n"
        );
        return Ok((usage, format!("\n{uniforms}{functions}\nvec3 {helper}{TO_ALBEDO}")));
    };
    let for_hdr = grey
        .map(|grey| format!("    if ({grey}.r < 0.4) {{\n        COLOR = {};\n    }}\n", decoded("COLOR")));
    let for_hdr = for_hdr.unwrap_or_default();
    let [time, speed] = ["time", "speed"].map(|name| module.library.namer.claim(&format!("{prefix}_{name}")));
    usage += &format!("The picture is of the time {time} + {speed} * TIME.\n");
    let code = format!(
        "\nshader_type canvas_item;\n\n{uniforms}uniform float {time} = 0.0;\nuniform float {speed} = 1.0;\n{functions}\n\
         void fragment() {{\n    \
         vec2 per_pixel = sqrt(dFdx(UV) * dFdx(UV) + dFdy(UV) * dFdy(UV));\n    \
         vec2 size = max(round(1.0 / per_pixel), vec2(1.0));\n    \
         // UV has a little error, which must not move a sample off its pixel's centre.\n    \
         vec2 center = floor(UV * size) + 0.5;\n    \
         COLOR = {picture}(distance(center, UV * size) < 0.02 ? center : UV * size, size, {time} + {speed} * TIME);\n{for_hdr}}}\n"
    );
    Ok((usage, code))
}
