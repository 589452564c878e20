//! Time across and a logarithmic axis up: what is in view, where that is on the screen, and the axes' ticks.

use bevy_egui::egui::{Align2, FontId, Painter, Pos2, Rect, pos2};
use uncoil_sound::lab::Project;

use crate::ui::theme;

const LOWEST_HZ: f32 = 20.0;
const HIGHEST_HZ: f32 = 20_000.0;
const SHORTEST_S: f64 = 0.02;
/// About a semitone.
const FEWEST_OCTAVES: f32 = 0.08;
/// How far under the strongest the spectrogram reaches.
pub(super) const RANGE_DB: f32 = 80.0;
/// Points from one tick's label to the next, at least.
const TICK_GAPS: [f32; 2] = [70.0, 20.0];

/// `low` and `high` are base-2 logarithms: of hertz, or of amplitude.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct View {
    pub start_s: f64,
    pub end_s: f64,
    pub low: f32,
    pub high: f32,
}

impl View {
    pub(super) fn whole(project: &Project) -> Self {
        let highest_hz = HIGHEST_HZ.min(project.rate_hz as f32 / 2.0);
        Self { start_s: 0.0, end_s: project.length_s.max(SHORTEST_S), low: LOWEST_HZ.log2(), high: highest_hz.log2() }
    }

    pub(super) fn span_s(&self) -> f64 {
        self.end_s - self.start_s
    }

    /// Scales time about a share of the way across, then moves it by a share of its span, and stays within `whole`.
    pub(super) fn move_across(&mut self, scale: f32, about: f32, by: f32, whole: &Self) {
        let span_s = (self.span_s() * f64::from(scale)).max(SHORTEST_S).min(whole.span_s());
        let start_s = self.start_s + (self.span_s() - span_s) * f64::from(about) + span_s * f64::from(by);
        self.start_s = start_s.min(whole.end_s - span_s).max(whole.start_s);
        self.end_s = (self.start_s + span_s).min(whole.end_s);
    }

    /// The same up the frequency axis.
    pub(super) fn move_up(&mut self, scale: f32, about: f32, by: f32, whole: &Self) {
        let octaves = ((self.high - self.low) * scale).max(FEWEST_OCTAVES).min(whole.high - whole.low);
        let low = self.low + (self.high - self.low - octaves) * about + octaves * by;
        self.low = low.min(whole.high - octaves).max(whole.low);
        self.high = self.low + octaves;
    }
}

#[derive(Clone, Copy)]
pub(super) struct Chart {
    pub rect: Rect,
    pub view: View,
}

impl Chart {
    pub(super) fn x(&self, time_s: f64) -> f32 {
        self.rect.left() + self.rect.width() * ((time_s - self.view.start_s) / self.view.span_s()) as f32
    }

    pub(super) fn time_s(&self, x: f32) -> f64 {
        self.view.start_s + self.view.span_s() * f64::from((x - self.rect.left()) / self.rect.width())
    }

    pub(super) fn y(&self, value: f32) -> f32 {
        self.y_of_log(value.max(f32::MIN_POSITIVE).log2())
    }

    fn y_of_log(&self, log: f32) -> f32 {
        self.rect.bottom() - self.rect.height() * (log - self.view.low) / (self.view.high - self.view.low)
    }

    pub(super) fn value(&self, y: f32) -> f32 {
        (self.view.low + (self.view.high - self.view.low) * (self.rect.bottom() - y) / self.rect.height()).exp2()
    }

    pub(super) fn at(&self, time_s: f64, value: f32) -> Pos2 {
        pos2(self.x(time_s), self.y(value))
    }

    /// Where another view lies on this chart.
    pub(super) fn rect_of(&self, view: &View) -> Rect {
        Rect::from_x_y_ranges(
            self.x(view.start_s)..=self.x(view.end_s),
            self.y_of_log(view.high)..=self.y_of_log(view.low),
        )
    }

