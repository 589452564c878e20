//! The app's end of the audio node: starting it, reading what it played, recording, and stopping it.

use std::path::PathBuf;

use bevy::prelude::*;
use uncoil_devices::audio::{DeviceChoice, DeviceStatus};
use uncoil_devices::live::{Live, LiveSetup, Moment, News, Tape};
use uncoil_music::Choice;
use uncoil_music::Instrument;
use uncoil_music::controls::Command;
use uncoil_music::files::{self, FileError};
use uncoil_music::params::voice;
use uncoil_music::shelf::Shelved;
use uncoil_music::take::Date;
use uncoil_sound::Room;

use crate::app::{Dials, FrameStep, Launch, Notices, Ordered, Parting, Readiness, SharedSenses, Trouble};
use crate::cli::PlayArgs;
use crate::controls::Bindings;
use crate::embouchure::Profiles;
use crate::home::Home;
use crate::player::Sounding;
use crate::settings::{Device, Settings};
use crate::{breath, camera};

/// The noise in a take is seeded, and any seed sounds as good as another.
pub(crate) const SEED: u64 = 1;

pub(crate) fn plugin(app: &mut App) {
    app.add_message::<TakeSaved>();
    app.add_systems(Update, listen.before(FrameStep::Sense).after(FrameStep::Input));
    app.add_systems(Update, (update_sounding, report_output).in_set(FrameStep::Sense));
    app.add_systems(Update, (record, read_news).in_set(FrameStep::React));
    app.add_systems(Parting, stop);
}

#[derive(Message)]
pub(crate) struct TakeSaved;

#[derive(Resource)]
pub(crate) struct Audio {
    pub live: Live,
    /// Taken once a frame, so that every component tells of the same instant.
    pub moment: Moment,
    /// `None` for the system's default.
    pub output: Option<Device>,
    pub microphone: Option<Device>,
    pub room_file: Option<PathBuf>,
    /// The next room to load was chosen on screen, and is to be remembered if it loads.
    remember_room: bool,
}

impl Audio {
    pub(crate) fn choose_output(&mut self, wanted: Option<Device>) {
        self.live.output().iter().for_each(|output| output.choose(choice_of(wanted.as_ref())));
        self.output = wanted;
    }

    pub(crate) fn choose_room(&mut self, file: Option<PathBuf>) {
        self.remember_room = true;
        self.live.set_room_file(file.map(|file| std::path::absolute(&file).unwrap_or(file)));
    }

    pub(crate) fn output_status(&self) -> DeviceStatus {
        self.live.output().map_or(DeviceStatus::Off, |output| output.status())
    }
}

pub(crate) fn choice_of(wanted: Option<&Device>) -> DeviceChoice {
    match wanted {
        None => DeviceChoice::Default,
        Some(device) if device.is_off() => DeviceChoice::Off,
        Some(device) => DeviceChoice::Named { id: device.id.clone(), name: device.name.clone() },
    }
}

pub(crate) fn trouble_of(status: &DeviceStatus, wanted: Option<&Device>) -> Option<String> {
    match status {
        DeviceStatus::Failed(error) => Some(error.to_string()),
        DeviceStatus::Running { info, .. } => camera::stand_in(wanted, &info.id, &info.name),
        DeviceStatus::Off | DeviceStatus::Opening => None,
    }
}

pub(crate) fn check_room(args: &PlayArgs) -> Result<(), FileError> {
    args.room.iter().try_for_each(|path| Room::from_file(path, 48_000).map(drop))
}

