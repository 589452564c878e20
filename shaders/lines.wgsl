// Straight strokes in stage pixels: the lips, the face's mesh, the hand and the sparks.

struct Stroke {
    @builtin(position) clip: vec4<f32>,
    // Along and across the stroke from its middle, in stage pixels.
    @location(0) at: vec2<f32>,
    @location(1) @interpolate(flat) half_size: vec2<f32>,
    @location(2) @interpolate(flat) colour: vec4<f32>,
}

// Room for the soft edge, even when the stage is drawn at its lowest resolution.
const MARGIN_PX = 2.5;

@vertex
fn segment(
    @builtin(vertex_index) index: u32,
    @location(0) ends: vec4<f32>,
    @location(1) colour: vec4<f32>,
    @location(2) width_px: f32,
) -> Stroke {
    let span = ends.zw - ends.xy + vec2(1e-3, 0.0);
    let forward = normalize(span);
    let half_size = vec2(length(span), width_px) * 0.5;
    let at = quad_corner(index) * (vec2(half_size.x, 0.0) + half_size.y + MARGIN_PX);
    let px = (ends.xy + ends.zw) * 0.5 + forward * at.x + vec2(-forward.y, forward.x) * at.y;
    return Stroke(clip_from_px(px), at, half_size, colour);
}

@fragment
fn ink(in: Stroke) -> @location(0) vec4<f32> {
    let pixel = length(vec2(dpdx(in.at.y), dpdy(in.at.y)));
    let off = length(vec2(max(abs(in.at.x) - in.half_size.x, 0.0), in.at.y));
    return stored(in.colour * stroke(off, in.half_size.y, pixel));
}
