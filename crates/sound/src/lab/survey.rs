//! A quick look at a few frames of a sound, from which the automatic window and threshold follow.

use super::oscillator::{self, faded};
use super::peaks::{Peak, Picker, SILENCE};
use super::settings::usual_hop;
use super::stft::Stft;

const FRAMES: usize = 16;
/// The windows to try, in hops: 16 ms to 190 ms. The longest resolves the harmonics of 20 Hz.
const WINDOWS: [usize; 8] = [3, 4, 6, 8, 12, 16, 24, 32];
/// Only so many peaks of a frame are judged. The rest hold too little to change the choice.
const JUDGED_PEAKS: usize = 40;
/// A fit better than 40 dB counts as no better, or a pure tone would be judged by its rounding errors.
const GOOD_ENOUGH: f32 = 1e-4;
/// A longer window gives cleaner tracks, so the longest within 1 dB of the best fit is chosen.
const TOLERANCE: f32 = 1.26;
/// Once a fit of 20 dB has been found, the partials are apart, and longer windows only get worse.
const RESOLVED: f32 = 0.01;
/// White noise hardly ever peaks 12 dB over its median, and a room's noise is stronger low down, where the partials are.
const OVER_NOISE_DB: f32 = 18.0;
const THRESHOLD_DB: std::ops::RangeInclusive<f32> = -72.0..=-50.0;

pub(super) struct Survey {
    pub window: usize,
    pub threshold_db: f32,
    /// The greatest amplitude of a peak.
    pub strongest: f32,
    /// The greatest root of frequency times power.
    pub strongest_weighted: f32,
}

impl Survey {
    pub fn of(samples: &[f32], rate_hz: u32) -> Self {
        let hop = usual_hop(rate_hz);
        let centres = centres(samples, hop);
        let (mut least, mut chosen) = (1.0_f32, WINDOWS[0] * hop);
        for window in WINDOWS.map(|hops| hops * hop).into_iter().filter(|&window| 2 * window <= samples.len()) {
            let misfit = misfit(samples, rate_hz, &centres, window, hop);
            least = least.min(misfit);
            if misfit <= TOLERANCE * least {
                chosen = window;
            } else if least < RESOLVED {
                break;
            }
        }
        Self::with_window(samples, rate_hz, &centres, chosen)
    }

    fn with_window(samples: &[f32], rate_hz: u32, centres: &[usize], window: usize) -> Self {
        let (mut stft, mut picker) = (Stft::new(window), Picker::plain(rate_hz as f32, SILENCE));
        let (mut strongest, mut strongest_weighted, mut noise) = (SILENCE, SILENCE, f32::INFINITY);
        for &centre in centres {
            stft.transform(samples, centre);
            for peak in picker.pick(&stft, 0.0..f32::INFINITY, JUDGED_PEAKS) {
                strongest = strongest.max(peak.amplitude);
                strongest_weighted = strongest_weighted.max(peak.amplitude * peak.hz.sqrt());
            }
            let mut powers: Vec<f32> = stft.bins.iter().map(|bin| bin.norm_sqr()).collect();
            let middle = powers.len() / 2;
            noise = noise.min(powers.select_nth_unstable_by(middle, f32::total_cmp).1.sqrt());
        }
        let noise_db = if centres.is_empty() { f32::NEG_INFINITY } else { 20.0 * (noise / strongest).log10() };
        let threshold_db = super::settings::within((noise_db + OVER_NOISE_DB).round(), THRESHOLD_DB);
        Self { window, threshold_db, strongest, strongest_weighted }
    }
}

/// Where to look: the loudest place, and others at equal steps through the sound's summed level, so never in silence.
fn centres(samples: &[f32], hop: usize) -> Vec<usize> {
    let block = 4 * hop;
    let level = |block: &[f32]| f64::from(block.iter().map(|sample| sample * sample).sum::<f32>().sqrt());
    let levels: Vec<f64> = samples.chunks(block).map(level).collect();
    let step = levels.iter().sum::<f64>() / FRAMES as f64;
    let mut blocks = Vec::from_iter((0..levels.len()).max_by(|&a, &b| levels[a].total_cmp(&levels[b])));
    let mut sum = 0.5 * step;
    for (index, level) in levels.iter().enumerate() {
        sum += level;
        if sum > step {
            sum %= step;
            blocks.push(index);
        }
    }
    blocks.into_iter().map(|index| (index * block + (samples.len().min((index + 1) * block))) / 2).collect()
}

/// The share of the power around each centre that the frame's peaks, held steady, fail to explain, as a geometric
/// mean. A window that is too short merges partials, and one that is too long blurs their changes.
fn misfit(samples: &[f32], rate_hz: u32, centres: &[usize], window: usize, hop: usize) -> f32 {
    let (mut stft, mut picker) = (Stft::new(window), Picker::plain(rate_hz as f32, SILENCE));
    let mut log_sum = 0.0;
    for &centre in centres {
        stft.transform(samples, centre);
        let peaks = picker.pick(&stft, 0.0..f32::INFINITY, JUDGED_PEAKS);
        let start = centre.saturating_sub(hop);
        let heard = &samples[start..samples.len().min(centre + hop)];
        let rebuilt = held(&peaks, centre - start, heard.len(), f64::from(rate_hz));
        let error: f32 = heard.iter().zip(rebuilt).map(|(heard, rebuilt)| (heard - rebuilt).powi(2)).sum();
        let power: f32 = heard.iter().map(|sample| sample * sample).sum();
        log_sum += (error / power.max(f32::MIN_POSITIVE)).clamp(GOOD_ENOUGH, 1.0).ln();
    }
    (log_sum / centres.len().max(1) as f32).exp()
}

fn held(peaks: &[Peak], centre: usize, length: usize, rate_hz: f64) -> Vec<f32> {
    let mut output = vec![0.0; length];
    for peak in peaks {
        let middle = peak.at(centre as f64 / rate_hz);
        let mut ends = [0.0, length as f64 / rate_hz].map(|time_s| faded(&middle, time_s));
        ends.iter_mut().for_each(|end| end.amplitude = peak.amplitude);
        oscillator::add(&ends, rate_hz, &mut output);
    }
    output
}
