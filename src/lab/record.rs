//! Recording from the microphone: only when asked, only on this screen, and never for long.

use std::path::Path;

use bevy::prelude::*;
use uncoil_devices::audio::{AudioError, DeviceStatus};
use uncoil_music::files::{self, FileError};
use uncoil_music::take::Date;
use uncoil_sound::file::AudioWriter;

use super::bench::Bench;
use super::{Lab, audition, warn};
use crate::app::{FrameStep, Screen};
use crate::audio::Audio;
use crate::home::Home;
use crate::settings::Device;

pub(super) const LONGEST_S: f32 = 60.0;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, gather.run_if(|lab: Res<Lab>| lab.recording.is_some()).in_set(FrameStep::React));
}

#[derive(Default)]
pub(super) struct Recording {
    samples: Vec<f32>,
    rate_hz: u32,
}

impl Recording {
    pub(super) fn length_s(&self) -> f32 {
        self.samples.len() as f32 / self.rate_hz.max(1) as f32
    }

    /// The peak of the last tenth of a second.
    pub(super) fn peak(&self) -> f32 {
        self.samples.iter().rev().take(self.rate_hz as usize / 10).fold(0.0, |peak, sample| peak.max(sample.abs()))
    }

    /// It becomes a file, which its project can then name as its source.
    fn open_from(&self, folder: &Path) -> Result<Bench, FileError> {
        super::files::make_folder(folder)?;
        let path = files::unused_path(folder, &files::file_stem(&format!("recording {}", Date::now())), "wav");
        let mut writer = AudioWriter::create(&path, self.rate_hz)?;
        writer.write(&self.samples.iter().map(|&sample| [sample; 2]).collect::<Vec<_>>())?;
        writer.finish()?;
        Bench::open(&path)
    }
}

pub(super) fn start(world: &mut World) {
    if world.resource::<Audio>().microphone.as_ref().is_some_and(Device::is_off) {
        return warn(world, "The microphone is off. Choose one on the stage, under Devices.");
    }
    audition::stop(world);
    world.resource::<Audio>().live.set_capturing(true);
    world.resource_mut::<Lab>().recording = Some(Recording::default());
}

/// Stops, and gives what there is.
pub(super) fn end(world: &mut World) -> Option<Recording> {
    world.resource::<Audio>().live.set_capturing(false);
    world.resource_mut::<Lab>().recording.take()
}

pub(super) fn keep(world: &mut World) {
    let Some(recording) = end(world).filter(|recording| recording.samples.iter().any(|&sample| sample != 0.0)) else {
        return warn(world, "Nothing came from the microphone. Check it on the stage, under Devices.");
    };
    let folder = world.resource::<Home>().lab();
    world.resource_mut::<Lab>().start("Opening", move |_| recording.open_from(&folder), super::files::take_up);
}

fn gather(world: &mut World) {
    let live = &world.resource::<Audio>().live;
    let captured = live.take_captured();
    // A microphone with a gate of its own gives only zeros until the player begins.
    let has_failed = matches!(live.microphone().status(), DeviceStatus::Failed(fault) if !matches!(fault, AudioError::Blocked { .. }));
    let has_left = *world.resource::<Screen>() != Screen::Lab;
    let mut lab = world.resource_mut::<Lab>();
    let Some(recording) = &mut lab.recording else { return };
    let mut is_over = has_left || has_failed || recording.length_s() >= LONGEST_S;
    match captured {
        Some((rate_hz, _)) if rate_hz != recording.rate_hz && !recording.samples.is_empty() => is_over = true,
        Some((rate_hz, samples)) => {
            recording.rate_hz = rate_hz;
            recording.samples.extend(samples);
        }
        None => {}
    }
    if is_over {
        keep(world);
    }
}
