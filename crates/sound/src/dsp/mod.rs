//! Small parts that voices and effects share. None allocates once it is built.

mod delay;
mod filter;
mod glide;
mod noise;

pub(crate) use delay::Delay;
pub(crate) use filter::{OnePole, Svf, SvfTuning};
pub(crate) use glide::{Fade, Lag, Ramp, lag_coefficient, smoothstep};
pub(crate) use noise::Noise;

pub(crate) const TICK_S: f32 = 1.0 / uncoil_music::Gesture::TICKS_PER_S as f32;

/// −100 dB, which is under the last bit of a 16-bit file.
pub(crate) const INAUDIBLE: f32 = 1e-5;

/// ln(1000): this many time constants take a sound down by 60 dB.
pub(crate) const NEPERS_IN_60_DB: f32 = 6.908;

/// Zeroes a value long before it is a denormal, which would be slow. NaN is zeroed too.
#[inline]
pub(crate) fn flush(value: f32) -> f32 {
    if value.abs() > 1e-12 { value } else { 0.0 }
}

/// A sample from outside, made finite and no more than 24 dB over full scale.
#[inline]
pub(crate) fn tame(sample: f32) -> f32 {
    if sample.is_finite() { flush(sample).clamp(-16.0, 16.0) } else { 0.0 }
}

pub(crate) fn decibels_to_gain(decibels: f32) -> f32 {
    10_f32.powf(decibels / 20.0)
}

/// The largest magnitude, or NaN if there is one. Magnitudes sort as their bits do, and those can be vectorised.
pub(crate) fn peak(samples: &[f32]) -> f32 {
    f32::from_bits(samples.iter().map(|sample| sample.abs().to_bits()).fold(0, u32::max))
}

/// The value at `fraction` of the way from the second point to the third, by Lagrange's cubic.
#[inline]
pub(crate) fn cubic([before, from, to, after]: [f32; 4], fraction: f32) -> f32 {
    let slope = to - before * (1.0 / 3.0) - 0.5 * from - after * (1.0 / 6.0);
    let curve = 0.5 * (before + to) - from;
    let twist = (after - before) * (1.0 / 6.0) + 0.5 * (from - to);
    ((twist * fraction + curve) * fraction + slope) * fraction + from
}

/// Moves a phase on, within 0..1.
#[inline]
pub(crate) fn advance(phase: &mut f64, cycles: f32) -> f32 {
    *phase += f64::from(cycles);
    if *phase >= 1.0 {
        *phase -= 1.0;
    }
    *phase as f32
}

/// Keeps a rate within what every unit supports.
pub(crate) fn supported_rate(rate_hz: u32) -> u32 {
    rate_hz.clamp(*crate::RATES_HZ.start(), *crate::RATES_HZ.end())
}
