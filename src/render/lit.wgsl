// Draws a material on a displaced mesh, with Lambert and GGX shading, a sun, an environment map and soft shadows.
//
// There are no vertex buffers. Every mesh is a square grid, whose positions are computed from the vertex index.

const PI = 3.14159265;
// These three constants must match `stage.rs`.
const SHADOW_SPAN = 1.7;
const TILES_AROUND_A_BALL = 2.0;
const CUBE_SIDE = 0.62;
// The values of `scene.body`. A plane is 0.
const CUBE = 1.0;
const BALL = 2.0;
const TERRAIN = 3.0;
// The width of a shadow's soft edge, per unit of distance from the occluder.
const PENUMBRA = 0.035;

// `LitRenderer::scene` writes these fields, in this order.
struct Scene {
    to_clip: mat4x4f,
    to_shadow: mat4x4f,
    pose: mat4x4f,
    to_panorama: mat4x4f,
    eye: vec4f,
    toward_sun: vec4f,
    sun: vec4f,
    ambient: array<vec4f, 6>,
    backdrop: array<vec4f, 2>,
    // The corner and size of the part of the maps that the finer inset textures cover.
    inset: vec4f,
    map_scale: vec2f,
    body: f32,
    grid_side: f32,
    // The scale of the displacement.
    lift: f32,
    // The scale of the slopes in `surfaces`.
    steepness: f32,
    // The mip level whose texel spacing matches the vertex spacing.
    height_mip: f32,
    floor_height: f32,
    water_height: f32,
    shadow_texel: f32,
    has_shadows: f32,
    // The strength of the occlusion that is estimated from the heights, for a terrain with no occlusion map.
    hollows: f32,
}

@group(0) @binding(0) var<uniform> scene: Scene;
@group(0) @binding(1) var map_sampler: sampler;
@group(0) @binding(2) var glows: texture_2d<f32>;
@group(0) @binding(3) var colors: texture_2d<f32>;
@group(0) @binding(4) var surfaces: texture_2d<f32>;
@group(0) @binding(5) var inset_sampler: sampler;
@group(0) @binding(6) var inset_glows: texture_2d<f32>;
@group(0) @binding(7) var inset_colors: texture_2d<f32>;
@group(0) @binding(8) var inset_surfaces: texture_2d<f32>;
@group(0) @binding(9) var panorama_sampler: sampler;
@group(0) @binding(10) var panorama: texture_2d<f32>;
@group(1) @binding(0) var shadow_sampler: sampler_comparison;
@group(1) @binding(1) var shadows: texture_depth_2d;

struct Point {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    // The texture coordinate.
    @location(1) place: vec2f,
    // The tangent along the maps' x axis, and the normal, both before displacement.
    @location(2) right: vec3f,
    @location(3) normal: vec3f,
    // Above 0 on the walls around a terrain or its water.
    @location(4) wall: f32,
}

fn height_at(place: vec2f, mip: f32) -> f32 {
    return textureSampleLevel(glows, map_sampler, place, mip).a * scene.lift;
}

// A vertex of a flat square grid. The outer ring is marked as wall, and callers move it down to the floor.
fn block(cell: vec2f, side: f32) -> Point {
    let share = (cell - 1.0) / (side - 3.0);
    let inside = clamp(share, vec2f(0.0), vec2f(1.0));
    let position = vec3f(inside.x - 0.5, 0.0, inside.y - 0.5);
    let wall = select(1.0, 0.0, all(abs(share - inside) < vec2f(1e-5)));
    return Point(vec4f(0.0), position, inside * scene.map_scale, vec3f(1.0, 0.0, 0.0), vec3f(0.0, 1.0, 0.0), wall);
}

