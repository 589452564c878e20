//! The player's own takes, in their folder: hearing, naming, publishing and deleting them.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};
use uncoil_devices::gallery::Published;
use uncoil_music::controls::Command;
use uncoil_music::files;
use uncoil_music::params::voice;
use uncoil_music::take::Take;
use uncoil_music::{Choice, Instrument};

use super::browse::Browse;
use super::replay::{Origin, Replay, title_of};
use super::screen::{ROW_HEIGHT, take_row};
use super::share::{self, Sharing};
use crate::app::{Errands, FrameStep, Notices, Ordered};
use crate::audio::TakeSaved;
use crate::home::Home;
use crate::settings::Settings;
use crate::ui::{theme, widgets};

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Library>();
    app.add_systems(
        Update,
        (|mut library: ResMut<Library>| library.is_fresh = false)
            .run_if(on_message::<TakeSaved>)
            .in_set(FrameStep::React),
    );
}

struct Listed {
    path: PathBuf,
    title: String,
    detail: String,
}

#[derive(Resource, Default)]
pub(super) struct Library {
    takes: Vec<Listed>,
    is_fresh: bool,
    with_place: bool,
    lab_notice: Option<(Arc<Take>, Option<String>)>,
}

/// Newest first. A file that does not open is listed too, so that a click can say why.
fn list(folder: &Path) -> Vec<Listed> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut takes: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("take")))
        .map(|path| match Take::open(&path) {
            Ok(take) => {
                let instrument: Instrument = take.header.params.choice(voice::INSTRUMENT);
                let detail =
                    format!("{} · {} · {}", widgets::clock(take.duration()), instrument.label(), take.header.date);
                (take.header.date, Listed { path, title: title_of(&take.header.title).into(), detail })
            }
            Err(fault) => (
                default(),
                Listed {
                    title: path.file_name().unwrap_or_default().to_string_lossy().into(),
                    detail: fault.cause,
                    path,
                },
            ),
        })
        .collect();
    takes.sort_by_key(|(date, _)| std::cmp::Reverse(*date));
    takes.into_iter().map(|(_, listed)| listed).collect()
}

pub(super) fn show(
    InMut(ui): InMut<Ui>,
    mut commands: Commands,
    (mut library, replay, sharing): (ResMut<Library>, Res<Replay>, Res<Sharing>),
    (home, errands, settings): (Res<Home>, Res<Errands>, Res<Settings>),
    mut orders: MessageWriter<Ordered>,
) {
    if !std::mem::replace(&mut library.is_fresh, true) {
        let folder = home.takes();
        errands.run(move || list(&folder), |world, takes| world.resource_mut::<Library>().takes = takes);
    }
    ui.horizontal_wrapped(|ui| {
        if ui.button("Keep what I just played").on_hover_text("The last five minutes are always remembered.").clicked()
        {
            orders.write(Ordered(Command::KeepLast));
        }
        if ui.button("Open…").on_hover_text("Or drop a take on the window.").clicked() {
            let ask = || rfd::FileDialog::new().add_filter("Takes", &["take", "json"]).pick_file();
            errands.run(ask, |world, picked| {
                picked.into_iter().for_each(|path| super::open_file(world.resource::<Errands>(), path))
            });
        }
    });
    if let Some((take, Origin::File(path))) = replay.take() {
        let is_mine = path.starts_with(home.takes());
        if is_mine
            && let Some(title) = widgets::row(ui, "Title", "The take's name.", |ui| {
                widgets::setting_field(ui, "title", Some(take.header.title.clone()), "Untitled")
            })
        {
            let (mut take, path) = (Take::clone(take), path.clone());
            take.header.title = title.unwrap_or_default();
            commands.queue(move |world: &mut World| rename(world, take, path));
        }
        // Finding them reads the whole take, so it is done once.
        if library.lab_notice.as_ref().is_none_or(|(known, _)| !Arc::ptr_eq(known, take)) {
            library.lab_notice = Some((Arc::clone(take), super::lab_notice(take)));
        }
        let lab_notice = library.lab_notice.as_ref().and_then(|(_, notice)| notice.clone());
        if let Some(notice) = &lab_notice {
            ui.colored_label(theme::WARNING, format!("This take {notice} if you publish it."));
        }
        ui.horizontal_wrapped(|ui| {
            let publish = ui.button("Publish").on_hover_text(
                "Shares its gestures, title and date under your name. It holds no picture and no microphone sound.",
            );
            let what = if lab_notice.is_some() { "it, with its lab voice," } else { "it" };
            let to = if sharing.is_shared() { "on the server" } else { "in this computer's gallery" };
            if widgets::confirmed(&publish, &format!("Publish {what} {to}")) {
                let mut take = Take::clone(take);
                take.header.place = settings.chosen.place().filter(|_| library.with_place);
                commands.queue(move |world: &mut World| publish_take(world, take));
            }
            match settings.chosen.place() {
                Some(place) => drop(ui.checkbox(&mut library.with_place, format!("with my place, {place}"))),
                None => widgets::hint(ui, "To add a place, click the globe."),
            }
            if is_mine && widgets::confirmed(&ui.button("Delete"), "Delete it for good") {
                let path = path.clone();
                commands.queue(move |world: &mut World| delete(world, &path));
            }
        });
    }
    egui::ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, library.takes.len() + 1, |ui, rows| {
        for listed in rows.map(|row| library.takes.get(row)) {
            match listed {
                Some(Listed { path, title, detail })
                    if take_row(ui, title, detail, replay.is_from(&Origin::File(path.clone()))) =>
                {
                    super::open_file(&errands, path.clone());
                }
                None if take_row(ui, "Demonstration", "Built in", replay.is_from(&Origin::Demo)) => {
                    commands.queue(|world: &mut World| super::play(world, Take::demo(), Origin::Demo));
                }
                _ => {}
            }
        }
    });
}

fn rename(world: &mut World, take: Take, path: PathBuf) {
    match take.save(&path) {
        Ok(()) => {
            world.resource_mut::<Replay>().heard = Some(super::replay::Heard::Take(take.into(), Origin::File(path)))
        }
        Err(fault) => world.resource_mut::<Notices>().warn(fault),
    }
    world.resource_mut::<Library>().is_fresh = false;
}

fn delete(world: &mut World, path: &Path) {
    world.resource_mut::<Notices>().warn_each(files::delete(path).err());
    world.resource::<crate::audio::Audio>().live.play(None);
    world.resource_mut::<Replay>().heard = None;
    world.resource_mut::<Library>().is_fresh = false;
}

fn publish_take(world: &World, take: Take) {
    share::ask(
        world,
        move |gallery| gallery.publish(&take),
        |world, published| {
            let Some(published) = published else { return };
            world.resource_mut::<Browse>().start_again();
            world.resource_mut::<Notices>().tell(match published {
                Published::Now(_) => "Published.",
                Published::Queued(_) => {
                    "The server cannot be reached. The take is queued, and is sent when it answers."
                }
            });
        },
    );
}
