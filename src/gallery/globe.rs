//! A globe that turns to where the take that is playing came from, and on which a player may mark their own place.

use std::sync::LazyLock;

use bevy::math::{Quat, Vec2, Vec3};
use bevy::prelude::{InMut, Local, Res, ResMut};
use bevy_egui::egui::{self, Pos2, Sense, Ui};
use uncoil_music::take::{Place, land_outlines};

use super::replay::Replay;
use crate::settings::Settings;
use crate::stage::ease::approach;
use crate::ui::{theme, widgets};

const SIDE: f32 = 132.0;

static COASTS: LazyLock<Vec<Vec<Vec3>>> = LazyLock::new(|| {
    land_outlines()
        .into_iter()
        .map(|coast| coast.into_iter().map(|(east, north)| on_sphere(Vec2::new(east, north))).collect())
        .collect()
});

/// From degrees east and north. +Z is 0°, 0°, and +Y is the north pole.
fn on_sphere(degrees: Vec2) -> Vec3 {
    let (east, north) = (degrees.x.to_radians(), degrees.y.to_radians());
    Vec3::new(north.cos() * east.sin(), north.sin(), north.cos() * east.cos())
}

fn degrees_of(place: Place) -> Vec2 {
    Vec2::new(f32::from(place.longitude_deg()), f32::from(place.latitude_deg()))
}

#[derive(Default)]
pub(super) struct Turn {
    /// The point that faces us, in degrees east and north.
    facing: Vec2,
    /// Where it is turning to, until it is dragged elsewhere.
    toward: Option<Vec2>,
    shown: Option<Place>,
}

pub(super) fn show(InMut(ui): InMut<Ui>, replay: Res<Replay>, mut settings: ResMut<Settings>, mut turn: Local<Turn>) {
    let header = replay.take().map(|(take, _)| &take.header);
    let place = header.and_then(|header| header.place);
    if std::mem::replace(&mut turn.shown, place) != place {
        turn.toward = place.map(degrees_of);
    }
    ui.horizontal(|ui| {
        if let Some([north, east]) = globe(ui, &mut turn, place, settings.chosen.place()) {
            settings.chosen.place = Some([north.round(), east.round()]);
        }
        ui.vertical(|ui| {
            if let Some(header) = header {
                ui.add(
                    egui::Label::new(if header.player.is_empty() { "No name given" } else { &header.player })
                        .truncate(),
                );
                ui.weak(place.map_or("No place given".into(), |place| format!("Played near {place}")));
            }
            match settings.chosen.place() {
                Some(mine) => {
                    widgets::hint(
                        ui,
                        &format!("Your place is the ring, at {mine}. It is shared only when you say so."),
                    );
                    if ui.button("Forget my place").clicked() {
                        settings.chosen.place = None;
                    }
                }
                None => widgets::hint(
                    ui,
                    "Drag the globe to turn it. Click it to mark your own place, to the nearest degree.",
                ),
            }
        });
    });
}

/// Gives the degrees north and east of a click.
fn globe(ui: &mut Ui, turn: &mut Turn, playing: Option<Place>, mine: Option<Place>) -> Option<[f32; 2]> {
    let (area, response) = ui.allocate_exact_size(egui::Vec2::splat(SIDE), Sense::click_and_drag());
    let radius = SIDE / 2.0 - 2.0;
    if response.dragged() {
        let dragged = response.drag_delta() * 60.0 / radius;
        (turn.facing, turn.toward) =
            (Vec2::new(turn.facing.x - dragged.x, (turn.facing.y + dragged.y).clamp(-80.0, 80.0)), None);
    } else if let Some(toward) = turn.toward {
        let shortest =
            Vec2::new((toward.x - turn.facing.x + 180.0).rem_euclid(360.0) - 180.0, toward.y - turn.facing.y);
        turn.facing += shortest * approach(ui.input(|input| input.unstable_dt), 0.3);
    }
    let to_view =
        Quat::from_rotation_x(turn.facing.y.to_radians()) * Quat::from_rotation_y(-turn.facing.x.to_radians());
    let seen = |point: Vec3| -> Option<Pos2> {
        let turned = to_view * point;
        (turned.z > 0.0).then(|| area.center() + egui::vec2(turned.x, -turned.y) * radius)
    };

    let painter = ui.painter();
    painter.circle(area.center(), radius, theme::WELL, (1.0, theme::LINE));
    for coast in COASTS.iter() {
        let points: Vec<Option<Pos2>> = coast.iter().map(|&point| seen(point)).collect();
        for stretch in points.split(Option::is_none).filter(|stretch| stretch.len() > 1) {
            painter.line(stretch.iter().flatten().copied().collect(), (0.8, theme::QUIET));
        }
    }
    let mark = |place: Option<Place>| seen(on_sphere(degrees_of(place?)));
    mark(mine).into_iter().for_each(|at| _ = painter.circle_stroke(at, 5.0, (1.5, theme::PLAYER)));
    mark(playing).into_iter().for_each(|at| _ = painter.circle_filled(at, 4.0, theme::BRASS));

    let clicked = (response.interact_pointer_pos().filter(|_| response.clicked())? - area.center()) / radius;
    let point = to_view.inverse() * Vec3::new(clicked.x, -clicked.y, (1.0 - clicked.length_sq()).sqrt());
    point.is_finite().then(|| [point.y.clamp(-1.0, 1.0).asin().to_degrees(), point.x.atan2(point.z).to_degrees()])
}