// A vertex of the displaced body. `face` selects the face of a cube.
fn surface(index: u32, face: u32) -> Point {
    let side = u32(scene.grid_side);
    let cell = vec2f(f32(index % side), f32(index / side));
    let share = cell / (scene.grid_side - 1.0);
    var point = block(cell, scene.grid_side);
    if scene.body == BALL {
        let angles = (share - 0.5) * vec2f(2.0, 0.9999) * PI;
        let sines = sin(angles);
        let cosines = cos(angles);
        let mercator = log((1.0 + abs(sines.y)) / max(cosines.y, 1e-4)) * sign(sines.y);
        point.place = (vec2f(angles.x, mercator) * TILES_AROUND_A_BALL / (2.0 * PI) + 0.5) * scene.map_scale;
        point.normal = (scene.pose * vec4f(sines.x * cosines.y, -sines.y, cosines.x * cosines.y, 0.0)).xyz;
        point.right = (scene.pose * vec4f(cosines.x, 0.0, -sines.x, 0.0)).xyz;
        let height = height_at(point.place, scene.height_mip);
        point.position = point.normal * 0.5 * (1.0 + height * 2.0 * PI / TILES_AROUND_A_BALL * cosines.y);
    } else if scene.body == CUBE {
        let turn = f32(face) * PI / 2.0;
        point.normal = select(vec3f(0.0, 9.0 - 2.0 * f32(face), 0.0), round(vec3f(sin(turn), 0.0, cos(turn))), face < 4u);
        point.right = select(vec3f(1.0, 0.0, 0.0), cross(vec3f(0.0, 1.0, 0.0), point.normal), face < 4u);
        point.place = share * scene.map_scale;
        // The displacement fades out at the edges, so that the faces meet.
        let to_edge = min(share, 1.0 - share);
        let height = height_at(point.place, scene.height_mip) * min(min(to_edge.x, to_edge.y) * 40.0, 1.0);
        let frame = mat3x3f(point.right, cross(point.right, point.normal), point.normal);
        point.position = frame * vec3f(share - 0.5, 0.5 + height) * CUBE_SIDE;
    } else {
        point.position.y = height_at(point.place, scene.height_mip);
    }
    point.wall = select(0.0, point.wall, scene.body == TERRAIN);
    point.position.y = select(point.position.y, scene.floor_height, point.wall > 0.0);
    point.clip = scene.to_clip * vec4f(point.position, 1.0);
    return point;
}

@vertex
fn body_vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) face: u32) -> Point {
    return surface(index, face);
}

@vertex
fn shadow_vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) face: u32) -> @builtin(position) vec4f {
    return scene.to_shadow * vec4f(surface(index, face).position, 1.0);
}

// A shadow map test at `seen`, in shadow space, moved sideways by `aside`. Returns 1 if no occluder is more than `gap`
// closer to the sun.
fn is_clear(seen: vec3f, aside: vec2f, gap: f32) -> f32 {
    let place = seen.xy * vec2f(0.5, -0.5) + 0.5 + aside / SHADOW_SPAN;
    return textureSampleCompareLevel(shadows, shadow_sampler, place, seen.z - gap / SHADOW_SPAN);
}

// The fraction of sunlight that reaches a point. Three rings of taps estimate the distance to the occluder, which sets
// the radius of a 12-tap filter. So a shadow is sharp near its occluder, and soft far from it.
fn sunlit(position: vec3f, normal: vec3f) -> f32 {
    let texel = scene.shadow_texel * SHADOW_SPAN;
    let seen = (scene.to_shadow * vec4f(position + normal * 1.5 * texel, 1.0)).xyz;
    var apart = 0.0;
    for (var ring = 0; ring < 3; ring++) {
        let gap = 0.03 * exp2(1.5 * f32(ring));
        let aside = vec2f(0.8, 0.6) * gap * PENUMBRA;
        let clear = is_clear(seen, aside, gap) * is_clear(seen, -aside, gap)
            * is_clear(seen, vec2f(aside.y, -aside.x), gap) * is_clear(seen, vec2f(-aside.y, aside.x), gap);
        apart = max(apart, gap * (1.0 - clear));
    }
    let radius = max(apart * PENUMBRA, 1.2 * texel);
    let lifted = (scene.to_shadow * vec4f(position + normal * (texel + radius), 1.0)).xyz;
    var light = 0.0;
    for (var tap = 0; tap < 12; tap++) {
        let angle = f32(tap) * 2.399963;
        let away = radius * sqrt((f32(tap) + 0.5) / 12.0);
        light += is_clear(lifted, vec2f(cos(angle), sin(angle)) * away, away);
    }
    return mix(1.0, light / 12.0, scene.has_shadows);
}

fn ambient(normal: vec3f) -> vec3f {
    let way = (scene.to_panorama * vec4f(normal, 0.0)).xyz;
    let weights = way * way;
    return (weights.x * select(scene.ambient[1], scene.ambient[0], way.x > 0.0)
        + weights.y * select(scene.ambient[3], scene.ambient[2], way.y > 0.0)
        + weights.z * select(scene.ambient[5], scene.ambient[4], way.z > 0.0)).rgb;
}

