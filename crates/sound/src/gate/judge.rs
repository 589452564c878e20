//! Decides each millisecond whether the player is sounding.

use super::heard::{HOLD_MS, Heard, ONSET_MS, SWELL_MS};

/// A sound that falls away this soon was struck.
const CLICK_MS: u32 = 40;
/// A note that has lasted this long was a real one, and only a lasting pitch ends it.
const SETTLED_MS: u32 = 150;
const PITCHED_MS_TO_END: u32 = 40;
/// Speech's unvoiced sounds are mostly shorter than the first, and a keystroke dies within the second.
const PROOF_AFTER_VOICE_MS: u32 = 80;
const PROOF_AFTER_CLICK_MS: u32 = 14;

/// How long the spectrum takes to show a note that has just begun, and how long it must then agree with itself.
const SPECTRUM_LAG_MS: u32 = 110;
const SPECTRUM_PROOF_MS: u32 = 32;
/// An attack or a change of note fills the horn's gaps for about this long. The note is carried through.
const BLIND_MS: u32 = 128;
/// Meanwhile its power is kept, less 13 dB a second.
const BLIND_KEPT: f32 = 0.997;

/// Something lately heard that was not breath. Until it is forgotten, a sound must prove itself, or be much louder.
#[derive(Default)]
struct Rival {
    power: f32,
    left_ms: u32,
}

impl Rival {
    const REMEMBERED_MS: u32 = 1500;
    /// 8 dB, which covers the next syllable or keystroke.
    const OUTDONE: f32 = 6.3;

    fn heard(&mut self, power: f32) {
        self.power = self.power.max(power);
        // A faint sound does not keep the memory of a loud one alive.
        if power * Self::OUTDONE > self.power {
            self.left_ms = Self::REMEMBERED_MS;
        }
    }

    fn tick(&mut self) {
        self.left_ms = self.left_ms.saturating_sub(1);
        // Halves in about two seconds.
        self.power *= if self.left_ms == 0 { 0.0 } else { 0.9997 };
    }

    fn could_be(&self, power: f32) -> bool {
        power < Self::OUTDONE * self.power
    }
}

#[derive(Default)]
pub(super) struct Judge {
    /// 0 while shut.
    open_ms: u32,
    /// For how long the sound has been audible and like breath, and for how long it has been pitched.
    proof_ms: u32,
    pitched_ms: u32,
    /// Since the last step up in level.
    steady_ms: u32,
    /// For how long the spectrum has shown the player through the speakers, and for how long it has not.
    shown_ms: u32,
    unshown_ms: u32,
    /// The spectrum has shown breath in this note, with a full window.
    vouched: bool,
    /// The player's power.
    power: f32,
    voice: Rival,
    click: Rival,
    blowing: f32,
}

impl Judge {
    pub fn open_ms(&self) -> u32 {
        self.open_ms
    }

    pub fn blowing(&self) -> f32 {
        self.blowing
    }

    /// The player's power, if the gate is open.
    pub fn tick(&mut self, heard: &Heard) -> Option<f32> {
        self.keep_track(heard);
        let open = if self.open_ms == 0 { self.opens(heard) } else { self.stays_open(heard) };
        count(&mut self.open_ms, open);
        if self.open_ms == 3 * SETTLED_MS {
            (self.voice, self.click) = Default::default();
        }
        open.then(|| self.measure(heard))
    }

