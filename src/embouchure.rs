//! The lips as they play, and the profiles that say how each player's lips map to partials.

use bevy::prelude::*;
use uncoil_music::embouchure::Pairs;
use uncoil_music::files::FileError;
use uncoil_music::params::Scope;
use uncoil_music::profile::Profile;
use uncoil_music::shelf::{Shelf, Shelved, tidy_name};

use crate::Failure;
use crate::app::{Dials, FrameStep, Notices, Parting, every_second};
use crate::audio::Audio;
use crate::camera::Eyes;
use crate::home::Home;
use crate::player::Embouchure;

pub(crate) const FIRST_PLAYER: &str = "Player";

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(Update, update_embouchure.in_set(FrameStep::Sense));
    app.add_systems(Update, (follow_dials, send_pairs, save.run_if(every_second())).chain().in_set(FrameStep::Keep));
    app.add_systems(Parting, (follow_dials, save).chain());
}

#[derive(Resource)]
pub(crate) struct Profiles {
    pub shelf: Shelf<Profile>,
    pub current: Profile,
    /// `None` for a visitor, of whom nothing is kept.
    saved: Option<Profile>,
    /// The name of one that was deleted, until its progress has been too.
    pub deleted: Option<String>,
}

impl Profiles {
    pub(crate) fn open(home: &Home, name: Option<&String>, notices: &mut Notices) -> Self {
        let mut shelf = Shelf::new(home.profiles(), &[]);
        notices.warn_each(shelf.refresh().faults);
        let current = found_or_new(&shelf, name.map_or(FIRST_PLAYER, String::as_str));
        Self { shelf, saved: Some(current.clone()), current, deleted: None }
    }

    pub(crate) fn unsaved(home: &Home, name: Option<&String>) -> Self {
        let shelf = Shelf::new(home.profiles(), &[]);
        Self {
            current: found_or_new(&shelf, name.map_or(FIRST_PLAYER, String::as_str)),
            shelf,
            saved: None,
            deleted: None,
        }
    }

    /// A saved profile for an offline command, or with no name the defaults.
    pub(crate) fn read(home: &Home, name: Option<&String>) -> Result<Profile, Failure> {
        let Some(name) = name else { return Ok(Profile::named(FIRST_PLAYER)) };
        let mut shelf = Shelf::<Profile>::new(home.profiles(), &[]);
        let fault = shelf.refresh().faults.into_iter().next();
        let missing =
            || FileError::new(&home.profiles(), format!("it has no profile called \"{name}\"; check the name"));
        Ok(shelf.find(name).cloned().ok_or_else(|| fault.unwrap_or_else(missing))?)
    }

    /// Saves the present player, and turns to another, who is new if the name is.
    pub(crate) fn switch_to(&mut self, name: &str, dials: &mut Dials) -> Result<(), FileError> {
        let saved = self.save_changes();
        self.turn_to(name, dials);
        saved?;
        if self.shelf.is_saved(name) { Ok(()) } else { self.shelf.save(self.current.clone(), &self.current.to_toml()) }
    }

    pub(crate) fn delete_current(&mut self, dials: &mut Dials) -> Result<(), FileError> {
        self.shelf.delete(self.current.name())?;
        self.deleted = Some(self.current.name().to_owned());
        let next = self.shelf.iter().next().map_or(FIRST_PLAYER, Shelved::name).to_owned();
        self.turn_to(&next, dials);
        Ok(())
    }

    fn turn_to(&mut self, name: &str, dials: &mut Dials) {
        self.current = found_or_new(&self.shelf, name);
        self.saved = Some(self.current.clone());
        dials.adopt(Scope::Player, &self.current.params);
    }

    fn save_changes(&mut self) -> Result<(), FileError> {
        if let Some(saved) = self.saved.as_mut().filter(|saved| **saved != self.current) {
            self.shelf.save(self.current.clone(), &self.current.to_toml())?;
            *saved = self.current.clone();
        }
        Ok(())
    }
}

fn found_or_new(shelf: &Shelf<Profile>, name: &str) -> Profile {
    let name = if tidy_name(name).is_empty() { FIRST_PLAYER } else { name };
    shelf.find(name).cloned().unwrap_or_else(|| Profile::named(name))
}

fn update_embouchure(
    mut embouchure: Single<&mut Embouchure>,
    eyes: Res<Eyes>,
    audio: Res<Audio>,
    profiles: Res<Profiles>,
) {
    let moment = &audio.moment;
    let remote_aperture = moment.remote_aperture.filter(|_| !moment.backing_leads);
    **embouchure = Embouchure {
        aperture: eyes.seen.face.as_ref().map(|face| face.steady_aperture()),
        asked_partial: moment.asked_partial,
        shown_aperture: remote_aperture
            .unwrap_or_else(|| profiles.current.pairs.aperture_for(moment.tone.partial))
            .min(0.8),
        from_elsewhere: moment.backing_leads || remote_aperture.is_some(),
    };
}

fn follow_dials(mut profiles: ResMut<Profiles>, dials: Res<Dials>) {
    for (param, value) in dials.changes().filter(|(param, _)| param.scope == Scope::Player) {
        profiles.current.params.set(param, value);
    }
}

fn send_pairs(profiles: Res<Profiles>, audio: Res<Audio>, mut sent: Local<Option<Pairs>>) {
    if sent.replace(profiles.current.pairs) != Some(profiles.current.pairs) {
        audio.live.set_pairs(profiles.current.pairs);
    }
}

fn save(mut profiles: ResMut<Profiles>, mut notices: ResMut<Notices>) {
    notices.warn_each(profiles.save_changes().err());
}
