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
    let along = 1.0 - pow(1.0 - min(grid.x / RIM_STARTS, 0.9999), 1.9);
    let slope = (bore_radius(along) - bore_radius(along - 0.002)) / (0.002 * scene.length);
    let tilt = mix(atan(slope), mix(0.15, 1.25, pow(along, 1.6)), scene.frontal);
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
    var light = 0.0;
    for (var index = 0; index < 4; index++) {
        let pulse = scene.pulses[index];
        light += pulse.y * bump(along - pulse.x, mix(0.05, 0.012, pulse.z));
    }
    return light;
}

// The lips choose the wave in the player's colour, and breath turns it to the colour of sound.
fn wave_colour() -> vec3<f32> {
    return mix(scene.player * 0.1, scene.sound * (0.55 + 0.9 * scene.glow), smoothstep(0.0, 0.25, scene.glow));
}

// A photographer's studio, as seen in a mirror: a dim dome, one large soft box and two strips.
fn studio(toward: vec3<f32>) -> vec3<f32> {
    let dome = 0.018 + 0.10 * smoothstep(-0.2, 1.0, toward.y);
    let soft_box = 1.25 * smoothstep(0.72, 0.93, dot(toward, normalize(vec3(-0.45, 0.85, 0.1))));
    let side_strip = 0.75 * smoothstep(0.86, 0.97, dot(toward, normalize(vec3(0.8, -0.5, 0.15))));
    let horizon = 0.28 * bump(toward.y + 0.12 + 0.25 * toward.x, 0.07);
    let behind = 0.55 * smoothstep(0.6, 0.95, dot(toward, normalize(vec3(0.25, 0.55, -0.8))));
    return vec3(dome + soft_box + side_strip + horizon + behind);
}

// The metal's colour, and in alpha how nearly edge-on it is seen.
fn metal(in: Surface, normal: vec3<f32>) -> vec4<f32> {
    let to_eye = normalize(scene.eye - in.world);
    let grazing = 1.0 - abs(dot(normal, to_eye));
    let tint = mix(scene.metal, vec3(1.0), 0.35 * pow(grazing, 5.0));
    let room = studio(reflect(-to_eye, normal));
    let glint = max(room - 0.9, vec3(0.0)) * 0.5;
    return vec4((tint * room + glint) * (0.62 + 0.3 * scene.glow) + scene.metal * scene.metal * 0.02, grazing);
}

fn rim_light(rim: f32) -> vec3<f32> {
    return scene.sound * smoothstep(0.0, 0.25, rim) * (0.35 + 1.3 * scene.glow);
}

@fragment
fn inside(in: Surface) -> @location(0) vec4<f32> {
    let presence = 1.0 - scene.bars;
    // Each antinode is a band of fine rings, which brassiness draws tighter.
    let antinode = pow(envelope(in.along), 2.0 + 5.0 * scene.brassiness);
    let turns = in.along * 56.0 - scene.flow;
    let pixel = max(fwidth(turns), 1e-4);
    let fine = mix(stroke(fract(turns) - 0.5, 0.13 * scene.weight, pixel), 0.3, smoothstep(0.3, 0.8, pixel));
    let wave = wave_colour() * antinode * (0.10 + 0.8 * fine) * mix(0.35, 1.0, scene.frontal);
    let from_lips = scene.player * 0.05 * bump(in.along, 0.06);
    let depth = mix(0.25, 1.0, smoothstep(0.0, 0.95, in.along)) * mix(1.0, 0.62, scene.frontal);
    let colour = metal(in, -normalize(in.normal)).rgb * depth + wave + from_lips + rim_light(in.rim);
    return vec4(colour + scene.sound * pulses(in.along) * 1.6, 1.0) * presence;
}

@fragment
fn outside(in: Surface) -> @location(0) vec4<f32> {
    let shaded = metal(in, normalize(in.normal));
    // The wall that faces us thins to glass along the tube, to show the wave. Its highlights stay.
    let window = smoothstep(0.02, 0.07, in.along) * (1.0 - smoothstep(0.9, 1.0, in.along));
    let opacity = mix(1.0, mix(0.3, 1.0, smoothstep(0.25, 0.8, shaded.a)), window);
    let colour = shaded.rgb * mix(opacity, 1.0, 0.6) * 1.25 + scene.sound * pulses(in.along) * 1.2 + rim_light(in.rim);
    return vec4(colour, opacity) * (1.0 - scene.bars);
}

@vertex
fn spindles(@location(0) grid: vec2<f32>) -> Surface {
    let swell = mix(0.55, 0.92, smoothstep(0.0, 0.6, scene.glow));
    let radius = min(bore_radius(grid.x), 0.42) * swell * envelope(grid.x);
    return surface(vec2(cos(grid.y * TAU), sin(grid.y * TAU)), radius, grid.x * scene.length, 0.0, grid.x, 0.0);
}

@fragment
fn wave(in: Surface) -> @location(0) vec4<f32> {
    let facing = abs(dot(normalize(in.normal), normalize(scene.eye - in.world)));
    let light = (0.25 + 0.75 * facing * facing) * (0.25 + 0.75 * envelope(in.along));
    let colour = wave_colour() + scene.player * 0.22 * (1.0 - smoothstep(0.0, 0.25, scene.glow));
    return vec4(colour * light * 1.5 * (1.0 - scene.frontal) * (1.0 - scene.bars), 0.0);
}
