// The background, with the haze that a sounding horn lights around its bell.

struct Haze {
    @builtin(position) clip: vec4<f32>,
    // In lengths of the stage's shorter side.
    @location(0) from_bell: vec2<f32>,
    @location(1) @interpolate(flat) background: vec3<f32>,
    @location(2) @interpolate(flat) at_bell: vec3<f32>,
}

@vertex
fn around_bell(@builtin(vertex_index) index: u32) -> Haze {
    let corner = covering(index);
    let bell = scene.clip_from_world * vec4(0.0, 0.0, scene.length, 1.0);
    let bell_uv = mix(bell.xy / bell.w * vec2(0.5, -0.5) + 0.5, vec2(0.5, 0.58), scene.bars);
    let from_bell = (corner.uv - bell_uv) * scene.size_px / min(scene.size_px.x, scene.size_px.y);
    let at_bell = mix(scene.mellow, scene.sound, 0.4) * scene.haze * (0.008 + 0.016 * scene.glow);
    return Haze(corner.clip, from_bell, scene.background, at_bell);
}

@fragment
fn backdrop(in: Haze) -> @location(0) vec4<f32> {
    let falloff = 1.0 / (1.0 + 5.0 * dot(in.from_bell, in.from_bell));
    return stored(vec4(in.background + in.at_bell * falloff * falloff, 1.0));
}
