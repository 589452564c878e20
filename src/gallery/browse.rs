//! Browsing what has been published, a page at a time, and hearing one take after another.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};
use uncoil_devices::gallery::{Cursor, Entry, Filter, Region, TakeId};
use uncoil_music::Choice;

use super::replay::{Origin, Replay, title_of};
use super::screen::{ROW_HEIGHT, take_row};
use super::share::{Sharing, ask};
use crate::app::FrameStep;
use crate::player::Sounding;
use crate::ui::widgets;

/// A breath between one take and the next.
const GAP_S: f32 = 1.5;

pub(super) fn plugin(app: &mut App) {
    app.insert_resource(Browse { plays_on: true, ..default() });
    app.add_systems(Update, play_on.in_set(FrameStep::React));
}

#[derive(Resource, Default)]
pub(super) struct Browse {
    filter: Filter,
    entries: Vec<Entry>,
    next: Option<Cursor>,
    /// The first page has been asked for.
    begun: bool,
    loading: bool,
    /// Counts fresh starts, so that a page that arrives late is dropped.
    edition: u32,
    gallery_generation: u32,
    plays_on: bool,
    /// The take that was last asked for, which may not have arrived, or may have failed to.
    fetched: Option<TakeId>,
    fetching: bool,
}

impl Browse {
    pub(super) fn start_again(&mut self) {
        (self.begun, self.loading, self.next, self.edition) = (false, false, None, self.edition + 1);
    }
}

fn load_page(world: &mut World) {
    let mut browse = world.resource_mut::<Browse>();
    if browse.loading || (browse.begun && browse.next.is_none()) {
        return;
    }
    let (filter, after, edition) = (browse.filter, browse.next.take(), browse.edition);
    (browse.begun, browse.loading) = (true, true);
    let is_first = after.is_none();
    ask(
        world,
        move |gallery| gallery.list(filter, after.as_ref()),
        move |world, page| {
            let mut browse = world.resource_mut::<Browse>();
            if browse.edition == edition {
                let page = page.unwrap_or_default();
                browse.entries.retain(|_| !is_first);
                browse.entries.extend(page.entries);
                (browse.next, browse.loading) = (page.next, false);
            }
        },
    );
}

fn fetch(world: &mut World, id: TakeId) {
    let mut browse = world.resource_mut::<Browse>();
    (browse.fetched, browse.fetching) = (Some(id.clone()), true);
    ask(
        world,
        move |gallery| Ok((gallery.get(&id)?, id)),
        |world, fetched| {
            let mut browse = world.resource_mut::<Browse>();
            browse.fetching = false;
            if let Some((take, id)) = fetched.filter(|(_, id)| browse.fetched.as_ref() == Some(id)) {
                super::play(world, take, Origin::Shared(id));
            }
        },
    );
}

fn play_on(
    mut commands: Commands,
    (browse, replay, time): (Res<Browse>, Res<Replay>, Res<Time<Real>>),
    sounding: Single<&Sounding>,
    mut ended_s: Local<f32>,
) {
    let has_ended = sounding.backing.is_some_and(|progress| progress.finished)
        && matches!(replay.take(), Some((_, Origin::Shared(_))));
    *ended_s = if has_ended && browse.plays_on && !browse.fetching { *ended_s + time.delta_secs() } else { 0.0 };
    let Some(at) =
        browse.entries.iter().position(|entry| Some(&entry.id) == browse.fetched.as_ref()).filter(|_| *ended_s > GAP_S)
    else {
        return;
    };
    *ended_s = 0.0;
    match browse.entries.get(at + 1).map(|entry| entry.id.clone()) {
        Some(id) => commands.queue(move |world: &mut World| fetch(world, id)),
        None => commands.queue(load_page),
    }
}

pub(super) fn show(
    InMut(ui): InMut<Ui>,
    mut commands: Commands,
    mut browse: ResMut<Browse>,
    replay: Res<Replay>,
    sharing: Res<Sharing>,
) {
    let own = [(Filter::Everywhere, "From everywhere"), (Filter::Loved, "Those I loved"), (Filter::Mine, "My own")];
    let filters: Vec<_> =
        own.into_iter().chain(Region::ALL.iter().map(|&region| (Filter::Region(region), region.label()))).collect();
    let names: Vec<&str> = filters.iter().map(|(_, name)| *name).collect();
    let current = filters.iter().find(|(filter, _)| *filter == browse.filter).map_or("", |(_, name)| name);
    ui.horizontal(|ui| {
        let picked = widgets::pick(ui, "filter", current, &names, 150.0);
        browse.filter = picked.map_or(browse.filter, |index| filters[index].0);
        ui.checkbox(&mut browse.plays_on, "Play on").on_hover_text("When a take ends, the next one starts.");
        let is_other_gallery =
            std::mem::replace(&mut browse.gallery_generation, sharing.generation) != sharing.generation;
        if ui.button("Refresh").clicked() || picked.is_some() || is_other_gallery {
            browse.start_again();
        }
    });
    if let Some(entry) = browse.entries.iter().find(|entry| replay.is_from(&Origin::Shared(entry.id.clone()))) {
        ui.horizontal(|ui| actions(ui, &mut commands, entry));
    }
    if browse.entries.is_empty() {
        widgets::hint(ui, if browse.loading { "Looking…" } else { "No takes here yet. Publish one of yours." });
    }
    let mut wants_more = !browse.begun;
    egui::ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, browse.entries.len(), |ui, rows| {
        wants_more |= rows.end == browse.entries.len();
        for entry in browse.entries.get(rows).unwrap_or_default() {
            let heart = if entry.loved_by_me { "♥" } else { "♡" };
            let detail = format!(
                "{} · {} · {} · {heart} {}",
                entry.player,
                entry.instrument.label(),
                widgets::clock(entry.duration),
                entry.loves
            );
            let id = entry.id.clone();
            if take_row(ui, title_of(&entry.title), &detail, replay.is_from(&Origin::Shared(id.clone()))) {
                commands.queue(move |world: &mut World| fetch(world, id));
            }
        }
    });
    if wants_more {
        commands.queue(load_page);
    }
}

fn actions(ui: &mut Ui, commands: &mut Commands, entry: &Entry) {
    let (id, loves) = (entry.id.clone(), !entry.loved_by_me);
    if ui.add(egui::Button::new(if loves { "♡ Love" } else { "♥ Loved" }).selected(!loves)).clicked() {
        commands.queue(move |world: &mut World| set_love(world, id, loves));
    } else if entry.mine && widgets::confirmed(&ui.button("Delete"), "Take it out of the gallery") {
        commands.queue(move |world: &mut World| {
            ask(world, move |gallery| gallery.delete(&id), |world, _| world.resource_mut::<Browse>().start_again());
        });
    }
}

fn set_love(world: &World, id: TakeId, loves: bool) {
    let say = move |gallery: &uncoil_devices::gallery::Gallery| {
        if loves { gallery.love(&id) } else { gallery.unlove(&id) }.map(|()| id)
    };
    ask(world, say, move |world, said| {
        let mut browse = world.resource_mut::<Browse>();
        for entry in
            browse.entries.iter_mut().filter(|entry| Some(&entry.id) == said.as_ref() && entry.loved_by_me != loves)
        {
            (entry.loved_by_me, entry.loves) = (loves, entry.loves.saturating_add_signed(if loves { 1 } else { -1 }));
        }
    });
}
