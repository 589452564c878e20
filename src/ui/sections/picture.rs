//! The look, the view and the projector.

use bevy::prelude::*;
use bevy::window::Monitor;
use bevy_egui::egui::Ui;

use crate::app::Dials;
use crate::settings::Settings;
use crate::stage::{Curtain, Looks};
use crate::ui::widgets;
use crate::windows::{Projector, monitor_label};

const ANY_OTHER: &str = "The other monitor";

pub(in crate::ui) fn show(
    InMut(ui): InMut<Ui>,
    (mut dials, mut settings, mut looks): (ResMut<Dials>, ResMut<Settings>, ResMut<Looks>),
    (mut projector, mut curtain): (ResMut<Projector>, ResMut<Curtain>),
    monitors: Query<&Monitor>,
) {
    let names: Vec<String> = looks.shelf.iter().map(|look| look.name.clone()).collect();
    let help = format!("The picture's colours. Put your own in {}", looks.shelf.folder().display());
    if let Some(index) = widgets::pick_row(ui, "Look", &help, looks.chosen(), &names) {
        looks.choose(&names[index], &mut settings);
    }
    widgets::group(ui, &mut dials, "picture");
    widgets::group(ui, &mut dials, "interface");

    let places: Vec<String> =
        ["Off".into(), ANY_OTHER.into()].into_iter().chain(monitors.iter().map(monitor_label)).collect();
    let current =
        projector.wanted.as_deref().map_or("Off", |wanted| if wanted.is_empty() { ANY_OTHER } else { wanted });
    if let Some(index) =
        widgets::pick_row(ui, "Projector", "A second window with only the stage, full screen.", current, &places)
    {
        projector.wanted = (index > 0).then(|| if index == 1 { String::new() } else { places[index].clone() });
    }
    if projector.wanted.is_some() {
        widgets::group(ui, &mut dials, "projector");
    }
    ui.horizontal(|ui| {
        ui.toggle_value(&mut curtain.blackout, "Blackout").on_hover_text("Fades the audience's picture to black.");
        ui.toggle_value(&mut curtain.frozen, "Freeze").on_hover_text("Holds the audience's picture as it is.");
    });
}