    /// Under the chart.
    pub(super) fn draw_time_axis(&self, painter: &Painter) {
        let step_s = round_step(self.view.span_s() * f64::from(TICK_GAPS[0] / self.rect.width()));
        let decimals = (-step_s.log10()).ceil().max(0.0) as usize;
        for tick in (self.view.start_s / step_s).ceil() as i64..=(self.view.end_s / step_s) as i64 {
            let (time_s, y) = (tick as f64 * step_s, self.rect.bottom());
            painter.vline(self.x(time_s), y..=y + 4.0, (1.0, theme::QUIET));
            label(painter, pos2(self.x(time_s), y + 4.0), Align2::CENTER_TOP, format!("{time_s:.decimals$} s"));
        }
    }

    /// To the left of the chart. The roundest numbers get their place first, and the rest fill the gaps.
    pub(super) fn draw_frequency_axis(&self, painter: &Painter) {
        let (low_hz, high_hz) = (self.view.low.exp2(), self.view.high.exp2());
        let round = [1.0, 2.0, 5.0, 3.0, 7.0, 1.5, 4.0]
            .into_iter()
            .flat_map(|digit| (1..5).map(move |power| digit * 10_f32.powi(power)));
        let step_hz = round_step(f64::from((high_hz - low_hz) * TICK_GAPS[1] / self.rect.height())) as f32;
        let even = ((low_hz / step_hz).ceil() as u32..=(high_hz / step_hz) as u32).map(|tick| tick as f32 * step_hz);
        let candidates: Vec<f32> = if high_hz / low_hz > 8.0 { round.collect() } else { even.collect() };
        let mut taken: Vec<f32> = Vec::new();
        for (hz, y) in candidates.into_iter().map(|hz| (hz, self.y(hz))) {
            if self.rect.y_range().shrink(4.0).contains(y)
                && taken.iter().all(|other| (other - y).abs() >= 0.7 * TICK_GAPS[1])
            {
                taken.push(y);
                let tenths = (hz * 10.0).round();
                self.draw_tick(
                    painter,
                    y,
                    if hz >= 1000.0 { format!("{}k", tenths / 1e4) } else { format!("{}", tenths / 10.0) },
                );
            }
        }
    }

    pub(super) fn draw_level_axis(&self, painter: &Painter) {
        let step_db = if self.rect.height() > 70.0 { 20 } else { 40 };
        for level_db in (-200..=60).filter(|level_db| level_db % step_db == 0) {
            let y = self.y(amplitude_of(level_db as f32));
            if self.rect.y_range().shrink(4.0).contains(y) {
                painter.hline(self.rect.x_range(), y, (1.0, theme::LINE.gamma_multiply(0.5)));
                self.draw_tick(painter, y, format!("{level_db} dB"));
            }
        }
    }

    fn draw_tick(&self, painter: &Painter, y: f32, text: String) {
        painter.hline(self.rect.left() - 4.0..=self.rect.left(), y, (1.0, theme::QUIET));
        label(painter, pos2(self.rect.left() - 6.0, y), Align2::RIGHT_CENTER, text);
    }
}

pub(super) fn label(painter: &Painter, at: Pos2, anchor: Align2, text: impl ToString) {
    painter.text(at, anchor, text, FontId::proportional(11.0), theme::QUIET);
}

/// The least of 1, 2, 5, 10 and so on that is no smaller than `least`.
fn round_step(least: f64) -> f64 {
    let decade = 10_f64.powf(least.log10().floor());
    decade * [1.0, 2.0, 5.0].into_iter().find(|digit| digit * decade >= least).unwrap_or(10.0)
}

pub(super) fn decibels(amplitude: f32) -> f32 {
    20.0 * amplitude.max(1e-10).log10()
}

pub(super) fn amplitude_of(decibels: f32) -> f32 {
    10_f32.powf(decibels / 20.0)
}

/// Where an amplitude lies in the range that is shown: 1 at `top`, and 0 at the bottom.
pub(super) fn share_of_range(amplitude: f32, top: f32) -> f32 {
    (1.0 + decibels(amplitude / top) / RANGE_DB).clamp(0.0, 1.0)
}
