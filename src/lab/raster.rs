//! The spectrogram and the partials as pictures. They are drawn off the frame, so a frame costs the same for any project.

use std::ops::Range;

use bevy_egui::egui::{Color32, ColorImage, Pos2, Rect, vec2};
use uncoil_sound::lab::{self, Kind, Partial, Settings, Sound, Spectrum};

use super::chart::{Chart, View, share_of_range};
use crate::ui::theme;

pub(super) const SELECTED: Color32 = Color32::WHITE;
pub(super) const PEAK: Color32 = Color32::from_rgb(0x9d, 0xff, 0x8a);
const RESONATOR: Color32 = Color32::from_rgb(0xc9, 0xa0, 0xff);
const MUTED: Color32 = Color32::from_rgb(0x60, 0x60, 0x68);
/// From the bottom of the range to the top. It stops short of white, so that lines show on it.
const HEAT: [[f32; 3]; 5] = [[11., 9., 9.], [36., 20., 20.], [88., 42., 24.], [160., 88., 28.], [226., 156., 56.]];
/// More columns than this to a window's length would show nothing new.
const COLUMNS_A_WINDOW: f64 = 12.0;
/// The automatic window can be very short, which suits the synthesis but blurs the picture. One set by hand is shown.
const LEAST_WINDOW_S: f32 = 0.04;

pub(super) fn colour_of(partial: &Partial) -> Color32 {
    match partial.kind {
        _ if partial.muted => MUTED,
        Kind::Sinusoid => theme::PLAYER,
        Kind::Resonator => RESONATOR,
    }
}

fn chart_of(view: View, [width, height]: [usize; 2]) -> Chart {
    Chart { rect: Rect::from_min_size(Pos2::ZERO, vec2(width as f32, height as f32)), view }
}

fn heat(share: f32) -> Color32 {
    let place = share * (HEAT.len() - 1) as f32;
    let from = (place as usize).min(HEAT.len() - 2);
    let [red, green, blue] =
        [0, 1, 2].map(|part| HEAT[from][part] + (HEAT[from + 1][part] - HEAT[from][part]) * (place - from as f32));
    Color32::from_rgb(red as u8, green as u8, blue as u8)
}

/// The strongest bin in a band, or the level between two bins if it holds none.
pub(super) fn amplitude_in(spectrum: &Spectrum, band_hz: Range<f32>) -> f32 {
    let (low, high) = (band_hz.start / spectrum.hz_per_bin, band_hz.end / spectrum.hz_per_bin);
    let bin = |index: usize| spectrum.amplitudes.get(index).copied().unwrap_or(0.0);
    let middle = (low + high) / 2.0;
    let between = bin(middle as usize) + (bin(middle as usize + 1) - bin(middle as usize)) * middle.fract();
    (low.ceil() as usize..high.ceil() as usize).map(bin).fold(between, f32::max)
}

pub(super) fn spectrogram(
    sound: &Sound,
    settings: &Settings,
    top: f32,
    view: View,
    [width, height]: [usize; 2],
) -> ColorImage {
    let mut settings = *settings;
    let least = (LEAST_WINDOW_S * sound.rate_hz() as f32) as u32;
    settings.window = settings.window.or(settings.chosen_for(sound).window.max(Some(least.next_power_of_two())));
    let window_s = f64::from(settings.window.unwrap_or(least)) / f64::from(sound.rate_hz());
    let width = width.min((COLUMNS_A_WINDOW * view.span_s() / window_s) as usize + 16);
    let (chart, mut image) = (chart_of(view, [width, height]), ColorImage::filled([width, height], theme::WELL));
    let edges_hz: Vec<f32> = (0..=height).map(|row| chart.value(row as f32)).collect();
    for column in 0..width {
        let spectrum = lab::spectrum_at(sound, &settings, chart.time_s(column as f32 + 0.5));
        for (row, band) in edges_hz.windows(2).enumerate() {
            image[(column, row)] = heat(share_of_range(amplitude_in(&spectrum, band[1]..band[0]), top));
        }
    }
    image
}

/// A dot for each peak that the tracker would be given, in frames three pixels apart or more.
pub(super) fn peaks(sound: &Sound, settings: &Settings, view: View, size: [usize; 2]) -> ColorImage {
    let (chart, mut image) = (chart_of(view, size), ColorImage::filled(size, Color32::TRANSPARENT));
    let hop_s = f64::from(settings.chosen_for(sound).hop.unwrap_or(1)) / f64::from(sound.rate_hz());
    let step_s = hop_s * (3.0 * view.span_s() / size[0] as f64 / hop_s).ceil();
    for time_s in ((view.start_s / step_s) as u32..=(view.end_s / step_s) as u32).map(|frame| f64::from(frame) * step_s)
    {
        for peak in lab::peaks_at(sound, settings, time_s) {
            let Pos2 { x, y } = chart.at(time_s, peak.hz);
            (x as usize..x as usize + 2).for_each(|column| paint(&mut image, column, y - 1.0..y + 1.0, PEAK));
        }
    }
    image
}

/// Louder partials are drawn stronger. `selection` ascends.
pub(super) fn partials(
    partials: &[Partial],
    selection: &[usize],
    top: f32,
    view: View,
    size: [usize; 2],
) -> ColorImage {
    let (chart, mut image) = (chart_of(view, size), ColorImage::filled(size, Color32::TRANSPARENT));
    let half_width = (size[1] as f32 / 900.0).max(0.55);
    for (index, partial) in partials.iter().enumerate() {
        let is_selected = selection.binary_search(&index).is_ok() && !partial.muted;
        let colour = if is_selected { SELECTED } else { colour_of(partial) };
        let columns = chart.x(partial.start_s()) as usize..(chart.x(partial.end_s()).ceil() as usize).min(size[0]);
        let mut from_y = chart.y(partial.hz_at(chart.time_s(columns.start as f32)));
        for column in columns {
            let to_y = chart.y(partial.hz_at(chart.time_s(column as f32 + 1.0)));
            let time_s = chart.time_s(column as f32 + 0.5).clamp(partial.start_s(), partial.end_s());
            let strength =
                if partial.muted { 1.0 } else { 0.1 + 0.9 * share_of_range(partial.amplitude_at(time_s), top) };
            let rows = from_y.min(to_y) - half_width..from_y.max(to_y) + half_width;
            paint(&mut image, column, rows, colour.gamma_multiply(strength));
            from_y = to_y;
        }
    }
    image
}

/// A run of one column, with soft ends. The stronger of two lines shows where they cross.
fn paint(image: &mut ColorImage, column: usize, rows: Range<f32>, colour: Color32) {
    let [width, height] = image.size;
    for row in (rows.start as usize..(rows.end.ceil() as usize).min(height)).filter(|_| column < width) {
        let covered = rows.end.min(row as f32 + 1.0) - rows.start.max(row as f32);
        let colour = colour.gamma_multiply(covered.clamp(0.0, 1.0));
        if colour.a() > image[(column, row)].a() {
            image[(column, row)] = colour;
        }
    }
}
