//! The song list: the player's own, then those that come with Uncoil.

use std::path::PathBuf;

use bevy_egui::egui::{self, Align2, Key, Rect, Response, Stroke, Ui, pos2, vec2};
use uncoil_music::song::Song;

use super::Next;
use crate::trainer::desk::Desk;
use crate::trainer::library::{self, Library};
use crate::trainer::session::Piece;
use crate::ui::paint;
use crate::ui::{theme, widgets};

pub(in crate::trainer) fn show(ui: &mut Ui, library: &mut Library, desk: &mut Desk) -> Option<Next> {
    let own: Vec<(String, PathBuf)> =
        desk.records.current.songs().map(|(title, path)| (title.into(), path.into())).collect();
    let has_moved = paint::step_choice(ui, &mut library.chosen, own.len() + library.built_in.len());
    let mut begins = super::foot(ui, |ui| {
        let begins = paint::action(ui, "Play", Key::Enter);
        if ui.add(egui::Button::new("Open a file…").min_size(vec2(0.0, 28.0))).clicked() {
            library::ask_for_file(&desk.errands);
        }
        ui.weak("or drop MIDI, MusicXML, ABC or .tmb here");
        begins
    });
    egui::ScrollArea::vertical().id_salt("songs").auto_shrink(false).show(ui, |ui| {
        let (size, mut number, mut forgotten) = (vec2(super::tile_width(ui, 230.0), 62.0), 0, None);
        let mut tile = |ui: &mut Ui, title: &str, detail: &str, key: &str| -> Response {
            let tile = paint::tile(ui, size, title, number == library.chosen);
            let (inside, painter) = (tile.rect.shrink(9.0), ui.painter());
            paint::fitted(painter, inside.min, (inside.width() - 30.0, 1), title, 14.0, theme::TEXT);
            let best = desk.records.current.best(key);
            let detail = best.map_or(detail.into(), |best| format!("Best {}", best.points));
            paint::fitted(
                painter,
                inside.left_bottom() - vec2(0.0, 14.0),
                (inside.width() * 0.4, 1),
                &detail,
                11.5,
                theme::QUIET,
            );
            if let Some(best) = best {
                paint::text(
                    painter,
                    inside.right_top() - vec2(0.0, 5.0),
                    Align2::RIGHT_TOP,
                    best.grade(),
                    26.0,
                    theme::BRASS,
                );
            }
            if has_moved && number == library.chosen {
                tile.scroll_to_me(None);
            }
            if tile.clicked() {
                (library.chosen, begins) = (number, true);
            }
            number += 1;
            tile
        };
        ui.horizontal_wrapped(|ui| {
            for (title, path) in &own {
                let shown = tile(ui, title, "Your own", &library::file_key(path));
                shown.on_hover_text(format!("{}\nA right click takes it off the list.", path.display())).context_menu(
                    |ui| {
                        if ui.button("Take off the list").clicked() {
                            forgotten = Some(path);
                        }
                    },
                );
            }
            for entry in &library.built_in {
                let shown = tile(
                    ui,
                    &entry.song.title,
                    &widgets::clock((entry.song.duration_s() * 1000.0) as u64),
                    &entry.key(),
                );
                contour(
                    ui,
                    Rect::from_min_max(shown.rect.lerp_inside(vec2(0.45, 0.56)), shown.rect.max - vec2(10.0, 8.0)),
                    &entry.song,
                );
            }
        });
        forgotten.into_iter().for_each(|path| desk.records.current.forget_song(path));
    });
    match own.get(library.chosen).filter(|_| begins) {
        Some((_, path)) => library::open_file(&desk.errands, path.clone()),
        None if begins => {
            return Some(Next::Piece(Piece::song(library.built_in.get(library.chosen - own.len())?.clone())));
        }
        None => {}
    }
    None
}

/// The shape of the tune's opening.
fn contour(ui: &Ui, area: Rect, song: &Song) {
    let notes = song.parts.get(song.melody).map_or(&[][..], |part| &part.notes[..part.notes.len().min(24)]);
    let (low, high) =
        notes.iter().fold((f32::MAX, f32::MIN), |(low, high), note| (low.min(note.note), high.max(note.note)));
    let x = |at_s: f64| area.left() + area.width() * (at_s / notes.last().map_or(1.0, |last| last.end_s())) as f32;
    for note in notes {
        let y = area.bottom() - area.height() * (note.note - low) / (high - low).max(1.0);
        ui.painter().line_segment(
            [pos2(x(note.start_s), y), pos2(x(note.end_s()) - 1.0, y)],
            Stroke::new(2.0, theme::BRASS.gamma_multiply(0.6)),
        );
    }
}
