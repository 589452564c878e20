//! One moment's spectrum, on its side, sharing the spectrogram's frequency axis.

use bevy_egui::egui::{Mesh, Painter, Pos2, Rect, pos2};
use uncoil_sound::lab::{self, Sound};

use super::bench::Bench;
use super::chart::{Chart, share_of_range};
use super::raster;
use crate::ui::theme;

/// The loudest level stops short of the edge, to leave room for its marks.
const FILLED: f32 = 0.88;

/// Draws it with its peaks as dots and the partials as ticks, and gives its amplitude at `probe_hz`.
pub(super) fn draw(painter: &Painter, chart: &Chart, bench: &Bench, sound: &Sound, time_s: f64, probe_hz: f32) -> f32 {
    let (rect, settings) = (chart.rect, &bench.project().settings);
    let x = |amplitude: f32| rect.left() + FILLED * rect.width() * share_of_range(amplitude, bench.top);
    let spectrum = lab::spectrum_at(sound, settings, time_s);
    let amplitude_at = |y: f32| raster::amplitude_in(&spectrum, chart.value(y + 0.5)..chart.value(y - 0.5));
    let rows = (0..rect.height() as usize).map(|row| rect.top() + row as f32 + 0.5);
    let outline: Vec<Pos2> = rows.map(|y| pos2(x(amplitude_at(y)), y)).collect();

    let mut marks = Mesh::default();
    for at in &outline {
        marks.add_colored_rect(
            Rect::from_x_y_ranges(rect.left()..=at.x, at.y - 0.5..=at.y + 0.5),
            theme::BRASS.gamma_multiply(0.45),
        );
    }
    let sounding = bench
        .project()
        .partials
        .iter()
        .enumerate()
        .filter(|(_, partial)| (partial.start_s()..=partial.end_s()).contains(&time_s));
    for (index, partial) in sounding {
        let is_selected = bench.editor.selection().binary_search(&index).is_ok();
        let (x, y) = (x(partial.amplitude_at(time_s)), chart.y(partial.hz_at(time_s)));
        let colour = if is_selected { raster::SELECTED } else { raster::colour_of(partial) };
        marks.add_colored_rect(Rect::from_x_y_ranges(x + 2.0..=x + 9.0, y - 0.6..=y + 0.6), colour);
    }
    for peak in lab::peaks_at(sound, settings, time_s) {
        marks.add_colored_rect(
            Rect::from_center_size(pos2(x(peak.amplitude), chart.y(peak.hz)), [2.5, 2.5].into()),
            raster::PEAK,
        );
    }
    painter.add(marks);
    amplitude_at(chart.y(probe_hz))
}
