// The spectrum view: a field of bars, with the newest sound in front and low notes on the left.
// It lies in the plane of the bell and recedes toward the mouth.

// The same as BANDS and RANKS in src/stage/gpu/painter.rs.
const BANDS = 64u;
const RANKS = 14u;
const ROWS_PER_BAND = 8u;
const HALF_WIDTH = 2.3;
const FLOOR_Y = -0.9;
const RANK_DEPTH = 0.27;

struct Bar {
    @builtin(position) clip: vec4<f32>,
    @location(0) colour: vec4<f32>,
}

// Only the front, the top and the two sides can face the eye: four quads of six vertices.
@vertex
fn bar(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> Bar {
    let band = instance % BANDS;
    // From the back, since the far ranks fade out.
    let rank = RANKS - 1u - instance / BANDS;
    let size = vec2<f32>(textureDimensions(spectrogram));
    let column = scene.newest_column - f32(rank) * 5.0 / size.y;
    var sound = vec2(0.0);
    for (var row = 0u; row < ROWS_PER_BAND; row++) {
        let pitch = (f32(band * ROWS_PER_BAND + row) + 0.5) / f32(BANDS * ROWS_PER_BAND);
        let at = vec2(mix(scene.lowest_row, 1.0, pitch), column);
        sound = max(sound, textureSampleLevel(spectrogram, wrapped, at, 0.0).rg);
    }
    let level = saturate((sound.x - 0.05) / 0.75);

    let side = index / 6u;
    let corner = quad_corner(select(index % 6u, index % 6u - 2u, index % 6u > 2u));
    var unit = vec3(corner, 1.0);
    var shade = 0.8;
    if side == 1u {
        unit = vec3(corner.x, 1.0, corner.y);
        shade = 1.5;
    } else if side > 1u {
        unit = vec3(f32(side) * 2.0 - 5.0, corner.y, corner.x);
        shade = 0.35;
    }
    let up = unit.y * 0.5 + 0.5;
    let pitch = 2.0 * HALF_WIDTH / f32(BANDS);
    let world = vec3(
        (f32(band) + 0.5 + 0.36 * unit.x) * pitch - HALF_WIDTH,
        FLOOR_Y + up * (0.012 + 1.6 * level * level) * scene.bars,
        scene.length - f32(rank) * RANK_DEPTH + 0.36 * pitch * unit.z,
    );
    let nearness = 1.0 - f32(rank) / f32(RANKS);
    let colour = (heat(level, sound.y) * mix(0.12, 1.0, up * up) + scene.metal * 0.1) * shade;
    return Bar(scene.clip_from_world * vec4(world, 1.0), vec4(colour * select(0.6, 1.0, rank == 0u), 1.0) * mix(nearness * nearness, 1.0, scene.solid));
}

@fragment
fn lit(in: Bar) -> @location(0) vec4<f32> {
    return stored(in.colour * scene.bars);
}
