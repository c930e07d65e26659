// Six octaves of Perlin noise as one would write them by hand. It gives the generated shader's values.

fn scramble(input: u32) -> u32 {
    var h = input;
    h = (h ^ (h >> 16u)) * 0x21f0aaadu;
    h = (h ^ (h >> 15u)) * 0x735a2d97u;
    return h ^ (h >> 15u);
}

fn slope(key: u32, offset: vec2f) -> f32 {
    let h = scramble(key);
    let a = f32(i32(h)) / 2147483648.0;
    let a2 = a * a;
    let across = ((0.2525556 - 0.0190944 * a2) * a2 - 1.2333612) * a2 + 0.9998933;
    let down = ((0.0718537 * a2 - 0.642049) * a2 + 1.570163) * a;
    return bitcast<f32>(bitcast<u32>(across) ^ (h << 31u)) * offset.x + down * offset.y;
}

fn perlin(p: vec2f, seed: u32) -> f32 {
    let f = fract(p);
    let low = vec2u(vec2i(floor(p))) * vec2u(0x8da6b343u, 0xd8163841u) + seed;
    let high = low + vec2u(0x8da6b343u, 0xd8163841u);
    let u = f * f * f * ((6.0 * f - 15.0) * f + 10.0);
    let top = mix(slope(low.x ^ low.y, f), slope(high.x ^ low.y, f - vec2f(1.0, 0.0)), u.x);
    let bottom = mix(slope(low.x ^ high.y, f - vec2f(0.0, 1.0)), slope(high.x ^ high.y, f - 1.0), u.x);
    return mix(top, bottom, u.y);
}

fn noise_out(position: vec3f, time: f32, pixel: f32) -> f32 {
    var p = position.xy * 8.0;
    var weight = 0.70710677 / 1.96875;
    var sum = 0.5;
    for (var i = 0u; i < 6u; i++) {
        let octave_seed = select(scramble(scramble(0x9e3779b9u) ^ ~i), 0u, i == 0u);
        sum += weight * perlin(p, scramble(scramble(octave_seed + 0x9e3779b9u)));
        p = mat2x2f(1.6, -1.2, 1.2, 1.6) * p;
        weight *= 0.5;
    }
    return sum;
}
