//! The kiosk's screen: the stage, and beside or under it a picture, a few words, and the promise about pictures.

use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::window::{CursorOptions, PrimaryWindow};
use bevy_egui::EguiPrimaryContextPass;
use bevy_egui::egui::text::LayoutJob;
use bevy_egui::egui::{self, Align, Align2, Color32, FontId, Galley, LayerId, Painter, Rect, vec2};
use uncoil_music::params::player::{self, BreathSource};
use uncoil_music::params::stage;

use super::Config;
use super::host::Host;
use super::lanes::Lanes;
use super::lock::Lock;
use super::pictures::Brush;
use super::visit::{PARTING_S, Phase};
use crate::app::{Dials, Notices, Trouble};
use crate::player::{Embouchure, Filmed, Sounding};
use crate::stage::Looks;
use crate::ui::{Surface, UiStep, paint, theme};

/// Where free play has more than one thing to say, each is shown for this long.
const HINT_S: f32 = 5.0;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Startup, |mut cursor: Single<&mut CursorOptions, With<PrimaryWindow>>| cursor.visible = false);
    app.add_systems(EguiPrimaryContextPass, show.in_set(UiStep::Screen));
}

#[derive(SystemParam)]
struct Scene<'w, 's> {
    host: Res<'w, Host>,
    config: Res<'w, Config>,
    lock: Res<'w, Lock>,
    dials: Res<'w, Dials>,
    notices: ResMut<'w, Notices>,
    player: Single<'w, 's, (&'static Sounding, &'static Embouchure, &'static Filmed)>,
}

fn show(mut surface: Surface, mut scene: Scene, looks: Res<Looks>, time: Res<Time<Real>>) {
    let Some(context) = surface.context() else { return };
    let window = surface.free.points;
    let (stage, card) = if window.width() >= window.height() {
        window.split_left_right_at_x(window.left() + window.height().min(0.56 * window.width()))
    } else {
        window.split_top_bottom_at_y(window.top() + window.width().min(0.5 * window.height()))
    };
    surface.free.points = stage;
    let (painter, look) = (Painter::new(context, LayerId::background(), window), &looks.shown);
    hide_seam(&painter, stage, card, look.background.to_egui());

    let unit = card.width().min(card.height() / 1.2) / 100.0;
    let (card, footer) = card.shrink(5.0 * unit).split_top_bottom_at_y(card.bottom() - 12.0 * unit);
    let (picture, words) = card.split_top_bottom_at_y(card.bottom() - 29.0 * unit);
    let mut brush = Brush {
        painter: &painter,
        area: picture.shrink2(vec2(0.0, (picture.height() - picture.width()).max(0.0) / 2.0)),
        player: look.player.to_egui(),
        sound: look.sound.to_egui(),
        text: look.text.to_egui(),
        // Wrapped, or after some weeks a float would move in jerks.
        clock_s: if scene.dials.is_on(stage::REDUCED_MOTION) { 0.0 } else { time.elapsed_secs_wrapped() },
    };
    let key = scene.draw(&brush);
    write_fitted(
        &brush,
        words.with_min_y(words.top() + 3.0 * unit),
        &scene.config.words(key).collect::<Vec<_>>(),
        unit,
    );

    let promise = scene.config.words("privacy").collect::<Vec<_>>().join("\n");
    let at = footer.center() + vec2(5.0 * unit, 0.0);
    let written = paint::text(&painter, at, Align2::CENTER_CENTER, promise, 2.9 * unit, brush.text);
    brush.area = Rect::from_center_size(written.left_center() - vec2(6.0 * unit, 0.0), egui::Vec2::splat(7.0 * unit));
    brush.no_camera(brush.text);

    let troubles: Vec<String> = scene.notices.troubles().map(|trouble| format!("⚠ {}", trouble.text)).collect();
    let galley = centred(&painter, stage.width() - 4.0 * unit, &troubles.join("\n"), 2.6 * unit, theme::WARNING);
    if !troubles.is_empty() {
        painter.rect_filled(stage.with_max_y(stage.top() + galley.size().y + 2.0 * unit), 0.0, theme::WELL);
        painter.galley(stage.center_top() + vec2(0.0, unit), galley, theme::WARNING);
    }
}

/// The stage's haze would otherwise end in a line.
fn hide_seam(painter: &Painter, stage: Rect, card: Rect, background: Color32) {
    let (depth, clear) = (0.05 * stage.size().min_elem(), Color32::TRANSPARENT);
    painter.rect_filled(card, 0.0, background);
    if card.left() > stage.left() {
        paint::gradient(painter, stage.with_min_x(stage.right() - depth), [clear, background, clear, background]);
    } else {
        paint::gradient(painter, stage.with_min_y(stage.bottom() - depth), [clear, clear, background, background]);
    }
}

/// One text in each language, as large as there is room for.
fn write_fitted(brush: &Brush, area: Rect, texts: &[&str], unit: f32) {
    let lay_out = |scale: f32| -> Vec<Arc<Galley>> {
        let styles = [(6.4, brush.text)].into_iter().chain(std::iter::repeat((4.8, brush.sound)));
        let styled = texts.iter().zip(styles);
        styled
            .map(|(text, (size, colour))| centred(brush.painter, area.width(), text, scale * size * unit, colour))
            .collect()
    };
    let fits =
        |galleys: &Vec<Arc<Galley>>| galleys.iter().map(|galley| galley.size().y + unit).sum::<f32>() <= area.height();
    let mut top = area.center_top();
    for galley in [1.0, 0.85, 0.72, 0.6, 0.5].into_iter().map(lay_out).find(fits).unwrap_or_else(|| lay_out(0.4)) {
        let height = galley.size().y;
        brush.painter.galley(top, galley, brush.text);
        top.y += height + unit;
    }
}

fn centred(painter: &Painter, width: f32, text: &str, size: f32, colour: Color32) -> Arc<Galley> {
    let mut job = LayoutJob::simple(text.to_owned(), FontId::proportional(size.round().max(8.0)), colour, width);
    job.halign = Align::Center;
    painter.layout_job(job)
}

impl Scene<'_, '_> {
    /// Gives the key of the words that go with the picture.
    fn draw(&self, brush: &Brush) -> &'static str {
        let (visit, (.., filmed)) = (&self.host.visit, *self.player);
        if let Some(typed) = &self.lock.typed {
            let dots = format!("{}_", "• ".repeat(typed.len()));
            paint::text(
                brush.painter,
                brush.area.center(),
                Align2::CENTER_CENTER,
                dots,
                10.0 * brush.unit(),
                brush.text,
            );
            return "pin";
        }
        match (visit.phase, &self.host.tune) {
            (Phase::Inviting, _)
                if self.notices.trouble(Trouble::Camera).is_some() && filmed.frames_per_s.is_none() =>
            {
                brush.parting(0.6);
                "resting"
            }
            (Phase::Inviting, _) => {
                brush.invitation(visit.held, visit.sees_someone_far);
                if visit.sees_someone_far { "closer" } else { "invite" }
            }
            (Phase::Closing | Phase::Opening, _) => {
                brush.pose(visit.phase == Phase::Opening, visit.held);
                if visit.phase == Phase::Opening { "open" } else { "close" }
            }
            (Phase::FreePlay | Phase::Tune, _) => self.draw_playing(brush),
            (Phase::Score, Some(tune)) => {
                brush.score(tune.round.score(), visit.phase_s);
                "score"
            }
            (Phase::OfferClosing | Phase::OfferOpening, _) => {
                brush.offer(visit.phase == Phase::OfferOpening, visit.held, visit.phase_s / self.config.seconds.answer);
                "keep"
            }
            (Phase::Kept, _) => {
                brush.kept(self.host.was_kept);
                self.host.was_kept.map_or("", |was_kept| if was_kept { "kept" } else { "not_kept" })
            }
            (Phase::Parting | Phase::Score, _) => {
                brush.parting(visit.phase_s / PARTING_S);
                "goodbye"
            }
        }
    }

