//! Pitch against time: the picture under the song game, its preview and its results.

use std::ops::Range;

use bevy_egui::egui::{Align2, Color32, Painter, Pos2, Rect, Stroke, pos2};
use uncoil_music::pitch::partial_semitones;
use uncoil_music::song::Beat;
use uncoil_music::trainer::{Round, Target};

use crate::ui::paint::{self, partial_colour};
use crate::ui::theme;

/// Fewer semitones than this would make a short tune's steps look like leaps.
const LEAST_SPAN: f32 = 15.0;
const MARGIN_SEMITONES: f32 = 2.5;
/// More notes than this in view are thinned, so that a long song costs no more to draw than a short one.
const MOST_NOTES: usize = 300;
const LANES: [u8; 10] = [1, 2, 3, 4, 5, 6, 8, 9, 10, 12];

pub(super) fn pitch_span(targets: &[Target]) -> Range<f32> {
    let notes = targets.iter().flat_map(|target| [target.note, target.end_note]);
    let (low, high) = (notes.clone().reduce(f32::min).unwrap_or(48.0), notes.reduce(f32::max).unwrap_or(48.0));
    let margin = MARGIN_SEMITONES.max((LEAST_SPAN - (high - low)) / 2.0);
    low - margin..high + margin
}

pub(super) struct Staff {
    pub painter: Painter,
    pub area: Rect,
    pub span_s: Range<f64>,
    pitches: Range<f32>,
}

impl Staff {
    pub(super) fn new(painter: &Painter, area: Rect, span_s: Range<f64>, pitches: Range<f32>) -> Self {
        paint::gradient(painter, area, [paint::DUSK, paint::DUSK, theme::WELL, theme::WELL]);
        Self { painter: painter.with_clip_rect(area), area, span_s, pitches }
    }

    pub(super) fn x(&self, at_s: f64) -> f32 {
        self.area.left()
            + self.area.width() * ((at_s - self.span_s.start) / (self.span_s.end - self.span_s.start).max(0.01)) as f32
    }

    pub(super) fn seconds_at(&self, x: f32) -> f64 {
        self.span_s.start
            + f64::from((x - self.area.left()) / self.area.width()) * (self.span_s.end - self.span_s.start)
    }

    /// A pitch beyond the picture is drawn at its edge.
    pub(super) fn y(&self, note: f32) -> f32 {
        (self.area.bottom() - (note - self.pitches.start) * self.semitone())
            .max(self.area.top() + 3.0)
            .min(self.area.bottom() - 3.0)
    }

    pub(super) fn semitone(&self) -> f32 {
        self.area.height() / (self.pitches.end - self.pitches.start)
    }

    /// A band for each partial, over the notes that are played on it.
    pub(super) fn lanes(&self, fundamental_note: i32) {
        let top_of = |partial: u8| self.y(fundamental_note as f32 + partial_semitones(partial.into()).round() + 0.5);
        let mut bottom = self.area.bottom();
        for partial in LANES {
            let (top, colour) = (top_of(partial), partial_colour(partial));
            if bottom - top > 4.0 {
                let [bright, faint] = [0.1, 0.025].map(|share| colour.gamma_multiply(share));
                paint::gradient(
                    &self.painter,
                    Rect::from_x_y_ranges(self.area.x_range(), top..=bottom),
                    [bright, bright, faint, faint],
                );
                self.painter.hline(self.area.x_range(), top, Stroke::new(1.0, colour.gamma_multiply(0.22)));
            }
            if bottom - top > 14.0 {
                let label = if self.area.height() > 200.0 { format!("partial {partial}") } else { partial.to_string() };
                paint::text(
                    &self.painter,
                    pos2(self.area.left() + 6.0, top + 2.0),
                    Align2::LEFT_TOP,
                    label,
                    11.0,
                    colour.gamma_multiply(0.8),
                );
            }
            bottom = top;
        }
    }

    pub(super) fn beats(&self, beats: &[Beat]) {
        let [first, end] =
            [self.span_s.start, self.span_s.end].map(|at_s| beats.partition_point(|beat| beat.at_s < at_s));
        let room = self.area.width() / (end - first).max(1) as f32;
        for beat in beats[first..end].iter().take_while(|_| room > 3.0).filter(|beat| beat.is_downbeat || room > 16.0) {
            let opacity = if beat.is_downbeat { 0.16 } else { 0.05 };
            self.painter.vline(
                self.x(beat.at_s),
                self.area.y_range(),
                Stroke::new(1.0, theme::TEXT.gamma_multiply(opacity)),
            );
        }
    }

    /// A note as a bar with round ends, which stay inside its own time.
    pub(super) fn note(&self, target: &Target, thickness: f32, swell: f32, colour: Color32) {
        let (left, right) = (self.x(target.start_s), self.x(target.end_s()));
        let right = (right - 2.0_f32.min(0.2 * (right - left))).max(left + 1.5);
        if target.note == target.end_note {
            let y = self.y(target.note);
            let bar = Rect::from_x_y_ranges(left..=right, y - thickness / 2.0..=y + thickness / 2.0).expand(swell);
            self.painter.rect_filled(bar, thickness / 2.0 + swell, colour);
            return;
        }
        let inset = (thickness / 2.0).min((right - left) / 3.0);
        let point = |step: u8| {
            let along = f32::from(step) / 16.0;
            pos2(
                left + inset + (right - left - 2.0 * inset) * along,
                self.y(target.note_at(target.start_s + target.length_s * f64::from(along))),
            )
        };
        self.painter.line((0..=16).map(point).collect(), Stroke::new(thickness + 2.0 * swell, colour));
        if colour.is_opaque() {
            [0, 16]
                .into_iter()
                .for_each(|end| _ = self.painter.circle_filled(point(end), thickness / 2.0 + swell, colour));
        }
    }

    /// Thin notes, for a whole piece at a glance.
    pub(super) fn outline(
        &self,
        targets: &[Target],
        shown: Range<usize>,
        colour_of: impl Fn(usize, &Target) -> Color32,
    ) {
        for index in shown.clone().step_by(shown.len().div_ceil(MOST_NOTES).max(1)) {
            self.note(
                &targets[index],
                (0.9 * self.semitone()).clamp(3.0, 10.0),
                0.0,
                colour_of(index, &targets[index]),
            );
        }
    }

    /// The pitch that was played.
    pub(super) fn trace(&self, round: &Round, width: f32) {
        let [first, end] = [self.span_s.start, self.span_s.end]
            .map(|at_s| ((at_s / Round::TRACE_STEP_S) as usize).min(round.trace().len()));
        let stride = (((self.span_s.end - self.span_s.start) / Round::TRACE_STEP_S) as f32 / self.area.width() * 1.5)
            .max(1.0) as usize;
        let mut line: Vec<Pos2> = Vec::new();
        let points = (first - first % stride..end).step_by(stride).map(|index| Some((index, round.trace()[index]?)));
        for point in points.chain([None]) {
            match point {
                Some((index, note)) => line.push(pos2(self.x(index as f64 * Round::TRACE_STEP_S), self.y(note))),
                None if line.is_empty() => {}
                None => {
                    self.painter.line(line.clone(), Stroke::new(width + 2.5, theme::WELL.gamma_multiply(0.7)));
                    self.painter.line(std::mem::take(&mut line), Stroke::new(width, theme::PLAYER));
                }
            }
        }
    }
}
