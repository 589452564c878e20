//! The shapes and colours that the trainer's pages and the kiosk share.

use std::f32::consts::TAU;

use bevy_egui::egui::text::{LayoutJob, TextWrapping};
use bevy_egui::egui::{
    Align2, Button, Color32, Event, FontId, Key, Mesh, Painter, Pos2, Rect, Response, RichText, Sense, Shape, Stroke,
    StrokeKind, TextFormat, Ui, Vec2, WidgetInfo, WidgetType, vec2,
};
use uncoil_music::trainer::Verdict;

use crate::ui::theme;

pub(crate) const GOOD: Color32 = Color32::from_rgb(0x9b, 0xe8, 0x9b);
pub(crate) const MISS: Color32 = Color32::from_rgb(0xe0, 0x5c, 0x5c);
pub(crate) const CARD: Color32 = Color32::from_rgb(0x22, 0x1d, 0x19);
pub(crate) const DUSK: Color32 = Color32::from_rgb(0x1b, 0x12, 0x1c);
/// Neighbours differ in lightness as well as hue, and each is also numbered wherever it is shown.
const PARTIALS: [Color32; 6] = [
    Color32::from_rgb(0xc9, 0x8b, 0xff),
    Color32::from_rgb(0xff, 0x7d, 0x8a),
    Color32::from_rgb(0xff, 0xa2, 0x4d),
    Color32::from_rgb(0xff, 0xdf, 0x78),
    Color32::from_rgb(0x8f, 0xd8, 0x7a),
    Color32::from_rgb(0x8a, 0xb4, 0xff),
];

pub(crate) fn partial_colour(partial: u8) -> Color32 {
    PARTIALS[usize::from(partial.saturating_sub(1)) % PARTIALS.len()]
}

pub(crate) fn mark_colour(mark: f32) -> Color32 {
    if mark >= 0.5 { theme::BRASS.lerp_to_gamma(GOOD, (2.5 * (mark - 0.5)).min(1.0)) } else { MISS }
}

pub(crate) fn word_for(verdict: &Verdict) -> &'static str {
    match (verdict.mark, verdict.late_s) {
        (0.93.., _) => "Perfect!",
        (0.8.., _) => "Great",
        (_, Some(0.1..)) if verdict.mark > 0.0 => "Late",
        (_, Some(..-0.1)) if verdict.mark > 0.0 => "Early",
        _ if verdict.is_hit() => "Good",
        _ => "Miss",
    }
}

/// Whole sizes, so that dragging the window's edge does not fill the font atlas.
pub(crate) fn text(
    painter: &Painter,
    at: Pos2,
    anchor: Align2,
    words: impl ToString,
    size: f32,
    colour: Color32,
) -> Rect {
    let size = size.round().max(1.0);
    let font = if size >= 24.0 { FontId::new(size, theme::display_family()) } else { FontId::proportional(size) };
    painter.text(at, anchor, words, font, colour)
}

/// Text that ends in an ellipsis where it would pass `rows` lines.
pub(crate) fn fitted(
    painter: &Painter,
    top_left: Pos2,
    (width, rows): (f32, usize),
    words: &str,
    size: f32,
    colour: Color32,
) {
    let mut job = LayoutJob::single_section(words.to_owned(), TextFormat::simple(FontId::proportional(size), colour));
    job.wrap =
        TextWrapping { max_width: width.max(1.0), max_rows: rows, break_anywhere: rows == 1, ..Default::default() };
    painter.galley(top_left, painter.layout_job(job), colour);
}

/// The colours of the top left, top right, bottom left and bottom right corners.
pub(crate) fn gradient(painter: &Painter, area: Rect, colours: [Color32; 4]) {
    let mut mesh = Mesh::default();
    for (corner, colour) in
        [area.left_top(), area.right_top(), area.left_bottom(), area.right_bottom()].into_iter().zip(colours)
    {
        mesh.colored_vertex(corner, colour);
    }
    mesh.indices.extend([0, 1, 2, 1, 2, 3]);
    painter.add(mesh);
}

fn fan(painter: &Painter, centre: (Pos2, Color32), rim: impl Iterator<Item = Pos2>, rim_colour: Color32) {
    let mut mesh = Mesh::default();
    mesh.colored_vertex(centre.0, centre.1);
    rim.for_each(|point| mesh.colored_vertex(point, rim_colour));
    let count = mesh.vertices.len() as u32 - 1;
    (1..=count).for_each(|point| mesh.add_triangle(0, point, point % count + 1));
    painter.add(mesh);
}

