//! The audio node's end of a clip. Every start and stop is faded, and nothing here allocates or frees.

use std::ops::Range;

use kira::Frame;
use rtrb::Consumer;
use uncoil_music::controls::Held;
use uncoil_music::performer::Sensed;
use uncoil_music::trainer::Helper;

use super::{ClipId, ClipProgress};

pub(super) const FADE_S: f64 = 0.004;
/// A clip that has run dry waits for this much, so that a slow source pauses and does not stutter.
const CUSHION_S: f64 = 0.05;

pub(in crate::live) enum ClipOrder {
    Play(Option<Box<Reel>>),
    Pause(bool),
    HoldAt(Option<f64>),
}

#[derive(Default)]
pub(in crate::live) struct Deck {
    playing: Option<Box<Reel>>,
    fading: Option<Box<Reel>>,
}

impl Deck {
    /// Gives back a reel that it has no room for, to be freed elsewhere.
    pub(in crate::live) fn obey(&mut self, order: ClipOrder) -> Option<Box<Reel>> {
        match order {
            ClipOrder::Play(reel) => {
                let mut replaced = std::mem::replace(&mut self.playing, reel)?;
                replaced.paused = true;
                return if replaced.gain > 0.0 { self.fading.replace(replaced) } else { Some(replaced) };
            }
            ClipOrder::Pause(paused) => self.playing.iter_mut().for_each(|reel| reel.paused = paused),
            ClipOrder::HoldAt(at_s) => self.playing.iter_mut().for_each(|reel| reel.hold_at_s = at_s),
        }
        None
    }

    pub(in crate::live) fn take_spent(&mut self) -> Option<Box<Reel>> {
        self.fading.take_if(|reel| reel.gain == 0.0)
    }

    pub(in crate::live) fn is_sounding(&self) -> bool {
        self.playing.iter().chain(&self.fading).any(|reel| reel.gain > 0.0)
    }

    pub(in crate::live) fn next(&mut self, rate_hz: u32) -> Frame {
        self.playing.iter_mut().chain(&mut self.fading).fold(Frame::ZERO, |sum, reel| sum + reel.next(rate_hz))
    }

    pub(in crate::live) fn progress(&self) -> Option<ClipProgress> {
        let reel = self.playing.as_ref()?;
        let finished = reel.frames.is_abandoned() && reel.frames.is_empty();
        Some(ClipProgress { id: reel.id, position_s: reel.position_s(), paused: reel.paused, finished })
    }

    pub(in crate::live) fn help(&self, sensed: &mut Sensed, held: &mut Held) {
        if let Some((reel, progress)) = self.playing.as_ref().zip(self.progress())
            && let Some(helper) = reel.helper.as_ref().filter(|_| !progress.paused && !progress.finished)
        {
            helper.help(progress.position_s, sensed, held);
        }
    }
}

pub(in crate::live) struct Reel {
    id: ClipId,
    frames: Consumer<[f32; 2]>,
    rate_hz: f64,
    from_s: f64,
    looped_s: Option<Range<f64>>,
    hold_at_s: Option<f64>,
    helper: Option<Helper>,
    paused: bool,
    frames_played: u64,
    /// Ready in the ring, as last counted. Counting touches the spooler's cache line, so it is done seldom.
    frames_ready: usize,
    around: [Frame; 2],
    between: f64,
    gain: f32,
}

impl Reel {
    pub(super) fn new(
        id: ClipId,
        frames: Consumer<[f32; 2]>,
        rate_hz: u32,
        from_s: f64,
        looped_s: Option<Range<f64>>,
        hold_at_s: Option<f64>,
        helper: Option<Helper>,
    ) -> Self {
        Self {
            id,
            frames,
            rate_hz: f64::from(rate_hz),
            from_s,
            looped_s,
            hold_at_s,
            helper,
            paused: false,
            frames_played: 0,
            frames_ready: 0,
            around: [Frame::ZERO; 2],
            between: 0.0,
            gain: 0.0,
        }
    }

    fn position_s(&self) -> f64 {
        let unwound_s = self.from_s + self.frames_played as f64 / self.rate_hz;
        match &self.looped_s {
            Some(Range { start, end }) if unwound_s >= *end => start + (unwound_s - start) % (end - start),
            _ => unwound_s,
        }
    }

    fn next(&mut self, output_rate_hz: u32) -> Frame {
        let needed = (self.rate_hz * if self.gain > 0.0 { FADE_S } else { CUSHION_S }) as usize;
        let mut is_ending = false;
        if self.frames_ready <= needed {
            is_ending = self.frames.is_abandoned();
            self.frames_ready = self.frames.slots();
        }
        let has_sound = self.frames_ready > needed || (is_ending && self.frames_ready > 0);
        let is_held = self.hold_at_s.is_some_and(|at_s| self.position_s() >= at_s);
        let runs = has_sound && !self.paused && !is_held;
        if !runs && self.gain == 0.0 {
            return Frame::ZERO;
        }
        let fade = (1.0 / (FADE_S * f64::from(output_rate_hz))) as f32;
        let before_dry = (self.frames_ready as f64 / (FADE_S * self.rate_hz)) as f32;
        self.gain = (self.gain + if runs { fade } else { -fade }).clamp(0.0, before_dry.min(1.0));
        // The step is one frame, unless the output has changed its rate since the clip began.
        self.between += self.rate_hz / f64::from(output_rate_hz);
        while self.between >= 1.0 {
            self.between -= 1.0;
            if let Ok(frame) = self.frames.pop() {
                let [left, right] = frame.map(|sample| if sample.is_finite() { sample.clamp(-1.0, 1.0) } else { 0.0 });
                self.around = [self.around[1], Frame::new(left, right)];
                self.frames_played += 1;
                self.frames_ready = self.frames_ready.saturating_sub(1);
            }
        }
        (self.around[0] + (self.around[1] - self.around[0]) * self.between as f32) * self.gain
    }
}
