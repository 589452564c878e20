//! Decides each millisecond whether the player is sounding.

use super::Listen;
use super::curve::Limits;
use super::ear::Ear;
use super::echo::Echo;
use crate::listening::mean;

/// The gate opens on 3 ms of a sharp onset, or 12 ms of a swell, and stays open by the level of the last 24.
const ONSET_MS: usize = 3;
const SWELL_MS: usize = 12;
pub(super) const HOLD_MS: usize = 24;
/// So short a level flickers, so an onset must pass the threshold by 2 dB, and the sound before it by 10.
const ONSET_OVER_THRESHOLD: f32 = 1.6;
const ONSET_JUMP: f32 = 10.0;

/// Voicing above which a sound is pitched, and below which it is surely not.
const PITCHED: f32 = 0.6;
const UNPITCHED: f32 = 0.48;
/// The least share of its power that breath has under 1 kHz. White noise has 0.045, and an "s" a tenth of that.
const LEAST_LOW_SHARE: f32 = 0.012;
/// The flatness above which what is heard between our harmonics is noise.
const FLAT: f32 = 0.62;

/// A note that has lasted this long was a real one, and takes more evidence to end.
const SETTLED_MS: u32 = 150;
const PITCHED_MS_TO_END: u32 = 40;
/// How long the spectrum takes to show a note that has just begun.
const SPECTRUM_LAG_MS: u32 = 110;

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
    /// For how long the sound has been loud enough and like breath, and for how long it has been pitched.
    proof_ms: u32,
    pitched_ms: u32,
    /// For how long the spectrum has shown the player through the speakers, and for how long it has not.
    through_ms: u32,
    gone_ms: u32,
    /// The level when the speakers were last out of the way.
    clear_power: f32,
    voice: Rival,
    click: Rival,
    blowing: f32,
}

impl Judge {
    /// Speech's unvoiced sounds are mostly shorter than the first, and a keystroke dies within the second.
    const PROOF_AFTER_VOICE_MS: u32 = 70;
    const PROOF_AFTER_CLICK_MS: u32 = 14;

    pub fn open_ms(&self) -> u32 {
        self.open_ms
    }

    pub fn blowing(&self) -> f32 {
        self.blowing
    }

    /// The player's power, if the gate is open.
    pub fn tick(&mut self, ear: &Ear, echo: &Echo, limits: Limits, listen: Listen) -> Option<f32> {
        let heard = Heard::new(ear, echo, limits, listen);
        self.keep_track(&heard);
        let open = if self.open_ms == 0 { self.opens(&heard) } else { self.stays_open(&heard) };
        self.open_ms = if open { self.open_ms.saturating_add(1) } else { 0 };
        if self.open_ms == 2 * SETTLED_MS {
            (self.voice, self.click) = Default::default();
        }
        open.then(|| self.power(&heard))
    }

    fn keep_track(&mut self, heard: &Heard) {
        let count = |ms: &mut u32, holds: bool| *ms = if holds { ms.saturating_add(1) } else { 0 };
        let (ear, limits, separation) = (heard.ear, heard.limits, heard.echo.separation());
        let like_breath = heard.voicing < UNPITCHED && !heard.hissing && !heard.dying;
        count(&mut self.proof_ms, like_breath && ear.power(6) > limits.shut);
        count(&mut self.pitched_ms, heard.voicing > PITCHED && !heard.masked);
        let flat = heard.listen == Listen::AnySound || separation.flatness > FLAT;
        count(&mut self.through_ms, flat && separation.player > limits.open);
        count(&mut self.gone_ms, heard.masked && !(flat && separation.player > 0.5 * limits.shut));

        self.voice.tick();
        self.click.tick();
        if self.open_ms == 0 && self.pitched_ms > 0 && ear.power(HOLD_MS) > 0.5 * limits.shut {
            self.voice.heard(ear.power(SWELL_MS));
        }
        if self.open_ms == 0 && heard.dying && heard.recent_peak > limits.shut && self.click.left_ms > 0 {
            self.click.heard(heard.recent_peak);
        }

        let audible = ear.power(HOLD_MS) > limits.shut;
        let blowing = if heard.masked { self.open_ms > 0 } else { like_breath };
        self.blowing += (f32::from(audible && blowing) - self.blowing) / 30.0;
        self.blowing *= f32::from(self.blowing > 1e-4);
    }

