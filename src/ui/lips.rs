//! A drawn pair of lips, at any opening.

use std::f32::consts::{FRAC_PI_2, TAU};

use bevy_egui::egui::{Color32, Mesh, Painter, Pos2, Shape, Stroke, vec2};

/// The widest opening that is drawn.
pub(crate) const WIDEST: f32 = 0.66;

/// `fill` is the opacity of the lips between their lines.
pub(crate) fn draw(painter: &Painter, centre: Pos2, half_width: f32, aperture: f32, colour: Color32, fill: f32) {
    let [outer, inner] = [1.0, 0.0].map(|depth| outline(centre, half_width, aperture, depth));
    fill_between(painter, &outer, &inner, colour.gamma_multiply(fill));
    painter.add(Shape::closed_line(outer, Stroke::new(1.0, colour.gamma_multiply(0.5))));
    // As two lines, or shut lips would be mitred into spikes at the corners.
    let (lower, upper) = (inner[..=inner.len() / 2].to_vec(), [&inner[inner.len() / 2..], &inner[..1]].concat());
    painter.extend([lower, upper].map(|lip| Shape::line(lip, Stroke::new(2.0, colour))));
}

/// One ring of the lips, from the opening at depth 0 to their outer edge at 1.
pub(crate) fn outline(centre: Pos2, half_width: f32, aperture: f32, depth: f32) -> Vec<Pos2> {
    let point = |step: u8| {
        let (below, across) = (f32::from(step) * TAU / 48.0).sin_cos();
        let arch = (across * FRAC_PI_2).cos().max(0.0).powf(0.8);
        let bow = if below < 0.0 { 1.0 - 0.35 * (-(across / 0.16).powi(2)).exp() } else { 1.1 };
        let opened = arch * (aperture.min(WIDEST) + 0.24 * depth * bow);
        centre + half_width * vec2(across * (1.0 + 0.08 * depth), opened.copysign(below))
    };
    (0..48).map(point).collect()
}

fn fill_between(painter: &Painter, outer: &[Pos2], inner: &[Pos2], colour: Color32) {
    let mut mesh = Mesh::default();
    outer
        .iter()
        .zip(inner)
        .flat_map(|(&outer, &inner)| [outer, inner])
        .for_each(|point| mesh.colored_vertex(point, colour));
    let count = mesh.vertices.len() as u32;
    (0..count).for_each(|first| mesh.add_triangle(first, (first + 1) % count, (first + 2) % count));
    painter.add(mesh);
}
