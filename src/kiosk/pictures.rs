//! The pictures that lead a visitor who reads nothing.

use std::f32::consts::{FRAC_PI_2, TAU};

use bevy_egui::egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};
use uncoil_music::trainer::Score;

use crate::ui::{lips, paint};

/// The opening that the pictures mean by "open".
pub(super) const WIDE: f32 = 0.62;

/// Draws in the look's colours, about the middle of an area, in hundredths of its shorter side.
pub(super) struct Brush<'a> {
    pub painter: &'a Painter,
    pub area: Rect,
    pub player: Color32,
    pub sound: Color32,
    pub text: Color32,
    /// Drives what moves. With reduced motion it stands still.
    pub clock_s: f32,
}

impl Brush<'_> {
    pub(super) fn unit(&self) -> f32 {
        self.area.size().min_elem() / 100.0
    }

    fn at(&self, x: f32, y: f32) -> Pos2 {
        self.area.center() + vec2(x, y) * self.unit()
    }

    fn stroke(&self, width: f32, colour: Color32) -> Stroke {
        Stroke::new(width * self.unit(), colour)
    }

    fn face(&self, centre: Pos2, radius: f32, aperture: f32, colour: Color32) {
        let size = radius * self.unit();
        self.painter.circle(centre, size, colour.gamma_multiply(0.06), self.stroke(radius / 30.0, colour));
        for side in [-0.34, 0.34] {
            self.painter.circle_filled(centre + size * vec2(side, -0.3), 0.075 * size, colour);
            let brow =
                |step: u8| centre + size * (vec2(side, -0.3) + 0.24 * Vec2::angled(-0.9 - 0.17 * f32::from(step)));
            self.painter.line((0..=8).map(brow).collect(), self.stroke(radius / 30.0, colour));
        }
        lips::draw(self.painter, centre + vec2(0.0, 0.36 * size), 0.42 * size, aperture, colour, 0.75);
    }

    /// A ring that fills clockwise from the top.
    fn ring(&self, centre: Pos2, radius: f32, share: f32) {
        let size = radius * self.unit();
        self.painter.circle_stroke(centre, size, self.stroke(0.5, self.text.gamma_multiply(0.2)));
        let point = |step: u8| centre + size * Vec2::angled(TAU * share.min(1.0) * f32::from(step) / 64.0 - FRAC_PI_2);
        if share > 0.0 {
            self.painter.line((0..=64).map(point).collect(), self.stroke(3.0, self.sound));
        }
    }

    /// A mouth that opens and shuts, and the notes that leave it.
    pub(super) fn invitation(&self, held: f32, is_far: bool) {
        let swing = 0.5 + 0.5 * (self.clock_s * 1.6).cos();
        let centre = self.at(-8.0, 0.0);
        if is_far {
            self.face(centre, 18.0 + 16.0 * (self.clock_s / 2.0 + 0.9).fract(), 0.0, self.player);
        } else {
            self.face(centre, 34.0, WIDE * swing, self.player);
        }
        self.ring(centre, 40.0, held);
        for (note, flight) in ["♪", "♫", "♪"].into_iter().zip([0.2, 0.53, 0.86]).filter(|_| !is_far) {
            let flown = (self.clock_s / 4.0 + flight).fract();
            let at = self.at(38.0 + 10.0 * flown + 3.0 * (flown * TAU).sin(), 22.0 - 60.0 * flown);
            let colour = self.sound.gamma_multiply((flown * TAU / 2.0).sin());
            self.mark(at, note, 16.0, colour);
        }
    }

    /// The pose to copy, over the two steps of "close, then open".
    pub(super) fn pose(&self, is_open: bool, held: f32) {
        let moved = (self.clock_s * 1.2).fract() * 2.5;
        let share = if self.clock_s == 0.0 || held > 0.0 { 1.0 } else { moved.min(1.0) };
        let centre = self.at(0.0, -9.0);
        self.face(centre, 32.0, WIDE * if is_open { share } else { 0.6 * (1.0 - share) }, self.player);
        self.ring(centre, 38.0, held);
        for (step, x) in [(false, -15.0), (true, 15.0)] {
            let colour = if step == is_open { self.sound } else { self.text.gamma_multiply(0.35) };
            lips::draw(self.painter, self.at(x, 41.0), 7.0 * self.unit(), WIDE * f32::from(step), colour, 0.7);
        }
        self.painter.arrow(self.at(-4.0, 41.0), vec2(8.0, 0.0) * self.unit(), self.stroke(0.6, self.text));
    }

    /// A question with two answers, which must not look like the calibration: a visitor might copy it unthinking.
    pub(super) fn offer(&self, is_open: bool, held: f32, waited: f32) {
        self.framed_note(self.at(-8.0, -29.0), 17.0, self.sound);
        self.mark(self.at(23.0, -29.0), "?", 36.0, self.text);
        let (yes, no) = (self.at(-26.0, 17.0), self.at(26.0, 17.0));
        self.face(yes, 16.0, WIDE * f32::from(is_open), self.player);
        self.ring(yes, 20.0, (f32::from(is_open) + held) / 2.0);
        self.mark(self.at(-26.0, 45.0), "✓", 14.0, paint::GOOD);
        let hourglass =
            [(-7.0, -10.0), (7.0, -10.0), (-7.0, 10.0), (7.0, 10.0)].map(|(x, y)| no + vec2(x, y) * self.unit());
        self.painter.add(Shape::closed_line(hourglass.into(), self.stroke(0.8, self.text)));
        self.ring(no, 20.0, waited);
        self.mark(self.at(26.0, 45.0), "✕", 14.0, paint::MISS);
    }

    fn mark(&self, centre: Pos2, text: impl ToString, size: f32, colour: Color32) {
        paint::text(self.painter, centre, Align2::CENTER_CENTER, text, size * self.unit(), colour);
    }

    fn framed_note(&self, centre: Pos2, half_side: f32, colour: Color32) {
        let frame = Rect::from_center_size(centre, Vec2::splat(2.0 * half_side * self.unit()));
        let outline = self.stroke(half_side / 9.0, colour);
        self.painter.rect_stroke(frame, frame.width() / 8.0, outline, bevy_egui::egui::StrokeKind::Middle);
        self.mark(centre, "♫", 1.3 * half_side, colour);
    }

    pub(super) fn kept(&self, was_kept: Option<bool>) {
        self.framed_note(self.at(0.0, 0.0), 26.0, if was_kept == Some(true) { self.sound } else { self.text });
        if let Some(was_kept) = was_kept {
            let (mark, colour) = if was_kept { ("✓", paint::GOOD) } else { ("✕", paint::MISS) };
            self.mark(self.at(38.0, 24.0), mark, 28.0, colour);
        }
    }

    /// The stars light one by one, and the points count up.
    pub(super) fn score(&self, score: &Score, shown_s: f32) {
        for (star, (x, y)) in (0..3).zip([(-31.0, -16.0), (0.0, -25.0), (31.0, -16.0)]) {
            let age = shown_s - 0.5 * f32::from(star + 1);
            let is_won = star < score.stars() && age > 0.0;
            paint::star(self.painter, self.at(x, y), 15.0 * self.unit(), is_won);
            if is_won && self.clock_s > 0.0 {
                paint::burst(self.painter, self.at(x, y), 30.0 * self.unit(), age, star.into(), self.sound);
            }
        }
        let points = (score.points as f32 * (shown_s / 1.5).min(1.0)).round();
        self.mark(self.at(0.0, 20.0), points, 32.0, self.text);
    }

    /// The face fades away, as all that is known of it does.
    pub(super) fn parting(&self, gone: f32) {
        self.face(self.at(0.0, 0.0), 34.0, 0.1, self.player.gamma_multiply((1.0 - gone).clamp(0.0, 1.0)));
    }

    /// A camera, struck through. It fills the area.
    pub(super) fn no_camera(&self, colour: Color32) {
        let stroke = self.stroke(5.0, colour);
        let body = [(-42, -22), (-20, -22), (-12, -34), (12, -34), (20, -22), (42, -22), (42, 32), (-42, 32)];
        self.painter.add(Shape::closed_line(body.map(|(x, y)| self.at(x as f32, y as f32)).into(), stroke));
        self.painter.circle_stroke(self.at(0.0, 4.0), 16.0 * self.unit(), stroke);
        self.painter.line_segment([self.at(-46.0, 44.0), self.at(46.0, -44.0)], stroke);
    }
}
