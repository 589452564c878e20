//! The spectrogram with the partials on it, the selection's amplitude under it, and a spectrum beside it.

use bevy_egui::egui::{
    self, Align2, Color32, ColorImage, Painter, Pos2, Rect, Sense, TextureHandle, TextureOptions, Ui, pos2, vec2,
};
use uncoil_music::pitch::{hz_to_note, note_name};
use uncoil_sound::lab::{Curve, Settings};

use super::bench::Bench;
use super::chart::{Chart, RANGE_DB, View, amplitude_of, decibels, label};
use super::task::{Derived, Progress};
use super::{Lab, Tool, curves, pointer, raster, side_spectrum};
use crate::ui::theme;

const AXIS_WIDTH: f32 = 46.0;
const AXIS_HEIGHT: f32 = 20.0;
const READOUT_HEIGHT: f32 = 18.0;
const GAP: f32 = 6.0;
/// Room over the strongest partial, to drag it into.
const HEADROOM_DB: f32 = 12.0;
/// A plate reaches this share of the view beyond each side of it, so that a pan finds it already drawn.
const MARGIN: f64 = 0.35;
/// Every graphics card takes a texture of this size.
const MOST_PIXELS: [f32; 2] = [2048.0, 1200.0];
const OVERVIEW_PIXELS: [usize; 2] = [768, 384];

/// A picture of some part of the sound, which is drawn again when `K` or the view changes.
type Plate<K> = Derived<(K, View, [usize; 2]), TextureHandle>;

#[derive(Default)]
pub(super) struct Plates {
    /// Shows wherever the close one has not caught up. Both are by the window, and by the synthesis if they show that.
    overview: Plate<(Option<u32>, Option<u64>)>,
    spectrogram: Plate<(Option<u32>, Option<u64>)>,
    peaks: Plate<Settings>,
    /// By the revision and the selection.
    partials: Plate<(u64, Vec<usize>)>,
}

/// Where the plates are drawn, and the view and the size in pixels that a new one should have.
struct Easel<'a> {
    painter: &'a Painter,
    chart: Chart,
    wanted: (View, [usize; 2]),
}

impl Easel<'_> {
    fn show<K: PartialEq, W>(&self, plate: &mut Plate<K>, key: K, prepare: impl FnOnce() -> W)
    where
        W: FnOnce(View, [usize; 2]) -> ColorImage + Send + 'static,
    {
        let (seen, (wanted, size)) = (self.chart.view, self.wanted);
        let serves = |(_, view, own_size): &&(K, View, [usize; 2])| {
            let is_as_sharp = (view.span_s() / wanted.span_s() - 1.0).abs() < 0.01 && *own_size == size;
            let covers = view.start_s <= seen.start_s && view.end_s >= seen.end_s - 1e-9;
            is_as_sharp && covers && (view.low, view.high) == (wanted.low, wanted.high)
        };
        let view = plate.key().filter(serves).map_or(wanted, |(_, view, _)| *view);
        plate.follow((key, view, size), || {
            let (context, draw) = (self.painter.ctx().clone(), prepare());
            move |_: &Progress| Some(context.load_texture("lab", draw(view, size), TextureOptions::LINEAR))
        });
        if let (Some((_, view, _)), Some(texture)) = (plate.key(), plate.value()) {
            let whole = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));
            self.painter.image(texture.id(), self.chart.rect_of(view), whole, Color32::WHITE);
        }
    }
}

