//! The real synthesiser, played by the gate, through speakers that the gate's microphone hears.

use uncoil_music::params::{Params, voice::INSTRUMENT};
use uncoil_music::{Gesture, Instrument, Lips};
use uncoil_sound::Synth;
use uncoil_sound::gate::{Gate, GateSettings, Listen, SpeakerFeed};

use crate::sounds::{PER_MS, RATE_HZ};

/// A small room: delays in samples, and gains.
const REFLECTIONS: [(usize, f32); 5] = [(0, 1.0), (163, 0.4), (571, -0.35), (1291, 0.25), (2903, 0.15)];

#[derive(Clone, Copy, Debug)]
pub struct Stage {
    pub listen: Listen,
    pub instrument: Instrument,
    pub partial: f32,
    /// Vibrato, and a new note every 400 ms.
    pub melody: bool,
    /// How much of the speakers' amplitude the microphone gets.
    pub bleed: f32,
    pub delay_ms: usize,
    /// Small speakers in a live room: no bass, some distortion, and reflections.
    pub laptop: bool,
}

impl Stage {
    /// Speakers fed back at -6 dB.
    pub const WIRED: Self = Self {
        listen: Listen::Blow,
        instrument: Instrument::Trumpet,
        partial: 4.0,
        melody: false,
        bleed: 0.5,
        delay_ms: 45,
        laptop: false,
    };

    /// The breath after each millisecond.
    pub fn play(self, player: &[f32]) -> Vec<f32> {
        let (mut gate, feed) = (Gate::new(RATE_HZ), SpeakerFeed::default());
        let settings = GateSettings { listen: self.listen, ..Default::default() };
        let mut params = Params::default();
        params.choose(INSTRUMENT, self.instrument);
        let mut synth = Synth::new(RATE_HZ, 1, &params);
        let paths = &REFLECTIONS[..if self.laptop { REFLECTIONS.len() } else { 1 }];
        let (mut microphone, mut breaths, mut bass) = (player.to_vec(), Vec::new(), 0.0);
        for ms in 0..player.len() / PER_MS {
            gate.hear_speakers(&feed);
            let breath = gate.process(&microphone[ms * PER_MS..][..PER_MS], &settings);
            breaths.push(breath);

            let leap = if self.melody { [0.0, 1.0, 2.0, -1.0][ms / 400 % 4] } else { 0.0 };
            let gesture = Gesture {
                breath: Gesture::byte(breath),
                lips: Lips::partial(self.partial + leap),
                vibrato_depth: if self.melody { 60 } else { 0 },
                ..Gesture::REST
            };
            for (n, [left, right]) in synth.tick(&gesture, &params, None).iter().enumerate() {
                let played = 0.5 * (left + right);
                feed.push([played], RATE_HZ);
                bass += 0.05 * (played - bass);
                let in_the_air = if self.laptop { (played - bass).tanh() } else { played };
                for (late, gain) in paths {
                    if let Some(sample) = microphone.get_mut((ms + self.delay_ms) * PER_MS + n + late) {
                        *sample += self.bleed * gain * in_the_air;
                    }
                }
            }
        }
        breaths
    }
}
