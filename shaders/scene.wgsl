// What every stage shader shares. It is put in front of each of them.
//
// World space: the mouth is at the origin, the horn runs along +Z, and the bell's radius is about 1.
// Stage pixels: from the top left of the stage's part of the window, whatever resolution it is drawn at.
// Colours are linear, and outputs are premultiplied, so an alpha of 0 adds light.

// The same fields, in the same order, as `Scene` in src/stage/scene.rs.
struct Scene {
    clip_from_world: mat4x4<f32>,
    eye: vec3<f32>,
    flow: f32,

    size_px: vec2<f32>,
    flip: vec2<f32>,

    length: f32,
    throat_radius: f32,
    bell_radius: f32,
    cone_share: f32,

    flare_width: f32,
    frontal: f32,
    frontal_throat: f32,
    frontal_distance: f32,

    partial: f32,
    glow: f32,
    brassiness: f32,
    bars: f32,

    ring_right: vec3<f32>,
    ring_inner: f32,
    ring_up: vec3<f32>,
    ring_outer: f32,

    newest_column: f32,
    lowest_row: f32,
    highest_row: f32,
    streaming: f32,

    face_centre_px: vec2<f32>,
    face_radius_px: f32,
    film_opacity: f32,

    film_origin_uv: vec2<f32>,
    film_uv_per_px: vec2<f32>,

    grid_shift: vec2<f32>,
    grid_dent: f32,
    film_reach: f32,

    // x: how far an attack's ring has come, 1 at the bell. y: its strength. z: its sharpness.
    pulses: array<vec4<f32>, 4>,

    background: vec3<f32>,
    haze: f32,
    player: vec3<f32>,
    weight: f32,
    metal: vec3<f32>,
    solid: f32,
    sound: vec3<f32>,
    bloom: f32,
    mellow: vec3<f32>,
    brightness: f32,
    brassy: vec3<f32>,
    head_turns: f32,
}

@group(0) @binding(0) var<uniform> scene: Scene;
@group(0) @binding(1) var clamped: sampler;
@group(0) @binding(2) var wrapped: sampler;
// A column of the spectrogram is a row of this texture. Red is level, and green is brassiness.
@group(0) @binding(3) var spectrogram: texture_2d<f32>;
@group(0) @binding(4) var film: texture_2d<f32>;

// The target has 8 bits, and holds square roots so that dark colours do not band. Light then adds only roughly, and
// clips where it would spill to white, but a software renderer blends and reads it far faster.
override compact = false;

const PI = 3.14159265;
const TAU = 6.2831853;
// What lies behind the lips.
const INK = vec3(0.004, 0.005, 0.006);

struct Flat {
    @builtin(position) clip: vec4<f32>,
    @location(0) uv: vec2<f32>,
}

// One triangle that covers the target.
fn covering(index: u32) -> Flat {
    let uv = vec2(f32(index >> 1u), f32(index & 1u)) * 2.0;
    return Flat(vec4(uv * vec2(2.0, -2.0) + vec2(-1.0, 1.0), 0.0, 1.0), uv);
}

@vertex
fn cover(@builtin(vertex_index) index: u32) -> Flat {
    return covering(index);
}

fn stored(colour: vec4<f32>) -> vec4<f32> {
    let root = sqrt(max(colour.rgb, vec3(0.0)));
    // Roots add up to more than the root of their sum, so light that is added also hides some of what is under it.
    let hidden = 0.75 * saturate(max(root.r, max(root.g, root.b)));
    return select(colour, vec4(root, max(colour.a, hidden)), compact);
}

fn clip_from_px(px: vec2<f32>) -> vec4<f32> {
    return vec4(px / scene.size_px * vec2(2.0, -2.0) + vec2(-1.0, 1.0), 0.0, 1.0);
}

// The corners of a triangle strip, from −1 to 1.
fn quad_corner(index: u32) -> vec2<f32> {
    return vec2(f32(index & 1u), f32(index >> 1u)) * 2.0 - 1.0;
}

// A smoothstep whose edges may come in either order, which the built-in one leaves to the driver.
fn ramp(zero_at: f32, one_at: f32, value: f32) -> f32 {
    let t = saturate((value - zero_at) / (one_at - zero_at));
    return t * t * (3.0 - 2.0 * t);
}

// Rounding can leave a base just under 0, where `pow` gives NaN, and bloom would spread that over the picture.
fn power(base: f32, exponent: f32) -> f32 {
    return pow(max(base, 1e-6), exponent);
}

// 1 at 0, falling to about a third at `width`.
fn bump(off: f32, width: f32) -> f32 {
    return exp(-off * off / (width * width));
}

// Coverage, 0 to 1, of a line `half_width` wide either side, where a pixel is `pixel` wide. Thinner lines get fainter.
fn stroke(off: f32, half_width: f32, pixel: f32) -> f32 {
    return saturate((half_width - abs(off)) / pixel + 0.5) * saturate(2.0 * half_width / pixel + 0.25);
}

// The colour of a spectrogram level, 0 to 1. Louder is always lighter, so the hue is never needed to read it.
fn heat(level: f32, brassiness: f32) -> vec3<f32> {
    let hue = mix(scene.mellow, scene.brassy, saturate(ramp(0.15, 0.75, brassiness) * 0.7 + level * level * 0.45));
    return hue * (level * level * 1.7) + scene.sound * ramp(0.75, 1.0, level) * 0.5;
}
