//! The runner's pages: its invitation with the high scores, and a run.

use bevy_egui::egui::{Align2, Key, Painter, Rect, Ui, vec2};
use uncoil_devices::live::{Clip, Tick};
use uncoil_music::Valves;
use uncoil_music::params::voice;
use uncoil_music::take::Date;
use uncoil_music::trainer::{Ask, Fate, Runner};

use super::{Next, track};
use crate::band::Band;
use crate::trainer::desk::Desk;
use crate::ui::paint;
use crate::ui::theme;

/// Each jump in a row chimes a step higher, up a pentatonic scale.
const CHIMES: [f32; 8] = [70.0, 72.0, 74.0, 77.0, 79.0, 82.0, 84.0, 86.0];
const CRASH: [f32; 3] = [47.0, 46.0, 41.0];

pub(in crate::trainer) struct Run {
    runner: Runner,
    pub paused: bool,
    /// Once it is over: its place among the high scores, if it has one.
    place: Option<Option<usize>>,
}

impl Run {
    pub(in crate::trainer) fn new(desk: &Desk) -> Self {
        let runner =
            Runner::new(desk.bindings.layout(), desk.has_face(), desk.landmarks.hand.is_some(), desk.audio.moment.tick);
        Self { runner, paused: false, place: None }
    }

    pub(in crate::trainer) fn follow(&mut self, ticks: &[Tick], desk: &mut Desk) {
        let (cleared, lives) = (self.runner.cleared(), self.runner.lives());
        ticks.iter().filter(|_| !self.paused).for_each(|tick| self.runner.hear(&tick.played));
        let a4_hz = desk.dials.get(voice::A4);
        if self.runner.lives() < lives {
            desk.play(Clip::new(Band::jingle(&CRASH, 0.09, a4_hz)));
        } else if self.runner.cleared() > cleared {
            let note = CHIMES[cleared as usize % CHIMES.len()];
            desk.play(Clip::new(Band::jingle(&[note, note + 7.0], 0.06, a4_hz)));
        }
        if self.runner.lives() == 0 {
            self.finish(desk);
        }
    }

    pub(in crate::trainer) fn finish(&mut self, desk: &mut Desk) {
        self.place.get_or_insert_with(|| desk.records.current.add_run(&self.runner, Date::now()));
    }

    /// The partial or the valves that the next obstacle asks for.
    pub(in crate::trainer) fn aim(&self) -> (Option<u8>, Option<Valves>) {
        match self
            .runner
            .obstacles()
            .find(|obstacle| obstacle.fate == Fate::Coming && self.place.is_none())
            .map(|next| next.ask)
        {
            Some(Ask::Partial(partial)) => (Some(partial), None),
            Some(Ask::Valves(valves)) => (None, Some(valves)),
            _ => (None, None),
        }
    }
}

pub(in crate::trainer) fn invite(ui: &mut Ui, desk: &Desk) -> Option<Next> {
    let runs = super::foot(ui, |ui| paint::action(ui, "Run", Key::Enter));
    ui.label("Each obstacle asks for a fingering, a partial or a drum. Answer it with your own controls as it lights up, and the horn jumps. You need no breath.");
    let area = super::canvas(ui, ui.available_height());
    track::draw(ui.painter(), area, &Runner::new(desk.bindings.layout(), desk.has_face(), false, 0), desk);
    if !desk.records.current.high_scores().is_empty() {
        high_scores(ui.painter(), area, "High scores", None, desk);
    }
    runs.then_some(Next::Run)
}

pub(in crate::trainer) fn show(ui: &mut Ui, run: &mut Run, desk: &mut Desk) -> Option<Next> {
    let next = super::foot(ui, |ui| {
        if run.place.is_none() && !run.paused {
            run.paused = paint::action(ui, "Pause", Key::Escape);
            return None;
        }
        let goes = paint::action(ui, if run.place.is_some() { "Run again" } else { "Go on" }, Key::Enter);
        run.paused &= !goes;
        paint::action(ui, "Back", Key::Escape)
            .then_some(Next::Back)
            .or((goes && run.place.is_some()).then_some(Next::Run))
    });
    let (area, painter, runner) = (super::canvas(ui, ui.available_height()), ui.painter(), &run.runner);
    track::draw(painter, area, runner, desk);
    let inside = area.shrink(12.0);
    for life in 0..Runner::LIVES {
        let colour = if life < runner.lives() { paint::MISS } else { theme::LINE };
        paint::text(painter, inside.min + vec2(26.0 * f32::from(life), 0.0), Align2::LEFT_TOP, "♥", 23.0, colour);
    }
    let points = paint::text(painter, inside.right_top(), Align2::RIGHT_TOP, runner.points(), 32.0, theme::TEXT);
    paint::text(
        painter,
        points.right_bottom(),
        Align2::RIGHT_TOP,
        format!("speed ×{:.1}", runner.pace()),
        12.0,
        theme::QUIET,
    );
    match run.place {
        Some(place) => {
            high_scores(painter, area, if place == Some(0) { "A new best!" } else { "Out of breath" }, place, desk)
        }
        None if run.paused => {
            _ = paint::text(painter, area.center(), Align2::CENTER_CENTER, "Paused", 48.0, theme::TEXT)
        }
        None => {}
    }
    next
}

fn high_scores(painter: &Painter, area: Rect, title: &str, place: Option<usize>, desk: &Desk) {
    let scores = desk.records.current.high_scores();
    let size = vec2(270.0, 56.0 + 21.0 * scores.len() as f32);
    let card = Align2::CENTER_TOP.anchor_size(area.lerp_inside(vec2(0.5, 0.06)), size);
    painter.rect_filled(card, 10.0, theme::WELL.gamma_multiply(0.92));
    paint::text(painter, card.center_top() + vec2(0.0, 10.0), Align2::CENTER_TOP, title, 26.0, theme::BRASS);
    for (row, score) in scores.iter().enumerate() {
        let (at, colour) = (
            card.min + vec2(0.0, 48.0 + 21.0 * row as f32),
            if place == Some(row) { theme::PLAYER } else { theme::TEXT },
        );
        paint::text(painter, at + vec2(66.0, 0.0), Align2::RIGHT_TOP, score.points, 14.0, colour);
        paint::text(
            painter,
            at + vec2(82.0, 2.0),
            Align2::LEFT_TOP,
            format!("{} cleared", score.cleared),
            12.0,
            colour,
        );
        paint::text(
            painter,
            at + vec2(254.0, 2.0),
            Align2::RIGHT_TOP,
            Date::from_unix_s(score.unix_s),
            12.0,
            theme::QUIET,
        );
    }
}
