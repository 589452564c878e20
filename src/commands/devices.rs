//! `uncoil devices`.

use uncoil_devices::{audio, camera, midi};
use uncoil_music::files::plain_text;

use super::rows::Rows;
use crate::Failure;

pub(super) fn pads() -> Result<Vec<String>, String> {
    let gilrs = gilrs::Gilrs::new().map_err(|error| format!("Pads cannot be read on this system ({error})."))?;
    Ok(gilrs.gamepads().map(|(_, pad)| pad.name().to_owned()).collect())
}

pub(super) fn run() -> Result<(), Failure> {
    let named = |devices: Vec<audio::DeviceInfo>| Ok(devices.into_iter().map(|device| device.name).collect());
    let lists: [(&str, Result<Vec<String>, String>); 6] = [
        ("Cameras", Ok(camera::list().into_iter().map(|camera| camera.name).collect())),
        ("Microphones", named(audio::list_microphones())),
        ("Outputs", named(audio::list_outputs())),
        ("MIDI inputs", midi::list_inputs().map_err(|error| error.to_string())),
        ("MIDI outputs", midi::list_outputs().map_err(|error| error.to_string())),
        ("Pads", pads()),
    ];
    let mut rows = Rows::printed();
    for (kind, found) in lists {
        rows.add(format_args!("{kind}:"));
        match found {
            Ok(names) if names.is_empty() => rows.add("  none"),
            Ok(names) => names.iter().for_each(|name| rows.add(format_args!("  {}", plain_text(name)))),
            Err(cause) => rows.add(format_args!("  none. {cause}")),
        }
    }
    rows.finish()
}