/// Light that adds to what is under it.
pub(crate) fn glow(painter: &Painter, centre: Pos2, radius: f32, colour: Color32) {
    let rim = (0..24).map(|step| centre + radius * Vec2::angled(step as f32 * TAU / 24.0));
    fan(painter, (centre, colour.additive()), rim, Color32::TRANSPARENT);
}

pub(crate) fn star(painter: &Painter, centre: Pos2, radius: f32, is_won: bool) {
    let point = |step: u8| {
        centre + radius * [1.0, 0.46][usize::from(step % 2)] * Vec2::angled((f32::from(step) - 2.5) * TAU / 10.0)
    };
    if is_won {
        fan(painter, (centre, Color32::from_rgb(0xff, 0xf0, 0xc0)), (0..10).map(point), theme::BRASS);
    }
    let outline = Stroke::new(1.0, if is_won { theme::BRASS } else { theme::QUIET.gamma_multiply(0.6) });
    painter.add(Shape::closed_line((0..10).map(point).collect(), outline));
}

pub(crate) fn stars(painter: &Painter, first: Pos2, radius: f32, won: u8) {
    (0..3).for_each(|index| star(painter, first + vec2(2.3 * radius * f32::from(index), 0.0), radius, index < won));
}

/// A fixed, even scatter over 0..1, by multiplicative hashing.
pub(crate) fn scatter(index: u32) -> f32 {
    let mixed = index.wrapping_mul(0x9e37_79b9);
    ((mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b) >> 8) as f32 / (1 << 24) as f32
}

/// Sparks that fly out and fade as `age` goes from 0 to 1. They have no state, so any frame rate draws the same.
pub(crate) fn burst(painter: &Painter, centre: Pos2, reach: f32, age: f32, seed: u32, colour: Color32) {
    for spark in
        (0..18).map(|spark| seed.wrapping_mul(64).wrapping_add(2 * spark)).filter(|_| (0.0..1.0).contains(&age))
    {
        let flight = reach * (0.35 + 0.65 * scatter(spark)) * Vec2::angled(TAU * scatter(spark + 1));
        let at = |age: f32| centre + flight * age.max(0.0).sqrt() + vec2(0.0, 0.3 * reach * age * age);
        painter.line_segment([at(age - 0.08), at(age)], Stroke::new(2.0, colour.gamma_multiply(1.0 - age)));
    }
}

/// A page's own keys work only while no widget has the keyboard.
pub(crate) fn pressed(ui: &Ui, key: Key) -> bool {
    let is_pressed =
        |event: &Event| matches!(event, Event::Key { key: which, pressed: true, repeat: false, .. } if *which == key);
    ui.memory(|memory| memory.focused().is_none() && memory.top_modal_layer().is_none())
        && ui.input(|input| input.events.iter().any(is_pressed))
}

/// A button that says its key, and is worked by it. Enter's is the page's main one.
pub(crate) fn action(ui: &mut Ui, label: &str, key: Key) -> bool {
    let is_main = key == Key::Enter;
    let (ink, faint) =
        if is_main { (theme::WELL, Color32::from_rgb(0x6b, 0x4f, 0x1e)) } else { (theme::TEXT, theme::QUIET) };
    let key_name = if key == Key::Escape { "Esc" } else { key.name() };
    let button = Button::new((RichText::new(label).color(ink), RichText::new(key_name).size(10.5).color(faint)));
    let button = button.min_size(vec2(0.0, 28.0));
    let response = ui.add(if is_main { button.fill(theme::BRASS) } else { button });
    // The breath key must blow, and not press this again.
    if response.clicked() {
        response.surrender_focus();
    }
    response.clicked() || pressed(ui, key)
}

/// A tile in a list, to paint on.
pub(crate) fn tile(ui: &mut Ui, size: Vec2, name: &str, is_chosen: bool) -> Response {
    let (area, response) = ui.allocate_exact_size(size, Sense::click());
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, true, name));
    let outline = match (response.has_focus(), is_chosen, response.hovered()) {
        (true, ..) => theme::PLAYER,
        (_, true, _) => theme::BRASS,
        (.., true) => theme::QUIET,
        _ => Color32::TRANSPARENT,
    };
    let fill = if is_chosen { CARD.lerp_to_gamma(theme::BRASS, 0.1) } else { CARD };
    ui.painter().rect(area, 7.0, fill, Stroke::new(1.2, outline), StrokeKind::Inside);
    response
}

/// Moves a choice among `count` by the left and right keys, and says whether it moved.
pub(crate) fn step_choice(ui: &Ui, chosen: &mut usize, count: usize) -> bool {
    let steps = isize::from(pressed(ui, Key::ArrowRight)) - isize::from(pressed(ui, Key::ArrowLeft));
    *chosen = chosen.saturating_add_signed(steps).min(count.saturating_sub(1));
    steps != 0
}
