//! A song's own recording, streamed from its file and slowed without a change of pitch.
//!
//! It is slowed by waveform-similarity overlap-add: grains are laid half overlapping, each taken from near its proper
//! time, at the place where it best continues the one before.

use std::collections::VecDeque;
use std::f32::consts::FRAC_PI_2;
use std::path::PathBuf;

use uncoil_music::files::FileError;
use uncoil_music::trainer::Timeline;
use uncoil_sound::file::{AudioReader, Resampler};

use super::{RATE_HZ, frame_at};

const HOP_FRAMES: usize = 1024;
/// Either side of a grain's proper time: in all, one period of a bass note at 50 Hz.
const SEARCH_FRAMES: u64 = 480;
const LEVEL: f32 = 0.45;

pub(super) struct Recording {
    path: PathBuf,
    speed: f64,
    /// The frame of the round at which it comes in, and the frame of the file that it starts from.
    lead_frame: u64,
    from_frame: u64,
    stream: Option<Stream>,
    hops: u64,
    /// Where in the file the last grain would go on.
    continuation: u64,
    ready: VecDeque<[f32; 2]>,
}

impl Recording {
    pub(super) fn new(path: PathBuf, timeline: &Timeline) -> Self {
        let (lead_frame, from_frame) = (frame_at(timeline.lead_s), frame_at(timeline.passage_s.start));
        Self {
            path,
            speed: timeline.speed,
            lead_frame,
            from_frame,
            stream: None,
            hops: 0,
            continuation: 0,
            ready: VecDeque::new(),
        }
    }

    pub(super) fn rewind(&mut self) -> Result<(), FileError> {
        let reader = AudioReader::open(&self.path)?;
        let resampler = Resampler::new(reader.rate_hz(), RATE_HZ);
        let mut stream = Stream { reader, resampler, frames: Vec::new(), first: 0, has_ended: false };
        stream.keep(self.from_frame.saturating_sub(SEARCH_FRAMES), self.from_frame)?;
        (self.stream, self.hops, self.continuation) = (Some(stream), 0, self.from_frame);
        self.ready.clear();
        Ok(())
    }

    pub(super) fn add_to(&mut self, frames: &mut [[f32; 2]], first: u64) -> Result<(), FileError> {
        for frame in frames.iter_mut().skip(self.lead_frame.saturating_sub(first) as usize) {
            if self.ready.is_empty() {
                self.hop()?;
            }
            let [left, right] = self.ready.pop_front().unwrap_or_default();
            *frame = [frame[0] + LEVEL * left, frame[1] + LEVEL * right];
        }
        Ok(())
    }

    /// Cross-fades from the rest of the last grain into the start of a new one.
    fn hop(&mut self) -> Result<(), FileError> {
        let Some(stream) = &mut self.stream else { return Ok(()) };
        // A grain is loudest one hop in, so that is the point that must be on time.
        let hop_frames = HOP_FRAMES as u64;
        let proper = (self.from_frame + (((self.hops + 1) * hop_frames) as f64 * self.speed) as u64)
            .saturating_sub(hop_frames)
            .max(self.from_frame);
        let (earliest, latest) = (proper.saturating_sub(SEARCH_FRAMES), proper + SEARCH_FRAMES);
        stream.keep(earliest.min(self.continuation), latest.max(self.continuation) + hop_frames)?;
        let old = stream.hop_from(self.continuation);
        let likeness = |start: u64| {
            let pairs =
                stream.hop_from(start).iter().zip(old).step_by(4).map(|(new, old)| (new[0] + new[1], old[0] + old[1]));
            let (product, energy) =
                pairs.fold((0.0, 1e-6), |(product, energy), (new, old)| (product + new * old, energy + new * new));
            product / f32::sqrt(energy)
        };
        let start = if (earliest..=latest).contains(&self.continuation) {
            self.continuation
        } else {
            (earliest..=latest)
                .map(|start| (start, likeness(start)))
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .map_or(proper, |best| best.0)
        };
        let comes_in = |index: usize| if self.hops == 0 { (index as f32 / 256.0).min(1.0) } else { 1.0 };
        self.ready.extend(stream.hop_from(start).iter().zip(old).enumerate().map(|(index, (new, old))| {
            let share = (FRAC_PI_2 * index as f32 / HOP_FRAMES as f32).sin().powi(2);
            [0, 1].map(|side| comes_in(index) * (old[side] + (new[side] - old[side]) * share))
        }));
        (self.hops, self.continuation) = (self.hops + 1, start + hop_frames);
        Ok(())
    }
}

/// A window that moves forward through the file. Past its end is silence, since a chart may outlast its recording.
struct Stream {
    reader: AudioReader,
    resampler: Resampler,
    frames: Vec<[f32; 2]>,
    first: u64,
    has_ended: bool,
}

impl Stream {
    fn keep(&mut self, from: u64, to: u64) -> Result<(), FileError> {
        loop {
            let passed = from.saturating_sub(self.first).min(self.frames.len() as u64);
            self.frames.drain(..passed as usize);
            self.first += passed;
            if self.first + self.frames.len() as u64 >= to {
                return Ok(());
            }
            match if self.has_ended { None } else { self.reader.read()? } {
                Some(block) => self.frames.extend_from_slice(self.resampler.process(block)),
                None => {
                    self.has_ended = true;
                    self.frames.extend([[0.0; 2]; HOP_FRAMES]);
                }
            }
        }
    }

    fn hop_from(&self, start: u64) -> &[[f32; 2]] {
        &self.frames[(start - self.first) as usize..][..HOP_FRAMES]
    }
}
