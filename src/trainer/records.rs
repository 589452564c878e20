//! The present player's progress, saved within a second of any change.

use bevy::prelude::*;
use uncoil_music::shelf::{Shelf, Shelved};
use uncoil_music::trainer::Progress;

use super::desk::OwnClip;
use crate::app::{FrameStep, Notices, Parting, every_second};
use crate::embouchure::Profiles;
use crate::home::Home;

pub(super) fn plugin(app: &mut App) {
    let world = app.world_mut();
    let mut shelf = Shelf::new(world.resource::<Home>().progress(), &[]);
    world.resource_mut::<Notices>().warn_each(shelf.refresh().faults);
    let current = found_or_new(&shelf, world.resource::<Profiles>().current.name());
    app.insert_resource(Records { shelf, saved: current.clone(), current }).init_resource::<OwnClip>();
    app.add_systems(Update, (follow_profile, save.run_if(every_second())).chain().in_set(FrameStep::Keep));
    app.add_systems(Parting, save);
}

#[derive(Resource)]
pub(super) struct Records {
    shelf: Shelf<Progress>,
    pub current: Progress,
    saved: Progress,
}

impl Records {
    fn save_changes(&mut self, notices: &mut Notices) {
        if self.current != self.saved {
            match self.shelf.save(self.current.clone(), &self.current.to_toml()) {
                Ok(()) => self.saved = self.current.clone(),
                Err(fault) => notices.warn(fault),
            }
        }
    }
}

fn found_or_new(shelf: &Shelf<Progress>, name: &str) -> Progress {
    let is_theirs = |progress: &&Progress| progress.name().to_lowercase() == name.to_lowercase();
    shelf.iter().find(is_theirs).cloned().unwrap_or_else(|| Progress::named(name))
}

fn follow_profile(mut records: ResMut<Records>, mut profiles: ResMut<Profiles>, mut notices: ResMut<Notices>) {
    if let Some(name) = profiles.deleted.take() {
        notices.warn_each(records.shelf.delete(&name).err());
        (records.current, records.saved) = (Progress::named(&name), Progress::named(&name));
    }
    if records.current.name().to_lowercase() != profiles.current.name().to_lowercase() {
        records.save_changes(&mut notices);
        records.current = found_or_new(&records.shelf, profiles.current.name());
        records.saved = records.current.clone();
    }
}

fn save(mut records: ResMut<Records>, mut notices: ResMut<Notices>) {
    records.save_changes(&mut notices);
}
