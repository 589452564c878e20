//! Notices along the bottom of the window, and the diagnostics overlay.

use bevy::prelude::*;
use bevy_egui::EguiPrimaryContextPass;
use bevy_egui::egui::{self, Align2, Key, Label, RichText, Sense, vec2};

use super::{Panels, Surface, UiStep, theme};
use crate::app::{Notice, Notices};
use crate::stopwatch::Measures;

pub(super) const DIAGNOSTICS_KEY: Key = Key::F9;

pub(super) fn plugin(app: &mut App) {
    // With the panels hidden this window may be on the wall, and the audience is told nothing.
    let is_private = |panels: Res<Panels>| !panels.hidden;
    app.add_systems(EguiPrimaryContextPass, show_troubles.run_if(is_private).in_set(UiStep::Bar));
    app.add_systems(
        EguiPrimaryContextPass,
        (show_passing.run_if(is_private), show_diagnostics).in_set(UiStep::Overlay),
    );
}

/// A trouble lasts, so it gets a strip of its own, and covers nothing.
fn show_troubles(mut surface: Surface, mut notices: ResMut<Notices>) {
    let Some(mut root) = surface.claim("troubles").filter(|_| notices.troubles().next().is_some()) else { return };
    egui::Panel::bottom("troubles").frame(theme::strip_frame()).resizable(false).show(&mut root, |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        notices.troubles().for_each(|trouble| dismissable(ui, trouble));
    });
    surface.release(&root);
}

fn show_passing(mut surface: Surface, mut notices: ResMut<Notices>) {
    let Some(context) = surface.context().filter(|_| notices.passing().next().is_some()) else { return };
    let free = surface.free.points;
    let free = if free.width() > 260.0 { free } else { context.viewport_rect().with_max_y(free.bottom()) };
    let area = egui::Area::new("notices".into())
        .pivot(Align2::CENTER_BOTTOM)
        .fixed_pos(free.center_bottom() - vec2(0.0, 10.0));
    area.order(egui::Order::Foreground).fade_in(false).show(&context, |ui| {
        ui.set_width((free.width() * 0.46).clamp(250.0, 480.0));
        ui.spacing_mut().item_spacing.y = 4.0;
        for notice in notices.passing() {
            theme::card_frame().inner_margin(7).show(ui, |ui| {
                ui.set_width(ui.available_width());
                dismissable(ui, notice);
            });
        }
    });
}

fn dismissable(ui: &mut egui::Ui, notice: &mut Notice) {
    let (mark, colour) = if notice.is_warning { ("⚠ ", theme::WARNING) } else { ("", theme::TEXT) };
    let text = RichText::new(format!("{mark}{}", notice.text)).size(12.5).color(colour);
    if ui.add(Label::new(text).wrap().sense(Sense::CLICK)).on_hover_text("Click to dismiss.").clicked() {
        notice.dismiss();
    }
}

fn show_diagnostics(mut surface: Surface, measures: Res<Measures>, mut shown: Local<bool>) {
    let Some(context) = surface.context() else { return };
    *shown ^= context.input(|input| input.key_pressed(DIAGNOSTICS_KEY));
    if *shown {
        let area = egui::Area::new("diagnostics".into())
            .pivot(Align2::RIGHT_TOP)
            .fixed_pos(surface.free.points.right_top() + vec2(-10.0, 10.0));
        area.show(&context, |ui| {
            theme::card_frame().show(ui, |ui| {
                egui::Grid::new("measures").show(ui, |ui| {
                    for (_, label, value) in measures.rows() {
                        ui.label(label);
                        ui.monospace(format!("{value:>7.2}"));
                        ui.end_row();
                    }
                });
            });
        });
    }
}
