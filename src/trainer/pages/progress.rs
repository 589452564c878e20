//! How often the lips have found each partial, round by round, and the drill for the weakest.

use bevy_egui::egui::{self, Align2, Key, Painter, Pos2, Rect, Stroke, Ui, vec2};
use uncoil_music::shelf::Shelved;
use uncoil_music::trainer::{Lesson, Progress};

use super::Next;
use crate::trainer::desk::Desk;
use crate::trainer::session::Piece;
use crate::ui::paint;
use crate::ui::theme;

/// With more rounds than this, each point is the mean of several.
const MOST_POINTS: usize = 60;

pub(in crate::trainer) fn show(ui: &mut Ui, desk: &Desk) -> Option<Next> {
    let progress = &desk.records.current;
    let Some(weakest) = progress.weakest() else {
        ui.label(format!(
            "Nothing yet for {}. Play a lesson or a song, and this page shows how surely the lips find each partial.",
            progress.name()
        ));
        return None;
    };
    let drills = super::foot(ui, |ui| paint::action(ui, &format!("Drill the weakest: partial {weakest}"), Key::Enter));
    ui.weak(format!("How often {} finds each partial, round by round.", progress.name()));
    let height = (ui.available_height() / progress.partials().count() as f32 - 7.0).clamp(46.0, 110.0);
    let mut drilled = drills.then_some(weakest);
    egui::ScrollArea::vertical().id_salt("progress").auto_shrink(false).show(ui, |ui| {
        for partial in progress.partials().rev() {
            let name = format!("Drill partial {partial}");
            let tile = paint::tile(ui, vec2(ui.available_width() - 8.0, height), &name, partial == weakest)
                .on_hover_text(name);
            row(ui.painter(), tile.rect.shrink2(vec2(12.0, 7.0)), progress, partial);
            drilled = drilled.or(tile.clicked().then_some(partial));
        }
    });
    drilled.map(|partial| Next::Piece(Piece::Lesson(Lesson::drill(partial))))
}

fn row(painter: &Painter, area: Rect, progress: &Progress, partial: u8) {
    let colour = paint::partial_colour(partial);
    paint::text(painter, area.left_center(), Align2::LEFT_CENTER, format!("Partial {partial}"), 15.0, colour);
    if let Some(accuracy) = progress.accuracy(partial) {
        paint::text(
            painter,
            area.right_center(),
            Align2::RIGHT_CENTER,
            format!("{:.0}%", 100.0 * accuracy),
            24.0,
            paint::mark_colour(accuracy),
        );
    }
    let plot = Rect::from_min_max(area.min + vec2(84.0, 0.0), area.max - vec2(80.0, 12.0));
    [plot.top(), plot.bottom()]
        .into_iter()
        .for_each(|y| _ = painter.hline(plot.x_range(), y, Stroke::new(1.0, theme::LINE)));
    let history: Vec<_> = progress.history(partial).collect();
    let groups = history.chunks(history.len().div_ceil(MOST_POINTS).max(1));
    let last = (groups.len() - groups.len().min(1)).max(1) as f32;
    let point = |(index, rounds): (usize, &[(_, f32)])| {
        plot.lerp_inside(vec2(
            index as f32 / last,
            1.0 - rounds.iter().map(|round| round.1).sum::<f32>() / rounds.len() as f32,
        ))
    };
    let points: Vec<Pos2> = groups.enumerate().map(point).collect();
    points.iter().for_each(|&point| _ = painter.circle_filled(point, 3.0, colour));
    painter.line(points, Stroke::new(1.5, colour));
    for (round, corner, anchor) in [
        (history.first(), plot.left_bottom(), Align2::LEFT_TOP),
        (history.last(), plot.right_bottom(), Align2::RIGHT_TOP),
    ] {
        round
            .into_iter()
            .for_each(|(when, _)| _ = paint::text(painter, corner + vec2(0.0, 3.0), anchor, when, 10.0, theme::QUIET));
    }
}
