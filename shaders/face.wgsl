// The disc at the mouth: the sensing grid, and over it the filmed lips.

const GRID_CELLS_PER_RADIUS = 7.0;

struct Disc {
    @builtin(position) clip: vec4<f32>,
    // From the disc's centre, in radii.
    @location(0) at: vec2<f32>,
}

@vertex
fn disc(@builtin(vertex_index) index: u32) -> Disc {
    let at = quad_corner(index) * 1.06;
    return Disc(clip_from_px(scene.face_centre_px + at * scene.face_radius_px), at);
}

@fragment
fn face(in: Disc) -> @location(0) vec4<f32> {
    let radius = length(in.at);
    let pixel = length(vec2(dpdx(in.at.x), dpdy(in.at.x)));

    // Pressure pushes the middle of the grid away, so its cells crowd there.
    let dent = 1.0 + scene.grid_dent * 0.9 * bump(radius, 0.62);
    let cells = (in.at * dent - scene.grid_shift) * GRID_CELLS_PER_RADIUS;
    let off_line = (0.5 - abs(fract(cells) - 0.5)) / (GRID_CELLS_PER_RADIUS * dent);
    let grid = stroke(min(off_line.x, off_line.y), 0.0045 * scene.weight, pixel);
    let lit = (0.07 + 0.4 * scene.glow * bump(radius, 0.8)) * ramp(1.05, 0.6, radius);
    var colour = INK + scene.player * (grid * lit + 0.012 * bump(radius, 0.7));

    let px = scene.face_centre_px + in.at * scene.face_radius_px;
    let uv = scene.film_origin_uv + px * scene.film_uv_per_px;
    let in_frame = smoothstep(vec2(0.0), vec2(0.01), min(uv, 1.0 - uv));
    let crop = mix(ramp(0.95, 0.6, length(in.at * vec2(1.0, 1.22))), ramp(1.0, 0.85, radius), scene.film_reach);
    let filmed = textureSampleLevel(film, clamped, uv, 0.0).rgb;
    colour = mix(colour, filmed * 0.8, scene.film_opacity * crop * in_frame.x * in_frame.y);

    colour += scene.player * stroke(radius - 0.99, 0.006 * scene.weight, pixel) * (0.2 + 0.4 * scene.glow);
    return stored(vec4(colour, 1.0) * saturate((1.0 - radius) / pixel + 0.5));
}