fn draw_plates(painter: &Painter, chart: Chart, bench: &mut Bench, shows_peaks: bool) {
    let (whole, mut view) = (View::whole(bench.project()), chart.view);
    view.move_across(1.0 + 2.0 * MARGIN as f32, 0.5, 0.0, &whole);
    let pixels = vec2(chart.rect.width() * (view.span_s() / chart.view.span_s()) as f32, chart.rect.height())
        * painter.pixels_per_point();
    let size = [0, 1].map(|axis| (pixels[axis].min(MOST_PIXELS[axis]) + 0.25) as usize);
    let close = Easel { painter, chart, wanted: (view, size) };

    let Bench { plates, editor, original, synthesis, top, .. } = bench;
    let (settings, top) = (editor.project().settings, *top);
    if let Some(sound) = original.as_ref().or(synthesis.value()) {
        let revision = synthesis.key().copied().filter(|_| original.is_none());
        let spectrogram = || {
            let sound = sound.clone();
            move |view, size| raster::spectrogram(&sound, &settings, top, view, size)
        };
        Easel { wanted: (whole, OVERVIEW_PIXELS), ..close }.show(
            &mut plates.overview,
            (settings.window, revision),
            spectrogram,
        );
        close.show(&mut plates.spectrogram, (settings.window, revision), spectrogram);
    }
    close.show(&mut plates.partials, (editor.revision(), editor.selection().to_vec()), || {
        let (partials, selection) = (editor.project().partials.clone(), editor.selection().to_vec());
        move |view, size| raster::partials(&partials, &selection, top, view, size)
    });
    if let Some(sound) = original.as_ref().filter(|_| shows_peaks) {
        close.show(&mut plates.peaks, settings, || {
            let sound = sound.clone();
            move |view, size| raster::peaks(&sound, &settings, view, size)
        });
    }
}

/// The spectrogram's place, the amplitude's and the spectrum's.
fn lay_out(area: Rect) -> [Rect; 3] {
    let inside =
        Rect::from_min_max(area.min + vec2(AXIS_WIDTH, READOUT_HEIGHT + 2.0), area.max - vec2(GAP, AXIS_HEIGHT));
    let (charts, side) = inside.split_left_right_at_x(inside.right() - (0.13 * inside.width()).clamp(64.0, 150.0));
    let (upper, lower) = charts.with_max_x(charts.right() - GAP).split_top_bottom_at_fraction(0.78);
    [upper, lower.with_min_y(lower.top() + GAP), side.with_max_y(upper.bottom())]
}

pub(super) fn show(ui: &mut Ui, lab: &mut Lab, a4_hz: f32) {
    let area = ui.available_rect_before_wrap();
    let [upper, lower, side] = lay_out(area);
    let Some(bench) = lab.bench.as_mut().filter(|_| lower.size().min_elem() > 8.0) else { return };
    let of_synthesis = lab.spectrum_of_synthesis || bench.original.is_none();
    if of_synthesis {
        bench.synthesise();
    }
    pointer::navigate(ui, bench, &Chart { rect: upper, view: bench.view }, area);
    let pitches = Chart { rect: upper, view: bench.view };
    let [low, high] = [-RANGE_DB, HEADROOM_DB].map(|level_db| (bench.top * amplitude_of(level_db)).log2());
    let levels = Chart { rect: lower, view: View { low, high, ..bench.view } };
    let painter = ui.painter_at(area);
    [upper, lower, side].into_iter().for_each(|rect| _ = painter.rect_filled(rect, 0.0, theme::WELL));
    draw_plates(&painter.with_clip_rect(upper), pitches, bench, lab.shows_peaks);
    pitches.draw_frequency_axis(&painter);
    levels.draw_level_axis(&painter);
    levels.draw_time_axis(&painter);

    let remark = show_curves(ui, bench, &pitches, Curve::Frequency, lab.tool);
    show_curves(ui, bench, &levels, Curve::Amplitude, Tool::Select);
    let ruler = ui.interact(
        Rect::from_x_y_ranges(lower.x_range(), lower.bottom()..=area.bottom()),
        "ruler".into(),
        Sense::CLICK | Sense::DRAG,
    );
    if let Some(at) = ruler.interact_pointer_pos() {
        bench.playhead_s = levels.time_s(lower.x_range().clamp(at.x));
    }

    let playing_s = bench.audition.as_ref().map(|audition| audition.position_s);
    let cursor = ui.ctx().pointer_hover_pos().filter(|_| ui.rect_contains_pointer(upper));
    let both = painter.with_clip_rect(upper.union(lower));
    both.vline(pitches.x(playing_s.unwrap_or(bench.playhead_s)), both.clip_rect().y_range(), (1.5, theme::BRASS));
    let time_s = playing_s.or(cursor.map(|at| pitches.time_s(at.x))).unwrap_or(bench.playhead_s);
    let sound = if of_synthesis { bench.synthesis.value() } else { bench.original.as_ref() };
    let (beside, probe_hz) = (painter.with_clip_rect(side), cursor.map_or(1.0, |at| pitches.value(at.y)));
    let amplitude = sound
        .map(|sound| side_spectrum::draw(&beside, &Chart { rect: side, ..pitches }, bench, sound, time_s, probe_hz));
    let caption = format!("{}\nat {time_s:.2} s", if of_synthesis { "Synthesis" } else { "Original" });
    label(&painter, side.center_bottom() + vec2(0.0, GAP), Align2::CENTER_TOP, caption);

    let text = match cursor {
        Some(at) => {
            beside.hline(side.x_range(), at.y, (1.0, theme::QUIET.gamma_multiply(0.6)));
            readout(pitches.time_s(at.x), probe_hz, amplitude.filter(|_| playing_s.is_none()), a4_hz, remark)
        }
        None => summary(bench),
    };
    painter.text(
        upper.left_top() - vec2(0.0, 3.0),
        Align2::LEFT_BOTTOM,
        text,
        egui::FontId::proportional(12.0),
        theme::TEXT,
    );
}

