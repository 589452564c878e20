//! A round in progress: the score over the scrolling notes.

use bevy_egui::egui::{Align, Align2, Key, Layout, Painter, Rect, Ui, UiBuilder, vec2};

use super::Next;
use crate::trainer::desk::Desk;
use crate::trainer::highway;
use crate::trainer::session::{Phase, Playing, Session};
use crate::ui::{paint, theme};

pub(in crate::trainer) fn show(ui: &mut Ui, session: &mut Session, desk: &mut Desk) -> Option<Next> {
    let Phase::Playing(playing) = &session.phase else { return None };
    let (header, area) = (super::canvas(ui, 42.0), super::canvas(ui, ui.available_height()));
    highway::draw(ui.painter(), area, session, playing.listens, desk);
    heading(ui.painter(), header, session, playing);
    let (listens, paused) = (playing.listens, playing.paused);
    if paused {
        ui.painter().rect_filled(area, 0.0, theme::WELL.gamma_multiply(0.82));
        paint::text(ui.painter(), area.center(), Align2::CENTER_CENTER, "Paused", 48.0, theme::TEXT);
    }
    let corner = area.shrink(6.0).with_min_y(area.bottom() - 34.0);
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(corner).layout(Layout::right_to_left(Align::Center)));
    if listens {
        if paint::action(ui, "My turn", Key::Enter) {
            session.start(false, desk);
        } else if paint::action(ui, "Stop", Key::Escape) {
            session.stop(desk);
        }
    } else if paused {
        if paint::action(ui, "Go on", Key::Enter) {
            desk.audio.live.pause_clip(false);
        } else if paint::action(ui, "Start again", Key::Backspace) {
            session.start(false, desk);
        } else if paint::action(ui, "Stop", Key::Escape) {
            session.stop(desk);
        }
    } else {
        ui.set_opacity(0.55);
        if paint::action(ui, "Pause", Key::Escape) {
            desk.audio.live.pause_clip(true);
        }
    }
    // Only now, or the Esc that paused it would also stop it.
    session.notice_pause(desk);
    None
}

fn heading(painter: &Painter, area: Rect, session: &Session, playing: &Playing) {
    let (round, score) = (&session.round, session.round.score());
    paint::fitted(painter, area.min, (area.width() * 0.42, 1), session.piece.title(), 16.0, theme::BRASS);
    let detail = match playing.laps.last() {
        _ if playing.listens => "Listen, and follow the ghost.".into(),
        Some(last) => format!("Lap {}. The last was {:.0}%.", playing.laps.len() + 1, 100.0 * last.accuracy()),
        None if score.notes > 0 => format!("{:.0}%, grade {}", 100.0 * score.accuracy(), score.grade()),
        None => "Blow as each note meets the line.".into(),
    };
    paint::text(painter, area.min + vec2(0.0, 21.0), Align2::LEFT_TOP, detail, 12.0, theme::QUIET);
    if !playing.listens {
        paint::text(painter, area.right_top() - vec2(0.0, 2.0), Align2::RIGHT_TOP, score.points, 32.0, theme::TEXT);
    }
    if score.combo >= 2 && !playing.listens {
        let (at, colour) = (area.lerp_inside(vec2(0.6, 0.45)), paint::partial_colour(6 - score.multiple() as u8));
        paint::glow(painter, at, 14.0 + 5.0 * score.multiple() as f32, colour.gamma_multiply(0.4));
        paint::text(painter, at, Align2::CENTER_CENTER, format!("×{}", score.multiple()), 26.0, colour);
        paint::text(
            painter,
            at + vec2(24.0, 0.0),
            Align2::LEFT_CENTER,
            format!("{} in a row", score.combo),
            12.0,
            colour,
        );
    }
    let bar = area.with_min_y(area.bottom() + 1.0).with_max_y(area.bottom() + 4.0);
    let played = (round.now_s() / round.timeline().length_s).clamp(0.0, 1.0) as f32;
    painter.rect_filled(bar, 0.0, theme::LINE);
    painter.rect_filled(bar.with_max_x(bar.left() + bar.width() * played), 0.0, theme::BRASS);
}
