//! After a round: stars and a grade, what to change, and the pitch that was played over the pitch that was written.

use bevy_egui::egui::{self, Align2, Button, Key, Painter, Rect, RichText, Slider, Ui, pos2, vec2};
use uncoil_music::trainer::{Advice, Lesson, Round, Score};

use super::Next;
use crate::trainer::desk::Desk;
use crate::trainer::session::{Outcome, Phase, Piece, Session};
use crate::trainer::staff::Staff;
use crate::ui::paint;
use crate::ui::theme;

/// A longer round is plotted this much at a time.
const PLOT_S: f64 = 45.0;
/// The stars come out one at a time, with the notes of the fanfare.
const STAR_STEP_S: f32 = 0.16;

pub(in crate::trainer) fn show(ui: &mut Ui, session: &mut Session, course: &[Lesson], desk: &mut Desk) -> Option<Next> {
    let Phase::Results(outcome) = &mut session.phase else { return None };
    let following = match &session.piece {
        Piece::Lesson(lesson) if outcome.is_passed => course.iter().skip_while(|each| each.id != lesson.id).nth(1),
        _ => None,
    };
    let (mut next, again, options) = super::foot(ui, |ui| {
        let goes_on = following.filter(|lesson| paint::action(ui, &format!("Next: {}", lesson.title), Key::Enter));
        let again = paint::action(ui, "Again", if following.is_some() { Key::Backspace } else { Key::Enter });
        let options = ui
            .add(Button::new("Practise…").min_size(vec2(0.0, 28.0)))
            .on_hover_text("Slow it, loop it, or have help.")
            .clicked();
        let leaves = paint::action(ui, "Back", Key::Escape).then_some(Next::Back);
        (goes_on.map(|lesson| Next::Piece(Piece::Lesson(lesson.clone()))).or(leaves), again, options)
    });
    let now_s = ui.input(|input| input.time);
    let age_s = if desk.may_move() { (now_s - *outcome.shown_at_s.get_or_insert(now_s)) as f32 } else { 60.0 };
    let height = ui.available_height();
    egui::ScrollArea::vertical().id_salt("results").auto_shrink(false).show(ui, |ui| {
        ui.set_max_width(ui.available_width() - 6.0);
        let top = ui.cursor().top();
        super::title(ui, session.piece.title());
        let banner = super::canvas(ui, (0.2 * height).clamp(76.0, 120.0));
        marks(ui.painter(), banner, outcome, session.round.is_over(), age_s);
        if let Some(asked) = coaching(ui, outcome, &session.round, desk) {
            next = Some(asked);
        }
        let length_s = session.round.now_s().max(1.0);
        let slider_height = if length_s > PLOT_S { 30.0 } else { 0.0 };
        let area = super::canvas(ui, (height - (ui.cursor().top() - top) - 4.0 - slider_height).max(90.0));
        let span_s = outcome.plot_from_s..outcome.plot_from_s + length_s.min(PLOT_S);
        plot(&Staff::new(ui.painter(), area, span_s, session.pitches.clone()), &session.round, desk);
        if length_s > PLOT_S {
            ui.spacing_mut().slider_width = ui.available_width();
            ui.add(Slider::new(&mut outcome.plot_from_s, 0.0..=length_s - PLOT_S).show_value(false));
        }
    });
    if again {
        session.start(false, desk);
    } else if options {
        session.phase = Phase::Briefing;
    }
    next
}

