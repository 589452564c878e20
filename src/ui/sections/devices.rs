//! Choosing devices and ports. The lists refresh by themselves while they are on show.

use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy_egui::egui::Ui;
use uncoil_devices::audio::{self, DeviceStatus};
use uncoil_devices::camera::{self, CameraStatus};
use uncoil_devices::midi;
use uncoil_devices::watcher::Inference;

use crate::app::{Dials, Errands, Notices, Trouble};
use crate::audio::Audio;
use crate::camera::Eyes;
use crate::rig::Rig;
use crate::settings::{Device, Settings};
use crate::ui::{theme, widgets};

const REFRESH: Duration = Duration::from_secs(2);
const AUTOMATIC: &str = "Automatic";
const OFF: &str = "Off";

#[derive(Resource, Default)]
pub(in crate::ui) struct Found {
    cameras: Vec<Device>,
    microphones: Vec<Device>,
    outputs: Vec<Device>,
    midi_inputs: Vec<String>,
    midi_outputs: Vec<String>,
    listed_at: Option<Instant>,
    listing: bool,
}

impl Found {
    fn refresh(&mut self, errands: &Errands) {
        if !self.listing && self.listed_at.is_none_or(|at| at.elapsed() > REFRESH) {
            self.listing = true;
            errands.run(Self::list, |world, found| world.insert_resource(found));
        }
    }

    fn list() -> Self {
        let sound = |found: Vec<audio::DeviceInfo>| {
            found.into_iter().map(|info| Device { id: Some(info.id), name: info.name }).collect()
        };
        Self {
            cameras: camera::list().into_iter().map(|info| Device { id: Some(info.id), name: info.name }).collect(),
            microphones: sound(audio::list_microphones()),
            outputs: sound(audio::list_outputs()),
            midi_inputs: midi::list_inputs().unwrap_or_default(),
            midi_outputs: midi::list_outputs().unwrap_or_default(),
            listed_at: Some(Instant::now()),
            listing: false,
        }
    }
}

pub(in crate::ui) fn show_devices(
    InMut(ui): InMut<Ui>,
    (mut found, errands, notices): (ResMut<Found>, Res<Errands>, Res<Notices>),
    (mut eyes, mut audio, mut settings): (ResMut<Eyes>, ResMut<Audio>, ResMut<Settings>),
) {
    found.refresh(&errands);
    if let Some(wanted) = pick_device(ui, "Camera", "Reads your lips.", eyes.wanted.as_ref(), &found.cameras) {
        settings.chosen.camera = wanted.clone();
        eyes.choose(wanted);
    }
    let running = match (eyes.watcher.camera().status(), eyes.watcher.inference()) {
        (CameraStatus::Running { info, fps }, Inference::Ready(runtime)) => {
            Some(format!("{}, {fps:.0} frames a second. {runtime}", info.name))
        }
        _ => None,
    };
    state(ui, notices.trouble(Trouble::Camera), running);

    if let Some(wanted) =
        pick_device(ui, "Microphone", "Hears your breath.", audio.microphone.as_ref(), &found.microphones)
    {
        (settings.chosen.microphone, audio.microphone) = (wanted.clone(), wanted);
    }
    state(ui, notices.trouble(Trouble::Microphone), describe(audio.live.microphone().status()));

    let help = "Use a cable: Bluetooth lags by a tenth of a second or more.";
    if let Some(wanted) = pick_device(ui, "Output", help, audio.output.as_ref(), &found.outputs) {
        settings.chosen.output = wanted.clone();
        audio.choose_output(wanted);
    }
    state(ui, notices.trouble(Trouble::Output), describe(audio.output_status()));
}

