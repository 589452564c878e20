//! The song game's picture: notes that scroll toward a line, and the player's pitch across them.

use bevy_egui::egui::{Align2, Color32, Painter, Pos2, Rect, Stroke, pos2, vec2};
use uncoil_music::trainer::{Dynamic, Grip, Round, Target};

use super::desk::Desk;
use super::session::Session;
use super::staff::Staff;
use crate::ui::paint::{self, partial_colour};
use crate::ui::theme;

/// How much of the width lies behind the line.
const BEHIND: f64 = 0.26;
/// The picture scrolls at this many points a beat, so that quick notes have room for their names.
const POINTS_PER_BEAT: f64 = 95.0;
const SECONDS_SHOWN: (f64, f64) = (2.6, 7.0);
const WORD_S: f64 = 0.9;

fn fingering_of(grip: Grip) -> String {
    match grip.slide {
        Some(slide) => {
            ["I", "II", "III", "IV", "V", "VI", "VII"][(slide * 6.0).round().clamp(0.0, 6.0) as usize].into()
        }
        None => grip.valves.to_string(),
    }
}

pub(super) fn draw(painter: &Painter, area: Rect, session: &Session, listens: bool, desk: &Desk) {
    let (round, now_s) = (&session.round, session.round.now_s());
    let beat_s = match round.timeline().count_in[..] {
        [first, second, ..] => second.at_s - first.at_s,
        _ => 1.0,
    };
    let shown_s = (f64::from(area.width()) / POINTS_PER_BEAT * beat_s).clamp(SECONDS_SHOWN.0, SECONDS_SHOWN.1);
    let span_s = now_s - BEHIND * shown_s..now_s + (1.0 - BEHIND) * shown_s;
    let highway = Highway { staff: Staff::new(painter, area, span_s, session.pitches.clone()), round, listens, desk };
    highway.staff.lanes(desk.instrument().fundamental_note());
    highway.staff.beats(&round.timeline().count_in);
    highway.staff.beats(&round.timeline().beats);
    highway.line();
    round.within(highway.staff.span_s.clone()).take(200).for_each(|index| highway.note(index));
    highway.staff.trace(round, 3.0);
    highway.player();
    highway.count_in(beat_s);
    if !listens {
        highway.verdict();
    }
}

struct Highway<'a, 'w, 's> {
    staff: Staff,
    round: &'a Round,
    listens: bool,
    desk: &'a Desk<'w, 's>,
}