// The environment's light from a direction, prefiltered for this roughness.
fn mirrored(direction: vec3f, roughness: f32) -> vec3f {
    let way = (scene.to_panorama * vec4f(direction, 0.0)).xyz;
    let place = vec2f(atan2(way.x, way.z) / (2.0 * PI) + 0.5, acos(clamp(way.y, -1.0, 1.0)) / PI);
    return textureSampleLevel(panorama, panorama_sampler, place, roughness * 5.0).rgb;
}

// Schlick's approximation. `mirror` is the reflectance at normal incidence, and `most` is that at grazing angles.
fn fresnel(mirror: vec3f, cosine: f32, most: f32) -> vec3f {
    let away = saturate(1.0 - cosine);
    return mirror + (max(vec3f(most), mirror) - mirror) * away * away * away * away * away;
}

// The specular light from the sun (GGX) and the environment. `mirror` is the reflectance at normal incidence (F0),
// `sun` is the shadow factor, and `open` is the ambient occlusion factor.
fn gloss(normal: vec3f, toward_eye: vec3f, mirror: vec3f, roughness: f32, sun: f32, open: f32) -> vec3f {
    let light = scene.toward_sun.xyz;
    let halfway = normalize(toward_eye + light);
    // The sun is not a point, so its highlight has a minimum size.
    let alpha = max(roughness * roughness, 0.012);
    let facing = saturate(dot(normal, light));
    let seen = clamp(dot(normal, toward_eye), 1e-3, 1.0);
    let aligned = saturate(dot(normal, halfway));
    let peak = alpha / (aligned * aligned * (alpha * alpha - 1.0) + 1.0);
    let visible = 0.5 / (facing * mix(seen, 1.0, alpha) + seen * mix(facing, 1.0, alpha));
    let direct = fresnel(mirror, dot(halfway, light), 1.0) * peak * peak * visible * facing * sun * scene.sun.rgb;
    let reflected = normalize(mix(reflect(-toward_eye, normal), normal, alpha * alpha));
    return direct + fresnel(mirror, seen, 1.0 - roughness) * mirrored(reflected, roughness) * open;
}

// The diffuse light from the sun and the environment.
fn matt(normal: vec3f, sun: f32, open: f32) -> vec3f {
    return scene.sun.rgb * saturate(dot(normal, scene.toward_sun.xyz)) * sun + ambient(normal) * open;
}

// Tone-maps linear light to sRGB. Colours are unchanged up to a knee, and highlights roll off toward white.
fn develop(light: vec3f) -> vec3f {
    const KNEE = 0.72;
    let peak = max(max(light.r, light.g), max(light.b, 1e-6));
    let over = max(peak - KNEE, 0.0);
    let kept = min(peak, KNEE) + (1.0 - KNEE) * over / (over + 1.0 - KNEE);
    let lost = peak - kept;
    let shown = saturate(mix(light * kept / peak, vec3f(kept), lost / (lost + 5.0)));
    return select(1.055 * pow(max(shown, vec3f(1e-6)), vec3f(1.0 / 2.4)) - 0.055, 12.92 * shown, shown < vec3f(0.0031308));
}

fn wall_normal(position: vec3f) -> vec3f {
    return select(vec3f(0.0, 0.0, sign(position.z)), vec3f(sign(position.x), 0.0, 0.0), abs(position.x) > abs(position.z));
}