/// One chart's pointer, and its selected curves. It gives what a tracing tool has to say.
fn show_curves(ui: &Ui, bench: &mut Bench, chart: &Chart, curve: Curve, tool: Tool) -> Option<&'static str> {
    // The first and last handles lie on the edge.
    let area = chart.rect.expand2(vec2(GAP, 0.0));
    let response = ui.interact(area, egui::Id::new(("chart", curve as u8)), Sense::CLICK | Sense::DRAG);
    let painter = ui.painter_at(area);
    let lit = (tool == Tool::Select).then(|| pointer::edit(&response, &painter, bench, chart, curve)).flatten();
    for partial in bench.selected().take(pointer::MOST_CURVES) {
        curves::draw_line(
            &painter,
            curves::line(chart, partial, curve),
            if partial.muted { theme::QUIET } else { raster::SELECTED },
        );
    }
    match (bench.editor.selection(), tool) {
        ([], _) if curve == Curve::Amplitude => {
            label(&painter, area.center(), Align2::CENTER_CENTER, "Select a partial to see and drag its amplitude")
        }
        (&[only], Tool::Select) => curves::draw_handles(&painter, chart, &bench.project().partials[only], curve, lit),
        (_, Tool::Select) => {}
        _ => return pointer::trace(&response, &painter, bench, chart, tool),
    }
    None
}

fn readout(time_s: f64, hz: f32, amplitude: Option<f32>, a4_hz: f32, remark: Option<&str>) -> String {
    let note = hz_to_note(hz, a4_hz);
    let pitch = format!("{} {:+.0} ct", note_name(note.round() as i32), 100.0 * (note - note.round()));
    let level = amplitude.map(|amplitude| format!("{:.1} dB", decibels(amplitude)));
    let parts = [format!("{time_s:.3} s"), format!("{hz:.1} Hz"), pitch]
        .into_iter()
        .chain(level)
        .chain(remark.map(String::from));
    parts.collect::<Vec<_>>().join("  ·  ")
}

fn summary(bench: &Bench) -> String {
    let project = bench.project();
    let partials = match project.partials.len() {
        0 => project.note.clone().unwrap_or_else(|| "no partials yet: E extracts them".into()),
        1 => "1 partial".into(),
        count => format!("{count} partials"),
    };
    let name: String = bench.name.chars().take(32).collect();
    let source = if bench.original.is_some() { "" } else { "  ·  no original" };
    format!("{name}  ·  {:.2} s  ·  {partials}{source}", project.length_s)
}
