// The background, with the haze that a sounding horn lights around its bell.

@fragment
fn backdrop(in: Flat) -> @location(0) vec4<f32> {
    let bell = scene.clip_from_world * vec4(0.0, 0.0, scene.length, 1.0);
    let bell_uv = mix(bell.xy / bell.w * vec2(0.5, -0.5) + 0.5, vec2(0.5, 0.58), scene.bars);
    let from_bell = (in.uv - bell_uv) * scene.size_px / min(scene.size_px.x, scene.size_px.y);
    let falloff = 1.0 / (1.0 + 5.0 * dot(from_bell, from_bell));
    let haze = scene.haze * falloff * falloff * (0.008 + 0.016 * scene.glow);
    return stored(vec4(scene.background + mix(scene.mellow, scene.sound, 0.4) * haze, 1.0));
}