    fn keep_track(&mut self, heard: &Heard) {
        let (ear, limits) = (heard.ear, heard.limits);
        let between = if heard.breath_between { heard.separation.least } else { 0.0 };
        count(&mut self.proof_ms, heard.like_breath && ear.power(2 * ONSET_MS) > limits.shut);
        count(&mut self.steady_ms, !heard.stepped);
        // Once a note is under way, a slur's last pitch may still be coming back, so the spectrum judges it instead.
        let by_spectrum = heard.tinged && self.open_ms >= SETTLED_MS;
        count(&mut self.pitched_ms, heard.pitched && !by_spectrum);
        count(&mut self.shown_ms, between > limits.open && !heard.pitched);
        let (in_window, shown) = (self.open_ms > SPECTRUM_LAG_MS, between > 0.5 * limits.shut);
        count(&mut self.unshown_ms, in_window && heard.tinged && !shown);
        self.vouched = in_window && (self.vouched || shown);

        self.voice.tick();
        self.click.tick();
        if self.open_ms == 0 && self.pitched_ms > 0 && ear.power(HOLD_MS) > 0.5 * limits.shut {
            self.voice.heard(ear.power(SWELL_MS));
        }
        if self.open_ms == 0 && heard.dying && self.click.left_ms > 0 {
            self.click.heard(heard.recent_peak);
        }

        let blowing = if heard.masked { self.open_ms > 0 } else { heard.like_breath };
        let target = f32::from(blowing && ear.power(HOLD_MS) > limits.shut);
        self.blowing += (target - self.blowing) / 30.0;
        self.blowing *= f32::from(self.blowing > 1e-4);
    }

    fn opens(&mut self, heard: &Heard) -> bool {
        let onset = heard.ear.power(ONSET_MS);
        let power = if heard.sharp { onset } else { heard.ear.power(SWELL_MS) };
        if power < heard.limits.open || onset < heard.limits.shut {
            return false;
        }
        let after_voice = self.voice.could_be(power);
        let over_the_speakers = heard.sharp && power > 3.0 * heard.echo_now && !after_voice;
        if heard.masked && !over_the_speakers {
            self.power = heard.separation.least;
            return self.shown_ms >= SPECTRUM_PROOF_MS + if after_voice { PROOF_AFTER_VOICE_MS } else { 0 };
        }
        self.power = power;
        if after_voice {
            self.proof_ms >= PROOF_AFTER_VOICE_MS
        } else if self.click.could_be(power) {
            self.proof_ms.min(self.steady_ms) >= PROOF_AFTER_CLICK_MS && !heard.ringing_out()
        } else {
            // At a sharp onset the voicing is still that of the sound before.
            heard.like_breath || (heard.sharp && !heard.hissing && !heard.dying)
        }
    }

    fn stays_open(&mut self, heard: &Heard) -> bool {
        let young = self.open_ms < SETTLED_MS;
        let stopped = heard.ear.power(self.span_ms()) < heard.limits.shut;
        let struck = self.open_ms < CLICK_MS && (stopped || heard.dying);
        let uneven = !self.vouched && self.unshown_ms > SPECTRUM_PROOF_MS && heard.separation.least > heard.limits.open;
        let spoken = uneven
            || self.pitched_ms > if young { 0 } else { PITCHED_MS_TO_END }
            || (young && heard.hissing && self.open_ms as usize > SWELL_MS);
        let only_speakers =
            self.unshown_ms > BLIND_MS || (self.unshown_ms > 0 && heard.separation.most < heard.limits.shut);
        if struck {
            self.click.heard(heard.recent_peak);
        } else if spoken || (only_speakers && !self.vouched) {
            self.voice.heard(heard.ear.power(SWELL_MS).max(self.power));
        }
        let ends = stopped || struck || spoken || only_speakers;
        if ends {
            (self.proof_ms, self.shown_ms) = (0, 0);
        }
        !ends
    }

    /// The milliseconds that a note's level is measured over: none from before it began.
    fn span_ms(&self) -> usize {
        HOLD_MS.min(ONSET_MS - 1 + self.open_ms as usize)
    }

    fn measure(&mut self, heard: &Heard) -> f32 {
        let whole = heard.ear.power(self.span_ms());
        let separation = heard.separation;
        self.power = if !heard.masked {
            whole
        } else if self.open_ms < SPECTRUM_LAG_MS {
            self.power.max(separation.least)
        } else {
            (BLIND_KEPT * self.power).min(separation.most).max(separation.least)
        };
        self.power.min(whole)
    }
}

fn count(ms: &mut u32, holds: bool) {
    *ms = if holds { ms.saturating_add(1) } else { 0 };
}
