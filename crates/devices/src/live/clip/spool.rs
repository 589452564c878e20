//! The thread that keeps a clip's ring full, at the output's rate. It ends when the clip is dropped.

use std::ops::Range;
use std::thread;
use std::time::Duration;

use rtrb::{Producer, RingBuffer};
use uncoil_music::files::FileError;
use uncoil_sound::RATES_HZ;
use uncoil_sound::file::Resampler;

use super::deck::{FADE_S, Reel};
use super::{Clip, ClipSource};
use crate::spawn;

/// Long enough for a source to wind back through a file at the turn of a loop.
const RING_S: usize = 2;
const BLOCK_FRAMES: usize = 1024;
const SHORTEST_LOOP_S: f64 = 0.02;
const REST: Duration = Duration::from_millis(20);

impl Clip {
    /// Starts the spooler, and gives the node's end. A source that fails is reported, and its clip ends there.
    pub(in crate::live) fn spool(self, rate_hz: u32, fail: impl FnOnce(FileError) + Send + 'static) -> Box<Reel> {
        let source_hz = self.source.rate_hz().clamp(*RATES_HZ.start(), *RATES_HZ.end());
        let frame_at = |seconds: f64| (seconds * f64::from(source_hz)).round() as u64;
        let seconds_at = |frame: u64| frame as f64 / f64::from(source_hz);
        let looped = self.looped.map(|passage| frame_at(passage.start)..frame_at(passage.end));
        let looped = looped.filter(|passage| passage.end.saturating_sub(passage.start) >= frame_at(SHORTEST_LOOP_S));
        let frame = match &looped {
            Some(passage) if frame_at(self.from_s) >= passage.end => passage.start,
            _ => frame_at(self.from_s),
        };
        let looped_s = looped.as_ref().map(|passage| seconds_at(passage.start)..seconds_at(passage.end));
        let (ring, frames) = RingBuffer::new(RING_S * rate_hz as usize);
        let spooler = Spooler { source: self.source, ring, frame, looped, fade_frames: frame_at(FADE_S) };
        // It is never joined: a source that is stuck on a disk must not hold up the next clip.
        drop(spawn("spooler", move || spooler.run(Resampler::new(source_hz, rate_hz)).unwrap_or_else(fail)));
        Box::new(Reel::new(self.id, frames, rate_hz, seconds_at(frame), looped_s, self.hold_at_s, self.helper))
    }
}

struct Spooler {
    source: Box<dyn ClipSource>,
    ring: Producer<[f32; 2]>,
    frame: u64,
    looped: Option<Range<u64>>,
    fade_frames: u64,
}

impl Spooler {
    fn run(mut self, mut resampler: Resampler) -> Result<(), FileError> {
        let mut block = [[0.0; 2]; BLOCK_FRAMES];
        self.source.seek(self.frame)?;
        while !self.ring.is_abandoned() {
            match self.read(&mut block)? {
                0 => break,
                count => self.deliver(resampler.process(&block[..count])),
            }
        }
        self.deliver(resampler.finish());
        Ok(())
    }

    fn read(&mut self, block: &mut [[f32; 2]]) -> Result<usize, FileError> {
        let Some(passage) = self.looped.clone() else { return Ok(self.source.read(block)?.min(block.len())) };
        if self.frame >= passage.end {
            self.frame = passage.start;
            self.source.seek(self.frame)?;
        }
        let wanted = (passage.end - self.frame).min(block.len() as u64) as usize;
        let mut count = self.source.read(&mut block[..wanted])?.min(wanted);
        if count == 0 {
            block.fill([0.0; 2]);
            count = wanted;
        }
        // The two ends of a passage do not meet, so the sound dips at the seam.
        for frame in &mut block[..count] {
            let from_seam = self.frame.abs_diff(passage.start).min(passage.end - self.frame);
            let gain = (from_seam as f32 / self.fade_frames as f32).min(1.0);
            *frame = frame.map(|sample| sample * gain);
            self.frame += 1;
        }
        Ok(count)
    }

    fn deliver(&mut self, mut frames: &[[f32; 2]]) {
        loop {
            frames = self.ring.push_partial_slice(frames).1;
            if frames.is_empty() || self.ring.is_abandoned() {
                return;
            }
            thread::sleep(REST);
        }
    }
}
