//! A lane for each opening of the mouth, with the tune's notes scrolling along them.

use bevy_egui::egui::{Align2, Color32, Pos2, Rect, Stroke, pos2, vec2};
use uncoil_music::trainer::Round;

use super::pictures::{Brush, WIDE};
use super::visit::PARTIALS;
use crate::ui::{lips, paint};

const AHEAD_S: f64 = 4.5;

pub(super) struct Lanes<'a> {
    brush: &'a Brush<'a>,
    area: Rect,
    /// Where notes are due.
    line_x: f32,
}

impl<'a> Lanes<'a> {
    /// Leaves a row above for the points, and one below for the valves.
    pub(super) fn new(brush: &'a Brush<'a>) -> Self {
        let area = brush.area.shrink2(vec2(0.0, 0.12 * brush.area.height()));
        Self { brush, area, line_x: area.left() + 0.4 * area.height() }
    }

    fn height(&self) -> f32 {
        self.area.height() / PARTIALS.len() as f32
    }

    fn y(&self, partial: f32) -> f32 {
        let lane = (f32::from(PARTIALS[0]) - partial).clamp(0.0, (PARTIALS.len() - 1) as f32);
        self.area.top() + self.height() * (lane + 0.5)
    }

    pub(super) fn mouths(&self, playing: Option<u8>) {
        for (partial, lane) in PARTIALS.into_iter().zip(0_u8..) {
            let (y, colour, is_playing) =
                (self.y(partial.into()), paint::partial_colour(partial), playing == Some(partial));
            let band = Rect::from_x_y_ranges(self.area.x_range(), y - 0.47 * self.height()..=y + 0.47 * self.height());
            self.brush.painter.rect_filled(
                band,
                0.15 * self.height(),
                colour.gamma_multiply(if is_playing { 0.16 } else { 0.035 }),
            );
            let aperture = WIDE * f32::from(lane) / (PARTIALS.len() - 1) as f32;
            let centre = pos2(self.area.left() + 0.75 * self.height(), y);
            lips::draw(
                self.brush.painter,
                centre,
                0.46 * self.height(),
                aperture,
                colour,
                if is_playing { 0.9 } else { 0.35 },
            );
        }
    }

    /// Where the visitor's own lips are.
    pub(super) fn marker(&self, asked_partial: f32, is_sounding: bool) {
        let (centre, radius) = (pos2(self.line_x, self.y(asked_partial)), 0.2 * self.height());
        if is_sounding {
            paint::glow(self.brush.painter, centre, 3.0 * radius, self.brush.player.gamma_multiply(0.6));
        }
        self.brush.painter.circle(centre, radius, self.brush.player, Stroke::new(0.15 * radius, Color32::WHITE));
    }

    /// In free play, a wave that is tighter on a higher partial.
    pub(super) fn wave(&self, partial: u8) {
        let (from_x, to_x) = (self.line_x + 0.3 * self.height(), self.area.right() - 0.3 * self.height());
        let point = |step: u8| {
            let along = f32::from(step) / 160.0;
            let swing = (std::f32::consts::TAU * (along * f32::from(partial) - self.brush.clock_s)).sin();
            pos2(
                from_x + (to_x - from_x) * along,
                self.y(partial.into()) + 0.3 * self.height() * swing * (6.0 * along).min(1.0),
            )
        };
        self.brush
            .painter
            .line((0..=160).map(point).collect(), Stroke::new(0.05 * self.height(), paint::partial_colour(partial)));
    }

    pub(super) fn notes(&self, round: &Round, with_valves: bool) {
        let painter = self.brush.painter.with_clip_rect(self.area.with_min_x(self.line_x - 0.5 * self.height()));
        let x = |at_s: f64| self.line_x + (self.area.right() - self.line_x) * ((at_s - round.now_s()) / AHEAD_S) as f32;
        painter.vline(self.line_x, self.area.y_range(), Stroke::new(2.0, self.brush.text));
        for target in &round.targets()[round.within(round.now_s() - 1.0..round.now_s() + AHEAD_S)] {
            let (y, half) = (self.y(target.grip.partial.into()), 0.27 * self.height());
            let bar = Rect::from_x_y_ranges(
                x(target.start_s)..=(x(target.end_s()) - 3.0).max(x(target.start_s) + 2.0),
                y - half..=y + half,
            );
            painter.rect_filled(bar, half, paint::partial_colour(target.grip.partial));
            if with_valves && bar.width() > 2.0 * half {
                let (at, valves) = (bar.left_center() + vec2(0.5 * half, 0.0), target.grip.valves.to_string());
                paint::text(&painter, at, Align2::LEFT_CENTER, valves, (1.4 * half).min(23.0), Color32::BLACK);
            }
        }
        let age = ((round.now_s() - round.judged_at_s()) / 0.7) as f32;
        let last = round.verdicts().iter().zip(round.targets()).next_back();
        if let Some((_, target)) = last.filter(|(verdict, _)| verdict.is_hit() && self.brush.clock_s > 0.0) {
            let at = pos2(self.line_x, self.y(target.grip.partial.into()));
            paint::burst(self.brush.painter, at, 1.5 * self.height(), age, round.score().notes, self.brush.sound);
        }
        let corner = self.brush.area.right_top();
        paint::text(
            self.brush.painter,
            corner,
            Align2::RIGHT_TOP,
            round.score().points,
            0.55 * self.height(),
            self.brush.text,
        );
    }

    /// How much of the free play or the tune has gone.
    pub(super) fn clock(&self, share: f32) {
        let top_left = self.brush.area.left_top() + vec2(0.0, 0.3 * self.height());
        let bar = |share: f32| {
            Rect::from_min_size(top_left, vec2(0.6 * self.area.width() * share.clamp(0.0, 1.0), 0.07 * self.height()))
        };
        self.brush.painter.rect_filled(bar(1.0), 2.0, self.brush.text.gamma_multiply(0.15));
        self.brush.painter.rect_filled(bar(share), 2.0, self.brush.sound);
    }

    /// A valve is filled while it is down, and ringed while it should be. With `as_hand`, each is a finger.
    pub(super) fn valves(&self, down: u8, wanted: u8, as_hand: bool) {
        let (painter, radius) = (self.brush.painter, 0.2 * self.height());
        for valve in 0..4_u8 {
            let is_down = down >> valve & 1 == 1;
            let foot: Pos2 = self.brush.area.center_bottom() + radius * vec2(2.8 * (f32::from(valve) - 1.5), -1.0);
            let rise = if as_hand && !is_down { radius * [1.0, 1.3, 1.0, 0.5][usize::from(valve)] } else { 0.0 };
            let shape = Rect::from_two_pos(foot, foot - vec2(0.0, rise)).expand(radius);
            let outline = if wanted >> valve & 1 == 1 {
                Stroke::new(0.3 * radius, self.brush.sound)
            } else {
                Stroke::new(1.0, self.brush.text)
            };
            let fill = if is_down { self.brush.player } else { Color32::TRANSPARENT };
            painter.rect(shape, radius, fill, outline, bevy_egui::egui::StrokeKind::Middle);
            paint::text(
                painter,
                foot,
                Align2::CENTER_CENTER,
                valve + 1,
                1.1 * radius,
                if is_down { Color32::BLACK } else { self.brush.text },
            );
        }
    }
}
