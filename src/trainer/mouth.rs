//! The card under the stage: the player's lips inside the ghost that they aim for, and their valves under the fingering.

use bevy_egui::egui::{Align2, Painter, Rect, Shape, Stroke, Ui, pos2, vec2};
use uncoil_music::Gesture;
use uncoil_music::controls::Action;

use super::desk::Desk;
use crate::player::Aim;
use crate::ui::lips::{WIDEST, draw, outline};
use crate::ui::paint::{self, partial_colour};
use crate::ui::theme;

pub(super) fn show(ui: &mut Ui, desk: &Desk, aim: &Aim) {
    let area = ui.available_rect_before_wrap();
    let painter = ui.painter_at(area.expand(6.0));
    let (above, hands) = area.split_top_bottom_at_y(area.bottom() - 44.0);
    let (advice, lips) = above.split_top_bottom_at_y(above.top() + 22.0);
    let partial = desk.sounding.tone.partial.round() as u8;
    let colour = aim.partial.map_or(theme::PLAYER, partial_colour);
    let (words, ink) = match aim.partial {
        None => (format!("Partial {partial}"), theme::QUIET),
        Some(wanted) if wanted == partial => (format!("✓ Partial {wanted}"), paint::GOOD),
        Some(wanted) => (format!("{} for partial {wanted}", way_to(wanted > partial, desk)), colour),
    };
    paint::text(&painter, advice.center(), Align2::CENTER_CENTER, words, 15.0, ink);

    let half_width = (0.42 * lips.width()).min(lips.height() / (2.0 * WIDEST + 0.2));
    let shown =
        desk.embouchure.aperture.filter(|_| !desk.embouchure.from_elsewhere).unwrap_or(desk.embouchure.shown_aperture);
    draw(&painter, lips.center(), half_width, shown, theme::PLAYER, 0.12 + 0.25 * desk.breath.level);
    if let Some(aperture) = aim.aperture {
        let mut ghost = outline(lips.center(), half_width, aperture, 0.0);
        ghost.push(ghost[0]);
        painter.extend(Shape::dashed_line(&ghost, Stroke::new(3.0, colour), 7.0, 5.0));
    }
    match aim.slide {
        Some(wanted) => slide(&painter, hands, Gesture::fraction(desk.sounding.gesture.slide), wanted),
        None => valves(&painter, hands, desk, aim),
    }
}

fn way_to(is_higher: bool, desk: &Desk) -> String {
    let (by_face, action) =
        if is_higher { ("Close a little", Action::PartialUp) } else { ("Open more", Action::PartialDown) };
    let by_key = desk.control_for(action).filter(|_| !desk.has_face());
    by_key.map_or(by_face.into(), |control| format!("Press {control}"))
}

/// A valve is filled while it is down, and ringed while it should be.
fn valves(painter: &Painter, area: Rect, desk: &Desk, aim: &Aim) {
    let spacing = (area.width() / 4.0).min(48.0);
    let radius = (0.3 * spacing).min(13.0);
    for valve in 0..4 {
        let centre = pos2(area.center().x + spacing * (valve as f32 - 1.5), area.top() + 16.0);
        let is_down = desk.sounding.gesture.valves.bits() >> valve & 1 == 1;
        let is_wanted = aim.valves.map(|wanted| wanted.bits() >> valve & 1 == 1);
        let fill = match (is_down, is_wanted) {
            (true, Some(false)) => paint::MISS,
            (true, _) => theme::PLAYER,
            (false, _) => theme::WELL,
        };
        if is_wanted == Some(true) {
            paint::glow(painter, centre, 2.2 * radius, theme::BRASS.gamma_multiply(0.6));
        }
        let ring = if is_wanted == Some(true) { Stroke::new(3.0, theme::BRASS) } else { Stroke::new(1.0, theme::LINE) };
        painter.circle(centre, radius, fill, ring);
        paint::text(
            painter,
            centre,
            Align2::CENTER_CENTER,
            valve + 1,
            13.0,
            if is_down { theme::WELL } else { theme::TEXT },
        );
        let control = desk.control_for(Action::Valve(valve)).unwrap_or_default();
        let last_word = control.rsplit(' ').next().unwrap_or_default();
        paint::text(painter, pos2(centre.x, area.bottom() + 2.0), Align2::CENTER_BOTTOM, last_word, 11.0, theme::QUIET);
    }
}

fn slide(painter: &Painter, area: Rect, position: f32, wanted: f32) {
    let at = |position: f32| area.shrink(14.0).lerp_inside(vec2(position, 0.5));
    painter.line_segment([at(0.0), at(1.0)], Stroke::new(3.0, theme::LINE));
    (0..7_u8).for_each(|stop| _ = painter.circle_filled(at(f32::from(stop) / 6.0), 3.0, theme::QUIET));
    painter.circle_stroke(at(wanted), 11.0, Stroke::new(3.0, theme::BRASS));
    painter.circle_filled(at(position), 7.0, theme::PLAYER);
}
