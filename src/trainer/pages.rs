//! The trainer's pages. Each draws itself, and may ask for another.

pub(super) mod briefing;
pub(super) mod course;
pub(super) mod latency;
pub(super) mod playing;
pub(super) mod progress;
pub(super) mod results;
pub(super) mod runner;
pub(super) mod songs;
mod track;
pub(super) mod tuner;

use bevy_egui::egui::{self, FontId, Frame, Label, Margin, Rect, RichText, Sense, Ui, vec2};

use super::session::Piece;
use crate::ui::theme;

pub(super) enum Next {
    Back,
    Piece(Piece),
    Run,
    Latency,
}

fn title(ui: &mut Ui, words: &str) {
    ui.add(
        Label::new(RichText::new(words).font(FontId::new(24.0, theme::display_family())).color(theme::BRASS))
            .truncate(),
    );
}

/// A page's buttons stay at its foot, whatever has to scroll above them. Call it first.
fn foot<T>(ui: &mut Ui, buttons: impl FnOnce(&mut Ui) -> T) -> T {
    let panel = egui::Panel::bottom("trainer foot").frame(Frame::new().inner_margin(Margin { top: 6, ..Margin::ZERO }));
    panel.resizable(false).show_separator_line(false).show(ui, |ui| ui.horizontal_wrapped(buttons).inner).inner
}

/// Room to paint in, across the page.
fn canvas(ui: &mut Ui, height: f32) -> Rect {
    ui.allocate_exact_size(vec2(ui.available_width(), height.max(20.0)), Sense::hover()).0
}

/// How wide tiles of at least `least` are, when whole rows of them fill the page.
fn tile_width(ui: &Ui, least: f32) -> f32 {
    let (room, gap) = (ui.available_width() - 8.0, ui.spacing().item_spacing.x);
    (room + gap) / ((room + gap) / (least + gap)).floor().max(1.0) - gap
}
