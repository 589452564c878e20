//! The way from the speakers to the microphone: how late the sound comes back, and how loud.
//!
//! Both are found by matching the fine structure of the heard spectrum with that of the played one. Breath has
//! none of that structure, so the answers hold even while the player blows.

use std::ops::Range;

use crate::dsp::peak;
use crate::listening::{dot, mean};

/// Up to 6.5 kHz, in bins of 7.8 Hz.
pub(super) const BINS: usize = 832;
pub(super) type Spectrum = [f32; BINS];

/// Spectra kept, 16 ms apart: through a wireless speaker the sound may take a third of a second.
const FRAMES: usize = 24;
/// Octaves, in bins. Each has its own coupling, because speakers and microphones are far from flat.
const OCTAVES: [Range<usize>; 6] = [0..32, 32..64, 64..128, 128..256, 256..512, 512..BINS];
/// The coupling is learnt over about a second of sound. The delay shows only when a note changes, and takes longer.
const COUPLING_KEPT: f32 = 0.985;
const DELAY_KEPT: f32 = 0.997;
/// The typical ratio caps the coupling, 6 dB over itself. It forgets fast, and counts no null deeper than 40 dB.
const MOST_OVER_TYPICAL: f32 = 4.0;
const RATIO_KEPT: f32 = 0.9;
const FAINTEST_RATIO: f32 = 1e-4;
/// The room's reverberation: it falls 60 dB in a second, and settles 6 dB under the direct sound.
const ROOM_KEPT: f32 = 0.8;
const ROOM_FED: f32 = 0.05;
/// -70 dBFS.
pub(super) const SILENT_POWER: f32 = 1e-7;

#[derive(Clone)]
struct Frame {
    power: Spectrum,
    pattern: Spectrum,
}

pub(super) struct Path {
    /// Newest first.
    played: std::collections::VecDeque<Frame>,
    /// How well each delay has matched.
    matches: [f32; FRAMES],
    room: Box<Spectrum>,
    /// For each octave, the two sums whose ratio is the slope of heard power on played power.
    fits: [(f32, f32); OCTAVES.len()],
    /// And the two whose ratio is the mean log of heard over played power, weighted by the played.
    ratios: [(f32, f32); OCTAVES.len()],
    hops_learnt: u32,
}

impl Path {
    pub fn new() -> Self {
        let silence = Frame { power: [0.0; BINS], pattern: [0.0; BINS] };
        Self {
            played: vec![silence; FRAMES].into(),
            matches: [0.0; FRAMES],
            room: Box::new([0.0; BINS]),
            fits: Default::default(),
            ratios: Default::default(),
            hops_learnt: 0,
        }
    }

    /// Whether the first sound has had time to come back through a cable.
    pub fn is_known(&self) -> bool {
        self.hops_learnt >= 12
    }

    /// Whether nothing that was played can still be heard.
    pub fn is_silent(&self) -> bool {
        let mut spectra = self.played.iter().map(|frame| &frame.power).chain([&*self.room]);
        spectra.all(|power| power.iter().sum::<f32>() < SILENT_POWER)
    }

    /// Takes the latest spectra. Returns the most that each bin may be bringing back, before the coupling.
    pub fn hop(&mut self, played: &Spectrum, heard: &Spectrum) -> Spectrum {
        self.played.pop_back();
        self.played.push_front(Frame { power: *played, pattern: pattern(played) });
        let delay = self.find_delay(&pattern(heard));
        let arriving = self.played[delay].power;
        if arriving.iter().sum::<f32>() > SILENT_POWER {
            self.fit_couplings(&detail(&arriving), &detail(heard));
            self.fit_ratios(&arriving, heard);
        }

        let mut most = [0.0; BINS];
        for frame in self.played.range(delay.saturating_sub(2)..(delay + 3).min(FRAMES)) {
            most.iter_mut().zip(&frame.power).for_each(|(most, power)| *most = power.max(*most));
        }
        for ((most, room), power) in most.iter_mut().zip(self.room.iter_mut()).zip(arriving) {
            *room = ROOM_KEPT * *room + ROOM_FED * power + 1e-20;
            *most += *room;
        }
        // From 2 kHz up, the drift between two clocks can move a harmonic into the next bin.
        std::array::from_fn(|bin| if bin < 256 { most[bin] } else { peak(&most[bin - 1..(bin + 2).min(BINS)]) })
    }

    fn find_delay(&mut self, heard: &Spectrum) -> usize {
        let mut best = (0, f32::MIN);
        for (delay, (score, frame)) in self.matches.iter_mut().zip(&self.played).enumerate() {
            *score = DELAY_KEPT * *score + dot(heard, &frame.pattern) + 1e-20;
            if *score > best.1 {
                best = (delay, *score);
            }
        }
        best.0
    }

    fn fit_couplings(&mut self, played: &Spectrum, heard: &Spectrum) {
        self.hops_learnt = self.hops_learnt.saturating_add(1);
        for (fit, bins) in self.fits.iter_mut().zip(OCTAVES) {
            let (played, heard) = (&played[bins.clone()], &heard[bins]);
            *fit = (
                COUPLING_KEPT * fit.0 + dot(heard, played) + 1e-35,
                COUPLING_KEPT * fit.1 + dot(played, played) + 1e-30,
            );
        }
    }

    fn fit_ratios(&mut self, played: &Spectrum, heard: &Spectrum) {
        for (sums, bins) in self.ratios.iter_mut().zip(OCTAVES) {
            *sums = (RATIO_KEPT * sums.0, RATIO_KEPT * sums.1);
            for bin in bins {
                let weight = played[bin] + 1e-20;
                *sums = (sums.0 + weight * (heard[bin] / weight + FAINTEST_RATIO).ln(), sums.1 + weight);
            }
        }
    }

    /// Heard power over played power, for each bin.
    pub fn couplings(&self) -> Spectrum {
        // An octave with next to nothing played in it leans on the others.
        const LEAN: f32 = 1e-6;
        let all = self.fits.iter().fold((0.0, 1e-30), |sum, fit| (sum.0 + fit.0, sum.1 + fit.1));
        let slopes = self.fits.map(|fit| ((fit.0 + LEAN * all.0) / (fit.1 + LEAN * all.1)).clamp(0.0, 1e4));
        // A hum can match the horn in an octave or two by chance. Real speakers are heard in more.
        let mut sorted = slopes;
        sorted.sort_unstable_by(f32::total_cmp);
        let believable = 30.0 * sorted[3];
        let mut couplings = [0.0; BINS];
        for ((slope, ratio), bins) in slopes.into_iter().zip(self.ratios).zip(OCTAVES) {
            // And they are heard at nearly every harmonic of the octave, not at one or two.
            let typical = (ratio.0 / ratio.1.max(1e-30)).exp();
            couplings[bins].fill(slope.min(believable).min(MOST_OVER_TYPICAL * typical));
        }
        couplings
    }
}

/// Each bin less the mean of its neighbours, which leaves the harmonics and takes out any smooth shape.
fn detail(spectrum: &Spectrum) -> Spectrum {
    const NEIGHBOURS: usize = 4;
    std::array::from_fn(|bin| {
        spectrum[bin] - mean(&spectrum[bin.saturating_sub(NEIGHBOURS)..(bin + NEIGHBOURS + 1).min(BINS)])
    })
}

/// The detail of the amplitudes, scaled to a length of 1, or of less when it is nearly silent.
fn pattern(power: &Spectrum) -> Spectrum {
    let detail = detail(&power.map(f32::sqrt));
    let length = (dot(&detail, &detail) + SILENT_POWER).sqrt();
    detail.map(|value| value / length)
}
