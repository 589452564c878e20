// The circular spectrogram around the bell, and the rings that leave it.
// The mesh is a grid whose x runs outward, and whose y runs once around.

// Levels under this are the room's tail and the air's hiss, which would fog the harmonics.
const QUIETEST = 0.12;
// How many of the texture's columns are shown. The rest are spare, so that the newest never meets the oldest.
const SHOWN_SHARE = 0.94;

struct Ring {
    @builtin(position) clip: vec4<f32>,
    // In the ring's own plane, in world units.
    @location(0) planar: vec2<f32>,
    @location(1) across: f32,
    @location(2) @interpolate(flat) strength: f32,
}

fn on_circle(turns: f32, radius: f32) -> vec2<f32> {
    return vec2(sin(turns * TAU), cos(turns * TAU)) * radius;
}

@vertex
fn annulus(@location(0) grid: vec2<f32>) -> Ring {
    let planar = on_circle(grid.y, mix(scene.ring_inner * 0.97, scene.ring_outer * 1.02, grid.x));
    let world = scene.ring_right * planar.x + scene.ring_up * planar.y + vec3(0.0, 0.0, scene.length);
    return Ring(scene.clip_from_world * vec4(world, 1.0), planar, grid.x, 1.0);
}

fn loudest_beside(at: vec2<f32>, step: vec2<f32>) -> f32 {
    let below = textureSampleLevel(spectrogram, wrapped, at - step, 0.0).r;
    return max(below, textureSampleLevel(spectrogram, wrapped, at + step, 0.0).r);
}

// Level and brassiness. `pitch` and `age` run from 0 to 1, and the loudest of five taps keeps a thin harmonic unbroken.
fn heard(pitch: f32, pitch_per_pixel: f32, age: f32) -> vec2<f32> {
    let column = scene.newest_column - age * SHOWN_SHARE;
    let row = mix(scene.lowest_row, scene.highest_row, pitch);
    let step = vec2(0.45 * pitch_per_pixel * scene.weight * (scene.highest_row - scene.lowest_row), 0.0);
    let at = vec2(row, column);
    let middle = textureSampleLevel(spectrogram, wrapped, at, 0.0).rg;
    let level = max(middle.r, max(0.95 * loudest_beside(at, step), 0.8 * loudest_beside(at, 2.0 * step)));
    // Upper harmonics are weaker on any horn; the tilt keeps them in the picture.
    return vec2(saturate((level * (1.0 + 0.25 * pitch) - QUIETEST) / (0.8 - QUIETEST)), middle.g);
}

@fragment
fn spectrum(in: Ring) -> @location(0) vec4<f32> {
    let radius = length(in.planar);
    let width = scene.ring_outer - scene.ring_inner;
    let outward = (radius - scene.ring_inner) / width;
    let pixel = length(vec2(dpdx(radius), dpdy(radius)));
    let around = atan2(in.planar.x, in.planar.y) / TAU;
    let within = saturate(outward * width / pixel + 0.5) * saturate((1.0 - outward) * width / pixel + 0.5);

    // One lookup serves both ways, since a software renderer runs both sides of a branch.
    // Streaming, low notes are at the bottom and high at the top, alike on both sides.
    let streams = scene.streaming > 0.5;
    let age = select(fract(around - scene.head_turns), saturate(outward) * 0.3, streams);
    let pitch = select(saturate(outward), 1.0 - 2.0 * abs(around), streams);
    let sound = heard(pitch, pixel / select(width, PI * radius, streams), age);

    var colour = heat(sound.x, sound.y);
    if streams {
        colour *= (1.0 - outward) * (1.0 - outward);
    } else {
        let now = stroke(min(age, 1.0 - age) * TAU * radius, 0.004 * scene.weight, pixel);
        colour *= mix(1.0, 0.35, age) * ramp(1.0, 0.9, age) * ramp(1.0, 0.88, outward);
        colour += mix(scene.sound, vec3(1.0), 0.5) * now * (0.35 + scene.glow);
        // A faint line at each octave holds the ring's shape through silence.
        let octaves = outward * 5.0;
        colour += scene.metal * 0.012 * stroke((fract(octaves + 0.5) - 0.5) * width / 5.0, 0.002, pixel);
    }
    // Over a key colour, light cannot be added: a line is either there or not.
    let lightness = max(colour.r, max(colour.g, colour.b));
    let solid = vec4(colour / sqrt(max(lightness, 1e-3)), 1.0) * ramp(0.06, 0.14, lightness);
    return stored(mix(vec4(colour, 0.0), solid, scene.solid) * within * (1.0 - scene.bars));
}

@vertex
fn leaving(@location(0) grid: vec2<f32>, @builtin(instance_index) index: u32) -> Ring {
    let pulse = scene.pulses[index];
    let flown = max(pulse.x - 1.0, 0.0);
    let strength = pulse.y * step(1.0, pulse.x) * exp(-2.0 * flown) * (1.0 - scene.solid) * (1.0 - scene.bars);
    let half_width = mix(0.03, 0.008, pulse.z) * step(0.004, strength);
    let radius = mix(scene.bell_radius, 1.0, scene.frontal) + 0.42 * flown + (grid.x * 2.0 - 1.0) * half_width;
    let planar = on_circle(grid.y, radius);
    return Ring(scene.clip_from_world * vec4(planar, scene.length + 0.42 * flown, 1.0), planar, grid.x, strength);
}

@fragment
fn ripple(in: Ring) -> @location(0) vec4<f32> {
    let crest = sin(in.across * PI);
    return stored(vec4(scene.sound * in.strength * crest * crest * 1.1, 0.0));
}
