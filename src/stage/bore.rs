//! The shape that each instrument is drawn with. The proportions are by eye: a true bore would be a thread.

use bevy::math::FloatExt;
use uncoil_music::Instrument;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bore {
    pub length: f32,
    pub throat_radius: f32,
    pub bell_radius: f32,
    /// How much of the widening is a straight cone; the rest is the bell's flare.
    pub cone_share: f32,
    /// The share of the length over which the bell flares.
    pub flare_width: f32,
}

impl Bore {
    pub(super) fn of(instrument: Instrument) -> Self {
        let (length, throat_radius, bell_radius, cone_share, flare_width) = match instrument {
            Instrument::Trumpet => (4.0, 0.125, 0.80, 0.03, 0.050),
            Instrument::Trombone | Instrument::SlideTrombone => (4.6, 0.125, 0.90, 0.02, 0.035),
            Instrument::Horn => (4.8, 0.085, 1.00, 0.14, 0.030),
            Instrument::Euphonium => (4.4, 0.110, 0.94, 0.36, 0.070),
            Instrument::Recorder => (3.6, 0.240, 0.36, 0.00, 0.040),
            Instrument::Ocarina => (2.6, 0.160, 0.60, 1.00, 0.100),
            _ => (4.8, 0.120, 1.02, 0.50, 0.080),
        };
        Self { length, throat_radius, bell_radius, cone_share, flare_width }
    }

    pub(super) fn approach(&mut self, other: Self, share: f32) {
        self.length = self.length.lerp(other.length, share);
        self.throat_radius = self.throat_radius.lerp(other.throat_radius, share);
        self.bell_radius = self.bell_radius.lerp(other.bell_radius, share);
        self.cone_share = self.cone_share.lerp(other.cone_share, share);
        self.flare_width = self.flare_width.lerp(other.flare_width, share);
    }
}
