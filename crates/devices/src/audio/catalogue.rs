//! Which devices there are, and in what order a choice tries them.

use cpal::traits::{DeviceTrait, HostTrait};
use serde::{Deserialize, Serialize};

use super::system::HushedAlsa;

/// A microphone or an output.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeviceInfo {
    /// The system's identity for it, which outlasts a restart.
    pub id: String,
    pub name: String,
}

/// Which device to use. When it is missing, any that works stands in until it returns.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DeviceChoice {
    #[default]
    Default,
    /// By saved identity, then by name, then by part of a name, in any case.
    Named {
        id: Option<String>,
        name: String,
    },
    Off,
}

/// The microphones, the system's default first. This asks the system, so keep it off the drawing thread.
pub fn list_microphones() -> Vec<DeviceInfo> {
    list(Direction::In)
}

/// The outputs, the system's default first. This asks the system, so keep it off the drawing thread.
pub fn list_outputs() -> Vec<DeviceInfo> {
    list(Direction::Out)
}

fn list(direction: Direction) -> Vec<DeviceInfo> {
    let _hushed = HushedAlsa::on_this_thread();
    let found = candidates(direction, &DeviceChoice::Default).into_iter();
    // ALSA names sound servers whether or not they run.
    let present = found.filter(|found| {
        !is_alsa_alias(&found.info.id)
            || (found.config(direction).err()).is_none_or(|e| e.kind() == cpal::ErrorKind::DeviceBusy)
    });
    present.map(|found| found.info).collect()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    In,
    Out,
}

/// How well a device answers a choice, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Identity,
    Name,
    PartOfName,
    SystemDefault,
    Any,
}

pub(super) struct Candidate {
    pub device: cpal::Device,
    pub info: DeviceInfo,
    pub fit: Fit,
}

impl Candidate {
    pub fn config(&self, direction: Direction) -> Result<cpal::SupportedStreamConfig, cpal::Error> {
        match direction {
            Direction::In => self.device.default_input_config(),
            Direction::Out => self.device.default_output_config(),
        }
    }
}

/// Every device worth trying, in the order to try them.
pub(super) fn candidates(direction: Direction, choice: &DeviceChoice) -> Vec<Candidate> {
    let host = cpal::default_host();
    let (default, others) = match direction {
        Direction::In => (host.default_input_device(), host.input_devices()),
        Direction::Out => (host.default_output_device(), host.output_devices()),
    };
    let default = default.map(|device| (device, Fit::SystemDefault));
    let others = others.into_iter().flatten().map(|device| (device, Fit::Any));
    let mut found: Vec<Candidate> = Vec::new();
    for (device, otherwise) in default.into_iter().chain(others) {
        let (Ok(id), Ok(description)) = (device.id(), device.description()) else {
            continue;
        };
        let info = DeviceInfo { id: id.to_string(), name: description.name().to_owned() };
        let fit = fit(&info, choice).unwrap_or(otherwise);
        let wanted = fit == Fit::Identity || !is_alsa_plumbing(&info.id);
        if wanted && found.iter().all(|other| other.info.id != info.id) {
            found.push(Candidate { device, info, fit });
        }
    }
    // A sound server shares the card with other programs, so it goes before the card itself.
    found.sort_by_key(|found| (found.fit, !is_alsa_alias(&found.info.id)));
    found
}

fn fit(info: &DeviceInfo, choice: &DeviceChoice) -> Option<Fit> {
    let DeviceChoice::Named { id, name } = choice else {
        return None;
    };
    let (wanted, own) = (name.trim().to_lowercase(), info.name.to_lowercase());
    let typed_its_id = info.id == *name || info.id.split_once(':').is_some_and(|(_, id)| id == name);
    if id.as_ref() == Some(&info.id) || typed_its_id {
        Some(Fit::Identity)
    } else if own == wanted {
        Some(Fit::Name)
    } else {
        (!wanted.is_empty() && own.contains(&wanted)).then_some(Fit::PartOfName)
    }
}

/// A name in ALSA's configuration, such as a sound server's, and not a card.
pub(super) fn is_alsa_alias(id: &str) -> bool {
    id.starts_with("alsa:") && !id.contains("CARD=")
}

/// ALSA lists its converters, and each card a dozen ways. A player needs each socket once.
fn is_alsa_plumbing(id: &str) -> bool {
    const CONVERTERS: [&str; 9] =
        ["null", "lavrate", "samplerate", "speexrate", "speex", "upmix", "vdownmix", "oss", "jack"];
    let Some(pcm) = id.strip_prefix("alsa:") else {
        return false;
    };
    match pcm.split_once(":CARD=") {
        // Card numbers change from boot to boot, and each card is listed by name as well.
        Some((way, card)) => {
            let numbered = card.split(',').next().is_some_and(|card| card.parse::<u8>().is_ok());
            way != "plughw" || numbered
        }
        None => CONVERTERS.contains(&pcm),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_device_is_known_by_identity_then_name_then_part_of_it() {
        let info = DeviceInfo { id: "alsa:plughw:CARD=USB,DEV=0".into(), name: "Scarlett Solo, USB Audio".into() };
        let fit_of = |id: Option<&str>, name: &str| {
            let (id, name) = (id.map(str::to_owned), name.to_owned());
            fit(&info, &DeviceChoice::Named { id, name })
        };
        assert_eq!(fit_of(Some(&info.id), "renamed"), Some(Fit::Identity));
        assert_eq!(fit_of(None, "plughw:CARD=USB,DEV=0"), Some(Fit::Identity));
        assert_eq!(fit_of(Some("moved"), &info.name), Some(Fit::Name));
        assert_eq!(fit_of(None, " scarlett"), Some(Fit::PartOfName));
        assert_eq!(fit_of(None, "Yeti"), None);
        assert_eq!(fit_of(None, ""), None);
    }

    #[test]
    fn each_alsa_socket_is_listed_once() {
        for id in ["alsa:default", "alsa:pipewire", "alsa:plughw:CARD=PCH,DEV=3", "wasapi:null"] {
            assert!(!is_alsa_plumbing(id), "{id}");
        }
        for id in ["alsa:null", "alsa:plughw:CARD=0,DEV=3", "alsa:surround51:CARD=PCH,DEV=0"] {
            assert!(is_alsa_plumbing(id), "{id}");
        }
    }
}