@fragment
fn body_fragment(point: Point) -> @location(0) vec4f {
    let within = (point.place - scene.inset.xy) / scene.inset.zw;
    let to_edge = min(within, 1.0 - within);
    let is_inset = step(0.0, min(to_edge.x, to_edge.y));
    let color = mix(textureSample(colors, map_sampler, point.place), textureSample(inset_colors, inset_sampler, within), is_inset);
    let finish = mix(textureSample(surfaces, map_sampler, point.place), textureSample(inset_surfaces, inset_sampler, within), is_inset);
    let glow = mix(textureSample(glows, map_sampler, point.place), textureSample(inset_glows, inset_sampler, within), is_inset);

    let toward_eye = normalize(scene.eye.xyz - point.position);
    let frame = mat3x3f(point.right, cross(point.right, point.normal), point.normal);
    let bumped = normalize(frame * vec3f(-finish.xy * scene.steepness, 1.0));
    let is_wall = point.wall > 0.0;
    let normal = select(bumped, wall_normal(point.position), is_wall);
    let sun = sunlit(point.position, normalize(select(normal + point.normal, normal, is_wall)));

    let height = height_at(point.place, scene.height_mip);
    // Estimate occlusion from how far the point lies below two blurred versions of the heights.
    let sunk = 2.5 * (height_at(point.place, scene.height_mip + 4.0) - height)
        + (height_at(point.place, scene.height_mip + 6.0) - height);
    let open = color.a * (1.0 - clamp(sunk * scene.hollows, 0.0, 0.6));
    let light = color.rgb * (1.0 - finish.w) * matt(normal, sun, open) + glow.rgb
        + gloss(normal, toward_eye, mix(vec3f(0.04), color.rgb, finish.w), finish.z, sun, open);

    let strata = 1.0 + 0.08 * sin((point.position.y - 0.5 * height) * 420.0) + 0.06 * sin(point.position.y * 170.0);
    let earth = vec3f(0.14, 0.105, 0.08) * strata * matt(normal, sun, 1.0);
    return vec4f(develop(select(light, earth, is_wall)), 1.0);
}

// Three by three quads: the surface, and the walls around it.
@vertex
fn water_vertex(@builtin(vertex_index) index: u32) -> Point {
    let quad = index / 6u;
    let corner = (0xb64u >> (2u * (index % 6u))) & 3u;
    var point = block(vec2f(f32(quad % 3u + (corner & 1u)), f32(quad / 3u + (corner >> 1u))), 4.0);
    // It stays just inside the terrain's own walls.
    point.position *= 0.9995;
    point.position.y = select(scene.water_height, scene.floor_height, point.wall > 0.0);
    point.clip = scene.to_clip * vec4f(point.position, 1.0);
    return point;
}

@fragment
fn water_fragment(point: Point) -> @location(0) vec4f {
    let depth = scene.water_height - height_at(point.place, scene.height_mip);
    let at = point.position.xz;
    let bent = at + 0.004 * sin(at.yx * vec2f(173.0, 211.0)) + 0.01 * sin(at.yx * vec2f(61.0, 47.0));
    let ripples = vec2f(0.8, 0.6) * sin(dot(bent, vec2f(720.0, 540.0))) + vec2f(-0.4, 0.9) * sin(dot(bent, vec2f(-490.0, 1090.0)));
    // Fade out ripples that are finer than a pixel, since they would only flicker.
    let ripple = ripples * 0.03 * saturate(1.5 - length(fwidth(at)) * 500.0);
    let is_wall = point.wall > 0.0;
    let normal = select(normalize(vec3f(ripple.x, 1.0, ripple.y)), wall_normal(point.position), is_wall);
    let toward_eye = normalize(scene.eye.xyz - point.position);
    let sun = sunlit(point.position, normal);
    let murk = select(0.4 + 0.54 * (1.0 - exp(-max(depth, 0.0) * 70.0)), 0.85, is_wall);
    let tint = mix(vec3f(0.05, 0.3, 0.33), vec3f(0.008, 0.07, 0.17), murk);
    let light = tint * matt(normal, sun, 1.0) + gloss(normal, toward_eye, vec3f(0.03), 0.16, sun, 1.0) / murk;
    // Hide back faces, or the far walls would show through the surface.
    let cover = murk * step(0.0, dot(select(point.normal, normal, is_wall), toward_eye));
    return vec4f(develop(light) * cover, cover);
}

struct Corner {
    @builtin(position) clip: vec4f,
    @location(0) place: vec2f,
}

@vertex
fn backdrop_vertex(@builtin(vertex_index) index: u32) -> Corner {
    let place = vec2f(f32(index & 1u), f32(index >> 1u)) * 4.0 - 1.0;
    return Corner(vec4f(place, 0.99999, 1.0), place);
}

@fragment
fn backdrop_fragment(corner: Corner) -> @location(0) vec4f {
    let light = mix(scene.backdrop[1], scene.backdrop[0], smoothstep(-1.0, 1.2, corner.place.y)).rgb;
    // Dither the gradient, which would otherwise show bands in 8 bits.
    let dither = fract(dot(corner.clip.xy, vec2f(0.7548777, 0.5698403))) - 0.5;
    return vec4f(develop(light * (1.0 - 0.14 * dot(corner.place, corner.place))) + dither / 255.0, 1.0);
}
