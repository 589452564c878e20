//! The course, as tiles in chapters. No lesson is locked.

use bevy_egui::egui::{self, Align2, Key, RichText, Ui, vec2};
use uncoil_music::trainer::{Best, Lesson};

use super::Next;
use crate::trainer::desk::Desk;
use crate::trainer::session::{Piece, lesson_key};
use crate::ui::paint;
use crate::ui::theme;

pub(in crate::trainer) fn show(
    ui: &mut Ui,
    course: &[Lesson],
    chosen: &mut Option<usize>,
    desk: &Desk,
) -> Option<Next> {
    let stars_of = |lesson: &Lesson| desk.records.current.best(&lesson_key(lesson)).map_or(0, Best::stars);
    let mut index = chosen.or_else(|| course.iter().position(|lesson| stars_of(lesson) == 0)).unwrap_or(0);
    let has_moved = paint::step_choice(ui, &mut index, course.len());
    if has_moved {
        *chosen = Some(index);
    }
    let offered = course.get(index)?;
    let mut begun = super::foot(ui, |ui| {
        let begins = paint::action(ui, &format!("Begin: {}", offered.title), Key::Enter);
        let won: usize = course.iter().map(|lesson| usize::from(stars_of(lesson))).sum();
        ui.label(RichText::new(format!("★ {won} of {}", 3 * course.len())).color(theme::BRASS));
        ui.weak("← → to choose");
        begins.then_some(offered)
    });
    egui::ScrollArea::vertical().id_salt("course").auto_shrink(false).show(ui, |ui| {
        let (size, mut number) = (vec2(super::tile_width(ui, 122.0), 58.0), 0);
        for chapter in course.chunk_by(|a, b| a.chapter == b.chapter) {
            ui.weak(&chapter[0].chapter);
            ui.horizontal_wrapped(|ui| {
                for lesson in chapter {
                    let tile = paint::tile(ui, size, &lesson.title, number == index).on_hover_text(&lesson.teaches);
                    let (inside, painter) = (tile.rect.shrink(8.0), ui.painter());
                    paint::fitted(
                        painter,
                        inside.min - vec2(0.0, 2.0),
                        (inside.width(), 2),
                        &lesson.title,
                        12.5,
                        theme::TEXT,
                    );
                    paint::stars(painter, inside.left_bottom() + vec2(6.0, -4.0), 6.0, stars_of(lesson));
                    paint::text(
                        painter,
                        inside.max + vec2(0.0, 3.0),
                        Align2::RIGHT_BOTTOM,
                        number + 1,
                        12.0,
                        theme::QUIET,
                    );
                    if has_moved && number == index {
                        tile.scroll_to_me(None);
                    }
                    begun = begun.or(tile.clicked().then_some(lesson));
                    number += 1;
                }
            });
        }
    });
    let lesson = begun?;
    *chosen = None;
    Some(Next::Piece(Piece::Lesson(lesson.clone())))
}
