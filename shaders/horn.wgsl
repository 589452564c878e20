// The horn: a surface of revolution in polished metal, with the standing wave inside it.
// The mesh is a grid whose x runs from the mouth to the rim, and whose y runs once around.

// The last rows of the grid roll the rim over into a bead.
const RIM_STARTS = 0.875;
const BEAD_RADIUS = 0.022;

struct Surface {
    @builtin(position) clip: vec4<f32>,
    @location(0) world: vec3<f32>,
    // Away from the axis.
    @location(1) normal: vec3<f32>,
    @location(2) along: f32,
    @location(3) rim: f32,
}

// How much of its widening the bore has done, 0 to 1: part cone, and part Bessel flare.
fn widening(along: f32) -> f32 {
    let at_mouth = scene.flare_width / (1.0 + scene.flare_width);
    let flare = scene.flare_width / (1.0 - along + scene.flare_width);
    return mix((flare - at_mouth) / (1.0 - at_mouth), along, scene.cone_share);
}

fn bore_radius(along: f32) -> f32 {
    let cup = 0.09 * bump(along, 0.035);
    return mix(scene.throat_radius, scene.bell_radius, widening(along)) + cup;
}

// Down the bell a true bore would hide the lips and bunch the antinodes, so it opens out until both can be seen.
fn drawn_radius(along: f32) -> f32 {
    let seen = mix(scene.frontal_throat, 1.0, mix(along, widening(along), 0.3));
    let perspective = 1.0 + scene.length * (1.0 - along) / scene.frontal_distance;
    return mix(bore_radius(along), seen * perspective, scene.frontal);
}

fn surface(radial: vec2<f32>, radius: f32, z: f32, tilt: f32, along: f32, rim: f32) -> Surface {
    let world = vec3(radial * radius, z);
    return Surface(scene.clip_from_world * vec4(world, 1.0), world, vec3(radial * cos(tilt), -sin(tilt)), along, rim);
}

@vertex
fn wall(@location(0) grid: vec2<f32>) -> Surface {
    // Rows crowd toward the bell, where the profile bends.
    let along = 1.0 - power(1.0 - min(grid.x / RIM_STARTS, 0.9999), 1.9);
    let slope = (bore_radius(along) - bore_radius(along - 0.002)) / (0.002 * scene.length);
    let tilt = mix(atan(slope), mix(0.15, 1.25, power(along, 1.6)), scene.frontal);
    let rim = saturate((grid.x - RIM_STARTS) / (1.0 - RIM_STARTS));
    let rolled = tilt + rim * 4.2;
    let bead = BEAD_RADIUS * scene.weight * vec2(cos(tilt) - cos(rolled), sin(rolled) - sin(tilt));
    let radial = vec2(cos(grid.y * TAU), sin(grid.y * TAU));
    return surface(radial, drawn_radius(along) + bead.x, along * scene.length + bead.y, rolled, along, rim);
}

// The standing wave's envelope, 0 to 1, with as many antinodes as the partial.
fn envelope(along: f32) -> f32 {
    return abs(sin(PI * scene.partial * along));
}

// Light from the rings that attacks send down the tube.
fn pulses(along: f32) -> f32 {
    // Measured partly by width, or one ring would light the whole of the bell's flare at once.
    let travelled = mix(along, widening(along), 0.25);
    var light = 0.0;
    for (var index = 0; index < 4; index++) {
        let pulse = scene.pulses[index];
        light += pulse.y * bump(travelled - pulse.x, mix(0.028, 0.008, pulse.z));
    }
    return light;
}

// The lips choose the wave in the player's colour, and breath turns it to the colour of sound.
fn wave_colour() -> vec3<f32> {
    return mix(scene.player * 0.1, scene.sound * (0.55 + 0.9 * scene.glow), ramp(0.0, 0.25, scene.glow));
}

// A photographer's studio, as seen in a mirror: a dark room, one soft box, two strips and a bright horizon.
fn studio(toward: vec3<f32>) -> f32 {
    let dome = 0.02 + 0.16 * ramp(-0.3, 1.0, toward.y) + 0.14 * ramp(0.2, 1.0, toward.x);
    let key = dot(toward, normalize(vec3(-0.45, 0.85, 0.15)));
    let soft_box = 0.25 * ramp(0.55, 0.95, key) + 1.1 * ramp(0.88, 0.94, key);
    let low_strip = 0.6 * ramp(0.9, 0.97, dot(toward, normalize(vec3(0.7, -0.65, 0.2))));
    let horizon = 0.3 * bump(toward.y + 0.3 + 0.25 * toward.x, 0.05);
    let behind = 0.7 * ramp(0.86, 0.96, dot(toward, normalize(vec3(0.2, 0.6, -0.75))));
    return dome + soft_box + low_strip + horizon + behind;
}

