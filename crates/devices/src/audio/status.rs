//! How a device is doing, in a player's words.

use cpal::ErrorKind;

use super::catalogue::{DeviceInfo, Direction};

/// How the microphone or the output is doing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DeviceStatus {
    Off,
    Opening,
    /// `info` names a stand-in while the chosen device is missing.
    Running {
        info: DeviceInfo,
        rate_hz: u32,
        buffer_frames: u32,
    },
    /// It is tried again by itself.
    Failed(AudioError),
}

/// Why there is no sound in or out. It displays as the cause, then the remedy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AudioError {
    #[error("No microphone was found. Plug one in, or hold Space for breath.")]
    NoMicrophone,
    #[error("No sound output was found. Plug in speakers or headphones.")]
    NoOutput,
    #[error("Another program is using {name}. Close it, or choose another device.")]
    Busy { name: String },
    #[error("Uncoil may not use {name}. Allow it in the system's privacy or sound settings.")]
    Denied { name: String },
    #[error("{name} stopped answering. Check its cable, or choose another device.")]
    Lost { name: String },
    #[error("{name} offers no sound format that Uncoil can use. Choose another device.")]
    Unsupported { name: String },
    /// The microphone is open, but gives only zeros. This clears as soon as it gives sound.
    #[error(
        "{name} gives only silence. Unmute it and allow it in the system's privacy settings, or hold Space for breath."
    )]
    Blocked { name: String },
}

impl AudioError {
    pub(super) fn none_found(direction: Direction) -> Self {
        match direction {
            Direction::In => Self::NoMicrophone,
            Direction::Out => Self::NoOutput,
        }
    }

    /// What a refusal to open means, unless it means only that the device is not there.
    pub(super) fn from_refusal(kind: ErrorKind, name: &str) -> Option<Self> {
        let name = name.to_owned();
        match kind {
            ErrorKind::DeviceBusy => Some(Self::Busy { name }),
            ErrorKind::PermissionDenied => Some(Self::Denied { name }),
            ErrorKind::UnsupportedConfig => Some(Self::Unsupported { name }),
            _ => None,
        }
    }
}
