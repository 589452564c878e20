//! What one millisecond's sound is like, in the terms that the judge decides by.

use super::Listen;
use super::curve::Limits;
use super::ear::Ear;
use super::echo::{Echo, Separation};
use super::floor::DOUBTFUL;
use crate::listening::mean;

/// The gate opens on 3 ms of a sharp onset, or 12 ms of a swell, and stays open by the level of the last 24.
pub(super) const ONSET_MS: usize = 3;
pub(super) const SWELL_MS: usize = 12;
pub(super) const HOLD_MS: usize = 24;
/// So short a level flickers, so an onset must pass the threshold by 2 dB, and the sound before it by 10.
const ONSET_OVER_THRESHOLD: f32 = 1.6;
const ONSET_JUMP: f32 = 10.0;
/// A rise of 6 dB, which steady turbulence seldom makes.
const STEP: f32 = 4.0;
/// How long a keystroke rings above the threshold in a live room.
const RINGS_MS: usize = 80;

/// Voicing above which a sound is pitched, and below which it is surely not. Breath reads 0.2 to 0.45.
const PITCHED: f32 = 0.6;
const UNPITCHED: f32 = 0.48;
/// Over time breath averages 0.25 to 0.3. A crowd, a band or a voice in an echoing room averages 0.45 or more.
const MANY_PITCHES: f32 = 0.41;
/// A loud sound is more likely the player, whose lips may whistle a little.
const MANY_PITCHES_LOUD: f32 = 0.53;
/// The least share of its power that breath has under 1 kHz. White noise has 0.045, and an "s" a tenth of that.
const LEAST_LOW_SHARE: f32 = 0.012;
/// The slope's power over the sound's, when it is centred under 440 Hz and under 180 Hz. So few cycles pass
/// in our short spans that the first flickers like a decay, and the second repeats a little by chance.
const RUMBLE: f32 = 0.03;
const DEEP_RUMBLE: f32 = 0.005;
const RUMBLE_REPEATS: f32 = 0.15;
/// A fall of 8 dB within [`HOLD_MS`] is more than turbulence makes.
const DIED_TO: f32 = 0.15;
/// The flatness above which what is heard between our harmonics is noise.
const FLAT: f32 = 0.62;
/// The speakers confuse the plain measures once they may be this share of the sound.
const MASKING_SHARE: f32 = 0.15;
/// Over a rumble, their harmonics show from 30 dB down.
const TINGING_SHARE: f32 = 0.001;

/// To [`Listen::AnySound`], everything is like breath.
pub(super) struct Heard<'a> {
    pub ear: &'a Ear,
    pub limits: Limits,
    /// It has just jumped over the threshold.
    pub sharp: bool,
    /// Something new has begun within the last few milliseconds, at any level.
    pub stepped: bool,
    /// At a pitch that is not our own horn's.
    pub pitched: bool,
    pub hissing: bool,
    /// It has fallen away from a peak, as a struck thing does.
    pub dying: bool,
    pub like_breath: bool,
    pub recent_peak: f32,
    /// The speakers may be a good part of it.
    pub masked: bool,
    /// The speakers may be enough of it to lend it their pitch.
    pub tinged: bool,
    pub echo_now: f32,
    pub separation: Separation,
    /// What is heard between the speakers' harmonics is like breath.
    pub breath_between: bool,
}

impl<'a> Heard<'a> {
    pub fn new(ear: &'a Ear, echo: &Echo, limits: Limits, listen: Listen) -> Self {
        let picky = listen == Listen::Blow;
        let (onset, held) = (ear.power(ONSET_MS), ear.power(HOLD_MS));
        let before = mean(&ear.powers.latest(SWELL_MS + 8)[..SWELL_MS]);
        let filled = ear.powers.latest(ONSET_MS)[0] > 0.1 * onset;
        let slope = ear.edges.mean(HOLD_MS) / held.max(1e-20);

        let by_chance = if slope < DEEP_RUMBLE { RUMBLE_REPEATS } else { 0.0 };
        let (separation, echo_now) = (echo.separation(), echo.power_now());
        let echo_share = separation.echo.max(echo_now) / held.max(limits.shut);
        let tinged = echo_share > TINGING_SHARE;
        let our_pitch = tinged && ear.voicing.value() > UNPITCHED && echo.repeats_at(ear.voicing.period());
        let voicing = if our_pitch { 0.0 } else { ear.voicing.value() - by_chance };
        let soft = ear.power(RINGS_MS) < DOUBTFUL * limits.open;
        let many_pitches = if soft { MANY_PITCHES } else { MANY_PITCHES_LOUD };
        let blurred = !tinged && voicing.min(ear.voicing.lately() - by_chance) > many_pitches;
        let pitched = picky && (voicing > PITCHED || blurred);
        let hissing = picky && ear.lows.mean(SWELL_MS) < LEAST_LOW_SHARE * ear.power(SWELL_MS);
        let recent_peak = peak_level(ear.powers.latest(HOLD_MS));
        let dying = picky
            && slope > RUMBLE
            && ear.power(4) < DIED_TO * recent_peak
            && ear.edges.mean(4) < DIED_TO * peak_level(ear.edges.latest(HOLD_MS));

        Self {
            ear,
            limits,
            sharp: filled && onset > (ONSET_OVER_THRESHOLD * limits.open).max(ONSET_JUMP * before),
            stepped: ear.edges.mean(2) > STEP * mean(&ear.edges.latest(SWELL_MS)[..SWELL_MS - 2]),
            pitched,
            hissing,
            dying,
            like_breath: !picky || (voicing < UNPITCHED && !pitched && !hissing && !dying),
            recent_peak,
            masked: echo_share > MASKING_SHARE,
            tinged,
            echo_now,
            separation,
            breath_between: !picky || separation.flatness > FLAT,
        }
    }

    /// Whether it is well down on a peak a little while ago, like a keystroke drawn out by the room.
    pub fn ringing_out(&self) -> bool {
        self.ear.power(8) < 0.4 * peak_level(self.ear.powers.latest(RINGS_MS))
    }
}

/// The highest level that lasted as long as an onset.
fn peak_level(powers: &[f32]) -> f32 {
    powers.windows(ONSET_MS).map(mean).fold(0.0, f32::max)
}
