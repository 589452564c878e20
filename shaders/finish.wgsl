// From the drawn scene to the window: bloom, the roll-off to white, flips, blackout, and the interface on top.

@group(1) @binding(0) var source: texture_2d<f32>;
@group(1) @binding(1) var bloomed: texture_2d<f32>;
// What egui drew, premultiplied, at the window's own size.
@group(2) @binding(0) var overlay: texture_2d<f32>;

// The mean of four taps on the diagonals, `reach` texels out. Each tap already blends four texels.
fn blurred(uv: vec2<f32>, reach: f32) -> vec3<f32> {
    let step = reach / vec2<f32>(textureDimensions(source));
    var sum = textureSampleLevel(source, clamped, uv + step, 0.0).rgb;
    sum += textureSampleLevel(source, clamped, uv - step, 0.0).rgb;
    sum += textureSampleLevel(source, clamped, uv + vec2(step.x, -step.y), 0.0).rgb;
    sum += textureSampleLevel(source, clamped, uv - vec2(step.x, -step.y), 0.0).rgb;
    return sum * 0.25;
}

@fragment
fn shrink(in: Flat) -> @location(0) vec4<f32> {
    return vec4(min(max(blurred(in.uv, 1.0), vec3(0.0)), vec3(8.0)), 1.0);
}

// Blended over the level above, so that each level keeps some of its own, tighter glow.
@fragment
fn spread(in: Flat) -> @location(0) vec4<f32> {
    return vec4(blurred(in.uv, 0.75), 1.0) * 0.6;
}

fn scene_uv(in: Flat) -> vec2<f32> {
    let uv = (in.clip.xy - scene.area_px.xy) / max(scene.area_px.zw - scene.area_px.xy, vec2(1.0));
    return mix(uv, 1.0 - uv, scene.flip);
}

fn composed(in: Flat, stage: vec3<f32>) -> vec4<f32> {
    let is_stage = all(in.clip.xy > scene.area_px.xy) && all(in.clip.xy < scene.area_px.zw);
    let over = textureLoad(overlay, vec2<i32>(in.clip.xy), 0);
    return vec4(over.rgb + (1.0 - over.a) * select(scene.surround.rgb, stage * scene.brightness, is_stage), 1.0);
}

// Colours within range pass unchanged, so that a key colour is exact. Brighter ones spill toward white.
fn rolled_off(colour: vec3<f32>) -> vec3<f32> {
    let excess = max(max(colour.r, max(colour.g, colour.b)) - 1.0, 0.0);
    return mix(colour / (1.0 + excess), vec3(1.0), excess / (excess + 3.0));
}

@fragment
fn present(in: Flat) -> @location(0) vec4<f32> {
    return composed(in, rolled_off(textureSampleLevel(source, clamped, scene_uv(in), 0.0).rgb));
}

@fragment
fn present_compact(in: Flat) -> @location(0) vec4<f32> {
    let root = textureSampleLevel(source, clamped, scene_uv(in), 0.0).rgb;
    return composed(in, root * root);
}

@fragment
fn present_with_bloom(in: Flat) -> @location(0) vec4<f32> {
    let uv = scene_uv(in);
    let glow = textureSampleLevel(bloomed, clamped, uv, 0.0).rgb * scene.bloom * 0.35;
    let colour = textureSampleLevel(source, clamped, uv, 0.0).rgb + glow;
    // Interleaved gradient noise, about one step of an 8-bit output deep, hides the bands in a dark haze.
    let noise = fract(52.9829189 * fract(dot(in.clip.xy, vec2(0.06711056, 0.00583715)))) - 0.5;
    let grain = noise * 0.007 * saturate(scene.haze + scene.bloom) * sqrt(max(colour, vec3(0.0)));
    return composed(in, rolled_off(colour + grain));
}
