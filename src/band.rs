//! What the learner plays along with: clicks, a song's other parts or its recording, and the tune itself to hear first.
//! It is made on the clip's spooler thread, a little ahead of the audio node.

mod horn;
mod keys;
mod recording;

use uncoil_devices::live::ClipSource;
use uncoil_music::files::FileError;
use uncoil_music::params::Params;
use uncoil_music::song::{Beat, Note, Song};
use uncoil_music::trainer::{Target, Timeline};

pub(crate) use keys::Drone;

use horn::Horn;
use keys::{Keys, Strike};
use recording::Recording;

const RATE_HZ: u32 = 48_000;
/// Levels were set so that the accompaniment sits under the player's horn.
const CLICK_LEVEL: f32 = 0.3;
const KEYS_LEVEL: f32 = 0.11;
/// MIDI notes, for a downbeat and for any other.
const CLICK_NOTES: [f32; 2] = [94.0, 89.0];

fn frame_at(seconds: f64) -> u64 {
    (seconds * f64::from(RATE_HZ)).round() as u64
}

pub(crate) struct Band {
    keys: Keys,
    horn: Horn,
    recording: Option<Recording>,
    frame: u64,
    length_frames: u64,
}

impl Band {
    pub(crate) fn new(a4_hz: f32, length_s: f64) -> Self {
        Self {
            keys: Keys::new(a4_hz),
            horn: Horn::default(),
            recording: None,
            frame: 0,
            length_frames: frame_at(length_s),
        }
    }

    /// A few notes in a row, which ring together.
    pub(crate) fn jingle(notes: &[f32], step_s: f64, a4_hz: f32) -> Self {
        let end_s = step_s * notes.len() as f64 + 0.3;
        let mut band = Self::new(a4_hz, end_s + 0.3);
        band.keys.add(notes.iter().zip(0..).map(|(&note, step)| {
            let start_s = step_s * f64::from(step);
            Strike { start_s, length_s: end_s - start_s, note, level: KEYS_LEVEL, ring_s: 0.3 }
        }));
        band
    }

    pub(crate) fn click(&mut self, beats: impl Iterator<Item = Beat>) {
        self.keys.add(beats.map(|beat| {
            let note = CLICK_NOTES[usize::from(!beat.is_downbeat)];
            Strike { start_s: beat.at_s, length_s: 0.03, note, level: CLICK_LEVEL, ring_s: 0.012 }
        }));
    }

    /// With its recording if it has one, and otherwise with every part but the player's.
    pub(crate) fn accompany(&mut self, song: &Song, own_part: usize, timeline: &Timeline) {
        if let Some(path) = &song.audio {
            self.recording = Some(Recording::new(path.clone(), timeline));
            return;
        }
        let passage_s = &timeline.passage_s;
        for (_, part) in song.parts.iter().enumerate().filter(|(index, _)| *index != own_part) {
            let notes =
                part.notes.iter().filter(|note| note.start_s < passage_s.end && note.end_s() > passage_s.start + 0.01);
            let strike = |note: &Note| {
                let [start_s, end_s] =
                    [note.start_s.max(passage_s.start), note.end_s()].map(|at_s| timeline.round_s(at_s));
                let length_s = end_s.min(timeline.length_s - 0.3) - start_s;
                Strike { start_s, length_s, note: note.note, level: KEYS_LEVEL * (0.4 + note.velocity), ring_s: 1.6 }
            };
            if part.is_drums {
                self.horn.add_drums(notes.map(|note| (timeline.round_s(note.start_s), note)));
            } else {
                self.keys.add(notes.map(strike));
            }
        }
    }

    /// Plays the tune on the player's own instrument.
    pub(crate) fn demonstrate(&mut self, targets: &[Target], params: &Params) {
        self.horn.demonstrate(targets, params);
    }
}

impl ClipSource for Band {
    fn rate_hz(&self) -> u32 {
        RATE_HZ
    }

    fn seek(&mut self, frame: u64) -> Result<(), FileError> {
        self.frame = frame;
        self.keys.seek(frame);
        self.horn.seek(frame);
        self.recording.iter_mut().try_for_each(Recording::rewind)
    }

    fn read(&mut self, frames: &mut [[f32; 2]]) -> Result<usize, FileError> {
        let count = self.length_frames.saturating_sub(self.frame).min(frames.len() as u64) as usize;
        let frames = &mut frames[..count];
        frames.fill([0.0; 2]);
        self.keys.add_to(frames, self.frame);
        self.horn.add_to(frames);
        if let Some(recording) = &mut self.recording {
            recording.add_to(frames, self.frame)?;
        }
        // A thick score must not clip, nor leave the player no room.
        frames.as_flattened_mut().iter_mut().for_each(|sample| *sample = 0.7 * (*sample / 0.7).tanh());
        self.frame += count as u64;
        Ok(count)
    }
}

#[cfg(test)]
mod tests;