/// Gives the new choice, in which `None` is automatic.
fn pick_device(
    ui: &mut Ui,
    label: &str,
    help: &str,
    wanted: Option<&Device>,
    found: &[Device],
) -> Option<Option<Device>> {
    let names: Vec<&str> =
        [AUTOMATIC, OFF].into_iter().chain(found.iter().map(|device| device.name.as_str())).collect();
    let current = wanted.map_or(AUTOMATIC, |device| if device.is_off() { OFF } else { &device.name });
    widgets::pick_row(ui, label, help, current, &names).map(|index| match index {
        0 => None,
        1 => Some(Device { id: None, name: Device::NONE.into() }),
        _ => Some(found[index - 2].clone()),
    })
}

fn describe(status: DeviceStatus) -> Option<String> {
    let DeviceStatus::Running { info, rate_hz, buffer_frames } = status else { return None };
    Some(format!("{}, {rate_hz} Hz, {:.1} ms buffers", info.name, 1e3 * buffer_frames as f32 / rate_hz as f32))
}

fn state(ui: &mut Ui, trouble: Option<&str>, running: Option<String>) {
    match (trouble, running) {
        (Some(trouble), _) => {
            drop(ui.label(bevy_egui::egui::RichText::new(format!("⚠ {trouble}")).small().color(theme::WARNING)))
        }
        (None, Some(running)) => widgets::hint(ui, &running),
        (None, None) => {}
    }
}

pub(in crate::ui) fn show_rig(
    InMut(ui): InMut<Ui>,
    (mut found, errands, mut notices): (ResMut<Found>, Res<Errands>, ResMut<Notices>),
    (mut rig, audio, mut settings, mut dials): (ResMut<Rig>, Res<Audio>, ResMut<Settings>, ResMut<Dials>),
) {
    found.refresh(&errands);
    if let Some(port) = pick_port(
        ui,
        "MIDI in",
        "A wind controller, a keyboard or a pedal.",
        rig.midi_in_port.as_deref(),
        &found.midi_inputs,
    ) {
        settings.chosen.midi_in = port.clone();
        rig.choose_midi_in(port);
    }
    state(ui, notices.trouble(Trouble::MidiIn), None);
    if let Some(port) = pick_port(
        ui,
        "MIDI out",
        "Sends what you play as notes, bend and breath.",
        rig.midi_out_port.as_deref(),
        &found.midi_outputs,
    ) {
        settings.chosen.midi_out = port.clone();
        rig.choose_midi_out(port, &audio);
    }
    state(ui, notices.trouble(Trouble::MidiOut), None);
    widgets::group(ui, &mut dials, "midi");

    let port = rig.osc_in_port.map(|port| port.to_string());
    if let Some(typed) = widgets::row(ui, "OSC in", "The UDP port to listen on. FaceOSC sends to 8338.", |ui| {
        widgets::setting_field(ui, "in", port, "Port")
    }) {
        match typed.map(|text| text.parse::<std::num::NonZeroU16>()).transpose() {
            Ok(port) => (rig.osc_in_port, settings.chosen.osc_in) = (port.map(Into::into), port.map(Into::into)),
            Err(_) => notices.warn("A port is a number from 1 to 65535."),
        }
    }
    state(ui, notices.trouble(Trouble::OscIn), None);
    let address = rig.osc_out_address.clone();
    if let Some(typed) = widgets::row(ui, "OSC out", "Where to send what you play.", |ui| {
        widgets::setting_field(ui, "out", address, "localhost:9000")
    }) {
        (rig.osc_out_address, settings.chosen.osc_out) = (typed.clone(), typed);
    }
    state(ui, notices.trouble(Trouble::OscOut), None);
    widgets::group(ui, &mut dials, "osc");
}

fn pick_port(ui: &mut Ui, label: &str, help: &str, wanted: Option<&str>, found: &[String]) -> Option<Option<String>> {
    let own = cfg!(unix).then_some(midi::VIRTUAL_PORT);
    let names: Vec<&str> = [OFF].into_iter().chain(own).chain(found.iter().map(String::as_str)).collect();
    widgets::pick_row(ui, label, help, wanted.unwrap_or(OFF), &names)
        .map(|index| (index > 0).then(|| names[index].to_owned()))
}