// The metal's colour, and in alpha how nearly edge-on it is seen.
fn metal(in: Surface, normal: vec3<f32>) -> vec4<f32> {
    let to_eye = normalize(scene.eye - in.world);
    let grazing = 1.0 - abs(dot(normal, to_eye));
    let room = studio(reflect(-to_eye, normal));
    // Dim light in a bell has bounced off it twice, which deepens its colour. The brightest keeps some of its white.
    let tint = mix(scene.metal * scene.metal * sqrt(scene.metal), scene.metal, saturate(room * 1.4));
    let colour = tint * (room + 0.02 + 0.12 * power(grazing, 4.0)) + max(room - 1.0, 0.0) * 0.6;
    return vec4(colour * (0.6 + 0.25 * scene.glow), grazing);
}

fn rim_light(rim: f32) -> vec3<f32> {
    return scene.sound * ramp(0.0, 0.25, rim) * (0.25 + 1.0 * scene.glow);
}

@fragment
fn inside(in: Surface) -> @location(0) vec4<f32> {
    // Each antinode is a band of fine rings, which brassiness draws tighter.
    let antinode = power(envelope(in.along), 3.0 + 6.0 * scene.brassiness);
    let turns = in.along * 30.0 - scene.flow;
    let pixel = max(fwidth(turns), 1e-4);
    let fine = mix(stroke(fract(turns) - 0.5, 0.13 * scene.weight, pixel), 0.26, ramp(0.35, 0.8, pixel));
    let wave = wave_colour() * antinode * (0.03 + 0.75 * fine) * scene.frontal;
    let from_lips = scene.player * 0.04 * bump(in.along, 0.06);
    let depth = mix(0.15, 1.0, ramp(0.2, 0.98, in.along)) * mix(1.0, 0.5, scene.frontal);
    let colour = metal(in, -normalize(in.normal)).rgb * depth + wave + from_lips + rim_light(in.rim);
    return stored(vec4(colour + scene.sound * pulses(in.along), 1.0) * (1.0 - scene.bars));
}

@fragment
fn outside(in: Surface) -> @location(0) vec4<f32> {
    let shaded = metal(in, normalize(in.normal));
    // The wall that faces us thins to glass along the tube, to show the wave. Its highlights stay.
    let window = ramp(0.02, 0.07, in.along) * ramp(1.0, 0.9, in.along);
    let opacity = mix(1.0, mix(0.25, 1.0, ramp(0.2, 0.7, shaded.a)), window);
    let colour = shaded.rgb * mix(opacity, 1.0, 0.6) + scene.sound * pulses(in.along) + rim_light(in.rim);
    return stored(vec4(colour, opacity) * (1.0 - scene.bars));
}

@vertex
fn spindles(@location(0) grid: vec2<f32>) -> Surface {
    let swell = mix(0.55, 0.88, ramp(0.0, 0.6, scene.glow));
    let radius = mix(bore_radius(min(grid.x, 0.85)), scene.throat_radius, 0.15) * swell * envelope(grid.x);
    return surface(vec2(cos(grid.y * TAU), sin(grid.y * TAU)), radius, grid.x * scene.length * 0.95, 0.0, grid.x, 0.0);
}

// Each antinode is a spindle of glowing air: a hot core, inside a thin bright skin.
@fragment
fn wave(in: Surface) -> @location(0) vec4<f32> {
    let facing = abs(dot(normalize(in.normal.xy), normalize(scene.eye.xy - in.world.xy)));
    let core = power(facing, 6.0) * power(envelope(in.along), 3.0 + 5.0 * scene.brassiness);
    let skin = power(1.0 - facing, 2.0);
    let sounding = ramp(0.0, 0.25, scene.glow);
    let hot = wave_colour() * (0.9 * core + 0.8 * skin) + scene.mellow * 0.22 * scene.glow;
    let colour = mix(scene.player * (0.015 + 0.12 * core + 0.6 * skin), hot, sounding);
    return stored(vec4(colour * (1.0 - scene.frontal) * (1.0 - scene.bars), 0.0));
}
