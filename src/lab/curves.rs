//! A partial's frequency and amplitude as lines on a chart, and the Bézier handles that edit them.

use bevy_egui::egui::{Color32, Painter, Pos2, Rect, Shape, Vec2, pos2};
use uncoil_sound::lab::{Curve, Partial};

use super::chart::Chart;
use crate::ui::theme;

/// How near the pointer must be, in points.
pub(super) const REACH: f32 = 8.0;
/// Handles any closer together than this could not be told apart, so they wait for a closer view.
const LEAST_HANDLE_GAP: f32 = 5.0;
const LINE_STEP: f32 = 2.0;

fn sounding(partial: &Partial, curve: Curve, time_s: f64) -> f32 {
    match curve {
        Curve::Frequency => partial.hz_at(time_s),
        Curve::Amplitude => partial.amplitude_at(time_s),
    }
}

/// Where the chart shows the partial, in steps from its start.
fn path(chart: &Chart, partial: &Partial, value: impl Fn(f64) -> f32) -> Vec<Pos2> {
    let (start_s, end_s) = (partial.start_s().max(chart.view.start_s), partial.end_s().min(chart.view.end_s));
    let steps = ((chart.x(end_s) - chart.x(start_s)) / LINE_STEP).ceil() as usize;
    let heights = chart.rect.y_range().expand(REACH);
    let point = |step: usize| {
        let time_s = (start_s + (end_s - start_s) * step as f64 / steps as f64).min(end_s);
        pos2(chart.x(time_s), heights.clamp(chart.y(value(time_s))))
    };
    if steps == 0 { Vec::new() } else { (0..=steps).map(point).collect() }
}

pub(super) fn line(chart: &Chart, partial: &Partial, curve: Curve) -> Vec<Pos2> {
    path(chart, partial, |time_s| sounding(partial, curve, time_s))
}

/// With a dark edge, so that it shows on any ground.
pub(super) fn draw_line(painter: &Painter, line: Vec<Pos2>, colour: Color32) {
    painter.line(line.clone(), (3.5, Color32::from_black_alpha(170)));
    painter.line(line, (1.6, colour));
}

pub(super) fn draw_dashed(painter: &Painter, line: Vec<Pos2>) {
    painter.line(line.clone(), (4.0, Color32::from_black_alpha(190)));
    painter.extend(Shape::dashed_line(&line, (2.0, Color32::WHITE), 7.0, 5.0));
}

/// How far a point is from the partial's line, if it is within reach.
pub(super) fn distance(chart: &Chart, partial: &Partial, curve: Curve, at: Pos2) -> Option<f32> {
    let time_s = chart.time_s(at.x).clamp(partial.start_s(), partial.end_s());
    let is_beside = (chart.x(time_s) - at.x).abs() < REACH;
    is_beside
        .then(|| chart.at(time_s, sounding(partial, curve, time_s)).distance(at))
        .filter(|&distance| distance < REACH)
}

pub(super) fn crosses(chart: &Chart, partial: &Partial, band: Rect) -> bool {
    let (start_s, end_s) =
        (partial.start_s().max(chart.time_s(band.left())), partial.end_s().min(chart.time_s(band.right())));
    let steps = ((chart.x(end_s) - chart.x(start_s)) / LINE_STEP).ceil().max(1.0) as u32;
    let y = |step: u32| chart.y(partial.hz_at(start_s + (end_s - start_s) * f64::from(step) / f64::from(steps)));
    start_s <= end_s && (0..=steps).any(|step| band.y_range().contains(y(step)))
}

/// A level that is off the chart has its handle at the edge, where it can still be taken.
fn handles(chart: &Chart, partial: &Partial, curve: Curve) -> Vec<Pos2> {
    let place = |at: Pos2| {
        if curve == Curve::Amplitude { pos2(at.x, chart.rect.y_range().shrink(3.0).clamp(at.y)) } else { at }
    };
    let handles: Vec<Pos2> =
        partial.handles(curve).iter().map(|handle| place(chart.at(handle.time_s, handle.value))).collect();
    if matches!(handles[..], [first, second, ..] if second.x - first.x < LEAST_HANDLE_GAP) {
        Vec::new()
    } else {
        handles
    }
}

pub(super) fn handle_at(chart: &Chart, partial: &Partial, curve: Curve, at: Pos2) -> Option<usize> {
    let distances = handles(chart, partial, curve).into_iter().map(|handle| handle.distance(at)).enumerate();
    distances.filter(|&(_, distance)| distance < REACH).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
}

/// Squares lie on the curve, and circles pull at it.
pub(super) fn draw_handles(painter: &Painter, chart: &Chart, partial: &Partial, curve: Curve, lit: Option<usize>) {
    let handles = handles(chart, partial, curve);
    if handles.is_empty() {
        return;
    }
    painter.line(path(chart, partial, |time_s| partial.curve_at(curve, time_s)), (1.0, theme::PLAYER));
    for (index, &at) in handles.iter().enumerate().filter(|(_, at)| chart.rect.expand(REACH).contains(**at)) {
        let (colour, radius) = if lit == Some(index) { (Color32::WHITE, 5.5) } else { (theme::PLAYER, 3.5) };
        if index % 3 == 0 {
            painter.rect_filled(Rect::from_center_size(at, Vec2::splat(2.0 * radius + 3.0)), 1.0, theme::WELL);
            painter.rect_filled(Rect::from_center_size(at, Vec2::splat(2.0 * radius)), 0.0, colour);
        } else {
            painter.line_segment([at, handles[(index + 1) / 3 * 3]], (1.0, theme::PLAYER.gamma_multiply(0.4)));
            painter.circle(at, radius, theme::WELL, (1.5, colour));
        }
    }
}

/// One that lies on the curve takes its two neighbours along, so that no corner forms.
pub(super) fn move_handle(partial: &mut Partial, curve: Curve, index: usize, factor: f32) {
    let reach = usize::from(index.is_multiple_of(3));
    for (moved, handle) in
        partial.handles(curve).into_iter().enumerate().filter(|(moved, _)| moved.abs_diff(index) <= reach)
    {
        partial.set_handle(curve, moved, handle.value * factor);
    }
}