    fn opens(&mut self, heard: &Heard) -> bool {
        let (ear, limits) = (heard.ear, heard.limits);
        let (onset, swell) = (ear.power(ONSET_MS), ear.power(SWELL_MS));
        let before = mean(&ear.powers.latest(SWELL_MS + 8)[..SWELL_MS]);
        let sharp = onset > ONSET_OVER_THRESHOLD * limits.open
            && onset > ONSET_JUMP * before
            && ear.powers.latest(ONSET_MS)[0] > 0.1 * onset;
        let power = if sharp { onset } else { swell };
        self.clear_power = power;
        if power < limits.open || ear.power(ONSET_MS) < limits.shut {
            return false;
        }
        if heard.masked && !(sharp && power > 3.0 * heard.echo.power_now() && !self.voice.could_be(power)) {
            // Still rising, or it is only the last note lingering in the spectrum's window.
            self.clear_power = heard.echo.separation().player;
            return self.through_ms >= 32;
        }
        let proof_ms = if self.voice.could_be(power) {
            Self::PROOF_AFTER_VOICE_MS
        } else if self.click.could_be(power) {
            Self::PROOF_AFTER_CLICK_MS
        } else {
            1
        };
        self.proof_ms >= proof_ms || (sharp && proof_ms == 1 && !heard.hissing && !heard.dying)
    }

    fn stays_open(&mut self, heard: &Heard) -> bool {
        let young = self.open_ms < SETTLED_MS;
        if heard.dying && self.open_ms < 30 {
            self.click.heard(heard.recent_peak);
        } else if heard.ear.power(self.span_ms()) < heard.limits.shut {
            if self.open_ms < 40 {
                self.click.heard(heard.recent_peak);
            }
        } else if self.pitched_ms > if young { 0 } else { PITCHED_MS_TO_END }
            || (heard.hissing && young && self.open_ms > 10)
        {
            self.voice.heard(heard.ear.power(SWELL_MS));
        } else if self.gone_ms > 32 && self.open_ms > SPECTRUM_LAG_MS {
            if young {
                self.voice.heard(self.clear_power);
            }
        } else {
            return true;
        }
        self.proof_ms = 0;
        self.through_ms = 0;
        false
    }

    /// The milliseconds that a note's level is measured over: none from before it began.
    fn span_ms(&self) -> usize {
        HOLD_MS.min(ONSET_MS - 1 + self.open_ms as usize)
    }

    fn power(&mut self, heard: &Heard) -> f32 {
        let whole = heard.ear.power(self.span_ms());
        if !heard.masked {
            self.clear_power = whole;
            return whole;
        }
        let player = heard.echo.separation().player;
        if self.open_ms < SPECTRUM_LAG_MS {
            self.clear_power = self.clear_power.max(if self.open_ms < 8 { whole } else { 0.0 });
            whole.min(player.max(self.clear_power))
        } else {
            whole.min(player)
        }
    }
}

/// What this millisecond's sound is like. To [`Listen::AnySound`] nothing is pitched or hissing.
struct Heard<'a> {
    ear: &'a Ear,
    echo: &'a Echo,
    limits: Limits,
    listen: Listen,
    voicing: f32,
    hissing: bool,
    /// It has fallen away from a peak, as a struck thing does.
    dying: bool,
    recent_peak: f32,
    /// The speakers may be a good part of it.
    masked: bool,
}

impl<'a> Heard<'a> {
    fn new(ear: &'a Ear, echo: &'a Echo, limits: Limits, listen: Listen) -> Self {
        let blow = listen == Listen::Blow;
        let peak_of = |values: &[f32]| values.windows(ONSET_MS).map(mean).fold(0.0, f32::max);
        let recent_peak = peak_of(ear.powers.latest(HOLD_MS));
        let rumbling = ear.edges.mean(HOLD_MS) < 0.03 * ear.power(HOLD_MS);
        let fallen = ear.power(4) < 0.15 * recent_peak && ear.edges.mean(4) < 0.15 * peak_of(ear.edges.latest(HOLD_MS));
        let echo_power = echo.separation().echo.max(echo.power_now());
        Self {
            ear,
            echo,
            limits,
            listen,
            voicing: if blow { ear.voicing.value() } else { 0.0 },
            hissing: blow && ear.lows.mean(SWELL_MS) < LEAST_LOW_SHARE * ear.power(SWELL_MS),
            dying: blow && fallen && !rumbling,
            recent_peak,
            masked: echo_power > 0.15 * ear.power(HOLD_MS).max(limits.shut),
        }
    }
}
