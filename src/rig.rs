//! MIDI and OSC, in and out: which ports are open, and what is wrong with them.

use bevy::prelude::*;
use uncoil_devices::midi::{MidiIn, Status};
use uncoil_devices::osc::{OscIn, OscOut};
use uncoil_music::params::rig;

use crate::app::{Dials, Errands, FrameStep, Launch, Notices, Trouble};
use crate::audio::Audio;
use crate::controls::Bindings;
use crate::settings::{Device, Settings};

/// A port that is taken, or a host that cannot be found, is tried again after this long.
const RETRY_S: f32 = 2.0;

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(Update, (report_midi, open_osc_in, open_osc_out).in_set(FrameStep::Keep));
}

/// The ports that are wanted. The systems here open them.
#[derive(Resource)]
pub(crate) struct Rig {
    pub midi_in_port: Option<String>,
    pub midi_out_port: Option<String>,
    pub osc_in_port: Option<u16>,
    pub osc_out_address: Option<String>,
    midi_in: MidiIn,
    osc_in: Option<OscIn>,
    osc_in_attempt: Attempt<(Option<u16>, bool)>,
    osc_out_attempt: Attempt<Option<String>>,
}

/// What was last tried, and how long until it is tried again if it failed.
#[derive(Default)]
struct Attempt<T> {
    tried: T,
    retry_in_s: Option<f32>,
}

impl<T: PartialEq> Attempt<T> {
    fn is_due(&mut self, wanted: T, elapsed_s: f32) -> bool {
        self.retry_in_s = self.retry_in_s.map(|left_s| left_s - elapsed_s);
        let is_due = wanted != self.tried || self.retry_in_s.is_some_and(|left_s| left_s <= 0.0);
        if is_due {
            *self = Self { tried: wanted, retry_in_s: None };
        }
        is_due
    }
}

impl Rig {
    pub(crate) fn choose_midi_in(&mut self, port: Option<String>) {
        self.midi_in.choose(port.clone());
        self.midi_in_port = port;
    }

    pub(crate) fn choose_midi_out(&mut self, port: Option<String>, audio: &Audio) {
        audio.live.choose_midi_out(port.clone());
        self.midi_out_port = port;
    }
}

/// `osc_out` is the destination that the flag named, which has been checked already.
pub(crate) fn start(world: &mut World, osc_out: Option<OscOut>) {
    let (launch, chosen) = (world.resource::<Launch>(), &world.resource::<Settings>().chosen);
    let port = |flag: &Option<String>, saved: &Option<String>| {
        flag.clone().or(saved.clone()).filter(|name| !name.eq_ignore_ascii_case(Device::NONE))
    };
    let (midi_in_port, midi_out_port) =
        (port(&launch.midi_in, &chosen.midi_in), port(&launch.midi_out, &chosen.midi_out));
    let live = &world.resource::<Audio>().live;
    live.choose_midi_out(midi_out_port.clone());
    live.set_osc_out(osc_out);
    let rig = Rig {
        midi_in: MidiIn::start(midi_in_port.clone(), world.resource::<Bindings>().router.clone()),
        midi_in_port,
        midi_out_port,
        osc_in_port: launch.osc_in.or(chosen.osc_in),
        osc_out_address: launch.osc_out.clone().or(chosen.osc_out.clone()),
        osc_in: None,
        osc_in_attempt: Attempt::default(),
        osc_out_attempt: Attempt { tried: launch.osc_out.clone(), retry_in_s: None },
    };
    world.insert_resource(rig);
}

fn report_midi(rig: Res<Rig>, audio: Res<Audio>, mut notices: ResMut<Notices>) {
    for (trouble, status) in [(Trouble::MidiIn, rig.midi_in.status()), (Trouble::MidiOut, audio.live.midi_out_status())]
    {
        notices.set(trouble, if let Status::Failed(error) = status { Some(error.to_string()) } else { None });
    }
}

fn open_osc_in(
    mut rig: ResMut<Rig>,
    bindings: Res<Bindings>,
    dials: Res<Dials>,
    time: Res<Time<Real>>,
    mut notices: ResMut<Notices>,
) {
    let (port, open_to_network) = (rig.osc_in_port, dials.is_on(rig::OSC_OPEN_TO_NETWORK));
    if rig.osc_in_attempt.is_due((port, open_to_network), time.delta_secs()) {
        // The old socket goes first, since the new one may want its port.
        rig.osc_in = None;
        let opened = port.map(|port| OscIn::start(port, open_to_network, bindings.router.clone())).transpose();
        notices.set(Trouble::OscIn, opened.as_ref().err().map(ToString::to_string));
        rig.osc_in_attempt.retry_in_s = opened.is_err().then_some(RETRY_S);
        rig.osc_in = opened.ok().flatten();
    }
}

fn open_osc_out(mut rig: ResMut<Rig>, errands: Res<Errands>, time: Res<Time<Real>>) {
    let address = rig.osc_out_address.clone();
    if !rig.osc_out_attempt.is_due(address.clone(), time.delta_secs()) {
        return;
    }
    // Looking a host's name up can take seconds.
    let connect = move || (address.as_deref().map(OscOut::connect).transpose(), address);
    errands.run(connect, |world, (connected, address)| {
        let mut rig = world.resource_mut::<Rig>();
        if rig.osc_out_address == address {
            rig.osc_out_attempt.retry_in_s = connected.is_err().then_some(RETRY_S);
            world.resource_mut::<Notices>().set(Trouble::OscOut, connected.as_ref().err().map(ToString::to_string));
            world.resource::<Audio>().live.set_osc_out(connected.ok().flatten());
        }
    });
}
