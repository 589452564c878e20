//! Presets, and the set list that steps through them.

use bevy::prelude::*;
use uncoil_music::controls::Command;
use uncoil_music::files::FileError;
use uncoil_music::params::Params;
use uncoil_music::preset::Presets;
use uncoil_music::set_list::SetList;
use uncoil_music::shelf::{Shelf, Shelved};

use crate::app::{Dials, FrameStep, Notices, Ordered, every_second};
use crate::cli::PlayArgs;
use crate::home::Home;
use crate::settings::Settings;

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(Update, (reload_set_lists.run_if(every_second()), step).chain().in_set(FrameStep::React));
}

#[derive(Resource)]
pub(crate) struct Programme {
    pub presets: Presets,
    pub set_lists: Shelf<SetList>,
    /// With none, the keys step through all the presets.
    pub set_list: Option<String>,
    /// The last preset that was applied, and its place in the order.
    pub current: Option<(usize, String)>,
}

impl Programme {
    /// With `--set-list`, its first preset goes into `params`.
    pub(crate) fn open(
        home: &Home,
        args: &PlayArgs,
        settings: &Settings,
        params: &mut Params,
        notices: &mut Notices,
    ) -> Result<Self, FileError> {
        let (presets, faults) = Presets::load(&home.presets());
        let mut set_lists = Shelf::<SetList>::new(home.set_lists(), &[]);
        let list_faults = set_lists.refresh().faults;
        if let Some(name) = args.set_list.as_ref().filter(|name| set_lists.find(name).is_none()) {
            let missing =
                FileError::new(&home.set_lists(), format!("it has no set list called \"{name}\"; check the name"));
            return Err(list_faults.into_iter().next().unwrap_or(missing));
        }
        notices.warn_each(faults.into_iter().chain(list_faults));
        let set_list = args.set_list.clone().or(settings.chosen.set_list.clone());
        let mut programme = Self { presets, set_lists, set_list, current: None };
        if args.set_list.is_some() {
            notices.warn_each(programme.go_to(0, params).err());
        } else if let Some(preset) = args.sound.preset.as_ref().and_then(|name| programme.presets.find(name)) {
            programme.current = programme.order().into_iter().enumerate().find(|(_, name)| *name == preset.name);
        }
        Ok(programme)
    }

    pub(crate) fn list(&self) -> Option<&SetList> {
        self.set_lists.find(self.set_list.as_ref()?)
    }

    pub(crate) fn order(&self) -> Vec<String> {
        match self.list() {
            Some(list) => list.presets.clone(),
            None => self.presets.all().iter().map(|preset| preset.name.clone()).collect(),
        }
    }

    /// Applies a preset by name. The place in a set list stays, so that the next step goes on from it.
    pub(crate) fn apply(&mut self, name: &str, params: &mut Params) -> Result<(), String> {
        let missing = || format!("There is no preset called \"{name}\", so the sound stays as it was.");
        let preset = self.presets.find(name).ok_or_else(missing)?;
        preset.apply_to(params);
        let in_order = self.order().iter().position(|listed| *listed == preset.name);
        let place = self.current.as_ref().map(|(place, _)| *place).filter(|_| self.list().is_some()).or(in_order);
        self.current = Some((place.unwrap_or(0), preset.name.clone()));
        Ok(())
    }

    pub(crate) fn go_to(&mut self, place: usize, params: &mut Params) -> Result<(), String> {
        let name = self.order().get(place).cloned().ok_or("The set list is empty. Add presets to it.")?;
        self.current = Some((place, name.clone()));
        self.apply(&name, params)
    }

    pub(crate) fn save_list(&mut self, list: SetList, settings: &mut Settings) -> Result<(), FileError> {
        let (name, text) = (list.name().to_owned(), list.to_toml());
        self.set_lists.save(list, &text)?;
        (self.set_list, settings.chosen.set_list) = (Some(name.clone()), Some(name));
        Ok(())
    }
}

fn reload_set_lists(mut programme: ResMut<Programme>, mut notices: ResMut<Notices>) {
    notices.warn_each(programme.set_lists.refresh().faults);
}

fn step(
    mut orders: MessageReader<Ordered>,
    mut programme: ResMut<Programme>,
    mut dials: ResMut<Dials>,
    mut notices: ResMut<Notices>,
) {
    for Ordered(command) in
        orders.read().filter(|order| matches!(order.0, Command::NextPreset | Command::PreviousPreset))
    {
        let count = programme.order().len().max(1);
        // A set list stops at its ends, so that one stamp too many does not restart the concert.
        let wraps = programme.list().is_none();
        let place = match (programme.current.as_ref().map(|(place, _)| *place), *command == Command::NextPreset) {
            (None, _) => 0,
            (Some(place), true) if wraps => (place + 1) % count,
            (Some(place), false) if wraps => (place + count - 1) % count,
            (Some(place), true) => (place + 1).min(count - 1),
            (Some(place), false) => place.saturating_sub(1).min(count - 1),
        };
        match (programme.go_to(place, &mut dials), &programme.current) {
            (Err(fault), _) => notices.warn(fault),
            (Ok(()), Some((_, name))) => notices.tell(format!("{} of {count}: {name}", place + 1)),
            (Ok(()), None) => {}
        }
    }
}