pub(crate) fn start(world: &mut World) -> Result<(), FileError> {
    let (launch, chosen) = (world.resource::<Launch>(), &world.resource::<Settings>().chosen);
    let (dials, profile) = (world.resource::<Dials>(), &world.resource::<Profiles>().current);
    let output = Device::wanted(launch.output.as_ref(), chosen.output.as_ref());
    let microphone = Device::wanted(launch.mic.as_ref(), chosen.microphone.as_ref());
    let tape = |path: &PathBuf| {
        let title = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Tape { path: path.clone(), title, player: profile.name().into() }
    };
    let live = Live::start(LiveSetup {
        params: dials.shared.clone(),
        router: world.resource::<Bindings>().router.clone(),
        senses: (**world.resource::<SharedSenses>()).clone(),
        pairs: profile.pairs,
        output: choice_of(output.as_ref()),
        microphone: breath::microphone_choice(microphone.as_ref(), dials, false),
        seed: SEED,
        record: launch.record.as_ref().map(tape),
    })?;
    if let Some(path) = launch.room.as_ref().or(chosen.room_file.as_ref()) {
        live.set_room_file(Some(path.clone()));
    }
    world.insert_resource(Audio {
        moment: live.moment(),
        live,
        output,
        microphone,
        room_file: None,
        remember_room: false,
    });
    Ok(())
}

fn listen(mut audio: ResMut<Audio>) {
    audio.moment = audio.live.moment();
}

fn update_sounding(mut sounding: Single<&mut Sounding>, audio: Res<Audio>) {
    let Moment { gesture, tone, params, attacks, backing, .. } = audio.moment;
    **sounding = Sounding { gesture, tone, params, attacks, backing };
}

fn report_output(audio: Res<Audio>, mut notices: ResMut<Notices>, mut readiness: ResMut<Readiness>) {
    let status = audio.output_status();
    readiness.wait_if(status == DeviceStatus::Opening || audio.moment.tick == 0);
    notices.set(Trouble::Output, trouble_of(&status, audio.output.as_ref()));
}

fn record(
    mut orders: MessageReader<Ordered>,
    (audio, home, profiles, dials): (Res<Audio>, Res<Home>, Res<Profiles>, Res<Dials>),
    mut notices: ResMut<Notices>,
) {
    let new_tape = || -> Result<Tape, FileError> {
        std::fs::create_dir_all(home.takes()).map_err(|error| FileError::saving(&home.takes(), &error))?;
        let title = dials.choice::<Instrument>(voice::INSTRUMENT).label().to_owned();
        let path = files::unused_path(&home.takes(), &files::file_stem(&format!("{} {title}", Date::now())), "take");
        Ok(Tape { path, title, player: profiles.current.name().into() })
    };
    for Ordered(command) in orders.read() {
        let done = match command {
            Command::Record if audio.live.is_recording() => {
                audio.live.record(None);
                Ok(())
            }
            Command::Record => new_tape().map(|tape| audio.live.record(Some(tape))),
            Command::KeepLast => new_tape().map(|tape| audio.live.keep_last(tape)),
            _ => Ok(()),
        };
        notices.warn_each(done.err());
    }
}

fn read_news(
    mut audio: ResMut<Audio>,
    mut settings: ResMut<Settings>,
    mut notices: ResMut<Notices>,
    mut saved: MessageWriter<TakeSaved>,
) {
    for news in audio.live.take_news() {
        match news {
            News::Saved(path) => {
                notices.tell(format!("Saved {}", path.display()));
                saved.write(TakeSaved);
            }
            News::NothingToKeep => notices.tell("Nothing has been played in the last five minutes."),
            News::RoomChanged(file) => {
                if std::mem::take(&mut audio.remember_room) {
                    settings.chosen.room_file = file.clone();
                }
                audio.room_file = file;
            }
            News::Fault(fault) => notices.warn(fault),
            _ => {}
        }
    }
}

fn stop(mut audio: ResMut<Audio>, mut notices: ResMut<Notices>, mut exit: ResMut<Messages<AppExit>>) {
    audio.live.stop();
    for news in audio.live.take_news() {
        match news {
            News::Saved(path) => notices.tell(format!("Saved {}", path.display())),
            News::Fault(fault) => {
                notices.warn(fault);
                exit.write(AppExit::error());
            }
            _ => {}
        }
    }
}
