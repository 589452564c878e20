//! The gallery screen: a panel of takes beside the stage, which shows the one that is playing.

use bevy::prelude::*;
use bevy_egui::EguiPrimaryContextPass;
use bevy_egui::egui::text::LayoutJob;
use bevy_egui::egui::{self, Button, FontId, TextFormat, Ui};

use super::{browse, globe, library, replay, share};
use crate::app::Screen;
use crate::ui::{self, UiStep, theme};

const WIDTH: f32 = 400.0;
const TRANSPORT_HEIGHT: f32 = 136.0;
pub(super) const ROW_HEIGHT: f32 = 42.0;
/// In a window too short for everything, the whole panel scrolls.
const LEAST_HEIGHT: f32 = 560.0;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(EguiPrimaryContextPass, show.run_if(resource_equals(Screen::Gallery)).in_set(UiStep::Screen));
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Mine,
    Published,
    Live,
}

fn show(world: &mut World, mut tab: Local<Tab>) {
    ui::beside_stage(world, "gallery", WIDTH, |ui, world| {
        let height = ui.available_height().max(LEAST_HEIGHT);
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.set_max_height(height);
            // Room is kept for the transport, so that the list does not jump from under the click that starts a take.
            ui.scope(|ui| {
                ui.set_min_height(TRANSPORT_HEIGHT);
                ui::fill(ui, world, replay::show);
            });
            ui.separator();
            ui::fill(ui, world, globe::show);
            ui.separator();
            ui.horizontal(|ui| {
                for (each, name) in
                    [(Tab::Mine, "My takes"), (Tab::Published, "Published"), (Tab::Live, "Live and server")]
                {
                    ui.selectable_value(&mut *tab, each, name);
                }
            });
            match *tab {
                Tab::Mine => ui::fill(ui, world, library::show),
                Tab::Published => ui::fill(ui, world, browse::show),
                Tab::Live => ui::fill(ui, world, share::show),
            }
        });
    });
}

/// A take in a list. `true` when it is clicked.
pub(super) fn take_row(ui: &mut Ui, title: &str, detail: &str, is_playing: bool) -> bool {
    let response = ui.add_sized([ui.available_width(), ROW_HEIGHT], Button::selectable(is_playing, ""));
    response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Button, true, title));
    for (text, size, colour, down) in
        [(title, 13.5, theme::TEXT, 4.0), (detail, 11.5, if is_playing { theme::TEXT } else { theme::QUIET }, 23.0)]
    {
        let mut job =
            LayoutJob::single_section(text.to_owned(), TextFormat::simple(FontId::proportional(size), colour));
        job.wrap = egui::text::TextWrapping::truncate_at_width(response.rect.width() - 16.0);
        ui.painter().galley(response.rect.min + egui::vec2(8.0, down), ui.painter().layout_job(job), colour);
    }
    response.clicked()
}