impl Highway<'_, '_, '_> {
    fn now_s(&self) -> f64 {
        self.round.now_s()
    }

    fn thickness(&self) -> f32 {
        (1.25 * self.staff.semitone()).clamp(17.0, 28.0)
    }

    fn is_playing(&self, target: &Target) -> bool {
        let tone = &self.desk.sounding.tone;
        let is_right = self.listens || (tone.breath > 0.0 && target.error_of(tone.note, self.now_s()).abs() < 0.5);
        is_right && (target.start_s..target.end_s()).contains(&self.now_s())
    }

    fn line(&self) {
        let Staff { painter, area, .. } = &self.staff;
        let x = self.staff.x(self.now_s());
        let [lit, dark] =
            [theme::BRASS.gamma_multiply(0.05 + 0.03 * self.round.score().multiple() as f32), Color32::TRANSPARENT];
        paint::gradient(painter, area.with_max_x(x).with_min_x(x - 70.0), [dark, lit, dark, lit]);
        painter.vline(x, area.y_range(), Stroke::new(2.0, theme::TEXT.gamma_multiply(0.8)));
    }

    fn note(&self, index: usize) {
        let (staff, target, thickness) = (&self.staff, &self.round.targets()[index], self.thickness());
        let own = partial_colour(target.grip.partial);
        let colour = match self.round.verdicts().get(index).filter(|_| !self.listens) {
            Some(verdict) if verdict.is_hit() => own.lerp_to_gamma(theme::WELL, 0.35),
            Some(_) => theme::LINE.lerp_to_gamma(paint::MISS, 0.2),
            None if self.is_playing(target) => own.lerp_to_gamma(Color32::WHITE, 0.45),
            None => own,
        };
        let head = pos2(staff.x(target.start_s), staff.y(target.note));
        if let Some(before) =
            index.checked_sub(1).map(|before| &self.round.targets()[before]).filter(|_| target.slurred)
        {
            let from = pos2(head.x - thickness / 2.0, staff.y(before.end_note));
            staff.painter.line_segment(
                [from, head + vec2(thickness / 2.0, 0.0)],
                Stroke::new(thickness / 3.0, colour.gamma_multiply(0.6)),
            );
        }
        if target.end_s() > self.now_s() {
            let halo = if self.is_playing(target) { 0.22 } else { 0.08 };
            [7.0, 3.5].into_iter().for_each(|swell| staff.note(target, thickness, swell, own.gamma_multiply(halo)));
        }
        staff.note(target, thickness, 0.0, colour);
        self.label(target, head, colour);
    }

    fn label(&self, target: &Target, head: Pos2, colour: Color32) {
        let (painter, thickness) = (&self.staff.painter, self.thickness());
        let (width, size) = (self.staff.x(target.end_s()) - head.x, (0.62 * thickness).max(12.0));
        let fingering = fingering_of(target.grip);
        if width > 0.5 * size * fingering.len() as f32 + 4.0 {
            let inset = (width / 2.0 - 1.0).min(0.3 * size * fingering.len() as f32 + 0.3 * thickness);
            // Drawn twice, since the face has no bold.
            for nudge in [0.0, 0.6] {
                paint::text(
                    painter,
                    head + vec2(inset + nudge, 0.0),
                    Align2::CENTER_CENTER,
                    &fingering,
                    size,
                    theme::WELL,
                );
            }
        }
        if width > 20.0 {
            let mark = match target.dynamic {
                Some(Dynamic::Soft) => "   p, soft",
                Some(Dynamic::Loud) => "   f, loud",
                Some(Dynamic::Swelling) => "   <  grow",
                Some(Dynamic::Fading) => "   >  fade",
                _ => "",
            };
            let name = format!("{}{mark}", self.desk.name_of(target.note));
            paint::text(
                painter,
                head + vec2(2.0, -thickness / 2.0 - 3.0),
                Align2::LEFT_BOTTOM,
                name,
                size - 1.0,
                colour.lerp_to_gamma(theme::TEXT, 0.5),
            );
        }
    }

    /// A ring shows the note that breath would give, so that it can be found before it is due.
    fn player(&self) {
        let (painter, tone, now_s) = (&self.staff.painter, &self.desk.sounding.tone, self.now_s());
        let (at, radius) = (pos2(self.staff.x(now_s), self.staff.y(tone.note)), 0.42 * self.thickness());
        let Some(target) = self.round.aim_at(now_s) else { return };
        if self.is_playing(target) {
            let (on_note, colour) =
                (pos2(at.x, self.staff.y(target.note_at(now_s))), partial_colour(target.grip.partial));
            paint::glow(painter, on_note, 7.0 * radius, colour.gamma_multiply(0.55));
            for stream in (0..3).filter(|_| self.desk.may_move()) {
                let flights = now_s * 2.0 + f64::from(stream) / 3.0;
                paint::burst(
                    painter,
                    on_note,
                    6.0 * radius,
                    flights.fract() as f32,
                    3 * flights as u32 + stream,
                    colour,
                );
            }
        }
        if tone.breath > 0.0 {
            paint::glow(painter, at, 3.0 * radius, theme::PLAYER.gamma_multiply(0.6));
            painter.circle(at, radius, theme::PLAYER, Stroke::new(1.5, Color32::WHITE));
        } else {
            painter.circle(at, radius, theme::WELL.gamma_multiply(0.6), Stroke::new(2.5, theme::PLAYER));
        }
        let is_waiting = self.round.hold_at_s().is_some_and(|at_s| now_s + self.round.practice().latency_s >= at_s);
        if is_waiting {
            let words = format!("Waiting for {}", self.desk.name_of(target.note));
            paint::text(
                painter,
                self.staff.area.center_top() + vec2(0.0, 12.0),
                Align2::CENTER_TOP,
                words,
                24.0,
                theme::BRASS,
            );
        }
    }

    fn count_in(&self, beat_s: f64) {
        let counts = &self.round.timeline().count_in;
        let begun = counts.partition_point(|count| count.at_s <= self.now_s());
        let Some(age) =
            counts[..begun].last().map(|count| ((self.now_s() - count.at_s) / beat_s) as f32).filter(|&age| age < 1.0)
        else {
            return;
        };
        let (centre, colour) =
            (self.staff.area.lerp_inside(vec2(BEHIND as f32 / 2.0, 0.5)), theme::BRASS.gamma_multiply(1.0 - 0.8 * age));
        let radius = 34.0 + if self.desk.may_move() { 16.0 * age } else { 0.0 };
        self.staff.painter.circle_stroke(centre, radius, Stroke::new(2.0, colour));
        paint::text(&self.staff.painter, centre, Align2::CENTER_CENTER, counts.len() + 1 - begun, 48.0, colour);
    }

    fn verdict(&self) {
        let Some((verdict, target)) = self.round.verdicts().iter().zip(self.round.targets()).next_back() else {
            return;
        };
        let age = ((self.now_s() - self.round.judged_at_s()) / WORD_S) as f32;
        if age >= 1.0 {
            return;
        }
        let (painter, colour) = (&self.staff.painter, paint::mark_colour(verdict.mark));
        let on_line = pos2(self.staff.x(self.now_s()), self.staff.y(target.end_note));
        let rise = if self.desk.may_move() { 22.0 * age } else { 0.0 };
        let at = pos2(on_line.x - 16.0, (on_line.y - 1.6 * self.thickness() - rise).max(self.staff.area.top() + 30.0));
        let [ink, shadow] = [colour, theme::WELL].map(|colour| colour.gamma_multiply((3.0 - 3.0 * age).min(1.0)));
        paint::text(painter, at + vec2(1.0, 1.5), Align2::RIGHT_BOTTOM, paint::word_for(verdict), 22.0, shadow);
        paint::text(painter, at, Align2::RIGHT_BOTTOM, paint::word_for(verdict), 22.0, ink);
        if verdict.is_hit() && self.desk.may_move() {
            paint::burst(painter, on_line, 50.0 + 60.0 * verdict.mark, 1.6 * age, self.round.score().notes, colour);
        }
    }
}