fn marks(painter: &Painter, area: Rect, outcome: &Outcome, is_whole: bool, age_s: f32) {
    let score: &Score = &outcome.report.score;
    let stars = if is_whole { score.stars() } else { 0 };
    painter.rect_filled(area, 8.0, paint::CARD);
    let (colour, radius) = (paint::mark_colour(score.accuracy() + 0.05), 0.38 * area.height());
    let medal = area.left_center() + vec2(radius + 12.0, 0.0);
    paint::glow(painter, medal, 1.3 * radius, colour.gamma_multiply(0.35));
    painter.circle_stroke(medal, radius, (2.0, colour));
    paint::text(painter, medal, Align2::CENTER_CENTER, score.grade(), 1.4 * radius, colour);

    let (left, star_radius) = (medal.x + radius + 16.0, 0.19 * area.height());
    let first = pos2(left + star_radius, area.top() + 0.33 * area.height());
    paint::stars(painter, first, star_radius, stars.min((age_s / STAR_STEP_S) as u8));
    for star in 0..stars {
        let age = age_s - STAR_STEP_S * f32::from(star + 1);
        paint::burst(
            painter,
            first + vec2(2.3 * star_radius * f32::from(star), 0.0),
            4.0 * star_radius,
            age,
            star.into(),
            theme::BRASS,
        );
    }
    let record = if outcome.is_record { ", a new best!" } else { "" };
    let lines = [
        (
            format!("{} points{record}", score.points),
            14.0,
            if outcome.is_record { theme::BRASS } else { theme::TEXT },
            0.67,
        ),
        (format!("{} of {} notes, {} in a row", score.hits, score.notes, score.best_combo), 11.0, theme::QUIET, 0.87),
    ];
    for (words, size, colour, down) in lines {
        paint::text(painter, pos2(left, area.top() + down * area.height()), Align2::LEFT_CENTER, words, size, colour);
    }
    let bars = [("Pitch", score.pitch()), ("Timing", score.timing()), ("Steadiness", score.steadiness())];
    for ((name, mark), down) in bars.into_iter().zip([0.22, 0.5, 0.78]) {
        let from = area.lerp_inside(vec2(0.7, down));
        let bar = Rect::from_x_y_ranges(from.x..=area.right() - 48.0, from.y - 3.0..=from.y + 3.0);
        painter.rect_filled(bar, 3.0, theme::WELL);
        painter.rect_filled(
            bar.with_max_x(bar.left() + bar.width() * mark * (2.0 * age_s).min(1.0)),
            3.0,
            paint::mark_colour(mark),
        );
        paint::text(painter, from - vec2(8.0, 0.0), Align2::RIGHT_CENTER, name, 12.0, theme::TEXT);
        paint::text(
            painter,
            pos2(area.right() - 10.0, from.y),
            Align2::RIGHT_CENTER,
            format!("{:.0}%", 100.0 * mark),
            12.0,
            theme::QUIET,
        );
    }
}

fn coaching(ui: &mut Ui, outcome: &mut Outcome, round: &Round, desk: &mut Desk) -> Option<Next> {
    let report = &mut outcome.report;
    for advice in &report.advice {
        ui.label(RichText::new(format!("▸ {advice}")).size(14.5).color(theme::PLAYER));
    }
    if report.advice.is_empty() {
        let words = match report.score.stars() {
            _ if !round.is_over() => "You stopped early. Stars are for playing to the end.",
            3 if round.practice().is_unaided() => "Nothing to change. Well played.",
            3 => "Well played. Now try it with less help.",
            _ => "No one habit is to blame. Slow it down, or loop the bars that are red below.",
        };
        ui.label(RichText::new(words).size(14.5).color(theme::PLAYER));
    }
    let mut next = None;
    ui.horizontal_wrapped(|ui| {
        let refit = "Moves each partial to the opening that you really used for it.";
        if let Some(pairs) =
            report.retrained.take_if(|_| ui.button("Fit the horn to my lips").on_hover_text(refit).clicked())
        {
            outcome.pairs_before = Some(std::mem::replace(&mut desk.profiles.current.pairs, pairs));
        } else if let Some(before) = outcome.pairs_before.take_if(|_| ui.button("✓ Fitted. Undo").clicked()) {
            report.retrained = Some(std::mem::replace(&mut desk.profiles.current.pairs, before));
        }
        for advice in &report.advice {
            match *advice {
                Advice::TooHigh { partial: Some(partial), .. } | Advice::TooLow { partial: Some(partial), .. }
                    if ui.button(format!("Drill partial {partial}")).clicked() =>
                {
                    next = Some(Next::Piece(Piece::Lesson(Lesson::drill(partial))));
                }
                Advice::Late { .. } | Advice::Early { .. } if ui.button("Measure the latency").clicked() => {
                    next = Some(Next::Latency)
                }
                _ => {}
            }
        }
    });
    next
}

fn plot(staff: &Staff, round: &Round, desk: &Desk) {
    staff.lanes(desk.instrument().fundamental_note());
    staff.beats(&round.timeline().beats);
    let colour = |index: usize| {
        round
            .verdicts()
            .get(index)
            .map_or(theme::LINE, |verdict| paint::mark_colour(verdict.mark).lerp_to_gamma(theme::WELL, 0.3))
    };
    staff.outline(round.targets(), round.within(staff.span_s.clone()), |index, _| colour(index));
    staff.trace(round, 1.6);
    let key = paint::text(
        &staff.painter,
        staff.area.right_bottom() - vec2(6.0, 4.0),
        Align2::RIGHT_BOTTOM,
        "— played",
        11.0,
        theme::PLAYER,
    );
    paint::text(
        &staff.painter,
        key.left_bottom() - vec2(10.0, 0.0),
        Align2::RIGHT_BOTTOM,
        "▬ written",
        11.0,
        paint::GOOD,
    );
}