    fn draw_playing(&self, brush: &Brush) -> &'static str {
        let (lanes, visit, (sounding, embouchure, _)) = (Lanes::new(brush), &self.host.visit, *self.player);
        let (partial, down) = (sounding.tone.partial.round() as u8, sounding.gesture.valves.bits());
        let (by_hand, by_buttons) = (self.dials.is_on(player::HAND_VALVES), self.config.playing.buttons);
        let is_sounding = sounding.gesture.breath > 0;
        lanes.mouths(visit.face.map(|_| partial));
        let key = if let Some(tune) = &self.host.tune {
            let round = &tune.round;
            lanes.notes(round, tune.needs_valves());
            lanes.clock((round.now_s() / round.timeline().length_s) as f32);
            if let Some(target) = round.aim_at(round.now_s()).filter(|_| tune.needs_valves()) {
                lanes.valves(down, target.grip.valves.bits(), !by_buttons);
            }
            "tune"
        } else {
            lanes.clock(visit.phase_s / self.config.seconds.free_play.max(0.1));
            if is_sounding {
                lanes.wave(partial);
            }
            if by_hand || by_buttons {
                lanes.valves(down, 0, !by_buttons);
            }
            let blows = matches!(self.host.breath, BreathSource::Blow | BreathSource::Sound);
            let hints = [("breathe", blows), ("play", true), ("valves", by_hand || by_buttons)];
            let apt = hints.into_iter().filter_map(|(key, is_apt)| is_apt.then_some(key));
            apt.cycle().nth((visit.phase_s / HINT_S) as usize).unwrap_or("play")
        };
        if visit.face.is_some() {
            lanes.marker(embouchure.asked_partial, is_sounding);
        }
        key
    }
}
