// From the drawn scene to the window: bloom, the roll-off to white, flips, blackout, and the interface on top.

@group(1) @binding(0) var source: texture_2d<f32>;
@group(1) @binding(1) var bloomed: texture_2d<f32>;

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

// A software renderer reads uniforms slowly, so those that every pixel needs come by way of the vertices.
struct Shown {
    @builtin(position) clip: vec4<f32>,
    @location(0) uv: vec2<f32>,
    @location(1) @interpolate(flat) brightness: f32,
}

@vertex
fn show(@builtin(vertex_index) index: u32) -> Shown {
    let corner = covering(index);
    return Shown(corner.clip, mix(corner.uv, 1.0 - corner.uv, scene.flip), scene.brightness);
}

// Colours within range pass unchanged, so that a key colour is exact. Brighter ones spill toward white.
fn rolled_off(colour: vec3<f32>) -> vec3<f32> {
    let excess = max(max(colour.r, max(colour.g, colour.b)) - 1.0, 0.0);
    return mix(colour / (1.0 + excess), vec3(1.0), excess / (excess + 3.0));
}

@fragment
fn present(in: Shown) -> @location(0) vec4<f32> {
    return vec4(rolled_off(textureSampleLevel(source, clamped, in.uv, 0.0).rgb) * in.brightness, 1.0);
}

@fragment
fn present_compact(in: Shown) -> @location(0) vec4<f32> {
    let root = textureSampleLevel(source, clamped, in.uv, 0.0).rgb;
    return vec4(root * root * in.brightness, 1.0);
}

@fragment
fn present_with_bloom(in: Shown) -> @location(0) vec4<f32> {
    let uv = in.uv;
    let glow = textureSampleLevel(bloomed, clamped, uv, 0.0).rgb * scene.bloom * 0.35;
    let colour = textureSampleLevel(source, clamped, uv, 0.0).rgb + glow;
    // Interleaved gradient noise, about one step of an 8-bit output deep, hides the bands in a dark haze.
    let noise = fract(52.9829189 * fract(dot(in.clip.xy, vec2(0.06711056, 0.00583715)))) - 0.5;
    let grain = noise * 0.007 * saturate(scene.haze + scene.bloom) * sqrt(max(colour, vec3(0.0)));
    return vec4(rolled_off(colour + grain) * in.brightness, 1.0);
}

// `patch_uv` is the left, top, right and bottom of a part of the window that egui drew in.
@vertex
fn inked(@builtin(vertex_index) index: u32, @location(0) patch_uv: vec4<f32>) -> @builtin(position) vec4<f32> {
    let uv = select(patch_uv.xy, patch_uv.zw, quad_corner(index) > vec2(0.0));
    return vec4(uv * vec2(2.0, -2.0) + vec2(-1.0, 1.0), 0.0, 1.0);
}

@fragment
fn overlay(@builtin(position) px: vec4<f32>) -> @location(0) vec4<f32> {
    return textureLoad(source, vec2<i32>(px.xy), 0);
}
